"""One solver's work on one solve command: any number of problems, within one time limit."""

from __future__ import annotations

import time

from atfmgen.engine.solvers import backend, shortcuts, side_problems
from atfmgen.engine.solvers.backend import Answer, Backend
from atfmgen.engine.solvers.interface import SolverProblem
from atfmgen.engine.solvers.rows import no_worse_than
from atfmgen.engine.solvers.settings import Settings

_NO_CUTOFF = 1e20
_CUTOFF_TOLERANCE = 1e-9


class Search:
    def __init__(self, solver: Backend, settings: Settings) -> None:
        self.solver = solver
        self.settings = settings
        self._began = time.monotonic()

    def solve(self, problem: SolverProblem, settings: Settings, slot: str | None = None) -> Answer:
        """The solver's own answer. The time limit counts from the start of the search."""
        if answer := shortcuts.settle(problem, knapsacks=not settings.alone):
            return answer
        if self.solver.stopping:
            return Answer(backend.INTERRUPTED)
        if settings.time_limit:
            settings = settings._replace(time_limit=max(0.0, settings.time_limit - self.seconds()))
        return self.solver.solve_stoppably(problem, settings, slot)

    def seconds(self) -> float:
        return time.monotonic() - self._began

    def side_settings(self) -> Settings:
        """For a problem that the engine poses: the user's targets speak of another objective."""
        aimless = self.settings._replace(solution_limit=None, objective_stop=None, bound_stop=None)
        return aimless._replace(verbose=0, reports=False)

    def aside(self, problem: SolverProblem, slot: str | None = None) -> Answer:
        return self.solve(problem, self.side_settings(), slot)

    def decided(self, problem: SolverProblem, settings: Settings, slot: str | None = None) -> Answer:
        """An answer that tells an unbounded problem from an infeasible one."""
        answer = self.solve(problem, settings, slot)
        if answer.code not in (backend.UNBOUNDED, backend.INFEASIBLE_OR_UNBOUNDED):
            return answer
        point = self.aside(side_problems.feasibility_problem(problem))
        if point.values is not None:
            code = backend.UNBOUNDED
        elif point.code == backend.INFEASIBLE_OR_UNBOUNDED:
            code = backend.INFEASIBLE
        else:
            code = point.code
        return answer._replace(code=code, values=point.values, bound=None, detail=point.detail)

    def optimum(self, problem: SolverProblem, settings: Settings, slot: str | None = None) -> Answer:
        """The answer under the settings that depend on the objective's sense."""
        stop = settings.upper_stop if problem.maximize else settings.lower_stop
        if stop is not None:
            settings = settings._replace(objective_stop=stop)
        one_sided = settings.lower_cutoff if problem.maximize else settings.upper_cutoff
        if one_sided is not None and abs(one_sided) < _NO_CUTOFF and problem.integer.any():
            problem = no_worse_than(problem, one_sided)
        if settings.cutoff is None or abs(settings.cutoff) >= _NO_CUTOFF:
            return self.decided(problem, settings, slot)
        if problem.integer.any():
            answer = self.decided(no_worse_than(problem, settings.cutoff), settings, slot)
            cut_off = answer.code == backend.INFEASIBLE
        else:  # a row would disturb the dual values
            answer = self.decided(problem, settings, slot)
            cut_off = answer.code == backend.OPTIMAL and _is_worse(problem, answer, settings.cutoff)
        if not cut_off:
            return answer
        notes = ("The local optimum is worse than the cutoff, but there may be a better one.",) if answer.local else ()
        effort = Answer(backend.CUT_OFF, iterations=answer.iterations, nodes=answer.nodes, method=answer.method)
        return effort._replace(title=answer.title, notes=notes)


def _is_worse(problem: SolverProblem, answer: Answer, cutoff: float) -> bool:
    assert answer.values is not None
    excess = problem.objective(answer.values) - cutoff
    if problem.maximize:
        excess = -excess
    return excess > _CUTOFF_TOLERANCE * max(1.0, abs(cutoff))


def combined(earlier: Answer, later: Answer) -> Answer:
    """The later answer, with the effort of both."""
    nodes = later.nodes
    if earlier.nodes is not None:
        nodes = earlier.nodes + (later.nodes or 0)
    iterations = earlier.iterations + later.iterations
    return later._replace(iterations=iterations, nodes=nodes, local=earlier.local or later.local)
