"""What a solve returns."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from atfmgen.drawing.history import draw_history
from atfmgen.drawing.style import RED, paper_style, save
from atfmgen.errors import AtfmgenError, InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

_EXIT_STATUS = {"optimal": 0, "feasible": 0, "error": 1, "infeasible": 3, "limit": 4}


class CutRound(NamedTuple):
    round: int
    cuts: int
    bound: float | None  # after the cuts; None if they left no solution, or time ran out
    seconds: float  # spent finding and adding them


class Milestone(NamedTuple):
    """How a solve stood at one moment."""

    seconds: float  # since its start
    objective: float | None  # of the best plan so far
    bound: float | None

    @property
    def gap(self) -> float | None:
        """The distance between the two, as a share of the larger."""
        if self.objective is None or self.bound is None:
            return None
        size = max(abs(self.objective), abs(self.bound))
        return abs(self.objective - self.bound) / size if size else 0.0


@dataclass(frozen=True, kw_only=True)
class Result:
    """docs/api.md describes the fields."""

    family: str
    formulation: str | None
    method: str
    status: str
    objective: float | None = None
    bound: float | None = None
    verified: bool = False
    engine: str | None = None
    solver: str | None = None
    variables: int = 0
    constraints: int = 0
    cuts: int = 0
    seconds: Mapping[str, float] = field(default_factory=dict)
    relaxed: bool = False
    root_status: str | None = None
    root_bound: float | None = None
    fractional_share: float | None = None
    nodes: int | None = None
    rounds: Sequence[CutRound] = ()
    findings: Sequence[str] = ()
    details: Mapping[str, Any] = field(default_factory=dict)
    instance: str | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)
    options: Mapping[str, Any] = field(default_factory=dict)
    time_limit: float | None = None
    templates: Sequence[str] = ()
    variant: str | None = None
    root_seconds: float | None = None
    fractional_nonzero_share: float | None = None
    fractional_shares: Mapping[str, float] = field(default_factory=dict)
    history: Sequence[Milestone] = ()
    interrupted: bool = False
    timed_out: bool = False
    _records: Mapping[str, list[dict[str, Any]]] = field(default_factory=dict, repr=False)
    _draw: Callable[[Figure], None] | None = field(default=None, repr=False, compare=False)

    @property
    def exit_status(self) -> int:
        return _EXIT_STATUS[self.status]

    def as_dict(self) -> dict[str, Any]:
        """The result record, as `--json` prints it."""
        record = {one.name: getattr(self, one.name) for one in fields(self) if not one.name.startswith("_")}
        lists = {"findings": list(self.findings), "templates": list(self.templates)}
        rows = {"rounds": [one._asdict() for one in self.rounds], "history": [one._asdict() for one in self.history]}
        return record | lists | rows

    @property
    def tables(self) -> dict[str, DataFrame]:
        """The plan, by table name. Empty when there is no plan."""
        from pandas import DataFrame

        return {name: DataFrame(rows) for name, rows in self._records.items()}

    def plot(self, path: str | os.PathLike[str] | None = None) -> Figure:
        """Draw the plan, and save it if a path is given; its ending chooses the format."""
        if self._draw is None:
            raise InputError("there is no plan to plot.", remedy="Only an integer solution has one.")
        return _drawn(self._draw, path, "" if self.verified else "This plan did not pass the checker")

    def plot_history(self, path: str | os.PathLike[str] | None = None) -> Figure:
        """Draw the best plan and the bound against time, and save that as `plot` does."""
        if not self.history:
            raise InputError("there is no history to plot.", remedy="Only a solve that found a plan or bound has one.")
        return _drawn(partial(draw_history, self.history, self.seconds["total"]), path)


def _drawn(draw: Callable[[Figure], None], path: str | os.PathLike[str] | None, warning: str = "") -> Figure:
    from matplotlib.figure import Figure

    with paper_style():
        figure = Figure()
        if warning:
            figure.suptitle(warning, color=RED, weight="bold")
        draw(figure)
        if path is not None:
            check_plot_path(path)
            try:
                Path(path).parent.mkdir(parents=True, exist_ok=True)
                save(figure, Path(path))
            except OSError as error:
                raise AtfmgenError(f'cannot write "{path}": {error.strerror}.', remedy="Check the path.") from None
    if figure.get_layout_engine() is None:  # it was laid out already, but the caller may change it
        figure.set_layout_engine("constrained")
    return figure


def with_plan(result: Result, records: Mapping[str, list[dict[str, Any]]], draw: Callable[[Figure], None]) -> Result:
    return replace(result, _records=records, _draw=draw)


def records_of(result: Result) -> Mapping[str, list[dict[str, Any]]]:
    """The rows of `Result.tables`, for callers that must not wait for pandas."""
    return result._records  # noqa: SLF001


def check_plot_path(path: str | os.PathLike[str]) -> None:
    if Path(path).suffix.lower() not in (".png", ".pdf", ".svg", ".jpg", ".jpeg", ".eps"):
        raise InputError(f'cannot tell a picture format from "{path}".', remedy="End the name in .png, .pdf or .svg.")
