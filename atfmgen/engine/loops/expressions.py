"""Python for numbers, strings, conditions and sets. Where an operation fails, its scalar rule words the error."""

from __future__ import annotations

import math
from collections.abc import Sequence

from atfmgen.engine.evaluate import scalar
from atfmgen.engine.language.functions import FUNCTIONS, text_of
from atfmgen.engine.language.nodes import LIST, NUMBER, Node
from atfmgen.engine.loops.code import tuple_of
from atfmgen.engine.loops.inputs import is_pipe
from atfmgen.engine.loops.writer import Rule, Writer
from atfmgen.engine.rule_table import RuleTable
from atfmgen.engine.store import edits

RULES = RuleTable[Rule]()

_COMPARISONS = {"<": "<", "<=": "<=", "=": "==", "<>": "!=", ">=": ">=", ">": ">"}
_ARITHMETIC = {
    "/": "{a} / {b}",
    "div": "float({math}.trunc({a} / {b}))",
    "mod": "{math}.fmod({a}, {b}) + 0.0",
    "^": "{math}.pow({a}, {b})",
}


@RULES.add("constant")
def _constant(code: Writer, node: Node) -> str:
    return code.name_of(node.value)


@RULES.add("dummy")
def _dummy(code: Writer, node: Node) -> str:
    return code.dummy(node.value)


@RULES.add("numeric")
def _numeric(code: Writer, node: Node) -> str:
    (operand,) = code.atoms(node.args)
    code.line(f"if type({operand}) is str: {code.applied(node, [operand])}")
    return operand


@RULES.add("add")
def _add(code: Writer, node: Node) -> str:
    terms = list(zip(node.value, node.args, strict=True))
    total = code.value(terms.pop(0)[1]) if node.value in ((1.0, 1.0), (1.0, -1.0)) else "0.0"
    for sign, term in terms:
        total = code.short(f"{total} {'+' if sign > 0 else '-'} {code.value(term)}")
    return total


@RULES.add("*")
def _multiply(code: Writer, node: Node) -> str:
    a, b = map(code.value, node.args)
    return code.short(f"{a} * {b}")


@RULES.add(*_ARITHMETIC)
def _arithmetic(code: Writer, node: Node) -> str:
    a, b = code.atoms(node.args)
    text = _ARITHMETIC[node.op].format(a=a, b=b, math=code.name_of(math))
    return code.attempted(text, (ArithmeticError, ValueError), code.applied(node, [a, b]))


@RULES.add("less")
def _less(code: Writer, node: Node) -> str:
    a, b = map(code.value, node.args)
    return _extreme(code, "max", [f"{a} - {b}", "0.0"])


@RULES.add(*_COMPARISONS)
def _compare(code: Writer, node: Node) -> str:
    operator = _COMPARISONS[node.op]
    if node.op in ("=", "<>") or all(arg.type == NUMBER for arg in node.args):
        a, b = map(code.value, node.args)
        return code.short(f"{a} {operator} {b}")
    a, b = code.atoms(node.args)
    return code.attempted(f"{a} {operator} {b}", TypeError, code.applied(node, [a, b]))


@RULES.add("and", "or")
def _connective(code: Writer, node: Node) -> str:
    result = code.assigned(code.value(node.args[0]))
    for part in node.args[1:]:
        with code.under(f"if {result}:" if node.op == "and" else f"if not {result}:"):
            code.line(f"{result} = {code.value(part)}")
    return result


@RULES.add("not")
def _not(code: Writer, node: Node) -> str:
    return code.short(f"not {code.value(node.args[0])}")


@RULES.add("if", "==>")
def _if(code: Writer, node: Node) -> str:
    condition, then, *rest = node.args
    result = code.new_local()
    with code.under(f"if {code.value(condition)}:"):
        code.line(f"{result} = {code.value(then)}")
    with code.under("else:"):
        code.line(f"{result} = {code.value(rest[0]) if rest else True}")
    return result


@RULES.add("&")
def _concatenate(code: Writer, node: Node) -> str:
    return code.assigned(f"''.join({tuple_of([code.call(text_of, part) for part in code.atoms(node.args)])})")


@RULES.add("call", "random")
def _call(code: Writer, node: Node) -> str | None:
    if is_pipe(node) or any(arg.type == LIST for arg in node.args):
        return None
    arguments = code.atoms(node.args)
    function = node.value
    if function in (FUNCTIONS["min"], FUNCTIONS["max"]) and arguments:
        return _extreme(code, function.name, arguments)
    text = code.call(function.scalar, *arguments)
    if function is FUNCTIONS["floor"]:
        text = f"{arguments[0]} // 1.0 if 0.0 < {arguments[0]} < 1e300 else {text}"
    failure = code.call(scalar.fail_call, code.name_of(node), tuple_of(arguments), "error")
    return code.attempted(text, scalar.CALL_ERRORS, failure)


def _extreme(code: Writer, name: str, arguments: Sequence[str]) -> str:
    result = code.assigned(arguments[0])
    for argument in arguments[1:]:
        code.line(f"if {argument} {'<' if name == 'min' else '>'} {result}: {result} = {argument}")
    return result


# Sets


@RULES.add("range", "literal", "ord", "ord0", "member", "next", "xor", "unsorted")
def _by_scalar_rule(code: Writer, node: Node) -> str | None:
    """These evaluate all their operands first."""
    if node.op == "next" and node.args[2].op not in ("constant", "dummy"):
        return None
    if all(arg.op == "constant" for arg in node.args):
        return code.by_closure(node)
    code.slow_steps += 1
    return code.assigned(code.applied(node, code.atoms(node.args)))


@RULES.add("card")
def _card(code: Writer, node: Node) -> str | None:
    over = node.args[0]
    return None if over.op == "range" else f"float({code.value(over)}.size)"


@RULES.add("edit")
def _edit(code: Writer, node: Node) -> str:
    start, change = node.args
    if node.value == edits.PREPEND or change.op != "literal" or not 0 < len(change.args) == change.dimension:
        return code.assigned(code.applied(node, code.atoms(node.args)))
    table = code.value(start)
    member = tuple_of(code.atoms(change.args))
    return code.assigned(code.call(edits.with_rows, table, code.name_of(node.value), f"[{member}]"))


@RULES.add("in")
def _in(code: Writer, node: Node) -> str:
    return contains(code, node.args[-1], code.atoms(node.args[:-1]), node.args[0].type == NUMBER)


def contains(code: Writer, over: Node, member: Sequence[str], is_number: bool = False) -> str:
    if over.op in ("ref", "literal"):
        return code.assigned(f"{code.value(over)}.holds({tuple_of(member)})")
    if over.op == "interval":
        return _in_interval(code, over, member[0], is_number)
    if over.op == "range":
        return code.assigned(code.call(scalar.in_range, member[0], *code.atoms(over.args), code.name_of(over)))
    code.slow_steps += 1
    code.hand_over([over])
    return code.assigned(f"{code.call(scalar.member_test, code.name_of(over))}({tuple_of(member)})")


def _in_interval(code: Writer, over: Node, value: str, is_number: bool) -> str:
    low, high = code.atoms(over.args)
    integer, closed_below, closed_above = over.value
    tests = [] if is_number else [f"type({value}) is not str"]
    if [code.objects.get(low), code.objects.get(high)] != [-math.inf, math.inf] or not integer:
        tests.append(f"{low} {'<=' if closed_below else '<'} {value} {'<=' if closed_above else '<'} {high}")
    if integer:
        tests.append(f"{value}.is_integer()")
    return code.short(" and ".join(tests))
