"""The command line: arguments and printing only."""

from __future__ import annotations

import gc
import sys
import time
import warnings
from contextlib import AbstractContextManager, nullcontext

from atfmgen.errors import INTERRUPTED_STATUS, AtfmgenError, InputError, Notice

# Most objects come from imports and last to the end. So a small solve is spared every search for garbage.
_COLLECTION_THRESHOLDS = (300_000, 10, 100)


def _print_notices_plainly() -> None:
    """On standard error, so that --json stays one object."""
    usual = warnings.formatwarning

    def formatted(
        message: Warning | str, category: type[Warning], filename: str, lineno: int, line: str | None = None
    ) -> str:
        return f"{message}\n" if category is Notice else usual(message, category, filename, lineno, line)

    warnings.formatwarning = formatted
    warnings.simplefilter("default", Notice)


def _engine_for(arguments: list[str]) -> AbstractContextManager[None]:
    """Start a solve's engine before the slow imports. A wrong guess costs only time."""
    if arguments[:1] != ["solve"] or {"-h", "--help", "ampl", "--engine=ampl"} & set(arguments):
        return nullcontext()
    from atfmgen.runner.early import engine_ahead

    return engine_ahead("builtin" if {"builtin", "--engine=builtin"} & set(arguments) else "auto")


def main() -> None:
    started = time.perf_counter()  # a time limit counts the imports too
    gc.set_threshold(*_COLLECTION_THRESHOLDS)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    _print_notices_plainly()
    try:
        with _engine_for(sys.argv[1:]):
            from atfmgen.cli.commands import app

            app(obj=started)
    except (SystemExit, KeyboardInterrupt) as ending:
        if isinstance(ending, SystemExit) and ending.code != INTERRUPTED_STATUS:
            raise
        # Python then ends by the signal itself. A shell's loop would go on after a mere exit status.
        sys.excepthook = lambda *_: None
        raise KeyboardInterrupt from None
    except AtfmgenError as error:
        print(error, file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
    except MemoryError:
        print("Out of memory. Try a smaller instance or another formulation.", file=sys.stderr)
        sys.exit(1)
    finally:
        gc.freeze()  # or Python would search everything once more as it ends
