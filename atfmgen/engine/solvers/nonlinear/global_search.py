"""A global search, and what it adds to a local solver's answer."""

from __future__ import annotations

from atfmgen.engine.solvers import backend
from atfmgen.engine.solvers.backend import Answer
from atfmgen.engine.solvers.interface import NO_NODE, SolverProblem
from atfmgen.engine.solvers.nonlinear.checking import improves
from atfmgen.engine.solvers.nonlinear.domains import loses_points
from atfmgen.engine.solvers.nonlinear.effort import UNPROVEN
from atfmgen.engine.solvers.nonlinear.finishing import AGREEMENT, finished
from atfmgen.engine.solvers.nonlinear.local import solve_locally
from atfmgen.engine.solvers.nonlinear.team import Team
from atfmgen.engine.solvers.settings import Settings
from atfmgen.engine.solvers.side_problems import feasibility_problem

_SAME = 1e-6
_SAME_IF_POLISHED = 1e-9
_ENDLESS = (backend.UNBOUNDED, backend.INFEASIBLE_OR_UNBOUNDED)


def solve_globally(team: Team, problem: SolverProblem, settings: Settings) -> Answer:
    is_whole = not loses_points(problem)
    answer = finished(team, problem, team.solve("global", problem, settings, is_whole), settings)
    if answer.code == backend.INFEASIBLE:
        answer = _confirmed(team, problem, answer, settings)
    if is_whole:
        return answer
    note = "SCIP takes the base of a variable exponent to be positive, so it has not searched everywhere."
    code = backend.LOCALLY_INFEASIBLE if answer.code == backend.INFEASIBLE else answer.code
    return answer._replace(code=code, local=True, bound=None, notes=(note,))


def _confirmed(team: Team, problem: SolverProblem, infeasible: Answer, settings: Settings) -> Answer:
    """SCIP also calls a problem infeasible for a pole of its objective."""
    assert problem.nonlinear is not None
    if problem.nonlinear.objective == NO_NODE:
        return infeasible
    constraints = feasibility_problem(problem)
    assert constraints.nonlinear is not None
    constraints = constraints._replace(nonlinear=constraints.nonlinear.pruned())
    aside = settings._replace(verbose=0, solution_limit=None, objective_stop=None, bound_stop=None)
    found = team.solve("highs" if constraints.nonlinear is None else "global", constraints, aside)
    if found.values is None:
        return infeasible._replace(code=found.code, detail=found.detail)
    detail = "The constraints can be met, so the objective may be unbounded, or have no value where they are."
    return infeasible._replace(code=backend.FAILURE, detail=detail)


def search_after(team: Team, first: Answer, problem: SolverProblem, settings: Settings) -> Answer:
    """A global search from a local solver's answer, which stands if the search contradicts it."""
    if first.values is None:
        return solve_globally(team, problem, settings)
    settings = settings._replace(reports=False)
    if first.code == backend.UNBOUNDED:  # branching may never get as far
        second = solve_globally(team, problem, settings._replace(brief=True))
        if second.code == backend.OPTIMAL and second.values is not None:
            return first if improves(problem, first.values, second.values, AGREEMENT) else second
        return second if team.stopping else first
    second = solve_globally(team, problem._replace(guess=first.values), settings)
    if second.code in _ENDLESS:
        return second
    if second.code in (backend.FAILURE, backend.DOUBTFUL):
        return first._replace(notes=(f"The global search failed. {second.detail}",))
    if second.values is None or improves(problem, first.values, second.values, AGREEMENT):
        is_limit = second.code >= backend.OTHER_LIMIT
        return second._replace(values=first.values, duals=first.duals) if is_limit else first
    margin = _SAME if second.duals is None else _SAME_IF_POLISHED
    if first.duals is not None and not improves(problem, second.values, first.values, margin):
        bound = second.bound
        if bound == problem.objective(second.values):
            bound = problem.objective(first.values)
        return second._replace(values=first.values, duals=first.duals, bound=bound)
    return second


def search_briefly_after(team: Team, first: Answer, problem: SolverProblem, settings: Settings) -> Answer:
    """The search may prove the local answer, or lead to a better one."""
    second = search_after(team, first, problem, settings._replace(brief=True))
    proven = second.code in (backend.OPTIMAL, backend.INFEASIBLE) and not second.local
    if proven or team.stopping or first.code == backend.UNBOUNDED:
        return second
    if second.code in _ENDLESS:
        if first.code != backend.OPTIMAL:
            return second
        return first._replace(notes=("A global search finds the problem unbounded.",))
    point = second.values
    if point is None or point is first.values or second.code == backend.DOUBTFUL or not _beats(problem, second, first):
        return first._replace(notes=(UNPROVEN,))
    optimum = Answer(backend.OPTIMAL, point, second.duals)
    if second.duals is None:  # the polish has not found the point to be a local optimum
        optimum = solve_locally(team, problem._replace(guess=point), settings._replace(verbose=0))
    if optimum.code == backend.OPTIMAL and _beats(problem, optimum, first):
        optimum = optimum._replace(iterations=first.iterations, title=first.title, method=first.method)
        return optimum._replace(local=True, notes=(UNPROVEN,))
    if first.code != backend.OPTIMAL:
        return second._replace(code=backend.OTHER_LIMIT, notes=(UNPROVEN,))
    better = f"It met a better point, with objective {problem.objective(point):.10g}, but no optimum near it."
    return first._replace(notes=(UNPROVEN, better))


def _beats(problem: SolverProblem, answer: Answer, first: Answer) -> bool:
    if answer.values is None:
        return False
    if first.code != backend.OPTIMAL or first.values is None:
        return True
    return improves(problem, answer.values, first.values, _SAME)
