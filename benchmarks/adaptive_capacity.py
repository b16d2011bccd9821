"""Root gap and time of the routes to an optimum of adaptive-capacity, on one generated instance of each group."""

import argparse
from pathlib import Path
from statistics import mean

from measures import agreement, shifted_mean, time_outs

import atfmgen

DESCRIPTION = Path(__file__).parent.parent / "runs" / "adaptive-120.atfm"
GROUPS = [f"{share}-{part:02}" for share in (20, 30, 40, 50) for part in (3, 4, 6, 8, 12)]
ROUTES = {
    "pa-gen": ("pa-gen", "exact", "none"),
    "compact": ("compact", "exact", "none"),
    "split": ("split", "exact", "none"),
    "split, greedy start": ("split", "exact", "greedy"),
    "compact, lazy": ("compact", "lazy", "none"),
    "split, lazy": ("split", "lazy", "none"),
    "split, lazy, greedy start": ("split", "lazy", "greedy"),
}


def optimum(runs: tuple[atfmgen.Result, ...]) -> float | None:
    for run in runs:
        if run.status == "optimal":
            return run.objective
    return None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=30)
    limit = parser.parse_args().time_limit
    results: dict[str, list[atfmgen.Result]] = {name: [] for name in ROUTES}
    with atfmgen.Engine() as engine:
        for seed, group in enumerate(GROUPS, 1):
            instance = atfmgen.load(DESCRIPTION, {"seed": seed, "group": group})
            for name, (formulation, method, start) in ROUTES.items():
                route = {"formulation": formulation, "method": method, "options": {"threads": 1, "start": start}}
                results[name].append(atfmgen.solve(instance, engine=engine, time_limit=limit, **route))
    rows = list(zip(*results.values(), strict=True))
    optima = [optimum(row) for row in rows]
    print("| Route | Mean root gap | Seconds | Times faster than `pa-gen` | Time-outs |\n|---|---|---|---|---|")
    for name, runs in results.items():
        pairs = zip(runs, optima, strict=True)
        gaps = [1 - run.root_bound / best for run, best in pairs if best and run.root_bound is not None]
        gap = f"{mean(gaps):.1%} of {len(gaps)}" if gaps else ""
        ratio = shifted_mean(results["pa-gen"])
        print(f"| {name} | {gap} | {shifted_mean(runs):.2f} | {ratio / shifted_mean(runs):.1f} | {time_outs(runs)} |")
    print(f"Optima: {optima}\n{agreement(rows)}")


if __name__ == "__main__":
    main()
