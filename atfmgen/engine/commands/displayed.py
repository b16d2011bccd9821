"""What `display` and its kin show: the names, members and values of their items."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from atfmgen.engine.commands.show import reprinter
from atfmgen.engine.entities.base import entity_of
from atfmgen.engine.entities.model import Model
from atfmgen.engine.entities.parameters import Parameter
from atfmgen.engine.entities.sets import SetEntity
from atfmgen.engine.evaluate import vector
from atfmgen.engine.evaluate.frame import Frame
from atfmgen.engine.evaluate.scalar import evaluate
from atfmgen.engine.faults import EvaluationError
from atfmgen.engine.language.binder import as_value
from atfmgen.engine.language.nodes import (
    LIST,
    NUMBER,
    SET,
    SYMBOL,
    WHOLE,
    Dummy,
    Indexing,
    Node,
    bind_dummies,
    dummy_node,
)
from atfmgen.engine.output.layouts import Named
from atfmgen.engine.output.listings import Item, Rank, Ranks
from atfmgen.engine.store.symbols import Column, encode_column, literal
from atfmgen.engine.store.table import Table
from atfmgen.engine.syntax.tree import Tree
from atfmgen.text.literals import Value, data_token

_NO_SUBSCRIPTS = Table([], 1)


class Members(NamedTuple):
    name: str
    table: Table


class Group(NamedTuple):
    """Items in a row with the same number of subscripts, which share a table."""

    items: list[Item]
    ranks: Ranks


class Outside(NamedTuple):
    """The dummies that are bound outside an item."""

    model: Model
    dummies: Mapping[str, Dummy]

    def written(self, node: Node, tree: Tree) -> str:
        """The expression, with the values of those dummies."""
        values = {name: literal(dummy.value) for name, dummy in self.dummies.items() if dummy in node.free}
        return reprinter(self.model, values).text(tree)


def is_named(node: Node) -> bool:
    """Whether it is one value, shown under a name and its subscripts."""
    is_reference = node.op in ("ref", "suffix") and bool(node.args) and not node.random
    return node.type in (NUMBER, SYMBOL) and (is_reference or node.op == "dummy")


def named_values(indexing: Indexing, nodes: list[Node]) -> list[Named]:
    frame = vector.frame_of(indexing)
    named = []
    for node in nodes:
        name = node.value.name if node.op == "dummy" else node.entity.name
        named.append(Named(name, vector.columns(node.args, frame), _suffix(node), vector.values(node, frame)))
    return named


def listed_items(tree: Tree) -> list[Tree]:
    """The items of a list in parentheses."""
    if tree.kind != "parenthesised":
        return [tree]
    items: list[Tree] = tree.children[0].children
    return items if len(items) > 1 else listed_items(items[0])


def grouped(items: Iterator[Members | Group]) -> list[Members | Group]:
    shown: list[Members | Group] = []
    for item in items:
        last = shown[-1] if shown else None
        if isinstance(item, Group) and isinstance(last, Group) and len(item.ranks) == len(last.ranks):
            shown[-1] = Group(last.items + item.items, list(map(_both_orders, last.ranks, item.ranks)))
        else:
            shown.append(item)
    return shown


def _both_orders(first: Rank, second: Rank) -> Rank:
    if first is None or second is None:
        return second if first is None else first
    return Table([np.concatenate([first, second])]).distinct().columns[0]


def items_of(node: Node, tree: Tree, outside: Outside) -> Iterator[Members | Group]:
    if node.type == WHOLE:
        yield from _whole(node)
    elif node.type == SET:
        yield Members(_name(node, tree, outside, data_token), evaluate(node))
    elif node.type != LIST:
        name = _name(node, tree, outside, literal)
        yield Group([Item(name, _NO_SUBSCRIPTS, encode_column([evaluate(as_value(node))]))], [])
    else:
        indexing = node.indexing
        frame = vector.frame_of(indexing)
        keys = frame.table(indexing.dummies)
        outer = {name: dummy for name, dummy in outside.dummies.items() if dummy in node.free}
        inner = Outside(outside.model, outer | {dummy.name: dummy for dummy in indexing.dummies})
        for part, written in zip(node.args, listed_items(tree.children[1]), strict=True):
            if part.type == SET or not indexing.dummies:
                for key in keys.rows:
                    bind_dummies(indexing.dummies, key)
                    yield from items_of(part, written, inner)
            else:
                values = vector.values(as_value(part), frame)
                name = Outside(outside.model, outer).written(part, written)
                yield Group([Item(name, keys, values)], _ranks(indexing, keys))


def _whole(node: Node) -> Iterator[Members | Group]:
    entity = entity_of(node)
    members = entity.members()
    if isinstance(entity, SetEntity):
        for key in members.rows:
            yield Members(f"{entity.name}[{','.join(map(data_token, key))}]", entity.reader()(key))
        return
    if isinstance(entity, Parameter):
        members, values = _parameter_values(entity)
    else:
        dummies = [Dummy("") for _ in range(entity.arity)]
        subscripts = [dummy_node(dummy, node.tree) for dummy in dummies]
        if node.op == "suffix":
            reference = Node("suffix", entity.suffixes()[node.value[1]], node.tree, subscripts, node.value)
        else:
            reference = entity.reference(subscripts, node.tree)
        values = vector.values(reference, Frame.of(dummies, members.columns, members.size))
    ranks = _ranks(entity.indexing, members) if entity.indexing else [None] * entity.arity
    yield Group([Item(entity.name + _suffix(node), members, values)], ranks)


def _parameter_values(parameter: Parameter) -> tuple[Table, Column]:
    """The members that have a value. It is an error if none has."""
    members = parameter.members()
    if parameter.formula or parameter.data_default is not None:
        return members, parameter.all_values()
    column = parameter.column(members.columns, members.size)
    given = ~np.isnan(column)
    if members.size and not given.any():
        raise parameter.no_value(())
    return members.take(given), column[given]


def _ranks(indexing: Indexing, keys: Table) -> Ranks:
    """For each subscript that runs over an ordered set, its members."""
    sets: dict[Dummy, Node | None] = {}
    for step in indexing.steps:
        if step.over:
            sets.update(zip(step.dummies, _factors(step.over), strict=False))
    ranks: list[Rank] = []
    for place, dummy in enumerate(indexing.dummies):
        over = sets.get(dummy)
        if over is None or not over.ordered:
            ranks.append(None)
            continue
        members = Table([keys.columns[place]])  # of a set that varies, as they first appear
        if not over.free & indexing.bound:
            with suppress(EvaluationError):  # an earlier set is empty, so this one was never needed
                members = evaluate(over)
        ranks.append(members.distinct().columns[0] if members.size else None)
    return ranks


def _factors(over: Node) -> list[Node | None]:
    """The one-dimensional set that each component runs over, where there is one."""
    if over.op == "cross":
        return [factor for part in over.args for factor in _factors(part)]
    return [over] if over.dimension < 2 else [None] * over.dimension


def _name(node: Node, tree: Tree, outside: Outside, spell: Callable[[Value], str]) -> str:
    if node.op == "dummy":
        return str(node.value.name)
    if node.op not in ("ref", "suffix") or not node.args or node.random:
        return outside.written(node, tree)
    key = [evaluate(arg) for arg in node.args]
    return f"{node.entity.name}[{','.join(map(spell, key))}]" + _suffix(node)


def _suffix(node: Node) -> str:
    return f".{node.value[1]}" if node.op == "suffix" else ""
