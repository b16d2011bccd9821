"""SCIP, through PySCIPOpt."""

from __future__ import annotations

import os
import tempfile
from typing import Any

import numpy as np
import pyscipopt

from atfmgen.engine.solvers import backend, scip_terms
from atfmgen.engine.solvers.backend import Answer, Backend
from atfmgen.engine.solvers.interface import SolverProblem
from atfmgen.engine.solvers.rows import entry_rows
from atfmgen.engine.solvers.settings import Settings


class Scip(Backend):
    _model: Any = pyscipopt.Model()
    title = f"SCIP {_model.getMajorVersion()}.{_model.getMinorVersion()}.{_model.getTechVersion()}"

    def stop(self) -> None:
        super().stop()
        self._model.interruptSolve()

    def solve(self, problem: SolverProblem, settings: Settings, slot: str | None) -> Answer:
        assert problem.nonlinear is None
        model = pyscipopt.Model()
        model.hideOutput()
        integer = bool(problem.integer.any())
        sign = -1.0 if problem.maximize else 1.0  # SCIP's duals are dependable only when it minimises
        _configure(model, settings, integer, sign)
        columns, rows = _load(model, problem, sign, integer)
        self._model = model
        if self.stopping:  # while it was being loaded
            return Answer(backend.INTERRUPTED)
        if integer and settings.stop_file:
            self._follow(model, columns, sign)
        if settings.verbose:
            self._optimize_with_log(model)
        else:
            model.optimizeNogil()
        status = model.getStatus()
        code = scip_terms.CODES.get(status, backend.FAILURE)
        if code == backend.FAILURE:
            return Answer(code, detail=f"SCIP reports: {status}")
        answer = Answer(code, iterations=model.getNLPIterations() if model.getNNodes() else 0)
        if integer:
            answer = answer._replace(bound=sign * model.getDualbound(), nodes=model.getNNodes())
        if model.getNSols():
            best = model.getBestSol()
            answer = answer._replace(values=np.array([model.getSolVal(best, column) for column in columns]))
        if code == backend.OPTIMAL and not integer:
            duals = sign * np.array([model.getDualsolLinear(row) for row in rows])
            priced = np.bincount(problem.column, problem.coefficient * duals[entry_rows(problem)], len(columns))
            answer = answer._replace(duals=duals, reduced_costs=problem.cost - priced)
        return answer

    def _follow(self, model: Any, columns: list[Any], sign: float) -> None:
        def keep(*_: Any) -> None:
            best = model.getBestSol()
            values = np.array([model.getSolVal(best, column) for column in columns])
            self.found(sign * model.getSolObjVal(best), values)

        events = pyscipopt.SCIP_EVENTTYPE
        rise = getattr(events, "DUALBOUNDIMPROVED", events.NODESOLVED)  # which older releases lack
        model.attachEventHandlerCallback(keep, [events.BESTSOLFOUND])
        model.attachEventHandlerCallback(lambda *_: self.proved(sign * model.getDualbound()), [rise])

    def _optimize_with_log(self, model: Any) -> None:
        """PySCIPOpt logs only to the process's streams or to a file, so follow a file at each improvement."""
        with tempfile.TemporaryDirectory() as folder:
            path = os.path.join(folder, "scip.log")
            model.setLogfile(path)
            with open(path, encoding="utf-8", errors="replace") as file:

                def relay(*_: Any) -> None:
                    if text := file.read():
                        self.log(text)

                events = pyscipopt.SCIP_EVENTTYPE
                model.attachEventHandlerCallback(
                    relay, [events.BESTSOLFOUND, events.NODEFOCUSED, events.PRESOLVEROUND, events.LPSOLVED]
                )
                model.optimizeNogil()
                model.setLogfile(None)
                relay()


def _configure(model: Any, settings: Settings, integer: bool, sign: float) -> None:
    model.setParams(scip_terms.parameters(settings))
    if integer:
        model.setParams(scip_terms.targets(settings, sign))
    else:  # any of these can end the solve without dual values
        model.setPresolve(pyscipopt.SCIP_PARAMSETTING.OFF)
        model.setHeuristics(pyscipopt.SCIP_PARAMSETTING.OFF)
        model.disablePropagation()


def _load(model: Any, problem: SolverProblem, sign: float, integer: bool) -> tuple[list[Any], list[Any]]:
    def finite(bounds: Any) -> Any:
        return np.clip(bounds, -model.infinity(), model.infinity()).tolist()

    columns = []
    described = zip(finite(problem.lower), finite(problem.upper), sign * problem.cost, problem.integer, strict=True)
    for lower, upper, cost, whole in described:
        columns.append(model.addVar(lb=lower, ub=upper, obj=cost, vtype="I" if whole else "C"))
    model.addObjoffset(sign * problem.offset)
    # SCIP turns a row of one term into a bound, which has no dual value; a second term prevents that.
    padding = None if integer else model.addVar(lb=0, ub=0)
    rows = []
    starts = problem.row_start.tolist()
    indices = problem.column.tolist()
    coefficients = problem.coefficient.tolist()
    for number, (lower, upper) in enumerate(zip(finite(problem.row_lower), finite(problem.row_upper), strict=True)):
        row = model.addCons(pyscipopt.ExprCons(pyscipopt.Expr(), lhs=lower, rhs=upper))
        for entry in range(starts[number], starts[number + 1]):
            model.addConsCoeff(row, columns[indices[entry]], coefficients[entry])
        if padding is not None and starts[number + 1] - starts[number] == 1:
            model.addConsCoeff(row, padding, 1.0)
        rows.append(row)
    if integer and problem.guess is not None:
        start = model.createSol()
        for column, value in zip(columns, problem.guess.tolist(), strict=True):
            model.setSolVal(start, column, value)
        model.addSol(start)
    return columns, rows
