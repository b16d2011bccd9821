"""A bound that knows which sets of flights each sector can hold in each period. docs/search.md explains it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from atfmgen.families.adaptive_capacity.ascent import Market, Numbers, ascend
from atfmgen.families.adaptive_capacity.packing import Pattern, Rules, heaviest
from atfmgen.runner.search.bookings import Choices

_OVERLOADED = 0.02  # flights over a capacity, from which a slot gets prices
_PATTERNS_A_ROUND = 15  # for each slot


class Stage(NamedTuple):
    rounds: int
    ascent_steps: int  # in each round
    softness: tuple[float, float]  # in the first round and the last, in units of a flight's cheapest delay
    packing_steps: int  # a slot that needs more counts as always raised, for the rest of the stage


@dataclass
class _Priced:
    rules: Rules
    flights: list[int]  # of its uses
    prices: Numbers
    level: float = 0.0
    patterns: list[Pattern] = field(default_factory=list)
    is_given_up: bool = False

    @property
    def plain_capacity(self) -> int:
        capacity, extra, _ = self.rules.slot
        return capacity + extra if self.is_given_up else capacity

    def plain_earnings(self) -> float:
        dearest = np.maximum.reduceat(self.prices, np.flatnonzero(np.diff(self.flights, prepend=-1)))
        return float(np.sort(dearest)[::-1][: self.plain_capacity].sum())


class PatternBound:
    """A slot's uses must be numbered flight by flight."""

    def __init__(self, choices: Choices) -> None:
        self._choices = choices
        width = max(map(len, choices.flights))
        self._costs = np.full((len(choices.flights), width), np.inf)
        self._uses: defaultdict[int, dict[int, tuple[int, int]]] = defaultdict(dict)  # the flight and the rivals
        booked = []
        for flight, own in enumerate(choices.flights):
            for number, (cost, uses) in enumerate(own):
                self._costs[flight, number] = cost
                for slot, bit, rivals in uses:
                    self._uses[slot][bit] = flight, rivals
                    booked.append((flight * width + number, slot, bit.bit_length() - 1))
        self._booked = np.array(booked, dtype=np.intp).reshape(-1, 3)
        self._shares = np.zeros_like(self._costs)
        self._shares[:, 0] = 1
        self._priced: dict[int, _Priced] = {}

    @property
    def priced_slots(self) -> int:
        return len(self._priced)

    def bounds(self, stage: Stage, has_time: Callable[[], bool]) -> Iterator[float]:
        """One for each round. They need not rise."""
        for priced in self._priced.values():
            priced.is_given_up = False
        for softness in np.geomspace(*stage.softness, stage.rounds) * self._choices.unit:
            self._price_overloaded()
            if not self._priced or not has_time():
                return
            market = self._market()
            earned = 0.0
            prices = self._ascend(market, softness, stage.ascent_steps)
            for priced, wanted in zip(self._priced.values(), self._by_slot(self._wanted(market)), strict=True):
                if not has_time():
                    return
                earned += self._earnings(priced, wanted, stage.packing_steps)
            yield float(market.choice_prices(prices).min(axis=1).sum()) - earned

    def _price_overloaded(self) -> None:
        slots = self._choices.slots
        loads = np.bincount(self._booked[:, 1], self._shares.ravel()[self._booked[:, 0]], len(slots))
        for slot, load in enumerate(loads.tolist()):
            if load > slots[slot].capacity + _OVERLOADED and slot not in self._priced:
                flights, rivals = zip(*(use for _, use in sorted(self._uses[slot].items())), strict=True)
                same = [sum(1 << use for use, other in enumerate(flights) if other == flight) for flight in flights]
                self._priced[slot] = _Priced(Rules(slots[slot], rivals, same), list(flights), np.zeros(len(flights)))

    def _market(self) -> Market:
        every = list(self._priced.values())
        sizes = [len(priced.flights) for priced in every]
        *starts, count = np.cumsum([0, *sizes]).tolist()
        start_of = np.full(len(self._choices.slots), -1)
        start_of[list(self._priced)] = starts
        booked = self._booked[start_of[self._booked[:, 1]] >= 0]
        slot_of_use = np.repeat(np.arange(len(every)), sizes)
        flights = np.concatenate([priced.flights for priced in every])
        visit_starts = np.flatnonzero(np.diff(slot_of_use, prepend=-1) | np.diff(flights, prepend=-1))
        listed = [(number, one) for number, priced in enumerate(every) for one in ((), *priced.patterns)]
        patterns = np.full((len(listed), max(len(one) for _, one in listed) or 1), count)
        for row, (number, one) in enumerate(listed):
            patterns[row, : len(one)] = [starts[number] + use for use in one]
        return Market(
            costs=self._costs,
            booked_choice=booked[:, 0],
            booked_use=start_of[booked[:, 1]] + booked[:, 2],
            slot_of_use=slot_of_use,
            visit_starts=visit_starts,
            capacities=np.array([priced.plain_capacity for priced in every], dtype=float),
            patterns=patterns,
            slot_of_pattern=np.array([number for number, _ in listed]),
        )

    def _ascend(self, market: Market, softness: float, steps: int) -> Numbers:
        every = list(self._priced.values())
        before = np.concatenate([priced.prices for priced in every])
        prices, levels, self._shares = ascend(market, before, np.array([one.level for one in every]), softness, steps)
        for priced, own, level in zip(every, self._by_slot(prices), levels.tolist(), strict=True):
            priced.prices = own
            priced.level = level
        return prices

    def _by_slot(self, values: Numbers) -> list[Numbers]:
        return np.split(values, np.cumsum([len(priced.flights) for priced in self._priced.values()])[:-1])

    def _wanted(self, market: Market) -> Numbers:
        shares = self._shares.ravel()[market.booked_choice]
        return np.asarray(np.bincount(market.booked_use, shares, len(market.slot_of_use)), dtype=float)

    @staticmethod
    def _earnings(priced: _Priced, wanted: Numbers, steps: int) -> float:
        """No legal set of the slot's uses costs more. Heavier patterns than the known ones are kept."""
        plain = priced.plain_earnings()
        if priced.is_given_up or not priced.rules.slot.extra:
            return plain
        prices = priced.prices.tolist()
        known = max((sum(map(prices.__getitem__, one)) for one in priced.patterns), default=0.0)
        found, weight = heaviest(priced.rules, prices, max(plain, known) + 1e-9, steps)
        liked = np.argsort(-wanted).tolist()
        priced.patterns += [priced.rules.filled(one, liked) for one in found[-_PATTERNS_A_ROUND:]]
        if weight is None:
            priced.is_given_up = True
            return priced.plain_earnings()
        return weight
