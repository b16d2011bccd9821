"""Declaring and calling functions. Only pipe functions are implemented: the others are compiled libraries."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from atfmgen.engine.entities.base import Declaration, named_entity
from atfmgen.engine.entities.pipes import PipeFunction
from atfmgen.engine.evaluate import scalar
from atfmgen.engine.evaluate.scalar import closure, text_argument
from atfmgen.engine.faults import AmplSyntaxError, EvaluationError, Unsupported
from atfmgen.engine.language.binder import Binder
from atfmgen.engine.rule_table import RuleTable
from atfmgen.engine.script.context import Action, Compiler, Context
from atfmgen.engine.store.symbols import literal
from atfmgen.engine.syntax.tree import Tree
from atfmgen.text.literals import Value

COMMANDS = RuleTable[Compiler]()


@COMMANDS.add("function")
def _function(context: Context, tree: Tree) -> Action:
    name, alias, domain, flags, pipe = tree.children
    if pipe is None:
        message = f'"function {name.text}" is not supported: this engine has no imported functions.'
        raise Unsupported(message, tree.place, "Do without it, use a pipe function, or run the file with AMPL itself.")

    def run() -> None:
        model = context.model
        if name.text in model.entities:
            raise AmplSyntaxError(f"{name.text} is already defined.", name.place, "Choose another name.")
        *words, form = pipe.children
        function = PipeFunction(name.text, model)
        function.declare(Declaration(tree, alias.text if alias else "", None))
        function.program = "".join(text_argument(context.binder, word)() for word in words) or name.text
        function.format = text_argument(context.binder, form)() if form else None
        function.symbolic = any(flag.word == "symbolic" for flag in flags.children)
        function.check_arguments = _domain_check(context.binder, name.text, domain)
        function.before_call = context.streams.flush
        model.entities[name.text] = function

    return run


def _domain_check(binder: Binder, name: str, domain: Tree | None) -> Callable[[Sequence[Value]], None]:
    items = domain.children if domain else []
    open_ended = domain is None or any(item.kind == "more_values" for item in items)
    tests = []
    for item in items:
        if item.kind == "directed_value":
            raise Unsupported("IN and OUT arguments are not supported.", item.place, "Remove the direction.")
        if item.kind != "more_values":
            tests.append(None if item.kind == "any_value" else scalar.member_test(binder.set(item)))

    def check(arguments: Sequence[Value]) -> None:
        remedy = "Compare with its declaration."
        if len(arguments) < len(tests) or (len(arguments) > len(tests) and not open_ended):
            raise EvaluationError(f"{name} takes {len(tests)} argument(s), not {len(arguments)}.", remedy=remedy)
        for argument, test in zip(arguments, tests, strict=False):
            if test and not test((argument,)):
                raise EvaluationError(f"{literal(argument)} is outside the domain of {name}.", remedy=remedy)

    return check


@COMMANDS.add("call_command")
def _call(context: Context, tree: Tree) -> Action:
    return closure(context.binder.value(tree.children[0]))


@COMMANDS.add("reset_function")
def _reset(context: Context, tree: Tree) -> Action:
    def run() -> None:
        named = [named_entity(context.binder, name) for name in tree.children[0].children]
        for function in named or context.model.all(PipeFunction):
            function.close()

    return run
