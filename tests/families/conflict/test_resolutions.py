"""The formulations against the thesis's cases, a search over a grid of speeds, and their own symmetries."""

import cmath
import itertools
import math
import random
from dataclasses import replace

import numpy as np
import pytest

import atfmgen
from atfmgen.families.conflict.checker import check, cost_of, losses
from atfmgen.families.conflict.instance import Clearance, Stage

RANDOM = "problem conflict\ngenerate 14 aircraft levels 3 size 45"


def pair(first, second):
    return f"problem conflict\nlevels 2\naircraft A {first}\naircraft B {second}\n"


@pytest.mark.parametrize(
    "text",
    [
        pair("x 0 y 0 track 90 speed 450", "x 60 y 0 track 270 speed 450"),
        pair("x 0 y 0 track 90 speed 480 min-speed 470", "x 20 y 0 track 90 speed 420 max-speed 430"),
        pair("x -6 y 0 track 90 speed 450", "x 0 y -6 track 0 speed 450"),
    ],
    ids=["head to head", "pursuit", "too close"],
)
def test_figure_2_6_needs_a_change_of_level(described, engine, text):
    stuck = atfmgen.solve(described(text), formulation="vc", engine=engine)
    assert stuck.status == "infeasible" and "cannot separate these within their limits: A, B" in stuck.findings[0]
    for name in ("ivac", "vac", "cone"):
        result = atfmgen.solve(described(text), formulation=name, engine=engine)
        assert (result.objective, result.verified, result.details["level_changes"]) == (0.5, True, 1)


def test_figure_2_6_the_anomalous_case(described, engine):
    instance = described(pair("x 0 y 30 track 135 speed 450", "x 0 y -30 track 45 speed 450"))
    for name in ("vc", "ivac"):
        crash = atfmgen.solve(instance, formulation=name, engine=engine)
        assert (crash.objective, crash.verified) == (0, False)
        assert crash.findings == ["A and B lose separation: 0.000 NM apart at minute 5.66, where 5 NM are needed."]
    vac, cone = (atfmgen.solve(instance, formulation=name, engine=engine) for name in ("vac", "cone"))
    assert vac.verified and cone.verified and vac.objective == pytest.approx(cone.objective) and cone.objective > 0


def test_a_false_conflict_costs_only_vc_a_manoeuvre(described, engine):
    instance = described(pair("x 40 y 0 track 90 speed 450", "x 0 y 40 track 0 speed 450"))
    costs = [
        atfmgen.solve(instance, formulation=name, engine=engine).objective for name in ("vc", "ivac", "vac", "cone")
    ]
    assert costs[0] > 0.1 and costs[1:] == [0, 0, 0]


def test_the_false_conflict_rule_misses_a_faster_aircraft_beyond_the_crossing(described, engine):
    instance = described(pair("x 1 y 0 track 90 speed 500", "x 10 y 0.2 track 89 speed 400"))
    assert not atfmgen.solve(instance, formulation="vac", engine=engine).verified
    assert atfmgen.solve(instance, engine=engine).verified


@pytest.mark.parametrize(("count", "levels", "size"), [(20, 5, (4970, 10650)), (25, 7, (10825, 23350))])
def test_vac_has_the_sizes_of_table_2_2(described, engine, count, levels, size):
    result = atfmgen.solve(
        described(RANDOM, aircraft=count, levels=levels), formulation="vac", relax=True, engine=engine
    )
    assert (result.variables, result.constraints) == size


def test_cone_is_verified_and_keeps_its_optimum_when_turned_and_relabelled(described, engine):
    solved = 0
    for seed in range(8):
        rng = random.Random(seed)
        weights = {f"w{n}": rng.choice((0.01, 0.3)) for n in range(1, 6)}
        instance = described(RANDOM, seed=seed, levels=5, one_level=rng.choice(("yes", "no")), **weights)
        angle = rng.uniform(0, 7)
        moved = [
            one._replace(name=f"b{n}", x=at.real, y=at.imag, heading=one.heading + angle)
            for n, one in enumerate(rng.sample(instance.aircraft, 14))
            for at in [complex(one.x, one.y) * cmath.exp(1j * angle) + 100]
        ]
        turned = replace(instance, aircraft=tuple(moved))
        first, second = (atfmgen.solve(one, engine=engine, options={"diagnose": 0}) for one in (instance, turned))
        assert first.status == second.status
        if first.status != "infeasible":
            assert first.verified and second.verified and first.details["conflicts_before"]
            assert first.objective == pytest.approx(second.objective, abs=1e-5)
            solved += 1
    assert solved >= 6


