"""What the binder may know of the script around an expression."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Protocol

from atfmgen.engine.language.nodes import Referent
from atfmgen.errors import AtfmgenError

if TYPE_CHECKING:
    from random import Random  # slow to import


class Declared(Protocol):
    """The names of a model."""

    @property
    def entities(self) -> Mapping[str, Referent]: ...

    @property
    def tables(self) -> Mapping[str, Referent]: ...

    def find(self, name: str) -> Referent | None:
        """Among the entities, and then among the built-in names."""


class Scope(Protocol):
    """Each part is read when it is needed, since `reset` and `problem` replace the model and the options."""

    @property
    def model(self) -> Declared: ...

    @property
    def options(self) -> Mapping[str, str]: ...

    @property
    def initial_options(self) -> Mapping[str, str]: ...

    @property
    def random(self) -> Random: ...

    def caution(self, error: AtfmgenError) -> None: ...
