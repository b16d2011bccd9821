"""Declarations: make the entity, bind its indexing, and apply its attributes."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from atfmgen.engine.commands import attributes, bodies
from atfmgen.engine.commands.phrases import require_constant
from atfmgen.engine.commands.resets import remove
from atfmgen.engine.entities.base import Declaration, Entity
from atfmgen.engine.entities.complementarity import Complementarity
from atfmgen.engine.entities.model import Model
from atfmgen.engine.entities.parameters import Parameter
from atfmgen.engine.entities.problems import ProblemEntity
from atfmgen.engine.entities.rows import Constraint, Objective, RowEntity
from atfmgen.engine.entities.sets import SetEntity
from atfmgen.engine.entities.suffixed import Suffixed
from atfmgen.engine.entities.variables import Variable
from atfmgen.engine.faults import AmplSyntaxError, Unsupported
from atfmgen.engine.language.binder import Binder
from atfmgen.engine.language.nodes import nodes_of
from atfmgen.engine.rule_table import RuleTable
from atfmgen.engine.script.context import Action, Compiler, Context
from atfmgen.engine.script.workspace import Workspace
from atfmgen.engine.syntax.tree import Tree
from atfmgen.errors import AtfmgenError

COMMANDS = RuleTable[Compiler]()


class _Kind(NamedTuple):
    entity: type[Entity]
    apply_attributes: Callable[[Any, Binder, Tree], None]


_KINDS = {
    "set": _Kind(SetEntity, attributes.of_set),
    "param": _Kind(Parameter, attributes.of_parameter),
    "var": _Kind(Variable, attributes.of_variable),
    "arc": _Kind(Variable, attributes.of_variable),
    "minimize": _Kind(Objective, bodies.of_objective),
    "maximize": _Kind(Objective, bodies.of_objective),
    "constraint": _Kind(Constraint, bodies.of_constraint),
    "node": _Kind(Constraint, bodies.of_constraint),
    "problem_declaration": _Kind(ProblemEntity, bodies.of_problem),
}
_COMPLEMENTARITY = _Kind(Complementarity, bodies.of_complementarity)


def _kind(tree: Tree) -> _Kind:
    body = tree.children[4].children[0] if tree.kind == "constraint" else None
    return _COMPLEMENTARITY if body and body.kind == "complements" else _KINDS[tree.kind]


@COMMANDS.add(*_KINDS)
def _declaration(context: Context, tree: Tree) -> Action:
    def run() -> None:
        model = context.model
        name = tree.children[0]
        if name.text in model.entities or name.text in context.binder.dummies or name.text == "Infinity":
            remedy = 'Choose another name; or put "data;" before data, or "reset;" before reading a model again.'
            raise AmplSyntaxError(f"{name.text} is already defined.", name.place, remedy)
        entity = _new_entity(_kind(tree).entity, name.text, context.workspace)
        try:
            _declare(context, entity, tree)
        except AtfmgenError:
            model.entities.pop(name.text, None)
            _withdraw(model, entity)
            raise
        if isinstance(entity, Suffixed) and model.problem.declared_by.tree:
            model.problem.set_active(entity, None, True)

    return run


def _new_entity(kind: type[Entity], name: str, workspace: Workspace) -> Entity:
    model = workspace.model
    if kind is Variable:
        return Variable(name, model, workspace.view, serial=next(model.serials))
    if issubclass(kind, Suffixed):
        return kind(name, model, workspace.view)
    return kind(name, model)


def _declare(context: Context, entity: Entity, tree: Tree) -> None:
    alias, braces = (None, tree.children[1]) if isinstance(entity, ProblemEntity) else tree.children[1:3]
    if isinstance(entity, Variable) and braces is None:
        for phrase in tree.children[3].children:
            if phrase.kind == "late_indexing":
                braces = phrase.children[1]
    indexing, inner = context.binder.with_dummies({}).optional_indexing(braces)
    require_constant(*nodes_of(indexing))
    entity.declare(Declaration(tree, alias.text if alias else "", indexing))
    context.model.entities[entity.name] = entity  # now, so that a definition may be recursive
    _kind(tree).apply_attributes(entity, inner, tree)
    if isinstance(entity, ProblemEntity) and not entity.arity:
        context.model.choose(entity.member(()))
    entity.signal.fire()


def _withdraw(model: Model, entity: Entity) -> None:
    for rows in model.all(RowEntity):
        if any(part.variable is entity for part in rows.contributions):
            rows.contributions = [part for part in rows.contributions if part.variable is not entity]
            rows.block.drop()


@COMMANDS.add("redeclare")
def _redeclare(context: Context, tree: Tree) -> Action:
    declaration = tree.children[0]
    if declaration.kind in ("table", "suffix_declaration", "function"):
        return _declare_anew(context, declaration)
    if declaration.kind not in _KINDS:
        raise Unsupported("this kind of declaration cannot be redeclared.", tree.place, 'Use "delete" or "reset".')

    def run() -> None:
        model = context.model
        name = declaration.children[0]
        entity = model.entities.get(name.text)
        dependents = model.dependents(entity) if entity else []
        context.workspace.outdate_commands()
        if entity is None or (not dependents and type(entity) is not _kind(declaration).entity):
            model.entities.pop(name.text, None)
            _declaration(context, declaration)()
            return
        before = entity.tree
        shape = _shape(entity)
        assert before is not None
        is_same_kind = type(entity) is _kind(declaration).entity
        try:
            if is_same_kind:
                _withdraw(model, entity)
                _declare(context, entity, declaration)
            if not is_same_kind or (dependents and _shape(entity) != shape):
                message = f"can't change the kind or the subscripts of {name.text}, which {dependents[0].name} uses."
                raise AmplSyntaxError(message, name.place, "Delete what uses it first, or use purge.")
            nodes = (node for root in entity.all_nodes() for node in root.walk())
            if any(node.op == "ref" and node.entity in dependents for node in nodes):
                raise AmplSyntaxError(f"this makes {name.text} depend on itself.", name.place, "Break the circle.")
        except AtfmgenError:
            _withdraw(model, entity)
            _declare(context, entity, before)
            raise
        for other in (entity, *dependents):
            other.forget_signals()

    return run


def _declare_anew(context: Context, declaration: Tree) -> Action:
    def run() -> None:
        model = context.model
        name = declaration.children[0]
        if declaration.kind == "table":
            model.tables.pop(name.text, None)
        elif declaration.kind == "function" and name.text in model.entities:
            remove(context, name, with_dependents=False)
        context.workspace.outdate_commands()
        context.execution.compiled(context, declaration)()

    return run


def _shape(entity: Entity) -> tuple[int, int, bool]:
    return entity.arity, entity.dimension, isinstance(entity, Parameter) and entity.symbolic
