"""The figures of a running solve, and stopping it. Each stop follows an event, so no result depends on a clock."""

import json
import math
import os
import signal
import sys
import threading
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import atfmgen
from atfmgen.blueprint.formulation import Formulation
from atfmgen.cli.live import LiveDisplay
from atfmgen.families.ground_holding import priority_plan
from atfmgen.result import Milestone
from atfmgen.runner import cutting, interrupts, oversight
from atfmgen.runner.connection import Connection, connection_of
from atfmgen.runner.job import BOUND_SUFFIXES, Job
from atfmgen.runner.standing import Standing

# A market split: any point is a plan, and no solver proves the best in hours.
WEIGHTS = np.random.default_rng(1).integers(1, 100, (7, 60))
HALVES = WEIGHTS.sum(axis=1) // 2
SPLIT = "var x {0..59} binary; var over {0..6} >= 0; var under {0..6} >= 0;" + "".join(
    f"s.t. half{i}: {'+'.join(f'{w}*x[{j}]' for j, w in enumerate(row))} - over[{i}] + under[{i}] = {HALVES[i]};"
    for i, row in enumerate(WEIGHTS)
)
MISSES = "100 + sum {i in 0..6} (over[i] + under[i])"
EASY = "var x integer >= 2.5; minimize cost: 2 * x;"


def job_of(connection, folder, model, solver="highs", **more):
    job = Job(
        family=None,
        instance=None,
        formulation=Formulation("own", "", "cost"),
        options={"gap": 0, "threads": 1, "log": 0},
        relax=False,
        solver=solver,
        deadline=math.inf,
        connection=connection,
        scratch=folder,
        progress=lambda text: None,
        files={"own.mod": model},
        own_model=True,
        **more,
    )
    job.run(f"reset; reset options; {job.solver_choice()} {BOUND_SUFFIXES} {model}")
    return job


@pytest.mark.parametrize(
    ("solver", "extra"), [("highs", ""), ("scip", ""), ("cplex", ""), ("gurobi", ""), ("scip", "+ over[0] * over[1]")]
)
def test_a_running_solver_tells_its_figures_and_returns_its_plan(engine, tmp_path, solver, extra):
    pytest.importorskip({"highs": "highspy", "scip": "pyscipopt", "cplex": "cplex", "gurobi": "gurobipy"}[solver])
    standing = Standing(watch=lambda now: now.gap is not None and job.stop())
    job = job_of(
        connection_of(engine), tmp_path, f"{SPLIT} minimize cost: {MISSES} {extra};", solver, standing=standing
    )
    solved = job.solve()
    chosen = np.array([value for _, value in job.rows("x")])
    assert solved.status == "feasible" and set(chosen.round(5)) <= {0, 1}
    assert solved.objective >= 100 + np.abs(WEIGHTS @ chosen.round() - HALVES).sum() - 1e-3
    assert standing.objective == pytest.approx(solved.objective) and standing.bound == pytest.approx(100, abs=1)
    assert job.seconds["solve"] > 0 and "solver_watch" not in "".join(job.log) and not list(tmp_path.iterdir())
    assert (job.time_left, job.solve().status) == (0, "limit")


@pytest.mark.parametrize(
    ("how", "figures"),
    [
        ({}, (6, 6)),
        ({"holds": "plan"}, (6, None)),
        ({"holds": "bound"}, (None, 6)),
        ({"holds": "neither"}, (None, None)),
        ({"relax": True}, (None, 5)),
    ],
)
def test_only_the_figures_that_hold_are_taken(engine, tmp_path, how, figures):
    job = job_of(connection_of(engine), tmp_path, EASY)
    replace(job).solve(**how)
    assert (job.standing.objective, job.standing.bound) == figures


def test_a_thread_runs_beside_a_solve_and_stops_only_its_own_job(engine, tmp_path):
    found = threading.Event()
    standing = Standing(watch=lambda now: now.objective and found.set())
    job = job_of(connection_of(engine), tmp_path, f"{SPLIT} minimize cost: {MISSES};", standing=standing)
    other = replace(job)
    solved = []
    thread = threading.Thread(target=lambda: solved.append(other.solve()))
    thread.start()
    found.wait()
    other.stop()
    thread.join()
    assert solved[0].status == "feasible" and job.time_left == math.inf
    standing.interrupt()
    assert job.time_left == 0


def test_an_endless_statement_is_cut_off(tmp_path, monkeypatch):
    monkeypatch.setattr(oversight, "_PATIENCE_SECONDS", 0)
    job = job_of(Connection("builtin"), tmp_path, "param n default 0;", echo=lambda text: job.stop())
    with pytest.raises(oversight.CutOff):
        job.run("print 'begun'; repeat {let n := n + 1;};")


@pytest.mark.skipif(os.name != "posix", reason="the program is a script")
@pytest.mark.parametrize(("answer", "expected"), [("4\\nobjno 0 401", ("feasible", 8)), ("", ("limit", None))])
def test_a_solvers_program_gets_ctrl_c(engine, tmp_path, answer, expected):
    program = tmp_path / "cbc"
    program.write_text(
        f"#!{sys.executable} -IS\nimport signal, sys\nsignal.pthread_sigmask(signal.SIG_BLOCK, [2])\n"
        "print('waiting', flush=True)\nsignal.sigwait([2])\n"
        f"if '{answer}': open(sys.argv[1] + '.sol', 'w').write('x\\n\\nOptions\\n3\\n1\\n1\\n0\\n0\\n0\\n1\\n1\\n{answer}\\n')"
    )
    program.chmod(0o755)
    job = job_of(connection_of(engine), tmp_path, EASY, str(program), echo=lambda text: job.standing.interrupt())
    assert job.solve()[:2] == expected


