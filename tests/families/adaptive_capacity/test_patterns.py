"""The pattern bound against brute force."""

import itertools
from random import Random

import pytest

import atfmgen
from atfmgen.families.adaptive_capacity import methods
from atfmgen.families.adaptive_capacity.choices import choices_of
from atfmgen.families.adaptive_capacity.packing import Rules, heaviest
from atfmgen.families.adaptive_capacity.pattern_bound import PatternBound, Stage
from atfmgen.runner.search.bookings import Slot

CROWDED = "problem adaptive-capacity\nairspace small\nhorizon 36\ngenerate 24 flights"


def test_the_heaviest_pattern_equals_brute_force():
    uses = range(10)
    for seed in range(150):
        rng = Random(seed)
        slot = Slot(rng.randint(1, 4), rng.randint(1, 3), rng.randint(0, 4))
        flights = sorted(rng.randrange(8) for _ in uses)
        density = rng.uniform(0.3, 0.9)
        pairs = {
            (a, b) for a, b in itertools.combinations(uses, 2) if flights[a] != flights[b] and rng.random() < density
        }
        rules = Rules(
            slot,
            [sum(1 << b for b in uses if (min(a, b), max(a, b)) in pairs) for a in uses],
            [sum(1 << b for b in uses if flights[a] == flights[b]) for a in uses],
        )
        weights = [rng.choice([0, 1, 1, rng.random(), 3 * rng.random()]) for _ in uses]
        legal = {
            held
            for size in range(slot.capacity + slot.extra + 1)
            for held in itertools.combinations(uses, size)
            if len({flights[use] for use in held}) == size
            and len(pairs.intersection(itertools.combinations(held, 2))) <= slot.pairs
        }
        patterns, weight = heaviest(rules, weights, 0.0, 10**6)
        assert weight == pytest.approx(max(sum(weights[use] for use in held) for held in legal)), seed
        assert {tuple(sorted(rules.filled(one, uses))) for one in patterns} <= legal
        assert heaviest(rules, weights, 0.0, 1).weight is None


@pytest.mark.parametrize(("seed", "holding", "cost"), [(1, 0, 1), (2, 1, 1), (3, 0, 0.37)])
def test_the_bound_lies_between_the_relaxation_and_the_optimum(described, engine, seed, holding, cost):
    settings = {"capacity": 2, "extra": 2, "critical": 1, "max_holding": holding, "ground_cost": cost}
    instance = described(CROWDED, seed=seed, **settings)
    exact = atfmgen.solve(instance, formulation="compact", engine=engine)
    thorough, hasty = (
        max(PatternBound(choices_of(instance)).bounds(Stage(8, 100, (0.08, 0.005), steps), lambda: True))
        for steps in (10**6, 1)
    )
    assert max(hasty, exact.root_bound) < thorough <= exact.objective + 1e-9


def test_a_draft_that_meets_the_bound_needs_no_conflict_rows(described, engine, monkeypatch):
    monkeypatch.setattr(methods, "_EASY_PLACES", 0)
    instance = described("problem adaptive-capacity\nairspace small\ngroup 30-08\ngenerate 120 flights  seed 109")
    lazy, search = (
        atfmgen.solve(instance, method=one, engine=engine, options={"threads": 1}) for one in ("lazy", None)
    )
    assert (search.status, search.objective, search.verified) == ("optimal", lazy.objective, True)
    assert search.details["watched_sector_periods"] == 0 < lazy.details["watched_sector_periods"]
