"""The heuristics' distance from the optimum, and the time of each route, on generated schedules."""

import argparse
import resource
from pathlib import Path
from statistics import mean

from measures import agreement

import atfmgen

DESCRIPTION = Path(__file__).parent.parent / "runs" / "holding.atfm"
HEURISTICS = {
    **{
        f"{rule}, {name}": {"priority": rule, "swaps": swaps}
        for rule in "HDNI"
        for name, swaps in (("no swaps", "no"), ("swaps", "yes"))
    },
    "`fcfs`": None,
}
EXACT = [
    ("bs", "relaxation-first"),
    ("abge", "relaxation-first"),
    ("abge", "abgi"),
    ("abge", "integer"),
    ("bs", "integer"),
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--flights", type=int, nargs="+", default=[1000, 5000, 22000])
    parser.add_argument("--seeds", type=int, default=2)
    chosen = parser.parse_args()
    atfmgen.solve(DESCRIPTION, settings={"flights": max(chosen.flights)})
    peaks = [resource.getrusage(who).ru_maxrss // 1024 for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)]
    print("The default's peak memory: {} MB in Python and {} MB in the engine.".format(*peaks))
    cells: dict[str, list[str]] = {}
    with atfmgen.Engine() as engine:
        for flights in chosen.flights:
            instances = [atfmgen.load(DESCRIPTION, {"flights": flights, "seed": n + 1}) for n in range(chosen.seeds)]
            exact = {
                f"`{name}`, `{method}`": [
                    atfmgen.solve(one, formulation=name, method=method, engine=engine, options={"threads": 1})
                    for one in instances
                ]
                for name, method in EXACT
            }
            print(flights, agreement(zip(*exact.values(), strict=True)))
            for name, options in HEURISTICS.items():
                runs = [
                    atfmgen.solve(one, method="heuristic" if options else "fcfs", options=options) for one in instances
                ]
                pairs = zip(runs, next(iter(exact.values())), strict=True)
                gaps = [run.objective / best.objective - 1 for run, best in pairs if run.objective and best.objective]
                illegal = f" ({len(runs) - len(gaps)} illegal)" if len(gaps) < len(runs) else ""
                seconds = mean(run.seconds["method"] for run in runs)
                cells.setdefault(name, []).append(f"{mean(gaps or [float('nan')]):.1%}{illegal}, {seconds:.2f} s")
            for name, runs in exact.items():
                cells.setdefault(name, []).append(f"{mean(run.seconds['total'] for run in runs):.2f} s")
    print("| Route |", " | ".join(f"{n:,} flights" for n in chosen.flights), "|\n|---|" + "---|" * len(chosen.flights))
    print(*(f"| {name} | {' | '.join(row)} |" for name, row in cells.items()), sep="\n")


if __name__ == "__main__":
    main()
