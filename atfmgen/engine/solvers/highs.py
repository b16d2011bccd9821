"""HiGHS. Each slot's linear program stays loaded, so that a changed one starts from the last basis."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from typing import Any

import highspy
import numpy as np

from atfmgen.engine.solvers import backend
from atfmgen.engine.solvers.backend import Answer, Backend, Targets
from atfmgen.engine.solvers.highs_loaded import LoadedProblem
from atfmgen.engine.solvers.interface import Floats, SolverProblem
from atfmgen.engine.solvers.settings import Settings
from atfmgen.engine.solvers.substitution import Substitution

_LIVE_SLOTS = 8
_TINY_NONZEROS = 2000
_LONG_ROW = 10_000
_STALL_SECONDS = 1.0  # for 100 simplex iterations
_STALL_NONZEROS = 50_000  # a larger problem gets longer
_INTEGRAL = 1e-9
_ANY_WEIGHTS, _DEVEX = -1, 1
_Callback = highspy.cb.HighsCallbackType


class _Pace:
    """Notices when the simplex method's reports, one for each 100 iterations, come too slowly."""

    def __init__(self, patience: float) -> None:
        self._patience = patience
        self._last = math.inf
        self.stalled = False

    def step(self) -> bool:
        now = time.monotonic()
        if now - self._last > self._patience:
            self.stalled = True
        self._last = now
        return self.stalled


