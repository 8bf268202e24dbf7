"""A study's subjects, times and figures in the reader's words."""

from __future__ import annotations

import math

from ....ant_siting.objectives import DemandObjective, Objective
from ....ant_siting.objectives.base import Wording
from ....ant_siting.outcome.simulated import SimulatedPlan
from ....ant_siting.runtime import amount, number, percent, tr
from ....ant_siting.scoring import ObjectiveScore
from ....ant_siting.simulation.tally import Estimate
from .. import PlanView


def duration(view: PlanView, value: float | None, decimals: int | None = None) -> str:
    """Such as "6 minutes", or a cost in the unit of a travel table."""
    if view.study.problem.travel.unit != "min":
        return amount(value, view.study.problem.travel.unit)
    text = tr("{value} minute") if value == 1 and decimals is None else tr("{value} minutes")
    return text.format(value=number(value, decimals) if decimals or value is None else f"{value:g}")


def with_unit(label: str, unit: str) -> str:
    """Such as "Mean (min)"."""
    return f"{label} ({unit})" if unit not in ("", "count") else label


def points(share: float, decimals: int = 1) -> str:
    """A difference of shares in percentage points, with its sign."""
    return number(100 * share, decimals, signed=True)


def interval(estimate: Estimate, *, is_gain: bool = False) -> str:
    """Of a share, or of a gain in points. Empty if there is none."""
    low, high = (points(end, 2) if is_gain else percent(end) for end in estimate[1:])
    return "" if math.isnan(estimate.low) else tr("{low} to {high}").format(low=low, high=high)


def is_simulated(view: PlanView) -> bool:
    """Whether its figures count calls in a simulation."""
    return isinstance(view.plan, SimulatedPlan)


def asks_more(view: PlanView, objective: DemandObjective) -> bool:
    """Whether its share counts more vehicles than its times. In a simulation both go by the awaited one."""
    return objective.wording().within != "{within}" and not is_simulated(view)


def unit_of(view: PlanView, objective: DemandObjective) -> str:
    """That of an objective's totals."""
    return tr("calls in a run") if is_simulated(view) else objective.demand.unit


def subject(view: PlanView, objective: DemandObjective) -> str:
    """Such as "the land"."""
    usual = {"area": tr("the land"), "routes": tr("the routes"), "demand": tr("the demand")}
    if is_simulated(view):
        usual["demand"] = tr("the calls")
    if objective.name not in usual:
        text = tr("{what} under '{name}'") if objective.is_required else "'{name}'"
        return text.format(what=usual["demand"], name=objective.name)
    unit = objective.demand.unit
    weighted = objective.name == "demand" and unit not in ("", "count") and not is_simulated(view)
    return f"{usual['demand']} ({unit})" if weighted else usual[objective.name]


def title(objective: Objective) -> str:
    """An objective's name as a heading."""
    usual = {"area": tr("Land"), "routes": tr("Routes"), "demand": tr("Demand")}
    return usual.get(
        objective.name, objective.name.capitalize() if objective.name == objective.goal else objective.name
    )


def within(view: PlanView, objective: DemandObjective) -> str:
    """Such as "within 6 minutes"."""
    own = objective.demand.minutes is not None
    text = tr("within its own target") if own else tr("within {time}").format(time=duration(view, objective.minutes))
    return objective.say(objective.wording().within, within=text)


def worded(view: PlanView, objective: Objective) -> Wording:
    """The goal's own words, for the study's travel model."""
    return objective.worded(view.study.problem.travel)


def credited(objective: Objective) -> str:
    """The heading over the demand that gets credit."""
    return objective.wording().credit or tr("In time")


def share_heading(objective: Objective) -> str:
    """The heading over the share that gets credit."""
    return objective.wording().credit or tr("Share in time")


def figure_of(view: PlanView, objective: DemandObjective) -> str:
    """What the objective's value is, such as "the share of the land reached within 6 minutes"."""
    time = tr("response time") if view.study.problem.travel.unit == "min" else tr("travel cost")
    figure = objective.say(worded(view, objective).figure, time=time, what=subject(view, objective))
    return figure or share_reached(view, objective)


def share_reached(view: PlanView, objective: DemandObjective) -> str:
    return tr("the share of {what} reached {within}").format(
        what=subject(view, objective), within=within(view, objective)
    )


def value_of(row: ObjectiveScore, value: float | None) -> str:
    """A share of the row's total, or else an amount in its unit."""
    return percent((value or 0.0) / row.total) if row.total else amount(value, row.unit)


def weakest(view: PlanView, objective: Objective, text: str = "{names}") -> str:
    """Such as " (Northside)", to follow the value of an objective that goes by its weakest part."""
    names = view.appraisal.scorer.measure(objective).weakest(view.appraisal.layout)
    return f" ({text.format(names=names)})" if names else ""


def as_station(name: str) -> str:
    """Many a name says so already."""
    return name if tr("station") in name.casefold().split() else tr("Station {name}").format(name=name)
