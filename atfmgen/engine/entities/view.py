"""What variables and rows ask about the problem as a whole, to compute their suffixes."""

from __future__ import annotations

from typing import Protocol

from atfmgen.engine.entities.base import Entity
from atfmgen.engine.store.symbols import Column, Rows

IN, DROPPED, ELIMINATED, FIXED, SUBSTITUTED, UNUSED, IN_AS_LOGICAL = map(float, range(7))  # .astatus_num


class Depth:
    """Counts the `with` blocks that are open on it."""

    depth = 0

    def __enter__(self) -> None:
        self.depth += 1

    def __exit__(self, *_: object) -> None:
        self.depth -= 1


class ProblemView(Protocol):
    generating: Depth  # a declaration that reads a suffix cannot wait for presolve, which needs it
    maximized: bool  # the sense of the last solve, which gives dual values their meaning

    def substitutes(self) -> bool:
        """Whether option substout is on."""

    def presolved_suffix(self, entity: Entity, name: str) -> Column:
        """For all members."""

    def statuses(self, entity: Entity, rows: Rows) -> Column:
        """The members' .astatus_num."""

    def numbers(self, entity: Entity, rows: Rows) -> Column:
        """The members' subscripts in _var, _con, _logcon or _obj."""

    def prices(self, variable: Entity) -> Column:
        """All reduced costs; of a defined variable, the dual values of the equations that define it."""

    def deduced_values(self, variable: Entity) -> Column | None:
        """The values that presolve gives a variable before any solve, or NaN; None if presolve does not run."""
