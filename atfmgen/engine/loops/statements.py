"""Python for a loop and the statements inside it."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import NamedTuple

from atfmgen.engine.entities.parameters import Parameter
from atfmgen.engine.language.nodes import Dummy, Indexing, Node, bind_dummies, present
from atfmgen.engine.loops import access, expressions, iteration
from atfmgen.engine.loops.code import TooDeep, tuple_of
from atfmgen.engine.loops.plan import Plan
from atfmgen.engine.loops.storage import Storage
from atfmgen.engine.loops.writer import Writer
from atfmgen.engine.script.forms import Assignment, Block, Choice, For, Jump, Leave, Output, Repeat, Statement
from atfmgen.engine.script.workspace import Workspace
from atfmgen.engine.store.symbols import Key
from atfmgen.errors import AtfmgenError
from atfmgen.text.literals import Value

_RULES = {**expressions.RULES, **access.RULES, **iteration.RULES}

# It makes a loop's remaining passes. If a statement outdates it, it stops and gives what is left of that pass.
Passes = Callable[[Iterator[Key]], Sequence[Statement] | None]


def compiled(loop: For | Repeat, workspace: Workspace, is_outdated: Callable[[], bool]) -> Passes | None:
    """None for a loop that is nested too deeply."""
    try:
        plan = Plan(loop)
        storage = Storage(plan.targets, plan.read, workspace.loop_cells)
        function = _Statements(plan, storage, is_outdated).function(loop)
    except (TooDeep, RecursionError):
        return None

    def run(members: Iterator[Key]) -> Sequence[Statement] | None:
        storage.forget()
        try:
            rest: Sequence[Statement] | None = function(members)
            storage.save()
            return rest
        finally:
            storage.save()  # after an error or Ctrl-C, even one that comes while saving

    return run


class _Position(NamedTuple):
    """Where a statement stands in the function."""

    parent: Statement | None
    loop: str | None  # the name of the innermost one
    dummies: tuple[Dummy, ...]
    rest: tuple[Statement, ...] | None  # what follows it in a pass of the outermost loop; None inside another loop


class _Statements:
    def __init__(self, plan: Plan, storage: Storage, is_outdated: Callable[[], bool]) -> None:
        self._forms = plan.forms
        self._code = Writer(_RULES, storage)
        self._is_outdated = is_outdated

    def function(self, loop: For | Repeat) -> Passes:
        code = self._code
        if isinstance(loop, For):
            dummies = loop.indexing.dummies
            with code.under(f"for {tuple_of(code.bind(dummies))} in members:"):
                self._pass(loop.body, _Position(None, loop.name, dummies, ()))
        else:
            self._repeat(loop, _Position(None, loop.name, (), ()), self._test)
        return code.function(["members"])

    def _statement(self, statement: Statement, at: _Position) -> None:
        form = self._forms.get(statement)
        inside = at._replace(parent=statement)
        if isinstance(form, Block):
            for number, part in enumerate(form.statements, 1):
                rest = None if at.rest is None else (*form.statements[number:], *at.rest)
                self._statement(part, inside._replace(rest=rest))
        elif isinstance(form, Choice):
            self._choice(statement, form, at)
        elif isinstance(form, For):
            self._for(statement, form, at)
        elif isinstance(form, Repeat):
            self._repeat(form, inside._replace(loop=form.name, rest=None), partial(self._inner_test, statement, at))
        elif isinstance(form, Assignment):
            self._let(statement, form, at)
        elif isinstance(form, Output):
            self._output(statement, form, at)
        elif isinstance(form, Leave) and form.loop in (None, at.loop):
            self._code.line("break" if statement.tree.kind == "break" else "continue")
        elif isinstance(form, Leave):
            self._code.line(f"raise {self._code.call(Jump, self._code.name_of(statement.tree))}")
        else:
            self._call(statement.run, at)

    # Leaving compiled code

    def _call(self, action: Callable[..., None], at: _Position, *arguments: str) -> None:
        code = self._code
        member = tuple_of([code.dummy(dummy) for dummy in at.dummies])
        code.forget_look_ups()
        code.line(code.call(partial(_called, code.storage, at, action), member, *arguments))
        self._stop_if_outdated(at.rest)

    def _stop_if_outdated(self, rest: tuple[Statement, ...] | None) -> None:
        if rest is not None:
            self._code.line(f"if {self._code.call(self._is_outdated)}: return {self._code.name_of(rest)}")

    @contextmanager
    def _guarded(self, statement: Statement, at: _Position) -> Iterator[None]:
        """Around what the statement evaluates itself. An `else` may follow."""
        code = self._code
        with code.under("try:"):
            yield
        with code.under(f"except {code.name_of(AtfmgenError)} as error:"):
            self._call(statement.recover, at._replace(rest=None), "error")

    # Control

    def _choice(self, statement: Statement, form: Choice, at: _Position) -> None:
        code = self._code
        with self._guarded(statement, at):
            condition = code.value(form.condition)
        with code.under("else:"):
            with code.under(f"if {condition}:"):
                self._statement(form.then, at._replace(parent=statement))
            if form.otherwise:
                with code.under("else:"):
                    self._statement(form.otherwise, at._replace(parent=statement))

    def _for(self, statement: Statement, form: For, at: _Position) -> None:
        code = self._code
        with self._guarded(statement, at):
            heading = iteration.for_heading(code, form.indexing)
        with code.under("else:"), code.under(heading):
            self._pass(form.body, _Position(statement, form.name, at.dummies + form.indexing.dummies, None))

    def _repeat(self, form: Repeat, at: _Position, test: Callable[[Node], None]) -> None:
        code = self._code
        before, after = form.tests() or (None, None)
        has_started = code.assigned("False")
        with code.under("while True:"):
            if after:  # here, so that `continue` reaches it
                with code.under(f"if {has_started}:"):
                    test(after)
                code.line(f"{has_started} = True")
            if before:
                test(before)
            self._pass(form.body, at)

    def _test(self, condition: Node) -> None:
        self._code.line(f"if not {self._code.value(condition)}: break")

    def _inner_test(self, statement: Statement, at: _Position, condition: Node) -> None:
        code = self._code
        goes_on = code.assigned("False")
        with self._guarded(statement, at):
            code.line(f"{goes_on} = {code.value(condition)}")
        code.line(f"if not {goes_on}: break")

    def _pass(self, body: Statement, at: _Position) -> None:
        code = self._code
        with code.under("try:"):
            self._statement(body, at)
        with code.under(f"except {code.name_of(Jump)} as jump:"):
            code.line(f"if not jump.goes_on({code.name_of(at.loop)}): break")
            self._stop_if_outdated(at.rest)

    # Commands

    def _let(self, statement: Statement, form: Assignment, at: _Position) -> None:
        code = self._code
        if form.indexing is None:
            with self._guarded(statement, at):
                key = [code.value(subscript) for subscript in form.subscripts]
                access.assign(code, form, key, code.atom(code.value(form.source)))
            return
        with self._guarded(statement, at):
            rows = _right_sides(code, form, form.indexing)
            *key, value = names = [code.new_local() for _ in range(len(form.subscripts) + 1)]
            with code.under(f"for {tuple_of(names)} in {rows} or ():"):
                access.assign(code, form, key, value)
        with code.under("else:"), code.under(f"if {rows} is None:"):
            self._call(statement.run, at._replace(rest=None))

    def _output(self, statement: Statement, form: Output, at: _Position) -> None:
        code = self._code
        with self._guarded(statement, at):
            code.hand_over(present(form.file_name))
            write = code.assigned(code.call(form.writer))
            code.line(f"{write}({code.call(form.text, tuple_of(code.atoms(form.arguments)))})")


def _right_sides(code: Writer, form: Assignment, indexing: Indexing) -> str:
    """Of an indexed `let`. Arrays assign all or nothing, so code in their place must find any fault beforehand."""
    nodes = [*form.subscripts, form.source]
    entity = form.entity
    cells = None if any(node.random for node in nodes) else code.storage.cells(entity)

    def row() -> str:
        *key, value = code.atoms(nodes)
        if cells and isinstance(entity, Parameter):
            access.require_member(code, cells, entity, key)
            passed = access.passes_checks(code, entity, key, value)
            code.line(f"if not {passed}: raise {code.name_of(iteration.GiveUp)}")
        return tuple_of([*key, value])

    return iteration.listed(code, indexing, nodes, row, cells is not None)


def _called(
    storage: Storage, at: _Position, action: Callable[..., None], member: Sequence[Value], *arguments: object
) -> None:
    storage.save()
    bind_dummies(at.dummies, member)
    try:
        action(*arguments)
    except AtfmgenError as error:
        if at.parent:
            error.place = error.place or at.parent.tree.place
        raise
    finally:
        storage.forget()
