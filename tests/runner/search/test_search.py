"""The search's steps on the templates' models, against the exact route. No step meets a limit of time."""

import itertools
import math
import os
import signal
import threading
import time

import psutil
import pytest

import atfmgen
from atfmgen.blueprint.flights import Visit
from atfmgen.blueprint.method import Answer
from atfmgen.runner.exact import relaxation, solve_exactly
from atfmgen.runner.search import method, partner
from atfmgen.runner.search.contacts import Contacts
from atfmgen.runner.search.diving import dive
from atfmgen.runner.search.improving import Neighbourhoods, Scope
from atfmgen.runner.search.ledger import Ledger, cost_step, rounded_up
from atfmgen.runner.search.model import FlightModel
from atfmgen.runner.search.planning import Planner

FLOW = "problem config-flow\nairspace thesis\ncapacity 5\ntau 4\ngenerate 48 flights  seed 1"
MODELS = [
    *(("ground-holding", name) for name in ("vbo", "bs", "abge", "abge-departures")),
    *(("config-flow", name) for name in ("f2", "hull")),
    *(("adaptive-capacity", name) for name in ("base", "split")),
]


def waiting(job):
    """A proof that ends only when it is stopped, or after two minutes."""
    job.load()
    for _ in range(6000):
        if job.time_left > 0:
            threading.Event().wait(0.02)
    return Answer("limit")


def wasteful(job):
    """A plan with the most delay."""
    delay = "delay[f]" if job.family.name == "ground-holding" else "(ground_delay[f] + 2 * air_delay[f])"
    job.run(f"maximize waste: sum {{f in FLIGHTS}} {delay}; objective waste;")
    job.solve(holds="neither")
    plan = job.family.read_plan(job)
    job.load()
    return plan


@pytest.mark.parametrize(("family", "formulation"), MODELS)
def test_neighbourhoods_grow_from_a_poor_plan_to_a_proven_optimum(example, job_for, family, formulation):
    instance = example(family)
    best = solve_exactly(job_for(instance, formulation)[0]).objective
    job, flights = job_for(instance, formulation)
    poor = wasteful(job)
    ledger = Ledger(job, flights)
    ledger.offer(poor)
    model = FlightModel(job, flights)
    model.hold(poor)
    assert job.solve(holds="neither").objective == job.standing.objective > best
    assert flights.delays(instance, job.family.read_plan(job)) == flights.delays(instance, poor)
    search = Neighbourhoods(job, flights, model, Contacts(flights.visits(instance)), ledger)
    search.try_one(Scope(False, 2, 600))
    before, after = (flights.delays(instance, plan) for plan in (poor, job.standing.plan))
    assert sum(before[name] != after[name] for name in before) <= 2 and job.standing.bound is None
    growing = Scope(True, 2, 600)
    for _ in range(20):
        if not ledger.is_settled():
            search.try_one(growing)
    assert job.standing.objective == job.standing.proven == best


def test_a_dive_ends_with_a_legal_plan_and_nothing_fixed(described, job_for):
    instance = described(FLOW)
    job, flights = job_for(instance)
    root = relaxation(job).objective
    assert job.measured["fractional_share"] > 0
    dive(job, FlightModel(job, flights), Contacts(flights.visits(instance)), Ledger(job, flights), 600)
    dived = job.standing.objective
    assert job.standing.bound == root and not job.family.check(instance, job.standing.plan).violations
    assert job.solve(relax=True).objective == pytest.approx(root)
    assert root <= job.solve().objective <= dived


def test_the_search_keeps_a_users_rows(example, job_for, engine, tmp_path):
    rows = "subject to waits: air_delay['KL935'] >= 1; subject to rows_first: y['Columns',1] = 0;"
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine/f2.mod.j2").write_text(
        f'{{% extends "config_flow/f2.mod.j2" %}}{{% block own_rows %}}{rows}{{% endblock %}}'
    )
    instance = example("config-flow")
    best = atfmgen.solve(instance, method="exact", templates=tmp_path / "mine", engine=engine).objective
    job, flights = job_for(instance, templates=tmp_path / "mine")
    gains = [gain for gain in Planner(job, flights).gains() if gain.kept]
    assert gains[0].way == "the dive" and gains[-1].kept[0] == best > atfmgen.solve(instance, engine=engine).objective


