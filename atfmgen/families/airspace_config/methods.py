"""The methods that find a scheme."""

from __future__ import annotations

import math
import time
from bisect import bisect_left
from collections.abc import Callable, Sequence

from atfmgen.blueprint.method import Answer, Method
from atfmgen.families.airspace_config.bounded import Search, bounded, early_returns
from atfmgen.families.airspace_config.instance import ConfigInstance, Scheme
from atfmgen.families.airspace_config.labels import dominates_ahead, dominates_as_printed, dominates_plainly, sweep
from atfmgen.families.airspace_config.search import Budget, ExhaustedError
from atfmgen.runner.exact import EXACT, INTEGER
from atfmgen.runner.job import Job
from atfmgen.settings import Setting

_LABELS = Setting("labels", int, 2_000_000, "the most labels that a method may keep", minimum=1)
_RANKED = Setting("ranked", int, 3, "the changes that a label may try", minimum=1)
_ELITE = Setting("k", int, 10, "the labels that a node keeps", minimum=1)
Algorithm = Callable[[Job[ConfigInstance], Budget], Scheme | None]


def _method(
    name: str, summary: str, algorithm: Algorithm, exact: bool = True, options: Sequence[Setting] = ()
) -> Method[Job[ConfigInstance]]:
    def run(job: Job[ConfigInstance]) -> Answer[Scheme]:
        instance = job.instance
        budget = Budget(lambda: job.time_left > 0, job.options["labels"], prove=job.standing.prove)
        try:
            with job.timed("solve"):
                found = _answer(instance, algorithm(job, budget), exact, options)
        except ExhaustedError as limit:
            found = Answer("limit", None, budget.bound, findings=[str(limit)])
        mean = round(budget.labels / max(1, sum(map(len, instance.excess))), 2)
        counts = {"labels": budget.labels, "labels_a_node": mean, "most_labels_at_a_node": budget.most_at_a_node}
        return found._replace(details=counts | budget.details)

    return Method(name, summary, run, [_LABELS, *options], formulations=False)


def _answer(instance: ConfigInstance, scheme: Scheme | None, exact: bool, options: Sequence[Setting]) -> Answer[Scheme]:
    if scheme is None and exact:
        return Answer("infeasible")
    if scheme is None:
        remedies = [*(f"raise --option {option.name}" for option in options), "use an exact method"]
        return Answer(
            "limit", findings=[f"No complete scheme was left, though one may exist; {', or '.join(remedies)}."]
        )
    cost = math.fsum(costs[name] for costs, name in zip(instance.costs, scheme, strict=True))
    if any(early_returns(scheme, instance.quiescence)):
        finding = (
            "This scheme ignores quiescence, so its cost is only a lower bound. With --set tq=0 it is the optimum."
        )
        return Answer("limit", None, cost, scheme, findings=[finding])
    return Answer("optimal", cost, cost, scheme) if exact else Answer("feasible", cost, None, scheme)


def diagnose(job: Job[ConfigInstance]) -> Sequence[str]:
    instance = job.instance
    deadline = time.perf_counter() + job.options["diagnose"]
    budget = Budget(lambda: job.time_left > 0 and time.perf_counter() < deadline)
    periods = range(1, instance.horizon + 1)
    try:
        period = 1 + bisect_left(periods, True, key=lambda last: bounded(instance.until(last), budget) is None)
    except ExhaustedError:
        return ["Time ran out before the first unreachable period was found; raise --option diagnose=SECONDS."]
    if period > instance.horizon:
        return ["A legal scheme exists, so the cause lies in the formulation's own rows."]
    if not instance.excess[period - 1]:
        return [f"Period {period} cannot be reached: it has no available configuration."]
    rules = f"tp = {instance.permanence} and tq = {instance.quiescence}"
    return [f"Period {period} cannot be reached: with {rules}, no scheme that is legal until then leads into it."]


METHODS: Sequence[Method[Job[ConfigInstance]]] = (
    _method("bounded", "best-first search under the cost to go", lambda job, budget: bounded(job.instance, budget)),
    EXACT,
    INTEGER,
    _method("labels-basic", "the dominance of 5.2", lambda job, budget: sweep(job.instance, budget, dominates_plainly)),
    _method(
        "labels-improved",
        "the dominance of 7.1 and 7.2",
        lambda job, budget: sweep(job.instance, budget, dominates_ahead),
    ),
    _method(
        "labels-printed",
        "the dominance of 7.1 and 7.2 as printed, which can lose the optimum",
        lambda job, budget: sweep(job.instance, budget, dominates_as_printed),
        exact=False,
    ),
    _method(
        "labels-elitist",
        "a heuristic that keeps the k cheapest labels of each node (7.3)",
        lambda job, budget: sweep(job.instance, budget, dominates_ahead, elite=job.options["k"]),
        exact=False,
        options=[_ELITE],
    ),
    _method(
        "labels-ranked",
        "a heuristic that tries only the most promising changes (7.3)",
        lambda job, budget: sweep(job.instance, budget, dominates_ahead, job.options["ranked"]),
        exact=False,
        options=[_RANKED],
    ),
    _method(
        "permanence-only",
        "a shortest path that ignores quiescence (4.1.1)",
        lambda job, budget: Search(job.instance, budget).best_scheme(),
    ),
)
