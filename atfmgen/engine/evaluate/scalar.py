"""Evaluation for one member at a time, as the layers above call it. The dummies hold that member."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from atfmgen.engine.evaluate.indexing import iteration, ranges, streams
from atfmgen.engine.evaluate.operations import reductions, scalar, scalar_sets
from atfmgen.engine.evaluate.operations.rules import EVALUATOR
from atfmgen.engine.language.binder import Binder
from atfmgen.engine.language.functions import text_of
from atfmgen.engine.syntax.tree import Tree

closure = EVALUATOR.closure
evaluate = EVALUATOR.evaluate
key_closure = EVALUATOR.key_closure
list_closure = EVALUATOR.list_closure
member_test = EVALUATOR.member_test

members = partial(iteration.members, EVALUATOR)
each_member = partial(iteration.each_member, EVALUATOR)
has_member = partial(iteration.has_member, EVALUATOR)
is_large = partial(iteration.is_large, EVALUATOR)
is_few = iteration.is_few
size = partial(ranges.size, EVALUATOR)
stream = partial(streams.stream, EVALUATOR)

# For compiled loops, which evaluate the operands themselves.
CALL_ERRORS = scalar.CALL_ERRORS
REDUCTIONS = reductions.REDUCTIONS
TYPICAL_SIZE = iteration.TYPICAL_SIZE
fail_call = scalar.fail_call
in_range = scalar_sets.in_range
is_product = streams.is_product
numbers = streams.numbers
rows_of = streams.rows_of


def least_large() -> int:
    """The number of members from which an indexing is evaluated as arrays."""
    return iteration.LARGE


def text_argument(binder: Binder, tree: Tree) -> Callable[[], str]:
    """A file name or other text: a bare word, a string, or an expression in parentheses."""
    value = closure(binder.value(tree))
    return lambda: text_of(value())
