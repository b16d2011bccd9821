"""A job's model, restricted to a neighbourhood of its best solution so far."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from atfmgen.errors import InputError
from atfmgen.runner.job import Job
from atfmgen.runner.outcomes import Solved
from atfmgen.runner.search.model import set_data

Binary = tuple[int, tuple[Any, ...]]  # which of the variables, and its subscripts
_KEEP = "reset data search_kept; let search_size := _nvars; let {j in 1..search_size} search_kept[j] := _var[j];"
_MOVED = "_var[j] <> search_kept[j] and _var[j].astatus <> 'sub'"  # a defined variable takes no value


class _Variable(NamedTuple):
    number: int
    indexing: str
    member: str  # such as gamma[f,t]

    @property
    def subscripts(self) -> str:
        return self.member[self.member.index("[") + 1 : -1]


class Subproblems:
    """Adds its own declarations to the job's model, once. Each solve starts from the solution last kept."""

    def __init__(self, job: Job[Any], binaries: Sequence[tuple[str, str]]) -> None:
        if not binaries:
            message = f"a neighbourhood search needs the integer variables of {job.formulation.kind}."
            remedy = f'If {job.formulation.name} has them, say so with {{% set like = "{job.formulation.kind}" %}}.'
            raise InputError(message, remedy=remedy)
        self._job = job
        self._variables = [_Variable(n, *binary) for n, binary in enumerate(binaries)]
        flips = []
        for one in self._variables:
            for kind in ("ONES", "FIXED"):
                job.run(f"set SEARCH_{kind}_{one.number} dimen {one.subscripts.count(',') + 1} default {{}};")
            was_one = f"({one.subscripts}) in SEARCH_ONES_{one.number}"
            flips.append(f"sum {one.indexing} (if {was_one} then 1 - {one.member} else {one.member})")
        job.run(
            "param search_size default 0; param search_kept {1..search_size}; param search_flips default 0;"
            f"subject to search_nearby {{if search_flips > 0}}: {' + '.join(flips)} <= search_flips;"
        )

    def declared(self) -> int:
        """How many binaries the model has, with those that it holds at one value."""
        return int(sum(self._job.value(f"card({indexing})") for indexing, _ in self._job.formulation.integers))

    def binaries(self) -> dict[Binary, float]:
        """Their present values, in the model's order."""
        return {
            (one.number, row[:-1]): row[-1]
            for one in self._variables
            for row in self._job.rows(f"{one.indexing} {one.member}")
        }

    def keep(self) -> None:
        """Make the variables' present values the centre of later neighbourhoods."""
        self._job.run(_KEEP)
        for one in self._variables:
            self._job.run(
                f"let SEARCH_ONES_{one.number} := setof {one.indexing[:-1]}: {one.member} > 0.5}} ({one.subscripts});"
            )

    def restore(self) -> None:
        """Give the variables the kept values. That needs no solve, so it works when time has run out."""
        self._job.run(f"let {{j in 1..search_size: {_MOVED}}} _var[j] := search_kept[j];")

    def within(self, flips: int, seconds: float) -> Solved:
        """Solve with at most so many binaries changed."""
        self.restore()
        self._job.run(f"let search_flips := {flips};")
        solved = self._job.solve(seconds=seconds, holds="neither")
        self._job.run("let search_flips := 0;")
        return solved

    def fixing(self, fixed: Collection[Binary], seconds: float) -> Solved:
        """Solve with these binaries fixed."""
        self.restore()
        for one in self._variables:
            name = f"SEARCH_FIXED_{one.number}"
            self._job.run(set_data(name, (subscripts for number, subscripts in fixed if number == one.number)))
            self._job.run(f"fix {{({one.subscripts}) in {name}}} {one.member} := round({one.member});")
        solved = self._job.solve(seconds=seconds, holds="neither")
        for one in self._variables:
            self._job.run(f"unfix {{({one.subscripts}) in SEARCH_FIXED_{one.number}}} {one.member};")
        return solved
