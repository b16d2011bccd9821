"""Find wanted columns among the headings that people gave them."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence

from atfmgen.errors import DataError, Place, suggestion
from atfmgen.text.delimited import folded
from atfmgen.text.literals import number_text

Heading = float | str | None
_MEANINGFUL = re.compile(r"[-+]?[0-9]+|[+<>]")


def heading_text(heading: Heading) -> str:
    return number_text(heading) if isinstance(heading, float) else heading or ""


def _likeness(heading: str) -> tuple[str, ...]:
    """Numbers and signs count too: headings are often set members, among which 1.5 is not 15."""
    return folded(heading), *_MEANINGFUL.findall(heading)


def _spellings(heading: Heading) -> set[Heading]:
    """A heading such as 2024 may stand in the file as a number or as text."""
    if isinstance(heading, float):
        return {number_text(heading), f"{heading:.15g}"}
    return {heading}


def matches(names: Sequence[Heading], wanted: Sequence[str], strict: Collection[str] = ()) -> list[list[int]]:
    """For each wanted heading, the columns spelt like it, or else those that resemble it and are no other's."""
    spelt: dict[Heading, list[int]] = {}
    for place, name in enumerate(names):
        for spelling in _spellings(name):
            spelt.setdefault(spelling, []).append(place)
    found = [spelt.get(heading, []) for heading in wanted]
    if all(found):
        return found
    taken = {place for places in found for place in places}
    alike: dict[tuple[str, ...], list[int]] = {}
    for place, name in enumerate(names):
        if place not in taken and folded(heading_text(name)):
            alike.setdefault(_likeness(heading_text(name)), []).append(place)
    rivals: dict[tuple[str, ...], set[str]] = {}
    for heading, places in zip(wanted, found, strict=True):
        if not places and heading not in strict:
            rivals.setdefault(_likeness(heading), set()).add(heading)
    return [
        alike.get(_likeness(heading), []) if rivals.get(_likeness(heading)) == {heading} else places
        for heading, places in zip(wanted, found, strict=True)
    ]


def count_found(names: Sequence[Heading], wanted: Sequence[str]) -> int:
    return sum(map(bool, matches(names, wanted)))


def positions(names: Sequence[Heading], wanted: Sequence[str], header: Place, hint: str = "") -> list[int]:
    """Where each wanted column stands."""
    found = matches(names, wanted)
    for heading, places in zip(wanted, found, strict=True):
        if len(places) != 1:
            raise unclear(heading, places, names, header, hint)
    return [places[0] for places in found]


def unclear(heading: str, places: list[int], names: Sequence[Heading], header: Place, hint: str = "") -> DataError:
    if places:
        return DataError(f'there is more than one column "{heading}".', header, "Rename all but one of them.")
    known = [heading_text(name) for name in names if name not in (None, "")]
    listed = ", ".join(known[:40]) + (", ..." if known[40:] else "")
    remedy = f"Its columns are {listed}. {suggestion(heading, known)}" if known else "Name the columns in a first row."
    return DataError(f'there is no column "{heading}".', header, (remedy + hint).rstrip())
