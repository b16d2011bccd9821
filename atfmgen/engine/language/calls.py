"""Binding rules for function calls."""

from __future__ import annotations

from functools import partial

from atfmgen.engine.faults import AmplSyntaxError
from atfmgen.engine.language.binder import Binder, Rule, as_number, as_value, expect
from atfmgen.engine.language.expressions import numeric_arguments
from atfmgen.engine.language.functions import FUNCTIONS, RANDOM_FUNCTIONS
from atfmgen.engine.language.nodes import LIST, LOGICAL, NUMBER, SET, SYMBOL, Node, constant
from atfmgen.engine.rule_table import RuleTable
from atfmgen.engine.syntax.lexer import UNSUPPORTED, refusal
from atfmgen.engine.syntax.tree import Tree
from atfmgen.errors import suggestion

RULES = RuleTable[Rule]()
_ARGUMENT_COUNTS = {
    **dict.fromkeys(("card", "first", "last", "arity", "indexarity", "alias"), (1, 1)),
    **dict.fromkeys(("ord", "ord0"), (1, 2)),
    **dict.fromkeys(("next", "nextw", "prev", "prevw"), (1, 3)),
    "member": (2, 2),
}


@RULES.add("call")
def _call(binder: Binder, tree: Tree) -> Node:
    name = tree.children[0].text
    listed = tree.children[1]
    declared = binder.scope.model.entities.get(name)
    if declared is not None and declared.kind == "function":
        return declared.reference(binder.arguments(listed), tree)
    if name in ("alldistinct", "alldisjoint"):
        return _set_comparison(name, binder.arguments(listed), tree)
    if name in ("tableindexarity", "environindexarity"):
        return _index_arity(binder, name, tree)
    if name in _ARGUMENT_COUNTS:
        arguments = binder.arguments(listed)
        _check_count(tree, arguments, *_ARGUMENT_COUNTS[name])
        if name in ("arity", "indexarity", "alias"):
            return _about_entity(binder, name, arguments[0], tree)
        return _set_function(name, arguments, tree)
    function = FUNCTIONS.get(name) or RANDOM_FUNCTIONS.get(name)
    if function is None:
        if name in UNSUPPORTED:
            raise refusal(name, tree.place)
        near = suggestion(name, [*FUNCTIONS, *RANDOM_FUNCTIONS, *_ARGUMENT_COUNTS])
        raise AmplSyntaxError(f"{name} is not a function.", tree.place, near + "Subscripts go in square brackets.")
    if function.numeric:
        arguments = numeric_arguments(binder, listed)
    else:
        arguments = [node if node.type == LIST else as_value(node) for node in binder.arguments(listed)]
    if function.most is not None:
        _check_count(tree, [as_value(node) for node in arguments], function.least, function.most)
    elif len(arguments) < function.least:
        _check_count(tree, arguments, function.least, function.least)
    if name in RANDOM_FUNCTIONS:
        drawing = function._replace(scalar=partial(function.scalar, binder.scope.random))
        return Node("random", NUMBER, tree, arguments, drawing)
    return Node("call", SYMBOL if function.gives_text else NUMBER, tree, arguments, function)


def _check_count(tree: Tree, arguments: list[Node], least: int, most: int) -> None:
    if not least <= len(arguments) <= most:
        wanted = str(least) if least == most else f"{least} to {most}"
        message = f"{tree.children[0].text} takes {wanted} argument(s), not {len(arguments)}."
        raise AmplSyntaxError(message, tree.place, "See the functions in the AMPL reference manual.")


def _about_entity(binder: Binder, name: str, argument: Node, tree: Tree) -> Node:
    if name == "arity" and argument.type == SET:
        return constant(float(argument.dimension), tree)

    def describe(entity_name: str) -> float | str:
        entity = binder.scope.model.find(entity_name)
        if entity is None:
            return "" if name == "alias" else -1.0
        if name == "alias":
            return entity.alias
        return float(entity.arity if name == "indexarity" else entity.dimension)

    if argument.op in ("ref", "whole") and not (argument.type == SYMBOL and name != "alias" and argument.args):
        return constant(describe(argument.entity.name), tree)
    function = FUNCTIONS["length"]._replace(name=name, scalar=describe)
    return Node("call", SYMBOL if name == "alias" else NUMBER, tree, [as_value(argument)], function)


def _index_arity(binder: Binder, name: str, tree: Tree) -> Node:
    arguments = binder.arguments(tree.children[1])
    model = binder.scope.model
    _check_count(tree, arguments, 1, 1)

    def arity(wanted: str) -> float:
        entity = model.tables.get(wanted) if name == "tableindexarity" else model.find(wanted)
        if entity is None or entity.kind not in ("table", "environ", "problem"):
            return -1.0
        return 0.0 if entity.kind == "problem" else float(entity.arity)

    return Node("call", NUMBER, tree, [as_value(arguments[0])], FUNCTIONS["length"]._replace(name=name, scalar=arity))


def _set_comparison(name: str, arguments: list[Node], tree: Tree) -> Node:
    def require_sets(node: Node) -> None:
        if node.type == LIST:
            for part in node.args:
                require_sets(part)
        expect(node, SET, LIST)

    for argument in arguments:
        require_sets(argument)
    return Node(name, LOGICAL, tree, arguments)


def _set_function(name: str, arguments: list[Node], tree: Tree) -> Node:
    """The set is the first argument of each resulting node."""
    if name == "card":
        return Node("card", NUMBER, tree, [expect(arguments[0], SET)])
    if name in ("first", "last"):
        over = _ordered(arguments[0], name)
        position = constant(1.0, tree) if name == "first" else Node("card", NUMBER, tree, [over])
        return Node("member", SYMBOL, tree, [over, position], name)
    if name == "member":
        return Node("member", SYMBOL, tree, [_ordered(arguments[1], name), as_number(arguments[0])], name)
    member = as_value(arguments[0])
    gives_distance = len(arguments) == 2 and arguments[1].type != SET and name not in ("ord", "ord0")
    if gives_distance and member.op == "dummy" and member.value.over:  # prev(t, 2)
        arguments = [member, member.value.over, arguments[1]]
    if len(arguments) == 1 and not (member.op == "dummy" and member.value.over):
        message = f"{name} needs a set, unless its argument is an index that runs over one."
        raise AmplSyntaxError(message, tree.place, f"Write {name}({member.tree.written}, SET).")
    over = _ordered(arguments[1] if len(arguments) > 1 else member.value.over, name)
    if name in ("ord", "ord0"):
        return Node(name, NUMBER, tree, [over, member])
    distance = as_number(arguments[2]) if len(arguments) > 2 else constant(1.0, tree)
    direction = 1 if name.startswith("next") else -1
    wraps = over.circular or name.endswith("w")
    return Node("next", SYMBOL, tree, [over, member, distance], (direction, wraps))


def _ordered(node: Node, function: str) -> Node:
    if not expect(node, SET).has_positions:
        message = f"{function} needs an ordered set, and {node.tree.written} is not ordered."
        raise AmplSyntaxError(message, node.place, 'Add "ordered" to the declaration of the set.')
    return node
