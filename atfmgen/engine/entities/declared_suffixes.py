"""The suffixes that scripts and solvers declare, and the tables that pair a symbolic suffix's words with numbers."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from atfmgen.engine.entities.changes import ANYTHING
from atfmgen.engine.faults import EvaluationError
from atfmgen.engine.language.nodes import NUMBER, SYMBOL
from atfmgen.engine.options import number_option
from atfmgen.engine.store.symbols import Column, decode, encode, encode_column, is_symbol, literal
from atfmgen.text.literals import number_text

STATUSES = ("astatus", "sstatus", "status")
_SYMBOLIC = (*STATUSES, "sense")


class Suffix(NamedTuple):
    name: str
    symbolic: bool = False
    integer: bool = False
    lower: float = -math.inf
    upper: float = math.inf
    direction: str = "INOUT"

    def restrictions(self) -> list[str]:
        words = ["integer"] if self.integer else []
        ends = ((">=", self.lower), ("<=", self.upper))
        return words + [f"{relation} {number_text(end)}" for relation, end in ends if math.isfinite(end)]

    def declaration(self) -> str:
        words = ["symbolic"] if self.symbolic else []
        words += self.restrictions()
        if self.direction != "INOUT":
            words.append(self.direction)
        return " ".join(["suffix", self.name, *words]) + ";"


class Suffixes(dict[str, str]):
    """The type of each declared suffix."""

    def __init__(self, options: Callable[[], dict[str, str]]) -> None:
        self._options = options
        self._declared: dict[str, Suffix] = {}

    def declare(self, suffix: Suffix) -> None:
        self[suffix.name] = SYMBOL if suffix.symbolic else NUMBER
        self._declared[suffix.name] = suffix
        ANYTHING.fire()

    def declared(self, name: str) -> Suffix:
        return self._declared.get(name) or Suffix(name, self[name] == SYMBOL, direction="OUT")

    @property
    def go_to_solvers(self) -> bool:
        return bool(int(number_option(self._options(), "send_suffixes")) & 1)

    @property
    def come_from_solvers(self) -> bool:
        return bool(int(number_option(self._options(), "send_suffixes")) & 2)

    def returned(self, name: str, table: str = "") -> bool:
        """Declare a suffix as a solver does, symbolic if it has a table. False if its values are not wanted."""
        if not self.come_from_solvers:
            return False
        if name not in self:
            self.declare(Suffix(name, symbolic=bool(table), direction="OUT"))
        if table:
            self._options()[f"{name}_table"] = table
        return self.declared(name).direction in ("OUT", "INOUT")

    def is_sent(self, name: str) -> bool:
        """Whether a solver gets to see the suffix."""
        if name not in self or not self.go_to_solvers:
            return False
        return self.declared(name).direction in ("IN", "INOUT")

    def types(self) -> dict[str, str]:
        return {f"{name}_num": NUMBER for name, type in self.items() if type == SYMBOL} | self

    def is_symbolic(self, name: str) -> bool:
        return name in _SYMBOLIC or self.get(name) == SYMBOL

    def stem(self, name: str) -> str:
        """A symbolic suffix and its _num share their values, under the former's name."""
        stem = name.removesuffix("_num")
        return stem if self.is_symbolic(stem) else name

    def shown(self, name: str, values: Column) -> Column:
        """Stored values as the suffix of this name reads."""
        stem = self.stem(name)
        if not self.is_symbolic(stem):
            return values
        return self.words(stem, values) if name == stem else self.numbers(stem, values)

    def words(self, name: str, values: Column) -> Column:
        """Each number becomes the word of the last line of the table that does not exceed it."""
        limits, words = self._table(name)
        line = np.searchsorted(limits, values, side="right") - 1
        listed = (line >= 0) & ~is_symbol(values)
        shown = np.array(values)
        shown[listed] = words[line[listed]]
        if name == "solve_result":
            shown[values < 0] = encode("?")
        return shown

    def numbers(self, name: str, values: Column) -> Column:
        limits, words = self._table(name)
        numbers = np.array(values)
        for limit, word in zip(limits[::-1].tolist(), words[::-1].tolist(), strict=True):
            numbers[values == word] = limit
        unlisted = numbers[is_symbol(numbers)]
        if len(unlisted):
            message = f"{literal(decode(unlisted[0]))} is not in option {name}_table, so it is no value of .{name}."
            known = ", ".join(literal(decode(word)) for word in words.tolist())
            raise EvaluationError(message, remedy=f"Use one of {known}." if known else "Give that option its lines.")
        return numbers

    def admitted(self, name: str, values: Column, owner: str) -> tuple[str, Column]:
        """Where and how to store values that a script gives, which must suit the declaration."""
        name = self.stem(name)
        if self.is_symbolic(name) and len(self._table(name)[0]):
            values = self.numbers(name, values)
        suffix = self._declared.get(name) if name in self else None
        if suffix and suffix.restrictions():
            wrong = (values < suffix.lower) | (values > suffix.upper) | (suffix.integer & (values != np.floor(values)))
            wrong &= ~is_symbol(values)
            if wrong.any():
                message = f"{number_text(values[wrong][0])} is no value for the suffix .{name} of {owner}."
                raise EvaluationError(message, remedy=f"It is declared {', '.join(suffix.restrictions())}.")
        return name, values

    def _table(self, name: str) -> tuple[Column, Column]:
        return _parsed(name, self._options().get(f"{name}_table", ""))


@lru_cache(maxsize=64)
def _parsed(name: str, text: str) -> tuple[Column, Column]:
    lines = [line.split() for line in text.splitlines() if line.strip()]
    try:
        limits = np.array([float(line[0]) for line in lines])
        words = encode_column(line[1] for line in lines)
        if (np.diff(limits) >= 0).all():
            return limits, words
    except (ValueError, IndexError):
        pass
    remedy = "Begin each line with a number and a word, and let the numbers rise."
    raise EvaluationError(f"option {name}_table is not a table.", remedy=remedy)
