"""Root gap and time of the routes to an optimum of adaptive-capacity, on one generated instance of each group."""

import argparse
from pathlib import Path
from statistics import mean

from measures import agreement, shifted_mean, time_outs

import atfmgen

DESCRIPTION = Path(__file__).parent.parent / "runs" / "adaptive-120.atfm"
GROUPS = [f"{share}-{part:02}" for share in (20, 30, 40, 50) for part in (3, 4, 6, 8, 12)]
ROUTES = {
    "pa-gen": ("pa-gen", "exact"),
    "compact": ("compact", "exact"),
    "split": ("split", "exact"),
    "split, lazy": ("split", "lazy"),
    "search": ("split", "search"),
}


def optimum(runs: tuple[atfmgen.Result, ...]) -> float | None:
    for run in runs:
        if run.status == "optimal":
            return run.objective
    return None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=30)
    parser.add_argument("--first-seed", type=int, default=201, help="the search was tuned on seeds below 121")
    arguments = parser.parse_args()
    limit = arguments.time_limit
    results: dict[str, list[atfmgen.Result]] = {name: [] for name in ROUTES}
    with atfmgen.Engine() as engine:
        for seed, group in enumerate(GROUPS, arguments.first_seed):
            instance = atfmgen.load(DESCRIPTION, {"seed": seed, "group": group})
            for name, (formulation, method) in ROUTES.items():
                route = {"formulation": formulation, "method": method, "options": {"threads": 1}}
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
    for other in ("pa-gen", "compact", "split, lazy"):
        pairs = zip(results[other], results["search"], strict=True)
        ratios = [theirs.seconds["total"] / ours.seconds["total"] for theirs, ours in pairs]
        print(f"search is so many times faster than {other}: {' '.join(f'{ratio:.1f}' for ratio in sorted(ratios))}")
    print(f"Optima: {optima}\n{agreement(rows)}")


if __name__ == "__main__":
    main()
