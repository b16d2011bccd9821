"""print and printf."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import partial

import numpy as np

from atfmgen.engine.commands.redirection import output, write_pieces
from atfmgen.engine.evaluate import scalar, vector
from atfmgen.engine.evaluate.frame import Frame
from atfmgen.engine.evaluate.scalar import list_closure
from atfmgen.engine.faults import AmplSyntaxError
from atfmgen.engine.formats import rounded_text, sprintf
from atfmgen.engine.language.binder import Binder, as_value
from atfmgen.engine.language.functions import text_of
from atfmgen.engine.language.nodes import LIST, Node, components
from atfmgen.engine.options import number_option
from atfmgen.engine.output.lines import print_pieces, printf_pieces
from atfmgen.engine.output.texts import rounded_texts
from atfmgen.engine.rule_table import RuleTable
from atfmgen.engine.script.context import Action, Compiler, Context
from atfmgen.engine.script.forms import Formed, Output
from atfmgen.engine.store.symbols import Column, Rows
from atfmgen.engine.syntax.tree import Tree
from atfmgen.text.literals import Value

COMMANDS = RuleTable[Compiler]()


def _printable(node: Node) -> Node:
    if node.type == LIST:
        return Node("each", LIST, node.tree, [_printable(arg) for arg in node.args], indexing=node.indexing)
    return as_value(node)


class _Arguments:
    """A command's values, for each member of its indexing."""

    def __init__(self, binder: Binder, braces: Tree | None, arguments: list[Tree]) -> None:
        self.indexing, inner = binder.optional_indexing(braces)
        bound = [inner.bind(argument) for argument in arguments]
        self.nodes = tuple(_printable(part) for node in bound for part in components(node))
        self.values = list_closure(self.nodes)
        self._suits_arrays = bool(self.nodes) and not any(node.random for node in self.nodes)
        lists = [node.indexing for node in self.nodes if node.type == LIST]
        self.has_lists = bool(lists)
        self._extents = [self.indexing, *map(self.indexing.followed_by, lists)] if self.indexing else lists

    def are_many(self) -> bool:
        return self._suits_arrays and any(map(scalar.is_large, self._extents))

    def lines(self) -> Iterator[Sequence[Value]]:
        return (self.values() for _ in scalar.each_member(self.indexing))


def _in_a_row(nodes: Sequence[Node], frame: Frame) -> tuple[Column, Rows]:
    """All values of all rows, with the lists written out, and the row of each value."""
    if not any(node.type == LIST for node in nodes):
        columns = [vector.values(node, frame) for node in nodes]
        return np.column_stack(columns).ravel(), np.repeat(np.arange(frame.size), len(nodes))
    parts = []
    for node in nodes:
        if node.type == LIST:
            inner, origin = vector.expand(node.indexing, frame)
            values, rows = _in_a_row(node.args, inner)
            parts.append((values, origin[rows]))
        else:
            parts.append((vector.values(node, frame), np.arange(frame.size)))
    values, rows = map(np.concatenate, zip(*parts, strict=True))
    order = np.argsort(rows, kind="stable")
    return values[order], rows[order]


@COMMANDS.add("print")
def _print(context: Context, tree: Tree) -> Action:
    braces, arguments, redirection = tree.children
    printed = _Arguments(context.binder, braces, arguments.children if arguments else [])
    writer = output(context, redirection, "print")

    def run() -> None:
        style = _PrintStyle(context.options)
        write = writer()
        if printed.are_many():
            frame = vector.frame_of(printed.indexing)
            values, lines = _in_a_row(printed.nodes, frame)
            numbers = partial(rounded_texts, precision=style.precision, round_option=style.places)
            write_pieces(context, redirection, write, print_pieces(values, lines, frame.size, numbers, style.separator))
        else:
            write("".join(map(style.line, printed.lines())))

    if printed.indexing or printed.has_lists:
        return run
    name = _file_name(context, redirection)
    return Formed(run, Output(printed.nodes, name, writer, lambda values: _PrintStyle(context.options).line(values)))


class _PrintStyle:
    def __init__(self, options: Mapping[str, str]) -> None:
        self.precision = int(number_option(options, "print_precision"))
        self.places = options.get("print_round", "")
        self.separator = options.get("print_separator", " ")

    def line(self, values: Sequence[Value]) -> str:
        texts = [v if isinstance(v, str) else rounded_text(v, self.precision, self.places) for v in values]
        return self.separator.join(texts) + "\n"


def _file_name(context: Context, redirection: Tree | None) -> Node | None:
    return context.binder.value(redirection.children[1]) if redirection else None


def _formatted(line: Sequence[Value]) -> str:
    return sprintf(text_of(line[0]), line[1:])


@COMMANDS.add("printf")
def _printf(context: Context, tree: Tree) -> Action:
    braces, listed, redirection = tree.children
    if listed is None:
        raise AmplSyntaxError("printf needs a format.", tree.place, 'Write, for example, printf "%d\\n", n;')
    arguments = list(listed.children)
    if braces is None and arguments[0].kind == "each":  # the colon after the indexing may be left out
        braces, arguments[0] = arguments[0].children
    printed = _Arguments(context.binder, braces, arguments)
    writer = output(context, redirection, "printf")

    def run() -> None:
        write = writer()
        if printed.has_lists or not printed.are_many():
            write("".join(map(_formatted, printed.lines())))
        else:
            formats, *columns = vector.columns(printed.nodes, vector.frame_of(printed.indexing))
            write_pieces(context, redirection, write, printf_pieces(formats, columns))

    if printed.indexing or printed.has_lists:
        return run
    return Formed(run, Output(printed.nodes, _file_name(context, redirection), writer, _formatted))
