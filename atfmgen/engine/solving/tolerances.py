"""The problem that goes to a solver: checked, and eased as presolve's tolerances would ease it."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from atfmgen.engine.entities.model import Model
from atfmgen.engine.generation.assembly import GeneratedProblem, as_declared
from atfmgen.engine.generation.bounds import whole_bounds
from atfmgen.engine.options import number_option
from atfmgen.engine.solving.view import SolverView

_SOLVER_TOLERANCE = 1e-7
_SOLVER_INTEGRALITY = 1e-6


def assemble(model: Model, all_objectives: bool = False, view: SolverView | None = None) -> GeneratedProblem:
    """The current problem, without its piecewise-linear terms and other special forms. A view keeps its matrix."""
    for check in model.checks:
        check.run()
    generated = view.generated(all_objectives) if view else as_declared(model, all_objectives)
    return _forgiving(generated, model.options)


def _forgiving(generated: GeneratedProblem, options: Mapping[str, str]) -> GeneratedProblem:
    """Grant what presolve's tolerances would, as the solver gets the problem without presolve."""
    if not number_option(options, "presolve"):
        return generated
    problem = generated.problem
    tolerance = number_option(options, "presolve_inteps")
    has_integers = np.count_nonzero(problem.integer)
    widest = max(number_option(options, "presolve_eps"), number_option(options, "presolve_fixeps"))
    if widest > _SOLVER_TOLERANCE or (has_integers and tolerance > _SOLVER_INTEGRALITY):
        from atfmgen.engine.presolve.reduction import reduced

        return generated._replace(problem=reduced(generated, options).forgiven())
    if has_integers:
        return _with_wide_singletons(generated, tolerance)
    return generated


def _with_wide_singletons(generated: GeneratedProblem, tolerance: float) -> GeneratedProblem:
    """A row over one integer variable is a bound, so it admits a whole number that it misses by the tolerance."""
    problem = generated.problem
    start = problem.row_start
    rows = (start[1:] - start[:-1] == 1).nonzero()[0]
    if not len(rows):
        return generated
    rows = rows[problem.integer[problem.column[start[rows]]] & generated.linear_rows()[rows]]
    step = np.abs(problem.coefficient[start[rows]])
    lower = problem.row_lower[rows] / step
    upper = problem.row_upper[rows] / step
    least, most = whole_bounds(lower, upper, np.ones(len(rows), np.bool_), tolerance)
    equation = lower == upper
    row_lower = problem.row_lower.copy()
    row_upper = problem.row_upper.copy()
    row_lower[rows] = np.where((least < lower) | (equation & (least == most)), least * step, row_lower[rows])
    row_upper[rows] = np.where((most > upper) | (equation & (least == most)), most * step, row_upper[rows])
    return generated._replace(problem=problem._replace(row_lower=row_lower, row_upper=row_upper))
