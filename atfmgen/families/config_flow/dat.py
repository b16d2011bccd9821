"""Read a .dat file in the names of the thesis's appendix."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from atfmgen.description.names import data_horizon, data_word, data_words
from atfmgen.emit.render import render
from atfmgen.engine.datafile import read_data
from atfmgen.errors import InputError
from atfmgen.families.config_flow.builder import Builder
from atfmgen.families.config_flow.instance import FlowInstance, Profile
from atfmgen.settings import Settings

if TYPE_CHECKING:
    from atfmgen.engine.datafile import DataFile

_DERIVED = """
param r {FLIGHTS}; param duration {FLIGHTS}; param C {COLLAPSED, TIMES};
param tmin {f in FLIGHTS, PATHS[f]}; param tmax {f in FLIGHTS, PATHS[f]};
"""
_OURS = "param hold_outside symbolic default 'yes';"  # not in _data.mod.j2, of which a user may have an earlier copy
_FLIGHT_VALUES = {"departs": "d", "max-delay": "delay", "ground-cost": "cg", "air-cost": "ca"}


def read_dat(path: Path, settings: Settings) -> FlowInstance:
    data = read_data(render("config_flow/_data.mod.j2") + _DERIVED + _OURS, path)

    words = partial(data_words, data)
    periods = range(1, data_horizon(data) + 1)

    def profiles(name: str, setting: str, owners: str) -> dict[Any, Profile | None]:
        if not data.given(name) and settings.override(setting, None) is not None:
            return dict.fromkeys(data.members(owners))  # the appendix leaves S to its script
        values = data.values(name)
        return {
            owner: tuple(data_word(values[owner, t], data, name, owner, t).whole(name) for t in periods)
            for owner in data.members(owners)
        }

    builder = Builder(len(periods), settings)
    for sector in words("ELEMENTARY"):
        builder.sectors.add(sector)
    departures = profiles("D", "departures", "AIRPORTS")
    arrivals = profiles("A", "arrivals", "AIRPORTS")
    for k, word in zip(departures, words("AIRPORTS"), strict=True):
        builder.airport(word, None, departures[k], arrivals[k])
    for (h, capacity), word in zip(profiles("S", "capacity", "COLLAPSED").items(), words("COLLAPSED"), strict=True):
        builder.collapsed(word, words("BELONGING", h), capacity)
    for m in data.members("MAPS"):
        builder.configuration(data_word(m, data, "PARTITIONS", m), words("PARTITIONS", m))
    if not builder.configurations:
        raise InputError("there is no configuration.", data.place("MAPS"), "List one or more in MAPS.")
    for f in data.members("FLIGHTS"):  # before l, whose subscripts a misspelt sector would make invalid
        for sector in words("PATHS", f)[1:-1]:
            builder.sectors.use(sector, f"flight {data_word(f, data, 'FLIGHTS').text} crosses")
    columns = {key: data.values(name) for key, name in _FLIGHT_VALUES.items()}
    crossing = data.values("l")
    for f, word in zip(data.members("FLIGHTS"), words("FLIGHTS"), strict=True):
        times = [data_word(crossing[f, j], data, "l", f, j) for j in data.members("PATHS", f)[:-1]]
        if times and times[0].number("l") != 0:
            raise times[0].error(f"flight {word.text} spends time at its first airport.", "Set l to 0 there.")
        values = {key: data_word(columns[key][f], data, name, f) for key, name in _FLIGHT_VALUES.items()}
        builder.flight(word, words("PATHS", f), times[1:], values)
    tau = settings.override("tau", None) or data_word(data.scalar("tau"), data, "tau").whole("tau", 1)
    hold_outside = data_word(data.scalar("hold_outside"), data, "hold_outside")
    instance = builder.finish(tau, settings.of("hold-outside", {"hold-outside": hold_outside}))
    _check_derived(data, instance, settings)
    return instance


def _check_derived(data: DataFile, instance: FlowInstance, settings: Settings) -> None:
    """Values that follow from the rest must agree with it. Those that --set outdates are left out."""
    flights = dict(zip(data.members("FLIGHTS"), instance.flights, strict=True))
    tmin = {
        (f, j): first
        for f, flight in flights.items()
        for j, (_, _, first) in zip(data.members("PATHS", f), flight.timetable(), strict=True)
    }
    derived: dict[str, dict[Any, int]] = {
        "r": {f: flight.lands for f, flight in flights.items()},
        "duration": {f: flight.lands - flight.departs for f, flight in flights.items()},
        "tmin": tmin,
    }
    if settings.override("max-delay", None) is None:
        derived["tmax"] = {(f, j): first + flights[f].max_delay for (f, j), first in tmin.items()}
        if data.given("C") and settings.override("capacity", None) is None:
            original = dict(zip(instance.collapsed, data.members("COLLAPSED"), strict=True))
            derived["C"] = {(original[h], t): excess for (h, t), excess in instance.largest_excess().items()}
    for name, expected in derived.items():
        for key, value in data.explicit(name).items():
            if value != expected[key]:
                parts = key if isinstance(key, tuple) else (key,)
                subscript = ",".join(data_word(part, data, name).text for part in parts)
                message = f"{name}[{subscript}] is {value:g}, but the other data make it {expected[key]}."
                raise InputError(message, data.place(name, *parts), f"Correct it, or leave {name} out.")
