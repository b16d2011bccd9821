"""The line in which the built-in engine tells a runner how its solver stands, under `option solver_watch`."""

from __future__ import annotations

_HEADING = "solver_watch: "
_UNKNOWN = "."
_ENDLESS = 1e20


def figures_line(objective: float | None, bound: float | None) -> str:
    words = [repr(float(one)) if one is not None and abs(one) < _ENDLESS else _UNKNOWN for one in (objective, bound)]
    return f"{_HEADING}{' '.join(words)}\n"


def read_figures(text: str) -> tuple[float | None, float | None] | None:
    """The objective and the bound. None for any other text."""
    if not text.startswith(_HEADING):
        return None
    objective, bound = (None if word == _UNKNOWN else float(word) for word in text.removeprefix(_HEADING).split())
    return objective, bound
