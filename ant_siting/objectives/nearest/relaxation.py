"""The Lagrangian relaxation of mean response time (after Narula, Ogbu and Samuelsson 1977).

Each row names a time, at most today's, and each site scores what it saves the rows against those times.
"""

from __future__ import annotations

import numpy as np

from ...compiled import int32, int64, kernel, uint64
from ...travel.base import Trips
from ..term import Relaxation
from .term import CHUNK, TimeMatrix


class TimeRelaxation(Relaxation):
    def __init__(
        self,
        trips: Trips,
        base: np.ndarray,
        all_weight: np.ndarray,
        matrix: TimeMatrix,
        weight: np.ndarray,
        group: np.ndarray,
    ) -> None:
        """The first three are of the unmerged rows: their trips, times from the fixed stations, and weights."""
        self._unmerged, self._matrix, self._group = (trips, base, all_weight / all_weight.sum()), matrix, group
        self.weight = weight / weight.sum()
        ticks = matrix.ticks[:, : len(weight)]
        self.highest = matrix.base[: len(weight)] * matrix.tick
        self.lowest = ticks.min(axis=0) * matrix.tick
        self.multipliers = self.lowest.copy()
        self.effort = ticks.size / 8
        minute = round(1 / matrix.tick)
        whole = (
            minute > 2**10 and ticks.size < 5_000_000 and not (ticks % minute)[ticks < matrix.base[: len(weight)]].any()
        )
        if whole and len(weight) == len(group) and not (weight % 1).any() and not (base % 1).any():
            self.granule = 1 / weight.sum()

    def start_from(self, layout: np.ndarray) -> None:
        times = self._matrix.ticks[layout, : len(self.weight)].min(axis=0) * self._matrix.tick
        self.multipliers = times
        self.scale = max(float(np.median(times - self.lowest)), float((times - self.lowest).mean()), self._matrix.tick)

    def _in_ticks(self, multipliers: np.ndarray) -> np.ndarray:
        named = np.zeros(len(self._matrix.base), np.int32)
        named[: len(multipliers)] = multipliers / self._matrix.tick
        return named

    def constant(self, multipliers: np.ndarray) -> float:
        return -float((self.weight * multipliers).sum())

    def scores(self, multipliers: np.ndarray, sites: np.ndarray) -> np.ndarray:
        matrix, named = self._matrix, self._in_ticks(multipliers)
        longest = named.reshape(-1, CHUNK).max(axis=1)
        return _savings(matrix.ticks, matrix.closest, matrix.weight, named, longest, sites) * matrix.unit

    def slopes(self, multipliers: np.ndarray, chosen: np.ndarray) -> np.ndarray:
        rows = len(multipliers)
        return np.count_nonzero(self._matrix.ticks[chosen, :rows] < self._in_ticks(multipliers)[:rows], axis=0) - 1.0

    def certify(self, multipliers: np.ndarray, sites: np.ndarray) -> tuple[float, np.ndarray] | None:
        trips, base, weight = self._unmerged
        # A group that names today's time does so for each of its rows.
        named = np.minimum(np.where(multipliers < self.highest, multipliers, np.inf)[self._group], base)
        savings = trips.savings(sites, named, weight)
        return None if savings is None else (-float((weight * named).sum()), savings)


@kernel
def _savings(
    ticks: np.ndarray,
    closest: np.ndarray,
    weight: np.ndarray,
    named: np.ndarray,
    longest: np.ndarray,
    sites: np.ndarray,
) -> np.ndarray:
    savings = np.empty(len(sites))
    for at in range(len(sites)):
        site, saved = uint64(sites[at]), 0
        for chunk in range(len(longest)):
            if closest[site, chunk] < longest[chunk]:
                for row in range(uint64(chunk * CHUNK), uint64(chunk * CHUNK) + uint64(CHUNK)):
                    saved += int64(max(int32(0), int32(named[row] - ticks[site, row]))) * int64(weight[row])
        savings[at] = saved
    return savings
