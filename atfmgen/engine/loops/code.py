"""Python source under construction.

Every name in it is made up here. A script's numbers, strings and names reach it only as objects under such names.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from itertools import count
from types import CodeType
from typing import Any

from atfmgen.engine.language.nodes import Dummy

# Python refuses source that is nested more deeply than 20 blocks or 100 indents.
_MOST_BLOCKS = 18
_MOST_INDENTS = 95
_BLOCKS = {"for": 1, "while": 1, "try:": 1, "except": 2}
_LONGEST_EXPRESSION = 200  # characters, which also bounds its depth
_LOCAL = re.compile(r"\b[dt]\d+")
_FORGET = "<forget>"  # stands for a line that can be written only at the end


class TooDeep(Exception):
    """Python cannot compile this."""


class Code:
    """One function. The text of an expression may be evaluated at any later point, and cannot fail."""

    def __init__(self) -> None:
        self.objects: dict[str, Any] = {}
        self._names: dict[int | str, str] = {}
        self._numbers = count()
        self._head: list[str] = []
        self._lines: list[str] = []
        self._dummies: dict[Dummy, str] = {}
        self._found: dict[str, tuple[str, str]] = {}
        self._copies: dict[int, str] = {}
        self._indents = 1
        self._blocks = 0

    def name_of(self, value: object) -> str:
        identity = value.hex() if isinstance(value, float) else id(value)  # so that equal expressions read the same
        if identity not in self._names:
            self._names[identity] = self.new_object(value)
        return self._names[identity]

    def new_object(self, value: object) -> str:
        name = f"c{next(self._numbers)}"
        self.objects[name] = value
        return name

    def new_local(self, letter: str = "t") -> str:
        """The names of dummies start with d."""
        return f"{letter}{next(self._numbers)}"

    def call(self, function: object, *arguments: str) -> str:
        return f"{self.name_of(function)}({', '.join(arguments)})"

    def line(self, text: str) -> None:
        self._lines.append(" " * self._indents + text)

    def assigned(self, expression: str) -> str:
        """A new local variable, with the value that the expression has now."""
        name = self.new_local()
        self.line(f"{name} = {expression}")
        return name

    def atom(self, expression: str) -> str:
        """A name for a value that is used twice."""
        return expression if expression.isidentifier() else self.assigned(expression)

    def short(self, expression: str) -> str:
        return f"({expression})" if len(expression) < _LONGEST_EXPRESSION else self.assigned(expression)

    @contextmanager
    def under(self, heading: str) -> Iterator[None]:
        blocks = _BLOCKS.get(heading.split()[0], 0)
        self.line(heading)
        self._indents += 1
        self._blocks += blocks
        if self._blocks > _MOST_BLOCKS or self._indents > _MOST_INDENTS:
            raise TooDeep
        start = len(self._lines)
        yield
        if len(self._lines) == start:
            self.line("pass")
        self._indents -= 1
        self._blocks -= blocks

    def attempted(self, expression: str, errors: object, otherwise: str) -> str:
        """The value of an expression that may fail. `otherwise` may refer to `error`."""
        with self.under("try:"):
            result = self.assigned(expression)
        with self.under(f"except {self.name_of(errors)} as error:"):
            self.line(f"{result} = {otherwise}")
        return result

    def dummy(self, dummy: Dummy) -> str:
        """One that the function does not bind belongs to a loop further out, and stays the same during a call."""
        if dummy not in self._dummies:
            self._dummies[dummy] = self.new_local("d")
            self._head.append(f" {self._dummies[dummy]} = {self.name_of(dummy)}.value")
        return self._dummies[dummy]

    def bind(self, dummies: Iterable[Dummy], names: Iterable[str] | None = None) -> list[str]:
        """Let the dummies stand for these names from here on, or for new ones."""
        dummies = list(dummies)
        bound = [self.new_local("d") for _ in dummies] if names is None else list(names)
        self._dummies.update(zip(dummies, bound, strict=True))
        return bound

    def publish(self, dummies: Iterable[Dummy]) -> None:
        """Give the dummies their values, for the closures to read."""
        for dummy in sorted(dummies, key=self.dummy):
            self.line(f"{self.name_of(dummy)}.value = {self.dummy(dummy)}")

    def looked_up(self, table: object, key: str) -> str:
        """`table[key]`. If the key follows from one dummy, it is looked up again only when that has moved on."""
        text = f"{self.name_of(table)}[{key}]"
        names = set(_LOCAL.findall(key))
        if len(names) != 1 or not min(names).startswith("d"):
            return text
        dummy = names.pop()
        if text not in self._found:
            self._found[text] = self.new_local(), self.new_local()
        found, found_for = self._found[text]
        self.line(f"if {dummy} is not {found_for}: {found} = {text}; {found_for} = {dummy}")
        return found

    def copy_of(self, owner: object) -> str:
        """A variable for the owner's one value, or None. It changes only between statements, as a dummy does."""
        if id(owner) not in self._copies:
            self._copies[id(owner)] = self.new_local("d")
        return self._copies[id(owner)]

    def forget_look_ups(self) -> None:
        """For code that may change the tables, or what was copied."""
        self.line(_FORGET)

    def function(self, parameters: Sequence[str]) -> Callable[..., Any]:
        source = "\n".join([f"def run({', '.join(parameters)}):", f" {_FORGET}", *self._head, *self._lines])
        forgotten = [*self._copies.values(), *(found_for for _, found_for in self._found.values())]
        source = source.replace(_FORGET, " = ".join([*forgotten, "None"]))
        exec(_compiled(source), self.objects)
        function: Callable[..., Any] = self.objects["run"]
        return function


@lru_cache(maxsize=64)
def _compiled(source: str) -> CodeType:
    """A loop is written again after each change of declarations, and most often comes out the same."""
    return compile(source, "<loop>", "exec")


def tuple_of(parts: Sequence[str]) -> str:
    return f"({''.join(part + ', ' for part in parts)})"


def key_of(parts: Sequence[str]) -> str:
    """For a dictionary. A single value is found faster than a tuple of one."""
    return parts[0] if len(parts) == 1 else tuple_of(parts)
