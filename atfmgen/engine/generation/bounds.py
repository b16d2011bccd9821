"""The bounds that a solver gets: whole numbers for integer variables, and values for fixed ones."""

from __future__ import annotations

import numpy as np

from atfmgen.engine.entities.problems import Problem
from atfmgen.engine.entities.variables import Variable
from atfmgen.engine.options import number_option
from atfmgen.engine.store.symbols import Column, Mask, Rows


def whole_bounds(lower: Column, upper: Column, integer: Mask, tolerance: float) -> tuple[Column, Column]:
    if integer.all():
        return np.ceil(lower - tolerance) + 0.0, np.floor(upper + tolerance)
    least = np.where(integer, np.ceil(lower - tolerance) + 0.0, lower)
    most = np.where(integer, np.floor(upper + tolerance), upper)
    return least, most


def column_bounds(problem: Problem, variable: Variable, members: Rows) -> tuple[Column, Column, Mask, Mask]:
    """The members' lower and upper bounds, which of them are integer, and which are fixed."""
    lower, upper = variable.bounds.get()
    lower, upper = lower[members], upper[members]
    integer = np.zeros(len(members), np.bool_)
    fixed = np.zeros(len(members), np.bool_)
    if variable.integer and not number_option(problem.options, "relax_integrality"):
        integer = variable.given("relax", members) <= 0 if variable.has("relax") else ~integer
        if variable.lower or variable.upper:
            lower, upper = whole_bounds(lower, upper, integer, number_option(problem.options, "presolve_inteps"))
    if not problem.has_all(variable):
        fixed = ~problem.includes(variable, members)
        values = variable.given("val", members)
        if number_option(problem.options, "project_fixed_vars"):
            values = np.minimum(np.maximum(values, lower), upper)
        np.copyto(lower, values, where=fixed)
        np.copyto(upper, values, where=fixed)
        integer &= ~fixed
    return lower, upper, integer, fixed
