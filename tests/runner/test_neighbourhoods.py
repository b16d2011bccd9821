"""The searches on small covering problems, against the printed steps carried out by brute force."""

import itertools
import math
from random import Random
from types import SimpleNamespace

import numpy as np
import pytest

from atfmgen.blueprint.formulation import Formulation
from atfmgen.runner import job as job_module
from atfmgen.runner import neighbourhoods
from atfmgen.runner.connection import connection_of
from atfmgen.runner.job import BOUND_SUFFIXES, Job
from atfmgen.runner.neighbourhoods import SEARCH_OPTIONS, VNDS_OPTIONS, Neighbourhoods, fixed_counts
from atfmgen.runner.outcomes import Solved

SIZE = 12
NAMES = [f"it's {n:02}" for n in range(SIZE)]
PLANS = np.array(list(itertools.product((0, 1), repeat=SIZE)))
TICK = 1000  # what each solve takes on the tests' clock, so that no solver meets a limit of its own


class Covering:
    """Choose items that cover three demands. The search's first plan takes them all."""

    def __init__(self, seed, engine, folder, options):
        rng = Random(seed)
        self.costs = np.array([rng.uniform(1, 9) for _ in NAMES])
        self.weights = np.array([[rng.randint(1, 9) for _ in NAMES] for _ in range(3)])
        self.demands = self.weights.sum(axis=1) // 2
        self.now = 0.0
        self.relaxed = None
        self.seen = []  # the cost of each subproblem
        defaults = {one.name: one.default for one in (*SEARCH_OPTIONS, *VNDS_OPTIONS)}
        unlimited = {name: math.inf for name in defaults if name.endswith("seconds")}
        self.job = Job(
            family=None,
            instance=None,
            formulation=Formulation("cover", "", "cost", [("{i in ITEMS}", "x[i]")]),
            options={"gap": 0, "threads": 1, "log": 0} | defaults | unlimited | options,
            relax=False,
            solver="highs",
            deadline=math.inf,
            connection=connection_of(engine),
            scratch=folder,
            progress=lambda text: None,
            files={"cover.mod": ""},
        )
        members = ", ".join(f'"{name}"' for name in NAMES)
        self.job.run(f"reset; reset options; {self.job.solver_choice()} {BOUND_SUFFIXES}")
        self.job.run(f"set ITEMS ordered = {{{members}}}; var x {{ITEMS}} binary;")
        self.job.run(f"var spent = {self._sum(self.costs)}; minimize cost: spent;")
        for row, demand in enumerate(self.demands):
            self.job.run(f"subject to demand_{row}: {self._sum(self.weights[row])} >= {demand};")
        self.job.solve = self._solve
        self.searches = Neighbourhoods(self.job, self.job.formulation.integers)

    def _sum(self, factors):
        return " + ".join(f'{factor} * x["{name}"]' for name, factor in zip(NAMES, factors, strict=True))

    def _solve(self, relax=False, seconds=math.inf, gap=None, holds="both"):
        if gap and self.job.time_left > 0:
            self.job.run("let {i in ITEMS} x[i] := 1;")
            solved = Solved("feasible", self.costs.sum())
        else:
            solved = Job.solve(self.job, relax, seconds)
        self.now += TICK
        if relax:
            self.relaxed = self.values()
        elif not gap:
            self.seen.append(solved.objective)
        return solved

    def values(self):
        return np.array([value for _, value in self.job.rows("{i in ITEMS} x[i]")])

    def best(self, allowed=True):
        plans = PLANS[allowed & (self.demands <= PLANS @ self.weights.T).all(axis=1)]
        return plans[np.argmin(plans @ self.costs)]

    def descended(self, plan, radii):
        for radius in radii:
            found = self.best(abs(PLANS - plan).sum(axis=1) <= radius)
            if (found != plan).any():
                return self.descended(found, radii)
        return plan

    def passed(self, x, d, radii):
        """Steps 4(a) to 4(d), in the thesis's letters."""
        delta = abs(x - self.relaxed).round(6)
        order = np.argsort(delta, kind="stable")
        n_d = np.count_nonzero(delta)
        k_step = math.ceil(n_d / d)
        k = SIZE - k_step
        while k > 0:
            found = self.best((PLANS[:, order[:k]] == x[order[:k]]).all(axis=1))
            if found @ self.costs < x @ self.costs:
                x = self.descended(found, radii)
            else:
                if k - k_step > SIZE - n_d:
                    k_step = max(math.ceil(k / 2), 1)
                k -= k_step
        return x


@pytest.fixture
def covering(engine, tmp_path, monkeypatch):
    def build(seed, **options):
        problem = Covering(seed, engine, tmp_path, {key.replace("_", "-"): value for key, value in options.items()})
        for module in (neighbourhoods, job_module):
            monkeypatch.setattr(module, "time", SimpleNamespace(perf_counter=lambda: problem.now))
        return problem

    return build


@pytest.mark.parametrize(
    ("parts", "schedule", "counts"),
    [
        (1, "thesis", [80, 60, 40, 20]),
        (2, "thesis", [90, 80, 70, 60, 50, 40, 30, 20, 10]),
        (4, "thesis", [95, 47]),
        (4, "reversed", [95, 90, 85, 80, 40, 20, 10, 5, 2, 1]),
    ],
)
def test_k_falls_as_worked_out_by_hand(parts, schedule, counts):
    assert list(fixed_counts(100, 20, parts, schedule)) == counts


