"""Sets and indexed collections of sets."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from atfmgen.engine import extensions
from atfmgen.engine.entities.base import Origin, Owner
from atfmgen.engine.entities.changes import Cached, Signal, losses_of, signals_of
from atfmgen.engine.entities.set_layering import SetLayering
from atfmgen.engine.entities.valued import Valued
from atfmgen.engine.evaluate import scalar, vector
from atfmgen.engine.evaluate.frame import Frame
from atfmgen.engine.evaluate.scalar import evaluate
from atfmgen.engine.faults import EvaluationError
from atfmgen.engine.language.nodes import SET, Node, bind_dummies, present, set_node
from atfmgen.engine.store import edits
from atfmgen.engine.store.symbols import Key, Mask, member_text, sort_key, subscripted
from atfmgen.engine.store.table import SetCollection, Table
from atfmgen.engine.syntax.tree import Tree


class SetEntity(Valued):
    """Its `checks` are the sets that it must lie within."""

    kind = noun = "set"

    def __init__(self, name: str, owner: Owner) -> None:
        super().__init__(name, owner)
        self.dimension = 1
        self.ordered = self.has_positions = self.circular = self.reversed = False
        self.order_by: Node | None = None
        self._layering: SetLayering | None = None
        self._loss = Signal()  # as `signal`, but silent for a `let` that only adds members
        self.given: dict[Key, Table] = {}
        self._loaded: set[Key] = set()  # data may replace members from `let`, but not those from data
        self._accepted = Cached(dict[Key, Table], lambda: losses_of(self.checks, self))  # the last to pass the checks
        self._computed = Cached(self._compute, self.formula_signals)
        self._collection = Cached(self._gather, lambda: {self.signal, *signals_of(self.all_nodes(), self)})

    def finish(self) -> None:
        super().finish()
        self._computed.drop()
        self._accepted.drop()
        if self.defined:
            self.given.clear()

    def visible_nodes(self) -> list[Node]:
        return [*super().visible_nodes(), *present(self.order_by)]

    def reference(self, subscripts: Sequence[Node], tree: Tree) -> Node:
        if self.defined and self.formula and not self.indexing and _is_infinite(self.formula):
            return self.formula
        node = set_node(Node("ref", SET, tree, subscripts, self), self.dimension, self.ordered, self.circular)
        node.has_positions = self.ordered or self.has_positions
        return node

    def reset_data(self) -> None:
        self._loaded.clear()
        self.given.clear()
        self._computed.drop()
        super().reset_data()

    def assign(self, key: Key, members: Table) -> None:
        self.require_member(key)
        earlier = self.given.get(key)
        self.given[key] = members = self._shaped(members)
        if self.recursive:
            self.memo.clear()
        elif key in self.memo and not self.checks:
            self.memo[key] = members
        else:
            self.memo.pop(key, None)
        if self._loss.watchers and not edits.has_only_grown(earlier, members):
            self._loss.fire()
        self.signal.fire()

    def losses(self) -> frozenset[Signal]:
        return frozenset([self._loss])

    def _forget(self) -> None:
        super()._forget()
        self._layering = None
        if self._loss.watchers:
            self._loss.fire()

    def load(self, key: Key, members: Table, origin: Origin) -> None:
        self.require_assignable()
        is_repeat = key in self._loaded and key in self.given and not self.may_update
        if is_repeat and self.given[key].rows != members.rows:
            raise self.already_given(key)
        if not self.may_update and (key in self.given or key in self.memo):
            extensions.GIVEN_TWICE.note(None, subscripted(self.name, key))
        self._loaded.add(key)
        self.given[key] = members
        updating = self.may_update and self.arity > 0  # each set of a collection has a statement of its own
        self._received(origin)
        self.may_update = updating

    def _shaped(self, members: Table) -> Table:
        return members if members.size else Table.of_rows([], self.dimension)

    def _given_keys(self) -> Table:
        return Table.of_rows(list(self.given), self.arity)

    def _keep_given(self, valid: Mask) -> None:
        self.given = {key: members for (key, members), keep in zip(self.given.items(), valid, strict=True) if keep}

    def _given(self, key: Key) -> Table | None:
        members = self.given.get(key)
        return self._in_order(key, members) if members else None

    def _derived(self, key: Key) -> Table:
        is_whole = self.arity and self.formula and (self.formula.random or (self.defined and self._is_complete.get()))
        if is_whole:
            return self._in_order(key, self._computed.get().member(self.position(key)))
        return self._in_order(key, self._shaped(self._evaluated(key)))

    def _in_order(self, key: Key, members: Table) -> Table:
        if self.order_by is None:
            return members
        bind_dummies(self.dummies, key)
        if self.order_by.op == "interval" or _is_infinite(self.order_by):
            return edits.Sorted(edits.unsorted(members), lambda row: sort_key(row[0]), self.reversed)
        return edits.Sorted(edits.unsorted(members), evaluate(self.order_by).locate, self.reversed)

    def _compute_all(self) -> object:
        return self._computed.get()

    def _compute(self) -> SetCollection:
        assert self.formula is not None
        frame = self.frame()
        with self.computing():
            origin, members = vector.listed(self.formula, frame)
        return SetCollection(self.members(), np.bincount(origin, minlength=frame.size), self._shaped(members))

    def collection(self) -> SetCollection | None:
        if self.recursive or self.order_by or not self.arity:
            return None
        return self._collection.get() if self.formula is None or self._is_complete.get() else None

    def sets_at(self, keys: Table) -> SetCollection | None:
        if self._descent.depth:
            return None
        self.prepare()
        layers = self._layers()
        return layers.sets_at(keys) if layers else None

    def _layers(self) -> SetLayering | None:
        if self.given or self.order_by:
            return None
        if self._layering is None and self.formula and self._may_compute_ahead:
            self._layering = SetLayering(self, self.formula)
        return self._layering

    def _gather(self) -> SetCollection:
        self.prepare()
        sets = list(self.given.values())
        count = np.array([members.size for members in sets], np.intp)
        collection = SetCollection(self._given_keys(), count, Table.stacked(sets, self.dimension))
        if self.formula is not None:
            rest = self._computed.get()
            if sets:
                keep = collection.keys.find(rest.keys.columns, rest.keys.size) < 0
                keys = Table.stacked([collection.keys, rest.keys.take(keep)], self.arity)
                members = Table.stacked(
                    [collection.members, rest.members.take(keep.repeat(rest.count))], self.dimension
                )
                rest = SetCollection(keys, np.concatenate([count, rest.count[keep]]), members)
            collection = rest
        for superset in self.checks:
            frame = Frame.of(self.dummies, collection.flat.columns[: self.arity], collection.flat.size)
            inside = vector.member_mask(superset, collection.members.columns, frame)
            if not inside.all():
                row = collection.flat.row(int(inside.argmin()))
                raise self._outside(row[: self.arity], row[self.arity :], superset)
        return collection

    def _check(self, key: Key, value: Table) -> None:
        members = edits.unsorted(value)
        added = edits.added_since(self._accepted.get().get(key), members)
        if added is None or not self._are_inside(key, added):
            self._check_whole(key, edits.plain(value))
        self._accepted.get()[key] = members

    def _are_inside(self, key: Key, members: list[Key]) -> bool:
        for superset in self.checks:
            bind_dummies(self.dummies, key)
            if superset.random or not all(map(scalar.member_test(superset), members)):
                return False
        return True

    def _check_whole(self, key: Key, value: Table) -> None:
        for superset in self.checks:
            bind_dummies(self.dummies, key)
            if scalar.is_few(value.size):
                inside = np.array(list(map(scalar.member_test(superset), value.rows)), np.bool_)
            else:
                inside = vector.member_mask(superset, value.columns, Frame(value.size, {}))
            if not inside.all():
                raise self._outside(key, value.row(int(inside.argmin())), superset)

    def _outside(self, key: Key, member: Key, superset: Node) -> EvaluationError:
        within = " ".join(superset.tree.written.split())
        message = f"set {subscripted(self.name, key)} is not within {within}: it has the member {member_text(member)}."
        error = EvaluationError(message, self.place((*key, *member)) or superset.place, "Correct one of the two sets.")
        error.has_context = True
        return error


def _is_infinite(node: Node) -> bool:
    if node.op in ("union", "cross"):
        return any(map(_is_infinite, node.args))
    if node.op == "interval" and node.value[0]:  # of integers
        return any(end.op == "constant" and math.isinf(end.value) for end in node.args)
    return node.op in ("interval", "universe")
