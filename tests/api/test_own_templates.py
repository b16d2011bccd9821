"""Users' templates: what they inherit, what is refused, and where errors point."""

import pytest

import atfmgen
from atfmgen.emit.lookup import TEMPLATES
from atfmgen.families import all_families

DAY = """problem ground-holding
max-delay 3
airport AMS arrivals 1
flight KL1 AMS arrives 1 cost 10
flight KL2 AMS arrives 1 cost 30
flight KL3 AMS arrives 1 cost 50
"""
BS = '{% extends "ground_holding/bs.mod.j2" %}\n'
ON_TIME = "subject to on_time: delay['KL1'] = 0;"
UNRESTRICTED = 30 + 2 * 10
KL1_FIRST = 50 + 2 * 30
GAP = "problem config-flow\nairspace thesis\ncapacity 7\ntau 6\ngenerate 70 flights seed 14"
COMPARED = ("status", "objective", "verified", "variables", "constraints", "cuts", "root_bound", "fractional_share")


def adding(rows, head=BS, block="model"):
    return f"{head}{{% block {block} %}}\n{{{{ super() }}}}\n{rows}\n{{% endblock %}}\n"


@pytest.fixture
def mine(tmp_path):
    def write(**templates):
        (tmp_path / "mine").mkdir(exist_ok=True)
        for name, text in templates.items():
            (tmp_path / "mine" / f"{name}.mod.j2").write_text(text, encoding="utf-8")
        return tmp_path / "mine"

    return write


@pytest.mark.parametrize("family", all_families(), ids=lambda family: family.name)
def test_extending_any_formulation_gives_what_it_gives(family, described, mine, engine):
    instance = described(atfmgen.example(family.name))
    for packaged in (one.name for one in family.formulations if not one.unfit(instance)):
        folder = mine(same=f'{{% extends "{family.folder}/{packaged}.mod.j2" %}}')
        expected = atfmgen.solve(instance, formulation=packaged, engine=engine)
        own = atfmgen.solve(instance, formulation="same", templates=folder, engine=engine)
        compared = COMPARED
        if family.name == "trajectory":  # a user's rows may read any position, so theirs places them all
            assert own.objective == pytest.approx(expected.objective, rel=1e-4) and own.variables > expected.variables
            compared = ("status", "verified")
        assert [getattr(own, key) for key in compared] == [getattr(expected, key) for key in compared], packaged


def test_cuts_are_inherited_through_two_templates(described, mine, engine):
    folder = mine(child='{% extends "config_flow/f4.mod.j2" %}', grandchild='{% extends "child.mod.j2" %}')
    packaged, own = (
        atfmgen.solve(described(GAP), formulation=name, relax=True, templates=folder, engine=engine)
        for name in ("f4", "grandchild")
    )
    assert own.cuts == packaged.cuts > 0 and own.objective == packaged.objective
    assert [path.rpartition("/")[2] for path in own.templates] == ["grandchild.mod.j2", "child.mod.j2"]


@pytest.mark.parametrize("method", [None, "exact", "integer"])
def test_a_template_may_replace_the_file_that_it_extends(method, described, mine, engine):
    result = atfmgen.solve(described(DAY), method=method, templates=mine(bs=adding(ON_TIME)), engine=engine)
    assert (result.objective, result.verified) == (KL1_FIRST, True)


def test_a_script_may_replace_the_file_that_it_extends(described, mine, tmp_path):
    folder = mine()
    (folder / "solve.run.j2").write_text(adding("display x;", '{% extends "ground_holding/solve.run.j2" %}', "plan"))
    atfmgen.generate(described(DAY), tmp_path / "out", templates=folder)
    assert "display x;" in (tmp_path / "out" / "bs.run").read_text()


def test_an_edit_two_imports_away_is_seen(described, mine, tmp_path):
    outer = '{% import "_inner.mod.j2" as inner %}{% macro rows() %}{{ inner.rows() }}{% endmacro %}'
    top = adding("{{ outer.rows() }}", BS + '{% import "_outer.mod.j2" as outer %}')
    for name in ("before", "after"):
        folder = mine(top=top, _outer=outer, _inner=f"{{% macro rows() %}}param {name};{{% endmacro %}}")
        atfmgen.generate(described(DAY), tmp_path / name, formulation="top", templates=folder)
        assert f"param {name};" in (tmp_path / name / "top.mod").read_text()


