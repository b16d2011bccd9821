"""Read a table of aircraft states, in whichever units it has them."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

from atfmgen.description.csvfile import Row, Table, read_table
from atfmgen.description.headings import Columns, listed
from atfmgen.description.names import Names
from atfmgen.errors import InputError, Place
from atfmgen.families.conflict.units import KNOTS, LEVELS
from atfmgen.settings import Settings, Word
from atfmgen.text.delimited import folded


def _with_units(stems: tuple[str, ...], endings: Mapping[str, str | None]) -> dict[str, str | None]:
    return {stem + ending: unit for stem in stems for ending, unit in endings.items()}


# Folded headings, each with the unit that it states.
_SPEEDS = _with_units(
    ("speed", "groundspeed", "gs", "velocity"),
    {"": None, "kt": "kt", "kts": "kt", "kn": "kt", "knots": "kt", "ms": "m/s", "mps": "m/s"}
    | {"kmh": "km/h", "kph": "km/h"},
) | {"knots": "kt"}
_OPENSKY = ("baroaltitude", "geoaltitude")
_ALTITUDES = {"flightlevel": "FL", "fl": "FL", "level": "FL"} | _with_units(
    ("altitude", "alt", "altbaro", *_OPENSKY),
    {"": None, "ft": "ft", "feet": "ft", "m": "m", "metres": "m", "meters": "m"},
)
_ALIASES = {
    "aircraft": ("callsign", "flight", "name", "id", "icao24"),
    "latitude": ("lat", "latitude deg", "lat deg"),
    "longitude": ("lon", "lng", "long", "longitude deg", "lon deg"),
    "flight level": tuple(_ALTITUDES),
    "track": ("true track", "track deg", "heading", "heading deg"),
    "speed": tuple(_SPEEDS),
}
_NUMERIC = list(_ALIASES)[1:]
_LARGEST = {"latitude": 90, "longitude": 360, "track": 360, "speed": 3000}
_MISSING = ("", "na", "nan", "null", "none")
_HIGHEST_METRES = 16_000


class States(NamedTuple):
    names: Names
    latitude: np.ndarray  # angles are in degrees
    longitude: np.ndarray
    track: np.ndarray
    flight_level: np.ndarray
    knots: np.ndarray
    notes: list[str]


def read_states(path: Path, options: Settings) -> States:
    columns = Columns(list(_ALIASES), ("icao24", "on ground"), _ALIASES, foreign=True)
    table = read_table(path, columns, numeric=_NUMERIC, largest=_LARGEST)
    rows, notes = _airborne(table.rows)
    if not rows:
        raise InputError("the file has no aircraft in flight.", Place(str(path)), "Add a row for each.")
    names = _names(rows)
    for row in rows:
        row["flight level"] = Word(re.sub(r"(?i)^FL ?", "", row["flight level"].text), row["flight level"].place)
    is_opensky = folded(table.headings["flight level"]) in _OPENSKY and folded(table.headings["speed"]) == "velocity"
    altitude_unit = options["altitude-unit"] or _altitude_unit(table, rows, is_opensky)
    stated_unit = options["speed-unit"] or _SPEEDS[folded(table.headings["speed"])]
    speed_unit = stated_unit or ("m/s" if is_opensky else "kt")
    latitude = _column(rows, "latitude", -90, 90)
    longitude = _column(rows, "longitude", -180, 360)
    levels = _column(rows, "flight level", 0, 700, LEVELS[altitude_unit], "altitude-unit")
    track = _column(rows, "track", -180, 360)
    knots = _column(rows, "speed", 30, 1500, KNOTS[speed_unit], "speed-unit")
    if ((levels < 1) & (knots > 300)).mean() >= 0.5:
        message = "these aircraft fly at over 300 knots below 100 feet, so the altitudes were misread."
        raise InputError(message, table.header, "Write them with no thousands mark, or give --option altitude-unit.")
    if not stated_unit:
        _refuse_unlikely(knots, levels, speed_unit, table.header)
    notes.append(f"Speeds were taken to be in {speed_unit}, and altitudes in {altitude_unit}.")
    return States(names, latitude, longitude, track, levels, knots, [*table.notes, *notes])


def _names(rows: list[Row]) -> Names:
    names = Names("aircraft")
    for row in rows:
        name = row["icao24"] if "icao24" in row and not row["aircraft"].text else row["aircraft"]
        if name.text in names:
            remedy = "Keep the rows of one moment, so that each aircraft has one."
            raise name.error(f'the aircraft "{name.text}" has a second row.', remedy)
        names.add(name)
    return names


def _airborne(rows: list[Row]) -> tuple[list[Row], list[str]]:
    """A surveillance feed also lists aircraft on the ground, and those that it has only partly heard."""
    kept = []
    lines = []
    for row in rows:
        is_feed = "icao24" in row or "on ground" in row
        is_down = "on ground" in row and row["on ground"].text.casefold() in ("true", "t", "1", "yes")
        if is_down or (is_feed and any(row[key].text.casefold() in _MISSING for key in _NUMERIC)):
            lines.append((row["aircraft"].place or Place("")).line)
        else:
            kept.append(row)
    if not lines:
        return kept, []
    return kept, [f"Dropped {len(lines)} that are on the ground or lack a value: line {listed(lines)}."]


def _altitude_unit(table: Table, rows: list[Row], is_opensky: bool) -> str:
    heading = table.headings["flight level"]
    if stated := _ALTITUDES[folded(heading)]:
        return stated
    highest = max(row["flight level"].number("the altitude", None) for row in rows)
    if is_opensky:
        return "m"
    if highest > _HIGHEST_METRES:
        return "ft"
    message = f'the column "{heading}" goes up to {highest:g}, which does not tell its unit.'
    raise InputError(message, table.header, "Give --option altitude-unit=ft, m or FL.")


def _column(rows: list[Row], key: str, low: float, high: float, factor: float = 1, option: str = "") -> np.ndarray:
    values = []
    for row in rows:
        values.append(factor * row[key].number(key, None))
        if not low <= values[-1] <= high:
            remedy = f"Check the column, or give its unit with --option {option}." if option else "Give it in degrees."
            bounds = f"{low / factor:g} to {high / factor:g}"
            raise row[key].error(f"{key} is {row[key].text}, which is not within {bounds}.", remedy)
    return np.array(values)


def _refuse_unlikely(knots: np.ndarray, levels: np.ndarray, unit: str, header: Place) -> None:
    """Hardly anything flies below 220 knots at FL200, below 300 at FL290 or higher, or above 650."""
    slowest = np.minimum(40 + 0.9 * levels, 300)
    for is_odd, fault, other in ((knots < slowest, "slow", "m/s"), (knots > 650, "fast", "km/h")):
        if is_odd.mean() >= 0.5:
            typical = np.median(knots[is_odd]) / KNOTS[unit]
            message = f"speeds of about {typical:.0f} {unit} are too {fault} for these levels, and may be in {other}."
            raise InputError(message, header, "Say which with --option speed-unit=kt, m/s or km/h.")
