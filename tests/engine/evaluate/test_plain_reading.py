"""The optimised evaluators against a plain reading of the language, on random small models.

Each random expression is made twice, as AMPL text and as Python text with nested loops, which `eval` then runs.
"""

import itertools
import random

import numpy as np
import pytest

from atfmgen.engine.entities import variables
from atfmgen.engine.evaluate import frame, linear, summands
from atfmgen.engine.evaluate.indexing import iteration, pairing, query
from atfmgen.engine.store import index, sorting, table

# With these, a model of a few members takes the paths that are meant for millions.
TINY_THRESHOLDS = [
    (frame, "_MANY_ROWS", 0),
    (index, "_BITMAP_ROWS", 0),
    (index, "_BITS_A_ROW", 4),
    (index, "_SLOTS_A_ROW", 1),
    (index, "_SPARE_SLOTS", 0),
    (linear, "_MERGED_TERMS", 2),
    (linear, "_SHARED_USES", 2),
    (pairing, "_BATCH", 3),
    (pairing, "_WORTH_SHARING", 0),
    (query, "PIECE", 8),
    (sorting, "_FEW_RUNS", 0),
    (summands, "_BATCHED_ROWS", 2),
    (summands, "_BATCH_TERMS", 20),
    (table, "_SMALL", 0),
    (variables, "_BULK", 2),
]

MODEL = """
set A ordered; set N ordered; set P within A cross N; set F {A} ordered; set G {N} dimen 2;
param p {A, N} default 1; param q {P}; param r {a in A, n in N} = p[a,n] * n - card(F[a]);
var x {A, N} := 0;
"""


