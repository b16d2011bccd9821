"""CPLEX, through its Python package."""

from __future__ import annotations

from collections.abc import Callable
from itertools import pairwise
from types import SimpleNamespace
from typing import Any

import cplex
import numpy as np

from atfmgen.engine.solvers import backend
from atfmgen.engine.solvers.backend import Answer, Backend, Declined, Targets, Unavailable, within
from atfmgen.engine.solvers.interface import Flags, SolverProblem
from atfmgen.engine.solvers.settings import Settings

_SIZE_LIMIT_ERROR = 1016
_NOT_CONVEX_ERROR = 5002
_STATUSES = {
    backend.OPTIMAL: (1, 101, 102),
    backend.IMPRECISE: (6,),
    backend.INFEASIBLE: (3, 103),
    backend.INFEASIBLE_OR_UNBOUNDED: (4, 119),
    backend.UNBOUNDED: (2, 118),
    backend.TIME_LIMIT: (11, 107, 108),
    backend.ITERATION_LIMIT: (10,),
    backend.NODE_LIMIT: (105, 106),
    backend.SOLUTION_LIMIT: (104,),
    backend.OTHER_LIMIT: (111, 112),
    backend.INTERRUPTED: (13, 113, 114),
}
_CODES = {status: code for code, statuses in _STATUSES.items() for status in statuses}


class _Watch(cplex.callbacks.MIPInfoCallback):  # type: ignore[misc]
    targets: Targets
    solver: Backend

    def __call__(self) -> None:
        found = self.get_incumbent_objective_value() if self.has_incumbent() else None
        bound = self.get_best_objective_value()
        self.solver.proved(bound)
        if found is not None:
            self.solver.found(found)
        if self.targets.step(found, bound):
            self.abort()


class Cplex(Backend):
    title = f"CPLEX {cplex.__version__}"

    def __init__(self, log: Callable[[str], None]) -> None:
        super().__init__(log)
        self._aborter = cplex.Aborter()

    def stop(self) -> None:
        super().stop()
        self._aborter.abort()

    def solve(self, problem: SolverProblem, settings: Settings, slot: str | None) -> Answer:
        if problem.nonlinear is None:
            return self._solve(problem, settings, lambda model: _load(model, problem))
        from atfmgen.engine.solvers.cplex_quadratic import add_quadratic, linear_rows
        from atfmgen.engine.solvers.quadratic import quadratic_of

        quadratic = quadratic_of(problem)
        if quadratic is None:
            raise Declined("CPLEX takes only linear and quadratic problems")

        def load(model: Any) -> None:
            _load(model, linear_rows(quadratic))
            add_quadratic(model, quadratic)

        def load_for_global_search(model: Any) -> None:
            load(model)
            model.parameters.optimalitytarget.set(model.parameters.optimalitytarget.values.optimal_global)

        settings = settings._replace(gap=max(settings.gap, backend.SPATIAL_GAP))
        try:
            return self._solve(problem, settings, load)
        except Declined:
            if len(quadratic.rows.owner):
                raise
        return self._solve(problem, settings, load_for_global_search)

    def _solve(self, problem: SolverProblem, settings: Settings, load: Callable[[Any], None]) -> Answer:
        try:
            with cplex.Cplex() as model:
                self._configure(model, settings)
                load(model)
                watch = None
                has_targets = settings.objective_stop is not None or settings.bound_stop is not None
                if problem.integer.any() and (has_targets or settings.reports):
                    watch = model.register_callback(_Watch)
                    watch.solver = self
                    watch.targets = Targets(settings, problem.maximize)
                model.solve()
                answer = _answer(model, problem)
                if watch and watch.targets.reached and answer.code == backend.INTERRUPTED:
                    return answer._replace(code=backend.TARGET_REACHED)
                return answer
        except cplex.exceptions.CplexError as error:
            if _SIZE_LIMIT_ERROR in error.args:
                raise Unavailable("the problem is too large for this edition of CPLEX") from None
            if _NOT_CONVEX_ERROR in error.args:
                raise Declined("CPLEX takes no quadratic constraint that is not convex") from None
            return Answer(backend.FAILURE, detail=str(error).strip())

    def _configure(self, model: Any, settings: Settings) -> None:
        stream = None
        if settings.verbose:
            stream = SimpleNamespace(write=lambda text: self.log(text), flush=lambda: None)
        for attach in (model.set_log_stream, model.set_results_stream, model.set_warning_stream):
            attach(stream)
        model.set_error_stream(None)
        model.use_aborter(self._aborter)
        parameters = model.parameters
        for parameter, value in (
            (parameters.timelimit, settings.time_limit),
            (parameters.mip.tolerances.mipgap, min(settings.gap, 1.0)),
            (parameters.mip.tolerances.absmipgap, settings.absolute_gap),
            (parameters.threads, settings.threads),
            (parameters.mip.limits.nodes, settings.node_limit),
            (parameters.simplex.limits.iterations, settings.iteration_limit),
            (parameters.randomseed, settings.seed),
            (parameters.mip.limits.solutions, settings.solution_limit or None),
            (parameters.simplex.tolerances.feasibility, within(settings.feasibility_tolerance, 1e-9, 1e-1)),
            (parameters.mip.tolerances.integrality, within(settings.integrality_tolerance, 0.0, 0.5)),
            (parameters.simplex.tolerances.optimality, within(settings.optimality_tolerance, 1e-9, 1e-1)),
        ):
            if value is not None:
                parameter.set(value)
        if settings.primal:
            parameters.lpmethod.set(parameters.lpmethod.values.primal)
        if settings.interior:
            parameters.lpmethod.set(parameters.lpmethod.values.barrier)
            parameters.mip.strategy.startalgorithm.set(parameters.mip.strategy.startalgorithm.values.barrier)
            if not settings.ends_at_basis:
                parameters.solutiontype.set(parameters.solutiontype.values.non_basic)


