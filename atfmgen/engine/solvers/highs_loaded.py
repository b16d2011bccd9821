"""A HiGHS object with a problem loaded, which can be edited so that it keeps its basis."""

from __future__ import annotations

import weakref
from collections.abc import Callable
from typing import Any

import highspy
import numpy as np

from atfmgen.engine.solvers import backend
from atfmgen.engine.solvers.backend import Answer
from atfmgen.engine.solvers.highs_calls import pass_model, quiet_highs, set_basis
from atfmgen.engine.solvers.interface import Basis, Flags, SolverProblem
from atfmgen.engine.solvers.rows import entries_of, match_rows
from atfmgen.engine.solvers.settings import Settings

_NO_COUNT = 2**31 - 1
_DUAL, _PRIMAL = 1, 4
# Looser limits than these two let through points far from the optimum.
_CLOSED_GAP = 1e-9
_BLURRED_DUALS = 1e-4
_CODES = {
    "kOptimal": backend.OPTIMAL,
    "kInfeasible": backend.INFEASIBLE,
    "kUnboundedOrInfeasible": backend.INFEASIBLE_OR_UNBOUNDED,
    "kUnbounded": backend.UNBOUNDED,
    "kTimeLimit": backend.TIME_LIMIT,
    "kIterationLimit": backend.ITERATION_LIMIT,
    "kSolutionLimit": backend.NODE_LIMIT,
    "kMemoryLimit": backend.OTHER_LIMIT,
    "kInterrupt": backend.INTERRUPTED,
}
_Callback = highspy.cb.HighsCallbackType
_INTERRUPTS = (_Callback.kCallbackSimplexInterrupt, _Callback.kCallbackIpmInterrupt, _Callback.kCallbackMipInterrupt)


