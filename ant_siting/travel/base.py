"""The seam between travel models and everything else."""

from __future__ import annotations

from abc import ABC, abstractmethod

import numpy as np

from ..geometry import SpatialIndex
from ..runtime import Job, slices
from .reach import Reach

# Demand exactly at its target is in time, whatever the rounding on the way: compare with target + SLACK.
SLACK = 1e-9
MOST_PAIRS = 1e9  # of a site and a place, for which a bound is worth the wait


class Trips(ABC):
    """Trips from a fixed list of sites to a fixed list of demand rows.

    `sites` arguments are int64 indices into that list of sites, and may be empty. Times are minutes, or a table's
    cost, and include every fixed part. Unreachable is inf. Methods may be called from several threads at once; they
    spread long work over the job's threads and let it be cancelled.
    """

    job: Job
    rows: int

    @abstractmethod
    def to(self, rows: np.ndarray) -> Trips:
        """The trips to these rows only, in this order."""

    @abstractmethod
    def times(self, sites: np.ndarray, within: float = np.inf) -> np.ndarray:
        """A float64 matrix of sites by rows. Times beyond `within` may be given as inf."""

    @abstractmethod
    def longest(self) -> float:
        """A finite time that no possible trip is much longer than."""

    def reach(self, sites: np.ndarray, minutes: np.ndarray) -> Reach:
        """The rows that each site reaches within their own `minutes`. Rows in strip order give the fewest runs."""
        limit = minutes + SLACK
        within = float(limit.max(initial=0.0))
        return Reach.join([Reach.of_mask(self.times(sites[part], within) <= limit) for part in self.batches(sites)])

    def nearest(self, sites: np.ndarray) -> np.ndarray:
        """Each row's shortest time from any of the sites, which may be all of them."""
        shortest = np.full(self.rows, np.inf)
        for part in self.batches(sites):
            np.minimum(shortest, self.times(sites[part]).min(axis=0), out=shortest)
        return shortest

    def savings(self, sites: np.ndarray, minutes: np.ndarray, weight: np.ndarray) -> np.ndarray | None:
        """For each site, the weighted sum of what it saves on each row's `minutes`. None if that is too slow."""
        if len(sites) * self.rows > MOST_PAIRS:
            return None
        savings, within = np.zeros(len(sites)), float(minutes.max(initial=0.0))
        for part in self.batches(sites):
            savings[part] = (np.maximum(minutes - self.times(sites[part], within), 0) * weight).sum(axis=1)
        return savings

    def batches(self, sites: np.ndarray) -> list[slice]:
        """Pieces of `sites` whose times take little memory."""
        return slices(len(sites), 4_000_000 // max(1, self.rows))


class Travel(ABC):
    """A travel model."""

    unit = "min"
    fixed_minutes = 0.0  # what every trip takes before it has gone anywhere

    @abstractmethod
    def trips(self, sites: np.ndarray, places: np.ndarray, job: Job) -> Trips:
        """Tie sites and demand places to the model."""

    def neighbours(self, sites: np.ndarray, count: int, job: Job) -> np.ndarray:
        """An int32 matrix: for each of these places its `count` most alike others, as positions in `sites`.

        The most alike comes first, and `count` is less than len(sites).
        """
        return SpatialIndex(sites).nearest(sites, count + 1, job)[0][:, 1:].copy()
