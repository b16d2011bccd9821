"""An AMPL process under amplpy: the vendor's where it is installed, ours otherwise."""

from __future__ import annotations

import os
from contextlib import AbstractContextManager, nullcontext
from typing import Any

from atfmgen.errors import AtfmgenError, InputError
from atfmgen.runner.early import built_in_host, engine_ahead
from atfmgen.runner.host import ENDED, Host, HostFailure, Listener
from atfmgen.runner.programs import BUILT_IN, built_in_path, vendor_for

REPORTED = "the AMPL engine reports: "  # begins the message of an error in its own words
ENGINES = ("auto", "ampl", "builtin")


class EngineLost(AtfmgenError):
    """The engine's process died."""


class Engine:
    """One engine process, started at its first use. Pass it to `solve` to reuse it; each solve starts clean."""

    def __init__(self, kind: str = "auto") -> None:
        self._connection = Connection(kind)

    def __enter__(self) -> Engine:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def name(self) -> str:
        """Which engine it is: "ampl" or "builtin"."""
        return self._connection.name

    def close(self) -> None:
        self._connection.close()


def connection_of(engine: Engine) -> Connection:
    """A function, so that the public class shows users no way to run statements."""
    return engine._connection  # noqa: SLF001


class Connection:
    """The runner's side of an Engine: it starts the process, and talks to it."""

    def __init__(self, kind: str) -> None:
        if kind not in ENGINES:
            raise InputError(f'there is no engine "{kind}".', remedy=f"Choose from: {', '.join(ENGINES)}.")
        self._kind = kind
        self._host: Host | None = None
        self._name = ""
        self._program = ""

    @property
    def name(self) -> str:
        self.start()
        return self._name

    def is_built_in(self) -> bool:
        """Unlike `name`, this starts no process where there is no AMPL to try."""
        if self._host is None and self._kind != "ampl" and not vendor_for(self._kind):
            return True
        return self.name == "builtin"

    def program_folders(self) -> str:
        """Where AMPL may find a solver: its PATH, its own folder and the current one."""
        folders = [self._ask("get_option", (name,)) for name in ("PATH", "Path")]
        folders += [os.path.dirname(self._program), os.path.dirname(os.path.realpath(self._program)), os.curdir]
        return os.pathsep.join(filter(None, folders))

    def close(self) -> None:
        host = self._host
        self._host = None
        if host:
            host.close()

    def starting(self) -> AbstractContextManager[None]:
        """Inside this the built-in engine gets ready, and nothing waits for it until its first use."""
        return nullcontext() if self._host else engine_ahead(self._kind)

    def start(self) -> None:
        """Start the process, unless it runs."""
        if self._host is not None:
            return
        vendor = vendor_for(self._kind)
        if self._kind == "ampl" and not vendor:
            raise InputError("AMPL is not on the PATH.", remedy="Add its folder, or use --engine builtin.")
        try:
            self._launch(vendor)
        except AtfmgenError:
            if self._kind != "auto" or not vendor:
                raise
            self._launch(None)  # most often an expired licence

    def _launch(self, vendor: str | None) -> None:
        program = vendor or built_in_path()
        try:
            self._host = Host(vendor) if vendor else built_in_host()
            self._name = "builtin" if BUILT_IN in self._host.ready() else "ampl"
        except (HostFailure, OSError) as error:
            self.close()
            raise AtfmgenError(f"cannot start {program}: {error}", remedy="Try another --engine.") from None
        except BaseException:
            self.close()
            raise
        self._program = program

    def _ask(self, call: str, arguments: tuple[str, ...], listener: Listener | None = None) -> Any:
        self.start()
        assert self._host is not None
        try:
            return self._host.ask(call, arguments, listener)
        except HostFailure as error:
            self.close()
            report = str(error).partition("For support/feedback")[0].strip()  # the vendor cannot help with our files
            if ENDED in report:
                remedy = "Most often it ran out of memory: try a smaller instance or another formulation."
                raise EngineLost("the AMPL engine ended without a reply.", remedy=remedy) from None
            raise AtfmgenError(REPORTED + report) from None
        except BaseException:  # the request is still running
            self.close()
            raise

    def interrupt(self) -> None:
        """Press Ctrl-C for the running request."""
        if self._host:
            self._host.interrupt()

    def run(self, statements: str, listener: Listener | None = None) -> None:
        self._ask("eval", (statements,), listener)

    def value(self, expression: str, listener: Listener | None = None) -> Any:
        return self._ask("get_value", (expression,), listener)

    def rows(self, expressions: tuple[str, ...], listener: Listener | None = None) -> list[tuple[Any, ...]]:
        rows: list[tuple[Any, ...]] = self._ask("get_data", expressions, listener)
        return rows
