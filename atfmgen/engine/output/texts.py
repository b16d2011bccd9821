"""The texts of many values at once. Each distinct value is spelled once, and lines are joined in pieces."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from atfmgen.engine.formats import rounded_text, whole_option
from atfmgen.engine.store.symbols import Column, Mask, decode_column, is_symbol
from atfmgen.text.literals import data_token, number_text

Texts = NDArray[np.object_]
Speller = Callable[[Column], Texts]

PIECE = 1 << 15  # values that are spelled and written at a time
_FEW = 20  # values, which plain Python spells faster
_ROUND_TRIP = 15  # digits that come back unchanged from a double


def pieces(count: int, each: int = 1) -> Iterator[slice]:
    """Of `count` lines with `each` values."""
    step = max(1, PIECE // max(each, 1))
    return (slice(start, min(start + step, count)) for start in range(0, count, step))


def as_texts(texts: Sequence[str]) -> Texts:
    return np.fromiter(texts, np.object_, len(texts))


def joined(columns: Sequence[Texts | str], count: int) -> str:
    """The lines' texts, end to end. A string is the same in each line."""
    cells = np.empty((count, len(columns)), np.object_)
    for place, column in enumerate(columns):
        cells[:, place] = column
    return "".join(cells.ravel().tolist())


def spelled(column: Column, spell: Speller) -> Texts:
    if len(column) < _FEW:
        return spell(column)
    distinct, places = np.unique(column, return_inverse=True)
    return spell(distinct)[places]


def formatted(form: str, values: list[Any]) -> Texts:
    """Numbers under one Python format. A single `%` is much faster than one for each."""
    return as_texts((f"{form}\n" * len(values) % tuple(values)).split("\n")[:-1])


def tokens(column: Column, numbers: Speller | None = None, symbol: Callable[[Any], str] = data_token) -> Texts:
    """By default, the values as a data section gives them."""
    numbers = numbers or number_texts
    symbolic = is_symbol(column)
    if not symbolic.any():
        return numbers(column)
    texts = np.empty(len(column), np.object_)
    texts[symbolic] = as_texts(list(map(symbol, decode_column(column[symbolic]))))
    texts[~symbolic] = numbers(column[~symbolic])
    return texts


def number_texts(column: Column) -> Texts:
    """`number_text` of each."""
    if len(column) < _FEW:
        return as_texts(list(map(number_text, column.tolist())))
    size = np.abs(column)
    is_usual = (size >= 1e-4) & (size < 1e15)
    whole = np.where(is_usual, column, 0.0).astype(np.int64)
    is_fraction = is_usual & (whole != column)
    is_whole = ~is_fraction & (whole % 100_000 != 0)
    texts = np.empty(len(column), np.object_)
    texts[is_whole] = formatted("%d", whole[is_whole].tolist())
    _respell(texts, is_fraction, column, repr)
    _respell(texts, ~is_whole & ~is_fraction, column, number_text)
    return texts


def rounded_texts(column: Column, precision: int | str, round_option: int | str | None) -> Texts:
    """`rounded_text` of each."""
    places = whole_option(round_option)
    digits = whole_option(precision) or 0
    if len(column) < _FEW or not 0 <= (places or 0) <= _ROUND_TRIP:
        return as_texts([rounded_text(x, precision, places) for x in column.tolist()])
    if places is not None:
        texts = formatted(f"%.{places}f", (column + 0.0).tolist())
        may_be_minus_zero = (column < 0) & (column > -(10.0**-places))
        _respell(texts, may_be_minus_zero | ~np.isfinite(column), column, lambda x: rounded_text(x, precision, places))
        return texts
    if not 0 < digits < 17:
        return number_texts(column)
    texts = formatted(f"%.{digits}g", column.tolist())
    # Within these bounds C has no exponent, and nor has AMPL.
    is_right = (np.abs(column) >= 1e-4) & (np.abs(column) < 10 ** min(digits, 5) / 2) & (digits <= _ROUND_TRIP)
    texts[~is_right] = number_texts(texts[~is_right].astype(np.float64))
    return texts


def _respell(texts: Texts, rows: Mask, column: Column, spell: Callable[[float], str]) -> None:
    texts[rows] = as_texts(list(map(spell, column[rows].tolist())))
