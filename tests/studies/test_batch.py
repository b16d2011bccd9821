"""Batches with real workers: resuming, kills, limits, a full disk, and Dask."""

import json
import os
import re
import subprocess
import sys
import time

import numpy as np
import psutil
import pytest

import atfmgen
from atfmgen.engine.solvers.nonlinear import pounce

posix = pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals or limits")
COMMAND = [sys.executable, "-c", "from atfmgen.cli import main; main()"]
STUDY = """instances = ["../data/day.atfm"]
seeds = "1..4"
formulations = ["vbo", "bs"]
methods = ["exact", "fcfs"]
[settings]
max-delay = [3, 4]
"""
KNAPSACK = """include parts.mod; var x {ITEMS} binary;
maximize worth: sum {i in ITEMS} value[i] * x[i]; s.t. fits: sum {i in ITEMS} weight[i] * x[i] <= room;"""


@pytest.fixture
def study(tmp_path):
    for folder in ("data", "studies"):
        (tmp_path / folder).mkdir()
    (tmp_path / "data" / "day.atfm").write_text("problem ground-holding\nhorizon 30\ngenerate 100 flights")
    (tmp_path / "studies" / "s.toml").write_text(STUDY)
    return tmp_path / "studies" / "s.toml"


def own_study(folder, more="", **models):
    (folder / "parts.mod").write_text("set ITEMS; param value {ITEMS}; param weight {ITEMS}; param room default 1;")
    (folder / "items.dat").write_text("param: ITEMS: value weight := a 10 5  b 7 4  c 6 3;")
    for name, text in models.items():
        (folder / f"{name}.mod").write_text(text)
    (folder / "own.toml").write_text(f'instances = ["*.dat"]\nmodels = {[f"{name}.mod" for name in models]}\n{more}')
    return folder / "own.toml"


def results(folder):
    return atfmgen.report(folder).runs[["id", "status", "objective", "root_bound", "nodes", "verified"]].to_csv()


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def count(folder):
    return len(list(folder.glob("runs/*")))


def test_a_batch_does_only_what_is_missing_changed_or_damaged(study, tmp_path):
    out = tmp_path / "out"
    assert list(atfmgen.batch(study, out, dry_run=True).state) == ["missing"] * 24 and not out.exists()
    runs = atfmgen.batch(study, out)
    assert set(runs.state) == {"done"} and set(runs.route) == {"vbo exact", "bs exact", "fcfs"}
    first = out / "runs" / runs.id[0]
    record = json.loads((first / "record.json").read_text())
    assert (record["format"], record["seed"], record["result"]["verified"]) == (1, 1, True)
    assert record["versions"]["atfmgen"] == atfmgen.__version__ and record["machine"]["host"]
    assert {"vbo.mod", "vbo.run", "instance.dat", "flights.csv"} < set(os.listdir(first))
    assert "HiGHS" in (first / "solver.log").read_text() and (first / "inputs/data/day.atfm").exists()
    assert not atfmgen.batch(study, out).ran.any()
    (first / "record.json").write_text('{"format": 1, "fail')
    study.write_text(STUDY.replace('"1..4"', "[1, 5]"))
    assert atfmgen.batch(study, out).ran.sum() == 1 + 6 and len(atfmgen.report(out).runs) == 12
    (tmp_path / "data" / "day.atfm").write_text("problem ground-holding\ngenerate 10 flights")
    assert set(atfmgen.batch(study, out, dry_run=True).state) == {"missing"}


@posix
def test_kills_and_a_second_batch_leave_the_results_of_an_undisturbed_one(study, tmp_path):
    calm = tmp_path / "calm"
    out = tmp_path / "out"
    atfmgen.batch(study, calm, jobs=1)
    command = [*COMMAND, "batch", study, "--out", out, "--jobs", "2"]
    for moment in (0, 1, 6, 11):
        batch = subprocess.Popen(command)
        wait_for(lambda moment=moment: (out / "studies").exists() and count(out) >= moment)
        children = psutil.Process(batch.pid).children(recursive=True)
        batch.kill()
        batch.wait()
        wait_for(lambda children=children: not any(map(alive, children)))
        assert moment == 0 or "missing" in set(atfmgen.report(out).runs.status)
    assert [batch.wait() for batch in [subprocess.Popen(command) for _ in range(2)]] == [0, 0]
    assert results(out) == results(calm)


def alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_own_models_run_on_a_grid_of_parameters(tmp_path):
    study = own_study(tmp_path, "[settings]\nroom = [7, 8]", pack=KNAPSACK)
    runs = atfmgen.batch(study, tmp_path / "out")
    found = atfmgen.report(tmp_path / "out").runs
    assert (list(found.objective), list(found.root_bound)) == ([13, 16], [14, 16])
    assert (tmp_path / "out/runs" / runs.id[0] / "solution.csv").read_text() == "variable,value\nx['b'],1\nx['c'],1\n"
    (tmp_path / "parts.mod").write_text((tmp_path / "parts.mod").read_text() + " # changed")
    assert set(atfmgen.batch(study, tmp_path / "out", dry_run=True).state) == {"missing"}


def test_own_models_may_be_nonlinear_and_only_a_proof_is_called_optimal(tmp_path):
    models = {
        "convex": "var x; minimize miss: exp(x) - 2 * x;",
        "wells": "var x >= -2, <= 2, := 1; minimize depth: (x^2 - 1)^2 + x / 4;",
        "either": "var n integer >= 0, <= 9; minimize cost: (n - 4.4)^2; s.t. c: n <= 2 or n >= 6;",
    }
    models = {name: f"include parts.mod; {text}" for name, text in models.items()}
    study = own_study(tmp_path, 'solvers = ["pounce", "scip"]\n[limits]\nseconds = 60', **models)
    runs = atfmgen.batch(study, tmp_path / "out")
    assert "no other solver may stand in" in runs.message[4]
    found = atfmgen.report(tmp_path / "out").runs
    assert list(found.status) == ["optimal", "optimal", "feasible", "optimal", "failed", "optimal"]
    points = np.linspace(-2, 2, 400_001)
    depths = (points**2 - 1) ** 2 + points / 4
    wanted = [2 - 2 * np.log(2)] * 2 + [depths[points > 0].min(), depths.min()] + [np.nan, 1.6**2]
    assert list(found.objective) == pytest.approx(wanted, abs=1e-5, nan_ok=True)
    assert list(found.bound.isna()) == list(found.root_bound.isna()) == [False, False, True, False, True, False]


@posix
def test_a_solver_program_gets_its_own_keywords_and_is_not_trusted_to_be_global(tmp_path):
    program = tmp_path / "ipopt"
    program.write_text(f'#!/bin/sh\necho "got $ipopt_options"\nexec "{pounce._program()}" "$@"\n')
    program.chmod(0o755)
    limits = f'solvers = ["{program}"]\n[limits]\nseconds = 60'
    study = own_study(tmp_path, limits, wells="include parts.mod; var x := 2; minimize depth: (x^2 - 1)^2 + 3;")
    runs = atfmgen.batch(study, tmp_path / "out")
    found = atfmgen.report(tmp_path / "out").runs
    assert (list(found.status), list(found.objective)) == (["feasible"], [pytest.approx(3)])
    assert re.search(r"got max_cpu_time=[\d.]+\n", (tmp_path / "out/runs" / runs.id[0] / "solver.log").read_text())


@posix
def test_runs_that_hang_grow_or_crash_are_ended_and_the_rest_go_on(tmp_path):
    models = {
        # A slow load is cut off at the time limit. So this halts the worker, which leads the engine's session.
        "hangs": f"shell 'echo $$ > {tmp_path}/pid; kill -STOP $(ps -o sid= -p $PPID); exec sleep 600';",
        "grows": "param p {i in 1..6e7} = i; print sum {i in 1..6e7} p[i]; repeat {};",
        "crashes": "shell 'kill -9 $(ps -o ppid= -p $PPID)';",
        "dies": "shell 'kill -9 $PPID';",
        "wrong": "var x; minimize c: y;",
        "pack": KNAPSACK,
    }
    study = own_study(tmp_path, "[limits]\nseconds = 5\ngrace = 3\nmemory = 400", **models)
    assert list(atfmgen.batch(study, tmp_path / "out", jobs=2).state) == ["failed"] * 5 + ["done"]
    assert list(atfmgen.report(tmp_path / "out").runs.failure[:5]) == ["hung", "memory", "crash", "crash", "error"]
    sleeper = int((tmp_path / "pid").read_text())
    assert not psutil.pid_exists(sleeper) or not alive(psutil.Process(sleeper))
    study = own_study(tmp_path, "[limits]\nseconds = 5\ngrace = 3\nmemory = 400", wrong=models["wrong"], pack=KNAPSACK)
    assert list(atfmgen.batch(study, tmp_path / "out").ran) == [True, False]


