"""A table of aircraft states, put on a flat map."""

from __future__ import annotations

import math

import numpy as np

from atfmgen.blueprint.importer import ImportRequest
from atfmgen.errors import InputError, Place
from atfmgen.families.conflict.states import read_states

_EARTH = 3440.065  # its radius, in NM
_WIDEST = 600  # NM from the centre, up to which a flat map is accepted


def placed_aircraft(request: ImportRequest) -> tuple[dict[str, dict[str, float]], list[str]]:
    """The attributes of each aircraft, and notes for the user."""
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
    return aircraft, notes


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
