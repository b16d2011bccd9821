"""Limits on input size, far above real use. An environment variable adjusts each."""

from __future__ import annotations

import os
from typing import NamedTuple

from atfmgen.errors import InputError, Place


class Limit(NamedTuple):
    variable: str
    default: int
    unit: str

    @property
    def value(self) -> int:
        text = os.environ.get(self.variable)
        if text is None:
            return self.default
        try:
            return int(float(text))
        except (ValueError, OverflowError):
            raise InputError(f'{self.variable} is "{text}", which is not a number.', remedy="Correct it.") from None

    def check(self, amount: float, subject: str, place: Place | None = None) -> None:
        """Refuse an amount past the limit. The subject reads before it: "this range has"."""
        if amount > self.value:
            raise InputError(
                f"{subject} {amount:,.0f} {self.unit}, and the limit is {self.value:,}.",
                place,
                f"If that is intended, set the environment variable {self.variable} to a larger number.",
            )


FILE_BYTES = Limit("ATFMGEN_MAX_FILE_BYTES", 1_000_000_000, "bytes")
NESTING = Limit("ATFMGEN_MAX_NESTING", 200, "levels of nesting")
INCLUDE_DEPTH = Limit("ATFMGEN_MAX_INCLUDE_DEPTH", 50, "levels of included files")
SET_MEMBERS = Limit("ATFMGEN_MAX_MEMBERS", 100_000_000, "members")
GENERATED_ITEMS = Limit("ATFMGEN_MAX_GENERATED", 1_000_000, "items")
DATA_LOOP_PASSES = Limit("ATFMGEN_MAX_DATA_LOOP", 1_000_000, "passes")
PERIOD_VALUES = Limit("ATFMGEN_MAX_PERIOD_VALUES", 20_000_000, "values")
