"""The thesis's random flights (6.1.3): shortest routes under random weights, with random times."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from functools import cache, partial
from heapq import heappop, heappush
from random import Random

from atfmgen.families.config_flow.airspaces import Network
from atfmgen.families.config_flow.builder import Builder
from atfmgen.families.config_flow.instance import Flight
from atfmgen.settings import Word
from atfmgen.text.limits import GENERATED_ITEMS

_DRAWS = 1000  # tries at a flight that fits the horizon


def generate_flights(builder: Builder, network: Network, noun: Word) -> None:
    settings = builder.settings
    airports = list(builder.airport_names)
    if noun.text != "flights":
        raise noun.error(f"{noun.text} cannot be generated.", "Write: generate 256 flights")
    if len(airports) < 2 or len(builder.homes) < len(airports):
        raise noun.error("generated flights need two airports, each in a sector.", "Write, say: airport DUB in a")
    count = settings["flights"]
    random = Random(settings["seed"])
    GENERATED_ITEMS.check(count, "this would generate", settings.place("flights"))
    largest_delay = settings["max-delay"]
    costs = (settings["ground-cost"], settings["air-cost"])
    route = _router(builder, network, random, noun)
    for number in range(count):
        pool = network.hubs if network.hubs and number < count // 2 else airports
        for _ in range(_DRAWS):
            origin, destination = random.sample(pool, 2)
            sectors = route(builder.homes[origin], builder.homes[destination])
            times = []
            for k in range(len(sectors)):
                at_an_airport = k in (0, len(sectors) - 1)  # which takes less time to cross
                times.append(random.randint(1, 2) if at_an_airport else random.randint(3, 4))
            delay = random.randint(0, largest_delay)
            latest = builder.horizon - delay - sum(times)
            if latest >= 1:
                break
        else:
            raise noun.error(f"flights do not fit a horizon of {builder.horizon} periods.", "Extend the horizon.")
        name = f"f{number + 1:0{max(3, len(str(count)))}}"
        path = (origin, *sectors, destination)
        builder.generated(Flight(name, path, (0, *times), random.randint(1, latest), delay, *costs))


def _router(builder: Builder, network: Network, random: Random, noun: Word) -> Callable[[str, str], list[str]]:
    sectors = list(builder.sectors)
    borders = network.borders or [(a, b) for k, a in enumerate(sectors) for b in sectors[:k]]
    weights = {border: 1.0 - random.random() for border in borders}
    neighbours: dict[str, list[tuple[str, float]]] = {sector: [] for sector in sectors}
    for (one, other), weight in weights.items():
        neighbours[one].append((other, weight))
        neighbours[other].append((one, weight))
    previous_from = cache(partial(_shortest_paths, neighbours))

    @cache
    def route(start: str, end: str) -> list[str]:
        previous = previous_from(start)
        backwards = [end]
        while backwards[-1] != start:
            if backwards[-1] not in previous:
                raise noun.error(
                    f"no chain of borders leads from {start} to {end}.", "Add a line such as: borders a b c"
                )
            backwards.append(previous[backwards[-1]])
        return backwards[::-1]

    return route


def _shortest_paths(neighbours: Mapping[str, list[tuple[str, float]]], start: str) -> dict[str, str]:
    """The sector before each on its shortest path. Importing SciPy for this would take longer than a small solve."""
    distances = {start: 0.0}
    previous = {}
    queue = [(0.0, start)]
    while queue:
        distance, sector = heappop(queue)
        if distance > distances[sector]:
            continue
        for neighbour, weight in neighbours[sector]:
            if distance + weight < distances.get(neighbour, math.inf):
                distances[neighbour] = distance + weight
                previous[neighbour] = sector
                heappush(queue, (distance + weight, neighbour))
    return previous
