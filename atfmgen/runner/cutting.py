"""Cut short Python code that has no clock of its own, such as a reader, a template or a heuristic."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from atfmgen.runner.oversight import CutOff

_POLL_SECONDS = 0.05
_PATIENCE_SECONDS = 0.8  # for the code to end by itself


@contextmanager
def cutting_off(is_due: Callable[[], bool]) -> Iterator[None]:
    """Once `is_due` has held for a moment, raise CutOff wherever this thread is, as Ctrl-C would raise its own."""
    thread = threading.get_ident()
    ended = threading.Event()
    lock = threading.Lock()  # so that nothing is raised after the block

    def watch() -> None:
        since = math.inf
        while not ended.wait(_POLL_SECONDS):
            since = min(since, time.monotonic()) if is_due() else math.inf
            if time.monotonic() - since > _PATIENCE_SECONDS:
                import ctypes

                with lock:
                    if not ended.is_set():
                        ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), ctypes.py_object(CutOff))
                return

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        with lock:
            ended.set()
