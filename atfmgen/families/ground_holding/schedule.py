"""Read a schedule: the US on-time files, or any CSV through a column map. All times end on one clock."""

from __future__ import annotations

import re
from collections import defaultdict
from datetime import UTC, date, datetime, time, timedelta
from functools import cache
from pathlib import Path
from typing import NamedTuple
from zoneinfo import ZoneInfo

from atfmgen.description.csvfile import read_csv
from atfmgen.description.moments import dates, minutes_of_day
from atfmgen.description.names import Names
from atfmgen.errors import InputError, Place
from atfmgen.settings import Setting, Settings, Word

# Each column's other headings, in the old files and in today's.
_COLUMNS = {
    "origin": (),
    "destination": ("Dest",),
    "departure": ("CRSDepTime",),
    "arrival": ("CRSArrTime",),
    "date": ("FlightDate", "FL_DATE"),
    "year": (),
    "month": (),
    "day": ("DayofMonth",),
    "airline": ("UniqueCarrier", "Reporting_Airline", "OP_UNIQUE_CARRIER", "Operating_Airline"),
    "number": ("FlightNum", "Flight_Number_Reporting_Airline", "OP_CARRIER_FL_NUM", "Flight_Number_Operating_Airline"),
    "tail": ("TailNum", "Tail_Number"),
    "equipment": (),
    "cancelled": (),
    "cancellation-code": (),
}
_REQUIRED = ("origin", "destination", "departure", "arrival")
_MISSING = ("", "NA", "N/A", "\\N", "NULL", "NaN", "nan")
_NO_TAIL = (*_MISSING, "0", "000000", "UNKNOW")
_LONGEST_FLIGHT = timedelta(hours=20)
READING_OPTIONS = (
    *(Setting(f"{key}-column", str, None, f"the heading of the column {key}") for key in _COLUMNS),
    Setting("date", str, None, "the day to import, as 2008-04-04, or all"),
    Setting("date-order", str, None, "how to read a date such as 01/02/2024", choices=("mdy", "dmy")),
    Setting("zone", str, None, "one time zone for all times, such as UTC, in place of each airport's own"),
)


class Leg(NamedTuple):
    name: str
    airline: str
    origin: str
    destination: str
    departs: datetime  # in UTC
    arrives: datetime
    tail: str
    equipment: str


class Schedule(NamedTuple):
    legs: list[Leg]
    day: date  # the first
    notes: list[str]


def zone_of(airport: str, options: Settings) -> ZoneInfo | None:
    name = options["zone"] or _zones("ICAO" if len(airport) == 4 else "IATA").get(airport.upper())
    try:
        return ZoneInfo(name) if name else None
    except (KeyError, ValueError, OSError):
        raise InputError(f'there is no time zone "{name}".', remedy="Give one such as UTC or Europe/Rome.") from None


@cache
def _zones(code: str) -> dict[str, str]:
    import airportsdata

    return {name: airport["tz"] for name, airport in airportsdata.load("ICAO" if code == "ICAO" else "IATA").items()}


def moment(day: date, minutes: int, zone: ZoneInfo) -> datetime:
    return (datetime.combine(day, time(), zone) + timedelta(minutes=minutes)).astimezone(UTC)


