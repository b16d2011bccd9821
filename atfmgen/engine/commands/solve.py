"""The solve command."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from atfmgen.engine.commands.problems import choose_objectives, named_problem
from atfmgen.engine.commands.redirection import output
from atfmgen.engine.entities.base import named_entity
from atfmgen.engine.entities.changes import ANYTHING
from atfmgen.engine.entities.rows import Objective
from atfmgen.engine.evaluate.scalar import key_closure
from atfmgen.engine.options import number_option
from atfmgen.engine.rule_table import RuleTable
from atfmgen.engine.script.context import Action, Compiler, Context
from atfmgen.engine.solvers.interface import Interrupted, SolverOptionError
from atfmgen.engine.solving.results import FAILED_EXIT_CODE, store_failure
from atfmgen.engine.solving.solve import Solve
from atfmgen.engine.syntax.tree import Tree

COMMANDS = RuleTable[Compiler]()


@COMMANDS.add("solve")
def _solve(context: Context, tree: Tree) -> Action:
    reference, redirection = tree.children
    try:
        choose = _chooser(context, *reference.children) if reference else None
        writer = output(context, redirection, "solve")
    except BaseException as error:
        store_failure(context.model, context.workspace.status, error)
        raise

    def attempt() -> None:
        if choose:
            choose()
        if not context.execution.solves:
            return
        context.streams.solver_output = write = writer()
        shows_message = number_option(context.options, "solver_msg")
        solve = Solve(context.for_solving(), context.workspace.solvers)
        outcome = solve.run()
        if shows_message:
            write("\n".join([outcome.message, *solve.remarks()]) + "\n")

    def run() -> None:
        try:
            attempt()
        except Interrupted:  # the solver's best solution is stored, with its own status
            raise
        except SolverOptionError as error:
            store_failure(context.model, context.workspace.status, error)
            if abs(number_option(context.options, "solve_exitcode_max")) < FAILED_EXIT_CODE:
                raise
            error.place = error.place or tree.place
            context.console.warn(error)
        except BaseException as error:
            store_failure(context.model, context.workspace.status, error)
            raise

    return run


def _chooser(context: Context, name: Tree, values: Tree | None) -> Callable[[], None]:
    """`solve NAME;` first does what `problem NAME;` or `objective NAME;` would."""
    model = context.model
    entity = named_entity(context.binder, name)
    if not isinstance(entity, Objective):
        problem = named_problem(context.binder, name, values)

        def choose_problem() -> None:
            model.choose(problem())
            ANYTHING.fire()

        return choose_problem
    key = key_closure(context.binder.subscripts(entity, values, name))
    return lambda: choose_objectives(model, [(entity, np.array([entity.position(key())]))])
