"""From a folder's records to a frame of runs, and from that to summaries."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from atfmgen.studies.route_names import named_as_run, told_apart
from atfmgen.studies.store import state_of

SHIFT = 1.0  # seconds
_NOT_SOLVING = ("total", "parse", "check", "diagnose")
_NUMBERS = ("objective", "bound", "root_bound", "fractional_share", "cuts", "nodes", "variables", "constraints")
_ADDED_NUMBERS = ("root_seconds", "fractional_nonzero_share")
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
    timed_out = late or bool(result.get("timed_out")) or (record is not None and record["failure"] == "hung")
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


def _added(listed: Mapping[str, Any], record: Mapping[str, Any]) -> dict[str, Any]:
    """The columns that come after those of the first release."""
    asked = record.get("asked", {})
    options = asked.get("options", {})
    result = record.get("result") or {}
    return {
        "study": listed["study"],
        "variant": listed.get("variant"),
        "asked_solver": asked.get("solver"),
        **{key: result.get(key) for key in _ADDED_NUMBERS},
        **{f"fractional_shares.{name}": share for name, share in result.get("fractional_shares", {}).items()},
        # A route's name holds the options that are swept.
        **{f"options.{key}": value for key, value in options.items() if f" {key}={value} " in f"{listed['route']} "},
    }


def runs_frame(
    listed: Sequence[Mapping[str, Any]], records: Mapping[str, Mapping[str, Any] | None]
) -> tuple[pd.DataFrame, list[str]]:
    """A row for each run, and a sentence for each route that another solver ran than its study asked for."""
    runs = pd.DataFrame(_row(one, records[one["id"]]) for one in listed)
    runs = runs.astype(dict.fromkeys((*_NUMBERS, "seconds", "separation_seconds", "solver_seconds"), float))
    added = pd.DataFrame(_added(one, records[one["id"]] or {}) for one in listed)
    added = added.astype(dict.fromkeys(_ADDED_NUMBERS, float))
    for column in prefixed(added, "options."):  # a missing run has no record to say
        added[column] = added[column].groupby([added.study, runs.route]).transform("first")
    runs["route"] = told_apart(runs.join(added))
    runs["route"], stand_ins = named_as_run(runs.join(added))
    return runs.join(_gaps(runs.join(added))).join(added.drop(columns="asked_solver")), stand_ins


def prefixed(frame: pd.DataFrame, prefix: str) -> list[str]:
    return [column for column in frame.columns if column.startswith(prefix)]


def _problems(runs: pd.DataFrame) -> pd.Series:
    """A number that is shared by the runs that must have one optimum."""
    return runs.groupby(["case", "variant"], sort=False, dropna=False).ngroup()


def _gaps(runs: pd.DataFrame) -> pd.DataFrame:
    problem = _problems(runs)
    own_optimum = runs.objective.where(proven(runs) & counted(runs))
    optimum = own_optimum.groupby(problem).transform("min")
    # A claim of infeasibility gives way to a verified plan.
    infeasible = problem.isin(problem[runs.status == "infeasible"]) & ~problem.isin(problem[runs.verified])
    # Where routes disagree, the distance to another route's optimum would be no gap of this one's relaxation.
    relaxed_from = own_optimum.fillna(optimum)
    gaps = {
        "optimum": optimum,
        "root_detects": (runs.root_status == "infeasible").astype(float).where(infeasible & runs.root_status.notna()),
        "root_gap": (relaxed_from - runs.root_bound).abs() / _scale(relaxed_from),
        "above_optimum": ((runs.objective - optimum) / _scale(optimum)).where(runs.verified),
    }
    return pd.DataFrame(gaps)


def _scale(optimum: pd.Series) -> pd.Series:
    return optimum.abs().where(optimum.abs() > 1e-9)


def unverified(runs: pd.DataFrame) -> pd.Series:
    """The runs whose plan a checker rejected. Nothing checks a relaxation, or a user's own model."""
    return runs.objective.notna() & ~runs.verified & ~runs.relaxed & (runs.family != "ampl")


