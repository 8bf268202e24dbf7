"""A study's subjects, times and amounts in the reader's words."""

from __future__ import annotations

import math
import re
from typing import NamedTuple

from ....ant_siting.objectives import DemandObjective, Objective
from ....ant_siting.objectives.base import Wording
from ....ant_siting.outcome.simulated import SimulatedPlan
from ....ant_siting.runtime import MISSING, amount, number, percent, tr
from ....ant_siting.scoring import ObjectiveScore
from ....ant_siting.simulation.tally import Estimate
from .. import PlanView
from ..habits import KM_IN_MILE, clock_time, uses_miles

_OF_RESIDENTS = re.compile(r"pop|ppp|resident|people|person|inhabit|habitant|einwohner", re.IGNORECASE)
_LONGEST_NAME = 40
_OF_CALLS = re.compile(r"call|incident", re.IGNORECASE)


def is_timed(view: PlanView) -> bool:
    """Whether its trips are in minutes, and not in the unit of a travel table."""
    return view.study.problem.travel.unit == "min"


def duration(view: PlanView, value: float | None) -> str:
    """For a sentence: "6 minutes", "4 min 25 s" or "25 seconds"; or a cost in the unit of a travel table."""
    if not is_timed(view) or value is None or not math.isfinite(value):
        return amount(value, view.study.problem.travel.unit)
    minutes, seconds = divmod(round(60 * value), 60)
    if minutes and seconds:
        return tr("{minutes} min {seconds} s").format(minutes=minutes, seconds=seconds)
    if minutes:
        return tr("1 minute") if minutes == 1 else tr("{count} minutes").format(count=minutes)
    if value > 0 and not seconds:
        return tr("under a second")
    return tr("1 second") if seconds == 1 else tr("{count} seconds").format(count=seconds)


def time_figure(view: PlanView, value: float | None) -> str:
    """For a table whose heading has the `time_unit`."""
    return clock_time(value) if is_timed(view) else number(value, 2)


def time_unit(view: PlanView) -> str:
    return tr("min:s") if is_timed(view) else view.study.problem.travel.unit


def with_unit(label: str, unit: str) -> str:
    """Such as "Mean (min)"."""
    return f"{label} ({unit})" if unit not in ("", "count") else label


def capital(text: str) -> str:
    """Without lowering the rest, which may hold a user's names."""
    return text[:1].upper() + text[1:]


def clipped(text: str, most: int) -> str:
    """For where room is short, and the whole text stands elsewhere."""
    if len(text) <= most:
        return text
    whole_words = text[:most].rpartition(" ")[0].rstrip(" ,;:")
    return (whole_words if len(whole_words) > most / 2 else text[: most - 1]) + "…"


def points(share: float, decimals: int = 1) -> str:
    """A difference of shares in percentage points, with its sign."""
    return number(100 * share, decimals, signed=True)


def interval(estimate: Estimate, *, is_gain: bool = False) -> str:
    """Of a share, or of a gain in points. Empty if there is none."""
    low, high = (points(end, 2) if is_gain else percent(end) for end in estimate[1:])
    return "" if math.isnan(estimate.low) else tr("{low} to {high}").format(low=low, high=high)


def decimals_for(size: float, digits: int = 2) -> int:
    """Where to round a number of this size so that so many digits are left, as `round` takes it."""
    return digits - 1 - math.floor(math.log10(abs(size))) if size and math.isfinite(size) else 0


def rounded(value: float, decimals: int, *, signed: bool = False) -> str:
    """As `number`, and to tens or hundreds where `decimals` is below 0."""
    return number(round(value, decimals), max(decimals, 0), signed) if math.isfinite(value) else MISSING


def money(view: PlanView, value: float, *, short: bool = False) -> str:
    """To three digits, such as "$1.85 million", with the sign of the table of costs if it has one."""
    if not math.isfinite(value):
        return MISSING
    size = round(abs(value), decimals_for(value, 3))
    millions = tr("{amount:g}m") if short else tr("{amount:g} million")
    text = millions.format(amount=size / 1e6) if size >= 1e6 else number(size)
    sign = view.study.costs.currency if view.study.costs else ""
    return "\N{MINUS SIGN}" * (value < 0) + sign + " " * (len(sign) > 1 and sign[-1].isalpha()) + text


