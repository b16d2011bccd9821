"""`read table`: from a handler's columns into sets, parameters and suffixes."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from atfmgen.engine.commands.assignments import setter
from atfmgen.engine.entities.base import Entity, entity_of
from atfmgen.engine.entities.parameters import Parameter
from atfmgen.engine.entities.sets import SetEntity
from atfmgen.engine.entities.tables import DataTable, TableColumn
from atfmgen.engine.entities.valued import Valued
from atfmgen.engine.entities.variables import Variable
from atfmgen.engine.evaluate import vector
from atfmgen.engine.evaluate.frame import Frame
from atfmgen.engine.evaluate.scalar import evaluate
from atfmgen.engine.faults import AmplSyntaxError
from atfmgen.engine.language.nodes import WHOLE, Node, bind_dummies
from atfmgen.engine.store.symbols import Column, Key, Rows, decode, decode_column, is_symbol, literal
from atfmgen.engine.store.table import Table
from atfmgen.engine.tables.exchange import Cell, Content, Found, Handler, Request, coded, repeated_key
from atfmgen.engine.tables.numerals import needed_number
from atfmgen.errors import DataError, Place
from atfmgen.text.literals import Value

_KEPT_ORIGINS = 4


class _Piece(NamedTuple):
    """The values that one column of the file gives to an entity."""

    members: Table
    values: Column
    rows: Rows
    column: int


class _CellOrigin:
    """The cell that gave each value, for errors that are found later."""

    def __init__(self, pieces: list[_Piece], place: Callable[[int, int], Place], label: str) -> None:
        self._label = label
        self._pieces = pieces
        self._place = place

    def place_of(self, key: Key, exactly: bool, last: bool = False) -> Place | None:
        for members, _, rows, column in reversed(self._pieces):
            # An indexed set's own subscripts come first.
            found = members.locate(key[len(key) - members.dimension :]) if len(key) >= members.dimension else -1
            if found >= 0:
                return self._place(int(rows[found]), column)
        return None if exactly else Place(self._label)


def read(table: DataTable, handler: Handler, copy: Handler | None) -> int:
    """Returns the number of rows. What was found also goes to `copy`."""
    request = Request(
        [heading() for heading in table.key_headings],
        [column.heading() for column in table.each_column("IN")],
        [not _setter(column.node)[1] for column in table.each_column("IN")],
    )
    if not request.wanted:
        return 0
    found = handler.read(request)
    arity = len(request.key_headings)
    keys, rows = _keys(table, found, request)
    columns = [found.columns[arity + number][rows] for number in range(len(request.headings))]
    for number, heading in enumerate(request.headings):
        if request.numeric[number]:
            _make_numbers(columns[number], heading, partial(_place_of, found, rows, arity + number))
    if copy:
        copy.write(Content(request.key_headings, keys.rows, request.headings, list(map(cells_of, columns))))
    # A loop over columns may run over the very set that is about to be replaced.
    loops = [[dummy.value for one in column.loops for dummy in one.dummies] for column in table.each_column("IN")]
    targets = list(table.each_column("IN"))
    if table.over and "IN" in table.key_direction:
        _load_set(table.over, keys, _CellOrigin([_Piece(keys, np.zeros(0), rows, 0)], found.place, handler.label))
    pieces: dict[tuple[Entity, str | None], tuple[Node, list[_Piece]]] = {}
    for number, (column, values, bound) in enumerate(zip(targets, columns, loops, strict=True)):
        bind_dummies([dummy for one in column.loops for dummy in one.dummies], bound)
        piece = _piece(table, column, _Piece(keys, values, rows, arity + number))
        pieces.setdefault((entity_of(column.node), _suffix(column.node)), (column.node, []))[1].append(piece)
    for node, some in pieces.values():
        _assign(node, some, _CellOrigin(some, found.place, handler.label))
    table.read_before.update(request.headings)
    return keys.size


def cells_of(column: Column) -> list[Cell]:
    return [None if value != value else value for value in decode_column(column)]


def _place_of(found: Found, rows: Rows, column: int, row: int) -> Place:
    return found.place(int(rows[row]), column)


def _suffix(node: Node) -> str | None:
    return str(node.value[1]) if node.op == "suffix" else None


def _setter(node: Node) -> tuple[Callable[[Key, Value], None], bool]:
    if node.op not in ("whole", "ref", "suffix"):
        raise AmplSyntaxError("a value cannot be read into an expression.", node.place, "Mark this column OUT.")
    return setter(entity_of(node), _suffix(node), node.tree)


def _keys(table: DataTable, found: Found, request: Request) -> tuple[Table, Rows]:
    """The keys of the rows that count, and which rows those are."""
    size = len(found.columns[0])
    keys = Table(found.columns[: len(request.key_headings)], size)
    rows = np.arange(size)
    for number, (heading, column) in enumerate(zip(request.key_headings, keys.columns, strict=True)):
        if np.isnan(column).any():
            place = found.place(int(np.isnan(column).argmax()), number)
            raise DataError(f'a key cell of this row is empty, under "{heading}".', place, "Fill it in.")
    if table.within:
        rows = np.flatnonzero(vector.member_mask(table.within, keys.columns, Frame(size, {})))
        keys = keys.take(rows)
    if (repeat := _first_repeat(keys)) is not None:
        raise repeated_key(keys.row(repeat), found.place(int(rows[repeat]), 0))
    return keys, rows


def _first_repeat(keys: Table) -> int | None:
    if keys.size < 2:
        return None
    first = keys.index().is_first() if keys.dimension else np.arange(keys.size) == 0
    return None if first.all() else int(first.argmin())


def _make_numbers(values: Column, heading: str, place: Callable[[int], Place]) -> None:
    for row in np.flatnonzero(is_symbol(values)).tolist():
        number = needed_number(str(decode(values.item(row))))
        if isinstance(number, str):
            remedy = "Write a plain number, leave the cell empty, or declare the parameter symbolic."
            raise DataError(f"{heading} needs a number, but this row has {literal(number)}.", place(row), remedy)
        values[row] = coded(number)


def _load_set(over: Node, keys: Table, origin: _CellOrigin) -> None:
    """The table gives the whole set, whatever it held before."""
    entity = over.entity if over.op == "ref" else None
    if not isinstance(entity, SetEntity):
        raise AmplSyntaxError("only a named set can be read into.", over.place, 'Use "->", or name a set.')
    entity.require_assignable()
    allowed = entity.may_update
    entity.may_update = True
    entity.load(tuple(map(evaluate, over.args)), keys, origin)
    entity.may_update = allowed and entity.may_update
    _forget_old_origins(entity)


def _forget_old_origins(entity: Valued) -> None:
    """Each holds a file's text, which would pile up in a loop of reads."""
    old = [one for one in entity.origins if isinstance(one, _CellOrigin)][:-_KEPT_ORIGINS]
    entity.origins = [one for one in entity.origins if one not in old]


