"""Pipe functions: a program that answers each line of arguments with a line that holds the value."""

from __future__ import annotations

import contextlib
import subprocess
from collections.abc import Callable, Sequence

from atfmgen.engine.entities.base import Entity
from atfmgen.engine.faults import EvaluationError
from atfmgen.engine.formats import sprintf
from atfmgen.engine.language.binder import as_value
from atfmgen.engine.language.functions import FUNCTIONS, Function, text_of
from atfmgen.engine.language.nodes import LIST, NUMBER, SYMBOL, Node
from atfmgen.engine.options import child_environment
from atfmgen.engine.syntax.tree import Tree
from atfmgen.text.literals import Value, quote


class PipeFunction(Entity):
    kind = noun = "function"
    program = ""
    format: str | None = None
    symbolic = False
    check_arguments: Callable[[Sequence[Value]], None]
    before_call: Callable[[], None]
    _process: subprocess.Popen[str] | None = None

    def reference(self, subscripts: Sequence[Node], tree: Tree) -> Node:
        arguments = [node if node.type == LIST else as_value(node) for node in subscripts]
        function = Function(self.name, self._call, numeric=False)
        # As a random function it is called anew each time, which a test for a file needs.
        return Node("random", SYMBOL if self.symbolic else NUMBER, tree, arguments, function)

    def _call(self, *arguments: Value) -> Value:
        self.check_arguments(arguments)
        self.before_call()
        words = [quote(one) if isinstance(one, str) and one.split() != [one] else one for one in arguments]
        line = " ".join(map(text_of, words)) if self.format is None else sprintf(self.format, words)
        answer = self._ask(line.removesuffix("\n") + "\n")
        if self.symbolic:
            return answer
        number: float = FUNCTIONS["num"].scalar(answer)
        return number

    def _ask(self, line: str) -> str:
        if self._process is None:
            environment = child_environment(self.owner.options)
            pipe = subprocess.PIPE
            self._process = subprocess.Popen(
                self.program, shell=True, stdin=pipe, stdout=pipe, text=True, env=environment
            )
        assert self._process.stdin is not None and self._process.stdout is not None
        with contextlib.suppress(OSError):
            self._process.stdin.write(line)
            self._process.stdin.flush()
        answer = self._process.stdout.readline()
        if not answer:
            self.close()
            remedy = "It must read a line, write a line and flush it, for as long as lines come."
            raise EvaluationError(f"the program of the function {self.name} ended without an answer.", remedy=remedy)
        return answer.removesuffix("\n")

    def close(self) -> None:
        process = self._process
        self._process = None
        if process is not None:
            try:
                process.communicate(timeout=1)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()
