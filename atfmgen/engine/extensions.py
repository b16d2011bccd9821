"""What the engine accepts beyond AMPL's documented language. `--strict` refuses each; docs/strict.md gives the sources.

The package `strict` finds those that show in a statement's text. The others are noted where the engine allows them.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from atfmgen.errors import InputError, Place

OWN_NAMES = frozenset({"_solver_nvars", "_solver_ncons"})
OWN_OPTIONS = frozenset({"solver_programs", "solver_stand_ins", "solver_watch"})
OWN_KEYWORDS = frozenset({"submips"})  # in a solver's options


class NotAmpl(InputError):
    """An extension, met under --strict. No script goes on after it."""


class _Strictness:
    is_on = False
    has_refused = False


STRICT = _Strictness()


@contextmanager
def strictly() -> Iterator[None]:
    STRICT.is_on = True
    STRICT.has_refused = False
    try:
        yield
    finally:
        STRICT.is_on = False


class Extension(NamedTuple):
    """In both texts, {0} stands for the word or name at fault."""

    cause: str
    remedy: str

    def note(self, place: Place | None, word: str = "") -> None:
        """Without a place, the refusal gets that of the statement."""
        if STRICT.is_on:
            raise NotAmpl(f"--strict: {self.cause.format(word)}.", place, self.remedy.format(word))


# Files and characters
ENCODING = Extension("this file is {0}, and AMPL reads plain UTF-8", "Save it as UTF-8 with no byte-order mark.")
CHARACTER = Extension("the character {0} is not white space in AMPL", "Replace it with a space or a new line.")
FILE_SPELLING = Extension('the file is spelt "{0}", and AMPL would not find it here', "Write its name exactly.")

# Words and punctuation
SEMICOLON = Extension("this statement does not end with a semicolon", 'Add ";".')
PUNCTUATION = Extension('AMPL takes no "{0}" here', "Remove it.")
MISSING_PUNCTUATION = Extension('AMPL needs "{0}" here', "Add it.")
SPELLING = Extension("AMPL does not have this spelling", 'Write "{0}".')
UNQUOTED = Extension("{0} has a character that needs quotes", "Put it in quotes.")

# Names
RESERVED_NAME = Extension('"{0}" is a reserved word', "Choose another name.")
HIDDEN_COMMAND = Extension('the name "{0}" hides a command', "Choose another name.")
REDEFINED_WORD = Extension('"{0}" has been declared, so its built-in meaning is lost', "Rename what was declared.")
NAME_IN_USE = Extension('"{0}" is already in use, so it cannot be a new index or loop name', "Choose another name.")
NO_NEW_INDEX = Extension("all these indices are in use", 'Use a new name, or move the test after ":".')
ENGINE_ONLY = Extension('"{0}" exists only on this engine', "Do without it.")

# Declarations and expressions
ATTRIBUTE = Extension('"{0}" does not go with an earlier attribute', "Remove one of them.")
LIVE_VALUE = Extension("{0} cannot stand in a declaration", "Declare a parameter, and give it the value with let.")
VARIABLE_IN_SET = Extension("a row cannot test whether a variable is in a set", 'Declare a variable with "in".')
CONDITION_AS_NUMBER = Extension("a condition is not a number", "Write if ... then 1 else 0.")
CHAINED_COMPARISON = Extension("only two inequalities in one direction can be chained", 'Join them with "and".')
UNORDERED = Extension("{0} is not an ordered set", 'Declare a set with "ordered", and use that.')
EARLY_CONDITION = Extension(
    "{0} A condition applies only after all the sets before it",
    "If it excludes this member, move it into the set that it restricts, as in {{i in {{k in I: ...}}, j in S[i]}}.",
)
LAZY_VALUE = Extension(
    "{0} AMPL computes every member, also those that are not used", "Give each a value, or index it over fewer."
)

# Commands
IN_COMPOUND = Extension('"{0}" cannot stand inside if, for, repeat or braces', "Move it before the command.")
READ_EARLY = Extension("AMPL reads this file once, before the loop runs", 'Name one file, or use "commands" or "data".')
UNREACHED_ERROR = Extension(
    "{0} AMPL checks a compound command whole, before it runs any part",
    "Correct this even if it is never reached. Declare names and suffixes before the command.",
)
SEVERAL_NAMES = Extension('"{0}" takes one name', "Give each its own statement.")
FORMAT = Extension("this format {0}", 'Give each conversion a value, and write "%%" for a percent sign.')

# Data
TWO_DEFAULTS = Extension("{0} has a default already", "Give a default in the model or in the data, and only once.")
GIVEN_TWICE = Extension("{0} has a value already", 'Give it once, or say "update data" or "reset data" first.')
STRING_DEFAULT = Extension("a default in data must be a number", "Give this one in the model.")
DATA_AFTER_COMMAND = Extension("a command has ended the data", 'Put "data;" before this statement.')
