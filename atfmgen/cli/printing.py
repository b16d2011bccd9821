"""Results and lists for people to read."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from datetime import timedelta
from typing import Any

from rich.console import Console
from rich.table import Table

from atfmgen.cli.live import gap_text
from atfmgen.result import Milestone, Result, records_of

_ROWS_SHOWN = 10
_QUIET_SECONDS = 60
_ENGINE_NAMES = {"builtin": "built-in engine", "ampl": "AMPL", None: None}


def _console(stderr: bool = False) -> Console:
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False)  # users' names are only text


@contextmanager
def progress_bar() -> Iterator[Callable[[int, int], None]]:
    console = _console(stderr=True)
    if not console.is_interactive:
        yield _ProgressLog().tell
        return
    from rich.progress import MofNCompleteColumn, Progress

    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(*columns, console=console, transient=True) as bar:
        task = bar.add_task("runs", total=None)
        yield lambda ended, total: bar.update(task, completed=ended, total=total)


class _ProgressLog:
    """Plain lines for a file: at the start, at each tenth of the runs, and when a run ends after a long silence."""

    def __init__(self) -> None:
        self._started = time.monotonic()
        self._printed = self._started
        self._tenths = -1

    def tell(self, ended: int, total: int) -> None:
        if not total:
            return
        now = time.monotonic()
        tenths = 10 * ended // total
        if tenths > self._tenths or now - self._printed > _QUIET_SECONDS:
            elapsed = timedelta(seconds=round(now - self._started))
            print(f"{ended} of {total} runs have ended after {elapsed}.", file=sys.stderr, flush=True)
            self._printed = now
            self._tenths = tenths


def print_table(header: Iterable[str], rows: Iterable[Iterable[Any]]) -> None:
    table = Table(*header, box=None, pad_edge=False)
    for row in rows:
        table.add_row(*map(_text, row))
    console = _console()
    console.width = max(console.width, console.measure(table, options=console.options.update_width(10_000)).maximum)
    console.print(table)  # at its full width: a number that is cut short misleads


def _text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        return f"{value:.8g}"
    return str(value)


def print_pairs(pairs: Mapping[str, Any]) -> None:
    grid = Table.grid(padding=(0, 2))
    for key, value in pairs.items():
        if value not in (None, ""):
            grid.add_row(key, _text(value))
    _console().print(grid)


def _assurance(result: Result) -> str:
    if result.verified:
        return "verified"
    if records_of(result):
        return "NOT VERIFIED"
    if result.relaxed:
        return "relaxation"
    return ""


def _ending(result: Result) -> str:
    return "interrupted" if result.interrupted else ""


def print_result(result: Result) -> None:
    engine = _ENGINE_NAMES[result.engine]
    gap = Milestone(0.0, result.objective, result.bound).gap
    facts = {
        "status": ", ".join(filter(None, [result.status, _assurance(result), _ending(result)])),
        "objective": result.objective,
        "bound": result.bound if result.bound != result.objective else None,
        "gap": gap_text(gap) if gap else None,
        "route": ", ".join(filter(None, [result.family, result.formulation, result.method, engine, result.solver])),
        "templates": ", ".join(result.templates),
        "variant": result.variant,
        "size": f"{result.variables} variables, {result.constraints} constraints" if result.variables else None,
        "root bound": None if result.relaxed else result.root_bound,
        "cuts": f"{result.cuts} in {len(result.rounds)} rounds" if result.cuts else None,
        **{key.replace("_", " "): v for key, v in result.details.items() if not isinstance(v, dict | list)},
        "seconds": f"{result.seconds['total']:.2f}",
    }
    print_pairs(facts)
    console = _console()
    for finding in result.findings[: 2 * _ROWS_SHOWN]:
        console.print(finding, soft_wrap=True)
    if len(result.findings) > 2 * _ROWS_SHOWN:
        console.print(f"... and {len(result.findings) - 2 * _ROWS_SHOWN} more findings; --json has all.")
    for name, rows in list(records_of(result).items())[:2]:
        if rows:
            heading = f"\n{name}"
            if len(rows) > _ROWS_SHOWN:
                heading += f" ({_ROWS_SHOWN} of {len(rows)}; --out saves all)"
            console.print(heading)
            print_table(rows[0], (row.values() for row in rows[:_ROWS_SHOWN]))


def print_catalogue(families: Mapping[str, Mapping[str, Any]]) -> None:
    for name, family in families.items():
        _console().print(f"{name}: {family['summary']}", style="bold")
        rows: dict[str, str] = {}
        for group, flag in (
            ("formulations", "--formulation"),
            ("methods", "--method"),
            ("settings", "--set"),
            ("imports", "import"),
        ):
            default = family.get(f"default_{group[:-1]}")
            for key, text in family[group].items():
                rows[f"  {flag} {key}"] = f"{text} (default)" if key == default else text
        print_pairs(rows)
