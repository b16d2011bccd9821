"""The strings of a table declaration, which a handler takes one by one."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from atfmgen.engine import paths
from atfmgen.engine.faults import Unsupported
from atfmgen.errors import AtfmgenError, DataError, InputError

WORKBOOKS = (".xlsx", ".xlsm", ".xls")
SQLITE_FILES = (".db", ".db3", ".sqlite", ".sqlite3")
VERBOSE = re.compile(r"verbose(=[0-9]+)?", re.IGNORECASE)
_SETTING = re.compile(r"\w+=.*", re.DOTALL)


class Use(NamedTuple):
    """One `read table` or `write table` of one table."""

    name: str
    stem: str  # the name with any subscripts, for a default file name
    writing: bool
    warn: Callable[[AtfmgenError], None]

    def located(self, path: str) -> str:
        found = paths.existing(path)
        if self.writing and not os.path.exists(found):
            return paths.for_writing(path)
        return found


def extension(path: str) -> str:
    return os.path.splitext(path)[1].lower()


class Strings:
    def __init__(self, handler: str, texts: Sequence[str], use: Use) -> None:
        self.handler = handler
        self.use = use
        self._left = [text for text in texts if not VERBOSE.fullmatch(text)]
        self._known = ["verbose"]

    def take(self, test: Callable[[str], object]) -> str:
        """Remove and return the first string that passes the test, or nothing."""
        for text in self._left:
            if test(text):
                if text:  # an empty string keeps its turn, and so stands for an alias that is not given
                    self._left.remove(text)
                return text
        return ""

    def flag(self, name: str) -> bool:
        self._known.append(name)
        return bool(self.take(lambda text: text.lower() == name.lower()))

    def setting(self, name: str) -> str:
        self._known.append(f"{name}=...")
        taken = self.take(lambda text: text.lower().startswith(f"{name.lower()}="))
        return taken.partition("=")[2]

    def choice(self, name: str, choices: Sequence[str]) -> str:
        """The chosen word, or nothing. Another word stays behind, to be refused."""
        self._known.append(f"{name}={'|'.join(choices)}")
        spellings = [f"{name}={choice}" for choice in choices]
        taken = self.take(lambda text: text.lower() in spellings)
        return taken.lower().partition("=")[2]

    def query(self) -> str:
        query = self.setting("SQL")
        if query and self.use.writing:
            remedy = "Declare a second table for writing, with the name of a database table in place of the query."
            raise Unsupported('writing to a table with "SQL=" is not supported.', remedy=remedy)
        return query

    def file(self, extensions: Sequence[str]) -> str:
        return self.take(lambda text: extension(text) in extensions)

    def path(self, extensions: Sequence[str], stem: str) -> str:
        return self.use.located(self.file(extensions) or stem + extensions[0])

    def alias(self) -> str:
        return self.take(lambda text: not _SETTING.fullmatch(text))

    def whole_number(self, name: str) -> int | None:
        text = self.setting(name)
        if not text:
            return None
        if not text.isdecimal() or int(text) == 0:
            raise DataError(f'"{name}={text}" needs a positive whole number.', remedy="Correct the table declaration.")
        return int(text)

    def finish(self) -> None:
        """An unknown option might change the values, so it is refused. AMPL passes over a second name."""
        remedy = f"Its options are {', '.join(self._known)}."
        for text in filter(None, self._left):
            if _SETTING.fullmatch(text):
                raise Unsupported(f'"{text}" is not an option of {self.handler}, or is given twice.', remedy=remedy)
            self.use.warn(InputError(f'{self.handler} has no use for the string "{text}".', remedy=remedy))
