"""A scenario: vehicles at their sites, and the travel that takes them to the demand."""

from __future__ import annotations

from weakref import WeakKeyDictionary

import numpy as np

from ..model import Demand, Siting
from ..runtime import Job
from .base import Travel, Trips
from .derived import Delayed


class Scenario:
    """It owns the trips that are worked out for it, so none outlives the travel that it was made for."""

    def __init__(self, siting: Siting, travel: Travel, job: Job) -> None:
        self.siting, self.travel, self.job, self.units = siting, travel, job, siting.units
        self.today: Scenario | None = None  # the scenario that this one departs from
        self._trips: WeakKeyDictionary[Demand, Trips] = WeakKeyDictionary()

    def changed(self, units: np.ndarray, travel: Travel | None) -> Scenario:
        """With these vehicles at each site, and on other roads if any are given."""
        other = Scenario(self.siting, travel or self.travel, self.job)
        other.units, other.today = units, self.today or self
        if other.travel is self.travel:
            other._trips = self._trips
        return other

    def trips(self, demand: Demand) -> Trips:
        """From every site to this demand's rows. From a site with no vehicles, none arrives."""
        if demand not in self._trips:
            travel = self.travel.to_roads if demand.on_road else self.travel
            self._trips[demand] = travel.trips(self.siting.sites, demand.places, self.job)
        delay = np.where(self.units > 0, self.siting.delays, np.inf)
        return Delayed(self._trips[demand], delay) if delay.any() else self._trips[demand]

    def sample(self, demand: Demand, rows: np.ndarray, weight: np.ndarray) -> Demand:
        """Some rows of a demand with new weights, which need not be tied to the roads again."""
        sample = Demand(demand.places[rows], weight)
        self.trips(demand)
        self._trips[sample] = self._trips[demand].to(rows)
        return sample
