"""Commands that forget data or declarations."""

from __future__ import annotations

from atfmgen.engine.commands.problems import named_problem
from atfmgen.engine.entities.base import Entity, named_entity
from atfmgen.engine.entities.changes import ANYTHING
from atfmgen.engine.entities.rows import RowEntity
from atfmgen.engine.entities.suffixed import Suffixed
from atfmgen.engine.entities.valued import Valued
from atfmgen.engine.rule_table import RuleTable
from atfmgen.engine.script.context import Action, Compiler, Context
from atfmgen.engine.syntax.tree import Tree
from atfmgen.errors import InputError

COMMANDS = RuleTable[Compiler]()


def _named_or_all(context: Context, names: Tree) -> list[Entity]:
    return [named_entity(context.binder, name) for name in names.children] or list(context.model.entities.values())


@COMMANDS.add("reset")
def _reset(context: Context, tree: Tree) -> Action:
    def run() -> None:
        context.streams.close_all()
        context.workspace.reset()

    return run


@COMMANDS.add("reset_data", "update_data")
def _reset_data(context: Context, tree: Tree) -> Action:
    def run() -> None:
        for entity in _named_or_all(context, tree.children[0]):
            if tree.kind == "reset_data":
                entity.reset_data()
            elif isinstance(entity, Valued):
                entity.may_update = True

    return run


@COMMANDS.add("reset_problem")
def _reset_problem(context: Context, tree: Tree) -> Action:
    reference = tree.children[0]
    if reference is None:
        return lambda: context.model.problem.reset()
    problem = named_problem(context.binder, *reference.children)
    return lambda: problem().reset()


@COMMANDS.add("reset_suffix")
def _reset_suffix(context: Context, tree: Tree) -> Action:
    def run() -> None:
        model = context.model
        for suffix in [name.text for name in tree.children[0].children] or model.suffixes:
            for entity in model.all(Suffixed):
                entity.reset_suffix(suffix)
        ANYTHING.fire()

    return run


@COMMANDS.add("delete_suffix")
def _delete_suffix(context: Context, tree: Tree) -> Action:
    def run() -> None:
        suffixes = context.model.suffixes
        for name in tree.children[0].children:
            if name.text not in suffixes:
                raise InputError(f"{name.text} is not a declared suffix.", name.place, "Check the name.")
        _reset_suffix(context, tree)()
        for name in tree.children[0].children:
            suffixes.pop(name.text, None)
        context.workspace.outdate_commands()

    return run


@COMMANDS.add("delete", "purge", "delete_table")
def _delete(context: Context, tree: Tree) -> Action:
    def run() -> None:
        model = context.model
        for name in tree.children[0].children:
            if name.text in model.tables and (tree.kind == "delete_table" or name.text not in model.entities):
                del model.tables[name.text]
                context.workspace.outdate_commands()
            elif tree.kind == "delete_table":
                raise InputError(f"{name.text} is not a table.", name.place, "Check the name.")
            else:
                remove(context, name, with_dependents=tree.kind == "purge")

    return run


def remove(context: Context, name: Tree, with_dependents: bool) -> None:
    model = context.model
    entity = named_entity(context.binder, name)
    if name.text not in model.entities or entity is model.problem.declared_by:
        raise InputError(f"can't delete {name.text}.", name.place, "It is built in, or the current problem.")
    dependents = model.dependents(entity)
    if dependents and not with_dependents:
        message = f"can't delete {name.text}, which {', '.join(other.name for other in dependents)} use."
        raise InputError(message, name.place, "Delete those first, or use purge.")
    gone = {entity, *dependents}
    model.entities = {key: kept for key, kept in model.entities.items() if kept not in gone}
    model.tables = {key: kept for key, kept in model.tables.items() if kept not in gone}
    model.checks = [
        check
        for check in model.checks
        if not any(node.op == "ref" and node.entity in gone for root in check.nodes for node in root.walk())
    ]
    for rows in model.all(RowEntity):
        rows.contributions = [part for part in rows.contributions if part.variable not in gone]
    entity.close()
    entity.signal.fire()
    context.workspace.outdate_commands()
