"""A loss of separation, as the checker of any family that separates aircraft reports it."""

from __future__ import annotations

from typing import Any, NamedTuple

TOLERANCE = 1e-3  # NM, about two metres


class Loss(NamedTuple):
    """Of separation, at its worst."""

    first: str
    second: str
    minute: float
    distance: float
    needed: float
    place: complex  # of the first

    def text(self, start: float = 0.0) -> str:
        return (
            f"{self.first} and {self.second} lose separation: {self.distance:.3f} NM apart "
            f"at minute {start + self.minute:.2f}, where {self.needed:g} NM are needed."
        )

    def row(self) -> dict[str, Any]:
        return {
            "first": self.first,
            "second": self.second,
            "minute": round(self.minute, 2),
            "distance": round(self.distance, 3),
        }
