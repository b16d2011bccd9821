"""Columns of values under headings: their alignment, their abbreviations, and the parts that fit a line."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import compress

from atfmgen.engine.output.style import Style
from atfmgen.text.literals import Value

Cells = Sequence[Value | None]  # None where an item has no such member

ENDING = "    :="  # of the line of headings; its spaces give way to the width


def aligned(cells: Cells, style: Style) -> dict[Value | None, str]:
    """Texts of one width. Numbers have their points, or else their ends, under each other; strings start together."""
    texts = {cell: style.text(cell) for cell in set(cells) if cell is not None}
    points = {cell: len(text.partition(".")[0]) for cell, text in texts.items() if not isinstance(cell, str)}
    widest = max(points.values(), default=0)
    for cell, point in points.items():
        texts[cell] = " " * (widest - point) + texts[cell]
    width = max(map(len, texts.values()), default=0)
    return {cell: text.ljust(width) for cell, text in texts.items()}


class Strip:
    """One column of a two-dimensional table."""

    def __init__(self, heading: str, cells: Cells, style: Style) -> None:
        self.heading = heading
        self.cells = cells
        self.gutter = style.gutter
        self.texts = aligned(cells, style)
        dot_width = 1 if cells else 0
        self.body = max(map(len, self.texts.values()), default=dot_width)
        self.numbers = [text for cell, text in self.texts.items() if not isinstance(cell, str)]

    @property
    def width(self) -> int:
        return max(len(self.heading) + 1, self.body + self.gutter)

    def saving(self, number: int) -> int:
        """How much narrower the column is under the heading $number."""
        return max(0, self.width - max(len(f"${number}") + 1, self.body + self.gutter))

    def top(self) -> str:
        centring = " " * max(0, (self.body - len(self.heading) + 1) // 2)
        return (self.heading + centring).rjust(self.width)

    def rows(self) -> Iterator[str]:
        indent = self.gutter
        if self.numbers:
            indent += (self.width - self.gutter - self.body) // 2
        texts = {cell: (" " * indent + text).ljust(self.width) for cell, text in self.texts.items()}
        texts[None] = (" " * self.dot_position(indent) + ".").ljust(self.width)
        return map(texts.__getitem__, self.cells)

    def dot_position(self, indent: int) -> int:
        """Where the dot of a missing value stands."""
        for text in self.numbers:
            if "." in text:
                return indent + text.index(".")
        if len(self.heading) + 1 < self.width:
            return indent + (self.body - 1) // 2
        return (self.width + self.gutter) // 2


class ItemStrip(Strip):
    """The column of one item in a list of several."""

    def dot_position(self, indent: int) -> int:
        return (self.width + self.gutter) // 2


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


def part_lines(labels: list[str], shown: Sequence[bool], strips: Sequence[Strip], room: int, style: Style) -> list[str]:
    """A legend, the headings and the rows that are `shown`. Headings that save most are abbreviated until all fit."""
    excess = sum(strip.width for strip in strips) - room
    savings = [(strip.saving(number), number) for number, strip in enumerate(strips, 1)]
    legend = {}
    for saving, number in sorted(savings, reverse=True):
        if excess > 0 and saving:
            strip = strips[number - 1]
            legend[number] = f"# ${number} = {strip.heading}"
            strip.heading = f"${number}"
            excess -= saving
    margin = len(labels[0]) if labels else 0
    lines = [legend[number] for number in sorted(legend)]
    lines.append(_heading_line(strips, margin, style))
    rows = zip(labels, *(strip.rows() for strip in strips), strict=True)
    lines += ["".join(row).rstrip() for row in compress(rows, shown)]
    return lines


def _heading_line(strips: Sequence[Strip], margin: int, style: Style) -> str:
    headings = " " * margin + "".join(strip.top() for strip in strips)
    line = ":" + headings[1:]
    width = min(len(line) + len(ENDING), style.display_width)
    return (line.rstrip() + " ").ljust(width - len(":=")) + ":="
