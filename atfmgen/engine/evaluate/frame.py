"""Many members of an indexing expression at once."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from atfmgen.engine.language.nodes import Dummy, Node
from atfmgen.engine.store.symbols import Column, Mask, Rows, decode, decode_column
from atfmgen.engine.store.table import Table

_MANY_ROWS = 200


class Frame:
    """Rows of dummy values. A join keeps its inputs and row numbers in them, and gathers a column only when asked.

    An expression that needs just one input is evaluated there, on fewer rows.
    """

    __slots__ = ("_gathered", "bound", "listed", "memo", "own", "size", "sources")

    def __init__(
        self,
        size: int,
        own: Mapping[Dummy, Column],
        sources: Sequence[tuple[Frame, Rows]] = (),
        listed: Table | None = None,
    ) -> None:
        self.size = size
        self.own = own
        self.sources = sources
        self.listed = listed  # the set whose members the rows are
        self.bound: frozenset[Dummy] = frozenset(own).union(*(source.bound for source, _ in sources))
        self.memo: dict[Node, Any] = {}
        self._gathered: dict[Dummy, Column] = {}

    @classmethod
    def root(cls) -> Frame:
        return cls(1, {})

    @classmethod
    def of(cls, dummies: Sequence[Dummy], columns: Sequence[Column], size: int) -> Frame:
        return cls(size, dict(zip(dummies, columns, strict=True)))

    @classmethod
    def listing(cls, table: Table, positions: Mapping[Dummy, int]) -> Frame:
        """A row for each member of a set, with the column that each dummy stands for."""
        return cls(table.size, {dummy: table.columns[k] for dummy, k in positions.items()}, listed=table)

    @property
    def origin(self) -> Rows:
        """Of a join: the row of its outer input that each row came from."""
        return self.sources[0][1]

    def column(self, dummy: Dummy) -> Column:
        if dummy in self.own:
            return self.own[dummy]
        if dummy not in self._gathered:
            source, rows = next(pair for pair in self.sources if dummy in pair[0].bound)
            self._gathered[dummy] = source.column(dummy)[rows]
        return self._gathered[dummy]

    def table(self, dummies: Sequence[Dummy]) -> Table:
        return Table([self.column(dummy) for dummy in dummies], self.size)

    def positions_in(self, table: Table, dummies: Sequence[Dummy]) -> Rows | None:
        """Where each row's dummies are in a table, if a join took them from it. Then they need no looking up."""
        for source, rows in self.sources:
            if source.listed is table:
                if all(source.own.get(dummy) is column for dummy, column in zip(dummies, table.columns, strict=True)):
                    return rows
            elif source.bound.issuperset(dummies) and (deeper := source.positions_in(table, dummies)) is not None:
                return deeper[rows]
        return None

    def select(self, chosen: Rows | slice) -> Frame:
        size = len(range(*chosen.indices(self.size))) if isinstance(chosen, slice) else len(chosen)
        own = {dummy: column[chosen] for dummy, column in self.own.items()}
        return Frame(size, own, [(source, rows[chosen]) for source, rows in self.sources])

    def split(self, condition: Mask) -> Iterator[tuple[bool, Rows | slice, Frame]]:
        """The rows where a condition holds, then those where it does not, leaving out an empty side."""
        true_rows = np.flatnonzero(condition)
        if len(true_rows) in (0, self.size):
            yield len(true_rows) > 0, slice(None), self
            return
        yield True, true_rows, self.select(true_rows)
        false_rows = np.flatnonzero(~condition)
        yield False, false_rows, self.select(false_rows)

    def cases(self, nodes: Sequence[Node]) -> tuple[Frame, Rows]:
        """One row for each combination of the dummies that the expressions read, and which of them each row has."""
        read = [dummy for dummy in self.bound if any(dummy in node.free for node in nodes)]
        if len(read) == len(self.bound) or any(node.random for node in nodes):
            return self, np.arange(self.size)
        first, case = self.table(read).groups()
        return self.select(first), case

    def cases_if_many(self, node: Node) -> tuple[Frame, Rows | slice]:
        """As `cases`, unless the rows are too few to repay the search."""
        return self.cases([node]) if self.size >= _MANY_ROWS else (self, slice(None))

    def fresh(self) -> Frame:
        """The same rows without remembered values, which data may since have changed."""
        return Frame(self.size, self.own, [(source.fresh(), rows) for source, rows in self.sources], self.listed)

    def bind(self, row: int) -> None:
        """Give the dummies one row's values, for scalar evaluation."""
        for source, rows in self.sources:
            source.bind(int(rows[row]))
        for dummy, column in self.own.items():
            dummy.value = decode(float(column[row]))

    def each_row(self) -> Iterator[None]:
        dummies = list(self.bound)
        columns = [decode_column(self.column(dummy)) for dummy in dummies]
        for row in range(self.size):
            for dummy, column in zip(dummies, columns, strict=True):
                dummy.value = column[row]
            yield None
