"""Time scripts as whole processes: NAME.run against NAME.py in plain Python, and NAME.mod against glpsol."""

import argparse
import hashlib
import os
import resource
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path
from statistics import median
from typing import NamedTuple

HERE = Path(__file__).resolve().parent
ENGINE = Path(sysconfig.get_path("scripts"), "atfmgen-ampl")
PRINTED = "printed.txt"
GROWTH_SIZE = 50_000


class Run(NamedTuple):
    seconds: float  # of CPU time
    megabytes: float
    output: dict[str, bytes]  # a digest of what it printed, and of each file that it wrote


def digest(path: Path) -> bytes:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").digest()


def once(*command: object, limit: int | None = None) -> Run:
    """A run that reaches the limit on CPU seconds has no output."""
    words = [str(word) for word in command]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # glpsol is told to print to that file itself, and its standard output is only a log.
        with open(os.devnull if PRINTED in words else folder / PRINTED, "w") as printed:
            process = subprocess.Popen(words, cwd=folder, stdout=printed)
            if limit:
                resource.prlimit(process.pid, resource.RLIMIT_CPU, (limit, limit))
            _, process.returncode, usage = os.wait4(process.pid, 0)
        if limit and os.WIFSIGNALED(process.returncode):
            return Run(limit, usage.ru_maxrss * 1024 / 1e6, {})
        if process.returncode:
            sys.exit(f"failed: {' '.join(words)}")
        output = {path.name: digest(path) for path in folder.iterdir()}
    return Run(usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e6, output)


def typical(runs: list[Run]) -> Run:
    return Run(median(run.seconds for run in runs), median(run.megabytes for run in runs), runs[0].output)


def baseline(script: Path) -> tuple[str, list[object]]:
    if script.suffix == ".mod":
        return "glpsol", ["glpsol", "--check", "-m", script, "--display", PRINTED]
    return "Python", [sys.executable, script.with_suffix(".py")]


def comparable(script: Path, run: Run) -> dict[str, bytes]:
    """The layout of `display` differs in glpsol and between releases, so those scripts write a total to a file."""
    is_display = script.name.startswith("display_")
    return {name: digest for name, digest in run.output.items() if not (is_display and name == PRINTED)}


def compare(script: Path, other: Path | None, runs: int, limit: int | None) -> bool:
    """Print one row, and tell whether all outputs are equal."""
    name, command = baseline(script)
    turns = [(once(*command), once(ENGINE, script)) for _ in range(runs)]
    theirs = typical([turn[0] for turn in turns])
    ours = typical([turn[1] for turn in turns])
    is_equal = comparable(script, ours) == comparable(script, theirs)
    cells = [f"`{script.name}`", f"{name} {theirs.seconds:.2f} s", f"{ours.seconds:.2f} s"]
    cells += [f"{ours.seconds / theirs.seconds:.2f}", f"{ours.megabytes:.0f} MB"]
    if other:
        earlier = once(other / ENGINE.name, script, limit=limit)
        is_equal = is_equal and comparable(script, earlier) in (comparable(script, ours), {})
        cells.append(f"{earlier.seconds:.2f} s, {earlier.megabytes:.0f} MB" if earlier.output else f"over {limit} s")
    print_row([*cells, "equal" if is_equal else "DIFFERENT"])
    return is_equal


def seconds_at(engine: Path, script: Path, size: int, runs: int) -> float:
    """The script reads its size from the parameter n, and fails a check if its result is wrong."""
    with tempfile.TemporaryDirectory() as name:
        declaration = Path(name, "size.mod")
        declaration.write_text(f"param n := {size};")
        return typical([once(engine, declaration, script) for _ in range(runs)]).seconds


def growth(engine: Path, script: Path, size: int, runs: int) -> list[str]:
    """Start-up is taken off, since it would hide a square."""
    start_up, small, large = (seconds_at(engine, script, n, runs) for n in (4, size, 4 * size))
    return [f"{small - start_up:.2f} s", f"{large - start_up:.2f} s", f"{(large - start_up) / (small - start_up):.1f}"]


def print_row(cells: list[str]) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def print_heading(cells: list[str]) -> None:
    print_row(cells)
    print("|---" * len(cells) + "|")


def scripts_in(path: Path) -> list[Path]:
    if path.is_file():
        return [path.resolve()]
    return sorted(script for script in path.resolve().iterdir() if script.suffix in (".mod", ".run"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", type=Path, nargs="*", help="scripts, or folders of them")
    parser.add_argument("--other", type=Path, metavar="BIN", help="the folder with another atfmgen-ampl, run once")
    parser.add_argument("--limit", type=int, metavar="SECONDS", help="for the other one's run (Linux only)")
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--growth", action="store_true", help="time scripts that change a set, at sizes n and 4n")
    parser.add_argument("--size", type=int, default=GROWTH_SIZE, help="n for --growth")
    chosen = parser.parse_args()
    paths = chosen.paths or [HERE / ("growth" if chosen.growth else "cases")]
    scripts = [script for path in paths for script in scripts_in(path)]
    other = chosen.other.resolve() if chosen.other else None
    if chosen.growth:
        print_heading(
            ["Script", f"n = {chosen.size:,}", "4n", "Ratio", *(["Other: n", "4n", "Ratio"] if other else [])]
        )
        for script in scripts:
            cells = [f"`{script.name}`", *growth(ENGINE, script, chosen.size, chosen.runs)]
            print_row(cells + (growth(other / ENGINE.name, script, chosen.size, 1) if other else []))
        return
    print_heading(["Script", "Baseline", "Ours", "Ratio", "Peak", *(["Other"] if other else []), "Output"])
    verdicts = [compare(script, other, chosen.runs, chosen.limit) for script in scripts]
    if not all(verdicts):
        sys.exit("The outputs differ.")


if __name__ == "__main__":
    main()
