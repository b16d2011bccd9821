"""The integrated algorithm (4.1): abge, started from the best heuristic plan."""

from __future__ import annotations

from atfmgen.blueprint.method import Answer
from atfmgen.emit.render import token
from atfmgen.emit.solver_keywords import keywords_of
from atfmgen.errors import InputError
from atfmgen.families.ground_holding.checker import check
from atfmgen.families.ground_holding.instance import Delays, HoldingInstance
from atfmgen.families.ground_holding.priority_plan import plan_for_arrivals
from atfmgen.runner.exact import answer, record_root
from atfmgen.runner.job import Job
from atfmgen.settings import Setting

BASIS = Setting(
    "basis",
    str,
    None,
    "what is basic at the start: the plan's variables, as by default, or only slacks; none starts cold",
    choices=("plan", "slacks", "none"),
)
# The rows that choose one delay, with their indexing.
_CHOICE_ROWS = {"abge": ("{f in FLIGHTS}", "lands[f]"), "abge-departures": ("{(f,s) in STAGES}", "one_delay[f,s]")}


def from_basis(job: Job[HoldingInstance]) -> Answer[Delays]:
    """The primal simplex method from the plan's vertex, and then branch and bound if it is needed."""
    if not keywords_of(job.solver).primal:
        cause = f'it cannot ask the solver "{job.solver}" for the primal simplex method from a given basis'
        return _without_basis(job, _offer_plan(job, "abgi"), cause, "Choose highs, cplex, gurobi or xpress")
    start = _offer_plan(job, "abgi")
    is_cold = job.options["basis"] == "none"
    if not is_cold:
        _give_statuses(job)
    relaxed = record_root(job, job.solve(relax=True, primal=True))
    start = _noting(start, start="none" if is_cold else "basis", root_iterations=job.root_iterations)
    if relaxed.objective is None:
        return _or_start(job, Answer(*relaxed), start)
    if job.formulation.is_own and not is_cold and not _has_basis(job):
        cause = f"the solver keeps no basis for {job.formulation.name}"
        return _without_basis(job, start, cause, "Write its rows as linear ones")
    if relaxed.status == "optimal" and job.formulation.adds_rows_only and not job.measured["fractional_share"]:
        return _or_start(job, answer(job, relaxed), start)
    return _branch_and_bound(job, start)


def from_incumbent(job: Job[HoldingInstance]) -> Answer[Delays]:
    return _branch_and_bound(job, _noting(_offer_plan(job, "abgi-mip"), start="incumbent"))


def _without_basis(job: Job[HoldingInstance], start: Answer[Delays], cause: str, remedy: str) -> Answer[Delays]:
    """Do as abgi-mip does and say so, unless the user has asked for a basis."""
    if job.options["basis"]:
        raise InputError(f"abgi cannot honour the option basis: {cause}.", remedy=f"{remedy}, or leave the option out.")
    finding = f"abgi gave its plan as a MIP start, like abgi-mip, and not as the basis of 4.1: {cause}."
    return _branch_and_bound(job, _noting(start, start="incumbent"))._replace(findings=[finding])


def _branch_and_bound(job: Job[HoldingInstance], start: Answer[Delays]) -> Answer[Delays]:
    """As the first incumbent, the plan is the upper bound."""
    ((indexing, x),) = job.formulation.integers
    job.run(f"let {indexing[:-1]}: {x}.astatus <> 'fix'}} {x} := if k = offered[f] then 1 else 0;")
    return _or_start(job, answer(job, job.solve()), start)


def _noting(plan: Answer[Delays], **details: object) -> Answer[Delays]:
    return plan._replace(details={**(plan.details or {}), **details})


def _offer_plan(job: Job[HoldingInstance], method: str) -> Answer[Delays]:
    """Run the heuristic, and give the model its delays as `offered`, cut to the largest allowed."""
    if job.formulation.kind not in _CHOICE_ROWS or not job.formulation.integers:
        raise InputError(f"the method {method} works with abge and abge-departures only.", remedy="Use --method exact.")
    start = plan_for_arrivals(job)
    assert start.plan is not None
    most = job.instance.max_delay
    delays = " ".join(token((name, min(late[0], most))) for name, late in start.plan.items() if late[0])
    if not job.instance.limits_only_arrivals and check(job.instance, start.plan).violations:
        start = start._replace(status="limit", objective=None)  # still a start, as chapter 5 proposes
    if start.status == "feasible" and not job.formulation.is_own:  # a user's rows may forbid it
        job.standing.offer(start.objective, start.plan)
    job.run(f"param offered {{FLIGHTS}} default 0; data; param offered := {delays}; model;")
    return _noting(start, start_cost=start.objective)


def _give_statuses(job: Job[HoldingInstance]) -> None:
    """The plan is the vertex either way: its variables rest at 1, or replace the artificial ones of their rows."""
    ((indexing, x),) = job.formulation.integers
    each_row, row = _CHOICE_ROWS[job.formulation.kind]
    chosen, artificial = ("upp", "bas") if job.options["basis"] == "slacks" else ("bas", "equ")
    job.run(
        "let {i in 1.._ncons} _con[i].sstatus := 'bas';"
        f"let {each_row} {row}.sstatus := '{artificial}';"
        f"let {indexing} {x}.sstatus := if k = offered[f] then '{chosen}' else 'low';"
    )


def _has_basis(job: Job[HoldingInstance]) -> bool:
    """A solver that returns no basis took none, as when logic or products in a user's rows had to be rewritten."""
    each_row, row = _CHOICE_ROWS[job.formulation.kind]
    return bool(job.value(f"sum {each_row} (if {row}.sstatus <> 'none' then 1)"))


def _or_start(job: Job[HoldingInstance], found: Answer[Delays], start: Answer[Delays]) -> Answer[Delays]:
    """What the solver found, or else the heuristic's plan; a user's rows may forbid that."""
    if found.status == "limit" and start.status == "feasible" and not job.formulation.is_own:
        return start._replace(bound=found.bound)
    return found._replace(details=start.details)
