"""Parse a description with the common grammar and its family's statements."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cache
from io import BytesIO
from pathlib import Path
from typing import Any, NamedTuple

import lark
from lark import Lark, Token, Transformer, UnexpectedInput, UnexpectedToken

from atfmgen.errors import InputError, Place, suggestion
from atfmgen.settings import Settings, Word
from atfmgen.text.caching import cached
from atfmgen.text.limits import PERIOD_VALUES

_PROBLEM = re.compile(r"(?:\s|#[^\n]*+)*+(?:problem[^\S\n]+([^\s#]+))?")


class Rule(NamedTuple):
    """A rule of the grammar. Its parts are Words, Rules, and None for what is left out."""

    kind: str
    parts: list[Any]


@dataclass
class Description:
    path: Path
    statements: list[Rule]
    settings: Settings
    generated: Word | None  # the noun of the generate statement, if there is one

    def all(self, kind: str) -> Iterator[list[Any]]:
        """The parts of each statement of one kind."""
        return (statement.parts for statement in self.statements if statement.kind == kind)

    def file(self, name: Word) -> Path:
        """A file that the description names, which lies relative to it."""
        return self.path.parent / name.text

    def check_size(self, *kinds: str) -> None:
        """Each statement of these kinds holds a value for every period."""
        count = sum(statement.kind in kinds for statement in self.statements)
        PERIOD_VALUES.check(count * self.settings["horizon"], "with this horizon, the places have", self.start)

    @property
    def start(self) -> Place:
        return Place(str(self.path), 1)

    def lacks(self, what: str, example: str) -> InputError:
        return InputError(f"the description has no {what}.", self.start, f"Add a line such as: {example}")


def problem_name(path: Path, text: str) -> Word:
    found = _PROBLEM.match(text)
    if not (found and found[1]):
        place = Place.at(str(path), text, found.end() if found else 0)
        raise InputError("a description starts by naming its problem.", place, "Write, say: problem config-flow")
    return Word(found[1], Place.at(str(path), text, found.start(1)))


def parse(path: Path, text: str, grammar: Path, settings: Settings) -> Description:
    lines = text.split("\n")

    class Builder(Transformer[Token, Rule]):
        def __default__(self, kind: Any, parts: list[Any], meta: Any) -> Rule:
            return Rule(str(kind), parts)

        def __default_token__(self, token: Token) -> Word:
            content = token[1:-1].replace('""', '"') if token.type == "STRING" else str(token)
            return Word(content, Place(str(path), token.line or 1, token.column or 1, lines[(token.line or 1) - 1]))

    parser = _parser(grammar)
    try:
        tree = Builder().transform(parser.parse(text))
    except UnexpectedInput as error:
        raise _syntax_error(error, parser, path, lines, settings) from None
    description = Description(path, tree.parts[1:], settings, None)
    for key, value in description.all("setting"):
        if key.text not in settings.known:
            raise _unknown_statement(key, parser, settings)
        settings.write(key, value or Word("", key.place))
    for count, noun, listed in description.all("generate"):
        description.generated = noun
        settings.write(noun, count)
        for attribute in listed.parts:
            settings.write(attribute.parts[0], single(_profile_of(attribute, settings.known)))
    return description


@cache
def _parser(grammar: Path) -> Lark:
    text = "\n".join(path.read_text(encoding="utf-8") for path in (Path(__file__).with_name("common.lark"), grammar))
    return Lark.load(BytesIO(cached(f"lark-{lark.__version__}", text, lambda: _saved_parser(text))))


def _saved_parser(grammar: str) -> bytes:
    saved = BytesIO()
    Lark(grammar, parser="lalr", maybe_placeholders=True).save(saved)
    return saved.getvalue()


def _keywords(parser: Lark, names: Collection[str] | None = None) -> list[str]:
    chosen = (terminal for terminal in parser.terminals if names is None or terminal.name in names)
    return sorted(terminal.pattern.value for terminal in chosen if terminal.pattern.type == "str")


def _unknown_statement(word: Word, parser: Lark, settings: Settings) -> InputError:
    remedy = suggestion(word.text, [*_keywords(parser), *settings.known]) + "`atfmgen new FAMILY` shows an example."
    return word.error(f'"{word.text}" is neither a statement nor a setting of this problem.', remedy)


def _syntax_error(error: UnexpectedInput, parser: Lark, path: Path, lines: list[str], settings: Settings) -> InputError:
    line = lines[max(error.line, 1) - 1]
    place = Place(str(path), max(error.line, 1), max(error.column, 1), line)
    first = re.match(r"\s*([a-z][\w-]*)", line)
    if first and first[1] not in (*_keywords(parser), *settings.known):
        return _unknown_statement(Word(first[1], place._replace(column=first.start(1) + 1)), parser, settings)
    if not isinstance(error, UnexpectedToken):
        return InputError("this character cannot stand here.", place, 'Put a name with such characters in "quotes".')
    expected = error.accepts or error.expected
    wanted = []
    if "WORD" in expected:
        wanted.append("a name or number")
    if expected == {"STRING"}:
        wanted.append('a "quoted" name')
    wanted += [f'"{word}"' for word in _keywords(parser, expected)]
    if "_NEWLINE" in expected:
        wanted.append("the line's end")
    if error.token.type in ("_NEWLINE", "$END"):
        place = place._replace(column=len(line.partition("#")[0].rstrip()) + 1)
        return InputError("a value is missing at the end of this line.", place, f"Add {' or '.join(wanted)}.")
    remedy = f'Expected {" or ".join(wanted)}. A name that is also a keyword goes in "quotes".'
    return InputError(f'"{error.token}" cannot stand here.', place, remedy)


def _profile_of(attribute: Rule, known: Collection[str]) -> Rule:
    key, profile = attribute.parts
    if profile is None or profile.parts[0].parts[0].text in known:
        raise key.error(f"the value of {key.text} is missing.", f"Write it after the word, as in: {key.text} 2")
    found: Rule = profile
    return found


def attributes(listed: Rule, owner: Word, known: Collection[str], required: Collection[str] = ()) -> dict[str, Rule]:
    """The profile after each key of a list such as `departs 3  max-delay 2`."""
    found = {}
    for attribute in listed.parts:
        key = attribute.parts[0]
        if key.text not in known:
            remedy = suggestion(key.text, known) + f"It may have: {', '.join(known)}."
            raise key.error(f'{owner.text} cannot have "{key.text}".', remedy)
        if key.text in found:
            raise key.error(f"{key.text} is given twice for {owner.text}.", "Keep one.")
        found[key.text] = _profile_of(attribute, known)
    for key in required:
        if key not in found:
            raise owner.error(f'{owner.text} has no value for "{key}".', f"Add it, as in: {key} 2")
    return found


def single(profile: Rule) -> Word:
    """The value of a profile that must not vary in time."""
    value: Word = profile.parts[-1].parts[0]
    if len(profile.parts) > 1 or profile.parts[0].parts[1]:
        raise value.error("this takes one value, the same in all periods.", "Write decimals with a point, as in 2.5.")
    return value


def span(first: Word, last: Word | None, horizon: int) -> range:
    """The periods `10..14`, or the one period `10`."""
    start = first.whole("a period", 1)
    end = (last or first).whole("a period", 1)
    if not start <= end <= horizon:
        raise first.error(f"the periods {start}..{end} are not within 1..{horizon}.", "Correct them or the horizon.")
    return range(start, end + 1)


def over_time(profile: Rule, what: str, horizon: int, usual: int | None = None) -> tuple[int, ...]:
    """A whole number for each period, from `8, 2 during 10..14`. Later pieces win; `usual` fills the gaps."""
    values = [usual] * horizon
    for number, piece in enumerate(profile.parts):
        value, first, last = piece.parts
        if first is None and number:
            raise value.error(f"{what} has a second value for all periods.", "Say when it holds: 2 during 10..14")
        periods = span(first, last, horizon) if first else range(1, horizon + 1)
        values[periods.start - 1 : periods.stop - 1] = [value.whole(what)] * len(periods)
    if None in values:
        message = f"{what} has no value for period {values.index(None) + 1}."
        raise profile.parts[0].parts[0].error(message, "Start with the usual value: 8, 2 during 10..14")
    return tuple(value or 0 for value in values)
