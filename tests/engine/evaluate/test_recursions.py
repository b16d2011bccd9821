"""Recursions computed in layers, against a plain reading that computes a member only when it is asked for.

Each random formula is made twice, as AMPL text and as Python text. Some of its members have no value.
"""

import functools
import itertools
import math
import random

import pytest

from atfmgen.engine.entities import layering
from atfmgen.engine.entities.parameters import Parameter
from atfmgen.engine.evaluate.layers import order, planning, sweep
from atfmgen.errors import InputError

SEEDS = 12
N = 6
NAMES = ["u", "a", "z", "k", "b", "w"]


class NoValue(Exception):
    pass


class Case:
    """f[i,j], for i and j in 1..N. In AMPL the second subscript may be the j-th member of an ordered set."""

    def __init__(self, seed):
        self.rng = rng = random.Random(seed)
        self.names = (f"d{k}" for k in itertools.count())
        self.symbolic = rng.random() < 0.3
        self.j = "ord(s)" if self.symbolic else "j"
        self.shape = rng.choice(["rows", "columns", "both", "snake", "network"])
        self.sign = rng.choice([1, -1])
        self.keys = list(itertools.product(range(1, N + 1), repeat=2))
        self.rank = dict(zip(self.keys, rng.sample(range(N * N), N * N), strict=True))
        self.flaws = rng.random() < 0.5
        self.w = {key: rng.randint(0, 5) for key in self.keys if not self.flaws or rng.random() < 0.95}
        self.given = {key: rng.randint(0, 9) for key in rng.sample(self.keys, rng.choice([0, 0, 4]))}
        self.most = rng.choice([math.inf, math.inf, 9]) if self.flaws else math.inf
        self.text, self.python = self.number(3)
        extra, plain = self.read()
        self.text, self.python = f"({self.text} + {extra}) mod 11", f"fmod({self.python} + {plain}, 11)"

    def member(self, j):
        return f"member({j},S)" if self.symbolic else j

    def token(self, key):
        return f"{key[0]},{NAMES[key[1] - 1]!r}" if self.symbolic else f"{key[0]},{key[1]}"

    def read(self):
        """A reference to one or several members, which leads to a circle or out of the table only as a flaw."""
        rng, s, d, e = self.rng, self.sign, next(self.names), next(self.names)
        if self.shape == "network" or (self.shape == "rows" and rng.random() < 0.4):
            test = f"rank[{d},{e}] < rank[i,J] and ({d} + {e} + i) MOD 5 == 0"
            if self.shape == "rows":
                test = f"{d} == i - {s} and {e} != J"
            term, plain = f"f[{d},{self.member(e)}]", f"f({d},{e})"
            more, holds = rng.choice([("", ""), (f" and {term} > 3", f" and {plain} > 3")])
            over = f"{{{d} in 1..N, {e} in 1..N: {test.replace('J', self.j).replace('MOD', 'mod')}{more}}}"
            loops = f"for {d},{e} in keys if {test.replace('J', 'j').replace('MOD', '%')}{holds}"
            return rng.choice(
                [
                    (f"(sum {over} {term})", f"sum([{plain} {loops}])"),
                    (f"min(7, min {over} ({term} + {e}))", f"min([7, *[{plain} + {e} {loops}]])"),
                    (f"max(0, max {over} ({term} - 1))", f"max([0, *[{plain} - 1 {loops}]])"),
                    (f"(prod {over} (1 + {term} mod 2))", f"prod([1 + fmod({plain}, 2) {loops}])"),
                ]
            )
        steps = {
            "rows": [(s, 0), (s, 1), (2 * s, -2)],
            "columns": [(0, s), (1, s), (-1, 2 * s)],
            "both": [(s, 0), (0, 1), (s, 1)],
            "snake": [(0, s), (s, -s * (N - 1)), (s, -s)],
        }[self.shape]
        down, left = rng.choice(steps + [(0, 0), (-s, 0)] * (self.flaws and rng.random() < 0.1))
        term, plain = f"f[i - {down},{self.member(f'{self.j} - {left}')}]", f"f(i - {down}, j - {left})"
        if self.symbolic and left in (1, -1):
            term = f"f[i - {down},{'prev' if left == 1 else 'next'}(s)]"
        if self.flaws and rng.random() < 0.1:
            return term, plain
        inside = f"i - {down} in 1..N and {self.j} - {left} in 1..N"
        return f"(if {inside} then {term} else i)", f"({plain} if (i - {down}, j - {left}) in keys else i)"

    def number(self, depth):
        rng = self.rng
        if depth <= 0:
            fixed = [(self.j, "j"), (f"w[i,{self.j}]", "w[i,j]"), ("(sum {d in 1..i} d)", "sum(range(i + 1))")]
            return self.read() if rng.random() < 0.6 else rng.choice(fixed)
        (a, x), (b, y) = self.number(depth - 1), self.number(rng.randrange(depth))
        test, holds = self.condition(depth - 1)
        divisor = ("(i - 3)", "(i - 3)") if self.flaws else ("2", "2")
        return rng.choice(
            [
                (f"({a} - {b} + 2)", f"({x} - {y} + 2)"),
                (f"(-{a} * {b})", f"(-{x} * {y})"),
                (f"max({a},{b})", f"max({x},{y})"),
                (f"min({a},3,{b})", f"min({x},3,{y})"),
                (f"({a} less {b})", f"max({x} - {y}, 0)"),
                (f"({a} div {divisor[0]})", f"trunc({x} / {divisor[1]})"),
                (f"floor({a} / (1 + abs({b})))", f"floor({x} / (1 + abs({y})))"),
                (f"(({a} mod 3) ^ 2)", f"(fmod({x}, 3) ** 2)"),
                (f"w[i,1 + abs({a}) mod N]", f"w[i,1 + abs({x}) % N]"),
                (f"length('x' & ({a} mod 11))", f"len('x%d' % fmod({x}, 11))"),
                *[(f"(if {test} then {a} else {b})", f"({x} if {holds} else {y})")] * 4,
            ]
        )

    def condition(self, depth):
        rng = self.rng
        (a, x), (b, y), op = self.number(0), self.number(0), rng.choice(["<", "==", "!=", ">="])
        if depth <= 0:
            return rng.choice([(f"{a} {op} {b}", f"{x} {op} {y}"), (f"{a} in 1..i", f"{x} in range(1, i + 1)")])
        (first, one), (second, other), word = self.condition(0), self.condition(0), rng.choice(["and", "or"])
        d = next(self.names)
        return rng.choice(
            [
                (f"(({first}) {word} not ({second}))", f"(({one}) {word} not ({other}))"),
                (f"(exists {{{d} in 1..i}} {a} == {d})", f"any({x} == {d} for {d} in range(1, i + 1))"),
                (f"(forall {{{d} in 2..i}} {a} > {d})", f"all({x} > {d} for {d} in range(2, i + 1))"),
            ]
        )

    def model(self):
        def listed(values):
            return " ".join(f"{i} {j} {value}" for (i, j), value in values.items())

        check = "" if self.most == math.inf else f"<= {self.most}"
        return f"""
            param N := {N}; set S ordered; param w {{1..N, 1..N}}; param rank {{1..N, 1..N}};
            param f {{i in 1..N, {"s in S" if self.symbolic else "j in 1..N"}}} {check} default {self.text};
            data; set S := {" ".join(NAMES)}; param w := {listed(self.w)}; param rank := {listed(self.rank)}; model;
            {"".join(f"let f[{self.token(key)}] := {value};" for key, value in self.given.items())}"""

    def plain(self):
        """Each member's value, or None."""
        active = set()

        @functools.cache
        def value(i, j):
            active.add((i, j))
            try:
                found = self.given[i, j] if (i, j) in self.given else formula(i, j)
            except (NoValue, KeyError, ZeroDivisionError):
                return None
            finally:
                active.remove((i, j))
            return found if found <= self.most else None

        def f(i, j):
            if (i, j) not in self.rank or (i, j) in active or value(i, j) is None:
                raise NoValue
            return value(i, j)

        names = {"f": f, "w": self.w, "rank": self.rank, "keys": self.keys, "N": N}
        formula = eval(f"lambda i, j: {self.python}", vars(math) | names)
        return {key: value(*key) for key in self.keys}


