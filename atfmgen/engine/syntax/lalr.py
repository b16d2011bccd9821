"""Lark's LALR tables for ampl.lark, cached so that an ordinary start does not import Lark."""

from __future__ import annotations

import marshal
import os
import sys
from functools import cache
from typing import NamedTuple

from atfmgen.text.caching import cached

_LAYOUT = 1

# The rule's name, its length, the tree's kind, whether a single child stands for it, and its children:
# each an index into the rule (-1 for an absent optional part) and whether that child's children are spliced in.
Rule = tuple[str, int, str, bool, tuple[tuple[int, bool], ...]]


class ParseTables(NamedTuple):
    states: list[dict[str, int]]  # symbol -> next state, or ~rule for a reduction
    rules: list[Rule]
    start: int
    accept: int
    literals: frozenset[str]


@cache
def parse_tables() -> ParseTables:
    with open(os.path.join(os.path.dirname(__file__), "ampl.lark"), encoding="utf-8") as file:
        grammar = file.read()
    stored = cached(f"ampl-{_LAYOUT}", grammar, lambda: marshal.dumps(tuple(_build(grammar))))
    return ParseTables(*marshal.loads(stored))


def _build(grammar: str) -> ParseTables:
    from lark import Lark

    lark = Lark(grammar, parser="lalr", lexer="basic", maybe_placeholders=True)
    table = lark.parse_interactive("").parser_state.parse_conf.parse_table
    spelling = {str(terminal.name): terminal.pattern.value for terminal in lark.terminals}
    numbers = {rule: number for number, rule in enumerate(lark.rules)}

    def symbol(name: str) -> str:
        # Rules get a mark, as some share their name with a keyword.
        if name.upper() != name:
            return sys.intern(f"<{name}>")
        return sys.intern(spelling.get(name, str(name)))

    rules: list[Rule] = []
    for rule in lark.rules:
        parts = iter(enumerate(rule.expansion))
        children = []
        absences = rule.options.empty_indices or [False] * len(rule.expansion)
        for absent in absences:
            if absent:
                children.append((-1, False))
                continue
            index, part = next(parts)
            if rule.options.keep_all_tokens or not getattr(part, "filter_out", False):
                children.append((index, not part.is_term and part.name.startswith("_")))
        kind = str(rule.alias or rule.origin.name)
        transparent = bool(rule.options.expand1) and (not rule.alias or kind == "set_operation")
        rules.append((symbol(rule.origin.name), len(rule.expansion), kind, transparent, tuple(children)))
    states = []
    for number in range(len(table.states)):
        actions = {}
        for name, (_, target) in table.states[number].items():
            actions[symbol(name)] = target if isinstance(target, int) else ~numbers[target]
        states.append(actions)
    return ParseTables(
        states, rules, table.start_states["start"], table.end_states["start"], frozenset(spelling.values())
    )
