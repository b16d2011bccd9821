"""Where a compiled loop keeps each entity's values, and when the entities must be brought up to date.

The loop writes to cells, and saves them before any other code may read that parameter. Other code's changes
reach the cells through the entities' signals.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from typing import Any

from atfmgen.engine.entities.base import Entity
from atfmgen.engine.entities.parameters import Parameter
from atfmgen.engine.entities.suffixed import Suffixed
from atfmgen.engine.entities.valued import Valued
from atfmgen.engine.entities.variables import Variable
from atfmgen.engine.language.nodes import Node
from atfmgen.engine.loops.cells import Cells
from atfmgen.engine.loops.inputs import can_read_early, inputs_of, is_exact, is_random
from atfmgen.engine.store.symbols import Key


class Memory:
    """Values that hold until the loop assigns to one of their inputs, or runs a statement that is not compiled."""

    def __init__(self, inputs: set[Entity]) -> None:
        self.inputs = inputs
        self.values: dict[Any, Any] = {}


class Storage:
    def __init__(self, targets: list[Entity], read: Iterable[Node], shared: dict[Entity, Cells]) -> None:
        """`targets` are what the compiled statements assign to, and `read` is what they evaluate.

        All loops use the `shared` cells of a parameter, or each would empty the others'.
        """
        self._targets = set(targets)
        self._shared = shared
        self._written = {entity: cells for entity in targets if (cells := self.cells(entity))}
        self.memories: dict[tuple[Entity, str], Memory] = {}
        self.definitions: dict[Entity, Callable[..., Any]] = {}  # compiled, for the parameters that have a memory
        self._plan_memories(read)

    def _is_steady(self, nodes: Iterable[Node]) -> bool:
        inputs = inputs_of(nodes)
        return inputs is not None and self._targets.isdisjoint(inputs)

    def cells(self, entity: object) -> Cells | None:
        """For a parameter whose declaration reads nothing that the loop assigns to."""
        if not isinstance(entity, Parameter) or not self._is_steady(entity.all_nodes()):
            return None
        if entity in self._targets and not can_read_early(entity.checks):
            return None
        if entity not in self._shared:
            self._shared[entity] = Cells(entity, [other.signal for other in inputs_of(entity.all_nodes()) or ()])
        return self._shared[entity]

    def _plan_memories(self, roots: Iterable[Node]) -> None:
        for node in (node for root in roots for node in root.walk() if node.op in ("ref", "suffix")):
            entity, suffix = named_by(node)
            if (entity, suffix) in self.memories:
                continue
            if isinstance(entity, Suffixed) and self._is_stored(entity, suffix):
                self.memories[entity, suffix] = Memory(set())
            elif isinstance(entity, Parameter) and self._is_changing_definition(entity):
                self.memories[entity, suffix] = Memory({*(inputs_of(entity.all_nodes()) or ())})
                self._plan_memories(entity.all_nodes())

    def _is_stored(self, entity: Suffixed, suffix: str) -> bool:
        if entity.is_computed(suffix) or (isinstance(entity, Variable) and entity.definition):
            return False
        declared = [*entity.indexing_nodes(), *entity.starts.values()]
        return suffix in ("val", "dual") and self._is_steady(declared)

    def _is_changing_definition(self, parameter: Parameter) -> bool:
        """One that the loop computes itself, a member at a time, where the parameter would compute all again."""
        nodes = parameter.all_nodes()
        if not parameter.defined or parameter.recursive or not can_read_early(nodes) or self._is_steady(nodes):
            return False
        if not all(self._is_steady(other.all_nodes()) for other in inputs_of(nodes) or () if is_random(other)):
            return False  # it would be drawn again, at a time that depends on which members are computed
        indexing = parameter.indexing
        return indexing is None or (is_exact(nodes) and not any(step.fixed for step in indexing.steps))

    def unsaved_for(self, nodes: Iterable[Node]) -> list[Cells]:
        """The cells to save before other code evaluates these expressions."""
        inputs: set[Valued] | None = inputs_of(nodes)
        return [cells for entity, cells in self._written.items() if inputs is None or entity in inputs]

    def save(self) -> None:
        for cells in self._written.values():
            if cells.unsaved:
                cells.save()

    def forget(self) -> None:
        for memory in self.memories.values():
            memory.values.clear()


def named_by(node: Node) -> tuple[Any, str]:
    """The entity of a reference, and the suffix that it reads."""
    if node.op == "suffix":
        return node.entity, node.value[1]
    return node.entity, node.entity.main if isinstance(node.entity, Suffixed) else ""


def is_settled(entity: Suffixed, key: Key) -> bool:
    """Before a solve, a variable with no value of its own may show one that presolve deduces from any data."""
    if not isinstance(entity, Variable) or entity.solved:
        return True
    return entity.has("val") and not math.isnan(entity.stored("val").item(entity.position(key)))
