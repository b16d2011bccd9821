"""What is slow to build from the package's own files, kept on disk between runs."""

from __future__ import annotations

import _thread
import os
import sys
import zlib
from collections.abc import Callable
from contextlib import suppress

_CHECK_BYTES = 4


def cached(kind: str, source: str, build: Callable[[], bytes]) -> bytes:
    """What `build` returns. `source` must hold all that this depends on.

    A file is used only if it is whole and has that very source. Where none can be written, each run builds anew.
    """
    heading = f"{len(source)}\n{source}".encode(errors="backslashreplace")
    name = f"{kind}-{zlib.crc32(heading):08x}.{sys.implementation.cache_tag}.cache"
    paths = [os.path.join(folder, name) for folder in _folders()]
    for path in paths:
        with suppress(OSError), open(path, "rb") as file:
            check = file.read(_CHECK_BYTES)
            content = file.read()
            if content.startswith(heading) and check == _check_of(content):
                return content[len(heading) :]
    built = build()
    for path in paths:
        if _store(path, heading + built):
            break
    return built


def _folders() -> list[str]:
    """Never a folder that other users share, since some of these files hold code."""
    package = os.path.dirname(os.path.dirname(__file__))
    home = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or os.path.expanduser("~/.cache")
    folders = [os.path.join(package, "__pycache__")]
    if os.path.isabs(home):
        folders.append(os.path.join(home, "atfmgen"))
    return folders


def _check_of(content: bytes) -> bytes:
    return zlib.crc32(content).to_bytes(_CHECK_BYTES)


def _store(path: str, content: bytes) -> bool:
    draft = f"{path}.{os.getpid()}.{_thread.get_ident()}"
    try:
        os.makedirs(os.path.dirname(path), exist_ok=True)
        with open(draft, "wb") as file:
            file.write(_check_of(content) + content)
        os.replace(draft, path)
    except OSError:
        with suppress(OSError):
            os.remove(draft)
        return False
    return True
