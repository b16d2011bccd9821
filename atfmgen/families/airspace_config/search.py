"""What the label algorithms share: their limits, their counts and their outcome."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from atfmgen.families.airspace_config.instance import Scheme


class ExhaustedError(Exception):
    """A limit was met. Its argument says which."""


@dataclass
class Budget:
    has_time: Callable[[], bool] = lambda: True
    most_labels: float = math.inf
    labels: int = 0
    most_at_a_node: int = 0
    prove: Callable[[float], None] = lambda bound: None  # is told each better bound
    bound: float | None = None  # the best lower bound so far
    details: dict[str, Any] = field(default_factory=dict)

    def raise_bound(self, bound: float) -> None:
        if self.bound is None or bound > self.bound:
            self.bound = bound
            self.prove(bound)

    def spend(self, labels: int, at_the_node: int) -> None:
        self.labels += labels
        self.most_at_a_node = max(self.most_at_a_node, at_the_node)
        if self.labels > self.most_labels:
            raise ExhaustedError(f"The limit of {self.most_labels} labels was met; raise it with --option labels=N.")
        if not self.has_time():
            raise ExhaustedError("The time limit was met before any plan was complete.")


class Step(NamedTuple):
    """The end of a partial path: a configuration, held until a period."""

    period: int
    configuration: str
    parent: Step | None

    def scheme(self) -> Scheme:
        backwards: list[str] = []
        step: Step | None = self
        while step:
            before = step.parent.period if step.parent else -1
            backwards += [step.configuration] * (step.period - before)
            step = step.parent
        return tuple(reversed(backwards))
