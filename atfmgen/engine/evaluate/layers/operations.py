"""Operations on values that a recursion has yet to compute."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial, reduce
from typing import Any

import numpy as np

from atfmgen.engine.evaluate import scalar
from atfmgen.engine.evaluate.frame import Frame
from atfmgen.engine.evaluate.layers.attempts import values_or_nan
from atfmgen.engine.evaluate.layers.parts import Operation, Part
from atfmgen.engine.language.comparisons import COMPARISONS
from atfmgen.engine.language.nodes import NUMBER, SET, Dummy, Node, dummy_node
from atfmgen.engine.store.symbols import Column, decode, encode

_EXTREMES = {"min": np.minimum, "max": np.maximum}
# Short cuts for thin layers. Each fails where the scalar rule does, and on None.
_FORMS: dict[str, tuple[str, Callable[..., Any] | None]] = {
    "/": ("{} / {}", None),
    "div": ("float({f}({} / {}))", math.trunc),
    "mod": ("{f}({}, {}) + 0.0", math.fmod),
    "^": ("{f}({}, {})", math.pow),
    "less": ("max({} - {}, 0.0)", None),
}


def operands_of(node: Node) -> list[Node]:
    """The arguments that are not sets, and then the dummies that the sets need."""
    needed = {dummy: None for arg in node.args if arg.type == SET for dummy in arg.free}
    return [*(arg for arg in node.args if arg.type != SET), *(dummy_node(dummy, node.tree) for dummy in needed)]


def operation(node: Node, operands: Sequence[Node], parts: Sequence[Part]) -> Operation:
    """`parts` stand for the `operands`. Common operations go straight to NumPy, and the rest to the evaluator."""
    arguments = ", ".join(["{}"] * len(parts))
    if node.op == "if":
        return Operation(parts, _chosen, "{1} if {0} > 0 else {2}")
    if node.op == "add":
        terms = "".join(" + {}" if sign > 0 else " - {}" for sign in node.value)
        form = terms.removeprefix(" + ") if node.value[0] > 0 else "0.0" + terms
        return Operation(parts, partial(_added, node.value), form)
    if node.op == "*":
        return Operation(parts, np.multiply, "{} * {}")
    if node.op in COMPARISONS and all(arg.type == NUMBER for arg in node.args):
        form = {"=": "+{} == +{}", "<>": "+{} != +{}"}.get(node.op, f"{{}} {node.op} {{}}")  # the sign refuses None
        return Operation(parts, partial(_compared, COMPARISONS[node.op]), form)
    if node.op == "call" and node.value.name in _EXTREMES and len(parts) > 1:
        extreme = _EXTREMES[node.value.name]
        return Operation(parts, lambda *columns: reduce(extreme, columns), f"{node.value.name}({arguments})")
    general = _General(node, operands)
    if node.op in _FORMS:
        return Operation(parts, general.on_arrays, *_FORMS[node.op])
    if node.op == "call" and node.value.vector is not None:
        return Operation(parts, general.on_arrays, f"{{f}}({arguments})", node.value.scalar)
    return Operation(parts, general.on_arrays, f"{{f}}({arguments})", general.on_values)


def _added(signs: Sequence[float], *terms: Column) -> Column:
    total = terms[0] if signs[0] > 0 else 0.0 - terms[0]
    for sign, term in zip(signs[1:], terms[1:], strict=True):
        total = total + term if sign > 0 else total - term
    return total


def _compared(compare: Callable[[Column, Column], Any], left: Column, right: Column) -> Column:
    return np.where(np.isnan(np.minimum(left, right)), np.nan, compare(left, right))


def _chosen(condition: Column, then: Column, otherwise: Column) -> Column:
    return np.where(np.isnan(condition), np.nan, np.where(condition > 0, then, otherwise))


class _General:
    """Any operation, with a dummy in the place of each operand."""

    def __init__(self, node: Node, operands: Sequence[Node]) -> None:
        self._dummies: list[Dummy] = []
        args = []
        for arg in node.args:
            if arg.type == SET:
                args.append(arg)
            else:
                self._dummies.append(Dummy(""))
                args.append(Node("dummy", arg.type, arg.tree, value=self._dummies[-1]))
        self._dummies += [operand.value for operand in operands[len(self._dummies) :]]
        self._node = Node(node.op, node.type, node.tree, args, node.value)

    def on_arrays(self, *columns: Column) -> Column:
        unknown = np.isnan(reduce(np.minimum, columns))
        frame = Frame.of(self._dummies, columns, len(unknown))
        if not unknown.any():
            return values_or_nan(self._node, frame)
        rows = np.flatnonzero(~unknown)
        result = np.full(frame.size, np.nan)
        result[rows] = values_or_nan(self._node, frame.select(rows))
        return result

    def on_values(self, *values: float) -> float:
        for dummy, value in zip(self._dummies, values, strict=True):
            dummy.value = decode(value)  # which refuses None
        return encode(scalar.evaluate(self._node))
