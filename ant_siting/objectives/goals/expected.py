"""Expected coverage (Daskin 1983)."""

from __future__ import annotations

import math

import numpy as np

from ...runtime import SitingError, tr
from ...travel.scenario import Scenario
from ..base import Measure, Option, Wording
from ..counting.measure import Counting


class Expected(Counting):
    """Demand that n vehicles reach within `minutes` counts 1 − qⁿ, each being `busy` a share q of the time."""

    goal = "expected"
    busy: float

    @staticmethod
    def options() -> list[Option]:
        label = tr("Goal 'expected': share of the time that a vehicle is busy (0 to 1)")
        text = tr("With a share q, demand that n vehicles reach in time counts 1 − qⁿ of its weight.")
        return [Option("busy", "q", "busy_share", label, text, 0.3, most=1)]

    @staticmethod
    def wording() -> Wording:
        aim = tr("reached within {target} by a free vehicle, each being busy {busy:.0%} of the time")
        return Wording(tr("the most in time when vehicles may be busy"), aim, tr("by a free vehicle {within}"))

    def check(self) -> None:
        if self.busy == 1:
            raise SitingError(tr("`busy_share` is 1, so no vehicle is ever free. Use a number below 1, such as 0.3."))

    def measure(self, scenario: Scenario) -> Measure:
        if self.busy and scenario.travel.scatter and scenario.travel.scatter.replicates:
            text = tr(
                "The calibration already holds the calls that found their nearest vehicle busy, and `busy_share` "
                "counts them again. Lower it to the load beyond today's, or choose the goal 'coverage'."
            )
            scenario.job.warn(text)
        return super().measure(scenario)

    def payoff(self) -> np.ndarray:
        enough = min(5000, math.ceil(math.log(1e-16) / math.log(self.busy))) if self.busy else 1
        return 1 - self.busy ** np.arange(enough + 1)
