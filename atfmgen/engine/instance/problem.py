"""Named problems: which variables are free, which rows count, and under which options."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import numpy as np

from atfmgen.engine.entities.base import Declaration, Entity
from atfmgen.engine.entities.changes import ANYTHING
from atfmgen.engine.entities.rows import RESULT_SUFFIXES
from atfmgen.engine.evaluate import iteration, query, vector
from atfmgen.engine.evaluate.frame import Frame
from atfmgen.engine.evaluate.scalar import evaluate
from atfmgen.engine.faults import AmplSyntaxError
from atfmgen.engine.language.nodes import SYMBOL, Indexing, Node
from atfmgen.engine.store.symbols import Key, Mask, Rows, decode, subscripted
from atfmgen.engine.store.table import Table
from atfmgen.text.literals import Value

if TYPE_CHECKING:
    from atfmgen.engine.entities.model import Model

E = TypeVar("E", bound=Entity)
_SYNONYMS = {"_var": "var", "_con": "subject to", "_obj": "objective"}
_SYNONYMS |= {"_svar": "var", "_scon": "subject to", "_sobj": "objective"}


class Item(NamedTuple):
    """A whole entity, or some members of it, as a problem declaration or a command lists them."""

    target: Node  # a "whole" or "ref" node
    indexing: Indexing | None = None

    @property
    def entity(self) -> Entity:
        return self.target.entity

    @property
    def kind(self) -> str:
        return _SYNONYMS.get(self.entity.name, self.entity.kind) if self.entity.tree is None else self.entity.kind

    def chosen(self) -> list[tuple[Entity, Rows | None]]:
        """The entities and their members, with a synonym such as _var[j] replaced by what it stands for."""
        rows, members = self.rows(), dict[Entity, list[int]]()
        if self.entity.tree is not None:
            return [(self.entity, rows)]
        synonym: Any = self.entity
        for row in range(synonym.size()) if rows is None else rows.tolist():
            entity, key = synonym.resolve((row + 1.0,))
            members.setdefault(entity, []).append(entity.position(key))
        return [(entity, np.array(positions)) for entity, positions in members.items()]

    def rows(self) -> Rows | None:
        """The members' positions, or None for all."""
        if self.indexing is None:
            if not self.target.args:
                return None
            return np.array([self.entity.position(tuple([evaluate(arg) for arg in self.target.args]))])
        frame = query.expand(self.indexing, Frame.root())[0]
        if not self.target.args:
            return None if frame.size else np.zeros(0, np.intp)
        keys = Table(vector.columns(self.target.args, frame))
        rows = self.entity.members().find(keys.columns, keys.size)
        if (rows < 0).any():
            error = self.entity.invalid_subscript(keys.row(int(rows.argmin())))
            error.place = self.target.place
            raise error
        return rows


class NamedOptions(NamedTuple):
    """An environment."""

    name: str
    options: dict[str, str]


