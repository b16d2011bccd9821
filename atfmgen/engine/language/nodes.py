"""Typed expressions whose names are resolved."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, Protocol

from atfmgen.engine.store.symbols import Column, Key
from atfmgen.engine.store.table import SetCollection, Table
from atfmgen.engine.syntax.tree import Tree
from atfmgen.errors import Place
from atfmgen.text.literals import Value

NUMBER = "a number"
SYMBOL = "a number or string"
LOGICAL = "a condition"
SET = "a set"
TUPLE = "a tuple"
LIST = "an iterated list"
WHOLE = "an indexed collection"


class Referent(Protocol):
    """What a name stands for, as far as expressions are concerned. `entities.base.Entity` says what each part does."""

    name: str
    kind: str
    alias: str
    arity: int
    dimension: int
    recursive: bool

    def reference(self, subscripts: Sequence[Node], tree: Tree) -> Node: ...

    def reader(self) -> Callable[[Key], Any]: ...

    def column(self, keys: Sequence[Column], size: int) -> Column: ...

    def collection(self) -> SetCollection | None: ...

    def sets_at(self, keys: Table) -> SetCollection | None: ...

    def suffixes(self) -> Mapping[str, str]: ...

    def suffix_reader(self, suffix: str) -> Callable[[Key], Any]: ...

    def suffix_column(self, suffix: str, keys: Sequence[Column], size: int) -> Column: ...


class Dummy:
    """A dummy index. `value` is its value for scalar evaluation; a vector frame that binds it takes precedence."""

    __slots__ = ("name", "numeric", "over", "value")

    def __init__(self, name: str, over: Node | None = None) -> None:
        self.name = name
        self.over = over
        self.numeric = over is not None and over.op == "range"
        self.value: Any = None


def bind_dummies(dummies: Sequence[Dummy], key: Sequence[Value]) -> None:
    for dummy, value in zip(dummies, key, strict=True):
        dummy.value = value


class Node:
    """An operation `op` on `args`, iterated over `indexing` if it has one. `value` holds what else the op needs."""

    def __init__(
        self,
        op: str,
        type: str,
        tree: Tree,
        args: Sequence[Node] = (),
        value: Any = None,
        indexing: Indexing | None = None,
    ) -> None:
        self.op = op
        self.type = type
        self.tree = tree
        self.args = tuple(args)
        self.value = value
        self._indexing = indexing
        self.parts = self.args  # with the expressions of its indexing
        self.own_dummies: frozenset[Dummy] = frozenset()
        if indexing:
            self.parts += tuple(indexing.nodes)
            self.own_dummies = indexing.bound
        used = {value} if op == "dummy" else set()
        for part in self.parts:
            used |= part.free
        self.free: frozenset[Dummy] = frozenset(used - self.own_dummies)
        self.random: bool = op == "random" or any(part.random for part in self.parts)
        self.has_variables: bool = any(part.has_variables for part in self.parts)
        self.recursive = False  # reads the set or parameter that it defines, so it must not be evaluated ahead of need
        self.dimension = 0  # of a set; 0 for {}, which fits any
        self.ordered = False  # by its declaration or by being a range, so that display keeps its order
        self.has_positions = False  # first, next and their kin apply, as they also do to members listed in braces
        self.circular = False
        self.closure: Callable[[], Any] | None = None  # the scalar evaluator's compiled form
        self.member_test: Callable[[Key], bool] | None = None  # likewise, of a set

    @property
    def indexing(self) -> Indexing:
        assert self._indexing is not None
        return self._indexing

    @property
    def place(self) -> Place:
        return self.tree.place

    @property
    def entity(self) -> Referent:
        """Of the ops "ref", "whole" and "suffix"."""
        entity: Referent = self.value[0] if self.op == "suffix" else self.value
        return entity

    def walk(self) -> Iterator[Node]:
        stack = [self]
        while stack:
            node = stack.pop()
            yield node
            stack += node.parts

    def local_dummies(self) -> list[Dummy]:
        return [dummy for node in self.walk() for dummy in node.own_dummies]


class Step(NamedTuple):
    """One set of an indexing expression, and the conjuncts that can be tested once its dummies are bound."""

    over: Node | None  # None in {if ...}
    dummies: tuple[Dummy, ...]
    fixed: tuple[tuple[Dummy, Node], ...]  # a slice's given components; each also has its equality among the conjuncts
    tests: list[Node]


class Indexing:
    """An indexing expression as a query. A member's key is the values of `dummies`."""

    def __init__(self, steps: Sequence[Step], conjuncts: Sequence[Node], tree: Tree) -> None:
        self.steps = tuple(steps)
        self.conjuncts = tuple(conjuncts)
        self.tree = tree
        self.bound = frozenset(dummy for step in steps for dummy in step.dummies)
        hidden = {dummy for step in steps for dummy, _ in step.fixed}
        self.dummies = tuple(dummy for step in steps for dummy in step.dummies if dummy not in hidden)
        self.nodes = [*(step.over for step in steps if step.over), *conjuncts]
        position = {dummy: k for k, step in enumerate(steps) for dummy in step.dummies}
        for conjunct in conjuncts:
            ready = max((position.get(dummy, 0) for dummy in conjunct.free), default=0)
            steps[-1 if conjunct.random else ready].tests.append(conjunct)
        self.compiled: dict[str, Any] = {}

    def followed_by(self, inner: Indexing) -> Indexing:
        """The two as one, for {i in I} {j in J[i]}."""
        steps = [step._replace(tests=[]) for step in (*self.steps, *inner.steps)]
        return Indexing(steps, [*self.conjuncts, *inner.conjuncts], self.tree)


def present(*nodes: Node | None) -> list[Node]:
    """Those of some optional expressions that are there."""
    return [node for node in nodes if node is not None]


def nodes_of(indexing: Indexing | None) -> list[Node]:
    return indexing.nodes if indexing else []


def components(node: Node) -> Sequence[Node]:
    """Of a tuple. Any other expression is its own only component."""
    return node.args if node.type == TUPLE else [node]


def dummy_node(dummy: Dummy, tree: Tree) -> Node:
    return Node("dummy", NUMBER if dummy.numeric else SYMBOL, tree, value=dummy)


def placeholder(name: str, tree: Tree) -> Node:
    """to_come, net_in or net_out: where variables that are declared later will stand."""
    node = Node("placeholder", NUMBER, tree, value=name)
    node.has_variables = True
    return node


def constant(value: float | str, tree: Tree) -> Node:
    return Node("constant", SYMBOL if isinstance(value, str) else NUMBER, tree, value=value)


def set_node(node: Node, dimension: int, ordered: bool = False, circular: bool = False) -> Node:
    node.dimension = dimension
    node.ordered = ordered
    node.circular = circular
    node.has_positions = ordered
    return node


def subset_node(node: Node, dimension: int, *wholes: Node) -> Node:
    """A set that is ordered as far as the sets that it is drawn from are."""
    set_node(node, dimension, all(whole.ordered for whole in wholes))
    node.has_positions = all(whole.has_positions for whole in wholes)
    return node
