"""Turn an expression in the variables into coefficients, for all rows of a frame at once."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence
from typing import NamedTuple, Protocol, cast

import numpy as np

from atfmgen.engine.evaluate import vector
from atfmgen.engine.evaluate.evaluator import locate
from atfmgen.engine.evaluate.frame import Frame
from atfmgen.engine.evaluate.operations.rules import EVALUATOR
from atfmgen.engine.evaluate.piecewise import check_pieces, pieces_closure, piecewise_value
from atfmgen.engine.evaluate.scalar import evaluate
from atfmgen.engine.faults import EvaluationError, Unsupported
from atfmgen.engine.language.nodes import Dummy, Indexing, Node
from atfmgen.engine.store.matrix import Matrix, MatrixVariable, Part
from atfmgen.engine.store.symbols import Column, Rows
from atfmgen.engine.store.table import Table
from atfmgen.engine.syntax.tree import Tree

Scale = Column | float
_BATCHED_ROWS = 400
_BATCH_TERMS = 1 << 21
_SHARED_USES = 8
_AT_BREAKPOINT = 1e-9
_NONLINEAR = {
    "*": "a product of variables",
    "/": "division by a variable",
    "^": "a power of a variable",
    "if": "a condition on variables",
    "ref": "a variable in a subscript",
}


class LinearVariable(MatrixVariable, Protocol):
    """What linear forms need of a variable. A defined one is replaced by its definition."""

    name: str
    tree: Tree | None
    dummies: Sequence[Dummy]
    definition: Node | None

    @property
    def is_recursive(self) -> bool: ...

    def members(self) -> Table: ...

    def frame(self) -> Frame: ...

    def frozen_form(self) -> object: ...

    def reached(self, rows: Rows, members: Rows, scale: Scale) -> tuple[Rows, Rows, Column]: ...


class Piecewise(NamedTuple):
    """Piecewise-linear terms: the k-th adds scale[k] * f_k(operand's row k) to the row rows[k]."""

    node: Node
    rows: Rows
    scale: Column
    operand: Matrix
    shift: Column  # the operand's constant
    zero: Column
    shapes: list[tuple[list[float], list[float]]]

    def current_values(self) -> Column:
        points = zip(self.shapes, (self.operand.activity() + self.shift).tolist(), self.zero.tolist(), strict=True)
        values: Column = np.array([piecewise_value(*shape, x, zero) for shape, x, zero in points])
        return self.scale * values

    def current_slopes(self, side: int) -> Column:
        """Just to the right of the operand's value for side 1, and just to its left for -1."""
        values = self.operand.activity() + self.shift
        points = zip(self.shapes, (values + side * _AT_BREAKPOINT * (1 + np.abs(values))).tolist(), strict=True)
        slopes: Column = np.array([slopes[bisect_right(breakpoints, x)] for (breakpoints, slopes), x in points])
        return self.scale * slopes


def nonlinear(node: Node, construct: str = "") -> Unsupported:
    name = node.value.name if node.op in ("call", "random") else node.op
    construct = construct or _NONLINEAR.get(node.op, f'"{name}" applied to variables')
    remedy = "This engine takes linear and mixed-integer models: linearise the term, or use AMPL itself."
    return Unsupported(f"{construct} is not linear, and is not supported.", node.place, remedy)


def require_constant(*nodes: Node) -> None:
    for node in nodes:
        if node.has_variables:
            raise nonlinear(node, "a variable in an indexing expression, subscript or condition")


def expand_constant(indexing: Indexing, frame: Frame) -> tuple[Frame, Rows]:
    require_constant(*indexing.nodes)
    return vector.expand(indexing, frame)


class Terms:
    """Linear forms, one for each of `size` rows, as they are gathered."""

    def __init__(self, size: int, kept: LinearVariable | None = None) -> None:
        self.size = size
        self._kept = kept  # a defined variable that is not replaced by its definition
        self._unrolling: set[LinearVariable] = set()
        self.constant = np.zeros(size)
        self.to_come = np.zeros(size)  # the factor on coefficients that variables declare column by column
        self.parts: list[Part] = []
        self.piecewise: list[Piecewise] = []

    def add(self, node: Node, frame: Frame, rows: Rows, scale: Scale) -> None:
        """Add scale * node, evaluated on each row of the frame, to the forms `rows`."""
        if not frame.size:
            return
        if not node.has_variables:
            if node.op != "constant" or node.value != 0:
                self.constant += np.bincount(rows, vector.values(node, frame) * scale, self.size)
        elif node.op == "ref" and node.entity.kind == "var":
            self._add_variable(node, frame, rows, scale)
        elif node.op == "add":
            for sign, arg in zip(node.value, node.args, strict=True):
                self.add(arg, frame, rows, scale if sign > 0 else -scale)
        elif node.op == "*" and not all(arg.has_variables for arg in node.args):
            factor, operand = node.args[::-1] if node.args[0].has_variables else node.args
            weight = factor.value if factor.op == "constant" else vector.values(factor, frame)
            self.add(operand, frame, rows, weight if isinstance(scale, float) and scale == 1 else weight * scale)
        elif node.op == "/" and not node.args[1].has_variables:
            divisor = vector.values(node.args[1], frame)
            if not divisor.all():
                frame.bind(int(np.argmin(divisor != 0)))
                raise EvaluationError("can't divide by 0.", node.place, "Correct the data, or guard this with if.")
            self.add(node.args[0], frame, rows, scale / divisor)
        elif node.op == "sum":
            self._add_sum(node, frame, rows, scale)
        elif node.op == "if" and not node.args[0].has_variables:
            for holds, chosen, part in frame.split(vector.values(node.args[0], frame)):
                self.add(node.args[1 if holds else 2], part, rows[chosen], _at(scale, chosen))
        elif node.op == "placeholder":
            sign = -1.0 if node.value == "net_out" else 1.0
            self.to_come += np.bincount(rows, np.full(frame.size, sign) * scale, self.size)
        elif node.op == "piecewise":
            self._add_piecewise(node, frame, rows, scale)
        else:
            raise nonlinear(node)

    def _add_sum(self, node: Node, frame: Frame, rows: Rows, scale: Scale) -> None:
        """Many rows go in batches, sized by the last one's terms, so that vanishing terms never all exist at once."""
        count = frame.size if frame.size < _BATCHED_ROWS else frame.size // 16 + 1
        start = 0
        while start < frame.size:
            batch = slice(start, start + count)
            start = batch.stop
            outer = frame if batch == slice(0, frame.size) else frame.select(batch)
            inner, origin = expand_constant(node.indexing, outer)
            self.add(node.args[0], inner, rows[batch][origin], _at(_at(scale, batch), origin))
            count = max(1, count * _BATCH_TERMS // max(inner.size, 1))

    def _add_variable(self, node: Node, frame: Frame, rows: Rows, scale: Scale) -> None:
        require_constant(*node.args)
        variable = cast(LinearVariable, node.entity)
        key = vector.columns(node.args, frame)
        members = variable.members().find(key, frame.size)
        if members.min() < 0:
            frame.bind(int(members.argmin()))
            evaluate(node)
        if variable.definition is None or variable is self._kept:
            self.parts.append(Part(variable, rows, members, scale))
        elif not variable.is_recursive:
            variable.frozen_form()  # its values must agree with these rows
            if not self._add_shared_definition(variable, members, rows, scale):
                self.add(variable.definition, Frame.of(variable.dummies, key, frame.size), rows, scale)
        elif variable not in self._unrolling:
            # Every member that the recursion reaches is added once, with its total weight.
            rows, members, weights = variable.reached(rows, members, scale)
            self._unrolling.add(variable)
            self.add(variable.definition, variable.frame().select(members), rows, weights)
            self._unrolling.remove(variable)

    def _add_shared_definition(self, variable: LinearVariable, members: Rows, rows: Rows, scale: Scale) -> bool:
        """Expand once each member that many rows use, such as a mean over scenarios. False if that does not apply."""
        if len(members) < _SHARED_USES or self._unrolling:
            return False
        distinct, which = np.unique(members, return_inverse=True)
        if len(members) < _SHARED_USES * len(distinct):
            return False
        form = Terms(len(distinct), self._kept)
        form.add(cast(Node, variable.definition), variable.frame().select(distinct), np.arange(form.size), 1.0)
        if form.piecewise:
            return False
        self.constant += np.bincount(rows, form.constant[which] * scale, self.size)
        copies = Matrix.of(form.parts, form.size).take(which)
        uses = copies.entry_rows()
        for slot, inner in enumerate(copies.variables):
            entries = np.flatnonzero(copies.slot == slot)
            weights = copies.coefficient[entries] * _at(scale, uses[entries])
            self.parts.append(Part(inner, rows[uses[entries]], copies.member[entries].astype(np.intp), weights))
        return True

    def _add_piecewise(self, node: Node, frame: Frame, rows: Rows, scale: Scale) -> None:
        require_constant(*node.args[1:])
        operand = Terms(frame.size, self._kept)
        operand.add(node.args[0], frame, np.arange(frame.size), 1.0)
        if operand.piecewise:
            raise nonlinear(node, "a piecewise-linear term of a piecewise-linear term")
        pieces = pieces_closure(EVALUATOR, node)
        shapes = []
        try:
            for _ in frame.each_row():
                shapes.append(pieces())
                check_pieces(*shapes[-1])
        except EvaluationError as error:
            locate(error, node)
            raise
        zero = vector.values(node.args[1], frame)
        matrix = Matrix.of(operand.parts, frame.size)
        weights = np.ones(frame.size) * scale
        self.piecewise.append(Piecewise(node, rows, weights, matrix, operand.constant, zero, shapes))


def _at(scale: Scale, rows: Rows | slice) -> Scale:
    return scale if isinstance(scale, float) else scale[rows]
