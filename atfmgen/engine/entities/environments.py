"""Environments: named collections of option values."""

from __future__ import annotations

from atfmgen.engine.entities.base import Entity, Owner
from atfmgen.engine.store.symbols import Key


class Environment(Entity):
    kind = "environ"
    noun = "environment"

    def __init__(self, name: str, owner: Owner) -> None:
        super().__init__(name, owner)
        self._inherited = dict(owner.options)
        self._members: dict[Key, dict[str, str]] = {}

    def member(self, key: Key) -> dict[str, str]:
        self.require_member(key)
        return self._members.setdefault(key, dict(self._inherited))
