"""Set expressions for all rows of a frame at once."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from atfmgen.engine.evaluate.evaluator import Array, Evaluator, Listed, VectorRule
from atfmgen.engine.evaluate.frame import Frame
from atfmgen.engine.evaluate.indexing import query, ranges
from atfmgen.engine.evaluate.indexing.stored_sets import stored
from atfmgen.engine.language.nodes import Node
from atfmgen.engine.rule_table import RuleTable
from atfmgen.engine.store.symbols import Column, Mask, is_symbol
from atfmgen.engine.store.table import Table, spread

VECTOR_RULES = RuleTable[VectorRule]()


def listed(evaluator: Evaluator, node: Node, frame: Frame) -> Listed:
    if not frame.size:
        return Listed(np.zeros(0, np.intp), Table.of_rows([], node.dimension or 1))
    runs = stored(evaluator, node, frame)
    if runs is None:
        return computed(evaluator, node, frame)
    ranges.check_size(runs.length.sum(), node)
    rows = spread(runs.start, runs.length)
    members = Table([column[rows] for column in runs.table.columns[len(runs.subscripts) :]])
    return Listed(np.repeat(np.arange(frame.size), runs.length), members)


def computed(evaluator: Evaluator, node: Node, frame: Frame) -> Listed:
    width = node.dimension or 1
    if node.op == "range":
        first, step, count = ranges.progressions(evaluator, node, frame)
        ranges.check_size(count.sum(), node)
        whole = count.astype(np.intp)
        origin = np.repeat(np.arange(frame.size), whole)
        return Listed(origin, Table([first[origin] + spread(np.zeros_like(whole), whole) * step[origin]]))
    if node.op in ("members", "setof"):
        inner, origin = query.expand(evaluator, node.indexing, frame)
        result = Listed(origin, Table(evaluator.columns(node.args, inner)))
        return result if node.op == "members" else _distinct(result)
    if node.op == "iterated union":
        inner, origin = query.expand(evaluator, node.indexing, frame)
        parts = listed(evaluator, node.args[0], inner)
        return _distinct(Listed(origin[parts.origin], parts.members))
    if node.op == "literal":
        parts_of = evaluator.columns(node.args, frame)
        members = Table([np.stack(parts_of[k::width], axis=1).ravel() for k in range(width)])
        return _distinct(Listed(np.repeat(np.arange(frame.size), len(parts_of) // width), members))
    if node.op in ("inter", "diff"):
        return _filtered(evaluator, node.args[0], node.args[1], frame, inside=node.op == "inter")
    if node.op in ("union", "symdiff"):
        left, right = node.args
        head = (
            listed(evaluator, left, frame)
            if node.op == "union"
            else _filtered(evaluator, left, right, frame, inside=False)
        )
        return _merged([head, _filtered(evaluator, right, left, frame, inside=False)], width)
    if node.op == "if":
        branches = []
        for holds, rows, part in frame.split(evaluator.values(node.args[0], frame)):
            branch = listed(evaluator, node.args[1 if holds else 2], part)
            branches.append(Listed(np.arange(frame.size)[rows][branch.origin], branch.members))
        return _merged(branches, width)
    run = evaluator.closure(node)
    tables: list[Table] = [run() for _ in frame.each_row()]
    return Listed(np.repeat(np.arange(frame.size), [table.size for table in tables]), Table.stacked(tables, width))


def _distinct(sets: Listed) -> Listed:
    first = Table([sets.origin.astype(np.float64), *sets.members.columns]).index().is_first()
    return sets if first.all() else Listed(sets.origin[first], sets.members.take(first))


def _filtered(evaluator: Evaluator, source: Node, other: Node, frame: Frame, inside: bool) -> Listed:
    origin, members = listed(evaluator, source, frame)
    if not members.size:
        return Listed(origin, members)
    keep = contains(evaluator, other, members.columns, Frame(members.size, {}, [(frame, origin)])) == inside
    return Listed(origin[keep], members.take(keep))


def _merged(parts: list[Listed], width: int) -> Listed:
    origin = np.concatenate([part.origin for part in parts])
    order = np.argsort(origin, kind="stable")
    return Listed(origin[order], Table.stacked([part.members for part in parts], width).take(order))


def contains(evaluator: Evaluator, node: Node, member: Sequence[Column], frame: Frame) -> Mask:
    """Whether each row's member is in that row's set."""
    if not frame.size or node.op == "universe":
        return np.ones(frame.size, np.bool_)
    inside: Mask
    if node.op == "range":
        first, step, count = ranges.progressions(evaluator, node, frame)
        position = np.rint((member[0] - first) / step)
        on_a_step: Mask = first + position * step == member[0]
        return on_a_step & (position >= 0) & (position < count) & ~is_symbol(member[0])
    if node.op == "interval":
        low, high = evaluator.columns(node.args, frame)
        integer, closed_below, closed_above = node.value
        x = member[0]
        above_low = low <= x if closed_below else low < x
        below_high = x <= high if closed_above else x < high
        inside = above_low & below_high & ~is_symbol(x)
        return inside & (x % 1 == 0) if integer else inside
    if node.op == "members" and not node.random:
        return query.has_members(evaluator, node.indexing, member, frame)
    if node.op == "if":
        inside = np.empty(frame.size, np.bool_)
        for holds, rows, part in frame.split(evaluator.values(node.args[0], frame)):
            inside[rows] = contains(evaluator, node.args[1 if holds else 2], [column[rows] for column in member], part)
        return inside
    if node.op in ("union", "inter", "diff", "symdiff", "cross"):
        return _in_combination(evaluator, node, member, frame)
    runs = stored(evaluator, node, frame)
    if runs is not None:
        return runs.positions(member) >= 0
    cases, case = frame.cases([node])
    origin, members = computed(evaluator, node, cases)
    pairs = Table([origin.astype(np.float64), *members.columns])
    return pairs.find([case.astype(np.float64), *member], frame.size) >= 0


def _in_combination(evaluator: Evaluator, node: Node, member: Sequence[Column], frame: Frame) -> Mask:
    left, right = node.args
    cut = left.dimension or 1
    head, tail = (member[:cut], member[cut:]) if node.op == "cross" else (member, member)
    inside = contains(evaluator, left, head, frame).copy()
    # Like the scalar test, look at the right side only where the left does not decide.
    rows = np.arange(frame.size) if node.op == "symdiff" else np.flatnonzero(inside != (node.op == "union"))
    second = contains(evaluator, right, [column[rows] for column in tail], frame.select(rows))
    inside[rows] = inside[rows] != second if node.op in ("diff", "symdiff") else second
    return inside


@VECTOR_RULES.add("in")
def _in(evaluator: Evaluator, node: Node, frame: Frame) -> Array:
    return contains(evaluator, node.args[-1], evaluator.columns(node.args[:-1], frame), frame)


@VECTOR_RULES.add("within")
def _within(evaluator: Evaluator, node: Node, frame: Frame) -> Array:
    within = np.ones(frame.size, np.bool_)
    within[_filtered(evaluator, node.args[0], node.args[1], frame, inside=False).origin] = False
    return within


@VECTOR_RULES.add("card")
def _card(evaluator: Evaluator, node: Node, frame: Frame) -> Array:
    over = node.args[0]
    if over.op == "range":
        return ranges.progressions(evaluator, over, frame)[2]
    if runs := stored(evaluator, over, frame):
        return runs.length.astype(np.float64)
    cases, case = frame.cases([over])
    return np.bincount(computed(evaluator, over, cases).origin, minlength=cases.size)[case].astype(np.float64)


@VECTOR_RULES.add("ord", "ord0", "member", "next")
def _ordered(evaluator: Evaluator, node: Node, frame: Frame) -> Array:
    runs = None if node.random else stored(evaluator, node.args[0], frame)
    if runs is None or not runs.table.size:
        return evaluator.row_by_row(node, frame)
    operand = evaluator.values(node.args[1], frame)
    if node.op == "member":
        position = operand - 1
        absent = np.zeros(frame.size, np.bool_)
    else:
        found = runs.positions([operand])
        position = (found - runs.start).astype(np.float64)
        absent = found < 0
        if node.op != "next":
            ordinal = np.where(absent, 0.0, position + 1)
            return ordinal if node.op == "ord0" else evaluator.settled(ordinal, absent, node, frame)
        direction, wraps = node.value
        position += direction * evaluator.values(node.args[2], frame)
        if wraps:
            position %= runs.length
    whole = position.astype(np.intp)
    absent |= (whole != position) | (whole < 0) | (whole >= runs.length)
    return evaluator.settled(runs.table.columns[-1].take(runs.start + whole, mode="clip"), absent, node, frame)
