"""The loop that reads statements from a text or a file, and runs each."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping

import numpy as np

from atfmgen.engine import extensions
from atfmgen.engine.commands import flow
from atfmgen.engine.data import statements
from atfmgen.engine.execution import Executor
from atfmgen.engine.failures import BailingOut
from atfmgen.engine.faults import AmplSyntaxError, IncludePhrase, IncompleteInput
from atfmgen.engine.language.nodes import Dummy
from atfmgen.engine.language.rules import binder_for
from atfmgen.engine.paths import existing
from atfmgen.engine.script.context import Context
from atfmgen.engine.script.cursor import Cursor
from atfmgen.engine.script.forms import Jump
from atfmgen.engine.script.streams import Streams
from atfmgen.engine.script.workspace import Workspace
from atfmgen.engine.syntax.lexer import include_phrase, skip_blank
from atfmgen.engine.syntax.parser import parse_statement
from atfmgen.engine.syntax.reports import only_prints
from atfmgen.engine.syntax.tree import Source, Tree
from atfmgen.errors import DataError, InputError, Place
from atfmgen.text.decoding import decode_text, read_text
from atfmgen.text.limits import INCLUDE_DEPTH, NESTING
from atfmgen.text.literals import STRING

_KEEP_DATA_MODE = frozenset({"data", "end", "include", "shell", "nothing"})
_DATA_STATEMENT = re.compile(rf"(?:{STRING}|#[^\n]*|/\*.*?\*/|[^;])*+;", re.DOTALL)
_PHRASES_PER_LEVEL = 20  # a statement may include many files side by side, but a circle of files must end


class Reader:
    """The commands' `Input`."""

    def __init__(self, workspace: Workspace, streams: Streams, executor: Executor) -> None:
        self._workspace = workspace
        self._streams = streams
        self._executor = executor
        self.cursors: list[Cursor] = []
        self.data_mode = False
        self.awaits_data = False  # --check is reading a model whose data files follow
        self._is_past_solve = False
        self.unread = 0  # where the last text stopped being read, so that an incomplete statement can be resumed

    def run_text(self, text: str, name: str) -> None:
        try:
            self._run(Source(name, text), None)
        finally:
            self._streams.flush()

    def run_bytes(self, raw: bytes, name: str) -> None:
        self.run_text(decode_text(raw, name), name)

    def run_file(self, path: str, data: bool, asked_at: Place | None, dummies: Mapping[str, Dummy] | None) -> None:
        """Read a file in model or data mode, and go back to model mode."""
        source = self._source(path, asked_at)
        self.data_mode = data
        try:
            self._run(source, dummies)
        finally:
            self.data_mode = False
            self._streams.flush()

    def _source(self, name: str, asked_at: Place | None) -> Source:
        """The text of a file that a script names. A name that starts with "<" is a program that writes the text."""
        INCLUDE_DEPTH.check(len(self.cursors), f'reading "{name}" makes', asked_at)
        self._streams.flush()
        if name.startswith("<"):
            return Source(name, decode_text(self._output_of(name[1:], asked_at), name))
        path = _included_path(name, self._workspace.options.get("ampl_include", ""))
        return Source(path, read_text(path, asked_at))

    def _output_of(self, line: str, asked_at: Place | None) -> bytes:
        import subprocess

        if self._executor.is_restricted:
            raise InputError("a file opened as an instance may not run a program.", asked_at, "Name a file here.")
        done = subprocess.run(line, shell=True, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE)
        if done.returncode:
            raise InputError(f'"{line.strip()}" ended with status {done.returncode}.', asked_at, "Try it in a shell.")
        return done.stdout

    def _run(self, source: Source, dummies: Mapping[str, Dummy] | None) -> None:
        cursor = Cursor(source, dummies)
        outermost = not self.cursors
        self.cursors.append(cursor)
        try:
            with np.errstate(all="ignore"):  # evaluators test their results themselves
                self._run_all(cursor, outermost)
        except flow.EndOfInput as end:
            if end.of_all:
                raise
        finally:
            self.cursors.pop()
            # Counted from the end, since an include phrase lengthens the text.
            self.unread = len(source.text) - len(cursor.source.text) + cursor.offset
        _require_whole_data(cursor)

    def _run_all(self, cursor: Cursor, outermost: bool) -> None:
        while (start := skip_blank(cursor.source.text, cursor.offset)) < len(cursor.source.text):
            if outermost and not self.data_mode:
                self._executor.failures.start_statement()
            try:
                self._statement(cursor, start)
            except BailingOut:
                if not outermost:
                    raise
            except flow.EndOfInput as end:
                if not (end.of_all and outermost):
                    raise

    def _statement(self, cursor: Cursor, start: int) -> None:
        unspliced = cursor.source
        splices = 0
        try:
            while True:
                try:
                    self._plain_statement(cursor, start)
                    return
                except IncludePhrase as phrase:
                    splices += 1
                    self._splice(cursor, phrase.offset, splices)
                except IncompleteInput as error:
                    self._end_with_the_file(cursor, start, error)
                    return
        except IncompleteInput:
            cursor.source = unspliced  # a prompt reads the statement again when it has the rest
            raise
        except Jump as jump:
            if len(self.cursors) > 1:
                raise  # the loop may be in the file that reads this one
            raise jump.stray() from None
        except RecursionError:
            remedy = f"Simplify it, or set the environment variable {NESTING.variable} to a larger number."
            raise InputError("this statement is nested too deeply.", cursor.source.place(start), remedy) from None
        except MemoryError:
            remedy = "Look for a set or an indexing expression that is larger than intended."
            raise InputError("this statement ran out of memory.", cursor.source.place(start), remedy) from None

    def _end_with_the_file(self, cursor: Cursor, start: int, error: IncompleteInput) -> None:
        """AMPL lets the end of a file end its last statement. But the file may have been cut short, so say it."""
        source = cursor.source
        if source.name == "-" or self._executor.is_restricted or cursor.offset > start:
            raise error
        cursor.source = source._replace(text=source.text + "\n;")
        if not self._is_data(cursor, start):
            try:
                parse_statement(cursor.source, start, self._workspace.model.entities)
            except AmplSyntaxError:
                raise error from None
        extensions.SEMICOLON.note(error.place)
        self._streams.console.warn(
            InputError('the file ends without ";" after this statement.', error.place, "Add it.")
        )
        self._plain_statement(cursor, start)

    def _splice(self, cursor: Cursor, offset: int, splices: int) -> None:
        source = cursor.source
        phrase = include_phrase(cursor.source.text, offset)
        place = source.place(offset)
        if phrase is None:
            raise AmplSyntaxError('"include" needs a file.', place, 'Name one, or put "include" in quotes.')
        if phrase[0] == place.path:
            raise InputError(f'"{phrase[0]}" includes itself.', place, "Remove this phrase.")
        INCLUDE_DEPTH.check(splices // _PHRASES_PER_LEVEL, f'including "{phrase[0]}" makes', place)
        cursor.source = source.spliced(offset, phrase[1], self._source(phrase[0], place))

    def _plain_statement(self, cursor: Cursor, start: int) -> None:
        if self._is_data(cursor, start):
            self._data_statement(cursor, start)
            self._log(cursor, start, "log_data")
            return
        tree = parse_statement(cursor.source, start, self._workspace.model.entities)
        cursor.offset = tree.end
        self._log(cursor, start, "log_model")
        if tree.kind in ("model", "reset"):
            cursor.has_data = False
        elif self.data_mode:
            cursor.has_data = True
        if tree.kind not in _KEEP_DATA_MODE:
            self.data_mode = False
        if not self.data_mode:
            _require_whole_data(cursor)
        if self.awaits_data:
            self._is_past_solve |= tree.kind == "solve"
            if self._is_past_solve and only_prints(tree):
                return  # it would fail for want of data, or overwrite the reports of a real solve
        binder = binder_for(self._workspace, cursor.dummies)
        self._execute(Context(binder, self._workspace, self._streams, self._executor, self), tree)

    def _execute(self, context: Context, tree: Tree) -> None:
        self._executor.deferred(context, tree).run()

    def _log(self, cursor: Cursor, start: int, option: str) -> None:
        options = self._workspace.options
        if options.get("log_file") and (cursor.source.name == "-" or options.get(option, "0") not in ("", "0")):
            self._streams.console.log(cursor.source.text[start : cursor.offset] + "\n")

    def _data_statement(self, cursor: Cursor, start: int) -> None:
        source = cursor.source
        self.data_mode = cursor.has_data = True
        try:
            cursor.offset = statements.read_statement(self._workspace.model, source, start, self._workspace.vocabulary)
        except DataError as error:
            end = _DATA_STATEMENT.match(source.text, start)
            cursor.offset = end.end() if end else len(source.text)
            cursor.data_errors += 1
            try:
                survived = self._executor.failures.survive(error, self._workspace.options)
            except BailingOut:
                raise _lost_data(cursor) from None
            if not survived:
                raise

    def _is_data(self, cursor: Cursor, start: int) -> bool:
        """After a command in a data file, `param` for a name that is already declared can only be more data."""
        if not (self.data_mode or cursor.has_data):
            return False
        heading = statements.HEADING.match(cursor.source.text, start)
        return heading is not None and (
            self.data_mode or heading[2] == ":" or heading[2] in self._workspace.model.entities
        )


def _included_path(name: str, search_path: str) -> str:
    """The first file of this name in the folders, one a line, and then in the current one."""
    folders = [line.strip() for line in search_path.splitlines() if line.strip()]
    for folder in [*folders, "."]:
        path = existing(name if folder == "." else os.path.join(folder, name))
        if os.path.exists(path):
            return path
    return name


def _require_whole_data(cursor: Cursor) -> None:
    """A data section is read to its end to show all its errors. To go on from there would solve another problem."""
    if cursor.data_errors:
        raise _lost_data(cursor)


def _lost_data(cursor: Cursor) -> InputError:
    count = "an error" if cursor.data_errors == 1 else f"{cursor.data_errors} errors"
    return InputError(f"the data have {count}, so the script ends here.", Place(cursor.source.name), "Correct them.")
