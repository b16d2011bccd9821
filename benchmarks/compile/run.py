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


def glpsol(model: Path, data: list[Path], mps: Path) -> tuple[float, str]:
    """Its seconds until it has built the matrix and starts to write it, and the size that it reports."""
    started = time.perf_counter()
    seconds = 0.0
    output = ""
    command = ["glpsol", "--check", "-m", model, "--wfreemps", mps]
    for file in data:
        command += ["-d", file]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        for line in process.stdout:
            output += line
            seconds = time.perf_counter() - started if line.startswith("Writing problem") else seconds
    if process.returncode:
        sys.exit(f"failed: {command}\n{output}")
    sizes = re.findall(r"Number of (?:rows|columns|non-zeros \(\w+\)) *= *(\d+)", output)
    return seconds, "{} rows, {} columns, {} nonzeros".format(*sizes)


def nonzeros(size: str) -> int:
    return int(size.split()[-2])


def beside_glpsol(model: Path, data: list[Path], ours: float, size: str, scratch: Path) -> str:
    """The cells of a model's row, from its non-zeros to whether glpsol's matrix is ours."""
    theirs, their_size = glpsol(model, data, scratch / "theirs.mps")
    (scratch / "write.run").write_text(f"write 'm{scratch / 'ours'}';")
    measured(ENGINE, model, *data, scratch / "write.run", runs=1)
    is_equal = size == their_size and matrices.equal(scratch / "ours.mps", scratch / "theirs.mps")
    verdict = "equal" if is_equal else f"DIFFERENT: {size}; {their_size}"
    return f"{nonzeros(size):,} | {theirs:.1f} s | {ours:.2f} s | {theirs / ours:.1f} | {verdict}"


def growth(models: list[Path], small: list[tuple[float, int, str]], large: Path) -> None:
    print("| Model | Time grows by | Peak memory grows by | Bytes a non-zero |")
    print("|---" * 4 + "|")
    for model, (seconds, peak, _) in zip(models, small, strict=True):
        more_seconds, higher_peak, size = measured(ENGINE, "--check", model, large / f"{model.stem}.dat", runs=3)
        cells = f"{more_seconds / seconds:.1f} | {higher_peak / peak:.1f} | {higher_peak / nonzeros(size):.0f}"
        print(f"| {model.stem} | {cells} |")


def each_model(folder: Path, large: Path | None, alone: bool, scratch: Path) -> None:
    models = sorted(folder.glob("*.mod"))
    # A child's peak memory starts at its parent's, so these come before any matrix is read here.
    small = [measured(ENGINE, "--check", model, model.with_suffix(".dat")) for model in models]
    if large:
        growth(models, small, large)
    if alone:
        return
    print("| Model | Non-zeros | glpsol | Ours | Times faster | Matrices |")
    print("|---" * 6 + "|")
    for model, (ours, _, size) in zip(models, small, strict=True):
        print(f"| {model.stem} | {beside_glpsol(model, [model.with_suffix('.dat')], ours, size, scratch)} |")


def energyscope(checkout: Path, scratch: Path) -> None:
    folder = checkout / "STEP_2_Energy_Model"
    original, *data = files = [folder / name for name in ("ESTD_model.mod", "ESTD_data.dat", "ESTD_12TD.dat")]
    for file in files:
        if not file.is_file():
            sys.exit(
                f"{file} is missing. Give a checkout of energyscope/EnergyScope at the commit in docs/benchmarks.md."
            )
    model = scratch / original.name
    model.write_bytes(original.read_bytes().partition(b"\nsolve;")[0])  # the rest reports on a solution
    ours, peak, size = measured(ENGINE, "--check", model, *data)
    cells = beside_glpsol(model, data, ours, size, scratch)
    print("| Model | Non-zeros | glpsol | Ours | Times faster | Matrices | Our peak memory | Bytes a non-zero |")
    print("|---" * 8 + "|")
    print(f"| EnergyScope | {cells} | {peak / 1e6:.0f} MB | {peak / nonzeros(size):.0f} |")


def against_libraries(scratch: Path) -> None:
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
    parser.add_argument("--alone", action="store_true", help="measure only how our time and memory grow")
    parser.add_argument("--energyscope", type=Path, metavar="CHECKOUT", help="time that model in place of the others")
    chosen = parser.parse_args()
    if chosen.energyscope and (chosen.folder or chosen.large or chosen.alone):
        parser.error("--energyscope takes no other argument")
    if chosen.alone and chosen.folder and not chosen.large:
        parser.error("--alone with a folder needs --large")
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        if chosen.energyscope:
            energyscope(chosen.energyscope, scratch)
            return
        if chosen.folder is None:
            chosen.folder = scratch / "small"
            chosen.large = scratch / "large"
            write_data.write(chosen.folder, 1)
            measured(sys.executable, write_data.__file__, chosen.large, "--scale", 10, runs=1)
            if not chosen.alone:
                against_libraries(chosen.folder)
        each_model(chosen.folder, chosen.large, chosen.alone, scratch)


if __name__ == "__main__":
    main()
