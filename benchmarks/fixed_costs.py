"""Small solves, in which starting and ending are most of the time: this installation and another, in turns."""

import argparse
import json
import math
import os
import subprocess
import sysconfig
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import NamedTuple

RUNS = Path(__file__).resolve().parent.parent / "runs"
CONFLICT = str(RUNS / "conflict.atfm")
THESIS = str(RUNS / "thesis.atfm")
CALL = "import atfmgen, json, sys; print(json.dumps(atfmgen.solve(sys.argv[1], formulation='cone').as_dict()))"
AGAIN = f"import atfmgen, sys; atfmgen.solve(sys.argv[1], formulation='cone'); {CALL}"
STUDY = f"instances = [{json.dumps(THESIS)}]\nseeds = '1..2'\n[settings]\nflights = [40]\n"
CASES = {
    "cone": ("atfmgen", "solve", CONFLICT, "--formulation", "cone", "--json"),
    "demo": ("atfmgen", "solve", THESIS, "--out", "out", "--plot", "out/plan.png"),
    "demo-without-plot": ("atfmgen", "solve", THESIS, "--out", "out"),
    "cone-from-python": ("python", "-c", CALL, CONFLICT),
    "cone-twice-from-python": ("python", "-c", AGAIN, CONFLICT),
    "batch": ("atfmgen", "batch", "study.toml", "--out", "out", "--jobs", "1"),
}


class Turn(NamedTuple):
    wall: float
    total: float  # the record's seconds.total; of two calls the second, and in a batch the sum
    objective: float


def turn(scripts: Path, command: tuple[str, ...], environment: dict[str, str]) -> Turn:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "study.toml").write_text(STUDY)
        started = time.perf_counter()
        words = [scripts / command[0], *command[1:]]
        output = subprocess.run(words, cwd=folder, env=environment, check=True, capture_output=True).stdout
        wall = time.perf_counter() - started
        saved = [json.loads(path.read_text()) for path in folder.glob("out/**/*.json") if not path.name.startswith(".")]
    records = [one.get("result", one) for one in saved] or [json.loads(output)]
    records = [record for record in records if "verified" in record]
    if not records or not all(record["verified"] for record in records):
        raise SystemExit(f"{scripts} has no verified plan for: {' '.join(command)}")
    total = sum(record["seconds"]["total"] for record in records)
    return Turn(wall, total, sum(record["objective"] for record in records))


def cells(theirs: list[float], ours: list[float]) -> str:
    ratio = median(this / that for that, this in zip(theirs, ours, strict=True))  # the machine's speed drifts
    return f"{median(theirs):.2f} s | {median(ours):.2f} s | {ratio:.2f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path, help="the folder with the other installation's python and atfmgen")
    parser.add_argument("--turns", type=int, default=15)
    parser.add_argument("--cases", nargs="+", choices=CASES, default=list(CASES))
    chosen = parser.parse_args()
    without_path = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    sides = [(chosen.other.absolute(), without_path), (Path(sysconfig.get_path("scripts")), dict(os.environ))]
    print("| Case | Whole command: other | This | Ratio | `seconds.total`: other | This | Ratio |")
    print("|---|---|---|---|---|---|---|")
    for name in chosen.cases:
        turns = [[turn(scripts, CASES[name], env) for scripts, env in sides] for _ in range(chosen.turns + 1)]
        if not all(math.isclose(that.objective, this.objective, rel_tol=1e-6) for that, this in turns):
            raise SystemExit(f"The two installations disagree on {name}.")
        theirs, ours = zip(*turns[1:], strict=True)  # the first turn fills the caches
        wall = cells([one.wall for one in theirs], [one.wall for one in ours])
        total = cells([one.total for one in theirs], [one.total for one in ours])
        print(f"| {name} | {wall} | {total} |", flush=True)


if __name__ == "__main__":
    main()
