"""What a solver's options come to, whichever driver's spelling they were given in."""

from __future__ import annotations

from typing import NamedTuple


class Settings(NamedTuple):
    """None leaves the solver's own default."""

    from_file: bool = False  # some were read from an option file

    # When to stop
    time_limit: float | None = None
    gap: float = 0.0
    absolute_gap: float | None = None
    node_limit: int | None = None
    iteration_limit: int | None = None
    solution_limit: int | None = None
    objective_stop: float | None = None
    bound_stop: float | None = None
    lower_stop: float | None = None  # an objective_stop for minimising only
    upper_stop: float | None = None  # and for maximising only

    # How to search
    alone: bool = False  # no other solver may answer, under option solver_stand_ins 0
    threads: int | None = None
    seed: int | None = None
    start: int = 1
    basis: int = 3  # a sum of 1 to start from a basis and 2 to return one
    sub_mips: int = 1  # 0 turns off the heuristics of HiGHS that solve smaller integer programs
    primal: bool = False  # solve linear programs by the primal simplex method
    interior: bool = False  # solve linear programs by the interior-point method
    crossover: bool = True  # and go on from there to a basis
    feasibility_tolerance: float | None = None
    integrality_tolerance: float | None = None
    optimality_tolerance: float | None = None
    globally: int | None = None  # 1 proves a nonlinear optimum to be global, and 0 is content with a local one
    brief: bool = False  # a global search gives up early, as nobody asked for it
    local_options: tuple[tuple[str, str], ...] = ()  # for the local solver, under Ipopt's names

    # Which problem to solve
    relax: int = 0
    ordered_sets: int = 1  # 0 ignores the suffixes .sosno and .ref
    strict_gap: float | None = None  # how far apart the sides of a strict comparison must be
    objective_number: int | None = None  # counts from 1, and 0 is no objective
    maximize: bool | None = None  # overrides the model's sense
    ranked: int = 0  # optimise every objective, by priority and weight
    weight_sense: int | None = None  # a weight's sign refers to the sense of 1 the first objective, 2 its own
    objective_options: int = 1  # 0 ignores suffixes such as .option_timelim
    objective_suffixes: tuple[tuple[int, str, float], ...] = ()  # an objective's number, a suffix and its value
    cutoff: float | None = None
    upper_cutoff: float | None = None  # for minimising with integer variables only
    lower_cutoff: float | None = None  # and for maximising
    feasrelax: int = 0  # least 1 total, 2 squares, 3 number of violations; 4 to 6 then also optimise
    repair: int = 0  # feasopt: relax only an infeasible problem; 2 then also optimises
    repair_measure: int = 1  # feasoptobj: least 1 total, 2 number, 3 squares of violations
    lower_penalty: float = 1.0
    upper_penalty: float = 1.0
    row_penalty: float = 1.0
    largest_violation: float = 1e6
    skip: int = 0  # write the files, and do not solve

    # What to report
    verbose: int = 0
    stop_file: str = ""  # option solver_watch: a running solver reports, and stops once this file exists
    reports: bool = False  # its figures are those of the model's own objective
    log_file: str = ""
    rays: int | None = None  # a sum of 1 for .unbdd and 2 for .dunbdd
    sensitivity: int = 0
    classic_ranges: bool = False  # asked for as the book does, by the bare word
    fixed_duals: int = 0  # an integer program returns the duals of what remains with its integers fixed
    conflict: int = 0  # find an irreducible infeasible subset
    conflict_forcing: int = 1
    return_gap: int = 0  # a sum of 1 for .relmipgap, 2 for .absmipgap and 4 for no gaps in the message
    return_bound: int = 0
    return_node: int = 0
    timing: int = 0
    kappa: int = 0  # a sum of 1 for the message and 2 for .kappa
    basis_condition: int = 0
    count_solutions: int = 0
    pool_mode: int = 2
    pool_limit: int | None = 10
    pool_gap: float | None = None
    pool_absolute_gap: float | None = None
    check: int = 0  # a solution that violates the problem is not called solved
    check_tolerance: float = 1e-6
    check_relative_tolerance: float = 1e-6
    problem_files: tuple[str, ...] = ()
    solution_files: tuple[str, ...] = ()
    basis_files: tuple[str, ...] = ()

    @property
    def analyses_basis(self) -> bool:
        return bool(self.sensitivity or self.kappa or self.basis_condition)

    @property
    def ends_at_basis(self) -> bool:
        return self.crossover or self.analyses_basis or bool(self.basis_files)
