"""Cells for all members of a parameter that is indexed over a product of sets."""

from __future__ import annotations

import math
from contextlib import suppress
from typing import Any

import numpy as np

from atfmgen.engine.entities.parameters import Parameter
from atfmgen.engine.evaluate import scalar
from atfmgen.engine.language.nodes import Node, present
from atfmgen.engine.loops.inputs import can_read_early, is_exact
from atfmgen.engine.store.symbols import decode, decode_column
from atfmgen.engine.store.table import Table
from atfmgen.errors import AtfmgenError
from atfmgen.text.literals import Value

_LONG = 100_000  # members from which a range's dictionary takes more memory than its speed is worth


class _Ruler:
    """The axis of a long range of consecutive whole numbers."""

    def __init__(self) -> None:
        self.first = self.stride = 0
        self.last = -math.inf

    def __getitem__(self, member: Any) -> int:
        if type(member) is str or not (self.first <= member <= self.last and member.is_integer()):
            raise KeyError(member)
        return (int(member) - self.first) * self.stride

    def clear(self) -> None:
        self.last = -math.inf


Axis = dict[Any, int] | _Ruler  # from a set's member to its share of a cell's number


def axis_for(over: Node) -> Axis:
    if over.op == "range":
        first, _, step = over.args
        is_consecutive = first.op == step.op == "constant" and first.value.is_integer() and step.value == 1
        if is_consecutive and scalar.size(over) >= _LONG:
            return _Ruler()
    return {}


def lay_out(axis: Axis, members: Table, stride: int) -> None:
    if isinstance(axis, _Ruler):
        axis.first = int(members.columns[0][0])
        axis.stride = stride
        axis.last = float(members.columns[0][-1])
    else:
        keys = decode_column(members.columns[0]) if members.dimension == 1 else members.rows
        axis.update(zip(keys, range(0, stride * members.size, stride), strict=True))


def grid_size(parameter: Parameter) -> float:
    """Infinite if the indexing is no product of sets that can be listed."""
    if parameter.indexing and not (scalar.is_product(parameter.indexing) and can_read_early(parameter.indexing.nodes)):
        return math.inf
    try:
        return math.prod(scalar.size(over) for over in parameter.indexing_nodes())
    except AtfmgenError:
        return math.inf


def known_values(parameter: Parameter, keys: Table) -> list[Value | None]:
    """Fetch as arrays the values that are the same however and whenever they are read. The others are None."""
    formula = present(parameter.formula)
    is_any_known = can_read_early(parameter.checks) and not parameter.recursive
    wanted = np.full(keys.size, is_any_known)
    if not parameter.defined and not (is_exact(formula) and can_read_early(formula)):
        wanted &= parameter.given()[0].find(keys.columns, keys.size) >= 0
    column = np.full(keys.size, np.nan)
    if wanted.any():
        keys = keys.take(wanted)
        with suppress(AtfmgenError):  # it is raised if the loop reads that member
            column[wanted] = parameter.column(keys.columns, keys.size)
    if (column == column[0]).all():  # one object, in place of one for each member
        return [decode(column.item(0))] * keys.size
    if np.isnan(column).all():
        return [None] * keys.size
    values = np.array(decode_column(column), object)
    values[np.isnan(column)] = None
    known: list[Value | None] = values.tolist()
    return known