def counted(runs: pd.DataFrame) -> pd.Series:
    """The runs whose objective is a result. A variant's own objective may well differ from the checker's cost."""
    return runs.objective.notna() & (~unverified(runs) | (runs.variant.notna() & proven(runs)))


def mean_seconds(runs: pd.DataFrame, keys: Sequence[pd.Series]) -> pd.Series:
    logarithms = pd.Series(np.log(runs.seconds + SHIFT))
    return pd.Series(np.exp(logarithms.groupby(list(keys), sort=False, dropna=False).mean())) - SHIFT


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
        "unverified": unverified(runs),
    }
    keys = [runs[key] for key in (*by, "route")]
    means = runs[[*_MEANS, "root_detects"]].groupby(keys, sort=False, dropna=False).mean()
    means["seconds"] = mean_seconds(runs, keys)
    totals = pd.DataFrame(counts).assign(with_gap=runs.root_gap.notna()).groupby(keys, sort=False, dropna=False).sum()
    objectives = runs.objective.where(counted(runs)).groupby(keys, sort=False, dropna=False)
    means["objective"] = objectives.mean()
    means["with_objective"] = objectives.count()
    means["variant"] = runs.variant.groupby(keys, sort=False, dropna=False).first()
    means["no_plan"] = (runs.status == "limit").groupby(keys, sort=False, dropna=False).sum()
    shares = ["fractional_nonzero_share", *prefixed(runs, "fractional_shares.")]
    means[shares] = runs[shares].groupby(keys, sort=False, dropna=False).mean()
    return totals.join(means).reset_index()


def disagreements(runs: pd.DataFrame) -> list[str]:
    """Among the proofs of one problem, and any verified plan that is better than one of them allows."""
    values = runs.objective.fillna(np.inf)
    highest = values.where(proven(runs)).groupby(_problems(runs)).transform("max")
    claims = runs[proven(runs) | (runs.verified & (values < highest) & ~_same(values, highest))]
    problem = _problems(claims)
    spread = claims.objective.fillna(np.inf).groupby(problem).agg(["min", "max"])
    differing = spread.index[~_same(spread["min"], spread["max"])]
    found = []
    for _, group in claims[problem.isin(differing)].groupby(problem, sort=False):
        rows = group.to_dict("records")
        settings = [
            f"{str(key).removeprefix('settings.')}={value}"
            for key, value in rows[0].items()
            if str(key).startswith("settings.") and pd.notna(value)
        ]
        found.append(f"{' '.join([rows[0]['instance'], *settings])}: {'; '.join(map(_claim, rows))}")
    return found


def _same(one: pd.Series, other: pd.Series) -> Any:
    return np.isclose(one, other, rtol=1e-6, atol=1e-5)


def _claim(row: Mapping[Any, Any]) -> str:
    if row["status"] == "infeasible":
        return f"{row['route']}: infeasible"
    claim = f"{row['route']}: {row['objective']:.10g}"
    if not row["verified"] and row["family"] != "ampl":
        claim += " (not verified)"
    if row["status"] != "optimal":
        claim += " (a verified plan)"
    return claim


def profiles(runs: pd.DataFrame) -> dict[str, list[float]]:
    """Each route's times over the best route's, in order, on the instances that all have run. Infinite if unproven.

    The runs must be of one variant.
    """
    times = runs.seconds.clip(lower=1e-3).where(runs.status.isin(["optimal", "infeasible"]), np.inf)
    table = times.where(runs.status != "missing").groupby([runs.case, runs.route], sort=False).min().unstack().dropna()
    table = table[[route for route in table.columns if table[route].min() < np.inf]]
    ratios = table.div(table.min(axis=1), axis=0).fillna(np.inf)
    return {route: sorted(ratios[route]) for route in runs.route.unique() if route in ratios}
