"""CSV tables, with the options of AMPL's amplcsv."""

from __future__ import annotations

from functools import partial
from itertools import chain
from typing import NamedTuple

from atfmgen.engine.tables.exchange import Cell, Content, Found, Request, is_filled
from atfmgen.engine.tables.headings import count_found, find_columns
from atfmgen.engine.tables.numerals import coded_tokens, doubtful_numerals, number_or_text
from atfmgen.engine.tables.textfiles import Grid, save_lines, token_rows
from atfmgen.errors import DataError, InputError, Place
from atfmgen.text.decoding import read_text
from atfmgen.text.delimited import DECIMAL_COMMA, SEPARATORS, TITLE_LINES, Dialect, Text, find_header
from atfmgen.text.literals import number_text

_OTHER_SEPARATOR = ' If the separator is another, name it with an option such as "sep=colon" or "sep=space".'


class CsvFile(NamedTuple):
    label: str  # the path
    separator: str | None = None  # None where the declaration does not say
    quote: str | None = None
    header: bool = True
    overwrite: bool = False

    def read(self, request: Request) -> Found:
        grid, dialect = self._headed(self._text(), request.wanted)
        hint = _OTHER_SEPARATOR if len(grid.names) == 1 else ""
        positions = find_columns(grid.names, request.wanted, grid.header_place, hint)
        self._fill(grid, dialect)
        columns = [grid.column(position) for position in positions]
        numeric = [False] * len(request.key_headings) + request.numeric
        numbers = [tokens for tokens, is_numeric in zip(columns, numeric, strict=True) if is_numeric]
        self._refuse_doubtful(numbers, grid, dialect)
        values = [partial(_number if is_numeric else _value, dialect) for is_numeric in numeric]
        return Found(list(map(coded_tokens, columns, values)), grid.place)

    def write(self, content: Content) -> None:
        old, dialect = self._old_file(content)
        header, rows = token_rows(content, old, partial(_value, dialect), partial(self._token, dialect))
        titles = old.text.lines[: old.header] if old else []
        if self.header:
            rows.insert(0, header)
        lines = map(dialect.separator.join, rows)
        save_lines(self.label, chain(titles, lines), may_mark=True)

    def _old_file(self, content: Content) -> tuple[Grid | None, Dialect]:
        """All of it for an update; otherwise only its header, and only if that has the key columns."""
        if is_filled(self.label) and content.update:
            text = self._text()
            if any(map(str.strip, text.lines)):
                grid, dialect = self._headed(text, content.wanted)
                self._fill(grid, dialect)
                return grid, dialect
        elif is_filled(self.label) and self.header and not self.overwrite:
            try:
                grid, dialect = self._headed(self._text(), content.wanted)
                content.column_positions(grid.names, grid.header_place)
                return grid, dialect
            except InputError:
                pass
        return None, self._dialects()[0]

    def _text(self) -> Text:
        return Text(self.label, read_text(self.label).split("\n"))

    def _dialects(self) -> list[Dialect]:
        quote = '"' if self.quote is None else self.quote
        return [Dialect(separator, quote) for separator in self.separator or SEPARATORS]

    def _headed(self, text: Text, wanted: list[str]) -> tuple[Grid, Dialect]:
        if not self.header:
            names = list(dict.fromkeys(wanted))
            return Grid(text, 0, names, names), self._fitting(text, len(names))
        line, dialect, names = find_header(text, self._dialects(), partial(count_found, wanted=wanted), len(wanted))
        if not names:
            next(dialect.rows(text), None)  # this raises a better error if the first row's quotes are at fault
            raise DataError("this file has no header line.", Place(self.label), "Name the columns in the first line.")
        _, spellings = next(dialect.rows(text, line))
        return Grid(text, line, names, spellings), dialect

    def _fitting(self, text: Text, width: int) -> Dialect:
        """Without a header, only the number of cells tells the separator."""
        lines = list(filter(str.strip, text.lines[:TITLE_LINES]))
        dialects = self._dialects()
        fitting = [dialect for dialect in dialects if _fits(dialect, lines, width)]
        if not fitting or width <= 1:
            return dialects[0]
        if len(fitting) > 1:
            remedy = 'Name it with an option such as "sep=comma" or "sep=semicolon".'
            raise DataError("more than one separator fits this file.", text.place(0), remedy)
        return fitting[0]

    def _fill(self, grid: Grid, dialect: Dialect) -> None:
        remedy = "Give each column one cell, and quote any cell that holds the separator."
        start = grid.header + 1
        if not self.header:
            remedy += _OTHER_SEPARATOR
            start = 0
        grid.fill(dialect.rows(grid.text, start), remedy)

    def _refuse_doubtful(self, columns: list[list[str]], grid: Grid, dialect: Dialect) -> None:
        # Semicolons come from the countries that write thousands with a point.
        points_assumed = dialect.separator != ";" or self.separator is not None
        if points_assumed and not any("," in "".join(tokens) for tokens in columns):
            return
        doubtful = doubtful_numerals(map(dialect.unquoted, set(chain(*columns))), points_assumed)
        if not doubtful:
            return
        for tokens in columns:
            for row, text in enumerate(map(dialect.unquoted, tokens)):
                if text in doubtful:
                    mark = "comma" if "," in text else "point"
                    remedy = "Write the file's numbers with decimal points and no thousands marks."
                    if mark == "point" and not points_assumed:
                        remedy += ' If they are so already, add "sep=semicolon" to the table declaration.'
                    message = f'"{text}" may have a decimal {mark} or a thousands mark.'
                    raise DataError(message, grid.place(row, 0), remedy)

    def _token(self, dialect: Dialect, value: Cell) -> str:
        if value is None:
            return ""
        if not isinstance(value, str):
            return number_text(value)
        marks = {dialect.separator, dialect.quote, "\n", "\r"}
        if not self.quote and value and marks.isdisjoint(value) and _value(dialect, value) == value:
            return value
        if not dialect.quote:
            message = f'"{value}" cannot be written to {self.label} without quotes.'
            raise DataError(message, remedy='Remove "quote=none" from the table declaration.')
        return dialect.quote + value.replace(dialect.quote, dialect.quote * 2) + dialect.quote


def _fits(dialect: Dialect, lines: list[str], width: int) -> bool:
    """Whether some of the lines have cells, and all of those have this many."""
    if not all(len(dialect.cells_of(line)) in (0, width) for line in lines):
        return False
    return any(map(dialect.cells_of, lines))


def _value(dialect: Dialect, token: str) -> Cell:
    """A quoted cell is a string whatever it holds; an empty one has no value."""
    token = token.strip()
    if dialect.is_quoted(token):
        return dialect.unquoted(token)
    return number_or_text(token) if token else None


def _number(dialect: Dialect, token: str) -> Cell:
    text = dialect.unquoted(token).replace("\N{MINUS SIGN}", "-")
    if DECIMAL_COMMA.fullmatch(text):
        return float(text.replace(",", "."))
    return _value(dialect, token)
