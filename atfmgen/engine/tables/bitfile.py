"""AMPL's own binary tables, in .bit files."""

from __future__ import annotations

import struct
from typing import NamedTuple

import numpy as np

from atfmgen.engine.tables.exchange import Cell, Content, Found, Request, file_bytes, is_filled, save
from atfmgen.engine.tables.headings import find_columns
from atfmgen.errors import DataError, Place

_MAGIC = b"\0\nampl.bit\n\0"
_HEADER = "12s4s6i"  # magic, byte order, then counts: keys, data columns, rows, numeric and text columns, text bytes
_BYTE_ORDERS = {b"1": "<", b"2": ">"}
_NUMBERS, _TEXTS, _MIXED = "123"
_IS_NUMBER, _IS_EMPTY = 0, 1  # in a text column; larger entries take the next string


class BitFile(NamedTuple):
    label: str  # the path

    def read(self, request: Request) -> Found:
        names, columns = self._columns()
        positions = find_columns(names, request.wanted, Place(self.label))
        return Found.of([columns[position] for position in positions], self._place)

    def write(self, content: Content) -> None:
        arity = len(content.key_headings)
        names = list(content.key_headings)
        columns: list[list[Cell]] = [[] for _ in names]
        if content.update and is_filled(self.label):
            names, columns = self._columns()
        size = len(columns[0]) if columns else 0
        positions = content.column_positions(names, Place(self.label))
        present = [tuple(columns[position][row] for position in positions[:arity]) for row in range(size)]
        rows = content.row_positions(present, self._place)
        for heading, position in zip(content.wanted, positions, strict=True):
            if position >= len(columns):
                names.append(heading)
                columns.append([])
        size = max(size, max(rows, default=-1) + 1)
        for column in columns:
            column += [None] * (size - len(column))
        for row, cells in zip(rows, content.rows(), strict=True):
            for position, cell in zip(positions, cells, strict=True):
                columns[position][row] = cell
        save(self.label, _packed(arity, names, columns, size))

    def _place(self, row: int, column: int) -> Place:
        return Place(f"{self.label}, row {row + 1}")

    def _columns(self) -> tuple[list[str], list[list[Cell]]]:
        try:
            return _unpacked(file_bytes(self.label))
        except (KeyError, ValueError, StopIteration, struct.error):
            raise DataError("this is not a complete .bit file.", Place(self.label), "Write it again.") from None


def _unpacked(raw: bytes) -> tuple[list[str], list[list[Cell]]]:
    order = _BYTE_ORDERS[raw[12:13]]
    magic, _, arity, width, size, _, _, text_bytes = struct.unpack_from(order + _HEADER, raw)
    start = struct.calcsize(order + _HEADER)
    strings = iter(raw[start : start + text_bytes].decode(errors="replace").split("\0"))
    kinds = next(strings)
    offset = start + text_bytes
    if magic != _MAGIC or len(kinds) != arity + width or size < 0:
        raise ValueError
    names = [next(strings) for _ in kinds]
    columns = []
    for kind in kinds:
        cells: list[Cell] = []
        if kind != _TEXTS:
            cells = np.frombuffer(raw, order + "f8", size, offset).tolist()
            offset += 8 * size
        if kind != _NUMBERS:
            entries = np.frombuffer(raw, order + "i4", size, offset).tolist()
            offset += 4 * (size + size % 2)
            if kind == _TEXTS:
                cells = [None] * size
            for row, entry in enumerate(entries):
                if entry != _IS_NUMBER:
                    cells[row] = None if entry == _IS_EMPTY else next(strings)
        columns.append(cells)
    return names, columns


def _kind_of(cells: list[Cell]) -> str:
    is_number = [isinstance(cell, float) for cell in cells]
    if all(is_number):
        return _NUMBERS
    if any(is_number):
        return _MIXED
    return _TEXTS


def _packed(arity: int, names: list[str], columns: list[list[Cell]], size: int) -> bytes:
    kinds = ""
    strings = list(names)
    body = []
    for cells in columns:
        kind = _kind_of(cells)
        kinds += kind
        if kind != _TEXTS:
            body.append(np.array([cell if isinstance(cell, float) else 0 for cell in cells], "<f8").tobytes())
        if kind != _NUMBERS:
            entries = np.full(size + size % 2, _IS_NUMBER, "<i4")
            for row, cell in enumerate(cells):
                if isinstance(cell, str):
                    strings.append(cell)
                    entries[row] = len(strings)
                elif cell is None:
                    entries[row] = _IS_EMPTY
            body.append(entries.tobytes())
    text = "\0".join([kinds, *strings, ""]).encode(errors="replace")
    text += bytes(-len(text) % 8)
    numeric = len(kinds) - kinds.count(_TEXTS)
    textual = len(kinds) - kinds.count(_NUMBERS)
    header = struct.pack("<" + _HEADER, _MAGIC, b"1", arity, len(names) - arity, size, numeric, textual, len(text))
    return b"".join([header, text, *body])
