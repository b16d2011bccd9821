"""Numbers among the cells of a text file."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from atfmgen.engine.store.symbols import Column, has_symbols
from atfmgen.engine.tables.exchange import Cell, coded
from atfmgen.text.delimited import COMMA_OR_THOUSANDS, DECIMAL_COMMA
from atfmgen.text.literals import Value

# Unlike a data section, the handlers take no D for an exponent: 1D5 is a name.
_NUMBER = re.compile(r"[-+]?(?:(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|[Ii]nfinity)")
_ONLY_NUMERALS = re.compile(r"[-+.0-9eE ]*")
_INFINITY = re.compile(r"[-+]?inf(?:inity)?")
_POINT_OR_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2}\.[0-9]{3}")


def number_or_text(token: str) -> Value:
    return float(token) if _NUMBER.fullmatch(token) else token


def needed_number(text: str) -> Cell:
    """A text cell where only a number will do: some programs quote every cell, or store numbers as text."""
    token = text.strip().replace("\N{MINUS SIGN}", "-").lower()
    if not token:
        return None
    if _INFINITY.fullmatch(token) or _NUMBER.fullmatch(token.replace("d", "e")):
        return float(token.replace("d", "e"))
    return text


def coded_tokens(tokens: Sequence[str], value: Callable[[str], Cell]) -> Column:
    """A column of the file, with no Python step for a plain number or a token seen before."""
    if _ONLY_NUMERALS.fullmatch("".join(tokens)):
        with contextlib.suppress(ValueError):
            numbers = np.fromiter(map(float, tokens), np.float64, len(tokens))
            if not has_symbols(numbers):
                return numbers
    codes = {token: coded(value(token)) for token in dict.fromkeys(tokens)}
    return np.fromiter(map(codes.__getitem__, tokens), np.float64, len(tokens))


def doubtful_numerals(texts: Iterable[str], points_assumed: bool) -> set[str]:
    """Those whose comma or point may mark thousands, where the file's other numbers do not settle it."""
    commas: set[str] = set()
    points: set[str] = set()
    for text in texts:
        if DECIMAL_COMMA.fullmatch(text):
            commas.add(text)
        elif "." in text and _NUMBER.fullmatch(text):
            points.add(text)
    unsure_commas = set(filter(COMMA_OR_THOUSANDS.fullmatch, commas))
    unsure_points = set(filter(_POINT_OR_THOUSANDS.fullmatch, points))
    has_decimal_comma = commas > unsure_commas
    has_decimal_point = points > unsure_points
    doubtful: set[str] = set()
    if has_decimal_point or not has_decimal_comma:
        doubtful |= unsure_commas
    if has_decimal_comma or not (has_decimal_point or points_assumed):
        doubtful |= unsure_points
    return doubtful
