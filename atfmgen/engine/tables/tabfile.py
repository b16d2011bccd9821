"""AMPL's own text tables, in .tab files."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import takewhile
from typing import NamedTuple

from atfmgen.engine.syntax.lexer import unquote
from atfmgen.engine.tables.exchange import Cell, Content, Found, Request, is_filled
from atfmgen.engine.tables.headings import find_columns
from atfmgen.engine.tables.numerals import coded_tokens, number_or_text
from atfmgen.engine.tables.textfiles import Grid, save_lines, token_rows
from atfmgen.errors import DataError, Place
from atfmgen.text.decoding import read_text
from atfmgen.text.delimited import TITLE_LINES, Text
from atfmgen.text.literals import data_token

_TOKEN = re.compile(r"""'(?:[^']|'')*+'(?!\S)|"(?:[^"]|"")*+"(?!\S)|\S+""", re.ASCII)
_QUOTED = re.compile(r"""'(?:[^']|'')*+'|"(?:[^"]|"")*+\"""")
_NEEDS_CARE = re.compile(r"""['"#]|[^\S \t\n]""")


class TabFile(NamedTuple):
    label: str  # the path

    def read(self, request: Request) -> Found:
        grid = self._grid()
        positions = find_columns(grid.names, request.wanted, grid.header_place)
        return Found([coded_tokens(grid.column(position), _value) for position in positions], grid.place)

    def write(self, content: Content) -> None:
        old = self._grid() if content.update and is_filled(self.label) else None
        header, rows = token_rows(content, old, _value, _token)
        arity = len(content.key_headings)
        lines = [f"ampl.tab {arity} {len(header) - arity}", "\t".join(header), *map("\t".join, rows)]
        save_lines(self.label, lines, may_mark=False)

    def _grid(self) -> Grid:
        whole = read_text(self.label)
        text = Text(self.label, whole.split("\n"))
        heading = _rows(Text(self.label, text.lines[:TITLE_LINES]), 0, 0)
        line, tokens = next(heading, (0, [""]))
        if not tokens[0].lstrip('"').startswith("ampl.tab"):  # a spreadsheet program may quote the line
            raise DataError("this is not a .tab file.", text.place(line), 'Begin it with "ampl.tab KEYS COLUMNS".')
        line, tokens = next(heading, (0, []))
        if not tokens:
            raise DataError("this file has no header line.", Place(self.label), "Name the columns in the second line.")
        grid = Grid(text, line, list(map(_value, tokens)), tokens)
        rows = _rows(text, line + 1, len(tokens), is_plain=not _NEEDS_CARE.search(whole))
        grid.fill(rows, 'Give each column one cell: write "." for no value, and quote a name with spaces.')
        return grid


def _rows(text: Text, start: int, width: int, is_plain: bool = False) -> Iterator[tuple[int, list[str]]]:
    for number, line in enumerate(text.lines[start:], start):
        needs_care = not is_plain and _NEEDS_CARE.search(line)
        tokens = _tokens(text, number, width) if needs_care else line.split()
        if tokens and len(tokens) != width and line.count("\t") == width - 1:
            tokens = _tabbed(line)
        if tokens:
            yield number, tokens


def _tokens(text: Text, number: int, width: int) -> list[str]:
    tokens: list[str] = _TOKEN.findall(text.lines[number])
    # AMPL has no comments here, so a whole row may hold a name such as #12.
    if len(tokens) != width or tokens[0] == "#":
        tokens = list(takewhile(lambda token: token[0] != "#", tokens))
    if any(token[0] in "'\"" and not _QUOTED.fullmatch(token) for token in tokens):
        remedy = "Close the quote at the end of the cell, and double any quote inside it."
        raise DataError("a cell of this row is not quoted properly.", text.place(number), remedy)
    return tokens


def _tabbed(line: str) -> list[str]:
    """A row as a spreadsheet or a database exports it: cells between tabs, which may be empty or hold spaces."""
    tokens = []
    for cell in map(str.strip, line.split("\t")):
        if _TOKEN.fullmatch(cell):
            tokens.append(cell)
        else:
            tokens.append(_token(cell or None))
    return tokens


def _value(token: str) -> Cell:
    if token == ".":
        return None
    return unquote(token) if token[0] in "'\"" else number_or_text(token)


def _token(value: Cell) -> str:
    if isinstance(value, str) and ("\n" in value or "\r" in value):
        raise DataError(f"{value!r} has a line break, which a .tab file cannot hold.", remedy="Write a CSV table.")
    return "." if value is None else data_token(value)
