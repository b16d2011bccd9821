"""Python for indexing expressions of moderate size, and for sums and their kin over them.

Such code only makes an attempt. If there are many members, or anything fails, the closure does the whole again.
So random numbers are drawn only after an attempt has listed the members.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from operator import itemgetter
from typing import Any, NamedTuple

from atfmgen.engine.evaluate import scalar
from atfmgen.engine.language.nodes import LOGICAL, Indexing, Node, Step
from atfmgen.engine.loops.code import key_of, tuple_of
from atfmgen.engine.loops.inputs import is_exact
from atfmgen.engine.loops.writer import Rule, Writer
from atfmgen.engine.rule_table import RuleTable
from atfmgen.engine.store.symbols import Key
from atfmgen.engine.store.table import Table
from atfmgen.errors import AtfmgenError

RULES = RuleTable[Rule]()

_HEAD_START = 10  # compiled code beats arrays on this many times the members that closures do
_SLICING_COST = 1000  # of one slice taken from arrays, in rows put into a dictionary
_STARTS = {"sum": 0.0, "prod": 1.0, "min": math.inf, "max": -math.inf, "exists": False, "forall": True}


class GiveUp(AtfmgenError):
    """Ends an attempt."""

    def __init__(self) -> None:
        super().__init__("")


class _Members(NamedTuple):
    """Of one step, as text."""

    items: str
    size: str
    are_tuples: bool


def can_attempt(indexing: Indexing, nodes: Sequence[Node]) -> bool:
    if any(node.random for node in indexing.nodes):
        return False
    # A set that must be computed to be counted is always left to arrays.
    is_computed = (over.op not in ("ref", "range", "literal") for over in _independent_sets(indexing))
    return is_exact([*indexing.nodes, *nodes]) or not any(is_computed)


def _independent_sets(indexing: Indexing) -> list[Node]:
    return [step.over for step in indexing.steps if step.over and step.over.free.isdisjoint(indexing.bound)]


@contextmanager
def attempt(code: Writer) -> Iterator[str]:
    """Gives the name of a result, which stays None unless the enclosed code reaches its assignment."""
    result = code.assigned("None")
    with code.under("try:"):
        yield result
    with code.under(f"except {code.name_of(AtfmgenError)}:"):
        code.line("pass")


def each_member(
    code: Writer, indexing: Indexing, body: Callable[[], str | None], finish: str, is_unchanged: bool
) -> None:
    """Nested loops around `body`, and then the line `finish`, if there are few enough members.

    `body` may give a condition under which the loops end. `is_unchanged` tells that arrays would give the same.
    """
    independent = _independent_sets(indexing)
    members: dict[int, _Members] = {}
    sizes = ["1"]
    for level, step in enumerate(indexing.steps):
        if step.over in independent and not (is_unchanged and _is_sliced_by(step, indexing)):
            members[level] = _members(code, step, is_unchanged)
            sizes.append(members[level].size)
        elif step.over:
            sizes.append(str(scalar.TYPICAL_SIZE))
    limit = code.new_object(scalar.least_large())
    slow_steps = code.slow_steps
    with code.under(f"if {' * '.join(sizes[1:] or sizes)} < {limit}:"):
        _nest(code, indexing, 0, members, body, is_unchanged)
        code.line(finish)
    if is_unchanged and code.slow_steps == slow_steps and len(members) == len(indexing.steps):
        code.objects[limit] *= _HEAD_START


def _nest(
    code: Writer,
    indexing: Indexing,
    level: int,
    members: dict[int, _Members],
    body: Callable[[], str | None],
    may_slice: bool,
) -> str | None:
    if level == len(indexing.steps):
        return body()
    step = indexing.steps[level]
    items, _, are_tuples = members.get(level) or _members(code, step, may_slice)
    names = code.bind(step.dummies)
    with code.under(f"for {tuple_of(names) if are_tuples else names[0]} in {items}:"):
        for test in step.tests:
            code.line(f"if not {code.value(test)}: continue")
        is_decided = _nest(code, indexing, level + 1, members, body, may_slice)
        if is_decided:
            code.line(f"if {is_decided}: break")
    return is_decided


def _members(code: Writer, step: Step, may_slice: bool) -> _Members:
    over = step.over
    if over is None:
        return _Members("((), )", "1", True)
    if over.op == "range":
        numbers = code.assigned(code.call(scalar.numbers, *code.atoms(over.args), code.name_of(over)))
        return _Members(numbers, f"len({numbers})", False)
    (table,) = code.atoms([over])
    given = _given_components(step) if may_slice else {}
    if not given:
        return _Members(f"{table}.rows", f"{table}.size", True)
    key = key_of(code.atoms(given.values()))
    rows = code.assigned(code.call(_slice, table, code.name_of(tuple(given)), key))
    return _Members(rows, f"len({rows})", True)


def _given_components(step: Step) -> dict[int, Node]:
    """Of a slice such as `(i,j) in ARCS` with i in use, or with the condition `i = from`."""
    given = {}
    if step.over and step.over.op == "ref" and len(step.dummies) > 1:
        for test in (test for test in step.tests if test.op == "="):
            for own, other in (test.args, test.args[::-1]):
                if own.op == "dummy" and own.value in step.dummies and other.free.isdisjoint(step.dummies):
                    given[step.dummies.index(own.value)] = other
    return dict(sorted(given.items()))


def _is_sliced_by(step: Step, indexing: Indexing) -> bool:
    """Whether earlier steps of the indexing choose the slice."""
    return any(node.free & indexing.bound for node in _given_components(step).values())


def _slice(table: Table, on: tuple[int, ...], key: object) -> Sequence[Key]:
    slices: dict[Any, list[Key]] | None = table.derived.get(("slices", on))
    if slices is None:
        table.derived["slicings"] = table.derived.get("slicings", 0) + 1
        if table.derived["slicings"] * _SLICING_COST < table.size:
            raise GiveUp
        slices = {}
        for row, part in zip(table.rows, map(itemgetter(*on), table.rows), strict=True):
            slices.setdefault(part, []).append(row)
        table.derived["slices", on] = slices
    return slices.get(key, ())


@RULES.add(*_STARTS)
def _reduction(code: Writer, node: Node) -> str | None:
    if not can_attempt(node.indexing, node.args) or (node.random and node.type == LOGICAL):
        return None
    if node.random:
        values = listed(code, node.indexing, node.args, lambda: code.value(node.args[0]), False)
        result = code.assigned(f"None if {values} is None else {code.call(scalar.REDUCTIONS[node.op], values)}")
    else:
        with attempt(code) as result:
            total = code.assigned(code.name_of(_STARTS[node.op]))
            each_member(code, node.indexing, lambda: _fold(code, node, total), f"{result} = {total}", is_exact([node]))
    with code.under(f"if {result} is None:"):
        code.line(f"{result} = {code.by_closure(node)}")
    code.slow_steps += 1
    return result


def _fold(code: Writer, node: Node, total: str) -> str | None:
    value = code.value(node.args[0])
    if node.op in ("exists", "forall"):
        code.line(f"{total} = {value}")
        return total if node.op == "exists" else f"not {total}"
    if node.op in ("sum", "prod"):
        code.line(f"{total} {'+=' if node.op == 'sum' else '*='} {value}")
        return None
    value = code.atom(value)
    with code.under(f"if not {value} {'>=' if node.op == 'min' else '<='} {total}:"):
        code.line(f"if {value} != {value}: raise {code.name_of(GiveUp)}")
        code.line(f"{total} = {value}")
    return None


def listed(code: Writer, indexing: Indexing, nodes: Sequence[Node], row: Callable[[], str], is_unchanged: bool) -> str:
    """The name of a list with a row for each member, or of None."""
    if any(node.random for node in nodes):
        members = _keys(code, indexing, False)
        result = code.assigned(f"None if {members} is None else []")
        with code.under(f"for {tuple_of(code.bind(indexing.dummies))} in {members} or ():"):
            code.line(f"{result}.append({row()})")
        return result
    with attempt(code) as result:
        rows = code.assigned("[]")
        is_unchanged = is_unchanged and is_exact([*indexing.nodes, *nodes])
        each_member(code, indexing, lambda: code.line(f"{rows}.append({row()})"), f"{result} = {rows}", is_unchanged)
    return result


def _keys(code: Writer, indexing: Indexing, is_unchanged: bool) -> str:
    return listed(code, indexing, [], lambda: tuple_of([code.dummy(one) for one in indexing.dummies]), is_unchanged)


@RULES.add("members", "setof")
def _set(code: Writer, node: Node) -> str | None:
    if not can_attempt(node.indexing, node.args):
        return None
    rows = listed(code, node.indexing, node.args, lambda: tuple_of(code.atoms(node.args)), True)
    result = code.new_local()
    with code.under(f"if {rows} is None:"):
        code.line(f"{result} = {code.by_closure(node)}")
    with code.under("else:"):
        code.line(f"{result} = {code.call(Table.of_rows, f'list(dict.fromkeys({rows}))', str(len(node.args)))}")
    code.slow_steps += 1
    return result


def for_heading(code: Writer, indexing: Indexing) -> str:
    """Fixes a loop's members, and gives the line that runs over them."""
    step = indexing.steps[0]
    if len(indexing.steps) == 1 and scalar.is_product(indexing) and step.over:
        if step.over.op == "range":
            numbers = _members(code, step, False).items
            return f"for {code.bind(step.dummies)[0]} in {numbers}:"
        rows = code.assigned(code.call(scalar.rows_of, code.value(step.over)))
        return f"for {tuple_of(code.bind(step.dummies))} in {rows}:"
    rows = _keys(code, indexing, True) if can_attempt(indexing, []) else code.assigned("None")
    with code.under(f"if {rows} is None:"):
        code.save_for(indexing.nodes)
        code.publish({dummy for node in indexing.nodes for dummy in node.free} - indexing.bound)
        code.line(f"{rows} = {code.call(scalar.stream, code.name_of(indexing))}")
    return f"for {tuple_of(code.bind(indexing.dummies))} in {rows}:"
