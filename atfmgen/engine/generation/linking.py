"""Join the expression graphs of some blocks, with each defined variable linked to its definition."""

from __future__ import annotations

from collections.abc import Sequence
from typing import cast

import numpy as np
from numpy.typing import NDArray

from atfmgen.engine.entities.blocks import Block, Bounded
from atfmgen.engine.entities.variables import Variable
from atfmgen.engine.evaluate.recurrence import circular
from atfmgen.engine.faults import EvaluationError
from atfmgen.engine.graph.expressions import Expressions
from atfmgen.engine.graph.graph import Circular, Graph, joined
from atfmgen.engine.store.symbols import Rows

_SMALL_LAYER = 20  # nodes; many declarations of one member give such layers, which are slow to pass through


class ProblemGraph:
    """One graph for some rows of each of several blocks."""

    def __init__(self, chosen: Sequence[tuple[Block, Rows]]) -> None:
        nonlinear = [(block.expressions, rows) for block, rows in chosen if block.expressions is not None]
        bounded = [block.bounded.take(rows) for block, rows in chosen if block.bounded]
        parts = [whole if len(rows) == len(whole.roots) else whole.take(rows) for whole, rows in nonlinear]
        for block, rows in chosen:
            if block.expressions is not None and block.bounded is not None:
                own = block.expressions
                parts.append(Expressions(own.graph, own.variables, block.bounded.nodes).take(rows))
        whole = linked(parts)
        has_graph = np.repeat([block.expressions is not None for block, _ in chosen], [len(rows) for _, rows in chosen])
        count = np.count_nonzero(has_graph)
        self.roots = np.full(len(has_graph), -1)  # of the rows, end to end
        self.roots[has_graph] = whole.roots[:count]
        self.bounded: Bounded | None = None
        if bounded:
            _, lower, upper = map(np.concatenate, zip(*bounded, strict=True))
            self.bounded = Bounded(whole.roots[count:], lower, upper)
        self._graph = whole.graph
        self._leaf_nodes, self.leaves = whole.leaves()

    def over(self, columns: NDArray[np.int32]) -> Graph:
        """The graph, given the column of each entry of `leaves`."""
        self._graph.value[self._leaf_nodes] = columns
        return self._graph


def linked(parts: Sequence[Expressions]) -> Expressions:
    """The roots are those of the parts, end to end. The graph is new, and has no defined variable as a leaf."""
    variables = dict.fromkeys(variable for part in parts for variable in _variables_of(part))
    definitions = _definitions(variables)
    everything = [*parts, *definitions.values()]
    graph, offsets = joined([expressions.part for expressions in everything])
    placed = [np.where(part.roots < 0, -1, part.roots + first) for part, first in zip(everything, offsets, strict=True)]
    roots = np.concatenate(placed[: len(parts)])
    targets = dict(zip(definitions, placed[len(parts) :], strict=True))
    present = roots >= 0
    if definitions:
        numbers = _substitution(Expressions(graph, list(variables), roots), targets)
        graph = graph._replace(argument=numbers[graph.argument])
        roots[present] = numbers[roots[present]]
    if definitions or graph.size < _SMALL_LAYER * len(graph.layer_start):
        try:
            graph, roots[present] = graph.relayered(roots[present])
        except Circular as circle:
            raise _circular(circle, targets) from None
    return Expressions(graph, [variable for variable in variables if variable not in definitions], roots)


def _circular(circle: Circular, targets: dict[Variable, Rows]) -> EvaluationError:
    members = {variable: np.flatnonzero(np.isin(nodes, circle.nodes)) for variable, nodes in targets.items()}
    variable = next(variable for variable in members if len(members[variable]))
    return circular(variable.name, variable.tree, variable.members().row(int(members[variable][0])))


def _variables_of(part: Expressions) -> Sequence[Variable]:
    return cast("Sequence[Variable]", part.variables)


def _definitions(variables: dict[Variable, None]) -> dict[Variable, Expressions]:
    """Of the defined ones, and of those that their definitions use, which are added to `variables`."""
    definitions = {}
    waiting = list(variables)
    while waiting:
        variable = waiting.pop()
        if variable.definition is not None:
            definitions[variable] = variable.expressions.get()
            new = [inner for inner in _variables_of(definitions[variable]) if inner not in variables]
            variables.update(dict.fromkeys(new))
            waiting += new
    return definitions


def _substitution(whole: Expressions, targets: dict[Variable, Rows]) -> Rows:
    """Each node's own number, but that of its definition for a leaf on a defined variable."""
    nodes, leaves = whole.leaves()
    tables = [targets.get(variable) for variable in cast("Sequence[Variable]", leaves.variables)]
    sizes = np.array([0 if table is None else len(table) for table in tables])
    defined = sizes[leaves.slot] > 0
    positions = (np.cumsum(sizes) - sizes)[leaves.slot[defined]] + leaves.member[defined]
    numbers = np.arange(whole.graph.size)
    numbers[nodes[defined]] = np.concatenate([table for table in tables if table is not None])[positions]
    return numbers
