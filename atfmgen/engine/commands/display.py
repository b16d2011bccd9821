"""display, _display and csvdisplay."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from itertools import chain

from atfmgen.engine.commands.displayed import (
    Group,
    Members,
    Outside,
    grouped,
    is_named,
    items_of,
    listed_items,
    named_values,
)
from atfmgen.engine.commands.redirection import output, write_pieces
from atfmgen.engine.evaluate import scalar
from atfmgen.engine.faults import EvaluationError
from atfmgen.engine.formats import whole_option
from atfmgen.engine.output.layouts import named_layout, set_layout, values_layout
from atfmgen.engine.output.regular import csv_headings, csv_layout, regular_layout, set_records, value_records
from atfmgen.engine.output.style import Style
from atfmgen.engine.rule_table import RuleTable
from atfmgen.engine.script.context import Action, Compiler, Context
from atfmgen.engine.syntax.tree import Tree

COMMANDS = RuleTable[Compiler]()


@COMMANDS.add("display", "regular_display", "csvdisplay")
def _display(context: Context, tree: Tree) -> Action:
    braces, arguments, redirection = tree.children
    indexing, inner = context.binder.optional_indexing(braces)
    listed = arguments.children if arguments else []
    trees = [part for argument in listed for part in listed_items(argument)]
    nodes = [(inner.bind(part), part) for part in trees]
    kind = "_display" if tree.kind == "regular_display" else tree.kind
    writer = output(context, redirection, kind)

    def layout() -> Iterator[str]:
        """Any error is raised by this call, before there is something to write."""
        outside = Outside(context.model, inner.dummies)
        shown = grouped(item for node, written in nodes for item in items_of(node, written, outside))
        if kind == "display":
            return _for_people(shown, Style.of(context.options))
        if kind == "csvdisplay" and len(shown) > 1 and whole_option(context.options.get("csvdisplay_restrict")):
            message = f"csvdisplay would write {len(shown)} tables, and option csvdisplay_restrict allows only one."
            raise EvaluationError(message, tree.place, "Give it one set, or items with the same number of subscripts.")
        named = context.console.serves_amplpy and redirection is None
        return chain.from_iterable(_regular(item, context.options, kind == "csvdisplay", named) for item in shown)

    def pieces() -> Iterable[str]:
        if indexing is None:
            return layout()
        if kind == "display" and nodes and all(is_named(node) for node, _ in nodes) and scalar.is_large(indexing):
            with suppress(EvaluationError):  # one member at a time tells which error comes first
                return named_layout(named_values(indexing, [node for node, _ in nodes]), Style.of(context.options))
        return ["".join(layout()) for _ in scalar.each_member(indexing)]

    return lambda: write_pieces(context, redirection, writer(), pieces())


def _for_people(shown: list[Members | Group], style: Style) -> Iterator[str]:
    for item in shown:
        yield from set_layout(*item, style) if isinstance(item, Members) else values_layout(*item, style)
        yield "\n"


def _regular(shown: Members | Group, options: Mapping[str, str], csv: bool, named: bool) -> Iterator[str]:
    if isinstance(shown, Members):
        records = set_records(shown.table)
        names = [shown.name]
    else:
        records = value_records(*shown, options)
        names = [item.name for item in shown.items]
    if not csv:
        return regular_layout(records, names if named else ())
    indices = [f"index{number}" for number in range(records.arity)]
    if isinstance(shown, Members):
        return csv_layout(records, options, names if records.arity == 1 else indices)
    return csv_layout(records, options, indices + csv_headings(names, options))