def test_a_file_that_one_of_ours_imports_may_be_replaced_edited_and_removed(described, mine, tmp_path):
    def model():
        atfmgen.generate(described(GAP), tmp_path / "out", formulation="f4", templates=mine())
        return (tmp_path / "out" / "f4.mod").read_text()

    packaged = model()
    covers = (TEMPLATES / "shared" / "covers.mod.j2").read_text()
    for name in ("before", "after"):
        folder = mine(covers=covers.replace("param rounds", f"param {name};\nparam rounds"))
        assert f"param {name};" in model()
    (folder / "covers.mod.j2").unlink()
    assert model() == packaged


def test_own_integers_are_not_left_fractional(described, mine, engine):
    rows = "var z binary; subject to half: 2 * z >= 1; subject to link: delay['KL3'] >= 2 * z - 1;"
    result = atfmgen.solve(described(DAY), templates=mine(bs=adding(rows)), engine=engine)
    assert (result.method, result.objective) == ("search", 50 + 2 * 10)


def test_no_heuristic_plan_stands_in_for_a_users_rows(described, mine, engine):
    folder = mine(abge=adding(ON_TIME, '{% extends "ground_holding/abge.mod.j2" %}'))
    hurried = atfmgen.solve(described(DAY), method="abgi", templates=folder, engine=engine, time_limit=1e-6)
    assert (hurried.status, hurried.objective) == ("limit", None)
    assert atfmgen.solve(described(DAY), method="abgi", templates=folder, engine=engine).objective == KL1_FIRST


def test_lazy_keeps_a_users_rows(described, mine, engine):
    rows = "subject to never_raised {(j,t) in WATCHED}: q[j,t] = 0;"
    folder = mine(split=adding(rows, '{% extends "adaptive_capacity/split.mod.j2" %}', "own_rows"))
    instance = described(atfmgen.example("adaptive-capacity"))
    exact, lazy = (atfmgen.solve(instance, method=one, templates=folder, engine=engine) for one in ("exact", "lazy"))
    assert lazy.objective == exact.objective and "as by exact" in lazy.findings[0]


def test_a_model_with_other_variables_needs_only_the_plans_names(described, mine, engine):
    text = """{% extends "ground_holding/_core.mod.j2" %}{% block model %}
    var waits {FLIGHTS, DELAYS} binary; var delay {f in FLIGHTS} = sum {k in DELAYS} k * waits[f,k];
    minimize total_cost: sum {f in FLIGHTS} cost[f] * delay[f];
    s.t. once {f in FLIGHTS}: sum {k in DELAYS} waits[f,k] = 1;
    s.t. room {(a,t) in CROWDED}: sum {(a,t,f) in LANDINGS} waits[f,t - r[f]] <= K[a,t];{% endblock %}"""
    result = atfmgen.solve(described(DAY), formulation="other", templates=mine(other=text), engine=engine)
    assert (result.objective, result.verified, result.fractional_share) == (UNRESTRICTED, True, None)


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        (adding(ON_TIME, block="modle"), 2, 'no block "modle"'),
        (BS + "{% block modle %}{% endblock %}", 2, 'Did you mean "model"?'),
        (BS + "# a comment\n\n" + ON_TIME, 4, "outside every block"),
        (BS + "{% for f in [1] %}\n{{ f }}\n{% endfor %}", 3, "outside every block"),
        (adding("# Spared: {% for f in [1] %}{{ f }}{% endfor %}\n" + ON_TIME), 4, "comment would run on"),
        (adding("# it's spared {# note #}\n" + ON_TIME), 4, "comment would run on"),
        (BS + "{% block scope %}# none{% endblock %}", 2, "comment would run on"),
        (adding("") + ON_TIME, 6, "outside every block"),
        (BS + "{% set varient = true %}", 2, 'Did you mean "variant"?'),
        (BS + '{% set like = "abgee" %}', 2, 'Did you mean "abge"?'),
        ('{% extends "bs.mod.j2" %}', 1, 'Did you mean "ground_holding/bs.mod.j2"?'),
        (adding("maximize other: delay['KL1'];"), 4, "exactly one objective"),
        (adding("{{ nothing }}"), 4, "'nothing' is undefined"),
        (adding("{{ 1 / 0 }}"), 4, "division by zero"),
        (adding("{% if %}"), 4, "not valid Jinja"),
        (adding("{% macro again() %}{{ again() }}{% endmacro %}{{ again() }}"), 4, "without end"),
        (adding("\n\nsubject to a: dely['KL1'] = 0;"), 6, "dely is not defined"),
        (adding("{% for n in [1, 9] %}\ns.t. a{{ n }}: delay['KL{{ n }}'] = 0;\n{% endfor %}"), 5, "delay['KL9']"),
        (adding("subject to a delay['KL1'] = 0;"), 4, "syntax error"),
    ],
)
def test_a_fault_is_refused_at_its_line(text, line, words, described, mine, engine):
    folder = mine(faulty=text, sound=adding(ON_TIME))
    with pytest.raises(atfmgen.InputError) as raised:
        atfmgen.solve(described(DAY), formulation="faulty", templates=folder, engine=engine)
    assert raised.value.place[:2] == (str(folder / "faulty.mod.j2"), line) and words in str(raised.value)
    assert atfmgen.solve(described(DAY), formulation="sound", templates=folder, engine=engine).objective == KL1_FIRST


