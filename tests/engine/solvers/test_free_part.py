"""A solver gets only what fixing leaves of a problem. The answers are judged on the whole, in plain NumPy."""

import itertools
from typing import NamedTuple

import numpy as np
import pytest

from atfmgen.engine.solvers.search import Search
from atfmgen.engine.solving.free_part import choice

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
    sides = a @ point - rng.choice(room, HEIGHT), a @ point + rng.choice(room, HEIGHT)
    bounds = point - rng.choice(reach, WIDTH), point + rng.choice(reach, WIDTH)
    return Case(a, rng.choice([-3, -1, 0, 0, 0, 2], WIDTH), *bounds, *sides), point


def fixings(rng, case, point):
    """A dive, a step back, a value that may break a row, and another free set."""
    order = rng.permutation(WIDTH)
    astray = np.clip(point + rng.integers(-1, 2, WIDTH), np.ceil(case.lo), np.floor(case.up))
    for chosen, values in [(2, point), (4, point), (WIDTH, point), (3, point), (3, astray), (-5, point)]:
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


@pytest.fixture
def always(monkeypatch):
    monkeypatch.setattr(choice, "FEWEST_NONZEROS", 0)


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
    return range(10 if desk.solver == "highs" else 2)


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
                monkeypatch.setattr(choice, "FEWEST_NONZEROS", fewest)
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
