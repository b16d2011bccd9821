"""A model that needs a global solver is never sent to a linear one."""

import os

import pytest

import atfmgen

TURN = """problem conflict
levels 1
max-turn 20
aircraft A  x 0   y 0  track 90   speed 450
aircraft B  x 60  y 1  track 270  speed 450
"""


@pytest.mark.parametrize(("solver", "remedy"), [(None, "needs a global solver"), ("lindoglobal", "or choose scip")])
def test_the_remedy_names_no_linear_solver(tmp_path, monkeypatch, solver, remedy):
    (tmp_path / "turn.atfm").write_text(TURN)
    (tmp_path / "pyscipopt.py").write_text("raise ImportError")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    with pytest.raises(atfmgen.AtfmgenError, match=remedy) as raised:
        atfmgen.solve(tmp_path / "turn.atfm", solver=solver, engine="builtin")
    assert "highs" not in str(raised.value).lower()
