"""The sites to choose among, and how many may change."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..runtime import SitingError, tr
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

    def _check_counts(self) -> None:
        if min(self.count, self.movable, self.close) < 0:
            raise SitingError(tr("`count`, `movable` and `close` cannot be negative. Use 0 or more."))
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
            raise SitingError(
                tr("`movable` is set, but no station is free to move. Give `existing`, or pin fewer with `fixed`.")
            )

    @cached_property
    def sites(self) -> np.ndarray:
        """The places of all sites."""
        parts = [places for places in (self.candidates, self.existing.places) if len(places)]
        return np.concatenate(parts) if parts else self.candidates

    @cached_property
    def units(self) -> np.ndarray:
        """Each site's vehicles. A new site has one."""
        return np.concatenate([np.ones(len(self.candidates), np.int64), self.existing.units])

    @cached_property
    def delays(self) -> np.ndarray:
        """By how many minutes each site turns out later than a new one."""
        return np.concatenate([np.zeros(len(self.candidates)), self.existing.delay])

    @property
    def rearranges(self) -> bool:
        return self.movable > 0 or self.close > 0

    @cached_property
    def today(self) -> np.ndarray:
        return len(self.candidates) + np.arange(len(self.existing), dtype=np.int64)

    @cached_property
    def fixed_sites(self) -> np.ndarray:
        """The stations that are open in every layout."""
        return self.today[self.existing.fixed] if self.rearranges else self.today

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
        for indices, limit in ((plan.new, len(self.candidates)), (plan.closed, len(self.existing))):
            if len(set(indices)) < len(indices) or not all(0 <= index < limit for index in indices):
                raise SitingError(tr("A plan must name candidates and stations of its problem, each once."))
        return np.concatenate([np.array(plan.new, np.int64), np.delete(self.today, np.array(plan.closed, np.int64))])

    def plan(self, layout: np.ndarray) -> Plan:
        closed = np.setdiff1d(self.today, layout) - len(self.candidates)
        return Plan(tuple(np.sort(layout[layout < len(self.candidates)])), tuple(closed))

    def units_under(self, plan: Plan) -> np.ndarray:
        """Each site's vehicles, where it is open."""
        units = self.units.copy()
        for sites, given in ((list(plan.new), plan.new_units), (self.today, plan.units)):
            if given and (len(given) != len(sites) or min(given) < 0):
                raise SitingError(tr("A plan's vehicles are a number from 0 for each new site, or for each station."))
            units[sites] = given or units[sites]
        return units
