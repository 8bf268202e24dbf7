"""The first few vehicles to reach each demand row."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..compiled import kernel
from .base import Trips


class Ranked(NamedTuple):
    """Ranks by rows, the soonest first. Where no further vehicle comes, the minutes are inf and the site is -1."""

    minutes: np.ndarray
    site: np.ndarray

    @staticmethod
    def nobody(ranks: int, rows: int) -> Ranked:
        return Ranked(np.full((ranks, rows), np.inf), np.full((ranks, rows), -1, np.int32))

    def adding(self, trips: Trips, sites: np.ndarray, units: np.ndarray) -> Ranked:
        """With the vehicles of these sites too. `units` is by site number."""
        ranked = Ranked(self.minutes.copy(), self.site.copy())
        sites = np.random.default_rng(0).permutation(sites)  # spread out, so that later sites have less to beat
        for part in _batches(trips, sites, len(self.minutes)):
            trips.job.check()
            site, row, minutes = trips.sooner(sites[part], ranked.minutes[-1])
            _insert(*ranked, sites[part][site].astype(np.int64), row, minutes, np.array(units, np.int64))
        return ranked


def _batches(trips: Trips, sites: np.ndarray, ranks: int) -> Iterator[slice]:
    """Where sites cost a search, a few go first, since each batch prunes the searches of the next."""
    start, most = 0, max(1, 4_000_000 // max(1, trips.rows))
    while start < len(sites):
        size = min(max(8, 2 * ranks, start), 8 * most) if trips.search_size else most
        yield slice(start, start + size)
        start += size


@kernel
def _insert(
    ranked: np.ndarray, owner: np.ndarray, site: np.ndarray, row: np.ndarray, minutes: np.ndarray, units: np.ndarray
) -> None:
    """`site`, `row` and `minutes` are trips. Each takes as many ranks as its site has `units`."""
    for trip in range(len(row)):
        column = row[trip]
        for _ in range(min(units[site[trip]], len(ranked))):
            rank = len(ranked) - 1
            if minutes[trip] >= ranked[rank, column]:
                break
            while rank > 0 and ranked[rank - 1, column] > minutes[trip]:
                ranked[rank, column], owner[rank, column] = ranked[rank - 1, column], owner[rank - 1, column]
                rank -= 1
            ranked[rank, column], owner[rank, column] = minutes[trip], site[trip]
