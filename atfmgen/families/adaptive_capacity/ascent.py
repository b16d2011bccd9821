"""Raise the Lagrangian bound over known patterns, by Adam's method on a smoothed form of it.

The bound is what the flights pay for their cheapest choices, at a price for each use, less the most that each slot
can earn. Nothing here need be exact, since any prices give a bound.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Numbers = NDArray[np.float64]
Indices = NDArray[np.intp]
_STEP = 0.5  # these three are multiples of the softness
_CHOICE_SOFTNESS = 3
_PATTERN_SOFTNESS = 2
_PULL = 0.005  # of a price towards 0: few positive prices make the patterns quick to search
_MOMENTUM = 0.9
_MEMORY = 0.99
_DAMPING = 0.02


class Market(NamedTuple):
    """The uses are sorted by slot, and then by flight. A visit is the uses of one slot by one flight."""

    costs: Numbers  # by flight and choice, and infinite beyond a flight's last
    booked_choice: Indices  # these two pair a flat index of costs with a use
    booked_use: Indices
    slot_of_use: Indices
    visit_starts: Indices
    capacities: Numbers
    patterns: Indices  # rows of uses, padded with one past the last; each slot's first stands for its plain capacity
    slot_of_pattern: Indices

    def choice_prices(self, prices: Numbers) -> Numbers:
        paid = np.bincount(self.booked_choice, prices[self.booked_use], self.costs.size)
        return np.asarray(self.costs + paid.reshape(self.costs.shape))

    def pattern_prices(self, prices: Numbers) -> Numbers:
        return np.asarray(np.append(prices, 0.0)[self.patterns].sum(axis=1))


class Ascended(NamedTuple):
    prices: Numbers
    levels: Numbers  # of each slot: about the price of the last use that its plain capacity holds
    shares: Numbers  # of each flight in each of its choices


def ascend(market: Market, prices: Numbers, levels: Numbers, softness: float, steps: int) -> Ascended:
    slopes = _Slopes(market, softness)
    count = len(prices)
    point = np.concatenate([prices, levels])
    mean = np.zeros_like(point)
    square = np.zeros_like(point)
    for step in range(1, steps + 1):
        slope = slopes.at(point[:count], point[count:])
        mean += (1 - _MOMENTUM) * (slope - mean)
        square += (1 - _MEMORY) * (slope * slope - square)
        length = _STEP * softness * min(1.0, 2.05 - 2 * step / steps) / (1 - _MOMENTUM**step)
        point = np.maximum(point + length * mean / (np.sqrt(square / (1 - _MEMORY**step)) + _DAMPING), 0)
    return Ascended(point[:count], point[count:], slopes.shares(point[:count]))


class _Slopes:
    def __init__(self, market: Market, softness: float) -> None:
        self._market = market
        self._softness = softness
        self._visit_of_use = np.searchsorted(market.visit_starts, np.arange(len(market.slot_of_use)), "right") - 1
        self._slot_of_visit = market.slot_of_use[market.visit_starts]
        self._plain = np.searchsorted(market.slot_of_pattern, np.arange(len(market.capacities)))

    def shares(self, prices: Numbers) -> Numbers:
        paid = self._market.choice_prices(prices)
        liking = np.exp((paid.min(axis=1, keepdims=True) - paid) / (_CHOICE_SOFTNESS * self._softness))
        return np.asarray(liking / liking.sum(axis=1, keepdims=True))

    def at(self, prices: Numbers, levels: Numbers) -> Numbers:
        """A price rises while its use is wanted more than it is offered."""
        market = self._market
        count = len(prices)
        wanted = np.bincount(market.booked_use, self.shares(prices).ravel()[market.booked_choice], count)
        above = np.exp(np.clip((prices - levels[market.slot_of_use]) / self._softness, -50, 500))
        held = above / (1 + np.add.reduceat(above, market.visit_starts))[self._visit_of_use]
        weights = self._pattern_weights(prices, levels)
        likely = np.flatnonzero(weights > 1e-6)
        each_use = np.repeat(weights[likely], market.patterns.shape[1])
        offered = np.bincount(market.patterns[likely].ravel(), each_use, count + 1)[:count]
        offered += weights[self._plain][market.slot_of_use] * held
        crowding = np.bincount(market.slot_of_use, held) - market.capacities
        return np.concatenate([wanted - offered - _PULL, crowding])

    def _pattern_weights(self, prices: Numbers, levels: Numbers) -> Numbers:
        market = self._market
        surplus = np.maximum(np.maximum.reduceat(prices, market.visit_starts) - levels[self._slot_of_visit], 0)
        earned = market.pattern_prices(prices)
        earned[self._plain] = market.capacities * levels + np.bincount(self._slot_of_visit, surplus)
        behind = earned - np.maximum.reduceat(earned, self._plain)[market.slot_of_pattern]
        liking = np.exp(np.maximum(behind / (_PATTERN_SOFTNESS * self._softness), -50))
        return np.asarray(liking / np.add.reduceat(liking, self._plain)[market.slot_of_pattern])
