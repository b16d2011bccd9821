"""How AMPL's database handlers turn text and times into values, and back."""

from __future__ import annotations

import datetime
from collections.abc import Collection
from typing import NamedTuple

from atfmgen.engine.store.symbols import literal
from atfmgen.engine.tables.exchange import Cell
from atfmgen.engine.tables.numerals import number_or_text
from atfmgen.errors import DataError
from atfmgen.text.literals import Value

Moment = datetime.date | datetime.time
_PREFIXES = ("strcol", "mixed", "time")


class Conventions(NamedTuple):
    """With `classic`, those of the "ODBC" handler. The newer ones leave text alone, and read times as text."""

    classic: bool = False
    mixed: bool = True  # text that looks like a number is one
    longest: int | None = None
    times: Collection[str] = ()  # columns to write as timestamps, in lower case

    def column(self, heading: str) -> ColumnRule:
        prefix, colon, rest = heading.partition(":")
        kind = ""
        name = heading
        if self.classic and colon and prefix.lower() in _PREFIXES:
            kind = prefix.lower()
            name = rest
        mixed = kind == "mixed" or (self.mixed and kind != "strcol")
        is_time = kind == "time" or name.lower() in self.times
        return ColumnRule(name, self.classic, mixed, self.longest, is_time)


class ColumnRule(NamedTuple):
    name: str  # without its prefix
    classic: bool
    mixed: bool
    longest: int | None
    is_time: bool

    def of_text(self, text: str) -> Cell:
        if not self.classic:
            return text
        text = text[: self.longest].rstrip(" ")
        if len(text) > 1 and text[0] == text[-1] == "'":
            return text[1:-1]
        if not text:
            return None
        return number_or_text(text) if self.mixed else text

    def of_moment(self, moment: Moment) -> Value:
        """The classic handler gives the number YYYYMMDDhhmmss."""
        if not self.classic:
            return str(moment)
        digits = "%H%M%S" if isinstance(moment, datetime.time) else "%Y%m%d%H%M%S"
        return float(moment.strftime(digits))

    def moment(self, value: Value) -> datetime.datetime:
        try:
            if isinstance(value, str):
                return datetime.datetime.fromisoformat(value)
            if value.is_integer() and len(f"{value:.0f}") == len("YYYYMMDDhhmmss"):
                return datetime.datetime.strptime(f"{value:.0f}", "%Y%m%d%H%M%S")
        except ValueError:
            pass
        message = f'the column "{self.name}" holds times, and {literal(value)} is not one.'
        raise DataError(message, remedy="Give it as the number YYYYMMDDhhmmss.")

    def day(self, value: Value) -> datetime.date:
        return self.moment(value).date()
