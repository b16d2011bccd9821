"""Declarations as `show` prints them."""

from __future__ import annotations

from atfmgen.engine.output.reprint import Level, Pieces, Reprinter, joined
from atfmgen.engine.output.spacing import tidy
from atfmgen.engine.syntax.tree import Tree
from atfmgen.text.literals import quote

_KEYWORDS = {"constraint": "subject to", "problem_declaration": "problem"}
_KEYWORDS |= {kind: kind for kind in ("set", "param", "var", "arc", "node", "minimize", "maximize")}
_PROBLEM_ORDER = {"subject to": 0, "objective": 1}  # variables come last
_NEW_LINE = "\n    "
_SHORT_PIECE = 3  # these may go further to the right than others


def declaration_layout(tree: Tree, reprinter: Reprinter, width: int) -> str:
    if tree.kind in ("plain_check", "indexed_check", "redeclare_check"):
        return _wrapped(_check(tree, reprinter), width)
    if tree.kind == "table":  # its arrows and strings do not survive respacing
        return tree.written
    if tree.kind not in _KEYWORDS:
        return tidy(tree.written)
    if tree.kind == "problem_declaration":
        return _wrapped(_problem(tree, reprinter), width)
    name, alias, braces, attributes, *rest = tree.children
    pieces = _head(tree.kind, name, alias, braces, attributes, reprinter)
    if not rest or not rest[0].children:
        return _wrapped(pieces, width)
    body, *suffixes = rest[0].children
    if body:
        pieces += [": ", *reprinter.pieces(body)]
        for suffix in suffixes:
            if suffix:
                pieces += _attribute(suffix, tree.kind, reprinter)
    return _wrapped(pieces, width)


def _check(tree: Tree, reprinter: Reprinter) -> Pieces:
    *leading, condition = tree.children
    pieces = ["check"]
    for child in leading:
        if child and child.kind.startswith("braces"):
            pieces += reprinter.indexing(child)
            break
    return [*pieces, ": ", *reprinter.pieces(condition)]


def _problem(tree: Tree, reprinter: Reprinter) -> Pieces:
    name, braces, attributes, items = tree.children
    head = _head(tree.kind, name, None, braces, attributes, reprinter)
    listed = sorted(items.children if items else [], key=lambda item: _order_in_problem(item, reprinter))
    return [*head, ": ", *joined(map(reprinter.pieces, listed), ", ")]


def _order_in_problem(item: Tree, reprinter: Reprinter) -> int:
    while item.children:
        item = item.children[1] if item.kind == "each" else item.children[0]
    return _PROBLEM_ORDER.get(reprinter.kind_of(item.text), len(_PROBLEM_ORDER))


def _head(kind: str, name: Tree, alias: Tree | None, braces: Tree | None, listed: Tree, printer: Reprinter) -> Pieces:
    attributes = []
    for attribute in listed.children:
        if attribute.kind == "late_indexing":
            attribute, braces = attribute.children
        attributes.append(attribute)
    pieces = [f"{_KEYWORDS[kind]} {name.text}"]
    if alias:
        pieces.append(f" {quote(alias.text)}")
    if braces:
        pieces += printer.indexing(braces)
    is_first = True
    for attribute in sorted(attributes, key=lambda attribute: _order_of_attribute(attribute, kind)):
        phrase = _attribute(attribute, kind, printer)
        if kind in ("var", "arc") and attribute.kind != "flag":  # each has a line of its own
            if not is_first:
                phrase[0] = _NEW_LINE + phrase[0].replace(" := ", ":= ")
            is_first = False
        pieces += phrase
    return pieces


def _order_of_attribute(attribute: Tree, kind: str) -> int:
    """Flags, then restrictions with a variable's lower bound first, then the value, then all else."""
    if attribute.kind in ("flag", "order"):
        return 0
    if attribute.kind != "attribute":
        return 4
    word = attribute.children[0].word
    if word in ("=", ":=", "default"):
        return 3
    if kind in ("var", "arc") and word != ">=":
        return 2
    return 1


def _attribute(attribute: Tree, kind: str, reprinter: Reprinter) -> Pieces:
    if attribute.kind == "suffix_value":
        return [f" suffix {attribute.children[0].text} ", *reprinter.pieces(attribute.children[1], Level.VALUE)]
    if attribute.kind != "attribute":
        return [" " + tidy(attribute.written)]
    word = attribute.children[0].word
    if word == ":=" and kind in ("set", "param"):
        word = "="
    elif word == "<>":
        word = "!="
    elif attribute.children[0].written == "==" and kind == "param":
        word = "=="
    return [f" {word} ", *reprinter.pieces(attribute.children[1], Level.VALUE)]


def _wrapped(pieces: Pieces, width: int) -> str:
    lines = [""]
    for piece in pieces:
        limit = width - 1
        if len(piece) > _SHORT_PIECE:
            limit -= _SHORT_PIECE
        if piece.startswith("\n"):
            lines.append("")
        elif lines[-1].strip() and len(lines[-1]) + len(piece) > limit:
            lines.append("  ")
        lines[-1] += piece.removeprefix("\n")
    return "\n".join(line.rstrip(" ") for line in lines) + ";"
