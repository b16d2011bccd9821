"""A table from kinds of syntax to the functions that handle them."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

Rule = TypeVar("Rule")


class RuleTable(dict[str, Rule]):
    """Each module fills a table of its own, and the module above it joins those."""

    def add(self, *kinds: str) -> Callable[[Rule], Rule]:
        """A decorator that makes a function the rule for these kinds."""

        def enter(rule: Rule) -> Rule:
            for kind in kinds:
                self[kind] = rule
            return rule

        return enter
