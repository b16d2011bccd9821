"""A program that holds one amplpy session. Requests and replies are pickled on its standard streams.

amplpy keeps the interpreter's lock while it waits for the engine. In the user's process that would halt every other
thread and every signal handler. This program imports nothing of atfmgen.
"""

from __future__ import annotations

import os
import pickle
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any

# The kinds of reply. Any output comes first.
OUTPUT = "output"
RESULT = "result"
FAILURE = "failure"
# amplpy imports these where it can, which takes ten times as long as the rest of it. Only plain values pass here.
_NOT_NEEDED = ("pandas", "polars", "numpy", "IPython")


def _started(program: str, send: Callable[[str, Any], None]) -> Any:
    sys.modules.update(dict.fromkeys(_NOT_NEEDED))  # type: ignore[arg-type]  # None makes their import fail
    import amplpy

    class Relay(amplpy.OutputHandler):  # type: ignore[misc]
        def output(self, kind: object, text: str) -> None:
            send(OUTPUT, text)

    class Raise(amplpy.ErrorHandler):  # type: ignore[misc]
        def error(self, exception: Exception) -> None:
            raise exception

        def warning(self, exception: Exception) -> None:
            send(OUTPUT, f"{exception}\n")

    ampl = amplpy.AMPL(amplpy.Environment(*os.path.split(os.path.abspath(program))))
    ampl.set_output_handler(Relay())
    ampl.set_error_handler(Raise())
    return ampl


def _result(ampl: Any, call: str, arguments: tuple[str, ...]) -> Any:
    if call == "get_data":
        return [row if isinstance(row, tuple) else (row,) for row in ampl.get_data(*arguments).to_list()]
    return getattr(ampl, call)(*arguments)


def main() -> None:
    signal.signal(signal.SIGINT, lambda *_: None)  # on Windows, the console sends it to every process
    requests = sys.stdin.buffer
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever else prints must not reach the pipe

    def send(kind: str, content: Any) -> None:
        with suppress(OSError):  # then the requests have ended too
            replies.write(pickle.dumps((kind, content)))
            replies.flush()

    sys.path[:], program = pickle.load(requests)
    try:
        ampl = _started(program, send)
        send(RESULT, (str(ampl.get_option("version")), int(ampl.get_value("_pid"))))
    except Exception as error:  # amplpy raises many unrelated types
        send(FAILURE, str(error))
        return
    while True:
        try:
            call, arguments = pickle.load(requests)
        except EOFError:
            break
        if call == "close":
            break
        try:
            send(RESULT, _result(ampl, call, arguments))
        except Exception as error:
            send(FAILURE, str(error))
    with suppress(Exception):  # it may be dead already
        ampl.close()


if __name__ == "__main__":
    try:
        main()
    finally:
        os._exit(0)  # tidying up takes time, and the pipes may be broken
