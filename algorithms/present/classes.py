"""A simulated plan's figures for each standard and each class of call apart."""

from __future__ import annotations

from typing import NamedTuple

from ...ant_siting.outcome.groups import Group
from ...ant_siting.outcome.outcome import Cell
from ...ant_siting.simulation.tally import Estimate
from .plan_view import PlanView


class Part(NamedTuple):
    """One standard's calls: all of them, or those of one class."""

    standard: str
    call_class: str  # as the standard lists them, if it is all its calls
    cell: Cell
    gain: Estimate  # on calls to come
    is_mean: bool  # whether the standard is for the mean, so that a share in time says little
    is_whole: bool = True


def parts_of(view: PlanView) -> list[Part]:
    """Each standard, and after one that is about several classes, each of those. The first stands for the plan."""
    plan = view.simulated
    groups = [Group("class", at, name) for at, name in enumerate(plan.service.reported_classes)]
    parts = []
    for objective, timed in zip(plan.with_demand, plan.service.judged):
        name = objective.name
        cells = [cell for cell in (plan.cell(name, group) for group in groups) if cell.after.total]
        whole = plan.cell(name)
        only = cells[0].name if len(cells) == 1 and cells[0].after.total == whole.after.total else ""
        parts.append(Part(name, only or timed.standard.call_class, whole, plan.gain(name), timed.standard.is_mean))
        luck = plan.luck_in(objective)[0]
        for cell in () if only else cells:
            gain = Estimate(*(one - luck for one in cell.gain))
            parts.append(Part(name, cell.name, cell, gain, timed.standard.is_mean, is_whole=False))
    return parts
