"""The first lines of the log: the objectives in force, and what each target counts."""

from __future__ import annotations

from collections.abc import Sequence

from ....ant_siting.objectives.standards import in_words
from ....ant_siting.runtime import amount, tr
from ..travel.chances import on_scatter
from ..travel.setup import TravelSetup
from .goal import Goal


def objectives_in_force(goals: Sequence[Goal], combine: str, travel: TravelSetup) -> list[str]:
    """A line for each goal, and then how they are combined and what their times count."""
    lines = [tr("Objectives:"), *standards_in_force(goals)]
    for goal in (goal for goal in goals if not goal.objective.is_required):
        notes = [_aim(goal, travel)]
        if goal.objective.preference.importance != 1:
            notes.append(tr("importance {importance:g}").format(importance=goal.objective.preference.importance))
        if goal.objective.preference.floor is not None:
            notes.append(tr("level at least {floor:g}").format(floor=goal.objective.preference.floor))
        lines.append(f"- {goal.objective.name}: {'; '.join(notes)}")
    objectives = [goal.objective for goal in goals]
    free = [one.name for one in objectives if one.preference.floor is None and one.preference.importance > 0]
    if len(goals) > 1 and free:
        texts = {
            "maxmin": tr("The lowest level, λ, is made as high as possible."),
            "sum": tr("The weighted mean of the levels, λ, is made as high as possible."),
            "floors": tr("The level of '{name}', λ, is made as high as the floors allow."),
        }
        lines.append(texts[combine].format(name=free[0]))
    lines += dict.fromkeys(filter(None, (one.worded(travel.timed).clock for one in objectives)))
    return [*lines, travel.description, on_scatter(travel.timed, travel.calibration)]


def standards_in_force(goals: Sequence[Goal]) -> list[str]:
    """A line for each row of STANDARDS_TABLE."""
    rows = [goal.objective.row for goal in goals if goal.objective.is_required]
    lines = [f"- {row.name}: {in_words(row)}" for row in rows if row]
    return lines + [tr("Maps, districts and other tables go by the first standard.")] * (len(rows) > 1)


def _aim(goal: Goal, travel: TravelSetup) -> str:
    objective = goal.objective
    source = goal.values.source if goal.values else ""
    clocked = objective.row if objective.timing else None
    target = "" if goal.minutes is None else f"{goal.minutes:g} min = {travel.explain(goal.minutes, clocked)}"
    if goal.layers and goal.layers.targets is not None:
        target = tr("each feature's own target") + (tr(", or else {general}").format(general=target) if target else "")
    budget = "" if objective.budget is None else tr(", at most {budget}").format(budget=amount(objective.budget))
    return objective.say(objective.worded(travel.timed).aim, target=target, source=source) + budget
