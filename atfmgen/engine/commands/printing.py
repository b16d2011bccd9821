"""print and printf."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from atfmgen.engine.commands.registry import Action, command
from atfmgen.engine.commands.streams import output
from atfmgen.engine.evaluate import iteration, query, vector
from atfmgen.engine.evaluate.frame import Frame
from atfmgen.engine.evaluate.functions import text_of
from atfmgen.engine.evaluate.scalar import list_closure
from atfmgen.engine.faults import AmplSyntaxError
from atfmgen.engine.formats import rounded_text, sprintf
from atfmgen.engine.language.binder import Binder, as_value
from atfmgen.engine.language.nodes import LIST, TUPLE, Indexing, Node
from atfmgen.engine.options import number_option
from atfmgen.engine.store.symbols import decode_column
from atfmgen.engine.syntax.tree import Tree
from atfmgen.text.literals import Value


def _printable(node: Node) -> Node:
    if node.type == LIST:
        return Node("each", LIST, node.tree, [_printable(arg) for arg in node.args], indexing=node.indexing)
    return as_value(node)


def _lines(binder: Binder, braces: Tree | None, arguments: list[Tree]) -> Callable[[], Iterator[Sequence[Value]]]:
    """The arguments' values, for each member of the command's indexing."""
    indexing, inner = binder.optional_indexing(braces)
    bound = [inner.bind(argument) for argument in arguments]
    nodes = tuple(_printable(part) for node in bound for part in (node.args if node.type == TUPLE else [node]))
    values = list_closure(nodes)
    columnar = bool(nodes) and not any(node.type == LIST or node.random for node in nodes)

    def lines() -> Iterator[Sequence[Value]]:
        if indexing and columnar and iteration.is_large(indexing):
            return _all_at_once(indexing, nodes)
        return (values() for _ in iteration.each_member(indexing))

    return lines


def _all_at_once(indexing: Indexing, nodes: tuple[Node, ...]) -> Iterator[Sequence[Value]]:
    frame = query.expand(indexing, Frame.root())[0]
    return zip(*map(decode_column, vector.columns(nodes, frame)), strict=True)


@command("print")
def _print(binder: Binder, tree: Tree) -> Action:
    braces, arguments, redirection = tree.children
    lines, writer = (
        _lines(binder, braces, arguments.children if arguments else []),
        output(binder, redirection, "print"),
    )

    def run() -> None:
        options = binder.session.options
        precision, places = int(number_option(options, "print_precision")), options.get("print_round", "")
        separator = options.get("print_separator", " ")
        texts = ([v if isinstance(v, str) else rounded_text(v, precision, places) for v in line] for line in lines())
        writer()("".join([separator.join(line) + "\n" for line in texts]))

    return run


@command("printf")
def _printf(binder: Binder, tree: Tree) -> Action:
    braces, listed, redirection = tree.children
    if listed is None:
        raise AmplSyntaxError("printf needs a format.", tree.place, 'Write, for example, printf "%d\\n", n;')
    arguments = list(listed.children)
    if braces is None and arguments[0].kind == "each":  # the colon after the indexing may be left out
        braces, arguments[0] = arguments[0].children
    lines, writer = _lines(binder, braces, arguments), output(binder, redirection, "printf")
    return lambda: writer()("".join([sprintf(text_of(line[0]), line[1:]) for line in lines()]))
