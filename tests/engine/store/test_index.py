import numpy as np
import pytest

from atfmgen.engine.store.index import Index


@pytest.mark.parametrize("ordered", [False, True])
@pytest.mark.parametrize(("size", "spread"), [(50, 9), (50, 10**6), (9000, 60), (9000, 500), (9000, 10**12)])
def test_every_way_of_looking_up_equals_a_dictionary(size, spread, ordered):
    rng = np.random.default_rng(size + spread)
    rows = rng.integers(-spread, spread, (size, 2)).astype(float)
    rows = np.unique(rows, axis=0) if ordered else np.concatenate([rows, rows[:20]])
    wanted = np.concatenate([rng.permutation(rows), rng.permuted(rows, axis=0), rows + 0.5])
    first = {tuple(row): position for position, row in reversed(list(enumerate(rows.tolist())))}
    found = Index(list(rows.T.copy()), len(rows)).find(list(wanted.T.copy()), len(wanted))
    assert found.tolist() == [first.get(tuple(row), -1) for row in wanted.tolist()]


@pytest.mark.parametrize("ordered", [False, True])
@pytest.mark.parametrize("widths", [(300, 300), (2000, 60, 20), (40, 9000, 15, 3), (10**6, 10**6, 10**9)])
def test_ragged_sets_are_looked_up_and_grouped_as_by_a_dictionary(widths, ordered):
    """Prefixes repeat, as in {f in F, j in PATH[f], t in WINDOW[f,j]}, so that bitmaps rank them."""
    rng = np.random.default_rng(sum(widths))
    rows = rng.integers(0, widths, (4000, len(widths))).astype(float)
    rows[:, :2] = rows[rng.integers(0, 3000, 4000), :2]
    rows = np.unique(rows, axis=0) if ordered else rows
    wanted = np.concatenate([rows, rng.permuted(rows, axis=0), rows + 1, -rows])
    equal = {}
    for position, row in enumerate(rows.tolist()):
        equal.setdefault(tuple(row), []).append(position)
    start, count, order = Index(list(rows.T.copy()), len(rows)).runs(list(wanted.T.copy()), len(wanted))
    found = [order[first : first + length].tolist() for first, length in zip(start, count, strict=True)]
    assert found == [equal.get(tuple(row), []) for row in wanted.tolist()]
