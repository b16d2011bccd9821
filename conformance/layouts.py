"""Print stored output of real AMPL again with the built-in engine, and compare the bytes.

Usage: python conformance/layouts.py [-v] FOLDER...     -v prints each piece that differs.

The keys and values of each stored display become data, which the engine displays. Stored text does not say which
options were set, so a display that differs under the defaults is tried under those that its shape suggests; both
counts are given. Labels that are out of order are taken to come from an ordered set. Text that a person edited counts
as a difference. Expanded rows, and the declarations in snapshots, are declared as they stand and printed again.
"""

from __future__ import annotations

import difflib
import graphlib
import itertools
import re
import string
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

from stored_displays import Key, Stored, Unreadable, candidates, recovered, texts_of

from atfmgen.engine.console import Console
from atfmgen.engine.session import Session
from atfmgen.errors import AtfmgenError

_NUMBER = re.compile(r"-?(\d+(\.\d+)?(e[-+]\d+)?|Infinity)")
_DEFAULTS = {"display_1col": 20, "display_width": 79, "display_transpose": 0, "gutter_width": 3}
_INPUT_FILES = (".dat", ".mod", ".run", ".ampl")
_SUBSCRIPTED = re.compile(r"\w+\[[^\]\n]*\]")
_EXPANDED = re.compile(r"^(?:subject to|minimize|maximize) [^\s{]+:\n(?:\t[^;{#\n]*\n)*\t[^;{#\n]*;$", re.M)


class Case(NamedTuple):
    kind: str
    outcome: str  # "default", "options" or "differs"
    printed: str  # under the default options


class Recorder(Console):
    def __init__(self) -> None:
        self.text = ""

    def write(self, kind: str, text: str) -> None:
        self.text += text

    def warn(self, error: AtfmgenError) -> None:
        raise error


def label_order(keys: list[Key], place: int, kind: str) -> list[str] | None:
    """The order of one subscript's labels, or None if they are sorted."""

    def natural(label: str) -> tuple[bool, float | str]:
        return (False, float(label)) if _NUMBER.fullmatch(label) else (True, label.strip("'\""))

    runs: dict[Key, dict[str, None]] = {}
    for key in keys:
        others = key[:place] + key[place + 1 :] if kind in ("table", "slices") else key[:place]
        runs.setdefault(others, {})[key[place]] = None
    pairs = [pair for run in runs.values() for pair in itertools.pairwise(run)]
    if all(natural(first) < natural(second) for first, second in pairs):
        return None
    graph = graphlib.TopologicalSorter[str]({key[place]: () for key in keys})
    for first, second in pairs:
        graph.add(second, first)
    try:
        return list(graph.static_order())
    except graphlib.CycleError:
        return None


def stand_ins(stored: Stored) -> dict[str, str]:
    """For each heading, which may be any expression, a name of the same length."""
    words = set(re.findall(r"\w+", stored.text))
    names: dict[str, str] = {}
    for heading in stored.items:
        free = (letter * len(heading) for letter in string.ascii_letters)
        names[heading] = next(name for name in free if name not in words)
        words.add(names[heading])
    return names


def declarations(stored: Stored, names: dict[str, str]) -> str:
    keys = list({key: None for values in stored.items.values() for key in values})
    places = range(len(keys[0]))
    model = []
    data = []
    for place in places:
        order = label_order(keys, place, stored.kind)
        model.append(f"set Labels{place}{' ordered' if order else ''};")
        data.append(f"set Labels{place} := {' '.join(order or sorted({key[place] for key in keys}, reverse=True))};")
    over = ", ".join(f"i{n} in Labels{n}" for n in places)
    dummies = ",".join(f"i{n}" for n in places)
    for heading, name in names.items():
        values = {key: value for key, value in stored.items[heading].items() if value != "."}
        kind = "" if all(map(_NUMBER.fullmatch, values.values())) else " symbolic"
        model.append(f"set Keys_{name} dimen {len(places)}; param {name}{{{over}: ({dummies}) in Keys_{name}}}{kind};")
        rows = "\n".join(" ".join((*key, value)) for key, value in values.items())
        data.append(f"param: Keys_{name}: {name} := {rows};" if values else f"set Keys_{name} := ;")
    return "\n".join([*model, "data;", *data, "model;"])


def number_options(stored: Stored) -> str:
    """The values are already rounded, so they are printed in full, or to the number of places that all have."""
    numbers = [value for values in stored.items.values() for value in values.values() if _NUMBER.fullmatch(value)]
    places = {len(number.partition(".")[2]) for number in numbers if "Infinity" not in number}
    is_fixed = len(places) == 1 and any(re.search(r"\.\d*0$|^[^.]*00000$", number) for number in numbers)
    is_fixed = is_fixed and not any("e" in number for number in numbers)
    decimals = places.pop() if is_fixed else ""
    return f"option display_precision 0, display_round '{decimals}';"


