"""Choose the reading of each token, from what the parser can take next and from what is declared."""

from __future__ import annotations

from collections.abc import Callable, Container

from atfmgen.engine.faults import IncludePhrase
from atfmgen.engine.syntax import lexer
from atfmgen.engine.syntax.tree import Source, Tree

END = "$END"
PRINTING = frozenset({"print", "printf", "display", "_display", "csvdisplay"})
_ARROWS = frozenset({"<-", "<--", "->", "-->", "<->", "<-->", ">>"})


class Tokens:
    def __init__(
        self, source: Source, declared: Container[str], literals: frozenset[str], takes: Callable[[str], bool]
    ) -> None:
        self.source = source
        self.declared = declared
        self.command = ""  # the first word of the statement in hand
        self.keywords: dict[str, bool] = {}  # those that could be names, and whether they are declared
        self._literals = literals
        self._takes = takes

    def token(self, start: int) -> Tree:
        text = self.source.text
        if text.startswith("include", start) and self._is_include_phrase(start):
            raise IncludePhrase(start)
        pattern = lexer.OPTION_WORD if self.command == "option" else lexer.WORD
        word = pattern.match(text, start) if self._takes("WORD") else None
        if word and not (word[0] == "table" and self._takes("table")):
            return Tree("WORD", [], self.source, start, word.end(), word[0])
        found = lexer.TOKEN.match(text, start)
        if found is None:
            return Tree(END, [], self.source, start, start)
        kind = str(found.lastgroup)
        spelt = found[0]
        end = found.end()
        if kind == "NAME":
            keyword = lexer.SYNONYMS.get(spelt, spelt)
            if keyword in self._literals and self._is_keyword(spelt, keyword, end):
                kind = spelt = keyword
                if keyword in ("union", "inter") and self._is_iterated(keyword, end):
                    kind = "ITERATED"
            elif keyword == "inter" and spelt not in self.declared and self._is_iterated(keyword, end):
                kind = "ITERATED"
                spelt = keyword
        elif kind == "quantifier":
            kind = "forall" if spelt.startswith("for") else "exists"
            if not self._takes(kind):  # a loop named "all"
                kind = "for"
                end = start + len("for")
            spelt = kind
        elif kind == "operator":
            if spelt in _ARROWS and not self._takes(lexer.SYNONYMS.get(spelt, spelt)):
                spelt = spelt[0]
                end = start + 1
            kind = spelt = lexer.SYNONYMS.get(spelt, spelt)
            if spelt == ">" and self._takes("REDIRECT"):
                kind = "REDIRECT"
        elif kind == "STRING":
            spelt = lexer.unquote(spelt)
        elif kind == "DOT_NAME":
            spelt = spelt[1:]
        elif kind == "heading":
            kind = "s.t."
        return Tree(kind, [], self.source, start, end, spelt)

    def _is_include_phrase(self, start: int) -> bool:
        """At the head of a statement it is run as a command, which keeps the file's own mode and its `end`."""
        if self._takes("include") or not lexer.include_phrase(self.source.text, start):
            return False
        self.keywords["include"] = "include" in self.declared
        if self.keywords["include"]:
            return False
        wants_only_a_name = self._takes("NAME") and not self._takes("NUMBER")
        return not wants_only_a_name

    def _is_iterated(self, keyword: str, end: int) -> bool:
        """Whether `union` or `inter` starts a reduction. After braces it may also join them to what follows."""
        text = self.source.text
        offset = lexer.skip_blank(text, end)
        if not text.startswith("{", offset) or not self._takes("ITERATED"):
            return False
        if not self._takes(keyword):
            return True
        depth = 0
        while found := lexer.TOKEN.match(text, offset):
            offset = lexer.skip_blank(text, found.end())
            if found[0] == "{":
                depth += 1
            elif found[0] == "}":
                depth -= 1
            if not depth:
                break
        after = lexer.TOKEN.match(text, offset)
        if after is None:
            return False
        if after.lastgroup != "NAME":
            return after.lastgroup == "NUMBER" or after[0] in ("(", "{")
        return after[0] in self.declared or after[0] in ("setof", "if") or after[0] not in self._literals

    def _is_keyword(self, spelt: str, keyword: str, end: int) -> bool:
        if spelt in lexer.RESERVED:
            return self.command != "show" or self._takes("let")  # `show` takes the words for kinds as names
        if not self._takes(keyword):
            return False
        if not self._takes("NAME"):
            return True
        after = lexer.skip_blank(self.source.text, end)
        following = self.source.text[after : after + 1]
        if self._takes("let"):
            if spelt == "q":
                return following in (";", "")
            if keyword in ("function", "sleep", "call") and following == "{":
                return False
            return following != ":" or keyword in PRINTING  # else a constraint named like a command
        if keyword in lexer.KEYWORD_BEFORE and following not in lexer.KEYWORD_BEFORE[keyword]:
            return False
        self.keywords[spelt] = spelt in self.declared
        return not self.keywords[spelt]
