"""Block mode (`-b`), in which amplpy drives the engine. docs/amplpy.md describes the protocol."""

from __future__ import annotations

import _thread
import contextlib
import os
import queue
import signal
import threading
import time
from importlib import import_module
from typing import Any, BinaryIO

from atfmgen.engine.console import Console
from atfmgen.engine.faults import AmplSyntaxError, IncompleteInput
from atfmgen.engine.session import Session
from atfmgen.errors import AtfmgenError, DataError, Place

_ABANDON_STATEMENT = ";-;"
_REQUEST_NAME = "-"
_KINDS = {"_display": "display", "csvdisplay": "display", "objective": "objective_show", "shell": "shell_output"}
# The kind of block and the option with its text, by (in data mode, inside a statement).
_PROMPTS = {
    (False, False): ("prompt1", "prompt1"),
    (False, True): ("prompt2", "prompt2"),
    (True, False): ("prompt3", "dataprompt1"),
    (True, True): ("prompt4", "dataprompt2"),
}
_UNDEFINED = " is not defined."
_CONTEXT_WIDTH = 100
_POLL_SECONDS = 0.25
_GRACE_SECONDS = 3.0
_IDLE_SECONDS = 0.005
_SOON_NEEDED = (
    *("commands.resets", "commands.declarations", "commands.checks", "commands.suffixes", "commands.assignments"),
    *("commands.solve", "solvers.option_text", "solvers.highs"),
)


class BlockConsole(Console):
    """Frames each piece of output as `<byte count> <kind>\\n<text>`."""

    serves_amplpy = True

    def __init__(self, channel: BinaryIO) -> None:
        self._channel = channel
        self._lock = threading.Lock()  # a solver logs from its own thread
        self._sending = False
        self._interrupted = False
        self.running = False

    def write(self, kind: str, text: str) -> None:
        if kind == "cd":  # amplpy drops three characters at each end
            text = f'# "{text.removesuffix(chr(10))}".\n'
        if text:  # an empty block breaks amplpy's reader
            self.send(_KINDS.get(kind, kind), text)

    def warn(self, error: AtfmgenError) -> None:
        # amplpy raises an exception for a warning block, and would abandon a script over a mere notice.
        self.send("notice", f"Warning: {error}\n")

    def presolve(self, text: str) -> None:
        # As a warning it would make eval("solve;") raise, where scripts go on to read solve_result.
        self.write("notice", text)

    def caution(self, error: AtfmgenError) -> None:
        self._send_fault("warning", error.place, _explanation(error))

    def report(self, error: AtfmgenError) -> None:
        if isinstance(error, AmplSyntaxError) and error.place and error.message.endswith(_UNDEFINED):
            # Handlers expect AMPL's warning. The error follows it, since one that ignores warnings must stop too.
            name = error.message.removesuffix(_UNDEFINED)
            self._send_fault("warning", error.place, [f"{name} is not defined", _context(error.place, name)])
        self._send_fault(_fault_kind(error), error.place, _explanation(error))

    def _send_fault(self, kind: str, place: Place | None, lines: list[str]) -> None:
        place = place or Place(_REQUEST_NAME)
        heading = [f"file {place.path}", f"line {place.line}", f"offset {place.column}"]
        self.send(f"error_{kind}", "\n".join(filter(None, [*heading, *lines])) + "\n")

    def send(self, kind: str, text: str) -> None:
        block = f"{kind}\n{text}".encode(errors="replace")
        with self._lock:
            self._sending = threading.current_thread() is threading.main_thread()
            try:
                self._channel.write(b"%d %b" % (len(block), block))
                self._channel.flush()
            finally:
                self._sending = False
        if self._interrupted:
            self._interrupted = False
            raise KeyboardInterrupt

    def on_interrupt(self, *_: Any) -> None:
        """Stop the running request, but never halfway through a block."""
        if self.running:
            self.running = False
            self._interrupted = self._sending
            if not self._sending:
                raise KeyboardInterrupt


def _fault_kind(error: AtfmgenError) -> str:
    if isinstance(error, AmplSyntaxError):
        return "syntax"
    return "data" if isinstance(error, DataError) else "error"


