"""Suffix declarations."""

from __future__ import annotations

from atfmgen.engine.commands.phrases import require_constant
from atfmgen.engine.entities.declared_suffixes import Suffix
from atfmgen.engine.evaluate.scalar import evaluate
from atfmgen.engine.faults import AmplSyntaxError
from atfmgen.engine.language.binder import Binder
from atfmgen.engine.rule_table import RuleTable
from atfmgen.engine.script.context import Action, Compiler, Context
from atfmgen.engine.syntax.tree import Tree

COMMANDS = RuleTable[Compiler]()

_DIRECTIONS = ("IN", "OUT", "INOUT", "LOCAL")


@COMMANDS.add("suffix_declaration")
def _suffix(context: Context, tree: Tree) -> Action:
    name, _, attributes = tree.children

    def run() -> None:
        suffixes = context.model.suffixes
        suffix = Suffix(name.text)
        directions = [phrase for phrase in attributes.children if phrase.children[0].word in _DIRECTIONS]
        if len(directions) > 1:
            raise AmplSyntaxError(f"the suffix {name.text} has two directions.", directions[1].place, "Keep one.")
        for phrase in attributes.children:
            suffix = _with_attribute(suffix, context.binder, phrase)
        if name.text in suffixes and suffixes.is_symbolic(name.text) != suffix.symbolic:
            context.workspace.outdate_commands()  # compiled commands know the old type
        suffixes.declare(suffix)

    return run


def _with_attribute(suffix: Suffix, binder: Binder, phrase: Tree) -> Suffix:
    word = phrase.children[0].word
    if word in _DIRECTIONS:
        return suffix._replace(direction=word)
    if word == "symbolic":
        return suffix._replace(symbolic=True)
    if word == "integer":
        return suffix._replace(integer=True)
    if word in ("binary", "logical"):
        return suffix._replace(integer=True, lower=max(suffix.lower, 0.0), upper=min(suffix.upper, 1.0))
    if word not in (">=", "<="):
        remedy = "A suffix may be binary, integer or symbolic, have bounds, and be IN, OUT, INOUT or LOCAL."
        raise AmplSyntaxError(
            f'syntax error: "{word}" cannot stand in the declaration of a suffix.', phrase.place, remedy
        )
    bound = binder.number(phrase.children[1])
    require_constant(bound)
    if word == ">=":
        return suffix._replace(lower=max(suffix.lower, evaluate(bound)))
    return suffix._replace(upper=min(suffix.upper, evaluate(bound)))
