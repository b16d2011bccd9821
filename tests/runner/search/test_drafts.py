"""The plans that need no solver, against the families' checkers and brute force."""

import itertools
from random import Random

import pytest

from atfmgen.families.adaptive_capacity import checker
from atfmgen.families.adaptive_capacity.choices import choices_of, delays_of
from atfmgen.families.config_flow import checker as flow_checker
from atfmgen.families.config_flow.drafts import drafts
from atfmgen.families.config_flow.instance import FlowPlan
from atfmgen.runner.search.annealing import anneal
from atfmgen.runner.search.bookings import Bookings, Choice, Choices, Slot, Use

CROWDED = "problem adaptive-capacity\nairspace small\nhorizon 40\ngenerate 30 flights"


@pytest.mark.parametrize(("before", "after"), [(1, 1), (2, 1), (1, 3)])
def test_bookings_break_the_slots_that_the_checker_finds_broken(described, before, after):
    settings = {"capacity": 2, "extra": 2, "critical": 1, "arrivals": 1, "max_holding": 2, "max_delay": 2}
    instance = described(CROWDED, Delta=before, delta=after, **settings)
    booked = Bookings(choices_of(instance), 1.5)
    rng = Random(before + after)
    counts = set()
    for _ in range(60):
        flight = rng.randrange(len(instance.flights))
        choice = rng.choice([n for n in range(len(delays_of(instance.flights[flight]))) if n != booked.chosen[flight]])
        start = booked.chosen[flight]
        price = booked.cost + 1.5 * booked.overload
        booked.move(flight, choice)
        rise = booked.cost + 1.5 * booked.overload - price
        plan = {one.name: delays_of(one)[n] for one, n in zip(instance.flights, booked.chosen, strict=True)}
        verdict = checker.check(instance, plan)
        assert (len(booked.broken), booked.cost) == (len(verdict.violations), verdict.cost)
        assert booked.gains(flight, start, 0.01 - rise) and not booked.gains(flight, start, -0.01 - rise)
        counts.add(len(booked.broken))
    assert len(counts) > 2


def test_annealing_finds_the_least_overload_and_then_the_least_cost():
    overloads = set()
    for seed in range(6):
        rng = Random(seed)
        slots = [Slot(rng.randint(1, 3)) for _ in range(8)]
        flights = []
        for _ in range(6):
            first, rate = rng.randrange(5), rng.uniform(1, 3)
            flights.append([Choice(rate * late, [Use(first + late), Use(first + late + 1)]) for late in range(3)])

        def judged(plan, slots=slots):
            used = [use.slot for choice in plan for use in choice.uses]
            excess = sum(max(used.count(n) - slot.capacity, 0) for n, slot in enumerate(slots))
            return excess, sum(choice.cost for choice in plan)

        best = min(map(judged, itertools.product(*flights)))
        found = next(anneal(Choices(slots, flights)))
        assert judged([own[n] for own, n in zip(flights, found.chosen, strict=True)]) == pytest.approx(found[:2])
        assert found.overload == best[0] and (best[0] or found.cost == pytest.approx(best[1]))
        overloads.add(best[0] > 0)
    assert overloads == {True, False}


def test_annealing_ends_if_no_flight_can_move():
    stuck = Choices([Slot(1)], [[Choice(0, [Use(0)])]] * 2)
    assert [one.overload for one in anneal(stuck)] == [1]


@pytest.mark.parametrize(("capacity", "tau"), [(4, 1), (4, 5), (6, 6), (6, 40)])
def test_a_flow_drafts_overload_is_the_checkers(described, capacity, tau):
    instance = described("problem config-flow\nairspace thesis\ngenerate 64 flights", capacity=capacity, tau=tau)
    plan, overload = next(drafts(instance))
    excesses = list(flow_checker.overloads(instance, plan))
    assert overload == sum(amount for amount, _ in excesses)
    assert len(flow_checker.check(instance, plan).violations) == len(excesses)
    on_time = {one.name: tuple(t for _, _, t in one.timetable()) for one in instance.flights}

    def excess(configurations):
        return sum(amount for amount, _ in flow_checker.overloads(instance, FlowPlan(on_time, configurations)))

    assert excess(plan.configurations) <= min(excess((name,) * instance.horizon) for name in instance.configurations)
