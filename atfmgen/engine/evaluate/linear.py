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
from atfmgen.engine.evaluate.summands import summands
from atfmgen.engine.faults import EvaluationError, Unsupported
from atfmgen.engine.language.nodes import Dummy, Indexing, Node, Referent
from atfmgen.engine.language.shapes import Shape, shape_of
from atfmgen.engine.store.matrix import Matrix, MatrixVariable, Part
from atfmgen.engine.store.symbols import Column, Rows
from atfmgen.engine.store.table import Table
from atfmgen.engine.syntax.tree import Tree

Scale = Column | float
_MERGED_TERMS = 1 << 20
_FUTILE_MERGE = 16  # after one that saved little, the terms may grow by this factor before the next
_SHARED_USES = 8
_AT_BREAKPOINT = 1e-9


class LinearVariable(MatrixVariable, Protocol):
    """What linear forms need of a variable. A defined one is replaced by its definition."""

    name: str
    tree: Tree | None
    dummies: Sequence[Dummy]
    definition: Node | None

    @property
    def is_recursive(self) -> bool: ...

    def shape(self) -> Shape: ...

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


class NonlinearTerm(NamedTuple):
    """Row k of the frame adds scale[k] times the product of the factors to the row rows[k]."""

    factors: Sequence[Node]
    frame: Frame
    rows: Rows
    scale: Scale


def require_constant(*nodes: Node) -> None:
    for node in nodes:
        if node.has_variables:
            message = "a variable in an indexing expression, a subscript, a breakpoint or a slope is not supported."
            remedy = 'Test it in the body, with "if" or "==>"; or write .val for its current value.'
            raise Unsupported(message, node.place, remedy)


def expand_constant(indexing: Indexing, frame: Frame) -> tuple[Frame, Rows]:
    require_constant(*indexing.nodes)
    return vector.expand(indexing, frame)


def members_of(reference: Node, frame: Frame) -> tuple[LinearVariable, Rows]:
    """The variable that a reference names, and its member on each row."""
    require_constant(*reference.args)
    variable = cast(LinearVariable, reference.entity)
    table = variable.members()
    if reference.args and all(arg.op == "dummy" for arg in reference.args):
        known = frame.positions_in(table, [arg.value for arg in reference.args])
        if known is not None:
            return variable, known
    members = table.find(vector.columns(reference.args, frame), frame.size)
    if members.min() < 0:
        frame.bind(int(members.argmin()))
        evaluate(reference)
    return variable, members


def shape_of_variable(entity: Referent) -> Shape:
    return cast(LinearVariable, entity).shape() if entity.kind == "var" else Shape.NONLINEAR


def piecewise_shapes(node: Node, frame: Frame) -> list[tuple[list[float], list[float]]]:
    """The breakpoints and slopes on each row."""
    require_constant(*node.args[1:])
    pieces = pieces_closure(EVALUATOR, node)
    shapes = []
    try:
        for _ in frame.each_row():
            shapes.append(pieces())
            check_pieces(*shapes[-1])
    except EvaluationError as error:
        locate(error, node)
        raise
    return shapes


