"""`write table`: the rows and columns that go to a handler."""

from __future__ import annotations

import numpy as np

from atfmgen.engine.commands.table_reading import cells_of
from atfmgen.engine.entities.base import entity_of
from atfmgen.engine.entities.parameters import Parameter
from atfmgen.engine.entities.tables import DataTable, TableColumn
from atfmgen.engine.evaluate import scalar, vector
from atfmgen.engine.evaluate.scalar import evaluate
from atfmgen.engine.faults import EvaluationError
from atfmgen.engine.language.nodes import WHOLE, Node
from atfmgen.engine.store.symbols import Column, encode
from atfmgen.engine.store.table import Table
from atfmgen.engine.tables.exchange import Content
from atfmgen.errors import DataError


def content_of(table: DataTable) -> Content:
    keys = _keys(table)
    headings = []
    columns = []
    for column in table.each_column("OUT"):
        headings.append(column.heading())
        columns.append(cells_of(_values(table, column, keys)))
    key_headings = [heading() for heading in table.key_headings]
    content = Content(key_headings, keys.rows, headings, columns, table.goes("IN"), table.read_before)
    if len(set(content.wanted)) < len(content.wanted):
        twice = next(heading for heading in content.wanted if content.wanted.count(heading) > 1)
        raise DataError(f'{table.name} has two columns "{twice}".', remedy='Give one another heading with "~".')
    return content


def _keys(table: DataTable) -> Table:
    arity = len(table.key_dummies)
    if not arity:
        return Table([], 1)
    known = [some for some in map(_own_rows, table.each_column("OUT")) if some is not None]
    if table.over and ("OUT" in table.key_direction or not known):
        members: Table = evaluate(table.over)
        return members if members.size else Table.of_rows([], arity)
    if not known:
        raise DataError(f"nothing tells the rows of {table.name}.", remedy='Put "SET ->" before its key columns.')
    return Table.stacked(list(dict.fromkeys(known)), arity).distinct()


def _own_rows(column: TableColumn) -> Table | None:
    if column.rows:
        return scalar.members(column.rows)
    if column.node.type != WHOLE:
        return None
    entity = entity_of(column.node)
    if column.node.op == "whole" and isinstance(entity, Parameter) and not entity.defined:
        entity.prepare()
        given = entity.given()[0]  # in the order of the data, as AMPL writes them
        has_default = entity.formula is not None or entity.data_default is not None
        return given.union(entity.members()) if has_default or not given.size else given
    return entity.members()


def _values(table: DataTable, column: TableColumn, keys: Table) -> Column:
    """NaN in the rows that the column does not have."""
    node = column.node
    own = _own_rows(column) if "OUT" not in table.key_direction or column.rows else None
    if own is None and node.type == WHOLE:
        own = entity_of(node).members()
    values = np.full(keys.size, np.nan)
    present = np.ones(keys.size, np.bool_)
    if own is not None and own is not keys and keys.dimension:
        present = own.find(keys.columns, keys.size) >= 0 if own.size else ~present
        keys = keys.take(present)
    if keys.size and node.type == WHOLE:
        values[present] = _whole(node, keys)
    elif keys.size:
        values[present] = vector.values(node, table.row_frame(column, keys))
    return values


def _whole(node: Node, keys: Table) -> Column:
    entity = entity_of(node)
    if node.op == "suffix":
        suffix = node.value[1]
        values = entity.suffix_column(suffix, keys.columns, keys.size)
        reader = entity.suffix_reader(suffix)
    else:
        values = entity.column(keys.columns, keys.size)
        reader = entity.reader()
    values = np.array(values)
    for row in np.flatnonzero(np.isnan(values)).tolist():
        key = keys.row(row)
        try:
            values[row] = encode(reader(key))
        except EvaluationError as error:
            if error.key != key or error.has_context:  # otherwise a parameter with no value here
                raise
    return values
