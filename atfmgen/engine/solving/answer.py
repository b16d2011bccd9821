"""Keep a solver's answer at hand, in case a script reads a status or dual value that presolve would have changed."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING

from atfmgen.engine.entities.suffixed import Suffixed
from atfmgen.engine.generation.assembly import GeneratedProblem
from atfmgen.engine.solvers.interface import Outcome
from atfmgen.engine.store.symbols import Column

if TYPE_CHECKING:
    from atfmgen.engine.presolve.amendments import Amendments


class _KeptOutcome:
    def __init__(
        self, generated: GeneratedProblem, outcome: Outcome, options: Mapping[str, str], entities: list[Suffixed]
    ) -> None:
        self._generated = generated
        self._outcome = outcome
        self._options = dict(options)
        self._members = {entity: entity.members() for entity in entities}
        self._found: dict[tuple[Suffixed, str], Column] = {}

    @cached_property
    def _amendments(self) -> Amendments:
        from atfmgen.engine.presolve.amendments import Amendments

        return Amendments(self._generated, self._outcome, self._options)

    def amendment(self, entity: Suffixed, suffix: str) -> Column:
        then = self._members[entity]
        if entity.members() is not then:
            return self._amendments.of(entity, suffix, then)
        if (entity, suffix) not in self._found:
            self._found[entity, suffix] = self._amendments.of(entity, suffix, then)
        return self._found[entity, suffix]


def arrange_amendments(generated: GeneratedProblem, outcome: Outcome, options: Mapping[str, str] | None) -> None:
    """`options` is None if presolve is off."""
    constraints: list[Suffixed] = [chunk.entity for chunk in generated.constraints]
    entities = [*(segment.variable for segment in generated.columns.segments), *constraints]
    for entity in entities:
        entity.amendments.clear()
    if options is None or outcome.values is None:
        return
    amendment = _KeptOutcome(generated, outcome, options, entities).amendment
    if outcome.basic is not None:
        for entity in entities:
            entity.amendments["sstatus"] = amendment
    if outcome.duals is None:
        for entity in constraints:
            entity.amendments["dual"] = amendment
