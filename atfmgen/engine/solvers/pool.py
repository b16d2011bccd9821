"""A session's solvers: which one serves `option solver`, under which settings, and who steps in when it cannot."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple, TextIO

from atfmgen.engine.options import number_option
from atfmgen.engine.solvers.backend import Backend, Unavailable
from atfmgen.engine.solvers.drivers import Driver, chosen_driver
from atfmgen.engine.solvers.interface import Interrupted, Outcome, SolverOptionError, SolverProblem, refused_stand_in
from atfmgen.engine.solvers.search import Search
from atfmgen.engine.solvers.settings import Settings
from atfmgen.engine.solvers.task import Task, carry_out
from atfmgen.text.solver_names import LINEAR

_REMEMBERED = 256  # option texts; a loop may set a new time limit for each solve
_Texts = tuple[tuple[str, str], ...]  # of options, each after its name


class SolverChoice(NamedTuple):
    """What the options ask for."""

    driver: Driver
    solver: str  # which of ours serves it
    settings: Settings
    notices: tuple[str, ...] = ()  # to be given once it is settled that this choice holds
    nonlinear: bool = False  # of the problem

    def with_settings(self, **changes: Any) -> SolverChoice:
        return self._replace(settings=self.settings._replace(**changes))


class SolverPool:
    """`notify` gets each notice once; `log` gets the solver's log under outlev=1."""

    def __init__(self, notify: Callable[[str], None], log: Callable[[str], None]) -> None:
        self._notify = notify
        self._log = _Log(log)
        self._noticed: set[str] = set()
        self._backends: dict[str, Backend] = {}
        self._choices: dict[Driver, str] = {}
        self._settings: dict[tuple[Driver, _Texts, bool], tuple[Settings, tuple[str, ...]]] = {}
        self._refused: dict[str, tuple[int, int]] = {}  # the last size that a solver's licence did not cover
        self.returned: set[str] = set()  # the suffixes that have had values from a solver

    def clear(self) -> None:
        """Forget every loaded model."""
        self.returned.clear()
        self._backends.clear()

    def choose(self, options: Mapping[str, str], nonlinear: bool = False) -> SolverChoice:
        driver = chosen_driver(options)
        if driver not in self._choices:
            self._choices[driver] = self._choice(driver)
        solver = self._choices[driver]
        settings, notices = self._read(driver, driver.option_texts(options), nonlinear)
        if stop_file := options.get("solver_watch"):
            settings = settings._replace(stop_file=stop_file, reports=not settings.ranked)
        if "solver_stand_ins" in options and not number_option(options, "solver_stand_ins"):
            return SolverChoice(driver, solver, settings._replace(alone=True), notices, nonlinear)
        if nonlinear:  # then the router says who stands in
            return SolverChoice(driver, "highs" if solver == "scip" else solver, settings, notices, nonlinear)
        if driver.product not in LINEAR:
            notices = (f'the solver "{driver.program}" is none of {", ".join(LINEAR)}, so HiGHS is used.', *notices)
        elif driver.product != solver:
            remedy = f'To add it: pip install "atfmgen[{driver.product}]"'
            notices = (f"{driver.product} is not installed, so HiGHS is used. {remedy}", *notices)
        if solver == "scip" and settings.analyses_basis:
            notices += ("SCIP returns no basis, which sensitivity and kappa need, so HiGHS is used.",)
            solver = "highs"
        return SolverChoice(driver, solver, settings, notices)

    def carry_out(self, choice: SolverChoice, task: Task) -> Outcome:
        if not choice.settings.start:
            task = task._replace(problem=task.problem._replace(guess=None))
        if task.by_free_part:  # a licence may cover that part of a problem which was too large
            self._refused.clear()
        return self.run(choice, task.problem, lambda search: carry_out(search, task))

    def run(self, choice: SolverChoice, problem: SolverProblem, work: Callable[[Search], Outcome]) -> Outcome:
        """Do some work on the problem. Ctrl-C raises Interrupted, which carries what was found until then."""
        self.announce(choice)
        if choice.settings.alone:
            return self._run_alone(choice, work)
        name = choice.solver
        size = (len(problem.row_lower), len(problem.cost))
        refused = self._refused.get(name)
        if refused and size[0] >= refused[0] and size[1] >= refused[1]:
            name = "highs"
        try:
            return self._run(name, choice, work)
        except Unavailable as reason:
            self._refused[name] = size
            self.notice(f"{reason}, so HiGHS solves it.")
            return self._run("highs", choice, work)

    def _run_alone(self, choice: SolverChoice, work: Callable[[Search], Outcome]) -> Outcome:
        asked = choice.driver.product
        if asked in LINEAR and asked != choice.solver:
            raise refused_stand_in(f'{asked} is not installed (to add it: pip install "atfmgen[{asked}]")')
        if asked != choice.solver and not choice.nonlinear:
            raise refused_stand_in(f'"{choice.driver.program}" is no built-in solver of linear problems')
        if asked == "scip" and choice.settings.analyses_basis:
            raise refused_stand_in("SCIP returns no basis, which sensitivity and kappa need")
        try:
            outcome = self._run(choice.solver, choice, work)
        except Unavailable as reason:
            raise refused_stand_in(str(reason)) from None
        if not outcome.message.lower().startswith(asked):  # the solver that found its start kept the last word
            raise refused_stand_in(f"{asked} did not settle the problem")
        return outcome

    def announce(self, choice: SolverChoice) -> None:
        for notice in choice.notices:
            self.notice(notice)

    def notice(self, text: str) -> None:
        if text not in self._noticed:
            self._noticed.add(text)
            self._notify(text)

    def _run(self, name: str, choice: SolverChoice, work: Callable[[Search], Outcome]) -> Outcome:
        settings = choice.settings
        solver = self.backend(name)
        if choice.nonlinear or settings.feasrelax or settings.repair or settings.conflict:  # they pose other problems
            from atfmgen.engine.solvers.nonlinear.router import Router

            solver = Router(choice.driver, name, self.backend, self.notice)
        try:
            if settings.log_file:
                with self._log.into(settings.log_file, shown=bool(settings.verbose)):
                    outcome = work(Search(solver, settings._replace(verbose=1)))
            else:
                outcome = work(Search(solver, settings))
        finally:
            if solver.stopping:
                self._backends = {key: kept for key, kept in self._backends.items() if not kept.stopping}
        if solver.stopping:
            raise Interrupted(outcome)
        return outcome

    def backend(self, name: str) -> Backend:
        """One of our solvers, started at its first use."""
        if name not in self._backends:
            self._backends[name] = _backend_class(name)(self._log.write)
        return self._backends[name]

    def _choice(self, driver: Driver) -> str:
        name = driver.product
        if name not in LINEAR:
            return "highs"
        if name != "highs":
            try:
                self.backend(name)
            except ImportError:
                return "highs"
        return name

    def _read(self, driver: Driver, texts: _Texts, nonlinear: bool) -> tuple[Settings, tuple[str, ...]]:
        if not texts:
            return _DEFAULTS, ()
        key = driver, texts, nonlinear
        if key in self._settings:
            return self._settings[key]
        from atfmgen.engine.solvers.option_text import read_settings  # its keyword tables are slow to build

        settings, notices = read_settings(driver, texts, nonlinear=nonlinear)
        if len(self._settings) >= _REMEMBERED:
            self._settings.clear()
        if not settings.from_file:  # a file can change between solves
            self._settings[key] = settings, tuple(notices)
        return settings, tuple(notices)


