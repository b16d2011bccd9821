"""Random schedules in the shapes of the thesis's V and BGN cases (1.3)."""

from __future__ import annotations

import math
from collections import Counter
from itertools import accumulate
from random import Random

from atfmgen.families.ground_holding.builder import Builder
from atfmgen.families.ground_holding.instance import Connection, Flight
from atfmgen.settings import Word
from atfmgen.text.limits import GENERATED_ITEMS

_MOST_LEGS = 11
_AIRLINES = ("L1", "L2", "L3", "L4")
_LONGEST_WAIT = 3  # at an airport taken alone; the thesis's limit is 4, and connections use up the rest


def generate(builder: Builder, noun: Word) -> None:
    settings = builder.settings
    horizon = builder.horizon
    if noun.text != "flights" or builder.airport_names:
        raise noun.error("only flights are generated, with airports of their own.", "Leave out the airport lines.")
    total = settings["flights"]
    random = Random(settings["seed"])
    even = settings["shape"] == "v"
    airport_count = settings["airports"] or max(2, min(23, round(total / 500)))
    GENERATED_ITEMS.check(max(total, airport_count * horizon), "this would generate", noun.place)
    if settings["connected"] > 85:
        raise noun.error("more than 85% of the flights cannot have a successor.", "Lower the setting connected.")
    airports = [f"A{number + 1}" for number in range(airport_count)]
    sizes = list(accumulate(1.0 if even else random.uniform(0.5, 1.5) for _ in airports))
    # Hubs take their traffic in waves, each at its own times of day.
    phases = {name: random.uniform(0, 2 * math.pi) for name in airports}
    costs = builder.costs({}, noun)
    while left := total - len(builder.flights):
        # Each itinerary has one flight with no successor, so this keeps the connected share on target.
        mean_legs = 100 / (100 - settings["connected"])
        owed = settings["connected"] / 100 * len(builder.flights) - len(builder.connections)
        legs = mean_legs + owed
        if not even:
            legs += (random.expovariate(1) - 1) * (mean_legs - 1)
        links = min(round(legs), _MOST_LEGS, left) - 1
        slacks = [1 if even else random.choice((0, 0, 1, 1, 2, 3)) for _ in range(links)]
        offsets = list(accumulate((slack + 1 + random.randint(2, 8) for slack in slacks), initial=0))
        offsets = [offset for offset in offsets if offset < horizon]
        latest = horizon - offsets[-1]
        first = random.randint(1, latest) if even else round(random.triangular(1, latest, 0.6 * latest + 0.4))
        airline = random.choice(_AIRLINES)
        before = None
        for leg, offset in enumerate(offsets):
            name = f"f{len(builder.flights) + 1:0{len(str(total))}}"
            period = first + offset
            tries = random.choices(airports, cum_weights=sizes, k=1 if even else 2)
            airport = tries[0]
            if random.random() >= 0.5:
                airport = max(tries, key=lambda a: math.sin(period / 2 + phases[a]))
            builder.flights.append(Flight(builder.flight_names.add(Word(name)), airport, period, *costs, airline))
            if before:
                builder.connections[before, name] = Connection(before, name, slacks[leg - 1])
            before = name
    demand = Counter((flight.destination, flight.arrives) for flight in builder.flights)
    for name in airports:
        capacity = _least_capacity([demand[name, t] for t in range(1, horizon + 1)])
        builder.airport(Word(name, noun.place), [capacity] * horizon, None)


def _least_capacity(demand: list[int]) -> int:
    """The least constant capacity under which a first-in, first-out queue keeps every wait short."""

    def longest_queue(capacity: int) -> int:
        return max(accumulate(demand, lambda queue, due: max(0, queue + due - capacity), initial=0))

    capacity = max(1, sum(demand) // len(demand))
    while longest_queue(capacity) > _LONGEST_WAIT * capacity:
        capacity += 1
    return capacity
