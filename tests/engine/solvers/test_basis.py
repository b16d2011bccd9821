import re

import numpy as np
import pytest
from scipy.optimize import linprog

INF = np.inf
MIX = """
var jets >= 0, <= 3; var props >= 0; var spare >= 0;
maximize seats: 9 * jets + 4 * props + spare;
subject to stands: jets + props + spare <= 7; subject to noise: 2 * jets + props <= 30;
"""


def random_program(rng, height=5, width=6):
    matrix, point = rng.normal(size=(height, width)).round(2), rng.random(width)
    level = (matrix @ point).round(2)
    kinds = np.array([(-INF, 0.5), (-0.5, INF), (-0.4, 0.7), (0, 0)])
    return matrix, level[:, None] + kinds[np.arange(height) % 4], rng.normal(size=width).round(2)


def optimum(matrix, limits, cost):
    width = len(cost)
    rows, sides = np.vstack([matrix, -matrix]), np.r_[limits[width:, 1], -limits[width:, 0]]
    result = linprog(cost, rows[sides < INF], sides[sides < INF], bounds=limits[:width])
    return result.fun if result.status == 0 else INF


def assert_straight_just_between(value, low, high, now):
    """The optimum is linear in a number exactly over the range in which the basis stays."""
    ends = max(low, now - 20), min(high, now + 20)
    first, last = ends[0] + 1e-7, ends[1] - 1e-7
    start, slope = value(first), (value(last) - value(first)) / (last - first)
    assert low <= now <= high and value(now) == pytest.approx(start + slope * (now - first), abs=1e-6)
    for end, beyond in ((low, low - 0.1), (high, high + 0.1)):
        if end in ends:
            assert abs(value(beyond) - start - slope * (beyond - first)) > 1e-6


@pytest.mark.parametrize("sign", [1, -1])
def test_ranges_end_where_the_optimum_bends(desk, model_text, sign):
    matrix, row_limits, cost = random_program(np.random.default_rng(len(desk.solver) + sign))
    limits = np.vstack([[(-0.5, 1.5)] * 6, row_limits])
    sense = "minimize" if sign > 0 else "maximize"
    desk.run(model_text(matrix, row_limits, limits[:6]) + f"{sense} z: {model_text.linear(cost)};")
    assert desk.solve("sens=1") == "solved"
    for j in range(6):
        low, high, now = desk.numbers(f"x[{j}].sensobjlo, x[{j}].sensobjhi, x[{j}].current")
        assert_straight_just_between(
            lambda new, j=j: optimum(matrix, limits, sign * np.where(np.arange(6) == j, new, cost)), low, high, now
        )
    for place, side in np.argwhere(np.isfinite(limits)):

        def moved(new, place=place, side=side):
            changed = limits.copy()
            changed[place, slice(None) if limits[place, 0] == limits[place, 1] else side] = new
            return optimum(matrix, changed, sign * cost)

        name = f"x[{place}]" if place < 6 else f"r{place - 6}"
        bound = "ub" if side else "lb"
        low, high = desk.numbers(f"{name}.sens{bound}lo, {name}.sens{bound}hi")
        assert_straight_just_between(moved, low, high, limits[place, side])


def test_the_books_suffixes_when_highs_stands_in(open_desk):
    desk = open_desk("xpress")
    desk.run(MIX)
    desk.solve("sensitivity")
    assert desk.shown.endswith("\n\nsuffix up OUT;\nsuffix down OUT;\nsuffix current OUT;\n")
    assert desk.numbers("stands.down, stands.current, stands.up, noise.down, noise.up") == [3, 7, 27, 10, 1e20]
    assert desk.numbers("props.down, props.up, spare.down, spare.up") == [1, 9, -1e20, 4]


def test_an_integer_program_has_the_duals_of_its_fixed_problem(desk):
    desk.run(MIX.replace("jets >= 0, <= 3", "jets integer >= 0, <= 3.5"))
    desk.solve()
    assert desk.numbers("stands.dual") == [0]
    desk.solve("mip:basis=1")
    assert desk.numbers("stands.dual, jets, seats.bestbound") == pytest.approx([4, 3, 43])


