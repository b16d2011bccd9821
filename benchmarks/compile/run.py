"""Time atfmgen-ampl --check against glpsol --check, as whole processes, on each NAME.mod and NAME.dat of a folder."""

import argparse
import os
import re
import subprocess
import sys
import sysconfig
import tempfile
import time
from pathlib import Path
from statistics import median

import matrices
import write_data

ENGINE = Path(sysconfig.get_path("scripts"), "atfmgen-ampl")


def measured(*command: object, runs: int = 5) -> tuple[float, int, str]:
    """The median seconds, the peak bytes and the output."""
    seconds = []
    for _ in range(runs):
        started = time.perf_counter()
        with subprocess.Popen([str(word) for word in command], stdout=subprocess.PIPE, text=True) as process:
            output = process.stdout.read()
            _, status, usage = os.wait4(process.pid, 0)
        if status:
            sys.exit(f"failed: {command}\n{output}")
        seconds.append(time.perf_counter() - started)
    return median(seconds), usage.ru_maxrss * 1024, output.strip()


def glpsol(model: Path, mps: Path) -> tuple[float, str]:
    """Its seconds until it has built the matrix and starts to write it, and the size that it reports."""
    started = time.perf_counter()
    seconds = 0.0
    output = ""
    command = ["glpsol", "--check", "-m", model, "-d", model.with_suffix(".dat"), "--wfreemps", mps]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        for line in process.stdout:
            output += line
            seconds = time.perf_counter() - started if line.startswith("Writing problem") else seconds
    sizes = re.findall(r"Number of (?:rows|columns|non-zeros \(\w+\)) *= *(\d+)", output)
    return seconds, "{} rows, {} columns, {} nonzeros".format(*sizes)


def same_matrix(model: Path, scratch: Path) -> tuple[float, str, bool]:
    """glpsol's seconds and size, and whether its matrix is ours."""
    seconds, size = glpsol(model, scratch / "theirs.mps")
    (scratch / "write.run").write_text(f"write 'm{scratch / 'ours'}';")
    measured(ENGINE, model, model.with_suffix(".dat"), scratch / "write.run", runs=1)
    return seconds, size, matrices.equal(scratch / "ours.mps", scratch / "theirs.mps")


def against_glpsol(folder: Path, large: Path | None, scratch: Path) -> None:
    print("| Model | Non-zeros | glpsol | Ours | Times faster | Matrices | Large: time | memory | bytes a non-zero |")
    print("|---" * 9 + "|")
    models = sorted(folder.glob("*.mod"))
    # A child's peak memory starts at its parent's, so these come before any matrix is read here.
    small = [measured(ENGINE, "--check", model, model.with_suffix(".dat")) for model in models]
    big = [large and measured(ENGINE, "--check", model, large / f"{model.stem}.dat", runs=3) for model in models]
    for model, (ours, peak, size), grown in zip(models, small, big, strict=True):
        theirs, their_size, equal = same_matrix(model, scratch)
        verdict = "equal" if equal and size == their_size else f"DIFFERENT: {size}; {their_size}"
        growth = (
            f"x{grown[0] / ours:.1f} | x{grown[1] / peak:.1f} | {grown[1] / int(grown[2].split()[-2]):.0f}"
            if grown
            else "| |"
        )
        cells = (
            f"{int(size.split()[-2]):,} | {theirs:.1f} s | {ours:.2f} s | {theirs / ours:.1f} | {verdict} | {growth}"
        )
        print(f"| {model.stem} | {cells} |")


def against_libraries(scratch: Path) -> None:
    write_data.write(scratch, 1)
    ours, _, size = measured(ENGINE, "--check", scratch / "median.mod", scratch / "median.dat")
    for library in ("pyomo", "linopy"):
        theirs, _, their_size = measured(sys.executable, Path(__file__).with_name(f"median_{library}.py"), 500, runs=3)
        print(
            f"{library} {theirs:.2f} s, ours {ours:.2f} s, x{theirs / ours:.1f}; same size: {their_size.endswith(size)}"
        )
    (scratch / "one.run").write_text("print 1;")
    ours, theirs = (
        measured(*command, runs=15)[0]
        for command in ((ENGINE, scratch / "one.run"), (sys.executable, "-c", "import numpy"))
    )
    print(f"a one-line script: {ours:.3f} s, import numpy {theirs:.3f} s, {ours / theirs:.2f} times")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", help="by default, the models here at scales 1 and 10")
    parser.add_argument("--large", type=Path, help="a folder with ten times the data for the same models")
    chosen = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        if chosen.folder is None:
            against_libraries(scratch / "small")
            chosen.folder = scratch / "small"
            chosen.large = scratch / "large"
            measured(sys.executable, write_data.__file__, chosen.large, "--scale", 10, runs=1)
        against_glpsol(chosen.folder, chosen.large, scratch)


if __name__ == "__main__":
    main()
