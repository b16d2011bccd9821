"""Compile a statement and run it, and decide what follows an error."""

from __future__ import annotations

from atfmgen.engine.commands.registry import compiler_for
from atfmgen.engine.entities.model import Model
from atfmgen.engine.failures import Failures
from atfmgen.engine.faults import InvalidSubscripts
from atfmgen.engine.script.context import Action, Context, barred
from atfmgen.engine.script.forms import Form, Formed, Statement
from atfmgen.engine.syntax.tree import Tree
from atfmgen.errors import AtfmgenError
from atfmgen.text.limits import DATA_LOOP_PASSES

# These complete once invalid subscripts are discarded. A solve does not, since the problem is not the one written.
_COMPLETE_ANYWAY = frozenset({"display", "regular_display", "csvdisplay", "print", "printf", "let", "expand"})


class Executor:
    """The commands' `Execution`."""

    def __init__(self, failures: Failures) -> None:
        self.failures = failures
        self.tracing = False
        self.solves = True
        self._allowed: frozenset[str] | None = None
        self.passes = 0

    def restrict_to(self, kinds: frozenset[str]) -> None:
        """From now on, refuse other kinds of statement, and whatever writes a file or runs a program."""
        self._allowed = kinds
        self.passes = 0

    @property
    def is_restricted(self) -> bool:
        return self._allowed is not None

    def count_pass(self) -> None:
        self.passes += 1
        if self._allowed is not None:
            DATA_LOOP_PASSES.check(self.passes, "the loops in this data file have made")

    def compiled(self, context: Context, tree: Tree) -> Action:
        if self._allowed is not None and tree.kind not in self._allowed:
            raise barred(tree)
        return compiler_for(tree.kind)(context, tree)

    def deferred(self, context: Context, tree: Tree) -> Statement:
        return _Deferred(self, context, tree)


class _Deferred:
    """The commands' `Statement`."""

    def __init__(self, executor: Executor, context: Context, tree: Tree) -> None:
        self.tree = tree
        self._executor = executor
        self._context = context
        self._workspace = context.workspace
        self._action: Action
        self._form: Form | None = None
        self._revision = -1

    def _bind(self) -> None:
        action = self._executor.compiled(self._context, self.tree)
        self._action, self._form = (action.run, action.form) if isinstance(action, Formed) else (action, None)
        self._revision = self._workspace.revision

    def run(self) -> None:
        try:
            if self._revision != self._workspace.revision:
                self._bind()
            if self._executor.tracing:
                self._context.console.write("trace", _trace_line(self.tree))
            self._action()
        except AtfmgenError as error:
            self.recover(error)

    def form(self) -> Form | None:
        try:
            if self._revision != self._workspace.revision:
                with self._workspace.looking_ahead():
                    self._bind()
        except AtfmgenError:
            return None
        return self._form

    def recover(self, error: AtfmgenError) -> None:
        error.place = error.place or self.tree.place
        if isinstance(error, InvalidSubscripts):
            error.discard_once()
            if self.tree.kind in ("solve", "write"):
                _discard_the_rest(self._workspace.model, error)
        if not self._executor.failures.survive(error, self._workspace.options):
            raise error
        if isinstance(error, InvalidSubscripts) and self.tree.kind in _COMPLETE_ANYWAY:
            self.run()


def _trace_line(tree: Tree) -> str:
    first_word = tree.written.split(None, 1)[0].rstrip(";")
    return f"{first_word} {tree.place}\n"


def _discard_the_rest(model: Model, first: AtfmgenError) -> None:
    """One solve finds all invalid subscripts that its problem meets, so that the next one can be made."""
    from atfmgen.engine.solving.tolerances import assemble

    first.remedy += " The problem was not solved; a second solve would go without those values."
    while True:
        try:
            assemble(model)
            return
        except InvalidSubscripts as error:
            error.discard_once()
            first.message += f" Also {error.message}"
        except AtfmgenError:
            return
