"""Blocks, conditions, loops, and reading other files."""

from __future__ import annotations

from collections.abc import Callable

from atfmgen.engine.evaluate.evaluator import Closure
from atfmgen.engine.evaluate.scalar import closure, stream, text_argument
from atfmgen.engine.faults import AmplSyntaxError, Unsupported
from atfmgen.engine.language.nodes import bind_dummies
from atfmgen.engine.rule_table import RuleTable
from atfmgen.engine.script.context import Action, Compiler, Context
from atfmgen.engine.syntax.tree import Tree
from atfmgen.text.limits import DATA_LOOP_PASSES

COMMANDS = RuleTable[Compiler]()


class EndOfInput(Exception):
    """`end;`: the rest of the current file is not read. `break all;` leaves every file but the outermost."""

    def __init__(self, of_all: bool = False) -> None:
        self.of_all = of_all


class Jump(Exception):
    """`break` or `continue`, on its way to its loop."""

    def __init__(self, tree: Tree) -> None:
        self.tree = tree
        self.loop: str | None = tree.children[0].text if tree.children[0] else None

    def stray(self) -> AmplSyntaxError:
        where = f"a loop named {self.loop}" if self.loop else "a loop"
        return AmplSyntaxError(f"{self.tree.kind} is not inside {where}.", self.tree.place, "Move it into one.")


@COMMANDS.add("nothing", "block")
def _block(context: Context, tree: Tree) -> Action:
    actions = [context.execution.deferred(context, child) for child in tree.children if child.kind != "nothing"]
    if len(actions) == 1:
        return actions[0]

    def run() -> None:
        for action in actions:
            action()

    return run


@COMMANDS.add("if_command")
def _if(context: Context, tree: Tree) -> Action:
    test, first, second = tree.children
    condition = closure(context.binder.logical(test))
    then = context.execution.deferred(context, first)
    otherwise = context.execution.deferred(context, second) if second else None

    def run() -> None:
        if condition():
            then()
        elif otherwise:
            otherwise()

    return run


def _loop_body(context: Context, name: Tree | None, body: Tree) -> Callable[[], bool]:
    """Runs one pass, and tells whether the loop goes on."""
    action = context.execution.deferred(context, body)
    own_names = (None, name.text if name else None)
    is_counted = context.execution.is_restricted

    def run() -> bool:
        if is_counted:
            context.execution.count_pass()
        try:
            action()
        except Jump as jump:
            if jump.loop not in own_names:
                raise
            return jump.tree.kind == "continue"
        return True

    return run


@COMMANDS.add("for")
def _for(context: Context, tree: Tree) -> Action:
    indexing, inner = context.binder.indexing(tree.children[1])
    body = _loop_body(context._replace(binder=inner), tree.children[0], tree.children[2])
    limit = DATA_LOOP_PASSES if context.execution.is_restricted else None

    def run() -> None:
        for key in stream(indexing, limit):
            bind_dummies(indexing.dummies, key)
            if not body():
                break

    return run


@COMMANDS.add("repeat")
def _repeat(context: Context, tree: Tree) -> Action:
    name, before, block, after = tree.children
    body = _loop_body(context, name, block)
    enters = _test(context, before)
    goes_on = _test(context, after)

    def run() -> None:
        while enters() and body() and goes_on():
            pass

    return run


def _test(context: Context, tree: Tree | None) -> Callable[[], bool]:
    if tree is None:
        return lambda: True
    wanted = tree.word == "while"
    condition: Closure | None = None
    revision = -1

    def passes() -> bool:
        nonlocal condition, revision
        if condition is None or revision != context.workspace.revision:  # the body may declare or reset what it reads
            condition = closure(context.binder.logical(tree.children[1]))
            revision = context.workspace.revision
        return bool(condition() == wanted)

    return passes


@COMMANDS.add("break", "continue", "end")
def _jump(context: Context, tree: Tree) -> Action:
    def run() -> None:
        target = tree.children[0].text if tree.children and tree.children[0] else None
        if target in ("all", "commands") and len(context.input.cursors) < 2:
            context.streams.close_all()
            raise SystemExit(0)
        if tree.kind == "end" or target in ("all", "commands"):
            context.input.data_mode = False
            raise EndOfInput(of_all=target == "all")
        raise Jump(tree)

    return run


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
