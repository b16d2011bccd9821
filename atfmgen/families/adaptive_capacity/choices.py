"""An instance as each flight's choice of delays, with the slots that each choice uses."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator

from atfmgen.families.adaptive_capacity.instance import AdaptiveInstance, Flight
from atfmgen.runner.search.bookings import Choice, Choices, Slot, Use

Place = tuple[str, str]  # "in", "from" or "to", and a sector or airport
Stay = tuple[int, int]  # the periods of entering and leaving


def delays_of(flight: Flight) -> list[tuple[int, int]]:
    """Each possible delay at take-off and at landing, the cheapest first."""
    delays = [
        (ground, total) for ground in range(flight.max_ground + 1) for total in range(ground, flight.max_delay + 1)
    ]
    return sorted(delays, key=lambda pair: flight.cost(*pair))


def choices_of(instance: AdaptiveInstance) -> Choices:
    """In the order of the flights and of `delays_of`. A slot that cannot overflow is left out."""
    stays = {flight.name: [dict(_stays(flight, *pair)) for pair in delays_of(flight)] for flight in instance.flights}
    visitors = Counter(slot for own in stays.values() for slot in _reachable(own))
    limits = _limits(instance)
    crowded = [slot for slot, count in visitors.items() if count > limits[slot[0]].capacity]
    numbers = {slot: number for number, slot in enumerate(crowded)}
    bits: list[dict[tuple[str, Stay], int]] = [{} for _ in crowded]
    passages: defaultdict[tuple[Place, str], dict[Stay, list[tuple[int, int, int]]]] = defaultdict(dict)
    for name, own in stays.items():
        for place, stay in dict.fromkeys(item for one in own for item in one.items()):
            passages[place, name][stay] = []
            for t in range(*stay):
                slot = numbers.get((place, t))
                if slot is not None:
                    bits[slot][name, stay] = 1 << len(bits[slot])
                    passages[place, name][stay].append((t, slot, bits[slot][name, stay]))
    rivals = _rivals(instance, passages)

    def choice(flight: Flight, pair: tuple[int, int], own: dict[Place, Stay]) -> Choice:
        used = (one for place, stay in own.items() for one in passages[place, flight.name][stay])
        return Choice(flight.cost(*pair), [Use(slot, bit, rivals.get((slot, bit), 0)) for _, slot, bit in used])

    flights = [
        [choice(flight, pair, own) for pair, own in zip(delays_of(flight), stays[flight.name], strict=True)]
        for flight in instance.flights
    ]
    return Choices([limits[place] for place, _ in crowded], flights)


def _stays(flight: Flight, ground: int, total: int) -> Iterator[tuple[Place, Stay]]:
    yield ("from", flight.path[0]), (flight.departs + ground, flight.departs + ground + 1)
    for sector in flight.path[1:-1]:
        yield ("in", sector), flight.stay(sector, ground, total)
    yield ("to", flight.path[-1]), (flight.lands + total, flight.lands + total + 1)


def _reachable(own: list[dict[Place, Stay]]) -> list[tuple[Place, int]]:
    return list(dict.fromkeys((place, t) for one in own for place, stay in one.items() for t in range(*stay)))


def _limits(instance: AdaptiveInstance) -> dict[Place, Slot]:
    limits = {("in", name): Slot(*sector) for name, sector in instance.sectors.items()}
    for name, airport in instance.airports.items():
        limits |= {("from", name): Slot(airport.departures), ("to", name): Slot(airport.arrivals)}
    return limits


def _rivals(
    instance: AdaptiveInstance, passages: dict[tuple[Place, str], dict[Stay, list[tuple[int, int, int]]]]
) -> dict[tuple[int, int], int]:
    """For each slot and bit, the bits that form a critical pair with it."""
    known: dict[tuple[str, str, int], dict[int, list[int]]] = {}

    def near(sector: str, name: str, reach: int) -> dict[int, list[int]]:
        """By slot, the flight's bits that are near that crossing."""
        if (sector, name, reach) not in known:
            flight = instance.named[name]
            way_out = flight.crossings[flight.path.index(sector)] - reach
            found = known[sector, name, reach] = {}
            for (enters, leaves), used in passages[("in", sector), name].items():
                for t, slot, bit in used:
                    if enters + reach - instance.before <= t < leaves - way_out + instance.after:
                        found.setdefault(slot, []).append(bit)
        return known[sector, name, reach]

    rivals: defaultdict[tuple[int, int], int] = defaultdict(int)
    for sector, first, second, first_reach, second_reach in instance.conflicts:
        ones = near(sector, first, first_reach)
        others = near(sector, second, second_reach)
        for slot in ones.keys() & others.keys():
            for own, theirs in ((ones[slot], others[slot]), (others[slot], ones[slot])):
                mask = sum(theirs)
                for bit in own:
                    rivals[slot, bit] |= mask
    return rivals
