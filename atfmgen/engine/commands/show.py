"""show and xref."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping

from atfmgen.engine.commands.redirection import output
from atfmgen.engine.entities.base import Entity, named_entity
from atfmgen.engine.entities.model import Model
from atfmgen.engine.faults import AmplSyntaxError, EvaluationError
from atfmgen.engine.output.declarations import declaration_layout
from atfmgen.engine.output.layouts import names_layout
from atfmgen.engine.output.reprint import Reprinter
from atfmgen.engine.output.style import Style
from atfmgen.engine.rule_table import RuleTable
from atfmgen.engine.script.context import Action, Compiler, Context
from atfmgen.engine.syntax.tree import Tree

COMMANDS = RuleTable[Compiler]()

# Each kind's heading, in the singular and the plural, in the order of `show;`.
_HEADINGS = {
    "param": ("parameter", "parameters"),
    "set": ("set", "sets"),
    "var": ("variable", "variables"),
    "subject to": ("constraint", "constraints"),
    "objective": ("objective", "objectives"),
    "problem": ("problem", "problems"),
    "environ": ("environment", "environments"),
    "function": ("function", "functions"),
    "suffix": ("suffix", "suffixes"),
    "table": ("table", "tables"),
    "check": ("check", "checks"),
}
# The first letters that ask for each list; the first match decides.
_INITIALS = {"ch": "check", "c": "subject to", "e": "environ", "f": "function", "o": "objective", "pr": "problem"}
_INITIALS |= {"p": "param", "su": "suffix", "s": "set", "t": "table", "v": "var"}
_PREDEFINED_SETS = ("Reals", "Integers", "ASCII", "Display")


def reprinter(model: Model, values: Mapping[str, str] | None = None) -> Reprinter:
    def kind_of(name: str) -> str:
        entity = model.find(name)
        if entity:
            return entity.kind
        return "set" if name in _PREDEFINED_SETS else ""

    return Reprinter(kind_of, values)


def declaration_text(model: Model, entity: Entity) -> str:
    """Valid AMPL, which starts with the keyword that amplpy knows the entity's kind by."""
    if entity.tree is None:
        indexing = f"{{1 .. {entity.size()}}}" if entity.arity else ""
        return f"{entity.kind} {entity.name}{indexing};"
    return _declaration(model, entity.tree)


def _declaration(model: Model, tree: Tree) -> str:
    return declaration_layout(tree, reprinter(model), Style.of(model.options).display_width)


def _listing(model: Model, kind: str) -> str:
    if kind == "check":
        numbers = [check.number for check in model.checks]
        if len(numbers) < 2:
            return "".join(f"\nchecks: one, called check {number}.\n" for number in numbers)
        return f"\nchecks: {len(numbers)}, called check {numbers[0]} to check {numbers[-1]}.\n"
    entities = {**model.entities, **model.tables} if kind == "table" else model.entities
    names = sorted(model.suffixes if kind == "suffix" else (name for name in entities if entities[name].kind == kind))
    singular, plural = _HEADINGS[kind]
    heading = f"{plural}:" if len(names) > 1 else f"{singular}:"
    return names_layout(heading, names, Style.of(model.options)) if names else ""


def _check(model: Model, number: Tree) -> str:
    for check in model.checks:
        if check.number == float(number.text):
            return _declaration(model, check.tree) + "\n"
    raise EvaluationError(f"there is no check {number.text}.", number.place, '"show checks;" says which there are.')


def _named(context: Context, name: Tree) -> Entity:
    model = context.model
    return model.find(name.text) or model.tables.get(name.text) or named_entity(context.binder, name)


def _listed_kind(context: Context, word: str) -> str | None:
    """The kind whose list a word asks for, if it names no entity."""
    model = context.model
    kinds = [kind for start, kind in _INITIALS.items() if word.startswith(start)]
    if not kinds or model.find(word) or word in model.tables:
        return None
    kind = kinds[0]
    if context.console.serves_amplpy:
        # amplpy asks whether an entity exists by showing it, so for it only the kind's own words will do.
        short = r"(vars?|params?|pars?|cons?|constr|objs?|probs?|ch)"
        return kind if word in _HEADINGS[kind] or re.fullmatch(short, word) else None
    return kind


def _shown(context: Context, words: list[Tree]) -> Iterator[str]:
    model = context.model
    words = list(words)
    while words:
        word = words.pop(0)
        if word.kind == "NUMBER":
            raise AmplSyntaxError("show takes names.", word.place, f'For a check, write "show check {word.text};".')
        if word.text == "check" and words and words[0].kind == "NUMBER":
            yield _check(model, words.pop(0))
        elif word.text == "table" and words and words[0].text in model.tables:
            yield declaration_text(model, model.tables[words.pop(0).text]) + "\n"
        elif word.text == "suffix" and words and words[0].text in model.suffixes:
            yield model.suffixes.declared(words.pop(0).text).declaration() + "\n"
        elif word.text in model.suffixes and not model.find(word.text):
            yield model.suffixes.declared(word.text).declaration() + "\n"
        elif kind := _listed_kind(context, word.text):
            yield _listing(model, kind)
        else:
            yield declaration_text(model, _named(context, word)) + "\n"


@COMMANDS.add("show")
def _show(context: Context, tree: Tree) -> Action:
    words = tree.children[-2].children
    writer = output(context, tree.children[-1], "show")

    def run() -> None:
        lists = (_listing(context.model, kind) for kind in _HEADINGS)
        writer()("".join(_shown(context, words) if words else lists))

    return run


@COMMANDS.add("xref")
def _xref(context: Context, tree: Tree) -> Action:
    entities = [_named(context, name) for name in tree.children[0].children]
    writer = output(context, tree.children[1], "xref")

    def run() -> None:
        model = context.model
        for entity in entities:
            dependents = model.dependents(entity)
            used = {entity, *dependents}
            checks = [
                f"check {check.number}"
                for check in model.checks
                if any(node.op == "ref" and node.entity in used for root in check.nodes for node in root.walk())
            ]
            names = [*checks, *(dependent.name for dependent in dependents)]
            if entity.tree is not None and entity.kind in ("var", "subject to", "objective"):
                names.insert(0, "Initial")
            count = "1 entity depends" if len(names) == 1 else f"{len(names)} entities depend"
            writer()("\n".join([f"# {count} on {entity.name}:", *names, "\n"]))

    return run
