"""What a compiled loop must do just as one that is run statement by statement."""

import random
import tracemalloc
from pathlib import Path

import pytest

from atfmgen.engine.loops import cells, code
from atfmgen.engine.store import edits
from atfmgen.engine.store.table import Table
from atfmgen.errors import InputError

SAME = {
    "errors of operations": """option eexit 0; param v symbolic; param y; set S = {1, 'a'};
        for {i in -1..2, s in S} { let v := s; print 1 / i; print i mod (i - 1); print i ^ 0.5; print log(i); print v + 1;
            print if v < 2 then v & '-' & i; print sqrt(i) div 0; print y; print next(s, S); print Poisson(i) + Beta(1, i);
            print sum {j in 1..2 by i} j; print min {j in 1..3} (Infinity * (j - 1 - i)); print floor(i / 3), floor(Infinity); }""",
    "bailing out": "param y; for {i in 1..50} { if i > 5 then { print y; } } print 'after'; for {i in 1..50} print y;",
    "tracing from the middle of a pass": """param y; for {i in 1..9} { let y := i;
        if i = 4 then { option cmdtrace 1; print 'on'; } if i = 6 then { option cmdtrace 0; continue; } print y; }""",
    "a name declared late": """for {i in 1..6} { if i = 3 then { param late default 1; } if i > 3 then let late := late * i; }
        print late;""",
    "a warning when reached": """set E = {(1,2)}; for {i in 1..5, j in 1..1} { print i; if i = 4 then for {(i,j) in E} print 0; }""",
    "an included file": """param y default 0; printf 'let y := y + i; if i = 3 then continue; if i = 5 then break;' > 'part.run';
        for {i in 1..9} { let y := y * 2; include part.run; print y; } print y;""",
    "files": """param y; for {i in 1..6} { let y := i mod 2; printf '%d', i > ('out' & y); } close;
        for {i in 0..1} { read y < ('out' & i); print y; }""",
    "checks at once": """option let_domain_check 1; param y {1..40} <= 30; for {i in 1..33} let y[i] := i; print y[30];""",
    "values outside a set that shrank": """set S default 1..60; param y {S} default 0; let {i in S} y[i] := i;
        let S := 1..50; for {i in S} let y[i] := 0; let S := 1..60; print y[55];
        let S := 1..50; for {i in S} { let y[i] := 1; if i = 45 then print y[i]; } let S := 1..60; print y[55];""",
    "the order of given values": """param y {1..9, 1..9}; for {j in 9..1 by -1, i in 1..9} let y[i,j] := i;
        table t OUT 'out.tab': [a, b], y; write table t; param word symbolic; for {1..20} { read word < out.tab; print word; }""",
    "random parameters drawn late": """param r {1..40} default Uniform01(); param e {i in 1..40} default r[i];
        for {i in 1..30} { let e[i] := 0; let r[i] := Uniform01(); } for {i in 1..40} print e[i], Uniform01();""",
    "a default that keeps a variable's value": """var x := 1; param y {1..80} default x.val; print y[80]; let x := 2;
        for {i in 1..70} let y[i] := i; print y[80], y[79];""",
    "solves": """option solver_msg 0; param room default 1; var x {1..3} >= 0 <= 2; param seen default 0;
        maximize gain: sum {i in 1..3} i * x[i]; s.t. fit: sum {i in 1..3} x[i] <= room;
        for {k in 1..5} { let room := k + 0.5; print x[1], fit.slack; solve;
            for {i in 1..3} { let seen := seen + x[i] * fit.dual; let x[i] := x[i] / 2; print x[i], seen, gain; } }""",
    "definitions that follow the body": """param y default 0; param p {1..9} default 0; param twice = 2 * y;
        param gap {i in 1..9: i <> y} = twice - p[i] <= 12;
        for {i in 1..9} { print twice, gap[3]; let y := i; print twice; let p[3] := i mod 4; print gap[3]; }""",
    "quantifiers": "for {i in 1..4} print exists {j in 1..3, k in 1..2} j * k = i, forall {j in 1..3, k in 1..2} j * k <> i;",
    "deep nesting": "param y default 0;" + "for {1..2} " * 9 + "let y := y + 1; print y;",
    "a long chain": "for {i in 1..3} print " + "if i = 0 then 0 else " * 120 + "+".join(["i"] * 400) + ";",
}


@pytest.fixture(autouse=True)
def cells_soon(monkeypatch):
    monkeypatch.setattr(cells, "_LEAST_MISSES", 3)


