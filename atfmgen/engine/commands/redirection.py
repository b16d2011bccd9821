"""Where a command's output goes."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial

from atfmgen.engine.evaluate.scalar import text_argument
from atfmgen.engine.script.context import Context, barred
from atfmgen.engine.script.streams import Writer
from atfmgen.engine.syntax.tree import Tree

_WORTH_WRITING = 1 << 16  # characters


def output(context: Context, redirection: Tree | None, kind: str) -> Callable[[], Writer]:
    """Gives, each time a command runs, the function that takes its output."""
    if redirection is None:
        return lambda: partial(context.console.write, kind)
    if context.execution.is_restricted:
        raise barred(redirection)
    name = text_argument(context.binder, redirection.children[1])
    append = redirection.children[0].text == ">>"
    return lambda: context.streams.writer(name(), append, kind)


def write_pieces(context: Context, redirection: Tree | None, write: Writer, pieces: Iterable[str]) -> None:
    """Long output is never held whole, except for amplpy, which expects one block from a command."""
    is_whole = context.console.serves_amplpy and redirection is None
    held = []
    size = 0
    for piece in pieces:
        held.append(piece)
        size += len(piece)
        if size >= _WORTH_WRITING and not is_whole:
            write("".join(held))
            held.clear()
            size = 0
    write("".join(held))
