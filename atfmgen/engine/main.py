"""The program atfmgen-ampl."""

from __future__ import annotations

import gc
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from atfmgen.errors import AtfmgenError, InputError

if TYPE_CHECKING:
    from atfmgen.engine.session import Session

_USAGE = """\
usage: atfmgen-ampl [FILE...]                run models and scripts; - or no file reads commands from standard input
       atfmgen-ampl --check MODEL [DATA...]  build the whole matrix, solve nothing, and print its size
       atfmgen-ampl -ogSTUB FILE...          run them, and then write STUB.nl; -ob for binary, -om for MPS
       atfmgen-ampl -b                       serve amplpy
       atfmgen-ampl --strict ...             any of these, refusing what is beyond AMPL's documented language
       atfmgen-ampl --version | --help
"""
# A model of many thousand declarations lasts to the end, and Python's usual searches for garbage would double its time.
_COLLECTION_THRESHOLDS = (2000, 10, 100)


def main() -> int:
    # The engine does no dense linear algebra, and starting a pool of threads for it slows every start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            # An ASCII locale usually means that none was set, and escapes would change the names in a report.
            stream.reconfigure(encoding="utf-8" if stream.encoding == "ascii" else None, errors="backslashreplace")
    gc.set_threshold(*_COLLECTION_THRESHOLDS)
    try:
        return _run_strictly(sys.argv[1:]) if "--strict" in sys.argv else _run(sys.argv[1:])
    except AtfmgenError as error:
        sys.stdout.flush()
        print(error, file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1


@contextmanager
def _importing() -> Iterator[None]:
    """What imports create lasts to the end, so searching it for garbage only costs time."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def _run_strictly(arguments: list[str]) -> int:
    from atfmgen.engine.extensions import STRICT, strictly

    with strictly():
        status = _run([argument for argument in arguments if argument != "--strict"])
    return status or (2 if STRICT.has_refused else 0)  # a prompt and block mode go on after a refusal


def _run(arguments: list[str]) -> int:
    flags = [argument for argument in arguments if argument.startswith("-") and argument != "-"]
    files = [argument for argument in arguments if argument not in flags]
    if flags == ["-b"] and not files:
        with _importing():
            from atfmgen.engine.block import serve
        return serve()
    if flags in (["-h"], ["--help"], ["-?"]):
        print(_USAGE, end="")
        return 0
    if flags in (["-v"], ["--version"]):
        from atfmgen.engine.options import BANNER

        print(BANNER)
        return 0
    output = flags.pop()[2:] if len(flags) == 1 and flags[0].startswith("-o") else None
    if flags and (flags != ["--check"] or not files):
        raise InputError(f"these arguments are not supported: {' '.join(arguments)}", remedy=_USAGE.rstrip())
    with _importing():
        from atfmgen.engine.session import Session
    session = Session()
    if flags:
        _check(session, files)
        return 0
    return _run_scripts(session, files, output)


def _run_scripts(session: Session, files: list[str], output: str | None) -> int:
    """`output` is what to give the write command at the end."""
    session.failures.go_on = True
    options = session.options
    status = 0
    try:
        for name in filter(os.path.exists, (options["OPTIONS_IN"], options["OPTIONS_INOUT"])):
            session.run_file(name)
        for name in files or ["-"]:
            if name == "-":
                from atfmgen.engine.prompt import read_standard_input

                read_standard_input(session)
            else:
                session.run_file(name, data=name.lower().endswith(".dat"))
        if output is not None:
            from atfmgen.text.literals import quote

            session.run_text(f"write {quote(output)};", f"-o{output}")
    except SystemExit as stop:
        status = stop.code if isinstance(stop.code, int) else 0
    except AtfmgenError as error:
        session.console.report(error)
        return 2 if isinstance(error, InputError) else 1
    finally:
        session.streams.close_all()
    _save_options(session)
    errors = session.failures.total
    if errors:
        count = "1 error" if errors == 1 else f"{errors} errors"
        session.console.report(
            InputError(f"The script ended after {count}, so what it printed may be incomplete or stale.")
        )
    return status or (2 if errors else 0)


def _save_options(session: Session) -> None:
    for name in filter(None, (session.options.get("OPTIONS_INOUT"), session.options.get("OPTIONS_OUT"))):
        from atfmgen.text.literals import quote

        session.run_text(f"option > {quote(name)};")
    session.streams.close_all()


def _check(session: Session, files: list[str]) -> None:
    import numpy as np

    from atfmgen.engine.solving.tolerances import assemble

    session.executor.solves = False
    for number, name in enumerate(files):
        session.reader.awaits_data = number == 0 and len(files) > 1
        session.run_file(name, data=number > 0)
    with np.errstate(all="ignore"):
        generated = assemble(session.workspace.model, all_objectives=True)
    chunks = generated.constraints + generated.objectives
    rows = sum(len(chunk.rows) for chunk in chunks)
    nonzeros = sum(len(chunk.matrix.coefficient) for chunk in chunks)
    if generated.problem.nonlinear is not None:
        from atfmgen.engine.generation.jacobian import nonzero_count

        nonzeros = nonzero_count(generated)
    print(f"{rows} rows, {generated.columns.size} columns, {nonzeros} nonzeros")
