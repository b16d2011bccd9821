"""The formulations against brute force, and their relaxations against one another."""

import itertools
import random
import subprocess

import pytest

import atfmgen
from atfmgen.families.adaptive_capacity.checker import check
from atfmgen.families.adaptive_capacity.greedy import greedy_plan
from atfmgen.runner.programs import built_in_path

ANY_WINDOW = ["base", "pa-sv", "pa-bigm", "pa-gen", "compact", "split"]
DOMINATES = [
    ("pa-sv", "base"),
    ("pa-bigm", "base"),
    ("pa-gen", "pa-sv"),
    ("pa-gen", "pa-bigm"),
    ("nv-dynamic", "nv-static"),
    ("split", "compact"),
]


def tiny(seed, holding):
    rng = random.Random(seed)
    lines = ["problem adaptive-capacity\nhorizon 20\nconflicts listed\ndepartures 2\nairport X\nairport Y\nairport Z"]
    lines += ["sector a capacity 3 extra 0 critical 0\nsector b capacity 3 extra 0 critical 0"]
    lines += [f"sector m capacity {rng.randint(1, 2)} extra {rng.randint(1, 3)} critical {rng.randint(0, 1)}"]
    crossings = [rng.randint(2, 5) for _ in range(4)]
    for n, crossing in enumerate(crossings):
        before = rng.choice(["X -> a:1", "Y -> b:2", "X"])
        route = f"{before} -> m:{crossing} -> Z"
        own = f"max-delay {rng.randint(2, 3)} max-holding {holding * (n < 2)} ground-cost {rng.randint(1, 4)}"
        lines.append(f"flight f{n} {route} departs {rng.randint(1, 2)} {own} air-cost {rng.randint(1, 5)}")
    for f, g in itertools.combinations(range(4), 2):
        if rng.random() < 0.8:
            lines.append(
                f"conflict in m f{f}:{rng.randint(1, crossings[f] - 1)} f{g}:{rng.randint(1, crossings[g] - 1)}"
            )
    return "\n".join(lines)


def brute_force(data):
    """From first principles: a flight's progress through a sector, period by period."""
    best = None
    choices = [[(g, d) for g in range(f.max_ground + 1) for d in range(g, f.max_delay + 1)] for f in data.flights]
    for delays in itertools.product(*choices):
        cost = sum(f.ground_cost * g + f.air_cost * (d - g) for f, (g, d) in zip(data.flights, delays, strict=True))
        if best is not None and cost >= best:
            continue
        where = {}  # (flight, sector, period): periods since entering, and until leaving
        takeoffs = []
        for f, (ground, total) in zip(data.flights, delays, strict=True):
            t = f.departs + ground
            takeoffs.append((f.path[0], t))
            for sector, crossing in zip(f.path[1:-1], f.crossings[1:-1], strict=True):
                stay = crossing + (total - ground) * (sector == f.path[-2])
                where |= {(f.name, sector, t + k): (k, stay - k, crossing) for k in range(stay)}
                t += stay

        def near(name, sector, t, reach, where=where):
            since, until, crossing = where.get((name, sector, t), (-99, 0, 0))
            return since >= reach - data.before and until > crossing - reach - data.after

        legal = all(takeoffs.count(one) <= 2 for one in takeoffs)
        for sector, t in {key[1:] for key in where}:
            load = sum(key[1:] == (sector, t) for key in where)
            pairs = sum(j == sector and near(f, j, t, i) and near(g, j, t, k) for j, f, g, i, k in data.conflicts)
            capacity, extra, critical = data.sectors[sector]
            legal &= load <= capacity or (load <= capacity + extra and pairs <= critical)
        best = cost if legal else best
    return best


@pytest.mark.parametrize(("before", "after", "holding"), [(1, 1, 0), (1, 1, 1), (2, 1, 1), (1, 3, 0), (2, 2, 1)])
def test_tiny_instances_equal_brute_force(described, engine, before, after, holding):
    optima = set()
    for seed in range(4):
        instance = described(tiny(seed + 10 * before + after, holding), Delta=before, delta=after)
        best = brute_force(instance)
        optima.add(best)
        for route in [*({"formulation": name} for name in ANY_WINDOW), {"method": "lazy"}, {"method": "search"}]:
            result = atfmgen.solve(instance, engine=engine, **route)
            assert (result.objective, result.verified) == (best, best is not None), (seed, route)
        greedy = atfmgen.solve(instance, method="greedy")
        assert greedy.status == "limit" or (greedy.verified and greedy.objective >= best)
    assert len(optima - {None, 0}) >= 2


def test_entry_time_formulations_are_exact_when_no_flight_gains_by_holding(described, engine):
    for seed in range(8):
        instance = described(tiny(seed, 0), **{"air-cost": 100})
        best = brute_force(instance)
        for name in ("nv-static", "nv-dynamic"):
            result = atfmgen.solve(instance, formulation=name, engine=engine)
            assert best is None or best >= 100 or (result.objective, result.verified) == (best, True), (seed, name)


