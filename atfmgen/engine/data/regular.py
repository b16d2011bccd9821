"""The body of a data statement that repeats one template, read at once."""

from __future__ import annotations

import numpy as np

from atfmgen.engine.data.scanner import CLOSE, CLOSE_SQUARE, NO_VALUE, OPEN, OPEN_SQUARE, STAR
from atfmgen.engine.store.symbols import FIRST_MARK, Column
from atfmgen.engine.store.table import spread

_FEWEST_TEMPLATES = 20  # fewer are quicker one by one


def templated_lists(codes: Column, dimension: int, fields: int) -> list[Column] | None:
    """The key and value columns of `[a,*] x 1 y 2 [b,*] z 3`, where all templates have stars in the same places.

    That includes `[a,x] 1 [a,y] 2`, and a set's `(a,x) (a,y)`. None for anything else, errors included.
    """
    opening = codes[0] if len(codes) else None
    if opening not in (OPEN, OPEN_SQUARE) or not dimension:
        return None
    opens = np.flatnonzero(codes == opening)
    starts = opens + dimension + 2
    lengths = np.append(opens[1:], len(codes)) - starts
    if len(opens) < _FEWEST_TEMPLATES or lengths.min() < 0:
        return None
    if (codes[starts - 1] != (CLOSE if opening == OPEN else CLOSE_SQUARE)).any():
        return None
    stars = codes[1 : dimension + 1] == STAR
    labels = int(stars.sum())
    width = labels + fields
    lines = lengths // width if labels else np.ones(len(opens), np.intp)
    if (lengths != lines * width).any():
        return None
    line_starts = starts.repeat(lines) + spread(np.zeros_like(lines), lines) * width
    listed = (codes[line_starts + k] for k in range(width))
    columns = []
    for place, is_star in enumerate(stars.tolist(), 1):
        written = codes[opens + place]
        is_odd = (written != STAR).any() if is_star else _has_marks(written, NO_VALUE)
        if is_odd:
            return None
        columns.append(next(listed) if is_star else written.repeat(lines))
    columns += listed
    if any(_has_marks(column, NO_VALUE if k < dimension else STAR) for k, column in enumerate(columns)):
        return None
    return columns


def _has_marks(codes: Column, last: float) -> bool:
    """Of those up to `last`, in the scanner's order."""
    return bool(((codes >= FIRST_MARK) & (codes <= last)).any())