@pytest.mark.parametrize(("parts", "radius"), [(1, 2), (2, 3), (10, 2)])
@pytest.mark.parametrize("seed", range(4))
def test_vnds_ends_where_the_printed_steps_do(covering, seed, parts, radius):
    problem = covering(seed, parts=parts, radius=radius)
    solved = problem.searches.vnds()
    plans = [np.ones(SIZE)]
    while len(plans) < 2 or (plans[-1] != plans[-2]).any():
        plans.append(problem.passed(plans[-1], parts, sorted({2, radius})))
    assert problem.values() == pytest.approx(plans[-1])
    assert solved.objective == pytest.approx(plans[-1] @ problem.costs)
    assert problem.searches.effort.passes == len(plans) - 1
    assert solved.bound <= problem.best() @ problem.costs <= solved.objective + 1e-9


@pytest.mark.parametrize("seed", range(3))
def test_local_branching_takes_the_best_neighbour_until_there_is_none(covering, seed):
    problem = covering(seed, radius=2)
    solved = problem.searches.local_branching()
    plan = np.ones(SIZE)
    for cost in problem.seen:
        plan = problem.best(abs(PLANS - plan).sum(axis=1) <= 2)
        assert cost == pytest.approx(plan @ problem.costs)
    assert problem.values() == pytest.approx(problem.descended(np.ones(SIZE), [2]))
    assert (solved.status, solved.objective) == ("feasible", pytest.approx(problem.seen[-1]))


@pytest.mark.parametrize("parts", [2, 10])
@pytest.mark.parametrize("seed", range(3))
def test_vnds_proves_the_optimum_once_k_covers_only_held_binaries(covering, seed, parts):
    problem = covering(seed, parts=parts, radius=2)
    problem.job.run("var spare {1..20} binary; subject to held {n in 1..20}: spare[n] = 0;")
    declared = [*problem.job.formulation.integers, ("{n in 1..20}", "spare[n]")]
    problem.job.formulation = problem.job.formulation._replace(integers=declared)
    optimum = pytest.approx(problem.best() @ problem.costs)
    assert problem.searches.vnds() == ("optimal", optimum, optimum)
    assert problem.values() == pytest.approx(problem.best())
    assert problem.searches.effort.passes == 1


def test_a_search_leaves_the_whole_problem_behind(covering):
    problem = covering(1, parts=10, radius=2)
    problem.searches.vnds()
    problem.job.run("subject to most: sum {i in ITEMS} x[i] >= 11;")
    assert problem.job.solve().objective == pytest.approx(problem.costs.sum() - problem.costs.max())


def test_a_whole_relaxation_ends_vnds_at_step_1(covering):
    problem = covering(0)
    problem.job.run("subject to all_items: sum {i in ITEMS} x[i] >= 12;")
    assert problem.searches.vnds()[:2] == ("optimal", pytest.approx(problem.costs.sum()))
    assert problem.now == TICK


def test_a_problem_with_no_solution_is_infeasible(covering):
    problem = covering(0)
    problem.job.run("subject to too_many: sum {i in ITEMS} x[i] >= 13;")
    assert problem.searches.vnds() == Solved("infeasible")


@pytest.mark.parametrize("search", ["vnds", "local_branching"])
@pytest.mark.parametrize("solves", range(2, 5))
def test_the_best_plan_is_left_in_the_variables_whenever_time_runs_out(covering, search, solves):
    problem = covering(2, radius=2)
    problem.job.deadline = solves * TICK
    solved = getattr(problem.searches, search)()
    assert problem.now == solves * TICK and problem.searches.effort.time_outs == 1
    assert (solved.status, solved.objective) == ("feasible", pytest.approx(min([problem.costs.sum(), *problem.seen])))
    assert problem.values() @ problem.costs == pytest.approx(solved.objective)


def test_the_relaxation_is_never_passed_off_as_a_plan(covering):
    problem = covering(2)
    problem.job.deadline = TICK
    assert problem.searches.vnds()[:2] == ("limit", None)


def test_the_limit_on_a_search_starts_at_its_first_plan(covering):
    problem = covering(2, search_seconds=2 * TICK)
    problem.searches.vnds()
    assert (len(problem.seen), problem.now) == (2, 4 * TICK)


def test_the_limit_on_a_descent_leaves_the_search_running(covering):
    problem = covering(2, descent_seconds=0, schedule="reversed")
    solved = problem.searches.vnds()
    assert solved.objective == pytest.approx(problem.best() @ problem.costs)


def test_the_time_to_the_best_plan_ends_at_the_last_gain(covering):
    problem = covering(0)
    solved = problem.searches.vnds()
    effort = problem.searches.effort
    last_gain = problem.seen.index(pytest.approx(solved.objective))
    assert effort.seconds_to_best == (3 + last_gain) * TICK < effort.search_seconds == problem.now
    assert (effort.subproblems, effort.time_outs) == (len(problem.seen), 0)
