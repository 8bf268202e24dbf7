"""The Lagrangian relaxation of the goals whose credit is Σ steps[j] × the worth of a row's j-th best vehicle.

That credit is the integral over levels from 0 to 1 of a payoff: the sum of the first n steps, where n vehicles are
worth the level. Each row names a level. Below it the row takes the whole payoff; above it, it takes what the fixed
stations give, and each new vehicle collects the most that one can add on average. Where the steps fall, the payoff
is a sum of layers min(n, j), each with a level of its own. With one step this is the p-median's relaxation.
"""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np

from ...travel.base import Arrivals, Pools, Trips
from ..layers import Bids, arrivals, layered
from ..program import Program, Sum
from ..term import Relaxation
from ..thinning import Sharing
from .term import FULL, WorthMatrix
from .worth import Worth


class Unmerged(NamedTuple):
    """The demand as it is, and the row of the matrix that stands for each of its rows."""

    trips: Trips
    worth: Worth
    base: np.ndarray  # ranks by rows
    weight: np.ndarray
    units: np.ndarray  # of every site
    group: np.ndarray


class _Layer(NamedTuple):
    steps: np.ndarray
    prices: np.ndarray  # of a new vehicle, by the number of fixed ones that are worth the level
    falls: list[tuple[int, float]]  # the numbers after which the price changes, and by how much it falls
    left: np.ndarray  # by that number: the sum of the steps still to be had

    @staticmethod
    def of(steps: np.ndarray) -> _Layer:
        means = (np.cumsum(steps[have:]) / np.arange(1, len(steps) - have + 1) for have in range(len(steps)))
        prices = np.array([*(each.max() for each in means), 0.0])
        falls = [(rank, fall) for rank, fall in enumerate(-np.diff(prices)) if abs(fall) > 1e-15]
        return _Layer(steps, prices, falls, np.r_[np.cumsum(steps[::-1])[::-1], 0])

    def kept(self, level: np.ndarray, base: np.ndarray) -> np.ndarray:
        return self.steps @ np.maximum(base[: len(self.steps)], level)

    def hinges(self, level: np.ndarray, base: np.ndarray) -> list[tuple[float, np.ndarray]]:
        """A vehicle collects the sum of price × (worth − threshold) wherever that difference is above 0."""
        return [(fall, np.maximum(level, base[rank])) for rank, fall in self.falls]


def _layers(steps: np.ndarray) -> list[_Layer]:
    falls = -np.diff(steps, append=0.0)
    if (falls < -1e-15).any() or not falls.any():
        return [_Layer.of(steps)]
    return [_Layer.of(np.full(rank + 1, falls[rank])) for rank in np.flatnonzero(falls > 0)]


