"""Numbers rounded as options ask, and AMPL's printf."""

from __future__ import annotations

import math
import operator
import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from atfmgen.engine import extensions
from atfmgen.errors import InputError
from atfmgen.text.limits import Limit
from atfmgen.text.literals import Value, data_token, number_text, quote

FIELD_WIDTH = Limit("ATFMGEN_MAX_FIELD_WIDTH", 1_000_000, "characters")

_PIECE = re.compile(
    r"\\(?P<escape>x[0-9A-Fa-f]{1,2}|[0-7]{1,3}|.)"
    r"|%(?P<flags>[-+ #0]*)(?P<width>\*|\d*)(?:\.(?P<precision>\*|\d*))?[lhL]*(?P<letter>.?)",
    re.S,
)
_ESCAPES = dict(zip("abfnrtv\\'\"", "\a\b\f\n\r\t\v\\'\"", strict=True))
_LETTERS = "diuoxXcsqQfeEgG"
_MOST_DIGITS = 340  # a double has none beyond this place


def rounded_text(x: float, precision: int | str, round_option: int | str | None = "") -> str:
    """x under a pair of options such as display_precision and display_round, which wins if it is an integer."""
    if not math.isfinite(x):
        return number_text(x)
    places = whole_option(round_option)
    if places is not None:
        return _fixed(x, places)
    digits = whole_option(precision) or 0
    return number_text(float(f"{x:.{digits}g}") if 0 < digits < 17 else x)


@lru_cache(maxsize=256)
def whole_option(text: int | str | None) -> int | None:
    """An option's value as an integer, or None if it is not one."""
    try:
        number = float(text if text is not None else "")
    except ValueError:
        return None
    return int(number) if number.is_integer() else None


def _fixed(x: float, places: int) -> str:
    places = max(-_MOST_DIGITS, min(places, _MOST_DIGITS))
    try:
        return f"{round(x, places) + 0.0:.{max(places, 0)}f}"
    except OverflowError:
        return number_text(math.copysign(math.inf, x))


class Conversion(NamedTuple):
    flags: str
    width: str
    precision: str | None
    letter: str
    start: int  # in the format
    plain: str  # the equivalent Python format, where there is one for every finite number


class _Template(NamedTuple):
    """A whole format as one of Python's, and what each value must pass through."""

    form: str
    readers: tuple[Callable[[Any], object], ...]


def sprintf(format: str, args: Sequence[Value]) -> str:
    """AMPL's printf. It passes over spare values; when they run out, it writes the rest of the format as it stands."""
    template = _template(format)
    if template is not None and len(args) >= len(template.readers):
        try:
            return template.form % tuple(map(operator.call, template.readers, args))
        except (TypeError, ValueError, OverflowError):  # a string for a number, or a number that is not finite
            pass
    return _part_by_part(format, args)


@lru_cache(maxsize=1024)
def _template(format: str) -> _Template | None:
    form = ""
    readers: list[Callable[[Any], object]] = []
    for part in parts_of(format):
        if isinstance(part, str):
            form += part.replace("%", "%%")
        elif part.plain:
            form += part.plain
            readers.append(_nearest if part.letter == "d" else _finite)
        elif part.letter == "s" and part.width != "*" and part.precision is None:
            form += f"%{part.flags}{part.width}s"
            readers.append(text_of)
        else:
            return None
    return _Template(form, tuple(readers))


def text_of(value: Value) -> str:
    return value if isinstance(value, str) else number_text(value)


def _finite(x: float) -> float:
    if x - x:
        raise ValueError
    return x + 0.0


def _part_by_part(format: str, args: Sequence[Value]) -> str:
    parts = []
    values = iter(args)
    left = len(args)
    for piece in parts_of(format):
        if isinstance(piece, str):
            parts.append(piece)
            continue
        flags, width, precision, letter, start, plain = piece
        left -= 1 if plain else 1 + (width, precision).count("*")
        if left < 0:
            extensions.FORMAT.note(None, "has more conversions than values")
            parts.append(format[start:])
            break
        if width == "*":
            given = _star(next(values))
            width = str(abs(given) or "")
            if given < 0:
                flags += "-"
        if precision == "*":
            given = _star(next(values))
            precision = str(given) if given >= 0 or letter == "f" else None
        parts.append(converted(next(values), flags, width, precision, letter))
    return "".join(parts)