_DEFAULTS = Settings()


def _backend_class(name: str) -> type[Backend]:
    """A solver's package is slow to import, and all but HiGHS may be missing."""
    if name == "scip":
        from atfmgen.engine.solvers.scip import Scip

        return Scip
    if name == "cplex":
        from atfmgen.engine.solvers.cplex import Cplex

        return Cplex
    if name == "gurobi":
        from atfmgen.engine.solvers.gurobi import Gurobi

        return Gurobi
    if name == "local":
        from atfmgen.engine.solvers.nonlinear.pounce import Pounce

        return Pounce
    if name == "global":
        from atfmgen.engine.solvers.nonlinear.spatial import SpatialScip

        return SpatialScip
    if name == "quadratic":
        from atfmgen.engine.solvers.highs_quadratic import QuadraticHighs

        return QuadraticHighs
    from atfmgen.engine.solvers.highs import Highs

    return Highs


class _Log:
    """Where the solver's log goes."""

    def __init__(self, show: Callable[[str], None]) -> None:
        self._show = show
        self._shown = True
        self._file: TextIO | None = None

    def write(self, text: str) -> None:
        if self._file:
            self._file.write(text)
        if self._shown:
            self._show(text)

    @contextmanager
    def into(self, path: str, shown: bool) -> Iterator[None]:
        try:
            with open(path, "a", encoding="utf-8") as self._file:
                self._shown = shown
                yield
        except OSError as error:
            message = f'cannot write the solver\'s log file "{path}": {error.strerror}.'
            raise SolverOptionError(message, remedy="Check the folder, its permissions and free space.") from None
        finally:
            self._file = None
            self._shown = True
