"""Built-in parameters and sets."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Iterable, Sequence
from functools import cache, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from atfmgen.engine.entities.base import Entity
from atfmgen.engine.entities.parameters import Parameter
from atfmgen.engine.entities.rows import Constraint, Objective
from atfmgen.engine.entities.sets import SetEntity
from atfmgen.engine.entities.suffixed import Suffixed
from atfmgen.engine.entities.synonyms import BuiltIn, Listing, Synonym
from atfmgen.engine.entities.variables import Variable
from atfmgen.engine.faults import Unsupported
from atfmgen.engine.instance.problem import Problem, ProblemFamily
from atfmgen.engine.language.nodes import NUMBER, SET, SYMBOL, Node
from atfmgen.engine.store.symbols import Key, decode
from atfmgen.engine.store.table import Table
from atfmgen.engine.syntax.tree import Tree
from atfmgen.text.literals import Value

if TYPE_CHECKING:
    from atfmgen.engine.entities.model import Model
    from atfmgen.engine.session import Session

__all__ = ["CLOCKS", "BuiltIn", "Synonym", "clocks", "initial_status", "install"]

CLOCKS = ("elapsed_time", "user_time", "system_time", "time")
_SIZES = ("_snbvars", "_snivars", "_snzcons", "_snzobjs", "_snlnc")
# These count or list what the engine refuses: nonlinear terms, complementarity, imported functions and the like.
_NONE = ("_snccons", "_snlcc", "_snnlcc", "_snnlcons", "_snnlnc", "_snnlobjs", "_snnlv", "_session_maxtime")
_EMPTY = ("_AVAILFUNCS", "_RANDVARS", "_SYMVARS", "_VARSETS")
_REFUSED = ("_cmdno", "_scvar")


@cache
def timers(span: str) -> list[tuple[str, str]]:
    """For each of CLOCKS, the names of the last such span's time and of their total."""
    return [(f"_{span}_{clock}", f"_total_{span}_{clock}") for clock in CLOCKS]


def clocks() -> tuple[float, float, float, float]:
    """The readings that CLOCKS names."""
    times = os.times()
    user, system = times.user + times.children_user, times.system + times.children_system
    return time.perf_counter(), user, system, user + system


class _Current(ProblemFamily):
    """Another name for whichever problem is current."""

    def member(self, key: Key) -> Problem:
        return self.model.problem


class _Refused(BuiltIn):
    def reference(self, subscripts: Sequence[Node], tree: Tree) -> Node:
        raise Unsupported(f"the built-in name {self.name} is not supported.", tree.place, "Do without it.")


def initial_status() -> dict[str, Value]:
    """The built-in parameters that commands set."""
    status: dict[str, Value] = {"solve_result": "?", "solve_message": "", "solve_result_num": -1.0}
    status |= {"solve_exitcode": -1.0, "shell_exitcode": 0.0, "_presolve_messages": ""}
    status |= {"_solver_nvars": 0.0, "_solver_ncons": 0.0}
    spans = ("_solve_", "_total_solve_", "_shell_", "_total_shell_")
    return status | {span + clock: 0.0 for span in spans for clock in CLOCKS}


def install(session: Session, model: Model) -> None:
    _add_parameters(session, model)
    _add_synonyms(model)
    _add_sets(model)
    model.built_ins["Current"] = _Current("Current", model)
    for name in _REFUSED:
        model.built_ins[name] = refused = _Refused(name, model, NUMBER, float)
        refused.arity = int(name == "_scvar")


def _add(model: Model, name: str, type: str, read: Callable[[], Any]) -> None:
    model.built_ins[name] = BuiltIn(name, model, type, read)


def _add_parameters(session: Session, model: Model) -> None:
    def own_time(clock: int) -> float:
        spent = sum(float(session.status[f"_total_{span}_{CLOCKS[clock]}"]) for span in ("solve", "shell"))
        return clocks()[clock] - (session.started if clock == 0 else spent)

    def result() -> Value:
        return decode(model.suffixes.words("solve_result", np.array([session.status["solve_result_num"]])).item())

    def size(name: str) -> float:
        return float(model.view.presolved().sizes[name])

    for name, value in initial_status().items():
        _add(model, name, SYMBOL if isinstance(value, str) else NUMBER, partial(session.status.__getitem__, name))
    _add(model, "solve_result", SYMBOL, result)
    for number, clock in enumerate(CLOCKS):
        _add(model, f"_ampl_{clock}", NUMBER, partial(own_time, number))
    _add(model, "_session_time", NUMBER, partial(own_time, 0))
    _add(model, "_check_failures", NUMBER, lambda: float(sum(getattr(check, "failed", 0) for check in model.checks)))
    _add(model, "_cd", SYMBOL, os.getcwd)
    _add(model, "_pid", NUMBER, lambda: float(os.getpid()))
    for name in _SIZES:
        _add(model, name, NUMBER, partial(size, name))
    for name in _NONE:
        _add(model, name, NUMBER, float)


def _add_synonyms(model: Model) -> None:
    def declared(kind: type[Suffixed], logical: bool) -> Listing:
        return [(entity, None) for entity in model.view.peers(kind, logical)]

    def sent(short: str) -> Listing:
        return model.view.presolved().listing(short)

    def count(synonym: Synonym) -> float:
        return float(synonym.size())

    listings: dict[str, tuple[type[Suffixed], Callable[[], Listing]]] = {"ccon": (Constraint, list)}
    kinds: dict[str, type[Suffixed]] = {"var": Variable, "con": Constraint, "logcon": Constraint, "obj": Objective}
    for short, kind in kinds.items():
        listings[short] = kind, partial(declared, kind, short == "logcon")
        listings[f"s{short}"] = kind, partial(sent, short)
    for short, (kind, listing) in listings.items():
        model.built_ins[f"_{short}"] = synonym = Synonym(f"_{short}", model, kind, listing)
        model.built_ins[f"_{short}name"] = Synonym(f"_{short}name", model, kind, listing)
        _add(model, f"_sn{short[1:]}s" if short.startswith("s") else f"_n{short}s", NUMBER, partial(count, synonym))


def _add_sets(model: Model) -> None:
    def names(kind: type[Entity]) -> list[str]:
        return [entity.name for entity in model.all(kind)]

    def table(listed: Callable[[], Iterable[str]]) -> Table:
        return Table.of_rows([(name,) for name in listed()], 1)

    sets: dict[str, Callable[[], Iterable[str]]] = {
        "_PARS": partial(names, Parameter),
        "_SETS": partial(names, SetEntity),
        "_VARS": partial(names, Variable),
        "_OBJS": partial(names, Objective),
        "_CONS": lambda: [entity.name for entity in model.view.peers(Constraint)],
        "_LOGCONS": lambda: [entity.name for entity in model.view.peers(Constraint, logical=True)],
        "_PROBS": lambda: ["Initial", *names(ProblemFamily)],
        "_ENVS": lambda: ["Initial", *(e.name for e in model.entities.values() if e.kind in ("environ", "problem"))],
        "_FUNCS": lambda: [entity.name for entity in model.entities.values() if entity.kind == "function"],
        "_TABLES": lambda: model.tables,
        "_SUFFIXES": lambda: model.suffixes,
        "_SYSTEM_SUFFIXES": lambda: sorted({*Variable.built_in, *Constraint.built_in, *Objective.built_in}),
    }
    for name, listed in (sets | dict.fromkeys(_EMPTY, list)).items():
        _add(model, name, SET, partial(table, listed))
