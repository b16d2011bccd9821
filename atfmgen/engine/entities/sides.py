"""Suffixes that belong to one side of a pair of bounds."""

import numpy as np

from atfmgen.engine.store.symbols import Column


def slack(suffix: str, value: Column, lower: Column, upper: Column) -> Column:
    below, above = value - lower, upper - value
    if suffix == "lslack":
        return below
    if suffix == "uslack":
        return above
    return np.minimum(below, above)


def one_sided(at_lower: bool, price: Column, value: Column, bounds: tuple[Column, Column], maximize: bool) -> Column:
    """The part of a dual value or reduced cost that belongs to the lower bound, or to the upper."""
    lower, upper = bounds
    belongs_below = np.where(lower == upper, (price > 0) != maximize, value - lower < upper - value)
    return np.where(belongs_below == at_lower, price, 0.0)
