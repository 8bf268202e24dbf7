"""A tighter relaxation for proofs, where a row earns nothing until several vehicles reach it.

The plain relaxation pays half a row's weight for one of the two vehicles that it needs. Further inequalities take that
back. With y = 1 for a row that is served, and n(…) the units in reach of any of some rows:

    need(i) × y(i) <= n(i)                                   each row's own
    (need(i) - units(j)) × y(i) <= n(i) without the site j   a face of the row's knapsack
    need(k) × y(k) + (need(i) - need(k)) × y(i) <= n(i, k)   a mixing inequality, for a row k that needs less

There are too many to price them all, so those are added that the mean of the relaxation's layouts breaks.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...compiled import kernel, uint64
from ...runtime import Job
from ...travel.reach import Reach
from ..program import Program, Sum
from ..term import Relaxation, Tuning
from ..thinning import Sharing
from .prices import brought, collected, running_sum

_NONE = -1
_BROKEN = 0.03  # units, by which an inequality must be broken to be added
_DRAWS = 6  # of a partner for each row


class Inequalities(NamedTuple):
    """factor × y(row) + other_factor × y(other) <= the units that reach either row, but for those at `left_out`."""

    row: np.ndarray
    factor: np.ndarray
    other: np.ndarray
    other_factor: np.ndarray
    left_out: np.ndarray

    def take(self, some: np.ndarray) -> Inequalities:
        return Inequalities(*(column[some] for column in self))

    def plus(self, *others: Inequalities) -> Inequalities:
        return Inequalities(*map(np.concatenate, zip(self, *others)))


@dataclass(eq=False)
class JointRelaxation(Relaxation):
    """On unmerged rows, for the `sites` that a proof has left. The multipliers are the prices of the `inequalities`."""

    plain: Relaxation
    job: Job
    sites: np.ndarray  # the term's, in the problem's numbers
    units: np.ndarray  # of those
    rows: Reach  # by those. Sites that are ruled out reach nothing
    worth: np.ndarray  # by row
    need: np.ndarray  # by row: the units that it lacks
    offset: float
    inequalities: Inequalities
    multipliers: np.ndarray

    def __post_init__(self) -> None:
        row, _, other, _, left_out = self.inequalities
        self._reach = _reach_of(self.rows, len(self.worth), row, other, left_out, self.job)
        self.weight = np.minimum(self.worth[row], self.worth[other])
        self.lowest, self.highest = 0.0, np.inf
        self.value_step = self.plain.value_step
        self.effort = len(self._reach.runs) + 10.0 * len(self.sites)

    def _kept(self, multipliers: np.ndarray) -> tuple[float, np.ndarray]:
        return _keep(self.worth, *self.inequalities[:4], self.weight, multipliers)

    def scores(self, multipliers: np.ndarray, sites: np.ndarray) -> tuple[float, np.ndarray]:
        scores = collected(*self._reach, running_sum(self.weight, multipliers), sites)
        return self.offset + self._kept(multipliers)[0], scores * self.units[sites]

    def slopes(self, multipliers: np.ndarray, chosen: np.ndarray) -> np.ndarray:
        return brought(*self._reach, self.units, chosen, self._kept(multipliers)[1])

    def certify(self, multipliers: np.ndarray, sites: np.ndarray, sharing: Sharing) -> tuple[float, np.ndarray]:
        return self.scores(multipliers, self.sites.searchsorted(sites).astype(np.int64))

    def formulate(self, program: Program) -> Sum | None:
        return self.plain.formulate(program)

    def sharpened(self, tuning: Tuning) -> JointRelaxation:
        """Without the added inequalities that have no price, and with those that are broken now."""
        if not len(tuning.shared):
            return self
        known = self.inequalities
        own = (known.row == known.other) & (known.left_out == _NONE)
        rows = self.rows.of_only(tuning.left)
        shared = tuning.shared
        mean = _MeanLayout(rows, shared, tuning.shares[shared], self.units[shared], self.need, tuning.slopes[own])
        rng = np.random.default_rng(len(own))
        kept = own | (tuning.multipliers > 0)
        every = known.take(kept).plus(mean.broken_alone(), mean.broken_in_pairs(rng))
        prices = np.r_[tuning.multipliers[kept], np.zeros(len(every.row) - np.count_nonzero(kept))]
        # Neighbours in this order are reached by the same sites, which keeps the runs few.
        order = np.lexsort((every.other, every.row, every.left_out, every.row != every.other))
        keys = np.array([every.row, every.other, every.left_out])[:, order]
        order = order[np.r_[True, np.diff(keys).any(axis=0)]]
        return replace(self, rows=rows, inequalities=every.take(order), multipliers=prices[order])


def own_inequalities(need: np.ndarray) -> Inequalities:
    """One for each row."""
    row = np.arange(len(need), dtype=np.int64)
    return Inequalities(row, need, row, 0 * need, np.full(len(need), _NONE, np.int64))


class _MeanLayout:
    """`sites` are open in these `shares` of the layouts. `surplus` is the mean slope of each row's own inequality."""

    def __init__(
        self,
        rows: Reach,
        sites: np.ndarray,
        shares: np.ndarray,
        units: np.ndarray,
        need: np.ndarray,
        surplus: np.ndarray,
    ) -> None:
        self._sites, self._shares, self._units, self._need = sites, shares, units, need
        self._reached = np.array([Reach.of_runs([rows.of_site(site)]).counts(len(need)) > 0 for site in sites])
        self._in_reach = self._units_among(self._reached)
        self._served = ((self._in_reach - surplus) / need).clip(0, 1)

    def _units_among(self, reached: np.ndarray) -> np.ndarray:
        return np.einsum("s,sr->r", self._shares * self._units, reached)

    def _first(self, order: np.ndarray) -> np.ndarray:
        """For each row the first site in this order that reaches it, by its position; -1 for none."""
        first = np.full(len(self._need), _NONE, np.int64)
        for at in order[::-1]:
            first[self._reached[at]] = at
        return first

    def broken_alone(self) -> Inequalities:
        """For the rows that lean most on one site that is not enough."""
        at = self._first(np.arange(len(self._sites)))
        rest = self._need - self._units[at]
        broken = rest * self._served - (self._in_reach - self._shares[at] * self._units[at])
        row = np.flatnonzero((at != _NONE) & (rest > 0) & (broken > _BROKEN)).astype(np.int64)
        return Inequalities(row, rest[row], row, 0 * rest[row], self._sites[at[row]].astype(np.int64))

    def broken_in_pairs(self, rng: np.random.Generator) -> Inequalities:
        """Each row with the best of a few partners that need less. Rows with the same sites in reach are drawn together
        by having the same first site in a random order.
        """
        need, served = self._need, self._served
        partner, most = np.full(len(need), _NONE, np.int64), np.full(len(need), _BROKEN)
        levels = np.unique(need)[:-1]
        for level in np.resize(rng.permutation(levels), _DRAWS) if len(levels) else ():
            bucket, *finer = (self._first(np.argsort(rng.exponential(1 / self._shares))) for _ in range(3))
            order = np.lexsort((*finer, bucket))
            order = order[(served[order] > _BROKEN) & (self._in_reach[order] < need.max())]
            row, other = _matched(bucket, order[need[order] > level], order[need[order] <= level], rng)
            either = self._units_among(self._reached[:, row] | self._reached[:, other])
            broken = need[other] * served[other] + (need[row] - need[other]) * served[row] - either
            better = broken > most[row]
            partner[row[better]], most[row[better]] = other[better], broken[better]
        row = np.flatnonzero(partner != _NONE).astype(np.int64)
        other = partner[row]
        return Inequalities(row, need[row] - need[other], other, need[other], np.full(len(row), _NONE, np.int64))


