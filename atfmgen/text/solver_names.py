"""Solvers' names: of their programs, of their options, and in records."""

import re

LINEAR = ("highs", "scip", "cplex", "gurobi")
GLOBAL = ("scip", "baron", "couenne", "lindoglobal")  # for the formulations that are not linear
BUILT_IN = (*LINEAR, "pounce")  # the last is for nonlinear problems only
# The solvers in AMPL's documentation.
KNOWN = (
    *BUILT_IN,
    *("baron", "bonmin", "cbc", "conopt", "copt", "couenne", "cuopt", "gcg", "ilogcp", "ipopt", "knitro", "lgo"),
    *("lindoglobal", "loqo", "minos", "mosek", "path", "raposa", "snopt", "xpress"),
)
_KNOWN_PROGRAM = re.compile(f"({'|'.join(KNOWN)})(asl|amp|_?ampl|mp)?")


def program_name(solver: str) -> str:
    """The last part of a solver's path, on any system."""
    return re.split(r"[/\\]", solver.strip())[-1].removesuffix(".exe").removesuffix(".EXE") or "highs"


def is_path(solver: str) -> bool:
    return "/" in solver or "\\" in solver


def known_name(solver: str) -> str | None:
    """The solver behind a program's usual name: cplex for /opt/cplexamp. None for any other name."""
    found = _KNOWN_PROGRAM.fullmatch(program_name(solver).lower())
    return found[1] if found else None


def recorded_name(solver: str) -> str:
    return known_name(solver) or solver


def stood_in(asked: str, ran: str | None) -> bool:
    """Whether a result's solver is another than the one asked for. A method that needs no solver has None."""
    return ran is not None and ran not in (asked, recorded_name(asked))
