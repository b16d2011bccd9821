"""Split a data statement into tokens, each a float code, with no Python step for a token seen before."""

from __future__ import annotations

import re
from collections.abc import Iterator

from atfmgen.engine.faults import IncludePhrase, IncompleteInput
from atfmgen.engine.store.symbols import END_OF_SYMBOLS, FIRST_MARK, Key, encode, mark
from atfmgen.engine.syntax.lexer import NUMBER, number_value, unquote
from atfmgen.engine.syntax.tree import Source
from atfmgen.errors import DataError, Place
from atfmgen.text.literals import STRING

OPEN, CLOSE, OPEN_SQUARE, CLOSE_SQUARE, COLON, ASSIGN, STAR, NO_VALUE = map(mark, range(8))
_MARKS = {"(": OPEN, ")": CLOSE, "[": OPEN_SQUARE, "]": CLOSE_SQUARE, ":": COLON, "=": ASSIGN, "*": STAR}
MARKS = frozenset({*_MARKS.values(), NO_VALUE})

_NUMBER = re.compile(rf"[-+]?(?:{NUMBER}|[Ii]nfinity)")
_SPECIAL = re.compile(
    rf"""(?P<end>;)|(?P<brace>\{{)|(?P<string>{STRING})|\#[^\n]*|/\*.*?\*/|(?P<unclosed>['"]|/\*)""", re.DOTALL
)
_TOKEN = re.compile(rf"""\#[^\n]*|/\*.*?\*/|({STRING}|:?=|[()\[\]:]|(?:(?!/\*)[^\s,;'"\#()\[\]:=])+)""", re.DOTALL)
_INCLUDE = re.compile(r"(?<![^\s,()\[\]:=])include(?![^\s])")
_BLANK = re.compile(r"\s")
_CHUNK = 1 << 18  # characters split at a time, so that a huge statement never exists as millions of strings
_REMEMBERED_TOKENS = 1 << 20


class Vocabulary(dict[str, float]):
    """The code of each unquoted token."""

    def __init__(self) -> None:
        self.default_symbols = ["."]  # the stack of `defaultsym`

    def __missing__(self, token: str) -> float:
        if token in _MARKS:
            code = _MARKS[token]
        elif token == self.default_symbols[-1]:
            code = NO_VALUE
        elif _NUMBER.fullmatch(token):
            code = number_value(token)
            if FIRST_MARK <= code < END_OF_SYMBOLS:
                raise DataError(f"{token} is too close to 2^1000 to be supported.", remedy="Write Infinity instead.")
        else:
            code = encode(token)
        self[token] = code
        return code


class Statement:
    """Where a data statement stands, for errors that are found later."""

    def __init__(self, source: Source, start: int, end: int, vocabulary: Vocabulary) -> None:
        self.source = source
        self.start = start
        self.end = end
        self._vocabulary = vocabulary

    def _tokens(self) -> Iterator[tuple[float, int]]:
        for found in _TOKEN.finditer(self.source.text, self.start, self.end):
            if token := found[1]:
                quoted = token[0] in "'\""
                yield encode(unquote(token)) if quoted else self._vocabulary[token.replace(":=", "=")], found.start()

    def place_of_token(self, number: int) -> Place:
        for position, (_, offset) in enumerate(self._tokens()):
            if position == number:
                return self.source.place(offset)
        return self.source.place(self.end - 1)

    def odd_line(self, start: int, stop: int, width: int) -> int | None:
        """The first token of the first whole line among these tokens that does not hold whole records."""
        offsets = [at for _, at in self._tokens()] + [self.end]
        first = start
        for token in range(start + 1, stop + 1):
            if token == len(offsets) - 1 or "\n" in self.source.text[offsets[token - 1] : offsets[token]]:
                if (token - first) % width:
                    return first
                first = token
        return None

    def place_of(self, key: Key, exactly: bool, last: bool = False) -> Place | None:
        """Where the key's parts stand side by side, or else one after another; if not exactly, as many as do."""
        wanted = [encode(value) for value in key]
        tokens = [(code, at) for code, at in self._tokens() if code not in _MARKS.values()][1:]
        codes = [code for code, _ in tokens]
        if not wanted:
            return self.source.place(self.start)
        runs = [k for k, code in enumerate(codes) if code == wanted[0] and codes[k : k + len(wanted)] == wanted]
        if runs:
            if last:
                runs.reverse()
            if not isinstance(key[0], str):  # a number may also be a value, so prefer the start of a line
                for run in runs[:200]:
                    place = self.source.place(tokens[run][1])
                    if not place.text[: place.column - 1].strip(" \t[("):
                        return place
            return self.source.place(tokens[runs[0] + len(wanted) - 1][1])
        reached = -1
        for code in wanted:
            if code in codes[reached + 1 :]:
                reached = codes.index(code, reached + 1)
            elif exactly:
                return None
        return self.source.place(tokens[reached][1] if reached >= 0 else self.start)


def scan(source: Source, start: int, vocabulary: Vocabulary) -> tuple[list[float], Statement]:
    """The codes of the statement that starts here, up to its semicolon."""
    text = source.text
    codes = list[float]()
    offset = start
    end = text.find(";", start)
    if end >= 0 and all(text.find(special, start, end) < 0 for special in "'\"#/{"):
        _split(text, start, end, vocabulary, codes)
        return codes, Statement(source, start, end + 1, vocabulary)
    for found in _SPECIAL.finditer(text, start):
        if found["unclosed"] == "/*":
            break
        if found["unclosed"]:
            remedy = """Close it; a name with an apostrophe goes in double quotes, as in "O'Hare"."""
            raise DataError("this quote is not closed.", source.place(found.start()), remedy)
        if found["brace"]:
            remedy = "Data list members without braces or ranges. Compute a set in the model, or with let."
            raise DataError("a brace cannot stand in data.", source.place(found.start()), remedy)
        _split(text, offset, found.start(), vocabulary, codes)
        offset = found.end()
        if found["string"]:
            codes.append(encode(unquote(found[0])))
        elif found["end"]:
            return codes, Statement(source, start, offset, vocabulary)
    _find_include(text, offset, len(text))
    raise IncompleteInput("syntax error: the text ends inside this statement.", source.place(start), 'End it with ";".')


def _find_include(text: str, start: int, end: int) -> None:
    if text.find("include", start, end) < 0:  # far quicker than the pattern
        return
    if found := _INCLUDE.search(text, start, end):
        raise IncludePhrase(found.start())


def _split(text: str, start: int, end: int, vocabulary: Vocabulary, codes: list[float]) -> None:
    _find_include(text, start, end)
    while start < end:
        blank = _BLANK.search(text, start + _CHUNK, end) if end - start > _CHUNK else None
        stop = blank.start() if blank else end
        piece = text[start:stop].replace(",", " ")
        if "=" in piece:
            piece = piece.replace(":=", "=")
        for character in "()[]:=":
            if character in piece:
                piece = piece.replace(character, f" {character} ")
        if len(vocabulary) > _REMEMBERED_TOKENS:
            vocabulary.clear()
        codes += map(vocabulary.__getitem__, piece.split())
        start = stop
