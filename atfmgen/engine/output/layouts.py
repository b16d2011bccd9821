"""The layouts of `display` (chapter 12 of the AMPL book), as functions of keys and values."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from atfmgen.engine.output.cells import Cells, Margin, Spellings
from atfmgen.engine.output.grids import ENDING, Entries, ItemStrip, Strip, part_lines, parts, shapes, strips_of
from atfmgen.engine.output.listings import Axis, Item, Listing, Ranks, sort_keys
from atfmgen.engine.output.style import Style
from atfmgen.engine.output.texts import Texts, joined, pieces, spelled, tokens
from atfmgen.engine.store.symbols import Column, Key, Rows, decode
from atfmgen.engine.store.table import Table
from atfmgen.text.literals import data_token, quote

_FEW_MEMBERS = 100


class Named(NamedTuple):
    """`name[subscripts]suffix = value`, for many rows."""

    name: str
    subscripts: Sequence[Column]
    suffix: str
    values: Column


def names_layout(heading: str, names: Sequence[str], style: Style) -> str:
    """One kind's list in `show`."""
    line = (" " * style.gutter).join([heading, *names])
    if len(line) <= style.display_width:
        return f"\n{line}\n"
    return "".join(["\n", heading, *_side_by_side(names, style), "\n"])


def set_layout(name: str, members: Table, style: Style) -> Iterator[str]:
    if not members.size:
        yield f"set {name} := ; # empty\n"
        return
    texts = _member_tokens(members)
    yield f"set {name} :="
    if members.size <= style.display_set_1col:
        yield from ("\n" + "\n".join(texts[piece]) for piece in pieces(len(texts)))
    elif len(f"set {name} :=;") + len(texts) + sum(map(len, texts)) <= style.display_width:
        yield " " + " ".join(texts)
    else:
        yield from _side_by_side(texts, style)
    yield ";\n"


def _member_tokens(members: Table) -> list[str]:
    if members.size < _FEW_MEMBERS:
        return list(map(_member_token, members.rows))
    form = "%s" if members.dimension == 1 else f"({','.join(['%s'] * members.dimension)})"
    texts: list[str] = []
    for piece in pieces(members.size):
        components = [spelled(column[piece], tokens).tolist() for column in members.columns]
        texts += map(form.__mod__, zip(*components, strict=True))
    return texts


def _member_token(member: Key) -> str:
    if len(member) == 1:
        return data_token(member[0])
    return f"({','.join(map(data_token, member))})"