def _explanation(error: AtfmgenError) -> list[str]:
    excerpt = error.place.excerpt() if error.place else []
    return [error.message, *excerpt, error.remedy]


def _context(place: Place, name: str) -> str:
    """AMPL's excerpt of a line, which marks a name and the character after it."""
    start = max(place.column - 1, 0)
    end = start + len(name) + 1
    before = place.text[:start][-_CONTEXT_WIDTH:]
    after = place.text[end:][:_CONTEXT_WIDTH]
    return f"context:  {before.lstrip()} >>> {place.text[start:end]} <<< {after}"


def serve() -> int:
    """Answer requests until the input ends or one says `exit`."""
    source, channel = _private_streams()
    console = BlockConsole(channel)
    signal.signal(signal.SIGINT, console.on_interrupt)
    requests: queue.SimpleQueue[str | None] = queue.SimpleQueue()
    ended = threading.Event()
    threading.Thread(target=_read_requests, args=(source, requests, ended), daemon=True).start()
    threading.Thread(target=_end_with_parent, args=(os.getppid(), requests, ended), daemon=True).start()
    session = Session(console)
    unfinished = ""
    awaited = list(_SOON_NEEDED)
    try:
        while True:
            kind, option = _PROMPTS[session.reader.data_mode, bool(unfinished)]
            console.send(kind, session.options.get(option) or "ampl: ")
            request = _next_request(requests, awaited)
            if request is None:
                return 0
            unfinished = "" if request == _ABANDON_STATEMENT else _run(session, console, unfinished + request)
    except SystemExit as stop:
        with contextlib.suppress(OSError):
            console.send("exit", "\n")
        return stop.code if isinstance(stop.code, int) else 0
    except BrokenPipeError:
        return 1
    finally:
        session.streams.close_all()


def _next_request(requests: queue.SimpleQueue[str | None], modules: list[str]) -> str | None:
    """While the client is busy with something else, import the modules that are left."""
    patience = _IDLE_SECONDS
    while modules:
        with contextlib.suppress(queue.Empty):
            return requests.get(timeout=patience)
        patience = 0
        with contextlib.suppress(ImportError):  # a request that needs it reports that
            import_module(f"atfmgen.engine.{modules.pop(0)}")
    return requests.get()


def _run(session: Session, console: BlockConsole, text: str) -> str:
    """Run a request, and return the statement in which it ends, if any."""
    try:
        try:
            console.running = True
            session.run_text(text, _REQUEST_NAME)
        finally:
            console.running = False
    except AtfmgenError as error:
        if isinstance(error, IncompleteInput) and error.place and error.place.path == _REQUEST_NAME:
            return text[session.reader.unread :]
        console.report(error)
    except KeyboardInterrupt:
        console.send("break", "<BREAK>\n")
    except BrokenPipeError:
        raise
    except Exception as error:  # the client's model and data outlive a fault of ours
        console.report(AtfmgenError(f"internal error: {error!r}.", remedy="Please report it, with your input."))
    return ""


def _private_streams() -> tuple[BinaryIO, BinaryIO]:
    """Take the standard streams for the protocol, so that no solver or `shell` command can disturb it."""
    source = os.fdopen(os.dup(0), "rb")
    channel = os.fdopen(os.dup(1), "wb")
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    os.dup2(2, 1)
    return source, channel


def _read_requests(source: BinaryIO, requests: queue.SimpleQueue[str | None], ended: threading.Event) -> None:
    count = b""
    while byte := source.read(1):
        if byte.isdigit():
            count += byte
        elif count:
            requests.put(source.read(int(count)).decode(errors="replace"))
            count = b""
    requests.put(None)
    ended.set()


def _end_with_parent(parent: int, requests: queue.SimpleQueue[str | None], ended: threading.Event) -> None:
    """The input can outlive the client, whose other children may hold the pipe open; so watch the client too."""
    while not ended.wait(_POLL_SECONDS) and os.getppid() == parent:
        pass
    requests.put(None)
    time.sleep(_POLL_SECONDS)
    _thread.interrupt_main()
    time.sleep(_GRACE_SECONDS)
    os._exit(1)