class ChanceRelaxation(Relaxation):
    """The multipliers are the levels, layer by layer."""

    lowest: np.ndarray

    def __init__(self, matrix: WorthMatrix, unmerged: Unmerged) -> None:
        self._matrix = matrix
        self._unmerged = unmerged
        self._layers = _layers(matrix.steps)
        self._base, self._weight = matrix.base / FULL, matrix.weight * (matrix.unit * FULL)
        self._size = np.array([layer.prices.max() or 1.0 for layer in self._layers])[:, None]
        self.weight = (self._size * self._weight).ravel()
        self.lowest = np.concatenate([self._base[len(layer.steps) - 1] for layer in self._layers])
        most = self._worth_of(np.arange(len(matrix.units), dtype=np.int64))
        self.highest = np.maximum(self.lowest, np.tile(most, len(self._layers)))
        self.multipliers = self.lowest.copy()
        self.effort = len(self._layers) * matrix.blocks.values.size / 6

    def _levels(self, multipliers: np.ndarray) -> zip[tuple[_Layer, np.ndarray]]:
        return zip(self._layers, multipliers.reshape(len(self._layers), -1))

    def _worth_of(self, sites: np.ndarray) -> np.ndarray:
        """By row, the most that any of these sites is worth."""
        return self._matrix.blocks.best_of(sites, np.zeros(len(self._weight))) / FULL

    def start_from(self, layout: np.ndarray) -> None:
        each = map(self._worth_of, layout.astype(np.int64)[:, None])
        ranked = -np.sort(-np.vstack([self._base, *each]), axis=0)
        self.multipliers = np.concatenate([ranked[len(layer.steps) - 1] for layer in self._layers])
        spans = (self.highest - self.lowest)[self.weight > 0]
        self.scale = max(float(spans.mean()) if len(spans) else 0.0, 1e-9)

    def scores(self, multipliers: np.ndarray, sites: np.ndarray) -> tuple[float, np.ndarray]:
        matrix = self._matrix
        constant = 0.0
        scores = np.zeros(len(sites))
        for layer, level in self._levels(multipliers):
            constant += float(layer.kept(level, self._base) @ self._weight)
            units = np.minimum(matrix.units[sites], len(layer.steps))
            for price, threshold in layer.hinges(level, self._base):
                excess = matrix.blocks.excess(sites, matrix.weight, (threshold * FULL).astype(np.int32))
                scores += price * matrix.unit * units * excess
        return constant, scores

    def slopes(self, multipliers: np.ndarray, chosen: np.ndarray) -> np.ndarray:
        matrix, slopes = self._matrix, []
        for layer, level in self._levels(multipliers):
            have = (self._base[: len(layer.steps)] > level).sum(axis=0)
            units = np.minimum(matrix.units[chosen], len(layer.steps))
            above = matrix.blocks.beating(chosen, units, np.rint(level * FULL).astype(np.int32))
            slopes.append(layer.left[have] - layer.prices[have] * above)
        return (np.array(slopes) / self._size).ravel()

    def certify(self, multipliers: np.ndarray, sites: np.ndarray, sharing: Sharing) -> tuple[float, np.ndarray]:
        trips, worth, base, weight, units, group = self._unmerged
        constant = 0.0
        hinges = []
        lowest = np.ones(len(weight))
        # A row keeps its group's height above the fixed stations, which differ within the group.
        for layer, above in self._levels(multipliers - self.lowest):
            level = base[len(layer.steps) - 1] + above[group]
            constant += float(layer.kept(level, base) @ weight)
            hinges += [(len(layer.steps), *hinge) for hinge in layer.hinges(level, base)]
            lowest = np.minimum(lowest, level)

        def gain(units: np.ndarray, some: np.ndarray, found: Arrivals) -> np.ndarray:
            offered = worth.at(found.row, found.minutes)
            total = np.zeros(len(found.row))
            for most, price, threshold in hinges:
                total += (price * units[some].clip(0, most))[found.site] * (offered - threshold[found.row]).clip(0)
            return total * weight[found.row]

        def collected(own: Trips, some: np.ndarray, pools: Pools | None) -> np.ndarray:
            return own.collect(some, limits, partial(gain, units if pools is None else pools.taking(np.maximum, units)))

        limits = worth.until(np.arange(len(weight)), lowest)
        return constant, sharing.scores(trips, sites, limits, collected)

    def formulate(self, program: Program) -> Sum:
        trips, worth, base, weight, units, _ = self._unmerged
        steps = self._matrix.steps
        rows = np.arange(len(weight))
        # Only worth above that of a row's last fixed vehicle can change anything.
        floor = base[len(steps) - 1]
        site, row, minutes = arrivals(trips, program.sites, worth.until(rows, floor))
        bids = Bids(row, site, worth.at(row, minutes) - floor[row], units[program.sites][site])
        for fixed in base[: len(steps) - 1]:
            bids = bids.plus(Bids(rows, np.full(len(rows), program.one), fixed - floor, np.ones(len(rows))))
        return layered(program, bids, weight, steps).plus(Sum.of(program.one, steps.sum() * (weight @ floor)))
