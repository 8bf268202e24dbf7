"""Demand rows as the counting objectives see them, and the merging of rows that the same sites reach."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...runtime import slices
from ...travel.base import Trips
from ...travel.reach import Reach

_MOST_RUNS = 1_000_000  # with more, few rows are alike and finding them takes longer than it saves
_MOST_KEPT = 40_000_000  # runs


class KnownReach:
    """What each site reaches of some rows, worked out once."""

    def __init__(self, trips: Trips, minutes: np.ndarray) -> None:
        self._trips, self._minutes, self._room = trips, minutes, _MOST_KEPT
        self._runs: dict[int, np.ndarray] = {}
        self.rows = trips.rows

    def has(self, sites: np.ndarray) -> bool:
        return self._runs.keys() >= set(sites.tolist())

    def of(self, sites: np.ndarray) -> Reach:
        new = [site for site in sites.tolist() if site not in self._runs]
        found = {}
        if new:
            reach = self._trips.reach(np.array(new, np.int64), self._minutes)
            found = {site: reach.of_site(at) for at, site in enumerate(new)}
            if len(reach.runs) <= self._room:
                self._room -= len(reach.runs)
                self._runs.update(found)
        return Reach.of_runs([found[site] if site in found else self._runs[site] for site in sites.tolist()])


class CountRows(NamedTuple):
    """Some demand rows in strip order, with each one's target in minutes."""

    trips: Trips
    minutes: np.ndarray
    weight: np.ndarray
    base: np.ndarray  # the units of fixed stations in reach
    known: KnownReach | None = None  # of the rows that these were taken from
    taken: np.ndarray | None = None  # which of those they are, if not all

    def take(self, rows: np.ndarray, weight: np.ndarray | None = None) -> CountRows:
        one_target = self.minutes.strides == (0,)
        minutes = self.minutes[: len(rows)] if one_target else self.minutes[rows]
        own = self.trips.to(rows), minutes, self.weight[rows] if weight is None else weight, self.base[rows]
        return CountRows(*own, self.known, (rows if self.taken is None else self.taken[rows]) if self.known else None)

    def searching_once(self) -> CountRows:
        """Where a site costs a search, these rows and any that are taken from them share it."""
        return self._replace(known=KnownReach(self.trips, self.minutes), taken=None) if self.trips.search_size else self

    def reach(self, sites: np.ndarray) -> Reach:
        if not (len(sites) and len(self.weight)):
            return Reach.of_mask(np.zeros((len(sites), 0), bool))
        if self.known is None:
            return self.trips.reach(sites, self.minutes)
        parts = (self.known.of(sites[part]) for part in slices(len(sites), 4096))
        return Reach.join([each if self.taken is None else each.picked(self.taken, self.known.rows) for each in parts])

    def condensed(self, reach: Reach) -> tuple[Reach, np.ndarray, np.ndarray]:
        """Reach, weight and base with one row for all that the same sites reach. No value changes."""
        if len(reach.runs) > _MOST_RUNS or not len(self.weight):
            return reach, self.weight, self.base
        # A row's signature is the sum of a random 64-bit number for each site that reaches it.
        marks = np.random.default_rng(0).integers(0, 2**64, len(reach.first), dtype=np.uint64).view(np.int64)
        signature = reach.counts(len(self.weight), marks[1:], np.int64)
        reached = signature != 0
        signature += marks[0] * self.base.astype(np.int64)
        starts = np.flatnonzero(np.r_[True, signature[1:] != signature[:-1]])
        leader = _first_of_each(signature[starts])
        weight = np.bincount(leader, np.add.reduceat(self.weight, starts), len(starts))
        kinds = np.flatnonzero((leader == np.arange(len(starts))) & reached[starts])
        kept = starts[kinds]
        return reach.only(kept, len(self.weight)), weight[kinds], self.base[kept]


def _first_of_each(marks: np.ndarray) -> np.ndarray:
    """For each of these random numbers, where it first occurs. Their low bits are a hash, which beats sorting them."""
    first = np.empty(len(marks), np.int64)
    table = np.empty(2 << len(marks).bit_length(), np.int32)
    left = np.arange(len(marks))[::-1]
    while len(left):
        own = marks[left]
        slot = own & (len(table) - 1)
        table[slot] = left  # of several for one slot, the last stays
        first[left] = table[slot]
        left = left[marks[first[left]] != own]
    return first
