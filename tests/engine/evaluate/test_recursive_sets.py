"""Recursive collections of sets, computed many at a time, against a plain reading."""

import functools
import random

import pytest

from atfmgen.engine.entities import set_layering
from atfmgen.engine.entities.sets import SetEntity
from atfmgen.errors import InputError

N = 70


def unique(members):
    return list(dict.fromkeys(members))


def random_set(rng, earlier, depth):
    """As AMPL text, and as Python text for a list."""
    if depth == 0:
        other = rng.choice(earlier)
        read = (f"S[{other}]", f"S({other.replace('div', '//')})")
        return rng.choice([read, read, ("{v mod 7, 3}", "unique([v % 7, 3])")])
    (a, x), (b, y), d = random_set(rng, earlier, depth - 1), random_set(rng, earlier, 0), f"d{depth}"
    return rng.choice(
        [
            (f"({a} union {b})", f"unique({x} + {y})"),
            (f"({a} diff {b} union {{v}})", f"unique([m for m in {x} if m not in {y}] + [v])"),
            (f"(setof {{{d} in {a}}} ({d} + card({b})) mod 9)", f"unique([({d} + len({y})) % 9 for {d} in {x}])"),
            (f"(if v mod 5 in {b} then {a} else {b})", f"({x} if v % 5 in {y} else {y})"),
            (f"(union {{{d} in {a}: {d} < 3}} {b})", f"unique([m for {d} in {x} if {d} < 3 for m in {y}])"),
        ]
    )


def test_random_recursions(script, monkeypatch):
    lazily = []
    evaluated = SetEntity._evaluated
    monkeypatch.setattr(SetEntity, "_evaluated", lambda self, key: lazily.append(key) or evaluated(self, key))
    monkeypatch.setattr(set_layering, "_FIRST_TRY", 2)
    members = 0
    for seed in range(16):
        rng = random.Random(seed)
        base, earlier = [("v <= 12", ["v div 2", "v div 3", "v - 12"]), ("v > 55", ["v + 15", "v + 9"])][seed % 2]
        text, python = random_set(rng, earlier, 2)
        names = {"unique": unique}
        names["S"] = plain = functools.cache(eval(f"lambda v: [v % 4, 5] if {base} else {python}", names))
        model = f"set S {{v in 1..{N}}} within 0..{N} := if {base} then {{v mod 4, 5}} else {text};"
        one = rng.randint(1, N)
        first = f"print {{m in S[{one}]}} m;" if seed % 4 < 2 else "print;"
        found = script(f"{model} {first} print {{v in 1..{N}, m in S[v]}}: v, m;").splitlines()
        assert found[0].split() == ([str(m) for m in plain(one)] if seed % 4 < 2 else []), seed
        assert found[1:] == [f"{v} {m}" for v in range(1, N + 1) for m in plain(v)], seed
        members += len(found)
    assert members > 1500
    assert len(lazily) < 50


TREE = "param n default 400; set S {v in 1..n} dimen 1 %s := {v} union (if v > 1 then %s else {});"


def test_the_sets_follow_a_change_of_an_input(script):
    total = "print sum {v in 1..400} card(S[v]);"
    found = script(f"param k default 2; {TREE % ('', 'S[ceil(v / k)]')} {total} let k := 400; {total}")
    assert found.split() == [str(sum((v - 1).bit_length() + 1 for v in range(1, 401))), "799"]


@pytest.mark.parametrize(
    ("check", "above", "message"),
    [
        ("", "S[if v = 300 then 0 else v div 2]", r"invalid subscript S\[0\], in set S\[300\]"),
        ("", "S[if v = 300 then v else v div 2]", r"S\[300\] is defined in terms of itself"),
        ("", "S[if v >= 300 then 700 - v else v div 2]", r"S\[\d+\] is defined in terms of itself"),
        ("within 1..299", "S[v div 2]", r"set S\[300\] is not within"),
    ],
)
def test_only_a_set_that_is_read_can_fail(script, check, above, message):
    model = TREE % (check, above)
    total = sum(v.bit_length() for v in range(1, 300))
    assert script(f"{model} print sum {{v in 1..n: v < 300}} card(S[v]);") == f"{total}\n"
    with pytest.raises(InputError, match=message):
        script(f"{model} print sum {{v in 1..n}} card(S[v]);")
