"""Strings as numbers, so that every column of members or values is one float array.

The k-th string seen gets the k-th float above 2**1000. No model has a use for that narrow band as numbers.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from atfmgen.text.literals import Value, number_text, quote

Key = tuple[Value, ...]
Column = NDArray[np.float64]
Rows = NDArray[np.intp]
Mask = NDArray[np.bool_]

_STEP = 2.0**948
FIRST_MARK = 2.0**1000
FIRST_SYMBOL = FIRST_MARK + 16 * _STEP
END_OF_SYMBOLS = FIRST_MARK + 2**32 * _STEP


def mark(number: int) -> float:
    """One of the 16 codes that the data scanner uses for punctuation."""
    return FIRST_MARK + number * _STEP


class _Codes(dict[str, float]):
    def __missing__(self, text: str) -> float:
        self[text] = code = FIRST_SYMBOL + len(_texts) * _STEP
        _texts.append(text)
        return code


_codes = _Codes()
_texts: list[str] = []


def encode(value: Value) -> float:
    return _codes[value] if isinstance(value, str) else value


def decode(code: float) -> Value:
    return _texts[int((code - FIRST_SYMBOL) / _STEP)] if FIRST_SYMBOL <= code < END_OF_SYMBOLS else code


def encode_column(values: Iterable[Value]) -> Column:
    return np.array([_codes[value] if isinstance(value, str) else value for value in values], dtype=np.float64)


def decode_column(column: Column) -> list[Value]:
    if has_symbols(column):
        if not is_symbol(column).all():
            return list(map(decode, column.tolist()))
        return list(map(_texts.__getitem__, ((column - FIRST_SYMBOL) / _STEP).astype(np.intp).tolist()))
    values: list[Any] = column.tolist()
    return values


def is_symbol(column: Column) -> Mask:
    return (column >= FIRST_SYMBOL) & (column < END_OF_SYMBOLS)


def has_symbols(column: Column) -> bool:
    return len(column) > 0 and not column.max() < FIRST_SYMBOL and bool(is_symbol(column).any())


def repeated(value: float, size: int) -> Column:
    """A read-only column of one value that takes no memory."""
    column: Column = np.ndarray((size,), np.float64, np.float64(value), strides=(0,))
    return column


def sort_key(value: Value) -> tuple[bool, Value]:
    """AMPL's display order: numbers, then strings."""
    return isinstance(value, str), value


def literal(value: Value) -> str:
    return quote(value) if isinstance(value, str) else number_text(value)


def member_text(key: Sequence[Value]) -> str:
    return literal(key[0]) if len(key) == 1 else f"({','.join(map(literal, key))})"


def subscripted(name: str, key: Sequence[Value]) -> str:
    return f"{name}[{','.join(map(literal, key))}]" if key else name
