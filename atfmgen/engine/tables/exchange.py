"""What the table commands and the handlers pass to each other."""

from __future__ import annotations

import contextlib
import os
import shutil
from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from atfmgen.engine.faults import WriteError
from atfmgen.engine.store.symbols import END_OF_SYMBOLS, FIRST_MARK, Column, Key, encode, member_text
from atfmgen.engine.tables.headings import Heading, matches, unclear
from atfmgen.errors import DataError, InputError, Place
from atfmgen.text.limits import FILE_BYTES
from atfmgen.text.literals import Value

Cell = Value | None
Locator = Callable[[int, int], Place]  # of a row and a column, both from 0


class Request(NamedTuple):
    key_headings: list[str]
    headings: list[str]
    numeric: list[bool]  # whether each data column must hold numbers

    @property
    def wanted(self) -> list[str]:
        return [*self.key_headings, *self.headings]


class Found(NamedTuple):
    """The requested columns, keys first, with NaN for an empty cell."""

    columns: list[Column]
    place: Locator

    @classmethod
    def of(cls, columns: Sequence[Sequence[Cell]], place: Locator) -> Found:
        return cls([np.array(list(map(coded, cells)), np.float64) for cells in columns], place)


class Content(NamedTuple):
    key_headings: list[str]
    keys: list[Key]
    headings: list[str]
    columns: list[list[Cell]]
    update: bool = False  # keep the other rows and columns
    read_before: Collection[str] = ()  # only these data columns may replace one that is spelt differently

    @property
    def wanted(self) -> list[str]:
        return [*self.key_headings, *self.headings]

    def rows(self) -> list[tuple[Cell, ...]]:
        if not self.columns:
            return list(self.keys)
        data = zip(*self.columns, strict=True)
        return [(*key, *values) for key, values in zip(self.keys, data, strict=True)]

    def all_columns(self) -> list[tuple[Cell, ...]]:
        """The key columns, and then the data columns."""
        if not self.keys:
            return [()] * len(self.wanted)
        return list(zip(*self.rows(), strict=True))

    def column_positions(self, names: Sequence[Heading], header: Place, new_keys: bool = False) -> list[int]:
        """Where each column goes; new ones go after the last."""
        strict = set(self.headings).difference(self.read_before)
        positions = []
        width = len(names)
        for heading, found in zip(self.wanted, matches(names, self.wanted, strict), strict=True):
            if len(found) > 1 or (not found and heading in self.key_headings and not new_keys):
                raise unclear(heading, found, names, header)
            if found:
                positions.append(found[0])
            else:
                positions.append(width)
                width += 1
        return positions

    def row_positions(self, present: Sequence[tuple[Cell, ...]], place: Locator) -> list[int]:
        """Where each row goes among rows with these keys; new ones go after the last."""
        rows: dict[tuple[Cell, ...], int] = {}
        written: dict[tuple[Cell, ...], Key] = {key: key for key in self.keys}
        for row, key in enumerate(present):
            if key not in rows:
                rows[key] = row
            elif key in written:
                raise repeated_key(written[key], place(row, 0))
        new = [key for key in self.keys if key not in rows]
        for row, key in enumerate(new, len(present)):
            rows[key] = row
        return [rows[key] for key in self.keys]


class Handler(Protocol):
    @property
    def label(self) -> str: ...

    def read(self, request: Request) -> Found: ...

    def write(self, content: Content) -> None: ...


def coded(cell: Cell) -> float:
    if cell is None:
        return np.nan
    if not isinstance(cell, str) and FIRST_MARK <= cell < END_OF_SYMBOLS:
        raise DataError(f"{cell} is too close to 2^1000 to be supported.", remedy="Write Infinity instead.")
    return encode(cell)


def repeated_key(key: Key, place: Place) -> DataError:
    if not key:
        return DataError("this is a second row in a table without keys.", place, "Keep one, or declare a key column.")
    return DataError(f"the key {member_text(key)} is repeated.", place, "Give it one row.")


def require_file(path: str) -> None:
    if not os.path.exists(path):
        raise InputError(f'cannot find the file "{path}".', remedy="Check the path.")


def file_bytes(path: str) -> bytes:
    require_file(path)
    try:
        FILE_BYTES.check(os.path.getsize(path), f'"{path}" has')
        with open(path, "rb") as file:
            return file.read()
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f'cannot read "{path}": {cause}.', remedy="Give the path of a readable file.") from None


def is_filled(path: str) -> bool:
    return os.path.isfile(path) and os.path.getsize(path) > 0


def save(path: str, content: bytes) -> None:
    """Replace the file only once the new one is complete."""
    draft = ""
    try:
        target = os.path.realpath(path)
        existed = os.path.exists(target)
        if existed:
            open(target, "r+b").close()  # renaming would get round a file's being read-only
        draft = f"{target}.{os.getpid()}.tmp"
        with open(draft, "wb") as file:
            file.write(content)
        if existed:
            shutil.copymode(target, draft)
        os.replace(draft, target)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        remedy = "Check the folder, its permissions and free space, and close the file in other programs."
        raise WriteError(f'cannot write "{path}": {cause}.', remedy=remedy) from None
    finally:
        with contextlib.suppress(OSError, ValueError):
            os.remove(draft)
