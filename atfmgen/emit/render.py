"""Render the Jinja templates."""

from __future__ import annotations

import marshal
import textwrap
import traceback
from collections import Counter
from collections.abc import Iterable, Mapping
from functools import lru_cache, partial
from pathlib import Path
from types import CodeType
from typing import Any

import jinja2
from jinja2.bccache import Bucket
from jinja2.ext import Extension

from atfmgen.emit.lookup import find_template, is_own
from atfmgen.errors import AtfmgenError, InputError, Place
from atfmgen.text.caching import cached
from atfmgen.text.decoding import read_text
from atfmgen.text.literals import data_token, quote
from atfmgen.text.wording import plain
from atfmgen.version import VERSION

_WIDTH = 116
_SYNTAX: dict[str, Any] = {"trim_blocks": True, "lstrip_blocks": True, "keep_trailing_newline": True}
_DATA_WORDS = frozenset({"data", "default", "defaultsym", "end", "model", "nodefaultsym", "param", "set", "tr", "var"})


def token(value: Any) -> str:
    """A name or number, or a tuple of them, as a data section needs it. Text can never leave its quotes."""
    return " ".join(map(token, value)) if isinstance(value, tuple) else _single_token(value)


@lru_cache(maxsize=1 << 16)
def _single_token(value: Any) -> str:
    if isinstance(value, str) and (not value.isascii() or value in _DATA_WORDS):
        return quote(value)  # AMPL takes only some of these bare
    return data_token(value if isinstance(value, str) else float(value))


def _members(values: Iterable[Any]) -> str:
    lines = [""]
    for value in values:
        text = f"({','.join(map(token, value))})" if isinstance(value, tuple) else token(value)
        if len(lines[-1]) + len(text) > _WIDTH - 20:
            lines.append(" ")
        lines[-1] += " " + text
    return "\n".join(lines)


def _sparse(values: Mapping[Any, Any]) -> str:
    """What follows a parameter's name: its commonest value as the default, then the others."""
    usual = Counter(values.values()).most_common(1)[0][0] if values else 0
    others = "".join(f"\n  {token(key)} {token(value)}" for key, value in values.items() if value != usual)
    return f"default {token(usual)}" + (f" :={others}" if others else "")


def comment(text: object) -> str:
    return "\n".join("# " + line for line in textwrap.wrap(plain(str(text)), _WIDTH))


class _Compiled(jinja2.BytecodeCache):
    """The code of each file's latest text, kept in memory."""

    def __init__(self) -> None:
        self._latest: dict[str, tuple[str, CodeType | None]] = {}

    def load_bytecode(self, bucket: Bucket) -> None:
        checksum, code = self._latest.get(bucket.key, ("", None))
        if checksum == bucket.checksum:
            bucket.code = code

    def dump_bytecode(self, bucket: Bucket) -> None:
        self._latest[bucket.key] = (bucket.checksum, bucket.code)


class Renderer(jinja2.Environment):
    """Jinja knows each template by its file's path, so that a user's file and ours may share a name."""

    def __init__(self, own_folder: Path | None, *extensions: type[Extension]) -> None:
        super().__init__(
            loader=jinja2.FunctionLoader(lambda name: (read_text(name), name, None)),
            # A loaded template holds on to what it imported, and between two calls a user may edit or replace that.
            cache_size=-1 if own_folder is None else 0,
            bytecode_cache=_Compiled(),
            undefined=jinja2.StrictUndefined,
            extensions=extensions,
            **_SYNTAX,
        )
        self.own_folder = own_folder
        self.filters.update(token=token, members=_members, sparse=_sparse, quoted=quote, comment=comment)

    def compile(  # type: ignore[override]  # the loader asks only for code
        self, source: str, name: str, filename: str
    ) -> CodeType:
        """The code of a packaged template is kept on disk."""
        compile_anew = partial(super().compile, source, name, filename)
        if self.extensions or is_own(Path(filename)):
            return compile_anew()
        inputs = "\n".join([jinja2.__version__, VERSION, repr(_SYNTAX), filename, source])
        code: CodeType = marshal.loads(cached("template", inputs, lambda: marshal.dumps(compile_anew())))
        return code

    def join_path(self, template: str, parent: str) -> str:
        try:
            return str(find_template(template, self.own_folder, Place(parent)))
        except InputError:
            raise jinja2.TemplateNotFound(template, f'there is no template "{template}"') from None

    def text_of(self, template: str, context: Mapping[str, Any]) -> str:
        path = find_template(template, self.own_folder)
        try:
            return self.get_template(str(path)).render(context)
        except jinja2.TemplateSyntaxError as error:
            raise syntax_error(error, Path(error.filename or path)) from None
        except (AtfmgenError, MemoryError):
            raise
        except Exception as error:  # a template's expressions are Python's
            if self.own_folder is None:
                raise
            raise _rendering_error(error, path) from None


def line_of(path: Path, number: int) -> Place:
    lines = read_text(path).split("\n")
    return Place(str(path), number, 0, lines[min(number, len(lines)) - 1])


def syntax_error(error: jinja2.TemplateSyntaxError, path: Path) -> InputError:
    remedy = "Correct it. Jinja takes {{, {% and {# for its own, so put a space inside them in AMPL text."
    return InputError(
        f"this is not valid Jinja: {str(error.message).rstrip('.')}.", line_of(path, error.lineno), remedy
    )


def _rendering_error(error: Exception, path: Path) -> InputError:
    """At the last line of the user's that was reached."""
    place = Place(str(path))
    for frame in traceback.extract_tb(error.__traceback__):
        file = Path(frame.filename)
        if file.suffix != ".py" and is_own(file) and file.is_file():
            place = line_of(file, frame.lineno or 1)
    if isinstance(error, RecursionError):
        return InputError("this template includes or calls itself without end.", place, "Correct the template.")
    remedy = "Correct the template."
    if str(error).startswith("'None' has no attribute"):
        remedy = 'If it asks for cover cuts, name a formulation that has them, as in {% set like = "f4" %}.'
    return InputError(f"the template cannot be rendered: {error}.", place, remedy)


renderer_for = lru_cache(maxsize=8)(Renderer)  # bounded, since each run of a study has a folder of its own


def render(template: str, own_folder: Path | None = None, /, **context: Any) -> str:
    """Templates in the user's own folder come before ours."""
    return renderer_for(own_folder).text_of(template, context)
