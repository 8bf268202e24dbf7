"""Travel by an origin-destination table that another routing tool has made."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ...geometry import on_map, renumbered
from ...runtime import Job, SitingError, slices, tr
from ..base import Travel, Trips


class Table(Travel):
    """The cost from site number `site[i]` to demand number `demand[i]`.

    A pair that is missing, or whose cost is NaN or inf, is unreachable. Of a repeated pair the lowest cost counts.
    """

    def __init__(self, site: ArrayLike, demand: ArrayLike, cost: ArrayLike, unit: str = "min") -> None:
        site, demand, cost = np.ravel(site), np.ravel(demand), np.ravel(np.asarray(cost, np.float64))
        if not len(site) == len(demand) == len(cost):
            raise SitingError(tr("A travel table needs one site, one demand and one cost in each row."))
        if len(site) and (site.dtype.kind not in "iu" or demand.dtype.kind not in "iu"):
            raise SitingError(tr("A travel table names its sites and demand by whole numbers. Number them first."))
        if (cost < 0).any():
            raise SitingError(tr("A travel table has a negative cost. Leave out the pairs that are unreachable."))
        known = np.isfinite(cost)
        if not known.all():
            site, demand, cost = site[known], demand[known], cost[known]
        self.unit = unit
        self._sites, row = renumbered(site)
        self._demand, column = renumbered(demand)
        pair = row.astype(np.int64, copy=False) * len(self._demand)
        pair += column
        order = np.argsort(pair, kind="stable")
        pair, cost = pair.take(order), cost.take(order)
        if (pair[1:] == pair[:-1]).any():
            firsts = np.flatnonzero(np.diff(pair, prepend=-1))
            pair, order, cost = pair[firsts], order[firsts], np.minimum.reduceat(cost, firsts)
        # The row and the column after the last stand for numbers that the table lacks.
        self._first = np.searchsorted(pair, np.arange(len(self._sites) + 2, dtype=np.int64) * len(self._demand))
        self._column = column.astype(np.int32).take(order)
        self._cost = cost
        self._longest = float(self._cost.max(initial=0.0))

    def median_cost(self) -> float:
        """Of the pairs that can be reached; 0 if there are none."""
        return float(np.median(self._cost)) if len(self._cost) else 0.0

    def trips(self, sites: np.ndarray, places: np.ndarray, job: Job) -> Trips:
        return _TableTrips(self, _positions(self._sites, sites), _positions(self._demand, places), job)

    def _entries(self, row: int) -> tuple[np.ndarray, np.ndarray]:
        part = slice(self._first[row], self._first[row + 1])
        return self._column[part], self._cost[part]

    def neighbours(self, sites: np.ndarray, count: int, job: Job) -> np.ndarray:
        """Sites are alike if their costs to the same demand are."""
        profiles = self._profiles(_positions(self._sites, sites))
        squares = (profiles**2).sum(axis=1)
        alike = np.empty((len(sites), count), np.int32)
        for part in slices(len(sites) if count else 0, 2_000_000 // max(1, len(sites))):
            job.check()
            unlike = squares - 2 * profiles[part] @ profiles.T
            unlike[np.arange(len(unlike)), np.arange(part.start, part.stop)] = np.inf
            best = np.sort(np.argpartition(unlike, count - 1, axis=1)[:, :count], axis=1)
            order = np.argsort(np.take_along_axis(unlike, best, axis=1), axis=1, kind="stable")
            alike[part] = np.take_along_axis(best, order, axis=1)
        return alike

    def _profiles(self, rows: np.ndarray) -> np.ndarray:
        """How near each site is to each demand, 0 where unreachable.

        A table too wide to compare in full is folded with random signs, which keeps distances on average.
        """
        columns = len(self._demand)
        width = max(1, min(columns, int(np.clip(1e10 / max(1, len(rows)) ** 2, 64, 4096))))
        rng = np.random.default_rng(0)
        fold, sign = rng.permutation(columns) % width, rng.choice([-1.0, 1.0], columns)
        profiles = np.empty((len(rows), width))
        for at, row in enumerate(rows):
            column, cost = self._entries(row)
            profiles[at] = np.bincount(fold[column], sign[column] * (1.25 * self._longest - cost), width)
        return profiles


def _positions(numbers: np.ndarray, places: np.ndarray) -> np.ndarray:
    """Where each place stands among the sorted `numbers`, or len(numbers) if nowhere."""
    if on_map(places):
        raise SitingError(tr("A travel table has no coordinates. Give sites and demand as the table's numbers."))
    return np.where(np.isin(places, numbers), np.searchsorted(numbers, places), len(numbers))


class _TableTrips(Trips):
    def __init__(self, table: Table, sites: np.ndarray, columns: np.ndarray, job: Job) -> None:
        self._table, self._sites, self._columns = table, sites, columns
        self.job, self.rows = job, len(columns)

    def to(self, rows: np.ndarray) -> Trips:
        return _TableTrips(self._table, self._sites, self._columns[rows], self.job)

    def times(self, sites: np.ndarray, within: float = np.inf) -> np.ndarray:
        self.job.check()
        times = np.empty((len(sites), self.rows))
        costs = np.full(len(self._table._demand) + 1, np.inf)
        for at, row in enumerate(self._sites[sites]):
            column, cost = self._table._entries(row)
            costs[column] = cost
            times[at] = costs[self._columns]
            costs[column] = np.inf
        return times

    def longest(self) -> float:
        return self._table._longest or 1.0
