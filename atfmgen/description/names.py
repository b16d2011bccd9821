"""The names that a file declares, so that a repeated or misspelt one is reported where it stands."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from atfmgen.errors import InputError, Place, suggestion
from atfmgen.settings import Word
from atfmgen.text.literals import number_text

if TYPE_CHECKING:
    from atfmgen.engine.datafile import DataFile

_LISTED = 20


class Names(dict[str, Word]):
    def __init__(self, noun: str, words: Iterable[Word] = ()) -> None:
        self.noun = noun
        for word in words:
            self.add(word)

    def add(self, word: Word) -> str:
        if not word.text.strip() or not word.text.isprintable():
            raise word.error(f"this {self.noun}'s name is empty, or has a control character.", "Give it a plain name.")
        if word.text in self:
            raise word.error(f'the {self.noun} "{word.text}" is declared twice.', "Rename or remove one.")
        self[word.text] = word
        return word.text

    def use(self, word: Word, user: str) -> str:
        """`user` reads before the noun: "flight EI602 crosses"."""
        if word.text not in self:
            listed = ", ".join(list(self)[:_LISTED]) or "none"
            if len(self) > _LISTED:
                listed += ", ..."
            remedy = (
                f'{suggestion(word.text, self)}Declared {self.noun}s: {listed}. Declare "{word.text}" or correct it.'
            )
            raise word.error(f'{user} {self.noun} "{word.text}", which is not declared.', remedy)
        return word.text


def written(name: str) -> str:
    """A name as a description must have it. Keywords are in lower case, so capitals need no quotes."""
    return name if re.fullmatch(r"[A-Z0-9][A-Z0-9_/]*", name) else '"' + name.replace('"', '""') + '"'


class DataWord(Word):
    """A value in a .dat file. Finding its place means scanning the file again, so that waits for an error."""

    origin: tuple[DataFile, str, tuple[Any, ...]]

    @property
    def place(self) -> Place:
        data, name, key = self.origin
        return data.place(name, *key)


def data_word(value: float | str, data: DataFile, name: str, *key: Any) -> Word:
    """The value that `name` has at `key` in a .dat file, as text that the shared checks can read."""
    word = DataWord(value if isinstance(value, str) else number_text(value))
    word.origin = data, name, key
    return word


def data_words(data: DataFile, name: str, *key: Any) -> list[Word]:
    """The members of a set in a .dat file."""
    return [data_word(member, data, name, *key, member) for member in data.members(name, *key)]


def data_horizon(data: DataFile) -> int:
    periods = data.members("TIMES")
    if not periods or periods != list(range(1, len(periods) + 1)):
        raise InputError("TIMES is not 1, 2, 3 and so on.", data.place("TIMES"), "Number the periods from 1, in order.")
    return len(periods)
