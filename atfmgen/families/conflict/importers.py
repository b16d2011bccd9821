"""`atfmgen import states` and `atfmgen import acrp`."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from atfmgen.blueprint.importer import Imported, Importer, ImportRequest
from atfmgen.description.names import written
from atfmgen.emit.render import comment
from atfmgen.engine.datafile import read_data
from atfmgen.errors import InputError, Place
from atfmgen.families.conflict.states import UNIT_OPTIONS, read_states
from atfmgen.settings import Setting
from atfmgen.text.packing import unpacked

if TYPE_CHECKING:
    from atfmgen.engine.datafile import DataFile

_EARTH = 3440.065  # its radius, in NM
_WIDEST = 600  # NM from the centre, up to which a flat map is accepted
_OPTIONS = (
    Setting("slower", float, 6.0, "the percentage by which an aircraft may slow down"),
    Setting("faster", float, 3.0, "the percentage by which an aircraft may speed up"),
)
_ACRP_OPTIONS = (
    Setting("levels", int, 0, "more levels than it has"),
    Setting("turns", str, "no", "whether to bring the turns and the objective of its model", choices=("no", "yes")),
)
_ACRP_MODEL = ("max-turn 30", "deviation squared", "w1 0.5", "w6 0.5")
_ACRP = """
param n integer > 0 <= 100000; param d > 0; param radius default 0; param nf integer > 0 default 1;
param v0 {1..n} > 0; param cap {1..n}; param l0 {1..n} integer >= 1 <= nf default 1;
param x0 {i in 1..n} default radius * cos(8 * atan(1) * (i - 1) / n);
param y0 {i in 1..n} default radius * sin(8 * atan(1) * (i - 1) / n);
"""


def _description(
    request: ImportRequest, aircraft: Mapping[str, Mapping[str, float]], notes: list[str], settings: Sequence[str] = ()
) -> Imported:
    slower = request.options["slower"]
    faster = request.options["faster"]
    notes = [*notes, f"Each aircraft may fly {slower:g}% slower or {faster:g}% faster."]
    lines = [*map(comment, [f"From {request.path.name}.", *notes]), "problem conflict", *settings]
    for name, own in aircraft.items():
        values = dict(own)
        values["min-speed"] = max(0, 1 - slower / 100) * own["speed"]
        values["max-speed"] = (1 + faster / 100) * own["speed"]
        attributes = [f"{key} {round(value, 9) + 0:.12g}" for key, value in values.items()]
        lines.append("  ".join([f"aircraft {written(name)}", *attributes]))
    return Imported({request.out.name: "\n".join(lines) + "\n"}, notes)


def _states(request: ImportRequest) -> Imported:
    states = read_states(request.path, request.options)
    angles = map(np.radians, (states.latitude, states.longitude, states.track))
    x, y, headings, centre = _flattened(Place(str(request.path)), *angles)
    levels = np.floor(states.flight_level / 10 + 0.5)
    reach = request.options["level-range"]
    aircraft = {
        name: {
            "x": x[k],
            "y": y[k],
            "level": levels[k],
            "heading": headings[k],
            "speed": states.knots[k],
            "lowest": max(0, levels[k] - reach),
            "highest": levels[k] + reach,
        }
        for k, name in enumerate(states.names)
    }
    stretch = (np.hypot(x, y).max() / _EARTH) ** 2
    notes = [*states.notes, f"Positions are in NM from {centre}; the map stretches distances by at most {stretch:.2%}."]
    between = np.count_nonzero(states.flight_level.round(1) % 10)
    notes.append(f"Level 35 is FL350. {between} aircraft between levels were put on the nearest.")
    return _description(request, aircraft, notes)


def _flattened(
    place: Place, latitude: np.ndarray, longitude: np.ndarray, track: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray, str]:
    """The gnomonic projection about the aircraft's centre, on which great circles are straight."""

    def frame(lat: np.ndarray, lon: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        up = np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], -1)
        east = np.stack([-np.sin(lon), np.cos(lon), 0 * lon], -1)
        return up, east, np.cross(up, east)

    up, east, north = frame(latitude, longitude)
    mean = up.mean(axis=0)
    middle = np.arctan2(mean[2], np.hypot(mean[0], mean[1])), np.arctan2(mean[1], mean[0])
    centre, across, along = frame(*middle)
    if (up @ centre).min() < math.cos(_WIDEST / _EARTH):
        raise InputError(f"some aircraft are over {_WIDEST} NM from the centre.", place, "Import a smaller area.")
    ahead = up + 1e-3 * (np.sin(track)[:, None] * east + np.cos(track)[:, None] * north)
    here, there = (_EARTH * (points @ across + 1j * (points @ along)) / (points @ centre) for points in (up, ahead))
    return here.real, here.imag, np.angle(there - here), "latitude {:.4f}, longitude {:.4f}".format(*np.degrees(middle))


def _acrp(request: ImportRequest) -> Imported:
    with unpacked(request.path, (".dat",)) as plain:
        return _from_acrp(read_data(_ACRP, plain), request)


def _from_acrp(data: DataFile, request: ImportRequest) -> Imported:
    x, y, speed, heading, level = map(data.values, ("x0", "y0", "v0", "cap", "l0"))
    placed = [len(data.explicit(name)) for name in ("x0", "y0")]
    if placed != [len(x)] * 2 and (any(placed) or not data.scalar("radius")):
        raise InputError("some positions are missing.", data.place("x0"), "Give x0 and y0 for all, or only a radius.")
    levels = request.options["levels"] or data.scalar("nf")
    aircraft = {
        f"{i:g}": {
            "x": 100 * x[i],
            "y": 100 * y[i],
            "level": level[i],
            "heading": heading[i],
            "speed": 100 * speed[i],
            "radius": 50 * data.scalar("d"),
            "highest": max(levels, data.scalar("nf")),
        }
        for i in x
    }
    settings: Sequence[str] = ()
    notes = [
        "Headings stay fixed, so more levels may be needed: --set levels=N.",
        "For acrp-lib's own model, which turns aircraft, import with --option turns=yes.",
    ]
    if request.options["turns"] == "yes":
        settings = _ACRP_MODEL
        notes = ["The turns of up to 30 degrees and the squared deviations are those of acrp-lib's own model."]
    if not any(placed):
        notes.append("Positions lie evenly on the circle.")
    return _description(request, aircraft, notes, settings)


IMPORTERS = (
    Importer(
        "states",
        "a table of aircraft: latitude, longitude, flight level, track and speed",
        _states,
        [
            *_OPTIONS,
            *UNIT_OPTIONS,
            Setting("level-range", int, 2, "the levels by which an aircraft may climb or descend"),
        ],
    ),
    Importer("acrp", "a .dat file of acrp-lib", _acrp, [*_OPTIONS, *_ACRP_OPTIONS]),
)
