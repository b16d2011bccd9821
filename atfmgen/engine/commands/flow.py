"""Blocks, conditions, loops, and reading other files."""

from __future__ import annotations

from collections.abc import Callable

from atfmgen.engine.commands.registry import Action, command, deferred
from atfmgen.engine.commands.streams import text_argument
from atfmgen.engine.evaluate.iteration import each_member
from atfmgen.engine.evaluate.scalar import closure
from atfmgen.engine.faults import AmplSyntaxError, Unsupported
from atfmgen.engine.language.binder import Binder
from atfmgen.engine.syntax.tree import Tree
from atfmgen.text.limits import DATA_LOOP_PASSES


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


@command("nothing", "block")
def _block(binder: Binder, tree: Tree) -> Action:
    actions = [deferred(binder, child) for child in tree.children if child.kind != "nothing"]
    if len(actions) == 1:
        return actions[0]

    def run() -> None:
        for action in actions:
            action()

    return run


@command("if_command")
def _if(binder: Binder, tree: Tree) -> Action:
    condition, then = closure(binder.logical(tree.children[0])), deferred(binder, tree.children[1])
    otherwise = deferred(binder, tree.children[2]) if tree.children[2] else lambda: None
    return lambda: then() if condition() else otherwise()


def _loop_body(binder: Binder, name: Tree | None, body: Tree) -> Callable[[], bool]:
    """Runs one pass, and tells whether the loop goes on."""
    action, own_names = deferred(binder, body), (None, name.text if name else None)

    def run() -> bool:
        try:
            action()
        except Jump as jump:
            if jump.loop not in own_names:
                raise
            return jump.tree.kind == "continue"
        return True

    return run


@command("for")
def _for(binder: Binder, tree: Tree) -> Action:
    indexing, inner = binder.indexing(tree.children[1])
    body = _loop_body(inner, tree.children[0], tree.children[2])

    def run() -> None:
        for _ in each_member(indexing):
            if not body():
                break

    return run


@command("repeat")
def _repeat(binder: Binder, tree: Tree) -> Action:
    name, before, block, after = tree.children
    body, enters, goes_on = _loop_body(binder, name, block), _test(binder, before), _test(binder, after)

    def run() -> None:
        passes = 0
        while enters() and body() and goes_on():
            passes += 1
            if binder.session.allowed is not None and passes % 1000 == 0:
                DATA_LOOP_PASSES.check(passes, "this loop in a data file has made")

    return run


def _test(binder: Binder, tree: Tree | None) -> Callable[[], bool]:
    if tree is None:
        return lambda: True
    wanted, compiled = tree.word == "while", dict[int, Callable[[], bool]]()

    def passes() -> bool:
        generation = binder.session.generation  # the body may declare or reset what the test reads
        if generation not in compiled:
            compiled.clear()
            compiled[generation] = closure(binder.logical(tree.children[1]))
        return compiled[generation]() == wanted

    return passes


@command("break", "continue", "end")
def _jump(binder: Binder, tree: Tree) -> Action:
    def run() -> None:
        target = tree.children[0].text if tree.children and tree.children[0] else None
        session = binder.session
        if target in ("all", "commands") and len(session.reader.cursors) < 2:
            session.streams.close_all()
            raise SystemExit(0)
        if tree.kind == "end" or target in ("all", "commands"):
            session.data_mode = False
            raise EndOfInput(of_all=target == "all")
        raise Jump(tree)

    return run


@command("exit")
def _exit(binder: Binder, tree: Tree) -> Action:
    status = closure(binder.number(tree.children[0])) if tree.children[0] else float

    def run() -> None:
        binder.session.streams.close_all()
        code = status()
        raise SystemExit(int(code) if abs(code) < 2**31 else 1)

    return run


@command("model", "data", "include", "commands")
def _include(binder: Binder, tree: Tree) -> Action:
    session, argument = binder.session, tree.children[0]
    name = text_argument(binder, argument) if argument else None
    if name is None and tree.kind == "commands":
        raise Unsupported('"commands" without a file is not supported.', tree.place, "Put the commands in a file.")

    def run() -> None:
        data = tree.kind == "data" or (tree.kind == "include" and session.data_mode)
        if name is not None:
            session.run_file(name(), data, argument.place, binder.dummies)
        session.data_mode = data and (name is None or tree.kind == "include")

    return run


@command("model_from_program", "data_from_program", "commands_from_program")
def _from_program(binder: Binder, tree: Tree) -> Action:
    line, data = text_argument(binder, tree.children[0]), tree.kind == "data_from_program"
    return lambda: binder.session.run_file(f"<{line()}", data, tree.children[0].place, binder.dummies)
