"""Set expressions in scalar code. A set's value is a Table."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from atfmgen.engine.evaluate.evaluator import Closure, Evaluator, ScalarRule
from atfmgen.engine.evaluate.frame import Frame
from atfmgen.engine.evaluate.indexing import iteration, ranges
from atfmgen.engine.faults import EvaluationError
from atfmgen.engine.language.nodes import Node
from atfmgen.engine.rule_table import RuleTable
from atfmgen.engine.store import edits
from atfmgen.engine.store.symbols import Key, literal
from atfmgen.engine.store.table import Table
from atfmgen.text.literals import Value

SCALAR_RULES = RuleTable[ScalarRule]()


@SCALAR_RULES.add("range")
def _range(evaluator: Evaluator, node: Node) -> Closure:
    latest: dict[tuple[float, float, float], Table] = {}  # so that loops reuse the table and its indexes

    def run() -> Table:
        first, step, count = shape = ranges.progression(evaluator, node)
        if shape not in latest:
            ranges.check_size(count, node)
            latest.clear()
            if iteration.is_few(count):
                latest[shape] = Table.of_rows([(first + k * step,) for k in range(int(count))], 1)
            else:
                latest[shape] = Table([first + np.arange(count) * step])
        return latest[shape]

    return run


@SCALAR_RULES.add("literal")
def _literal(evaluator: Evaluator, node: Node) -> Closure:
    parts = evaluator.key_closure(node.args)
    width = node.dimension or 1

    def run() -> Table:
        values = parts()
        return Table.of_rows(list(dict.fromkeys(values[k : k + width] for k in range(0, len(values), width))), width)

    if all(arg.op == "constant" for arg in node.args):
        table = run()
        return lambda: table
    return run


@SCALAR_RULES.add("union", "inter", "diff", "symdiff", "cross")
def _operation(evaluator: Evaluator, node: Node) -> Closure:
    left, right = map(evaluator.closure, node.args)

    def run() -> Table:
        first: Table = left()
        if node.op in ("inter", "diff") and node.args[1].op in ("interval", "universe"):
            inside = contains(evaluator, node.args[1])
            return Table.of_rows([row for row in first.rows if inside(row) == (node.op == "inter")], first.dimension)
        second: Table = right()
        if node.op == "union":
            return first.union(second)
        if node.op == "symdiff":
            return first.filtered(second, inside=False).union(second.filtered(first, inside=False))
        if node.op == "cross":
            ranges.check_size(first.size * second.size, node)
            outer = [np.repeat(column, second.size) for column in first.columns]
            return Table([*outer, *(np.tile(column, first.size) for column in second.columns)])
        return first.filtered(second, inside=node.op == "inter")

    return run


@SCALAR_RULES.add("edit")
def _edit(evaluator: Evaluator, node: Node) -> Closure:
    """A union or difference that `let` assigns, and so is likely to be edited again. See `edits.with_rows`."""
    left, right = map(evaluator.closure, node.args)
    kind = node.value

    def run() -> Table:
        first, second = left(), right()
        return edits.edited(second, kind, first) if kind == edits.PREPEND else edits.edited(first, kind, second)

    return run


@SCALAR_RULES.add("unsorted")
def _unsorted(evaluator: Evaluator, node: Node) -> Closure:
    table = evaluator.closure(node.args[0])
    return lambda: edits.unsorted(table())


@SCALAR_RULES.add("members")
def _members(evaluator: Evaluator, node: Node) -> Closure:
    return lambda: iteration.members(evaluator, node.indexing)


@SCALAR_RULES.add("setof")
def _setof(evaluator: Evaluator, node: Node) -> Closure:
    member = evaluator.key_closure(node.args)

    def run() -> Table:
        if iteration.is_large(evaluator, node.indexing):
            return evaluator.computed_sets(node, Frame.root()).members
        return Table.of_rows(
            list(dict.fromkeys(member() for _ in iteration.loop(evaluator, node.indexing))), node.dimension
        )

    return run


@SCALAR_RULES.add("iterated union", "iterated inter")
def _iterated(evaluator: Evaluator, node: Node) -> Closure:
    body = evaluator.closure(node.args[0])

    def run() -> Table:
        if node.op == "iterated union" and iteration.is_large(evaluator, node.indexing):
            return evaluator.computed_sets(node, Frame.root()).members
        tables: list[Table] = [body() for _ in iteration.each_member(evaluator, node.indexing)]
        if node.op == "iterated union":
            return Table.stacked(tables, node.dimension or 1).distinct()
        if not tables:
            raise EvaluationError("this intersection runs over no sets.", node.place, "Guard it with if.")
        common = tables[0]
        for table in tables[1:]:
            common = common.filtered(table, inside=True)
        return common

    return run


@SCALAR_RULES.add("interval", "universe")
def _infinite(evaluator: Evaluator, node: Node) -> Closure:
    def run() -> Table:
        if node.op == "interval" and node.value[0]:
            low, high = map(evaluator.evaluate, node.args)
            _, closed_below, closed_above = node.value
            if math.isfinite(high - low):
                first = math.ceil(low) if closed_below else math.floor(low) + 1
                last = math.floor(high) if closed_above else math.ceil(high) - 1
                ranges.check_size(last - first + 1, node)
                return Table([np.arange(float(first), last + 1.0)])
        raise EvaluationError("can't iterate over an infinite set.", node.place, "Use a range such as 1..n.")

    return run


def contains(evaluator: Evaluator, node: Node) -> Callable[[Key], bool]:
    """A test of membership that lists the set only where it must."""
    if node.op == "range":
        return lambda key: _in_progression(key[0], *ranges.progression(evaluator, node))
    if node.op == "interval":
        return lambda key: _in_interval(evaluator, key[0], node)
    if node.op == "universe":
        return lambda key: True
    if node.op == "members" and not node.random:
        return lambda key: iteration.has_member(evaluator, node.indexing, key)
    if node.op == "if":
        condition = evaluator.closure(node.args[0])
        then, otherwise = map(evaluator.member_test, node.args[1:])
        return lambda key: then(key) if condition() else otherwise(key)
    if node.op in ("union", "inter", "diff", "symdiff", "cross"):
        left, right = map(evaluator.member_test, node.args)
        cut = node.args[0].dimension or 1
        combined: dict[str, Callable[[Key], bool]] = {
            "union": lambda key: left(key) or right(key),
            "inter": lambda key: left(key) and right(key),
            "diff": lambda key: left(key) and not right(key),
            "symdiff": lambda key: left(key) != right(key),
            "cross": lambda key: left(key[:cut]) and right(key[cut:]),
        }
        return combined[node.op]
    table = evaluator.closure(node)
    return lambda key: bool(table().holds(key))


def in_range(value: Value, first: float, last: float, step: float, node: Node) -> bool:
    return _in_progression(value, first, step, ranges.counted(first, last, step, node))


def _in_progression(value: Value, first: float, step: float, count: float) -> bool:
    if isinstance(value, str) or not math.isfinite(value - first):
        return False
    position = round((value - first) / step)
    return 0 <= position < count and first + position * step == value


def _in_interval(evaluator: Evaluator, value: Value, node: Node) -> bool:
    low, high = map(evaluator.evaluate, node.args)
    integer, closed_below, closed_above = node.value
    if isinstance(value, str) or (integer and not value.is_integer()):
        return False
    return bool((low < value or (closed_below and low == value)) and (value < high or (closed_above and value == high)))


@SCALAR_RULES.add("in")
def _in(evaluator: Evaluator, node: Node) -> Closure:
    member = evaluator.key_closure(node.args[:-1])
    inside = contains(evaluator, node.args[-1])
    return lambda: inside(member())


@SCALAR_RULES.add("within")
def _within(evaluator: Evaluator, node: Node) -> Closure:
    subset = evaluator.closure(node.args[0])
    inside = contains(evaluator, node.args[1])
    return lambda: all(map(inside, subset().rows))


@SCALAR_RULES.add("alldistinct", "alldisjoint")
def _all_apart(evaluator: Evaluator, node: Node) -> Closure:
    tables = evaluator.list_closure(node.args)

    def run() -> bool:
        listed: list[Any] = tables()
        sets = [frozenset(table.rows) for table in listed]
        if node.op == "alldistinct":
            return len(set(sets)) == len(sets)
        return len(frozenset().union(*sets)) == sum(map(len, sets))

    return run


@SCALAR_RULES.add("card")
def _card(evaluator: Evaluator, node: Node) -> Closure:
    return lambda: ranges.size(evaluator, node.args[0])


@SCALAR_RULES.add("ord", "ord0")
def _ord(evaluator: Evaluator, node: Node) -> Closure:
    over, member = map(evaluator.closure, node.args)
    if node.op == "ord0":
        return lambda: over().locate((member(),)) + 1.0
    return lambda: _position(over(), member(), node) + 1.0


def _position(table: Table, member: Value, node: Node) -> int:
    position = table.locate((member,))
    if position < 0:
        message = f"{literal(member)} is not a member of {node.args[0].tree.written}."
        raise EvaluationError(message, node.place, 'Test for it first, with "in" or ord0.')
    return position


def _member_at(table: Table, position: float, node: Node) -> Value:
    if not (1 <= position <= table.size and position == int(position)):
        message = (
            f"can't compute {node.tree.written}: it asks for member {literal(position)}"
            f" of {node.args[0].tree.written}, which has {table.size}."
        )
        raise EvaluationError(message, node.place, "Guard this with a condition on ord() or card().")
    return table.row(int(position) - 1)[0]


@SCALAR_RULES.add("member")
def _member(evaluator: Evaluator, node: Node) -> Closure:
    over, position = map(evaluator.closure, node.args)
    return lambda: _member_at(over(), position(), node)


@SCALAR_RULES.add("next")
def _next(evaluator: Evaluator, node: Node) -> Closure:
    over, member, distance = map(evaluator.closure, node.args)
    direction, wraps = node.value

    def run() -> Value:
        table = over()
        position = _position(table, member(), node) + direction * distance()
        return _member_at(table, (position % table.size if wraps else position) + 1, node)

    return run
