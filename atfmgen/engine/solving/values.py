"""What the engine itself decides around a solve: values that no solver gives, and the rounding of those it does."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from atfmgen.engine.entities.problems import Problem
from atfmgen.engine.entities.variables import Variable
from atfmgen.engine.generation.assembly import GeneratedProblem
from atfmgen.engine.generation.bounds import column_bounds
from atfmgen.engine.options import number_option
from atfmgen.engine.solvers.interface import Outcome
from atfmgen.engine.solving.answer import arrange_amendments
from atfmgen.engine.solving.context import SolveContext
from atfmgen.engine.store.symbols import Column, Rows, subscripted
from atfmgen.errors import AtfmgenError
from atfmgen.text.literals import number_text

_NO_ROWS = np.zeros(0, np.intp)
_HAIR = 1e-5  # the most by which a solver's tolerances explain a value outside its bounds


def before_solver(context: SolveContext, generated: GeneratedProblem) -> Outcome | None:
    """The outcome, if the problem is settled without a solver."""
    context.status["_presolve_messages"] = ""
    if number_option(context.options, "show_stats"):
        from atfmgen.engine.solving.verdicts import show_statistics

        show_statistics(context)
    if context.options.get("presolve_logfile") and not context.view.log_declined:
        context.view.log_declined = True
        context.console.warn(AtfmgenError("option presolve_logfile is not supported, so no log is written."))
    used = {variable: members for variable, members, _ in generated.columns.segments}
    variables = context.model.all(Variable)
    outcome = None
    projections: list[tuple[Variable, int, float]] = []
    for variable in variables:
        variable.solved = True
        if variable.definition or not (variable.lower or variable.upper or variable.binary):
            continue
        members = _unsettled(context.model.problem, variable, used.get(variable))
        if len(members):
            failure = _settle(context, variable, members, projections)
            if failure is not None:
                outcome = failure
    if projections and number_option(context.options, "project_fixed_vars") >= 2:
        _report_projections(context, projections)
    return outcome


def _unsettled(problem: Problem, variable: Variable, used: Rows | None) -> Rows:
    """The members whose values no solver decides: those that no row uses, and fixed ones."""
    if problem.leaves_out(variable):
        return _NO_ROWS if used is None or _is_within_bounds(variable) else used
    if (used is not None and len(used) == variable.size() and problem.has_all(variable)) or _is_within_bounds(variable):
        return _NO_ROWS
    if used is None:
        return np.arange(variable.size())
    decided = used[problem.includes(variable, used)]
    return np.delete(np.arange(variable.size()), decided)


def _is_within_bounds(variable: Variable) -> bool:
    """A quick test, which spares a loop of solves the search for members to move."""
    if variable.starts:
        return False
    lower, upper = variable.bounds.get()
    values = variable.stored("val") if variable.has("val") else 0.0
    if variable.lower or variable.upper:  # these may exclude 0, which a member with no value yet (NaN) stands at
        values = np.where(np.isnan(values), 0.0, values)
        if variable.integer:
            lower = np.ceil(lower)
            upper = np.floor(upper)
    else:
        lower, upper = lower[:1], upper[:1]  # those of a binary variable
    return not (np.count_nonzero(values < lower) or np.count_nonzero(values > upper))


def _settle(
    context: SolveContext, variable: Variable, members: Rows, projections: list[tuple[Variable, int, float]]
) -> Outcome | None:
    """Move the members into their bounds, which fails if one has no room there."""
    lower, upper, _, fixed = column_bounds(context.model.problem, variable, members)
    gap = lower - upper
    crossed = gap > max(number_option(context.options, "presolve_eps"), 0) + 1e-13 * np.abs(upper)
    if crossed.any():
        from atfmgen.engine.solving.verdicts import without_room

        first = int(crossed.argmax())
        name = subscripted(variable.name, variable.members().row(int(members[first])))
        return without_room(context, name, lower[first], upper[first])
    before = variable.given("val", members)
    after = np.clip(before, lower, upper)
    moved = after != before
    if moved.any():
        variable.stored("val")[members[moved]] = after[moved]
        were = zip(members[moved & fixed].tolist(), before[moved & fixed].tolist(), strict=True)
        projections += [(variable, member, value) for member, value in were]
    return None


def _report_projections(context: SolveContext, projections: list[tuple[Variable, int, float]]) -> None:
    from atfmgen.engine.presolve import wording
    from atfmgen.engine.solving import verdicts

    messages = [
        f"presolve, variable {subscripted(variable.name, variable.members().row(member))}:\n"
        f"\tfixed at {number_text(value)}, projected to its bound {number_text(variable.stored('val')[member])}\n"
        for variable, member, value in projections[: wording.message_limit(context.options)]
    ]
    verdicts.announce(context, wording.limited(messages, len(projections)))


def after_solver(context: SolveContext, generated: GeneratedProblem, outcome: Outcome) -> Outcome:
    """The outcome as the model records it."""
    options = context.options
    view = context.view
    problem = generated.problem
    presolving = number_option(options, "presolve") > 0
    if outcome.values is not None:
        values = recorded(outcome.values, generated, options)
        duals = None if outcome.duals is None else _rounded(outcome.duals, options)
        outcome = outcome._replace(values=values, duals=duals)
    arrange_amendments(generated, outcome, options if presolving else None)
    if presolving and 200 <= outcome.code < 300:
        from atfmgen.engine.solving.verdicts import if_infeasible

        return if_infeasible(context, generated, outcome)
    if not (presolving and outcome.code == 0 and outcome.values is not None):
        return outcome
    if np.count_nonzero(generated.fixed) == len(generated.fixed) or view.affords(len(problem.coefficient)):
        from atfmgen.engine.solving.verdicts import if_determined

        return if_determined(context, generated, outcome)
    return outcome


def recorded(values: Column, generated: GeneratedProblem, options: Mapping[str, str]) -> Column:
    """A solver's values as variables take them."""
    own = values[: generated.columns.size]
    inside = np.minimum(np.maximum(own, generated.problem.lower), generated.problem.upper)
    if np.count_nonzero(inside != own):
        # A value a hair outside its bounds would fail the checks of a parameter that takes it.
        near = np.abs(inside - own) <= _HAIR * (1 + np.abs(inside))
        values = np.concatenate([np.where(near, inside, own), values[len(own) :]])
    rounded = _rounded(values, options)
    if rounded is not values:
        fixed = np.flatnonzero(generated.fixed)  # AMPL's solvers never see these
        rounded[fixed] = values[fixed]
    return rounded


def _rounded(values: Column, options: Mapping[str, str]) -> Column:
    if options.get("solution_round"):
        places = int(np.clip(number_option(options, "solution_round"), -400, 400))
        scaled = np.abs(values) * 10.0 ** min(places, 300)
        rounded = values.round(places) if abs(places) < 22 else values.copy()
        # NumPy scales first, which can tip a near tie or overflow.
        doubtful = np.flatnonzero(~((np.abs(scaled % 1 - 0.5) > 1e-3) & (scaled < 1e12) & (abs(places) < 22)))
        rounded[doubtful] = [round(value, places) for value in values[doubtful].tolist()]
        return rounded + 0.0
    digits = int(min(number_option(options, "solution_precision"), 17))
    return np.array([float(f"{value:.{digits}g}") for value in values.tolist()]) if digits > 0 else values
