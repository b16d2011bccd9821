"""The cost of a round of fix-and-optimise through amplpy, in this installation and in another, in turns.

Every flight is fixed at a short delay, and capacities are raised just so far that this plan is legal.
A round frees flights that are close in time, solves, reads the plan, and fixes those flights at their old values.
"""

import argparse
import math
import subprocess
import sysconfig
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import NamedTuple

import amplpy

RUNS = Path(__file__).parents[1] / "runs"
OURS = Path(sysconfig.get_path("scripts"))


class Model(NamedTuple):
    formulation: str
    objective: str
    delay: str  # of flight f, as solved
    time: str  # of flight f, as scheduled
    variables: list[tuple[str, str, str]]  # a flight's: the indexing after f, the variable, and its value in the plan
    legalise: str


ADAPTIVE = Model(
    "split",
    "cost",
    "ground_delay[f]",
    "dt[f]",
    [
        ("t in dt[f]..lfdt[f] - 1", "airborne[f,t]", "t >= dt[f] + held[f]"),
        ("t in Tmin[f,last(PATH[f])]..lfat[f] - 1", "landed[f,t]", "t >= Tmin[f,last(PATH[f])] + held[f]"),
    ],
    """set KEPT dimen 2; let KEPT := WATCHED; let WATCHED := KEPT;
    let {k in AIRPORTS} CapDep[k] := CapDep[k] + max(0, max {t in TIMES} -departures[k,t].slack);
    let {k in AIRPORTS} CapArr[k] := CapArr[k] + max(0, max {t in TIMES} -arrivals[k,t].slack);
    let {j in SECTORS} Q[j] := max(Q[j], max {t in TIMES} sum {(j,t,f) in PRESENT} inside[j,t,f] - CapSect[j]);
    let {j in SECTORS} kk[j] := max(kk[j], max {t in TIMES}
        sum {(j,t,f,g) in COUNTED} max(0, near[j,t,f,g] + near[j,t,g,f] - 1));""",
)
CONFIGURED = Model(
    "f2",
    "cost",
    "ground_delay[f]",
    "d[f]",
    [("j in PATHS[f], t in tmin[f,j]..tmax[f,j]", "w[f,j,t]", "t >= tmin[f,j] + min(held[f], delay[f])")],
    """let {k in AIRPORTS, t in TIMES} D[k,t] := D[k,t] + max(0, -departures[k,t].slack);
    let {k in AIRPORTS, t in TIMES} A[k,t] := A[k,t] + max(0, -arrivals[k,t].slack);
    let {h in COLLAPSED, t in TIMES} S[h,t] := max(S[h,t], sum {j in BELONGING[h], (j,t,f) in PRESENT} u[j,t,f]);
    reset data C;""",
)
HOLDING = Model(
    "bs",
    "total_cost",
    "delay[f]",
    "r[f]",
    [("t in r[f]..r[f] + max_delay - 1", "x[f,t]", "t >= r[f] + held[f]")],
    """let {(f,g) in CONNECTIONS} slack[f,g] := max(slack[f,g], held[f] - held[g]);
    let {(a,t) in CROWDED} K[a,t] := K[a,t] + max(0, -arrival_capacity[a,t].slack);""",
)
TRIPLED = {"10000 flights": "30000 flights", "capacity 260": "capacity 780", "s 12": "s 36"}
CASES = {  # the description, changes to it, its model, and the numbers of free flights
    "adaptive-420": ("adaptive-420", {}, ADAPTIVE, (30, 100)),
    "real-size": ("real-size", {}, CONFIGURED, (50, 500)),
    "30000-flights": ("real-size", TRIPLED, CONFIGURED, (50, 500)),
    "holding": ("holding", {}, HOLDING, (50, 500)),
}


class Quiet(amplpy.OutputHandler):
    def output(self, kind: object, text: str) -> None:
        pass


