"""One call of the solver: the statements that ask for it, and what the engine replies."""

from __future__ import annotations

import re
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Protocol

from atfmgen.blueprint.formulation import Formulation
from atfmgen.emit.solver_keywords import Request, solver_options
from atfmgen.errors import AtfmgenError
from atfmgen.runner.outcomes import INFEASIBLE, NO_SOLUTION, Reply
from atfmgen.runner.oversight import BuiltInOversight, CutOff, Overseen, ProgramOversight, Take
from atfmgen.text.literals import quote
from atfmgen.text.solver_names import GLOBAL, known_name, recorded_name

REFUSED = 256  # solve_exitcode, when a built-in solver will not take the problem


class SolverRefused(AtfmgenError):
    """The solver that was named cannot take this problem."""


class Caller(Overseen, Protocol):
    """What is needed of a job."""

    formulation: Formulation
    instance: Any
    solver: str
    scratch: Path

    @property
    def program(self) -> str | None: ...

    def count(self, phase: str, seconds: float) -> None: ...


class SolverCall:
    """`take` gets the objective and the bound while the solver runs."""

    def __init__(self, job: Caller, options: Mapping[str, Any], request: Request, take: Take) -> None:
        self._job = job
        self._options = options
        self._request = request
        self._take = take
        self.has_stopped = False  # a built-in solver, which may not have heard

    def reply(self, relax: bool) -> Reply:
        objective = self._job.formulation.objective
        preface = f"option relax_integrality {int(relax)};"
        if self._job.connection.name == "builtin":  # its presolve only informs scripts, so here it would be wasted
            preface += " option presolve 0;"
        return self._reply(f"{preface} let {objective}.bestbound := -Infinity; let {objective}.absmipgap := Infinity;")

    def decided(self, undecided: Reply) -> Reply:
        """Infeasible or unbounded: without its objective, a problem can only be the first."""
        self._request = self._request._replace(seconds=min(self._request.seconds, self._job.time_left))
        self._take = lambda objective, bound: None
        reply = self._reply("minimize run_any_point: 0; objective run_any_point;")
        self._job.connection.run(f"objective {self._job.formulation.objective}; delete run_any_point;")
        if reply.is_undecided:
            return reply._replace(code=INFEASIBLE)
        if reply.is_solved:
            raise AtfmgenError(f"the problem is unbounded: {undecided.message}", remedy="Give its variables bounds.")
        if reply.claims_point:  # at a limit, so nothing is settled
            return reply._replace(code=NO_SOLUTION)
        return reply

    def _reply(self, preface: str) -> Reply:
        job = self._job
        statements = f"{preface} {solver_options(job.solver, self._options, self._request)}"
        if job.program:
            return self._by_program(statements)
        stop_file = job.scratch / f"stop-{id(job.connection)}"
        oversight = BuiltInOversight(job, self._request.seconds, stop_file, self._take)
        watch = f"option solver_watch {quote(stop_file.as_posix())};"
        try:
            job.connection.run(f"{statements} {watch} solve;", oversight)
        finally:
            if oversight.has_stopped:
                self.has_stopped = True
                stop_file.unlink(missing_ok=True)
        reply, exit_code = self._read()
        if exit_code == REFUSED:
            remedy = "Choose another: highs and scip take any size, and scip any model. Or name none."
            if job.formulation.needs_global_solver(job.instance):
                remedy = f"This model needs a global solver: {', '.join(GLOBAL)}, or the path of such a program."
            raise SolverRefused(reply.message, remedy=remedy)
        named = known_name(re.split(r"\W", reply.message)[0])  # a built-in solver's message begins with its name
        reply = reply._replace(solver=named or reply.solver)
        if not (oversight.has_stopped or job.standing.interrupted):  # on Windows, Ctrl-C reaches the engine itself
            return reply
        if "interrupted" in reply.message:  # the engine has then not shown it
            job.write_log(f"{reply.message}\n")
        return _as_stopped(reply)

    def _by_program(self, statements: str) -> Reply:
        job = self._job
        before = job.connection.value("_total_solve_elapsed_time")
        oversight = ProgramOversight(job, time.perf_counter() + job.time_left)
        try:
            job.connection.run(f"{statements} solve;", oversight)
        except AtfmgenError as error:
            if not oversight.has_stopped:
                raise
            job.write_log(f"{error}\n")  # AMPL's complaint of a program that Ctrl-C has ended
            raise CutOff from None
        if not oversight.has_stopped:
            return self._read()[0]
        if job.connection.value("_total_solve_elapsed_time") == before:  # the result is still an earlier solve's
            return Reply(recorded_name(job.solver), NO_SOLUTION, "")
        return _as_stopped(self._read()[0])

    def _read(self) -> tuple[Reply, float]:
        """With the exit code."""
        connection = self._job.connection
        ((elapsed, code, exit_code),) = connection.rows(("_solve_elapsed_time, solve_result_num, solve_exitcode",))
        self._job.count("solve", elapsed)
        return Reply(recorded_name(self._job.solver), code, str(connection.value("solve_message"))), exit_code


def _as_stopped(reply: Reply) -> Reply:
    """A solver that we stopped may call that a failure, or say nothing."""
    return reply if 0 <= reply.code < 500 else reply._replace(code=NO_SOLUTION)


def nodes_in(message: str) -> int:
    before, found, _ = message.partition(" branching node")
    return int(before.split()[-1]) if found else 0


def iterations_in(message: str) -> int | None:
    found = re.search(r"(\d+) (?:\w+ )?simplex iteration", message)
    return int(found[1]) if found else None
