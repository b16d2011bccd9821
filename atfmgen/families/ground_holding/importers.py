"""`atfmgen import schedule`: from a schedule to a description."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path

from atfmgen.blueprint.importer import Imported, Importer, ImportRequest
from atfmgen.description.csvfile import read_csv
from atfmgen.description.moments import minutes_of_day
from atfmgen.description.names import Names, written
from atfmgen.emit.render import comment
from atfmgen.errors import InputError
from atfmgen.families.ground_holding.capacities import least_capacities
from atfmgen.families.ground_holding.instance import UNLIMITED, Connection, Flight, HoldingInstance
from atfmgen.families.ground_holding.linking import LINKING_OPTIONS, linked
from atfmgen.families.ground_holding.schedule import READING_OPTIONS, Leg, Schedule, moment, read_schedule, zone_of
from atfmgen.settings import Setting, Settings, Word
from atfmgen.text.limits import GENERATED_ITEMS

_OPTIONS = (
    Setting("period", int, 15, "the minutes in a period", minimum=1),
    Setting("max-delay", int, 4, "the largest delay, in periods"),
    Setting("arrivals", int, None, "the landings allowed in a period, in place of the thesis's rule"),
    Setting("capacities", str, None, "a CSV file with the columns airport, arrivals and optionally departures"),
    Setting("airports", str, None, "the only airports that get a capacity by rule, with commas between"),
    Setting("weather", str, None, "the airports whose capacity is cut, with commas between"),
    Setting("weather-percent", int, 50, "the share of their capacity that is left"),
    Setting("weather-from", str, "0000", "when the cut starts, in local time"),
    Setting("weather-to", str, "2400", "when it ends"),
)


class _Clock:
    def __init__(self, schedule: Schedule, minutes: int) -> None:
        self.start = min(leg.departs for leg in schedule.legs).replace(minute=0)
        self.step = timedelta(minutes=min(minutes, 24 * 60))
        self.horizon = max(self.period(leg.arrives) for leg in schedule.legs)

    def period(self, when: datetime) -> int:
        return (when - self.start) // self.step + 1


def _convert(request: ImportRequest) -> Imported:
    path = request.path
    options = request.options
    if options["period"] > 24 * 60:
        raise InputError("a period is longer than a day.", remedy="Give its length in minutes, such as period=15.")
    schedule = read_schedule(path, options)
    clock = _Clock(schedule, options["period"])
    pairs, linking_notes = linked(schedule.legs, options)
    codes = sorted({code for leg in schedule.legs for code in (leg.origin, leg.destination)})
    GENERATED_ITEMS.check(clock.horizon * len(codes), "the airports' periods come to")
    airports = Names("airport", map(Word, codes))
    flights = tuple(
        Flight(
            leg.name,
            leg.destination,
            clock.period(leg.arrives),
            1,
            2,
            leg.airline,
            leg.origin,
            clock.period(leg.departs),
        )
        for leg in schedule.legs
    )
    links = tuple(_connection(one, then, options) for one, then in pairs)
    free = dict.fromkeys(codes, (UNLIMITED,) * clock.horizon)
    instance = HoldingInstance(clock.horizon, options["max-delay"], free, free, {}, flights, links)
    limits, capacity_notes = _limits(instance, airports, options)
    timing = f"Period 1 starts at {clock.start:%Y-%m-%d %H:%M} UTC, and a period lasts {options['period']} minutes."
    notes = [*schedule.notes, *linking_notes, *capacity_notes, timing]
    lines = [*map(comment, [f"From {path.name}.", *notes]), "problem ground-holding", f"horizon {clock.horizon}"]
    lines += [f"max-delay {instance.max_delay}", "cost 50", ""]
    lines += [f"airport {written(code)}{limits.get(code, '')}" for code in codes]
    lines += [*_weather(schedule, clock, airports, options), ""]
    for f in flights:
        times = f"departs {f.departs}  arrives {f.arrives}"
        if f.airline:
            times += f"  airline {written(f.airline)}"
        lines.append(f"flight {written(f.name)}  {written(f.origin)} -> {written(f.destination)}  {times}")
    lines += ["", *(f"connect {written(first)} {written(second)}  slack {slack}" for first, second, slack in links)]
    options.refuse_unused()
    return Imported({request.out.name: "\n".join(lines) + "\n"}, notes)


def _connection(one: Leg, then: Leg, options: Settings) -> Connection:
    spare = (then.departs - one.arrives).total_seconds() / 60 - options["turnaround"]
    return Connection(one.name, then.name, max(0, int(spare // options["period"])))


def _listed(option: str, airports: Names, options: Settings) -> list[str]:
    return [airports.use(Word(code.strip()), f"the option {option} names") for code in options[option].split(",")]


def _limits(instance: HoldingInstance, airports: Names, options: Settings) -> tuple[dict[str, str], list[str]]:
    """What follows each airport's name."""
    if options["capacities"]:
        return _limits_from(Path(options["capacities"]), airports)
    chosen = _listed("airports", airports, options) if options["airports"] else list(airports)
    if options["arrivals"] is not None:
        return dict.fromkeys(chosen, f"  arrivals {options['arrivals']}"), []
    found, raised = least_capacities(instance, chosen)
    notes = ["Each arrival capacity is the least with which the heuristic meets max-delay, not the airport's real one."]
    if raised:
        notes.append(f"Raised so that all hold together: {', '.join(raised)}.")
    return {name: f"  arrivals {limit}" for name, limit in found.items()}, notes


def _limits_from(path: Path, airports: Names) -> tuple[dict[str, str], list[str]]:
    kinds = ("arrivals", "departures")
    named = Names("airport")
    given = {}
    for row in read_csv(path, ("airport", "arrivals"), ["departures"], numeric=kinds):
        name = named.add(row["airport"])
        given[name] = "".join(f"  {kind} {row[kind].whole(kind)}" for kind in kinds if kind in row and row[kind].text)
    notes = [f"{len(airports.keys() - given)} airports are not in the capacities, and have no limit."]
    if unused := sorted(given.keys() - airports):
        notes.append(f"The schedule does not use: {', '.join(unused)}.")
    return given, notes


def _weather(schedule: Schedule, clock: _Clock, airports: Names, options: Settings) -> Iterator[str]:
    if not options["weather"]:
        return
    for code in _listed("weather", airports, options):
        zone = zone_of(code, options)
        assert zone is not None  # or its flights were dropped
        start, end = (
            moment(schedule.day, minutes_of_day(Word(options[k])), zone) for k in ("weather-from", "weather-to")
        )
        first = max(1, clock.period(start))
        last = min(clock.horizon, clock.period(end - timedelta(minutes=1)))
        if first > last or start >= end:
            raise InputError(f"the weather at {code} covers no period.", remedy="Check weather-from and weather-to.")
        yield f"weather {written(code)}  percent {options['weather-percent']} during {first}..{last}"


SCHEDULE = Importer(
    "schedule", "a US on-time file, or any CSV of flights", _convert, (*READING_OPTIONS, *LINKING_OPTIONS, *_OPTIONS)
)