class Loop:
    def __init__(self, scripts: Path, folder: Path, model: Model) -> None:
        self.model = model
        self.ampl = amplpy.AMPL(amplpy.Environment(str(scripts), "atfmgen-ampl"))
        self.ampl.set_output_handler(Quiet())
        self.ampl.read(folder / f"{model.formulation}.mod")
        self.ampl.read_data(folder / "instance.dat")
        self.ampl.eval("set FREE; set NUMBERED ordered = FLIGHTS; param held {f in NUMBERED} = ord(f) mod 3;")
        self.ampl.eval(f"suffix bestbound OUT; option presolve 0; {self.restoring('FLIGHTS')} {model.legalise}")
        self.ampl.eval("solve;")  # which builds the matrix, and finds values for the shared variables
        times = self.ampl.get_data(f"{{f in FLIGHTS}} {model.time}").to_list()
        self.flights = [flight for flight, _ in sorted(times, key=lambda row: row[1])]

    def restoring(self, flights: str) -> str:
        statements = [
            f"fix {{f in {flights}, {indexing}}} {variable} := if {planned} then 1 else 0;"
            for indexing, variable, planned in self.model.variables
        ]
        return " ".join(statements)

    def round(self, share: float, count: int, relax: int, options: str) -> tuple[float, float]:
        """The seconds and the objective, for the flights from this share of the day on."""
        ampl = self.ampl
        model = self.model
        first = int(share * (len(self.flights) - count))
        started = time.perf_counter()
        ampl.eval(f"reset data FREE; data; set FREE := {' '.join(self.flights[first : first + count])}; model;")
        ampl.eval(" ".join(f"unfix {{f in FREE, {indexing}}} {name};" for indexing, name, _ in model.variables))
        ampl.eval(f"option relax_integrality {relax}; option highs_options 'threads=1 {options}'; solve;")
        results = f"solve_result_num, {model.objective}, {model.objective}.bestbound"
        ((code, objective, _),) = ampl.get_data(results).to_list()
        ampl.get_data(f"{{f in FREE}} {model.delay}").to_list()
        ampl.eval(self.restoring("FREE"))
        assert code == 0 or "timelim" in options, ampl.get_value("solve_message")
        return time.perf_counter() - started, objective


def generate(description: str, changes: dict[str, str], model: Model, folder: Path) -> None:
    text = (RUNS / f"{description}.atfm").read_text(encoding="utf-8")
    for old, new in changes.items():
        text = text.replace(old, new)
    (folder / "case.atfm").write_text(text, encoding="utf-8")
    command = [OURS / "atfmgen", "generate", folder / "case.atfm", "--formulation", model.formulation, "--out", folder]
    subprocess.run(command, check=True, capture_output=True)


def medians(loops: list[Loop], rounds: int, count: int, relax: int, options: str) -> list[float]:
    shares = [(number + 0.5) / rounds for number in range(rounds)]
    turns = [[loop.round(share, count, relax, options) for loop in loops] for share in shares]
    for turn in [] if options else turns:
        assert all(math.isclose(objective, turn[0][1], rel_tol=1e-7) for _, objective in turn), turn
    return [median(turn[side][0] for turn in turns) for side in range(len(loops))]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path, nargs="?", help="the folder with the other installation's atfmgen-ampl")
    parser.add_argument("--cases", nargs="+", choices=CASES, default=list(CASES))
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--no-search", action="store_true", help="only the rounds in which the solver gets no time")
    chosen = parser.parse_args()
    kinds = {"No search": (0, "timelim=0")}
    if not chosen.no_search:
        kinds |= {"Relaxed": (1, ""), "Solved": (0, "")}
    print("| Case | Free flights | Round | This | Other | Ratio |\n|---|---|---|---|---|---|")
    for name in chosen.cases:
        description, changes, model, counts = CASES[name]
        with tempfile.TemporaryDirectory() as folder:
            generate(description, changes, model, Path(folder))
            loops = [Loop(scripts, Path(folder), model) for scripts in (OURS, chosen.other) if scripts]
        for kind, (relax, options) in kinds.items():
            for count in counts if options else counts[:1]:
                ours, *other = medians(loops, chosen.rounds, count, relax, options)
                beside = "".join(f"{1000 * theirs:,.0f} ms | {theirs / ours:.1f}" for theirs in other) or "|"
                print(f"| {name} | {count} | {kind} | {1000 * ours:,.0f} ms | {beside} |", flush=True)
        for loop in loops:
            loop.ampl.close()


if __name__ == "__main__":
    main()
