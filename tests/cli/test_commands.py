"""The command line, as a process."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

import atfmgen

PROGRAM = str(Path(sys.executable).with_name("atfmgen"))
RECORD = {"family", "formulation", "method", "status", "objective", "bound", "verified", "engine", "solver"}
RECORD |= {"variables", "constraints", "cuts", "seconds"}


@pytest.fixture
def run(tmp_path):
    (tmp_path / "a.atfm").write_text(atfmgen.example("config-flow"))
    return lambda line: subprocess.run([PROGRAM, *line.split()], cwd=tmp_path, capture_output=True, text=True)


@pytest.mark.parametrize(
    ("flags", "code", "status"),
    [
        ("", 0, "optimal"),
        ("--set capacity=0", 3, "infeasible"),
        ("--time-limit 1e-6", 4, "limit"),
        ("--set x=1", 2, "error"),
    ],
)
def test_json_and_exit_status(run, flags, code, status):
    done = run(f"solve a.atfm --json {flags}")
    record = json.loads(done.stdout)
    assert (done.returncode, record["status"], record["verified"]) == (code, status, code == 0)
    assert record.keys() >= RECORD and "total" in record["seconds"]


def test_bad_input_gives_its_place_and_no_traceback(run, tmp_path):
    (tmp_path / "b.atfm").write_text(atfmgen.example("config-flow").replace("c:1", "e:1"))
    done = run("check b.atfm")
    assert done.returncode == 2 and done.stderr.startswith('b.atfm:19:22: flight BA430 crosses sector "e"')
    assert 'Did you mean "a.atfm"' in run("check A.atfm").stderr or os.name == "nt"


def test_new_list_check_and_version(run):
    assert run("new config-flow").stdout == atfmgen.example("config-flow")
    assert "--formulation hull" in run("list").stdout
    assert run("check a.atfm").stdout.split()[:4] == ["family", "config-flow", "flights", "4"]
    assert run("--version").stdout == f"atfmgen {atfmgen.__version__}\n"


def test_edited_files_are_kept_unless_forced(run, tmp_path):
    assert (
        run("generate a.atfm --out files").returncode == run("generate a.atfm --out files --set tau=1").returncode == 0
    )
    (tmp_path / "files" / "f2.mod").write_text("mine")
    refused = run("solve a.atfm --out files")
    assert refused.returncode == 2 and "--force" in refused.stderr
    assert (tmp_path / "files" / "f2.mod").read_text() == "mine"
    assert "optimal, verified" in run("solve a.atfm --out files --force").stdout
    assert json.loads((tmp_path / "files" / "result.json").read_text())["objective"] == 4


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
@pytest.mark.parametrize("name", ["SIGINT", "SIGKILL"])
def test_a_stopped_solve_leaves_no_child(tmp_path, name):
    text = "problem config-flow\nhorizon 80\nairspace thesis\ncapacity 70\ngenerate 2500 flights max-delay 9"
    (tmp_path / "hard.atfm").write_text(text)
    process = psutil.Popen([PROGRAM, "solve", "hard.atfm"], cwd=tmp_path, stderr=subprocess.PIPE, text=True)
    while process.poll() is None and not any(sum(child.cpu_times()[:2]) > 1.5 for child in process.children(True)):
        time.sleep(0.05)
    children = process.children(recursive=True)
    process.send_signal(getattr(signal, name))
    errors = process.communicate(timeout=120)[1]
    assert children and process.returncode == -getattr(signal, name) and "Traceback" not in errors
    assert all(child.status() == psutil.STATUS_ZOMBIE for child in psutil.wait_procs(children, timeout=5)[1])


def test_short_help(run):
    assert "verify" in run("-h").stdout and "--plot" in run("verify -h").stdout


@pytest.mark.parametrize(
    ("line", "offered"),
    [
        ("atfmgen ver", ["verify"]),
        ("atfmgen new con", ["config-flow", "conflict"]),
        ("atfmgen solve day.atfm --formulation ab", ["abge", "abge-departures"]),
        ("atfmgen solve day.atfm --solver gu", ["gurobi"]),
    ],
)
def test_the_shell_completes_names(line, offered):
    asked = {"_ATFMGEN_COMPLETE": "complete_bash", "COMP_WORDS": line, "COMP_CWORD": str(line.count(" "))}
    done = subprocess.run([PROGRAM], env=os.environ | asked, capture_output=True, text=True)
    assert done.stdout.split() == offered
