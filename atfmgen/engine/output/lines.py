"""The lines of `printf` and `print` for whole columns of values, in pieces."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import partial

import numpy as np

from atfmgen.engine.formats import Conversion, converted, parts_of, sprintf
from atfmgen.engine.output.texts import Speller, Texts, as_texts, formatted, joined, pieces, spelled, tokens
from atfmgen.engine.store.symbols import Column, Rows, decode_column, has_symbols
from atfmgen.errors import InputError

_MOST_FORMATS = 32


def printf_pieces(formats: Column, arguments: Sequence[Column]) -> Iterable[str]:
    """One line for each row. Any error is raised by this call, before there is something to write."""
    codes = np.unique(formats)
    if len(codes) <= _MOST_FORMATS:
        texts = tokens(codes, symbol=str)
        if all(_cannot_fail(text, arguments) for text in texts):
            return _in_bulk(formats, dict(zip(codes.tolist(), texts, strict=True)), arguments)
    return list(_line_by_line(formats, arguments))


def _cannot_fail(format: str, arguments: Sequence[Column]) -> bool:
    try:
        conversions = [part for part in parts_of(format) if isinstance(part, Conversion)]
    except InputError:  # which may not be the first error among the lines
        return False
    for conversion, column in zip(conversions, arguments, strict=False):
        if "*" in (conversion.width, conversion.precision) or conversion.letter == "c":
            return False
        if conversion.letter not in "sqQ" and has_symbols(column):
            return False
    return len(conversions) <= len(arguments)


def _line_by_line(formats: Column, arguments: Sequence[Column]) -> Iterator[str]:
    for piece in pieces(len(formats), len(arguments)):
        lines = zip(tokens(formats[piece], symbol=str), *(decode_column(one[piece]) for one in arguments), strict=True)
        yield "".join([sprintf(line[0], line[1:]) for line in lines])


def _in_bulk(formats: Column, texts: dict[float, str], arguments: Sequence[Column]) -> Iterator[str]:
    width = max((len(parts_of(text)) for text in texts.values()), default=0)
    for piece in pieces(len(formats)):
        cells = np.empty((piece.stop - piece.start, width), np.object_)
        cells.fill("")
        for code, text in texts.items():
            rows = slice(None) if len(texts) == 1 else np.flatnonzero(formats[piece] == code)
            columns = iter(arguments)
            for place, part in enumerate(parts_of(text)):
                if isinstance(part, str):
                    cells[rows, place] = part
                else:
                    cells[rows, place] = spelled(next(columns)[piece][rows], partial(_converted, part))
        yield "".join(cells.ravel().tolist())


def _converted(conversion: Conversion, column: Column) -> Texts:
    flags, width, precision, letter, _, plain = conversion
    if letter == "s":
        texts = tokens(column, symbol=str)
        if not width and precision is None:
            return texts
        form = f"%{flags}{width}s" if precision is None else f"%{flags}{width}.{precision}s"
        return as_texts(list(map(form.__mod__, texts.tolist())))
    texts = np.empty(len(column), np.object_)
    is_plain = np.abs(column) <= 2**52 if plain else np.zeros(len(column), np.bool_)
    numbers = column[is_plain] + 0.0
    if letter == "d":
        numbers = np.copysign(np.floor(np.abs(numbers) + 0.5), numbers).astype(np.int64)
    texts[is_plain] = formatted(plain, numbers.tolist())
    others = decode_column(column[~is_plain])
    texts[~is_plain] = as_texts([converted(value, flags, width, precision, letter) for value in others])
    return texts


def print_pieces(values: Column, lines: Rows, count: int, numbers: Speller, separator: str) -> Iterator[str]:
    """`lines` gives the line of each value, and never decreases. Some of the `count` lines may be empty."""
    if not len(values):
        yield "\n" * count
        return
    yield "\n" * int(lines[0])
    for piece in pieces(len(values)):
        following = np.append(lines[piece.start + 1 : piece.stop + 1], count)[: piece.stop - piece.start]
        steps, places = np.unique(following - lines[piece], return_inverse=True)
        endings = as_texts(["\n" * step or separator for step in steps.tolist()])
        texts = spelled(values[piece], partial(tokens, numbers=numbers, symbol=str))
        yield joined([texts, endings[places]], len(texts))
