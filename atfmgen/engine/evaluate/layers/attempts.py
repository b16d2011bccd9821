"""Evaluation that goes on past the rows on which it fails, since nobody may ever ask for them."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from atfmgen.engine.evaluate import scalar, vector
from atfmgen.engine.evaluate.frame import Frame
from atfmgen.engine.language.nodes import Indexing, Node
from atfmgen.engine.store.symbols import Column, Rows, encode
from atfmgen.errors import InputError

_MOST_FAILURES = 64  # in the search for the rows on which an indexing expression fails


def values_or_nan(node: Node, frame: Frame) -> Column:
    with suppress(InputError):
        return vector.values(node, frame).astype(np.float64, copy=False)
    if node.op == "ref":
        with suppress(InputError):
            return node.entity.column(vector.columns(node.args, frame), frame.size)
    run = scalar.closure(node)
    values = np.full(frame.size, np.nan)
    for row, _ in enumerate(frame.each_row()):
        try:
            values[row] = encode(run())
        except InputError:
            continue
    return values


def expandable_rows(indexing: Indexing, frame: Frame) -> Rows:
    """Rows for which the members can be listed, found by halving. If many fail, some good ones are given up too."""
    good = np.zeros(frame.size, np.bool_)
    spans = [(0, frame.size)]
    failures = 0
    while spans:
        start, stop = spans.pop(0)
        try:
            vector.expand(indexing, frame.select(slice(start, stop)))
            good[start:stop] = True
        except InputError:
            failures += 1
            if stop - start > 1 and failures < _MOST_FAILURES:
                middle = (start + stop) // 2
                spans += [(start, middle), (middle, stop)]
    return np.flatnonzero(good)
