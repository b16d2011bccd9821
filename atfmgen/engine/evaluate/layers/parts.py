"""What is left of a formula once all that does not depend on its own values has been worked out for many rows.

A part gives a span of rows as an array, for wide layers, and one row as Python source, for thin ones.
In the source None stands for NaN, so that any use of it raises an exception. Conditions are the numbers 1 and 0.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any, Protocol

import numpy as np

from atfmgen.engine.store.symbols import Column, Rows


class Names(dict[str, Any]):
    """The objects that some source refers to. Only these generated names, never a user's text, enter the source."""

    def of(self, value: Any) -> str:
        name = f"n{len(self)}"
        self[name] = value
        return name


class Part(Protocol):
    def span(self, start: int, stop: int) -> Column: ...

    def source(self, row: str, names: Names) -> str: ...


def listed(column: Column) -> list[float | None]:
    values: list[float | None] = column.tolist()
    for row in np.flatnonzero(np.isnan(column)).tolist():
        values[row] = None
    return values


class Known:
    def __init__(self, column: Column) -> None:
        self.column = column

    def span(self, start: int, stop: int) -> Column:
        return self.column[start:stop]

    def source(self, row: str, names: Names) -> str:
        if len(self.column) and self.column.min() == self.column.max():
            return names.of(self.column.item(0))
        return f"{names.of(listed(self.column))}[{row}]"


class Read:
    """A reference to the parameter itself, made on behalf of the plan's members `readers`."""

    # Set by whoever runs the plan: each row's value is `values[positions[row]]`, or in the source `v[slots[row]]`.
    values: Column
    positions: Rows
    slots: Rows

    def __init__(self, keys: Sequence[Column], readers: Rows) -> None:
        self.keys = keys
        self.readers = readers

    def span(self, start: int, stop: int) -> Column:
        return self.values[self.positions[start:stop]]

    def source(self, row: str, names: Names) -> str:
        return f"v[{names.of(self.slots.tolist())}[{row}]]"


class Operation:
    """`form` has a pair of braces for each operand, and may call `function` as {f}."""

    def __init__(
        self,
        operands: Sequence[Part],
        on_arrays: Callable[..., Column],
        form: str,
        function: Callable[..., Any] | None = None,
    ) -> None:
        self._operands = operands
        self._on_arrays = on_arrays
        self._form = form
        self._function = function

    def span(self, start: int, stop: int) -> Column:
        return self._on_arrays(*[operand.span(start, stop) for operand in self._operands])

    def source(self, row: str, names: Names) -> str:
        operands = [operand.source(row, names) for operand in self._operands]
        return f"({self._form.format(*operands, f=names.of(self._function))})"


class Branch:
    """A part that has only some rows."""

    def __init__(self, rows: Rows, size: int, part: Part) -> None:
        self.rows = rows
        self.part = part
        taken = np.zeros(size + 1, np.intp)
        taken[rows + 1] = 1
        self.before = np.cumsum(taken)  # for each row, how many of the branch's rows precede it


class Branches:
    """Each row has its value from at most one of the branches."""

    def __init__(self, branches: Sequence[Branch]) -> None:
        self._branches = branches

    def span(self, start: int, stop: int) -> Column:
        result = np.full(stop - start, np.nan)
        for branch in self._branches:
            first = branch.before.item(start)
            last = branch.before.item(stop)
            if last - first == stop - start:
                return branch.part.span(first, last)
            if last > first:
                result[branch.rows[first:last] - start] = branch.part.span(first, last)
        return result

    def source(self, row: str, names: Names) -> str:
        choices = []
        for branch in self._branches:
            value = branch.part.source(f"{names.of(branch.before.tolist())}[{row}]", names)
            choices.append(f"{value} if {names.of(np.diff(branch.before).tolist())}[{row}] else ")
        return f"({''.join(choices)}None)"


# Each reduction's operation, its value for no members, and its form in Python.
FOLDS: dict[str, tuple[np.ufunc, float, Callable[[list[float], float], float]]] = {
    "sum": (np.add, 0.0, sum),
    "prod": (np.multiply, 1.0, lambda values, start: math.prod(values, start=start)),
    "min": (np.minimum, math.inf, lambda values, empty: min(values) if values else empty),
    "max": (np.maximum, -math.inf, lambda values, empty: max(values) if values else empty),
    "exists": (np.maximum, 0.0, lambda values, empty: max(values) if values else empty),
    "forall": (np.minimum, 1.0, lambda values, empty: min(values) if values else empty),
}


class Fold:
    """A reduction. `origin` gives the row that each of the body's rows belongs to, and never decreases."""

    def __init__(self, op: str, body: Part, origin: Rows, size: int) -> None:
        self._operation, self._empty, self._plainly = FOLDS[op]
        self._body = body
        self._origin = origin
        self._starts = np.searchsorted(origin, np.arange(size + 1))

    def span(self, start: int, stop: int) -> Column:
        first = self._starts.item(start)
        last = self._starts.item(stop)
        result = np.full(stop - start, self._empty)
        if last > first:
            self._operation.at(result, self._origin[first:last] - start, self._body.span(first, last))
        return result

    def source(self, row: str, names: Names) -> str:
        starts = names.of(self._starts.tolist())
        inner = f"{starts}_row"
        terms = f"[{self._body.source(inner, names)} for {inner} in range({starts}[{row}], {starts}[{row} + 1])]"
        return f"{names.of(self._plainly)}({terms}, {names.of(self._empty)})"
