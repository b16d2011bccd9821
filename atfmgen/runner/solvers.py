"""Whether a solver is there to be run, and as what: a program, or a part of the built-in engine."""

from __future__ import annotations

import os
import shutil
from importlib.util import find_spec

from atfmgen.emit.solver_keywords import keywords_of
from atfmgen.errors import InputError
from atfmgen.runner.connection import Connection
from atfmgen.text.solver_names import BUILT_IN, LINEAR, is_path, known_name

_PACKAGES = {"cplex": "cplex", "gurobi": "gurobipy"}


def solver_program(solver: str, connection: Connection, own_model: bool, needs_global: bool = False) -> str | None:
    """The path of the program that will solve, or None for a built-in solver. One that is missing is refused."""
    if not own_model:
        refuse_continuous(solver)
    if not connection.is_built_in():
        return _for_ampl(solver, connection)
    if solver.lower() not in BUILT_IN and (found := find_program(solver)):
        return found
    name = known_name(solver)
    if is_path(solver):
        remedy = "Check its path, which starts at the current folder, and its permissions."
        raise InputError(f'the solver "{solver}" is not a program that you may run.', remedy=remedy)
    if name not in BUILT_IN:
        others = "choose scip" if needs_global else f"choose from: {', '.join(LINEAR)}"
        remedy = f"Add its folder to the PATH, or {others}."
        raise InputError(f'the solver "{solver}" is not built in, and no such program is on the PATH.', remedy=remedy)
    if name in _PACKAGES and not find_spec(_PACKAGES[name]):
        raise InputError(f'the solver "{solver}" is not installed.', remedy=f'To add it: pip install "atfmgen[{name}]"')
    return None


def refuse_continuous(solver: str) -> None:
    if keywords_of(solver).continuous:
        message = f'the solver "{solver}" ignores integer variables, which the formulations have.'
        raise InputError(message, remedy=f"Choose from: {', '.join(LINEAR)}.")


def find_program(solver: str, folders: str | None = None) -> str | None:
    """A whole path, since the engine may work in another folder."""
    path = os.path.expanduser(solver)
    found = shutil.which(path, path=folders)
    if not found and os.name == "nt":  # before Python 3.12, `which` adds no ending to a path
        found = shutil.which(f"{path}.exe", path=folders)
    return os.path.abspath(found) if found else None


def _for_ampl(solver: str, connection: Connection) -> str:
    if found := find_program(solver, connection.program_folders()):
        return found
    remedy = "Install it for AMPL and add its folder to the PATH, or use --engine builtin."
    raise InputError(f'AMPL has no solver "{solver}": no such program is on its PATH or in its folder.', remedy=remedy)
