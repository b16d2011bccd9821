"""What a solve reports when AMPL's presolve would have settled it. The solver's own answer always stands behind it."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from atfmgen.engine.entities.changes import ANYTHING
from atfmgen.engine.formats import rounded_text
from atfmgen.engine.instance.assembly import Instance
from atfmgen.engine.options import number_option
from atfmgen.engine.presolve import wording
from atfmgen.engine.presolve.presolved import same_constraints
from atfmgen.engine.presolve.reduction import Reduction, reduced
from atfmgen.engine.presolve.remainder import Remainder
from atfmgen.engine.solvers.interface import Outcome
from atfmgen.engine.store.symbols import subscripted

if TYPE_CHECKING:
    from atfmgen.engine.session import Session

SOLVED, INFEASIBLE = 99, 299
_INFEASIBLE = "Infeasible constraints determined by presolve."


def announce(session: Session, messages: str) -> None:
    session.status["_presolve_messages"] = f"{session.status['_presolve_messages']}{messages}"
    if number_option(session.options, "show_presolve_messages"):
        session.console.presolve(messages)


def show_statistics(session: Session) -> None:
    if number_option(session.options, "show_stats"):
        presolved = session.model.view.presolved()
        session.console.write("show_stats", wording.statistics(presolved))
        presolved.reported = True


def report(session: Session) -> None:
    """For a command that shows or writes the presolved problem."""
    presolved = session.model.view.presolved()
    session.status["_presolve_messages"] = ""
    show_statistics(session)
    presolved.reported = True
    if conflicts := presolved.reduction.conflicts:
        announce(session, wording.infeasibilities(presolved.instance, conflicts, session.options))


def before_write(session: Session) -> bool:
    """Whether AMPL would write the problem, which it does not when presolve settles it."""
    if not number_option(session.options, "presolve"):
        show_statistics(session)
        return True
    report(session)
    presolved = session.model.view.presolved()
    instance, reduction = presolved.instance, presolved.reduction
    if reduction.conflicts:
        if _overridden(session, instance) or number_option(session.options, "infeas_clear") >= 3:
            return True
        code, message = INFEASIBLE, _INFEASIBLE
    elif presolved.left.columns.any():
        return True
    else:
        code, message = SOLVED, _determined(session, instance, reduction)
        announce(session, message + "\n")
    session.status.update(solve_result_num=float(code), solve_message=message)
    ANYTHING.fire()
    return False


def without_room(session: Session, name: str, lower: float, upper: float) -> Outcome:
    announce(session, wording.inconsistent(f"var {name}", lower, upper))
    return Outcome(INFEASIBLE, f"infeasible problem: {name} has no value within its bounds\n{_INFEASIBLE}")


def if_infeasible(session: Session, instance: Instance, outcome: Outcome) -> Outcome:
    reduction = reduced(instance, session.options)
    if not reduction.conflicts or _overridden(session, instance):
        return outcome
    announce(session, wording.infeasibilities(instance, reduction.conflicts, session.options))
    if number_option(session.options, "infeas_clear") >= 3:
        return outcome
    _keep_fixed_values(instance, reduction)
    return outcome._replace(code=INFEASIBLE, message=f"{outcome.message}\n{_INFEASIBLE}")


def _overridden(session: Session, instance: Instance) -> bool:
    """Whether this is a second try at an infeasible problem, and option infeas_clear lets that through."""
    view = session.model.view
    repeated = view.refused is not None and same_constraints(view.refused, instance.problem)
    view.refused = instance.problem
    clearing = number_option(session.options, "infeas_clear")
    typed = [cursor.source.name for cursor in session.reader.cursors] == ["-"]
    return repeated and (clearing >= 2 or (clearing == 1 and typed))


def if_determined(session: Session, instance: Instance, outcome: Outcome) -> Outcome:
    assert outcome.values is not None
    reduction = reduced(instance, session.options)
    if reduction.conflicts or (reduction.free.any() and Remainder(instance, reduction, False).columns.any()):
        return outcome
    fixed = np.flatnonzero(~reduction.free)
    if not np.allclose(outcome.values[fixed], reduction.bounds.lower[fixed]):  # the solver was asked to relax them
        return outcome
    session.model.view.paid_off()
    return outcome._replace(code=SOLVED, message=f"{outcome.message}\n{_determined(session, instance, reduction)}")


def _determined(session: Session, instance: Instance, reduction: Reduction) -> str:
    _keep_fixed_values(instance, reduction)
    if sum(len(chunk.rows) for chunk in instance.objectives) != 1:
        return "Solution determined by presolve."
    entity, _, rows, _ = instance.objectives[0]
    name = subscripted(entity.name, entity.members().row(int(rows[0])))
    value = rounded_text(entity.at("val", rows).item(), session.options.get("objective_precision", "10"))
    return f"Solution determined by presolve;\nobjective {name} = {value}."


def _keep_fixed_values(instance: Instance, reduction: Reduction) -> None:
    for variable, members, here in instance.columns.segments:
        fixed = ~reduction.free[here]
        if fixed.any():
            variable.stored("val")[members[fixed]] = reduction.bounds.lower[here][fixed] + 0.0