def test_no_plan_on_a_grid_beats_cone_and_one_comes_close(described, engine):
    for seed in range(5):
        rng = random.Random(seed)
        lines = ["problem conflict\nlevels 2\nw3 0.05\nw4 0.001\nw5 0.1\nback-to time\nborder-factor 2"]
        for n in range(3):
            heading = n + rng.uniform(0, 0.6)
            start = -cmath.rect(rng.uniform(55, 60), heading)
            own = f"speed-changes {n} level-changes 1 outside {n % 2} exit-distance 100 exit-minutes {rng.randint(12, 15)}"
            lines.append(f"aircraft a{n} x {start.real} y {start.imag} heading {heading} speed 450 slower-cost 2 {own}")
        instance = described("\n".join(lines))
        result = atfmgen.solve(instance, engine=engine)
        choices = [Clearance(speed, level) for speed in range(400, 501, 5) for level in (1, 2)]
        priced = [[(cost_of(instance, one, choice), choice) for choice in choices] for one in instance.aircraft]
        plans = sorted(itertools.product(*priced), key=lambda plan: plan[0][0] + plan[1][0] + plan[2][0])
        best = next(plan for plan in plans if not any(losses(instance, {f"a{n}": plan[n][1] for n in range(3)})))
        assert result.verified and result.objective - 1e-6 <= sum(cost for cost, _ in best) <= result.objective + 0.2


def test_closest_approach_equals_a_fine_simulation(described):
    data = described(RANDOM, levels=1)
    hours = np.linspace(0, 2, 200_001)
    tracks = {f.name: complex(f.x, f.y) + cmath.rect(f.speed, f.heading) * hours for f in data.aircraft}
    simulated = {}
    for f, g in itertools.combinations(data.aircraft, 2):
        least = abs(tracks[f.name] - tracks[g.name]).min()
        if least < f.radius + g.radius:
            simulated[f.name, g.name] = least
    found = {loss[:2]: loss.distance for loss in losses(data, {f.name: Clearance(f.speed, 1) for f in data.aircraft})}
    assert len(found) > 3 and found == pytest.approx(simulated, abs=0.01)


@pytest.mark.parametrize("name", ["vac", "cone"])
def test_a_climbing_aircraft_blocks_its_levels_and_options_restrict(described, engine, name):
    text = pair("x 0 y 0 track 90 speed 450 climbing 1", "x 60 y 0 track 270 speed 450")

    def solved(**settings):
        return atfmgen.solve(described(text, **settings), formulation=name, engine=engine)

    assert solved().status == solved(levels=3, one_level="yes").status == "infeasible"
    assert (solved(levels=3).objective, solved(levels=3).verified) == (1, True)
    assert (solved(cutoff=50).objective, solved(cutoff=50).verified) == (0, False)


def test_rolling_returns_to_plan_once_the_conflict_is_past_and_counts_manoeuvres(described, engine):
    instance = described(pair("x 0 y 0 track 90 speed 450", "x 60 y 0 track 270 speed 450"), w2=0.1, w3=0.2, w5=0.6)
    result = atfmgen.solve(instance, method="rolling", options={"stages": 3, "minutes": 3}, engine=engine)
    assert result.verified and result.tables["manoeuvres"][["minute", "level_change"]].values.tolist() == [
        [0, 1],
        [6, -1],
    ]
    assert result.objective == pytest.approx(2 * 0.1 + 0.2 - 4 * 0.6)


def test_the_checker_finds_each_kind_of_fault(described):
    data = described(
        pair("x 0 y 0 track 90 speed 450 climbing 1", "x 0 y 50 track 90 speed 450"), levels=3, one_level="yes"
    )
    for a, b, fault in [
        ((450, 1), (600, 1), "cannot fly"),
        ((450, 1), (450, 3), "more than one"),
        ((440, 1), (450, 1), "cannot manoeuvre"),
    ]:
        assert fault in check(data, (Stage(0, {"A": Clearance(*a), "B": Clearance(*b)}),)).violations[0]


@pytest.mark.parametrize("layout", ["circle", "flows"])
def test_layouts_start_in_conflict_and_end_separated(described, engine, layout):
    result = atfmgen.solve(described("problem conflict\ngenerate 6 aircraft", layout=layout), engine=engine)
    assert result.verified and result.details["conflicts_before"] == {"circle": 15, "flows": 3}[layout]


def test_states_are_put_on_a_flat_map(tmp_path):
    (tmp_path / "s.csv").write_text(
        "Callsign;Lat;Lon;FL;Track;Speed\n007;60,0;179,5;FL350;0;450\nNA;60,0;-179,5;352;270;450\n"
    )
    atfmgen.import_file("states", tmp_path / "s.csv", tmp_path / "s.atfm")
    first, second = atfmgen.load(tmp_path / "s.atfm").aircraft
    assert (first.name, second.name, first.level, second.level) == ("007", "NA", 35, 35)
    assert second.x - first.x == pytest.approx(30.02, abs=0.01)  # a degree of longitude at 60 north
    assert first.heading == pytest.approx(math.pi / 2 - math.radians(0.433), abs=1e-4)  # meridians converge


def test_acrp_positions_that_are_left_out_lie_on_the_circle(tmp_path):
    (tmp_path / "c.dat").write_text(
        "param radius := 1.5; param nf := 2; param n := 4; param d := 0.06;\n"
        "param v0 := 1 4 2 4 3 4 4 5; param cap := 1 3.14 2 4.71 3 0 4 1.57; param l0 := 1 1 2 2 3 1 4 2;"
    )
    atfmgen.import_file("acrp", tmp_path / "c.dat", tmp_path / "c.atfm")
    assert atfmgen.load(tmp_path / "c.atfm").aircraft[3][:11] == ("4", 0, -150, 2, 1.57, 500, 470, 515, 3, 1, 2)
