"""The current problem in the forms that solvers take, each with the settings that suit it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from atfmgen.engine.faults import Unsupported
from atfmgen.engine.generation.special import Rewriting
from atfmgen.engine.generation.stage import Exactness
from atfmgen.engine.solvers.combinations import require_possible
from atfmgen.engine.solvers.interface import SolverProblem
from atfmgen.engine.solvers.pool import SolverChoice, SolverPool
from atfmgen.engine.solvers.ranked import Goal
from atfmgen.engine.solving.context import SolveContext
from atfmgen.engine.solving.objectives import aimed, is_ranked, ranked_goals

_FEW_PAIRS = 50


class Posed(NamedTuple):
    choice: SolverChoice
    rewriting: Rewriting
    problem: SolverProblem
    goals: list[Goal] | None  # empty if there is no objective, and None for just the problem's own


class Poser:
    def __init__(self, context: SolveContext, pool: SolverPool) -> None:
        self._model = model = context.model
        self._options = options = context.options
        self._pool = pool
        self._choice = pool.choose(options)
        self._settings = settings = self._choice.settings
        self.generated, self.aims = aimed(model, context.view, settings)
        if settings.relax and self.generated.problem.nonlinear is not None:  # or b * x would count on b being whole
            self.generated = self.generated._replace(problem=self.generated.problem.relaxed())
        self._goals = self._ranked(self._choice)
        self._pushed = self.aims  # each in the direction in which its weight pushes it
        if self._goals:
            senses = [self.aims[0].maximize == (goal.weight >= 0) for goal in self._goals]
            self._pushed = [aim._replace(maximize=sense) for aim, sense in zip(self.aims, senses, strict=True)]

    def usual(self) -> Posed:
        """With logic and kinks rewritten, unless that cannot be done and a local solver can do without."""
        try:
            posed = self._posed(self._rewriting(self.generated.problem))
        except Unsupported:
            written = self.as_written()
            if written is None:
                raise
            return written
        if self._is_hard_equilibrium(posed.problem):
            return self.without_constants()
        return posed

    def without_constants(self) -> Posed:
        """With exclusions wherever a large constant would switch a row off."""
        return self._posed(self._rewriting(self.generated.problem, largest=0.0))

    def as_written(self) -> Posed | None:
        """For the local solver, if the problem is continuous and that solver knows all its functions."""
        problem = self.generated.problem
        parts = problem.nonlinear
        if parts is None or len(parts.conditions) or self.generated.complements:
            return None
        from atfmgen.engine.solvers.nonlinear.pounce import takes

        posed = self._posed(self._rewriting(problem, keep=True))
        if posed.problem.nonlinear is None or not takes(posed.problem) or posed.choice.settings.globally:
            return None
        return posed._replace(choice=posed.choice.with_settings(globally=0))

    def rewritten(self, problem: SolverProblem) -> SolverProblem:
        """A problem that begins with the generated one's rows and columns, in the usual form."""
        found = self._rewriting(problem).problem
        return found.relaxed() if self._settings.relax else found

    def _is_hard_equilibrium(self, rewritten: SolverProblem) -> bool:
        """Whether complementarity has become integer variables, where a local solver does better than branching."""
        declared = self.generated.problem
        complements = self.generated.complements
        if complements is None or declared.integer.any() or not rewritten.integer.any():
            return False
        if rewritten.nonlinear is not None and len(rewritten.nonlinear.roots()):
            return True
        return len(complements.rows) > _FEW_PAIRS and not declared.has_objective()

    def _rewriting(self, problem: SolverProblem, keep: bool = False, largest: float | None = None) -> Rewriting:
        settings = self._settings
        exactness = Exactness()
        if settings.strict_gap is not None:
            exactness = exactness._replace(gap=settings.strict_gap)
        if largest is not None:
            exactness = exactness._replace(largest=largest)
        generated = self.generated._replace(problem=problem)
        ordered = bool(settings.ordered_sets)
        return Rewriting(generated, self._model, self._pushed, ordered, keep=keep, exactness=exactness)

    def _ranked(self, choice: SolverChoice) -> list[Goal] | None:
        if not self.aims:
            return []
        if not is_ranked(choice.settings):
            return None
        return ranked_goals(self._model, self.aims, choice, self._pool.notice)

    def _posed(self, rewriting: Rewriting) -> Posed:
        problem = rewriting.problem.relaxed() if self._settings.relax else rewriting.problem
        choice = self._choice
        goals = self._goals
        if problem.nonlinear is not None:
            choice = self._pool.choose(self._options, nonlinear=True)
            if not np.count_nonzero(self.generated.problem.integer):  # any integers are of our making
                choice = choice.with_settings(fixed_duals=choice.settings.fixed_duals or int(not goals))
            goals = self._ranked(choice)
        if goals:
            parts = zip(goals, rewriting.costs(), rewriting.nodes(), strict=True)
            goals = [goal._replace(cost=cost, node=node) for goal, cost, node in parts]
            if len(goals) == 1 and goals[0].weight == 1 and not goals[0].settings:
                goals = None
        require_possible(self._settings, self.generated.problem, problem, bool(goals))
        return Posed(choice, rewriting, problem, goals)
