"""What all declared entities share: a name, an indexing set, and the ways expressions read them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import Any, NamedTuple, Protocol, cast

import numpy as np

from atfmgen.engine.entities.changes import Cached, Signal, signals_of
from atfmgen.engine.entities.declared_suffixes import Suffixes
from atfmgen.engine.evaluate import scalar, vector
from atfmgen.engine.evaluate.frame import Frame
from atfmgen.engine.faults import EvaluationError
from atfmgen.engine.language.binder import Binder
from atfmgen.engine.language.nodes import NUMBER, Dummy, Indexing, Node, nodes_of
from atfmgen.engine.store.product import Product
from atfmgen.engine.store.symbols import Column, Key, Mask, subscripted
from atfmgen.engine.store.table import SetCollection, Table
from atfmgen.engine.syntax.tree import Tree
from atfmgen.errors import AtfmgenError, Place


class Owner(Protocol):
    """What an entity may ask of the model that holds it."""

    suffixes: Suffixes
    warn: Callable[[AtfmgenError], None]

    @property
    def options(self) -> dict[str, str]: ...

    @property
    def problem(self) -> object:
        """The current one, to compare with."""


class Origin(Protocol):
    """The data statement or table that gave some values, for errors that are found later."""

    def place_of(self, key: Key, exactly: bool, last: bool = False) -> Place | None: ...


class Declaration(NamedTuple):
    tree: Tree
    alias: str
    indexing: Indexing | None


class _Domain:
    def __init__(self, frame: Frame, dummies: Sequence[Dummy]) -> None:
        self.frame = frame.fresh()
        self.size = frame.size
        self._dummies = dummies

    @cached_property
    def table(self) -> Table:
        return self.frame.fresh().table(self._dummies)


class _ProductDomain:
    """Of a variable over a large product, few members may be used, and then none is ever listed."""

    def __init__(self, indexing: Indexing, factors: Sequence[Table]) -> None:
        self.table = Product(factors) if len(factors) > 1 else factors[0]  # whose index all its users then share
        self.size = self.table.size
        self._indexing = indexing
        self._factors = factors

    @cached_property
    def frame(self) -> Frame:
        return vector.product_frame(self._indexing, self._factors)


class Entity:
    kind = ""  # the keyword that declares it
    noun = ""
    dimension = 0  # of a set's members
    recursive = False  # of a set or parameter: its formula reads its own members

    def __init__(self, name: str, owner: Owner) -> None:
        self.name = name
        self.owner = owner
        self.signal = Signal()
        self.tree: Tree | None = None
        self.alias = ""
        self.indexing: Indexing | None = None
        self.dummies: Sequence[Dummy] = ()
        self.arity = 0
        self._signals: frozenset[Signal] | None = None
        self._domain = Cached(self._expand, lambda: signals_of(self.indexing_nodes()))

    def declare(self, declaration: Declaration) -> None:
        """Start a declaration, or a redeclaration; the attributes follow."""
        self.tree, self.alias, self.indexing = declaration
        self.dummies = self.indexing.dummies if self.indexing else ()
        self.arity = len(self.dummies)
        self._domain.drop()

    def indexing_nodes(self) -> list[Node]:
        return nodes_of(self.indexing)

    def visible_nodes(self) -> list[Node]:
        """The expressions that decide what other declarations see of this entity."""
        return self.indexing_nodes()

    def all_nodes(self) -> list[Node]:
        return self.visible_nodes()

    def signals(self) -> frozenset[Signal]:
        if self._signals is None:
            self._signals = frozenset({self.signal, *signals_of(self.visible_nodes(), self)})
        return self._signals

    def losses(self) -> frozenset[Signal]:
        """Of a set: the signals on which it may lose a member."""
        return self.signals()

    def forget_signals(self) -> None:
        self._signals = None

    def reset_data(self) -> None:
        self.signal.fire()

    def close(self) -> None:
        """Let go of whatever it holds outside the engine."""

    # The indexing set

    def members(self) -> Table:
        return self._domain.get().table

    def frame(self) -> Frame:
        return self._domain.get().frame.fresh()

    def size(self) -> int:
        return self._domain.get().size

    def _expand(self) -> _Domain | _ProductDomain:
        with self.computing(named=False):
            if self.indexing and (factors := vector.factors_of(self.indexing)):
                return _ProductDomain(self.indexing, factors)
            frame = vector.frame_of(self.indexing)
        return _Domain(frame, self.dummies)

    def require_member(self, key: Key) -> None:
        """Check a subscript without listing the indexing set, and bind the dummies to it."""
        if self.indexing and not scalar.has_member(self.indexing, key):
            raise self.invalid_subscript(key)

    def has_members(self, keys: Sequence[Column], size: int) -> Mask:
        return vector.has_members(self.indexing, keys, Frame(size, {})) if self.indexing else np.ones(size, np.bool_)

    def position(self, key: Key) -> int:
        position = self.members().locate(key)
        if position < 0:
            raise self.invalid_subscript(key)
        return position

    def invalid_subscript(self, key: Key) -> EvaluationError:
        over = " ".join(self.indexing.tree.written.split()) if self.indexing else ""
        remedy = f"{self.name} is indexed over {over}. Correct the subscript or the data."
        return EvaluationError(f"invalid subscript {subscripted(self.name, key)}.", remedy=remedy)

    @contextmanager
    def computing(self, named: bool = True) -> Iterator[None]:
        """Let an evaluation error say which member of this entity was being computed."""
        for dummy in self.dummies:
            dummy.value = None
        try:
            yield
        except EvaluationError as error:
            key = tuple(dummy.value for dummy in self.dummies)
            self.add_context(error, key if named and None not in key else ())
            raise

    def add_context(self, error: EvaluationError, key: Key) -> None:
        if not error.has_context:
            error.has_context = True
            error.message = f"{error.message.removesuffix('.')}, in {self.noun} {subscripted(self.name, key)}."
            error.place = error.place or (self.tree.place if self.tree else None)

    # Reading

    def reference(self, subscripts: Sequence[Node], tree: Tree) -> Node:
        return Node("ref", NUMBER, tree, subscripts, self)

    def reader(self) -> Callable[[Key], Any]:
        """The function from a subscript to the value."""
        raise EvaluationError(f"{self.name} is a {self.noun}, and has no value.", remedy="Use one of its suffixes.")

    def column(self, keys: Sequence[Column], size: int) -> Column:
        """The values for many subscripts, with NaN wherever the reader must decide."""
        return np.full(size, np.nan)

    def collection(self) -> SetCollection | None:
        """All sets of an indexed collection, where they can be had at once."""
        return None

    def sets_at(self, keys: Table) -> SetCollection | None:
        """Of a recursive collection, the sets of at least those subscripts that are valid."""
        return None

    def suffixes(self) -> Mapping[str, str]:
        """Each suffix and its type."""
        return {}

    def suffix_reader(self, suffix: str) -> Callable[[Key], Any]:
        raise NotImplementedError

    def suffix_column(self, suffix: str, keys: Sequence[Column], size: int) -> Column:
        return np.full(size, np.nan)


def entity_of(node: Node) -> Entity:
    """Every name in an expression stands for an entity, though the layers below know it only as a `Referent`."""
    return cast(Entity, node.entity)


def named_entity(binder: Binder, name: Tree) -> Entity:
    return cast(Entity, binder.entity(name))


def looked_up(table: Table, values: Column, keys: Sequence[Column], size: int) -> Column:
    """The value at each key's row of the table, or NaN."""
    if not table.size:
        return np.full(size, np.nan)
    rows = table.find(keys, size)
    found = values[rows]
    if size and rows.min() < 0:
        found[rows < 0] = np.nan
    return found
