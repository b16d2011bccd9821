"""Which objectives a solve optimises, as the options obj:no and obj:multi and the objectives' suffixes say."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from atfmgen.engine.entities.model import Model
from atfmgen.engine.entities.rows import Objective
from atfmgen.engine.generation.aims import Aim, first_aim
from atfmgen.engine.generation.assembly import Chunk, GeneratedProblem
from atfmgen.engine.solvers.interface import SolverOptionError
from atfmgen.engine.solvers.pool import SolverChoice
from atfmgen.engine.solvers.ranked import Goal
from atfmgen.engine.solvers.settings import Settings
from atfmgen.engine.solving.tolerances import assemble
from atfmgen.engine.solving.view import SolverView

_OPTION = "option_"  # begins the name of a suffix that holds an option for one objective


def aimed(model: Model, view: SolverView, settings: Settings) -> tuple[GeneratedProblem, list[Aim]]:
    """The current problem, with the first of the chosen objectives as its own."""
    number = settings.objective_number
    generated = assemble(model, all_objectives=is_ranked(settings) or (number or 0) > 1, view=view)
    if number is None and not settings.ranked and settings.maximize is None:
        return generated, first_aim(generated)
    aims = [
        Aim(chunk, position, _sense(chunk, settings))
        for chunk in generated.objectives
        for position in range(len(chunk.rows))
    ]
    if number is not None and number > max(len(aims), 1):
        message = f"objno={number} asks for an objective that the problem does not have: it has {len(aims)}."
        raise SolverOptionError(message, remedy="Count from 1, over the objectives that are not dropped.")
    if number is not None:
        aims = aims[number - 1 : number] if number else []
    if aims:
        chosen = generated.problem.with_objective(aims[0].cost(generated), aims[0].offset, aims[0].node(generated))
        chosen = chosen._replace(maximize=aims[0].maximize)
    else:
        chosen = generated.problem.with_objective(np.zeros(generated.columns.size), 0.0)
    return generated._replace(problem=chosen), aims


def is_ranked(settings: Settings) -> bool:
    """As in the drivers, obj:no overrides obj:multi."""
    return bool(settings.ranked) and settings.objective_number is None


def _sense(chunk: Chunk, settings: Settings) -> bool:
    assert isinstance(chunk.entity, Objective)
    return chunk.entity.maximize if settings.maximize is None else settings.maximize


def ranked_goals(model: Model, aims: list[Aim], choice: SolverChoice, notice: Callable[[str], None]) -> list[Goal]:
    """The goals, still without their costs."""
    settings = choice.settings
    suffixes = {name: _sent(model, aims, name) for name in ("objweight", "objpriority", "objabstol", "objreltol")}
    if not any(suffixes["objweight"]):  # AMPL does not send a suffix that is zero throughout
        suffixes["objweight"] = [1.0] * len(aims)
    for number, name, value in settings.objective_suffixes:
        if not 1 <= number <= len(aims):
            message = f"obj:{number}:{name[3:]} speaks of an objective that the problem does not have."
            raise SolverOptionError(message, remedy=f"It has {len(aims)}, counted from 1.")
        suffixes[name][number - 1] = value
    relative_to_first = settings.weight_sense == 1 or (settings.weight_sense is None and choice.driver.classic)
    goals = []
    for aim, weight, *ranking in zip(aims, *suffixes.values(), strict=True):
        if not weight:
            notice(f"{aim.name}.objweight is 0, so it is not optimised. Weights default to 1 only if none is set.")
        against = not relative_to_first and aim.maximize != aims[0].maximize
        priority, absolute, relative = ranking
        goals.append(Goal(np.zeros(0), aim.offset, -weight if against else weight, priority, absolute, relative))
    if settings.objective_options:
        return _with_own_options(model, aims, goals, choice, notice)
    return goals


def _sent(model: Model, aims: list[Aim], suffix: str) -> list[float]:
    if not model.suffixes.is_sent(suffix):
        return [0.0] * len(aims)
    return [float(aim.chunk.entity.given(suffix, np.array([aim.row]))[0]) for aim in aims]


def _with_own_options(
    model: Model, aims: list[Aim], goals: list[Goal], choice: SolverChoice, notice: Callable[[str], None]
) -> list[Goal]:
    from atfmgen.engine.solvers.option_text import read_settings

    phrases: dict[float, dict[str, float]] = {goal.priority: {} for goal in goals}
    for suffix in [name for name in model.suffixes if name.startswith(_OPTION)]:
        for goal, value in zip(goals, _sent(model, aims, suffix), strict=True):
            if value and phrases[goal.priority].setdefault(suffix, value) != value:
                message = f"objectives of priority {goal.priority:g} differ in .{suffix}, but are optimised together."
                raise SolverOptionError(message, remedy="Give them one value, or different priorities.")
    settings = {}
    for priority, values in phrases.items():
        if values:
            texts = [(f".{suffix}", f"{suffix.removeprefix(_OPTION)}={value!r}") for suffix, value in values.items()]
            settings[priority], notices = read_settings(choice.driver, texts, choice.settings, choice.nonlinear)
            for text in notices:
                notice(text)
    return [goal._replace(settings=settings.get(goal.priority)) for goal in goals]
