"""Columns of values under headings: their alignment, their abbreviations, and the parts that fit a line."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from atfmgen.engine.output.cells import MISSING, Cells, Margin, Spellings
from atfmgen.engine.output.style import Style
from atfmgen.engine.output.texts import pieces
from atfmgen.engine.store.symbols import Rows

ENDING = "    :="  # of the line of headings; its spaces give way to the width


class Entries(NamedTuple):
    """The values of a table, column after column. Those of column k are at `starts[k] : starts[k + 1]`."""

    rows: Rows
    codes: Rows
    starts: Rows
    spellings: Spellings


class Shape(NamedTuple):
    """Of one column. Numbers have their points, or else their ends, under each other; strings start together."""

    head: int  # the widest of its numbers' heads
    body: int
    has_numbers: bool
    has_point: bool
    is_zero: bool


def shapes(codes: Rows, starts: Rows, spellings: Spellings) -> list[Shape]:
    filled = np.flatnonzero(np.diff(starts))
    is_number = spellings.is_number[codes]
    heads = spellings.heads[codes]
    sizes = spellings.sizes[codes]
    tails = np.where(is_number, sizes - heads, 0)
    found = [Shape(0, 0, has_numbers=False, has_point=False, is_zero=True)] * (len(starts) - 1)
    measures = (heads, tails, sizes, is_number, spellings.has_point[codes], ~spellings.is_zero[codes])
    greatest = [np.maximum.reduceat(measure, starts[filled]).tolist() for measure in measures]
    for column, head, tail, size, has_numbers, has_point, has_value in zip(filled.tolist(), *greatest, strict=True):
        found[column] = Shape(head, max(head + tail, size), has_numbers, has_point, not has_value)
    return found


class Strip:
    """One column of a two-dimensional table."""

    def __init__(self, heading: str, column: int, shape: Shape, has_rows: bool, style: Style) -> None:
        self.heading = heading
        self.column = column
        self.shape = shape
        self.gutter = style.gutter
        dot_width = 1 if has_rows else 0
        self.body = shape.body or dot_width

    @property
    def width(self) -> int:
        return max(len(self.heading) + 1, self.body + self.gutter)

    def saving(self, number: int) -> int:
        """How much narrower the column is under the heading $number."""
        return max(0, self.width - max(len(f"${number}") + 1, self.body + self.gutter))

    def top(self) -> str:
        centring = " " * max(0, (self.body - len(self.heading) + 1) // 2)
        return (self.heading + centring).rjust(self.width)

    def indent(self) -> int:
        if self.shape.has_numbers:
            return self.gutter + (self.width - self.gutter - self.body) // 2
        return self.gutter

    def dot_position(self, indent: int) -> int:
        """Where the dot of a missing value stands."""
        if self.shape.has_point:
            return indent + self.shape.head
        if len(self.heading) + 1 < self.width:
            return indent + (self.body - 1) // 2
        return (self.width + self.gutter) // 2


class ItemStrip(Strip):
    """The column of one item in a list of several."""

    def dot_position(self, indent: int) -> int:
        return (self.width + self.gutter) // 2


def strips_of(
    kind: type[Strip], headings: Sequence[str], entries: Entries, margin: Margin, style: Style
) -> list[Strip]:
    strips = []
    for column, shape in enumerate(shapes(entries.codes, entries.starts, entries.spellings)):
        if not (style.omit_zero_cols and shape.is_zero):
            strips.append(kind(headings[column], column, shape, margin.size > 0, style))
    return strips


def parts(strips: Sequence[Strip], room: int, most: int) -> list[list[Strip]]:
    """Each part takes as many columns as fit `room` with short headings, and no more than `most` if that is not 0."""
    found: list[list[Strip]] = [[]]
    used = 0
    for strip in strips:
        count = len(found[-1])
        if count and (used + strip.width - strip.saving(count + 1) > room or 0 < most <= count):
            found.append([])
            used = 0
        found[-1].append(strip)
        used += strip.width - strip.saving(len(found[-1]))
    return found


def part_lines(margin: Margin, entries: Entries, strips: Sequence[Strip], room: int, style: Style) -> Iterator[str]:
    """A legend, the headings and the rows. Headings that save most are abbreviated until all fit."""
    excess = sum(strip.width for strip in strips) - room
    savings = [(strip.saving(number), number) for number, strip in enumerate(strips, 1)]
    legend = {}
    for saving, number in sorted(savings, reverse=True):
        if excess > 0 and saving:
            strip = strips[number - 1]
            legend[number] = f"# ${number} = {strip.heading}"
            strip.heading = f"${number}"
            excess -= saving
    yield "\n".join([*(legend[number] for number in sorted(legend)), _heading_line(strips, margin.width, style)])
    if strips:
        yield from _rows(margin, entries, strips, style)


def _rows(margin: Margin, entries: Entries, strips: Sequence[Strip], style: Style) -> Iterator[str]:
    """A row is left out of a part in which it has nothing to show."""
    spellings = entries.spellings
    grid = np.full((margin.size, len(strips)), MISSING)
    places = []
    left = margin.width
    for across, strip in enumerate(strips):
        own = slice(entries.starts[strip.column], entries.starts[strip.column + 1])
        grid[entries.rows[own], across] = entries.codes[own]
        indent = strip.indent()
        places.append((left + indent, left + indent + strip.shape.head, left + strip.dot_position(indent)))
        left += strip.width
    strings, points, dots = np.array(places).T
    is_hidden = spellings.is_zero[grid] if style.omit_zero_rows else grid == MISSING
    shown = np.flatnonzero(~is_hidden.all(axis=1))
    for piece in pieces(len(shown), len(strips)):
        codes = grid[shown[piece]]
        others = np.where(codes == MISSING, dots, strings)
        starts = np.where(spellings.is_number[codes], points - spellings.heads[codes], others)
        values = Cells(spellings.texts[codes], starts, spellings.sizes[codes])
        yield Cells.beside([*margin.cells(shown[piece]), values]).lines()


def _heading_line(strips: Sequence[Strip], margin: int, style: Style) -> str:
    headings = " " * margin + "".join(strip.top() for strip in strips)
    line = ":" + headings[1:]
    width = min(len(line) + len(ENDING), style.display_width)
    return (line.rstrip() + " ").ljust(width - len(":=")) + ":="
