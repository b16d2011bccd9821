"""The engine starts ahead of need, and a small solve imports nothing that it does not use."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from importlib import import_module

import psutil
import pytest

import atfmgen
from atfmgen.engine import block
from atfmgen.runner import early
from atfmgen.runner.connection import Connection

COMMAND = """
import sys
from atfmgen.cli import main
try:
    main()
finally:
    print(sorted({"amplpy", "atfmgen.engine.session", "matplotlib", "numpy", "pandas", "scipy"} & set(sys.modules)))
"""


@pytest.fixture
def hosts(monkeypatch):
    """The programs that were started."""
    started = []
    real = early.Host
    monkeypatch.setattr(early, "Host", lambda program: started.append(program) or real(program))
    return started


def test_the_command_solves_without_the_slow_imports(tmp_path):
    (tmp_path / "flow.atfm").write_text("problem config-flow\nairspace thesis\ncapacity 20\ngenerate 10 flights seed 1")
    command = [sys.executable, "-c", COMMAND, "solve", "flow.atfm", "--engine", "builtin"]
    output = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    assert "optimal, verified" in output
    assert output.endswith("\n[]\n")


def test_a_failed_parse_leaves_no_process(tmp_path, hosts):
    (tmp_path / "bad.atfm").write_text("problem conflict\naircraft A x")
    before = psutil.Process().children(recursive=True)
    with pytest.raises(atfmgen.InputError):
        atfmgen.solve(tmp_path / "bad.atfm", engine="builtin")
    assert len(hosts) == 1
    assert set(psutil.Process().children(recursive=True)) <= set(before)


def test_a_method_that_needs_no_engine_starts_none(tmp_path, hosts):
    (tmp_path / "holding.atfm").write_text(atfmgen.example("ground-holding"))
    assert atfmgen.solve(tmp_path / "holding.atfm", method="fcfs").verified
    assert not hosts


def test_an_early_engine_goes_to_its_own_thread(hosts):
    def process_of_engine():
        with closing(Connection("builtin")) as connection:
            return connection.value("_pid")

    with early.engine_ahead("builtin"), ThreadPoolExecutor(1) as pool:
        other = pool.submit(process_of_engine).result()
        assert len(hosts) == 2
        assert process_of_engine() != other
    assert len(hosts) == 2


@pytest.mark.skipif(os.name == "nt", reason="the stand-in has no ending")
def test_an_ampl_that_pip_installed_comes_first_and_is_not_started_on_a_guess(tmp_path):
    folder = tmp_path / "ampl_module_base" / "bin"
    folder.mkdir(parents=True)
    (folder.parent / "__init__.py").write_text(f"bin_dir = {str(folder)!r}\n__version__ = '1'")
    (folder / "ampl").touch(0o755)
    script = """
import sys; sys.modules.update(pandas=None, numpy=None, IPython=None)
from atfmgen.runner import early, programs
early.Host = None
with early.engine_ahead("auto"):
    print(programs.vendor_for("auto"))
"""
    output = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True, check=True)
    assert output.stdout.strip() == str(folder / "ampl")


def test_the_modules_that_an_idle_engine_imports_exist():
    assert all(import_module(f"atfmgen.engine.{name}") for name in block._SOON_NEEDED)
