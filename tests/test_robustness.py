"""Files as people save them, hostile names, mutated inputs and limits, across all families."""

import csv
import os
import random
import re
import subprocess
import sys
import unicodedata
from contextlib import suppress

import pytest

import atfmgen
from atfmgen.runner.programs import built_in_path

FAMILIES = list(atfmgen.catalogue())
GENERATED = {
    "adaptive-capacity": "airspace small\ngenerate {} flights",
    "airspace-config": "horizon 48\ngenerate {} graphs",
    "config-flow": "airspace thesis\ncapacity 9\ngenerate {} flights",
    "conflict": "generate {} aircraft",
    "ground-holding": "generate {} flights",
    "trajectory": "generate {} aircraft",
}
NAMES = [
    "007",
    "1E5",
    "NA",
    "in",
    "O'Hare",
    "Málaga sur",
    "default",
    "x'; shell 'touch hacked'; #",
    '=1+"2"',
    "$x^$",
    "<b>",
    "*",
    ".",
    "Infinity",
]
# A name in each family's example, which the test replaces.
RENAMED = {
    "adaptive-capacity": "EI602",
    "airspace-config": "Night",
    "config-flow": "EI602",
    "conflict": "EI602",
    "ground-holding": "UA10",
    "trajectory": "EI602",
}


@pytest.mark.parametrize("family", FAMILIES)
def test_instance_to_data_file_to_instance_changes_nothing(family, described, tmp_path):
    texts = [f"problem {family}\n{GENERATED[family].format(5)} seed {seed}" for seed in range(3)]
    for text in [atfmgen.example(family), *texts]:
        instance = described(text)
        atfmgen.generate(instance, tmp_path)
        assert atfmgen.load(tmp_path / "instance.dat") == instance


@pytest.mark.parametrize("family", FAMILIES)
def test_names_stay_text_through_data_file_solver_and_plot(family, described, engine, tmp_path):
    route = {"formulation": atfmgen.catalogue()[family]["default_formulation"], "engine": engine}
    expected = atfmgen.solve(described(atfmgen.example(family)), **route).objective
    for number, name in enumerate(NAMES):
        quoted = '"' + name.replace('"', '""') + '"'
        instance = described(
            re.sub(rf"\b{RENAMED[family]}\b", lambda _, quoted=quoted: quoted, atfmgen.example(family))
        )
        atfmgen.generate(instance, tmp_path)
        assert atfmgen.load(tmp_path / "instance.dat") == instance, name
        if number % 6 == FAMILIES.index(family):
            result = atfmgen.solve(instance, **route)
            assert result.verified and result.objective == pytest.approx(expected)
            assert any(name in table.to_numpy().ravel().tolist() for table in result.tables.values())
            assert result.plot(tmp_path / "plan.svg").axes


def test_names_survive_from_csv_to_the_saved_result(described, engine, tmp_path):
    with open(tmp_path / "día 1.csv", "w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([["flight", "route", "arrives"], *([name, "A", 1] for name in NAMES)])
    instance = described('problem ground-holding\nairport A arrivals 4\nflights from "día 1.csv"')
    result = atfmgen.solve(instance, engine=engine, out=tmp_path / "é out")
    assert result.verified and sorted(result.tables["flights"].flight) == sorted(NAMES)
    saved = [row[0] for row in csv.reader((tmp_path / "é out/flights.csv").read_text(encoding="utf-8").splitlines())]
    assert sorted(saved[1:]) == sorted("'" + name if name.startswith("=") else name for name in NAMES)
    subprocess.run([built_in_path(), "bs.run"], cwd=tmp_path / "é out", check=True, capture_output=True)
    assert "objective 900" in (tmp_path / "é out/bs.txt").read_text() and not list(tmp_path.rglob("hacked"))


SAVED = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "windows": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "tabs and no final newline": lambda text: text.replace("  ", "\t").rstrip().encode(),
    "accents apart": lambda text: unicodedata.normalize("NFD", text).encode(),
}


@pytest.mark.parametrize("way", SAVED)
def test_every_reader_takes_files_as_people_save_them(way, described, tmp_path):
    text = "# capacità\n" + atfmgen.example("ground-holding").replace("DEN", "Málaga")
    clean = described(text)
    atfmgen.generate(clean, tmp_path)
    (tmp_path / "s.toml").write_text('# così\ninstances = ["case.atfm"]\n', encoding="utf-8")
    runs = atfmgen.batch(tmp_path / "s.toml", dry_run=True)
    for name in ("case.atfm", "instance.dat", "bs.mod", "bs.run", "s.toml"):
        (tmp_path / name).write_bytes(SAVED[way]((tmp_path / name).read_text(encoding="utf-8")))
    assert atfmgen.load(tmp_path / "case.atfm") == atfmgen.load(tmp_path / "instance.dat") == clean
    assert len(atfmgen.batch(tmp_path / "s.toml", dry_run=True)) == len(runs)
    subprocess.run([built_in_path(), "bs.run"], cwd=tmp_path, check=True, capture_output=True)
    assert "status solved" in (tmp_path / "bs.txt").read_text(encoding="utf-8")


