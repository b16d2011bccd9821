"""Find which flights of a schedule share an aircraft."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Sequence
from datetime import timedelta
from itertools import pairwise

from atfmgen.families.ground_holding.schedule import Leg
from atfmgen.settings import Setting, Settings

LINKING_OPTIONS = (
    Setting(
        "link", str, "tail", "link by tail where there is one, or always by rule", choices=("tail", "rule", "none")
    ),
    Setting("same", str, "equipment", "what flights linked by rule share", choices=("equipment", "airline", "nothing")),
    Setting("turnaround", int, 20, "the least minutes between a landing and the aircraft's next take-off"),
    Setting("max-connection", int, 40, "the most minutes between flights linked by rule"),
)


def linked(legs: Sequence[Leg], options: Settings) -> tuple[list[tuple[Leg, Leg]], list[str]]:
    """The connected pairs, and notes."""
    if options["link"] == "none":
        return [], ["No flights were linked."]
    aircraft: defaultdict[str, list[Leg]] = defaultdict(list)
    for leg in sorted(legs, key=lambda leg: leg.departs):
        tail = leg.tail if options["link"] == "tail" else ""
        aircraft[tail].append(leg)
    others = aircraft.pop("", [])
    turns = [pair for flown in aircraft.values() for pair in pairwise(flown)]
    by_tail = [(one, then) for one, then in turns if one.destination == then.origin and one.arrives <= then.departs]
    by_rule = _by_rule(others, options)
    notes = []
    if aircraft:
        notes.append(f"Linked {len(by_tail)} pairs by tail number.")
    if len(by_tail) < len(turns):
        notes.append(f"Left {len(turns) - len(by_tail)} pairs of one tail unlinked: they overlap, or skip an airport.")
    if others:
        notes.append(
            f"Linked {len(by_rule)} pairs by connection time, among {len(others)} flights with no tail in use."
        )
    return by_tail + by_rule, notes


def _fleet(leg: Leg, same: str) -> tuple[str, ...]:
    """What two flights must have in common to be linked by rule."""
    if same == "equipment":
        return leg.airline, leg.equipment
    if same == "airline":
        return (leg.airline,)
    return ()


def _by_rule(legs: Sequence[Leg], options: Settings) -> list[tuple[Leg, Leg]]:
    """The rule of 4.3: each departure takes the earliest free arrival within the connection times."""
    same = options["same"]
    least, most = (timedelta(minutes=min(options[name], 10**6)) for name in ("turnaround", "max-connection"))
    arrivals: defaultdict[tuple[str, ...], deque[Leg]] = defaultdict(deque)
    for leg in sorted(legs, key=lambda leg: leg.arrives):
        arrivals[leg.destination, *_fleet(leg, same)].append(leg)
    pairs = []
    for leg in legs:
        waiting = arrivals[leg.origin, *_fleet(leg, same)]
        while waiting and leg.departs - waiting[0].arrives > most:
            waiting.popleft()
        if waiting and leg.departs - waiting[0].arrives >= least:
            pairs.append((waiting.popleft(), leg))
    return pairs
