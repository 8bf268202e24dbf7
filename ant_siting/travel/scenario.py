"""A scenario: vehicles at their sites, and the travel that takes them to the demand."""

from __future__ import annotations

from weakref import WeakKeyDictionary

import numpy as np

from ..model import Demand, Siting
from ..runtime import Job
from .base import Travel, Trips
from .reach import Reach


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
            self._trips[demand] = self.travel.trips(self.siting.sites, demand.places, self.job)
        return self._trips[demand] if self.units.all() else _Staffed(self._trips[demand], self.units > 0)

    def sample(self, demand: Demand, rows: np.ndarray, weight: np.ndarray) -> Demand:
        """Some rows of a demand with new weights, which need not be tied to the roads again."""
        sample = Demand(demand.places[rows], weight)
        self.trips(demand)
        self._trips[sample] = self._trips[demand].to(rows)
        return sample


class _Staffed(Trips):
    def __init__(self, trips: Trips, staffed: np.ndarray) -> None:
        self._trips, self._staffed, self.job, self.rows = trips, staffed, trips.job, trips.rows

    def to(self, rows: np.ndarray) -> Trips:
        return _Staffed(self._trips.to(rows), self._staffed)

    def times(self, sites: np.ndarray, within: float = np.inf) -> np.ndarray:
        return np.where(self._staffed[sites, None], self._trips.times(sites, within), np.inf)

    def longest(self) -> float:
        return self._trips.longest()

    def reach(self, sites: np.ndarray, minutes: np.ndarray) -> Reach:
        first, runs = self._trips.reach(sites[self._staffed[sites]], minutes)
        return Reach(first[np.r_[0, np.cumsum(self._staffed[sites])]], runs)

    def nearest(self, sites: np.ndarray) -> np.ndarray:
        return self._trips.nearest(sites[self._staffed[sites]])

    def savings(self, sites: np.ndarray, minutes: np.ndarray, weight: np.ndarray) -> np.ndarray | None:
        savings = self._trips.savings(sites, minutes, weight)
        return None if savings is None else savings * self._staffed[sites]
