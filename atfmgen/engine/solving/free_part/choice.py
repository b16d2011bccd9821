"""Which part of a problem a solver gets: the smallest, unless it has a larger one loaded whose basis will serve."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from atfmgen.engine.solvers import backend
from atfmgen.engine.solvers.backend import Answer
from atfmgen.engine.solvers.interface import Basis, Flags, SolverProblem
from atfmgen.engine.solvers.search import Search
from atfmgen.engine.solvers.settings import Settings
from atfmgen.engine.solving.free_part.cut import Broken, Doubtful, WholeMatrix, first_cut
from atfmgen.engine.solving.free_part.part import FreePart
from atfmgen.engine.solving.free_part.shrinking import Shrinking

FEWEST_NONZEROS = 2000  # a solver takes a smaller problem in less time than cutting it down would
_LEAST_FIXED = 0.01  # as a share of the columns
_FEASIBILITY, _MIP_FEASIBILITY = 1e-7, 1e-6  # the strictest of the solvers' defaults
_WORTH_RELOADING = 4  # times fewer columns
_FAMILIAR = 0.75  # the share of a part's columns that the last basis must have been made for

Statuses = Callable[[], Basis | None]  # as the last solve left them in the model


def pays(problem: SolverProblem, fixed: Flags, settings: Settings) -> bool:
    """Whether to look for a free part. Sensitivity ranges need the whole problem's reduced costs."""
    if len(problem.column) < FEWEST_NONZEROS or problem.nonlinear is not None or settings.analyses_basis:
        return False
    return int(np.count_nonzero(fixed)) >= _LEAST_FIXED * len(fixed)


class Cutter:
    """Solves problems by way of their free parts, and remembers each slot's last linear program."""

    def __init__(self) -> None:
        self._matrix: WholeMatrix | None = None
        self._loaded: dict[str, FreePart | int] = {}  # a part, or the width of a whole problem

    def note_whole(self, problem: SolverProblem, slot: str | None) -> None:
        if slot and not np.count_nonzero(problem.integer):
            self._loaded[slot] = len(problem.cost)

    def optimum(self, statuses: Statuses, search: Search, whole: SolverProblem, slot: str | None) -> Answer:
        settings = search.settings
        has_integers = bool(whole.integer.any())
        part = None
        try:
            part = self._smallest(whole, settings)
        except Broken:
            if settings.cutoff is None:  # which has its own word for this
                return Answer(backend.INFEASIBLE, nodes=0 if has_integers else None)
        except Doubtful:
            pass
        if part and not has_integers:
            part = _with_start(part, self._loaded.get(slot or ""), statuses)
        if part is None:
            self.note_whole(whole, slot)
            return search.optimum(whole, settings, slot)
        if has_integers:  # the slot's relaxation is of another part
            slot = None
        if slot:
            self._loaded[slot] = part
        return part.restored(search.optimum(part.problem, settings, slot))

    def _smallest(self, whole: SolverProblem, settings: Settings) -> FreePart | None:
        has_integers = whole.integer.any()
        tolerance = settings.feasibility_tolerance
        if tolerance is None:
            tolerance = _MIP_FEASIBILITY if has_integers else _FEASIBILITY
        if self._matrix is None or self._matrix.source is not whole.column:
            self._matrix = WholeMatrix(whole)
        part = FreePart.of(Shrinking(first_cut(whole, self._matrix, tolerance), tolerance))
        has_cutoff = settings.lower_cutoff is not None or settings.upper_cutoff is not None
        if has_cutoff and has_integers and not part.problem.integer.any():  # those hold only for integer programs
            return None
        return part


def _with_start(part: FreePart, last: FreePart | int | None, statuses: Statuses) -> FreePart | None:
    """Of a linear program. None if the whole problem should stay."""
    basis = part.whole.basis
    widest = _WORTH_RELOADING * len(part.columns)
    if isinstance(last, int):
        if last <= widest:
            return None
        basis = basis or statuses()
    elif last is not None:
        narrowed = last.narrowed(part.whole) if len(last.columns) <= widest else None
        if narrowed is not None:
            part = narrowed
        elif np.count_nonzero(np.isin(part.columns, last.columns)) >= _FAMILIAR * len(part.columns):
            basis = basis or statuses()
    return part if basis is None else part.starting_from(basis)
