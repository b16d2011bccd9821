"""Numbers, strings and conditions, for one member at a time."""

from __future__ import annotations

import math
import operator
import re
from collections.abc import Callable, Sequence
from typing import Any, NoReturn

from atfmgen.engine.evaluate.evaluator import Closure, Evaluator, ScalarRule, locate
from atfmgen.engine.evaluate.piecewise import pieces_closure, piecewise_value
from atfmgen.engine.faults import EvaluationError
from atfmgen.engine.language.comparisons import COMPARISONS
from atfmgen.engine.language.functions import text_of
from atfmgen.engine.language.nodes import LIST, NUMBER, Node
from atfmgen.engine.rule_table import RuleTable
from atfmgen.engine.store.symbols import literal
from atfmgen.errors import AtfmgenError, InputError
from atfmgen.text.literals import Value

SCALAR_RULES = RuleTable[ScalarRule]()
CALL_ERRORS = (InputError, ArithmeticError, ValueError, TypeError, IndexError, re.error)

_ARITHMETIC: dict[str, Callable[[float, float], float]] = {
    "/": operator.truediv,
    "div": lambda a, b: float(math.trunc(a / b)),
    "mod": lambda a, b: math.fmod(a, b) + 0.0,
    "^": math.pow,
    "less": lambda a, b: max(a - b, 0.0),
}


@SCALAR_RULES.add("constant")
def _constant(evaluator: Evaluator, node: Node) -> Closure:
    value = node.value
    return lambda: value


@SCALAR_RULES.add("live")
def _live(evaluator: Evaluator, node: Node) -> Closure:
    read: Closure = node.value
    return read


@SCALAR_RULES.add("dummy")
def _dummy(evaluator: Evaluator, node: Node) -> Closure:
    dummy = node.value
    return lambda: dummy.value


@SCALAR_RULES.add("ref", "suffix")
def _reference(evaluator: Evaluator, node: Node) -> Closure:
    read = node.entity.suffix_reader(node.value[1]) if node.op == "suffix" else node.entity.reader()
    key = evaluator.key_closure(node.args)

    def run() -> Any:
        try:
            return read(key())
        except AtfmgenError as error:
            locate(error, node)
            raise

    return run


@SCALAR_RULES.add("placeholder")
def _placeholder(evaluator: Evaluator, node: Node) -> Closure:
    raise EvaluationError(f"{node.value} has no value here.", node.place, "Use it in a constraint or objective only.")


@SCALAR_RULES.add("numeric")
def _numeric(evaluator: Evaluator, node: Node) -> Closure:
    operand = evaluator.closure(node.args[0])

    def run() -> Any:
        value = operand()
        if value.__class__ is str:
            message = f"can't convert {literal(value)} to a number."
            raise EvaluationError(message, node.place, "Arithmetic needs numbers; num() converts a string of digits.")
        return value

    return run


@SCALAR_RULES.add("add")
def _add(evaluator: Evaluator, node: Node) -> Closure:
    terms = [evaluator.closure(arg) for arg in node.args]
    if node.value in ((1.0, 1.0), (1.0, -1.0)):
        a, b = terms
        if node.value[1] > 0:
            return lambda: a() + b()
        return lambda: a() - b()
    signed = list(zip(node.value, terms, strict=True))

    def run() -> float:
        total = 0.0
        for sign, term in signed:
            total += sign * term()
        return total

    return run


@SCALAR_RULES.add("*")
def _multiply(evaluator: Evaluator, node: Node) -> Closure:
    a, b = map(evaluator.closure, node.args)
    return lambda: a() * b()


@SCALAR_RULES.add(*_ARITHMETIC)
def _arithmetic(evaluator: Evaluator, node: Node) -> Closure:
    a, b = map(evaluator.closure, node.args)
    operation = _ARITHMETIC[node.op]

    def run() -> float:
        left, right = a(), b()
        try:
            return operation(left, right)
        except (ArithmeticError, ValueError):
            message = f"can't compute {literal(left)} {node.op} {literal(right)}."
            raise EvaluationError(message, node.place, "Correct the data, or guard this with if.") from None

    return run


@SCALAR_RULES.add(*COMPARISONS)
def _compare(evaluator: Evaluator, node: Node) -> Closure:
    a, b = map(evaluator.closure, node.args)
    compare = COMPARISONS[node.op]
    if node.op in ("=", "<>") or all(arg.type == NUMBER for arg in node.args):
        return lambda: compare(a(), b())

    def run() -> Any:
        left, right = a(), b()
        try:
            return compare(left, right)
        except TypeError:
            message = f"can't compare {literal(left)} with {literal(right)}: one is a string and one a number."
            raise EvaluationError(message, node.place, "Use ord() to compare members of an ordered set.") from None

    return run


@SCALAR_RULES.add("and", "or")
def _connective(evaluator: Evaluator, node: Node) -> Closure:
    parts = [evaluator.closure(arg) for arg in node.args]
    decisive = node.op == "or"

    def run() -> bool:
        for part in parts:
            if part() == decisive:
                return decisive
        return not decisive

    return run


@SCALAR_RULES.add("xor")
def _exclusive(evaluator: Evaluator, node: Node) -> Closure:
    a, b = map(evaluator.closure, node.args)
    return lambda: bool(a()) != bool(b())


@SCALAR_RULES.add("not")
def _not(evaluator: Evaluator, node: Node) -> Closure:
    operand = evaluator.closure(node.args[0])
    return lambda: not operand()


@SCALAR_RULES.add("if", "==>")
def _if(evaluator: Evaluator, node: Node) -> Closure:
    condition, then, *rest = map(evaluator.closure, node.args)
    if not rest:  # an implication with no else
        return lambda: then() if condition() else True
    (otherwise,) = rest
    return lambda: then() if condition() else otherwise()


@SCALAR_RULES.add("&")
def _concatenate(evaluator: Evaluator, node: Node) -> Closure:
    parts = [evaluator.closure(arg) for arg in node.args]
    return lambda: "".join([text_of(part()) for part in parts])


@SCALAR_RULES.add("call", "random")
def _call(evaluator: Evaluator, node: Node) -> Closure:
    function = node.value.scalar
    arguments = (
        evaluator.list_closure(node.args)
        if any(arg.type == LIST for arg in node.args)
        else evaluator.key_closure(node.args)
    )

    def run() -> Any:
        values = arguments()
        try:
            return function(*values)
        except CALL_ERRORS as error:
            fail_call(node, values, error)

    return run


def fail_call(node: Node, values: Sequence[Value], error: Exception) -> NoReturn:
    if isinstance(error, InputError):
        raise EvaluationError(error.message, error.place or node.place, error.remedy) from None
    message = f"can't evaluate {node.value.name}({', '.join(map(literal, values))}): {error}."
    raise EvaluationError(message, node.place, "Correct the arguments, or guard this with if.") from None


@SCALAR_RULES.add("piecewise")
def _piecewise(evaluator: Evaluator, node: Node) -> Closure:
    pieces = pieces_closure(evaluator, node)
    operand = evaluator.closure(node.args[0])
    zero = evaluator.closure(node.args[1])

    def run() -> float:
        try:
            return piecewise_value(*pieces(), operand(), zero())
        except AtfmgenError as error:
            locate(error, node)
            raise

    return run