def test_kappa(desk):
    desk.run("var a; var b; minimize z: a; s.t. one: a + b = 2; s.t. two: a + 1.25 * b = 3; option presolve 0;")
    desk.solve("kappa=3")
    assert desk.numbers("z.kappa, Initial.kappa") == pytest.approx([np.linalg.cond([[1, 1], [1, 1.25]], 1)] * 2)


@pytest.mark.parametrize("solver", ["highs", "cplex", "gurobi"])
def test_statuses_come_back_and_are_the_next_start(open_desk, model_text, solver):
    def iterations(desk):
        assert desk.solve() == "solved"
        return int(re.search(r"(\d+) simplex", desk.shown)[1])

    matrix, row_limits, cost = random_program(np.random.default_rng(4), 14, 20)
    text = model_text(matrix, row_limits, [(-0.5, 1.5)] * 20) + f"minimize z: {model_text.linear(cost)};"
    first, second = open_desk(solver), open_desk(solver)
    first.run(text)
    assert iterations(first) > 5 and iterations(first) == 0
    names = [f"x[{j}]" for j in range(20)] + [f"r{i}" for i in range(14)]
    statuses = first.words(", ".join(f"{name}.sstatus" for name in names))
    assert statuses.count("bas") == 14 and {"low", "upp", "equ"} < set(statuses)
    second.run(text + "".join(f"let {name}.sstatus := '{word}';" for name, word in zip(names, statuses, strict=True)))
    assert iterations(second) == 0
    for wrong in ("let {j in 0..19} x[j].sstatus := 'bas';", "let {j in 0..19} x[j].sstatus_num := 4;"):
        second.run(wrong)
        assert iterations(second) > 0 and second.numbers("z") == pytest.approx(first.numbers("z"))
    second.run("option send_statuses 0;")
    assert iterations(second) > 5


def test_no_suffix_comes_back_unless_it_is_wanted(highs):
    highs.run(MIX + "option send_suffixes 1;")
    highs.solve("sens=1")
    assert highs.words("props.sstatus") == ["none"] and "suffix" not in highs.shown


@pytest.mark.parametrize("solver", ["highs", "cplex", "gurobi"])
def test_the_interior_point_method_ends_at_a_basis_unless_told_not_to(open_desk, model_text, solver):
    matrix, row_limits, cost = random_program(np.random.default_rng(4), 14, 20)
    limits = np.vstack([[(-0.5, 1.5)] * 20, row_limits])
    text = model_text(matrix, row_limits, limits[:20]) + f"minimize z: {model_text.linear(cost)};"
    for settings, basic in (("barrier", 14), ("baropt crossover=0", 0), ("baropt crossover=0 sens=1", 14)):
        desk = open_desk(solver)
        desk.run(text)
        assert desk.solve(settings) == "solved" and not desk.notices
        assert desk.numbers("z") == pytest.approx([optimum(matrix, limits, cost)], abs=1e-5)
        assert desk.words("{j in 1..20} _var[j].sstatus, {i in 1..14} _con[i].sstatus").count("bas") == basic
    desk.run("s.t. impossible: sum {j in 0..19} x[j] >= 29.9;")
    assert desk.solve("baropt crossover=0") == "infeasible"


def test_a_blurred_interior_point_is_kept_only_if_nearly_optimal(highs, model_text):
    def badly_scaled(seed):
        rng, shape = np.random.default_rng(seed), (9, 12)
        matrix = (rng.random(shape) < 0.25) * rng.choice([-3, -1, 1, 2, 7], shape) * 10.0 ** rng.integers(-4, 9, shape)
        cost = rng.integers(1, 9, 12) * 10.0 ** rng.integers(-3, 4, 12)
        sides = matrix @ rng.integers(0, 9, 12)
        row_limits = np.column_stack([sides, np.where(np.arange(9) < 6, sides, np.inf)])
        return "reset;" + model_text(matrix, row_limits, [(0, np.inf)] * 12) + f"minimize z: {model_text.linear(cost)};"

    # HiGHS disowns both points. By glpsol --exact, the first costs twice the optimum.
    highs.run(badly_scaled(84))
    assert highs.solve("barrier crossover=0") != "solved?"
    highs.run(badly_scaled(7779))
    assert highs.solve("barrier crossover=0") == "solved?"
    assert highs.numbers("z") == pytest.approx([148.3001327])
