"""What each solver's adapter provides, and how it is run so that Ctrl-C can stop it."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable
from typing import NamedTuple

from atfmgen.engine.solvers.interface import Flags, Floats, SolverProblem
from atfmgen.engine.solvers.settings import Settings
from atfmgen.text.solver_figures import figures_line

OPTIMAL = 0
IMPRECISE, DOUBTFUL = 100, 150
INFEASIBLE = 200
LOCALLY_INFEASIBLE = 201
INFEASIBLE_OR_UNBOUNDED = 299  # the pool finds out which
UNBOUNDED = 300
OTHER_LIMIT, INTERRUPTED, TIME_LIMIT, ITERATION_LIMIT, NODE_LIMIT, TARGET_REACHED = range(400, 406)
SOLUTION_LIMIT = 408
NO_SOLUTION = 70  # added to a limit's code, as AMPL's drivers do
CUT_OFF, BOUND_REACHED = 475, 477  # both are without a solution
FAILURE = 500

SPATIAL_GAP = 1e-6  # branching on continuous variables may never close a gap altogether
POLL_SECONDS = 0.1
# For how long a solver is awaited after it was asked to stop: as a rule, under a watch, and if only it has the values.
_GRACE_SECONDS = 2.0
_WATCHED_GRACE_SECONDS = 0.2
_VALUES_GRACE_SECONDS = 10.0


class Answer(NamedTuple):
    """A solver's raw result. After a limit, `values` is given only if it is feasible."""

    code: int
    values: Floats | None = None
    duals: Floats | None = None
    reduced_costs: Floats | None = None
    bound: float | None = None
    iterations: int = 0
    nodes: int | None = None
    detail: str = ""
    basic: Flags | None = None
    words: str = ""  # for the message, in place of the code's own
    objective: float | None = None  # for the message, in place of the problem's own
    notes: tuple[str, ...] = ()  # further lines of the message
    local: bool = False  # an optimum is not proven to be global
    title: str = ""  # of the solver, if it is not the one that was asked
    method: str = "simplex"  # whose iterations are counted


def within(value: float | None, least: float, most: float) -> float | None:
    """A setting, moved into the range that a solver takes."""
    if value is None:
        return None
    return min(max(value, least), most)


class Targets:
    """Notices when branch and bound has found an objective, or proved a bound, that is good enough."""

    def __init__(self, settings: Settings, maximize: bool) -> None:
        self._objective = settings.objective_stop
        self._bound = settings.bound_stop
        self._sign = -1.0 if maximize else 1.0
        self.reached = False

    def step(self, objective: float | None, bound: float) -> bool:
        if objective is not None and self._objective is not None:
            self.reached |= self._sign * objective <= self._sign * self._objective
        if self._bound is not None:
            self.reached |= self._sign * bound >= self._sign * self._bound
        return self.reached


class Unavailable(Exception):
    """The solver is installed, but its licence does not cover this solve."""


class Declined(Exception):
    """The solver does not take this kind of problem."""


class Backend:
    """One solver. It may keep state between the solves of a slot."""

    title = ""

    def __init__(self, log: Callable[[str], None]) -> None:
        self.log = log
        self.stopping = False
        self.best = Answer(INTERRUPTED)  # the running solve's objective and bound, and its values if they are known

    def solve(self, problem: SolverProblem, settings: Settings, slot: str | None) -> Answer:
        """Solve a problem that has columns. A slot of None is a side problem, of which nothing is kept."""
        raise NotImplementedError

    def stop(self) -> None:
        """Ask the running solve, from another thread, to end."""
        self.stopping = True

    def found(self, objective: float, values: Floats | None = None) -> None:
        """The running solve has a better solution."""
        self.best = self.best._replace(objective=objective, values=values)

    def proved(self, bound: float) -> None:
        self.best = self.best._replace(bound=bound)

    def look(self, settings: Settings) -> None:
        """Under option solver_watch, report on the running solve, and take the stop file for Ctrl-C."""
        if not settings.stop_file:
            return
        best = self.best
        self.log(figures_line(best.objective, best.bound) if settings.reports else figures_line(None, None))
        if os.path.exists(settings.stop_file):
            raise KeyboardInterrupt

    def solve_stoppably(self, problem: SolverProblem, settings: Settings, slot: str | None) -> Answer:
        """Solve in a thread, because Python sees a signal only while its main thread is outside the solver.

        After Ctrl-C, `stopping` is set and this object must not be used again.
        """
        results: list[Answer | BaseException] = []
        done = threading.Event()
        self.best = Answer(INTERRUPTED)

        def work() -> None:
            try:
                results.append(self.solve(problem, settings, slot))
            except BaseException as error:
                results.append(error)
            done.set()

        try:
            threading.Thread(target=work, daemon=True).start()
            while not done.wait(POLL_SECONDS):  # on Windows a wait without a timeout is deaf to Ctrl-C
                self.look(settings)
        except KeyboardInterrupt:
            self.stop()
            done.wait(_WATCHED_GRACE_SECONDS if settings.stop_file else _GRACE_SECONDS)
            if self.best.objective is not None and self.best.values is None:
                done.wait(_VALUES_GRACE_SECONDS)
            if not done.is_set():  # solvers do not listen in every phase
                self.log = lambda text: None
                return self.best._replace(objective=None)
        if isinstance(results[0], BaseException):
            raise results[0]
        return results[0]
