"""Ctrl-C, and the death of our own process."""

from __future__ import annotations

import os
import signal
import subprocess
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

STOPPING = "stopping; Ctrl-C again leaves at once"
_SAME_PRESS_SECONDS = 0.05  # a wrapper such as `timeout` sends the signal to its child, and then to its group


@contextmanager
def on_first_interrupt(handler: Callable[[], None]) -> Iterator[None]:
    """The first Ctrl-C calls the handler, and the second raises KeyboardInterrupt. A program's own handler stays."""
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return

    presses: list[float] = []

    def pressed(*_: object) -> None:
        presses.append(time.monotonic())
        if presses[-1] - presses[0] > _SAME_PRESS_SECONDS:
            raise KeyboardInterrupt
        handler()

    signal.signal(signal.SIGINT, pressed)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)


def interrupt_with(result: object) -> KeyboardInterrupt:
    """No subclass: only for the plain class does Python end by the signal, which stops a shell's loop too."""
    stop = KeyboardInterrupt()
    vars(stop)["result"] = result
    stop.add_note("What was found is in this exception's `result`: at a prompt, in sys.last_value.result.")
    return stop


@contextmanager
def resultless_interrupts() -> Iterator[None]:
    """A KeyboardInterrupt that comes too early for a result, or does not wait for one, has None in its place."""
    try:
        yield
    except KeyboardInterrupt as stop:
        vars(stop).setdefault("result", None)
        raise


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
