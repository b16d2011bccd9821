"""The options that shape a display."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from atfmgen.engine.formats import rounded_text, whole_option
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

    def text(self, value: Value | None) -> str:
        if value is None:
            return "."
        if isinstance(value, str):
            return data_token(value)
        if self.is_zero(value):
            value = 0.0
        return rounded_text(value, self.display_precision, self.display_round)

    def is_zero(self, value: Value | None) -> bool:
        return not isinstance(value, str) and (not value or abs(value) < self.display_eps)
