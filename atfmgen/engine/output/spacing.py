"""Source text on one line, without comments, spaced as AMPL echoes it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from atfmgen.engine.syntax import lexer

_OPENING = frozenset("([{")
_CLOSING = frozenset(")]}")
_TIGHT = frozenset("*/^")
_OPERATOR_WORDS = (lexer.RESERVED - {"sum", "setof", "exists", "forall", "check"}) | frozenset(
    {"and", "or", "not", "mod", "diff", "symdiff", "inter", "cross"}
)


def _tokens(text: str) -> Iterator[tuple[str, str]]:
    offset = 0
    while found := lexer.TOKEN.match(text, lexer.skip_blank(text, offset)):
        yield str(found.lastgroup), found[0]
        offset = found.end()


def tidy(text: str, replacements: Mapping[str, str] | None = None) -> str:
    """`replacements` stand in for names."""
    replacements = replacements or {}
    parts: list[str] = []
    brackets: list[str] = []
    glued = True
    after_operand = False
    for kind, token in _tokens(text):
        attaches = token in _CLOSING or token in _TIGHT or token in ",;:" or kind == "DOT_NAME"
        opens_arguments = token in _OPENING and after_operand and parts[-1] not in _CLOSING
        if not (glued or attaches or opens_arguments):
            parts.append(" ")
        parts.append(replacements.get(token, token))
        if token in _OPENING or token == "<<":
            brackets.append(token)
        elif brackets and (token in _CLOSING or token == ">>"):
            brackets.pop()
        unary = token in "+-" and not after_operand
        between_arguments = token == "," and bool(brackets) and brackets[-1] in ("[", "(")
        glued = token in _OPENING or token in _TIGHT or unary or between_arguments
        after_operand = token in _CLOSING or (kind != "operator" and token not in _OPERATOR_WORDS)
    return "".join(parts)
