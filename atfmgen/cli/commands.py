"""The commands."""

from __future__ import annotations

import json
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import Annotated

from typer import Argument, Context, Exit, Option, Typer

import atfmgen
from atfmgen.cli import printing, studies
from atfmgen.cli.arguments import AsJson, Force, InstanceFile, Options, Overrides, PlotFile, Solver, Templates, pairs
from atfmgen.cli.completion import families, listed
from atfmgen.cli.live import live_display
from atfmgen.emit.folder import adopt, write_file
from atfmgen.errors import INTERRUPTED_STATUS, AtfmgenError
from atfmgen.result import Result, check_plot_path, records_of
from atfmgen.text.packing import plain_stem

_PLOT_SECONDS = 1.0  # of a time limit, kept for each picture

app = Typer(
    no_args_is_help=True, pretty_exceptions_enable=False, context_settings={"help_option_names": ["-h", "--help"]}
)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"atfmgen {atfmgen.__version__}")
        raise Exit


@app.callback()
def _main(
    version: Annotated[bool, Option("--version", callback=_print_version, help="Show the version.")] = False,
) -> None:
    """Air traffic flow management models: from a short description to AMPL files and a checked plan."""


@contextmanager
def _failure_as_json(as_json: bool, formulation: str | None, method: str) -> Iterator[None]:
    try:
        yield
    except AtfmgenError as error:
        if as_json:
            failed = Result(family="", formulation=formulation, method=method, status="error", findings=[str(error)])
            print(json.dumps(failed.as_dict() | {"seconds": {"total": 0.0}}))
        raise


def _show(result: Result, as_json: bool, plot: Path | None, out: Path | None = None) -> None:
    try:
        if as_json:
            print(json.dumps(result.as_dict()))
        else:
            printing.print_result(result)
    finally:  # also if the reader of the output has gone, as `head` does
        if plot and (result.exit_status == 0 or records_of(result)):
            result.plot(plot)
            if out:
                adopt(out, plot)
        elif plot:
            print(f"There is no plan, so {plot} was not drawn.", file=sys.stderr)


@app.command()
def solve(
    context: Context,
    instance: InstanceFile,
    formulation: Annotated[
        str | None, Option(metavar="NAME", help="See `atfmgen list`.", autocompletion=listed("formulations"))
    ] = None,
    method: Annotated[
        str | None, Option(metavar="NAME", help="See `atfmgen list`.", autocompletion=listed("methods"))
    ] = None,
    relax: Annotated[bool, Option("--relax", help="Solve the linear relaxation, after its cuts.")] = False,
    overrides: Overrides = None,
    options: Options = None,
    solver: Solver = None,
    engine: Annotated[str, Option(metavar="auto|ampl|builtin", help="auto takes AMPL where it is found.")] = "auto",
    time_limit: Annotated[float | None, Option(metavar="SECONDS", help="Stop with the best plan so far.")] = None,
    out: Annotated[Path | None, Option(metavar="DIR", help="Save the AMPL files, log, tables and result.")] = None,
    plot: PlotFile = None,
    as_json: AsJson = False,
    force: Force = False,
    templates: Templates = None,
    log: Annotated[bool, Option("--log", help="Show the solver's own output as it comes.")] = False,
    plot_history: Annotated[Path | None, Option(metavar="FILE", help="Draw the plan and bound against time.")] = None,
) -> None:
    """Solve an instance and check the plan."""
    started = context.obj or time.perf_counter()
    pictures = [path for path in (plot, plot_history) if path]
    drawing = min(_PLOT_SECONDS * len(pictures), max(time_limit or 0, 0) / 4)
    is_stopped = False
    with _failure_as_json(as_json, formulation, method or ""), live_display(started) as display:
        for path in pictures:
            check_plot_path(path)
            import_module("matplotlib.figure")  # now, while the engine gets ready
        try:
            result = atfmgen.solve(
                instance,
                formulation=formulation,
                method=method,
                relax=relax,
                settings=pairs(overrides),
                options=pairs(options),
                solver=solver,
                engine=engine,
                time_limit=time_limit,
                out=out,
                force=force,
                templates=templates,
                progress=display.progress,
                watch=display.watch,
                log=display.log if log else None,
                started=started - drawing,
            )
        except KeyboardInterrupt as stop:
            if getattr(stop, "result", None) is None:
                raise
            result = vars(stop)["result"]
            is_stopped = True
    try:
        _show(result, as_json, plot, out)
    finally:
        if plot_history:
            _draw_history(result, plot_history, out)
    raise Exit(INTERRUPTED_STATUS if is_stopped else result.exit_status)


