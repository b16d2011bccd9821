"""Compound commands. AMPL reads one whole before it runs, where the engine binds each part as it is reached."""

from __future__ import annotations

import re

from atfmgen.engine import extensions
from atfmgen.engine.commands.registry import compiler_for
from atfmgen.engine.faults import AmplSyntaxError, EvaluationError, Unsupported
from atfmgen.engine.script.context import Action, Context, Execution
from atfmgen.engine.script.forms import Statement
from atfmgen.engine.strict.statements import ENTITIES, walk
from atfmgen.engine.syntax.tree import Tree
from atfmgen.errors import Place

_COMPOUND = frozenset({"block", "if_command", "for", "repeat"})
_DECLARATIONS = frozenset(ENTITIES) | {"problem_declaration", "suffix_declaration", "environ_declaration"}
_DECLARATIONS |= {"table", "function", "plain_check", "indexed_check", "redeclare"}


def check(context: Context, tree: Tree) -> list[Place]:
    """Returns the places that name files which AMPL reads as part of the command."""
    if tree.kind not in _COMPOUND:
        return []
    files = []
    for part in walk(tree):
        check_enclosed(part)
        if part.kind in ("model", "include") and part.children[0]:
            _check_file_name(context, part.children[0])
            files.append(part.children[0].place)
    rehearsal = _Rehearsal(context.execution)
    rehearsal.deferred(context._replace(execution=rehearsal), tree)
    return files


def check_enclosed(tree: Tree) -> None:
    """For a statement that is inside a compound command."""
    is_declaration = tree.kind in _DECLARATIONS
    starts_data = tree.kind == "data" and tree.children[0] is None
    if is_declaration or starts_data:
        extensions.IN_COMPOUND.note(tree.place, re.split(r"[\s;{:]", tree.written, maxsplit=1)[0])


def _check_file_name(context: Context, name: Tree) -> None:
    for part in walk(name):
        if part.kind == "reference" and not context.model.find(part.children[0].text):
            extensions.READ_EARLY.note(part.place)


class _Rehearsal:
    """An `Execution` that binds every statement at once, and runs none."""

    tracing = False
    solves = False
    passes = 0
    is_restricted = False

    def __init__(self, execution: Execution) -> None:
        self._execution = execution

    def count_pass(self) -> None:
        pass

    def compiled(self, context: Context, tree: Tree) -> Action:
        return compiler_for(tree.kind)(context, tree)

    def deferred(self, context: Context, tree: Tree) -> Statement:
        try:
            if tree.kind == "repeat":
                for test in filter(None, tree.children[1::2]):
                    context.binder.logical(test.children[1])
            self.compiled(context, tree)
        except AmplSyntaxError as error:
            extensions.UNREACHED_ERROR.note(error.place or tree.place, error.message)
        except (EvaluationError, Unsupported):
            pass  # reported if the statement is reached
        return self._execution.deferred(context, tree)
