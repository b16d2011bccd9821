"""The thesis's priority heuristic (chapter 3), and first scheduled, first served."""

from __future__ import annotations

import heapq
from collections import Counter, defaultdict
from collections.abc import Callable
from functools import cache

from atfmgen.families.ground_holding.instance import HoldingInstance


def _rule_h(delay: int, linked: int, passed: int, most: int) -> int:
    if 2 * delay > most:
        return 2 * delay + linked
    if linked:
        return delay + most // 2 + 1
    return delay


def _rule_i(delay: int, linked: int, passed: int, most: int) -> int:
    priority = 2 * most * min(most, delay)
    if linked:
        priority += 1 + 2 * min(most, passed)
    return priority


# From a flight's delay, 1 if it has a successor, the delay that it would pass on, and the largest delay allowed.
PRIORITIES: dict[str, Callable[[int, int, int, int], int]] = {
    "H": _rule_h,
    "D": lambda delay, linked, passed, most: 2 * delay + linked,
    "N": lambda delay, linked, passed, most: delay + linked,
    "I": _rule_i,
}


class _Network:
    """Flights by number, with their connections both ways as (flight, slack)."""

    def __init__(self, instance: HoldingInstance) -> None:
        self.instance = instance
        self.flights = instance.flights
        number = {flight.name: n for n, flight in enumerate(self.flights)}
        self.before: list[list[tuple[int, int]]] = [[] for _ in number]
        self.after: list[list[tuple[int, int]]] = [[] for _ in number]
        for first, second, slack in instance.connections:
            self.before[number[second]].append((number[first], slack))
            self.after[number[first]].append((number[second], slack))
        self.delay = [0] * len(number)
        self.waiting_for = [len(links) for links in self.before]

    def inherited(self, n: int) -> int:
        return max([0, *(self.delay[m] - slack for m, slack in self.before[n])])

    def released_by(self, n: int) -> list[int]:
        """Settle a flight. Returns the successors that now wait for no other."""
        for m, _ in self.after[n]:
            self.waiting_for[m] -= 1
        return [m for m, _ in self.after[n] if not self.waiting_for[m]]

    def delays(self) -> dict[str, int]:
        return {flight.name: delay for flight, delay in zip(self.flights, self.delay, strict=True)}


class _Queues(_Network):
    def __init__(self, instance: HoldingInstance) -> None:
        super().__init__(instance)
        self.queues: dict[tuple[int, str], list[int]] = {}
        self.slots: list[tuple[int, str]] = []  # a heap of those with a queue
        self.landed: defaultdict[tuple[int, str], list[int]] = defaultdict(list)
        # The least slack to a successor; one of the largest delay or more passes nothing on, so is no connection (2.5).
        self.slack = [min([instance.max_delay, *(slack for _, slack in links)]) for links in self.after]

    def enqueue(self, n: int, delay: int) -> None:
        self.delay[n] = delay
        slot = self.flights[n].arrives + delay, self.flights[n].destination
        if slot not in self.queues:
            self.queues[slot] = []
            heapq.heappush(self.slots, slot)
        self.queues[slot].append(n)

    def run(self, rule: str, swaps: bool) -> None:
        most = self.instance.max_delay
        delay = self.delay
        priority = cache(lambda late, slack: PRIORITIES[rule](late, int(slack < most), max(0, late - slack), most))
        for n, count in enumerate(self.waiting_for):
            if not count:
                self.enqueue(n, 0)
        while self.slots:
            slot = heapq.heappop(self.slots)
            period, airport = slot
            queue = sorted(self.queues.pop(slot), key=lambda n: -priority(delay[n], self.slack[n]))
            room = max(0, self.instance.limit("arrivals", airport, period) - len(self.landed[slot]))
            for n in queue[:room]:
                landing = n
                if swaps and delay[n] > self.slack[n]:
                    landing = self.swapped(n, period)
                self.landed[slot].append(landing)
                for m in self.released_by(n):
                    self.enqueue(m, self.inherited(m))
            for n in queue[room:]:
                self.enqueue(n, delay[n] + 1)

    def swapped(self, n: int, period: int) -> int:
        """Give a flight the earliest slot whose holder can move to this period harmlessly. Returns who lands now."""
        flight = self.flights[n]
        most = self.instance.max_delay
        delay = self.delay
        for earlier in range(flight.arrives + self.inherited(n), min(period, flight.arrives + most + 1)):
            holders = self.landed[earlier, flight.destination]
            for k, other in enumerate(holders):
                late = period - self.flights[other].arrives
                if late <= most and all(m != n and late <= slack + delay[m] for m, slack in self.after[other]):
                    holders[k] = n
                    delay[n] = earlier - flight.arrives
                    delay[other] = late
                    return other
        return n


def by_priority(instance: HoldingInstance, rule: str, swaps: bool) -> dict[str, int]:
    """Each flight's delay, which may exceed the largest allowed. Only arrival capacities are heeded."""
    queues = _Queues(instance)
    queues.run(rule, swaps)
    return queues.delays()


def first_scheduled_first_served(instance: HoldingInstance) -> dict[str, int]:
    """In order of scheduled arrival, each flight takes the least ground delay that fits every capacity."""
    network = _Network(instance)
    used = Counter[tuple[str, str, int]]()
    ready = [(flight.arrives, n) for n, flight in enumerate(instance.flights) if not network.before[n]]
    heapq.heapify(ready)
    while ready:
        _, n = heapq.heappop(ready)
        delay = network.inherited(n)
        stages = [stage for stage in instance.flights[n].stages() if stage[1]]
        while any(used[kind, at, t + delay] >= instance.limit(kind, at, t + delay) for kind, at, t in stages):
            delay += 1
        for kind, at, t in stages:
            used[kind, at, t + delay] += 1
        network.delay[n] = delay
        for m in network.released_by(n):
            heapq.heappush(ready, (instance.flights[m].arrives, m))
    return network.delays()
