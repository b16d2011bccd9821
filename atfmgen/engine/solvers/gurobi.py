"""Gurobi, through gurobipy."""

from __future__ import annotations

from typing import Any

import gurobipy
import numpy as np
from gurobipy import GRB
from numpy.typing import NDArray
from scipy.sparse import csr_matrix

from atfmgen.engine.solvers import backend
from atfmgen.engine.solvers.backend import Answer, Backend, Declined, Unavailable, within
from atfmgen.engine.solvers.interface import Basis, Flags, Floats, SolverProblem
from atfmgen.engine.solvers.quadratic import Products, Quadratic, quadratic_of
from atfmgen.engine.solvers.rows import Integers, one_sided
from atfmgen.engine.solvers.settings import Settings

_CODES = {
    GRB.OPTIMAL: backend.OPTIMAL,
    GRB.SUBOPTIMAL: backend.IMPRECISE,
    GRB.INFEASIBLE: backend.INFEASIBLE,
    GRB.INF_OR_UNBD: backend.INFEASIBLE_OR_UNBOUNDED,
    GRB.UNBOUNDED: backend.UNBOUNDED,
    GRB.TIME_LIMIT: backend.TIME_LIMIT,
    GRB.ITERATION_LIMIT: backend.ITERATION_LIMIT,
    GRB.NODE_LIMIT: backend.NODE_LIMIT,
    GRB.SOLUTION_LIMIT: backend.SOLUTION_LIMIT,
    GRB.USER_OBJ_LIMIT: backend.TARGET_REACHED,
    GRB.MEM_LIMIT: backend.OTHER_LIMIT,
    GRB.INTERRUPTED: backend.INTERRUPTED,
}


class Gurobi(Backend):
    title = "Gurobi " + ".".join(map(str, gurobipy.gurobi.version()))
    _environment: Any = None

    def solve(self, problem: SolverProblem, settings: Settings, slot: str | None) -> Answer:
        quadratic = None
        if problem.nonlinear is not None:
            quadratic = quadratic_of(problem)
            if quadratic is None:
                raise Declined("Gurobi takes only linear and quadratic problems here")
            problem = quadratic.linear
        try:
            if self._environment is None:
                self._environment = gurobipy.Env(params={"OutputFlag": 0})
            with gurobipy.Model(env=self._environment) as model:
                return self._solve(model, problem, quadratic, settings)
        except gurobipy.GurobiError as error:
            if error.errno == GRB.Error.SIZE_LIMIT_EXCEEDED:
                raise Unavailable("the problem is too large for this edition of Gurobi") from None
            if error.errno == GRB.Error.NO_LICENSE:
                raise Unavailable("Gurobi has no valid licence") from None
            return Answer(backend.FAILURE, detail=str(error))

    def _callback(self, model: Any, where: int) -> None:
        if self.stopping:
            model.terminate()
        elif where == GRB.Callback.MESSAGE and model.Params.OutputFlag:
            self.log(model.cbGet(GRB.Callback.MSG_STRING))
        elif where == GRB.Callback.MIP:
            self.proved(model.cbGet(GRB.Callback.MIP_OBJBND))
            if model.cbGet(GRB.Callback.MIP_SOLCNT):
                self.found(model.cbGet(GRB.Callback.MIP_OBJBST))

    def _solve(self, model: Any, problem: SolverProblem, quadratic: Quadratic | None, settings: Settings) -> Answer:
        integer = bool(problem.integer.any())
        _configure(model, settings, integer)
        types = np.where(problem.integer, "I", "C")
        columns = model.addMVar(len(problem.cost), lb=problem.lower, ub=problem.upper, obj=problem.cost, vtype=types)
        model.ModelSense = GRB.MAXIMIZE if problem.maximize else GRB.MINIMIZE
        model.ObjCon = problem.offset
        height = len(problem.row_lower)
        matrix = csr_matrix((problem.coefficient, problem.column, problem.row_start), (height, len(problem.cost)))
        curved = np.zeros(height, bool)
        if quadratic is not None:
            curved[quadratic.rows.owner] = True
            _add_quadratic(model, columns.tolist(), quadratic)
        origins, senses, limits = one_sided(problem, ~curved)
        if len(origins):
            model.addMConstr(matrix[origins], columns, senses, limits)
        if integer and problem.guess is not None:
            columns.Start = problem.guess
        if problem.basis is not None:
            _start_from(model, problem.basis, problem, origins, senses)
        model.optimize(self._callback)
        code = _CODES.get(model.Status, backend.FAILURE)
        if code == backend.FAILURE:
            return Answer(code, detail=f"Gurobi ends with status {model.Status}")
        values = np.array(model.getAttr("X")) if model.SolCount else None
        answer = Answer(code, values, iterations=int(model.IterCount))
        if model.BarIterCount and not model.IterCount:
            answer = answer._replace(iterations=int(model.BarIterCount), method="barrier")
        if integer or model.IsMIP or (quadratic is not None and model.NodeCount):
            return answer._replace(bound=getattr(model, "ObjBound", None), nodes=int(model.NodeCount))
        if code == backend.OPTIMAL and quadratic is not None:
            return answer._replace(duals=_quadratic_duals(model, problem, origins, curved))
        if code == backend.OPTIMAL:
            duals = np.bincount(origins, model.getAttr("Pi"), height).astype(np.float64)
            basic = _basic(model, origins, height)
            return answer._replace(duals=duals, reduced_costs=np.array(model.getAttr("RC")), basic=basic)
        return answer


