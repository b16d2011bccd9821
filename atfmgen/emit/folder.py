"""Write generated files without ever replacing one that the user has written or edited."""

from __future__ import annotations

import hashlib
import json
import os
from collections.abc import Mapping
from pathlib import Path

from atfmgen.errors import AtfmgenError, InputError

_MANIFEST = ".atfmgen-files.json"


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _manifest(folder: Path) -> dict[str, str]:
    try:
        return dict(json.loads((folder / _MANIFEST).read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}


def refuse_edited(folder: Path, files: Mapping[str, str | None]) -> None:
    """A file may be replaced if it is as we wrote it, or already holds the new text."""
    known = _manifest(folder)
    for name, text in files.items():
        path = folder / name
        allowed = [known.get(name)]
        if text:
            allowed.append(_digest(text.encode()))
        if path.is_file() and _digest(path.read_bytes()) not in allowed:
            message = f'"{path}" exists, and was edited or not written by atfmgen.'
            raise InputError(message, remedy="Choose another place, or replace it with --force.")


def write_atomically(path: Path, text: str) -> None:
    draft = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            draft.write_bytes(text.encode())
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        remedy = "Check the folder, its permissions and free space."
        raise AtfmgenError(f'cannot write "{path}": {error.strerror}.', remedy=remedy) from None


def write_file(path: Path, text: str, force: bool = False) -> None:
    """One file for the user to edit, such as a description."""
    if not force:
        refuse_edited(path.parent, {path.name: text})
    write_atomically(path, text)


def write_files(folder: Path, files: Mapping[str, str], force: bool = False) -> list[Path]:
    if not force:
        refuse_edited(folder, files)
    for name, text in files.items():
        write_atomically(folder / name, text)
    digests = {name: _digest(text.encode()) for name, text in files.items()}
    write_atomically(folder / _MANIFEST, json.dumps(_manifest(folder) | digests, indent=1))
    return [folder / name for name in files]
