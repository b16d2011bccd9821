"""What a checker returns."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple


class Verdict(NamedTuple):
    """A checker's own account of a plan."""

    cost: float
    violations: Sequence[str] = ()
    details: Mapping[str, Any] | None = None
