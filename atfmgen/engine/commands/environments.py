"""environ: declaring, choosing and copying environments."""

from __future__ import annotations

from collections.abc import Callable

from atfmgen.engine.commands.redirection import output
from atfmgen.engine.entities.base import Declaration, named_entity
from atfmgen.engine.entities.changes import ANYTHING
from atfmgen.engine.entities.environments import Environment
from atfmgen.engine.entities.problems import NamedOptions, ProblemEntity
from atfmgen.engine.evaluate.scalar import each_member, key_closure
from atfmgen.engine.faults import AmplSyntaxError
from atfmgen.engine.language.binder import Binder
from atfmgen.engine.rule_table import RuleTable
from atfmgen.engine.script.context import Action, Compiler, Context
from atfmgen.engine.store.symbols import subscripted
from atfmgen.engine.syntax.tree import Tree

COMMANDS = RuleTable[Compiler]()


def named_environment(binder: Binder, reference: Tree) -> Callable[[], NamedOptions]:
    """An environment, or the one that a problem has."""
    name, values = reference.children
    entity = named_entity(binder, name)
    if isinstance(entity, ProblemEntity) and values is None and entity.environment is None:
        return lambda: NamedOptions(entity.name, entity.options)
    if not isinstance(entity, Environment | ProblemEntity):
        raise AmplSyntaxError(f"{name.text} is not an environment.", name.place, f"It is a {entity.noun}.")
    key = key_closure(binder.subscripts(entity, values, name))
    if isinstance(entity, ProblemEntity):
        return lambda: entity.member(key()).home
    return lambda: NamedOptions(subscripted(entity.name, key()), entity.member(key()))


def _declare(context: Context, tree: Tree, name: Tree, braces: Tree | None) -> None:
    model = context.model
    if model.find(name.text) is not None:
        raise AmplSyntaxError(f"{name.text} is already defined.", name.place, "Choose another name.")
    environment = Environment(name.text, model)
    environment.declare(Declaration(tree, "", context.binder.optional_indexing(braces)[0]))
    model.entities[name.text] = environment


@COMMANDS.add("environ_declaration")
def _declaration(context: Context, tree: Tree) -> Action:
    return lambda: _declare(context, tree, *tree.children)


@COMMANDS.add("environ")
def _environ(context: Context, tree: Tree) -> Action:
    reference, redirection = tree.children
    model = context.model
    if reference is None:
        writer = output(context, redirection, "environ")
        return lambda: writer()(f"environ {model.problem.environment_name};\n")

    def run() -> None:
        name, values = reference.children
        if values is None and model.find(name.text) is None:
            _declare(context, Tree("environ_declaration", [name, None], tree.source, tree.start, tree.end), name, None)
        model.problem.enter(named_environment(context.binder, reference)())
        ANYTHING.fire()

    return run


@COMMANDS.add("environ_copy")
def _copy(context: Context, tree: Tree) -> Action:
    indexing, inner = context.binder.optional_indexing(tree.children[0])
    target, source = (named_environment(inner, reference) for reference in tree.children[1:])

    def run() -> None:
        for _ in each_member(indexing):
            values = dict(source().options)
            options = target().options
            options.clear()
            options.update(values)
        ANYTHING.fire()

    return run
