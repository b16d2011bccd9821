"""Join the blocks of a problem's rows into one matrix, with a column for each variable that they use."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from atfmgen.engine.entities.blocks import Block
from atfmgen.engine.entities.model import Model
from atfmgen.engine.entities.rows import Constraint, Objective, RowEntity
from atfmgen.engine.entities.variables import Variable
from atfmgen.engine.generation.bounds import column_bounds
from atfmgen.engine.generation.columns import Columns
from atfmgen.engine.options import number_option
from atfmgen.engine.solvers.interface import NO_NODE, NonlinearParts, SolverProblem
from atfmgen.engine.store.matrix import Matrix
from atfmgen.engine.store.symbols import Column, Mask, Rows, subscripted

if TYPE_CHECKING:  # a linear model starts faster without
    from atfmgen.engine.generation.linking import ProblemGraph


class Chunk(NamedTuple):
    """The members of a constraint or objective that are in the problem."""

    entity: RowEntity
    block: Block
    rows: Rows
    matrix: Matrix

    def matrices(self) -> list[Matrix]:
        return [self.matrix, *(pieces.operand for pieces in self.block.piecewise)]


class Complements(NamedTuple):
    """The row rows[k] is >= 0 where the node nodes[k] is at lower[k], <= 0 where at upper[k], and 0 between them."""

    rows: Rows
    nodes: Rows
    lower: Column
    upper: Column


class GeneratedProblem(NamedTuple):
    """The arrays that a solver gets, and which members their rows and columns stand for."""

    problem: SolverProblem
    columns: Columns
    constraints: list[Chunk]
    objectives: list[Chunk]  # the first row of the first is optimised
    fixed: Mask  # the columns that `fix` or the problem's declaration holds at their values
    objective_nodes: Sequence[Rows] = ()  # in a nonlinear problem, for each chunk of objectives
    complements: Complements | None = None

    def linear_rows(self) -> Mask:
        """The rows that the matrix holds in full: those without a piecewise-linear, nonlinear or logical part."""
        linear = np.ones(len(self.problem.row_lower), np.bool_)
        start = 0
        for _, block, rows, _ in self.constraints:
            here = linear[start : start + len(rows)]
            for pieces in block.piecewise:
                here &= ~np.isin(rows, pieces.rows)
            if block.expressions is not None:
                here &= block.expressions.roots[rows] < 0
            start += len(rows)
        return linear

    def column_suffix(self, suffix: str) -> Column:
        parts = [variable.given(suffix, members) for variable, members, _ in self.columns.segments]
        return np.concatenate([np.zeros(0), *parts])

    def row_suffix(self, suffix: str) -> Column:
        parts = [chunk.entity.given(suffix, chunk.rows) for chunk in self.constraints]
        return np.concatenate([np.zeros(0), *parts])

    def column_names(self) -> Iterator[str]:
        for variable, members, _ in self.columns.segments:
            yield from (subscripted(variable.name, key) for key in variable.members().take(members).rows)

    def row_names(self) -> Iterator[str]:
        for entity, _, rows, _ in self.constraints:
            yield from (subscripted(entity.name, key) for key in entity.members().take(rows).rows)


def as_declared(model: Model, all_objectives: bool, earlier: GeneratedProblem | None = None) -> GeneratedProblem:
    """`earlier` lends its matrix if it has the same rows, so nobody may write to a problem's arrays."""
    constraints = list(chunks_of(model, Constraint))
    objectives = list(chunks_of(model, Objective)) if all_objectives else _first_objective(model)
    in_sets = [variable for variable in model.all(Variable) if variable.has("sosno") or variable.allowed]
    if earlier and not in_sets and _has_rows(earlier, constraints, objectives):
        return _renewed(model, earlier, constraints)
    matrices = [matrix for chunk in constraints + objectives for matrix in chunk.matrices()]
    graphs = None
    if any(chunk.block.expressions is not None for chunk in constraints + objectives):
        from atfmgen.engine.generation.linking import ProblemGraph

        graphs = ProblemGraph([(chunk.block, chunk.rows) for chunk in constraints + objectives])
        matrices.append(graphs.leaves)
    columns = Columns(matrices, in_sets)

    cost = np.zeros(columns.size)
    offset = 0.0
    maximize = False
    if objectives:
        entity, block, rows, matrix = objectives[0]
        first = slice(0, matrix.row_start[1])
        cost[columns.of(matrix)[first]] = matrix.coefficient[first]
        offset = float(block.constant[rows[0]])
        maximize = isinstance(entity, Objective) and entity.maximize

    starts = [np.zeros(1, np.int64)]
    entries = 0
    for chunk in constraints:
        starts.append(chunk.matrix.row_start[1:] + entries)
        entries += len(chunk.matrix.coefficient)
    lower, upper, integer, fixed, guess = _column_data(model, columns)
    problem = SolverProblem(
        maximize,
        cost,
        offset,
        lower,
        upper,
        integer,
        np.concatenate(starts),
        np.concatenate([columns.of(chunk.matrix) for chunk in constraints] or [np.zeros(0, np.int32)]),
        np.concatenate([chunk.matrix.coefficient for chunk in constraints] or [np.zeros(0)]),
        *_row_limits(constraints),
        guess,
    )
    generated = GeneratedProblem(problem, columns, constraints, objectives, fixed)
    return _with_graph(generated, graphs) if graphs else generated