def _load(model: Any, problem: SolverProblem) -> None:
    def finite(bounds: Any) -> Any:
        return np.clip(bounds, -cplex.infinity, cplex.infinity).tolist()

    integer = problem.integer.any()
    types = "".join(np.where(problem.integer, "I", "C")) if integer else ""
    model.variables.add(obj=problem.cost.tolist(), lb=finite(problem.lower), ub=finite(problem.upper), types=types)
    model.objective.set_sense(model.objective.sense.maximize if problem.maximize else model.objective.sense.minimize)
    model.objective.set_offset(problem.offset)
    lower, upper = problem.row_lower, problem.row_upper
    senses = np.select([lower == upper, np.isinf(lower), np.isinf(upper)], ["E", "L", "G"], "R")
    starts = problem.row_start.tolist()
    indices = problem.column.tolist()
    coefficients = problem.coefficient.tolist()
    model.linear_constraints.add(
        lin_expr=[[indices[a:b], coefficients[a:b]] for a, b in pairwise(starts)],
        senses="".join(senses),
        rhs=finite(np.where(senses == "L", upper, lower)),
        range_values=np.where(senses == "R", upper - lower, 0.0).tolist(),
    )
    if integer and problem.guess is not None:
        model.MIP_starts.add(
            [list(range(len(problem.guess))), problem.guess.tolist()], model.MIP_starts.effort_level.auto
        )
    if problem.basis is not None and len(senses):  # CPLEX takes no basis without rows
        status = model.start.status
        count = len(problem.cost)
        at_upper = problem.basis.at_upper & np.concatenate([np.ones(count, bool), senses == "R"])
        statuses = np.select([problem.basis.basic, at_upper], [status.basic, status.at_upper_bound], 0).tolist()
        model.start.set_start(statuses[:count], statuses[count:], [], [], [], [])


def _answer(model: Any, problem: SolverProblem) -> Answer:
    solution = model.solution
    code = _CODES.get(solution.get_status(), backend.FAILURE)
    if code == backend.FAILURE:
        return Answer(code, detail=f"CPLEX ends with status {solution.get_status()}")
    answer = Answer(code, iterations=solution.progress.get_num_iterations())
    if solution.is_primal_feasible():
        answer = answer._replace(values=np.array(solution.get_values()))
    if solution.get_method() == solution.method.barrier and problem.nonlinear is not None:
        answer = answer._replace(method="barrier")
    if problem.integer.any() or solution.get_method() == solution.method.MIP:
        return answer._replace(
            bound=solution.MIP.get_best_objective(), nodes=solution.progress.get_num_nodes_processed()
        )
    if code == backend.OPTIMAL and not model.quadratic_constraints.get_num():
        duals = np.zeros(0)
        if len(problem.row_lower):
            duals = np.array(solution.get_dual_values())
        reduced_costs = np.array(solution.get_reduced_costs())
        basic = _basic(solution) if problem.nonlinear is None else None
        return answer._replace(duals=duals, reduced_costs=reduced_costs, basic=basic)
    return answer


def _basic(solution: Any) -> Flags | None:
    if solution.get_solution_type() != solution.type.basic:
        return None
    columns, rows = solution.basis.get_basis()
    basic: Flags = np.array(columns + rows) == solution.basis.status.basic
    return basic
