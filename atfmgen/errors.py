"""The package's exceptions: each says where, what is wrong, and what to do."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

__all__ = ["AtfmgenError", "InputError", "Place"]

_EXCERPT_WIDTH = 140

INTERRUPTED_STATUS = 130  # of a program that Ctrl-C has stopped


class Place(NamedTuple):
    """A position in a file. Line and column count from 1; 0 means unknown."""

    path: str
    line: int = 0
    column: int = 0
    text: str = ""

    @classmethod
    def at(cls, path: str, source: str, offset: int) -> Place:
        """The place of a character offset in a file's text."""
        start = source.rfind("\n", 0, offset) + 1
        end = source.find("\n", offset)
        line = source[start : len(source) if end < 0 else end]
        return cls(path, source.count("\n", 0, start) + 1, offset - start + 1, line)

    def __str__(self) -> str:
        return ":".join([self.path, *(str(number) for number in (self.line, self.column) if number)])

    def excerpt(self) -> list[str]:
        """The line, cut to a readable width, and a caret under the column."""
        if not self.text.strip():
            return []
        start = max(0, self.column - _EXCERPT_WIDTH + 30)
        shown = "".join(c if c.isprintable() else " " for c in self.text[start : start + _EXCERPT_WIDTH])
        lines = ["  " + shown.rstrip()]
        if self.column:
            lines.append("  " + " " * (self.column - 1 - start) + "^")
        return lines


class AtfmgenError(Exception):
    """The root of every error that the package raises on purpose."""

    def __init__(self, message: str, place: Place | None = None, remedy: str = "") -> None:
        super().__init__(message)
        self.message = message
        self.place = place
        self.remedy = remedy

    def __str__(self) -> str:
        lines = [self.message]
        if self.place:
            lines = [f"{self.place}: {self.message}", *self.place.excerpt()]
        if self.remedy:
            lines.append(self.remedy)
        return "\n".join(lines)


class InputError(AtfmgenError):
    """A file, a value or an argument given by the user is wrong."""


class DataError(InputError):
    """A data section or a table is wrong."""


class Notice(UserWarning):
    """Something in the input was passed over or interpreted, and the user should know."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """'Did you mean "x"? ' for the known name nearest to the word, or nothing when none is near."""
    from difflib import get_close_matches  # slow to import, and needed only on failure

    by_folded = {name.casefold(): name for name in known}
    near = get_close_matches(word.casefold(), by_folded, n=1)
    return f'Did you mean "{by_folded[near[0]]}"? ' if near else ""