@pytest.mark.parametrize(
    ("templates", "words"),
    [
        ({"faulty": '{% extends "adaptive_capacity/base.mod.j2" %}{% set big_m = "dynamic" %}'}, "sets big_m afterw"),
        (
            {
                "faulty": '{% extends "adaptive_capacity/compact.mod.j2" %}'
                "{% block capacity %}{% endblock %}{% block raising %}param lost;{% endblock %}"
            },
            '"raising" would be left out',
        ),
        (
            {
                "faulty": '{% extends "adaptive_capacity/split.mod.j2" %}{% import "_rows.mod.j2" as rows %}',
                "_rows": "param lost;",
            },
            "imports only the macros",
        ),
        ({"faulty": '{% extends "other.mod.j2" %}', "other": '{% extends "faulty.mod.j2" %}'}, "extend each other"),
        (
            {
                "faulty": '{% extends "adaptive_capacity/split.mod.j2" %}',
                "_core": adding("param lost;", '{% extends "adaptive_capacity/_core.mod.j2" %}', "steps"),
            },
            '"steps" would be left out',
        ),
        ({"faulty": BS}, "a formulation of ground-holding"),
    ],
)
def test_other_text_that_would_be_lost_is_refused(templates, words, described, mine, tmp_path):
    instance = described(atfmgen.example("adaptive-capacity"))
    with pytest.raises(atfmgen.InputError, match=words):
        atfmgen.generate(instance, tmp_path / "out", formulation="faulty", templates=mine(**templates))


def test_an_infeasibility_is_laid_at_the_right_door(described, mine, engine):
    folder = mine(tight=adding("subject to none_late: sum {f in FLIGHTS} delay[f] = 0;"), same=BS)
    own = atfmgen.solve(described(DAY), formulation="tight", templates=folder, engine=engine)
    assert own.status == "infeasible" and "cause lies in your own template" in own.findings[0]
    crowded = atfmgen.solve(described(DAY, max_delay=1), formulation="same", templates=folder, engine=engine)
    assert crowded.findings[0].startswith("AMS lacks 1 slots")


def test_a_folder_that_is_not_used_is_mentioned(described, mine, engine):
    result = atfmgen.solve(described(DAY), templates=mine(first=adding(ON_TIME)), engine=engine)
    assert result.objective == UNRESTRICTED and "No template" in result.findings[0] and not result.templates


def test_templates_are_listed_and_generated_with_their_own_family(described, mine, tmp_path):
    head = BS + '{% set summary = "KL1 is on time" %}{% set variant = true %}'
    folder = mine(first=adding(ON_TIME, head), flow='{% extends "config_flow/f4.mod.j2" %}')
    paths = atfmgen.generate(described(DAY), tmp_path / "out", formulation="all", templates=folder)
    assert {"first.mod", "flow.mod"} & {path.name for path in paths} == {"first.mod"}
    listed = {name: family["formulations"] for name, family in atfmgen.catalogue(mine(typo=BS + "{% if %}")).items()}
    assert listed["ground-holding"]["first"] == "KL1 is on time (the variant first)"
    assert listed["ground-holding"]["typo"].startswith("cannot be used")
    assert listed["config-flow"]["flow"] == "your own, like f4"
    assert listed["conflict"] == atfmgen.catalogue()["conflict"]["formulations"]


@pytest.mark.parametrize(
    ("family", "later"), [("config-flow", "hold_outside"), ("conflict", "e_crossing"), ("trajectory", "w3")]
)
def test_a_copy_of_the_first_declarations_of_data_still_serves(family, later, described, engine, tmp_path):
    """Parameters that came later are declared elsewhere."""
    declarations = (TEMPLATES / family.replace("-", "_") / "_data.mod.j2").read_text(encoding="utf-8")
    assert later not in declarations
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine" / "_data.mod.j2").write_text(declarations + "param mine default 1;\n", encoding="utf-8")
    assert atfmgen.solve(described(atfmgen.example(family)), templates=tmp_path / "mine", engine=engine).verified
