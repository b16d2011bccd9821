"""Named problems: which variables are free, which rows count, and under which options."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeVar

import numpy as np

from atfmgen.engine.entities.base import Declaration, Entity, Owner
from atfmgen.engine.entities.changes import ANYTHING
from atfmgen.engine.entities.items import Item
from atfmgen.engine.entities.overrides import Overrides
from atfmgen.engine.entities.rows import RESULT_SUFFIXES
from atfmgen.engine.evaluate.scalar import evaluate
from atfmgen.engine.language.nodes import SYMBOL, Node, bind_dummies
from atfmgen.engine.store.symbols import Key, Mask, Rows, decode, subscripted
from atfmgen.engine.store.table import Table
from atfmgen.text.literals import Value

E = TypeVar("E", bound=Entity)


class NamedOptions(NamedTuple):
    """An environment."""

    name: str
    options: dict[str, str]


class Problem:
    def __init__(self, declared_by: ProblemEntity, key: Key) -> None:
        self.declared_by = declared_by
        self.key = key
        self.name = subscripted(declared_by.name, key)
        self.home = declared_by.home()
        self.environment_name, self.options = self.home
        self.results: dict[str, Value] = {"message": "?", "result_num": -1.0, "exitcode": -1.0}
        self._whole: dict[Entity, bool] = {}  # drop, restore, fix and unfix override the declaration
        self._exceptions: dict[Entity, Overrides] = {}
        self._listed: dict[Entity, tuple[Table, Rows]] = {}  # members that the key alone selects, and from which set

    def enter(self, environment: NamedOptions) -> None:
        self.environment_name, self.options = environment

    def reset(self) -> None:
        self._whole.clear()
        self._exceptions.clear()
        ANYTHING.fire()

    def set_active(self, entity: Entity, rows: Rows | None, active: bool) -> None:
        if rows is None:
            self._whole[entity] = active
            self._exceptions.pop(entity, None)
        elif len(rows):
            if entity not in self._exceptions:
                self._exceptions[entity] = Overrides(entity.members())
            self._exceptions[entity].set(entity.members(), rows, active)
        ANYTHING.fire()

    def active(self, entity: Entity) -> Rows | bool:
        """The positions of the members that are free or not dropped, in order; True for all, False for none."""
        declared = self._as_a_whole(entity)
        if entity not in self._exceptions:
            return declared
        return np.flatnonzero(self._exceptions[entity].applied(entity.members(), declared))

    def has_all(self, entity: Entity) -> bool:
        """A quick test: it may say no though single commands have made every member active."""
        return entity not in self._exceptions and self._as_a_whole(entity) is True

    def _as_a_whole(self, entity: Entity) -> Rows | bool:
        if entity in self._whole:
            return self._whole[entity]
        # The problem Initial has no declaration, and holds everything.
        return self.declared_by.tree is None or (entity in self.declared_by.items and self._declared(entity))

    def candidates(self, entities: list[E]) -> list[E]:
        """Those that may have active members: a named problem often lists few of many."""
        if self.declared_by.tree is None or self._whole or self._exceptions:
            return entities
        return [entity for entity in entities if entity in self.declared_by.items]

    def active_count(self, entity: Entity) -> int:
        active = self.active(entity)
        if isinstance(active, bool):
            size = entity.size()
            return size if active else 0
        return len(active)

    def leaves_out(self, entity: Entity) -> bool:
        """Whether this is a named problem that has none of the entity."""
        if self.declared_by.tree is None or entity in self._exceptions:
            return False
        return self._as_a_whole(entity) is False

    def includes(self, entity: Entity, rows: Rows) -> Mask:
        declared = self._as_a_whole(entity)
        if entity in self._exceptions:
            return self._exceptions[entity].applied(entity.members(), declared)[rows]
        return np.full(len(rows), declared) if isinstance(declared, bool) else np.isin(rows, declared)

    def _declared(self, entity: Entity) -> Rows | bool:
        known = self._listed.get(entity)
        if known and known[0] is entity.members():
            return known[1]
        parts = []
        items = self.declared_by.items[entity]
        for item in items:
            if self.key:
                bind_dummies(self.declared_by.dummies, self.key)
            rows = item.rows()
            if rows is None:
                return True
            parts.append(rows)
        rows = parts[0] if len(parts) == 1 and len(parts[0]) < 2 else np.unique(np.concatenate(parts))
        subscripts = [arg for item in items for arg in item.target.args]
        keyed = all(arg.op == "dummy" and arg.value in self.declared_by.dummies for arg in subscripts)
        if keyed and not any(item.indexing for item in items):
            self._listed[entity] = entity.members(), rows
        return rows


class ProblemEntity(Entity):
    kind = noun = "problem"

    def __init__(self, name: str, owner: Owner) -> None:
        super().__init__(name, owner)
        self.items: dict[Entity, list[Item]] = {}
        self.options: dict[str, str] = {}  # its own environment, which its members share
        self.environment: Callable[[], NamedOptions] | None = None  # the one that its declaration names instead
        self.starts: dict[str, Node] = {}  # suffix values from its declaration
        self._problems: dict[Key, Problem] = {}

    def declare(self, declaration: Declaration) -> None:
        super().declare(declaration)
        self.items = {}
        self.options = dict(self.owner.options)
        self.environment = None
        self.starts = {}
        self._problems.clear()

    def all_nodes(self) -> list[Node]:
        return [*self.visible_nodes(), *(item.target for items in self.items.values() for item in items)]

    def home(self) -> NamedOptions:
        """The environment that choosing one of its problems enters."""
        if self.environment:
            return self.environment()
        return NamedOptions(self.name, self.options)

    def member(self, key: Key) -> Problem:
        self.require_member(key)
        if key not in self._problems:
            self._problems[key] = Problem(self, key)
            self._problems[key].results.update({suffix: evaluate(node) for suffix, node in self.starts.items()})
        return self._problems[key]

    def suffixes(self) -> Mapping[str, str]:
        return {**self.owner.suffixes, **RESULT_SUFFIXES, "astatus": SYMBOL}

    def suffix_reader(self, suffix: str) -> Callable[[Key], Any]:
        if suffix == "result":
            return self._result_word
        if suffix == "astatus":
            return lambda key: "in" if self.member(key) is self.owner.problem else "drop"
        return lambda key: self.member(key).results.get(suffix, 0.0)

    def _result_word(self, key: Key) -> Value:
        number = np.array([self.member(key).results["result_num"]], np.float64)
        return decode(self.owner.suffixes.words("solve_result", number).item())
