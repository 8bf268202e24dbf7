"""A scenario: vehicles at their sites, and the travel that takes them to the demand."""

from __future__ import annotations

import copy
from weakref import WeakKeyDictionary

import numpy as np

from ..model import Demand, Siting, Staffing
from ..runtime import Job
from .base import Travel, Trips
from .derived import Delayed


class Scenario:
    """It owns the trips that are worked out for it, so none outlives the travel that it was made for."""

    def __init__(self, siting: Siting, travel: Travel, job: Job) -> None:
        self.siting, self.travel, self.job = siting, travel, job
        self.staffing, self.units = siting.staffing, siting.units
        self.today: Scenario | None = None  # the scenario that this one departs from
        self.lead = 0.0  # minutes that every trip takes beyond the travel's own time
        self._delays = siting.delays
        self._trips: WeakKeyDictionary[Demand, Trips] = WeakKeyDictionary()
        self._responses: WeakKeyDictionary[Demand, Trips] = WeakKeyDictionary()  # for `with_turnout`

    def changed(self, staffing: Staffing, travel: Travel | None = None) -> Scenario:
        """With these vehicles, and on other roads if any are given."""
        other = self.counting(staffing.units())
        other.staffing, other.today = staffing, self.today or self
        if travel is not None and travel is not self.travel:
            other.travel, other._trips, other._responses = travel, WeakKeyDictionary(), WeakKeyDictionary()
        return other

    def with_turnout(self) -> Scenario:
        """With times that count each station's turnout, for one measure. Often they do already."""
        clock = self.travel.clock
        if clock.turnout is None:
            return self
        other = copy.copy(self)
        if clock.responses is None:
            other.lead = clock.turnout
        else:
            other.travel, other._trips = clock.responses(self.travel), self._responses
        other._delays = self.siting.untimed_delays + other.lead
        return other

    def counting(self, units: np.ndarray) -> Scenario:
        """The same, with each site counting for this many."""
        other = copy.copy(self)
        other.units = units
        return other

    def of_type(self, kind: str) -> Scenario:
        """With only the vehicles of this type, if one is named."""
        if not kind:
            return self
        other = self.counting(self.staffing.units(kind))
        other.today = self.today and self.today.of_type(kind)
        return other

    def trips(self, demand: Demand) -> Trips:
        """From every site to this demand's rows. From a site with no vehicles, none arrives."""
        if demand not in self._trips:
            travel = self.travel.to_roads if demand.on_road else self.travel
            self._trips[demand] = travel.trips(self.siting.sites, demand.places, self.job)
        delay = np.where(self.units > 0, self._delays, np.inf)
        return Delayed(self._trips[demand], delay) if delay.any() else self._trips[demand]

    def sample(self, demand: Demand, rows: np.ndarray, weight: np.ndarray) -> Demand:
        """Some rows of a demand with new weights, which need not be tied to the roads again."""
        sample = Demand(demand.places[rows], weight)
        self.trips(demand)
        self._trips[sample] = self._trips[demand].to(rows)
        return sample
