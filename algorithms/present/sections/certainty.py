"""How sure a modelled plan's gains are, and what is left of them on calls to come."""

from __future__ import annotations

import math
from collections.abc import Mapping

from ....ant_siting.objectives import DemandObjective
from ....ant_siting.outcome.gains import Gain
from ....ant_siting.runtime import listed, number, some_of, tr
from ....ant_siting.scoring import ObjectiveScore
from .. import PlanView
from .words import (
    duration,
    figure_of,
    points,
    value_of,
)


def intervals(view: PlanView) -> list[str]:
    """A paragraph on how sure each objective's gain is, but for the one that the headline leads with."""
    lines = []
    for objective, row, gain in _gains(view):
        if gain.optimism and objective is not view.main_objective:
            lines.append(_to_come(view, objective, row, gain))
        elif view.compares and not (gain.optimism or math.isnan(gain.margin)):
            text = tr("The change in {figure} is {change}.")
            change = text.format(figure=figure_of(view, objective), change=_change_in(row, gain.value))
            lines.append(change + _likely(row, gain))
    return lines


def expected(view: PlanView) -> str:
    """What the main objective gains on calls to come. Empty unless a search's claim had to be corrected."""
    if not view.appraisal.is_searched:
        return ""
    main = (one for one in _gains(view) if one[0] is view.main_objective and one[2].optimism)
    return next((_to_come(view, *one) for one in main), "")


def expected_in_brief(view: PlanView) -> str:
    """As `expected`, for page one, whose key figure has the range."""
    if not view.appraisal.is_searched:
        return ""
    text = tr("On calls to come, expect {figure} to be about {after}, against {before} today.")
    for objective, row, gain in _gains(view):
        if objective is view.main_objective and gain.optimism:
            values = (row.before or 0.0) + gain.value, row.before
            after, before = (value_of(row, one) if row.total else duration(view, one) for one in values)
            return text.format(figure=figure_of(view, objective), after=after, before=before)
    return ""


def _gains(view: PlanView) -> list[tuple[DemandObjective, ObjectiveScore, Gain]]:
    appraisal = view.appraisal
    if view.is_baseline or appraisal.changes_nothing_counted:
        return []
    rows = zip(view.study.problem.objectives, appraisal.score.objectives, appraisal.gains)
    return [(one, row, gain) for one, row, gain in rows if gain and isinstance(one, DemandObjective)]


def _to_come(view: PlanView, objective: DemandObjective, row: ObjectiveScore, gain: Gain) -> str:
    text = tr(
        "On calls to come, expect {figure} to change by {change}, to about {after}.{likely} "
        "The plan was chosen to suit the past calls. On those the change is {claim}, as in the tables of times."
    )
    return text.format(
        figure=figure_of(view, objective),
        change=_change_in(row, gain.value),
        after=value_of(row, (row.before or 0.0) + gain.value),
        likely=_likely(row, gain),
        claim=_change_in(row, gain.claim),
    )


def _change_in(row: ObjectiveScore, change: float) -> str:
    """In points of a share, or else in the row's unit."""
    if row.total:
        return tr("{change} points").format(change=points(change / row.total, 2))
    return f"{number(change, 2, signed=True)} {row.unit}"


def _likely(row: ObjectiveScore, gain: Gain) -> str:
    """To follow a sentence on the gain. It names what the interval allows for."""
    if math.isnan(gain.margin):
        return ""
    causes = {tr("the size of the records"): gain.model_margin, tr("where calls happened to fall"): gain.sample_margin}
    text = " " + tr("Its 95% interval, from {causes}, is {low} to {high}.")
    if not gain.is_clear:
        text += " " + tr("On this, the plan cannot be told apart from today.")
    scale = 100 / row.total if row.total else 1.0
    low, high = (number(scale * (gain.value + margin), 2, signed=True) for margin in (-gain.margin, gain.margin))
    return text.format(causes=listed([name for name, own in causes.items() if own is not None]), low=low, high=high)


def look_alikes(plans: Mapping[str, PlanView], best: str) -> list[str]:
    """A sentence, if any plan cannot be told apart from the best."""
    own = plans[best].appraisal
    alike = [f"'{name}'" for name, view in plans.items() if name != best and own.is_like(view.appraisal)]
    text = tr("On these records, plan '{best}' cannot be told apart from {others} in what it reaches.")
    return [text.format(best=best, others=some_of(alike))] if alike else []
