"""The parts of bound statements, from which a loop that runs for long is made into one Python function."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Protocol

from atfmgen.engine.entities.base import Entity
from atfmgen.engine.faults import AmplSyntaxError
from atfmgen.engine.language.nodes import Indexing, Node
from atfmgen.engine.script.streams import Writer
from atfmgen.engine.store.symbols import Key
from atfmgen.engine.syntax.tree import Tree
from atfmgen.errors import AtfmgenError
from atfmgen.text.literals import Value


class Jump(Exception):
    """`break` or `continue`, on its way to its loop."""

    def __init__(self, tree: Tree) -> None:
        self.tree = tree
        self.loop: str | None = tree.children[0].text if tree.children[0] else None

    def goes_on(self, loop: str | None) -> bool:
        """Whether the loop of this name makes its next pass. A jump to a loop further out is raised again."""
        if self.loop not in (None, loop):
            raise self
        return self.tree.kind == "continue"

    def stray(self) -> AmplSyntaxError:
        where = f"a loop named {self.loop}" if self.loop else "a loop"
        return AmplSyntaxError(f"{self.tree.kind} is not inside {where}.", self.tree.place, "Move it into one.")


class Statement(Protocol):
    """It is bound when first reached, since the statements before it may declare the names it uses."""

    tree: Tree

    def run(self) -> None: ...

    def form(self) -> Form | None:
        """None for a statement that can only be run whole, or whose binding has an error or a warning."""

    def recover(self, error: AtfmgenError) -> None:
        """Report an error of this statement if the script may go on, and else raise it."""


class Block(NamedTuple):
    statements: Sequence[Statement]


class Choice(NamedTuple):
    condition: Node
    then: Statement
    otherwise: Statement | None


class For(NamedTuple):
    name: str | None
    indexing: Indexing
    body: Statement


class Repeat(NamedTuple):
    name: str | None
    body: Statement
    # The conditions for going on, before and after a pass. They are bound late, as the body may declare their names.
    tests: Callable[[], tuple[Node | None, Node | None] | None]


class Assignment(NamedTuple):
    indexing: Indexing | None
    entity: Entity
    suffix: str | None
    subscripts: Sequence[Node]
    source: Node
    assign: Callable[[Key, Any], None]


class Output(NamedTuple):
    """One line of print or printf."""

    arguments: Sequence[Node]
    file_name: Node | None
    writer: Callable[[], Writer]  # opens the file
    text: Callable[[Sequence[Value]], str]


class Leave(NamedTuple):
    """`break` or `continue`."""

    loop: str | None


Form = Block | Choice | For | Repeat | Assignment | Output | Leave


class Formed:
    """An action that also shows its parts."""

    def __init__(self, run: Callable[[], None], form: Form) -> None:
        self.run = run
        self.form = form

    def __call__(self) -> None:
        self.run()
