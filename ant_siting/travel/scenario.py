"""A scenario: vehicles at their sites, the travel that takes them to the demand, and the clock that times them."""

from __future__ import annotations

import copy
from collections.abc import Iterator
from itertools import repeat
from typing import Callable, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ..model import Demand, Siting, Staffing
from ..runtime import Job
from .base import Travel, Trips
from .derived import Delayed, stored
from .scattered import Scattered
from .underway.split import Split


class Timing(NamedTuple):
    """How the times on some clock follow from the run's own. The routes stay the same.

    Attributes:
        model: Gives a calibration's model of those times, on the roads of the run's travel.
        added: Minutes on every typical time, such as a turnout. Below 0 they are taken off.
        handling: Minutes on every time that do not scatter with it.
        counts_turnout: Whether a station that turns out later than others is later on this clock.
        delays: Gives those of today's stations by their places, where the model has learnt its own.
    """

    model: Callable[[Travel], Travel] | None = None
    added: float = 0.0
    handling: float = 0.0
    counts_turnout: bool = True
    delays: Callable[[np.ndarray], np.ndarray] | None = None


class Scenario:
    """It owns the trips that are worked out for it, so none outlives the travel that it was made for.

    With `stores_routes` each site is routed once and its times are kept, for runs that ask about them many times.
    """

    def __init__(self, siting: Siting, travel: Travel, job: Job, *, stores_routes: bool = False) -> None:
        self.siting = siting
        self.travel = travel
        self.job = job
        self.staffing = siting.staffing
        self.units = siting.units  # what each site counts for
        self.today: Scenario | None = None  # the scenario that this one departs from
        self.lead = 0.0  # minutes that every trip takes beyond the travel's own time
        self._delays = siting.delays
        self._stores_routes = stores_routes
        self._trips: WeakKeyDictionary[Demand, dict[Travel | None, Trips]] = WeakKeyDictionary()
        self._timed: dict[Timing, Travel] = {}

    def changed(self, staffing: Staffing, travel: Travel | None = None) -> Scenario:
        """With these vehicles, and on other roads if any are given."""
        other = self.counting(staffing.units())
        other.staffing = staffing
        other.today = self.today or self
        if travel is not None and travel is not self.travel:
            other.travel = travel
            other._trips = WeakKeyDictionary()
            other._timed = {}
        return other

    def timed(self, timing: Timing | None) -> Scenario:
        """On another clock, if one is given."""
        if timing is None:
            return self
        if timing not in self._timed:
            travel = timing.model(self.travel) if timing.model else self.travel
            self._timed[timing] = travel.later(timing.handling) if isinstance(travel, Scattered) else travel
        other = copy.copy(self)
        other.travel = self._timed[timing]
        other.today = self.today and self.today.timed(timing)
        other.lead = timing.added + timing.handling
        turnouts = self.siting.delays + self.siting.untimed_delays
        if timing.delays:
            turnouts[self.siting.today] = timing.delays(self.siting.existing.places)
        turnouts *= timing.counts_turnout
        other._delays = (turnouts + timing.added).clip(-other.travel.fixed_minutes) + timing.handling
        return other

    def with_turnout(self) -> Scenario:
        """With times that count each station's turnout. Often they do already."""
        clock = self.travel.clock
        if clock.turnout is None:
            return self
        return self.timed(Timing(clock.responses) if clock.responses else Timing(added=clock.turnout))

    def split(self, handling: float, turnout: float | None) -> Split:
        """Of its times, which hold this much call handling and a usual station's turnout. None is no turnout at all."""
        return Split(handling, turnout, self.travel, self.lead, self._delays - self.lead)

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
        known = self._known(demand)
        trips = known[None]
        if isinstance(self.travel, Scattered):
            if self.travel not in known:
                known[self.travel] = self.travel.typical(trips, demand.places)
            trips = known[self.travel]
        delay = np.where(self.units > 0, self._delays, np.inf)
        return Delayed(trips, delay) if delay.any() else trips

    def longest(self, demand: Demand) -> float:
        """A time that hardly any trip to this demand exceeds."""
        return self.trips(demand).longest()

    def replicated(self, places: np.ndarray, minutes: np.ndarray) -> Iterator[np.ndarray]:
        """These typical minutes to some places, under the local factors of each of a calibration's replicates."""
        travel = self.travel
        if not isinstance(travel, Scattered) or travel.bend is None or travel.redrawn is None:
            return repeat(minutes)
        bend = travel.bend
        way = bend.way(np.nan_to_num(minutes - self.lead, posinf=0.0)).clip(0)
        rest = minutes - bend.minutes(way)
        return (rest + bend.minutes(way * factor) for factor in travel.redrawn(places))

    def _known(self, demand: Demand) -> dict[Travel | None, Trips]:
        """Its trips on each travel so far. Those under None are the routes, before any calibration."""
        demand = demand.whole or demand
        if demand not in self._trips:
            travel = self.travel.travel if isinstance(self.travel, Scattered) else self.travel
            travel = travel.to_roads if demand.on_road else travel
            routes = travel.trips(self.siting.sites, demand.places, self.job)
            self._trips[demand] = {None: stored(routes, len(self.siting.sites)) if self._stores_routes else routes}
        return self._trips[demand]

    def sample(self, demand: Demand, rows: np.ndarray, weight: np.ndarray) -> Demand:
        """Some rows of a demand with new weights, which need not be tied to the roads again."""
        sample = Demand(demand.places[rows], weight)
        self._trips[sample] = {None: self._known(demand)[None].to(rows)}
        return sample
