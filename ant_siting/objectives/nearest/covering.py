"""The longest time as a series of covering problems on some of the rows (Chen and Chen 2009).

If no layout reaches all of some rows within a time, none reaches all rows. Prices on the rows can show that: the
best-scoring layout then collects less than their sum.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Callable

import numpy as np

from ...compiled import kernel, uint64
from ...model import Siting
from ...runtime import Job
from ...travel.base import Arrivals, Trips
from ..choices import best_scoring, free_sites
from ..layers import arrivals
from ..program import Constraints
from ..term import Bottleneck

_PAIRS = 10_000_000  # of a site and a row, from which the number of rows follows
_FEWEST_ROWS, _MOST_ROWS = 100, 2000
_WORK = 3e8
_ROUNDS = 3  # of choosing rows
_RIVALS = 5  # layouts that add rows in each
_TRIES = 6  # sooner times to rule out, if the layout's own cannot be proven
_MOST_STEPS = 1500
_ADDED = 40  # rows for each layout that is to be ruled out
_ROUNDING = 1e-12


def _spread(times: np.ndarray, among: np.ndarray, count: int) -> np.ndarray:
    """Some of the rows `among`: all of the latest, and ever fewer of the sooner ones."""
    if len(among) <= count:
        return among
    ranks = np.arange(count) + np.geomspace(1, len(among) - count + 1, count).astype(np.int64) - 1
    return among[np.argsort(-times[among], kind="stable")[ranks]]


class Covering(Bottleneck):
    """`base` is each row's time from the fixed stations, and `nearest` gives its time in a layout."""

    def __init__(self, siting: Siting, trips: Trips, base: np.ndarray, nearest: Callable[..., np.ndarray]) -> None:
        self._siting, self._trips, self._base, self._nearest = siting, trips, base, nearest
        self._telling = np.arange(0)  # the rows that had a price, or that a layout missed
        self._learnt: set[tuple[bytes, float]] = set()

    def _arrivals(self, sites: np.ndarray, rows: np.ndarray, minutes: float, limited: bool) -> Arrivals:
        """Those within the time. It asks for more, as a limit may be rounded on its way through a travel model."""
        found = arrivals(self._trips.to(rows), sites, np.full(len(rows), minutes * (1 + 1e-6) + 1e-6), limited)
        kept = found.minutes <= minutes
        return Arrivals(*(column[kept] for column in found))

    def ceiling(self, layout: np.ndarray, effort: float) -> float:
        sites = free_sites(self._siting)
        times = self._nearest(layout)
        longest = float(times.max())
        sooner = longest * (1 - _ROUNDING)
        wanting = np.flatnonzero(self._base > sooner)
        count = int(np.clip(_PAIRS // len(sites), _FEWEST_ROWS, _MOST_ROWS))
        rows = _spread(times, wanting, count)
        for rounds_left in reversed(range(_ROUNDS if len(rows) < len(wanting) else 1)):
            found = self._arrivals(sites, rows, sooner, False)
            prices = _Prices(self._siting, sites, found, len(rows), self._trips.job)
            contenders = prices.contenders()
            proven = not len(contenders) or prices.fall_short(contenders.max(), effort * _WORK / 3)
            telling = rows[prices.prices > 0]
            if proven or not rounds_left:
                break
            # The rows were chosen for one layout. Those that the prices favour may miss others.
            for rival in prices.rivals[-_RIVALS:]:
                times = self._nearest(np.r_[sites[list(rival)], self._siting.fixed_sites])
                rows = np.union1d(rows, _spread(times, np.flatnonzero(times > sooner), _ADDED))
        self._telling = np.union1d(self._telling, telling)

        if proven:
            return -longest
        values = np.r_[np.unique(contenders), longest]
        low, high = 0, len(values) - 2
        for _ in range(_TRIES):
            if low < high:
                at = (low + 2 * high) // 3
                low, high = (at + 1, high) if prices.fall_short(values[at], effort * _WORK / _TRIES) else (low, at)
        return -float(values[low])

    def rules(self, sites: np.ndarray, least: float, seen: Sequence[np.ndarray]) -> Constraints:
        minutes = -least + _ROUNDING * abs(least)
        for layout in seen:
            if (layout.tobytes(), least) not in self._learnt:
                self._learnt.add((layout.tobytes(), least))
                times = self._nearest(layout)
                self._telling = np.union1d(self._telling, _spread(times, np.flatnonzero(times > minutes), _ADDED))
        rows = self._telling[self._base[self._telling] > minutes]
        found = self._arrivals(sites, rows, max(0.0, minutes), True)
        return Constraints(found.row, found.site, np.ones(len(found.row)), np.ones(len(rows)))


class _Prices:
    """Tuned by the volume algorithm, and kept from one time to the next. Their mean is held at 1."""

    def __init__(self, siting: Siting, sites: np.ndarray, found: Arrivals, rows: int, job: Job) -> None:
        self._siting = siting
        self._sites = len(sites)
        self._found = found
        self._job = job
        self._candidates = int(np.count_nonzero(sites < len(siting.candidates)))
        self._by_row = np.argsort(found.row.astype(np.int16), kind="stable")
        self.prices = np.zeros(rows)
        self.rivals: list[tuple[int, ...]] = []  # the best-scoring layouts, the latest last

    def contenders(self) -> np.ndarray:
        """The trips' minutes that could be the best longest time to these rows. Empty if a row has no trip."""
        found = self._found
        counts = np.bincount(found.row, minlength=len(self.prices))
        if not (len(counts) and counts.all()):
            return np.empty(0)
        soonest = np.minimum.reduceat(found.minutes[self._by_row], np.cumsum(counts) - counts)
        return found.minutes[found.minutes >= soonest.max()]

    def fall_short(self, minutes: float, work: float) -> bool:
        """Whether prices were found which show that no layout reaches every row within this time."""
        found = self._found
        rows = len(self.prices)
        within = found.minutes <= minutes
        by_row = self._by_row[within[self._by_row]]
        of_row = _lists(found.row[by_row], found.site[by_row], rows)
        of_site = _lists(found.site[within], found.row[within], self._sites)
        sizes = np.diff(of_row[0])
        prices = self.prices if self.prices.any() else (1.0 / np.maximum(sizes, 1)) ** 2
        least = np.inf
        direction = np.zeros(rows)
        rate = 0.1
        for step in self._job.each(range(_MOST_STEPS)):
            prices = prices / prices.mean()
            scores = _add_up(*of_row, prices, np.zeros(self._sites))
            opened = np.zeros(self._sites)
            chosen = best_scoring(self._siting, scores, self._candidates)
            opened[chosen], rival = 1, tuple(np.sort(chosen).tolist())
            self.rivals = [*(other for other in self.rivals[-_RIVALS:] if other != rival), rival]
            excess = scores[chosen].sum() / rows - 1
            rate = min(2.0, rate * (1.2 if excess < least else 0.96))
            if excess < least:
                least, self.prices = excess, prices
            work -= sizes[prices > 0].sum() + 8 * self._sites + 20 * rows + 60_000
            if least < -1e-9 or work < 0 or rate < 1e-4:
                break
            slope = _add_up(*of_site, opened, np.zeros(rows)) - 1 - excess
            direction += max(0.02, 1 / (1 + step / 5)) * (slope - direction)
            move = direction * ((self.prices > 0) | (direction < 0))
            length = rate * (least + 0.01) * rows / max(float((move * move).sum()), 1e-9)
            prices = np.maximum(self.prices - length * move, 0)
            if not prices.any():
                break
        return bool(least < -1e-9)


def _lists(owner: np.ndarray, member: np.ndarray, owners: int) -> tuple[np.ndarray, np.ndarray]:
    """`owner` ascends. The members of k are member[first[k] : first[k + 1]]."""
    return np.searchsorted(owner, np.arange(owners + 1)).astype(np.int64), np.ascontiguousarray(member, np.int32)


@kernel
def _add_up(first: np.ndarray, member: np.ndarray, amounts: np.ndarray, sums: np.ndarray) -> np.ndarray:
    """Add each owner's amount to the sums of its members."""
    for owner in range(len(amounts)):
        if amounts[owner] > 0:
            for at in range(uint64(first[owner]), uint64(first[owner + 1])):
                sums[uint64(member[at])] += amounts[owner]
    return sums
