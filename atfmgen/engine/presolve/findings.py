"""What goes into a presolve, and what it notes on the way."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Literal, NamedTuple

from atfmgen.engine.options import number_option
from atfmgen.engine.store.symbols import Column, Rows

ConflictKind = Literal["declared", "deduced", "crossed row", "empty row", "body above", "body below"]


class PresolveOptions(NamedTuple):
    passes: int
    eps: float
    fixeps: float
    inteps: float
    drop_tolerance: float

    @classmethod
    def of(cls, options: Mapping[str, str]) -> PresolveOptions:
        names = ("presolve_eps", "presolve_fixeps", "presolve_inteps", "constraint_drop_tol")
        passes = min(max(number_option(options, "presolve"), 0), 1e6)
        return cls(int(passes), *(number_option(options, name) for name in names))


class Conflict(NamedTuple):
    """Something must be at least `lower` and at most `upper`, which is less."""

    kind: ConflictKind
    number: int  # of the column for the first two kinds, and else of the row
    lower: float
    upper: float


class Deduction(NamedTuple):
    """Bounds on one side of some columns, and the rows that imply them."""

    above: bool
    columns: Rows
    bounds: Column
    rows: Rows
    from_upper: bool  # whether the rows' upper bounds imply them


class Binding(NamedTuple):
    """Entries of rows that became bounds or fixed their variables, at the rows' upper bounds or their lower."""

    entries: Rows
    at_upper: bool