class Case:
    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        self.names = (f"d{k}" for k in itertools.count())
        A, N = rng.sample(["u", "v", "w", "z"], 3), rng.sample(range(7), 4)
        N = sorted(N) if seed % 2 else N
        pairs = list(itertools.product(A, N))
        P = rng.sample(pairs, 6)
        self.data = {"A": A, "N": N, "P": P, "F": {a: rng.sample(N, rng.randint(1, 4)) for a in A}}
        self.data |= {"G": {n: rng.sample(pairs, rng.randint(0, 4)) for n in N}, "q": {k: rng.randint(0, 6) for k in P}}
        self.data["p"] = {key: rng.choice([1, 1, rng.randint(-3, 6)]) for key in pairs}

    def data_text(self):
        d, flat = self.data, lambda items: " ".join(str(part) for item in items for part in np.ravel(item))
        text = f"data; set A := {flat(d['A'])}; set N := {flat(d['N'])}; set P := {flat(d['P'])};"
        text += "".join(f"set {name}[{k}] := {flat(v)};" for name in "FG" for k, v in d[name].items())
        for name in "pq":
            text += f"param {name} := {flat((*k, v) for k, v in d[name].items() if name == 'q' or v != 1)};"
        return text + "model;"

    def pick(self, scope, kind):
        """A member of A or N: a dummy if there is one."""
        own = [name for name, its in scope if its == kind]
        return (self.rng.choice(own) if own else repr(self.rng.choice(self.data[kind])),) * 2

    def number(self, scope, depth):
        rng, (a, _), (n, _) = self.rng, self.pick(scope, "A"), self.pick(scope, "N")
        free = rng.choice([name for name, its in scope if its != "A"] or ["2"])
        if depth <= 0:
            return rng.choice(
                [
                    (free, free),
                    (str(k := rng.randint(0, 5)), str(k)),
                    (f"p[{a},{n}]", f"p[{a},{n}]"),
                    (f"r[{a},{n}]", f"(p[{a},{n}] * {n} - len(F[{a}]))"),
                    (f"last(F[{a}])", f"F[{a}][-1]"),
                    (f"ord0({free},F[{a}])", f"ord0({free},F[{a}])"),
                    (f"nextw({n},N)", f"N[(N.index({n}) + 1) % 4]"),
                    (f"(if ({a},{n}) in P then q[{a},{n}])", f"q.get(({a},{n}), 0)"),
                ]
            )
        kind = rng.choice(["+", "-", "*", "max", "if", "sum", "card", "min"])
        if kind in ("sum", "card", "min"):
            text, loops, inner, _ = self.indexing(scope, depth - 1)
            body, plain = self.number(inner, depth - 1)
            if kind == "min":
                return f"min(9, min {text} ({body}))", f"min([9, *[{plain} {loops}]])"
            return (
                (f"card({text})", f"len([0 {loops}])")
                if kind == "card"
                else (f"(sum {text} ({body}))", f"sum([{plain} {loops}])")
            )
        (left, one), (right, other) = self.number(scope, depth - 1), self.number(scope, 0)
        if kind == "if":
            test, holds = self.condition(scope, depth - 1)
            return f"(if {test} then {left} else {right})", f"({one} if {holds} else {other})"
        return (
            (f"max({left},{right})", f"max({one},{other})")
            if kind == "max"
            else (f"({left} {kind} {right})", f"({one} {kind} {other})")
        )

    def numbers(self, scope, depth):
        """A set of numbers."""
        a, kind = (
            self.pick(scope, "A")[0],
            self.rng.choice(["F", "range", "literal", *["union", "diff", "inter", "setof"] * (depth > 0)]),
        )
        (low, one), (high, other) = self.number(scope, 0), self.number(scope, 0)
        if kind == "F":
            return f"F[{a}]", f"F[{a}]"
        if kind == "range":
            return f"({low}..min({high},{low}+3))", f"list(range({one}, min({other},{one}+3) + 1))"
        if kind == "literal":
            return f"{{{low},{high}}}", f"unique([{one},{other}])"
        if kind == "setof":
            text, loops, inner, _ = self.indexing(scope, 0)
            body, plain = self.number(inner, 0)
            return f"(setof {text} ({body}))", f"unique([{plain} {loops}])"
        (left, one), (right, other) = self.numbers(scope, depth - 1), self.numbers(scope, 0)
        return f"({left} {kind} {right})", f"{kind}({one},{other})"

    def condition(self, scope, depth):
        rng, a, b, n, m = self.rng, *(self.pick(scope, kind)[0] for kind in "AANN")
        (left, one), (right, other) = self.number(scope, 0), self.number(scope, depth)
        op, (members, listed) = rng.choice(["<", "<=", "==", "!=", ">=", ">"]), self.numbers(scope, depth)
        simple = [
            (f"{left} {op} {right}", f"{one} {op} {other}"),
            (f"{n} {op} {right}", f"{n} {op} {other}"),
            (f"{a} {op} {b}", f"{a} {op} {b}"),
            (f"({a},{n}) in P", f"({a},{n}) in P"),
            (f"({a},{n}) in G[{m}]", f"({a},{n}) in G[{m}]"),
            (f"({a},{n}) in P and q[{a},{n}] {op} {left}", f"(({a},{n}) in P and q[{a},{n}] {op} {one})"),
            (f"ord0({n},F[{a}]) {op} 1", f"ord0({n},F[{a}]) {op} 1"),
            (f"{n} in F[{a}]", f"{n} in F[{a}]"),
            (f"{left} not in {members}", f"{one} not in {listed}"),
        ]
        if depth <= 0 or rng.random() < 0.7:
            return rng.choice(simple)
        text, loops, inner, _ = self.indexing(scope, 0)
        (first, holds), (body, plain), (word, fold) = (
            rng.choice(simple),
            self.condition(inner, 0),
            rng.choice([("exists", "any"), ("forall", "all")]),
        )
        return f"({first} or ({word} {text} ({body})))", f"({holds} or {fold}([{plain} {loops}]))"

    def indexing(self, scope, depth, least=1):
        """The AMPL text, the loops, the inner scope and the new dummies."""
        items, loops, scope, new = [], "", list(scope), []
        for _ in range(self.rng.randint(least, least + 1)):
            d, e, a, n = next(self.names), next(self.names), self.pick(scope, "A")[0], self.pick(scope, "N")[0]
            members, listed = self.numbers(scope, depth)
            item, loop, bound = self.rng.choice(
                [
                    (f"{d} in A", f"for {d} in A", [(d, "A")]),
                    (f"{d} in N", f"for {d} in N", [(d, "N")]),
                    (f"{d} in F[{a}]", f"for {d} in F[{a}]", [(d, "N")]),
                    (f"({d},{e}) in P", f"for {d},{e} in P", [(d, "A"), (e, "N")]),
                    (f"({a},{e}) in P", f"for {d},{e} in P if {d} == {a}", [(e, "N")]),
                    (f"({d},{n}) in G[{n}]", f"for {d},{e} in G[{n}] if {e} == {n}", [(d, "A")]),
                    (f"{d} in {members}", f"for {d} in {listed}", [(d, "number")]),
                ]
            )
            items, loops, scope, new = (
                [*items, item],
                f"{loops} {loop}",
                scope + bound,
                new + [name for name, _ in bound],
            )
        tests = [self.condition(scope, depth) for _ in range(self.rng.randint(0, 2))]
        text = "{" + ", ".join(items) + (": " + " and ".join(test for test, _ in tests)) * bool(tests) + "}"
        return text, loops + "".join(f" if {holds}" for _, holds in tests), scope, new

    def plain(self, expression):
        return eval(
            expression,
            self.data
            | {
                "ord0": lambda member, members: members.index(member) + 1 if member in members else 0,
                "unique": lambda members: list(dict.fromkeys(members)),
                "union": lambda left, right: list(dict.fromkeys(left + right)),
                "diff": lambda left, right: [member for member in left if member not in right],
                "inter": lambda left, right: [member for member in left if member in right],
            },
        )


