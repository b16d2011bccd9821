"""Variables."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, cast

import numpy as np

from atfmgen.engine.entities.base import Declaration, Owner
from atfmgen.engine.entities.changes import Cached, reads_values, signals_of
from atfmgen.engine.entities.recursion import RecursiveValues
from atfmgen.engine.entities.sides import one_sided, slack
from atfmgen.engine.entities.suffixed import COMMON_SUFFIXES, Suffixed, numeric_suffixes
from atfmgen.engine.entities.view import ProblemView
from atfmgen.engine.evaluate import vector
from atfmgen.engine.evaluate.frame import Frame
from atfmgen.engine.evaluate.linear import Scale, Terms, shape_of_variable
from atfmgen.engine.evaluate.recurrence import Recurrence
from atfmgen.engine.evaluate.scalar import evaluate
from atfmgen.engine.faults import EvaluationError
from atfmgen.engine.language.nodes import Node, present
from atfmgen.engine.language.shapes import Shape, shape_of
from atfmgen.engine.store.matrix import Matrix
from atfmgen.engine.store.symbols import Column, Key, Rows, repeated
from atfmgen.engine.syntax.tree import Tree
from atfmgen.errors import InputError

if TYPE_CHECKING:  # a linear model starts faster without
    from atfmgen.engine.graph.expressions import Expressions

_BULK = 100  # members


class LinearForm(NamedTuple):
    """A defined variable's members, one to a row."""

    matrix: Matrix
    constant: Column


