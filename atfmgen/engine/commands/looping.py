"""for and repeat. A loop starts statement by statement, and is compiled once it has run for long."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import chain
from typing import TYPE_CHECKING

from atfmgen.engine.evaluate.scalar import closure, stream
from atfmgen.engine.extensions import STRICT
from atfmgen.engine.language.nodes import LOGICAL, Node, bind_dummies
from atfmgen.engine.rule_table import RuleTable
from atfmgen.engine.script.context import Action, Compiler, Context
from atfmgen.engine.script.forms import For, Formed, Jump, Repeat, Statement
from atfmgen.engine.syntax.tree import Tree
from atfmgen.errors import AtfmgenError
from atfmgen.text.limits import DATA_LOOP_PASSES

if TYPE_CHECKING:  # most scripts start faster without
    from atfmgen.engine.loops.statements import Passes

COMMANDS = RuleTable[Compiler]()

HOT = 500  # passes that take about as long as compiling them


class _Loop:
    def __init__(self, context: Context, form: For | Repeat) -> None:
        self._workspace = context.workspace
        self._execution = context.execution
        self._form = form
        # A data file's passes are counted, and --strict notes which defaults were read.
        self._may_compile = not (context.execution.is_restricted or STRICT.is_on)
        self._revision = -1
        self._passes_left: float = HOT  # counting those of inner loops
        self._compiled: Passes | None = None

    def compiled(self) -> Passes | None:
        """Asked before each pass."""
        if self._revision != self._workspace.revision:
            self._revision = self._workspace.revision
            self._passes_left = HOT
            self._compiled = None
        if self._passes_left <= 0 and self._may_compile:
            self._passes_left = math.inf
            self._compile()
        return None if self._execution.tracing else self._compiled

    def _compile(self) -> None:
        from atfmgen.engine.loops.statements import compiled

        if isinstance(self._form, For) or self._form.tests():
            self._compiled = compiled(self._form, self._workspace, self._is_outdated)

    def _is_outdated(self) -> bool:
        return self._revision != self._workspace.revision or self._execution.tracing

    def run(self, statements: Sequence[Statement]) -> bool:
        """Run a pass, or the rest of one, and tell whether the loop goes on."""
        before = self._execution.passes
        self._execution.count_pass()
        try:
            for statement in statements:
                statement.run()
        except Jump as jump:
            return jump.goes_on(self._form.name)
        finally:
            self._passes_left -= self._execution.passes - before
        return True


@COMMANDS.add("for")
def _for(context: Context, tree: Tree) -> Action:
    name, braces, block = tree.children
    indexing, inner = context.binder.indexing(braces)
    form = For(name.text if name else None, indexing, context.execution.deferred(context._replace(binder=inner), block))
    loop = _Loop(context, form)
    body = [form.body]
    limit = DATA_LOOP_PASSES if context.execution.is_restricted else None

    def run() -> None:
        members = stream(indexing, limit)
        for key in members:
            passes = loop.compiled()
            bind_dummies(indexing.dummies, key)
            rest = passes(chain([key], members)) if passes else body
            if rest is None or not loop.run(rest):
                break

    return Formed(run, form)


@COMMANDS.add("repeat")
def _repeat(context: Context, tree: Tree) -> Action:
    name, before, block, after = tree.children
    enters = _Test(context, before)
    goes_on = _Test(context, after)

    def tests() -> tuple[Node | None, Node | None] | None:
        try:
            with context.workspace.looking_ahead():
                return enters.condition(), goes_on.condition()
        except AtfmgenError:
            return None

    form = Repeat(name.text if name else None, context.execution.deferred(context, block), tests)
    loop = _Loop(context, form)
    body = [form.body]

    def run() -> None:
        while True:
            passes = loop.compiled()
            if passes is None and not enters.holds():
                break
            rest = passes(iter(())) if passes else body
            if rest is None or not loop.run(rest) or not goes_on.holds():
                break

    return Formed(run, form)


class _Test:
    """`while` or `until`, as the condition for going on."""

    def __init__(self, context: Context, tree: Tree | None) -> None:
        self._context = context
        self._tree = tree
        self._condition: Node | None = None
        self._revision = -1

    def condition(self) -> Node | None:
        revision = self._context.workspace.revision
        if self._tree and self._revision != revision:  # the body may declare or reset what it reads
            node = self._context.binder.logical(self._tree.children[1])
            self._condition = node if self._tree.word == "while" else Node("not", LOGICAL, node.tree, [node])
            self._revision = revision
        return self._condition

    def holds(self) -> bool:
        condition = self.condition()
        return condition is None or bool(closure(condition)())
