"""The evaluator with all its rules."""

from __future__ import annotations

from atfmgen.engine.evaluate.evaluator import Evaluator, Rules
from atfmgen.engine.evaluate.operations import reductions, scalar, scalar_sets, vector, vector_sets

EVALUATOR = Evaluator(
    Rules(
        scalar={**scalar.SCALAR_RULES, **scalar_sets.SCALAR_RULES, **reductions.SCALAR_RULES},
        vector={**vector.VECTOR_RULES, **vector_sets.VECTOR_RULES, **reductions.VECTOR_RULES},
        member_test=scalar_sets.contains,
        member_mask=vector_sets.contains,
        computed_sets=vector_sets.computed,
    )
)
