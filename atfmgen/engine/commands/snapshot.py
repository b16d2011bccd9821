"""snapshot: statements that rebuild the session's model, data and options. amplpy exports through it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from atfmgen.engine.commands.registry import Action, command
from atfmgen.engine.commands.show import declaration_text
from atfmgen.engine.commands.streams import output, text_argument
from atfmgen.engine.entities.environments import Environment
from atfmgen.engine.entities.model import Model
from atfmgen.engine.entities.parameters import Parameter
from atfmgen.engine.entities.sets import SetEntity
from atfmgen.engine.entities.suffixed import Suffixed
from atfmgen.engine.entities.variables import Variable
from atfmgen.engine.faults import Unsupported
from atfmgen.engine.instance.problem import Problem, ProblemFamily
from atfmgen.engine.language.binder import Binder
from atfmgen.engine.output.wording import tidy
from atfmgen.engine.store.symbols import decode_column, literal, member_text, subscripted
from atfmgen.engine.syntax.tree import Tree
from atfmgen.text.literals import quote

if TYPE_CHECKING:
    from atfmgen.engine.session import Session

_PARTS = ("model", "data", "options")


@command("snapshot")
def _snapshot(binder: Binder, tree: Tree) -> Action:
    words = [text_argument(binder, word) for word in tree.children[:-1]]
    session, writer = binder.session, output(binder, tree.children[-1], "snapshot")

    def run() -> None:
        model, parts = session.model, [word() for word in words] or _PARTS
        for part in parts:
            if part not in _PARTS:
                raise Unsupported(f'"snapshot {part}" is not supported.', remedy=f"Choose from {', '.join(_PARTS)}.")
        is_whole = "model" in parts and "data" in parts
        lines = [
            *(_declarations(model) if "model" in parts else ()),
            *(_data(model) if "data" in parts else ()),
            *(_problems(model) if is_whole else ()),
            *(_options(session, is_whole) if "options" in parts else ()),
            *(_values(model) if is_whole else ()),  # after the options, which hold the symbolic suffixes' tables
        ]
        writer()("".join(line + "\n" for line in lines))

    return run


def _declarations(model: Model) -> Iterator[str]:
    yield "model;"
    yield from (model.suffixes.declared(name).declaration() for name in model.suffixes)
    # Problems come last, because each takes in whatever is declared after it.
    entities = sorted(model.entities.values(), key=lambda entity: entity.kind == "problem")
    for entity in (*entities, *model.tables.values()):
        is_verbatim = entity.kind in ("environ", "function", "table")
        yield entity.tree.written if entity.tree and is_verbatim else declaration_text(entity)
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
            (keys, values), default = entity.given(), entity.data_default
            if keys.size or default is not None:
                yield f"param {entity.name}{'' if default is None else ' default ' + literal(default)} :="
                for key, value in zip(keys.rows, decode_column(values), strict=True):
                    yield " ".join(map(literal, (*key, value)))
                yield ";"
    yield "model;"


def _families(model: Model) -> list[ProblemFamily]:
    return [entity for entity in (model.find("Initial"), *model.entities.values()) if isinstance(entity, ProblemFamily)]


def _problems(model: Model) -> Iterator[str]:
    """What each problem has fixed or dropped, and then the current problem and environment."""
    for family in _families(model):
        for problem in map(family.member, family.members().rows):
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
    if active is not True or problem.family.tree:
        yield f"{on if active is True else off} {entity.name};"
    if not isinstance(active, bool):
        yield from (f"{on} {subscripted(entity.name, key)};" for key in entity.members().take(active).rows)


def _options(session: Session, of_all_environments: bool) -> Iterator[str]:
    model, environments = session.model, {"": session.options}
    if of_all_environments:
        others = {family.name: family.options for family in _families(model) if family.environment is None}
        for entity in model.all(Environment):
            others |= {subscripted(entity.name, key): entity.member(key) for key in entity.members().rows}
        environments |= {f"{name}.": options for name, options in others.items() if options is not session.options}
    for prefix, options in environments.items():
        for name, value in options.items():
            if session.initial_options.get(name) != value:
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
