"""Read a description."""

from __future__ import annotations

from functools import partial
from random import Random

from atfmgen.description.flights import routed_flights
from atfmgen.description.parser import Description, attributes, single
from atfmgen.families.adaptive_capacity import generator
from atfmgen.families.adaptive_capacity.builder import FLIGHT_VALUES, Builder
from atfmgen.families.adaptive_capacity.instance import AdaptiveInstance
from atfmgen.settings import Word


def read_description(description: Description) -> AdaptiveInstance:
    description.check_size("airport", "sector")
    settings = description.settings
    builder = Builder(settings["horizon"], settings)
    grid = None
    for statement in description.statements:
        if statement.kind in generator.GRIDS:
            grid = generator.GRIDS[statement.kind]
            generator.declare_airspace(builder, grid, description.start)
    kinds = (
        ("sector", ("capacity", "extra", "critical"), builder.sector),
        ("airport", ("departures", "arrivals"), builder.airport),
    )
    for kind, keys, add in kinds:
        for name, listed in description.all(kind):
            add(name, {key: single(profile) for key, profile in attributes(listed, name, keys).items()})
    if not builder.sectors:
        raise description.lacks("sectors", "sector a  capacity 7  extra 2  critical 3")
    for flight in routed_flights(description, FLIGHT_VALUES):
        builder.flight(*flight)
    noun: Word | None = description.generated
    random = Random(settings["seed"]) if noun else None
    if noun and random:
        if noun.text != "flights" or grid is None:
            raise noun.error("only flights are generated, in a ready-made airspace.", "Add the line: airspace small")
        generator.generate_flights(builder, grid, random, noun)
    for sector, first, first_reach, second, second_reach in description.all("conflict"):
        builder.conflict(sector, (first, second), (first_reach, second_reach))
    if settings["conflicts"] == "derived":
        builder.derive_conflicts(partial(_reach, random))
    return builder.finish(settings["Delta"], settings["delta"])


def _reach(random: Random | None, crossing: int) -> int:
    """The periods to a crossing point: at random among generated flights, else halfway."""
    if random:
        return random.randint(1, max(crossing - 1, 1))
    return crossing // 2
