"""Local branching and variable neighbourhood decomposition search (VNDS), as in 3.4 of Martín-Campo's thesis."""

from __future__ import annotations

import math
import operator
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from atfmgen.runner.job import Job
from atfmgen.runner.outcomes import Solved, with_bounds
from atfmgen.runner.subproblems import Binary, Subproblems
from atfmgen.settings import Setting

# The test of step 4(c)iii.A. Reversed, it waits until all disputed binaries are free, and then halves k each time.
_HALVES = {"thesis": operator.gt, "reversed": operator.lt}

SEARCH_OPTIONS = (
    Setting("search-seconds", float, 60.0, "the most time for one search, after its first plan", minimum=0.001),
    Setting("subproblem-seconds", float, 15.0, "the most time for one subproblem", minimum=0.001),
    Setting("radius", int, 4, "the most binaries that local branching may flip", minimum=2),
)
VNDS_OPTIONS = (
    Setting("descent-seconds", float, 15.0, "the most time for the descent that follows a gain"),
    Setting("parts", int, 2, "VNDS begins by freeing one in so many of the disputed binaries", minimum=1),
    Setting("schedule", str, "thesis", "when VNDS halves the number of fixed binaries", choices=tuple(_HALVES)),
)
_SAME = 1e-6  # the solvers' tolerance on a binary
_LEAST_GAIN = 1e-6  # the thesis's epsilon, relative to a cost above 1


@dataclass
class Effort:
    """Totals over all searches of one job."""

    passes: int = 0  # of VNDS's step 4
    subproblems: int = 0
    time_outs: int = 0  # searches that a limit on time cut short somewhere
    search_seconds: float = 0.0
    seconds_to_best: float = 0.0


def fixed_counts(binaries: int, disputed: int, parts: int, schedule: str) -> Iterator[int]:
    """The values of k, the number of binaries to fix, in steps 4(b) and 4(c)iii."""
    step = math.ceil(disputed / parts)
    count = binaries - step
    agreed = binaries - disputed
    halves = _HALVES[schedule]
    while count > 0:
        yield count
        if halves(count - step, agreed):
            step = math.ceil(count / 2)
        count -= step


class Neighbourhoods:
    """Searches of the job's present problem. Each leaves the variables at its best solution."""

    def __init__(self, job: Job[Any], binaries: Sequence[tuple[str, str]]) -> None:
        """`binaries` are as the formulation's `integers`, less any members that the model holds at one value."""
        self.effort = Effort()
        self._job = job
        self._problems = Subproblems(job, binaries)

    def local_branching(self) -> Solved:
        search = _Search(self._job, self._problems, self.effort)
        return search.finish(search.local_branching())

    def vnds(self) -> Solved:
        search = _Search(self._job, self._problems, self.effort)
        return search.finish(search.vnds())


