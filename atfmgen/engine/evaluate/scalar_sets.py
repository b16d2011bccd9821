"""Set expressions in scalar code. A set's value is a Table."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from atfmgen.engine.evaluate import iteration, vector_sets
from atfmgen.engine.evaluate.frame import Frame
from atfmgen.engine.evaluate.operations import Closure, compiles
from atfmgen.engine.evaluate.scalar import closure, evaluate, key_closure, list_closure
from atfmgen.engine.faults import EvaluationError
from atfmgen.engine.language.nodes import Node
from atfmgen.engine.store.symbols import Key, literal
from atfmgen.engine.store.table import Table
from atfmgen.text.limits import SET_MEMBERS
from atfmgen.text.literals import Value


def progression(node: Node) -> tuple[float, float, float]:
    """A range's first member, step and number of members."""
    first, last, step = map(evaluate, node.args)
    span = (last - first) / step if step else math.nan
    if math.isnan(span):
        message = f"can't list {literal(first)} .. {literal(last)} by {literal(step)}."
        raise EvaluationError(message, node.place, "A range needs a step other than 0.")
    return first, step, max(span, 0.0) if math.isinf(span) else max(math.floor(span) + 1.0, 0.0)


def size(node: Node) -> float:
    return progression(node)[2] if node.op == "range" else float(evaluate(node).size)


def check_size(count: float, node: Node) -> None:
    if count > 1000:
        SET_MEMBERS.check(count, "this set would have", node.place)


@compiles("range")
def _range(node: Node) -> Closure:
    latest: dict[tuple[float, float, float], Table] = {}  # so that loops reuse the table and its indexes

    def run() -> Table:
        first, step, count = shape = progression(node)
        if shape not in latest:
            check_size(count, node)
            latest.clear()
            if count < iteration.LARGE:
                latest[shape] = Table.of_rows([(first + k * step,) for k in range(int(count))], 1)
            else:
                latest[shape] = Table([first + np.arange(count) * step])
        return latest[shape]

    return run


@compiles("literal")
def _literal(node: Node) -> Closure:
    parts, width = key_closure(node.args), node.dimension or 1

    def run() -> Table:
        values = parts()
        return Table.of_rows(list(dict.fromkeys(values[k : k + width] for k in range(0, len(values), width))), width)

    if all(arg.op == "constant" for arg in node.args):
        table = run()
        return lambda: table
    return run


@compiles("union", "inter", "diff", "symdiff", "cross")
def _operation(node: Node) -> Closure:
    left, right = map(closure, node.args)

    def run() -> Table:
        first: Table = left()
        if node.op in ("inter", "diff") and node.args[1].op in ("interval", "universe"):
            inside = contains(node.args[1])
            return Table.of_rows([row for row in first.rows if inside(row) == (node.op == "inter")], first.dimension)
        second: Table = right()
        if node.op == "union":
            return first.union(second)
        if node.op == "symdiff":
            return first.filtered(second, inside=False).union(second.filtered(first, inside=False))
        if node.op == "cross":
            check_size(first.size * second.size, node)
            outer = [np.repeat(column, second.size) for column in first.columns]
            return Table([*outer, *(np.tile(column, first.size) for column in second.columns)])
        return first.filtered(second, inside=node.op == "inter")

    return run


@compiles("members")
def _members(node: Node) -> Closure:
    return lambda: iteration.members(node.indexing)


@compiles("setof")
def _setof(node: Node) -> Closure:
    member = key_closure(node.args)

    def run() -> Table:
        if iteration.is_large(node.indexing):
            return vector_sets.computed(node, Frame.root()).members
        return Table.of_rows(list(dict.fromkeys(member() for _ in iteration.loop(node.indexing))), node.dimension)

    return run


@compiles("iterated union", "iterated inter")
def _iterated(node: Node) -> Closure:
    body = closure(node.args[0])

    def run() -> Table:
        if node.op == "iterated union" and iteration.is_large(node.indexing):
            return vector_sets.computed(node, Frame.root()).members
        tables: list[Table] = [body() for _ in iteration.each_member(node.indexing)]
        if node.op == "iterated union":
            return Table.stacked(tables, node.dimension or 1).distinct()
        if not tables:
            raise EvaluationError("this intersection runs over no sets.", node.place, "Guard it with if.")
        common = tables[0]
        for table in tables[1:]:
            common = common.filtered(table, inside=True)
        return common

    return run


