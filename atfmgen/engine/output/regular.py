"""The comma-separated layouts of `_display` and `csvdisplay`."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

from atfmgen.engine.formats import rounded_text, whole_option
from atfmgen.engine.output.layouts import Column, Key
from atfmgen.text.literals import Value, data_token, number_text


def regular_layout(
    keys: Sequence[Key], arity: int, columns: Sequence[Column], options: Mapping[str, str], names: Sequence[str] = ()
) -> str:
    """A `_display` table; a set has no columns. amplpy wants `names` after the header, one a line."""
    header = [f"_display {arity} {len(columns)} {len(keys)}", *(" ".join(name.splitlines()) for name in names)]
    return "\n".join([*header, *_lines(keys, columns, options), ""])


def csv_layout(keys: Sequence[Key], columns: Sequence[Column], options: Mapping[str, str], names: Sequence[str]) -> str:
    """A `csvdisplay` table. `names` has one heading for each subscript and each column."""
    lines = _lines(keys, columns, options)
    if whole_option(options.get("csvdisplay_header", "1")):
        lines.insert(0, ",".join(map(_quoted_heading, names)))
    return "\n".join([*lines, ""])


def csv_headings(names: Sequence[str], options: Mapping[str, str]) -> list[str]:
    """Only a declared name, with or without a suffix, heads its column; under csvdisplay_header 2, none does."""
    keeps_names = whole_option(options.get("csvdisplay_header", "1")) != 2
    headings = []
    for number, name in enumerate(names, 1):
        if keeps_names and re.fullmatch(r"[^\W\d]\w*(\.\w+)?", name):
            headings.append(name)
        else:
            headings.append(f"Expr_{number}")
    return headings


def _quoted_heading(name: str) -> str:
    if "," in name or '"' in name:
        return '"' + name.replace('"', '""') + '"'
    return name


def _lines(keys: Sequence[Key], columns: Sequence[Column], options: Mapping[str, str]) -> list[str]:
    precision = options.get("csvdisplay_precision", "0")
    decimals = options.get("csvdisplay_round", "")
    exact = not whole_option(precision) and whole_option(decimals) is None

    def text(value: Value | None) -> str:
        if value is None:
            return "."
        if isinstance(value, str):
            return data_token(value)
        return number_text(value) if exact else rounded_text(value, precision, decimals)

    parts = []
    for labels in zip(*keys, strict=True):
        tokens = {label: data_token(label) for label in set(labels)}
        parts.append(map(tokens.__getitem__, labels))
    parts += [map(text, map(column.values.get, keys)) for column in columns]
    return list(map(",".join, zip(*parts, strict=True)))
