"""The Lagrangian relaxation of mean response time (after Narula, Ogbu and Samuelsson 1977).

Each row names a time, at most today's, and each site scores what it saves the rows against those times.
"""

from __future__ import annotations

from typing import Callable, NamedTuple

import numpy as np

from ...travel.base import Trips
from ..term import Relaxation
from ..thinning import Sharing
from .term import FAR, TimeMatrix


class Unmerged(NamedTuple):
    """The demand as it is, and the row of the matrix that stands for each of its rows."""

    trips: Trips
    base: np.ndarray  # the times from the fixed stations
    weight: np.ndarray
    group: np.ndarray
    rows: np.ndarray  # those of the matrix
    times_with: Callable[[np.ndarray], np.ndarray]  # the times if these sites of the matrix open


class TimeRelaxation(Relaxation):
    """The multipliers are the times that the rows name, in minutes."""

    lowest: np.ndarray
    highest: np.ndarray

    def __init__(self, matrix: TimeMatrix, weight: np.ndarray, unmerged: Unmerged) -> None:
        self._matrix, self._unmerged = matrix, unmerged
        self.weight = weight / weight.sum()
        ticks = matrix.blocks.values
        self.highest = matrix.base[: len(weight)] * matrix.tick
        self.lowest = self._soonest(np.arange(len(matrix.block), dtype=np.int64))
        self.multipliers = self.lowest.copy()
        self._layout = np.arange(0, dtype=np.int64)
        self.effort = ticks.size / 8
        minute = round(1 / matrix.tick)
        whole = minute > 2**10 and ticks.size < 5_000_000 and not (ticks % minute)[ticks < FAR].any()
        if whole and len(weight) == len(unmerged.group) and not (weight % 1).any() and not (unmerged.base % 1).any():
            self.value_step = 1 / weight.sum()

    def _soonest(self, sites: np.ndarray) -> np.ndarray:
        return self._matrix.blocks.best_of(sites, self._matrix.base)[: len(self.weight)] * self._matrix.tick

    def start_from(self, layout: np.ndarray) -> None:
        self._layout = layout = np.array(layout, np.int64)
        self.multipliers = times = self._soonest(layout)
        self.scale = max(float(np.median(times - self.lowest)), float((times - self.lowest).mean()), self._matrix.tick)

    def _in_ticks(self, multipliers: np.ndarray) -> np.ndarray:
        named = np.zeros(len(self._matrix.base), np.int32)
        named[: len(multipliers)] = multipliers / self._matrix.tick
        return named

    def scores(self, multipliers: np.ndarray, sites: np.ndarray) -> tuple[float, np.ndarray]:
        saved = self._matrix.blocks.excess(sites, self._matrix.weight, self._in_ticks(multipliers))
        return -float((self.weight * multipliers).sum()), saved * self._matrix.unit

    def slopes(self, multipliers: np.ndarray, chosen: np.ndarray) -> np.ndarray:
        sooner = self._matrix.blocks.beating(chosen, np.ones(len(chosen)), self._in_ticks(multipliers))
        return sooner[: len(multipliers)] - 1.0

    def certify(self, multipliers: np.ndarray, sites: np.ndarray, sharing: Sharing) -> tuple[float, np.ndarray]:
        trips, base, weight, group, rows, times_with = self._unmerged
        # A row names as much more than its time in a good layout as its group does, or today's time if the group does.
        times = times_with(self._layout)
        has_floor = self.highest < base[rows] - self._matrix.tick  # then the group's highest is not today's time
        more = np.where((multipliers < self.highest) | has_floor, multipliers - times[rows], np.inf)
        named = np.minimum(times + more[group], base)
        weight = weight / weight.sum()
        saved = sharing.scores(trips, sites, named, lambda own, some, _: own.savings(some, named, weight))
        return -float((weight * named).sum()), saved
