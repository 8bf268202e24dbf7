"""Whether a target is in the unit of a travel table's costs."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...geometry import least_of_each
from ...runtime import Job, SitingError, tr


class Unit(NamedTuple):
    """A unit of costs, with an example of how a target is put in it."""

    name: str
    least: float  # the targets that are believable in it
    most: float
    example: str


def units() -> dict[str, Unit]:
    """Those that routing plugins write, by their symbols."""
    return {
        "s": Unit(tr("seconds"), 31, np.inf, tr("4 minutes are 240")),
        "h": Unit(tr("hours"), 0, 1.9, tr("4 minutes are 0.0667")),
        "m": Unit(tr("metres"), 61, np.inf, tr("2 km are 2000")),
        "km": Unit(tr("km"), 0, 199, tr("2,000 metres are 2")),
    }


def check_cutoff(cutoff: float, cost: np.ndarray, demand: np.ndarray, unit: Unit | None, stated: str, job: Job) -> None:
    """Refuse a target that is out of all proportion to the costs, as minutes are to seconds or hours.

    `unit` is the one that a routing plugin writes, and `stated` the one that the user gives for costs and target.
    """
    positive = np.where(cost > 0, cost, np.inf)  # a place's 0 to itself is in any unit
    rows = least_of_each(demand, positive, demand.max() + 1)
    nearest = positive[rows[rows >= 0]]
    nearest = nearest[np.isfinite(nearest)]
    if not len(nearest):
        return
    typical, high = float(np.median(nearest)), float(cost.max())
    cause = tr(
        "`cutoff` is {cutoff:g}, but a demand's nearest site typically costs {typical:g}, and no trip more than "
        "{high:g}."
    ).format(cutoff=cutoff, typical=typical, high=high)
    unit = unit or units().get(stated.lower())
    if unit and (cutoff < min(unit.least, typical / 2) or cutoff > max(unit.most, high)):
        text = tr("The costs are in {unit}: {example}. Give `cutoff` in that unit.")
        raise SitingError(f"{cause} {text.format(unit=unit.name, example=unit.example)}")
    if typical / 10 <= cutoff <= 10 * high:
        return
    if not stated:
        text = tr("Give it in the unit of the costs. If it is in that unit, say so by naming the unit in `cost_unit`.")
        raise SitingError(f"{cause} {text}")
    job.warn(f"{cause} {tr('Both count as {unit}.').format(unit=stated)}")
