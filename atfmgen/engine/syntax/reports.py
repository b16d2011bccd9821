"""Which statements do nothing but print."""

from __future__ import annotations

from atfmgen.engine.syntax.tree import Tree

_PRINTING = frozenset({"print", "printf", "display", "regular_display", "csvdisplay"})


def only_prints(statement: Tree) -> bool:
    if statement.kind == "block":
        inner = statement.children
    elif statement.kind == "for":
        inner = statement.children[-1:]
    elif statement.kind == "if_command":
        inner = statement.children[1:]
    else:
        return statement.kind in _PRINTING
    return all(only_prints(part) for part in inner if part is not None and part.kind != "nothing")
