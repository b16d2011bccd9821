"""A loop that changes right sides keeps the matrix, and must get what a fresh session gets."""

import random

import pytest

from atfmgen.errors import InputError

MODEL = """option presolve 0; param n default 3; set S = 1..n; param a default 1; param b default 4; param k default 0;
    var x {S} >= 0, <= 9; var twice {i in S} = 2 * x[i] + k;
    maximize z: sum {i in S} i * x[i];
    s.t. total: sum {i in S} a * x[i] + 1 <= 2 * b;
    s.t. each {i in S}: twice[i] <= b + i;
    s.t. bent: <<1; 1, 3>> x[1] + x[2] <= b + a;
    s.t. floor: x[1] >= b / 10;"""


def test_any_order_of_changes_gives_the_problem_of_a_fresh_session(open_desk):
    rng = random.Random(1)
    lasting = open_desk("highs")
    lasting.run(MODEL)
    changes = ""
    for _ in range(20):
        name = rng.choice(["b"] * 6 + ["a", "k", "n"])
        change = f"let {name} := {rng.randint(5, 9) if name == 'b' else rng.randint(2, 4)};"
        change += rng.choice(["", "", "", "drop each[2];", "restore each;"])
        changes += change
        fresh = open_desk("highs")
        shown = "solve; print solve_result, z; expand total, each, floor;"
        assert lasting.run(change + shown) == fresh.run(MODEL + changes + shown)


def test_the_matrix_is_kept(highs):
    highs.run(MODEL + "drop bent; solve; let b := 5; solve;")
    view = highs.session.workspace.view
    matrix = view.generated(False).problem.coefficient
    highs.run("let b := 6; solve;")
    assert view.generated(False).problem.coefficient is matrix
    assert highs.numbers("total.ub, z") == pytest.approx([11, 3.5 * 1 - 1 + 2 * 4 + 3 * 4.5])


def test_a_suffix_on_the_left_is_read_anew_and_faults_are_still_found(highs):
    highs.run("param b default 1; var x >= 0; var y := 1; s.t. c: y.val * x <= 12 / b; maximize z: x;")
    for step in (1, 2, 3):
        highs.run(f"let y := {step}; let b := {step}; solve;")
        assert highs.numbers("x") == pytest.approx([12 / step**2])
    highs.run("redeclare s.t. c: x <= 12 / b; solve; let b := 2; solve; redeclare s.t. c: 2 * x <= 12 / b; solve;")
    assert highs.numbers("x") == [3]
    with pytest.raises(InputError, match="in constraint c"):
        highs.run("let b := 4; solve; let b := 0; solve;")
