"""let, and fix and unfix with a value."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from atfmgen.engine.commands.problems import fixable
from atfmgen.engine.entities.base import Entity, named_entity
from atfmgen.engine.entities.changes import ANYTHING
from atfmgen.engine.entities.parameters import Parameter
from atfmgen.engine.entities.problems import ProblemEntity
from atfmgen.engine.entities.sets import SetEntity
from atfmgen.engine.entities.suffixed import Suffixed
from atfmgen.engine.entities.synonyms import Synonym
from atfmgen.engine.entities.valued import Valued
from atfmgen.engine.evaluate import scalar, vector
from atfmgen.engine.evaluate.scalar import closure, key_closure
from atfmgen.engine.faults import AmplSyntaxError
from atfmgen.engine.language.binder import Binder
from atfmgen.engine.language.nodes import SET, SYMBOL, Indexing, Node, set_node
from atfmgen.engine.language.sets import common_dimension
from atfmgen.engine.rule_table import RuleTable
from atfmgen.engine.script.context import Action, Compiler, Context
from atfmgen.engine.script.forms import Assignment, Formed
from atfmgen.engine.store import edits
from atfmgen.engine.store.symbols import Column, Key, encode
from atfmgen.engine.store.table import Table
from atfmgen.engine.syntax.tree import Tree
from atfmgen.errors import suggestion
from atfmgen.text.literals import Value

COMMANDS = RuleTable[Compiler]()


def setter(entity: Entity, suffix: str | None, where: Tree) -> tuple[Callable[[Key, Value], None], bool]:
    """The function that gives one member a value, and whether that value may be a string."""
    if suffix is not None and suffix not in entity.suffixes():
        remedy = suggestion(suffix, entity.suffixes()) + f'Declare it with "suffix {suffix};" if it is your own.'
        raise AmplSyntaxError(f"Bad suffix .{suffix} for {entity.name}.", where.place, remedy)
    symbolic = entity.suffixes().get(suffix or "") == SYMBOL
    if isinstance(entity, Parameter):
        entity.require_assignable()
        return entity.assign, entity.symbolic
    if isinstance(entity, Suffixed):
        name = suffix or entity.main
        entity.require_assignable(name)
        return lambda key, value: entity.store(name, entity.position(key), encode(value)), symbolic
    if isinstance(entity, Synonym) and entity.suffixes():

        def assign(key: Key, value: Value) -> None:
            original, member = entity.resolve(key)
            setter(original, suffix, where)[0](member, value)

        return assign, symbolic
    if isinstance(entity, ProblemEntity) and suffix:

        def record(key: Key, value: Value) -> None:
            entity.member(key).results[suffix] = value
            ANYTHING.fire()

        return record, symbolic
    raise AmplSyntaxError(f"can't assign to {entity.name}.", where.place, f"It is a {entity.noun}.")


@COMMANDS.add("let")
def _let(context: Context, tree: Tree) -> Action:
    braces, reference, suffix, expression = tree.children
    indexing, inner = context.binder.optional_indexing(braces)
    return _assignment(inner, indexing, reference, suffix.text if suffix else None, expression)


def _assignment(binder: Binder, indexing: Indexing | None, target: Tree, suffix: str | None, source: Tree) -> Action:
    entity = named_entity(binder, target.children[0])
    subscripts = binder.subscripts(entity, target.children[1], target)
    assign: Callable[[Key, Value], None] | Callable[[Key, Table], None]
    if isinstance(entity, SetEntity) and suffix is None:
        entity.require_assignable()
        node = binder.set(source)
        assign = entity.assign
        common_dimension(entity.reference(subscripts, target), node)
        node = _as_edits(node, entity) or node
    else:
        assign, symbolic = setter(entity, suffix, target)
        node = binder.value(source) if symbolic else binder.number(source)
    key = key_closure(subscripts)
    value = closure(node)
    if isinstance(entity, Valued) and entity.checks:
        assign = _checking(entity, assign, binder)
    form = Assignment(indexing, entity, suffix, subscripts, node, assign)
    if indexing is None:
        return Formed(lambda: assign(key(), value()), form)

    def run() -> None:
        # As in AMPL, every right side is evaluated before anything is assigned.
        if isinstance(entity, Parameter | Suffixed | Synonym) and scalar.is_large(indexing):
            _assign_all(entity, suffix, *_evaluated(indexing, subscripts, node))
        else:
            for member, result in [(key(), value()) for _ in scalar.each_member(indexing)]:
                assign(member, result)

    return Formed(run, form)


def _as_edits(node: Node, target: SetEntity) -> Node | None:
    """`S union {i}` and its kin as edits, which need not copy S. None if the expression does not start from a set."""
    if node.op == "ref":
        is_sorted_again = target.order_by is not None and node.entity is target
        return _like(node, "unsorted", [node]) if is_sorted_again else node
    if node.op == "if":
        condition, *branches = node.args
        return _like(node, "if", [condition, *(_as_edits(branch, target) or branch for branch in branches)])
    if node.op not in ("union", "diff") or node.args[1].op in ("interval", "universe"):
        return None
    left, right = node.args
    start = _as_edits(left, target)
    grows_in_front = node.op == "union" and right.op == "ref" and right.entity is target
    if grows_in_front and not (left.op == "ref" and left.entity is target):
        return _like(node, "edit", [left, _as_edits(right, target) or right], edits.PREPEND)
    if start is None:
        return None
    return _like(node, "edit", [start, right], edits.APPEND if node.op == "union" else edits.REMOVE)


def _like(node: Node, op: str, args: list[Node], value: str | None = None) -> Node:
    return set_node(Node(op, SET, node.tree, args, value), node.dimension)


def _checking(entity: Valued, assign: Callable[[Key, Any], None], binder: Binder) -> Callable[[Key, Any], None]:
    """Restrictions are tested when a value is next read, unless `option let_domain_check` asks for it now."""

    def run(key: Key, value: Any) -> None:
        assign(key, value)
        if binder.scope.options.get("let_domain_check", "0") != "0":
            entity.reader()(key)

    return run


def _evaluated(indexing: Indexing, subscripts: Sequence[Node], node: Node) -> tuple[Table, Column]:
    frame = vector.frame_of(indexing)
    return Table(vector.columns(tuple(subscripts), frame), frame.size), vector.values(node, frame)


def _assign_all(entity: Parameter | Suffixed | Synonym, suffix: str | None, keys: Table, values: Column) -> None:
    if isinstance(entity, Parameter):
        entity.assign_all(keys, values)
        return
    if isinstance(entity, Synonym):
        entity.store(suffix, keys.columns[0], values)
        return
    rows = entity.members().find(keys.columns, keys.size)
    if (rows < 0).any():
        raise entity.invalid_subscript(keys.row(int(np.argmin(rows))))
    entity.store(suffix or entity.main, rows, values)


@COMMANDS.add("fix_at", "unfix_at")
def _fix_at(context: Context, tree: Tree) -> Action:
    braces, reference, expression, _ = tree.children
    indexing, inner = context.binder.optional_indexing(braces)
    item = fixable(inner, reference, indexing)
    assign = _assignment(inner, indexing, reference, None, expression)

    def run() -> None:
        chosen = item.chosen()  # first, as the condition may read the values about to change
        assign()
        for entity, rows in chosen:
            context.model.problem.set_active(entity, rows, tree.kind == "unfix_at")

    return run
