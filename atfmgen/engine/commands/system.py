"""shell, sleep, cd, close and remove."""

from __future__ import annotations

import os
import subprocess
import time

from atfmgen.engine.commands.redirection import output
from atfmgen.engine.entities.changes import ANYTHING
from atfmgen.engine.evaluate.scalar import closure, text_argument
from atfmgen.engine.faults import Unsupported
from atfmgen.engine.options import child_environment, exit_code, number_option
from atfmgen.engine.paths import existing
from atfmgen.engine.rule_table import RuleTable
from atfmgen.engine.script.context import Action, Compiler, Context
from atfmgen.engine.syntax.tree import Tree
from atfmgen.errors import InputError

COMMANDS = RuleTable[Compiler]()


@COMMANDS.add("shell")
def _shell(context: Context, tree: Tree) -> Action:
    *words, redirection = tree.children
    if not words:
        raise Unsupported("an interactive shell is not supported.", tree.place, "Give the command: shell 'dir';")
    parts = [text_argument(context.binder, word) for word in words]
    separator = " " if any(word.kind == "WORD" for word in words) else ""
    writer = output(context, redirection, "shell")

    def run() -> None:
        write = writer()
        options = context.options
        if listing := options.get("shell_env_file"):
            context.streams.writer(listing, False, "shell")("".join(f"{n}={v}\n" for n, v in options.items()))
            context.streams.close(listing)
        context.streams.flush()
        # Our own standard streams may be amplpy's channel, so the child gets neither.
        with context.workspace.status.timing("shell"):
            done = subprocess.run(
                separator.join(part() for part in parts),
                shell=True,
                env=child_environment(options),
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                text=True,
                errors="replace",
            )
        write(done.stdout)
        context.workspace.status["shell_exitcode"] = code = exit_code(done.returncode)
        ANYTHING.fire()
        if code and code >= number_option(options, "shell_exitignore"):
            context.console.write("shell", f"exit value {done.returncode}\n")
        if code > abs(number_option(options, "shell_exitcode_max")):
            remedy = f'To go on after that, say "option shell_exitcode_max {code:.0f};" first.'
            raise InputError(f"this command ended with shell_exitcode {code:.0f}.", remedy=remedy)

    return run


@COMMANDS.add("sleep")
def _sleep(context: Context, tree: Tree) -> Action:
    seconds = closure(context.binder.number(tree.children[0])) if tree.children[0] else None

    def run() -> None:
        context.streams.flush()
        wanted = seconds() if seconds else 1.0
        time.sleep(min(max(wanted, 0.0), 1e9))

    return run


@COMMANDS.add("cd")
def _cd(context: Context, tree: Tree) -> Action:
    folder = text_argument(context.binder, tree.children[0]) if tree.children[0] else None

    def run() -> None:
        if folder is None:
            writer = output(context, tree.children[1], "cd")
            write = writer()
            write(os.getcwd() + "\n")
            return
        try:
            os.chdir(existing(folder()))
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", error)
            raise InputError(f'cannot cd to "{folder()}": {cause}.', remedy="Check the path.") from None
        context.streams.forget_names()
        if context.console.serves_amplpy:  # amplpy reads the new folder from the reply
            context.console.write("cd", os.getcwd() + "\n")
        ANYTHING.fire()

    return run


@COMMANDS.add("close", "remove")
def _close(context: Context, tree: Tree) -> Action:
    streams = context.streams
    names = [text_argument(context.binder, child) for child in tree.children]

    def run() -> None:
        for name in names:
            streams.close(name())
            if tree.kind == "remove" and os.path.lexists(name()):
                try:
                    os.remove(name())
                except OSError as error:
                    raise InputError(f'cannot remove "{name()}": {error.strerror}.', remedy="Check the path.") from None

    return run if names else streams.close_all
