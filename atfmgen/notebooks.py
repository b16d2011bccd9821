"""Notebooks and scripts written for AMPL's own distribution, run unchanged on the built-in engine."""

from __future__ import annotations

import sys
from collections.abc import Callable
from importlib import import_module
from typing import Any

from atfmgen.runner.programs import alias_built_in

__all__ = ["use_builtin_engine"]


def use_builtin_engine() -> None:
    """Make amplpy use the built-in engine for the rest of this process.

    A bare `AMPL()`, `ampl_notebook(...)` and `%%ampl_eval` then run on it, and the calls that would install
    AMPL's modules or activate a licence do nothing. amplpy may be imported before or after this call.
    """
    # Importing amplpy puts AMPL's installed modules first on the PATH, so it comes before the alias.
    tools = import_module("amplpy.tools")
    modules = import_module("amplpy.modules")
    alias_built_in()
    _replace(tools.ampl_notebook, _notebook)
    _replace(modules.install, _do_nothing)
    _replace(modules.load, _do_nothing)
    _replace(modules.activate, _need_no_licence)
    _replace(modules.available, _offer_no_modules)
    shell = _ipython()
    if shell and not shell.find_cell_magic("ampl_eval"):  # amplpy was imported before the shell started
        tools.register_magics(ampl_object="ampl", globals_=shell.user_global_ns)


def _replace(function: Any, replacement: Callable[..., Any]) -> None:
    """Change the function itself, so that names imported earlier follow. It keeps its own module's globals."""
    function.__code__ = replacement.__code__
    function.__defaults__ = None
    function.__kwdefaults__ = replacement.__kwdefaults__


def _do_nothing(*_: Any, **__: Any) -> None:
    return None


def _need_no_licence(*_: Any, **__: Any) -> bool:
    return True


def _offer_no_modules() -> list[str]:
    return []


def _start_notebook(variables: dict[str, Any] | None, show_version: bool) -> Any:
    """As in amplpy, the new object also becomes the notebook's variable `ampl`, which `%%ampl_eval` uses."""
    amplpy = import_module("amplpy")
    shell = _ipython()
    alias_built_in()  # the notebook may have put another AMPL first since
    ampl = amplpy.AMPL()
    if show_version:
        print(ampl.get_option("version"))
    if variables is None:
        variables = shell.user_global_ns if shell else {}
    variables["ampl"] = ampl
    if shell:
        amplpy.register_magics(ampl_object="ampl", globals_=variables)
    return ampl


def _notebook(*_: Any, _start: Callable[..., Any] = _start_notebook, **options: Any) -> Any:
    """This body runs with the globals of ampltools, so what it calls comes as a default."""
    return _start(options.get("globals_", options.get("g")), options.get("show_license") is not False)


def _ipython() -> Any:
    module = sys.modules.get("IPython")
    return module.get_ipython() if module else None
