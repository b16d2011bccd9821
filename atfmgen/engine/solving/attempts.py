"""Getting an answer that holds for the model as it is written, from one form of the problem or another."""

from __future__ import annotations

import math
import time
from functools import partial

import numpy as np

from atfmgen.engine.options import number_option
from atfmgen.engine.solvers import backend
from atfmgen.engine.solvers.elastic import Relaxation
from atfmgen.engine.solvers.interface import Basis, Floats, Outcome
from atfmgen.engine.solvers.pool import SolverPool
from atfmgen.engine.solvers.report import extended
from atfmgen.engine.solvers.task import Task
from atfmgen.engine.solving.basis import starting_basis
from atfmgen.engine.solving.context import SolveContext
from atfmgen.engine.solving.posing import Posed, Poser

_OUT_OF_TIME = (backend.TIME_LIMIT, backend.TIME_LIMIT + backend.NO_SOLUTION)
_SAME = 1e-5  # a relative difference between two objectives
# Below these a solver takes the whole problem sooner than its free part is found. A linear one is edited in place.
FEWEST_NONZEROS = 2000
FEWEST_LINEAR_NONZEROS = 20_000
_LEAST_FIXED = 0.01  # as a share of the columns


class Attempts:
    """`posed` is the form that was solved last."""

    def __init__(self, context: SolveContext, pool: SolverPool, poser: Poser) -> None:
        self._context = context
        self._pool = pool
        self._poser = poser
        self.posed = poser.usual()
        self._began: float | None = None

    def outcome(self) -> Outcome:
        usual = self.posed
        written = self._poser.as_written() if self._has_needless_choices(usual) else None
        if written is None:
            return self._verified(usual)
        from atfmgen.engine.solvers.nonlinear import effort

        local = self._verified(written)
        is_content = usual.choice.driver.is_local or usual.choice.settings.globally == 0
        is_over = local.bound is not None or local.code in _OUT_OF_TIME
        if is_content or is_over or not effort.is_small(usual.problem):
            return local
        searched = self._verified(usual._replace(choice=usual.choice.with_settings(brief=True)))
        found = _loss(usual, searched)
        if searched.code in (backend.OPTIMAL, backend.INFEASIBLE) and not _is_less(_loss(written, local), found):
            return searched
        if searched.values is not None and _is_less(found, _loss(written, local)):
            start = _fitted(searched.values[: self._poser.generated.columns.size], len(written.problem.cost))
            again = self._verified(written._replace(problem=written.problem._replace(guess=start)))
            if _is_less(_loss(written, again), _loss(written, local)):
                local = again
            elif local.values is None and searched.code >= backend.OTHER_LIMIT:
                self.posed = usual
                return searched
        self.posed = written
        return extended(local, [effort.UNPROVEN])

    def _has_needless_choices(self, posed: Posed) -> bool:
        """Whether the rewriting has made a nonlinear problem discrete, for a solver whose users do not expect that."""
        parts = posed.problem.nonlinear
        if parts is None or not len(parts.roots()) or self._poser.generated.problem.integer.any():
            return False
        choice = posed.choice
        if posed.goals or choice.settings.feasrelax or choice.settings.repair:  # their answers cannot be compared
            return False
        if choice.settings.globally is None and (choice.driver.is_global or choice.solver != "highs"):
            return False
        return bool(posed.problem.integer.any() or len(parts.exclusions))

    def _verified(self, posed: Posed) -> Outcome:
        outcome, fault = self._checked(posed)
        own_integers = np.count_nonzero(self._poser.generated.problem.integer) if fault else 0
        if fault and np.count_nonzero(posed.problem.integer) > own_integers:  # a switch may have been nearly off
            outcome, fault = self._checked(self._poser.without_constants())
        if not fault:
            return outcome
        title = outcome.message.partition(":")[0]
        return Outcome(backend.FAILURE, f"{title}: failure\n{fault[0].upper()}{fault[1:]}")

    def _checked(self, posed: Posed) -> tuple[Outcome, str]:
        """The outcome, and why its values must not be called a solution."""
        self.posed = posed
        choice = posed.choice
        settings = choice.settings
        if self._began is None:
            self._began = time.monotonic()
        elif settings.time_limit is not None:
            choice = choice.with_settings(time_limit=max(0.0, settings.time_limit - time.monotonic() + self._began))
        outcome = self._pool.carry_out(choice, self._task(posed))
        is_solution = outcome.code <= backend.IMPRECISE or outcome.code >= backend.OTHER_LIMIT
        if outcome.values is None or not is_solution or settings.feasrelax:
            return outcome, ""
        if len(outcome.values) != len(posed.problem.cost):  # feasopt has relaxed the problem
            return outcome, ""
        outcome = posed.rewriting.restored(outcome)
        if settings.relax or outcome.values is None:
            return outcome, ""
        values, fault, remark = posed.rewriting.checked(outcome.values)
        if values is not outcome.values:
            outcome = outcome._replace(values=values)
        return extended(outcome, [remark]) if remark else outcome, fault

    def _task(self, posed: Posed) -> Task:
        options = self._context.options
        model = self._context.model
        generated = self._poser.generated
        choice, rewriting, problem, goals = posed
        settings = choice.settings
        warm = settings.basis & 1 and number_option(options, "send_statuses") and model.suffixes.go_to_solvers
        is_linear = problem.nonlinear is None and not np.count_nonzero(problem.integer)
        has_statuses = warm and is_linear and not rewriting.changed
        if has_statuses:
            basis = starting_basis(generated, only_if_changed=choice.solver in ("highs", "scip"))
            if basis is not None:
                problem = problem._replace(basis=basis)
        if problem.nonlinear is not None and number_option(options, "dual_initial_guesses"):
            duals = generated.row_suffix("dual")
            if duals.any():
                problem = problem._replace(dual_guess=_fitted(duals, len(problem.row_lower)))
        relaxation = None
        if settings.feasrelax or settings.repair:
            from atfmgen.engine.solving import sent

            rewrite = self._poser.rewritten if rewriting.changed or problem.nonlinear is not None else None
            relaxation = Relaxation(generated.problem, sent.penalties(model, generated, settings), rewrite)
            if settings.relax:
                relaxation = relaxation._replace(problem=generated.problem.relaxed())
        slot = model.problem.declared_by.name if warm else None
        endless = 1e100 if choice.driver.product == "gurobi" else 1e20
        precision = options.get("objective_precision", "10")
        task = Task(problem, slot, precision, goals, relaxation, endless, generated.columns.size)
        fewest = FEWEST_LINEAR_NONZEROS if is_linear else FEWEST_NONZEROS
        if len(problem.column) < fewest or problem.nonlinear is not None:
            return task
        is_plain = relaxation is None and not goals and not settings.analyses_basis
        return self._with_free_part(task, is_plain, is_linear, bool(has_statuses))

    def _with_free_part(self, task: Task, is_plain: bool, is_linear: bool, has_statuses: bool) -> Task:
        generated = self._poser.generated
        view = self._context.view
        fixed = generated.fixed

        def statuses() -> Basis | None:
            return starting_basis(generated, only_if_changed=False) if has_statuses else None

        if is_plain and np.count_nonzero(fixed) >= _LEAST_FIXED * len(fixed):
            return task._replace(by_free_part=partial(view.cutter.optimum, fixed, statuses))
        if is_linear and task.slot:
            view.cutter.note_whole(fixed, task.slot)
        return task


def _fitted(values: Floats, size: int) -> Floats:
    return np.concatenate([values, np.zeros(size - len(values))])


def _loss(posed: Posed, outcome: Outcome) -> float:
    """The objective as one to minimise, and infinite without a solution."""
    problem = posed.problem
    if outcome.values is None or len(outcome.values) != len(problem.cost) or outcome.code == backend.DOUBTFUL:
        return math.inf
    objective = problem.objective(outcome.values)
    return -objective if problem.maximize else objective


def _is_less(loss: float, other: float) -> bool:
    return loss + _SAME * max(1.0, abs(loss)) < other
