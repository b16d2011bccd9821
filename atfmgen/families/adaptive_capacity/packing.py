"""The heaviest set of uses that a slot can hold with its capacity raised, by branch and bound on bits."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from atfmgen.runner.search.bookings import Slot

Pattern = tuple[int, ...]  # the numbers of the uses that a slot holds together


class Rules(NamedTuple):
    """Of one slot. The masks have a bit for each of its uses."""

    slot: Slot
    rivals: Sequence[int]
    same_flight: Sequence[int]  # with the use itself

    def filled(self, pattern: Pattern, wanted: Iterable[int]) -> Pattern:
        """With each of the wanted uses that still fits."""
        held = list(pattern)
        mask = sum(1 << use for use in held)
        pairs = sum((self.rivals[use] & mask).bit_count() for use in held) // 2
        for use in wanted:
            if len(held) == self.slot.capacity + self.slot.extra:
                break
            more = (self.rivals[use] & mask).bit_count()
            if not self.same_flight[use] & mask and pairs + more <= self.slot.pairs:
                held.append(use)
                mask |= 1 << use
                pairs += more
        return tuple(held)


class Packed(NamedTuple):
    patterns: list[Pattern]  # ever heavier ones
    weight: float | None  # that no pattern exceeds; None if the search was given up


class _GivenUp(Exception):
    pass


def heaviest(rules: Rules, weights: Sequence[float], least: float, steps: int) -> Packed:
    """The patterns that weigh more than `least`, as far as so many steps find them."""
    packing = _Packing(rules, weights, least, steps)
    try:
        packing.extend((), 0.0, [(1 << len(packing.order)) - 1] * (rules.slot.pairs + 1))
    except _GivenUp:
        return Packed(packing.found, None)
    return Packed(packing.found, packing.best)


class _Packing:
    """The uses are numbered afresh, so that a mask's lowest bit is its heaviest."""

    def __init__(self, rules: Rules, weights: Sequence[float], least: float, steps: int) -> None:
        self.order = sorted((use for use, weight in enumerate(weights) if weight > 0), key=lambda use: -weights[use])
        self.best = least
        self.found: list[Pattern] = []
        self._weights = [weights[use] for use in self.order]
        self._rivals = [self._renumbered(rules.rivals[use]) for use in self.order]
        self._same_flight = [self._renumbered(rules.same_flight[use]) for use in self.order]
        self._clashes = [rivals | same for rivals, same in zip(self._rivals, self._same_flight, strict=True)]
        self._size = rules.slot.capacity + rules.slot.extra
        self._steps = steps

    def _renumbered(self, mask: int) -> int:
        return sum(1 << place for place, use in enumerate(self.order) if mask >> use & 1)

    def extend(self, held: Pattern, weight: float, within: list[int]) -> None:
        """`within[n]` has the candidates with at most n rivals among those held, up to the pairs that are left."""
        self._steps -= 1
        if self._steps < 0:
            raise _GivenUp
        if weight > self.best:
            self.best = weight
            self.found.append(held)
        spare = len(within) - 1
        candidates = within[-1]
        while self._may_gain(weight, self._size - len(held), candidates, within[0], spare):
            bit = candidates & -candidates
            use = bit.bit_length() - 1
            candidates ^= bit
            pairs = 0
            while not within[pairs] & bit:
                pairs += 1
            allowed = candidates & ~self._same_flight[use]
            peaceful = ~self._rivals[use]
            narrowed = []
            fewer = 0
            for mask in within[: spare - pairs + 1]:
                narrowed.append((mask & peaceful | fewer) & allowed)
                fewer = mask
            self.extend((*held, self.order[use]), weight + self._weights[use], narrowed)

    def _may_gain(self, weight: float, room: int, candidates: int, harmless: int, spare: int) -> bool:
        """By a bound that groups the harmless candidates into cliques. All but the first of each cost a pair."""
        joinable: list[int] = []
        flights: list[int] = []
        while candidates and room:
            bit = candidates & -candidates
            use = bit.bit_length() - 1
            candidates ^= bit
            if bit & harmless:
                for clique, mask in enumerate(joinable):
                    if mask & bit:
                        joinable[clique] = mask & self._clashes[use]
                        counts = spare > 0 and not flights[clique] & bit
                        flights[clique] |= self._same_flight[use]
                        if counts:
                            spare -= 1
                        break
                else:
                    joinable.append(self._clashes[use])
                    flights.append(self._same_flight[use])
                    counts = True
            else:
                counts = spare > 0
                if counts:
                    spare -= 1
                else:
                    candidates &= harmless
            if counts:
                room -= 1
                weight += self._weights[use]
                if weight > self.best:
                    return True
        return False
