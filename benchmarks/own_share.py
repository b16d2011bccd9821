"""The time that atfmgen itself adds to each family's default route, at the largest size of its thesis."""

import argparse
from pathlib import Path

import atfmgen

RUNS = Path(__file__).parent.parent / "runs"
OWN_PHASES = ("parse", "emit", "load", "compile", "read", "check")
CASES = {
    "thesis.atfm": {},
    "adaptive-420.atfm": {},
    "holding.atfm": {"flights": 22000, "shape": "bgn"},
    "configuration.atfm": {"graphs": 9, "compatibility": "dense"},
    "conflict.atfm": {"aircraft": 50, "levels": 10},
    "trajectory.atfm": {"aircraft": 50},
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--time-limit", type=float, default=60)
    limit = parser.parse_args().time_limit
    print("| Family | Status | Total seconds | Our own | Share |\n|---|---|---|---|---|")
    for name, settings in CASES.items():
        result = atfmgen.solve(RUNS / name, settings=settings, time_limit=limit)
        own = sum(result.seconds.get(phase, 0) for phase in OWN_PHASES)
        total = result.seconds["total"]
        print(f"| {result.family} | {result.status} | {total:.1f} | {own:.1f} | {own / total:.0%} |")


if __name__ == "__main__":
    main()
