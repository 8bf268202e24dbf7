"""What it costs to give a demand row to a station, or to leave it unserved. The least total cost is the best value."""

from __future__ import annotations

import numpy as np

from ...runtime import slices
from ...travel.base import Trips, in_time, mean_time
from ...travel.scatter import Scatter
from ..base import DemandObjective

TIE = 1e-8  # of a row's weight: the most that settling ties by time adds to its cost


class Pricing:
    """A share of demand costs the credit that a row misses. Any other value is a mean, and costs weighted minutes.

    `longest` is a time that hardly any trip exceeds.
    """

    def __init__(self, objective: DemandObjective, scatter: Scatter | None, longest: float) -> None:
        self._objective, self._scatter, self._longest = objective, scatter, longest or 1.0
        self._weight = weight = objective.demand.weight
        least = max(weight[weight > 0].min(initial=np.inf), weight.mean() / 100) if weight.any() else 1.0
        self._urgency = np.maximum(weight, least)  # a row of no weight is still to be served, and from nearby
        self.tie = TIE * float(self._urgency.sum()) if objective.is_share else 0.0  # the most that ties add in all
        if objective.is_share:
            self.unserved = weight + TIE * self._urgency
        else:
            # More than all trips together, so that no shorter trips make up for a row that is left out.
            self.unserved = 2 * (weight.sum() or 1.0) * float(mean_time(self._scatter, np.array(self._longest))) / least
            self.unserved *= self._urgency

    def costs(self, minutes: np.ndarray, load: np.ndarray, capacity: np.ndarray) -> np.ndarray:
        """Stations by rows, as the typical `minutes` are. It is inf for a row that is too big or gains nothing."""
        barred = np.isinf(minutes) | (load > capacity[:, None])
        minutes = np.where(barred, 0.0, minutes) if barred.any() else minutes
        if not self._objective.is_share:
            cost = np.where(self._weight > 0, self._weight, 1e-6 * TIE * self._urgency)
            cost = cost * mean_time(self._scatter, minutes)
            cost[barred] = np.inf
            return cost
        credit = in_time(self._scatter, self._objective.targets, minutes)
        pairs = np.flatnonzero((credit > 0) & ~barred)  # mostly few
        row, taken = pairs % len(load), minutes.take(pairs)
        missed = self._weight[row] * (1.0 - credit.take(pairs))
        tie = TIE * self._urgency[row] * taken / (taken + self._longest)
        cost = np.full(minutes.shape, np.inf)
        cost.put(pairs, np.where(missed < self._weight[row], missed + tie, np.inf))
        return cost

    def table(self, trips: Trips, sites: np.ndarray, load: np.ndarray, capacity: np.ndarray) -> np.ndarray:
        """`costs` for many sites, in single precision. A row that is as well left unserved costs inf."""
        table = np.empty((len(sites), len(load)), np.float32)
        for part in slices(len(sites), 2_000_000 // max(1, len(load))):
            trips.job.check()
            minutes = trips.times(sites[part])
            for few in slices(len(minutes), 50_000 // max(1, len(load))):  # that fit the processor's cache
                cost = self.costs(minutes[few], load, capacity[part][few])
                table[part][few] = np.where(cost < self.unserved, cost, np.inf)
        return table

    def scale(self, cost: np.ndarray) -> float:
        """About what these stations are worth together, whatever is left unserved."""
        nearest = cost.min(axis=0, initial=np.inf)
        if self._objective.is_share:
            return float(np.maximum(self._weight - nearest, 0).sum()) / 2 or float(self._urgency.mean())
        return float(nearest[nearest < np.inf].sum()) or float(self._urgency.mean()) * self._longest
