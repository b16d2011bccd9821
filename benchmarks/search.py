"""The default route at real size under a time limit, beside another installation's, as whole commands."""

import argparse
import json
import os
import subprocess
import sysconfig
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

RUNS = Path(__file__).parent.parent / "runs"


class Case(NamedTuple):
    file: str
    settings: str
    seconds: int


GROUPS = {
    "adaptive": [Case("adaptive-420", f"seed={seed}", 120) for seed in (1, 3, 4, 5, 6, 7, 8, 9)],
    "flow": [
        Case("real-size", "flights=10000", 60),
        Case("real-size", "capacity=235 departures=10 arrivals=10", 60),
        Case("real-size", "flights=30000 capacity=740 departures=26 arrivals=26", 60),
        Case("real-size", "flights=30000", 60),
    ],
    "bound": [Case("adaptive-420", f"seed={seed}", 600) for seed in (3, 4)],
}


def solved(scripts: Path, case: Case) -> dict[str, Any]:
    command = [scripts / "atfmgen", "solve", RUNS / f"{case.file}.atfm", "--json", "--time-limit", str(case.seconds)]
    command += [f"--set={setting}" for setting in case.settings.split()]
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    started = time.perf_counter()
    output = subprocess.run(command, capture_output=True, text=True, env=environment, check=False).stdout
    return json.loads(output) | {"wall": time.perf_counter() - started}


def cells(result: dict[str, Any]) -> str:
    plan = f"{result['objective']:g}" if result["verified"] else result["status"]
    bound = "" if result["bound"] is None else f"{result['bound']:.4g}"
    return f"{plan} | {bound} | {result['wall']:.1f}"


def course(result: dict[str, Any]) -> str:
    """When the first and the last plan came, and from what."""
    plans = [one for one in result["history"] if one["objective"] is not None]
    if not plans:
        return " ".join(result["findings"][:2])
    last = next(one for one in plans if one["objective"] == plans[-1]["objective"])
    source = result["details"].get("found_by", "the proof")
    return (
        f"{plans[0]['objective']:g} at {plans[0]['seconds']:.0f} s; the last at {last['seconds']:.0f} s, from {source}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="+", choices=list(GROUPS))
    parser.add_argument("--other", type=Path, metavar="BIN", help="the folder of the other installation's commands")
    parser.add_argument("--save", type=Path, help="a file for our records, one a line")
    arguments = parser.parse_args()
    cases = [case for group in arguments.groups for case in GROUPS[group]]
    theirs = [" | | "] * len(cases)
    if arguments.other:  # it uses one core and we use two, so two at once load the machine alike
        with ThreadPoolExecutor(2) as pool:
            theirs = list(pool.map(lambda case: cells(solved(arguments.other, case)), cases))
    print("| Case | Their plan | Bound | Seconds | Our plan | Bound | Seconds | Course |\n" + "|---" * 8 + "|")
    for case, other in zip(cases, theirs, strict=True):
        ours = solved(Path(sysconfig.get_path("scripts")), case)
        print(f"| {case.file} {case.settings} | {other} | {cells(ours)} | {course(ours)} |", flush=True)
        if arguments.save:
            with arguments.save.open("a", encoding="utf-8") as records:
                print(json.dumps(ours), file=records)


if __name__ == "__main__":
    main()
