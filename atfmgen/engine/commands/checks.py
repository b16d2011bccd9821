"""Declaring, running and changing checks."""

from __future__ import annotations

from atfmgen.engine.entities.checks import Check
from atfmgen.engine.faults import AmplSyntaxError
from atfmgen.engine.language.binder import Binder
from atfmgen.engine.rule_table import RuleTable
from atfmgen.engine.script.context import Action, Compiler, Context
from atfmgen.engine.syntax.tree import Tree

COMMANDS = RuleTable[Compiler]()


def _bound(binder: Binder, number: int, tree: Tree) -> Check:
    indexing, inner = binder.optional_indexing(None if tree.kind == "plain_check" else tree.children[-2])
    return Check(number, tree, indexing, inner.logical(tree.children[-1]))


@COMMANDS.add("plain_check", "indexed_check")
def _declaration(context: Context, tree: Tree) -> Action:
    def run() -> None:
        checks = context.model.checks
        check = _bound(context.binder, checks[-1].number + 1 if checks else 1, tree)
        if context.binder.dummies:
            check.run()  # it speaks of this pass of the loop
        else:
            checks.append(check)

    return run


@COMMANDS.add("check", "reset_checks")
def _all(context: Context, tree: Tree) -> Action:
    def run() -> None:
        for check in context.model.checks:
            if tree.kind == "check":
                check.run()
            else:
                check.forget()

    return run


@COMMANDS.add("delete_check", "redeclare_check")
def _change(context: Context, tree: Tree) -> Action:
    def run() -> None:
        checks = context.model.checks
        number = tree.children[0]
        numbers = [str(check.number) for check in checks]
        if number.text not in numbers:
            raise AmplSyntaxError(f"there is no check {number.text}.", number.place, '"show checks;" lists them.')
        position = numbers.index(number.text)
        if tree.kind == "delete_check":
            del checks[position]
        else:
            checks[position] = _bound(context.binder, checks[position].number, tree)

    return run
