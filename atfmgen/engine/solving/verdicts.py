"""What a solve reports when AMPL's presolve would have settled it. The solver's own answer always stands behind it."""

from __future__ import annotations

import numpy as np

from atfmgen.engine.entities.changes import ANYTHING
from atfmgen.engine.formats import rounded_text
from atfmgen.engine.generation.assembly import GeneratedProblem
from atfmgen.engine.options import number_option
from atfmgen.engine.presolve import wording
from atfmgen.engine.presolve.presolved import same_constraints
from atfmgen.engine.presolve.reduction import Reduction, reduced
from atfmgen.engine.presolve.remainder import Remainder
from atfmgen.engine.solvers.interface import Outcome
from atfmgen.engine.solving.context import SolveContext
from atfmgen.engine.store.symbols import subscripted

SOLVED = 99
INFEASIBLE = 299
_INFEASIBLE = "Infeasible constraints determined by presolve."


def announce(context: SolveContext, messages: str) -> None:
    context.status["_presolve_messages"] = f"{context.status['_presolve_messages']}{messages}"
    if number_option(context.options, "show_presolve_messages"):
        context.console.presolve(messages)


def show_statistics(context: SolveContext) -> None:
    if number_option(context.options, "show_stats"):
        presolved = context.view.presolved()
        context.console.write("show_stats", wording.statistics(presolved))
        presolved.reported = True


def report(context: SolveContext) -> None:
    """For a command that shows or writes the presolved problem."""
    presolved = context.view.presolved()
    context.status["_presolve_messages"] = ""
    show_statistics(context)
    presolved.reported = True
    if conflicts := presolved.reduction.conflicts:
        announce(context, wording.infeasibilities(presolved.generated, conflicts, context.options))


def before_write(context: SolveContext) -> bool:
    """Whether AMPL would write the problem, which it does not when presolve settles it."""
    if not number_option(context.options, "presolve"):
        show_statistics(context)
        return True
    report(context)
    presolved = context.view.presolved()
    generated = presolved.generated
    reduction = presolved.reduction
    if reduction.conflicts:
        if _overridden(context, generated) or number_option(context.options, "infeas_clear") >= 3:
            return True
        code = INFEASIBLE
        message = _INFEASIBLE
    elif presolved.left.columns.any():
        return True
    else:
        code = SOLVED
        message = _determined(context, generated, reduction)
        announce(context, message + "\n")
    context.status.update(solve_result_num=float(code), solve_message=message)
    ANYTHING.fire()
    return False


def without_room(context: SolveContext, name: str, lower: float, upper: float) -> Outcome:
    announce(context, wording.inconsistent(f"var {name}", lower, upper))
    return Outcome(INFEASIBLE, f"infeasible problem: {name} has no value within its bounds\n{_INFEASIBLE}")


def if_infeasible(context: SolveContext, generated: GeneratedProblem, outcome: Outcome) -> Outcome:
    reduction = reduced(generated, context.options)
    if not reduction.conflicts or _overridden(context, generated):
        return outcome
    announce(context, wording.infeasibilities(generated, reduction.conflicts, context.options))
    if number_option(context.options, "infeas_clear") >= 3:
        return outcome
    _keep_fixed_values(generated, reduction)
    return outcome._replace(code=INFEASIBLE, message=f"{outcome.message}\n{_INFEASIBLE}")


def _overridden(context: SolveContext, generated: GeneratedProblem) -> bool:
    """Whether this is a second try at an infeasible problem, and option infeas_clear lets that through."""
    view = context.view
    repeated = view.refused is not None and same_constraints(view.refused, generated.problem)
    view.refused = generated.problem
    clearing = number_option(context.options, "infeas_clear")
    return repeated and (clearing >= 2 or (clearing == 1 and context.typed))


def if_determined(context: SolveContext, generated: GeneratedProblem, outcome: Outcome) -> Outcome:
    assert outcome.values is not None
    reduction = reduced(generated, context.options)
    if reduction.conflicts or (reduction.free.any() and Remainder(generated, reduction, False).columns.any()):
        return outcome
    fixed = np.flatnonzero(~reduction.free)
    if not np.allclose(outcome.values[fixed], reduction.bounds.lower[fixed]):  # the solver was asked to relax them
        return outcome
    context.view.paid_off()
    return outcome._replace(code=SOLVED, message=f"{outcome.message}\n{_determined(context, generated, reduction)}")


def _determined(context: SolveContext, generated: GeneratedProblem, reduction: Reduction) -> str:
    _keep_fixed_values(generated, reduction)
    if sum(len(chunk.rows) for chunk in generated.objectives) != 1:
        return "Solution determined by presolve."
    entity, _, rows, _ = generated.objectives[0]
    name = subscripted(entity.name, entity.members().row(int(rows[0])))
    value = rounded_text(entity.at("val", rows).item(), context.options.get("objective_precision", "10"))
    return f"Solution determined by presolve;\nobjective {name} = {value}."


def _keep_fixed_values(generated: GeneratedProblem, reduction: Reduction) -> None:
    for variable, members, here in generated.columns.segments:
        fixed = ~reduction.free[here]
        if fixed.any():
            variable.stored("val")[members[fixed]] = reduction.bounds.lower[here][fixed] + 0.0