class Problem:
    def __init__(self, family: ProblemFamily, key: Key) -> None:
        self.family = family
        self.key = key
        self.name = subscripted(family.name, key)
        self.home = family.environment() if family.environment else NamedOptions(family.name, family.options)
        self.environment_name, self.options = self.home
        self.results: dict[str, Value] = {"message": "?", "result_num": -1.0, "exitcode": -1.0}
        self._whole: dict[Entity, bool] = {}  # drop, restore, fix and unfix override the declaration
        self._exceptions: dict[Entity, dict[Key, bool]] = {}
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
        else:
            members = entity.members()
            keys = [members.row(int(rows[0]))] if len(rows) == 1 else members.take(rows).rows
            self._exceptions.setdefault(entity, {}).update(dict.fromkeys(keys, active))
        ANYTHING.fire()

    def active(self, entity: Entity) -> Rows | bool:
        """The positions of the members that are free or not dropped, in order; True for all, False for none."""
        if entity in self._whole:
            declared: Rows | bool = self._whole[entity]
        else:  # the problem Initial has no declaration, and holds everything
            declared = self.family.tree is None or (entity in self.family.items and self._declared(entity))
        exceptions = self._exceptions.get(entity)
        if not exceptions:
            return declared
        mask = np.full(entity.size(), declared is True)
        if not isinstance(declared, bool):
            mask[declared] = True
        keys = Table.of_rows(list(exceptions), entity.arity)
        rows = entity.members().find(keys.columns, keys.size)
        mask[rows[rows >= 0]] = np.array(list(exceptions.values()))[rows >= 0]
        return np.flatnonzero(mask)

    def candidates(self, entities: list[E]) -> list[E]:
        """Those that may have active members: a named problem often lists few of many."""
        if self.family.tree is None or self._whole or self._exceptions:
            return entities
        return [entity for entity in entities if entity in self.family.items]

    def includes(self, entity: Entity, rows: Rows) -> Mask:
        active = self.active(entity)
        return np.full(len(rows), active) if isinstance(active, bool) else np.isin(rows, active)

    def _declared(self, entity: Entity) -> Rows | bool:
        known = self._listed.get(entity)
        if known and known[0] is entity.members():
            return known[1]
        parts, items = [], self.family.items[entity]
        for item in items:
            if self.key:
                iteration.bind(self.family.dummies, self.key)
            rows = item.rows()
            if rows is None:
                return True
            parts.append(rows)
        rows = parts[0] if len(parts) == 1 and len(parts[0]) < 2 else np.unique(np.concatenate(parts))
        subscripts = [arg for item in items for arg in item.target.args]
        keyed = all(arg.op == "dummy" and arg.value in self.family.dummies for arg in subscripts)
        if keyed and not any(item.indexing for item in items):
            self._listed[entity] = entity.members(), rows
        return rows


class ProblemFamily(Entity):
    kind = noun = "problem"

    def __init__(self, name: str, model: Model) -> None:
        super().__init__(name, model)
        self.items: dict[Entity, list[Item]] = {}
        self.options: dict[str, str] = {}  # its own environment, which its members share
        self.environment: Callable[[], NamedOptions] | None = None  # the one that its declaration names instead
        self.starts: dict[str, Node] = {}  # suffix values from its declaration
        self._problems: dict[Key, Problem] = {}

    def declare(self, declaration: Declaration) -> None:
        super().declare(declaration)
        self.items, self.options = {}, dict(self.model.problem.options)
        self.environment, self.starts = None, {}
        self._problems.clear()

    def all_nodes(self) -> list[Node]:
        return [*self.visible_nodes(), *(item.target for items in self.items.values() for item in items)]

    def member(self, key: Key) -> Problem:
        self.require_member(key)
        if key not in self._problems:
            self._problems[key] = Problem(self, key)
            self._problems[key].results.update({suffix: evaluate(node) for suffix, node in self.starts.items()})
        return self._problems[key]

    def suffixes(self) -> Mapping[str, str]:
        return {**self.model.suffixes, **RESULT_SUFFIXES, "astatus": SYMBOL}

    def suffix_reader(self, suffix: str) -> Callable[[Key], Any]:
        if suffix == "result":
            return self._result_word
        if suffix == "astatus":
            return lambda key: "in" if self.member(key) is self.model.problem else "drop"
        return lambda key: self.member(key).results.get(suffix, 0.0)

    def _result_word(self, key: Key) -> Value:
        number = np.array([self.member(key).results["result_num"]], np.float64)
        return decode(self.model.suffixes.words("solve_result", number).item())


def items_of(nodes: Sequence[Node], kinds: Sequence[str]) -> list[Item]:
    """Read a list such as `x, {i in S} limit[i]`, whose entities must be of the given kinds."""
    items = [item for node in nodes for item in _items(node, None)]
    for item in items:
        if item.target.op not in ("ref", "whole") or item.kind not in kinds:
            wanted = " or ".join(kind.replace("subject to", "constraint").replace("var", "variable") for kind in kinds)
            raise AmplSyntaxError(f"syntax error: expected a {wanted} here.", item.target.place, "Name one.")
    return items


def _items(node: Node, outer: Indexing | None) -> list[Item]:
    if node.op == "tuple":
        return [item for part in node.args for item in _items(part, outer)]
    if node.op != "each":
        return [Item(node, outer)]
    indexing = node.indexing if outer is None else outer.followed_by(node.indexing)
    return [item for part in node.args for item in _items(part, indexing)]
