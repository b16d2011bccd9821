"""Compare two MPS files by the names of their rows and columns."""

import re
from pathlib import Path

import highspy
import numpy as np
from scipy.sparse import csc_array


def _canonical(path: Path) -> list[object]:
    """Sorted by name, with each row's sign chosen so that its first coefficient is positive."""
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(path))
    model = highs.getLp()
    named = [np.array([re.sub("'", "", name) for name in names]) for names in (model.row_names_, model.col_names_)]
    rows, columns = map(np.argsort, named)
    parts = model.a_matrix_
    matrix = csc_array((parts.value_, parts.index_, parts.start_), (len(rows), len(columns)))[:, columns].tocsr()[rows]
    matrix.sort_indices()
    lengths = np.diff(matrix.indptr)
    signs = np.where(lengths > 0, np.sign(np.append(matrix.data, 1)[matrix.indptr[:-1]]), 1)
    limits = np.sort(signs * np.array([model.row_lower_, model.row_upper_])[:, rows], axis=0)
    integer = np.array([int(kind) for kind in model.integrality_] or [0] * len(columns))
    with open(path) as file:  # MPS has no sense, so we negate what is maximised; glpsol does not
        cost = np.array(model.col_cost_) * (-1 if "negated" in file.readline() else 1)
    by_column = np.array([cost, model.col_lower_, model.col_upper_, integer])[:, columns]
    return [
        named[0][rows],
        named[1][columns],
        lengths,
        matrix.indices,
        matrix.data * signs.repeat(lengths),
        limits,
        by_column,
    ]


def _is_close(one: np.ndarray, other: np.ndarray) -> bool:
    """glpsol writes a number in twelve characters: ten digits, or nine decimals, or seven digits and an exponent."""
    if one.dtype.kind != "f" or one.shape != other.shape:
        return np.array_equal(one, other)
    return np.allclose(one, other, rtol=1e-9, atol=1e-9) and np.allclose(one, other, rtol=1e-6, atol=0)


def equal(one: Path, other: Path) -> bool:
    """Names, coefficients, right sides, costs, bounds and integrality."""
    return all(map(_is_close, _canonical(one), _canonical(other)))