@posix
def test_a_disk_that_takes_no_more_gives_a_clear_error_and_loses_nothing(study, tmp_path):
    import resource

    before = resource.getrlimit(resource.RLIMIT_FSIZE)

    def fill(ended, total):
        if ended == 3:
            resource.setrlimit(resource.RLIMIT_FSIZE, (200, before[1]))

    try:
        with pytest.raises(atfmgen.AtfmgenError, match=r"cannot write a run(?s:.*)Finished runs are safe"):
            atfmgen.batch(study, tmp_path / "out", jobs=1, progress=fill)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
    assert (
        list(atfmgen.batch(study, tmp_path / "out", dry_run=True).state).count("done") == count(tmp_path / "out") == 3
    )


@posix
def test_dask_needs_no_shared_folder_and_survives_a_lost_worker(study, tmp_path):
    pytest.importorskip("distributed")
    atfmgen.batch(study, tmp_path / "calm", jobs=1)
    dask = [sys.executable, "-m", "dask"]
    where = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    found = ["--scheduler-file", tmp_path / "scheduler.json"]
    processes = [subprocess.Popen([*dask, "scheduler", *where, "--port", "0", *found], cwd=tmp_path)]
    processes += [
        subprocess.Popen([*dask, "worker", *where, "--nthreads", "1", "--no-nanny", *found], cwd=tmp_path) for _ in "ab"
    ]

    def disturb(ended, total):
        if ended == 0:
            (tmp_path / "data" / "day.atfm").unlink()
        if ended == 5:
            next(one for one in processes[1:] if psutil.Process(one.pid).children()).kill()

    try:
        wait_for(lambda: found[1].exists() and found[1].read_text().endswith("}"))
        address = json.loads(found[1].read_text())["address"]
        assert set(atfmgen.batch(study, tmp_path / "out", scheduler=address, progress=disturb).state) == {"done"}
    finally:
        for process in processes:
            process.kill()
            process.wait()
    assert results(tmp_path / "out") == results(tmp_path / "calm")


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("seeds", "seed", 2, 'Did you mean "seeds"'),
        ('"bs"', '"bss"', 3, 'no formulation "bss"'),
        ("max-delay", "maxdelay", 6, 'no setting "maxdelay"'),
        ("[3, 4]", "[3, -4]", 6, "must be at least 0"),
        ("[3, 4]", "[3, 4", 0, "not valid TOML"),
        ("[3, 4]", "[3, 4]\n[limits]\nsecond = 1", 8, 'Did you mean "seconds"'),
        ("[3, 4]", "[3, 4]\n[options]\nrounds = 1", 8, 'no option "rounds"'),
        ('"1..4"', '"1..4000000000"', 2, "the limit is"),
        ("day.atfm", "Day.atfm", 1, 'Did you mean "day.atfm"'),
        ("instances", "format = 2\ninstances", 1, "newer format"),
    ],
)
def test_wrong_keys_are_refused_before_anything_starts(study, tmp_path, old, new, line, cause):
    study.write_text(STUDY.replace(old, new))
    with pytest.raises(atfmgen.InputError, match=cause) as raised:
        atfmgen.batch(study, tmp_path / "out")
    assert raised.value.place.line == line and not (tmp_path / "out").exists()


def test_the_identity_of_a_run_is_that_of_format_1(study):
    assert atfmgen.batch(study, dry_run=True).id[0] == "e351bbe981d07f1dcf65"