def _draw_history(result: Result, path: Path, out: Path | None) -> None:
    if not result.history:
        print(f"There is no plan and no bound, so {path} was not drawn.", file=sys.stderr)
        return
    result.plot_history(path)
    if out:
        adopt(out, path)


@app.command()
def verify(
    instance: InstanceFile,
    plan: Annotated[
        list[Path], Argument(metavar="PLAN...", help="A run's folder, the .txt of a .run, or another program's tables.")
    ],
    overrides: Overrides = None,
    plot: PlotFile = None,
    as_json: AsJson = False,
) -> None:
    """Check a saved plan against an instance, and compute its cost."""
    with _failure_as_json(as_json, None, "verify"):
        if plot:
            check_plot_path(plot)
        result = atfmgen.verify(instance, plan, settings=pairs(overrides))
    _show(result, as_json, plot)
    raise Exit(0 if result.verified else 1)


@app.command()
def generate(
    instance: InstanceFile,
    out: Annotated[Path, Option(metavar="DIR", help="The folder to write to.")],
    formulation: Annotated[
        str | None, Option(metavar="NAME|all", help="See `atfmgen list`.", autocompletion=listed("formulations"))
    ] = None,
    overrides: Overrides = None,
    options: Options = None,
    solver: Solver = None,
    force: Force = False,
    templates: Templates = None,
    formats: Annotated[
        list[str] | None, Option("--format", metavar="ampl|mps|lp", help="ampl by default. Repeat it for several.")
    ] = None,
) -> None:
    """Write an instance's .mod, .dat and .run files, or its MPS or LP files."""
    paths = atfmgen.generate(
        instance,
        out,
        formulation=formulation,
        settings=pairs(overrides),
        options=pairs(options),
        solver=solver,
        force=force,
        templates=templates,
        format=formats or "ampl",
    )
    print(*paths, sep="\n")


@app.command()
def check(instance: InstanceFile, overrides: Overrides = None) -> None:
    """Read an instance, and print its size or what is wrong with it."""
    loaded = atfmgen.load(instance, pairs(overrides))
    printing.print_pairs({"family": loaded.family, **loaded.sizes})


@app.command()
def new(
    family: Annotated[str, Argument(help="See `atfmgen list`.", autocompletion=families)],
    out: Annotated[Path | None, Option(metavar="FILE", help="Write it here instead of printing it.")] = None,
    force: Force = False,
) -> None:
    """Print a small description to start from."""
    if out:
        write_file(out, atfmgen.example(family), force)
    else:
        print(atfmgen.example(family), end="")


@app.command("list")
def list_families(templates: Templates = None) -> None:
    """List the families, with their formulations, methods and settings."""
    printing.print_catalogue(atfmgen.catalogue(templates))


@app.command("import")
def import_file(
    format: Annotated[str, Argument(help="See `atfmgen list`.", autocompletion=listed("imports"))],
    file: Annotated[Path, Argument(help="The file to convert.")],
    out: Annotated[
        Path | None, Option(metavar="FILE", help="The description; by default FILE's name as .atfm.")
    ] = None,
    options: Options = None,
    force: Force = False,
) -> None:
    """Turn a schedule or another format into a description."""
    out = out or Path(plain_stem(file) + ".atfm")
    print(*atfmgen.import_file(format, file, out, options=pairs(options), force=force), f"Wrote {out}", sep="\n")


app.command()(studies.batch)
app.command()(studies.report)
