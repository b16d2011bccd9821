"""All that one solve command asks of a solver: the optimum in the sense that the options give it, and the extras."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from atfmgen.engine.solvers import backend, elastic, ranges, side_problems
from atfmgen.engine.solvers.backend import Answer
from atfmgen.engine.solvers.counting import count_solutions
from atfmgen.engine.solvers.elastic import Relaxation
from atfmgen.engine.solvers.interface import Outcome, Returned, SolverProblem
from atfmgen.engine.solvers.ranked import Goal, solve_ranked
from atfmgen.engine.solvers.report import extended, outcome_of
from atfmgen.engine.solvers.search import Search, combined

_RAY_NONZEROS = 20_000  # a ray costs a second solve, so larger problems have to ask for it


class Task(NamedTuple):
    problem: SolverProblem
    slot: str | None  # where a solver may keep the problem for the next solve
    precision: str = "10"  # of the objective in the message
    goals: Sequence[Goal] | None = None  # empty if there is no objective, and None for just the problem's own
    relaxation: Relaxation | None = None
    endless: float = 1e20  # how the driver writes an end that a range does not have
    own_columns: int | None = None  # how many of the columns are the model's, if not all
    by_free_part: Callable[[Search, SolverProblem, str | None], Answer] | None = None  # if much of it is fixed


def carry_out(search: Search, task: Task) -> Outcome:
    settings = search.settings
    problem, answer = _answer(search, task)
    linear = problem
    wants_duals = settings.fixed_duals or settings.analyses_basis
    is_mip = problem.nonlinear is None and problem.integer.any()  # a nonlinear one has had its integers fixed
    if wants_duals and is_mip and task.relaxation is None and not task.goals:
        linear, answer = _with_integers_fixed(search, problem, answer)
    outcome = outcome_of(answer.title or search.solver.title, problem, answer, settings, task.precision, task.goals)
    if settings.analyses_basis:
        outcome = _with_analysis(outcome, search, linear, answer, task.endless)
    if settings.count_solutions:
        outcome = _with_count(outcome, search, task)
    has_rays = task.problem.nonlinear is None and not task.problem.integer.any()
    if answer.code in (backend.INFEASIBLE, backend.UNBOUNDED) and has_rays and not answer.detail:
        outcome = _with_ray(outcome, search, task)
    return outcome


def _answer(search: Search, task: Task) -> tuple[SolverProblem, Answer]:
    """The answer, and the problem that its values are for."""
    if task.goals:
        return task.problem, solve_ranked(search, task.problem, task.goals, task.slot)
    if task.relaxation is not None and search.settings.feasrelax:
        return elastic.solve_relaxed(search, task.relaxation)
    if task.by_free_part:
        return task.problem, task.by_free_part(search, task.problem, task.slot)
    answer = search.optimum(task.problem, search.settings, task.slot)
    if task.relaxation is not None and answer.code in (backend.INFEASIBLE, backend.LOCALLY_INFEASIBLE):
        return elastic.repaired(search, task.relaxation, answer)
    return task.problem, answer


def _with_integers_fixed(search: Search, problem: SolverProblem, answer: Answer) -> tuple[SolverProblem, Answer]:
    """The linear program that remains, and the answer with that program's dual values and basis."""
    if answer.values is None or answer.code == backend.UNBOUNDED:
        return problem, answer
    whole = np.rint(answer.values)
    linear = problem._replace(
        lower=np.where(problem.integer, whole, problem.lower),
        upper=np.where(problem.integer, whole, problem.upper),
        integer=np.zeros(len(whole), bool),
        guess=None,
    )
    fixed = search.solve(linear, search.side_settings()._replace(time_limit=None, iteration_limit=None))
    if fixed.code != backend.OPTIMAL:
        return problem, answer._replace(notes=("No dual values: the problem with its integers fixed has no optimum.",))
    note = "Dual values are those of the problem with its integers fixed."
    return linear, combined(answer, fixed)._replace(code=answer.code, bound=answer.bound, notes=(note,))


def _with_analysis(outcome: Outcome, search: Search, linear: SolverProblem, answer: Answer, endless: float) -> Outcome:
    settings = search.settings
    lines = []
    suffixes = []
    if answer.basic is None:
        return extended(outcome, ["No sensitivity ranges or condition number: there is no optimal basis."])
    if settings.sensitivity:
        classic, modern = ranges.sensitivity(linear, answer, endless)
        suffixes += classic
        suffixes += [suffix._replace(announced=not settings.classic_ranges) for suffix in modern]
    if settings.kappa or settings.basis_condition:
        kappa = ranges.condition_number(linear, answer.basic)
        if settings.kappa & 1 or settings.basis_condition:
            lines.append(f"kappa value: {kappa:g}")
        if settings.kappa & 2 or settings.basis_condition:
            suffixes.append(Returned("kappa", whole=kappa))
        if settings.basis_condition:
            suffixes.append(Returned("basis_cond", whole=kappa))
    return extended(outcome, lines, suffixes)


def _with_count(outcome: Outcome, search: Search, task: Task) -> Outcome:
    count = 0
    ended = True
    if outcome.values is not None and outcome.code != backend.UNBOUNDED:
        own_columns = len(outcome.values) if task.own_columns is None else task.own_columns
        count, ended = count_solutions(search, task.problem, outcome.values, own_columns)
    line = f"{count} alternative solution(s)"
    if not ended:
        line += " before a limit stopped the count"
        if outcome.code == backend.OPTIMAL:
            outcome = outcome._replace(code=backend.OTHER_LIMIT)
    return extended(outcome, [line], [Returned("nsol", whole=float(count)), Returned("npool", whole=float(count))])


def _with_ray(outcome: Outcome, search: Search, task: Task) -> Outcome:
    problem = task.problem
    wanted = search.settings.rays
    if wanted is None:
        if len(problem.column) > _RAY_NONZEROS:
            return extended(outcome, ["no ray computed at this size; rays=3 asks for one"])
        wanted = 3
    if outcome.code == backend.UNBOUNDED and wanted & 1 and not task.goals and task.relaxation is None:
        direction = search.aside(side_problems.direction_problem(problem))
        return outcome._replace(ray=direction.values if direction.code == backend.OPTIMAL else None)
    if outcome.code == backend.INFEASIBLE and wanted & 2:
        return outcome._replace(dual_ray=search.aside(side_problems.violation_problem(problem)).duals)
    return outcome