def is_simulated(view: PlanView) -> bool:
    """Whether its figures count calls in a simulation."""
    return isinstance(view.plan, SimulatedPlan)


def asks_more(view: PlanView, objective: DemandObjective) -> bool:
    """Whether its share counts more vehicles than its times. In a simulation both go by the awaited one."""
    return objective.wording().within != "{within}" and not is_simulated(view)


def _things(view: PlanView, objective: DemandObjective) -> str:
    """What counted demand consists of. Where the product cannot tell, the name of its field or raster says it best."""
    source = view.study.sources.get(objective.name)
    name = source.counts if source else ""
    if is_simulated(view) or (source and source.runs) or objective.demand.is_sample or _OF_CALLS.search(name):
        return tr("calls")
    if _OF_RESIDENTS.search(name):
        return tr("residents")
    if objective.demand.unit in ("km", "km²"):
        return objective.demand.unit
    return f"'{name}'" if name else tr("places")


class Counted(NamedTuple):
    """How the reader counts an objective's demand: in "calls a year", "residents" or "miles of routes"."""

    noun: str
    scale: float = 1.0  # from the objective's own totals
    is_yearly: bool = False

    def figure(self, total: float | None, *, signed: bool = False) -> str:
        """A year's calls are an estimate, and get two digits."""
        if total is None or not self.is_yearly:
            return number(total and total * self.scale, signed=signed)
        return rounded(total * self.scale, min(decimals_for(total * self.scale), 1), signed=signed)

    def amount(self, total: float) -> str:
        """Such as "about 4,100 calls a year"."""
        if self.figure(total) == "1":
            single = {tr("calls"): tr("1 call"), tr("residents"): tr("1 resident"), tr("places"): tr("1 place")}
            return single.get(self.noun, f"1 {self.noun}")
        text = tr("about {count} {things}") if self.is_yearly else tr("{count} {things}")
        return text.format(count=self.figure(total), things=self.noun)


def counted(view: PlanView, objective: DemandObjective) -> Counted:
    kind = view.kind(objective)
    if kind == "area":
        return Counted(tr("square miles of land"), KM_IN_MILE**-2) if uses_miles() else Counted(tr("km² of land"))
    if kind == "routes":
        return Counted(tr("miles of routes"), 1 / KM_IN_MILE) if uses_miles() else Counted(tr("km of routes"))
    if factor := view.per_year(objective):
        return Counted(tr("calls a year"), factor, is_yearly=True)
    return Counted(_things(view, objective))


def subject(view: PlanView, objective: DemandObjective) -> str:
    """Such as "the land", or "the calls under 'Ladder'"."""
    usual = {"area": tr("the land"), "routes": tr("the routes")}
    if objective.name in usual:
        return usual[objective.name]
    if objective.name != "demand" and not objective.is_required:
        return f"'{objective.name}'"
    text = tr("the {things} under '{name}'") if objective.is_required else tr("the {things}")
    return text.format(things=_things(view, objective), name=objective.name)


def title(view: PlanView, objective: Objective) -> str:
    """An objective's name as a heading."""
    if objective.name == "demand" and isinstance(objective, DemandObjective):
        return capital(_things(view, objective))
    usual = {"area": tr("Land"), "routes": tr("Routes")}
    return usual.get(objective.name, capital(objective.name) if objective.name == objective.goal else objective.name)


def title_of(view: PlanView, name: str) -> str:
    """The `title` of the objective with this name."""
    return next((title(view, one) for one in view.study.problem.objectives if one.name == name), name)


def as_station(name: str) -> str:
    """Many a name says so already."""
    return name if tr("station") in name.casefold().split() else tr("Station {name}").format(name=name)


def as_district(name: str) -> str:
    """In a sentence, where a bare number would not do."""
    return tr("district {name}").format(name=name) if name.isdigit() else clipped(name, _LONGEST_NAME)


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
