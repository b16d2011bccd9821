"""Asking for the primal simplex method, and giving statuses to many members at once."""

import pytest

from atfmgen.engine.solvers.drivers import chosen_driver
from atfmgen.engine.solvers.option_text import read_settings
from atfmgen.errors import AtfmgenError

MODEL = "var x {1..300} >= 0; var y; s.t. a {i in 1..200}: x[i] <= i; s.t. b {i in 1..300}: x[i] >= y;"


@pytest.mark.parametrize(
    ("solver", "text", "primal"),
    [
        ("highs", "simplex_strategy=4", True),
        ("highs", "alg:simplex 4", True),
        ("highs", "simplex_strategy=1", False),
        ("cplex", "primalopt", True),
        ("cplex", "method=1", True),
        ("cplex", "method=2", False),
        ("mosek", "method=6", True),
        ("cplex", "primal", False),  # the primal problem, by any method
        ("gurobi", "method=0", True),
        ("gurobi", "method=0 method=1", False),
        ("xpress", "method=3", True),
        ("copt", "method=0", False),
    ],
)
def test_the_drivers_words(solver, text, primal):
    settings, notices = read_settings(chosen_driver({"solver": solver}), [("options", f"{text} threads=2")])
    assert (settings.primal, settings.threads, bool(notices)) == (primal, 2, not primal)


def test_let_reaches_each_member_through_a_synonym(script):
    text = """drop a[2];
    let {i in 1.._ncons: i mod 2 = 0} _con[i].sstatus := 'bas';
    let {j in 1.._nvars} _var[302 - j] := j;
    print a[1].sstatus, a[200].sstatus, b[1].sstatus, b[300].sstatus, x[1], x[300], y;
    let {j in 1.._nvars} _var[1 + j div 1000] := j;
    print x[1];"""
    assert script(MODEL + text).split() == ["none", "bas", "none", "bas", "301", "2", "1", "301"]


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        ("let {j in 1..302} _var[j] := 1;", r"invalid subscript _var\[302\]"),
        ("let {j in 1..301} _var[j].slack := 1;", "can't assign to the suffix .slack"),
        ("let {j in 1..301} _var[j].sstatus := 'basic';", "basic"),
    ],
)
def test_let_through_a_synonym_refuses_as_it_does_for_one_member(script, statement, cause):
    with pytest.raises(AtfmgenError, match=cause):
        script(MODEL + statement)
