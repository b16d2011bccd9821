"""Choose flights that interact."""

from __future__ import annotations

from collections.abc import Collection, Iterable

import numpy as np
from numpy.typing import NDArray

from atfmgen.blueprint.flights import Visit

_BLUR = 4.0  # periods added at random to each distance, so that a choice is not made twice
_ELSEWHERE = 12.0  # periods added to the distance of a flight at another place
_FLIGHTS_A_SEED = 3  # at least

Indices = NDArray[np.intp]


class Contacts:
    def __init__(self, visits: Iterable[Visit]) -> None:
        flights, places, periods = zip(*visits, strict=True)
        self.names = list(dict.fromkeys(flights))
        self._numbers = {name: number for number, name in enumerate(self.names)}
        place_numbers = {place: number for number, place in enumerate(dict.fromkeys(places))}
        self._flight = np.array([self._numbers[name] for name in flights])
        self._place = np.array([place_numbers[place] for place in places])
        self._period = np.array(periods, dtype=float)
        self._of_flight = _grouped(self._flight)
        self._at_place = _grouped(self._place)
        self._random = np.random.default_rng(0)

    def neighbourhood(self, delayed: Collection[str], size: int) -> list[str]:
        """Some delayed flights that are close in time, and the flights that they meet where delays gather."""
        visits = self._visits_of(delayed or self.names)
        popularity = np.bincount(self._place[visits])[self._place[visits]].astype(float) ** 2
        centre = self._random.choice(visits, p=popularity / popularity.sum())
        distance = np.abs(self._period[visits] - self._period[centre]) + self._random.random(len(visits)) * _BLUR
        distance += (self._place[visits] != self._place[centre]) * self._random.random() * _ELSEWHERE
        nearest = visits[np.argsort(distance)]
        _, firsts = np.unique(self._flight[nearest], return_index=True)
        count = self._random.integers(1, max(size // _FLIGHTS_A_SEED, 1), endpoint=True)
        centres = nearest[np.sort(firsts)[:count]]
        others = [self._random.choice(self._of_flight[flight]) for flight in self._flight[centres[::2]]]
        return self._nearest(np.concatenate([centres, others]), size)

    def around(self, flights: Collection[str], size: int) -> list[str]:
        """These flights, and those that they meet."""
        return self._nearest(self._visits_of(flights or self.names[:1]), max(size, len(flights)))

    def _visits_of(self, flights: Collection[str]) -> Indices:
        return np.concatenate([self._of_flight[self._numbers[name]] for name in flights])

    def _nearest(self, centres: Indices, size: int) -> list[str]:
        distance = np.abs(self._period - self._period[centres[0]]) + _ELSEWHERE
        for centre in centres:
            here = self._at_place[self._place[centre]]
            distance[here] = np.minimum(distance[here], np.abs(self._period[here] - self._period[centre]))
        by_flight = np.full(len(self.names), np.inf)
        np.minimum.at(by_flight, self._flight, distance)
        by_flight += self._random.random(len(by_flight)) * _BLUR
        by_flight[self._flight[centres]] = -1
        return [self.names[number] for number in np.argsort(by_flight)[:size]]


def _grouped(keys: Indices) -> list[Indices]:
    """The positions of each key, from 0."""
    return np.split(np.argsort(keys, kind="stable"), np.cumsum(np.bincount(keys))[:-1])
