"""Table declarations: which columns of a file belong to which sets and values."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

from atfmgen.engine.entities.base import Entity
from atfmgen.engine.evaluate import scalar
from atfmgen.engine.evaluate.frame import Frame
from atfmgen.engine.evaluate.scalar import text_argument
from atfmgen.engine.faults import AmplSyntaxError
from atfmgen.engine.language.binder import Binder, as_value
from atfmgen.engine.language.nodes import WHOLE, Dummy, Indexing, Node, Referent
from atfmgen.engine.output.spacing import tidy
from atfmgen.engine.store.table import Table
from atfmgen.engine.syntax.tree import Tree

_ARROWS = {"<-": "IN", "->": "OUT", "<->": "INOUT"}
_WORDS = ("NAME", "STRING", "NUMBER")


class TableColumn(NamedTuple):
    node: Node
    heading: Callable[[], str]
    direction: str
    loops: tuple[Indexing, ...]  # {...} <...>: a column of the file for each member
    rows: Indexing | None  # {...} (...): the members are the rows


class _Enclosing(NamedTuple):
    """What a column takes over from the groups around it."""

    binder: Binder
    direction: str
    loops: tuple[Indexing, ...] = ()
    rows: Indexing | None = None


class DataTable(Entity):
    kind = noun = "table"

    def bind(self, binder: Binder, tree: Tree) -> None:
        strings, key, *columns = tree.children[2:]
        directions = [word.word for word in strings.children if word.kind == "direction"]
        if len(set(directions)) > 1:
            raise AmplSyntaxError("this table has two directions.", strings.place, "Keep one of IN, OUT and INOUT.")
        self.strings = [text_argument(binder, word) for word in strings.children if word.kind != "direction"]
        self.read_before: set[str] = set()  # the headings that `read table` has found
        enclosing = _Enclosing(self._bind_key(binder, key), directions[0] if directions else "INOUT")
        self.columns = [column for one in columns for column in self._columns(enclosing, one)]

    def _bind_key(self, binder: Binder, key: Tree) -> Binder:
        """Returns the binder for the data columns."""
        listed: list[list[Any]]
        if key.kind == "named_key":  # FOOD IN
            over = None
            arrow = None
            listed = [[key.children[0], None]]
            direction = key.children[1]
            within = None
        else:
            over, arrow, key_columns, direction, within = key.children
            listed = [column.children for column in key_columns.children] if key_columns else []
        if over is None and direction and len(listed) == 1:  # [FOOD] IN, or [i ~ FOOD] IN
            name = listed[0][1] or listed[0][0]
            over = Tree("reference", [name, None], name.source, name.start, name.end)
        self.key_direction = ""
        if arrow:
            self.key_direction = _ARROWS[arrow.word]
        elif direction and over:
            self.key_direction = direction.word
        self.key_headings = [_heading(binder, heading or name) for name, heading in listed]
        self.over = self._key_set(binder, over)
        self.within = self._key_set(binder, within)
        runs_over = self.over if len(listed) == 1 and self.key_direction == "OUT" else None  # for ord and next
        self.key_dummies = [Dummy(name.text if name.kind == "NAME" else "", runs_over) for name, _ in listed]
        self._row_dummies: Sequence[Dummy] = ()
        if over and over.kind == "braces":
            indexing, binder = binder.indexing(over)
            self._row_dummies = indexing.dummies
        # A key column is often named like a set, which the data columns may still want to use.
        entities = binder.scope.model.entities
        implied = {dummy.name: dummy for dummy in self.key_dummies if dummy.name not in entities}
        stated = {
            dummy.name: dummy
            for dummy, (_, heading) in zip(self.key_dummies, listed, strict=True)
            if heading and (dummy.name not in entities or _is_scalar(entities[dummy.name]))
        }
        return binder.with_dummies({**implied, **binder.dummies, **stated})

    def _key_set(self, binder: Binder, tree: Tree | None) -> Node | None:
        node = binder.set(tree) if tree else None
        arity = len(self.key_headings)
        if node and node.dimension not in (0, arity):
            message = f"this set has dimension {node.dimension}, but the table has {arity} key columns."
            raise AmplSyntaxError(message, node.place, "Give one key column for each component.")
        return node

    def _columns(self, enclosing: _Enclosing, tree: Tree) -> Iterator[TableColumn]:
        parts = [child for child in tree.children if child and child.kind != "direction"]
        stated = [child.word for child in tree.children if child and child.kind == "direction"]
        if stated:
            enclosing = enclosing._replace(direction=stated[0])
        if tree.kind == "table_column":
            value, heading, _ = tree.children
            is_list = value.kind == "parenthesised" and len(value.children[0].children) > 1 and not heading
            values = value.children[0].children if is_list else [value]
            for one in values:
                yield self._column(enclosing, one, heading)
            return
        if tree.kind == "column_list":
            *unlabelled, last = parts[0].children
            yield from (self._column(enclosing, one, None) for one in unlabelled)
            direction = enclosing.direction
            heading = None
            for child in filter(None, parts[1].children):
                if child.kind == "direction":
                    direction = child.word
                else:
                    heading = child
            yield self._column(enclosing._replace(direction=direction), last, heading)
            parts = parts[1:]
        else:
            indexing, binder = enclosing.binder.indexing(parts[0])
            if tree.kind == "iterated_columns":
                enclosing = enclosing._replace(binder=binder, loops=(*enclosing.loops, indexing))
            else:  # such columns are only written, unless the table is only read
                enclosing = _Enclosing(
                    binder, "IN" if enclosing.direction == "IN" else "OUT", enclosing.loops, indexing
                )
        for child in parts[1:]:
            yield from self._columns(enclosing, child)

    def _column(self, enclosing: _Enclosing, value: Tree, heading: Tree | None) -> TableColumn:
        node = enclosing.binder.bind(value)
        keys = len(self.key_dummies)
        arity = keys
        if node.type == WHOLE and node.entity.arity != keys:
            arity = node.entity.arity
        elif enclosing.rows:
            arity = len(enclosing.rows.dummies)
        if arity != keys:
            message = f"this column has {arity} subscripts, but the table has {keys} key columns."
            raise AmplSyntaxError(message, value.place, "Give one key column for each subscript.")
        if node.type == WHOLE and node.entity.kind == "set":
            raise AmplSyntaxError("a set cannot be a data column.", value.place, 'Put it before "<-" or "->".')
        name = _heading(enclosing.binder, heading) if heading else partial(tidy, value.written)
        node = node if node.type == WHOLE else as_value(node)
        return TableColumn(node, name, enclosing.direction, enclosing.loops, enclosing.rows)

    def all_nodes(self) -> list[Node]:
        indexings = [one for column in self.columns for one in (*column.loops, column.rows) if one]
        nodes = [self.over, self.within, *(column.node for column in self.columns)]
        return [*self.indexing_nodes(), *filter(None, nodes), *(node for one in indexings for node in one.nodes)]

    def goes(self, direction: str) -> bool:
        """Whether the key set or any column goes this way."""
        return direction in self.key_direction or any(direction in column.direction for column in self.columns)

    def each_column(self, direction: str) -> Iterator[TableColumn]:
        """The columns that go one way, with the dummies of their loops bound."""
        for column in self.columns:
            if direction in column.direction:
                for _ in _each_pass(column.loops):
                    yield column

    def row_frame(self, column: TableColumn, keys: Table) -> Frame:
        """The rows with these keys, under every dummy that stands for a key column."""
        groups = self.key_dummies, self._row_dummies, column.rows.dummies if column.rows else ()
        return Frame(keys.size, {dummy: keys.columns[k] for dummies in groups for k, dummy in enumerate(dummies)})


def _each_pass(loops: Sequence[Indexing]) -> Iterator[None]:
    """Through nested loops, with their dummies bound."""
    if not loops:
        yield None
        return
    for _ in scalar.each_member(loops[0]):
        yield from _each_pass(loops[1:])


def _is_scalar(entity: Referent) -> bool:
    return entity.kind != "set" and not entity.arity


def _heading(binder: Binder, tree: Tree) -> Callable[[], str]:
    if tree.kind in _WORDS:
        return lambda: tree.text
    return text_argument(binder, tree)
