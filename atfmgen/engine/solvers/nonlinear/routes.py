"""The ways to solve a nonlinear problem, and which of them a solver's name stands for."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from atfmgen.engine.solvers import backend
from atfmgen.engine.solvers.backend import Answer, Declined
from atfmgen.engine.solvers.drivers import Driver
from atfmgen.engine.solvers.interface import SolverProblem, refused_stand_in
from atfmgen.engine.solvers.nonlinear.checking import checked, is_stationary
from atfmgen.engine.solvers.nonlinear.cones import with_cones
from atfmgen.engine.solvers.nonlinear.convexity import is_convex
from atfmgen.engine.solvers.nonlinear.effort import is_small
from atfmgen.engine.solvers.nonlinear.finishing import finished
from atfmgen.engine.solvers.nonlinear.global_search import search_after, search_briefly_after, solve_globally
from atfmgen.engine.solvers.nonlinear.local import solve_locally
from atfmgen.engine.solvers.nonlinear.products import solve_by_products
from atfmgen.engine.solvers.nonlinear.team import STOPPED, Team
from atfmgen.engine.solvers.settings import Settings


class Route(NamedTuple):
    solve: Callable[[Team, SolverProblem, Settings], Answer]
    words: str  # for a notice


def route_for(driver: Driver, problem: SolverProblem, settings: Settings) -> Route:
    assert problem.nonlinear is not None
    wants_proof = driver.is_global if settings.globally is None else bool(settings.globally)
    is_content = driver.is_local if settings.globally is None else not settings.globally
    has_exclusions = len(problem.nonlinear.exclusions) > 0
    is_linear = not len(problem.nonlinear.roots())
    if problem.integer.any() or (has_exclusions and is_linear and problem.has_objective()):
        return Route(solve_globally, "the global solver SCIP is used")
    if has_exclusions:
        is_content |= not problem.has_objective()
        return Route(partial(_with_exclusions, is_content=is_content), "POUNCE and SCIP are used")
    if wants_proof:
        return Route(_with_proof, "the global solver SCIP is used")
    if is_content:
        return Route(_locally, "the local solver POUNCE is used")
    return Route(_quickly, "the default nonlinear solvers are used")


def alone(team: Team, name: str, problem: SolverProblem, settings: Settings) -> Answer:
    """The answer of HiGHS, SCIP or POUNCE itself. SCIP starts from a local optimum."""
    assert problem.nonlinear is not None
    is_discrete = problem.integer.any() or len(problem.nonlinear.exclusions) > 0
    if name == "scip":
        if is_discrete:
            return solve_globally(team, problem, settings)
        first = solve_locally(team, problem, settings._replace(verbose=0, iteration_limit=None))
        return search_after(team, first, problem, settings)
    if name == "pounce":
        if is_discrete:
            raise refused_stand_in("POUNCE takes no integer variables or other choices")
        return _locally(team, problem, settings)
    answer = None if is_discrete else _as_convex_quadratic(team, problem, settings)
    if answer is None:
        raise refused_stand_in("HiGHS does not solve this nonlinear problem")
    return answer


def commercially(team: Team, name: str, problem: SolverProblem, settings: Settings) -> Answer:
    answer = team.solve(name, with_cones(problem), settings, is_whole=True)
    if answer.values is not None:
        duals = None if answer.duals is None else answer.duals[: len(problem.row_lower)]
        answer = answer._replace(values=answer.values[: len(problem.cost)], duals=duals, reduced_costs=None)
    if answer.code in (backend.IMPRECISE, backend.FAILURE):
        raise Declined(f"{answer.title} does not settle this problem")
    if answer.duals is not None and answer.method == "simplex":
        return checked(problem, answer, settings)
    if is_small(problem) or (answer.duals is None and (settings.fixed_duals or not problem.integer.any())):
        return finished(team, problem, answer, settings)
    return checked(problem, answer, settings)


def _locally(team: Team, problem: SolverProblem, settings: Settings) -> Answer:
    answer = solve_locally(team, problem, settings)
    if answer.code != backend.OPTIMAL:
        return answer
    if not problem.has_objective() or (is_convex(problem) and is_stationary(problem, answer)):
        return answer._replace(local=False)
    return answer


def _with_proof(team: Team, problem: SolverProblem, settings: Settings) -> Answer:
    first = _locally(team, problem, settings._replace(verbose=0, iteration_limit=None))
    if first.code in STOPPED:
        return first
    if first.local:
        return search_after(team, first, problem, settings)
    if settings.brief or not is_small(problem):
        return first
    # The proof is at hand, and branching may never repeat it. SCIP gets a short turn, since it was asked for.
    second = search_after(team, first, problem, settings._replace(brief=True))
    return second if second.code == first.code and not second.local else first


def _with_exclusions(team: Team, problem: SolverProblem, settings: Settings, is_content: bool) -> Answer:
    first = solve_by_products(team, problem, settings)
    if first.code in STOPPED or (is_content and first.values is not None):
        return first
    return search_after(team, first, problem, settings)


def _quickly(team: Team, problem: SolverProblem, settings: Settings) -> Answer:
    if answer := _as_convex_quadratic(team, problem, settings):
        return answer
    first = _locally(team, problem, settings)
    users_limit = first.code == backend.ITERATION_LIMIT and settings.iteration_limit is not None
    if not first.local or first.code in STOPPED or users_limit or not is_small(problem):
        return first
    return search_briefly_after(team, first, problem, settings)


def _as_convex_quadratic(team: Team, problem: SolverProblem, settings: Settings) -> Answer | None:
    """The answer of HiGHS, if it takes the problem and settles it."""
    assert problem.nonlinear is not None
    if len(problem.nonlinear.bodies) or not is_convex(problem):
        return None
    try:
        answer = checked(problem, team.solve("quadratic", problem, settings), settings)
    except Declined:
        return None
    if answer.code == backend.OPTIMAL:
        return answer if is_stationary(problem, answer) else None
    return answer if answer.code in (backend.INFEASIBLE, *STOPPED) else None
