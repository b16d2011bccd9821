"""Evaluation for all rows of a frame at once, as the layers above call it."""

from __future__ import annotations

from functools import partial

from atfmgen.engine.evaluate.frame import Frame
from atfmgen.engine.evaluate.indexing import products, query
from atfmgen.engine.evaluate.operations import vector_sets
from atfmgen.engine.evaluate.operations.rules import EVALUATOR
from atfmgen.engine.language.nodes import Indexing

values = EVALUATOR.values
columns = EVALUATOR.columns
member_mask = EVALUATOR.member_mask
listed = partial(vector_sets.listed, EVALUATOR)

expand = partial(query.expand, EVALUATOR)
factors_of = partial(products.factors_of, EVALUATOR)
product_frame = products.product_frame
has_members = partial(query.has_members, EVALUATOR)


def frame_of(indexing: Indexing | None) -> Frame:
    """A row for each member; a single row where there is no indexing expression."""
    if indexing is None:
        return Frame.root()
    frame, _ = expand(indexing, Frame.root())
    return frame
