"""The Lagrangian relaxation of the counting objectives (after Galvão and ReVelle 1996).

Each row pays a price, a share of its weight, for each unit in reach, and sites collect the prices of their rows.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...compiled import kernel
from ...runtime import slices
from ...travel.base import Pools, Trips
from ...travel.reach import Reach
from ..layers import Bids, layered
from ..program import Program, Sum, require_small
from ..term import Relaxation, Tuning, Wanted
from ..thinning import Sharing
from .joint import JointRelaxation, own_inequalities
from .patches import by_patches, patches_of
from .prices import brought, collected, running_sum
from .rows import CountRows

_MOST_JOINT = 500_000  # rows; with more, the steps of a joint relaxation are too slow to gain anything


@dataclass(eq=False)
class CountRelaxation(Relaxation):
    """The multipliers are the prices of the term's `rows`, which may be merged."""

    rows: CountRows
    reach: Reach  # of those, by the term's sites
    sites: np.ndarray  # the term's, in the problem's numbers
    unmerged: CountRows
    places: np.ndarray  # of those
    group: np.ndarray | None  # the merged row of each of the unmerged ones
    units: np.ndarray  # by the problem's site numbers
    payoff: np.ndarray
    offset: float  # the value of the fixed stations alone

    def __post_init__(self) -> None:
        self.weight = self.rows.weight
        self.lowest = 0.0
        self.scale = self.highest = float(np.diff(self.payoff).max())
        self.multipliers = np.where(self.reach.counts(len(self.weight)) > 0, self.highest / 2, self.highest)
        self.value_step = float(not any(np.any(one % 1) for one in (self.unmerged.weight, self.payoff, self.offset)))
        self.effort = len(self.reach.runs) + 10.0 * len(self.sites)
        self._units = self.units[self.sites]

    def _constant(self, rows: CountRows, prices: np.ndarray) -> float:
        return self.offset + _keep(self.payoff, rows.base, rows.weight, prices)[0]

    def scores(self, multipliers: np.ndarray, sites: np.ndarray) -> tuple[float, np.ndarray]:
        scores = collected(*self.reach, running_sum(self.weight, multipliers), sites)
        return self._constant(self.rows, multipliers), scores * self._units[sites]

    def slopes(self, multipliers: np.ndarray, chosen: np.ndarray) -> np.ndarray:
        wanted = _keep(self.payoff, self.rows.base, self.weight, multipliers)[1]
        return brought(*self.reach, self._units, chosen, wanted)

    def certify(self, multipliers: np.ndarray, sites: np.ndarray, sharing: Sharing) -> tuple[float, np.ndarray]:
        rows = self.unmerged
        prices = multipliers if self.group is None else multipliers[self.group]
        running = running_sum(rows.weight, prices)

        def scored(trips: Trips, some: np.ndarray, pools: Pools | None) -> np.ndarray:
            own = rows if pools is None else rows._replace(trips=trips, known=None)
            reaches = (own.reach(some[part]) for part in slices(len(some), 4096))
            parts = (collected(*each, running, np.arange(len(each.first) - 1, dtype=np.int64)) for each in reaches)
            return np.concatenate([np.zeros(0), *parts])

        if rows.known and rows.known.has(sites):  # there is no search left to share
            sharing = Sharing()
        scores = sharing.scores(rows.trips, sites, rows.minutes, scored)
        return self._constant(rows, prices), scores * self.units[sites]

    def sharpened(self, tuning: Tuning) -> Relaxation | None:
        rows, units = self.unmerged, self._units * tuning.left
        all_or_none = len(self.payoff) > 2 and not self.payoff[:-1].any()
        if not (all_or_none and 0 < len(rows.weight) <= _MOST_JOINT and units.any()):
            return None
        group = np.gcd.reduce(units)  # units come only in multiples of this, so a need rounds up
        need = np.ceil((len(self.payoff) - 1 - rows.base) / group)
        prices = tuning.multipliers if self.group is None else tuning.multipliers[self.group]
        reach = rows.reach(self.sites[tuning.left]).spread(tuning.left)
        parts = self.sites, units // group, reach, rows.weight * self.payoff[-1], need, self.offset
        return JointRelaxation(
            self, rows.trips.job, *parts, own_inequalities(need), np.minimum(group * prices, 1 / need)
        )

    def formulate(self, program: Program) -> Sum:
        require_small(len(program.sites) * 100)  # or finding out would take long
        reach, weight, base = self.unmerged.condensed(self.unmerged.reach(program.sites))
        require_small(reach.sizes().sum())
        lengths = np.diff(reach.runs)[:, 0].astype(np.int64)
        rows = np.arange(len(weight))
        row = np.repeat(reach.runs[:, 1] - np.cumsum(lengths), lengths) + np.arange(lengths.sum())
        site = np.repeat(np.arange(len(program.sites)), reach.sizes())
        bids = Bids(row, site, np.ones(len(row)), self.units[program.sites][site])
        bids = bids.plus(Bids(rows, np.full(len(rows), program.one), np.ones(len(rows)), base))
        most = int(np.bincount(bids.row, bids.units).max(initial=0))
        credit = layered(program, bids, weight, np.diff(self.payoff)[:most])
        return credit.plus(Sum.of(program.one, self.offset - weight @ self.payoff[base]))

    def outline(self, program: Program, multipliers: np.ndarray, aim: Wanted) -> Sum:
        rows, offset = self.unmerged, Sum.of(program.one, self.offset)
        if not len(rows.weight):
            return offset
        patch = patches_of(rows, self.places, self.reach.sizes().max(initial=0) / len(self.weight), aim.seen)
        return by_patches(program, rows, patch, self.units, self.payoff).plus(offset)


@kernel
def _keep(payoff: np.ndarray, base: np.ndarray, weight: np.ndarray, prices: np.ndarray) -> tuple[float, np.ndarray]:
    """What the rows keep in all if each buys the number of units that suits it best, and those numbers."""
    total, wanted = 0.0, np.empty(len(base))
    for row in range(len(base)):
        have, best, wanted[row] = base[row], 0.0, 0
        for more in range(1, len(payoff) - have):
            if payoff[-1] - payoff[have] - more * prices[row] <= best:
                break
            kept = payoff[have + more] - payoff[have] - more * prices[row]
            if kept > best:
                best, wanted[row] = kept, more
        total += weight[row] * best
    return total, wanted
