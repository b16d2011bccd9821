"""A position in a text that is being read."""

from __future__ import annotations

from collections.abc import Mapping

from atfmgen.engine.language.nodes import Dummy
from atfmgen.engine.syntax.tree import Source


class Cursor:
    """How far a text has been read."""

    def __init__(self, source: Source, dummies: Mapping[str, Dummy] | None = None) -> None:
        self.source = source
        self.dummies = dummies  # of the loops from which the text is read
        self.offset = 0
        self.has_data = False
        self.data_errors = 0
