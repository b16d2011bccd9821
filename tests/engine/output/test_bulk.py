"""Whole columns of values, formatted at once, against the same values formatted one at a time."""

import math
import random
from pathlib import Path

import numpy as np
import pytest

from atfmgen.engine.commands import redirection
from atfmgen.engine.console import Console
from atfmgen.engine.evaluate.indexing import iteration
from atfmgen.engine.formats import rounded_text, sprintf
from atfmgen.engine.output import texts
from atfmgen.engine.output.lines import printf_pieces
from atfmgen.engine.session import Session
from atfmgen.engine.store.symbols import encode_column
from atfmgen.errors import InputError

EDGES = [0.0, 0.5, 2.5, 0.49999999999999994, 1e-4, 9.9999996e-5, 1e-320, 0.004, 99999.96, 1e5, 1234567.0, 12e5]
EDGES += [1e15, 2.0**52 + 1, 2.0**63, 1e22, 1.7e308, math.inf, math.nan]
SYMBOLS = ["a", "", "by the sea", "it's", "007", "100%", "é\n"]
MODEL = """
set A ordered := {'west', 'by the sea', 7, 'east'}; set B := 1..31;
param p {a in A, b in B} symbolic := if b mod 9 = 0 then a else (b - 4) / 7 * 10 ^ (b mod 11 - 5) * ord(a);
var x {a in A, b in B} <= b / 3;
"""


def numbers(rng, count):
    drawn = [round(rng.uniform(0, 1) * 10 ** rng.randint(-6, 17), rng.randint(-6, 12)) for _ in range(count)]
    return [sign * x for x in EDGES + drawn for sign in (1, -1)]


def conversion(rng, letters):
    flags = "".join(rng.sample("-+ #0", rng.choice([0, 0, 1, 2])))
    return f"%{flags}{rng.choice(['', '', '1', '12'])}{rng.choice(['', '', '.', '.2', '.17'])}{rng.choice(letters)}"


@pytest.fixture
def small_pieces(monkeypatch):
    monkeypatch.setattr(texts, "PIECE", 50)
    monkeypatch.setattr(redirection, "_WORTH_WRITING", 100)


def test_numbers_under_each_precision_and_rounding():
    values = numbers(random.Random(1), 150)
    for precision, places in [*((digits, "") for digits in range(19)), *((6, p) for p in (-2, 0, 1, 2, 15, 16))]:
        found = texts.rounded_texts(np.array(values), precision, places).tolist()
        assert found == [rounded_text(x, precision, places) for x in values], (precision, places)


def test_random_formats(small_pieces):
    for seed in range(60):
        rng = random.Random(seed)
        plain = numbers(rng, 15)
        mixed = [rng.choice([x, rng.choice(SYMBOLS)]) for x in reversed(plain)]
        some = [
            conversion(rng, "ddiffeEggGxos") + rng.choice([" ", "%%", "\\t", ""]) + conversion(rng, "sssqQ") + ending
            for ending in rng.choices(["\\n", "\\n", "", " %d\\n"], k=rng.choice([1, 1, 3]))
        ]
        formats = rng.choices(some, k=len(plain))
        found = "".join(printf_pieces(encode_column(formats), [encode_column(plain), encode_column(mixed)]))
        assert found == "".join(sprintf(line[0], line[1:]) for line in zip(formats, plain, mixed, strict=True)), seed


@pytest.mark.parametrize(
    "command",
    [
        'printf {a in A, b in B} (if b = 31 then "%-12s %5.1f|%s\\n" else "%q %d %s, "), a, b / 2, p[a,b]',
        'printf {a in A, b in B} "%*d %c\\n", ord(a) + 2, b, 64 + b',
        "print {a in A, b in B}: a, b / 3, p[a,b]",
        "print 'all', {a in A, b in B} (b, p[a,b]), 1/3",
        "print {b in B}: {a in A: ord(a) < b mod 4} (a, {c in 1..b mod 3} c / 3)",
        "display {a in A, b in B}: p[a,b], a, x[a,b].ub",
    ],
)
@pytest.mark.parametrize("options", ["", "option print_precision 3, print_separator ';', display_eps 0.01;"])
def test_a_command_on_arrays_and_member_by_member(script, monkeypatch, small_pieces, command, options):
    monkeypatch.setattr(iteration, "LARGE", 0)
    found = script(f"{MODEL} {options} {command};")
    monkeypatch.setattr(iteration, "LARGE", 10**9)
    assert found == script(f"{MODEL} {options} {command};")
    assert len(found) > 200


@pytest.mark.parametrize(
    "shown", ["p", "p, x.ub", "{b in 1..200} b / 7", "{A, B}", "{a in A, b in B, c in 1..2} b / c"]
)
def test_a_layout_does_not_depend_on_its_pieces(script, monkeypatch, shown):
    commands = f"{MODEL} display {shown}; _display {shown};"
    whole = script(commands)
    monkeypatch.setattr(texts, "PIECE", 9)  # so few that each value is spelled on its own
    assert script(commands) == whole


def test_a_long_table_has_each_value_under_its_heading(script, small_pieces):
    found = {}
    for line in script("param c {i in 1..40, j in 1..30} := i * i / j; display c;").splitlines():
        if line.startswith(":"):
            headings = line.split()[1:-1]
        elif line[:1].isdigit():
            row, *cells = line.split()
            found |= {(int(row), int(heading)): cell for heading, cell in zip(headings, cells, strict=True)}
    assert found == {(i, j): f"{i * i / j:g}" for i in range(1, 41) for j in range(1, 31)}


@pytest.mark.parametrize(
    "command",
    [
        'printf {i in 1..900} "%d\\n", (if i < 900 then i else "end")',
        'printf {i in 1..900} "%c\\n", (if i < 900 then 65 else -1)',
        'printf {i in 1..900} "%g\\n", 1 / (900 - i)',
        "print {i in 1..900}: 1 / (900 - i)",
        "display {i in 1..900} 1 / (900 - i)",
    ],
)
def test_an_error_in_the_last_line_leaves_the_file_empty(script, small_pieces, command):
    session = Session(Console())
    with pytest.raises(InputError):
        session.run_text(f"{command} > 'out.txt';", "test.run")
    session.run_text("close;", "test.run")
    assert Path("out.txt").read_text() == ""


@pytest.mark.parametrize("serves_amplpy", [False, True])
@pytest.mark.parametrize("command", ['printf {i in 1..900} "%d\\n", i', "print {i in 1..900} i", "_display 1..900"])
def test_long_output_comes_in_pieces_except_to_amplpy(small_pieces, command, serves_amplpy):
    written = []
    console = Console()
    console.serves_amplpy = serves_amplpy
    console.write = lambda kind, text: written.append(text)
    Session(console).run_text(f"{command};", "test.run")
    assert "".join(written).split()[-900:] == [str(i) for i in range(1, 901)]
    assert len(written) == 1 if serves_amplpy else max(map(len, written)) < 400


def test_a_name_means_a_new_file_after_cd_and_after_close(script):
    Path("inner").mkdir()
    script("print 1 > a; print 2 > a; cd inner; print 3 > a; close a; print 4 > a; close;")
    assert (Path("../a").read_text(), Path("a").read_text()) == ("1\n2\n", "4\n")
