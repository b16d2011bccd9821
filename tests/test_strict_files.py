"""Whatever we hand to AMPL keeps to its documented language: the emitted files, and the runner's statements."""

import itertools
import math
import os
import re
import shlex
import shutil
from pathlib import Path

import pytest

import atfmgen
from atfmgen.blueprint.options import SCRIPT_COVER_OPTIONS
from atfmgen.emit.solver_keywords import keywords_of
from atfmgen.engine.console import Console
from atfmgen.engine.extensions import NotAmpl, strictly
from atfmgen.engine.language.functions import FUNCTIONS, RANDOM_FUNCTIONS
from atfmgen.engine.session import Session
from atfmgen.engine.syntax.lalr import parse_tables
from atfmgen.engine.syntax.lexer import SYNONYMS, UNSUPPORTED
from atfmgen.families import all_families
from atfmgen.runner import connection
from atfmgen.runner.programs import built_in_path
from atfmgen.runner.search import method, planning
from atfmgen.text.solver_names import KNOWN

MODELS = Path(__file__).parents[1] / "ampl_models"
FAMILIES = {family.name: family for family in all_families()}
AWKWARD = ["default", "tr", "end", "param", "1E5", "1d5", "a/b", "O'Hare", "Málaga sur", "*", ".", "Infinity", "nan"]
# Names in each family's example, which take the awkward ones in turn.
NAMED = {
    "adaptive-capacity": "EI602 EI604 KL128 KL130 west north centre DUB EDI AMS",
    "airspace-config": "Night",
    "config-flow": "EI602 EI604 BA430 KL935 DUB AMS LHR North South West East Rows Columns",
    "conflict": "EI602 KL128 BA430 AF117 LH950",
    "ground-holding": "UA10 UA11 AA30 AA31 DEN ORD",
    "trajectory": "EI602",
}
# The example takes a global solver half a minute when every near pair has rows.
ONE_CROSSING = """problem trajectory
horizon 6
aircraft A (-45, 0) -> (45, 0):6 departs 0
aircraft B (0, -50) -> (0, 40):6 departs 0
"""
PREDEFINED = {*parse_tables().literals, *SYNONYMS, *UNSUPPORTED, *FUNCTIONS, *RANDOM_FUNCTIONS}
PREDEFINED |= {"first", "last", "member", "ord", "ord0", "prev", "prevw", "nextw", "arity", "indexarity", "alias"}
PREDEFINED -= {"q"}  # the theses' name for a raised capacity, which AMPL's change log declares too


class Quiet(Console):
    def write(self, kind, text):
        pass


@pytest.fixture
def run_strictly(monkeypatch):
    """Runs a script to its end, and stops at any error."""
    monkeypatch.setenv("solver_programs", "0")

    def run(script, solves=True):
        monkeypatch.chdir(script.parent)
        with strictly():
            session = Session(Quiet())
            session.executor.solves = solves
            session.run_file(script.name)
        assert not PREDEFINED & session.workspace.model.entities.keys()
        return script.with_suffix(".txt").read_text(encoding="utf-8")

    return run


def other_choices(formulation):
    """Each combination of the options that change the text, but for the defaults."""
    options = [option for option in formulation.options if option.choices]
    if formulation.covers:
        options += SCRIPT_COVER_OPTIONS
    for values in itertools.product(*(option.choices for option in options)):
        if values != tuple(option.default for option in options):
            yield {option.name: value for option, value in zip(options, values, strict=True)}


VARIANTS = [
    (family.name, formulation.name, options)
    for family in FAMILIES.values()
    for formulation in family.formulations
    for options in other_choices(formulation)
]


@pytest.mark.parametrize("script", sorted(MODELS.glob("*/*.run")), ids=lambda path: path.stem)
def test_every_shipped_script(script, run_strictly, tmp_path):
    shutil.copytree(script.parent, tmp_path, dirs_exist_ok=True)
    status = "infeasible" if script.stem == "vc" else "solved"  # speed alone cannot part the example's head-on pair
    assert f"status {status}" in run_strictly(tmp_path / script.name)


def test_every_formulation_is_shipped():
    wanted = {f"{family.name}/{one.name}.run" for family in FAMILIES.values() for one in family.formulations}
    assert {path.relative_to(MODELS).as_posix() for path in MODELS.glob("*/*.run")} == wanted


@pytest.mark.parametrize(("family", "name", "options"), VARIANTS, ids=str)
def test_every_option_that_changes_the_text(family, name, options, described, run_strictly, tmp_path):
    text = ONE_CROSSING if family == "trajectory" else atfmgen.example(family)
    atfmgen.generate(described(text), tmp_path, formulation=name, options=options)
    assert "status solved" in run_strictly(tmp_path / f"{name}.run")


def test_every_solver_name(described, run_strictly, tmp_path):
    instance = described(atfmgen.example("airspace-config"))
    for solver in [*KNOWN, "cplexamp", "gurobiasl", "xpressasl", "/opt/my solvers/highs"]:
        if keywords_of(solver).continuous:
            continue  # refused, since the formulations have integers
        atfmgen.generate(instance, tmp_path, solver=solver)
        assert "status" in run_strictly(tmp_path / "ilp.run", solves=False)


