"""Blocks, conditions, jumps, and reading other files."""

from __future__ import annotations

from atfmgen.engine.evaluate.scalar import closure, text_argument
from atfmgen.engine.faults import Unsupported
from atfmgen.engine.rule_table import RuleTable
from atfmgen.engine.script.context import Action, Compiler, Context
from atfmgen.engine.script.forms import Block, Choice, Formed, Jump, Leave
from atfmgen.engine.syntax.tree import Tree

COMMANDS = RuleTable[Compiler]()


class EndOfInput(Exception):
    """`end;`: the rest of the current file is not read. `break all;` leaves every file but the outermost."""

    def __init__(self, of_all: bool = False) -> None:
        self.of_all = of_all


@COMMANDS.add("nothing", "block")
def _block(context: Context, tree: Tree) -> Action:
    statements = [context.execution.deferred(context, child) for child in tree.children if child.kind != "nothing"]

    def run() -> None:
        for statement in statements:
            statement.run()

    return Formed(run, Block(statements))


@COMMANDS.add("if_command")
def _if(context: Context, tree: Tree) -> Action:
    test, first, second = tree.children
    node = context.binder.logical(test)
    condition = closure(node)
    then = context.execution.deferred(context, first)
    otherwise = context.execution.deferred(context, second) if second else None

    def run() -> None:
        if condition():
            then.run()
        elif otherwise:
            otherwise.run()

    return Formed(run, Choice(node, then, otherwise))


@COMMANDS.add("break", "continue", "end")
def _jump(context: Context, tree: Tree) -> Action:
    target = tree.children[0].text if tree.children and tree.children[0] else None

    def jump() -> None:
        raise Jump(tree)

    def end_input() -> None:
        if target and len(context.input.cursors) < 2:
            context.streams.close_all()
            raise SystemExit(0)
        context.input.data_mode = False
        raise EndOfInput(of_all=target == "all")

    return end_input if tree.kind == "end" or target in ("all", "commands") else Formed(jump, Leave(target))


@COMMANDS.add("exit")
def _exit(context: Context, tree: Tree) -> Action:
    status = closure(context.binder.number(tree.children[0])) if tree.children[0] else None

    def run() -> None:
        context.streams.close_all()
        code = status() if status else 0.0
        raise SystemExit(int(code) if abs(code) < 2**31 else 1)

    return run


@COMMANDS.add("model", "data", "include", "commands")
def _include(context: Context, tree: Tree) -> Action:
    argument = tree.children[0]
    name = text_argument(context.binder, argument) if argument else None
    if name is None and tree.kind == "commands":
        raise Unsupported('"commands" without a file is not supported.', tree.place, "Put the commands in a file.")

    def run() -> None:
        data = tree.kind == "data" or (tree.kind == "include" and context.input.data_mode)
        if name is not None:
            context.input.run_file(name(), data, argument.place, context.binder.dummies)
        context.input.data_mode = data and (name is None or tree.kind == "include")

    return run


@COMMANDS.add("model_from_program", "data_from_program", "commands_from_program")
def _from_program(context: Context, tree: Tree) -> Action:
    line = text_argument(context.binder, tree.children[0])
    data = tree.kind == "data_from_program"
    return lambda: context.input.run_file(f"<{line()}", data, tree.children[0].place, context.binder.dummies)
