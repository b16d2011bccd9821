"""AMPL's built-in arithmetic, string and random functions."""

from __future__ import annotations

import math
import re
import time
from collections.abc import Callable
from functools import lru_cache, partial, reduce
from typing import Any, NamedTuple

import numpy as np

from atfmgen.engine.faults import EvaluationError
from atfmgen.engine.formats import sprintf
from atfmgen.engine.formats import text_of as text_of
from atfmgen.engine.store.symbols import Column, literal
from atfmgen.engine.syntax.lexer import NUMBER, number_value
from atfmgen.text.literals import Value

_NUMBER = re.compile(rf"\s*([-+]?(?:{NUMBER}|Infinity))\s*")


class Function(NamedTuple):
    name: str
    scalar: Callable[..., Any]
    least: int = 1
    most: int | None = 1
    vector: Callable[..., Any] | None = None  # NaN in its result leaves a row to `scalar`
    numeric: bool = True  # takes numbers only
    gives_text: bool = False


def _whole(rounding: Callable[[float], int]) -> Callable[[float], float]:
    return lambda x: float(rounding(x)) if math.isfinite(x) else x


def _round(x: float, places: float = 0.0) -> float:
    """As in AMPL's solver library: the decimal nearest to the exact binary value, with ties to even."""
    return round(x, int(max(min(places, 400), -400))) + 0.0 if math.isfinite(x) else x


def _round_all(x: Column, places: Column | None = None) -> Column:
    if places is None:
        whole: Column = np.rint(x) + 0.0
        return whole
    scale = 10.0**places
    # Scaling is inexact, which matters only next to a half.
    clear = (np.abs(np.abs(x * scale) % 1 - 0.5) > 1e-15 * np.abs(x * scale)) & np.isin(places, range(23))
    return np.where(clear, _round_all(x * scale) / scale, np.nan)


def _trunc(x: float, places: float = 0.0) -> float:
    if not math.isfinite(x) or places > 330:
        return x
    if not places:
        return float(math.trunc(x))
    import decimal

    with decimal.localcontext(prec=800):
        unit = decimal.Decimal(1).scaleb(-int(max(places, -330)))
        return float(decimal.Decimal(repr(x)).quantize(unit, decimal.ROUND_DOWN)) + 0.0


def _trunc_all(x: Column, places: Column | None = None) -> Column:
    if places is not None:
        return np.full(len(x), np.nan)  # decimal places are left to `_trunc`
    whole: Column = np.trunc(x) + 0.0
    return whole


def _date(usual: str, *arguments: Value) -> str:
    """A format and a time, each optional and in either order. %K before the format asks for UTC."""
    forms = [argument for argument in arguments if isinstance(argument, str)]
    times = [argument for argument in arguments if not isinstance(argument, str)]
    form = forms[0] if forms else ""
    seconds = times[0] if times else None
    moment = time.gmtime(seconds) if form.startswith("%K") else time.localtime(seconds)
    form = form[2:] if form.startswith(("%K", "%L")) else form
    if not form and not usual:
        return time.asctime(moment)
    return time.strftime(form or usual, moment)


def _number_in(text: Value, whole_text: bool) -> float:
    found = _NUMBER.fullmatch(text_of(text)) if whole_text else _NUMBER.match(text_of(text))
    if found:
        return number_value(found[1])
    if whole_text:
        raise EvaluationError(f"can't convert {literal(text)} to a number.", remedy="Use num0 to get 0 instead.")
    return 0.0


@lru_cache(maxsize=256)
def _pattern(expression: Value) -> re.Pattern[str]:
    # Braces are plain characters in AMPL's regular expressions, and "." matches a newline.
    return re.compile(re.sub(r"(?<!\\)([{}])", r"\\\1", text_of(expression)), re.DOTALL)


def _match(text: Value, expression: Value) -> float:
    found = _pattern(expression).search(text_of(text))
    return found.start() + 1.0 if found else 0.0


