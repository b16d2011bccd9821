"""Constraints and objectives: each declaration becomes one block of matrix rows."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from atfmgen.engine.entities.base import Declaration, Owner
from atfmgen.engine.entities.blocks import Block, Gathered
from atfmgen.engine.entities.changes import Cached, Signal, signals_of
from atfmgen.engine.entities.left_side import LeftSide
from atfmgen.engine.entities.relations import add_relation, has_data_on_right, is_algebraic, limits_of
from atfmgen.engine.entities.sides import one_sided, slack
from atfmgen.engine.entities.suffixed import COMMON_SUFFIXES, Suffixed, numeric_suffixes
from atfmgen.engine.entities.variables import Variable
from atfmgen.engine.entities.view import ProblemView
from atfmgen.engine.evaluate import vector
from atfmgen.engine.evaluate.frame import Frame
from atfmgen.engine.evaluate.linear import Terms, expand_constant
from atfmgen.engine.faults import EvaluationError
from atfmgen.engine.language.nodes import SYMBOL, Indexing, Node, nodes_of, present
from atfmgen.engine.store.matrix import Matrix, Part
from atfmgen.engine.store.symbols import Column, Rows, subscripted
from atfmgen.engine.store.table import Table

if TYPE_CHECKING:  # a linear model starts faster without
    from atfmgen.engine.graph.expressions import Expressions

RESULT_SUFFIXES = {"result": SYMBOL, "message": SYMBOL} | numeric_suffixes("result_num exitcode")


class Contribution(NamedTuple):
    """A phrase of a variable's declaration that puts it in a row: coeff, obj, cover, from or to."""

    variable: Variable
    indexing: Indexing | None
    subscripts: Sequence[Node]
    coefficient: Node
    sign: float

    def nodes(self) -> list[Node]:
        return [*self.subscripts, self.coefficient, *nodes_of(self.indexing)]


class RowEntity(Suffixed):
    def __init__(self, name: str, owner: Owner, view: ProblemView) -> None:
        super().__init__(name, owner, view)
        self.body: Node | None = None
        self.contributions: list[Contribution] = []
        self.block = Cached(self._build, self._block_signals)

    def declare(self, declaration: Declaration) -> None:
        super().declare(declaration)
        self.block.drop()

    @property
    def is_logical(self) -> bool:
        return False

    def all_nodes(self) -> list[Node]:
        return [*super().all_nodes(), *present(self.body)]

    def signals(self) -> frozenset[Signal]:
        return frozenset({self.signal, *self._block_signals()})

    def _block_signals(self) -> set[Signal]:
        signals = signals_of(self.all_nodes(), self)
        for contribution in self.contributions:
            signals |= contribution.variable.signals() | signals_of(contribution.nodes())
        return signals

    def _build(self, kept: Variable | None = None) -> Block:
        frame = self.frame()
        terms = Terms(frame.size, kept)
        with self.computing(), self.view.generating:
            lower, upper, expressions, bounded = self._gather(terms, frame)
            if expressions is None:
                expressions = nonlinear_part(terms)
            for contribution in self.contributions:
                self._contribute(contribution, terms)
            matrix = Matrix.of(terms.parts, frame.size)
            bad = np.isnan(lower) | np.isnan(upper) | np.isnan(terms.constant)
            if not np.isfinite(matrix.coefficient).all():
                bad[matrix.entry_rows()[~np.isfinite(matrix.coefficient)]] = True
            if bad.any():
                frame.bind(int(bad.argmax()))
                message = "a coefficient is infinite, or a coefficient or bound is not a number."
                raise EvaluationError(message, remedy="Check the data for Infinity.")
        return Block(matrix, terms.constant, lower, upper, terms.piecewise, expressions, bounded)

    def block_keeping(self, defined: Variable) -> Block:
        """The rows with one defined variable left as it stands."""
        return self._build(defined)

    def _gather(self, terms: Terms, frame: Frame) -> Gathered:
        raise NotImplementedError

    def _contribute(self, contribution: Contribution, terms: Terms) -> None:
        variable = contribution.variable
        frame = variable.frame()
        with variable.computing():
            members = np.arange(frame.size)
            if contribution.indexing:
                frame, members = expand_constant(contribution.indexing, frame)
            key = vector.columns(tuple(contribution.subscripts), frame)
            rows = self.members().find(key, frame.size)
            if (rows < 0).any():
                frame.bind(int(rows.argmin()))
                error = self.invalid_subscript(Table(key, frame.size).row(int(rows.argmin())))
                error.place = contribution.coefficient.place
                raise error
            scale = vector.values(contribution.coefficient, frame) * contribution.sign * terms.to_come[rows]
        terms.parts.append(Part(variable, rows, members, scale))

    def activity(self, rows: Rows) -> Column:
        """The rows' values without their constants."""
        block = self.block.get()
        total = block.matrix.take(rows).activity()
        for pieces in block.piecewise:
            total += np.bincount(pieces.rows, pieces.current_values(), block.matrix.size)[rows]
        if block.expressions is not None and not self.is_logical:
            total += self._nonlinear_values(block.expressions, rows)
        return total

    def _nonlinear_values(self, expressions: Expressions, rows: Rows) -> Column:
        assert self.body is not None
        values = expressions.take(rows).current_values()
        if np.isnan(values).any():
            failing = rows[np.isnan(values)][:1]
            for operand in self.body.args if self.body.op == "complements" else [self.body]:
                self.evaluated(operand, failing)  # which says what has no value
            name = subscripted(self.name, self.members().row(int(failing[0])))
            raise EvaluationError(f"{name} has no value at the current point.", remedy="Give its variables values.")
        return values


