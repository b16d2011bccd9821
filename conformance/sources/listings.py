"""The AMPL files in the appendices of Mosca and Baù, as they are, against reference results."""

import csv
import re
import shutil
import time
from collections.abc import Iterator
from pathlib import Path

from engine_runs import compare, loads, run
from verdicts import Source, Verdict

RESULT = re.compile(r"tau = (\d+), capacity = (\d+), fun = (\S+?),([^\n]*)")


def verdicts(listings: Path, cases: Path) -> Iterator[Verdict]:
    yield _mosca(listings / "mosca", cases)
    yield from _bau(listings / "bau", cases)


def _mosca(folder: Path, cases: Path) -> Verdict:
    script = f"model pa_gen.mod; data '{cases / 'adaptive-small.dat'}'; solve;"
    return compare("pa_gen.mod", run(script, folder), 16.0)


def _bau(folder: Path, cases: Path) -> Iterator[Verdict]:
    shutil.copyfile(cases / "flights10.dat", folder / "atfm.dat")
    started = time.perf_counter()
    found = run("include atfm.run;", folder, "0", seconds=600)
    yield loads("atfm.run", found, f"{time.perf_counter() - started:.0f} s")
    report = (folder / "atfm.txt").read_text()
    with (cases / "flights10-sweep.csv").open() as file:
        for row in csv.DictReader(file):
            yield _judge_scenario(row, report)


def _judge_scenario(row: dict[str, str], report: str) -> Verdict:
    """The row holds tau, the capacity, and then the value of each of the scenario's solves."""
    wanted = [_rounded(text) for text in list(row.values())[2:]]
    values = []
    for tau, capacity, objective, rest in RESULT.findall(report):
        if tau == row["tau"] and capacity == row["capacity"]:
            values.append("infeasible" if "infeasible" in rest else _rounded(objective))
    name = f"atfm.txt tau {row['tau']} capacity {row['capacity']}"
    return Verdict("agrees" if values == wanted else "FAILS", name, f"expected {wanted}, got {values}")


def _rounded(text: str) -> float | str:
    return text if text == "infeasible" else round(float(text), 5)


SOURCE = Source("listings", ("LISTINGS", "CASES"), "the theses' AMPL files", verdicts)
