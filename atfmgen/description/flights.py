"""Flights with routes such as `DUB -> a:1 -> b:2 -> AMS`, written out or in a CSV file."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from atfmgen.description.csvfile import read_csv
from atfmgen.description.names import Names
from atfmgen.description.parser import Description, attributes, single
from atfmgen.settings import Word


class RoutedFlight(NamedTuple):
    name: Word
    path: list[Word]
    crossings: list[Word]  # of the sectors
    values: dict[str, Word]  # `departs`, and what the flight sets for itself


def routed_flights(description: Description, optional: Sequence[str]) -> Iterator[RoutedFlight]:
    """Those of the statements `flight` and `flights_from`."""
    keys = ("departs", *optional)
    for name, route, listed in description.all("flight"):
        values = {key: single(one) for key, one in attributes(listed, name, keys, required=["departs"]).items()}
        yield routed(name, [stop.parts for stop in route.parts], values)
    for (file,) in description.all("flights_from"):
        columns = ("flight", "route", "departs")
        for row in read_csv(description.file(file), columns, optional, numeric=keys, asked_at=file.place):
            values = {k: row[k] for k in keys if k == "departs" or (k in row and row[k].text)}
            yield routed(row["flight"], stops_in(row["route"]), values)


def stops_in(cell: Word) -> list[list[Any]]:
    """Each place of a route in a CSV cell, with its crossing time or None."""
    stops = re.split(r"\s*->\s*" if "->" in cell.text else r"\s+", cell.text)
    found: list[list[Any]] = []
    for stop in stops:
        place, colon, crossing = stop.rpartition(":")
        if colon:
            found.append([Word(place.strip(), cell.place), Word(crossing.strip(), cell.place)])
        else:
            found.append([Word(stop.strip(), cell.place), None])
    return found


def routed(name: Word, stops: list[list[Any]], values: dict[str, Word]) -> RoutedFlight:
    for number, (place, crossing) in enumerate(stops):
        at_airport = number in (0, len(stops) - 1)
        if at_airport and crossing:
            raise crossing.error(f"{place.text} ends the route, so it must be an airport.", "Give it no time.")
        if not at_airport and not crossing:
            raise place.error(f"the crossing time of {place.text} is missing.", f"Give it in periods: {place.text}:2")
    return RoutedFlight(name, [stop[0] for stop in stops], [stop[1] for stop in stops[1:-1]], values)


def checked_route(name: Word, path: Sequence[Word], airports: Names, sectors: Names) -> tuple[str, ...]:
    who = f"flight {name.text}"
    if len(path) < 3:
        raise name.error(f"{who} crosses no sector.", "A route is an airport, one or more sectors, and an airport.")
    places = (
        airports.use(path[0], f"{who} leaves from"),
        *(sectors.use(sector, f"{who} crosses") for sector in path[1:-1]),
        airports.use(path[-1], f"{who} lands at"),
    )
    for number, place in enumerate(places):
        if place in places[:number]:
            raise path[number].error(f"{who} comes to {place} twice.", "The model allows one visit; split the flight.")
    return places
