"""What a command is given when it is compiled."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, Protocol

from atfmgen.engine.entities.model import Model
from atfmgen.engine.faults import Unsupported
from atfmgen.engine.language.binder import Binder
from atfmgen.engine.language.nodes import Dummy
from atfmgen.engine.script.cursor import Cursor
from atfmgen.engine.script.forms import Statement
from atfmgen.engine.script.logfile import LoggingConsole
from atfmgen.engine.script.streams import Streams
from atfmgen.engine.script.workspace import Workspace
from atfmgen.engine.solving.context import SolveContext
from atfmgen.engine.syntax.tree import Tree
from atfmgen.errors import Place

Action = Callable[[], None]  # a compiled command, which loops can repeat cheaply
Compiler = Callable[["Context", Tree], Action]


class Execution(Protocol):
    """How statements are run. Blocks and loops have theirs compiled through it."""

    tracing: bool  # option cmdtrace
    solves: bool  # --check passes over solve commands
    passes: int  # of all loops, while they are not compiled

    @property
    def is_restricted(self) -> bool:
        """Whether the text is a data file, which may compute but not act."""

    def count_pass(self) -> None:
        """All loops of a data file share one limit, so that nesting them does not multiply it."""

    def compiled(self, context: Context, tree: Tree) -> Action: ...

    def deferred(self, context: Context, tree: Tree) -> Statement: ...


class Input(Protocol):
    """The texts that are being read."""

    data_mode: bool

    @property
    def cursors(self) -> Sequence[Cursor]:
        """From the outermost text to the one that holds the command."""

    def run_file(self, path: str, data: bool, asked_at: Place | None, dummies: Mapping[str, Dummy] | None) -> None: ...


class Context(NamedTuple):
    binder: Binder
    workspace: Workspace
    streams: Streams
    execution: Execution
    input: Input

    @property
    def model(self) -> Model:
        return self.workspace.model

    @property
    def options(self) -> dict[str, str]:
        return self.workspace.options

    @property
    def console(self) -> LoggingConsole:
        return self.streams.console

    def for_solving(self) -> SolveContext:
        """The part that a solve, or a look at the presolved problem, needs."""
        workspace = self.workspace
        cursors = self.input.cursors
        typed = len(cursors) == 1 and cursors[0].source.name == "-"
        return SolveContext(workspace.model, workspace.view, workspace.status, self.console, typed)


def barred(tree: Tree) -> Unsupported:
    message = "a file opened as an instance may hold data and compute with let and for, but it may not do this."
    return Unsupported(message, tree.place, "Move it to a script, and run that with atfmgen-ampl.")
