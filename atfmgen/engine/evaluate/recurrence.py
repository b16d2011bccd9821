"""How the members of a recursively defined variable depend on each other."""

from __future__ import annotations

from collections import defaultdict
from heapq import heappop, heappush

import numpy as np
from numpy.typing import NDArray

from atfmgen.engine.evaluate.linear import LinearVariable, Scale, Terms
from atfmgen.engine.faults import EvaluationError
from atfmgen.engine.store.matrix import Matrix
from atfmgen.engine.store.symbols import Column, Key, Rows, subscripted
from atfmgen.engine.syntax.tree import Tree


def circular(name: str, declaration: Tree | None, key: Key) -> EvaluationError:
    message = f"{subscripted(name, key)} is defined in terms of itself."
    place = declaration.place if declaration else None
    error = EvaluationError(message, place, "Give the recursion a starting case, or write it as a constraint.")
    error.has_context = True
    return error


class Recurrence:
    def __init__(self, variable: LinearVariable) -> None:
        assert variable.definition is not None
        terms = Terms(variable.size(), kept=variable)
        terms.add(variable.definition, variable.frame(), np.arange(terms.size), 1.0)
        self._steps = Matrix.of([part for part in terms.parts if part.variable is variable], terms.size)
        self._level = longest_chains(self._steps.row_start, self._steps.member)
        if (self._level < 0).any():
            raise circular(variable.name, variable.tree, variable.members().row(self._on_a_circle()))

    def reached(self, rows: Rows, members: Rows, scale: Scale) -> tuple[Rows, Rows, Column]:
        """Follow terms down the recursion: each row, each member that it reaches, and the weight on that member.

        A member is passed once, after all that refer to it, so the work is in proportion to the result.
        """
        size = self._steps.size
        waiting: defaultdict[int, list[tuple[Rows, Column]]] = defaultdict(list)
        levels: list[int] = []
        found: list[tuple[Rows, Rows, Column]] = []
        weights = np.ones(len(rows)) * scale
        while True:
            for level, part in _groups(self._level[members]):
                if level not in waiting:
                    heappush(levels, level)
                waiting[level].append((rows[part] * size + members[part], weights[part]))
            if not levels:
                rows, members, weights = map(np.concatenate, zip(*found, strict=True))
                return rows, members, weights
            keys, weights = map(np.concatenate, zip(*waiting.pop(heappop(levels)), strict=True))
            keys, group = np.unique(keys, return_inverse=True)
            rows, members = np.divmod(keys, size)
            weights = np.bincount(group, weights).astype(np.float64, copy=False)
            found.append((rows, members, weights))
            steps = self._steps.take(members)
            origin = steps.entry_rows()
            rows = rows[origin]
            members = steps.member.astype(np.intp)
            weights = weights[origin] * steps.coefficient

    def _on_a_circle(self) -> int:
        """A member without a level has a referrer without one, so going up from it must come round."""
        referrers = self._steps.entry_rows()
        referred = self._steps.member
        stuck = self._level[referrers] < 0
        above = dict(zip(referred[stuck].tolist(), referrers[stuck].tolist(), strict=True))
        member = int(self._level.argmin())
        seen = set()
        while member not in seen:
            seen.add(member)
            member = above[member]
        return member


def _groups(levels: Rows) -> list[tuple[int, Rows]]:
    """Each level that occurs, and the positions at which it does."""
    if not len(levels):
        return []
    order = np.argsort(levels, kind="stable")
    parts = np.split(order, np.flatnonzero(np.diff(levels[order])) + 1)
    return [(int(levels[part[0]]), part) for part in parts]


def longest_chains(starts: Rows, targets: NDArray[np.integer]) -> Rows:
    """The length of the longest chain of links that ends at each member; -1 on and below a circle.

    The member k links to `targets[starts[k] : starts[k + 1]]`.
    """
    size = len(starts) - 1
    start = starts.tolist()
    referred = targets.tolist()
    referrers = np.bincount(targets, minlength=size).tolist()
    level = [-1] * size
    ready = [member for member, count in enumerate(referrers) if not count]
    depth = 0
    while ready:
        freed = []
        for member in ready:
            level[member] = depth
            for other in referred[start[member] : start[member + 1]]:
                referrers[other] -= 1
                if not referrers[other]:
                    freed.append(other)
        ready = freed
        depth = depth + 1
    return np.array(level, np.intp)