@pytest.mark.parametrize("family", FAMILIES)
def test_awkward_names(family, described, run_strictly, tmp_path):
    names = dict(zip(NAMED[family].split(), AWKWARD, strict=False))
    text = re.sub(r"\w+", lambda word: f'"{names[word[0]]}"' if word[0] in names else word[0], atfmgen.example(family))
    atfmgen.generate(described(text), tmp_path)
    assert "'default'" in (tmp_path / "instance.dat").read_text(encoding="utf-8")
    assert "status solved" in run_strictly(tmp_path / f"{FAMILIES[family].default_formulation}.run")


@pytest.mark.parametrize(
    ("script", "file", "mended", "released", "cause"),
    [
        ("adaptive-capacity/base", "base.mod", "param M {SECTORS, TIMES}", r"\g<0> default 0", "M has a default"),
        ("config-flow/f0", "instance.dat", "param C:", "param C default -2:", "C has a default"),
        ("trajectory/vctp", "vctp.mod", "c_distance", "cd", '"cd" hides a command'),
    ],
)
def test_the_faults_of_the_first_release_are_found(script, file, mended, released, cause, run_strictly, tmp_path):
    shutil.copytree((MODELS / script).parent, tmp_path, dirs_exist_ok=True)
    (tmp_path / file).write_text(re.sub(mended, released, (tmp_path / file).read_text()))
    with pytest.raises(NotAmpl, match=cause):
        run_strictly(tmp_path / f"{Path(script).name}.run")


def test_an_instance_and_a_template_may_still_say_cd(described, tmp_path):
    instance = described(atfmgen.example("trajectory"), distance_cost=7, w2=1)
    atfmgen.generate(instance, tmp_path)
    for source, target in (("instance.dat", "old.dat"), ("vctp.mod", "old.mod.j2")):
        (tmp_path / target).write_text(re.sub(r"c_distance\b", "cd", (tmp_path / source).read_text()))
    assert atfmgen.load(tmp_path / "old.dat") == instance
    atfmgen.generate(instance, tmp_path / "own", formulation="old", templates=tmp_path)
    assert (tmp_path / "own/old.mod").read_text() == (tmp_path / "vctp.mod").read_text()


@pytest.fixture(scope="module")
def strict_ampl(tmp_path_factory):
    """Our engine under --strict, which the runner takes for AMPL and addresses as such."""
    folder = tmp_path_factory.mktemp("ampl")
    # The runner looks for the solver's program, and the engine then solves with its own HiGHS.
    for name, line in (("ampl", f'exec {shlex.quote(built_in_path())} --strict "$@"'), ("highs", "exit 1")):
        (folder / name).write_text(f"#!/bin/sh\n{line}\n")
        (folder / name).chmod(0o755)
    with pytest.MonkeyPatch.context() as patch, atfmgen.Engine("ampl") as engine:
        patch.setenv("PATH", f"{folder}{os.pathsep}{os.environ['PATH']}")
        patch.setattr(connection, "BUILT_IN", "no such banner")
        assert engine.name == "ampl"
        yield engine


ROUTES = [(family.name, {"method": one.name}) for family in FAMILIES.values() for one in family.methods]
ROUTES += [("config-flow", {"formulation": name}) for name in ("f4", "lifted")]
ROUTES += [("ground-holding", {"formulation": "abge-departures"})]
ROUTES += [("adaptive-capacity", {"options": {"start": "greedy"}})]
needs_a_shell = pytest.mark.skipif(os.name == "nt", reason="the stand-in for AMPL is a shell script")


@needs_a_shell
@pytest.mark.parametrize(("family", "route"), ROUTES, ids=str)
def test_the_runners_statements(family, route, described, strict_ampl):
    if family == "trajectory" and route != {"method": "direct"}:  # few steps, and a repair
        route = route | {"options": {"margin": 0, "tolerance": 50}}
    assert atfmgen.solve(described(atfmgen.example(family)), engine=strict_ampl, **route).objective is not None


@needs_a_shell
def test_the_statements_that_round_a_relaxation(described, strict_ampl):
    instance = described("problem ground-holding\ngenerate 60 flights seed 2")
    result = atfmgen.solve(instance, formulation="vbo", method="relaxation-first", engine=strict_ampl)
    assert result.status == "optimal" and result.fractional_share > 0


@needs_a_shell
@pytest.mark.parametrize("family", ["adaptive-capacity", "config-flow", "ground-holding"])
def test_the_statements_of_neighbourhoods(family, described, strict_ampl, monkeypatch):
    monkeypatch.setattr(method, "_first_try", lambda job, proof: None)
    monkeypatch.setattr(method, "_STALL", math.inf)
    monkeypatch.setattr(planning, "_DRAFTS_FIRST", -1)
    instance = described(atfmgen.example(family))
    result = atfmgen.solve(instance, engine=strict_ampl, options={"threads": 1})
    assert result.status == "optimal" and "search" in result.seconds


@needs_a_shell
def test_the_statements_of_a_dive(described, strict_ampl, monkeypatch):
    monkeypatch.setattr(method, "_QUICK_RELAXATION_SECONDS", -1)
    instance = described("problem config-flow\nairspace thesis\ncapacity 5\ntau 4\ngenerate 48 flights")
    result = atfmgen.solve(instance, engine=strict_ampl, options={"threads": 1})
    assert result.status == "optimal" and result.fractional_shares["y"] > 0


@needs_a_shell
@pytest.mark.parametrize("family", ["adaptive-capacity", "config-flow"])
def test_the_models_that_locate_an_overload(family, described, strict_ampl):
    result = atfmgen.solve(described(atfmgen.example(family), max_delay=0, departures=0), engine=strict_ampl)
    assert result.status == "infeasible" and "exceeds them by" in result.findings[0]