def _lines_down(count: int, width: int, style: Style) -> int:
    """Fill as few lines as the width allows, down each column in turn."""
    across = max(1, (style.display_width + style.gutter) // (width + style.gutter))
    return math.ceil(count / across)


def _side_by_side(texts: Sequence[str], style: Style) -> Iterator[str]:
    width = max(map(len, texts))
    down = _lines_down(len(texts), width, style)
    field = f"%-{width + style.gutter}s"
    for piece in pieces(down):
        lines = (tuple(texts[line::down]) for line in range(piece.start, piece.stop))
        yield "".join([("\n" + field * (len(line) - 1) + "%s") % line for line in lines])


def named_layout(named: Sequence[Named], style: Style) -> Iterator[str]:
    """For each row, its single values and then a blank line."""
    for piece in pieces(len(named[0].values), len(named)):
        cells: list[Texts | str] = []
        for name, subscripts, suffix, values in named:
            before = f"{name}["
            for column in subscripts:
                cells += [before, spelled(column[piece], partial(tokens, symbol=quote))]
                before = ","
            cells += [f"]{suffix} = " if subscripts else f"{name} = ", spelled(values[piece], style.texts), "\n"]
        yield joined([*cells, "\n"], piece.stop - piece.start)


def values_layout(items: Sequence[Item], ranks: Ranks, style: Style) -> Iterator[str]:
    """Items that each have len(ranks) subscripts."""
    if not ranks:
        yield "".join(f"{item.name} = {style.text(decode(item.values.item(0)))}\n" for item in items)
        return
    if len(items) > 1:
        yield from _joint_list(items, Listing(items, ranks), style)
        return
    name, _, values = items[0]
    if not len(values):
        yield f"{name}; #empty\n"
        return
    listing = Listing(items, ranks)
    spellings = Spellings(values, style)
    codes = np.empty(listing.size, np.intp)
    codes[listing.rows[0]] = spellings.codes
    shown = np.flatnonzero(~spellings.is_zero[codes]) if style.omit_zero_rows else np.arange(listing.size)
    if len(shown) <= max(style.display_1col, 0) or len(ranks) == 1:
        yield f"{name} [*] :=" if len(ranks) == 1 else f"{name} :="
        yield from _list(listing.axes, codes, spellings, shown, style)
    else:
        yield name
        yield from _slices(listing.axes, codes, spellings, style)
    yield "\n;\n"


def _list(axes: Sequence[Axis], codes: Rows, spellings: Spellings, shown: Rows, style: Style) -> Iterator[str]:
    is_short = len(shown) <= max(style.display_1col, 0)
    if len(axes) > 1:
        gap = style.gutter
    elif is_short:
        gap = 2
    else:
        gap = 1
    margin = Margin(axes, to_the_right=len(axes) == 1)
    (shape,) = shapes(codes, np.array([0, len(codes)]), spellings)
    left = margin.width + gap
    width = left + shape.body
    down = len(shown) if is_short else _lines_down(len(shown), width, style)
    across = math.ceil(len(shown) / max(down, 1))
    for piece in pieces(down, across):
        side, line = np.meshgrid(np.arange(across), np.arange(piece.start, piece.stop))
        entries = (side * down + line).ravel()
        rows = shown.take(entries, mode="clip")
        own = codes[rows]
        starts = np.where(spellings.is_number[own], left + shape.head - spellings.heads[own], left)
        cells = Cells.beside([*margin.cells(rows), Cells(spellings.texts[own], starts, spellings.sizes[own])])
        cells.starts[:] += side.reshape(-1, 1) * (width + style.gutter)
        cells.texts[entries >= len(shown)] = ""
        cells.sizes[entries >= len(shown)] = 0
        yield Cells._make(array.reshape(len(line), -1) for array in cells).lines()


def _joint_list(items: Sequence[Item], listing: Listing, style: Style) -> Iterator[str]:
    """One column for each item. Each part is a statement of its own."""
    margin = Margin(listing.axes)
    spellings = Spellings(np.concatenate([item.values for item in items]), style)
    starts = np.cumsum([0, *(len(item.values) for item in items)])
    entries = Entries(np.concatenate(listing.rows), spellings.codes, starts, spellings)
    strips = strips_of(ItemStrip, [item.name for item in items], entries, margin, style)
    room = style.display_width - len(ENDING) - margin.width
    for part in parts(strips, room, 0):
        yield from part_lines(margin, entries, part, room, style)
        yield "\n;\n"


def _slices(axes: Sequence[Axis], codes: Rows, spellings: Spellings, style: Style) -> Iterator[str]:
    """Two-dimensional tables over the two subscripts that have most values, which makes the fewest tables."""
    counts = [len(axis.labels) for axis in axes]
    by_count = sorted(range(len(axes)), key=counts.__getitem__)
    free = sorted(by_count[-2:])
    transposed = counts[free[0]] - counts[free[1]] < style.display_transpose
    down, across = (axes[position] for position in (free[::-1] if transposed else free))
    fixed = [axis for position, axis in enumerate(axes) if position not in free]
    order = np.argsort(sort_keys([*fixed, across], len(codes)), kind="stable")
    breaks = np.flatnonzero(np.diff(sort_keys(fixed, len(codes))[order])) + 1
    for start, stop in pairwise([0, *breaks.tolist(), len(order)]):
        rows = order[start:stop]
        template = ["*" if place in free else axis.labels[axis.places[rows[0]]] for place, axis in enumerate(axes)]
        if start:
            yield "\n\n"
        yield f" [{','.join(template)}]" + (" (tr)" if transposed else "")
        yield from _table(down.take(rows).compact(), across.take(rows).compact(), codes[rows], spellings, style)


def _table(down: Axis, across: Axis, codes: Rows, spellings: Spellings, style: Style) -> Iterator[str]:
    """The values are in the order of their columns."""
    margin = Margin([Axis(down.labels, np.arange(len(down.labels)))])
    entries = Entries(down.places, codes, np.searchsorted(across.places, np.arange(len(across.labels) + 1)), spellings)
    strips = strips_of(Strip, across.labels.tolist(), entries, margin, style)
    room = style.display_width - margin.width
    for number, part in enumerate(parts(strips, room, style.display_max_2d_cols)):
        yield "\n\n" if number else "\n"
        yield from part_lines(margin, entries, part, room, style)
