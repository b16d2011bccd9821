"""What an expression reads, and whether it matters when and how it is evaluated."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial

from atfmgen.engine.entities.valued import Valued
from atfmgen.engine.language.nodes import Node

# The array forms of the other functions, and of ^, may differ from the scalar ones in the last digit.
_EXACT_FUNCTIONS = frozenset({"abs", "ceil", "floor", "max", "min", "round", "sqrt", "trunc"})


def inputs_of(nodes: Iterable[Node]) -> set[Valued] | None:
    """The sets and parameters that they read, directly or not. None if they read more, such as an option."""
    found: set[Valued] = set()
    waiting = list(nodes)
    while waiting:
        for node in waiting.pop().walk():
            if node.op in ("live", "suffix") or is_pipe(node):
                return None
            if node.op == "ref" and node.entity not in found:
                if not isinstance(node.entity, Valued):
                    return None
                found.add(node.entity)
                waiting += node.entity.all_nodes()
    return found


def is_pipe(node: Node) -> bool:
    """A built-in random function is bound to the script's generator."""
    return node.op == "random" and not isinstance(node.value.scalar, partial)


def is_exact(nodes: Iterable[Node]) -> bool:
    """Whether arrays and scalar code give the same numbers."""
    return not any(root.random or any(map(_may_differ, root.walk())) for root in nodes)


def _may_differ(node: Node) -> bool:
    if node.op == "call":
        return node.value.vector is not None and node.value.name not in _EXACT_FUNCTIONS
    return node.op == "^"


def can_read_early(nodes: Iterable[Node]) -> bool:
    """Whether evaluating them before the script asks for it draws no random number, and reads only data."""
    nodes = list(nodes)
    inputs = inputs_of(nodes)
    if inputs is None or any(node.random for node in nodes):
        return False
    return all(entity.is_drawn for entity in inputs if is_random(entity))


def is_random(entity: Valued) -> bool:
    return any(node.random for node in entity.all_nodes())