@lru_cache(maxsize=1024)
def parts_of(format: str) -> tuple[str | Conversion, ...]:
    pieces: list[str | Conversion] = []
    text = ""
    end = 0
    while match := _PIECE.search(format, end):
        text += format[end : match.start()]
        end = match.end()
        escape, flags, width, precision, letter = match.groups()
        if escape is not None:
            text += _unescaped(escape)
        elif letter == "%":
            text += "%"
        elif letter and letter in _LETTERS:
            pieces += [text, _conversion(flags, width, precision, "d" if letter in "iu" else letter, match.start())]
            text = ""
        else:  # a percent sign that starts no conversion
            extensions.FORMAT.note(None, 'has a "%" that starts no conversion')
            text = text + "%"
            end = match.start() + 1
    return tuple(piece for piece in [*pieces, text + format[end:]] if piece)


def _conversion(flags: str, width: str, precision: str | None, letter: str, start: int) -> Conversion:
    for size in (width, precision):
        if size and size != "*":
            FIELD_WIDTH.check(float(size), "a field of this format has")
    if precision == "":
        precision = "0"
    simple = letter in "dfeEgG" and "*" not in (width, precision) and not (letter in "gG" and precision == "0")
    digits = "" if precision is None else f".{precision}"
    plain = f"%{flags}{width}{digits}{letter}" if simple else ""
    return Conversion(flags, width, precision, letter, start, plain)


def _unescaped(escape: str) -> str:
    if escape[0] in "01234567":
        return chr(int(escape, 8))
    if escape[0] == "x" and escape[1:]:
        return chr(int(escape[1:], 16))
    return _ESCAPES.get(escape, "\\" + escape)


def _nearest(x: float) -> int:
    if abs(x) > 2**52:
        return int(x)
    return math.floor(x + 0.5) if x >= 0 else -math.floor(0.5 - x)


def _star(value: Value) -> int:
    if isinstance(value, str) or value != value:
        raise InputError(f"a * in the format is given {data_token(value)}.", remedy="Give it a whole number.")
    FIELD_WIDTH.check(abs(value), "a field of this format has")
    return _nearest(value)


def converted(value: Value, flags: str, width: str, precision: str | None, letter: str) -> str:
    digits = None if precision is None else int(precision)
    if letter in "sqQ":
        text = text_of(value)[:digits]
        if letter == "Q" or (letter == "q" and isinstance(value, str)):
            text = quote(text) if letter == "Q" else data_token(text)
    elif letter == "c":
        text = value[:1] if isinstance(value, str) else _character(value)
    elif isinstance(value, str):
        raise InputError(f"%{letter} needs a number, but is given {quote(value)}.", remedy="Print strings with %s.")
    elif not math.isfinite(value):
        text = number_text(value)
        if "+" in flags and value > 0:
            text = "+" + text
    elif (letter in "gG" and digits == 0) or (digits or 0) < 0:
        text = _fixed(value, digits) if digits else number_text(value)
        sign = _sign(text, flags)
        text = sign + (text.upper() if letter == "G" else text).lstrip("-")
        if "0" in flags and "-" not in flags:
            text = sign + text[len(sign) :].zfill(int(width or 0) - len(sign))
    else:
        number = _nearest(value) if letter in "doxX" else value + 0.0
        if letter in "oxX" and number < 0:
            number %= 2**64
        return f"%{flags}{width}{'' if digits is None else f'.{digits}'}{letter}" % number
    return text.ljust(int(width or 0)) if "-" in flags else text.rjust(int(width or 0))


def _sign(number: str, flags: str) -> str:
    if number.startswith("-"):
        return "-"
    if "+" in flags:
        return "+"
    return " " if " " in flags else ""


def _character(code: float) -> str:
    if not 0 <= code < 0x110000 or 0xD800 <= code < 0xE000:
        raise InputError(f"%c is given {number_text(code)}, which is no character.", remedy="Give a Unicode number.")
    return chr(int(code))
