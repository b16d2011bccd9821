"""Find wanted columns among the headings that people gave them."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence

from atfmgen.errors import DataError, Place, suggestion
from atfmgen.text.delimited import folded
from atfmgen.text.literals import number_text

Heading = float | str | None
_MEANINGFUL = re.compile(r"[-+]?[0-9]+|[+<>]")
_MOST_LISTED = 40  # headings in a message


def heading_text(heading: Heading) -> str:
    if isinstance(heading, float):
        return number_text(heading)
    return heading or ""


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
    for position, name in enumerate(names):
        for spelling in _spellings(name):
            spelt.setdefault(spelling, []).append(position)
    found = [spelt.get(heading, []) for heading in wanted]
    if all(found):
        return found
    taken = {position for positions in found for position in positions}
    alike: dict[tuple[str, ...], list[int]] = {}
    for position, name in enumerate(names):
        if position not in taken and folded(heading_text(name)):
            alike.setdefault(_likeness(heading_text(name)), []).append(position)
    rivals: dict[tuple[str, ...], set[str]] = {}
    for heading, positions in zip(wanted, found, strict=True):
        if not positions and heading not in strict:
            rivals.setdefault(_likeness(heading), set()).add(heading)
    for number, heading in enumerate(wanted):
        likeness = _likeness(heading)
        if rivals.get(likeness) == {heading}:
            found[number] = alike.get(likeness, [])
    return found


def count_found(names: Sequence[Heading], wanted: Sequence[str]) -> int:
    return sum(map(bool, matches(names, wanted)))


def find_columns(names: Sequence[Heading], wanted: Sequence[str], header: Place, hint: str = "") -> list[int]:
    """Where each wanted column stands."""
    found = matches(names, wanted)
    for heading, positions in zip(wanted, found, strict=True):
        if len(positions) != 1:
            raise unclear(heading, positions, names, header, hint)
    return [positions[0] for positions in found]


def unclear(heading: str, positions: list[int], names: Sequence[Heading], header: Place, hint: str = "") -> DataError:
    if positions:
        return DataError(f'there is more than one column "{heading}".', header, "Rename all but one of them.")
    known = [heading_text(name) for name in names if name not in (None, "")]
    if known:
        listed = ", ".join(known[:_MOST_LISTED])
        if len(known) > _MOST_LISTED:
            listed += ", ..."
        remedy = f"Its columns are {listed}. {suggestion(heading, known)}"
    else:
        remedy = "Name the columns in a first row."
    return DataError(f'there is no column "{heading}".', header, (remedy + hint).rstrip())