def nonlinear_part(terms: Terms) -> Expressions | None:
    if not terms.nonlinear:
        return None
    from atfmgen.engine.evaluate.nonlinear import Translator

    translator = Translator()
    return translator.finished(translator.total(terms, None, linear=False))


class Constraint(RowEntity):
    kind = "subject to"
    noun = "constraint"
    main = "dual"
    built_in = COMMON_SUFFIXES | numeric_suffixes(
        "body dual dinit dinit0 lb lbs lbs1 lbs2 ub ubs ubs1 ubs2 lno ctype ldual udual slack lslack uslack defvar val"
    )
    assignable = ("dual", "sstatus")

    def __init__(self, name: str, owner: Owner, view: ProblemView) -> None:
        super().__init__(name, owner, view)
        self._left = LeftSide(self)

    def declare(self, declaration: Declaration) -> None:
        super().declare(declaration)
        self._left.forget()

    def _build(self, kept: Variable | None = None) -> Block:
        assert self.body is not None
        if not (kept or self.contributions) and has_data_on_right(self.body):
            with self.computing(), self.view.generating:
                linear = self._left.less_right(self.body)
            if linear:
                return Block(*linear, *limits_of(self.body, linear.constant))
        return super()._build(kept)

    @property
    def is_logical(self) -> bool:
        body = self.body
        return body is not None and not is_algebraic(body) and (body.has_variables or body.op == "==>")

    def _gather(self, terms: Terms, frame: Frame) -> Gathered:
        assert self.body is not None
        if not self.is_logical:
            return Gathered(*add_relation(self.body, frame, terms))
        from atfmgen.engine.evaluate.nonlinear import Translator

        translator = Translator()
        conditions = translator.finished(translator.condition(self.body, frame))
        return Gathered(np.full(frame.size, -np.inf), np.full(frame.size, np.inf), conditions)

    def computed(self, suffix: str, rows: Rows) -> Column:
        view = self.view
        if suffix == "body":
            return self.activity(rows)
        if suffix == "val":
            assert self.body is not None
            return self.evaluated(self.body, rows).astype(np.float64)
        if suffix[:3] in ("lbs", "ubs") and not view.generating.depth:
            return view.presolved_suffix(self, suffix[:3])[rows]
        if suffix == "defvar" and view.substitutes():
            return view.presolved_suffix(self, suffix)[rows]
        if suffix == "ctype":
            return np.full(len(rows), float(self.is_logical))
        if suffix.startswith("lb"):
            return self.block.get().lower[rows]
        if suffix.startswith("ub"):
            return self.block.get().upper[rows]
        if suffix in ("slack", "lslack", "uslack"):
            return slack(suffix, self.activity(rows), self.at("lb", rows), self.at("ub", rows))
        if suffix in ("ldual", "udual"):
            bounds = self.at("lb", rows), self.at("ub", rows)
            return one_sided(suffix == "ldual", self.at("dual", rows), self.activity(rows), bounds, self.view.maximized)
        if suffix == "dinit0":
            starts = self.start_values("dual")
            return np.zeros(len(rows)) if starts is None else starts[rows]
        if suffix == "dinit":
            return self.at("dual", rows)
        return super().computed(suffix, rows)


class Objective(RowEntity):
    kind = noun = "objective"
    built_in = COMMON_SUFFIXES | RESULT_SUFFIXES | {"sense": SYMBOL} | numeric_suffixes("val sense_num")
    maximize = False

    def _gather(self, terms: Terms, frame: Frame) -> Gathered:
        assert self.body is not None
        terms.add(self.body, frame, np.arange(frame.size), 1.0)
        if not terms.to_come.any():
            terms.to_come[:] = 1.0
        return Gathered(np.full(frame.size, -np.inf), np.full(frame.size, np.inf))

    def computed(self, suffix: str, rows: Rows) -> Column:
        if suffix in ("sense", "sense_num"):
            return self.owner.suffixes.shown(suffix, np.full(len(rows), 1.0 if self.maximize else -1.0))
        if suffix == "result":
            return self.owner.suffixes.words("solve_result", self.given("result_num", rows))
        if suffix != "val":
            return super().computed(suffix, rows)
        assert self.body is not None
        if self.block.fresh or self.contributions or any(node.op == "placeholder" for node in self.body.walk()):
            return self.activity(rows) + self.block.get().constant[rows]
        return self.evaluated(self.body, rows)
