"""Reduced costs as AMPL has them: not the solver's, but the objective's gradient less the duals' share."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from atfmgen.engine.entities.blocks import Block
from atfmgen.engine.entities.model import Model
from atfmgen.engine.entities.rows import Constraint, Objective, RowEntity
from atfmgen.engine.entities.variables import Variable
from atfmgen.engine.generation.aims import ObjectiveRow
from atfmgen.engine.generation.assembly import chunks_of
from atfmgen.engine.language.shapes import Shape
from atfmgen.engine.store.matrix import Matrix
from atfmgen.engine.store.symbols import Column

_NOISE = 1e-12  # of the terms' total size: what is left when they cancel


def prices(model: Model, variable: Variable, chosen: ObjectiveRow | None) -> Column:
    """The reduced costs; of a defined variable, the dual values of the equations that define it.

    `chosen` is the objective that a solver option chose for the last solve.
    """
    objective = _objective(model, chosen)
    rising, bent = _derivatives(model, objective, variable, 1)
    if not bent.any() or variable.definition is not None:
        return rising
    # Under a piecewise-linear term, AMPL gives the slope of a move that would gain, and 0 if there is none.
    falling, _ = _derivatives(model, objective, variable, -1)
    gain = 1 if objective and objective.maximize else -1
    value, lower, upper = (variable.at(suffix, np.arange(len(bent))) for suffix in ("val", "lb", "ub"))
    gains = [(gain * rising > 0) & (value < upper), (gain * falling < 0) & (value > lower)]
    return np.select([~bent, *gains], [rising, rising, falling], 0.0)


def _derivatives(
    model: Model, objective: ObjectiveRow | None, variable: Variable, side: int
) -> tuple[Column, NDArray[np.bool_]]:
    """The Lagrangian's slope as each member rises (1) or falls (-1), and which are in piecewise-linear terms."""
    total = np.zeros(variable.size())
    size = np.zeros(variable.size())
    bent = np.zeros(variable.size(), bool)
    weighted = list(_weighted_rows(model, objective))
    for entity, weights in weighted:
        if variable.definition is None:
            block = entity.block.get()
        elif variable.shape() != Shape.NONLINEAR and variable.signal in entity.signals():
            block = entity.block_keeping(variable)
        else:
            continue
        for matrix, terms in _terms(block, weights, side):
            if variable in matrix.variables:
                own = matrix.slot == list(matrix.variables).index(variable)
                total += np.bincount(matrix.member[own], terms[own], len(total))
                size += np.bincount(matrix.member[own], np.abs(terms[own]), len(total))
                bent[matrix.member[own]] |= matrix is not block.matrix
    total[np.abs(total) <= _NOISE * size] = 0.0
    if variable.is_recursive and variable.shape() == Shape.LINEAR and len(total):
        everyone = np.arange(len(total))
        _, members, weights = variable.reached(np.zeros_like(everyone), everyone, total)
        total[members] = weights
    curved = _nonlinear_slopes(weighted, variable)
    if curved is not None:
        total += curved
        total[np.abs(total) <= _NOISE * np.abs(curved)] = 0.0
    return total, bent


def _nonlinear_slopes(weighted: Sequence[tuple[RowEntity, Column]], variable: Variable) -> Column | None:
    parts = []
    seeds = []
    for entity, weights in weighted:
        expressions = entity.block.get().expressions
        if expressions is not None and not entity.is_logical and variable.signal in entity.signals():
            rows = np.flatnonzero((weights != 0) & (expressions.roots >= 0))
            parts.append(expressions.take(rows))
            seeds.append(weights[rows])
    if not parts:
        return None
    from atfmgen.engine.generation.linking import linked
    from atfmgen.engine.graph.builder import GraphBuilder
    from atfmgen.engine.graph.expressions import Expressions, leaf_codes
    from atfmgen.engine.graph.gradient import node_slopes

    if variable.definition:  # its members as further roots, to find their nodes again
        builder = GraphBuilder()
        members = builder.variables(leaf_codes(variable, np.arange(variable.size())))
        parts.append(Expressions(builder, [variable], members))
    whole = linked(parts)
    seed = np.concatenate(seeds)
    graph, point = whole.at_current_point()
    slopes = node_slopes(graph, point, np.bincount(whole.roots[: len(seed)], seed, graph.size).astype(np.float64))
    if variable.definition:
        return slopes[whole.roots[len(seed) :]]
    nodes, leaves = whole.leaves()
    own = np.array([other is variable for other in leaves.variables], np.bool_)[leaves.slot]
    return np.bincount(leaves.member[own], slopes[nodes[own]], variable.size()).astype(np.float64)


def _weighted_rows(model: Model, objective: ObjectiveRow | None) -> Iterator[tuple[RowEntity, Column]]:
    """Each declaration's factors in the Lagrangian: 1 on the objective, and minus the dual value on a constraint."""
    if objective:
        entity, row = objective
        weights = np.zeros(entity.size())
        weights[row] = 1.0
        yield entity, weights
    for entity in model.all(Constraint):
        active = model.problem.active(entity)
        if active is not False and (entity.has("dual") or "dual" in entity.amendments):
            rows = np.arange(entity.size()) if active is True else active
            weights = np.zeros(entity.size())
            weights[rows] = -entity.at("dual", rows)
            if weights.any():
                yield entity, weights


def _objective(model: Model, chosen: ObjectiveRow | None) -> ObjectiveRow | None:
    """The chosen one, if it is still there, and else the first."""
    if chosen:
        entity, row = chosen
        present = model.entities.get(entity.name) is entity and row < entity.size()
        if present and model.problem.includes(entity, np.array([row])).all():
            return chosen
    for chunk in chunks_of(model, Objective):
        return ObjectiveRow(chunk.entity, int(chunk.rows[0]))
    return None


def _terms(block: Block, weights: Column, side: int) -> Iterator[tuple[Matrix, Column]]:
    """Each entry's share of its variable's slope."""
    yield block.matrix, weights[block.matrix.entry_rows()] * block.matrix.coefficient
    for pieces in block.piecewise:
        operand = pieces.operand
        rows = pieces.operand.entry_rows()
        along = pieces.current_slopes(side)[rows]
        against = pieces.current_slopes(-side)[rows]
        slopes = np.where(operand.coefficient > 0, along, against)
        yield operand, weights[pieces.rows][rows] * slopes * operand.coefficient
