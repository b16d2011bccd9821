"""The iteration of 3.3.4: solve, fly the plan, move the Taylor point, and answer the losses of separation."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from atfmgen.blueprint.method import Answer
from atfmgen.blueprint.separation import Loss
from atfmgen.blueprint.verdict import same_cost
from atfmgen.emit.render import render
from atfmgen.families.trajectory.checker import check
from atfmgen.families.trajectory.instance import Accelerations, TrajectoryInstance
from atfmgen.families.trajectory.motion import fly, steady
from atfmgen.families.trajectory.separation import losses_by_period, shortfall, unavoidable_losses
from atfmgen.runner.exact import relaxation
from atfmgen.runner.job import Job
from atfmgen.runner.outcomes import Solved
from atfmgen.text.literals import quote

_ENDINGS = {
    "cycled": "The iteration came back to an earlier plan, so it would not converge.",
    "exhausted": "The iteration did not converge; raise --option iterations, or lower --option damping.",
    "infeasible": "The model of a step has no solution. That does not prove that the instance has none.",
    "limit": "Time ran out before the iteration converged.",
}
_NO_MOTION = "Even if separation is ignored, some aircraft cannot keep its limits and arrive on time."
_FIXED = "Each departs or lands at that instant, so no plan can part them."
Lost = Sequence[tuple[int, Loss]]  # each with the time point at which its period starts


def iterate(job: Job[TrajectoryInstance], solve_step: Callable[[], Solved]) -> Answer[Accelerations]:
    """`solve_step` solves the current model, and leaves the variables at its plan."""
    if job.relax:
        return Answer(*relaxation(job))
    if fixed := unavoidable_losses(job.instance):
        findings = [*(loss.text() for loss in fixed), _FIXED]
        return Answer("infeasible", details=_details(0, "infeasible"), findings=findings)
    # A user's rows may lean on the Taylor point, and then one solve proves nothing.
    if job.options["pairs"] != "thesis" and not job.formulation.is_own:
        unchanged = _without_separation(job)
        if unchanged is not None:
            return unchanged
    return _steps(job, solve_step)


def _details(steps: int, ending: str, repairs: int = 0) -> dict[str, Any]:
    return {"iterations": steps, "ending": ending, "repairs": repairs}


def _flown(job: Job[TrajectoryInstance]) -> tuple[Accelerations, Lost]:
    with job.timed("read"):
        plan = job.family.read_plan(job)
    with job.timed("check"):
        return plan, list(losses_by_period(job.instance, fly(job.instance, plan)))


def _without_separation(job: Job[TrajectoryInstance]) -> Answer[Accelerations] | None:
    """The best plan that ignores separation is optimal if it keeps it. Where legs differ in speed, it has a cost."""
    job.run("let separating := 0;")
    solved = job.solve(holds="neither")
    if solved.status == "infeasible":
        return Answer("infeasible", details=_details(0, "infeasible"), findings=[_NO_MOTION])
    if solved.objective is not None:
        plan, lost = _flown(job)
        if not lost:
            return Answer(*solved, plan, _details(1, "converged"))
        with job.timed("check"):  # where manoeuvres are free, the solver may have chosen some
            verdict = check(job.instance, steady(job.instance))
        if not verdict.violations and same_cost(verdict.cost, solved.objective):
            return Answer(*solved, steady(job.instance), _details(1, "converged"))
    job.run("let separating := 1;")
    if not job.formulation.linear:
        job.measured.pop("solver", None)  # that solve was linear, so a change of solver is no news
    return None


def _steps(job: Job[TrajectoryInstance], solve_step: Callable[[], Solved]) -> Answer[Accelerations]:
    # A user's copy of an earlier model has no sets to watch pairs with.
    watches = not job.formulation.is_own or job.value("if 'WATCHED' in _SETS then 1 else 0")
    context = {"formulation": job.formulation, "options": job.options, "watches": watches}
    state, review_state, advance, review = (
        render(f"trajectory/{name}.run.j2", job.templates, **context)
        for name in ("_taylor_state", "_review_state", "_taylor_step", "_review")
    )
    job.run(state + review_state)
    last: Answer[Accelerations] = Answer("limit")
    separated: list[Answer[Accelerations]] = []
    lost: Lost = []
    figures: dict[str, Any] = {}
    ending = ""
    is_thesis = job.options["pairs"] == "thesis"  # which has no checker to prefer an earlier plan
    while not ending:
        solved = solve_step()
        if solved.objective is None:
            ending = solved.status
            break
        plan, lost = _flown(job)
        if lost:
            last = Answer("limit", plan=plan)
        else:
            last = Answer("feasible", solved.objective, None, plan)
            separated.append(last)
            job.standing.offer(solved.objective, None if is_thesis else plan)
        figures = _figures(job, solved)
        job.run(f"{advance} let SHORT := {_as_set(lost)}; {review}")
        ending = job.value("ending")
        if solved.status != "optimal" and job.time_left <= 0:
            ending = "limit"
    if separated and not is_thesis and (last.status == "limit" or ending != "converged"):
        last = min(separated, key=lambda one: one.objective or 0.0)
    if last.objective is not None and last.objective <= 1e-9:
        last = last._replace(status="optimal", bound=0.0)  # no cost is negative
    findings = [_ENDINGS[ending]] if ending in _ENDINGS else []
    if last.status == "limit":
        findings += _hidden_by_cutoff(job, lost)
    details = _details(int(job.value("iteration")), ending, int(job.value("repairs")))
    return last._replace(details=details | figures, findings=findings)


def _figures(job: Job[TrajectoryInstance], solved: Solved) -> dict[str, Any]:
    """Of the last model solved. Cones forbid some safe plans and allow some unsafe ones, so its bound is its own."""
    if job.formulation.linear or solved.bound is None:
        return {"model_cost": solved.objective}
    return {"model_cost": solved.objective, "model_bound": solved.bound}


def _as_set(lost: Lost) -> str:
    members = (f"({quote(loss.first)},{quote(loss.second)},{t},{shortfall(loss)!r})" for t, loss in lost)
    return "{" + ", ".join(members) + "}"


def _hidden_by_cutoff(job: Job[TrajectoryInstance], lost: Lost) -> list[str]:
    cutoff = float(job.value("e"))
    planned = {(one.name, t): point for one in job.instance.aircraft for t, point in enumerate(one.points, one.departs)}
    hidden: dict[tuple[str, str], str] = {}
    for t, (first, second, *_) in lost:
        apart = abs(planned[first, t] - planned[second, t])
        if apart > cutoff and job.value(f"if ({quote(first)},{quote(second)},{t}) in ENCOUNTERS then 0 else 1"):
            hidden.setdefault((first, second), f"{apart:.1f} NM apart at time {t}")
    return [
        f"The cutoff of {cutoff:g} NM hides the conflict of {first} and {second}, which are planned {where}. "
        "Raise cutoff (e in a .dat file), or leave it out to have every pair that can meet."
        for (first, second), where in hidden.items()
    ]