def _matched(
    bucket: np.ndarray, rows: np.ndarray, others: np.ndarray, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Each of `rows` with the one of `others` that is as far through its bucket, if any. Both go by bucket."""
    own = bucket[rows]
    (start, end), (low, high) = (
        [np.searchsorted(bucket[some], own, side) for side in ("left", "right")] for some in (rows, others)
    )
    through = (np.arange(len(rows)) - start + rng.random(len(rows))) / (end - start)
    at = np.minimum(low + (through * (high - low)).astype(np.int64), high - 1)
    return rows[high > low], others[at[high > low]]


def _reach_of(rows: Reach, count: int, row: np.ndarray, other: np.ndarray, left_out: np.ndarray, job: Job) -> Reach:
    """Which inequalities each site counts in."""
    marks, edges = np.zeros(count, np.uint8), np.empty(len(row) + 1, np.int32)
    runs = []
    for site in range(len(rows.first) - 1):
        job.check()
        own = rows.of_site(site)
        runs.append(
            edges[: _edges(own, site, row, other, left_out, marks, edges) if len(own) else 0].reshape(-1, 2).copy()
        )
    return Reach.of_runs(runs)


@kernel
def _edges(
    runs: np.ndarray,
    site: int,
    row: np.ndarray,
    other: np.ndarray,
    left_out: np.ndarray,
    marks: np.ndarray,
    edges: np.ndarray,
) -> int:
    """Write into `edges` the starts and ends of the runs of inequalities that a site counts in. Returns how many.

    runs (runs, 2): the rows that it reaches.
    row, other, left_out (inequalities,): as in `Inequalities`.
    marks (rows,): comes and is left as zeros.
    """
    for run in range(len(runs)):
        for at in range(runs[run, 0], runs[run, 1]):
            marks[at] = 1
    count = 0
    for at in range(len(row)):
        counts = (marks[uint64(row[at])] | marks[uint64(other[at])]) and left_out[at] != site
        if counts != count & 1:
            edges[count] = at
            count += 1
    edges[count] = len(row)
    for run in range(len(runs)):
        for at in range(runs[run, 0], runs[run, 1]):
            marks[at] = 0
    return count + (count & 1)


@kernel
def _keep(
    worth: np.ndarray,
    row: np.ndarray,
    factor: np.ndarray,
    other: np.ndarray,
    other_factor: np.ndarray,
    weight: np.ndarray,
    prices: np.ndarray,
) -> tuple[float, np.ndarray]:
    """What the rows keep in all if those are served that gain by it, and each inequality's left side then.

    `worth` goes by row, and the rest by inequality.
    """
    kept, wanted = worth.copy(), np.empty(len(row))
    for at in range(len(row)):
        paid = weight[at] * prices[at]
        kept[uint64(row[at])] -= paid * factor[at]
        kept[uint64(other[at])] -= paid * other_factor[at]
    for at in range(len(row)):
        wanted[at] = factor[at] * (kept[uint64(row[at])] > 0) + other_factor[at] * (kept[uint64(other[at])] > 0)
    total = 0.0
    for each in kept:
        total += max(each, 0.0)
    return total, wanted
