"""Which part of a modelled time is driving, and how long a vehicle takes that is on the road already."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..base import Travel
from ..scattered import Scattered

_KNOTS = 257  # of a calibration's curve; between them it is straight to a hundredth of a second
_FAR = 1e6


class Split(NamedTuple):
    """What the times on one clock hold besides driving. By default, nothing."""

    handling: float = 0.0  # minutes before the alarm
    turnout: float | None = 0.0  # a usual station's minutes from the alarm to leaving; None if the clock skips them
    travel: Travel | None = None  # the model of these times, if it is not the ground's own
    added: float = 0.0  # minutes that every time has beyond that model's
    delays: np.ndarray | None = None  # by site: how much later than a usual station it turns out

    def standing(self, sites: np.ndarray) -> np.ndarray:
        """The minutes of each site's times that pass before the wheels turn."""
        delays = np.zeros(len(sites)) if self.delays is None else self.delays[sites]
        return self.handling + (self.turnout or 0.0) + delays

    def curve(self, usual: Travel) -> tuple[np.ndarray, np.ndarray]:
        """Ways, and the minutes of driving each. A way is a time of the bare model, less its fixed part."""
        travel = self.travel or usual
        ways = np.array([0.0, _FAR])
        minutes = travel.fixed_minutes + ways
        if isinstance(travel, Scattered) and travel.bend is not None:
            ways = np.r_[travel.bend.longest * np.linspace(0, 1, _KNOTS) ** 2, _FAR]
            minutes = travel.bend.minutes(travel.travel.fixed_minutes + ways)
        return ways, minutes + (self.added - self.handling - (self.turnout or 0.0))

    def factors(self, usual: Travel, places: np.ndarray) -> np.ndarray:
        """What a calibration multiplies the way to each place by."""
        travel = self.travel or usual
        return travel.factors_at(places) if isinstance(travel, Scattered) else np.ones(len(places))
