"""The CSV files of descriptions, as people and spreadsheets save them."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from pathlib import Path

from atfmgen.errors import InputError, Place, suggestion
from atfmgen.settings import Word
from atfmgen.text.decoding import read_text
from atfmgen.text.delimited import COMMA_OR_THOUSANDS, DECIMAL_COMMA, SEPARATORS, Dialect, Text, find_header, folded


def read_csv(
    path: Path,
    required: Collection[str],
    optional: Collection[str] = (),
    *,
    numeric: Collection[str] = (),
    aliases: Mapping[str, Collection[str]] | None = None,
    asked_at: Place | None = None,
    other_columns: bool = False,
) -> Iterator[dict[str, Word]]:
    """Each row's cells as text, by column; an optional column that the file lacks is left out.

    Numeric columns may have decimal commas. Unknown columns are refused, unless `other_columns` allows them.
    """
    text = Text(str(path), read_text(path, asked_at).split("\n"))
    known = [*required, *optional]
    spelt = {}
    for key in known:
        for way in (key, *(aliases or {}).get(key, ())):
            spelt[folded(way)] = key

    def count_known(headings: list[str]) -> int:
        return len({spelt.get(folded(heading)) for heading in headings} - {None})

    start, dialect, headings = find_header(text, list(map(Dialect, SEPARATORS)), count_known, len(known))
    keys = [spelt.get(folded(heading)) for heading in headings]
    if missing := [key for key in required if key not in keys]:
        remedy = f"It needs: {', '.join(required)}."
        raise InputError(f"the header has no column {', '.join(missing)}.", text.place(start), remedy)
    columns = f"The columns are: {', '.join(known)}."
    for heading, column in zip(headings, keys, strict=True):
        if column and keys.count(column) > 1:
            raise InputError(f'the column "{heading}" appears twice.', text.place(start), columns)
        if column is None and heading.strip() and not other_columns:
            remedy = suggestion(heading, known) + columns
            raise InputError(f'the column "{heading}" is not known.', text.place(start), remedy)
    used = [(k, key) for k, key in enumerate(keys) if key]
    for line, cells in dialect.rows(text, start + 1):
        place = text.place(line)
        if len(cells) <= used[-1][0] or "".join(map(dialect.unquoted, cells[len(headings) :])).strip():
            message = f"this row has {len(cells)} cells, and the header has {len(headings)}."
            raise InputError(message, place, f'Give each column one; a cell with "{dialect.separator}" goes in quotes.')
        row = {key: Word(dialect.unquoted(cells[k]).strip(), place) for k, key in used}
        for key in numeric:
            if key in row and row[key].text.startswith("\N{MINUS SIGN}"):
                row[key] = Word("-" + row[key].text[1:], place)
            if key in row and "," in row[key].text:
                row[key] = _with_point(row[key])
        yield row


def _with_point(word: Word) -> Word:
    if COMMA_OR_THOUSANDS.fullmatch(word.text):
        raise word.error(f'"{word.text}" may have a decimal comma or a thousands mark.', "Write it without the comma.")
    return Word(word.text.replace(",", "."), word.place) if DECIMAL_COMMA.fullmatch(word.text) else word
