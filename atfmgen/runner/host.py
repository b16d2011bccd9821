"""Our side of the process in which amplpy runs: see amplpy_host.py."""

from __future__ import annotations

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from typing import IO, Any, Protocol

from atfmgen.runner import amplpy_host
from atfmgen.runner.interrupts import Lifeline

ENDED = "Unexpected end of file"  # amplpy's words for an engine that has died
_POLL_SECONDS = 0.05


class HostFailure(Exception):
    """amplpy raised an exception with this text."""


class Listener(Protocol):
    """Follows a request, in the thread that made it. An exception from it ends the engine."""

    def hear(self, text: str) -> None:
        """The engine has written this."""

    def look(self) -> None:
        """The request is still running. This is called many times a second."""


class Host:
    """Starts amplpy and an engine, and does not wait for them."""

    def __init__(self, program: str) -> None:
        command = [sys.executable, "-I", "-S", amplpy_host.__file__]
        # A group of its own keeps Ctrl-C away. In a session of its own, Linux would also ignore our priority.
        self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, process_group=0)
        self._replies: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        self._lifeline: Lifeline | None = None
        self._engine = 0  # its process, which leads a group
        self._is_busy = True
        threading.Thread(target=self._collect, args=(self._process.stdout,), daemon=True).start()
        self._send((sys.path, program))

    def ready(self) -> str:
        """Wait for the engine, once, and return its option `version`."""
        version, self._engine = self._reply(None)
        self._lifeline = Lifeline(self._engine)
        return str(version)

    def ask(self, call: str, arguments: tuple[str, ...], listener: Listener | None = None) -> Any:
        """The result of a method of amplpy's AMPL. That of `get_data` is a list of rows."""
        self._is_busy = True
        self._send((call, arguments))
        return self._reply(listener)

    def interrupt(self) -> None:
        """Press Ctrl-C for the engine and its solver."""
        if sys.platform != "win32":  # there the console sends a real one to all its processes
            with suppress(OSError):
                os.killpg(self._engine, signal.SIGINT)

    def close(self) -> None:
        """An idle engine is asked to end, and a busy one is killed."""
        if self._is_busy:
            self._kill_engine()
            self._process.kill()
        assert self._process.stdin is not None
        with suppress(OSError):
            self._send(("close", ()))  # a forked child of ours may hold the pipe open
            self._process.stdin.close()
        self._process.wait()
        if self._lifeline:
            self._lifeline.close()

    def _kill_engine(self) -> None:
        if not self._engine:
            self._kill_starting_engine()
            return
        with suppress(OSError):
            if sys.platform == "win32":
                os.kill(self._engine, signal.SIGTERM)
            else:
                os.killpg(self._engine, signal.SIGKILL)

    def _kill_starting_engine(self) -> None:
        """It has not yet said which process it is."""
        import psutil

        with suppress(psutil.Error):
            host = psutil.Process(self._process.pid)
            host.suspend()  # so that it starts none after we have looked
            for child in host.children(recursive=True):
                child.kill()

    def _send(self, request: object) -> None:
        assert self._process.stdin is not None
        with suppress(OSError):  # the end of its replies tells
            self._process.stdin.write(pickle.dumps(request))
            self._process.stdin.flush()

    def _collect(self, pipe: IO[bytes]) -> None:
        with pipe, suppress(EOFError, pickle.UnpicklingError, OSError):
            while True:
                self._replies.put(pickle.load(pipe))
        self._replies.put((amplpy_host.FAILURE, ENDED))

    def _reply(self, listener: Listener | None) -> Any:
        while True:
            try:
                kind, content = self._replies.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                kind = amplpy_host.OUTPUT
                content = ""
            if kind != amplpy_host.OUTPUT:
                break
            if listener and content:
                listener.hear(content)
            if listener and self._replies.empty():
                listener.look()
        self._is_busy = False
        if kind == amplpy_host.FAILURE:
            raise HostFailure(content)
        return content
