"""A solver gets only what fixing leaves of a problem. The answers are judged on the whole, in plain NumPy."""

import itertools
from typing import NamedTuple

import numpy as np
import pytest

from atfmgen.engine.solvers.search import Search
from atfmgen.engine.solving import attempts

INF = np.inf
WIDTH, HEIGHT = 8, 7
MODEL = f"""set J = 0..{WIDTH - 1}; set I = 0..{HEIGHT - 1};
    param a {{I, J}}; param c {{J}}; param lo {{J}}; param up {{J}}; param least {{I}}; param most {{I}};
    var x {{j in J}} KIND >= lo[j], <= up[j];
    SENSE z: 3 + sum {{j in J}} c[j] * x[j];
    s.t. r {{i in I}}: least[i] <= sum {{j in J}} a[i,j] * x[j] <= most[i];
    s.t. all_used: -Infinity <= sum {{j in J}} x[j] <= Infinity;
    suffix bestbound OUT;"""


class Case(NamedTuple):
    a: np.ndarray
    c: np.ndarray
    lo: np.ndarray
    up: np.ndarray
    least: np.ndarray
    most: np.ndarray

    def data(self):
        lines = [f"param {name} := {listed(values)};" for name, values in self._asdict().items()]
        return f"reset data; data; {' '.join(lines)} model;"

    def fixed_at(self, values):
        """NaN is free."""
        is_free = np.isnan(values)
        return self._replace(lo=np.where(is_free, self.lo, values), up=np.where(is_free, self.up, values))


def listed(values):
    words = [f"{' '.join(map(str, key))} {value}" for key, value in np.ndenumerate(values)]
    return " ".join(words).replace("inf", "Infinity")


def random_case(rng, bounded):
    """With a point that meets every row, often at a limit."""
    point = rng.integers(-1, 2, WIDTH).astype(float)
    a = rng.choice([-2, -1, 1, 1, 3], (HEIGHT, WIDTH)) * (rng.random((HEIGHT, WIDTH)) < 0.33)
    reach = [0, 1, 1] if bounded else [0, 1, 2, 2.5, INF]
    room = [0, 0, 0.5, 2, INF, INF]
    below, above = rng.choice(room, HEIGHT), rng.choice(room, HEIGHT)
    if rng.random() < 0.6:  # two rows that tie a pair of columns, once a third is fixed
        a[:2] = 0
        one, other, third = rng.permutation(WIDTH)[:3]
        a[:2, one], a[:2, other], a[0, third] = [1, -2], np.array([1, -2]) * rng.choice([-1, 1]), 1
        below[:2], above[:2] = 0, INF
    sides = a @ point - below, a @ point + above
    bounds = point - rng.choice(reach, WIDTH), point + rng.choice(reach, WIDTH)
    return Case(a, rng.choice([-3, -1, 0, 2], WIDTH) * (rng.random(WIDTH) < rng.random()), *bounds, *sides), point


def fixings(rng, case, point):
    """A dive, a step back, a value that may break a row, and other free sets."""
    order = rng.permutation(WIDTH)
    astray = np.clip(point + rng.integers(-1, 2, WIDTH), np.ceil(case.lo), np.floor(case.up))
    steps = [(2, point), (4, point), (WIDTH, point), (3, point), (3, astray), (-5, point), (-2, point), (3, point)]
    for chosen, values in steps:
        members = order[:chosen] if chosen > 0 else order[chosen:]
        yield np.where(np.isin(np.arange(WIDTH), members), values, np.nan)


def fixing(values):
    return "unfix x; " + " ".join(f"fix x[{j}] := {value};" for j, value in enumerate(values) if not np.isnan(value))


def assert_feasible(case, x):
    assert (case.lo - 1e-6 <= x).all() and (x <= case.up + 1e-6).all()
    assert (case.least - 1e-6 <= case.a @ x).all() and (case.a @ x <= case.most + 1e-6).all()


def assert_optimal_basis(desk, case, sign):
    """Complementary slackness proves the optimum, and the statuses name a basis that gives it."""
    x, y = np.array(desk.numbers("{j in J} x[j]")), np.array(desk.numbers("{i in I} r[i]"))
    assert_feasible(case, x)
    assert desk.numbers("{j in J} x[j].rc") == pytest.approx(case.c - y @ case.a, abs=1e-6)
    level = np.concatenate([x, case.a @ x])
    price = sign * np.concatenate([case.c - y @ case.a, y])
    lower, upper = np.concatenate([case.lo, case.least]), np.concatenate([case.up, case.most])
    assert level[price > 1e-6] == pytest.approx(lower[price > 1e-6], abs=1e-6)
    assert level[price < -1e-6] == pytest.approx(upper[price < -1e-6], abs=1e-6)
    if desk.solver == "scip":
        return
    status = np.array(desk.words("{j in J} x[j].sstatus, {i in I} r[i].sstatus, all_used.sstatus"))
    basic = status == "bas"
    matrix = np.hstack([np.vstack([case.a, np.ones(WIDTH)]), np.eye(HEIGHT + 1)])
    assert np.linalg.matrix_rank(matrix[:, basic]) == np.count_nonzero(basic) == HEIGHT + 1
    assert price[basic[:-1]] == pytest.approx(0, abs=1e-6)
    for word, limit in (("low", lower), ("upp", upper)):
        assert level[status[:-1] == word] == pytest.approx(limit[status[:-1] == word], abs=1e-6)


