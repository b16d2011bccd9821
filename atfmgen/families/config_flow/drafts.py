"""Quick plans: ground delays are annealed under a few sequences of configurations, which compete."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, count, islice
from random import Random

from atfmgen.blueprint.flights import Draft
from atfmgen.families.config_flow.instance import FlowInstance, FlowPlan
from atfmgen.families.config_flow.spells import Strains, least_strained, shaken, strains_on_time
from atfmgen.runner.search.annealing import Annealed, anneal
from atfmgen.runner.search.bookings import Choice, Choices, Slot, Use

_FIRST_REPORTS = 3  # of the annealing, in a turn
_TURNS_A_REPORT = 3  # after so many, the turns grow by one
_KEPT = 3  # trials, from one turn to the next
_DRAWS = 12  # of ever wilder strains, for a rival that is new
_SPREAD_STEP = 0.12


@dataclass
class _Trial:
    strains: Strains
    configurations: tuple[str, ...]
    annealing: Iterator[Annealed]
    best: Annealed


def drafts(instance: FlowInstance) -> Iterator[Draft]:
    trials = _Trials(instance)
    running = [trials.first]
    best = trials.first.best
    draft = _draft(instance, trials.first)
    for turn in count():
        yield draft
        if turn and (rival := trials.rival_of(running[0])):
            running.append(rival)
        for trial in running:
            for found in chain([trial.best], islice(trial.annealing, _FIRST_REPORTS + turn // _TURNS_A_REPORT)):
                trial.best = found
                if found[:2] < best[:2]:
                    best = found
                    draft = _draft(instance, trial)
                yield draft
        running = sorted(running, key=lambda trial: trial.best[:2])[:_KEPT]


def _draft(instance: FlowInstance, trial: _Trial) -> Draft:
    rows = zip(instance.flights, trial.best.chosen, strict=True)
    reaches = {flight.name: tuple(t + delay for _, _, t in flight.timetable()) for flight, delay in rows}
    return Draft(FlowPlan(reaches, trial.configurations), trial.best.overload)


class _Trials:
    def __init__(self, instance: FlowInstance) -> None:
        self._instance = instance
        self._random = Random(0)
        self._slots: list[Slot] = []
        self._numbers: dict[tuple[str, int], int] = {}  # of the collapsed sectors' slots
        self._flights = self._choices()
        strains = strains_on_time(instance)
        self._overloaded = {slot for slot, strain in strains.items() if strain >= 1}
        self._tried: set[frozenset[tuple[str, int]]] = set()
        self.first = self._trial(strains, least_strained(instance, strains))

    def rival_of(self, leader: _Trial) -> _Trial | None:
        """Under configurations that leave other overloads to be cured than any that were tried."""
        for draw in range(1, _DRAWS + 1):
            strains = shaken(leader.strains, draw * _SPREAD_STEP, self._random)
            configurations = least_strained(self._instance, strains)
            if self._active(configurations) & self._overloaded not in self._tried:
                return self._trial(strains, configurations)
        return None

    def _active(self, configurations: Sequence[str]) -> frozenset[tuple[str, int]]:
        parts = self._instance.configurations
        return frozenset((name, t) for t, chosen in enumerate(configurations, 1) for name in parts[chosen])

    def _trial(self, strains: Strains, configurations: tuple[str, ...]) -> _Trial:
        active = self._active(configurations)
        self._tried.add(active & self._overloaded)
        idle = {number for slot, number in self._numbers.items() if slot not in active}
        flights = [
            [Choice(cost, [use for use in uses if use.slot not in idle]) for cost, uses in own] for own in self._flights
        ]
        annealing = anneal(Choices(self._slots, flights))
        return _Trial(strains, configurations, annealing, next(annealing))

    def _use_of(self, capacity: int) -> Use:
        self._slots.append(Slot(capacity))
        return Use(len(self._slots) - 1)

    def _choices(self) -> list[list[Choice]]:
        """Each flight's ground delays, in order, as if all collapsed sectors were active."""
        instance = self._instance
        in_sector: defaultdict[str, defaultdict[int, list[Use]]] = defaultdict(lambda: defaultdict(list))
        for (name, t), excess in instance.largest_excess().items():
            if excess > 0:
                use = self._use_of(instance.collapsed[name].capacity[t - 1])
                self._numbers[name, t] = use.slot
                for sector in instance.collapsed[name].sectors:
                    in_sector[sector][t].append(use)
        take_offs = {name: list(map(self._use_of, one.departures)) for name, one in instance.airports.items()}
        landings = {name: list(map(self._use_of, one.arrivals)) for name, one in instance.airports.items()}
        flights = []
        for flight in instance.flights:
            crowded = [(in_sector[sector], t) for sector, t in flight.stays() if sector in in_sector]
            departures = take_offs[flight.path[0]][flight.departs - 1 :]
            arrivals = landings[flight.path[-1]][flight.lands - 1 :]
            own = []
            for delay in range(flight.max_delay + 1):
                uses = [use for by_period, t in crowded for use in by_period[t + delay]]
                own.append(Choice(flight.ground_cost * delay, [departures[delay], arrivals[delay], *uses]))
            flights.append(own)
        return flights
