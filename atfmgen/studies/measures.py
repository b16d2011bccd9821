"""From a folder's records to a frame of runs, and from that to summaries."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from atfmgen.studies.store import Store, state_of

SHIFT = 1.0  # seconds
_NOT_SOLVING = ("total", "parse", "check", "diagnose")
_NUMBERS = ("objective", "bound", "root_bound", "fractional_share", "cuts", "nodes", "variables", "constraints")
_TEXTS = ("family", "formulation", "method", "solver", "engine", "root_status")
_MEANS = ("root_gap", "above_optimum", "fractional_share", "cuts", "separation_seconds", "nodes")


def _row(listed: Mapping[str, Any], record: Mapping[str, Any] | None) -> dict[str, Any]:
    result = (record or {}).get("result") or {}
    phases = result.get("seconds", {})
    limit = record["limits"]["seconds"] if record else None
    state = state_of(record)
    status = result["status"] if state == "done" else state
    seconds = sum(value for phase, value in phases.items() if phase not in _NOT_SOLVING) if result else None
    late = limit is not None and status in ("feasible", "limit") and phases["total"] >= 0.95 * limit
    timed_out = late or (record is not None and record["failure"] == "hung")
    if limit and (timed_out or status == "failed"):
        seconds = max(seconds or 0, limit)
    return {
        **{key: listed[key] for key in ("id", "case", "instance", "route")},
        "status": status,
        "verified": bool(result.get("verified")),
        "relaxed": bool(result.get("relaxed")),
        **{key: result.get(key) for key in (*_NUMBERS, *_TEXTS)},
        "seconds": seconds,
        "separation_seconds": phases.get("separation", 0.0) if result else None,
        "solver_seconds": phases.get("solve", 0.0) if result else None,
        "timed_out": timed_out,
        "failure": record and record["failure"],
        "message": record and record.get("message"),
        "version": ((record or {}).get("versions") or {}).get("atfmgen"),
        **{f"details.{key}": v for key, v in result.get("details", {}).items() if not isinstance(v, dict | list)},
        **{f"settings.{key}": value for key, value in listed["settings"].items()},
    }


def runs_frame(store: Store, listed: Iterable[Mapping[str, Any]]) -> pd.DataFrame:
    runs = pd.DataFrame(_row(one, store.record(one["id"])) for one in listed)
    runs = runs.astype(dict.fromkeys((*_NUMBERS, "seconds", "separation_seconds", "solver_seconds"), float))
    # A claim of infeasibility gives way to a verified plan, and an unverified optimum counts only where nothing checks.
    trusted = runs[proven(runs) & (runs.status == "optimal") & (runs.verified | (runs.family == "ampl"))]
    runs["optimum"] = runs.case.map(trusted.groupby("case").objective.min())
    infeasible = runs.case.isin(runs.case[runs.status == "infeasible"]) & ~runs.case.isin(runs.case[runs.verified])
    runs["root_detects"] = (runs.root_status == "infeasible").astype(float).where(infeasible & runs.root_status.notna())
    scale = runs.optimum.abs().where(runs.optimum.abs() > 1e-9)
    runs["root_gap"] = (runs.optimum - runs.root_bound).abs() / scale
    runs["above_optimum"] = ((runs.objective - runs.optimum) / scale).where(runs.verified)
    return runs


def proven(runs: pd.DataFrame) -> pd.Series:
    return runs.status.isin(["optimal", "infeasible"]) & ~runs.relaxed


def summary(runs: pd.DataFrame, by: Sequence[str] = ()) -> pd.DataFrame:
    """A row for each route, in each group."""
    counts = {
        "runs": runs.status != "missing",
        "optimal": runs.status == "optimal",
        "infeasible": runs.status == "infeasible",
        "time_outs": runs.timed_out,
        "failed": runs.status == "failed",
        "unverified": runs.objective.notna() & ~runs.verified & ~runs.relaxed & (runs.family != "ampl"),
    }
    keys = [runs[key] for key in (*by, "route")]
    means = (
        runs[[*_MEANS, "root_detects"]]
        .assign(seconds=np.log(runs.seconds + SHIFT))
        .groupby(keys, sort=False, dropna=False)
        .mean()
    )
    means["seconds"] = np.exp(means.seconds) - SHIFT
    totals = pd.DataFrame(counts).assign(with_gap=runs.root_gap.notna()).groupby(keys, sort=False, dropna=False).sum()
    return totals.join(means).reset_index()


def disagreements(runs: pd.DataFrame) -> list[str]:
    claims = runs[proven(runs)]
    spread = claims.objective.fillna(np.inf).groupby(claims.case).agg(["min", "max"])
    differing = spread.index[~np.isclose(spread["min"], spread["max"], rtol=1e-6, atol=1e-5)]
    found = []
    for _, group in claims[claims.case.isin(differing)].groupby("case", sort=False):
        rows = group.to_dict("records")
        settings = [
            f"{str(key).removeprefix('settings.')}={value}"
            for key, value in rows[0].items()
            if str(key).startswith("settings.") and pd.notna(value)
        ]
        found.append(f"{' '.join([rows[0]['instance'], *settings])}: {'; '.join(map(_claim, rows))}")
    return found


def _claim(row: Mapping[Any, Any]) -> str:
    if row["status"] == "infeasible":
        return f"{row['route']}: infeasible"
    claim = f"{row['route']}: {row['objective']:.10g}"
    if not row["verified"] and row["family"] != "ampl":
        claim += " (not verified)"
    return claim


def profiles(runs: pd.DataFrame) -> dict[str, list[float]]:
    """Each route's times over the best route's, in order, on the instances that all have run. Infinite if unproven."""
    times = runs.seconds.clip(lower=1e-3).where(runs.status.isin(["optimal", "infeasible"]), np.inf)
    table = times.where(runs.status != "missing").groupby([runs.case, runs.route], sort=False).min().unstack().dropna()
    table = table[[route for route in table.columns if table[route].min() < np.inf]]
    ratios = table.div(table.min(axis=1), axis=0).fillna(np.inf)
    return {route: sorted(ratios[route]) for route in runs.route.unique() if route in ratios}