def _add_quadratic(model: Any, columns: list[Any], quadratic: Quadratic) -> None:
    problem = quadratic.linear

    def expression(products: Products, used: Any, coefficients: Floats) -> Any:
        terms = gurobipy.QuadExpr(gurobipy.LinExpr(coefficients.tolist(), [columns[j] for j in used]))
        first, second = ([columns[j] for j in factors.tolist()] for factors in (products.first, products.second))
        terms.addTerms(products.weight.tolist(), first, second)
        return terms

    if len(quadratic.objective.owner):
        model.setObjective(expression(quadratic.objective, range(len(columns)), problem.cost) + problem.offset)
    products = dict(quadratic.rows.by_owner())
    curved = np.isin(np.arange(len(problem.row_lower)), quadratic.rows.owner)
    for row, sense, limit in zip(*(part.tolist() for part in one_sided(problem, curved)), strict=True):
        entries = slice(*problem.row_start[row : row + 2])
        model.addQConstr(expression(products[row], problem.column[entries], problem.coefficient[entries]), sense, limit)
    for first, second in quadratic.exclusions.tolist():
        model.addSOS(GRB.SOS_TYPE1, [columns[first], columns[second]], [1, 2])
    model.setParam("QCPDual", 1)
    model.setParam("MIPGap", max(model.Params.MIPGap, backend.SPATIAL_GAP))


def _quadratic_duals(model: Any, problem: SolverProblem, origins: Integers, curved: Flags) -> Floats | None:
    """None if Gurobi has none, as for a problem that is not convex."""
    try:
        prices = model.getAttr("Pi", model.getConstrs()) + model.getAttr("QCPi", model.getQConstrs())
    except gurobipy.GurobiError:
        return None
    rows = np.concatenate([origins, one_sided(problem, curved)[0]])
    return np.bincount(rows, prices, len(curved)).astype(np.float64)


def _configure(model: Any, settings: Settings, integer: bool) -> None:
    method = crossover = None
    if settings.primal:
        method = 0
    if settings.interior:
        method = 2
        if not settings.ends_at_basis and not integer:
            crossover = 0
    parameters = {
        "LogToConsole": 0,
        "TimeLimit": settings.time_limit,
        "MIPGap": settings.gap,
        "MIPGapAbs": settings.absolute_gap,
        "Threads": settings.threads,
        "NodeLimit": settings.node_limit,
        "IterationLimit": settings.iteration_limit,
        "SolutionLimit": settings.solution_limit or None,
        "BestObjStop": settings.objective_stop,
        "BestBdStop": settings.bound_stop,
        "FeasibilityTol": within(settings.feasibility_tolerance, 1e-9, 1e-2),
        "IntFeasTol": within(settings.integrality_tolerance, 1e-9, 1e-1),
        "OptimalityTol": within(settings.optimality_tolerance, 1e-9, 1e-2),
        "Method": method,
        "Crossover": crossover,
        "Seed": settings.seed,
        "OutputFlag": min(settings.verbose, 1),
    }
    for name, value in parameters.items():
        if value is not None:
            model.setParam(name, value)


def _start_from(model: Any, basis: Basis, problem: SolverProblem, origins: Integers, senses: NDArray[np.str_]) -> None:
    count = len(problem.cost)
    resting = np.where(np.isinf(problem.lower), GRB.SUPERBASIC, GRB.NONBASIC_LOWER)
    resting[basis.at_upper[:count]] = GRB.NONBASIC_UPPER
    other_side = (senses != "=") & (basis.at_upper[count + origins] != (senses == "<"))
    slack = basis.basic[count + origins] | other_side
    model.update()
    model.setAttr("VBasis", model.getVars(), np.where(basis.basic[:count], GRB.BASIC, resting).tolist())
    model.setAttr("CBasis", model.getConstrs(), np.where(slack, GRB.BASIC, GRB.NONBASIC_LOWER).tolist())


def _basic(model: Any, origins: Integers, height: int) -> Flags | None:
    try:
        columns = np.array(model.getAttr("VBasis")) == GRB.BASIC
        rows = np.array(model.getAttr("CBasis")) == GRB.BASIC
    except gurobipy.GurobiError:  # the barrier method can end without a basis
        return None
    return np.concatenate([columns, np.bincount(origins, ~rows, height) == 0])
