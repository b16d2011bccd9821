"""Solving time and labels of each airspace-config method, on the sizes of the thesis's Tables 8.1 and 8.2."""

import argparse
import resource
from pathlib import Path

from measures import agreement

import atfmgen

DESCRIPTION = Path(__file__).parent.parent / "runs" / "configuration.atfm"
METHODS = ("bounded", "labels-improved", "labels-basic", "labels-ranked", "exact")


def cell(run: atfmgen.Result, best: float) -> str:
    seconds = run.seconds["solve"]
    labels = f" ({run.details['labels']:,})" if "labels" in run.details else ""
    if run.method == "labels-ranked" and run.objective:
        return f"{seconds:.2g}, +{run.objective / best - 1:.1%}"
    return f"{seconds:.3g}{labels}" if run.status == "optimal" else f"over {seconds:.0f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=40)
    limit = parser.parse_args().time_limit
    for graphs in (9, 90):  # first, so that the peak memory is the default's own
        for kind in ("sparse", "dense"):
            instance = atfmgen.load(DESCRIPTION, {"graphs": graphs, "compatibility": kind})
            run = atfmgen.solve(instance)
            peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
            print(kind, graphs, instance.sizes, run.status, run.verified, f"{run.seconds['solve']:.2f} s, {peak} MB")
    print("| Graph | Nodes | Arcs |", " | ".join(f"`{name}`" for name in METHODS), "|\n|" + "---|" * 8)
    rows = []
    with atfmgen.Engine() as engine:
        for kind in ("sparse", "dense"):
            for graphs in (1, 3, 5, 7, 9):
                instance = atfmgen.load(DESCRIPTION, {"graphs": graphs, "compatibility": kind})
                rows.append([atfmgen.solve(instance, method=name, engine=engine, time_limit=limit) for name in METHODS])
                cells = " | ".join(cell(run, rows[-1][0].objective or 1) for run in rows[-1])
                print(f"| {kind} {graphs} | {instance.sizes['nodes']:,} | {instance.sizes['arcs']:,} | {cells} |")
    print(agreement(rows))


if __name__ == "__main__":
    main()
