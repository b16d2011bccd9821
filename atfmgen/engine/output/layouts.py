"""The layouts of `display` (chapter 12 of the AMPL book), as functions of keys and values."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from atfmgen.engine.output.grids import ENDING, Cells, ItemStrip, Strip, aligned, part_lines, parts
from atfmgen.engine.output.style import Style
from atfmgen.text.literals import Value, data_token

Key = tuple[Value, ...]
Rank = Mapping[Value, int] | None  # the order of a subscript's set, if that is an ordered one
Ranks = Sequence[Rank]


class Column(NamedTuple):
    """One displayed item. A scalar has the one key ()."""

    name: str
    values: Mapping[Key, Value]


def in_order(keys: Iterable[Key], ranks: Ranks) -> list[Key]:
    """Numbers by size, then symbols by spelling; members of ordered sets in their own order."""
    listed = list(keys)
    positions = []
    for labels, rank in zip(zip(*listed, strict=True), ranks, strict=False):
        position_of = _label_positions(labels, rank or {})
        positions.append(map(position_of.__getitem__, labels))
    if not positions:
        return listed
    rows = sorted(zip(*positions, range(len(listed)), strict=True))  # each ends in the number of its key
    return [listed[row[-1]] for row in rows]


def _label_positions(labels: Iterable[Value], rank: Mapping[Value, int]) -> dict[Value, int]:
    ordered = sorted(set(labels), key=lambda label: (rank.get(label, len(rank)), isinstance(label, str), label))
    return {label: position for position, label in enumerate(ordered)}


def all_keys(columns: Sequence[Column], ranks: Ranks) -> list[Key]:
    return in_order({key: None for column in columns for key in column.values}, ranks)


def member_token(member: Key) -> str:
    if len(member) == 1:
        return data_token(member[0])
    return f"({','.join(map(data_token, member))})"


def names_layout(heading: str, names: Sequence[str], style: Style) -> str:
    """One kind's list in `show`."""
    line = (" " * style.gutter).join([heading, *names])
    if len(line) <= style.display_width:
        return f"\n{line}\n"
    return "\n".join(["", heading, *_side_by_side(names, style), ""])


def set_layout(name: str, members: Sequence[Key], style: Style) -> str:
    if not members:
        return f"set {name} := ; # empty\n"
    texts = [member_token(member) for member in members]
    line = f"set {name} := {' '.join(texts)};"
    if len(members) > style.display_set_1col:
        if len(line) <= style.display_width:
            return line + "\n"
        texts = _side_by_side(texts, style)
    return "\n".join([f"set {name} :=", *texts]) + ";\n"


def values_layout(columns: Sequence[Column], ranks: Ranks, style: Style) -> str:
    """Items that each have len(ranks) subscripts."""
    if not ranks:
        return "".join(f"{name} = {style.text(values[()])}\n" for name, values in columns)
    if len(columns) > 1:
        return "\n".join([*_joint_list(columns, all_keys(columns, ranks), style), ""])
    name, values = columns[0]
    if not values:
        return f"{name}; #empty\n"
    count = len(values)
    if style.omit_zero_rows:
        count -= sum(map(style.is_zero, values.values()))
    is_short = count <= max(style.display_1col, 0)
    if is_short or len(ranks) == 1:
        return "\n".join([*_list(columns[0], ranks, is_short, style), ";\n"])
    return "\n".join([*_slices(columns[0], ranks, style), ";\n"])


