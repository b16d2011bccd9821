"""Descriptions, CSV files and .dat files, right and wrong."""

import random
import re
from itertools import pairwise

import pytest

import atfmgen

EXAMPLE = atfmgen.example("config-flow")
AIRSPACE = EXAMPLE[: EXAMPLE.index("flight EI602")]
AWKWARD = ["007", "1E5", "NA", "in", "O'Hare", 'say "hi"', "x; shell 'touch pwned';", "Málaga", "=1+1", "$\\frac$", "7"]


def load(tmp_path, text, name="case.atfm", **settings):
    (tmp_path / name).write_text(text, encoding="utf-8")
    return atfmgen.load(tmp_path / name, settings)


@pytest.fixture
def dat(tmp_path):
    atfmgen.generate(load(tmp_path, EXAMPLE), tmp_path / "files")
    return (tmp_path / "files" / "instance.dat").read_text()


def assert_refused(tmp_path, text, name, old, new, cause):
    assert old in text
    with pytest.raises(atfmgen.InputError, match=re.escape(cause)) as raised:
        load(tmp_path, text.replace(old, new, 1), name)
    assert raised.value.place.line == text[: text.index(old)].count("\n") + 1
    assert raised.value.place.path.endswith(name) and raised.value.remedy


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("c:1 -> d:1", "c:1 -> e:1", 'flight BA430 crosses sector "e", which is not declared'),
        ("departs 1  ground-cost 2", "departs ground-cost 2", "the value of departs is missing"),
        ("departs 1  ground-cost 2", "ground-cost 2", 'BA430 has no value for "departs"'),
        ("b d   capacity 1", "b d capacity", "a value is missing"),
        ("b d   capacity 1", "b d", "the capacity of East is missing"),
        ("tau 3", "tau", "tau is missing"),
        ("c:1 -> d:1", "c -> d:1", "the crossing time of c is missing"),
        ("= West East", "= West North", "not a partition of the sectors: a is in 2 of its parts; d is in none"),
        ("departs 1  ground-cost 2", "departs 5", "beyond the horizon of 10"),
        ("during 5..6", "during 5..60", "not within 1..10"),
        ("airport LHR", "airprot LHR", 'Did you mean "airport"'),
        ("flight EI604", "flight EI602", "declared twice"),
        ("ground-cost 2", "ground-cost 2,5", "decimals with a point"),
        ("tau 3", "tau 2.5", "whole number"),
        ("problem config-flow", "problem config-flw", 'Did you mean "config-flow"'),
    ],
)
def test_a_wrong_description_gives_place_cause_and_remedy(tmp_path, old, new, cause):
    assert_refused(tmp_path, EXAMPLE, "case.atfm", old, new, cause)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("LHR c d b AMS", "LHR c e b AMS", 'flight BA430 crosses sector "e"'),
        ("BA430 1 3 2 3 4 3", "BA430 1 3 2 4 3", "a value is missing"),
        ("BA430 1 3 2 3 4 3", "BA430 . 3 2 3 4 3", "no value for d['BA430']"),
        (":= West East", ":= West North", "not a partition"),
        ("BA430 1 3 2 3 4 3", "BA430 9 3 2 3 4 3", "beyond the horizon"),
        ("BA430 1 3 2 3 4 3", "BA430 1 3 2 3 5 3", "r[BA430] is 5, but the other data make it 4"),
        ("param tau := 3;", "shell 'echo no';", "may not do this"),
    ],
)
def test_a_wrong_data_file_gives_place_cause_and_remedy(tmp_path, dat, old, new, cause):
    assert_refused(tmp_path, dat, "case.dat", old, new, cause)


def test_settings_override_descriptions_and_data_files(tmp_path, dat):
    for text, name in ((EXAMPLE, "case.atfm"), (dat, "case.dat")):
        data = load(tmp_path, text, name, tau=5, capacity=9, **{"max-delay": 1})
        assert data.tau == 5 and {flight.max_delay for flight in data.flights} == {1}
        assert {limit for part in data.collapsed.values() for limit in part.capacity} == {9}
        with pytest.raises(atfmgen.InputError, match="seed has no effect"):
            load(tmp_path, text, name, seed=2)
        with pytest.raises(atfmgen.InputError, match='Did you mean "tau"'):
            load(tmp_path, text, name, taux=2)


def test_awkward_names_survive_from_csv_to_the_result(tmp_path, engine, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = "".join('"{}";DUB a:1 b:1 AMS;1;0,5\n'.format(name.replace('"', '""')) for name in AWKWARD)
    (tmp_path / "día 1.csv").write_text(
        "Flights of a day\n\nFlight;Route;Departs;Ground cost\n" + rows, encoding="cp1252"
    )
    instance = load(tmp_path, AIRSPACE + 'flights from "día 1.csv"', capacity=20, departures=3, arrivals=9)
    result = atfmgen.solve(instance, engine=engine, out=tmp_path / "out")
    assert (result.objective, result.verified) == (0.5 * (3 * 1 + 3 * 2 + 2 * 3), True)
    assert sorted(result.tables["flights"]["flight"]) == sorted(AWKWARD)
    assert atfmgen.load(tmp_path / "out" / "instance.dat") == instance
    assert "\n'=1+1," in (tmp_path / "out" / "flights.csv").read_text() and not (tmp_path / "pwned").exists()


def test_the_generator_follows_the_thesis_at_any_size(tmp_path):
    text = "problem config-flow\nairspace thesis\ncapacity 20\ngenerate 256 flights seed 3"
    data = load(tmp_path, text)
    assert data == load(tmp_path, text) != load(tmp_path, text, seed=4)
    assert list(data.sizes.values()) == [256, 8, 16, 16, 3, 36, 1]
    assert all({f.path[0], f.path[-1]} <= {"DUB", "LHR", "AMS", "CDG", "FRA"} for f in data.flights[:128])
    for flight in data.flights:
        cells = [divmod(ord(sector) - ord("a"), 4) for sector in flight.path[1:-1]]
        assert all(max(abs(a - c), abs(b - d)) == 1 for (a, b), (c, d) in pairwise(cells))
        assert {flight.crossings[1], flight.crossings[-1]} <= {1, 2} and set(flight.crossings[2:-1]) <= {3, 4}
        assert flight.departs >= 1 and flight.lands + flight.max_delay <= 36 and flight.max_delay <= 2
    grid = load(tmp_path, text.replace("thesis", "grid rows 3 columns 7 airports 5 configurations 4"), flights=30)
    assert [grid.sizes[key] for key in ("flights", "sectors", "airports", "configurations")] == [30, 21, 5, 4]
    with pytest.raises(atfmgen.InputError, match="ATFMGEN_MAX_GENERATED"):
        load(tmp_path, text, flights=10**9)


@pytest.mark.parametrize("name", ["case.atfm", "case.dat"])
def test_mutated_files_load_or_give_an_input_error(tmp_path, dat, name):
    rng = random.Random(1)
    words = re.split(r"(\s+)", dat if name.endswith("dat") else EXAMPLE)
    refused = 0
    for _ in range(150):
        mutant = list(words)
        mutant[rng.randrange(len(words))] = rng.choice([*rng.sample(words, 8), "", "-1", "1e99", "0.5", '"', ";", "*"])
        try:
            load(tmp_path, "".join(mutant), name)
        except atfmgen.InputError as error:
            refused += 1
            assert error.place is not None, error
    assert refused > 50
