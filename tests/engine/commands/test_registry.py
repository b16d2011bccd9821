"""The registry names its modules as text, so neither mypy nor the import rules can see a slip in it."""

import pkgutil
from importlib import import_module

from atfmgen.engine import commands
from atfmgen.engine.commands.registry import KINDS_BY_MODULE


def test_the_registry_lists_exactly_what_each_module_compiles():
    compiled = {}
    for found in pkgutil.iter_modules(commands.__path__):
        module = import_module(f"{commands.__name__}.{found.name}")
        if hasattr(module, "COMMANDS"):
            compiled[found.name] = set(module.COMMANDS)
    assert compiled == {name: set(kinds.split()) for name, kinds in KINDS_BY_MODULE.items()}