class LoadedProblem:
    """A HiGHS object and the problem in it. Row i of the problem is row position[i] of the object."""

    def __init__(self, callback: Callable[..., None]) -> None:
        self.highs = quiet_highs()
        self.highs.setCallback(_weakly(callback), None)
        self._listening = False
        self.listen(True)
        self._configured: tuple[Settings, bool] | None = None
        self.problem: SolverProblem | None = None
        self.position = np.arange(0)
        self.options: dict[str, Any] = {}

    def listen(self, wanted: bool) -> None:
        """In the main thread there must be no callbacks: Ctrl-C would be raised inside HiGHS."""
        if wanted != self._listening:
            self._listening = wanted
            for kind in (*_INTERRUPTS, _Callback.kCallbackLogging):
                if wanted:
                    self.highs.startCallback(kind)
                else:
                    self.highs.stopCallback(kind)

    def configure(self, settings: Settings, tiny: bool) -> None:
        if settings.time_limit is None and self._configured == (settings, tiny):
            return
        self._configured = settings, tiny
        options = {
            "output_flag": bool(settings.verbose),
            "time_limit": np.inf if settings.time_limit is None else settings.time_limit + self.highs.getRunTime(),
            "mip_rel_gap": settings.gap,
            "mip_abs_gap": 1e-6 if settings.absolute_gap is None else settings.absolute_gap,
            "threads": settings.threads or 0,
            "mip_max_nodes": _NO_COUNT if settings.node_limit is None else settings.node_limit,
            "simplex_iteration_limit": _NO_COUNT if settings.iteration_limit is None else settings.iteration_limit,
            "simplex_strategy": _PRIMAL if settings.primal else _DUAL,
            "mip_lp_solver": "ipm" if settings.interior else "choose",
            "random_seed": settings.seed or 0,
            "mip_max_improving_sols": settings.solution_limit or _NO_COUNT,
            "primal_feasibility_tolerance": _tolerance(1e-7, settings.feasibility_tolerance),
            "dual_feasibility_tolerance": _tolerance(1e-7, settings.optimality_tolerance),
            "mip_feasibility_tolerance": _tolerance(
                1e-6, settings.integrality_tolerance, settings.feasibility_tolerance
            ),
            "mip_heuristic_run_feasibility_jump": not tiny,  # it takes some 9 ms however small the problem
            "mip_heuristic_run_rins": bool(settings.sub_mips),
            "mip_heuristic_run_rens": bool(settings.sub_mips),
            "mip_heuristic_run_root_reduced_cost": bool(settings.sub_mips),
        }
        for name, value in options.items():
            if self.options.get(name) != value:
                self.highs.setOptionValue(name, value)
        self.options = options

    @property
    def is_completing_start(self) -> bool:
        """HiGHS first searches with a start's whole values fixed, under another node limit. That bounds nothing."""
        now, for_start = (self.highs.getOptionValue(name)[1] for name in ("mip_max_nodes", "mip_max_start_nodes"))
        return bool(now == for_start)

    def load(self, problem: SolverProblem, integer: bool) -> bool:
        self.position = np.arange(len(problem.row_lower))
        return pass_model(self.highs, problem, integer)

    def edit(self, new: SolverProblem) -> bool:
        """Turn the loaded linear program into the new one, unless they have too little in common."""
        old = self.problem
        highs = self.highs
        if old is None or len(old.cost) != len(new.cost):
            return False
        source = match_rows(old, new)
        kept = np.flatnonzero(source >= 0)
        added = np.flatnonzero(source < 0)
        if 2 * len(kept) < len(old.row_lower):
            return False
        statuses = []
        stays = np.zeros(len(old.row_lower), bool)
        stays[self.position[source[kept]]] = True
        if not stays.all():
            statuses.append(highs.deleteRows(len(stays) - len(kept), np.flatnonzero(~stays).astype(np.int32)))
        position = np.empty(len(source), np.int64)
        position[kept] = (np.cumsum(stays) - 1)[self.position[source[kept]]]
        position[added] = len(kept) + np.arange(len(added))
        self.position = position
        if len(added):
            entries, starts = entries_of(new, added)
            matrix = len(entries), starts.astype(np.int32), new.column[entries], new.coefficient[entries]
            statuses.append(highs.addRows(len(added), new.row_lower[added], new.row_upper[added], *matrix))
        was = source[kept]
        shifted = kept[(new.row_lower[kept] != old.row_lower[was]) | (new.row_upper[kept] != old.row_upper[was])]
        for row in shifted:
            statuses.append(highs.changeRowBounds(int(position[row]), new.row_lower[row], new.row_upper[row]))
        moved = np.flatnonzero((new.lower != old.lower) | (new.upper != old.upper)).astype(np.int32)
        if len(moved):
            statuses.append(highs.changeColsBounds(len(moved), moved, new.lower[moved], new.upper[moved]))
        priced = np.flatnonzero(new.cost != old.cost).astype(np.int32)
        if len(priced):
            statuses.append(highs.changeColsCost(len(priced), priced, new.cost[priced]))
        if new.maximize != old.maximize:
            highs.changeObjectiveSense(highspy.ObjSense.kMaximize if new.maximize else highspy.ObjSense.kMinimize)
        highs.changeObjectiveOffset(new.offset)
        return highspy.HighsStatus.kError not in statuses

    def start_from(self, basis: Basis) -> None:
        set_basis(self.highs, basis, self.position)

    def run(self, integer: bool, basis: bool = True) -> Answer:
        self.highs.run()
        self.highs.resetGlobalScheduler(False)  # its workers belong to this thread, which is about to end
        status = self.highs.getModelStatus()
        info = self.highs.getInfo()
        code = _CODES.get(status.name, backend.FAILURE)
        answer = Answer(code, iterations=max(info.simplex_iteration_count, 0))
        if code == backend.FAILURE:
            return answer._replace(detail=f"HiGHS reports: {self.highs.modelStatusToString(status)}")
        if integer:
            answer = answer._replace(bound=info.mip_dual_bound, nodes=max(info.mip_node_count, 0))
        if code == backend.OPTIMAL or info.primal_solution_status == int(highspy.kSolutionStatusFeasible):
            solution = self.highs.getSolution()
            answer = answer._replace(values=np.array(solution.col_value))
            if code == backend.OPTIMAL and not integer:
                duals = np.array(solution.row_dual)[self.position]
                basic = self._basic() if basis else None
                answer = answer._replace(duals=duals, reduced_costs=np.array(solution.col_dual), basic=basic)
        return answer

    def run_interior(self, crossover: bool) -> Answer:
        """Solve the linear program afresh by the interior-point method. An imprecise point always crosses over."""
        self.highs.clearSolver()
        self.highs.setOptionValue("solver", "ipm")
        self.highs.setOptionValue("run_crossover", "on" if crossover else "choose")
        answer = self.run(integer=False, basis=False)
        self.highs.setOptionValue("solver", "choose")
        if answer.code == backend.FAILURE and not crossover:
            answer = self._imprecise_optimum() or answer
        notes = (f"{max(self.highs.getInfo().ipm_iteration_count, 0)} barrier iterations",)
        if answer.code != backend.OPTIMAL or not self.highs.getBasis().valid:
            return answer._replace(notes=notes)
        self.highs.setBasis(self.highs.getBasis())  # or the simplex method would report and keep its old basis
        return self.run(integer=False)._replace(notes=notes)

    def _imprecise_optimum(self) -> Answer | None:
        """HiGHS disowns an interior point whose duals postsolve has blurred. Solving afresh could take hours."""
        info = self.highs.getInfo()
        solution = self.highs.getSolution()
        unknown = self.highs.getModelStatus() == highspy.HighsModelStatus.kUnknown
        feasible = info.num_primal_infeasibilities == info.num_primal_residual_errors == 0
        closed = solution.value_valid and solution.dual_valid and info.primal_dual_objective_error < _CLOSED_GAP
        error = max(info.max_relative_dual_residual_error, info.max_relative_dual_infeasibility)
        if not (unknown and feasible and closed and error < _BLURRED_DUALS):
            return None
        values = np.array(solution.col_value)
        duals = np.array(solution.row_dual)[self.position]
        detail = f"The dual values miss the optimality conditions by {error:.1e}. Try crossover=1."
        return Answer(backend.IMPRECISE, values, duals, np.array(solution.col_dual), detail=detail)

    def _basic(self) -> Flags | None:
        columns = np.zeros(self.highs.getNumCol(), bool)
        rows = np.zeros(len(self.position), bool)
        if self.highs.getNumNz():
            status, numbers = self.highs.getBasicVariables()
            if status != highspy.HighsStatus.kOk:
                return None
            columns[numbers[numbers >= 0]] = True
            rows[~numbers[numbers < 0]] = True  # HiGHS numbers row i as -1 - i
        else:  # HiGHS solves this without a basis
            rows[:] = True
        return np.concatenate([columns, rows[self.position]])


def _weakly(callback: Callable[..., None]) -> Callable[..., None]:
    """The collector cannot see through HiGHS, so a strong reference back to the solver would keep both for ever."""
    reference = weakref.WeakMethod(callback)

    def call(*event: Any) -> None:
        method = reference()
        if method is not None:
            method(*event)

    return call


def _tolerance(default: float, *given: float | None) -> float:
    tightest = min([value for value in given if value is not None], default=default)
    return max(tightest, 1e-10)
