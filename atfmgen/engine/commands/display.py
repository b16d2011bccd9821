"""display, _display and csvdisplay."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from atfmgen.engine.commands.redirection import output
from atfmgen.engine.commands.show import reprinter
from atfmgen.engine.entities.base import entity_of
from atfmgen.engine.entities.model import Model
from atfmgen.engine.entities.parameters import Parameter
from atfmgen.engine.entities.sets import SetEntity
from atfmgen.engine.evaluate import scalar, vector
from atfmgen.engine.evaluate.frame import Frame
from atfmgen.engine.evaluate.scalar import evaluate
from atfmgen.engine.faults import EvaluationError
from atfmgen.engine.formats import whole_option
from atfmgen.engine.language.binder import as_value
from atfmgen.engine.language.nodes import LIST, SET, WHOLE, Dummy, Indexing, Node, bind_dummies, dummy_node
from atfmgen.engine.output.layouts import Column, Rank, Ranks, all_keys, set_layout, values_layout
from atfmgen.engine.output.regular import csv_headings, csv_layout, regular_layout
from atfmgen.engine.output.style import Style
from atfmgen.engine.rule_table import RuleTable
from atfmgen.engine.script.context import Action, Compiler, Context
from atfmgen.engine.store.symbols import Key, decode_column, literal
from atfmgen.engine.store.table import Table
from atfmgen.engine.syntax.tree import Tree
from atfmgen.text.literals import Value, data_token

COMMANDS = RuleTable[Compiler]()


class _Members(NamedTuple):
    name: str
    table: Table


class _Group(NamedTuple):
    """Items in a row with the same number of subscripts, which share a table."""

    columns: list[Column]
    ranks: Ranks


class _Outside(NamedTuple):
    """The dummies that are bound outside an item."""

    model: Model
    dummies: Mapping[str, Dummy]

    def written(self, node: Node, tree: Tree) -> str:
        """The expression, with the values of those dummies."""
        values = {name: literal(dummy.value) for name, dummy in self.dummies.items() if dummy in node.free}
        return reprinter(self.model, values).text(tree)


@COMMANDS.add("display", "regular_display", "csvdisplay")
def _display(context: Context, tree: Tree) -> Action:
    braces, arguments, redirection = tree.children
    indexing, inner = context.binder.optional_indexing(braces)
    listed = arguments.children if arguments else []
    trees = [part for argument in listed for part in _parts(argument)]
    nodes = [(inner.bind(part), part) for part in trees]
    kind = "_display" if tree.kind == "regular_display" else tree.kind
    writer = output(context, redirection, kind)

    def text() -> str:
        outside = _Outside(context.model, inner.dummies)
        shown = _grouped(item for node, written in nodes for item in _items(node, written, outside))
        if kind == "display":
            return _for_people(shown, Style.of(context.options))
        if kind == "csvdisplay" and len(shown) > 1 and whole_option(context.options.get("csvdisplay_restrict")):
            message = f"csvdisplay would write {len(shown)} tables, and option csvdisplay_restrict allows only one."
            raise EvaluationError(message, tree.place, "Give it one set, or items with the same number of subscripts.")
        named = context.console.serves_amplpy and redirection is None
        return "".join(_regular(item, context.options, kind == "csvdisplay", named) for item in shown)

    return lambda: writer()("".join([text() for _ in scalar.each_member(indexing)]))


def _parts(tree: Tree) -> list[Tree]:
    """The items of a list in parentheses."""
    if tree.kind != "parenthesised":
        return [tree]
    items: list[Tree] = tree.children[0].children
    return items if len(items) > 1 else _parts(items[0])


def _grouped(items: Iterator[_Members | _Group]) -> list[_Members | _Group]:
    shown: list[_Members | _Group] = []
    for item in items:
        last = shown[-1] if shown else None
        if isinstance(item, _Group) and isinstance(last, _Group) and len(item.ranks) == len(last.ranks):
            shown[-1] = _Group(last.columns + item.columns, list(map(_both_orders, last.ranks, item.ranks)))
        else:
            shown.append(item)
    return shown


def _both_orders(first: Rank, second: Rank) -> Rank:
    if not first or not second:
        return first or second
    return {member: place for place, member in enumerate({**first, **second})}


def _for_people(shown: list[_Members | _Group], style: Style) -> str:
    return "".join(
        (set_layout(item.name, item.table.rows, style) if isinstance(item, _Members) else values_layout(*item, style))
        + "\n"
        for item in shown
    )


def _regular(item: _Members | _Group, options: Mapping[str, str], csv: bool, named: bool) -> str:
    if isinstance(item, _Members):
        keys = item.table.rows
        arity = item.table.dimension or 1
        columns = []
        names = [item.name]
    else:
        keys = all_keys(*item)
        arity = len(item.ranks)
        columns = item.columns
        names = [column.name for column in columns]
        style = Style.of(options)._replace(display_eps=0.0)
        if arity and style.omit_zero_rows:
            keys = [key for key in keys if not all(style.is_zero(column.values.get(key)) for column in columns)]
    if csv:
        indices = [f"index{number}" for number in range(arity)]
        if not columns:
            return csv_layout(keys, columns, options, names if arity == 1 else indices)
        return csv_layout(keys, columns, options, indices + csv_headings(names, options))
    return regular_layout(keys, arity, columns, options, names if named else ())


def _items(node: Node, tree: Tree, outside: _Outside) -> Iterator[_Members | _Group]:
    if node.type == WHOLE:
        yield from _whole(node)
    elif node.type == SET:
        yield _Members(_name(node, tree, outside, data_token), evaluate(node))
    elif node.type != LIST:
        yield _Group([Column(_name(node, tree, outside, literal), {(): evaluate(as_value(node))})], [])
    else:
        indexing = node.indexing
        frame = vector.frame_of(indexing)
        keys = frame.table(indexing.dummies).rows
        outer = {name: dummy for name, dummy in outside.dummies.items() if dummy in node.free}
        inner = _Outside(outside.model, outer | {dummy.name: dummy for dummy in indexing.dummies})
        for part, written in zip(node.args, _parts(tree.children[1]), strict=True):
            if part.type == SET or not indexing.dummies:
                for key in keys:
                    bind_dummies(indexing.dummies, key)
                    yield from _items(part, written, inner)
            else:
                values = dict(zip(keys, decode_column(vector.values(as_value(part), frame)), strict=True))
                name = _Outside(outside.model, outer).written(part, written)
                yield _Group([Column(name, values)], _ranks(indexing, values))


def _whole(node: Node) -> Iterator[_Members | _Group]:
    entity = entity_of(node)
    members = entity.members()
    if isinstance(entity, SetEntity):
        for key in members.rows:
            yield _Members(f"{entity.name}[{','.join(map(data_token, key))}]", entity.reader()(key))
        return
    if isinstance(entity, Parameter):
        values = _parameter_values(entity)
    else:
        dummies = [Dummy("") for _ in range(entity.arity)]
        subscripts = [dummy_node(dummy, node.tree) for dummy in dummies]
        if node.op == "suffix":
            reference = Node("suffix", entity.suffixes()[node.value[1]], node.tree, subscripts, node.value)
        else:
            reference = entity.reference(subscripts, node.tree)
        column = vector.values(reference, Frame.of(dummies, members.columns, members.size))
        values = dict(zip(members.rows, decode_column(column), strict=True))
    name = f"{entity.name}.{node.value[1]}" if node.op == "suffix" else entity.name
    ranks = _ranks(entity.indexing, values) if entity.indexing else [None] * entity.arity
    yield _Group([Column(name, values)], ranks)


def _parameter_values(parameter: Parameter) -> dict[Key, Value]:
    """The members that have a value. It is an error if none has."""
    if parameter.formula or parameter.data_default is not None:
        return parameter.as_dict()
    members = parameter.members()
    column = parameter.column(members.columns, members.size)
    given = ~np.isnan(column)
    if members.size and not given.any():
        raise parameter.no_value(())
    return dict(zip(members.take(given).rows, decode_column(column[given]), strict=True))


def _ranks(indexing: Indexing, keys: Iterable[Key]) -> Ranks:
    """For each subscript that runs over an ordered set, its members' places."""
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
        members: Iterable[Value] = (key[place] for key in keys)  # of a set that varies, as they first appear
        if not over.free & indexing.bound:
            with suppress(EvaluationError):  # an earlier set is empty, so this one was never needed
                members = [row[0] for row in evaluate(over).rows]
        ranks.append({member: number for number, member in enumerate(dict.fromkeys(members))})
    return ranks


def _factors(over: Node) -> list[Node | None]:
    """The one-dimensional set that each component runs over, where there is one."""
    if over.op == "cross":
        return [factor for part in over.args for factor in _factors(part)]
    return [over] if over.dimension < 2 else [None] * over.dimension


def _name(node: Node, tree: Tree, outside: _Outside, spell: Callable[[Value], str]) -> str:
    if node.op == "dummy":
        return str(node.value.name)
    if node.op not in ("ref", "suffix") or not node.args or node.random:
        return outside.written(node, tree)
    key = [evaluate(arg) for arg in node.args]
    return f"{node.entity.name}[{','.join(map(spell, key))}]" + (f".{node.value[1]}" if node.op == "suffix" else "")
