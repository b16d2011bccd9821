"""The engine under real amplpy."""

import os
import shutil
import signal
import subprocess
import sys
import sysconfig

import amplpy
import pandas as pd
import pytest

import atfmgen
from atfmgen.runner.connection import connection_of

FOLDER = sysconfig.get_path("scripts")
HARD = """
param a {1..6, 1..50} = floor(Uniform(0, 100)); var x {1..50} binary; var over {1..6} >= 0; var under {1..6} >= 0;
minimize miss: sum {i in 1..6} (over[i] + under[i]);
split {i in 1..6}: sum {j in 1..50} a[i,j] * x[j] + under[i] - over[i] = floor(sum {j in 1..50} a[i,j] / 2);
option highs_options 'threads=1 timelim=15 outlev=1';
"""


@pytest.fixture
def ampl():
    session = amplpy.AMPL(amplpy.Environment(FOLDER, "atfmgen-ampl"))
    yield session
    session.close()


def test_names_and_numbers_survive_the_round_trip(ampl):
    costs = {"007": 1 / 3, 7: 1e5, "1E5": 1e-300, "O'Hare": 2.0, 'a,"b"': 3.0, "in": 4.0, "Zürich": 5.0, "nan": 6.0}
    ampl.eval("set S; param c {S}; var x {i in S} >= c[i]; minimize total: sum {i in S} x[i];")
    ampl.set["S"], ampl.param["c"] = list(costs), costs
    ampl.eval("option solver minos; solve;")  # the notice about the solver must not raise
    assert ampl.param["c"].to_dict() == costs
    assert ampl.var["x"].to_dict() == pytest.approx(costs)
    assert ampl.get_value("solve_message").startswith("HiGHS")


def test_an_error_has_its_place_and_the_session_goes_on(ampl, tmp_path):
    model = tmp_path / "my model.mod"
    model.write_text("param n := 3;\nvar x >= m;\n")
    with pytest.raises(amplpy.AMPLException) as caught:
        ampl.read(model)
    error = caught.value
    assert (error.get_source_name(), error.get_line_number(), error.get_offset()) == (str(model), 2, 10)
    assert error.get_message().startswith("m is not defined")
    assert ampl.get_value("n") == 3


class Noting(amplpy.ErrorHandler):
    def __init__(self):
        self.seen = []

    def warning(self, exception):
        self.seen.append(("warning", exception.get_message()))

    def error(self, exception):
        self.seen.append(("error", exception.get_message()))


def test_an_undefined_name_stops_a_script_that_ignores_warnings(ampl):
    ampl.eval("param limit := 2; var x; param after default 0;")
    ampl.set_option("_throw_on_warnings", False)
    with pytest.raises(amplpy.AMPLException, match='Did you mean "limit"'):
        ampl.eval("cap: x <= limt; let after := 1;")
    assert ampl.get_value("after") == 0
    handler = Noting()
    ampl.set_error_handler(handler)
    ampl.eval("display 2 * limt + 1;")
    assert [kind for kind, _ in handler.seen] == ["warning", "error"]
    assert handler.seen[0][1] == "limt is not defined\ncontext:  display 2 *  >>> limt  <<< + 1;"


def test_the_runner_fails_on_an_undefined_name():
    with atfmgen.Engine("builtin") as engine, pytest.raises(atfmgen.AtfmgenError, match="limt is not defined"):
        connection_of(engine).run("var x; cap: x <= limt;")


def test_ampls_own_warnings_are_warnings_and_presolves_findings_are_output(ampl):
    handler = Noting()
    ampl.set_error_handler(handler)
    ampl.eval("var x >= 1; minimize z: x; low: x <= 0; solve;")
    assert handler.seen == [] and ampl.solve_result == "infeasible"
    ampl.eval("option strict_ineq_warn 1; strict: 2 > 1;")
    assert [kind for kind, _ in handler.seen] == ["warning"]


def test_write_raises_when_it_leaves_no_file(ampl, tmp_path):
    ampl.cd(str(tmp_path))
    ampl.eval("var x >= 0; maximize z: x; top: x <= 0;")
    with pytest.raises(amplpy.PresolveException, match="determined by presolve"):
        ampl.write("bsettled")
    ampl.write("msettled")
    assert [path.name for path in tmp_path.iterdir()] == ["settled.mps"]


def test_data_may_be_given_again(ampl):
    ampl.eval("set GATES ordered; set NEAR {GATES}; param cap {GATES};")
    ampl.set["GATES"] = ["a", "b"]
    for caps in ({"b": 1, "a": 2}, {"c": 3, "b": 4, "a": 5}):
        ampl.set_data(pd.Series(caps, name="cap"), "GATES")
        assert ampl.param["cap"].to_list() == list(caps.items())
    ampl.set["NEAR"] = {"a": [1], "b": [], "c": [2, 3]}
    ampl.set["NEAR"]["a"] = [4, 5]
    assert ampl.get_value("sum {g in GATES, n in NEAR[g]} n") == 14


def test_incomplete_statements(ampl):
    with pytest.raises(ValueError, match="Incomplete"):
        ampl.eval("param n default 0; let n := n + 1; let n :=")
    ampl.set_option("_allow_incomplete_stmts", True)
    for piece in ("let n := n + 1; for {i in 1..2} {", "let n := n + 10;", "};"):
        ampl.eval(piece)
    assert ampl.get_value("n") == 22


@pytest.mark.skipif(os.name != "posix", reason="sends a signal")
def test_an_interrupted_solve_keeps_its_best_solution(ampl):
    ampl.eval(HARD)
    # From another process, because amplpy holds the interpreter's lock while it waits.
    later = f"import os, time; time.sleep(1.5); os.kill({ampl.get_value('_pid')}, {signal.SIGINT:d})"
    with subprocess.Popen([sys.executable, "-c", later]):
        assert "<BREAK>" in ampl.get_output("solve; let x[1] := 5;")
    assert ampl.get_value("solve_result_num") == 401 and ampl.get_value("x[1]") in (0, 1)


def test_the_engine_ends_when_its_input_closes_during_a_solve():
    command = [shutil.which("atfmgen-ampl", path=FOLDER), "-b"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as engine:
        try:
            request = (HARD + "solve;").encode()
            engine.stdin.write(b"%d %b" % (len(request), request))
            engine.stdin.flush()
            assert any(b"HiGHS" in line for line in engine.stdout)
            rest, _ = engine.communicate(timeout=20)
        finally:
            engine.kill()
    assert b"time limit" not in rest and engine.returncode in (0, 1)
