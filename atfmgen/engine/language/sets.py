"""Binding rules for set expressions."""

from __future__ import annotations

from atfmgen.engine.faults import AmplSyntaxError, Unsupported
from atfmgen.engine.language.binder import Binder, Rule, expect
from atfmgen.engine.language.nodes import LOGICAL, NUMBER, SET, Node, constant, dummy_node, set_node, subset_node
from atfmgen.engine.rule_table import RuleTable
from atfmgen.engine.syntax.tree import Tree

RULES = RuleTable[Rule]()
_INFINITY = float("inf")


def common_dimension(left: Node, right: Node) -> int:
    if left.dimension and right.dimension and left.dimension != right.dimension:
        message = f"sets of dimension {left.dimension} and {right.dimension} cannot be combined."
        raise AmplSyntaxError(message, right.place, 'Declare the dimension with "dimen" or "within".')
    return left.dimension or right.dimension


def predefined_set(name: str, tree: Tree) -> Node | None:
    if name in ("Reals", "Integers"):
        ends = [constant(-_INFINITY, tree), constant(_INFINITY, tree)]
        return interval(tree, ends, name == "Integers", (True, True))
    if name == "EBCDIC":
        raise Unsupported('"EBCDIC" is not supported.', tree.place, "Order the set by ASCII or Display.")
    if name in ("ASCII", "Display"):
        return set_node(Node("universe", SET, tree), 1, ordered=True)
    return None


def interval(tree: Tree, ends: list[Node], integer: bool, closed: tuple[bool, bool]) -> Node:
    return set_node(Node("interval", SET, tree, ends, (integer, *closed)), 1, ordered=True)


def membership(member: list[Node], over: Node, tree: Tree) -> Node:
    """`member in over`; the set is the last argument."""
    if over.dimension not in (0, len(member)):
        message = f"a member with {len(member)} component(s) cannot be in a set of dimension {over.dimension}."
        raise AmplSyntaxError(message, tree.place, "Give one value for each component.")
    return Node("in", LOGICAL, tree, [*member, over])


@RULES.add("interval", "bare_interval", "half_open")
def _interval(binder: Binder, tree: Tree) -> Node:
    if tree.kind == "half_open":
        ends = tree.children[0].children
        if len(ends) != 2:
            raise AmplSyntaxError('syntax error: "(" is closed by "]".', tree.place, 'Close it with ")".')
        return interval(tree, list(map(binder.number, ends)), False, (False, True))
    *head, low, high, closing = tree.children
    words = [part.word for part in head]
    closed = ("(" not in words, closing.word == "]")
    return interval(tree, [binder.number(low), binder.number(high)], "integer" in words, closed)


@RULES.add("range")
def _range(binder: Binder, tree: Tree) -> Node:
    parts = [binder.number(child) if child else constant(1.0, tree) for child in tree.children]
    return set_node(Node("range", SET, tree, parts), 1, ordered=True)


@RULES.add("set_operation")
def _set_operation(binder: Binder, tree: Tree) -> Node:
    left = binder.set(tree.children[0])
    for operator, operand in zip(tree.children[1::2], tree.children[2::2], strict=True):
        right = binder.set(operand)
        op = operator.word
        dimension = (left.dimension or 1) + (right.dimension or 1) if op == "cross" else common_dimension(left, right)
        node = Node(op, SET, tree, [left, right])
        left = subset_node(node, dimension, left) if op in ("diff", "inter") else set_node(node, dimension)
    return left


@RULES.add("braces", "braces_if")
def _braces(binder: Binder, tree: Tree) -> Node:
    if tree.kind == "braces_if":
        raise AmplSyntaxError("syntax error: {if ...} is not a set.", tree.place, 'Add "then" and "else".')
    if binder.is_indexing(tree):
        indexing, _ = binder.indexing(tree)
        over = indexing.steps[0].over
        if over and len(indexing.nodes) == 1:
            return over
        node = Node("members", SET, tree, [dummy_node(dummy, tree) for dummy in indexing.dummies], indexing=indexing)
        if over is not None and len(indexing.steps) == 1:
            return subset_node(node, len(indexing.dummies), over)
        return set_node(node, len(indexing.dummies))
    members = [binder.member(child) for child in tree.children[0].children] if tree.children[0] else []
    for member in members:
        if len(member) != len(members[0]):
            message = f"this member has {len(member)} component(s), and the first has {len(members[0])}."
            raise AmplSyntaxError(message, member[0].place, "Give all members of a set the same number.")
    dimension = len(members[0]) if members else 0
    node = set_node(Node("literal", SET, tree, [part for one in members for part in one]), dimension, not members)
    node.has_positions = dimension < 2
    return node


@RULES.add("setof")
def _setof(binder: Binder, tree: Tree) -> Node:
    indexing, inner = binder.indexing(tree.children[0])
    member = inner.member(tree.children[1])
    return set_node(Node("setof", SET, tree, member, indexing=indexing), len(member))


@RULES.add("card")
def _card(binder: Binder, tree: Tree) -> Node:
    return Node("card", NUMBER, tree, [binder.set(tree.children[0])])


@RULES.add("in", "not_in")
def _in(binder: Binder, tree: Tree) -> Node:
    node = membership(binder.member(tree.children[0]), binder.set(tree.children[1]), tree)
    return node if tree.kind == "in" else Node("not", LOGICAL, tree, [node])


@RULES.add("within", "not_within")
def _within(binder: Binder, tree: Tree) -> Node:
    left, right = (expect(binder.bind(child), SET) for child in tree.children)
    common_dimension(left, right)
    node = Node("within", LOGICAL, tree, [left, right])
    return node if tree.kind == "within" else Node("not", LOGICAL, tree, [node])