def _substitute(text: Value, expression: Value, replacement: Value, count: int) -> str:
    def replaced(found: re.Match[str]) -> str:
        def part(escape: re.Match[str]) -> str:
            name = escape[1] or "0"
            return (found[int(name)] or "") if name.isdigit() else name

        return re.sub(r"\\(.)|&", part, text_of(replacement))

    return _pattern(expression).sub(replaced, text_of(text), count=count)


def _substr(text: Value, start: float, length: float = math.inf) -> str:
    whole = text_of(text)
    return whole[max(int(start) - 1, 0) : max(int(min(start + length, len(whole) + 1)) - 1, 0)]


def _poisson(generator: Any, mean: float) -> float:
    return float(np.random.default_rng(generator.getrandbits(64)).poisson(mean))


_SMOOTH = ("sin", "cos", "tan", "sinh", "cosh", "tanh", "exp", "log", "log10", "sqrt")
_INVERSE = ("asin", "acos", "atan", "asinh", "acosh", "atanh")
FUNCTIONS = {
    function.name: function
    for function in (
        *(Function(name, getattr(math, name), vector=getattr(np, name)) for name in _SMOOTH + _INVERSE),
        Function("abs", abs, vector=np.abs),
        Function("atan2", math.atan2, 2, 2, np.arctan2),
        Function("ceil", _whole(math.ceil), vector=lambda x: np.ceil(x) + 0.0),
        Function("floor", _whole(math.floor), vector=np.floor),
        Function("round", _round, 1, 2, _round_all),
        Function("trunc", _trunc, 1, 2, _trunc_all),
        Function("precision", lambda x, digits: float(f"{x:.{int(digits)}g}") if digits > 0 else x, 2, 2),
        Function("min", lambda *xs: min(xs, default=math.inf), 0, None, lambda *xs: reduce(np.minimum, xs)),
        Function("max", lambda *xs: max(xs, default=-math.inf), 0, None, lambda *xs: reduce(np.maximum, xs)),
        Function("time", lambda: float(int(time.time())), 0, 0),
        Function("ctime", partial(_date, ""), 0, 2, numeric=False, gives_text=True),
        Function("date", partial(_date, "%Y%m%d %H:%M:%S"), 0, 2, numeric=False, gives_text=True),
        Function("char", lambda code: chr(int(code)), gives_text=True),
        Function("ichar", lambda text: float(ord(text_of(text)[:1] or "\0")), numeric=False),
        Function("length", lambda text: float(len(text_of(text))), numeric=False),
        Function("num", lambda text: _number_in(text, True), numeric=False),
        Function("num0", lambda text: _number_in(text, False), numeric=False),
        Function("match", _match, 2, 2, numeric=False),
        Function("substr", _substr, 2, 3, numeric=False, gives_text=True),
        Function("sub", lambda s, a, b: _substitute(s, a, b, 1), 3, 3, numeric=False, gives_text=True),
        Function("gsub", lambda s, a, b: _substitute(s, a, b, 0), 3, 3, numeric=False, gives_text=True),
        Function("sprintf", lambda form, *xs: sprintf(text_of(form), xs), 1, None, numeric=False, gives_text=True),
    )
}
# Each takes the script's generator first.
RANDOM_FUNCTIONS = {
    function.name: function
    for function in (
        Function("Beta", lambda g, a, b: g.betavariate(a, b), 2, 2),
        Function("Cauchy", lambda g: math.tan(math.pi * (g.random() - 0.5)), 0, 0),
        Function("Exponential", lambda g: g.expovariate(1.0), 0, 0),
        Function("Gamma", lambda g, shape: g.gammavariate(shape, 1.0)),
        Function("Irand224", lambda g: float(g.getrandbits(24)), 0, 0),
        Function("Normal", lambda g, mean, variance: g.normalvariate(mean, math.sqrt(variance)), 2, 2),
        Function("Normal01", lambda g: g.normalvariate(0.0, 1.0), 0, 0),
        Function("Poisson", _poisson),
        Function("Uniform", lambda g, low, high: low + (high - low) * g.random(), 2, 2),
        Function("Uniform01", lambda g: g.random(), 0, 0),
    )
}