def settings(stored: Stored) -> Iterator[dict[str, int]]:
    """The defaults, then what else the shape of the display suggests."""
    yield {}
    longest = max(map(len, stored.text.splitlines()))
    likely = [width for width in (50, 60, 80, 100, 120, 150, 160, 200) if longest <= width < longest + 30]
    for gutter, width, shape in itertools.product((3, 1, 2), [79, *likely, 10**6], shapes(stored)):
        yield {"gutter_width": gutter, "display_width": width, **shape}


def shapes(stored: Stored) -> list[dict[str, int]]:
    """The options that could have given a display of this kind."""
    one_column = {"display_1col": 10**9}
    spread = {"display_1col": 0, "display_transpose": 0}
    if stored.kind == "list":
        return [one_column, spread]
    if stored.kind == "tuples":
        return [one_column]
    if stored.kind in ("table", "slices"):
        turn = 10**6 if "(tr)" in stored.text else -(10**6)
        return [spread, spread | {"display_transpose": turn}]
    return [{}]


def display_case(lines: list[str]) -> Case:
    stored = recovered(lines)
    names = stand_ins(stored)
    headings = {name: heading for heading, name in names.items()}
    console = Recorder()
    session = Session(console)
    session.run_text(declarations(stored, names) + number_options(stored), "stored")
    printed: list[str] = []
    for options in settings(stored):
        console.text = ""
        given = ", ".join(f"{name} {value}" for name, value in (_DEFAULTS | options).items())
        session.run_text(f"option {given}; display {', '.join(headings)};", "stored")
        printed.append(re.sub(r"\w+", lambda word: headings.get(word[0], word[0]), console.text).removesuffix("\n"))
        if printed[-1] == stored.text:
            return Case(stored.kind, "options" if options else "default", printed[0])
    return Case(stored.kind, "differs", printed[0])


def reprinted(kind: str, text: str, model: str, command: str) -> Case:
    console = Recorder()
    Session(console).run_text(model + command, "stored")
    printed = console.text.rstrip("\n") + "\n"
    return Case(kind, "default" if printed == text else "differs", printed)


def expand_case(lines: list[str]) -> Case:
    """The row is declared as it was printed, with scalar names of the same lengths."""
    text = _SUBSCRIPTED.sub(lambda name: re.sub(r"\W", "_", name[0]), "\n".join(lines) + "\n")
    heading, body = text.split(":\n", 1)
    variables = dict.fromkeys(re.findall(r"\b(?!Infinity)[^\W\d]\w*", body))
    model = "".join(f"var {name};" for name in variables) + f"{heading}: {' '.join(body.split())}"
    return reprinted("expand", text, model, "option expand_precision 0; expand;")


def show_case(earlier: str, lines: list[str]) -> Case:
    text = "\n".join(lines) + "\n"
    name = re.findall(r"\w+", text.replace("subject to", "constraint"))[1]
    return reprinted("show", text, earlier + " ".join(text.split()), f"show {name};")


def cases(text: str, is_input: bool) -> Iterator[tuple[list[str], Callable[[list[str]], Case]]]:
    """Each piece of stored output, and how to print it again. A snapshot holds the output of `show`."""
    for snapshot in re.findall(r"^###model-start\n(.*?)^###model-end", text, re.M | re.S):
        for declaration in re.finditer(r"^[a-z][^;]*;", snapshot, re.M):
            yield declaration[0].splitlines(), partial(show_case, snapshot[: declaration.start()])
    if not is_input:
        yield from ((lines, display_case) for lines in candidates(text) if lines)
        yield from ((row.splitlines(), expand_case) for row in _EXPANDED.findall(text))


def distinct_cases(folders: list[str]) -> Iterator[tuple[Path, list[str], Callable[[list[str]], Case]]]:
    """Pieces that differ only in their digits count once, so that one loop's log cannot decide the rate."""
    seen = set()
    for path in sorted(path for folder in folders for path in Path(folder).rglob("*") if path.is_file()):
        for text in texts_of(path):
            for lines, run in cases(text, path.suffix in _INPUT_FILES):
                shape = re.sub(r"\d", "0", "\n".join(lines))
                if shape not in seen:
                    seen.add(shape)
                    yield path, lines, run


def main(arguments: list[str]) -> int:
    counts: dict[str, Counter[str]] = {}
    unreadable = 0
    for path, lines, run in distinct_cases([argument for argument in arguments if argument != "-v"]):
        try:
            kind, outcome, printed = run(lines)
        except (Unreadable, AtfmgenError):
            unreadable += 1
            continue
        counts.setdefault(kind, Counter())[outcome] += 1
        if outcome == "differs" and "-v" in arguments:
            changes = difflib.unified_diff(lines, printed.splitlines(), str(path), "engine", n=1, lineterm="")
            print("\n".join(changes), end="\n\n")
    counts["all"] = sum(counts.values(), Counter())
    print(f"{'':8}{'stored':>8}{'equal':>8}{'under the defaults':>20}")
    for kind, count in counts.items():
        print(f"{kind:8}{count.total():8}{count['default'] + count['options']:8}{count['default']:20}")
    print(f"{unreadable} more could not be read back.")
    return 0 if counts["all"] else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
