"""Syntax trees, and the text they come from."""

from __future__ import annotations

from typing import Any, NamedTuple

from atfmgen.errors import Place


class Source(NamedTuple):
    name: str
    text: str
    # Where other files are spliced in: each piece's start, the plain source that it is from, and its start there.
    pieces: tuple[tuple[int, Source, int], ...] = ()

    def place(self, offset: int) -> Place:
        if not self.pieces:
            return Place.at(self.name, self.text, offset)
        source, inside = self._origin(offset)
        return source.place(min(inside, len(source.text)))

    def spliced(self, start: int, end: int, other: Source) -> Source:
        """This text with another in place of one part, as an include phrase asks."""
        inserted = other.text + "\n"  # which ends a comment on its last line
        shift = len(inserted) - (end - start)
        pieces = self.pieces or ((0, self, 0),)
        before = [piece for piece in pieces if piece[0] < start]
        after = [(at + shift, source, inside) for at, source, inside in pieces if at > end]
        middle = [(start, other, 0), (end + shift, *self._origin(end))]
        return Source(self.name, self.text[:start] + inserted + self.text[end:], (*before, *middle, *after))

    def _origin(self, offset: int) -> tuple[Source, int]:
        for start, source, inside in reversed(self.pieces):
            if start <= offset:
                return source, inside + offset - start
        return self, offset


class Tree:
    """A rule of ampl.lark or a token. A child is None where an optional part is absent."""

    __slots__ = ("children", "end", "kind", "source", "start", "text")

    def __init__(self, kind: str, children: list[Any], source: Source, start: int, end: int, text: str = "") -> None:
        self.kind = kind
        self.children = children
        self.source = source
        self.start = start
        self.end = end
        self.text = text  # of a token: a string's contents, a keyword's usual spelling

    @property
    def place(self) -> Place:
        return self.source.place(self.start)

    @property
    def written(self) -> str:
        return self.source.text[self.start : self.end]

    @property
    def word(self) -> str:
        """The token of a rule that only chooses among tokens."""
        if self.children:
            return str(self.children[0].text)
        return self.text