class Variable(Suffixed):
    kind = "var"
    noun = "variable"
    built_in = COMMON_SUFFIXES | numeric_suffixes(
        "val init init0 lb lb0 lb1 lb2 ub ub0 ub1 ub2 rc lrc urc slack lslack uslack relax dual defeqn domain int"
    )
    assignable = ("val", "relax", "sstatus")

    def __init__(self, name: str, owner: Owner, view: ProblemView, serial: int) -> None:
        super().__init__(name, owner, view)
        self.serial = serial  # its place among the declarations
        self.bounds = Cached(self._compute_bounds, lambda: signals_of(self.all_nodes(), self))
        self._form = Cached(self._linear_form, self.signals)
        self.expressions = Cached(self._expressions, self.signals)  # of a defined variable
        self._shape = Cached(self._find_shape, self.signals)
        self._recurrence = Cached(self._find_recurrence, self.signals)
        self._recursion = RecursiveValues(self)
        self.solved = False  # whether a solve has settled its values
        self._bulk_reads = 0
        self.integer = self.binary = False
        self.lower: list[Node] = []
        self.upper: list[Node] = []
        self.definition: Node | None = None
        self.allowed: Node | None = None  # the set after `in`

    def declare(self, declaration: Declaration) -> None:
        super().declare(declaration)
        self.integer = self.binary = False
        self.lower = []
        self.upper = []
        self.definition = None
        self.allowed = None
        self.bounds.drop()
        self._form.drop()
        self.expressions.drop()
        self._shape.drop()
        self._recurrence.drop()
        self._recursion.forget()
        vars(self).pop("is_recursive", None)
        vars(self).pop("_frozen", None)

    @cached_property
    def is_recursive(self) -> bool:
        nodes = self.definition.walk() if self.definition else ()
        return any(node.op == "ref" and node.entity is self for node in nodes)

    @cached_property
    def _frozen(self) -> bool:
        return self.definition is not None and not self.is_recursive and reads_values([self.definition])

    def frozen_form(self) -> LinearForm | None:
        """A definition that reads suffixes keeps the values that they had at its first use."""
        return self._form.get() if self._frozen else None

    def shape(self) -> Shape:
        return Shape.LINEAR if self.definition is None else self._shape.get()

    def _find_shape(self) -> Shape:
        assert self.definition is not None
        shape = shape_of(self.definition, lambda other: Shape.LINEAR if other is self else shape_of_variable(other))
        return Shape.NONLINEAR if self.is_recursive and shape != Shape.LINEAR else shape

    def _expressions(self) -> Expressions:
        from atfmgen.engine.evaluate.nonlinear import Translator

        assert self.definition is not None
        translator = Translator()
        with self.computing(), self.view.generating:
            return translator.finished(translator.defined(self.definition, self.frame()))

    def reached(self, rows: Rows, members: Rows, scale: Scale) -> tuple[Rows, Rows, Column]:
        """Follow terms on a recursive variable down its recursion."""
        return self._recurrence.get().reached(rows, members, scale)

    def _find_recurrence(self) -> Recurrence:
        with self.computing():
            return Recurrence(self)

    def visible_nodes(self) -> list[Node]:
        return [*self.indexing_nodes(), *present(self.definition)]

    def all_nodes(self) -> list[Node]:
        return [*super().all_nodes(), *self.lower, *self.upper, *present(self.allowed)]

    def reference(self, subscripts: Sequence[Node], tree: Tree) -> Node:
        node = super().reference(subscripts, tree)
        node.has_variables = True
        return node

    def require_assignable(self, suffix: str) -> None:
        if self.definition and suffix == "val":
            message = f"{self.name} is a defined variable, so it cannot be given a value or be fixed."
            raise EvaluationError(message, remedy="Change the variables in its definition instead.")
        super().require_assignable(suffix)

    def _compute_bounds(self) -> tuple[Column, Column]:
        """Bounds that all members share take no memory, and need no list of the members."""
        size = self.size()
        if size < _BULK or any(node.free or node.random for node in (*self.lower, *self.upper)):
            return self._bounds_on(self.frame())
        first = self.members().take(np.zeros(1, np.intp))
        lower, upper = self._bounds_on(Frame.of(self.dummies, first.columns, 1))
        return repeated(lower[0], size), repeated(upper[0], size)

    def _bounds_on(self, frame: Frame) -> tuple[Column, Column]:
        lower = np.full(frame.size, 0.0 if self.binary else -np.inf)
        upper = np.full(frame.size, 1.0 if self.binary else np.inf)
        with self.computing(), self.view.generating:
            for nodes, bound, tighter in ((self.lower, lower, np.maximum), (self.upper, upper, np.minimum)):
                for node in nodes:
                    tighter(bound, vector.values(node, frame), out=bound)
                    if np.isnan(bound).any():
                        frame.bind(int(np.isnan(bound).argmax()))
                        raise EvaluationError("this bound is not a number.", node.place, "Check its use of Infinity.")
        return lower, upper

    def _linear_form(self) -> LinearForm | None:
        """Of a defined variable. None if it has none, or if some member, which may never be read, has no value."""
        assert self.definition is not None
        self._bulk_reads = 0
        if self.shape() != Shape.LINEAR:
            return None
        terms = Terms(self.size())
        try:
            terms.add(self.definition, self.frame(), np.arange(terms.size), 1.0)
        except InputError:
            return None
        return LinearForm(Matrix.of(terms.parts, terms.size), terms.constant)

    def _defined_values(self, definition: Node, rows: Rows) -> Column:
        """A loop that reads many members again and again gets them from a matrix, which outlasts the values."""
        if self.is_recursive:
            return np.array(
                [self._recursion.value(definition, key) for key in self.members().take(rows).rows], np.float64
            )
        if form := self.frozen_form():
            return form.matrix.take(rows).activity() + form.constant[rows]
        if self._frozen and self.expressions.fresh:
            frozen = self.expressions.get().take(rows).current_values()
            if not np.isnan(frozen).any():
                return frozen
        if len(rows) >= max(_BULK, self.size() // 50):
            self._bulk_reads += 1
            form = self._form.get() if self._form.fresh or self._bulk_reads > 2 else None
            if form:
                values: Column = (form.matrix.activity() + form.constant)[rows]
                return values
        return self.evaluated(definition, rows)

    def suffix_reader(self, suffix: str) -> Callable[[Key], Any]:
        stored = super().suffix_reader(suffix)

        def read(key: Key) -> Any:
            if self.definition is None or suffix != "val" or self._frozen:
                return stored(key)
            if self.is_recursive:
                return self._recursion.value(self.definition, key)
            self.require_member(key)  # which binds the dummies; arrays would cost far more for one member
            try:
                return evaluate(self.definition)
            except EvaluationError as error:
                self.add_context(error, key)
                raise

        return read if self.definition else stored

    def at(self, suffix: str, rows: Rows) -> Column:
        if suffix != "val":
            return super().at(suffix, rows)
        if self.definition:
            return self._defined_values(self.definition, rows)
        values = self.given("val", rows)
        if not self.solved:
            unset = np.isnan(self.stored("val")[rows]) if self.has("val") else np.ones(len(rows), np.bool_)
            known = self.view.deduced_values(self) if unset.any() else None
            if known is not None:
                return np.where(unset & ~np.isnan(known[rows]), known[rows], values)
        return values

    def computed(self, suffix: str, rows: Rows) -> Column:
        view = self.view
        if suffix == "init":
            return self.at("val", rows)
        if suffix == "init0":
            starts = self.start_values("val")
            return np.zeros(len(rows)) if starts is None else starts[rows]
        if suffix in ("lb", "lb0", "lb1", "lb2", "ub", "ub0", "ub1", "ub2"):
            if suffix.endswith("0") or self.definition or view.generating.depth:
                lower, upper = self.bounds.get()
                return upper[rows] if suffix.startswith("u") else lower[rows]
            return view.presolved_suffix(self, suffix)[rows]
        if suffix in ("slack", "lslack", "uslack"):
            return slack(suffix, self.at("val", rows), self.at("lb", rows), self.at("ub", rows))
        if suffix in ("rc", "dual"):  # a defined variable's equation takes up its whole reduced cost
            priced = (suffix == "dual") == (self.definition is not None)
            return view.prices(self)[rows] if priced else np.zeros(len(rows))
        if suffix in ("lrc", "urc"):
            bounds = self.at("lb", rows), self.at("ub", rows)
            return one_sided(suffix == "lrc", self.at("rc", rows), self.at("val", rows), bounds, self.view.maximized)
        if suffix == "domain":
            return np.full(len(rows), 2.0 if self.allowed else float(self.integer))
        if suffix == "defeqn" and view.substitutes():
            return view.presolved_suffix(self, suffix)[rows]
        return super().computed(suffix, rows)


def variables_of(matrix: Matrix) -> Sequence[Variable]:
    """The layers below know them only as `MatrixVariable`."""
    return cast("Sequence[Variable]", matrix.variables)
