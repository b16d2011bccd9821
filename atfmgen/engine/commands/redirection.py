"""Where a command's output goes."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from atfmgen.engine.evaluate.scalar import text_argument
from atfmgen.engine.script.context import Context, barred
from atfmgen.engine.script.streams import Writer
from atfmgen.engine.syntax.tree import Tree


def output(context: Context, redirection: Tree | None, kind: str) -> Callable[[], Writer]:
    """Gives, each time a command runs, the function that takes its output."""
    if redirection is None:
        return lambda: partial(context.console.write, kind)
    if context.execution.is_restricted:
        raise barred(redirection)
    name = text_argument(context.binder, redirection.children[1])
    append = redirection.children[0].text == ">>"
    return lambda: context.streams.writer(name(), append, kind)
