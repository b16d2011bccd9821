"""expand: constraints and objectives with their coefficients, and the rows in which a variable appears."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cache

import numpy as np

from atfmgen.engine.commands.redirection import output
from atfmgen.engine.commands.show import reprinter
from atfmgen.engine.entities.base import Entity
from atfmgen.engine.entities.model import Model
from atfmgen.engine.entities.problems import Problem, ProblemEntity
from atfmgen.engine.entities.rows import Constraint, Objective, RowEntity
from atfmgen.engine.entities.synonyms import Synonym
from atfmgen.engine.entities.variables import Variable, variables_of
from atfmgen.engine.evaluate.linear import Piecewise, Terms
from atfmgen.engine.evaluate.scalar import each_member, evaluate
from atfmgen.engine.faults import AmplSyntaxError
from atfmgen.engine.language.nodes import LIST, Indexing, Node
from atfmgen.engine.output.expansions import Expansion, Term
from atfmgen.engine.rule_table import RuleTable
from atfmgen.engine.script.context import Action, Compiler, Context
from atfmgen.engine.store.matrix import Matrix
from atfmgen.engine.store.symbols import Rows, literal, subscripted
from atfmgen.engine.syntax.tree import Tree

COMMANDS = RuleTable[Compiler]()

Member = tuple[Entity, int]  # and its position
_Entries = dict[int, list[tuple[int, float]]]  # for each member of a variable, its rows and coefficients


@COMMANDS.add("expand")
def _expand(context: Context, tree: Tree) -> Action:
    braces, arguments, redirection = tree.children
    named = named_members(context, braces, arguments)
    writer = output(context, redirection, "expand")

    def run() -> None:
        model = context.model
        chosen = named() if named else _rows_of(model, model.problem)
        expander = Expander(model, Expansion.of(context.options))
        writer()("".join(expander.block(entity, position) for entity, position in chosen))

    return run


def named_members(context: Context, braces: Tree | None, arguments: Tree | None) -> Callable[[], list[Member]] | None:
    """Gives what a command's arguments name, each time that it runs. None if it has no arguments."""
    indexing, inner = context.binder.optional_indexing(braces)
    nodes = inner.arguments(arguments)
    if not nodes:
        return None
    return lambda: _chosen_members(context.model, nodes, indexing)


def _chosen_members(model: Model, nodes: Sequence[Node], indexing: Indexing | None) -> list[Member]:
    """A problem stands for its objectives and constraints."""
    return [member for _ in each_member(indexing) for node in nodes for member in _members(model, node)]


def _members(model: Model, node: Node) -> Iterator[Member]:
    if node.type == LIST or node.op == "tuple":
        yield from _chosen_members(model, node.args, node.indexing if node.type == LIST else None)
        return
    entity = node.entity if node.op in ("ref", "whole") else None
    if not isinstance(entity, RowEntity | Variable | Synonym | ProblemEntity):
        message = "expand takes constraints, objectives, variables and problems."
        raise AmplSyntaxError(message, node.place, "Name one of those.")
    if node.op == "whole" and isinstance(entity, RowEntity | Variable):
        yield from ((entity, position) for position in range(entity.size()))
        return
    keys = entity.members().rows if node.op == "whole" else [tuple(map(evaluate, node.args))]
    for key in keys:
        if isinstance(entity, ProblemEntity):
            yield from _rows_of(model, entity.member(key))
        elif isinstance(entity, Synonym):
            original, member = entity.resolve(key)
            yield original, original.position(member)
        else:
            yield entity, entity.position(key)


def _rows_of(model: Model, problem: Problem) -> Iterator[Member]:
    for entity in (*model.all(Objective), *model.all(Constraint)):
        if problem.active(entity) is not False:
            rows = np.arange(entity.size())
            yield from ((entity, row) for row in rows[problem.includes(entity, rows)].tolist())


def _name(entity: Entity, position: int) -> str:
    return subscripted(entity.name, entity.members().row(position))