class Terms:
    """Linear forms, one for each of `size` rows, as they are gathered. Other terms are set aside for a graph."""

    def __init__(self, size: int, kept: LinearVariable | None = None, inline: bool = True) -> None:
        self.size = size
        self._inline = inline  # else defined variables stay as they are, and piecewise-linear terms are set aside
        self._kept = kept  # a defined variable that is not replaced by its definition
        self._unrolling: set[LinearVariable] = set()
        self._merge_from = _MERGED_TERMS
        self.constant = np.zeros(size)
        self.to_come = np.zeros(size)  # the factor on coefficients that variables declare column by column
        self.parts: list[Part] = []
        self.piecewise: list[Piecewise] = []
        self.nonlinear: list[NonlinearTerm] = []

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
            self.add(node.args[0], frame, rows, scale / _divisor(node, frame))
        elif node.op == "sum":
            self._add_sum(node, frame, rows, scale)
        elif node.op == "if" and not node.args[0].has_variables:
            for holds, chosen, part in frame.split(vector.values(node.args[0], frame)):
                self.add(node.args[1 if holds else 2], part, rows[chosen], _at(scale, chosen))
        elif node.op == "placeholder":
            sign = -1.0 if node.value == "net_out" else 1.0
            self.to_come += np.bincount(rows, np.full(frame.size, sign) * scale, self.size)
        elif node.op == "piecewise" and self._inline and shape_of(node, shape_of_variable) == Shape.PIECEWISE:
            self._add_piecewise(node, frame, rows, scale)
        else:
            self._set_aside(node, frame, rows, scale)

    def _set_aside(self, node: Node, frame: Frame, rows: Rows, scale: Scale) -> None:
        """Constant factors go into the scale, and a term that they cancel is never built."""
        factors = []
        waiting = [node]
        while waiting:
            factor = waiting.pop()
            if not factor.has_variables:
                scale = scale * vector.values(factor, frame)
            elif factor.op == "*":
                waiting += factor.args[::-1]
            elif factor.op == "/" and not factor.args[1].has_variables:
                scale = scale / _divisor(factor, frame)
                waiting.append(factor.args[0])
            elif factor.op == "add" and len(factor.args) == 1:
                scale = scale * factor.value[0]
                waiting.append(factor.args[0])
            else:
                factors.append(factor)
        if not np.all(scale):
            kept = np.flatnonzero(np.broadcast_to(scale, frame.size))
            frame, rows, scale = frame.select(kept), rows[kept], _at(scale, kept)
        if frame.size:
            self.nonlinear.append(NonlinearTerm(factors, frame, rows, scale))

    def _add_sum(self, node: Node, frame: Frame, rows: Rows, scale: Scale) -> None:
        require_constant(*node.indexing.nodes)
        may_count = self._inline and frame.size >= _SHARED_USES and shape_of(node, shape_of_variable) == Shape.LINEAR
        for number, (inner, origin, times) in enumerate(summands(node, frame, may_count)):
            if number:
                self._merge_if_many()
            weights = _at(scale, origin)
            self.add(node.args[0], inner, rows[origin], weights if times is None else weights * times)

    def _merge_if_many(self) -> None:
        """Add up repeated terms and drop zeros on the way, so that a long sum takes no more room than its result."""
        held = sum(len(part.rows) for part in self.parts)
        if held > self._merge_from:
            matrix = Matrix.of(self.parts, self.size)
            self.parts = matrix.parts()
            left = len(matrix.coefficient)
            patience = 2 if 2 * left <= held else _FUTILE_MERGE
            self._merge_from = max(_MERGED_TERMS, patience * left)

    def _add_variable(self, node: Node, frame: Frame, rows: Rows, scale: Scale) -> None:
        variable, members = members_of(node, frame)
        if variable.definition is None or variable is self._kept or not self._inline:
            self.parts.append(Part(variable, rows, members, scale))
        elif variable.shape() == Shape.NONLINEAR:
            self._set_aside(node, frame, rows, scale)
        elif not variable.is_recursive:
            variable.frozen_form()  # its values must agree with these rows
            if not self._add_shared_definition(variable, members, rows, scale):
                key = variable.members().take(members).columns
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
        for inner, uses, its_members, coefficients in Matrix.of(form.parts, form.size).take(which).parts():
            self.parts.append(Part(inner, rows[uses], its_members, coefficients * _at(scale, uses)))
        return True

    def _add_piecewise(self, node: Node, frame: Frame, rows: Rows, scale: Scale) -> None:
        shapes = piecewise_shapes(node, frame)
        operand = Terms(frame.size, self._kept)
        operand.add(node.args[0], frame, np.arange(frame.size), 1.0)
        zero = vector.values(node.args[1], frame)
        matrix = Matrix.of(operand.parts, frame.size)
        weights = np.ones(frame.size) * scale
        self.piecewise.append(Piecewise(node, rows, weights, matrix, operand.constant, zero, shapes))


def _divisor(quotient: Node, frame: Frame) -> Column:
    divisor = vector.values(quotient.args[1], frame)
    if not divisor.all():
        frame.bind(int(np.argmin(divisor != 0)))
        raise EvaluationError("can't divide by 0.", quotient.place, "Correct the data, or guard this with if.")
    return divisor


def _at(scale: Scale, rows: Rows | slice) -> Scale:
    return scale if isinstance(scale, float) else scale[rows]
