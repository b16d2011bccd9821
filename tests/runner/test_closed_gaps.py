"""A plan that meets a valid bound is optimal, whichever step proved the bound."""

import pytest

import atfmgen
from atfmgen.runner.job import Job
from atfmgen.runner.outcomes import Solved, with_bounds


@pytest.fixture
def stopped(monkeypatch):
    """Integer solves end as at a limit, with their plan and this much between its cost and their bound."""
    solve = Job.solve

    def stop(distance, slack=0):
        def short(job, relax=False, **more):
            solved = solve(job, relax, **more | {"holds": "neither"})
            if relax or solved.objective is None:
                return solved
            return Solved("feasible", solved.objective + slack, solved.objective - distance)

        monkeypatch.setattr(Job, "solve", short)

    return stop


def test_the_roots_bound_proves_a_plan_that_the_solver_did_not(described, engine, stopped):
    instance = described(atfmgen.example("ground-holding"))
    stopped(distance=5)
    proven = atfmgen.solve(instance, formulation="abge", engine=engine)
    assert (proven.status, proven.bound, proven.root_bound) == ("optimal", proven.objective, proven.objective)
    rootless = atfmgen.solve(instance, formulation="abge", method="integer", engine=engine)
    assert (rootless.status, rootless.bound) == ("feasible", rootless.objective - 5)


def test_the_checkers_cost_may_be_what_meets_the_bound(described, engine, stopped):
    stopped(distance=0, slack=5)
    result = atfmgen.solve(described(atfmgen.example("ground-holding")), method="integer", engine=engine)
    assert (result.status, result.bound, result.verified) == ("optimal", result.objective, True)


@pytest.mark.parametrize(("family", "method"), [("trajectory", "local-branching"), ("conflict", "rolling")])
def test_the_bound_of_a_step_proves_nothing_of_the_whole(described, engine, family, method):
    result = atfmgen.solve(described(atfmgen.example(family)), method=method, engine=engine)
    assert result.objective > 0 and (result.status, result.bound) == ("feasible", None)


def test_the_tightest_bound_depends_on_the_sense():
    assert with_bounds(Solved("feasible", 13, 11), [None, 13 - 1e-9]).status == "optimal"
    assert with_bounds(Solved("feasible", 13, 15), [14], maximize=True) == Solved("feasible", 13, 14)
    assert with_bounds(Solved("limit"), [12]) == Solved("limit", None, 12)
