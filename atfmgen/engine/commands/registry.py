"""Which module compiles which kind of statement."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from importlib import import_module

from atfmgen.engine.script.context import Compiler

# The module for each kind of statement, imported at its first use to keep start-up short.
KINDS_BY_MODULE = {
    "declarations": "set param var arc minimize maximize constraint node problem_declaration redeclare",
    "checks": "plain_check indexed_check check reset_checks delete_check redeclare_check",
    "flow": "nothing block if_command break continue end exit model data include commands"
    " model_from_program data_from_program commands_from_program",
    "looping": "for repeat",
    "assignments": "let fix_at unfix_at",
    "problems": "fix unfix drop restore objective problem",
    "environments": "environ environ_declaration environ_copy",
    "functions": "function call_command reset_function",
    "solve": "solve",
    "suffixes": "suffix_declaration",
    "resets": "reset reset_data reset_problem reset_suffix update_data delete purge delete_suffix delete_table",
    "option": "option reset_options",
    "printing": "print printf",
    "system": "shell cd close remove sleep",
    "display": "display regular_display csvdisplay",
    "show": "show xref",
    "expand": "expand",
    "solexpand": "solexpand",
    "write": "write solution",
    "read": "read",
    "tables": "table read_table write_table load unload reload",
    "snapshot": "snapshot",
}


@cache
def compiler_for(kind: str) -> Compiler:
    for name, kinds in KINDS_BY_MODULE.items():
        if kind in kinds.split():
            commands: Mapping[str, Compiler] = import_module(f"{__package__}.{name}").COMMANDS
            return commands[kind]
    raise KeyError(kind)