def enumerated(case, sign):
    points = np.array(
        list(itertools.product(*(np.arange(low, up + 1) for low, up in zip(case.lo, case.up, strict=True))))
    )
    levels = points @ case.a.T
    points = points[((case.least <= levels) & (levels <= case.most)).all(axis=1)]
    return 3 + sign * (sign * points @ case.c).min() if len(points) else None


def cut_from(monkeypatch, nonzeros):
    monkeypatch.setattr(attempts, "FEWEST_NONZEROS", nonzeros)
    monkeypatch.setattr(attempts, "FEWEST_LINEAR_NONZEROS", nonzeros)


@pytest.fixture
def always(monkeypatch):
    cut_from(monkeypatch, 0)


@pytest.fixture
def handed(monkeypatch):
    """Each problem that went on its way to a solver, and the answer."""
    seen = []
    solve = Search.solve

    def watched(search, problem, settings, slot=None):
        seen.append((problem, solve(search, problem, settings, slot)))
        return seen[-1][1]

    monkeypatch.setattr(Search, "solve", watched)
    return seen


def seeds(desk):
    return range(4 if desk.solver == "highs" else 1)


@pytest.mark.parametrize(("sense", "sign"), [("minimize", 1), ("maximize", -1)])
def test_linear_programs_get_optimal_values_duals_and_bases(desk, open_desk, monkeypatch, sense, sign):
    whole = open_desk("highs")
    for side in (desk, whole):
        side.run("option presolve 0;" + MODEL.replace("KIND", "").replace("SENSE", sense))
    for seed in seeds(desk):
        rng = np.random.default_rng([seed, sign + 1, len(desk.solver)])
        case, point = random_case(rng, bounded=False)
        desk.run(case.data())
        whole.run(case.data())
        for values in fixings(rng, case, point):
            results = []
            for side, fewest in ((whole, INF), (desk, 0)):
                cut_from(monkeypatch, fewest)
                side.run(fixing(values))
                results.append(side.solve())
            assert results[0] == results[1], (seed, desk.shown)
            if results[0] == "solved":
                assert desk.numbers("z") == pytest.approx(whole.numbers("z")), seed
                assert_optimal_basis(desk, case.fixed_at(values), sign)


@pytest.mark.parametrize(("sense", "sign", "presolve"), [("minimize", 1, 0), ("maximize", -1, 10)])
def test_integer_programs_agree_with_enumeration(desk, always, sense, sign, presolve):
    desk.run(f"option presolve {presolve};" + MODEL.replace("KIND", "integer").replace("SENSE", sense))
    for seed in seeds(desk):
        rng = np.random.default_rng([seed, sign + 1, len(desk.solver)])
        case, point = random_case(rng, bounded=True)
        desk.run(case.data())
        for values in fixings(rng, case, point):
            desk.run(fixing(values))
            best = enumerated(case.fixed_at(values), sign)
            assert desk.solve() == ("infeasible" if best is None else "solved"), seed
            if best is not None:
                x = np.array(desk.numbers("{j in J} x[j]"))
                assert_feasible(case.fixed_at(values), x)
                assert (x == np.rint(x)).all()
                assert desk.numbers("z") == pytest.approx([best]), seed
                if np.isnan(values).any():
                    assert desk.numbers("z.bestbound") == pytest.approx([best]), seed


def test_mixed_programs_agree_with_the_whole_problem(open_desk, monkeypatch):
    cut, whole = open_desk("highs"), open_desk("highs")
    for side in (cut, whole):
        side.run("option presolve 0;" + MODEL.replace("KIND", "integer").replace("SENSE", "minimize"))
    for seed in seeds(cut):
        rng = np.random.default_rng(seed)
        case, point = random_case(rng, bounded=False)
        continuous = rng.random(WIDTH) < 0.5
        for side in (cut, whole):
            side.run(case.data() + "".join(f"let x[{j}].relax := 1;" for j in np.flatnonzero(continuous)))
        for values in fixings(rng, case, point):
            results = []
            for side, fewest in ((whole, INF), (cut, 0)):
                cut_from(monkeypatch, fewest)
                side.run(fixing(values))
                results.append(side.solve())
            assert results[0] == results[1], seed
            if results[0] == "solved":
                x = np.array(cut.numbers("{j in J} x[j]"))
                assert_feasible(case.fixed_at(values), x)
                assert (x == np.rint(x))[~continuous].all()
                assert cut.numbers("z") == pytest.approx(whole.numbers("z"), abs=1e-5), seed


