"""Rewrite what a solver's matrix cannot hold: piecewise terms, sets, complementarity, logic and kinks."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from atfmgen.engine.entities.model import Model
from atfmgen.engine.generation.aims import Aim
from atfmgen.engine.generation.assembly import Chunk, Complements, GeneratedProblem
from atfmgen.engine.generation.columns import Columns
from atfmgen.engine.generation.extension import Entries, Extension, holds_when_whole, with_parts
from atfmgen.engine.generation.owners import Owners
from atfmgen.engine.generation.piecewise import add_piecewise
from atfmgen.engine.generation.sets import add_ordered_sets, restrict
from atfmgen.engine.generation.stage import Exactness, RowFault, Stage, objective_row
from atfmgen.engine.options import number_option
from atfmgen.engine.solvers.interface import Flags, Outcome
from atfmgen.engine.store.matrix import Matrix
from atfmgen.engine.store.symbols import Column

if TYPE_CHECKING:  # a linear model starts faster without
    from atfmgen.engine.generation.rewriting.equations import FixingEquations

_USUAL = Exactness()
_REMEDY = "Give its variables closer bounds, or widen the gap of strict comparisons with the solver option cvt:cmp:eps."


class Checked(NamedTuple):
    values: Column  # the solver's, with its rounding errors taken out where a comparison depends on them
    fault: str = ""  # why they must not be called a solution
    remark: str = ""  # a line for the solve's message


class Rewriting:
    """`problem` has the generated problem's own rows and columns first, and the first aim as its objective.

    With `keep`, conditions and kinks stay as written and complementarity is put in its standard form. Without it,
    only a smooth graph and exclusions can remain.
    """

    def __init__(
        self,
        generated: GeneratedProblem,
        model: Model,
        aims: Sequence[Aim],
        ordered_sets: bool = True,
        counted: Flags | None = None,  # the rows whose special forms are rewritten, if not all
        keep: bool = False,
        exactness: Exactness = _USUAL,
    ) -> None:
        self._generated = generated
        self._model = model
        self._aims = aims
        self._exactness = exactness._replace(largest=np.inf) if keep else exactness
        self._whole: list[int] = []  # columns that their sets make whole
        self._equations: FixingEquations | None = None
        self._owners = Owners(generated, aims)
        self._stage: Stage | None = None
        self._has_duals = True
        self.problem = generated.problem
        self.changed = False
        declared = self._with_declared_forms(ordered_sets, counted)
        self._declared = declared  # what answers are checked against
        if declared is None:
            return
        try:
            self._stage = self._with_graph_rewritten(declared, keep)
        except RowFault as fault:
            raise self._owners.error(fault) from None
        self.problem = self._stage.problem
        if self._stage is not declared:
            self.changed = True
        if self.problem.nonlinear is None and generated.problem.guess is None:  # nobody asked for a start at 0
            self.problem = self.problem._replace(guess=None)

    def costs(self) -> list[Column]:
        """Of each aim, over all columns."""
        return [aim.cost(self._generated) for aim in self._aims] if self._stage is None else self._stage.costs

    def nodes(self) -> list[int]:
        """Of each aim, in the graph of `problem`; NO_NODE for a linear one."""
        return [aim.node(self._generated) for aim in self._aims] if self._stage is None else self._stage.nodes

    def restored(self, outcome: Outcome) -> Outcome:
        """A solver's answer to `problem`, with the duals that the model as written has."""
        if not self._has_duals:
            return outcome._replace(duals=None)
        if self._equations is None or outcome.values is None or outcome.duals is None:
            return outcome
        return outcome._replace(duals=self._equations.duals(outcome.values, outcome.duals))

    def checked(self, values: Column) -> Checked:
        """Test a solver's values for `problem` against the model as it is written."""
        if self._declared is None or self._stage is None:
            return Checked(values)
        if not holds_when_whole(self._declared.problem, self._generated.problem, values):
            fault = "a piecewise-linear term, a union or an ordered set does not hold at the solver's point."
            return Checked(values, f"{fault} Give its variables closer bounds.")
        if self._generated.problem.nonlinear is None:
            return Checked(values)
        from atfmgen.engine.generation.rewriting.checking import Check

        check = Check(self._declared, self._stage, values, self._exactness.gap)
        broken = check.broken_row
        if broken is not None:
            verb = "is worse than the solver reckons" if broken < 0 else "does not hold"
            fault = f"{self._owners.name(broken)} {verb} at the solver's point."
            return Checked(values, f"{fault} {_REMEDY}" if check.has_jumps else fault)
        tipped = check.tipped_row
        if tipped is not None:
            cause = "has a comparison that the solver's point meets only within a rounding error"
            return Checked(check.values, remark=f"Note: {self._owners.name(tipped)} {cause}.")
        return Checked(check.values)

    def _with_declared_forms(self, ordered_sets: bool, counted: Flags | None) -> Stage | None:
        """The step for what is not in the graph. None for a plain linear problem."""
        generated = self._generated
        model = self._model
        aims = self._aims
        segments = generated.columns.segments
        restricted = [segment for segment in segments if segment.variable.allowed]
        ordered = [segment for segment in segments if segment.variable.has("sosno")]
        if ordered and not (ordered_sets and model.suffixes.is_sent("sosno")):
            ordered = []
        bent = any(chunk.block.piecewise for chunk in (*generated.constraints, *(aim.chunk for aim in aims)))
        self.changed = bool(restricted or ordered or bent or generated.complements)
        if not self.changed and generated.problem.nonlinear is None:
            return None
        stage = self._first_stage(counted)
        if not self.changed:
            return stage
        placed = _with_pieces(generated, counted)
        extension = Extension(stage, [row for _, rows in placed for row in rows.values()])
        placed += [(aim.chunk, {aim.row: objective_row(number)}) for number, aim in enumerate(aims)]
        largest = self._exactness.largest
        for chunk, rows in placed:
            _add_pieces(extension, generated.columns, chunk, rows, largest)
        for segment in restricted:
            self._whole += restrict(extension, segment, model, largest)
        add_ordered_sets(extension, ordered, largest)
        if generated.complements is not None:
            self._add_complements(extension, generated.complements, counted)
        stage = extension.finished()
        if number_option(model.options, "relax_integrality"):
            self._whole = []
            return stage._replace(problem=stage.problem.relaxed())
        return stage

    def _first_stage(self, counted: Flags | None) -> Stage:
        generated = self._generated
        parts = generated.problem.nonlinear
        stage = Stage(generated.problem, self.costs(), self.nodes(), [aim.maximize for aim in self._aims])
        if parts is not None and counted is not None:
            bodies, conditions = (pairs[counted[pairs[:, 0]]] for pairs in (parts.bodies, parts.conditions))
            parts = parts._replace(bodies=bodies, conditions=conditions)
        return with_parts(stage, parts, stage.nodes)

    def _add_complements(self, extension: Extension, complements: Complements, counted: Flags | None) -> None:
        from atfmgen.engine.generation.rewriting.complements import add_complements

        if counted is not None:
            kept = counted[complements.rows]
            rows, nodes, lower, upper = complements
            complements = Complements(rows[kept], nodes[kept], lower[kept], upper[kept])
        add_complements(extension, complements)
        owners = dict(zip(complements.nodes.tolist(), complements.rows.tolist(), strict=True))
        self._owners.origins = {row: owners[node] for row, node in extension.bodies}

    def _with_graph_rewritten(self, stage: Stage, keep: bool) -> Stage:
        if self._generated.problem.nonlinear is None:
            return stage
        from atfmgen.engine.generation.rewriting.equations import FixingEquations
        from atfmgen.engine.generation.rewriting.folding import folded

        problem = stage.problem
        stage = folded(stage, problem.lower == problem.upper, problem.lower, bool(self._generated.complements))
        if not keep:
            stage = self._smoothed(stage)
        if stage.problem.nonlinear is None:
            return stage
        if keep and not number_option(self._model.options, "presolve"):
            return stage
        equations = FixingEquations(stage)
        last = equations.folded(len(self._generated.problem.row_lower))
        if last is stage or (keep and last.problem.nonlinear is not None):  # a file's rows stay as written
            return stage
        self._equations = equations
        return last

    def _smoothed(self, stage: Stage) -> Stage:
        from atfmgen.engine.generation.rewriting.smoothing import smoothed

        problem = self._generated.problem
        relaxed = (problem.lower == 0) & (problem.upper == 1) & ~problem.integer
        for variable, _, here in self._generated.columns.segments:
            relaxed[here] &= variable.integer
        stage, self._has_duals, tests_relaxed = smoothed(stage, self._exactness, self._whole, relaxed)
        if tests_relaxed:
            self._declared = None
        return stage


def _with_pieces(generated: GeneratedProblem, counted: Flags | None) -> list[tuple[Chunk, dict[int, int]]]:
    """Each constraint with piecewise-linear terms, and the row of each of its members."""
    placed = []
    start = 0
    for chunk in generated.constraints:
        if chunk.block.piecewise:
            rows = enumerate(chunk.rows.tolist(), start)
            placed.append((chunk, {member: row for row, member in rows if counted is None or counted[row]}))
        start += len(chunk.rows)
    return placed


def _entries(matrix: Matrix, columns: Columns) -> list[Entries]:
    entries = list(zip(columns.of(matrix).tolist(), matrix.coefficient.tolist(), strict=True))
    starts = matrix.row_start.tolist()
    return [entries[starts[row] : starts[row + 1]] for row in range(matrix.size)]


def _add_pieces(extension: Extension, columns: Columns, chunk: Chunk, rows: dict[int, int], largest: float) -> None:
    for pieces in chunk.block.piecewise:
        operands = _entries(pieces.operand, columns)
        for term, (member, operand) in enumerate(zip(pieces.rows.tolist(), operands, strict=True)):
            if member in rows:
                add_piecewise(extension, pieces, term, operand, rows[member], largest)
