"""What large models need: memory in proportion to the matrix, and data read in bulk."""

import random
import subprocess
import tracemalloc

import pytest

from atfmgen.engine.data import records, statements
from atfmgen.engine.evaluate import linear
from atfmgen.engine.evaluate.indexing import query
from atfmgen.errors import InputError
from atfmgen.runner.programs import built_in_path

# Each has a million terms or members, which would take over 30 MB, and a result of a few thousand.
FEW_RESULTS = {
    "hours that stand for typical ones": (
        "set HOUR {t in 1..2000} = {t mod 24}; var x {1..500, 0..23} := 1;"
        "s.t. c {j in 1..500}: sum {t in 1..2000, h in HOUR[t]} x[j,h] <= 0; print c[7].body;",
        2000,
    ),
    "one row that repeats its variables": (
        "var x {0..9} := 1; s.t. c: sum {s in 1..1000, t in 1..1000} s * x[t mod 10] <= 0; print c.body;",
        500_500_000,
    ),
    "coefficients that are mostly zero": (
        "var x {1..1000, 1..1000}; s.t. c {i in 1..20}:"
        "sum {s in 1..50, t in 1..1000} (if s = i then 2) * (x[s,t] + 1) <= 0; print c[3].ub;",
        -2000,
    ),
    "a long sum of numbers": ("print sum {s in 1..1000, t in 1..1000} (s - t + 1);", 1_000_000),
    "a large product of which little is used": (
        "var x {1..100, 1..100, 1..100} >= 3; s.t. c {i in 1..100}: x[i,i,i] <= i; print c[5].ub + x[1,2,3].lb0;",
        8,
    ),
}


@pytest.mark.parametrize("name", FEW_RESULTS)
def test_memory_follows_the_result_and_not_the_work(script, monkeypatch, name):
    monkeypatch.setattr(query, "PIECE", 20_000)
    monkeypatch.setattr(linear, "_MERGED_TERMS", 20_000)
    text, value = FEW_RESULTS[name]
    script("print 1;")  # which loads the parser
    tracemalloc.start()
    try:
        printed = script(text)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert float(printed) == value
    assert peak < 7_000_000


@pytest.mark.parametrize(
    "text",
    [
        "var x {1..200, 1..200, 1..200}; print x[1,1,1];",
        "print sum {i in 1..200, j in 1..200, k in 1..200} k;",
        "var x; s.t. c: sum {i in 1..200, j in 1..200, k in 1..200: k > i} x <= 1; print c.ub;",
    ],
)
def test_the_limit_on_members_counts_those_that_are_never_held_together(script, monkeypatch, text):
    monkeypatch.setenv("ATFMGEN_MAX_MEMBERS", "600000")
    with pytest.raises(InputError, match=r"this indexing reaches .* members, and the limit is 600,000"):
        script(text)


def test_a_bad_subscript_in_a_counted_sum_names_its_row(script):
    model = "var x {1..20, 1..3}; s.t. c {j in 1..21}: sum {t in 1..9, h in 1..3} x[j,h] <= 1; print c[1].ub;"
    with pytest.raises(InputError, match=r"invalid subscript x\[21,1\], in constraint c\[21\]"):
        script(model)


def test_a_check_passes_over_the_reports_that_follow_a_solve(tmp_path):
    (tmp_path / "m.mod").write_text(
        "set S; var x {S}; s.t. c {s in S}: x[s] <= 1; s.t. d: sum {s in S} x[s] <= 1; print 'before'; solve;"
        "printf 'name' > report.txt; for {s in S} {if x[s] then print s >> report.txt; else display x;}; drop d;"
    )
    (tmp_path / "m.dat").write_text("set S := a b;")
    (tmp_path / "report.txt").write_text("of a real solve")
    done = subprocess.run([built_in_path(), "--check", "m.mod", "m.dat"], cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout == "before\n2 rows, 2 columns, 2 nonzeros\n"
    assert (tmp_path / "report.txt").read_text() == "of a real solve"


def templated(rng):
    """A model, the tokens of a data statement that repeats one template, and the lines that it should print."""
    fields = rng.choice([[], ["p"], ["p", "s"]])
    stars = [False, rng.random() < 0.5, rng.random() < 0.5]
    opening, closing = "[]" if fields and rng.random() < 0.8 else "()"
    tokens = []
    lines = []
    for first in range(45):
        template = [f"a{first}", *("*" if star else str(rng.randint(1, 9)) for star in stars[1:])]
        tokens += [opening, *template, closing]
        for label in rng.sample("uvwz", rng.randint(0, 3) if any(stars) else 1):
            values = [rng.choice(["1.5", "7", "."]), rng.choice(["far", "3", "."])][: len(fields)]
            tokens += [label] * sum(stars) + values
            key = [label if part == "*" else part for part in template]
            lines.append(" ".join(key + [value.replace(".", "0") if value == "." else value for value in values]))
    heading = f"param: S: {' '.join(fields)} :=" if fields else "set S :="
    printed = "".join(f", {name}[i,j,k]" for name in fields)
    model = "set S dimen 3; param p {S} default 0; param s {S} symbolic default 0;"
    return f"{model} data; {heading} %s; model; print {{(i,j,k) in S}}: i, j, k{printed};", tokens, lines


def outcome(script, text):
    try:
        return script(text)
    except InputError as error:
        return str(error)


def test_a_repeated_template_is_read_at_once_as_it_is_one_by_one(script, monkeypatch):
    at_once = records.templated_lists
    taken = []

    def watched(*arguments):
        columns = at_once(*arguments)
        taken.append(columns is not None)
        return columns

    for seed in range(60):
        rng = random.Random(seed)
        text, tokens, lines = templated(rng)
        monkeypatch.setattr(records, "templated_lists", watched)
        assert script(text % " ".join(tokens)).splitlines() == lines
        assert taken[-1]
        at = rng.randrange(len(tokens))
        tokens[at : at + rng.choice([0, 1, 1, 1])] = [rng.choice(["", "*", ".", ":", ":=", "[", "]", "(", ")", "word"])]
        spoiled = outcome(script, text % " ".join(tokens))
        monkeypatch.setattr(records, "templated_lists", lambda *arguments: None)
        assert spoiled == outcome(script, text % " ".join(tokens)), seed


@pytest.mark.parametrize("members", ["", "b a 3", "a b a", "1 1.0", "a . b", "a * b", "(a) (b)", "a : b", "a ]"])
def test_a_short_set_is_read_as_a_long_one_is(script, monkeypatch, members):
    text = f"set S {{1..2}}; data; set S[2] := {members}; model; print {{s in S[2]}} s;"
    short = outcome(script, text)
    monkeypatch.setattr(statements, "_SHORT_SET", -1)
    assert short == outcome(script, text)