@pytest.mark.parametrize("case", SAME)
def test_compiling_changes_nothing(transcript, case):
    expected = transcript(SAME[case])
    assert any(kind == "text" for kind, _ in expected)
    assert transcript(SAME[case], hot=1) == expected
    assert transcript.compilations or case == "a long chain"


@pytest.mark.parametrize("stop", [KeyboardInterrupt, InputError("stop")])
def test_a_loop_that_is_stopped_leaves_what_it_has_assigned(transcript, monkeypatch, stop):
    entries = transcript("param last; param y {1..100} default 0; set S default {};", hot=1)

    def write(kind, text):
        raise stop

    with monkeypatch.context() as patch, pytest.raises((KeyboardInterrupt, InputError)):
        patch.setattr(transcript.session.console, "write", write)
        transcript.session.run_text(
            "for {i in 1..100} { let y[i] := 1; if i = 90 then print i; let last := i; let S := S union {i}; }"
        )
    transcript.session.run_text("print last, sum {i in 1..100} y[i], card(S);")
    assert transcript.compilations == 1
    assert entries == [("text", "89 90 89")]


def test_a_scripts_text_is_never_part_of_the_python_source(transcript, monkeypatch):
    sources = []
    monkeypatch.setattr(code, "_compiled", lambda source: sources.append(source) or compile(source, "", "exec"))
    text = """param zebra symbolic; for okapi {gnu in {'yak"+str(1/0)+"', 7654}} { let zebra := gnu & "'); emu(#";
        printf 'ibex %s\\n', zebra > 'lynx'; if gnu = 7654 then break okapi; }"""
    transcript(text, hot=0)
    assert Path("lynx").read_text().splitlines() == ["""ibex yak"+str(1/0)+"'); emu(#""", "ibex 7654'); emu(#"]
    (source,) = sources
    assert not [word for word in ("zebra", "okapi", "gnu", "yak", "7654", "emu", "ibex", "lynx") if word in source]


@pytest.mark.parametrize(
    ("indexing", "megabytes"), [("i in 1..9000, j in 1..9000", 2), ("i in 1..1500, j in 1..1500: i <> j", 50)]
)
def test_members_are_not_listed_as_tuples(transcript, indexing, megabytes):
    transcript("for {1..1} break;")
    tracemalloc.start()
    try:
        entries = transcript(f"for {{{indexing}}} if j = 3 then {{ print i, j; break; }}")
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert entries == [("text", "1 3")]
    assert peak < megabytes * 1e6


@pytest.mark.parametrize("name", ["adding", "graph", "indexed", "removing", "tuples"])
def test_the_members_that_edits_copy_grow_linearly(transcript, monkeypatch, name):
    copied = []
    for function in ("_History", "_by_arrays", "plain"):
        original = getattr(edits, function)
        monkeypatch.setattr(
            edits, function, lambda table, *rest, original=original: copied.append(table.size) or original(table, *rest)
        )
    text = (Path(__file__).parents[3] / "benchmarks" / "scripts" / "growth" / f"{name}.run").read_text()
    assert transcript(f"param n := 1500; {text}", hot=500) == []
    assert 0 < sum(copied) < 50 * 1500


def test_earlier_versions_of_an_edited_set_stay_as_they_were():
    rng = random.Random(1)
    versions = [(Table.of_rows([], 1), [])]
    for step in range(600):
        table, members = versions[-1]
        key = (float(rng.randrange(30)),)
        kind = edits.APPEND if step % 100 < 20 else rng.choice([edits.APPEND, edits.PREPEND, edits.REMOVE])
        others = [member for member in members if member != key]
        outcomes = {
            edits.APPEND: members if key in members else [*members, key],
            edits.PREPEND: [key, *others],
            edits.REMOVE: others,
        }
        versions.append((edits.with_rows(table, kind, [key]), outcomes[kind]))
        table, members = rng.choice(versions[-rng.choice([1, 4, 200]) :])
        assert [table.holds((float(k),)) for k in range(30)] == [(k,) in members for k in range(30)]
        assert [table.locate(member) for member in members] == list(range(table.size))
        assert [table.row(position) for position in range(table.size)] == members == table.rows


def test_a_loop_may_redeclare_a_name_in_each_pass(script):
    assert script("param y; for {i in 1..3} { redeclare param y default 2; print i * y; }") == "2\n4\n6\n"
