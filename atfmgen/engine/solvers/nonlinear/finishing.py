"""A global solver's answer, given the precision and the dual values of a local one, and held against its own bound."""

from __future__ import annotations

import numpy as np

from atfmgen.engine.solvers import backend
from atfmgen.engine.solvers.backend import Answer
from atfmgen.engine.solvers.interface import SolverProblem
from atfmgen.engine.solvers.nonlinear.checking import RUNS_AWAY, checked, improves, is_feasible, runs_away
from atfmgen.engine.solvers.nonlinear.domains import within_domains
from atfmgen.engine.solvers.nonlinear.local import polished
from atfmgen.engine.solvers.nonlinear.poles import AT_POLE, leans_on_pole
from atfmgen.engine.solvers.nonlinear.team import Team
from atfmgen.engine.solvers.nonlinear.tightening import Tightening
from atfmgen.engine.solvers.settings import Settings

AGREEMENT = 1e-4  # tolerances explain a relative difference this large between two solvers' objectives
_UNLIKE = "The point is feasible, but its objective is not the one that the solver proved."
_POLISH_SECONDS = 1.0  # beyond the time limit


def finished(team: Team, problem: SolverProblem, answer: Answer, settings: Settings) -> Answer:
    if answer.values is None or answer.code == backend.UNBOUNDED:
        return answer
    # A function may jump just outside a bound, as exp(1 / x) does.
    tight = Tightening(problem).problem
    point = within_domains(problem, np.clip(answer.values, tight.lower, tight.upper))
    if answer.code == backend.OPTIMAL and runs_away(problem, answer):
        return answer._replace(code=backend.DOUBTFUL, detail=RUNS_AWAY, bound=None)
    if team.stopping and settings.stop_file:  # which is also how a runner ends a search at its time limit
        team = team.afresh()
        settings = settings._replace(time_limit=_POLISH_SECONDS, stop_file="")
    if settings.time_limit is not None:
        settings = settings._replace(time_limit=max(settings.time_limit, team.seconds() + _POLISH_SECONDS))
    fine = polished(team, problem, point, settings)
    if fine.code == backend.OPTIMAL and fine.values is not None:
        is_worse = is_feasible(problem, point, settings) and improves(problem, point, fine.values, AGREEMENT)
        if not is_worse:
            duals = fine.duals if settings.fixed_duals or not problem.integer.any() else None
            answer = answer._replace(values=fine.values, duals=duals)
            return _against_bound(problem, answer, settings) or _unproven(problem, answer)
    answer = checked(problem, answer._replace(values=point), settings)
    if answer.code == backend.OPTIMAL and problem.has_objective() and leans_on_pole(problem, point):
        return answer._replace(code=backend.DOUBTFUL, detail=AT_POLE, bound=None)
    if fine.values is not None and improves(problem, fine.values, point, AGREEMENT):
        answer = answer._replace(values=fine.values)  # feasible, though no optimum, and it may refute the proof
    if confirmed := _against_bound(problem, answer, settings):
        return confirmed
    if answer.code != backend.OPTIMAL:
        return answer._replace(bound=None)
    return answer._replace(code=backend.DOUBTFUL, detail=_UNLIKE, bound=None)


def _unproven(problem: SolverProblem, answer: Answer) -> Answer:
    """A polished point whose proof has fallen. With integer variables, nothing is left to call it an optimum."""
    if answer.code == backend.OPTIMAL and problem.integer.any():
        return answer._replace(code=backend.IMPRECISE, words="feasible solution", detail=_UNLIKE, bound=None)
    return answer._replace(bound=None, local=True)


def _against_bound(problem: SolverProblem, answer: Answer, settings: Settings) -> Answer | None:
    """None if the objective passes the bound, or stays far from it though it is called optimal."""
    if answer.values is None or answer.bound is None:
        return answer
    objective = problem.objective(answer.values)
    gap = answer.bound - objective if problem.maximize else objective - answer.bound
    error = AGREEMENT * max(1.0, abs(objective))
    if gap < -error:
        return None
    if gap < 0:
        return answer._replace(bound=objective)
    if answer.code != backend.OPTIMAL or settings.gap or settings.absolute_gap:
        return answer
    if gap > error:
        return None
    # What the tolerances leave open is not worth a mention, unless it is a fair share of a small objective.
    is_slight = gap <= AGREEMENT * abs(objective) or abs(objective) <= backend.SPATIAL_GAP
    return answer._replace(bound=objective) if is_slight else answer
