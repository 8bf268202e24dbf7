"""The sites to choose among, and how many may change."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from itertools import repeat

import numpy as np

from ..runtime import SitingError, tr
from .fleet import Fleet, Staffing, Vehicle
from .plan import Plan
from .stations import Stations


class Siting:
    """The part of a problem that goals and travel need to know.

    Sites are numbered candidates first, then existing stations. A layout is the numbers of all open sites.
    """

    candidates: np.ndarray
    existing: Stations
    count: int
    movable: int
    close: int
    new_vehicles: tuple[Vehicle, ...]

    def _check_counts(self) -> None:
        if min(self.count, self.movable, self.close) < 0:
            raise SitingError(tr("`count`, `movable` and `close` cannot be negative. Use 0 or more."))
        if not self.new_vehicles or any(one.crew < 1 or (one.stations or 0) < 0 for one in self.new_vehicles):
            raise SitingError(tr("A new station needs a vehicle, and each vehicle a crew of 1 or more."))
        if self.count > len(self.candidates):
            text = tr(
                "`count` asks for {count} sites, but there are only {candidates} candidates. "
                "Lower `count`, exclude less, or use a smaller `site_cell` or more `candidates`."
            )
            raise SitingError(text.format(count=self.count, candidates=len(self.candidates)))
        free = int(np.count_nonzero(~self.existing.fixed))
        if self.close > free:
            text = tr(
                "`close` asks to close {close} stations, but only {free} of `existing` are free to go. "
                "Lower `close`, or pin fewer with `fixed`."
            )
            raise SitingError(text.format(close=self.close, free=free))
        if self.movable and not free:
            text = tr("`movable` is set, but no station is free to move. Give `existing`, or pin fewer with `fixed`.")
            raise SitingError(text)

    @cached_property
    def sites(self) -> np.ndarray:
        """The places of all sites."""
        parts = [places for places in (self.candidates, self.existing.places) if len(places)]
        return np.concatenate(parts) if parts else self.candidates

    @cached_property
    def staffing(self) -> Staffing:
        """A station's set of vehicles has its own number. Each candidate has all that a new station can get."""
        stations = self.existing
        first = len(self.candidates)
        of_site = np.r_[np.zeros(first, np.int64), np.arange(len(stations), dtype=np.int64)]
        today = Staffing(stations.fleet, len(stations), of_site, stations.hours)
        return today.giving(np.arange(first), Fleet.listed(self.new_vehicles))

    @cached_property
    def units(self) -> np.ndarray:
        """Each site's vehicles."""
        return self.staffing.units()

    @property
    def rations(self) -> bool:
        """Whether some vehicles go to only some of the new stations."""
        return any(one.stations is not None for one in self.new_vehicles)

    @cached_property
    def delays(self) -> np.ndarray:
        """By how many minutes each site turns out later than a new one."""
        return np.concatenate([np.zeros(len(self.candidates)), self.existing.delay])

    @cached_property
    def untimed_delays(self) -> np.ndarray:
        """The same, where times count travel only and so leave them out."""
        return np.concatenate([np.zeros(len(self.candidates)), self.existing.untimed_delay])

    @property
    def rearranges(self) -> bool:
        """Whether any of today's stations may move or close."""
        return self.movable > 0 or self.close > 0

    @cached_property
    def today(self) -> np.ndarray:
        """The site numbers of today's stations."""
        return len(self.candidates) + np.arange(len(self.existing), dtype=np.int64)

    @cached_property
    def fixed_sites(self) -> np.ndarray:
        """The stations that are open in every layout."""
        return self.today[self.existing.fixed] if self.rearranges else self.today

    @cached_property
    def aid_sites(self) -> np.ndarray:
        """The stations that are a neighbour's."""
        return self.today[self.existing.aid]

    @cached_property
    def free_stations(self) -> np.ndarray:
        """The stations that may move or close."""
        return np.setdiff1d(self.today, self.fixed_sites)

    @cached_property
    def ants(self) -> int:
        """How many sites a layout has beside the fixed ones."""
        return self.count + len(self.free_stations) - self.close

    @cached_property
    def most_new(self) -> int:
        """How many candidates a layout may open: the new sites and the moves."""
        return min(self.count + self.movable, self.ants, len(self.candidates))

    def layout(self, plan: Plan) -> np.ndarray:
        """The site numbers of all that is open under a plan."""
        for indices, limit in ((plan.new, len(self.candidates)), (plan.closed, len(self.existing))):
            if len(set(indices)) < len(indices) or not all(0 <= index < limit for index in indices):
                raise SitingError(tr("A plan must name candidates and stations of its problem, each once."))
        return np.concatenate([np.array(plan.new, np.int64), np.delete(self.today, np.array(plan.closed, np.int64))])

    def plan(self, layout: np.ndarray) -> Plan:
        """What a layout changes against today."""
        closed = np.setdiff1d(self.today, layout) - len(self.candidates)
        return Plan(tuple(np.sort(layout[layout < len(self.candidates)])), tuple(closed))

    def vehicles_of(self, plan: Plan) -> Sequence[Sequence[Vehicle]]:
        """Of each new site that is not a move. Unless the plan says, the first ones get those that are rationed."""
        turns = np.cumsum(np.less(plan.origins or [-1] * len(plan.new), 0))
        return plan.new_vehicles or [
            tuple(one for one in self.new_vehicles if one.stations is None or turn <= one.stations) for turn in turns
        ]

    def staffing_under(self, plan: Plan) -> Staffing:
        """Each site's vehicles, where it is open."""
        moved = [origin for origin in plan.origins if origin >= 0]
        lengths = {len(each) for each in (plan.origins, plan.new_vehicles) if each}
        if lengths - {len(plan.new)} or len(set(moved) & set(plan.closed)) < len(moved):
            raise SitingError(tr("A plan's origins and vehicles go by its new sites, and a station that moves closes."))
        staffing = self.staffing
        for station, own in plan.restaffed:
            if not 0 <= station < len(self.existing):
                raise SitingError(tr("A plan must name candidates and stations of its problem, each once."))
            staffing = staffing.giving([self.today[station]], Fleet.listed(own))
        for site, origin, vehicles in zip(plan.new, plan.origins or repeat(-1), self.vehicles_of(plan)):
            if origin >= 0:
                staffing = staffing.sharing([site], staffing.of_site[self.today[origin]])
            elif tuple(vehicles) != self.new_vehicles:
                staffing = staffing.giving([site], Fleet.listed(vehicles))
        units = staffing.units()
        for sites, given in ((list(plan.new), plan.new_units), (self.today, plan.units)):
            if given and (len(given) != len(sites) or min(given) < 0):
                raise SitingError(tr("A plan's vehicles are a number from 0 for each new site, or for each station."))
            units[sites] = given or units[sites]
        return staffing.resized(units, Fleet.listed(self.new_vehicles))

    def fleet_of(self, plan: Plan) -> Fleet:
        """The vehicles at the plan's open sites."""
        return self.staffing_under(plan).at(self.layout(plan))


class Today(Siting):
    """The stations as they stand, with nothing to choose."""

    def __init__(self, existing: Stations) -> None:
        self.candidates = existing.places[:0]
        self.existing = existing
        self.new_vehicles = (Vehicle(),)
        self.count = self.movable = self.close = 0
