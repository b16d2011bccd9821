"""A plan as one choice for each flight, and the load that it puts on each slot: a place in a period."""

from __future__ import annotations

from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple


class Slot(NamedTuple):
    capacity: int
    extra: int = 0  # further flights, while few pairs in it are rivals
    pairs: int = 0  # the pairs of rivals allowed meanwhile


class Use(NamedTuple):
    """Of a slot, by one choice of a flight. Where the slot has no extra, rivals do not count."""

    slot: int
    bit: int = 0  # its own among the slot's uses
    rivals: int = 0  # the bits of those


class Choice(NamedTuple):
    cost: float
    uses: Sequence[Use]


class Choices(NamedTuple):
    slots: Sequence[Slot]
    flights: Sequence[Sequence[Choice]]  # each flight's, the cheapest first

    @property
    def unit(self) -> float:
        """The scale of the costs: the mean of the flights' cheapest delays that cost something."""
        cheapest = [next((one.cost for one in own if one.cost), 0.0) for own in self.flights]
        return fmean([cost for cost in cheapest if cost] or [1.0])


class _Move(NamedTuple):
    """From one choice to another."""

    leaves: list[Use]
    enters: list[Use]
    stays: list[tuple[int, int, int]]  # the slot, with the rivals before and after


class Bookings:
    """At first each flight has its cheapest choice."""

    def __init__(self, choices: Choices, weight: float) -> None:
        self._slots = choices.slots
        self._flights = choices.flights
        self._moves: dict[tuple[int, int, int], _Move] = {}
        self._room = [slot.capacity for slot in choices.slots]  # negative when it is exceeded
        self._present = [0] * len(choices.slots)
        self._pairs = [0] * len(choices.slots)
        self._excess = [0] * len(choices.slots)
        self.weights = [weight] * len(choices.slots)  # the price of a unit of each slot's excess
        self.inside: list[set[int]] = [set() for _ in choices.slots]
        self.broken: set[int] = set()
        self.delayed: set[int] = set()
        self.chosen = [0] * len(choices.flights)
        self.overload = 0
        self.cost = sum(own[0].cost for own in choices.flights)
        for flight, own in enumerate(choices.flights):
            self._enter(flight, own[0].uses)

    def gains(self, flight: int, choice: int, allowance: float) -> bool:
        """Whether a move raises the cost and the weighted excess by less than the allowance."""
        own = self._flights[flight]
        rise = own[choice].cost - own[self.chosen[flight]].cost
        leaves, enters, stays = self._move(flight, choice)
        room = self._room
        present = self._present
        for slot, _, rivals in leaves:
            if self._excess[slot]:
                rise += self._change(slot, -1, -(rivals & present[slot]).bit_count())
        for slot, before, after in stays:
            if room[slot] < 0:
                pairs = (after & present[slot]).bit_count() - (before & present[slot]).bit_count()
                rise += self._change(slot, 0, pairs)
        for slot, _, rivals in enters:
            if rise >= allowance:
                return False
            if room[slot] <= 0:
                rise += self._change(slot, 1, (rivals & present[slot]).bit_count())
        return rise < allowance

    def move(self, flight: int, choice: int) -> None:
        own = self._flights[flight]
        before = own[self.chosen[flight]]
        self._leave(flight, before.uses)
        self._enter(flight, own[choice].uses)
        self.cost += own[choice].cost - before.cost
        self.chosen[flight] = choice
        if choice:
            self.delayed.add(flight)
        else:
            self.delayed.discard(flight)

    def _excess_with(self, slot: int, flights: int, pairs: int) -> int:
        """The flights over the capacity, or else the flights and pairs that keep it from being raised, if fewer."""
        over = flights - self._room[slot]
        if over <= 0:
            return 0
        _, extra, allowed = self._slots[slot]
        hindrance = self._pairs[slot] + pairs - allowed
        if hindrance < 0:
            hindrance = 0
        if over > extra:
            hindrance += over - extra
        return over if over < hindrance else hindrance

    def _change(self, slot: int, flights: int, pairs: int) -> float:
        return self.weights[slot] * (self._excess_with(slot, flights, pairs) - self._excess[slot])

    def _move(self, flight: int, choice: int) -> _Move:
        key = (flight, self.chosen[flight], choice)
        move = self._moves.get(key)
        if move is None:
            before, after = ({use.slot: use for use in self._flights[flight][one].uses} for one in key[1:])
            both = [(slot, use.rivals, after[slot].rivals) for slot, use in before.items() if slot in after]
            move = self._moves[key] = _Move(
                [use for slot, use in before.items() if slot not in after],
                [use for slot, use in after.items() if slot not in before],
                [(slot, old, new) for slot, old, new in both if old != new],
            )
        return move

    def _enter(self, flight: int, uses: Sequence[Use]) -> None:
        for slot, bit, rivals in uses:
            self.inside[slot].add(flight)
            self._room[slot] -= 1
            self._pairs[slot] += (rivals & self._present[slot]).bit_count()
            self._present[slot] |= bit
            if self._room[slot] < 0:
                self._judge(slot)

    def _leave(self, flight: int, uses: Sequence[Use]) -> None:
        for slot, bit, rivals in uses:
            self.inside[slot].remove(flight)
            self._room[slot] += 1
            self._present[slot] ^= bit
            self._pairs[slot] -= (rivals & self._present[slot]).bit_count()
            if self._excess[slot]:
                self._judge(slot)

    def _judge(self, slot: int) -> None:
        excess = self._excess_with(slot, 0, 0)
        self.overload += excess - self._excess[slot]
        self._excess[slot] = excess
        if excess:
            self.broken.add(slot)
        else:
            self.broken.discard(slot)
