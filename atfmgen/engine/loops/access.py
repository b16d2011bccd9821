"""Python that reads and assigns the members of entities."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from atfmgen.engine.entities.parameters import Parameter
from atfmgen.engine.entities.sets import SetEntity
from atfmgen.engine.entities.suffixed import Suffixed
from atfmgen.engine.evaluate.evaluator import locate
from atfmgen.engine.language.nodes import Node
from atfmgen.engine.loops.cells import Cells
from atfmgen.engine.loops.code import key_of, tuple_of
from atfmgen.engine.loops.expressions import contains
from atfmgen.engine.loops.storage import Memory, is_settled, named_by
from atfmgen.engine.loops.writer import Rule, Writer
from atfmgen.engine.rule_table import RuleTable
from atfmgen.engine.script.forms import Assignment
from atfmgen.errors import AtfmgenError

RULES = RuleTable[Rule]()


@RULES.add("ref", "suffix")
def _reference(code: Writer, node: Node) -> str | None:
    entity, suffix = named_by(node)
    memory = code.storage.memories.get((entity, suffix))
    if memory is None and not isinstance(entity, Parameter | SetEntity):
        return None
    key = [code.value(arg) for arg in node.args]
    if cells := code.storage.cells(entity):
        return _from_cells(code, cells, node, key)
    if not isinstance(entity, SetEntity):
        code.slow_steps += 1
    return _from_memory(code, memory, node, key) if memory else _from_entity(code, node, key)


def _cell(code: Writer, cells: Cells, key: Sequence[str]) -> str:
    """What it writes raises KeyError if the subscript has no cell."""
    return " + ".join(
        code.looked_up(axis, key_of(key[span])) for axis, span in zip(cells.axes, cells.spans, strict=True)
    )


def _from_cells(code: Writer, cells: Cells, node: Node, key: Sequence[str]) -> str:
    values = code.name_of(cells.values)
    read = f"{code.name_of(cells)}.read({tuple_of(key)}, {code.name_of(node)})"
    if not key:
        copy = code.copy_of(cells)
        code.line(f"if {copy} is None: {copy} = {read} if {values}[0] is None else {values}[0]")
        return copy
    with code.under("try:"):
        result = code.assigned(f"{values}[{_cell(code, cells, key)}]")
    code.line(f"except KeyError: {result} = None")
    code.line(f"if {result} is None: {result} = {read}")
    return result


def _from_entity(code: Writer, node: Node, key: Sequence[str]) -> str:
    entity, suffix = named_by(node)
    code.save_for([node] if isinstance(entity, Suffixed) else [*entity.all_nodes()])
    read = entity.suffix_reader(suffix) if suffix else entity.reader()
    return code.attempted(code.call(read, tuple_of(key)), AtfmgenError, code.call(_fail, "error", code.name_of(node)))


def _fail(error: AtfmgenError, node: Node) -> None:
    locate(error, node)
    raise error


def _from_memory(code: Writer, memory: Memory, node: Node, key: Sequence[str]) -> str:
    entity, _ = named_by(node)
    values = code.name_of(memory.values)
    result = code.assigned(f"{values}.get({key_of(key)})")
    if isinstance(entity, Parameter):
        computed = code.call(_definition(code, entity), *key)
        code.line(f"if {result} is None: {result} = {values}[{key_of(key)}] = {computed}")
    with code.under(f"if {result} is None:"):
        code.line(f"{result} = {_from_entity(code, node, key)}")
        if isinstance(entity, Suffixed):
            settled = code.call(is_settled, code.name_of(entity), tuple_of(key))
            code.line(f"if {settled}: {values}[{key_of(key)}] = {result}")
    return result


def _definition(outer: Writer, parameter: Parameter) -> Callable[..., Any]:
    """A function for one member. It gives None if anything is wrong, which the parameter then words."""
    assert parameter.formula is not None
    if parameter not in outer.storage.definitions:
        code = outer.another()
        key = code.bind(parameter.dummies)
        with code.under("try:"):
            for step in parameter.indexing.steps if parameter.indexing else ():
                if step.over:
                    code.line(f"if not {contains(code, step.over, [code.dummy(one) for one in step.dummies])}: return")
                for test in step.tests:
                    code.line(f"if not {code.value(test)}: return")
            (value,) = code.atoms([parameter.formula])
            code.line(f"if {passes_checks(code, parameter, key, value)}: return {value}")
        with code.under(f"except {code.name_of(AtfmgenError)}:"):
            code.line("return")
        outer.storage.definitions[parameter] = code.function(key)
    return outer.storage.definitions[parameter]


def passes_checks(code: Writer, parameter: Parameter, key: Sequence[str], value: str) -> str:
    """A check that cannot be evaluated is not passed."""
    if not parameter.checks:
        return "True"
    code.bind([*parameter.dummies, parameter.subject], [*key, value])
    with code.under("try:"):
        passed = code.assigned(code.value(parameter.checks[0]))
        for check in parameter.checks[1:]:
            with code.under(f"if {passed}:"):
                code.line(f"{passed} = {code.value(check)}")
    with code.under(f"except {code.name_of(AtfmgenError)}:"):
        code.line(f"{passed} = False")
    return passed


def require_member(code: Writer, cells: Cells, parameter: Parameter, key: Sequence[str]) -> None:
    if key:
        with code.under("try:"):
            code.line(_cell(code, cells, key))
        code.line(f"except KeyError: {code.call(parameter.require_member, tuple_of(key))}")


def assign(code: Writer, form: Assignment, key: Sequence[str], value: str) -> None:
    entity = form.entity
    cells = code.storage.cells(entity)
    if cells and isinstance(entity, Parameter) and entity.checks:
        with code.under(f"if {passes_checks(code, entity, key, value)}:"):
            _store(code, cells, key, value)
        with code.under("else:"):  # the parameter takes it, and fails when it is read
            code.line(f"{code.name_of(cells)}.save()")
            code.line(code.call(form.assign, tuple_of(key), value))
            code.forget_look_ups()
    elif cells:
        _store(code, cells, key, value)
    else:
        code.save_for(entity.all_nodes())
        code.line(code.call(form.assign, tuple_of(key), value))
    for (owner, suffix), memory in code.storage.memories.items():
        values = code.name_of(memory.values)
        if owner is entity and suffix == (form.suffix or "val"):
            code.line(f"{values}[{key_of(key)}] = None if {value} != {value} else {value}")  # NaN stands for no value
        elif entity in memory.inputs:
            code.line(f"if {values}: {values}.clear()")


def _store(code: Writer, cells: Cells, key: Sequence[str], value: str) -> None:
    if not key:
        code.line(f"{code.copy_of(cells)} = {value}")
        _store_at(code, cells, "0", value)
        return
    with code.under("try:"):
        cell = code.assigned(_cell(code, cells, key))
    code.line(f"except KeyError: {code.name_of(cells)}.write({tuple_of(key)}, {value})")
    with code.under("else:"):
        _store_at(code, cells, cell, value)


def _store_at(code: Writer, cells: Cells, cell: str, value: str) -> None:
    is_saved = f"{code.name_of(cells.is_saved)}[{cell}]"
    code.line(f"{code.name_of(cells.values)}[{cell}] = {value}")
    code.line(f"if {is_saved}: {is_saved} = False; {code.name_of(cells.unsaved)}.append({cell})")
