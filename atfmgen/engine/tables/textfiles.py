"""What CSV and .tab files share: rows of tokens under a header, and updates that leave other tokens as written."""

from __future__ import annotations

import codecs
from collections.abc import Callable, Iterable, Sequence

from atfmgen.engine.tables.exchange import Cell, Content, Locator, is_filled, save
from atfmgen.engine.tables.headings import Heading
from atfmgen.errors import DataError, Place
from atfmgen.text.delimited import Text


class Grid:
    """The tokens of all rows in one list, which is much quicker to build than a list for each row."""

    def __init__(self, text: Text, header: int, names: Sequence[Heading], spellings: Sequence[str]) -> None:
        self.text = text
        self.header = header  # its line
        self.names = names
        self.spellings = spellings  # the header's tokens
        self._tokens: list[str] = []
        self._lines: list[int] = []

    def fill(self, rows: Iterable[tuple[int, list[str]]], remedy: str) -> None:
        width = len(self.names)
        tokens = self._tokens
        lines = self._lines
        named = max((position + 1 for position, name in enumerate(self.names) if name), default=width)
        for line, cells in rows:
            if len(cells) != width:
                if len(cells) < named or "".join(cells[width:]).strip():
                    message = f"this row has {len(cells)} cells, but the table has {named} columns."
                    raise DataError(message, self.text.place(line, 1), remedy)
                cells = (cells + [""] * width)[:width]
            tokens += cells
            lines.append(line)

    @property
    def header_place(self) -> Place:
        return self.text.place(self.header)

    @property
    def place(self) -> Locator:
        # It outlives the read, so it must not hold on to the tokens.
        text = self.text
        lines = self._lines
        return lambda row, column: text.place(lines[row], 1)

    def column(self, position: int) -> list[str]:
        return self._tokens[position :: len(self.names)]

    def rows(self) -> list[list[str]]:
        width = len(self.names)
        return [self._tokens[start : start + width] for start in range(0, len(self._tokens), width)]


def token_rows(
    content: Content, old: Grid | None, value: Callable[[str], Cell], token: Callable[[Cell], str]
) -> tuple[list[str], list[list[str]]]:
    """The header and rows to write. The columns of an old file keep their positions, and its rows stay in an update."""
    if old is None:
        return list(map(token, content.wanted)), [list(map(token, row)) for row in content.rows()]
    positions = content.column_positions(old.names, old.header_place)
    arity = len(content.key_headings)
    added = [heading for heading, position in zip(content.wanted, positions, strict=True) if position >= len(old.names)]
    header = [*old.spellings, *map(token, added)]
    blank = token(None)
    rows = [row + [blank] * len(added) for row in old.rows()]
    present = [tuple(value(row[position]) for position in positions[:arity]) for row in rows]
    for number, cells in zip(content.row_positions(present, old.place), content.rows(), strict=True):
        is_new = number == len(rows)
        if is_new:
            rows.append([blank] * len(header))
        first = 0 if is_new else arity  # an old row keeps its keys as they are written
        for column in range(first, len(positions)):
            rows[number][positions[column]] = token(cells[column])
    return header, rows


def save_lines(path: str, lines: Iterable[str], may_mark: bool) -> None:
    """As UTF-8, with an old file's line endings. A byte-order mark is kept, since spreadsheet programs need it."""
    start = b""
    if is_filled(path):
        try:
            with open(path, "rb") as file:
                start = file.read(1 << 16)
        except OSError:
            pass  # saving reports it
    ending = "\r\n" if b"\r\n" in start else "\n"
    marked = may_mark and start.startswith((codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = "".join(line + ending for line in lines)
    save(path, text.encode("utf-8-sig" if marked else "utf-8", "replace"))
