"""print and printf."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from atfmgen.engine.commands.redirection import output
from atfmgen.engine.evaluate import scalar, vector
from atfmgen.engine.evaluate.scalar import list_closure
from atfmgen.engine.faults import AmplSyntaxError
from atfmgen.engine.formats import rounded_text, sprintf
from atfmgen.engine.language.binder import Binder, as_value
from atfmgen.engine.language.functions import text_of
from atfmgen.engine.language.nodes import LIST, Indexing, Node, components
from atfmgen.engine.options import number_option
from atfmgen.engine.rule_table import RuleTable
from atfmgen.engine.script.context import Action, Compiler, Context
from atfmgen.engine.store.symbols import decode_column
from atfmgen.engine.syntax.tree import Tree
from atfmgen.text.literals import Value

COMMANDS = RuleTable[Compiler]()


def _printable(node: Node) -> Node:
    if node.type == LIST:
        return Node("each", LIST, node.tree, [_printable(arg) for arg in node.args], indexing=node.indexing)
    return as_value(node)


def _lines(binder: Binder, braces: Tree | None, arguments: list[Tree]) -> Callable[[], Iterator[Sequence[Value]]]:
    """The arguments' values, for each member of the command's indexing."""
    indexing, inner = binder.optional_indexing(braces)
    bound = [inner.bind(argument) for argument in arguments]
    nodes = tuple(_printable(part) for node in bound for part in components(node))
    values = list_closure(nodes)
    columnar = bool(nodes) and not any(node.type == LIST or node.random for node in nodes)

    def lines() -> Iterator[Sequence[Value]]:
        if indexing and columnar and scalar.is_large(indexing):
            return _all_at_once(indexing, nodes)
        return (values() for _ in scalar.each_member(indexing))

    return lines


def _all_at_once(indexing: Indexing, nodes: tuple[Node, ...]) -> Iterator[Sequence[Value]]:
    frame = vector.frame_of(indexing)
    return zip(*map(decode_column, vector.columns(nodes, frame)), strict=True)


@COMMANDS.add("print")
def _print(context: Context, tree: Tree) -> Action:
    braces, arguments, redirection = tree.children
    lines = _lines(context.binder, braces, arguments.children if arguments else [])
    writer = output(context, redirection, "print")

    def run() -> None:
        options = context.options
        precision = int(number_option(options, "print_precision"))
        places = options.get("print_round", "")
        separator = options.get("print_separator", " ")
        texts = ([v if isinstance(v, str) else rounded_text(v, precision, places) for v in line] for line in lines())
        writer()("".join([separator.join(line) + "\n" for line in texts]))

    return run


@COMMANDS.add("printf")
def _printf(context: Context, tree: Tree) -> Action:
    braces, listed, redirection = tree.children
    if listed is None:
        raise AmplSyntaxError("printf needs a format.", tree.place, 'Write, for example, printf "%d\\n", n;')
    arguments = list(listed.children)
    if braces is None and arguments[0].kind == "each":  # the colon after the indexing may be left out
        braces, arguments[0] = arguments[0].children
    lines = _lines(context.binder, braces, arguments)
    writer = output(context, redirection, "printf")
    return lambda: writer()("".join([sprintf(text_of(line[0]), line[1:]) for line in lines()]))
