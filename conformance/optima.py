"""Whether a problem has more than one optimum, judged by HiGHS from its MPS file."""

from pathlib import Path

import highspy
import numpy as np

SECONDS = 5.0
SAME = 1e-4
ON_BOUND = 1e-7


def ties(path: Path) -> list[str]:
    """Its ties: "values" if a second optimal solution is found, and "duals" if the vertex is degenerate."""
    highs = highspy.Highs()
    highs.silent()
    for name, value in {"time_limit": SECONDS, "mip_rel_gap": 0.0, "threads": 1}.items():
        highs.setOptionValue(name, value)
    if not path.exists() or highs.readModel(str(path)) == highspy.HighsStatus.kError:
        return []
    highs.run()
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return []
    problem = highs.getLp()
    solution = highs.getSolution()
    values = np.array(solution.col_value)
    bounds_met = _on_bounds(values, problem.col_lower_, problem.col_upper_)
    rows_met = _on_bounds(np.array(solution.row_value), problem.row_lower_, problem.row_upper_)
    found = []
    if _has_another(highs, np.array(problem.col_cost_), values):
        found.append("values")
    if bounds_met + rows_met > len(values):
        found.append("duals")
    return found


def _on_bounds(values: np.ndarray, lower: list[float], upper: list[float]) -> int:
    return int(np.sum(np.minimum(abs(values - lower), abs(values - upper)) < ON_BOUND))


def _has_another(highs: highspy.Highs, cost: np.ndarray, values: np.ndarray) -> bool:
    """Hold the objective at its optimum, and push both ways in a random direction."""
    columns = np.arange(len(values), dtype=np.int32)
    optimum = float(cost @ values)
    highs.addRow(optimum, optimum, len(columns), columns, cost)
    direction = np.random.default_rng(0).normal(size=len(values))
    for sign in (1, -1):
        highs.changeColsCost(len(columns), columns, sign * direction)
        highs.setSolution(len(columns), columns, values)
        highs.run()
        if highs.getModelStatus() == highspy.HighsModelStatus.kUnbounded:
            return True
        found = highs.getSolution()
        if found.value_valid and not np.allclose(found.col_value, values, rtol=SAME, atol=SAME):
            return True
    return False