@compiles("interval", "universe")
def _infinite(node: Node) -> Closure:
    def run() -> Table:
        if node.op == "interval" and node.value[0]:
            (low, high), (_, closed_below, closed_above) = map(evaluate, node.args), node.value
            if math.isfinite(high - low):
                first = math.ceil(low) if closed_below else math.floor(low) + 1
                last = math.floor(high) if closed_above else math.ceil(high) - 1
                check_size(last - first + 1, node)
                return Table([np.arange(float(first), last + 1.0)])
        raise EvaluationError("can't iterate over an infinite set.", node.place, "Use a range such as 1..n.")

    return run


def contains(node: Node) -> Callable[[Key], bool]:
    """A test of membership that lists the set only where it must."""
    if node.op == "range":
        return lambda key: _in_progression(key[0], *progression(node))
    if node.op == "interval":
        return lambda key: _in_interval(key[0], node)
    if node.op == "universe":
        return lambda key: True
    if node.op == "members" and not node.random:
        return lambda key: iteration.has_member(node.indexing, key)
    if node.op == "if":
        condition, (then, otherwise) = closure(node.args[0]), map(contains, node.args[1:])
        return lambda key: then(key) if condition() else otherwise(key)
    if node.op in ("union", "inter", "diff", "symdiff", "cross"):
        left, right = map(contains, node.args)
        cut = node.args[0].dimension or 1
        combined: dict[str, Callable[[Key], bool]] = {
            "union": lambda key: left(key) or right(key),
            "inter": lambda key: left(key) and right(key),
            "diff": lambda key: left(key) and not right(key),
            "symdiff": lambda key: left(key) != right(key),
            "cross": lambda key: left(key[:cut]) and right(key[cut:]),
        }
        return combined[node.op]
    table = closure(node)
    return lambda key: bool(table().locate(key) >= 0)


def _in_progression(value: Value, first: float, step: float, count: float) -> bool:
    if isinstance(value, str) or not math.isfinite(value - first):
        return False
    position = round((value - first) / step)
    return 0 <= position < count and first + position * step == value


def _in_interval(value: Value, node: Node) -> bool:
    (low, high), (integer, closed_below, closed_above) = map(evaluate, node.args), node.value
    if isinstance(value, str) or (integer and not value.is_integer()):
        return False
    return bool((low < value or (closed_below and low == value)) and (value < high or (closed_above and value == high)))


@compiles("in")
def _in(node: Node) -> Closure:
    member, inside = key_closure(node.args[:-1]), contains(node.args[-1])
    return lambda: inside(member())


@compiles("within")
def _within(node: Node) -> Closure:
    subset, inside = closure(node.args[0]), contains(node.args[1])
    return lambda: all(map(inside, subset().rows))


@compiles("alldistinct", "alldisjoint")
def _all_apart(node: Node) -> Closure:
    tables = list_closure(node.args)

    def run() -> bool:
        listed: list[Any] = tables()
        sets = [frozenset(table.rows) for table in listed]
        if node.op == "alldistinct":
            return len(set(sets)) == len(sets)
        return len(frozenset().union(*sets)) == sum(map(len, sets))

    return run


@compiles("card")
def _card(node: Node) -> Closure:
    return lambda: size(node.args[0])


@compiles("ord", "ord0")
def _ord(node: Node) -> Closure:
    over, member = map(closure, node.args)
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


@compiles("member")
def _member(node: Node) -> Closure:
    over, position = map(closure, node.args)
    return lambda: _member_at(over(), position(), node)


@compiles("next")
def _next(node: Node) -> Closure:
    (over, member, distance), (direction, wraps) = map(closure, node.args), node.value

    def run() -> Value:
        table = over()
        position = _position(table, member(), node) + direction * distance()
        return _member_at(table, (position % table.size if wraps else position) + 1, node)

    return run
