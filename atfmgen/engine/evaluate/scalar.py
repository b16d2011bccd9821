"""Evaluation for one member at a time, as the layers above call it. The dummies hold that member."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from atfmgen.engine.evaluate.indexing import iteration, streams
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
stream = partial(streams.stream, EVALUATOR)


def text_argument(binder: Binder, tree: Tree) -> Callable[[], str]:
    """A file name or other text: a bare word, a string, or an expression in parentheses."""
    value = closure(binder.value(tree))
    return lambda: text_of(value())
