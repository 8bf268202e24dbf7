"""By how many minutes a plan changes the response, as classes of a map."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from qgis.core import QgsGeometry

from ....ant_siting.objectives import DemandObjective
from ....ant_siting.outcome.appraisal import Appraisal
from ....ant_siting.runtime import tr
from .. import palette
from ..document import MapLayer, Symbol
from ..habits import clock_time
from ..reach import Land

LEAST = 2 / 60  # minutes; less is no change
_STEPS = (5, 10, 15, 20, 30, 45, 60, 90, 120, 180, 300, 600, 900)  # seconds
_CUT_OFF = 400.0  # minutes that stand for no response, and that contours can still be drawn to


def most_changed(plan: Appraisal, main: DemandObjective) -> list[DemandObjective]:
    """An objective for each arrival that the run awaits, from the one that the plan changes most.

    That goes by the share that comes into time or falls out of it, and then by the mean. A tie goes to `main`.
    """
    own = [main, *(one for one in plan.with_demand if one is not main and one.minutes is not None)]
    if len(set(map(arrival_of, own))) == 1:
        return [main]

    def size(objective: DemandObjective) -> tuple[float, float]:
        after, before, *_ = plan.awaited(objective)
        moved = (after.covered_beyond(before) or 0.0) + (before.covered_beyond(after) or 0.0)
        shift = abs(after.mean / before.mean - 1) if after.mean and before.mean else 0.0
        return round(moved / (after.total or 1.0), 3), round(shift, 6)

    firsts: dict[object, DemandObjective] = {}
    for objective in sorted(own, key=size, reverse=True):
        firsts.setdefault(arrival_of(objective), objective)
    return list(firsts.values())


def arrival_of(objective: DemandObjective) -> tuple[object, ...]:
    """Objectives that have the same one have the same times."""
    return objective.vehicle, objective.timing, objective.k, objective.people


def awaited_words(objective: DemandObjective) -> str:
    """Such as "the first ladder"."""
    if objective.people:
        return tr("a full alarm of {people} people").format(people=objective.people)
    ranks = {1: tr("the first {vehicle}"), 2: tr("the second {vehicle}"), 3: tr("the third {vehicle}")}
    text = ranks.get(objective.k, tr("{vehicle} number {rank}"))
    return text.format(vehicle=objective.vehicle or tr("vehicle"), rank=objective.k)


def difference(before: np.ndarray, after: np.ndarray) -> np.ndarray:
    """Minutes later than today. It is huge where only one of the two has a response, and 0 where neither has."""
    return np.minimum(after, _CUT_OFF) - np.minimum(before, _CUT_OFF)


def class_limits(changes: np.ndarray) -> list[float]:
    """Three round times, in minutes, from which a change is small, middling and large among these."""
    sizes = np.abs(changes)
    sizes = sizes[(sizes > LEAST) & (sizes < _CUT_OFF / 2)]
    usual = 60 * np.quantile(sizes, 0.8) if len(sizes) else 120
    step = max((one for one in _STEPS if 2 * one <= usual), default=_STEPS[0])
    least = 60 * LEAST if step <= 10 else 5 if step <= 30 else 10
    return [least / 60, step / 60, 2 * step / 60]


def on_land(land: Land, changes: np.ndarray, limits: Sequence[float]) -> list[MapLayer]:
    """`changes` is a raster of the land."""
    ascending = [-limit for limit in reversed(limits)]
    sooner = land.bands(changes, ascending)[::-1]
    cut_off, *later = land.bands(-changes, [-_CUT_OFF / 2, *ascending])
    layers = _classes([[one] for one in sooner], [[one] for one in later[::-1]], limits)
    return [MapLayer(tr("No longer reached"), Symbol("area", palette.HATCHING, hatching="white"), [cut_off]), *layers]


def by_area(shapes: Sequence[QgsGeometry], changes: np.ndarray, limits: Sequence[float]) -> list[MapLayer]:
    """With a change for each shape."""
    classes = np.sign(changes) * np.searchsorted(limits, np.abs(changes), "right")
    sooner, later = (
        [[shapes[at] for at in np.flatnonzero(classes == sign * size)] for size in (1, 2, 3)] for sign in (-1, 1)
    )
    return _classes(sooner, later, limits)


def _classes(
    sooner: Sequence[list[QgsGeometry]], later: Sequence[list[QgsGeometry]], limits: Sequence[float]
) -> list[MapLayer]:
    """From the greatest loss to the greatest gain. Losses are hatched, so that they are told apart in grey too."""
    times = list(map(clock_time, limits))
    spans = [*(f"{low}–{high}" for low, high in zip(times, times[1:])), tr("Over {time}").format(time=times[-1])]
    gains = [
        MapLayer(tr("{span} sooner").format(span=span), Symbol("area", colour), shapes)
        for span, colour, shapes in zip(spans, palette.SOONER, sooner)
    ]
    losses = [
        MapLayer(tr("{span} later").format(span=span), Symbol("area", colour, hatching=hatching), shapes)
        for span, colour, hatching, shapes in zip(
            spans, palette.LATER, (palette.HATCHING, palette.HATCHING, "white"), later
        )
    ]
    return [*reversed(losses), *gains]