class Highs(Backend):
    title = f"HiGHS {highspy.HIGHS_VERSION_MAJOR}.{highspy.HIGHS_VERSION_MINOR}.{highspy.HIGHS_VERSION_PATCH}"

    def __init__(self, log: Callable[[str], None]) -> None:
        super().__init__(log)
        self._live: dict[str | None, LoadedProblem] = {}
        self._deadline = math.inf
        self._pace = _Pace(math.inf)
        self._targets: Targets | None = None
        self._searching: LoadedProblem | None = None  # in branch and bound
        self._substitution: Substitution | None = None  # which made the problem of that search

    def _callback(self, kind: int, message: str, data: Any, reply: Any, _user: Any) -> None:
        if message and int(kind) == int(_Callback.kCallbackLogging):
            self.log(message)
        elif int(kind) == int(_Callback.kCallbackMipImprovingSolution):
            self._keep(data.objective_function_value, np.array(data.mip_solution))
        elif reply is not None:
            enough = False
            if int(kind) == int(_Callback.kCallbackSimplexInterrupt):
                self.best = self.best._replace(iterations=data.simplex_iteration_count)
                enough = self._pace.step()
            elif int(kind) == int(_Callback.kCallbackMipInterrupt):
                enough = self._note_bounds(data)
            reply.user_interrupt = enough or self.stopping or time.monotonic() > self._deadline

    def _keep(self, objective: float, values: Floats) -> None:
        found = Answer(backend.INTERRUPTED, values)
        if self._substitution:
            found = self._substitution.restored(found)
        self.found(objective, found.values)

    def _note_bounds(self, data: Any) -> bool:
        """Whether a target is reached."""
        if self._searching is None or self._searching.is_completing_start:
            return False
        self.best = self.best._replace(nodes=data.mip_node_count)
        self.proved(data.mip_dual_bound)
        return self._targets is not None and self._targets.step(data.mip_primal_bound, data.mip_dual_bound)

    def solve_stoppably(self, problem: SolverProblem, settings: Settings, slot: str | None) -> Answer:
        """A tiny linear program is solved in less time than a thread takes to start, so Ctrl-C can wait for it."""
        if _is_instant(problem, settings):
            return self._relaxation(problem, settings, slot)
        return super().solve_stoppably(problem, settings, slot)

    def solve(self, problem: SolverProblem, settings: Settings, slot: str | None) -> Answer:
        has_long_row = len(problem.row_lower) > _LONG_ROW and np.diff(problem.row_start).max() > _LONG_ROW
        if has_long_row and problem.basis is None:  # a basis would not fit the reduced problem
            substitution = Substitution.find(problem)
            if len(substitution.rows) > _LONG_ROW:
                return self._substituted(substitution, settings, slot)
        return self._as_given(problem, settings, slot)

    def _substituted(self, substitution: Substitution, settings: Settings, slot: str | None) -> Answer:
        self._substitution = substitution
        try:
            return substitution.restored(self._as_given(substitution.reduced(), settings, slot))
        finally:
            self._substitution = None

    def _as_given(self, problem: SolverProblem, settings: Settings, slot: str | None) -> Answer:
        if not problem.integer.any():
            return self._relaxation(problem, settings, slot)
        tiny = _is_tiny(problem)
        if tiny or slot in self._live:  # the relaxation is cheap, and may settle the matter
            began = time.monotonic()
            relaxed = self._relaxation(problem, settings, slot)
            if relaxed.code in (backend.INFEASIBLE, backend.INTERRUPTED):
                return Answer(relaxed.code, iterations=relaxed.iterations, nodes=0)
            if relaxed.code == backend.OPTIMAL and relaxed.values is not None:
                whole = relaxed.values[problem.integer]
                if np.abs(whole - np.rint(whole)).max() <= _INTEGRAL:
                    bound = float(problem.cost @ relaxed.values) + problem.offset
                    return relaxed._replace(duals=None, reduced_costs=None, basic=None, bound=bound, nodes=0)
            if settings.time_limit is not None:
                settings = settings._replace(time_limit=max(0.0, settings.time_limit - time.monotonic() + began))
        return self._branch_and_bound(problem, settings, tiny)

    def _branch_and_bound(self, problem: SolverProblem, settings: Settings, tiny: bool) -> Answer:
        # It has an object of its own, which leaves the relaxation's basis for the next solve.
        loaded = LoadedProblem(self._callback)
        loaded.configure(settings, tiny)
        if not loaded.load(problem, integer=True):
            return _REJECTED
        if problem.guess is not None:
            loaded.highs.setSolution(len(problem.guess), np.arange(len(problem.guess), dtype=np.int32), problem.guess)
        # HiGHS's own clock starts again after it has tried to complete a fractional start.
        if settings.time_limit is not None:
            self._deadline = time.monotonic() + settings.time_limit
        targets = Targets(settings, problem.maximize)
        if settings.objective_stop is not None or settings.bound_stop is not None:
            self._targets = targets
        self._searching = loaded
        loaded.highs.startCallback(_Callback.kCallbackMipImprovingSolution)
        try:
            answer = loaded.run(integer=True)
        finally:
            self._searching = None
            self._deadline = math.inf
            self._targets = None
        if answer.code == backend.INTERRUPTED and not self.stopping:
            return answer._replace(code=backend.TARGET_REACHED if targets.reached else backend.TIME_LIMIT)
        out_of_nodes = settings.node_limit is not None and (answer.nodes or 0) >= settings.node_limit
        if answer.code == backend.NODE_LIMIT and not out_of_nodes:  # HiGHS has one status for both
            return answer._replace(code=backend.SOLUTION_LIMIT)
        return answer

    def _relaxation(self, problem: SolverProblem, settings: Settings, slot: str | None) -> Answer:
        loaded = self._live.pop(slot, None)
        if loaded is None:
            loaded = LoadedProblem(self._callback)
        loaded.configure(settings, tiny=False)
        loaded.listen(not _is_instant(problem, settings))
        warm = loaded.edit(problem)
        # After an edit, exact steepest-edge weights would cost more to compute afresh than the few pivots that follow.
        loaded.highs.setOptionValue("simplex_dual_edge_weight_strategy", _DEVEX if warm else _ANY_WEIGHTS)
        if not warm and not loaded.load(problem, integer=False):
            return _REJECTED
        if problem.basis is not None:
            loaded.start_from(problem.basis)
        if settings.interior and not (warm and loaded.highs.getBasis().valid):
            answer = loaded.run_interior(settings.ends_at_basis)
        else:
            answer = self._run_linear(loaded, len(problem.column))
        if answer.code == backend.FAILURE:
            if warm or settings.interior or problem.basis is not None:  # try again in the plainest way
                return self._relaxation(problem._replace(basis=None), settings._replace(interior=False), slot)
            return answer
        if slot is not None:
            parts: list[Any] = [part.copy() if isinstance(part, np.ndarray) else part for part in problem]
            loaded.problem = SolverProblem(*parts)
            self._live[slot] = loaded
            if len(self._live) > _LIVE_SLOTS:
                oldest = next(iter(self._live))
                del self._live[oldest]
        return answer

    def _run_linear(self, loaded: LoadedProblem, nonzeros: int) -> Answer:
        """The dual simplex method can crawl for ever towards a proof of infeasibility that interior points find."""
        self._pace = _Pace(_STALL_SECONDS * max(1, nonzeros / _STALL_NONZEROS))
        answer = loaded.run(integer=False)
        stalled = self._pace.stalled
        self._pace = _Pace(math.inf)
        if stalled and answer.code == backend.INTERRUPTED and not self.stopping:
            return loaded.run_interior(crossover=True)._replace(iterations=answer.iterations)
        return answer


def _is_tiny(problem: SolverProblem) -> bool:
    return len(problem.column) + len(problem.cost) <= _TINY_NONZEROS


def _is_instant(problem: SolverProblem, settings: Settings) -> bool:
    return _is_tiny(problem) and not (settings.verbose or settings.interior or problem.integer.any())


_REJECTED = Answer(backend.FAILURE, detail="HiGHS rejects the problem. Look for coefficients of 1e15 or more.")
