"""The current problem as AMPL would hand it to a solver. Nothing here is worked out before a script asks."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from atfmgen.engine.entities.base import Entity
from atfmgen.engine.entities.changes import ANYTHING, ASSIGNED, STATE, Cached, Signal, signals_of
from atfmgen.engine.entities.model import Model
from atfmgen.engine.entities.rows import Constraint, Objective
from atfmgen.engine.entities.suffixed import Suffixed
from atfmgen.engine.entities.variables import Variable
from atfmgen.engine.entities.view import DROPPED, FIXED, IN, SUBSTITUTED, Depth
from atfmgen.engine.faults import EvaluationError
from atfmgen.engine.language.nodes import NUMBER, Dummy, bind_dummies
from atfmgen.engine.language.shapes import is_linear_operation
from atfmgen.engine.options import number_option
from atfmgen.engine.store.symbols import Column, Rows
from atfmgen.errors import InputError

if TYPE_CHECKING:  # a script that never asks for them starts faster without
    from atfmgen.engine.generation.aims import ObjectiveRow
    from atfmgen.engine.generation.assembly import GeneratedProblem
    from atfmgen.engine.presolve.presolved import Presolved
    from atfmgen.engine.solvers.interface import SolverProblem
    from atfmgen.engine.solving.free_part.choice import Cutter

_UNASKED_RUNS = 10  # presolves for the sake of reading a variable that has no value yet
_UNASKED_NONZEROS = 100_000  # to be spent on seeing whether presolve would have settled a solve
_LEAST_CHARGE = 10_000
_KEPT_MATRICES = 4


class _Structure:
    """What follows from the declarations alone, which a loop of solves need not go through again."""

    def __init__(self, model: Model, declarations: Sequence[object]) -> None:
        self.declarations = declarations
        self.signals: set[Signal] = set()
        self.is_linear = True  # so that slopes do not depend on the variables' values
        for entity in model.all(Suffixed):
            self.signals |= entity.signals() | signals_of(entity.all_nodes(), entity)
            for node in (node for root in entity.all_nodes() for node in root.walk()):
                if node.has_variables and node.type == NUMBER and node.op != "ref":
                    self.is_linear &= is_linear_operation(node)
        self.dummies: list[Dummy] = []
        for other in model.entities.values():
            if not isinstance(other, Constraint):
                self.dummies += other.dummies
                self.dummies += [dummy for node in other.all_nodes() for dummy in node.local_dummies()]


class SolverView:
    """The model's `ProblemView`, and what presolve remembers from one solve to the next."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self.generating = Depth()
        self.maximized = False
        self.objective: ObjectiveRow | None = None  # that a solver option chose for the last solve
        self.refused: SolverProblem | None = None  # the last that presolve found infeasible
        self.log_declined = False  # whether the script has been told that presolve writes no log
        self.written: dict[str, int] = {}  # the fingerprint of each .nl file, by its stub
        self._generated: dict[Entity, GeneratedProblem] = {}  # the last, for each declaration of a problem
        self._last: Presolved | None = None
        self._known_structure: _Structure | None = None
        self._presolved = Cached(self._presolve, self._presolve_signals)
        self._prices: Cached[dict[Variable, Column]] = Cached(dict, self._price_signals)
        self._runs_left = _UNASKED_RUNS
        self._nonzeros_left = _UNASKED_NONZEROS

    @cached_property
    def cutter(self) -> Cutter:
        from atfmgen.engine.solving.free_part.choice import Cutter

        return Cutter()

    def generated(self, all_objectives: bool) -> GeneratedProblem:
        """The current problem, with the matrix that it had last time if its rows are the same."""
        from atfmgen.engine.generation.assembly import as_declared

        name = self._model.problem.declared_by
        generated = as_declared(self._model, all_objectives, self._generated.pop(name, None))
        self._generated[name] = generated
        if len(self._generated) > _KEPT_MATRICES:
            del self._generated[next(iter(self._generated))]
        return generated

    def presolved(self) -> Presolved:
        if self.generating.depth:
            message = "a declaration of the problem cannot use this result of the problem's presolve."
            raise EvaluationError(message, remedy='Copy it to a parameter with "let" first.')
        return self._presolved.get()

    def presolved_suffix(self, entity: Entity, name: str) -> Column:
        assert isinstance(entity, Suffixed)
        return self.presolved().suffix(entity, name)

    def substitutes(self) -> bool:
        return bool(number_option(self._model.options, "substout"))

    def statuses(self, entity: Entity, rows: Rows) -> Column:
        if isinstance(entity, Variable) and entity.definition:
            return np.full(len(rows), SUBSTITUTED)
        included = self._model.problem.includes(entity, rows)
        if isinstance(entity, Objective) or self.generating.depth or not included.any():
            return np.where(included, IN, FIXED if isinstance(entity, Variable) else DROPPED)
        return self.presolved_suffix(entity, "astatus")[rows]

    def numbers(self, entity: Entity, rows: Rows) -> Column:
        assert isinstance(entity, Suffixed)
        return self._model.numbers(entity, rows)

    def prices(self, variable: Entity) -> Column:
        from atfmgen.engine.generation.prices import prices

        assert isinstance(variable, Variable)
        if variable not in self._prices.get():
            with self._keeping_dummies():
                found = prices(self._model, variable, self.objective)
            self._prices.get()[variable] = found
        return self._prices.get()[variable]

    def deduced_values(self, variable: Entity) -> Column | None:
        if self.generating.depth or not number_option(self._model.options, "presolve"):
            return None
        if not self._presolved.fresh:
            if not (self._runs_left and self._model.all(Constraint)):
                return None
            self._runs_left -= 1
            try:
                self.presolved()
            except InputError:
                return None  # the problem is not complete yet, and the script did not ask for it
        return self.presolved_suffix(variable, "val")

    def affords(self, nonzeros: int) -> bool:
        """Whether to presolve a problem that the solver has solved. A loop of solves soon stops doing so."""
        charge = max(nonzeros, _LEAST_CHARGE)
        if charge > self._nonzeros_left:
            return False
        self._nonzeros_left -= charge
        return True

    def paid_off(self) -> None:
        self._nonzeros_left = _UNASKED_NONZEROS

    def _presolve(self) -> Presolved:
        from atfmgen.engine.presolve.presolved import Presolved

        with self._keeping_dummies(), self.generating:
            self._last = Presolved(self._model, self.generated(all_objectives=True), self._last)
        return self._last

    def _structure(self) -> _Structure:
        declarations = [(entity, entity.all_nodes()) for entity in self._model.entities.values()]
        if self._known_structure is None or self._known_structure.declarations != declarations:
            self._known_structure = _Structure(self._model, declarations)
        return self._known_structure

    def _presolve_signals(self) -> set[Signal]:
        signals = {STATE, ASSIGNED["relax"], *self._structure().signals, *self._selection_signals()}
        if any(self._model.problem.active(variable) is not True for variable in self._model.all(Variable)):
            signals.add(ASSIGNED["val"])
        return signals

    def _price_signals(self) -> set[Signal]:
        structure = self._structure()
        signals = {STATE, ASSIGNED["dual"], *structure.signals, *self._selection_signals()}
        if not structure.is_linear:
            signals.add(ASSIGNED["val"])
        return signals

    def _selection_signals(self) -> set[Signal]:
        """A named problem that lists single members may choose them by any data."""
        items = [item for listed in self._model.problem.declared_by.items.values() for item in listed]
        return {ANYTHING} if any(item.indexing or item.target.args for item in items) else set()

    @contextmanager
    def _keeping_dummies(self) -> Iterator[None]:
        """The definition of a set or parameter may be asking, and building the rows may evaluate it again."""
        dummies = self._structure().dummies
        values = [dummy.value for dummy in dummies]
        try:
            yield
        finally:
            bind_dummies(dummies, values)
