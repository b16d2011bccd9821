"""Compile an expression, once, to a closure that reads the dummies' current values.

This is the reference for what an expression means, and the source of every evaluation error:
the vector evaluator hands over any member that it cannot evaluate.
"""

from __future__ import annotations

import math
import operator
import re
from collections.abc import Callable, Sequence
from typing import Any

from atfmgen.engine.evaluate.functions import piecewise_value, text_of
from atfmgen.engine.evaluate.operations import Closure, compiles
from atfmgen.engine.faults import EvaluationError
from atfmgen.engine.language.nodes import LIST, NUMBER, Node
from atfmgen.engine.store.symbols import Key, literal
from atfmgen.errors import AtfmgenError, InputError
from atfmgen.text.literals import Value

COMPARISONS: dict[str, Callable[[Any, Any], Any]] = {
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    "<>": operator.ne,
    ">=": operator.ge,
    ">": operator.gt,
}
_ARITHMETIC: dict[str, Callable[[float, float], float]] = {
    "/": operator.truediv,
    "div": lambda a, b: float(math.trunc(a / b)),
    "mod": lambda a, b: math.fmod(a, b) + 0.0,
    "^": math.pow,
    "less": lambda a, b: max(a - b, 0.0),
}


def closure(node: Node) -> Closure:
    if node.closure is None:
        node.closure = compiles[node.op](node)
    return node.closure


def evaluate(node: Node) -> Any:
    return closure(node)()


def key_closure(nodes: Sequence[Node]) -> Callable[[], Key]:
    parts = [closure(node) for node in nodes]
    if len(parts) == 1:
        (a,) = parts
        return lambda: (a(),)
    if len(parts) == 2:
        a, b = parts
        return lambda: (a(), b())
    if len(parts) == 3:
        a, b, c = parts
        return lambda: (a(), b(), c())
    return (lambda: tuple([part() for part in parts])) if parts else tuple


def list_closure(nodes: Sequence[Node]) -> Callable[[], list[Value]]:
    """The values of arguments, some of which may be iterated."""
    parts = [(closure(node), node.type == LIST) for node in nodes]
    return lambda: [value for part, many in parts for value in (part() if many else (part(),))]


def locate(error: AtfmgenError, node: Node) -> None:
    if error.place is None:
        error.place = node.place


@compiles("constant")
def _constant(node: Node) -> Closure:
    value = node.value
    return lambda: value


@compiles("live")
def _live(node: Node) -> Closure:
    read: Closure = node.value
    return read


@compiles("dummy")
def _dummy(node: Node) -> Closure:
    dummy = node.value
    return lambda: dummy.value


@compiles("ref", "suffix")
def _reference(node: Node) -> Closure:
    read = node.entity.suffix_reader(node.value[1]) if node.op == "suffix" else node.entity.reader()
    key = key_closure(node.args)

    def run() -> Any:
        try:
            return read(key())
        except AtfmgenError as error:
            locate(error, node)
            raise

    return run


@compiles("placeholder")
def _placeholder(node: Node) -> Closure:
    raise EvaluationError(f"{node.value} has no value here.", node.place, "Use it in a constraint or objective only.")


@compiles("numeric")
def _numeric(node: Node) -> Closure:
    operand = closure(node.args[0])

    def run() -> Any:
        value = operand()
        if value.__class__ is str:
            message = f"can't convert {literal(value)} to a number."
            raise EvaluationError(message, node.place, "Arithmetic needs numbers; num() converts a string of digits.")
        return value

    return run


@compiles("add")
def _add(node: Node) -> Closure:
    terms = [closure(arg) for arg in node.args]
    if node.value in ((1.0, 1.0), (1.0, -1.0)):
        a, b = terms
        return (lambda: a() + b()) if node.value[1] > 0 else (lambda: a() - b())
    signed = list(zip(node.value, terms, strict=True))

    def run() -> float:
        total = 0.0
        for sign, term in signed:
            total += sign * term()
        return total

    return run


@compiles("*")
def _multiply(node: Node) -> Closure:
    a, b = map(closure, node.args)
    return lambda: a() * b()


@compiles(*_ARITHMETIC)
def _arithmetic(node: Node) -> Closure:
    (a, b), operation = map(closure, node.args), _ARITHMETIC[node.op]

    def run() -> float:
        left, right = a(), b()
        try:
            return operation(left, right)
        except (ArithmeticError, ValueError):
            message = f"can't compute {literal(left)} {node.op} {literal(right)}."
            raise EvaluationError(message, node.place, "Correct the data, or guard this with if.") from None

    return run


@compiles(*COMPARISONS)
def _compare(node: Node) -> Closure:
    (a, b), compare = map(closure, node.args), COMPARISONS[node.op]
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


@compiles("and", "or")
def _connective(node: Node) -> Closure:
    parts, decisive = [closure(arg) for arg in node.args], node.op == "or"

    def run() -> bool:
        for part in parts:
            if part() == decisive:
                return decisive
        return not decisive

    return run


@compiles("xor")
def _exclusive(node: Node) -> Closure:
    a, b = map(closure, node.args)
    return lambda: bool(a()) != bool(b())


@compiles("not")
def _not(node: Node) -> Closure:
    operand = closure(node.args[0])
    return lambda: not operand()


@compiles("if", "==>")
def _if(node: Node) -> Closure:
    condition, then, *rest = map(closure, node.args)
    otherwise = rest[0] if rest else lambda: True
    return lambda: then() if condition() else otherwise()


@compiles("&")
def _concatenate(node: Node) -> Closure:
    parts = [closure(arg) for arg in node.args]
    return lambda: "".join([text_of(part()) for part in parts])


@compiles("call", "random")
def _call(node: Node) -> Closure:
    function = node.value.scalar
    arguments = list_closure(node.args) if any(arg.type == LIST for arg in node.args) else key_closure(node.args)

    def run() -> Any:
        values = arguments()
        try:
            return function(*values)
        except InputError as error:
            raise EvaluationError(error.message, error.place or node.place, error.remedy) from None
        except (ArithmeticError, ValueError, TypeError, IndexError, re.error) as error:
            message = f"can't evaluate {node.value.name}({', '.join(map(literal, values))}): {error}."
            raise EvaluationError(message, node.place, "Correct the arguments, or guard this with if.") from None

    return run


def pieces_closure(node: Node) -> Callable[[], tuple[list[Any], list[Any]]]:
    """The breakpoints and slopes of a piecewise-linear term."""
    breakpoints, slopes = list_closure(node.args[2 : 2 + node.value]), list_closure(node.args[2 + node.value :])
    return lambda: (breakpoints(), slopes())


@compiles("piecewise")
def _piecewise(node: Node) -> Closure:
    pieces, operand, zero = pieces_closure(node), closure(node.args[0]), closure(node.args[1])

    def run() -> float:
        try:
            return piecewise_value(*pieces(), operand(), zero())
        except AtfmgenError as error:
            locate(error, node)
            raise

    return run
