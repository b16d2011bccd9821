"""The `solve` command's work: assemble, call the solver, and take its answer back into the model."""

from __future__ import annotations

import time
from typing import TYPE_CHECKING

from atfmgen.engine.entities.changes import ANYTHING
from atfmgen.engine.entities.rows import Objective
from atfmgen.engine.entities.variables import Variable
from atfmgen.engine.generation.aims import Aim, ObjectiveRow
from atfmgen.engine.generation.assembly import chunks_of
from atfmgen.engine.solvers import backend
from atfmgen.engine.solvers.classic_codes import driver_code
from atfmgen.engine.solvers.interface import Interrupted, Outcome, Returned
from atfmgen.engine.solvers.pool import SolverPool
from atfmgen.engine.solvers.report import extended
from atfmgen.engine.solvers.search import Search
from atfmgen.engine.solving import results
from atfmgen.engine.solving.attempts import Attempts
from atfmgen.engine.solving.context import SolveContext
from atfmgen.engine.solving.posing import Poser
from atfmgen.engine.solving.values import after_solver, before_solver
from atfmgen.errors import InputError

if TYPE_CHECKING:
    from atfmgen.engine.solving.exports import Export

_NOT_SOLVED = -1


class Solve:
    """One solve of the current problem."""

    def __init__(self, context: SolveContext, pool: SolverPool) -> None:
        self._began = time.perf_counter()
        self._context = context
        self._model = context.model
        self._pool = pool
        poser = Poser(context, pool)
        self._generated, self._aims = poser.generated, poser.aims
        self._attempts = Attempts(context, pool, poser)
        self._choice = self._attempts.posed.choice
        self._settings = self._choice.settings
        pool.announce(self._choice)
        self._declarations: list[str] = []

    def run(self) -> Outcome:
        settings = self._settings
        export = None
        if settings.problem_files or settings.solution_files or settings.basis_files:
            from atfmgen.engine.solving.exports import Export

            export = Export.of(self._generated, self._attempts.posed.problem, self._aims)
            export.write_problem(settings)
        if settings.skip:
            outcome = Outcome(_NOT_SOLVED, "No solve was made, as the solver's options ask.")
            results.store_result(self._model, self._context.status, self._aims, outcome)
            ANYTHING.fire()
            return outcome
        ready = time.perf_counter()
        try:
            with self._context.status.timing("solve"):
                outcome = self._outcome()
                if settings.conflict and backend.INFEASIBLE <= outcome.code < backend.UNBOUNDED:
                    outcome = self._with_conflict(outcome)
        except Interrupted as interrupted:
            self._store(interrupted.outcome)
            raise
        if settings.timing:
            outcome = self._with_times(outcome, ready)
        self._store(outcome)
        if export:
            self._write_results(export, outcome)
        return outcome

    def remarks(self) -> list[str]:
        return results.remarks(self._model, self._generated, self._aims, self._declarations)

    def _outcome(self) -> Outcome:
        context = self._context
        generated = self._generated
        settled = before_solver(context, generated)
        if settled is not None:
            return settled
        try:
            outcome = self._attempts.outcome()
        except Interrupted as interrupted:
            raise Interrupted(after_solver(context, generated, interrupted.outcome)) from None
        if outcome.code == backend.OPTIMAL and not generated.columns.size and not self._model.all(Variable):
            chunks = chunks_of(self._model, Objective)  # then AMPL counts every objective as solved
            self._aims = [Aim(chunk, position, False) for chunk in chunks for position in range(len(chunk.rows))]
            return outcome._replace(message="No variables declared.")
        return after_solver(context, generated, outcome)

    def _with_conflict(self, outcome: Outcome) -> Outcome:
        from atfmgen.engine.solvers.infeasible_subsets import find_conflict
        from atfmgen.engine.solving import sent

        generated = self._generated
        if self._settings.relax:
            generated = generated._replace(problem=generated.problem.relaxed())
        posed = self._attempts.posed
        rewritten = posed.rewriting.changed or generated.problem.nonlinear is not None
        candidates = sent.candidates(self._model, generated, self._settings, rewritten)
        sided = self._choice.driver.product != "gurobi"

        def work(search: Search) -> Outcome:
            suffix, line = find_conflict(search, generated.problem, candidates, sided)
            return extended(outcome, [line], [suffix])

        return self._pool.run(self._choice, posed.problem, work)

    def _with_times(self, outcome: Outcome, ready: float) -> Outcome:
        setup = ready - self._began
        solver = time.perf_counter() - ready
        times = {"time": setup + solver, "time_setup": setup, "time_solver": solver}
        if self._settings.timing > 1:  # no file passes between the engine and its solvers
            times |= {"time_read": 0.0, "time_conversion": setup, "time_output": 0.0}
        lines = [f"Setup time = {setup:.6f}s", f"Solver time = {solver:.6f}s", f"Total time = {setup + solver:.6f}s"]
        return extended(outcome, lines, [Returned(name, whole=seconds) for name, seconds in times.items()])

    def _store(self, outcome: Outcome) -> None:
        model = self._model
        generated = self._generated
        aims = self._aims
        settings = self._settings
        view = self._context.view
        view.maximized = generated.problem.maximize
        view.objective = None
        if aims and settings.objective_number:
            view.objective = ObjectiveRow(aims[0].chunk.entity, aims[0].row)
        results.store_solution(model, generated, self._attempts.posed.problem, outcome, settings)
        self._declarations = results.store_suffixes(model, generated, aims, outcome, settings, self._pool.returned)
        status = self._context.status
        has_integers = bool(generated.problem.integer.any()) and not settings.relax
        code = driver_code(self._choice.driver, outcome.code, has_integers)
        results.store_result(model, status, aims, outcome._replace(code=code))
        status["_solver_nvars"] = float(len(generated.problem.cost))
        status["_solver_ncons"] = float(len(generated.problem.row_lower))
        ANYTHING.fire()

    def _write_results(self, export: Export, outcome: Outcome) -> None:
        """The solution is already stored, so a file that cannot be written is no reason to stop."""
        from atfmgen.engine.solving.exports import write_lines

        for path, lines in export.results(self._settings, outcome, xml=self._choice.driver.product == "cplex"):
            if lines is None:
                self._pool.notice(f'"{path}" is not written, as the solve gave no such result.')
                continue
            try:
                write_lines(path, lines)
            except InputError as error:
                self._context.console.warn(error)