# Each job takes one of its periods. A period that is used must be opened, and its `load` follows from both.
JOBS = """param n default 400; set JOBS = 1..n; set SLOTS {j in JOBS} = j div 4..j div 4 + 4; set T = 0..n div 4 + 4;
    var x {j in JOBS, SLOTS[j]} binary; var open {T} binary; var load {T} >= 0;
    minimize z: 7 + sum {j in JOBS, t in SLOTS[j]} (1 + (j * j + 3 * t * j) mod 11) * x[j,t];
    s.t. once {j in JOBS}: sum {t in SLOTS[j]} x[j,t] = 1;
    s.t. loaded {t in T}: load[t] = sum {j in JOBS: t in SLOTS[j]} x[j,t];
    s.t. room {t in T}: load[t] <= 5 * open[t];
    fix {j in JOBS, t in SLOTS[j]} x[j,t] := if t = j div 4 then 1 else 0;"""


def freeing(first, last):
    return f"fix x; unfix {{j in {first}..{last}, t in SLOTS[j]}} x[j,t];"


@pytest.mark.parametrize("presolve", [0, 10])
def test_the_solver_sees_only_the_free_jobs_and_their_periods(highs, handed, presolve):
    highs.run(f"option presolve {presolve}; {JOBS} solve;")
    before = highs.numbers("z")[0]
    view = highs.session.workspace.view
    matrix = view.generated(False).problem.coefficient
    highs.run("set OTHER; let OTHER := 1..3;" + freeing(100, 111))
    assert highs.solve("bestbound=1") == "solved"
    assert view.generated(False).problem.coefficient is matrix
    part = handed[-1][0]
    assert len(part.cost) <= 12 * 5 + 2 * 7 and len(part.row_lower) <= 12 + 2 * 7
    assert part.objective(part.guess) == before
    assert highs.numbers("z.bestbound") == highs.numbers("z") < [before]
    assert highs.numbers("_solver_nvars, min {i in 1.._ncons} _con[i].slack") == [400 * 5 + 2 * 105, 0]


def test_a_row_that_fixed_values_break_is_found_without_the_solver(highs, handed):
    highs.run(JOBS + freeing(100, 111) + "let x[300,76] := 1; option presolve 0;")
    assert highs.solve() == "infeasible" and not handed
    assert highs.solve("iisfind=1") == "infeasible"
    assert highs.words("{j in JOBS: once[j].iis != 'non'} j") == ["300"]


@pytest.mark.parametrize(("excess", "result"), [(1e-9, "solved"), (3e-6, "infeasible"), (1e-3, "infeasible")])
def test_a_row_of_fixed_values_has_the_tolerance_of_the_solver(highs, excess, result):
    highs.run(JOBS + freeing(100, 111) + f"let x[300,76] := {excess}; option presolve 0;")
    assert highs.solve() == result
    assert highs.solve("feastol=1e-2") == "solved"


def test_a_dive_and_a_decomposition_keep_their_bases(highs, handed, always):
    highs.run(JOBS + freeing(100, 299) + "option relax_integrality 1, presolve 0; solve;")
    loaded, cold = handed[-1]
    highs.run("fix {j in 100..103, t in SLOTS[j]} x[j,t] := if t = j div 4 then 1 else 0; solve;")
    assert handed[-1][0].coefficient is loaded.coefficient
    highs.run("let x[99,24] := 0; let x[99,25] := 1; solve; let x[99,25] := 0; let x[99,26] := 1; solve;")
    highs.run("unfix {t in SLOTS[99]} x[99,t]; solve;")
    assert len(handed) == 5 and all(5 * answer.iterations < cold.iterations for _, answer in handed[1:])


@pytest.mark.parametrize("relax", [0, 1])
def test_options_and_files_speak_of_the_whole_problem(open_desk, monkeypatch, tmp_path, relax):
    reports = []
    for fewest in (0, INF):
        cut_from(monkeypatch, fewest)
        desk = open_desk("highs")
        desk.run(JOBS.replace("400", "40") + freeing(10, 17) + f"option relax_integrality {relax};")
        desk.run("suffix sosno; suffix ref; let {t in 11..13} open[t].sosno := 1; let {t in T} open[t].ref := t + 1;")
        results = [desk.solve("writeprob=p.mps writesol=p.sol"), *desk.numbers("z")]
        written = (tmp_path / "p.mps").read_text(), len((tmp_path / "p.sol").read_text().splitlines())
        results += [desk.solve(f"cutoff={results[1] + step}") for step in (0.5, -0.5)]
        reports.append((results, written))
    assert reports[0] == reports[1] and reports[0][0][2:] == ["solved", "limit"]


def test_members_stay_fixed_while_their_set_changes(highs):
    highs.run("set S; var y {S} >= 0; let S := {'a', 'b', 'c'}; fix y['a']; fix y['c']; let S := {'c', 'b'};")
    assert highs.run("fix;") == "fix y['c'];\n"
    assert highs.run("fix y['b']; unfix y['c']; let S := {'d', 'a', 'b', 'c'}; fix;") == "fix y['a'];\nfix y['b'];\n"
    assert highs.run("let S := {}; fix; let S := {'b', 'e'}; fix;") == "fix y['b'];\n"