@pytest.fixture
def lazily(monkeypatch):
    """The members of f that were computed one at a time."""
    keys = []
    evaluated = Parameter._evaluated

    def spy(self, key):
        keys.extend([key] if self.name == "f" else [])
        return evaluated(self, key)

    monkeypatch.setattr(Parameter, "_evaluated", spy)
    return keys


@pytest.mark.parametrize("way", ["arrays", "plain Python", "reached members", "tiny batches and a poor guess"])
def test_random_recursions(script, monkeypatch, lazily, way):
    monkeypatch.setattr(layering, "_FIRST_TRY", 0)
    monkeypatch.setattr(layering, "_SHARE", 1e9 if way == "reached members" else 0)
    monkeypatch.setattr(sweep, "_THIN", 1e9 if way == "plain Python" else 0)
    if way.startswith("tiny"):
        monkeypatch.setattr(planning, "_BATCH_ROWS", 500)
        monkeypatch.setattr(order, "_SAMPLE", 1)
    values = failures = 0
    first = 100 * len(way)
    for seed in range(first, first + SEEDS):
        case = Case(seed)
        expected = case.plain()
        known = [key for key in case.keys if expected[key] is not None]
        case.rng.shuffle(known)
        lazily.clear()
        found = script(case.model() + "print " + ",".join(["0", *(f"f[{case.token(key)}]" for key in known)]) + ";")
        assert [float(word) for word in found.split()[1:]] == [expected[key] for key in known], seed
        assert case.flaws or way == "reached members" or not lazily, seed
        values += len(known)
        # A condition that fails is passed over if another one is false, so such a member may have a value after all.
        if len(known) < N * N and "> 3}" not in case.text:
            key = case.rng.choice([key for key in case.keys if expected[key] is None])
            with pytest.raises(InputError):
                script(f"{case.model()} print f[{case.token(key)}];")
            failures += 1
    assert values > 10 * SEEDS
    assert failures > SEEDS / 10


