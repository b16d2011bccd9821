"""Ctrl-C, and the death of our own process."""

from __future__ import annotations

import os
import signal
import subprocess
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def on_first_interrupt(handler: Callable[[], None]) -> Iterator[None]:
    """The first Ctrl-C calls the handler, and the second raises KeyboardInterrupt. A program's own handler stays."""
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return

    def pressed(*_: object) -> None:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        handler()

    signal.signal(signal.SIGINT, pressed)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)


class Lifeline:
    """Ends a group of processes if ours is killed: a shell waits for a goodbye, and acts if none comes."""

    def __init__(self, group: int) -> None:
        self._shell: subprocess.Popen[bytes] | None = None
        if os.name == "posix":
            command = ["/bin/sh", "-c", f"read goodbye || kill -s KILL -- -{group} 2> /dev/null"]
            self._shell = subprocess.Popen(command, stdin=subprocess.PIPE, start_new_session=True)

    def close(self) -> None:
        if self._shell:
            self._shell.communicate(b"\n")
            self._shell = None