def _side_by_side(texts: Sequence[str], style: Style) -> list[str]:
    """Fill as few lines as the width allows, down each column in turn."""
    width = max(map(len, texts))
    gutter = " " * style.gutter
    across = max(1, (style.display_width + style.gutter) // (width + style.gutter))
    down = math.ceil(len(texts) / across)
    return [gutter.join(text.ljust(width) for text in texts[line::down]).rstrip() for line in range(down)]


def _labels(keys: Sequence[Key], pad: Callable[[str, int], str] = str.ljust) -> list[str]:
    subscripts = []
    for labels in zip(*keys, strict=True):
        texts = {label: data_token(label) for label in set(labels)}
        width = max(map(len, texts.values()))
        padded = {label: pad(text, width) for label, text in texts.items()}
        subscripts.append(map(padded.__getitem__, labels))
    return list(map(" ".join, zip(*subscripts, strict=True)))


def _list(column: Column, ranks: Ranks, is_short: bool, style: Style) -> list[str]:
    keys = in_order(column.values, ranks)
    cells = [column.values[key] for key in keys]
    labels = _labels(keys, str.rjust if len(ranks) == 1 else str.ljust)
    if len(ranks) > 1:
        gap = " " * style.gutter
    elif is_short:
        gap = "  "
    else:
        gap = " "
    texts = map(aligned(cells, style).__getitem__, cells)
    rows = list(map(gap.join, zip(labels, texts, strict=True)))
    if style.omit_zero_rows:
        rows = [row for row, cell in zip(rows, cells, strict=True) if not style.is_zero(cell)]
    title = f"{column.name} [*] :=" if len(ranks) == 1 else f"{column.name} :="
    if is_short:
        return [title, *map(str.rstrip, rows)]
    return [title, *_side_by_side(rows, style)]


def _shown_rows(strips: Sequence[Strip], count: int, style: Style) -> list[bool]:
    """A row is left out of a part in which it has nothing to show."""
    shown = [False] * count
    for strip in strips:
        hidden = {cell for cell in set(strip.cells) if cell is None or (style.omit_zero_rows and style.is_zero(cell))}
        shown = [before or cell not in hidden for before, cell in zip(shown, strip.cells, strict=True)]
    return shown


def _strips(kind: type[Strip], headings: Iterable[str], grid: Iterable[Cells], style: Style) -> list[Strip]:
    strips = []
    for heading, cells in zip(headings, grid, strict=True):
        if style.omit_zero_cols and all(map(style.is_zero, set(cells))):
            continue
        strips.append(kind(heading, cells, style))
    return strips


def _joint_list(columns: Sequence[Column], keys: Sequence[Key], style: Style) -> list[str]:
    """One column for each item. Each part is a statement of its own."""
    labels = _labels(keys)
    grid = (list(map(column.values.get, keys)) for column in columns)
    strips = _strips(ItemStrip, (column.name for column in columns), grid, style)
    room = style.display_width - len(ENDING)
    if labels:
        room -= len(labels[0])
    lines = []
    for part in parts(strips, room, 0):
        lines += [*part_lines(labels, _shown_rows(part, len(keys), style), part, room, style), ";"]
    return lines


def _slices(column: Column, ranks: Ranks, style: Style) -> list[str]:
    """Two-dimensional tables over the two subscripts that have most values, which makes the fewest tables."""
    counts = [len(set(labels)) for labels in zip(*column.values, strict=True)]
    by_count = sorted(range(len(ranks)), key=counts.__getitem__)
    first, second = sorted(by_count[-2:])
    transposed = counts[first] - counts[second] < style.display_transpose
    fixed = [position for position in range(len(ranks)) if position not in (first, second)]
    slices: dict[Key, dict[Key, Value]] = {}
    for key, value in column.values.items():
        through = tuple([key[position] for position in fixed])
        slices.setdefault(through, {})[key[first], key[second]] = value
    lines: list[str] = []
    for through in in_order(slices, [ranks[position] for position in fixed]):
        template = ["*"] * len(ranks)
        for position, label in zip(fixed, through, strict=True):
            template[position] = data_token(label)
        table = _table(slices[through], [ranks[first], ranks[second]], transposed, style)
        title = f" [{','.join(template)}]"
        if transposed:
            title += " (tr)"
        if lines:
            lines += ["", title, *table]
        else:
            lines += [column.name + title, *table]
    return lines


def _table(cells: Mapping[Key, Value], ranks: Ranks, transposed: bool, style: Style) -> list[str]:
    down = in_order({(key[0],) for key in cells}, [ranks[0]])
    across = in_order({(key[1],) for key in cells}, [ranks[1]])
    if transposed:
        down, across = across, down
        grid = ([cells.get(heading + row) for row in down] for heading in across)
    else:
        grid = ([cells.get(row + heading) for row in down] for heading in across)
    labels = _labels(down)
    strips = _strips(Strip, map(member_token, across), grid, style)
    room = style.display_width - len(labels[0])
    lines = []
    for part in parts(strips, room, style.display_max_2d_cols):
        lines += ["", *part_lines(labels, _shown_rows(part, len(down), style), part, room, style)]
    return lines[1:]
