"""The body of a data statement: lists, templates and tables."""

from __future__ import annotations

import math
from array import array
from bisect import bisect_left
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from atfmgen.engine.data.regular import templated_lists
from atfmgen.engine.data.scanner import (
    ASSIGN,
    CLOSE,
    CLOSE_SQUARE,
    COLON,
    NO_VALUE,
    OPEN,
    OPEN_SQUARE,
    STAR,
    Statement,
)
from atfmgen.engine.store.symbols import FIRST_MARK, Column, Mask, decode, encode, has_symbols, literal
from atfmgen.engine.store.table import Table
from atfmgen.errors import DataError

_TRANSPOSE = [OPEN, encode("tr"), CLOSE]
_SQUARE_TRANSPOSE = [OPEN_SQUARE, encode("tr"), CLOSE_SQUARE]
_PLUS, _MINUS = encode("+"), encode("-")
_LONG = 200  # tokens from which NumPy is quicker than a list
_LEAVE_OUT = 'Leave a missing value out, or write "." for it.'
_COMPLETE = 'Complete the line; write "." for a value that is left to its default.'


class Field(NamedTuple):
    name: str
    symbolic: bool


class Records:
    """Reads keys of `dimension` parts, each followed by a value for every field. A set has no fields."""

    def __init__(self, codes: list[float], statement: Statement, dimension: int, fields: Sequence[Field]) -> None:
        self._codes = codes
        self._statement = statement
        self._dimension = dimension
        self._fields = fields
        self._keys = [array("d") for _ in range(dimension)]
        self._values = [array("d") for _ in fields]
        self._count = 0
        self._template = [STAR] * dimension
        self._transposed = self.has_table = False
        self._runs: list[tuple[int, int, int, int]] = []  # start, stop, keys and values to a line
        self._array = np.array(codes) if len(codes) > _LONG else None

    def read(self, at: int) -> tuple[Table, list[Column]]:
        codes = self._codes
        if regular := self._regular(at):
            return Table(regular[: self._dimension]), regular[self._dimension :]
        marks = self._marks(at)
        if self._is_list_of_tuples(at, len(marks)):
            return Table([np.array(codes[at + 1 + k :: self._dimension + 2]) for k in range(self._dimension)]), []
        marks.append(len(codes))
        while at < len(codes):
            code = codes[at]
            if code == ASSIGN:
                at += 1
            elif self._is_transposition(at):
                self._transposed = True
                at += 4 if codes[at + 3 : at + 4] == [ASSIGN] else 3
                if at < len(codes):
                    at = self._table(at, marks)
            elif code in (OPEN, OPEN_SQUARE):
                at = self._read_template(at, CLOSE if code == OPEN else CLOSE_SQUARE)
            elif code == COLON:
                at = self._table(at, marks)
            elif code in (CLOSE, CLOSE_SQUARE):
                raise self._error(at, "this bracket closes nothing.", "Remove it, or add the opening bracket.")
            else:
                at = self._list(at, marks[bisect_left(marks, at)])
        keys = Table([np.frombuffer(column) for column in self._keys], self._count)
        values = [np.frombuffer(column) for column in self._values]
        if self._has_misfit(values):
            self._report_misfit()
        self._refuse_marks(keys.columns, (STAR, NO_VALUE))
        self._refuse_marks(values, (STAR,))
        return keys, values

    def _regular(self, at: int) -> list[Column] | None:
        if self._array is None:
            return None
        start = at + 1 if self._codes[at : at + 1] == [ASSIGN] else at
        columns = templated_lists(self._array[start:], self._dimension, len(self._fields))
        return None if columns is None or self._has_misfit(columns[self._dimension :]) else columns

    def _has_misfit(self, values: Sequence[Column]) -> bool:
        pairs = zip(self._fields, values, strict=True)
        return any(not field.symbolic and has_symbols(column) for field, column in pairs)

    def _is_transposition(self, at: int) -> bool:
        """Square brackets also serve, where they cannot be a subscript."""
        written = self._codes[at : at + 3]
        return written == _TRANSPOSE or (written == _SQUARE_TRANSPOSE and self._dimension > 1)

    def _marks(self, at: int) -> list[int]:
        if self._array is None:
            return [k for k, code in enumerate(self._codes) if FIRST_MARK <= code <= ASSIGN and k >= at]
        found: list[int] = (
            np.flatnonzero((self._array[at:] >= FIRST_MARK) & (self._array[at:] <= ASSIGN)) + at
        ).tolist()
        return found

    def _is_list_of_tuples(self, at: int, marks: int) -> bool:
        codes = self._codes
        width = self._dimension + 2
        count, rest = divmod(len(codes) - at, width)
        if self._fields or rest or not count or marks != 2 * count or STAR in codes or NO_VALUE in codes:
            return False
        return codes[at::width].count(OPEN) == count == codes[at + width - 1 :: width].count(CLOSE)

    def _read_template(self, at: int, closing: float) -> int:
        end = at + 1 + self._dimension
        template = self._codes[at + 1 : end]
        if self._codes[end : end + 1] != [closing] or any(FIRST_MARK <= c <= ASSIGN and c != COLON for c in template):
            remedy = "Give one name, number or * for each, and close the bracket."
            raise self._error(at, f"this template must have {self._dimension} component(s).", remedy)
        self._template = template
        self._transposed = False
        if STAR in template or COLON in template:
            return end + 1
        stop = min(end + 1 + len(self._fields), len(self._codes))
        if self._fields and self._codes[end + 1 : end + 2] == [ASSIGN]:
            end = end + 1
            stop = min(stop + 1, len(self._codes))
        self._add_lines(end + 1, stop, 1)
        self._template = [STAR] * self._dimension
        return stop

    def _list(self, at: int, stop: int) -> int:
        width = self._template.count(STAR) + len(self._fields)
        if COLON in self._template or not width:
            raise self._error(at, "a table must follow this template.", 'Start the table with ":".')
        self._add_lines(at, stop, math.ceil((stop - at) / width))
        return stop

    def _add_lines(self, at: int, stop: int, count: int) -> None:
        labels = self._template.count(STAR)
        width = labels + len(self._fields)
        self._runs.append((at, stop, labels, len(self._fields)))
        if stop - at != count * width:
            raise self._incomplete(stop, (stop - at) % width, width)
        for column, code in zip([*self._keys, *self._values], self._template + [STAR] * len(self._fields), strict=True):
            if code != STAR:
                column.extend([code] * count)
                continue
            if self._array is not None and count > _LONG:
                column.frombytes(self._array[at:stop:width].tobytes())
            else:
                column.fromlist(self._codes[at:stop:width])
            at += 1
        self._count += count

    def _table(self, at: int, marks: list[int]) -> int:
        codes = self._codes
        headers = []
        first = at
        self.has_table = True
        while at < len(codes) and codes[at] != ASSIGN:
            start = at + 1 if codes[at] == COLON else at
            at = marks[bisect_left(marks, start)]
            headers.append(codes[start:at])
            if at == len(codes) or codes[at] not in (COLON, ASSIGN):
                raise self._error(at, 'expected ":=" after the labels of the columns.', "Add it.")
        free = [k for k, code in enumerate(self._template) if code in (STAR, COLON)]
        across = [k for k in free if self._template[k] == COLON]
        if not across:
            across = free[: len(headers)] if self._transposed else free[len(free) - len(headers) :]
        down = [k for k in free if k not in across]
        if not headers or not down or len(across) != len(headers) or len(self._fields) > 1:
            message = f"a table does not fit here: {len(free)} subscript(s) are open, for {len(self._fields)} name(s)."
            raise self._error(first, message, "A table gives one name with two or more open subscripts; use a list.")
        if len({len(header) for header in headers}) > 1:
            raise self._error(
                first, "the lines of this table's header differ in length.", "Give each column all labels."
            )
        at = at + 1
        width = len(down) + len(headers[0])
        stop = marks[bisect_left(marks, at)]
        self._runs.append((at, stop, len(down), len(headers[0])))
        if (stop - at) % width:
            raise self._incomplete(stop, (stop - at) % width, width)
        grid = (np.array(codes[at:stop]) if self._array is None else self._array[at:stop]).reshape(-1, width)
        entries = grid[:, len(down) :].ravel()
        keys = {k: np.repeat(grid[:, n], len(headers[0])) for n, k in enumerate(down)}
        keys |= {k: np.tile(header, len(grid)) for k, header in zip(across, headers, strict=True)}
        keep: slice | Mask = slice(None)
        if self._fields:
            self._values[0].frombytes(entries.tobytes())
        elif np.isin(entries, (_PLUS, _MINUS)).all():
            keep = entries == _PLUS
        else:
            self._report_misfit()
        count = len(entries[keep])
        for k, column in enumerate(self._keys):
            column.frombytes((keys[k][keep] if k in keys else np.full(count, self._template[k])).tobytes())
        self._count += count
        return stop

    def _incomplete(self, stop: int, found: int, width: int) -> DataError:
        self._report_misfit()
        message = f"a value is missing or extra: the items come in groups of {width}, and {found} are left over."
        return self._error(self._statement.odd_line(self._runs[-1][0], stop, width) or stop - 1, message, _COMPLETE)

    def _report_misfit(self) -> None:
        """Raise an error at the first entry of the wrong sort, if there is one."""
        for start, stop, labels, entries in self._runs:
            for at in range(start, stop):
                number = (at - start) % (labels + entries) - labels
                value = decode(self._codes[at])
                if number >= 0 and not self._fields and value not in ("+", "-"):
                    raise self._error(at, f"expected + or -, not {literal(value)}.", "Check this line's length.")
                field = self._fields[number % len(self._fields)] if self._fields and number >= 0 else None
                if field and not field.symbolic and isinstance(value, str):
                    if odd := self._statement.odd_line(start, at, labels + entries):
                        message = f"a value is missing or extra on this line: each needs {labels + entries} items."
                        raise self._error(odd, message, _COMPLETE)
                    if value == "NaN":
                        raise self._error(at, f'"NaN" as a value of {field.name} is not supported.', _LEAVE_OUT)
                    remedy = f'Correct it, or declare {field.name} "symbolic".'
                    raise self._error(at, f"expected a number for {field.name}, not {literal(value)}.", remedy)

    def _refuse_marks(self, columns: Sequence[Column], refused: tuple[float, ...]) -> None:
        for code in refused:
            if (self._array is not None or code in self._codes) and any((column == code).any() for column in columns):
                message = '"*" or "." stands where a member or value must.'
                raise self._error(self._first_token(code), message, "Put it in quotes, or remove it.")

    def _first_token(self, code: float) -> int:
        """Among the records that have been read."""
        for start, stop, _, _ in self._runs:
            if code in self._codes[start:stop]:
                return self._codes.index(code, start, stop)
        return 0

    def _error(self, at: int, message: str, remedy: str) -> DataError:
        return DataError(message, self._statement.place_of_token(at), remedy)