class Expander:
    def __init__(self, model: Model, layout: Expansion) -> None:
        self.model = model
        self.layout = layout
        self.name = cache(_name)
        self.uses = cache(self._uses)

    def block(self, entity: Entity, position: int) -> str:
        name = self.name(entity, position)
        if isinstance(entity, Variable):
            return self._definition(entity, position) if entity.definition else self._column(entity, position)
        assert isinstance(entity, RowEntity)
        if isinstance(entity, Constraint) and entity.is_logical and entity.tree:
            key = zip(entity.dummies, entity.members().row(position), strict=True)
            printer = reprinter(self.model, {dummy.name: literal(value) for dummy, value in key})
            return self.layout.block(f"subject to {name}:", printer.pieces(entity.tree.children[-1].children[0]))
        block = entity.block.get()
        terms = self._terms(block.matrix, position, block.piecewise)
        if isinstance(entity, Objective):
            return self.layout.objective(name, entity.maximize, terms, block.constant[position])
        return self.layout.constraint(name, terms, block.lower[position], block.upper[position])

    def _terms(self, matrix: Matrix, row: int, piecewise: Sequence[Piecewise] = ()) -> list[Term]:
        here = slice(matrix.row_start[row], matrix.row_start[row + 1])
        entries = zip(matrix.slot[here].tolist(), matrix.member[here].tolist(), strict=True)
        names = [self.name(variables_of(matrix)[slot], member) for slot, member in entries]
        terms = list(zip(names, matrix.coefficient[here].tolist(), strict=True))
        for pieces in piecewise:
            for number in np.flatnonzero(pieces.rows == row).tolist():
                shape = "; ".join(", ".join(map(self.layout.number, part)) for part in pieces.shapes[number])
                operand = "".join(self.layout.sum([*self._terms(pieces.operand, number), ("", pieces.shift[number])]))
                zero = f", {self.layout.number(pieces.zero[number])}" if pieces.zero[number] else ""
                terms.append((f"<<{shape}>> ({operand}{zero})", pieces.scale[number]))
        return terms

    def _definition(self, variable: Variable, position: int) -> str:
        """A defined variable has no coefficients, since the rows hold its definition in its place."""
        assert variable.definition is not None
        form = Terms(1)
        name = self.name(variable, position)
        with variable.computing():
            form.add(variable.definition, variable.frame().select(np.array([position])), np.zeros(1, np.intp), 1.0)
        terms = [*self._terms(Matrix.of(form.parts, 1), 0, form.piecewise), ("", form.constant[0])]
        return self.layout.block(f"subject to {name}:", [name, " = ", *self.layout.sum(terms)])

    def _column(self, variable: Variable, position: int) -> str:
        terms: list[Term] = []
        nonlinear = set()
        for entity, linear, piecewise in self.uses(variable):
            coefficients = dict(linear.get(position, []))
            bent = [row for part in piecewise for row, _ in part.get(position, [])]
            terms += [(self.name(entity, row), coefficients.get(row, 0.0)) for row in sorted({*coefficients, *bent})]
            nonlinear |= {self.name(entity, row) for row in bent}
        return self.layout.coefficients(self.name(variable, position), terms, nonlinear)

    def _uses(self, variable: Variable) -> list[tuple[Entity, _Entries, list[_Entries]]]:
        """For each constraint and objective in the current problem, the variable's linear and piecewise entries."""
        uses: list[tuple[Entity, _Entries, list[_Entries]]] = []
        for entity in (*self.model.all(Constraint), *self.model.all(Objective)):
            if self.model.problem.active(entity) is not False:
                block = entity.block.get()
                linear = self._entries(variable, entity, block.matrix, np.arange(block.matrix.size))
                piecewise = [self._entries(variable, entity, part.operand, part.rows) for part in block.piecewise]
                uses.append((entity, linear, piecewise))
        return uses

    def _entries(self, variable: Variable, entity: Entity, matrix: Matrix, row_numbers: Rows) -> _Entries:
        found: _Entries = {}
        if variable in matrix.variables:
            rows = row_numbers[matrix.entry_rows()]
            kept = (matrix.slot == matrix.variables.index(variable)) & self.model.problem.includes(entity, rows)
            columns = (column[kept].tolist() for column in (matrix.member, rows, matrix.coefficient))
            for member, row, coefficient in zip(*columns, strict=True):
                found.setdefault(member, []).append((row, coefficient))
        return found
