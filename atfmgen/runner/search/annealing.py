"""Quick plans with no solver: simulated annealing, in which a slot's excess grows dearer while it lasts.

Costs and temperatures are in units of a flight's cheapest delay. No clock is read, so the plans can be repeated.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Sequence
from random import Random
from typing import NamedTuple

from atfmgen.runner.search.bookings import Bookings, Choices

_HOT = 0.6
_COLD = 0.12
_FIRST_SWEEPS = 120  # of the first cooling; each has twice as many as the one before
_LEAST_SWEEP = 30  # moves
_SWEEPS_A_WEIGHING = 4
_WEIGHT_STEP = 0.5  # in coolings up to _STEADY_SWEEPS long. Longer ones do better with smaller steps.
_STEADY_SWEEPS = 1500
_FADING = 1 / 120  # of a weight, for each unit of the step
_FLIGHTS_A_SLOT = 20  # that a sweep considers
_REACH = 5  # how many dearer choices a move may skip to
_MOVES_A_REPORT = 10_000
_SAME_COST = 1e-9


class Annealed(NamedTuple):
    overload: int  # 0 for a legal plan
    cost: float
    chosen: Sequence[int]


def anneal(choices: Choices) -> Iterator[Annealed]:
    """The best so far, every few thousand moves. It ends only if no flight can help."""
    annealing = _Annealing(choices)
    sweeps = _FIRST_SWEEPS
    moves = 0
    while True:
        step = _WEIGHT_STEP * min(1.0, math.sqrt(_STEADY_SWEEPS / sweeps))
        for sweep in range(sweeps):
            tried = annealing.sweep(_HOT * (_COLD / _HOT) ** (sweep / sweeps))
            if not tried and not annealing.can_move():
                yield annealing.best
                return
            if sweep % _SWEEPS_A_WEIGHING == 0:
                annealing.weigh(step)
            moves += tried or 1
            if moves >= _MOVES_A_REPORT:
                moves = 0
                yield annealing.best
        sweeps *= 2


class _Annealing:
    def __init__(self, choices: Choices) -> None:
        self._counts = [len(own) for own in choices.flights]
        self._unit = choices.unit
        self._booked = Bookings(choices, self._unit)
        self._raised: set[int] = set()
        self._random = Random(0)
        self.best = self._present()

    def sweep(self, temperature: float) -> int:
        """Try about one move for each flight that is delayed or in a broken slot, and return how many."""
        booked = self._booked
        counts = self._counts
        random = self._random.random
        troubled = [flight for slot in booked.broken for flight in self._some_in(slot) if counts[flight] > 1]
        pools = [pool for pool in (troubled, list(booked.delayed)) if pool]
        if not pools:
            return 0
        moves = min(max(sum(map(len, pools)), _LEAST_SWEEP), _MOVES_A_REPORT)
        heat = temperature * self._unit
        for pool in pools:
            for flight in self._random.choices(pool, k=moves // len(pools)):
                now = booked.chosen[flight]
                choice = int(random() * min(counts[flight] - 1, now + _REACH))
                if choice >= now:
                    choice += 1
                if booked.gains(flight, choice, -heat * math.log(1 - random())):
                    booked.move(flight, choice)
                    if not booked.overload:
                        self._keep_if_best()
        self._keep_if_best()
        return moves

    def can_move(self) -> bool:
        booked = self._booked
        return any(self._counts[flight] > 1 for slot in booked.broken for flight in booked.inside[slot])

    def _some_in(self, slot: int) -> Collection[int]:
        """So that a large sector's flights do not crowd out an airport's."""
        inside = self._booked.inside[slot]
        return inside if len(inside) <= _FLIGHTS_A_SLOT else self._random.choices(list(inside), k=_FLIGHTS_A_SLOT)

    def weigh(self, step: float) -> None:
        booked = self._booked
        for slot in self._raised - booked.broken:
            booked.weights[slot] = max(self._unit, booked.weights[slot] * (1 - step * _FADING))
            if booked.weights[slot] == self._unit:
                self._raised.remove(slot)
        for slot in booked.broken:
            booked.weights[slot] += step * self._unit
        self._raised |= booked.broken

    def _keep_if_best(self) -> None:
        if (self._booked.overload, self._booked.cost + _SAME_COST * self._unit) < self.best[:2]:
            self.best = self._present()

    def _present(self) -> Annealed:
        return Annealed(self._booked.overload, self._booked.cost, tuple(self._booked.chosen))
