"""The wall time of `atfmgen solve` under a time limit, on cases that overrun it in different steps.

python benchmarks/time_limits.py [--beside PROGRAM] [CASE...]
"""

from __future__ import annotations

import argparse
import json
import os
import subprocess
import tempfile
import time
from pathlib import Path

RUNS = Path(__file__).parents[1] / "runs"
_LARGE_DAY = "--set flights=30000 --set capacity=780 --set departures=36 --set arrivals=36"
_CIRCLE = "--set max-turn=30 --set aircraft=12 --set levels=1 --set layout=circle"
# The description, the limit and further arguments.
CASES = {
    "reading": ("real-size.atfm", 2, f"--method exact {_LARGE_DAY}"),
    "loading": ("real-size.atfm", 5, f"--method exact {_LARGE_DAY}"),
    "compiling": ("real-size.atfm", 10, f"--method exact {_LARGE_DAY}"),
    "relaxation": ("real-size.atfm", 10, "--method exact"),
    "presolve": ("holding.atfm", 10, "--method integer"),
    "root": ("real-size.atfm", 60, "--method exact"),
    "abgi": ("holding.atfm", 60, "--method abgi --set airports=23 --set connected=77"),
    "nonlinear": ("martin-campo-conflict.atfm", 10, f"--formulation heading {_CIRCLE}"),
}


def measured(program: str, description: str, limit: int, arguments: str) -> str:
    environment = dict(os.environ)
    if program != "atfmgen":  # or it might import this release
        environment.pop("PYTHONPATH", None)
    with tempfile.TemporaryDirectory() as out:
        command = [program, "solve", str(RUNS / description), "--time-limit", str(limit), "--json", "--out", out]
        began = time.perf_counter()
        done = subprocess.run([*command, *arguments.split()], capture_output=True, text=True, env=environment)
        seconds = time.perf_counter() - began
    result = json.loads(done.stdout)
    if result["status"] == "error" and program != "atfmgen":
        return "it cannot run this case"
    if result["status"] == "error" or (result["objective"] is not None and not result["verified"]):
        raise SystemExit(f"{program} failed: {result['findings']}")
    return f"{seconds:.1f} s, {result['status']}, plan {result['objective']}, bound {result['bound']}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", default=list(CASES), help=", ".join(CASES))
    parser.add_argument("--beside", metavar="PROGRAM", help="another release's atfmgen")
    arguments = parser.parse_args()
    for name in arguments.cases:
        cells = [measured(program, *CASES[name]) for program in filter(None, ["atfmgen", arguments.beside])]
        print(name, f"limit {CASES[name][1]} s", *cells, sep=" | ", flush=True)


if __name__ == "__main__":
    main()
