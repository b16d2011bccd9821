"""An importer, which turns a file of another format into a description."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from atfmgen.blueprint.instance import Instance
from atfmgen.settings import Setting, Settings


class ImportRequest(NamedTuple):
    path: Path  # the file to convert
    out: Path  # the description to write
    options: Settings
    load: Callable[[Path], Instance]  # for a file that is itself an instance, of whichever family


class Imported(NamedTuple):
    files: dict[str, str]  # the text of the description and of what it names, by file name
    notes: list[str]  # for the user


class Importer(NamedTuple):
    """`atfmgen import NAME FILE`."""

    name: str
    summary: str
    convert: Callable[[ImportRequest], Imported]
    options: Sequence[Setting] = ()