@pytest.fixture(params=["arrays", "arrays in tiny batches", "loops"], autouse=True)
def evaluator(request, monkeypatch):
    monkeypatch.setattr(iteration, "LARGE", 10**9 if request.param == "loops" else 0)
    if request.param == "arrays in tiny batches":
        for module, name, value in TINY_THRESHOLDS:
            monkeypatch.setattr(module, name, value)


def test_members_their_order_and_values_before_and_after_a_change(script):
    members = 0
    for seed in range(120):
        case = Case(seed)
        text, loops, scope, dummies = case.indexing([], 1, least=2)
        body, plain = case.number(scope, 2)
        listed = ",".join(dummies)
        report = f"print {text}: {listed}, {body}, value[{listed}]; print '-';"
        rows = f"[({listed}, {plain}, {plain}) {loops}] + [('-',)]"
        expected, data = case.plain(rows), case.data_text()
        key = case.rng.choice(list(case.data["p"]))
        case.data["p"][key] += 2
        expected += case.plain(rows)
        change = f"let p{list(key)} := p{list(key)} + 2;"
        found = script(f"{MODEL} param value {text} = {body}; {data} {report} {change} {report}")
        assert found.replace("-0 ", "0 ").replace("-0\n", "0\n").splitlines() == [
            " ".join(map(str, row)) for row in expected
        ], seed
        members += len(expected)
    assert members > 1500


def test_a_constraint_has_the_coefficients_of_its_plain_reading(script):
    nonzero = 0
    for seed in range(60):
        case = Case(seed)
        outer, outer_loops, scope, dummies = case.indexing([], 0)
        inner, inner_loops, scope, _ = case.indexing(scope, 1)
        (weight, plain), (test, holds), a, n = (
            case.number(scope, 1),
            case.condition(scope, 0),
            case.pick(scope, "A")[0],
            case.pick(scope, "N")[0],
        )
        case.data["x"] = {key: case.rng.randint(-1000, 1000) for key in case.data["p"]}
        values = "".join(f"let x{list(key)} := {value};" for key, value in case.data["x"].items())
        body = f"sum {inner} {weight} * (if {test} then 2 * x[{a},{n}] - 1 else -(x[{a},{n}] + x[{a},first(N)]) / 2)"
        read = f"sum([{plain} * (2 * x[{a},{n}] - 1 if {holds} else -(x[{a},{n}] + x[{a},N[0]]) / 2) {inner_loops}])"
        found = script(
            f"{MODEL} s.t. c {outer}: {body} <= 0; {case.data_text()} {values} print {outer}: -c[{','.join(dummies)}].uslack;"
        )
        expected = case.plain(f"[{read} {outer_loops}]")
        assert [float(line) for line in found.split()] == expected, seed
        nonzero += sum(value != 0 for value in expected)
    assert nonzero > 40


