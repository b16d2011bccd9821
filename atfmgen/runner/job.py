"""One solve in progress: its model in the engine, its clock, and what it has measured."""

from __future__ import annotations

import math
import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, Generic, Literal

from atfmgen.blueprint.family import Family
from atfmgen.blueprint.formulation import Formulation
from atfmgen.blueprint.instance import InstanceT
from atfmgen.emit.files import DATA_FILE, model_files
from atfmgen.emit.folder import write_atomically
from atfmgen.emit.solver_keywords import Request
from atfmgen.result import CutRound
from atfmgen.runner.connection import Connection
from atfmgen.runner.outcomes import Reply, Solved
from atfmgen.runner.oversight import Oversight
from atfmgen.runner.replies import Reading
from atfmgen.runner.solver_call import REFUSED, SolverCall, iterations_in, nodes_in
from atfmgen.runner.solvers import solver_program
from atfmgen.runner.standing import Standing
from atfmgen.text.literals import quote
from atfmgen.text.solver_names import is_path, recorded_name

_NOTICE = "Warning: "  # as the built-in engine begins its own
BOUND_SUFFIXES = "suffix bestbound OUT; suffix absmipgap OUT;"  # not every solver returns one of them
Holds = Literal["both", "bound", "plan", "neither"]  # which of a solve's figures hold for the whole problem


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
    standing: Standing = field(default_factory=Standing)  # shared with the job's copies
    echo: Callable[[str], None] | None = None  # gets the log as it comes
    _has_point: bool = field(default=False, init=False)  # an integer solve has left one in the engine
    _has_stopped_solver: bool = field(default=False, init=False)
    # The solves that are running, of this job and its copies. Each is ended by its own oversight.
    _solving: list[SolverCall] = field(default_factory=list)

    @property
    def time_left(self) -> float:
        """0 after Ctrl-C, and after `stop`."""
        if self.standing.interrupted:
            return 0.0
        return max(self.deadline - time.perf_counter(), 0.0)

    def stop(self) -> None:
        """End this job's time, from any thread. Its running solve returns as at a limit, and its copies go on."""
        self.deadline = min(self.deadline, time.perf_counter())

    @property
    def has_unread_plan(self) -> bool:
        return self._has_point and not self.standing.is_safe

    @property
    def is_expendable(self) -> bool:
        """Whether the time is up, and nothing would be lost by cutting the method off where it is."""
        return self.time_left <= 0 and not self._solving and not self.has_unread_plan

    def disown_point(self) -> None:
        """The engine's present values are no plan worth keeping, so the job may be cut off without them."""
        self._has_point = False

    def write_log(self, text: str) -> None:
        self.log.append(text)
        if self.echo:
            self.echo(text)

    def count(self, phase: str, seconds: float) -> None:
        self.seconds[phase] += seconds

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
            self.count(phase, time.perf_counter() - start - (sum(self.seconds.values()) - inner))

    def load(self, formulation: Formulation | None = None) -> None:
        """Start afresh with a formulation's files and the job's instance."""
        formulation = formulation or self.formulation
        choice = self.solver_choice()
        self._has_point = False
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
        return f"option solver {quote(recorded_name(self.solver))}, {policy}, solve_exitcode_max {REFUSED};"

    def _loaded(self) -> Connection:
        if not self.files:
            self.load()
        return self.connection

    def run(self, statements: str) -> None:
        """Execute AMPL statements. Whole-family statements are fast; loops over members are not."""
        self._loaded().run(statements, Oversight(self))

    def value(self, expression: str) -> Any:
        return self._loaded().value(expression, Oversight(self))

    def rows(self, *expressions: str) -> list[tuple[Any, ...]]:
        """The subscripts and then the values of indexed expressions, such as `{f in FLIGHTS} d[f]`."""
        return self._loaded().rows(expressions, Oversight(self))

    def solve(
        self,
        relax: bool = False,
        seconds: float = math.inf,
        gap: float | None = None,
        primal: bool = False,
        holds: Holds = "both",
    ) -> Solved:
        """Solve the current problem once. The variables' current values and statuses are the solver's start.

        `primal` asks for the primal simplex method, of a solver that has a keyword for it.
        The figures that `holds` names go to the standing, as the solver finds them. A relaxation has only a bound.
        """
        options = self.options if gap is None else {**self.options, "gap": gap}
        if self.time_left > 0:
            self._loaded()
        seconds = min(seconds, self.time_left)
        if seconds <= 0:
            return Solved("limit")
        self.progress("solving the relaxation" if relax else "solving")

        gives_plan = holds in ("both", "plan") and not relax
        gives_bound = holds in ("both", "bound")

        def take(objective: float | None, bound: float | None) -> None:
            if gives_plan and objective is not None:
                self.standing.offer(objective / self.formulation.scale)
            if gives_bound and bound is not None:
                self.standing.expect(bound / self.formulation.scale)

        is_logged = bool(options["log"] or self.echo)
        request = Request(seconds, is_logged, True, self.formulation.sub_mips, not self.program, primal)
        call = SolverCall(self, options, request, take)
        self._solving.append(call)
        try:
            solved = self._solved(call, relax, options["gap"])
        finally:
            self._solving.remove(call)
            self._has_stopped_solver |= call.has_stopped
        if gives_plan:
            self.standing.offer(solved.objective)
        if gives_bound:
            self.standing.prove(solved.bound)
        return solved

    def _solved(self, call: SolverCall, relax: bool, gap: float) -> Solved:
        with self.timed("compile"):
            reply = call.reply(relax)
            self._measure_size()
            if reply.is_undecided:
                reply = call.decided(reply)
        self._measure_effort(reply, relax)
        reading = Reading(self.connection, self.formulation, reply, relax, gap, bool(self.program), self.own_model)
        self.is_local = reading.is_local()
        solved = reading.solved(self.is_local)
        if solved.objective is not None and not relax:
            self._has_point = True
        return solved

    def dismiss_solvers(self) -> None:
        """End the engine if a solver was stopped. One that was left behind would slow the engine's next user."""
        if self._has_stopped_solver:
            self.connection.close()

    def _measure_size(self) -> None:
        sizes = "_solver_nvars, _solver_ncons" if self.connection.name == "builtin" else "_snvars, _sncons"
        ((variables, constraints),) = self.connection.rows((sizes,))
        self.measured |= {"variables": int(variables), "constraints": int(constraints)}

    def _measure_effort(self, reply: Reply, relax: bool) -> None:
        earlier = self.measured.get("solver", reply.solver)
        if earlier != reply.solver:
            self.write_log(f"{_NOTICE}No solver was named, so {earlier} made one solve and {reply.solver} the next.\n")
        self.measured["solver"] = reply.solver
        if relax:
            self.root_iterations = iterations_in(reply.message)
        else:
            self.measured["nodes"] = self.measured.get("nodes", 0) + nodes_in(reply.message)
