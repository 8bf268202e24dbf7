"""A plan as it is put to a council: its steps, its worth and its one map."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ....ant_siting.model import Plan
from ....ant_siting.outcome.appraisal import Appraisal
from ....ant_siting.runtime import tr
from .. import OutcomeView, PlanView
from ..document import Maps
from ..maps import MapMaker
from . import steps
from .worth import Worth, worth_of


class Case(NamedTuple):
    """What page one, a row of the scorecard and an option's section are made from."""

    name: str  # in the OutcomeView, whose plan gives the maps and those who lose
    judged: PlanView  # whose figures count. It is simulated where busy vehicles decide the matter
    steps: Sequence[str]
    worth: Worth | None


def case_of(view: OutcomeView, name: str, judged: PlanView | None = None) -> Case:
    plan = view.plans[name]
    return Case(name, judged or plan, steps.steps(plan), worth_of(judged or plan))


def change_map(view: OutcomeView, maps: MapMaker | None, case: Case, slot: str) -> Maps | None:
    """For the standard that the words beside it are about."""
    if maps is None:
        return None
    plan = view.plans[case.name]
    on_duty = None if case.judged is plan else _on_duty(plan, case.judged.given)
    if on_duty is not None:
        plan = on_duty
        maps = MapMaker(OutcomeView({case.name: plan}, view.times.tolist()))
    told = plan.told_objective
    shown = maps.change(case.name, slot, told if told and told.is_required else None)
    when = tr("That is while the part-time vehicle is on duty.")
    return shown if on_duty is None else replace(shown, caption=f"{shown.caption} {when}")


def _on_duty(plan: PlanView, given: Plan | None) -> PlanView | None:
    """With the part-time vehicles that it adds always there, since the model counts no others. None if it adds none."""
    added = [vehicle for own, _ in plan.plan.vehicle_changes.values() for vehicle in own if vehicle.hours]
    if not added or given is None:
        return None
    restaffed = tuple(
        (station, tuple(one._replace(hours=()) if one in added else one for one in held))
        for station, held in given.restaffed
    )
    always = Appraisal(plan.appraisal.today, replace(given, restaffed=restaffed), with_moves=False, ordered=False)
    return replace(plan, plan=always)