@pytest.mark.parametrize("raw", ["Пулково".encode("cp1251"), "北京首都".encode("gbk"), "Málaga".encode() + b"\xe9"])
def test_other_code_pages_are_refused_unless_only_comments_have_them(raw, tmp_path):
    text = atfmgen.example("conflict").encode()
    (tmp_path / "a.atfm").write_bytes(b"# " + raw + b"\n" + text)
    assert atfmgen.load(tmp_path / "a.atfm").family == "conflict"
    (tmp_path / "a.atfm").write_bytes(text.replace(b"EI602", raw))
    with pytest.raises(atfmgen.InputError, match=r"a.atfm:7: .* neither UTF-8 nor Windows-1252"):
        atfmgen.load(tmp_path / "a.atfm")


def mutated(text, rng):
    words = re.findall(r"[\w.]+|[^\w.]", text)
    for _ in range(rng.randint(1, 2)):
        at = rng.choice([k for k, word in enumerate(words) if word.strip()])
        odd = [
            "",
            "0",
            "-1",
            "1e99",
            "99999999999",
            "2.5",
            '""',
            "Infinity",
            "é",
            "\n",
            ";",
            "'x'",
            rng.choice(words),
            words[at] * 2,
        ]
        words[at] = rng.choice(odd)
    return "".join(words)


def refusals(path, text, read, count):
    """How many mutations are refused. Anything but an InputError fails the test."""
    rng = random.Random(path.name + text)
    accepted = 0
    for _ in range(int(os.environ.get("MUTATIONS", count))):
        path.write_text(mutated(text, rng), encoding="utf-8")
        with suppress(atfmgen.InputError):
            read(path)
            accepted += 1
    return count - accepted


@pytest.mark.parametrize("family", FAMILIES)
def test_mutated_instances_are_read_or_refused(family, described, tmp_path):
    def read(path):
        atfmgen.generate(path, tmp_path / "out")

    text = re.sub(r"#.*", "", atfmgen.example(family))
    atfmgen.generate(described(text), tmp_path)
    assert refusals(tmp_path / "m.atfm", text, read, 120)
    assert refusals(tmp_path / "m.dat", (tmp_path / "instance.dat").read_text(), read, 30)
    assert refusals(tmp_path / "g.atfm", f"problem {family}\n{GENERATED[family].format(2)} seed 1", read, 20)


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        (
            "schedule",
            "date,origin,dest,departure,arrival,tail,cancelled\n2008-04-14,BOS,ORD,800,930,N1,0\n2008-04-14,ORD,PHX,1030,1200,N1,0\n",
        ),
        ("states", "id,lat,lon,FL,track,speed\nA,53.4,-6.2,350,90,450\nB,53.1,-5.2,350,10,460\n"),
        ("acrp", "param d := 0.05; param n := 2; param radius := 2; param v0 := 1 5 2 5; param cap := 1 3.14 2 0;"),
    ],
)
def test_mutated_imports_are_converted_or_refused(kind, text, tmp_path):
    def read(path):
        atfmgen.import_file(kind, path, tmp_path / "out.atfm", force=True)
        atfmgen.load(tmp_path / "out.atfm")

    assert refusals(tmp_path / "m.txt", text, read, 80)


def test_mutated_studies_are_listed_or_refused(described, tmp_path):
    described(atfmgen.example("ground-holding"))
    text = 'instances=["case.atfm"]\nmethods=["exact"]\n[[routes]]\nmethod="heuristic"\noptions={swaps=["no"]}\n[settings]\ncost=[1,2]\n[limits]\nseconds=5\n[report]\nby=["cost"]'
    assert refusals(tmp_path / "m.toml", text, lambda path: atfmgen.batch(path, dry_run=True), 200)


@pytest.mark.skipif(not sys.platform.startswith("linux"), reason="caps memory with RLIMIT_AS")
@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.run", "display 1..1e12;"),
        ("a.run", "var x {1..1e12}; minimize c: x[1]; solve;"),
        ("a.run", "set S = 1..1e6 cross 1..1e6; print card({(i,j) in S: i < j});"),
        ("a.run", "print " + "(" * 10_000 + "1" + ")" * 10_000 + ";"),
        ("a.run", "include a.run;"),
        ("a.atfm", "problem ground-holding\nhorizon 900000\n" + "".join(f"airport A{n}\n" for n in range(900))),
        *(("a.atfm", f"problem {family}\n{GENERATED[family].format(10**9)}") for family in FAMILIES),
    ],
    ids=range(12),
)
def test_limits_refuse_clearly_within_2_gb(name, text, tmp_path):
    import resource

    (tmp_path / name).write_text(text)
    command = (
        [built_in_path()]
        if name == "a.run"
        else [sys.executable, "-c", "from atfmgen.cli import main; main()", "check"]
    )
    done = subprocess.run(
        [*command, name],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31)),
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
    )
    assert done.returncode == 2 and done.stderr.startswith("a.") and "ATFMGEN_MAX_" in done.stderr, done.stderr
