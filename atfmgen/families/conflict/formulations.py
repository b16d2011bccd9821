"""The formulations, and reading a plan back from any of them."""

from __future__ import annotations

import time
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from atfmgen.blueprint.formulation import Formulation
from atfmgen.families.conflict.checker import losses, unchanged
from atfmgen.families.conflict.instance import Clearance, ConflictInstance, Stage, Stages
from atfmgen.runner.job import Job
from atfmgen.settings import Setting

_LEVELS = ("{f in AIRCRAFT, k in LEVELS[f]}", "nu[f,k]")
_CASES = ("{(i,j,k) in SHARED, n in CASES}", "delta[i,j,k,n]")
_SIDES = ("{(i,j,s) in PASSABLE}", "passes[i,j,s]")
_FIXING = Setting(
    "head-to-head", str, "fixed", "whether preprocessing parts such pairs (2.3.3)", choices=("fixed", "free")
)


def _needs_heading(instance: ConflictInstance) -> str | None:
    if instance.allows_turns:
        return "makes no turns, and this instance allows them unless max-turn is set to 0"
    if instance.deviation == "squared":
        return "has linear costs, and this instance has squared ones unless deviation is set to linear"
    return None


_straight = partial(Formulation, objective="cost", unfit=_needs_heading)
_with_levels = partial(_straight, integers=[_LEVELS, _CASES], options=[_FIXING], matrix_options=[_FIXING.name])
FORMULATIONS = (
    _straight("vc", "changes of speed only, with no preprocessing (2.2)", integers=[_CASES], variant="speed-only"),
    _with_levels("ivac", "changes of speed and level (2.3)"),
    _with_levels("vac", "ivac with anomalous cases turned by a right angle (2.4)"),
    _straight("cone", "the two sides of each pair's collision cone, shared by all levels", integers=[_LEVELS, _SIDES]),
    Formulation(
        "heading",
        "cone with changes of heading as well, which is nonlinear",
        "cost",
        [_LEVELS, _SIDES],
        needs_global_solver=lambda instance: instance.is_nonlinear,
        scale=100.0,
        linear=False,
    ),
)


def read_plan(job: Job[ConflictInstance]) -> Stages:
    rows = job.rows("{f in AIRCRAFT} (speed[f], level[f])")
    turns = dict(job.rows("{f in TURNING} turn[f]")) if job.instance.allows_turns else {}
    return (Stage(0.0, {name: Clearance(speed, round(level), turns.get(name, 0.0)) for name, speed, level in rows}),)


def diagnose(job: Job[ConflictInstance]) -> Sequence[str]:
    """A set of aircraft that has no resolution, but would have one without any member."""
    deadline = min(job.deadline, time.perf_counter() + job.options["diagnose"])
    needed = list(job.instance.aircraft)
    for one in job.instance.aircraft:
        others = replace(job.instance, aircraft=tuple(other for other in needed if other is not one))
        if not others.aircraft:
            continue
        status = replace(job, instance=others, files={}, deadline=deadline, measured={}).solve().status
        if status == "limit":
            break
        if status == "infeasible":
            needed = list(others.aircraft)
    core = replace(job.instance, aircraft=tuple(needed))
    findings = [
        f"{job.formulation.name} cannot separate these within their limits: {', '.join(one.name for one in needed)}."
    ]
    if job.formulation.kind == "heading" and not job.instance.allows_turns:
        findings.append("No aircraft may turn. Allow it with, say: --set max-turn=30")
    return findings + [
        f"With no manoeuvre, {first} and {second} are {distance:.2f} NM apart at minute {minute:.1f}."
        for first, second, minute, distance, *_ in losses(core, unchanged(core))
    ]
