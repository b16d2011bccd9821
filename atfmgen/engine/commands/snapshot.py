"""snapshot: statements that rebuild the session's model, data and options. amplpy exports through it."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from atfmgen.engine.commands.redirection import output
from atfmgen.engine.commands.show import declaration_text
from atfmgen.engine.entities.environments import Environment
from atfmgen.engine.entities.model import Model
from atfmgen.engine.entities.parameters import Parameter
from atfmgen.engine.entities.problems import Problem, ProblemEntity
from atfmgen.engine.entities.sets import SetEntity
from atfmgen.engine.entities.suffixed import Suffixed
from atfmgen.engine.entities.variables import Variable
from atfmgen.engine.evaluate.scalar import text_argument
from atfmgen.engine.faults import Unsupported
from atfmgen.engine.output.spacing import tidy
from atfmgen.engine.rule_table import RuleTable
from atfmgen.engine.script.context import Action, Compiler, Context
from atfmgen.engine.script.workspace import Workspace
from atfmgen.engine.store.symbols import decode_column, literal, member_text, subscripted
from atfmgen.engine.syntax.tree import Tree
from atfmgen.text.literals import quote

COMMANDS = RuleTable[Compiler]()


_PARTS = ("model", "data", "options")


@COMMANDS.add("snapshot")
def _snapshot(context: Context, tree: Tree) -> Action:
    words = [text_argument(context.binder, word) for word in tree.children[:-1]]
    writer = output(context, tree.children[-1], "snapshot")

    def run() -> None:
        model = context.model
        parts = [word() for word in words] or _PARTS
        for part in parts:
            if part not in _PARTS:
                raise Unsupported(f'"snapshot {part}" is not supported.', remedy=f"Choose from {', '.join(_PARTS)}.")
        is_whole = "model" in parts and "data" in parts
        lines: list[str] = []
        if "model" in parts:
            lines += _declarations(model)
        if "data" in parts:
            lines += _data(model)
        if is_whole:
            lines += _problems(model)
        if "options" in parts:
            lines += _options(context.workspace, is_whole)
        if is_whole:
            lines += _values(model)  # after the options, which hold the symbolic suffixes' tables
        writer()("".join(line + "\n" for line in lines))

    return run


def _declarations(model: Model) -> Iterator[str]:
    yield "model;"
    yield from (model.suffixes.declared(name).declaration() for name in model.suffixes)
    # Problems come last, because each takes in whatever is declared after it.
    entities = sorted(model.entities.values(), key=lambda entity: entity.kind == "problem")
    for entity in (*entities, *model.tables.values()):
        is_verbatim = entity.kind in ("environ", "function", "table")
        yield entity.tree.written if entity.tree and is_verbatim else declaration_text(model, entity)
    yield from (tidy(check.tree.written) for check in model.checks)
    if any(entity.kind in ("problem", "environ") for entity in entities):  # declaring one has made it current
        yield f"problem {'Initial' if model.problem.key else model.problem.name};"


def _data(model: Model) -> Iterator[str]:
    yield "data;"
    for entity in model.entities.values():
        if isinstance(entity, SetEntity):
            for key, members in entity.given.items():
                yield f"set {subscripted(entity.name, key)} := {' '.join(map(member_text, members.rows))};"
        elif isinstance(entity, Parameter):
            keys, values = entity.given()
            default = entity.data_default
            if keys.size or default is not None:
                yield f"param {entity.name}{'' if default is None else ' default ' + literal(default)} :="
                for key, value in zip(keys.rows, decode_column(values), strict=True):
                    yield " ".join(map(literal, (*key, value)))
                yield ";"
    yield "model;"


def _problem_entities(model: Model) -> list[ProblemEntity]:
    return [entity for entity in (model.find("Initial"), *model.entities.values()) if isinstance(entity, ProblemEntity)]


def _problems(model: Model) -> Iterator[str]:
    """What each problem has fixed or dropped, and then the current problem and environment."""
    for declared in _problem_entities(model):
        for problem in map(declared.member, declared.members().rows):
            yield f"problem {problem.name};"
            for entity in model.all(Suffixed):
                yield from _membership(problem, entity)
    yield f"problem {model.problem.name};"
    if model.problem.environment_name != model.problem.home.name:
        yield f"environ {model.problem.environment_name};"


def _membership(problem: Problem, entity: Suffixed) -> Iterator[str]:
    if isinstance(entity, Variable) and entity.definition:
        return
    off, on = ("fix", "unfix") if isinstance(entity, Variable) else ("drop", "restore")
    active = problem.active(entity)
    if active is not True or problem.declared_by.tree:
        yield f"{on if active is True else off} {entity.name};"
    if not isinstance(active, bool):
        yield from (f"{on} {subscripted(entity.name, key)};" for key in entity.members().take(active).rows)


def _options(workspace: Workspace, of_all_environments: bool) -> Iterator[str]:
    model = workspace.model
    environments = {"": workspace.options}
    if of_all_environments:
        others = {
            declared.name: declared.options for declared in _problem_entities(model) if declared.environment is None
        }
        for entity in model.all(Environment):
            others |= {subscripted(entity.name, key): entity.member(key) for key in entity.members().rows}
        environments |= {f"{name}.": options for name, options in others.items() if options is not workspace.options}
    for prefix, options in environments.items():
        for name, value in options.items():
            if workspace.initial_options.get(name) != value:
                yield f"option {quote(prefix + name)} {quote(value)};"


def _values(model: Model) -> Iterator[str]:
    """Of variables and suffixes."""
    for entity in model.all(Suffixed):
        for suffix in dict.fromkeys((*entity.assignable, *model.suffixes)):
            if entity.has(suffix) and not entity.is_computed(suffix):
                rows = np.flatnonzero(~np.isnan(entity.stored(suffix)))
                for key, value in zip(
                    entity.members().take(rows).rows, decode_column(entity.at(suffix, rows)), strict=True
                ):
                    yield f"let {subscripted(entity.name, key)}.{suffix} := {literal(value)};"
