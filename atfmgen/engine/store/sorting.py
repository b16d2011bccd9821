"""A stable sort of integer keys."""

from __future__ import annotations

import numpy as np

from atfmgen.engine.store.symbols import Rows

_FEW_RUNS = 64


def stable_order(keys: Rows) -> Rows:
    """Of keys that are not negative.

    NumPy's stable sort is quick on a few ascending runs. On others its plain sort, which uses vector instructions,
    is several times quicker, and it is stable too once each key has its position in its low bits.
    """
    bits = len(keys).bit_length()
    if np.count_nonzero(keys[1:] < keys[:-1]) < _FEW_RUNS or int(keys.max(initial=0)).bit_length() + bits > 63:
        return np.argsort(keys, kind="stable")
    packed = keys << bits
    packed |= np.arange(len(keys))
    packed.sort()
    packed &= (1 << bits) - 1
    return packed
