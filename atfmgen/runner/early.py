"""The built-in engine, started before it is needed so that it gets ready on another core."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from atfmgen.errors import AtfmgenError
from atfmgen.runner.host import Host
from atfmgen.runner.programs import built_in_path, vendor_for


class _Waiting(threading.local):
    host: Host | None = None


_waiting = _Waiting()


@contextmanager
def engine_ahead(kind: str) -> Iterator[None]:
    """The first connection inside gets this engine. If none does, it is ended.

    AMPL itself is never started on a guess, since that may take a licence.
    """
    if _waiting.host or kind not in ("auto", "builtin") or vendor_for(kind):
        yield
        return
    with suppress(AtfmgenError, OSError):  # a connection meets the same fault, and reports it
        _waiting.host = Host(built_in_path())
    try:
        yield
    finally:
        unused = _taken()
        if unused:
            unused.close()


def built_in_host() -> Host:
    return _taken() or Host(built_in_path())


def _taken() -> Host | None:
    host = _waiting.host
    _waiting.host = None
    return host
