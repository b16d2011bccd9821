"""The value of a piecewise-linear function."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

from atfmgen.engine.evaluate.evaluator import Evaluator
from atfmgen.engine.faults import EvaluationError
from atfmgen.engine.language.nodes import Node


def piecewise_value(breakpoints: Sequence[float], slopes: Sequence[float], x: float, zero: float) -> float:
    """The piecewise-linear function that vanishes at `zero`."""
    check_pieces(breakpoints, slopes)
    edges = [-math.inf, *breakpoints, math.inf]
    return math.fsum(
        slope * (min(max(x, low), high) - min(max(zero, low), high))
        for slope, low, high in zip(slopes, edges, edges[1:], strict=False)
        if low < high
    )


def check_pieces(breakpoints: Sequence[float], slopes: Sequence[float]) -> None:
    if len(slopes) != len(breakpoints) + 1:
        message = f"this piecewise-linear term has {len(breakpoints)} breakpoints and {len(slopes)} slopes."
        raise EvaluationError(message, remedy="Give one slope more than breakpoints.")
    if list(breakpoints) != sorted(breakpoints):
        raise EvaluationError("the breakpoints of this piecewise-linear term decrease.", remedy="List them in order.")


def pieces_closure(evaluator: Evaluator, node: Node) -> Callable[[], tuple[list[Any], list[Any]]]:
    """The breakpoints and slopes of a piecewise-linear term."""
    breakpoints = evaluator.list_closure(node.args[2 : 2 + node.value])
    slopes = evaluator.list_closure(node.args[2 + node.value :])
    return lambda: (breakpoints(), slopes())
