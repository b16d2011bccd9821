"""The options that shape a display."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from atfmgen.engine.formats import rounded_text, whole_option
from atfmgen.engine.output.texts import Texts, rounded_texts, tokens
from atfmgen.engine.store.symbols import Column, Mask, is_symbol
from atfmgen.text.literals import Value, data_token


class Style(NamedTuple):
    """Each field is an option, under its own name."""

    display_1col: int = 20
    display_set_1col: int = 0
    display_transpose: int = 0
    display_width: int = 79
    display_max_2d_cols: int = 0
    gutter_width: int = 3
    omit_zero_rows: int = 0
    omit_zero_cols: int = 0
    display_precision: int = 6
    display_round: int | None = None
    display_eps: float = 0.0

    @classmethod
    def of(cls, options: Mapping[str, str]) -> Style:
        given = {name: whole_option(options.get(name)) for name in cls._fields}
        style = cls(**{name: value for name, value in given.items() if value is not None})
        try:
            return style._replace(display_eps=float(options.get("display_eps", "")))
        except ValueError:
            return style

    @property
    def gutter(self) -> int:
        """Columns never touch."""
        return max(self.gutter_width, 1)

    def text(self, value: Value) -> str:
        if isinstance(value, str):
            return data_token(value)
        if abs(value) < self.display_eps:
            value = 0.0
        return rounded_text(value, self.display_precision, self.display_round)

    def texts(self, values: Column) -> Texts:
        shown = np.where(self.are_zero(values), 0.0, values)
        return tokens(shown, lambda numbers: rounded_texts(numbers, self.display_precision, self.display_round))

    def are_zero(self, values: Column) -> Mask:
        is_small: Mask = (values == 0) | (np.abs(values) < self.display_eps)
        return is_small & ~is_symbol(values)
