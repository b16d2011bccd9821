"""Find the output of `display` in text that real AMPL wrote, and recover its keys and values."""

from __future__ import annotations

import json
import re
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

Key = tuple[str, ...]  # labels and values stay as they were printed

_TOKEN = re.compile(r"""'(?:[^']|'')*'|"(?:[^"]|"")*"|[^\s,]+""")
_TITLE = re.compile(r"(?P<name>.*) \[(?P<template>[^\[]*\*[^\[]*\*[^\[]*)\](?P<transposed> \(tr\))?")
_LIST = re.compile(r"(?P<name>\S.*) \[\*\] :=|(?P<plain>[A-Za-z_]\S*) :=")
_LEGEND = re.compile(r"# (\$\d+) = (.*)")
_HEADINGS = re.compile(r": +(.*?) +:=")


class Unreadable(Exception):
    """The text starts like a display, but was cut or edited."""


class Stored(NamedTuple):
    kind: str
    text: str
    items: dict[str, dict[Key, str]]


def texts_of(path: Path) -> list[str]:
    """What may be output in a file: of a notebook, only what its cells printed."""
    if path.stat().st_size > 20_000_000:
        return []
    text = path.read_text(errors="replace")
    if path.suffix != ".ipynb":
        return [] if "\0" in text else [text]
    try:
        cells = json.loads(text).get("cells", [])
    except ValueError:
        return []
    return ["".join("".join(output.get("text", "")) for output in cell.get("outputs", [])) for cell in cells]


def candidates(text: str) -> Iterator[list[str]]:
    """Runs of lines from the first line of a display to its semicolon."""
    if ":=" not in text:
        return
    lines = [line.expandtabs().rstrip() for line in text.splitlines()]
    start = None
    for number, line in enumerate(lines):
        bare = line.lstrip()
        if start is None:
            follows_gap = number == 0 or not re.match(r"\s*(param|set|var|\[)|.*:=$", lines[number - 1])
            if follows_gap and _starts_display(bare, lines[number + 1 : number + 2]):
                start = number
        elif bare == ";" and not _goes_on(lines[start:number], lines[number + 1 : number + 2]):
            yield textwrap.dedent("\n".join(lines[start : number + 1])).splitlines()
            start = None
        elif bare.endswith(";") and bare != ";":
            start = None
        if re.match(r"(param|set|var)\b.*[^;]$", bare):
            start = len(lines)  # a data statement: pass over it, to its semicolon


def _starts_display(line: str, following: list[str]) -> bool:
    if _TITLE.fullmatch(line):
        return "".join(following).lstrip().startswith((":", "# $"))
    return bool(_LIST.fullmatch(line) or _LEGEND.fullmatch(line) or _HEADINGS.fullmatch(line))


def _goes_on(earlier: list[str], following: list[str]) -> bool:
    """The parts of a wide list of several items follow each other with no blank line."""
    return "".join(earlier[:1]).startswith((":", "# $")) and "".join(following).startswith((": ", "# $"))


def recovered(lines: list[str]) -> Stored:
    text = "\n".join(lines) + "\n"
    listed = _LIST.fullmatch(lines[0])
    title = _TITLE.fullmatch(lines[0])
    if title:
        stored = Stored("table" if title["template"] == "*,*" else "slices", text, {title["name"]: _cells(lines[:-1])})
    elif listed and listed["name"]:
        tokens = _TOKEN.findall(" ".join(token for column in _down_columns(lines[1:-1]) for token in column))
        values = {(label,): value for label, value in zip(tokens[::2], tokens[1::2], strict=True)}
        stored = Stored("list", text, {listed["name"]: values})
    elif listed:
        rows = map(_TOKEN.findall, lines[1:-1])
        stored = Stored("tuples", text, {listed["plain"]: {tuple(row[:-1]): row[-1] for row in rows if row}})
    else:
        stored = Stored("joint", text, _joint(lines[:-1]))
    arities = {len(key) for values in stored.items.values() for key in values}
    if len(arities) != 1 or 0 in arities:
        raise Unreadable
    return stored


def _down_columns(lines: list[str]) -> list[list[str]]:
    rows = [_TOKEN.findall(line) for line in lines]
    if not rows or any(len(row) % 2 for row in rows):
        raise Unreadable
    return [row[place : place + 2] for place in range(0, max(map(len, rows)), 2) for row in rows]


def _parts(lines: list[str]) -> Iterator[tuple[re.Match[str] | None, Key, str, str]]:
    """Each cell: the title in force, the row's labels, the column's heading and the value."""
    title = None
    legend: dict[str, str] = {}
    headings: list[str] = []
    for line in lines:
        if found := _LEGEND.fullmatch(line):
            legend[found[1]] = found[2]
        elif found := _HEADINGS.fullmatch(line):
            headings = [legend.get(heading, heading) for heading in _headings(found[1])]
            legend = {}
        elif found := _TITLE.fullmatch(line):
            title = found
        elif line not in ("", ";"):
            row = _TOKEN.findall(line)
            if not 0 < len(headings) < len(row):
                raise Unreadable
            for heading, value in zip(headings, row[-len(headings) :], strict=True):
                yield title, tuple(row[: -len(headings)]), heading, value


def _headings(text: str) -> list[str]:
    """Headings are parted by spaces, except within brackets and quotes and around operators."""
    headings: list[str] = []
    for word in re.findall(r"""(?:'[^']*'|"[^"]*"|\S)+""", text):
        last = headings[-1] if headings else ""
        is_open = sum(map(last.count, "([{")) > sum(map(last.count, ")]}")) and last[0] not in "'\""
        if headings and (is_open or word in ("+", "-") or last.endswith((" +", " -", "}"))):
            headings[-1] += " " + word
        else:
            headings.append(word)
    return headings


def _joint(lines: list[str]) -> dict[str, dict[Key, str]]:
    items: dict[str, dict[Key, str]] = {}
    for _, labels, heading, value in _parts(lines):
        items.setdefault(heading, {})[labels] = value
    if len(items) < 2:
        raise Unreadable
    return items


def _cells(lines: list[str]) -> dict[Key, str]:
    cells = {}
    for title, labels, heading, value in _parts(lines):
        template = _TOKEN.findall(title["template"]) if title else []
        if not title or len(labels) != 1 or template.count("*") != 2:
            raise Unreadable
        free = [heading, *labels] if title["transposed"] else [*labels, heading]
        cells[tuple(free.pop(0) if part == "*" else part for part in template)] = value
    return cells