def test_the_history_has_only_gains_and_claims_no_more_than_the_result():
    standing = Standing()
    standing.offer(9, "first")
    standing.offer(11, "worse")
    standing.prove(2)
    standing.offer(7)
    standing.prove(1)
    assert (standing.kept, standing.objective, standing.bound, standing.is_safe) == ((9, "first"), 7, 2, False)
    standing.offer(7, "second")
    assert standing.is_safe and standing.plan == "second"
    standing.offer(5)  # a plan that was lost with its solver
    standing.expect(6)  # a bound that the solve's end refuted
    standing.close()
    standing.prove(3)
    assert standing.proven == 2
    figures = [one[1:] for one in standing.history(7, 2)]
    assert figures[0] == (9, None) and figures[-1] == (7, 2) and set(figures) <= {(9, None), (9, 2), (7, 2)}


@pytest.mark.parametrize("family", ["ground-holding", "airspace-config"])
def test_a_history_ends_at_the_result(described, engine, family):
    seen = []
    log = []
    result = atfmgen.solve(described(atfmgen.example(family)), engine=engine, watch=seen.append, log=log.append)
    assert ("Coefficient ranges" in "".join(log)) == (result.solver == "highs")
    assert result.history[-1][1:] == (result.objective, result.bound) and not (result.interrupted or result.timed_out)
    assert seen and all(one.bound is None or one.bound <= result.objective + 1e-6 for one in seen)
    assert all(one.objective is None or one.objective >= result.objective - 1e-4 for one in seen)


def test_ctrl_c_checks_and_saves_the_best_plan_and_is_raised(described, engine, tmp_path, monkeypatch):
    monkeypatch.setattr(interrupts, "_SAME_PRESS_SECONDS", math.inf)
    instance = described(atfmgen.example("ground-holding"))
    with pytest.raises(KeyboardInterrupt) as stop:
        atfmgen.solve(
            instance,
            method="abgi-mip",
            engine=engine,
            out=tmp_path / "out",
            progress=lambda text: text == "solving" and signal.raise_signal(signal.SIGINT),
        )
    result = stop.value.result
    assert stop.type is KeyboardInterrupt and result.interrupted and result.verified and not result.timed_out
    assert json.loads((tmp_path / "out" / "result.json").read_text()) == json.loads(json.dumps(result.as_dict()))
    assert atfmgen.verify(instance, [tmp_path / "out"]).objective == result.objective
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_a_second_ctrl_c_leaves_at_once(described, tmp_path, monkeypatch):
    monkeypatch.setattr(interrupts, "_SAME_PRESS_SECONDS", 0)

    def press_twice(now):
        signal.raise_signal(signal.SIGINT)
        signal.raise_signal(signal.SIGINT)

    instance = described(atfmgen.example("ground-holding"))
    with pytest.raises(KeyboardInterrupt) as stop:
        atfmgen.solve(instance, method="heuristic", out=tmp_path / "out", watch=press_twice)
    assert stop.value.result is None and not (tmp_path / "out").exists()


def spin(*_):
    while True:
        pass


def test_a_loop_without_a_clock_is_cut_off_and_its_earlier_plan_kept(described, monkeypatch):
    instance = described(atfmgen.example("ground-holding"))
    first = atfmgen.solve(instance, method="heuristic", options={"priority": "H"})
    by_priority = priority_plan.by_priority

    def first_rule_only(instance, rule, swaps):
        if rule == "H":
            return by_priority(instance, rule, swaps)
        signal.raise_signal(signal.SIGINT)
        spin()

    monkeypatch.setattr(cutting, "_PATIENCE_SECONDS", 0)
    monkeypatch.setattr(priority_plan, "by_priority", first_rule_only)
    with pytest.raises(KeyboardInterrupt) as stop:
        atfmgen.solve(instance, method="heuristic")
    assert (stop.value.result.objective, stop.value.result.verified) == (first.objective, True)


def test_reading_counts_against_the_limit(monkeypatch):
    monkeypatch.setattr(cutting, "_PATIENCE_SECONDS", 0)
    monkeypatch.setattr("atfmgen.api.solving.as_instance", spin)
    result = atfmgen.solve(Path("endless.atfm"), time_limit=1e-9)
    assert (result.exit_status, result.timed_out) == (4, True) and "being read" in result.findings[0]


def test_a_file_gets_a_line_when_the_figures_have_moved(capsys):
    display = LiveDisplay(started=0)
    display.progress("solving")
    display.tick(6)
    display.watch(Milestone(7, 200.0, 150.0))
    display.log("one\ntw")
    for now in (8, 9, 20, 68):
        display.tick(now)
    display.close()
    lines = [f"{seconds} s  plan 200  bound 150  gap 25.0%  solving" for seconds in (8, 68)]
    assert capsys.readouterr().err.splitlines() == ["one", *lines, "tw"]
