"""Quick plans with ground delays only: a greedy pass, and the repair of a plan that breaks some capacities."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable
from random import Random

from atfmgen.families.adaptive_capacity.instance import AdaptiveInstance, Conflict, Delays, Flight

_MOVES_A_FLIGHT = 150
_WEIGHT_STEP = 0.25  # of the mean cost of a period's delay
Slot = tuple[int, int]  # a sector, or an airport's take-offs or landings; and a period


class _Bookings:
    """Each slot has a weight, which grows while it stays broken until some flight finds it cheaper to move."""

    def __init__(self, instance: AdaptiveInstance) -> None:
        limits = {("in", name): tuple(sector) for name, sector in instance.sectors.items()}
        for name, airport in instance.airports.items():
            limits |= {("from", name): (airport.departures, 0, 0), ("to", name): (airport.arrivals, 0, 0)}
        self.limits = list(limits.values())
        number = {place: n for n, place in enumerate(limits)}
        self.uses = {
            f.name: [(number["from", f.path[0]], f.departs), (number["to", f.path[-1]], f.lands)]
            + [(number["in", sector], t) for sector in f.path[1:-1] for t in range(*f.stay(sector))]
            for f in instance.flights
        }
        self.meets: defaultdict[str, list[tuple[int, range, str, range]]] = defaultdict(list)
        for one in instance.conflicts:
            first = _near(instance, one, one.first, one.first_reach)
            second = _near(instance, one, one.second, one.second_reach)
            self.meets[one.first].append((number["in", one.sector], first, one.second, second))
            self.meets[one.second].append((number["in", one.sector], second, one.first, first))
        self.delay: dict[str, int] = {}
        self.inside: defaultdict[Slot, list[Flight]] = defaultdict(list)
        self.critical: Counter[Slot] = Counter()
        self.broken: dict[Slot, None] = {}
        self.weight: defaultdict[Slot, float] = defaultdict(float)

    def _excess(self, slot: Slot, more: int = 0, pairs: int = 0) -> int:
        capacity, extra, allowed = self.limits[slot[0]]
        over = len(self.inside[slot]) + more - capacity
        if over <= 0:
            return 0
        return min(over, max(0, over - extra) + max(0, self.critical[slot] + pairs - allowed))

    def _added(self, flight: Flight, delay: int) -> dict[Slot, int]:
        """The slots that it would use, with the critical pairs that it would add to each."""
        added = {(place, t + delay): 0 for place, t in self.uses[flight.name]}
        for place, own, other, theirs in self.meets[flight.name]:
            late = self.delay.get(other)
            if late is not None:
                for t in range(max(own.start + delay, theirs.start + late), min(own.stop + delay, theirs.stop + late)):
                    added[place, t] += 1
        return added

    def _book(self, flight: Flight, delay: int, sign: int) -> None:
        for slot, pairs in self._added(flight, delay).items():
            if sign > 0:
                self.inside[slot].append(flight)
            else:
                self.inside[slot].remove(flight)
            self.critical[slot] += sign * pairs
            if self._excess(slot):
                self.broken[slot] = None
            else:
                self.broken.pop(slot, None)

    def place(self, flight: Flight, least_weight: float, delay: int | None = None) -> None:
        """Give a flight a delay, or else the one that is cheapest with the weights."""
        if flight.name in self.delay:
            self._book(flight, self.delay.pop(flight.name), -1)

        def price(delay: int) -> float:
            added = self._added(flight, delay).items()
            rises = ((slot, self._excess(slot, 1, pairs) - self._excess(slot)) for slot, pairs in added)
            return flight.ground_cost * delay + sum(
                (least_weight + self.weight[slot]) * rise for slot, rise in rises if rise
            )

        self.delay[flight.name] = min(range(flight.max_ground + 1), key=price) if delay is None else delay
        self._book(flight, self.delay[flight.name], 1)


def _near(instance: AdaptiveInstance, conflict: Conflict, name: str, reach: int) -> range:
    enters, leaves = instance.named[name].stay(conflict.sector)
    return range(max(enters, enters + reach - instance.before), min(leaves, enters + reach + instance.after))


def greedy_plan(
    instance: AdaptiveInstance, start: Delays | None = None, has_time: Callable[[], bool] = lambda: True
) -> Delays | None:
    """Each flight takes its delay in `start`, or the least that breaks nothing; then what is broken is repaired.

    None if the repair does not succeed within its moves, or in the time.
    """
    booked = _Bookings(instance)
    random = Random(0)
    flights = sorted(instance.flights, key=lambda flight: flight.departs)
    forbidding = 1 + max((flight.ground_cost * flight.max_ground for flight in flights), default=0)
    step = _WEIGHT_STEP * (sum(flight.ground_cost for flight in flights) / max(len(flights), 1) or 1)
    for flight in flights:
        booked.place(flight, forbidding, start[flight.name][0] if start else None)
    for _ in range(_MOVES_A_FLIGHT * len(flights)):
        if not booked.broken or not has_time():
            break
        slot = random.choice(list(booked.broken))
        booked.weight[slot] += step
        booked.place(random.choice(booked.inside[slot]), 0.0)
    if booked.broken:
        return None
    booked.weight.clear()
    for _ in range(2):  # a flight that gives up some delay can make room for an earlier one
        for flight in flights:
            if booked.delay[flight.name]:
                booked.place(flight, forbidding)
    return {name: (delay, delay) for name, delay in booked.delay.items()}
