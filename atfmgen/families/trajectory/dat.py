"""Read a .dat file."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from pathlib import Path
from typing import TYPE_CHECKING

from atfmgen.description.names import data_word, data_words
from atfmgen.emit.render import render
from atfmgen.engine.datafile import data_names, read_data
from atfmgen.errors import InputError
from atfmgen.families.trajectory.builder import OWN_SETTINGS, PLANNED_SPEED, Builder
from atfmgen.families.trajectory.instance import TrajectoryInstance
from atfmgen.settings import Settings, Word

if TYPE_CHECKING:
    from atfmgen.engine.datafile import DataFile

_OWN_NAMES = ("vmin", "vmax", "amin", "amax", "radius", "ca_plus", "ca_minus", "c_distance", "c_speed")
_BY_AIRCRAFT = {"speed": "v0", **dict(zip(OWN_SETTINGS, _OWN_NAMES, strict=True))}
_BY_PERIOD = {PLANNED_SPEED: "v_star", **{key: f"{_BY_AIRCRAFT[key]}_at" for key in OWN_SETTINGS}}
_SCALARS = {"w1": "w1", "w2": "w2", "w3": "w3", "div": "divisor", "handover": "handover"}
# The thesis's name hides AMPL's command cd, so the models have another. Files may still use it.
RENAMED = {"cd": "c_distance"}


def later_names(instance: TrajectoryInstance) -> list[str]:
    """The parameters that this instance needs, and that the first release's templates lack."""
    names = ["w3"] if instance.weights[2] else []
    for k, name in enumerate(_OWN_NAMES):
        if any(terms[k] != one.terms[0][k] for one in instance.aircraft for terms in one.terms):
            names.append(f"{name}_at")
    return names


def _read(path: Path) -> tuple[DataFile, str]:
    """The data, and the name that it has for c_distance."""
    name = "cd" if "cd" in data_names(path) else "c_distance"
    declarations = render("trajectory/_data.mod.j2", follows_reach=True) + render("trajectory/_more_data.mod.j2")
    return read_data(re.sub(r"\bc_distance\b", name, declarations), path), name


def _word(value: float | str, data: DataFile, name: str, *key: str | float) -> Word:
    """As a setting has it: the least acceleration becomes the greatest deceleration."""
    if name.startswith("amin") and not isinstance(value, str):
        value = -value
    return data_word(value, data, name, *key)


def _by_period(data: DataFile) -> dict[str, dict[str, dict[int, Word]]]:
    found: dict[str, dict[str, dict[int, Word]]] = defaultdict(lambda: defaultdict(dict))
    for key, name in _BY_PERIOD.items():
        if not data.given(name):
            continue
        for (f, t), value in data.values(name).items():
            if value != 0 or key != PLANNED_SPEED:  # there, 0 stands for the period's mean
                found[f][key][int(t)] = _word(value, data, name, f, t)
    return found


def read_dat(path: Path, settings: Settings) -> TrajectoryInstance:
    data, distance_cost = _read(path)
    names = _BY_AIRCRAFT | {"distance-cost": distance_cost}
    minutes = [data_word(length, data, "I", t).number("I", 0.01) for t, length in data.values("I").items()]
    builder = Builder(minutes, settings, {})
    columns = {name: data.values(name) for name in (*names.values(), "td", "tr", "x_star", "y_star")}
    by_period = _by_period(data)
    for f, word in zip(data.members("AIRCRAFT"), data_words(data, "AIRCRAFT"), strict=True):
        departs, arrives = (data_word(columns[name][f], data, name, f).whole(name) for name in ("td", "tr"))
        points = []
        for t in range(departs, arrives + 1):
            x, y = (
                data_word(columns[name][f, t], data, name, f, t).number(name, None) for name in ("x_star", "y_star")
            )
            points.append(complex(x, y))
        values = {key: _word(columns[name][f], data, name, f) for key, name in names.items()}
        builder.add(word, departs, points, values, by_period[f])
    if not builder.aircraft:
        raise InputError("there are no aircraft.", data.place("AIRCRAFT"), "Give at least one.")
    scalars = _SCALARS | {"cutoff": "e"} if math.isfinite(data.scalar("e")) else _SCALARS
    return builder.finish({key: data_word(data.scalar(name), data, name) for key, name in scalars.items()})
