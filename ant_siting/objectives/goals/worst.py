"""Worst response time: the p-center problem (Hakimi 1964)."""

from __future__ import annotations

from ...runtime import tr
from ...travel.scenario import Scenario
from ..base import DemandObjective, Measure, Wording
from ..nearest.measure import TimeMeasure


class WorstTime(DemandObjective):
    """The longest time to any demand with a weight."""

    goal = "worst"
    lower = scaled_by_candidates = True

    @staticmethod
    def wording() -> Wording:
        aim, figure = tr("the lowest longest time"), tr("the longest {time} for {what}")
        return Wording(aim, aim, figure=figure, loss=tr("Added to the longest if it closed"))

    def measure(self, scenario: Scenario) -> Measure:
        return TimeMeasure(self, scenario, longest=True)
