"""One solve in progress: its model in the engine, its clock, and what it has measured."""

from __future__ import annotations

import math
import re
import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, Generic

from atfmgen.blueprint.family import Family
from atfmgen.blueprint.formulation import Formulation
from atfmgen.blueprint.instance import InstanceT
from atfmgen.emit.files import DATA_FILE, model_files
from atfmgen.emit.folder import write_atomically
from atfmgen.emit.solver_keywords import Request, solver_options
from atfmgen.errors import AtfmgenError
from atfmgen.result import CutRound
from atfmgen.runner.connection import Connection
from atfmgen.runner.outcomes import INFEASIBLE, NO_SOLUTION, Reply, Solved
from atfmgen.runner.replies import Reading
from atfmgen.runner.solvers import solver_program
from atfmgen.text.literals import quote
from atfmgen.text.solver_names import GLOBAL, is_path, known_name, recorded_name

_NOTICE = "Warning: "  # as the built-in engine begins its own
_REFUSED = 256  # solve_exitcode, when a built-in solver will not take the problem
BOUND_SUFFIXES = "suffix bestbound OUT; suffix absmipgap OUT;"  # not every solver returns one of them


class SolverRefused(AtfmgenError):
    """The solver that was named cannot take this problem."""


@dataclass
class Job(Generic[InstanceT]):
    """The model is loaded at its first use, so a method that needs none starts no engine."""

    family: Family[InstanceT, Any, Job[InstanceT]]
    instance: InstanceT
    formulation: Formulation
    options: Mapping[str, Any]
    relax: bool
    solver: str
    deadline: float  # by time.perf_counter
    connection: Connection
    scratch: Path
    progress: Callable[[str], None]
    templates: Path | None = None
    files: dict[str, str] = field(default_factory=dict)
    log: list[str] = field(default_factory=list)
    rounds: list[CutRound] = field(default_factory=list)
    seconds: defaultdict[str, float] = field(default_factory=lambda: defaultdict(float))
    measured: dict[str, Any] = field(default_factory=dict)  # fields of the Result
    own_model: bool = False  # a user's files, which no checker follows
    solver_is_named: bool = True  # if not, the built-in engine chooses the solver of a nonlinear model
    is_local: bool = False  # whether the last solve may have searched only near its start
    root_iterations: int | None = None  # of the simplex method in the last relaxation, if the solver tells

    @property
    def time_left(self) -> float:
        return self.deadline - time.perf_counter()

    @property
    def notices(self) -> list[str]:
        return [line for text in self.log for line in text.splitlines() if line.startswith(_NOTICE)]

    @cached_property
    def program(self) -> str | None:
        """The solver's program, or None for a part of the built-in engine."""
        needs_global = self.formulation.needs_global_solver(self.instance)
        return solver_program(self.solver, self.connection, self.own_model, needs_global)

    @contextmanager
    def timed(self, phase: str) -> Iterator[None]:
        """Count the time under a phase, less what inner phases count."""
        start = time.perf_counter()
        inner = sum(self.seconds.values())
        try:
            yield
        finally:
            self.seconds[phase] += time.perf_counter() - start - (sum(self.seconds.values()) - inner)

    def load(self, formulation: Formulation | None = None) -> None:
        """Start afresh with a formulation's files and the job's instance."""
        formulation = formulation or self.formulation
        choice = self.solver_choice()
        self.progress(f"loading {formulation.name}")
        with self.timed("emit"):
            files = model_files(self.family, self.instance, [formulation], self.options, self.solver, self.templates)
            for name, text in files.items():
                write_atomically(self.scratch / name, text)
            self.files |= files
        model, data = (quote((self.scratch / name).as_posix()) for name in (f"{formulation.name}.mod", DATA_FILE))
        with self.timed("load"):
            self.measured["engine"] = self.connection.name
            self.run(f"reset; reset options; {choice} model {model}; data {data}; model; {BOUND_SUFFIXES}")

    def solver_choice(self) -> str:
        """The statements that select the solver, and no other in its place."""
        program = self.program
        if not self.connection.is_built_in():  # AMPL finds a bare name as it always does
            return f"option solver {quote(program if program and is_path(self.solver) else self.solver)};"
        if program:
            return f"option solver {quote(program)}, solver_programs 2;"
        policy = f"solver_programs 0, solver_stand_ins {int(not self.solver_is_named)}"
        return f"option solver {quote(recorded_name(self.solver))}, {policy}, solve_exitcode_max {_REFUSED};"

    def _loaded(self) -> Connection:
        if not self.files:
            self.load()
        return self.connection

    def run(self, statements: str) -> None:
        """Execute AMPL statements. Whole-family statements are fast; loops over members are not."""
        self.log.append(self._loaded().run(statements))

    def value(self, expression: str) -> Any:
        return self._loaded().value(expression)

    def rows(self, *expressions: str) -> list[tuple[Any, ...]]:
        """The subscripts and then the values of indexed expressions, such as `{f in FLIGHTS} d[f]`."""
        return self._loaded().rows(expressions)

    def solve(
        self, relax: bool = False, seconds: float = math.inf, gap: float | None = None, primal: bool = False
    ) -> Solved:
        """Solve the current problem once. The variables' current values and statuses are the solver's start.

        `primal` asks for the primal simplex method, of a solver that has a keyword for it.
        """
        options = self.options if gap is None else {**self.options, "gap": gap}
        self._loaded()
        seconds = min(seconds, self.time_left)
        if seconds <= 0:
            return Solved("limit")
        self.progress("solving the relaxation" if relax else "solving")
        request = Request(seconds, bool(options["log"]), True, self.formulation.sub_mips, not self.program, primal)
        objective = self.formulation.objective
        with self.timed("compile"):
            unknown = f"let {objective}.bestbound := -Infinity; let {objective}.absmipgap := Infinity;"
            presolve = ""
            sizes = "_snvars, _sncons"
            if self.connection.name == "builtin":  # its presolve only informs scripts, so here it would be wasted
                presolve = "option presolve 0;"
                sizes = "_solver_nvars, _solver_ncons"
            settings = solver_options(self.solver, options, request)
            reply = self._reply(f"option relax_integrality {int(relax)}; {presolve} {settings} {unknown} solve;")
            ((variables, constraints),) = self.rows(sizes)
            if reply.is_undecided:
                reply = self._decided(reply, options, request)
        earlier = self.measured.get("solver", reply.solver)
        if earlier != reply.solver:
            self.log.append(f"{_NOTICE}No solver was named, so {earlier} made one solve and {reply.solver} the next.\n")
        self.measured |= {"variables": int(variables), "constraints": int(constraints), "solver": reply.solver}
        if relax:
            self.root_iterations = _iterations_in(reply.message)
        else:
            self.measured["nodes"] = self.measured.get("nodes", 0) + _nodes_in(reply.message)
        by_program = bool(self.program)
        reading = Reading(self.connection, self.formulation, reply, relax, options["gap"], by_program, self.own_model)
        self.is_local = reading.is_local()
        return reading.solved(self.is_local)

    def _reply(self, statements: str) -> Reply:
        self.run(statements)
        ((elapsed, code, exit_code),) = self.rows("_solve_elapsed_time, solve_result_num, solve_exitcode")
        self.seconds["solve"] += elapsed
        message = str(self.value("solve_message"))
        solver = recorded_name(self.solver)
        if not self.program and exit_code == _REFUSED:
            remedy = "Choose another: highs and scip take any size, and scip any model. Or name none."
            if self.formulation.needs_global_solver(self.instance):
                remedy = f"This model needs a global solver: {', '.join(GLOBAL)}, or the path of such a program."
            raise SolverRefused(message, remedy=remedy)
        if not self.program:  # a built-in solver's message begins with its name
            solver = known_name(re.split(r"\W", message)[0]) or solver
        return Reply(solver, code, message)

    def _decided(self, undecided: Reply, options: Mapping[str, Any], request: Request) -> Reply:
        """Infeasible or unbounded: without its objective, a problem can only be the first."""
        settings = solver_options(self.solver, options, request._replace(seconds=min(request.seconds, self.time_left)))
        reply = self._reply(f"minimize run_any_point: 0; objective run_any_point; {settings} solve;")
        self.run(f"objective {self.formulation.objective}; delete run_any_point;")
        if reply.is_undecided:
            return reply._replace(code=INFEASIBLE)
        if reply.is_solved:
            raise AtfmgenError(f"the problem is unbounded: {undecided.message}", remedy="Give its variables bounds.")
        if reply.claims_point:  # at a limit, so nothing is settled
            return reply._replace(code=NO_SOLUTION)
        return reply


def _nodes_in(message: str) -> int:
    before, found, _ = message.partition(" branching node")
    return int(before.split()[-1]) if found else 0


def _iterations_in(message: str) -> int | None:
    found = re.search(r"(\d+) (?:\w+ )?simplex iteration", message)
    return int(found[1]) if found else None
