"""Choosing the current problem, and what is in it."""

from __future__ import annotations

from collections.abc import Callable, Iterable

import numpy as np

from atfmgen.engine.commands.redirection import output
from atfmgen.engine.entities.base import Declaration, Entity, named_entity
from atfmgen.engine.entities.changes import ANYTHING
from atfmgen.engine.entities.items import Item, items_of
from atfmgen.engine.entities.model import Model
from atfmgen.engine.entities.problems import Problem, ProblemEntity
from atfmgen.engine.entities.rows import Objective, RowEntity
from atfmgen.engine.entities.variables import Variable
from atfmgen.engine.evaluate.scalar import each_member, key_closure
from atfmgen.engine.faults import AmplSyntaxError
from atfmgen.engine.language.binder import Binder
from atfmgen.engine.language.nodes import Indexing
from atfmgen.engine.rule_table import RuleTable
from atfmgen.engine.script.context import Action, Compiler, Context
from atfmgen.engine.store.symbols import Rows, subscripted
from atfmgen.engine.syntax.tree import Tree

COMMANDS = RuleTable[Compiler]()


def named_problem(binder: Binder, name: Tree, values: Tree | None) -> Callable[[], Problem]:
    entity = named_entity(binder, name)
    if not isinstance(entity, ProblemEntity):
        raise AmplSyntaxError(f"{name.text} is not a problem.", name.place, f"It is a {entity.noun}.")
    key = key_closure(binder.subscripts(entity, values, name))
    return lambda: entity.member(key())


@COMMANDS.add("drop", "restore")
def _drop(context: Context, tree: Tree) -> Action:
    braces, arguments, redirection = tree.children
    indexing, inner = context.binder.optional_indexing(braces)
    if arguments is None:
        return _listing(context, RowEntity, tree.kind, redirection)
    items = items_of(inner.arguments(arguments), ("subject to", "objective"))

    def run() -> None:
        for _ in each_member(indexing):
            for item in items:
                for entity, rows in item.chosen():
                    context.model.problem.set_active(entity, rows, tree.kind == "restore")

    return run


@COMMANDS.add("fix", "unfix")
def _fix(context: Context, tree: Tree) -> Action:
    braces, first, *others, redirection = tree.children
    if first is None:
        return _listing(context, Variable, tree.kind, redirection)
    indexing, inner = context.binder.optional_indexing(braces)
    items = [fixable(inner, first, indexing)]
    items += items_of([context.binder.bind(other) for other in others if other], ("var",))

    def run() -> None:
        for entity, rows in [choice for item in items for choice in item.chosen()]:
            require_fixable(entity)
            context.model.problem.set_active(entity, rows, tree.kind == "unfix")

    return run


def fixable(binder: Binder, reference: Tree, indexing: Indexing | None) -> Item:
    item = Item(binder.bind(reference), indexing)
    if item.target.op not in ("ref", "whole") or item.kind != "var":
        raise AmplSyntaxError(f"{reference.written} is not a variable.", reference.place, "Name one to fix or unfix.")
    return item


def require_fixable(entity: Entity) -> None:
    assert isinstance(entity, Variable)
    entity.require_assignable("val")


def _listing(context: Context, kind: type[Entity], word: str, redirection: Tree | None) -> Action:
    """Without names, the command lists what it has been applied to."""
    model = context.model
    writer = output(context, redirection, word)

    def run() -> None:
        lines = []
        for entity in model.all(kind):
            chosen = model.problem.includes(entity, np.arange(entity.size())) == (word in ("unfix", "restore"))
            if chosen.any():
                keys = [()] if chosen.all() else entity.members().take(chosen).rows
                lines += [f"{word} {subscripted(entity.name, key)};\n" for key in keys]
        writer()("".join(lines))

    return run


def choose_objectives(model: Model, chosen: Iterable[tuple[Entity, Rows | None]]) -> None:
    """Drop every objective but these members."""
    for objective in model.all(Objective):
        model.problem.set_active(objective, None, False)
    for entity, rows in chosen:
        model.problem.set_active(entity, rows, True)


@COMMANDS.add("objective")
def _objective(context: Context, tree: Tree) -> Action:
    model = context.model
    writer = output(context, tree.children[1], "objective")
    items = items_of([context.binder.bind(tree.children[0])], ("objective",)) if tree.children[0] else []

    def choose() -> None:
        choose_objectives(model, items[0].chosen())

    def report() -> None:
        names = []
        for objective in model.all(Objective):
            active = model.problem.active(objective)
            rows = range(model.problem.active_count(objective)) if isinstance(active, bool) else active
            names += [subscripted(objective.name, objective.members().row(int(row))) for row in rows[:2]]
        if len(names) == 1:  # of several, none has been chosen
            writer()(f"objective {names[0]};\n")

    return choose if items else report


@COMMANDS.add("problem")
def _problem(context: Context, tree: Tree) -> Action:
    name, values, redirection = tree.children
    model = context.model
    if name is None:
        writer = output(context, redirection, "problem")
        return lambda: writer()(f"problem {model.problem.name};\n")

    def run() -> None:
        if model.find(name.text) is None and values is None:
            # A new problem with no list takes in what is declared from here on.
            entity = model.entities[name.text] = ProblemEntity(name.text, model)
            entity.declare(Declaration(tree, "", None))
        model.choose(named_problem(context.binder, name, values)())
        ANYTHING.fire()

    return run
