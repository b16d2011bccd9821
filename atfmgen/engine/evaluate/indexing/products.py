"""Indexing expressions that are plain products of sets, such as {REGIONS, FUELS, YEARS}."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from atfmgen.engine.evaluate.evaluator import Evaluator
from atfmgen.engine.evaluate.frame import Frame
from atfmgen.engine.evaluate.indexing.pairing import check_members
from atfmgen.engine.language.nodes import Indexing
from atfmgen.engine.store.table import Table


def factors_of(evaluator: Evaluator, indexing: Indexing) -> list[Table] | None:
    """None if it has a condition, an empty set, or a set that depends on another's member."""
    sets = [step.over for step in indexing.steps if step.over]
    if indexing.conjuncts or any(over.random or over.free for over in sets):
        return None
    factors: list[Table] = []
    size = 1
    for over in sets:
        factors.append(evaluator.evaluate(over))
        size *= factors[-1].size
        if not size:
            return None
        check_members(size, over)
    return factors


def product_frame(indexing: Indexing, factors: Sequence[Table]) -> Frame:
    """The frame that the query would give."""
    frame = Frame.root()
    for step, factor in zip(indexing.steps, factors, strict=True):
        source = Frame.listing(factor, {dummy: k for k, dummy in enumerate(step.dummies)})
        outer = np.arange(frame.size).repeat(factor.size)
        frame = Frame(len(outer), {}, [(frame, outer), (source, np.tile(np.arange(factor.size), frame.size))])
    return frame