class _Search:
    def __init__(self, job: Job[Any], problems: Subproblems, effort: Effort) -> None:
        self._job = job
        self._options = job.options
        self._problems = problems
        self._effort = effort
        self._began = time.perf_counter()
        self._found = self._began
        self._deadline = job.deadline
        self._timed_out = False
        self._cost = math.inf
        self._plan: dict[Binary, int] = {}
        self._exhausted: list[dict[Binary, int]] = []  # what was fixed in subproblems solved to their optimum

    def local_branching(self) -> Solved:
        first = self._first_plan()
        if first.status != "feasible":
            return first
        self._descend([self._options["radius"]], self._deadline)
        return self._best(first.bound)

    def vnds(self) -> Solved:
        self._problems.keep()  # an earlier solution is a good start for step 2
        relaxation = self._job.solve(relax=True, holds="neither")
        if relaxation.objective is None:
            return relaxation
        relaxed = self._problems.binaries()
        if all(abs(value - round(value)) <= _SAME for value in relaxed.values()):
            self._take(relaxation.objective)
            return relaxation
        self._problems.restore()
        first = self._first_plan()
        if first.status != "feasible":
            return first
        # Step 4 goes on until time is up, but a pass that gains nothing would only be repeated.
        before = math.inf
        while self._cost < before and not self._is_proven and self._has_time(self._deadline):
            before = self._cost
            self._decompose(relaxed)
        return self._best(first.bound, relaxation.bound)

    def finish(self, solved: Solved) -> Solved:
        self._effort.search_seconds += time.perf_counter() - self._began
        self._effort.seconds_to_best += self._found - self._began
        if self._timed_out or solved.status == "limit":
            self._effort.time_outs += 1
        return solved

    def _first_plan(self) -> Solved:
        """Steps 2 and 3."""
        first = self._job.solve(gap=1.0, holds="neither")  # with no negative costs, any plan is within this gap
        if first.objective is not None:
            self._take(first.objective)
        self._deadline = self._within("search-seconds", self._deadline)
        return first

    def _decompose(self, relaxed: dict[Binary, float]) -> None:
        """Steps 4(a) to 4(d). Of binaries that tie, the held ones rank first, and the rest in the model's order."""
        self._effort.passes += 1
        distance = {key: _distance(value, relaxed[key]) for key, value in self._plan.items()}
        ranked = sorted(distance, key=distance.__getitem__)
        disputed = sum(1 for value in distance.values() if value > 0)
        held = self._problems.declared() - len(ranked)
        radius = self._options["radius"]
        radii = [*range(2, radius, 2), radius]  # a choice of one among several changes by two flips
        for count in fixed_counts(held + len(ranked), disputed, self._options["parts"], self._options["schedule"]):
            fixed = ranked[: max(count - held, 0)]
            while self._has_time(self._deadline) and self._gains_fixing(fixed) and not self._is_proven:
                self._descend(radii, self._within("descent-seconds", self._deadline))
            if not fixed:  # a lower k poses the same problem
                return

    @property
    def _is_proven(self) -> bool:
        """Whether the whole problem has been solved, as a subproblem with nothing fixed."""
        return {} in self._exhausted

    def _gains_fixing(self, keys: list[Binary]) -> bool:
        """Step 4(c)i. A subproblem that lies inside one already solved to its optimum has nothing to give."""
        fixed = {key: self._plan[key] for key in keys}
        if any(earlier.items() <= fixed.items() for earlier in self._exhausted):
            return False
        solved = self._solve(partial(self._problems.fixing, fixed), self._deadline)
        if solved.status == "optimal":
            self._exhausted.append(fixed)
        return self._gains(solved)

    def _descend(self, radii: Sequence[int], deadline: float) -> None:
        """Solve (P') with ever wider radii, and start again from the narrowest after each gain."""
        level = 0
        while level < len(radii) and self._has_time(deadline):
            if self._gains(self._solve(partial(self._problems.within, radii[level]), deadline)):
                level = 0
            else:
                level += 1

    def _solve(self, subproblem: Callable[[float], Solved], deadline: float) -> Solved:
        deadline = self._within("subproblem-seconds", deadline)
        solved = subproblem(deadline - time.perf_counter())
        self._effort.subproblems += 1
        if solved.status != "optimal" and time.perf_counter() >= deadline:
            self._timed_out = True
        return solved

    def _gains(self, solved: Solved) -> bool:
        """Whether a subproblem met the objective cut of (P'). If so, its solution becomes the best."""
        least_gain = _LEAST_GAIN * max(abs(self._cost), 1.0)
        if solved.objective is None or solved.objective > self._cost - least_gain:
            return False
        self._take(solved.objective)
        return True

    def _take(self, cost: float) -> None:
        self._found = time.perf_counter()
        self._cost = cost
        self._problems.keep()
        self._plan = {key: round(value) for key, value in self._problems.binaries().items()}

    def _best(self, *bounds: float | None) -> Solved:
        self._problems.restore()
        if self._is_proven:
            return Solved("optimal", self._cost, self._cost)
        return with_bounds(Solved("feasible", self._cost), bounds)

    def _has_time(self, deadline: float) -> bool:
        if time.perf_counter() < deadline:
            return True
        self._timed_out = True
        return False

    def _within(self, limit: str, deadline: float) -> float:
        """The deadline of something that starts now, under the option that limits it and an outer deadline."""
        return float(min(deadline, time.perf_counter() + self._options[limit]))


def _distance(binary: int, relaxed: float) -> float:
    """Rounded, so that a solver's noise neither makes a dispute nor breaks a tie."""
    return round(abs(binary - relaxed), 6)