def read_schedule(path: Path, options: Settings) -> Schedule:
    heading = {key: options[f"{key}-column"] or key for key in _COLUMNS}
    required = [heading[key] for key in _COLUMNS if key in _REQUIRED or options[f"{key}-column"]]
    optional = [name for name in heading.values() if name not in required]
    aliases = {key: others for key, others in _COLUMNS.items() if not options[f"{key}-column"]}
    try:
        cells = list(read_csv(path, required, optional, aliases=aliases, other_columns=True))
    except InputError as error:
        if error.message.startswith("the header has no column"):
            error.remedy += " Name another heading with, say, --option departure-column=STD."
        raise
    rows = [{key: row[name] for key, name in heading.items() if name in row} for row in cells]
    days = _days(rows, path, options)
    wanted = sorted(set(days)) if options["date"] in (None, "all") else dates([Word(options["date"])], None)
    if len(wanted) > 1 and options["date"] is None:
        remedy = f"Choose one with --option date={wanted[0]}, or take them together with --option date=all."
        raise InputError(f"the file has {len(wanted)} days, up to {wanted[-1]}.", Place(str(path)), remedy)
    legs: list[Leg] = []
    dropped: defaultdict[str, list[int]] = defaultdict(list)
    taken: defaultdict[str, int] = defaultdict(int)
    for row, day in zip(rows, days, strict=True):
        leg = _leg(row, day, options) if day in wanted else "are on another day"
        if isinstance(leg, str):
            dropped[leg].append((row["origin"].place or Place("")).line)
        else:
            taken[leg.name] += 1
            if taken[leg.name] > 1:
                leg = leg._replace(name=f"{leg.name}/{taken[leg.name]}")
            legs.append(leg)
    notes = [f"Read {len(rows)} rows and kept {len(legs)} flights."]
    for reason, lines in dropped.items():
        listed = ", ".join(map(str, lines[:12]))
        if len(lines) > 12:
            listed += ", ..."
        notes.append(f"Dropped {len(lines)} that {reason}: line {listed}.")
    if not legs:
        raise InputError("no flight is left to import.", Place(str(path)), " ".join(notes))
    return Schedule(legs, wanted[0], notes)


def _days(rows: list[dict[str, Word]], path: Path, options: Settings) -> list[date]:
    if not rows or ({"year", "month", "day"} <= rows[0].keys() and not options["date-column"]):
        parts = [[row[key].whole(f"the {key}", 1) for key in ("year", "month", "day")] for row in rows]
        return dates(
            [Word("{}-{}-{}".format(*ymd), row["day"].place) for ymd, row in zip(parts, rows, strict=True)], None
        )
    if "date" in rows[0]:
        return dates([row["date"] for row in rows], options["date-order"])
    if options["date"] in (None, "all"):
        remedy = "Time zones depend on it: give --option date=2008-04-04, or --option date-column=HEADING."
        raise InputError("the file has no date.", Place(str(path)), remedy)
    return dates([Word(options["date"])], None) * len(rows)


def _leg(row: dict[str, Word], day: date, options: Settings) -> Leg | str:
    """The flight, or why it is dropped."""
    text = {key: row[key].text if key in row else "" for key in _COLUMNS}
    if ("cancelled" in row and _is_set(row["cancelled"])) or text["cancellation-code"] not in _MISSING:
        return "were cancelled"
    if any(text[key] in _MISSING for key in _REQUIRED):
        return "lack an airport or a scheduled time"
    start = zone_of(text["origin"], options)
    end = zone_of(text["destination"], options)
    if start is None or end is None:
        unknown = text["origin"] if start is None else text["destination"]
        return f"use {unknown!r}, whose time zone is unknown (see --option zone)"
    departs = moment(day, minutes_of_day(row["departure"]), start)
    lands = minutes_of_day(row["arrival"])
    arrivals = (moment(day + timedelta(days=later), lands, end) for later in range(-2, 4))
    arrives = min(arrival for arrival in arrivals if arrival > departs)
    if arrives - departs > _LONGEST_FLIGHT:
        return "arrive before they leave, or over 20 hours later"
    airline, number = ("" if text[key] in ("", "\\N") else text[key] for key in ("airline", "number"))
    place = row["origin"].place
    name = Names("flight").add(
        Word(f"{airline}{number.removesuffix('.0')}_{text['origin']}_{text['destination']}".lstrip("_"), place)
    )
    tail = "" if text["tail"] in _NO_TAIL else text["tail"]
    return Leg(name, airline, text["origin"], text["destination"], departs, arrives, tail, text["equipment"])


def _is_set(flag: Word) -> bool:
    spelling = flag.text.casefold().replace(",", ".")
    if re.fullmatch(r"1(\.0*)?(e[-+]?0+)?|true|yes|y", spelling):
        return True
    if flag.text in _MISSING or re.fullmatch(r"0(\.0*)?(e[-+]?0+)?|false|no|n", spelling):
        return False
    raise flag.error(f'cannot tell from "{flag.text}" whether the flight was cancelled.', "Write 1 or 0.")
