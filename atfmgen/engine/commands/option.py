"""The option command."""

from __future__ import annotations

from collections.abc import Callable
from fnmatch import fnmatchcase

from atfmgen.engine.commands.environments import named_environment
from atfmgen.engine.commands.registry import Action, command
from atfmgen.engine.commands.streams import Writer, output, text_argument
from atfmgen.engine.entities.changes import ANYTHING
from atfmgen.engine.faults import Unsupported
from atfmgen.engine.language.binder import Binder
from atfmgen.engine.options import number_option, own_options
from atfmgen.engine.syntax.lexer import TOKEN
from atfmgen.engine.syntax.parser import parse_statement
from atfmgen.engine.syntax.tree import Source, Tree
from atfmgen.errors import InputError
from atfmgen.text.literals import quote

# Options that ask for something that this engine does not do, unless they are 0.
_REFUSED = {"single_step": "stepping through a script", "single_step_cmdno": "stepping through a script"}
_SILENT = {"times": "its timing report", "gentimes": "its timing report"}


@command("option")
def _option(binder: Binder, tree: Tree) -> Action:
    settings, writer = tree.children[0], output(binder, tree.children[1], "option")
    parts = [[text_argument(binder, word) for word in one.children] for one in (settings.children if settings else [])]

    def run() -> None:
        if not parts:
            _show(_own_and_changed(binder), "", "*", writer)
        for name, *value in parts:
            environment, _, option = name().rpartition(".")
            options = _options_of(binder, environment) if environment else binder.session.options
            if not value:
                _show(options, environment and environment + ".", option, writer)
                continue
            text = "".join(part() for part in value)
            for each in _matching(options, option):
                _set(binder, options, each, text)

    return run


def _own_and_changed(binder: Binder) -> dict[str, str]:
    """Without what is merely inherited from the operating system."""
    initial, own = binder.session.initial_options, own_options() | {"version"}
    return {name: text for name, text in binder.session.options.items() if name in own or text != initial.get(name)}


def _matching(options: dict[str, str], pattern: str) -> list[str]:
    return sorted(name for name in options if fnmatchcase(name, pattern)) if "*" in pattern else [pattern]


def _options_of(binder: Binder, name: str) -> dict[str, str]:
    tree = parse_statement(Source("the name of an option", f"environ {name};"), 0, binder.session.model.entities)
    if tree.kind != "environ":
        raise InputError(f"{name} is not an environment.", remedy="Write option PROBLEM.name value;")
    return named_environment(binder, tree.children[0])().options


def _set(binder: Binder, options: dict[str, str], name: str, value: str) -> None:
    session, is_on = binder.session, value not in ("", "0")
    if name in _REFUSED and is_on:
        raise Unsupported(f"option {name} is not supported: this engine has no {_REFUSED[name]}.", remedy="Remove it.")
    if name in _SILENT and is_on and options.get(name) != value:
        session.console.warn(InputError(f"option {name} is not supported, and {_SILENT[name]} is not printed."))
    if name == "log_file":
        session.streams.flush()
    options[name] = value
    if name == "randseed":
        if not number_option(options, name):
            options[name] = str(type(session.random)().randrange(1, 2**31))
            session.console.write("option", f"option randseed {options[name]};\n")
        session.random.seed(number_option(options, name))
    elif name == "cmdtrace":
        session.tracing = is_on
    elif name == "log_file":
        session.console.log("")
    ANYTHING.fire()


def _show(options: dict[str, str], prefix: str, pattern: str, writer: Callable[[], Writer]) -> None:
    write = writer()
    for name in _matching(options, pattern):
        write(setting_text(prefix + name, options.get(name, "")) + ("\n" if name in options else " #not defined\n"))


def setting_text(name: str, value: str) -> str:
    token = TOKEN.fullmatch(value.removeprefix("-"))
    return f"option {name} {value if token and token.lastgroup in ('NAME', 'NUMBER') else quote(value)};"


@command("reset_options")
def _reset_options(binder: Binder, tree: Tree) -> Action:
    def run() -> None:
        binder.session.tracing = False
        binder.session.options.clear()
        binder.session.options.update(binder.session.initial_options)
        ANYTHING.fire()

    return run
