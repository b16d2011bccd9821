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
    headings = ('"' + name.replace('"', '""') + '"' if "," in name or '"' in name else name for name in names)
    header = [",".join(headings)] if whole_option(options.get("csvdisplay_header", "1")) else []
    return "\n".join([*header, *_lines(keys, columns, options), ""])


def csv_headings(names: Sequence[str], options: Mapping[str, str]) -> list[str]:
    """Only a declared name, with or without a suffix, heads its column; under csvdisplay_header 2, none does."""
    keeps_names = whole_option(options.get("csvdisplay_header", "1")) != 2
    return [
        name if keeps_names and re.fullmatch(r"[^\W\d]\w*(\.\w+)?", name) else f"Expr_{number}"
        for number, name in enumerate(names, 1)
    ]


def _lines(keys: Sequence[Key], columns: Sequence[Column], options: Mapping[str, str]) -> list[str]:
    precision, places = options.get("csvdisplay_precision", "0"), options.get("csvdisplay_round", "")
    exact = not whole_option(precision) and whole_option(places) is None

    def text(value: Value | None) -> str:
        if value is None or isinstance(value, str):
            return "." if value is None else data_token(value)
        return number_text(value) if exact else rounded_text(value, precision, places)

    parts = [
        map({label: data_token(label) for label in set(labels)}.__getitem__, labels)
        for labels in zip(*keys, strict=True)
    ]
    parts += [map(text, map(column.values.get, keys)) for column in columns]
    return list(map(",".join, zip(*parts, strict=True)))