SPARSE = """
var y {P} >= -2; var z {A, P, N} <= 7, >= last(N) - 9;
var both {a in A, n in N} = 3 * x[a,n] - z[a,'%s',%s,n] + p[a,n];
set ARCS = {m in N, n in N: m <> n}; var w {ARCS};
"""
# Within a row {i in A, j in N, k in N}: an indexing expression, its loops, and a term.
STORED_SUMS = [
    ("(a,n) in P", "for a,n in P", "n * y[a,n] - 2 * z[i,a,n,k]"),
    ("(i,n) in P", "for a,n in P if a == i", "n * y[i,n]"),
    ("(a,j) in P", "for a,n in P if n == j", "p[a,k] * y[a,j]"),
    ("(a,n) in P: p[a,j] > 0 and n <> k", "for a,n in P if p[a,j] > 0 and n != k", "y[a,n]"),
    ("(a,n) in G[j] inter P", "for a,n in inter(G[j], P)", "y[a,n] + z[a,a,n,j]"),
    ("(a,n) in P, m in N: m > n", "for a,n in P for m in N if m > n", "(m - n) * y[a,n]"),
    ("(a,n) in P, (b,m) in P: q[a,n] > j", "for a,n in P for b,m in P if q[a,n] > j", "y[b,m] + x[a,m]"),
    ("(a,n) in P: num(n & j) > 30", "for a,n in P if int(f'{n}{j}') > 30", "y[a,n]"),
    ("(m,n) in ARCS", "for m,n in w", "m * w[n,m] + w[m,n]"),
    ("(j,n) in ARCS: n <> k", "for m,n in w if m == j and n != k", "w[j,n] - 2 * w[n,j]"),
    ("m in N: m <= j and p[i,m] > 0", "for m in N if m <= j and p[i,m] > 0", "x[i,m]"),
    ("m in N: m >= k and p[i,m] <> 1", "for m in N if m >= k and p[i,m] != 1", "x[i,m]"),
]


@pytest.mark.parametrize("evaluator", ["arrays in tiny batches"], indirect=True)
def test_rows_that_share_a_sum_or_repeat_its_terms_have_their_plain_reading(script):
    """The shapes of energy models: wide rows, sums that read few of their dummies, and variables over stored sets."""
    nonzero = 0
    for seed in range(48):
        case = Case(seed)
        rng, data = case.rng, case.data
        row = [("i", "A"), ("j", "N"), ("k", "N")]
        inner, loops, scope, _ = case.indexing(rng.sample(row, rng.randint(0, 2)), 0)
        pairs, pair_loops, sparse = STORED_SUMS[seed // 2 % len(STORED_SUMS)]
        weight, plain = case.number(rng.sample(scope + row, 2), 0)
        term = f"{rng.choice(['x', 'both'])}[{case.pick(scope + row, 'A')[0]},{case.pick(scope + row, 'N')[0]}]"
        body = f"sum {inner} {weight} * ({term} + 1) + sum {{{pairs}}} ({sparse})"
        read = f"sum([{plain} * ({term} + 1) {loops}]) + sum([{sparse} {pair_loops}])"

        data["x"] = {key: rng.randint(-1000, 1000) for key in data["p"]}
        data["y"] = {key: rng.randint(-1000, 1000) for key in data["P"]}
        data["w"] = {key: rng.randint(-1000, 1000) for key in itertools.permutations(data["N"], 2)}
        triples = itertools.product(data["A"], data["P"], data["N"])
        data["z"] = {(a, *pair, n): rng.randint(-1000, 1000) for a, pair, n in triples}
        first = data["P"][0]
        data["both"] = {(a, n): 3 * x - data["z"][a, *first, n] + data["p"][a, n] for (a, n), x in data["x"].items()}
        values = "".join(
            f"var {name} := {' '.join(f'{part}' for key, value in data[name].items() for part in (*key, value))};"
            for name in "wxyz"
        )
        rows = "{i in A, j in N, k in N}"
        found = script(
            f"{MODEL} {SPARSE % first} s.t. c {rows}: {body} <= 0; {case.data_text()} data; {values} model;"
            f"print {rows}: -c[i,j,k].uslack; print {{a in A, (b,m) in P}}: z[a,b,m,m].ub0 - z[a,b,m,m].lb0;"
        )
        expected = case.plain(f"[{read} for i in A for j in N for k in N] + [16 - N[-1]] * 18")
        assert [float(line) for line in found.split()] == expected, seed
        nonzero += sum(value != 0 for value in expected[:48])
    assert nonzero > 1500
