"""The comma-separated layouts of `_display` and `csvdisplay`."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from atfmgen.engine.formats import whole_option
from atfmgen.engine.output.listings import Item, Listing, Ranks
from atfmgen.engine.output.style import Style
from atfmgen.engine.output.texts import Texts, joined, pieces, rounded_texts, spelled, tokens
from atfmgen.engine.store.symbols import Rows
from atfmgen.engine.store.table import Table


class Records(NamedTuple):
    """A set has no values."""

    size: int
    arity: int
    width: int  # the number of values in a line
    lines: Iterator[str]


def set_records(members: Table) -> Records:
    def lines() -> Iterator[str]:
        for piece in pieces(members.size):
            yield _lines([spelled(column[piece], tokens) for column in members.columns])

    return Records(members.size, members.dimension or 1, 0, lines())


def value_records(items: Sequence[Item], ranks: Ranks, options: Mapping[str, str]) -> Records:
    precision = options.get("csvdisplay_precision", "0")
    numbers = partial(rounded_texts, precision=precision, round_option=options.get("csvdisplay_round", ""))
    spell = partial(tokens, numbers=numbers)
    if not ranks:
        line = ",".join(spell(np.concatenate([item.values for item in items])))
        return Records(1, 0, len(items), iter([line + "\n"]))
    listing = Listing(items, ranks)
    values = np.zeros((len(items), listing.size))
    is_given = np.zeros(values.shape, np.bool_)
    for number, (item, rows) in enumerate(zip(items, listing.rows, strict=True)):
        values[number, rows] = item.values
        is_given[number, rows] = True
    shown = np.flatnonzero(values.any(axis=0)) if Style.of(options).omit_zero_rows else np.arange(listing.size)

    def lines(rows: Rows) -> str:
        labels = [axis.labels[axis.places[rows]] for axis in listing.axes]
        texts = [spelled(column, spell) for column in values[:, rows]]
        for column, given in zip(texts, is_given[:, rows], strict=True):
            column[~given] = "."
        return _lines([*labels, *texts])

    return Records(len(shown), len(ranks), len(items), (lines(shown[piece]) for piece in pieces(len(shown))))


def regular_layout(records: Records, names: Sequence[str] = ()) -> Iterator[str]:
    """A `_display` table. amplpy wants `names` after the header, one a line."""
    yield f"_display {records.arity} {records.width} {records.size}\n"
    yield from (" ".join(name.splitlines()) + "\n" for name in names)
    yield from records.lines


def csv_layout(records: Records, options: Mapping[str, str], names: Sequence[str]) -> Iterator[str]:
    """A `csvdisplay` table. `names` has one heading for each subscript and each column."""
    if whole_option(options.get("csvdisplay_header", "1")):
        yield ",".join(map(_quoted_heading, names)) + "\n"
    yield from records.lines


def csv_headings(names: Sequence[str], options: Mapping[str, str]) -> list[str]:
    """Only a declared name, with or without a suffix, heads its column; under csvdisplay_header 2, none does."""
    keeps_names = whole_option(options.get("csvdisplay_header", "1")) != 2
    headings = []
    for number, name in enumerate(names, 1):
        if keeps_names and re.fullmatch(r"[^\W\d]\w*(\.\w+)?", name):
            headings.append(name)
        else:
            headings.append(f"Expr_{number}")
    return headings


def _quoted_heading(name: str) -> str:
    if "," in name or '"' in name:
        return '"' + name.replace('"', '""') + '"'
    return name


def _lines(columns: Sequence[Texts]) -> str:
    cells: list[Texts | str] = []
    for column in columns:
        cells += [column, ","]
    return joined([*cells[:-1], "\n"], len(columns[0]))
