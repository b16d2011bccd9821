"""What a solve shows on standard error while it runs."""

from __future__ import annotations

import os
import sys
import threading
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from atfmgen.result import Milestone
from atfmgen.runner.interrupts import STOPPING

_TICK_SECONDS = 0.2
# A file gets a line when the figures have moved, but no sooner than the first of these, and no later than the second.
_LEAST_SECONDS = 5.0
_MOST_SECONDS = 60.0


class LiveDisplay:
    """A terminal gets one line that is redrawn, below the solver's output. A file gets a line now and then."""

    def __init__(self, started: float) -> None:
        self._started = started
        self._stage = "reading"
        self._figures = Milestone(0.0, None, None)
        self._is_terminal = sys.stderr.isatty()
        self._printed = started, self._figures
        self._open_line = ""  # of the solver's output
        self._width = 0  # of the line that the terminal shows
        self._lock = threading.Lock()

    def progress(self, text: str) -> None:
        if self._stage != STOPPING:
            self._stage = text

    def watch(self, figures: Milestone) -> None:
        self._figures = figures

    def log(self, text: str) -> None:
        with self._lock:
            lines, newline, self._open_line = (self._open_line + text).rpartition("\n")
            if newline:
                self._write(lines + newline)

    def warn(self, message: Warning | str, category: type[Warning], filename: str, lineno: int, *_: object) -> None:
        """In place of `warnings.showwarning`, which would write over the line."""
        with self._lock:
            self._write(warnings.formatwarning(message, category, filename, lineno))

    def line(self, now: float) -> str:
        figures = self._figures
        parts = [f"{now - self._started:.0f} s"]
        parts.append("no plan yet" if figures.objective is None else f"plan {figures.objective:.8g}")
        if figures.bound is not None:
            parts.append(f"bound {figures.bound:.8g}")
        if figures.gap is not None:
            parts.append(f"gap {gap_text(figures.gap)}")
        return "  ".join([*parts, self._stage])

    def tick(self, now: float) -> None:
        with self._lock:
            if self._is_terminal:
                self._redraw(self.line(now))
                return
            then, figures = self._printed
            if now - then >= (_MOST_SECONDS if figures == self._figures else _LEAST_SECONDS):
                self._printed = now, self._figures
                self._write(self.line(now) + "\n")

    def close(self) -> None:
        with self._lock:
            self._write(f"{self._open_line}\n" if self._open_line else "")

    def _redraw(self, line: str) -> None:
        with suppress(OSError):
            line = line[: (os.get_terminal_size(sys.stderr.fileno()).columns or 80) - 1]
        self._write(line + "\r")  # a terminal's "^C" then lands on the line, and is wiped with it
        self._width = len(line)

    def _write(self, text: str) -> None:
        if self._width:
            text = f"\r{' ' * self._width}\r{text}"
        self._width = 0
        with suppress(OSError):  # the plan matters more than a reader that has gone
            sys.stderr.write(text)
            sys.stderr.flush()


def gap_text(gap: float) -> str:
    """A gap that is open is never shown as 0."""
    return f"{gap:.1%}" if gap == 0 or gap >= 0.001 else f"{100 * gap:.1g}%"


@contextmanager
def live_display(started: float) -> Iterator[LiveDisplay]:
    display = LiveDisplay(started)
    ended = threading.Event()

    def keep_ticking() -> None:
        while not ended.wait(_TICK_SECONDS):
            display.tick(time.perf_counter())

    ticker = threading.Thread(target=keep_ticking, daemon=True)
    ticker.start()
    usual = warnings.showwarning
    warnings.showwarning = display.warn  # type: ignore[assignment]
    try:
        yield display
    finally:
        warnings.showwarning = usual
        ended.set()
        ticker.join()
        display.close()
