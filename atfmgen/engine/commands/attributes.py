"""The attributes of sets, parameters and variables."""

from __future__ import annotations

from atfmgen.engine.commands.phrases import (
    misplaced,
    phrases_of,
    require_constant,
    require_no_objective,
    start_value,
)
from atfmgen.engine.entities.base import named_entity
from atfmgen.engine.entities.parameters import Parameter
from atfmgen.engine.entities.rows import Constraint, Contribution, Objective, RowEntity
from atfmgen.engine.entities.sets import SetEntity
from atfmgen.engine.entities.valued import Valued
from atfmgen.engine.entities.variables import Variable
from atfmgen.engine.evaluate.scalar import evaluate
from atfmgen.engine.faults import AmplSyntaxError, Unsupported
from atfmgen.engine.language.binder import Binder
from atfmgen.engine.language.comparisons import COMPARISONS
from atfmgen.engine.language.nodes import LOGICAL, TUPLE, Node, constant, dummy_node, set_node
from atfmgen.engine.language.sets import common_dimension, interval, membership
from atfmgen.engine.syntax.tree import Tree

_INFINITY = float("inf")


def _set_after(binder: Binder, tree: Tree) -> Node:
    """In a declaration, (a, b) is an open interval."""
    node = binder.bind(tree)
    if node.type == TUPLE and len(node.args) == 2:
        return interval(tree, [binder.number(end) for end in tree.children[0].children], False, (False, False))
    return binder.set(tree)


def _give_formula(entity: Valued, word: str, node: Node) -> None:
    if entity.formula is not None:
        raise AmplSyntaxError(f"{entity.name} has two values or defaults.", node.place, "Keep one.")
    entity.formula = node
    entity.defined = word != "default"


def of_set(entity: SetEntity, binder: Binder, tree: Tree) -> None:
    entity.ordered = entity.has_positions = entity.circular = entity.reversed = False
    entity.order_by = None
    entity.dimension = 0
    # The dimension first, which a recursive definition needs.
    for word, phrase in sorted(phrases_of(tree), key=lambda pair: pair[0] in ("=", ":=", "default")):
        if word in ("ordered", "circular"):
            entity.ordered = True
            entity.circular = word == "circular"
            entity.reversed = bool(phrase.children[1])
            node = _set_after(binder, phrase.children[2]) if phrase.children[2] else None
            if node:
                entity.order_by = node
                entity.checks.append(node)
            continue
        if word == "dimen":
            size = evaluate(binder.number(phrase.children[1]))
            if not (1 <= size <= 20 and size.is_integer()):
                raise AmplSyntaxError("a dimension is a whole number from 1 to 20.", phrase.place, "Correct it.")
            node = set_node(Node("literal", "", phrase), int(size))
        elif word in ("within", "in"):
            node = _set_after(binder, phrase.children[1])
            entity.checks.append(node)
        elif word in ("=", ":=", "default"):
            node = binder.set(phrase.children[1])
            _give_formula(entity, word, node)
            entity.has_positions = node.has_positions
        else:
            raise misplaced(entity, word, phrase)
        entity.dimension = common_dimension(set_node(Node("literal", "", tree), entity.dimension), node)
    entity.dimension = entity.dimension or 1
    if entity.ordered and entity.dimension > 1:
        raise AmplSyntaxError("only a set of dimension 1 can be ordered.", tree.place, 'Remove "ordered".')
    require_constant(*entity.all_nodes())
    entity.finish()


def of_parameter(entity: Parameter, binder: Binder, tree: Tree) -> None:
    phrases = phrases_of(tree)
    entity.symbolic = any(word == "symbolic" for word, _ in phrases)
    entity.subject.numeric = not entity.symbolic
    subject = dummy_node(entity.subject, tree)
    bind = binder.value if entity.symbolic else binder.number
    for word, phrase in phrases:
        if word in ("=", ":=", "default"):
            _give_formula(entity, word, bind(phrase.children[1]))
        elif word in COMPARISONS:
            entity.checks.append(Node(word, LOGICAL, phrase, [subject, bind(phrase.children[1])]))
        elif word in ("in", "within"):
            entity.checks.append(membership([subject], _set_after(binder, phrase.children[1]), phrase))
        elif word in ("integer", "binary", "logical"):
            limits = (-_INFINITY, _INFINITY) if word == "integer" else (0.0, 1.0)
            ends = [constant(limit, phrase) for limit in limits]
            entity.checks.append(membership([subject], interval(phrase, ends, True, (True, True)), phrase))
        elif word != "symbolic":
            raise misplaced(entity, word, phrase)
    require_constant(*entity.all_nodes())
    entity.finish()


def of_variable(entity: Variable, binder: Binder, tree: Tree) -> None:
    phrases = phrases_of(tree)
    # With other restrictions, "= value" can only be a pair of bounds.
    restricted = any(word in ("integer", "binary", "<=", ">=", "in") for word, _ in phrases) or tree.kind == "arc"
    for word, phrase in phrases:
        if word in ("integer", "binary", "logical"):
            entity.integer = True
            entity.binary = entity.binary or word != "integer"
        elif word == "=" and not restricted:
            entity.definition = binder.number(phrase.children[1])
        elif word in ("<=", ">=", "="):
            bound = binder.number(phrase.children[1])
            if word != "<=":
                entity.lower.append(bound)
            if word != ">=":
                entity.upper.append(bound)
        elif word == "in":
            _restrict(entity, _set_after(binder, phrase.children[1]))
        elif phrase.kind == "coefficient":
            _contribute(entity, binder, word, phrase)
        elif word == "symbolic":
            raise Unsupported("symbolic variables are not supported.", phrase.place, "Use a binary for each value.")
        else:
            start_value(entity, binder, word, phrase)
    require_constant(*entity.lower, *entity.upper)
    require_no_objective(entity.definition)
    entity.forget_signals()


def _restrict(entity: Variable, allowed: Node) -> None:
    require_constant(allowed)
    if allowed.op == "interval" and (not allowed.value[0] or all(allowed.value)):
        entity.lower.append(allowed.args[0])
        entity.upper.append(allowed.args[1])
        entity.integer = entity.integer or allowed.value[0]
    else:
        entity.allowed = allowed


def _contribute(variable: Variable, binder: Binder, word: str, phrase: Tree) -> None:
    _, braces, reference, amount = phrase.children
    indexing, inner = binder.optional_indexing(braces)
    target = named_entity(inner, reference.children[0])
    if not isinstance(target, RowEntity) or isinstance(target, Objective) != (word == "obj"):
        wanted = "an objective" if word == "obj" else "a constraint or node"
        raise AmplSyntaxError(f"{target.name} is not {wanted}.", reference.place, f'Name {wanted} after "{word}".')
    if isinstance(target, Constraint) and not any(node.op == "placeholder" for node in target.all_nodes()[-1].walk()):
        raise AmplSyntaxError(f"{target.name} has no place for it.", reference.place, "Add to_come to its body.")
    subscripts = inner.subscripts(target, reference.children[1], reference)
    coefficient = inner.number(amount) if amount else constant(1.0, phrase)
    contribution = Contribution(variable, indexing, subscripts, coefficient, -1.0 if word == "from" else 1.0)
    require_constant(*contribution.nodes())
    target.contributions.append(contribution)
    target.block.drop()
