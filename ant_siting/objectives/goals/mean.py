"""Mean response time: the p-median problem (Hakimi 1964)."""

from __future__ import annotations

from ...runtime import tr
from ...travel.scenario import Scenario
from ..base import DemandObjective, Measure, Wording
from ..nearest.measure import TimeMeasure


class MeanTime(DemandObjective):
    """The weighted mean time from the nearest station."""

    goal = "mean"
    assignable = True
    lower = scaled_by_candidates = True

    @staticmethod
    def wording() -> Wording:
        aim, figure = tr("the lowest mean time"), tr("the mean {time} for {what}")
        return Wording(aim, aim, figure=figure, loss=tr("Added to the mean if it closed"))

    def measure(self, scenario: Scenario) -> Measure:
        return TimeMeasure(self, scenario)