def _has_rows(generated: GeneratedProblem, constraints: list[Chunk], objectives: list[Chunk]) -> bool:
    if generated.columns.whole or generated.problem.nonlinear or len(generated.constraints) != len(constraints):
        return False
    old, new = generated.constraints + generated.objectives, constraints + objectives
    return len(old) == len(new) and all(map(_is_same, old, new))


def _is_same(old: Chunk, new: Chunk) -> bool:
    """In all but the rows' limits."""
    return old.block.matrix is new.block.matrix and (old.matrix is new.matrix or np.array_equal(old.rows, new.rows))


def _renewed(model: Model, earlier: GeneratedProblem, constraints: list[Chunk]) -> GeneratedProblem:
    lower, upper, integer, fixed, guess = _column_data(model, earlier.columns)
    problem = earlier.problem._replace(lower=lower, upper=upper, integer=integer, guess=guess)
    pairs = list(zip(earlier.constraints, constraints, strict=True))
    if any(old.block is not new.block for old, new in pairs):
        row_lower, row_upper = _row_limits(constraints)
        problem = problem._replace(row_lower=row_lower, row_upper=row_upper)
    chunks = [Chunk(old.entity, new.block, old.rows, old.matrix) for old, new in pairs]  # the columns know that matrix
    return GeneratedProblem(problem, earlier.columns, chunks, earlier.objectives, fixed)


def _row_limits(constraints: list[Chunk]) -> tuple[Column, Column]:
    lower = np.concatenate([chunk.block.lower[chunk.rows] for chunk in constraints] or [np.zeros(0)])
    upper = np.concatenate([chunk.block.upper[chunk.rows] for chunk in constraints] or [np.zeros(0)])
    return lower, upper


def _with_graph(generated: GeneratedProblem, graphs: ProblemGraph) -> GeneratedProblem:
    if (graphs.roots < 0).all():
        return generated
    chunks = generated.constraints
    height = len(generated.problem.row_lower)
    roots = graphs.roots[:height]
    sizes = [len(chunk.rows) for chunk in chunks]
    logical = np.repeat(np.array([chunk.entity.is_logical for chunk in chunks], np.bool_), sizes)
    bodies, conditions = (np.flatnonzero(rows) for rows in ((roots >= 0) & ~logical, logical))
    objective_nodes = np.split(graphs.roots[height:], np.cumsum([len(chunk.rows) for chunk in generated.objectives]))
    nonlinear = NonlinearParts(
        graphs.over(generated.columns.of(graphs.leaves)),
        int(objective_nodes[0][0]) if generated.objectives else NO_NODE,
        np.column_stack([bodies, roots[bodies]]),
        np.column_stack([conditions, roots[conditions]]),
    )
    complements = None
    if graphs.bounded is not None:
        complementary = np.repeat([chunk.block.bounded is not None for chunk in chunks], sizes)
        complements = Complements(np.flatnonzero(complementary), *graphs.bounded)
    problem = generated.problem._replace(nonlinear=nonlinear)
    return generated._replace(problem=problem, objective_nodes=objective_nodes[:-1], complements=complements)


def chunks_of(model: Model, kind: type[RowEntity]) -> Iterator[Chunk]:
    for entity in model.problem.candidates(model.all(kind)):
        active = model.problem.active(entity)
        if active is False or not (entity.size() if active is True else len(active)):
            continue
        block = entity.block.get()
        if active is True:
            yield Chunk(entity, block, np.arange(block.matrix.size), block.matrix)
        else:
            yield Chunk(entity, block, active, block.matrix.take(active))


def _first_objective(model: Model) -> list[Chunk]:
    for entity, block, rows, matrix in chunks_of(model, Objective):
        return [Chunk(entity, block, rows[:1], matrix if len(rows) == 1 else block.matrix.take(rows[:1]))]
    return []


def _column_data(model: Model, columns: Columns) -> tuple[Column, Column, Mask, Mask, Column | None]:
    restart = number_option(model.options, "reset_initial_guesses")
    lower = np.empty(columns.size)
    upper = np.empty(columns.size)
    integer = np.empty(columns.size, np.bool_)
    fixed = np.empty(columns.size, np.bool_)
    guess = np.zeros(columns.size) if any(segment.variable.has("val") for segment in columns.segments) else None
    for variable, members, here in columns.segments:
        lower[here], upper[here], integer[here], fixed[here] = column_bounds(model.problem, variable, members)
        if guess is not None:
            guess[here] = variable.at("init0", members) if restart else variable.given("val", members)
    return lower, upper, integer, fixed, guess
