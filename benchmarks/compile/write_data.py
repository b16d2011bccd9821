"""Copy the four models into a folder, with data. At scale 1 each has about a million non-zeros."""

import argparse
import shutil
from collections.abc import Iterator
from pathlib import Path
from random import Random


def median(random: Random, scale: float) -> Iterator[str]:
    yield f"param stations := {round(500 * scale**0.5)};"


def table(random: Random, scale: float) -> Iterator[str]:
    nutrients = [f"n{k}" for k in range(round(1000 * scale))]
    ingredients = " ".join(f"i{k}" for k in range(1000))
    yield f"set NUTRIENTS := {' '.join(nutrients)};\nset INGREDIENTS := {ingredients};\nparam content: {ingredients} :="
    amounts = [str(k / 8) for k in range(1, 2000)]
    yield from (f"{name} {' '.join(random.choices(amounts, k=1000))}" for name in nutrients)
    yield ";"


def sectors(random: Random, scale: float) -> Iterator[str]:
    blocks = [f"b{k}" for k in range(max(9, round(120 * scale)))]
    lines = {f"r{k}": random.sample(blocks, random.randint(3, 9)) for k in range(round(5000 * scale))}
    yield f"param horizon := 160;\nparam hold := 6;\nset BLOCKS := {' '.join(blocks)};\nparam: TRAINS: blocks :="
    yield from (f"{train} {len(line)}" for train, line in lines.items())
    yield ";\nparam block :="
    yield from (f"[{train},*] " + " ".join(f"{n} {b}" for n, b in enumerate(line, 1)) for train, line in lines.items())
    yield ";\nparam due :="
    for train, line in lines.items():
        start = random.randint(1, 120)
        step = random.randint(1, 4)
        yield f"[{train},*] " + " ".join(f"{n + 1} {start + n * step}" for n in range(len(line) + 1))
    yield ";"


def pairs(random: Random, scale: float) -> Iterator[str]:
    earliest = [random.randint(1, 35) for _ in range(250)]
    near = [f"(a{a},a{b})" for a in range(250) for b in range(a) if abs(earliest[a] - earliest[b]) <= 5]
    tracks = [f"k{k}" for k in range(max(1, round(18 * scale)))]
    yield f"set TRACKS := {' '.join(tracks)};\nparam: TALKS: earliest :="
    yield from (f"a{a} {slot}" for a, slot in enumerate(earliest))
    yield ";"
    yield from (f"set CLASHES[{track}] := {' '.join(random.sample(near, 1800))};" for track in tracks)


def write(folder: Path, scale: float) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for lines in (median, table, sectors, pairs):
        shutil.copy(Path(__file__).with_name(f"{lines.__name__}.mod"), folder)
        (folder / f"{lines.__name__}.dat").write_text("\n".join(["data;", *lines(Random(7), scale), "end;\n"]))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--scale", type=float, default=1)
    write(**vars(parser.parse_args()))
