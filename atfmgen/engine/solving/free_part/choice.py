"""Which part of a problem a solver gets: the smallest, unless it has a larger one loaded whose basis will serve."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from atfmgen.engine.solvers import backend
from atfmgen.engine.solvers.backend import Answer
from atfmgen.engine.solvers.interface import Basis, Flags, SolverProblem
from atfmgen.engine.solvers.search import Search
from atfmgen.engine.solvers.settings import Settings
from atfmgen.engine.solving.free_part.cut import Broken, Doubtful, WholeMatrix, first_cut
from atfmgen.engine.solving.free_part.part import FreePart
from atfmgen.engine.solving.free_part.shrinking import Shrinking

_FEASIBILITY = 1e-7  # the strictest of the solvers' defaults
_MIP_FEASIBILITY = 1e-6
_WORTH_RELOADING = 4  # times fewer columns
_FAMILIAR = 0.75  # the share of a part's columns that the last basis must have been made for

Statuses = Callable[[], Basis | None]  # as the last solve left them in the model


class _Loaded(NamedTuple):
    """A slot's last linear program."""

    fixed: Flags
    part: FreePart | None  # None for the whole problem


class Cutter:
    def __init__(self) -> None:
        self._matrix: WholeMatrix | None = None
        self._loaded: dict[str | None, _Loaded] = {}

    def optimum(
        self, fixed: Flags, statuses: Statuses, search: Search, whole: SolverProblem, slot: str | None
    ) -> Answer:
        """As `search.optimum` gives it. `fixed` are the columns that the script has fixed."""
        part = None
        problem = whole
        try:
            if whole.integer.any():
                return self._integer_optimum(search, whole)
            part, problem = self._linear_part(fixed, statuses, search.settings, whole, slot)
        except Doubtful:
            pass
        except Broken:
            if search.settings.cutoff is None:  # which has its own word for this
                return Answer(backend.INFEASIBLE, nodes=0 if whole.integer.any() else None)
        if slot and not whole.integer.any():
            self._loaded[slot] = _Loaded(fixed, part)
        answer = search.optimum(problem, search.settings, slot)
        return part.restored(answer) if part else answer

    def note_whole(self, fixed: Flags, slot: str) -> None:
        """Of a linear program that had too little fixed to come here."""
        self._loaded[slot] = _Loaded(fixed, None)

    def _integer_optimum(self, search: Search, whole: SolverProblem) -> Answer:
        settings = search.settings
        part = self._smallest(whole, settings, _MIP_FEASIBILITY)
        has_cutoff = settings.lower_cutoff is not None or settings.upper_cutoff is not None
        if has_cutoff and not part.problem.integer.any():  # these hold only for integer programs
            raise Doubtful
        return part.restored(search.optimum(part.problem, settings))  # without the slot, which holds another part

    def _linear_part(
        self, fixed: Flags, statuses: Statuses, settings: Settings, whole: SolverProblem, slot: str | None
    ) -> tuple[FreePart | None, SolverProblem]:
        """The part if there is one, and the problem for the solver."""
        last = self._loaded.get(slot)
        is_repeated = last is not None and np.array_equal(last.fixed, fixed)  # as in a decomposition
        if last and last.part is None and is_repeated:
            return None, whole
        part = self._smallest(whole, settings, _FEASIBILITY)
        widest = _WORTH_RELOADING * len(part.columns)
        is_large = len(whole.cost) <= widest
        is_warm = last is not None
        if last and last.part:
            narrowed = last.part.narrowed(whole) if len(last.part.columns) <= widest else None
            if narrowed:
                part = narrowed
                is_warm = False  # the solver has its own basis, or has been given the statuses
            elif is_repeated and is_large:
                return None, whole._replace(basis=whole.basis or statuses())
            elif not is_large:  # a strange basis would only cost it the solver's presolve
                is_warm = bool(np.isin(part.columns, last.part.columns).sum() >= _FAMILIAR * len(part.columns))
        elif last and is_large and len(last.fixed) == len(fixed) and fixed[last.fixed].all():  # a dive
            return None, whole
        basis = whole.basis
        if basis is None and is_warm:
            basis = statuses()
        if basis is not None:
            part = part.starting_from(basis)
        return part, part.problem

    def _smallest(self, whole: SolverProblem, settings: Settings, usual_tolerance: float) -> FreePart:
        tolerance = usual_tolerance if settings.feasibility_tolerance is None else settings.feasibility_tolerance
        if self._matrix is None or not self._matrix.is_of(whole):
            self._matrix = WholeMatrix(whole)
        return FreePart.of(Shrinking(first_cut(whole, self._matrix, tolerance), tolerance))
