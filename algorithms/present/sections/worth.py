"""What a plan gains and what it costs, as the figures that lead a paper."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple

from ....ant_siting.objectives import DemandObjective
from ....ant_siting.runtime import MISSING, listed, number, percent, tr
from .. import PlanView
from ..document import Bad, Good, KeyFigure
from . import words
from .words import money, rounded


class Worth(NamedTuple):
    """A plan's net gain on calls to come, in the reader's unit. Above 0 is better, also for a time."""

    parts: Mapping[str, float]  # by standard
    margin: float  # half the width of its likely range; NaN if that is not known
    noun: str  # such as "calls a year"; empty for a time
    is_exact: bool = False  # a count of a census, which needs no rounding

    @property
    def value(self) -> float:
        return sum(self.parts.values())

    @property
    def is_gain(self) -> bool:
        """Whether even the low end of its range is one."""
        return self.value > (0 if math.isnan(self.margin) else self.margin) + 1e-9

    @property
    def decimals(self) -> int:
        """No more digits than its range bears out."""
        size = max(map(abs, [self.value, *self.parts.values()]))
        if self.is_exact and (size >= 100 or size == round(size)):
            return 0
        return min(words.decimals_for(min(size, 5 * self.margin) if self.margin > 0 else size), 0 if size >= 3 else 2)

    def figures(self) -> tuple[float, float, float]:
        """Its value and its range, rounded so that the rounded parts add up to it."""
        value = sum(round(part, self.decimals) for part in self.parts.values())
        return value, value - self.margin, value + self.margin


def worth_of(view: PlanView, *, ranged: bool = True) -> Worth | None:
    """Over all standards that ask for a share, or else of the main objective. None with nothing to compare."""
    main = view.main_objective
    if main is None or not view.compares:
        return None
    shares = [one for one in view.plan.with_demand if one.is_share and (one.is_required or one is main)]
    if not (shares or words.is_simulated(view)):
        gain = view.appraisal.gains[view.study.problem.objectives.index(main)] if ranged else None
        return gain and Worth({main.name: -gain.value}, gain.margin, "")
    counted = words.counted(view, main)
    scale = 1.0 if counted.is_yearly else counted.scale
    gains = {one.name: view.net_gain(one, ranged=ranged) for one in shares or [main]}
    # The standards meet the same calls, so their errors may all go one way.
    margin = scale * sum((one.high - one.low) / 2 for one in gains.values())
    noun = counted.noun
    if main.wording().credit:
        noun = tr("survivors a year") if counted.is_yearly else tr("survivors")
    is_exact = math.isnan(margin) and not counted.is_yearly and view.kind(main) == "demand"
    return Worth({name: scale * one.value for name, one in gains.items()}, margin, noun, is_exact)


def in_a_table(view: PlanView, worth: Worth) -> str:
    """Such as "+180 (30 to 330)"."""
    if view.plan.changes_nothing_counted:
        return tr("not counted")
    if worth.noun:
        value, low, high = worth.figures()
        shown = rounded(value, worth.decimals, signed=True), rounded(low, worth.decimals), rounded(high, worth.decimals)
    else:
        value, low, high = (worth.value + one for one in (0, -worth.margin, worth.margin))
        shown = words.time_figure(view, value), words.time_figure(view, low), words.time_figure(view, high)
    text = tr("{} ({} to {})").format(*shown) if worth.margin > 0 else shown[0]
    return Good(text) if worth.is_gain else Bad(text) if value < 0 else text


def gain_figure(view: PlanView, worth: Worth | None) -> KeyFigure | None:
    """Without a today, it is what the plan achieves."""
    main = view.main_objective
    if main is None:
        return None
    if view.plan.changes_nothing_counted:
        return KeyFigure(tr("Not counted"), tr("this run cannot show its gain"))
    if worth is None:
        return _achieved(view, main)
    value, low, high = (
        worth.figures() if worth.noun else (worth.value + one for one in (0, -worth.margin, worth.margin))
    )
    more, fewer = (tr("{} more"), tr("{} fewer")) if worth.noun else (tr("{} less"), tr("{} more"))

    def size(one: float) -> str:
        return rounded(abs(one), worth.decimals) if worth.noun else words.duration(view, abs(one))

    def change(one: float) -> str:
        return (more if one > 0 else fewer).format(size(one))

    note = ""
    if worth.margin > 0:
        ends = map(change, (low, high)) if low < 0 < high else map(size, sorted((abs(low), abs(high))))
        note = tr("likely between {} and {}").format(*ends)
    label = worth.noun if main.wording().credit else tr("{things} reached in time").format(things=worth.noun)
    if main.demand.is_sample and not view.per_year(main) and len(worth.parts) == 1 and not main.wording().credit:
        label = tr("{reached}, of {total}").format(reached=label, total=number(main.demand.total))
    if not worth.noun:
        label = tr("in {figure}").format(figure=words.figure_of(view, main))
    if abs(value) < 1e-9:
        return KeyFigure(tr("No change"), tr("in {what}").format(what=label) if worth.noun else label, note)
    return KeyFigure((Good if worth.is_gain else Bad if value < 0 else str)(change(value)), label, note)


def _achieved(view: PlanView, main: DemandObjective) -> KeyFigure:
    figures = view.cell().after
    if figures.share is None:
        return KeyFigure(words.duration(view, figures.mean), tr("on average"))
    text = tr("of {what} reached {within}")
    label = text.format(what=words.subject(view, main), within=words.within(view, main))
    return KeyFigure(percent(figures.share), words.figure_of(view, main) if main.wording().credit else label)


def cost_figure(view: PlanView, worth: Worth | None) -> KeyFigure:
    price = view.price
    if price is None:
        return KeyFigure(tr("Not priced"), tr("no costs were given"))
    if price.lacking:
        return KeyFigure(tr("Not priced"), tr("no cost was given for: {items}").format(items=listed(price.lacking)))
    note = ""
    if price.capital and view.study.costs:
        text = tr("includes {capital} of capital, spread over {years} years")
        note = text.format(capital=money(view, price.capital), years=view.study.costs.years)
    main = view.main_objective
    is_for_a_year = main and (view.per_year(main) or not main.demand.is_sample)
    if is_for_a_year and worth and worth.is_gain and (each := cost_of_each(view, worth)) != MISSING:
        note = "; ".join(filter(None, [note, tr("{cost} for each one gained").format(cost=each)]))
    if not price.cost_year:
        return KeyFigure(tr("No cost"), tr("beyond today's"))
    label = tr("saved a year") if price.cost_year < 0 else tr("a year in all")
    return KeyFigure(money(view, abs(price.cost_year)), label, note)


def cost_of_each(view: PlanView, worth: Worth | None) -> str:
    """The yearly cost over the gain. For a saving it is what is saved for each one that is lost."""
    price = view.price
    if price is None or worth is None or not (worth.noun and price.cost_year * worth.figures()[0] > 0):
        return MISSING
    each = price.cost_year / worth.value
    return money(view, round(each, words.decimals_for(each)), short=True)


def by_standard(worth: Worth | None) -> str:
    """Empty for a gain under one standard."""
    if worth is None or len(worth.parts) < 2:
        return ""
    text = tr("{change} for '{name}'")
    parts = [
        text.format(change=rounded(part, worth.decimals, signed=True), name=name) for name, part in worth.parts.items()
    ]
    return tr("The change in {things} reached in time is {parts}.").format(things=worth.noun, parts=listed(parts))


def on_the_sum(worth: Worth | None) -> str:
    """Empty for a gain under one standard."""
    text = tr("A call counts in the gain once for each standard that it newly meets.")
    return text if worth and len(worth.parts) > 1 else ""
