"""What HiGHS has found while it is still running."""

import threading

import numpy as np

from atfmgen.engine.solvers import backend
from atfmgen.engine.solvers.highs import Highs
from atfmgen.engine.solvers.interface import SolverProblem
from atfmgen.engine.solvers.settings import Settings

RANDOM = np.random.default_rng(2)
WEIGHTS = RANDOM.integers(1, 30, (3, 16)).astype(float)
COSTS = WEIGHTS.sum(axis=0) + RANDOM.integers(0, 9, 16)
DEMANDS = WEIGHTS.sum(axis=1) // 2
COVER = SolverProblem(
    maximize=False,
    cost=COSTS,
    offset=0.0,
    lower=np.zeros(16),
    upper=np.ones(16),
    integer=np.ones(16, bool),
    row_start=np.arange(4) * 16,
    column=np.tile(np.arange(16, dtype=np.int32), 3),
    coefficient=WEIGHTS.ravel(),
    row_lower=DEMANDS,
    row_upper=np.full(3, np.inf),
)


def test_the_search_that_completes_a_start_bounds_nothing():
    points = (np.arange(2**16)[:, None] >> np.arange(16)) & 1
    optimum = (points @ COSTS)[(points @ WEIGHTS.T >= DEMANDS).all(axis=1)].min()
    start = np.full(16, 0.5)
    start[np.argsort(COSTS / WEIGHTS.sum(axis=0))[-4:]] = 1  # the dearest
    bounds = []
    solver = Highs(print)
    solver.proved = bounds.append
    solver.solve(COVER._replace(guess=start), Settings(), None)
    assert bounds and max(bounds) <= optimum + 1e-6


def test_a_deaf_solver_is_left_behind_and_its_plan_kept(tmp_path):
    released = threading.Event()

    class Deaf(Highs):
        def found(self, objective, values=None):
            super().found(objective, values)
            (tmp_path / "stop").touch()
            released.wait()

    before = set(threading.enumerate())
    answer = Deaf(lambda text: None).solve_stoppably(COVER, Settings(stop_file=str(tmp_path / "stop")), None)
    released.set()
    for thread in set(threading.enumerate()) - before:
        thread.join()
    assert answer.code == backend.INTERRUPTED and (WEIGHTS @ answer.values >= DEMANDS - 1e-6).all()
