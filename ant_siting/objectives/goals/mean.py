"""Mean response time: the p-median problem (Hakimi 1964)."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...runtime import tr
from ...travel.scenario import Scenario
from ..base import DemandObjective, Measure, Wording
from ..layers import Bids, arrivals, layered
from ..nearest.measure import TimeMeasure
from ..program import Program, Sum
from ..term import Relaxation

_FEW_PAIRS = 150_000  # of a site and a row, up to which a programme holds every trip


class MeanTime(DemandObjective):
    """The weighted mean time from the nearest station."""

    goal = "mean"
    assignable = True
    lower = scaled_by_candidates = True

    @staticmethod
    def wording() -> Wording:
        aim, figure = tr("the lowest mean time"), tr("the mean {time} for {what}")
        return Wording(aim, aim, figure=figure, loss=tr("Added to the mean if it closed"))

    def measure(self, scenario: Scenario) -> Measure:
        return _MeanMeasure(self, scenario)


class _MeanMeasure(TimeMeasure):
    def formulate(self, program: Program, relaxation: Relaxation, seen: Sequence[np.ndarray]) -> Sum:
        limit = self.base
        if len(program.sites) * len(limit) > _FEW_PAIRS:
            # No row takes longer than from its second station in the best layout, or its first in any that was seen.
            two = np.full((2, len(limit)), self._missed)
            for part in self.trips.batches(seen[0]):
                two = np.partition(np.vstack([two, self.trips.times(seen[0][part])]), 1, axis=0)[:2]
            limit = np.minimum(limit, np.max([two[1], *map(self._nearest, seen[1:])], axis=0))
        if program.opened.any():
            limit = np.minimum(limit, self.trips.nearest(program.sites[program.opened]))
        site, row, minutes = arrivals(self.trips, program.sites, limit * (1 + 1e-6))
        weight = self.weight / self.weight.sum()
        saved = layered(program, Bids(row, site, limit[row] - minutes, np.ones(len(row))), weight, np.ones(1))
        return saved.plus(Sum.of(program.one, -(weight @ limit)))
