"""Best-first search under the exact cost to go without quiescence, remembering only the exits that prove to matter."""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterator
from itertools import count, groupby

from atfmgen.families.airspace_config.instance import ConfigInstance, Scheme
from atfmgen.families.airspace_config.search import Budget, Step

Move = tuple[float, int, str]  # what it adds to the lower bound, and the period and configuration that it leads to
Bans = tuple[tuple[str, int], ...]  # a configuration, and the last period in which it may not return


class Search:
    """Its nodes are a period and a configuration that is free to change: a change jumps over the permanence."""

    def __init__(self, instance: ConfigInstance, budget: Budget) -> None:
        self.instance = instance
        self.budget = budget
        self.last = instance.horizon - 1
        self.to_go: list[dict[str, float]] = [{} for _ in instance.costs]  # after a node's period
        self.entering: list[dict[str, float]] = [{} for _ in instance.costs]  # from a change to it in that period on
        self.watched: set[tuple[int, str]] = set()  # exits, by their last period
        self._moves: dict[tuple[int, str], list[Move]] = {}
        self._pass_backwards()

    def _free_at(self, t: int) -> int:
        return min(t + self.instance.permanence - 1, self.last)

    def _pass_backwards(self) -> None:
        costs = self.instance.costs
        # For each node, how long the configuration can stay, and what the periods after this one then cost.
        stays: list[dict[str, tuple[int, float]]] = [{} for _ in costs]
        for t in range(self.last, -1, -1):
            self.budget.spend(0, 0)
            if t == self.last:
                self.to_go[t] = dict.fromkeys(costs[t], 0.0)
                stays[t] = dict.fromkeys(costs[t], (t, 0.0))
            else:
                entering = self.entering[t + 1].__getitem__
                to_go = self.to_go[t + 1]
                then = costs[t + 1]
                for c, successors in self.instance.successors[t].items():
                    best = min(map(entering, successors), default=math.inf)
                    stays[t][c] = (t, 0.0)
                    if c in successors:
                        best = min(best, then[c] + to_go[c])
                        stays[t][c] = stays[t + 1][c][0], then[c] + stays[t + 1][c][1]
                    self.to_go[t][c] = best
            free = self._free_at(t)
            for c, (end, later) in stays[t].items():
                if end >= free:
                    self.entering[t][c] = costs[t][c] + later - stays[free][c][1] + self.to_go[free][c]
                else:
                    self.entering[t][c] = math.inf

    def _moves_from(self, t: int, c: str) -> list[Move]:
        """Cheapest first."""
        if (t, c) not in self._moves:
            least = self.to_go[t][c]
            free = self._free_at(t + 1)
            entering = self.entering[t + 1]
            moves = []
            for other in self.instance.successors[t][c]:
                if other == c:
                    moves.append((self.instance.costs[t + 1][c] + self.to_go[t + 1][c] - least, t + 1, c))
                else:
                    moves.append((entering[other] - least, free, other))
            self._moves[t, c] = sorted(move for move in moves if move[0] < math.inf)
        return self._moves[t, c]

    def best_scheme(self) -> Scheme | None:
        """The optimum with quiescence enforced after the watched exits only."""
        starts = sorted((cost, self._free_at(0), c) for c, cost in self.entering[0].items() if cost < math.inf)
        # An entry is one move of a label and, once that is taken, makes way for the next. Ties go deepest first.
        heap: list[tuple[float, int, int, float, list[Move], int, Bans, Step | None]] = []
        settled: dict[tuple[int, str], list[frozenset[tuple[str, int]]]] = {}
        order = count()
        quiescence = self.instance.quiescence

        def offer(bound: float, moves: list[Move], k: int, bans: Bans, step: Step | None) -> None:
            if k < len(moves):
                heapq.heappush(heap, (bound + moves[k][0], -moves[k][1], next(order), bound, moves, k, bans, step))

        offer(0.0, starts, 0, (), None)
        while heap:
            bound, _, _, before, moves, k, bans, step = heapq.heappop(heap)
            offer(before, moves, k + 1, bans, step)
            _, t, c = moves[k]
            if step and c != step.configuration:
                if any(name == c for name, _ in bans):
                    continue
                if step[:2] in self.watched:
                    bans = (*bans, (step.configuration, step.period + quiescence))
            if bans:
                bans = tuple(ban for ban in bans if ban[1] > t)
            here = settled.setdefault((t, c), [])
            own = frozenset(bans)
            if any(map(own.issuperset, here)):  # an earlier label costs no more, and is no more restricted
                continue
            here.append(own)
            self.budget.raise_bound(max(bound, 0.0))
            self.budget.spend(1, len(here))
            if t == self.last:
                return Step(t, c, step).scheme()
            offer(bound, self._moves_from(t, c), 0, bans, Step(t, c, step))
        return None


def early_returns(scheme: Scheme, quiescence: int) -> Iterator[tuple[int, str]]:
    """The exits after which a configuration comes back too soon."""
    exits: dict[str, int] = {}
    t = 0
    for name, run in groupby(scheme):
        if name in exits and t <= exits[name] + quiescence:
            yield exits[name], name
        t += len(list(run))
        exits[name] = t - 1


def bounded(instance: ConfigInstance, budget: Budget) -> Scheme | None:
    """Each pass is a relaxation, so the first legal scheme is optimal."""
    search = Search(instance, budget)
    near = min(instance.quiescence, instance.horizon)
    while True:
        budget.details["passes"] = budget.details.get("passes", 0) + 1
        scheme = search.best_scheme()
        abused = list(early_returns(scheme or (), instance.quiescence))
        if not abused:
            return scheme
        search.watched.update((t + shift, name) for t, name in abused for shift in range(-near, near + 1))
