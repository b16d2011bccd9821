"""Read .dat files into Python. The engine is slow to import, so that waits until one is read."""

from __future__ import annotations

import os
import re
from typing import TYPE_CHECKING

from atfmgen.text.decoding import read_text
from atfmgen.text.literals import INERT

if TYPE_CHECKING:
    from atfmgen.engine.data_values import DataFile

__all__ = ["DataFile", "data_names", "read_data"]

_NAMED = re.compile(r"\b(?:set|param|let(?:\s*\{[^;]*?\})?)\s+(\w+)|\bparam\b[^;:=]*:(?!=)([^;=]*)=")


def data_names(path: str | os.PathLike[str]) -> set[str]:
    """The names that a data file gives values to; a table's column labels may be among them."""
    text = INERT.sub(" ", read_text(path))
    return {name for found in _NAMED.finditer(text) for name in re.findall(r"\w+", found[1] or found[2])} - {"default"}


def read_data(declarations: str, path: str | os.PathLike[str]) -> DataFile:
    from atfmgen.engine.data_values import run_data

    return run_data(declarations, path)