def _piece(table: DataTable, column: TableColumn, whole: _Piece) -> _Piece:
    """Leave out the empty cells, and turn keys into subscripts."""
    keys, values, rows, number = whole
    given = ~np.isnan(values)
    if not given.all():
        keys = keys.take(given)
        values = values[given]
        rows = rows[given]
    if column.node.type != WHOLE:
        subscripts = vector.columns(column.node.args, table.row_frame(column, keys))
        keys = Table([np.array(subscript) for subscript in subscripts], keys.size)
    return _Piece(keys, values, rows, number)


def _assign(node: Node, pieces: list[_Piece], origin: _CellOrigin) -> None:
    target = entity_of(node)
    members = Table.stacked([piece.members for piece in pieces], target.arity)
    values = np.concatenate([piece.values for piece in pieces])
    if (repeat := _first_repeat(members)) is not None:
        place = origin.place_of(members.row(repeat), exactly=False)
        raise DataError(f"two cells give {target.name} the same subscript.", place, "Check the column's subscripts.")
    if isinstance(target, Parameter):  # as from a data file, since its indexing set may be read later
        target.may_update = True
        target.load(members, values, None, origin)
        _forget_old_origins(target)
    elif isinstance(target, Variable) and _suffix(node) is None:
        target.load(members, values, None, origin)
    else:
        assign = _setter(node)[0]
        for member, value in zip(members.rows, decode_column(values), strict=True):
            assign(member, value)
