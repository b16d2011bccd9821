"""`atfmgen import states` and `atfmgen import acrp`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from atfmgen.blueprint.importer import Imported, Importer, ImportRequest
from atfmgen.description.names import written
from atfmgen.emit.render import comment
from atfmgen.engine.datafile import read_data
from atfmgen.errors import InputError
from atfmgen.families.conflict.units import UNIT_OPTIONS
from atfmgen.settings import Setting
from atfmgen.text.packing import unpacked

if TYPE_CHECKING:
    from atfmgen.engine.datafile import DataFile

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
    from atfmgen.families.conflict.projection import placed_aircraft  # NumPy is slow to import

    return _description(request, *placed_aircraft(request))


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