def test_a_users_fixings_keep_the_search_away(example, engine, tmp_path):
    text = "{% extends 'config_flow/f2.mod.j2' %}{% block own_rows %}{% endblock %}"
    (tmp_path / "f2.mod.j2").write_text(text)
    data = "{% include 'config_flow/instance.dat.j2' %}\nmodel; fix y['Columns',1] := 1;"
    (tmp_path / "config_flow").mkdir()
    (tmp_path / "config_flow/instance.dat.j2").write_text(data)
    result = atfmgen.solve(example("config-flow"), templates=tmp_path, engine=engine)
    assert "fixes variables, so it was solved as by exact" in result.findings[0]


def test_the_partner_settles_a_job_whose_proof_never_ends(example, job_for, monkeypatch):
    monkeypatch.setattr(partner, "_HEAD_START_SECONDS", 0)
    monkeypatch.setattr(method, "usable_cores", lambda: 2)
    instance = example("config-flow")
    best = solve_exactly(job_for(instance)[0]).objective
    job, flights = job_for(instance)
    before = set(psutil.Process().children())

    found = method.search_method(flights, waiting).run(job)
    assert found.objective == job.standing.proven == best and not job.family.check(instance, found.plan).violations
    assert found.details["found_by"] in "".join(job.log) and not found.findings
    assert set(psutil.Process().children()) <= before


def test_one_thread_stops_a_proof_that_has_no_plan_and_searches(example, job_for, monkeypatch):
    monkeypatch.setattr(method, "_FIRST_TRY_SHARE", 0)
    monkeypatch.setattr(method, "_STALL", math.inf)
    instance = example("ground-holding")
    best = solve_exactly(job_for(instance)[0]).objective
    job, flights = job_for(instance, threads=1)
    job.deadline = time.perf_counter() + 3600
    found = method.search_method(flights, waiting).run(job)
    assert found.objective == job.standing.proven == best and "search: a plan of cost" in "".join(job.log)


def test_a_plan_outlives_the_proofs_engine(example, job_for):
    job, flights = job_for(example("config-flow"), threads=1)

    def dying(job):
        Ledger(job, flights).offer(next(flights.drafts(job.instance)).plan)
        job.load()
        os.kill(int(job.value("_pid")), signal.SIGKILL)
        return solve_exactly(job)

    found = method.search_method(flights, dying).run(job)
    assert found.status == "feasible" and found.plan is job.standing.plan and "ended early" in found.findings[0]


def test_with_no_legal_plan_the_least_overloaded_one_is_shown(example, job_for):
    instance = example("config-flow", arrivals=0)
    job, flights = job_for(instance)
    progress = method.Progress(job)
    for gain in itertools.islice(Planner(job, flights).gains(), 1):
        progress.take(gain)
    found = progress.completed(Answer("limit"))
    assert (found.status, found.objective) == ("limit", None) and "least overloaded" in found.findings[0]
    assert "over its capacity of 0" in job.family.check(instance, found.plan).violations[0]


def test_a_neighbourhood_holds_the_flights_that_meet_a_delayed_one():
    visits = [Visit(f"{place}{n}", place, 100 * (n // 3)) for place in "ab" for n in range(9)]
    contacts = Contacts(visits)
    assert set(contacts.neighbourhood(["a4"], 3)) == {"a3", "a4", "a5"}
    assert set(contacts.neighbourhood(["a4"], 6)) == {"a3", "a4", "a5", "b3", "b4", "b5"}
    assert set(contacts.around(["a0", "b8"], 6)) == {"a0", "a1", "a2", "b6", "b7", "b8"}


def test_a_bound_is_rounded_up_only_to_a_cost_that_a_plan_can_have():
    assert [rounded_up(bound, cost_step([4, 6, 0])) for bound in (4.00001, 4.1, 6)] == [4, 6, 6]
    assert rounded_up(4.1, cost_step([1, 1.5])) == rounded_up(4.1, cost_step([])) == 4.1
