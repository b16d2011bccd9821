"""Variables that are declared in sets, and special ordered sets, as rows and binaries."""

from __future__ import annotations

import math
from collections import defaultdict

import numpy as np

from atfmgen.engine.entities.model import Model
from atfmgen.engine.evaluate.scalar import evaluate
from atfmgen.engine.faults import EvaluationError
from atfmgen.engine.generation.columns import Segment
from atfmgen.engine.generation.extension import Extension
from atfmgen.engine.language.nodes import Node, bind_dummies


def restrict(extension: Extension, segment: Segment, model: Model, largest: float) -> list[int]:
    """A variable in a union of points and intervals lies in exactly one of them. Return the columns that are whole."""
    variable, members, here = segment
    assert variable.allowed is not None
    whole = []
    for column, member, free in zip(
        range(here.start, here.stop), members.tolist(), model.problem.includes(variable, members), strict=True
    ):
        if not free:
            continue
        bind_dummies(variable.dummies, variable.members().row(member))
        least, greatest = extension.range_of([(column, 1.0)])
        intervals = _intervals(variable.allowed)
        if all(integer or (low == high and float(low).is_integer()) for low, high, integer in intervals):
            whole.append(column)
        clipped = [(max(low, least), min(high, greatest), integer) for low, high, integer in intervals]
        _choose(extension, column, [interval for interval in clipped if interval[0] <= interval[1]], largest)
    return whole


def _choose(extension: Extension, column: int, intervals: list[tuple[float, float, bool]], largest: float) -> None:
    choices = []
    total = [(column, -1.0)]
    for low, high, integer in intervals:
        chosen = extension.binary()
        choices.append((chosen, 1.0))
        if low == high and not integer:
            total.append((chosen, low))
            continue
        part = extension.column(min(low, 0.0), max(high, 0.0), integer)
        total.append((part, 1.0))
        _within(extension, part, (low, high), [chosen], largest)
    extension.row(choices, 1.0, 1.0)
    extension.row(total, 0.0, 0.0)
    if intervals:  # so that conditions on the variable know its range
        lower, upper = extension.range_of([(column, 1.0)], implied=False)
        lows, highs, _ = zip(*intervals, strict=True)
        extension.limit_column(column, max(lower, min(lows)), min(upper, max(highs)))


def _within(extension: Extension, column: int, ends: tuple[float, float], choices: list[int], largest: float) -> None:
    """The column lies between the ends if one of the binaries is 1, and is 0 otherwise."""
    low, high = ends
    if math.isfinite(low):
        extension.row([(column, 1.0), *((choice, -low) for choice in choices)], lower=0.0)
    if math.isfinite(high):
        extension.row([(column, 1.0), *((choice, -high) for choice in choices)], upper=0.0)
    if math.isinf(high - low) or high - low > largest:
        extension.zero_unless(column, choices)


def _intervals(node: Node) -> list[tuple[float, float, bool]]:
    if node.op == "union":
        return [interval for arg in node.args for interval in _intervals(arg)]
    if node.op == "interval":
        low, high = map(evaluate, node.args)
        integer, closed_below, closed_above = node.value
        if integer:
            low = float(np.ceil(low) if closed_below else np.floor(low) + 1)
            high = float(np.floor(high) if closed_above else np.ceil(high) - 1)
        return [(low, high, integer)]
    points = [row[0] for row in evaluate(node).rows]
    if any(isinstance(point, str) for point in points):
        raise EvaluationError("a variable cannot take a string as its value.", node.place, "Use a set of numbers.")
    return [(point, point, False) for point in points]


def add_ordered_sets(extension: Extension, segments: list[Segment], largest: float) -> None:
    """.sosno numbers the sets, positive for type 1 and negative for type 2; .ref orders their members."""
    sets = defaultdict(list)
    for variable, members, here in segments:
        numbers = variable.at("sosno", members).tolist()
        weights = variable.at("ref", members).tolist()
        for column, number, weight in zip(range(here.start, here.stop), numbers, weights, strict=True):
            if number:
                sets[number].append((weight, column))
    for number, entries in sets.items():
        reach = 1 if number > 0 else 2  # how many neighbours may be other than zero
        windows = [extension.binary() for _ in range(max(len(entries) - reach + 1, 1))]
        extension.row([(window, 1.0) for window in windows], upper=1.0)
        for position, (_, column) in enumerate(sorted(entries)):
            low, high = extension.range_of([(column, 1.0)])
            covering = windows[max(position - reach + 1, 0) : position + 1]
            _within(extension, column, (min(low, 0.0), max(high, 0.0)), covering, largest)