def test_each_relaxation_dominates_those_that_it_should(described, engine):
    strict = set()
    for seed in (0, 1, 2, 4, 7):
        instance = described(tiny(seed, 0))
        names = {name for pair in DOMINATES for name in pair}
        found = {name: atfmgen.solve(instance, formulation=name, relax=True, engine=engine) for name in names}
        bounds = {name: 1e9 if one.objective is None else one.objective for name, one in found.items()}
        for tight, loose in DOMINATES:
            assert bounds[tight] >= bounds[loose] - 1e-6, (seed, tight, loose)
            strict |= {(tight, loose)} if bounds[tight] > bounds[loose] + 1e-6 else set()
    assert len(strict) >= 2


def test_entry_time_rows_can_relax_further_than_the_base_rows(described, engine):
    """Against Theorem 5.4; docs/adaptive-capacity.md says why."""
    bounds = [
        atfmgen.solve(described(tiny(0, 0)), formulation=name, relax=True, engine=engine).objective
        for name in ("nv-dynamic", "base", "pa-gen")
    ]
    assert bounds == pytest.approx([19 / 6, 223 / 55, 4.25])


def test_a_plan_is_repaired_into_a_legal_one(described):
    data = described("problem adaptive-capacity\nairspace small\ngenerate 120 flights")
    hint = {name: (number % 2,) * 2 for number, name in enumerate(data.named)}
    assert check(data, hint).violations and not check(data, greedy_plan(data, hint)).violations


def test_cover_cuts_raise_the_bound_in_python_and_in_the_script(described, tmp_path, engine):
    instance = described(tiny(0, 0))
    best = atfmgen.solve(instance, engine=engine).objective
    none, plain, lifted = (
        atfmgen.solve(instance, formulation="pa-gen", options={"covers": kind}, engine=engine)
        for kind in ("none", "plain", "lifted")
    )
    assert none.objective == plain.objective == lifted.objective == best and plain.cuts and lifted.cuts
    assert none.root_bound < plain.root_bound <= lifted.root_bound + 1e-6 <= best + 2e-6
    atfmgen.generate(instance, tmp_path, formulation="pa-gen", options={"covers": "lifted"})
    subprocess.run([built_in_path(), "pa-gen.run"], cwd=tmp_path, check=True, capture_output=True)
    lines = dict(line.partition(" ")[::2] for line in (tmp_path / "pa-gen.txt").read_text().splitlines())
    assert (float(lines["relaxation"]), float(lines["objective"])) == pytest.approx((lifted.root_bound, best))


def test_derived_conflicts_are_the_pairs_that_can_meet(described):
    data = described("problem adaptive-capacity\nairspace small\ngenerate 60 flights")
    expected = {
        (j, frozenset((f.name, g.name)))
        for f, g in itertools.combinations(data.flights, 2)
        for j in set(f.path[1:-1]) & set(g.path[1:-1])
        if f.path[f.path.index(j) - 1] != g.path[g.path.index(j) - 1]
        and f.window(j)[0] <= g.window(j)[1]
        and g.window(j)[0] <= f.window(j)[1]
    }
    assert expected and {(one.sector, frozenset(one[1:3])) for one in data.conflicts} == expected


def test_the_big_m_of_a_data_file_may_have_one_index(described, tmp_path):
    instance = described(atfmgen.example("adaptive-capacity"))
    atfmgen.generate(instance, tmp_path)
    text = (tmp_path / "instance.dat").read_text().partition("param M")[0]
    (tmp_path / "one.dat").write_text(text + "param M := west 9 north 9 centre 9;")
    assert atfmgen.load(tmp_path / "one.dat") == instance


def test_entry_time_formulations_refuse_other_windows(described, engine):
    with pytest.raises(atfmgen.InputError, match="delta = Delta = 1 only"):
        atfmgen.solve(described(tiny(0, 0), Delta=2), formulation="nv-static", engine=engine)


def test_an_infeasible_instance_names_its_least_excess(described, engine):
    places = "airport X\nairport Y\nsector m capacity 1 extra 2 critical 0\nmax-delay 0\narrivals 2\nconflicts listed"
    flights = "".join(f"flight f{n} X -> m:2 -> Y departs 1\n" for n in range(3))
    text = f"problem adaptive-capacity\n{places}\n{flights}conflict in m f0:1 f1:1"
    result = atfmgen.solve(described(text), engine=engine)
    assert result.status == "infeasible" and "exceeds them by 5 in all" in result.findings[0]
    assert "sector m holds 3 flights in period 1, over its capacity of 1, with 1 critical" in result.findings[1]
    assert result.findings[3] == "airport Y has 3 arrivals in period 3, over its capacity of 2."


def test_the_checker_counts_critical_pairs(described):
    data = described(atfmgen.example("adaptive-capacity"))
    on_time = dict.fromkeys(data.named, (0, 0))
    assert "critical pairs; 0 are allowed" in check(data, on_time).violations[0]
    assert "cannot take off 9" in check(data, on_time | {"EI602": (9, 9)}).violations[0]
