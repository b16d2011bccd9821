import pytest

from atfmgen.engine.solvers import keywords
from atfmgen.engine.solvers.drivers import chosen_driver
from atfmgen.engine.solvers.option_text import read_settings
from atfmgen.engine.solvers.settings import Settings
from atfmgen.errors import InputError

TWO_WAYS = "var level >= 1, <= 4; minimize lowest: level; maximize highest: level;"


def read(text, solver="cplex"):
    settings, notices = read_settings(chosen_driver({"solver": solver}), [("options", text)])
    changed = {name: value for name, value in settings._asdict().items() if value != Settings._field_defaults[name]}
    return changed, "".join(notices)


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("mipinterval 1000mipgap 0.01", {"gap": 0.01}),
        ("timelim=60objno=2", {"time_limit": 60, "objective_number": 2}),
        ("time 1e2endbasis 7.bas", {"time_limit": 100, "basis_files": ("7.bas",)}),
        ("MIPGap = .5\n\tLim:Nodes\t3", {"gap": 0.5, "node_limit": 3}),
        ("baropt relax dual", {"relax": 1, "interior": True}),
        ("method=4crossover 0", {"interior": True, "crossover": False}),
        ("timelim= 300presolve=0 method 2 crossover=1", {"time_limit": 300}),
        ("relax 0 sens=1 iis", {"sensitivity": 1, "conflict": 1}),
        ("writeprob='a b.lp' writeprob \"objno=2.mps\"", {"problem_files": ("a b.lp", "objno=2.mps")}),
        ("pre:solve off alg:method simplex workdir 2020runs seed='4'", {"seed": 4}),
        ("timelim ? outlev=? threads=-1 lim:time=-1 droptol=0 lowerobj -1e75", {}),
        ("param 'Cutoff -3' XPRS_MIPRELSTOP=0.2", {"cutoff": -3, "gap": 0.2}),
        ("obj:2:priority=5 obj_1_pricing 2", {"objective_suffixes": ((2, "objpriority", 5),)}),
    ],
)
def test_phrases(text, wanted):
    assert read(text)[0] == wanted


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("objnum=2", r'"objnum" is not a keyword(.|\n)*Did you mean'),
        ("mipdisplay 2objnum=2", '"objnum" is not a keyword'),
        ("dualopt sensitivty", '"sensitivty" is not a keyword'),
        ("timelim=10s", '"s" is not a keyword'),
        ("mipgap=0.1,objno=2", '"mipgap" is given the value 0.1,objno=2'),
        ("objno=1.5", "whole number"),
        ("feasrelax=7", "from 0 to 6"),
        ("objno", "no value"),
        ("= 3", '"=" is not a keyword'),
        ("writeprob='open", "never closed"),
        ("poolstub=best", '"poolstub" is not supported'),
        ("droptol=0.01", '"droptol" is not supported'),
        ("iparam=1=2", '"iparam" is not supported'),
    ],
)
def test_what_could_change_the_answer_is_an_error(text, complaint):
    with pytest.raises(InputError, match=complaint):
        read(text)


def test_tuning_is_named_in_the_notice_but_passwords_are_not():
    changed, notice = read("mipfocus=1 cut:cuts 2 wls_secret=hunter2 integrality=1", "gurobi")
    assert not changed and "mipfocus=1, cut:cuts 2, wls_secret, integrality=1," in notice
    assert read("Major_iterations=9 max_iter 4", "minos")[0] == {}
    with pytest.raises(InputError, match="obj_scaling_factor"):
        read("obj_scaling_factor=-1", "ipopt")


def test_no_keyword_is_of_two_kinds():
    assert not keywords.WORKING.keys() & keywords.REFUSED.keys()
    assert not keywords.tuning_words() & {*keywords.WORKING, *keywords.REFUSED}
    fields = {keyword.field for keyword in keywords.WORKING.values() if keyword.kind != keywords.SPECIAL}
    assert fields <= set(Settings._fields)


def test_an_option_file_is_read_at_each_solve(highs, tmp_path):
    highs.run(TWO_WAYS)
    for number, level in ((2, 4), (1, 1)):
        (tmp_path / "mine.opt").write_text(f"# objno=0\nobjno {number}\n")
        highs.solve("optionfile=mine.opt")
        assert highs.numbers("level") == [level]
    (tmp_path / "mine.opt").write_text("optionfile=mine.opt")
    with pytest.raises(InputError, match="leads back to itself"):
        highs.solve("optionfile=mine.opt")


@pytest.mark.parametrize(
    ("options", "level"),
    [
        ("solver xpress, highs_options 'objno=2'", 1),
        ("solver xpress, xpress_options 'objno=2'", 4),
        ("solver highs, cplex_options 'nonsense'", 1),
        ("solver copt, mp_options 'objno=2'", 4),
        ("solver minos, mp_options 'objno=2'", 1),
        ("solver '/opt/knitroampl', knitro_options 'objno=2'", 4),
        ("solver 'x-cbc', cbc_options 'objno=2'", 4),
        ("solver cbc2, cbc_options 'objno=2', cbc2_options 'seed=1'", 1),
        ("solver kestrel, kestrel_options 'solver=mosek', mosek_options 'objno=2'", 4),
    ],
)
def test_only_the_chosen_solver_has_its_options_read(highs, options, level):
    assert highs.run(f"{TWO_WAYS} option {options}; solve; print level;") == f"{level}\n"