KNAPSACK = """param f {i in 0..40, c in 0..room} := if i = 0 then 0
    else if w[i] > c then f[i-1,c] else max(f[i-1,c], f[i-1,c-w[i]] + i);"""


def knapsack(weights, room):
    best = [0] * (room + 1)
    for worth, weight in enumerate(weights, 1):
        best = [max(best[c], best[c - weight] + worth) if weight <= c else best[c] for c in range(room + 1)]
    return best[room]


@pytest.mark.parametrize("unit", [1, 10**9])
def test_a_table_too_large_to_list_is_computed_where_it_is_reached(script, lazily, unit):
    model = f"param room := 90 * {unit}; param w {{i in 1..40}} default {unit} * (1 + i mod 7); {KNAPSACK}"
    found = script(f"{model} print f[40,room]; let w[40] := {unit} * 90; print f[40,room];")
    weights = [1 + i % 7 for i in range(1, 41)]
    assert found.split() == [str(knapsack(weights, 90)), str(knapsack([*weights[:-1], 90], 90))]
    assert len(lazily) < 500


def test_a_chain_follows_a_new_value_of_one_member(script, lazily):
    model = "param f {t in 0..5000} default if t = 0 then 0 else f[t-1] + 1;"
    changes = "let f[10] := 0; print f[5000]; let {t in 1..100} f[t] := 0; print f[5000];"
    assert script(f"{model} print f[5000]; {changes}").split() == ["5000", "4990", "4900"]
    assert len(lazily) < 500


def test_a_symbolic_chain_whose_values_are_subscripts(script):
    model = """set S circular := {'x', 'y', 'z'}; param jump {s in S} := ord(s) mod 2 + 1;
        param f {t in 0..999} symbolic in S := if t = 0 then 'y' else next(f[t-1], S, jump[f[t-1]]);"""
    assert script(f"{model} print f[997], f[998], f[999];") == "z y z\n"


def test_members_that_are_never_read_may_lack_a_set(script, lazily):
    model = """set P {1..900}; param f {v in 1..900} := 1 + sum {u in P[v]} f[u];
        for {v in 1..900: v <> 450} let P[v] := if v = 1 then {} else {v - 1 - (if v = 451 then 1)};"""
    assert script(f"{model} print f[900];") == "899\n"
    assert len(lazily) < 200
    with pytest.raises(InputError, match=r"no value for P\[450\], in parameter f\[450\]"):
        script(f"{model} print f[900], f[450];")


@pytest.mark.parametrize("formula", ["f[1 + t mod 3000] + 1", "if t = 1 then f[2000] else f[t-1]"])
def test_a_circle_is_named(script, formula):
    with pytest.raises(InputError, match=r"f\[\d+\] is defined in terms of itself"):
        script(f"param f {{t in 1..3000}} := {formula}; print f[3000];")


@pytest.mark.parametrize("failing", range(18, 23))
def test_every_member_on_the_way_is_checked(script, failing):
    with pytest.raises(InputError, match=rf"failed check: f\[{failing}\] = -1"):
        script(
            f"param f {{t in 0..40}} >= 0 := if t = 0 then 0 else 0 * f[t-1] - (if t = {failing} then 1); print f[40];"
        )


@pytest.mark.parametrize("condition", ["j < i", "j < i and f[j] = j"])
def test_a_condition_keeps_a_large_reduction_from_later_members(script, monkeypatch, condition):
    monkeypatch.setattr(layering, "_FIRST_TRY", math.inf)
    assert script(f"param f {{i in 1..70}} := 1 + sum {{j in 1..70: {condition}}} f[j] / j; print f[70];") == "70\n"
