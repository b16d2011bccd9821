"""Which statements of a loop are compiled, and what they read and assign."""

from __future__ import annotations

from atfmgen.engine.entities.base import Entity
from atfmgen.engine.entities.parameters import Parameter
from atfmgen.engine.entities.sets import SetEntity
from atfmgen.engine.entities.variables import Variable
from atfmgen.engine.language.nodes import Node, nodes_of, present
from atfmgen.engine.loops.iteration import can_attempt
from atfmgen.engine.script.forms import Assignment, Block, Choice, For, Form, Output, Repeat, Statement
from atfmgen.engine.syntax.tree import Tree

_COMPOUND = frozenset({"block", "if_command", "for", "repeat"})
_FORMED = _COMPOUND | {"nothing", "let", "break", "continue", "print", "printf"}
# These change no declaration and start no tracing, so that compiled code stays right after them.
_HARMLESS = _FORMED | {"display", "regular_display", "csvdisplay", "read", "close", "shell", "exit", "end", "solve"}
_HARMLESS |= {"fix", "unfix", "fix_at", "unfix_at", "drop", "restore", "objective", "problem", "check"}


class Plan:
    def __init__(self, loop: For | Repeat) -> None:
        self.forms: dict[Statement, Form] = {}  # any other statement is called
        self.targets: list[Entity] = []
        self.read: list[Node] = []
        self._add_parts(loop)

    def _add(self, statement: Statement | None) -> None:
        if statement is None or statement.tree.kind not in _FORMED:
            return
        form = statement.form()
        if form is not None and _can_compile(form, statement.tree):
            self.forms[statement] = form
            self._add_parts(form)

    def _add_parts(self, form: Form) -> None:
        if isinstance(form, Block):
            for statement in form.statements:
                self._add(statement)
        elif isinstance(form, Choice):
            self.read.append(form.condition)
            self._add(form.then)
            self._add(form.otherwise)
        elif isinstance(form, For):
            self.read += form.indexing.nodes
            self._add(form.body)
        elif isinstance(form, Repeat):
            self.read += present(*form.tests() or ())
            self._add(form.body)
        elif isinstance(form, Assignment):
            self.read += [*nodes_of(form.indexing), *form.subscripts, form.source]
            self.targets.append(form.entity)
        elif isinstance(form, Output):
            self.read += form.arguments


def _can_compile(form: Form, tree: Tree) -> bool:
    if isinstance(form, Assignment):
        is_plain = isinstance(form.entity, Parameter | SetEntity | Variable)
        return is_plain and (form.indexing is None or can_attempt(form.indexing, [*form.subscripts, form.source]))
    if isinstance(form, Repeat) and form.tests() is None:
        return False
    # Only the outermost loop of a function can hand the rest of a pass back.
    return not isinstance(form, For | Repeat) or _is_harmless(form.body.tree)


def _is_harmless(tree: Tree) -> bool:
    if tree.kind == "block":
        return all(map(_is_harmless, tree.children))
    if tree.kind == "if_command":
        return all(map(_is_harmless, filter(None, tree.children[1:])))
    if tree.kind in ("for", "repeat"):
        return _is_harmless(tree.children[2])
    return tree.kind in _HARMLESS
