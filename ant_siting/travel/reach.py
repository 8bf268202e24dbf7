"""What each site reaches in time, as runs of consecutive demand rows."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..compiled import kernel
from .last_leg import unmark


class Reach(NamedTuple):
    """Site i reaches rows runs[j, 0] up to but without runs[j, 1], for j in range(first[i], first[i + 1]).

    A site's runs ascend and do not overlap.
    """

    first: np.ndarray  # int64, one more than there are sites
    runs: np.ndarray  # int32, shape (runs, 2)

    @staticmethod
    def of_mask(reached: np.ndarray) -> Reach:
        """From a boolean matrix of sites by rows."""
        site, edge = np.nonzero(np.diff(reached, axis=1, prepend=False, append=False))
        first = np.searchsorted(site[::2], np.arange(len(reached) + 1))
        return Reach(first.astype(np.int64), edge.astype(np.int32).reshape(-1, 2))

    @staticmethod
    def of_runs(runs: Sequence[np.ndarray]) -> Reach:
        """From each site's runs."""
        first = np.cumsum([0, *map(len, runs)], dtype=np.int64)
        return Reach(first, np.concatenate([np.empty((0, 2), np.int32), *runs]))

    @staticmethod
    def join(parts: Sequence[Reach]) -> Reach:
        """The sites of all parts, one after the other."""
        counts = np.concatenate([np.zeros(1, np.int64), *(np.diff(part.first) for part in parts)])
        return Reach(np.cumsum(counts), np.concatenate([np.empty((0, 2), np.int32), *(part.runs for part in parts)]))

    def of_site(self, site: int) -> np.ndarray:
        """One site's runs."""
        return self.runs[self.first[site] : self.first[site + 1]]

    def of_only(self, marked: np.ndarray) -> Reach:
        """The same sites, where only those marked reach anything."""
        counts = np.diff(self.first)
        return Reach(np.r_[0, np.cumsum(counts * marked)].astype(np.int64), self.runs[np.repeat(marked, counts)])

    def spread(self, marked: np.ndarray) -> Reach:
        """For more sites, of which these are the marked ones. The others reach nothing."""
        return Reach(self.first[np.r_[0, np.cumsum(marked)]], self.runs)

    def sizes(self) -> np.ndarray:
        """How many rows each site reaches."""
        return np.diff(np.r_[0, np.cumsum(self.runs[:, 1] - self.runs[:, 0], dtype=np.int64)][self.first])

    def counts(self, rows: int, units: np.ndarray | None = None, dtype: type = np.int32) -> np.ndarray:
        """For each row, the number of sites that reach it, or the sum of their `units`."""
        units = np.ones(len(self.first) - 1, np.int64) if units is None else np.array(units, dtype=np.int64)
        return np.cumsum(_steps(self.first, self.runs, units, rows)[:-1], dtype=dtype)

    def stretches(self, rows: int, units: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """As `counts`, but for stretches of rows with one count: their edges, from 0 to `rows`, and their counts."""
        each = np.repeat(units, np.diff(self.first))
        edges = self.runs.T.ravel()
        order = np.argsort(edges, kind="stable")
        return np.r_[0, edges[order], rows], np.r_[0, np.cumsum(np.r_[each, -each][order])]

    def confirmed(self, among: np.ndarray, doubtful: np.ndarray, other: Reach, rows: int) -> Reach:
        """The sites at `among` keep a row of `doubtful`, which ascend, only if `other` has it too.

        `other` is for just those sites and rows.
        """
        own = np.full(len(self.first) - 1, -1, np.int64)
        own[among] = np.arange(len(among))
        before = np.searchsorted(doubtful, np.arange(rows + 1)).astype(np.int64)
        most = len(self.runs) + int(np.diff(before[self.runs]).sum())
        first, runs = np.zeros(len(self.first), np.int64), np.empty((most, 2), np.int32)
        _confirm((*self,), own, doubtful.astype(np.int64), before, (*other,), first, runs)
        return Reach(first, runs[: first[-1]].copy())

    def picked(self, chosen: np.ndarray, rows: int) -> Reach:
        """The reach over the `chosen` rows, in their order."""
        order = np.argsort(chosen).astype(np.int64)
        before = np.searchsorted(chosen[order], np.arange(rows + 1)).astype(np.int64)
        marks, edges = np.zeros(len(chosen) // 64 + 1, np.uint64), np.empty(len(chosen) + 2, np.int32)
        runs = []
        for site in range(len(self.first) - 1):
            _mark(self.of_site(site), before, order, marks)
            runs.append(edges[: unmark(marks, edges)].reshape(-1, 2).copy())
        return Reach.of_runs(runs)

    def beside(self, other: Reach, rows: int) -> Reach:
        """The same sites' reach of these `rows` rows, and then of the other's."""
        runs = (np.vstack([self.of_site(site), other.of_site(site) + rows]) for site in range(len(self.first) - 1))
        return Reach.of_runs([each.astype(np.int32) for each in runs])

    def only(self, kept: np.ndarray, rows: int) -> Reach:
        """The reach over the `kept` rows, which ascend."""
        before = np.zeros(rows + 1, np.int32)
        before[kept + 1] = 1
        runs = np.cumsum(before, dtype=np.int32)[self.runs]
        site = np.repeat(np.arange(len(self.first) - 1), np.diff(self.first))
        filled = runs[:, 0] < runs[:, 1]
        runs, site = runs[filled], site[filled]
        apart = np.ones(len(runs) + 1, bool)
        apart[1:-1] = (runs[1:, 0] != runs[:-1, 1]) | (site[1:] != site[:-1])
        first = np.searchsorted(site[apart[:-1]], np.arange(len(self.first)))
        return Reach(first.astype(np.int64), np.column_stack([runs[apart[:-1], 0], runs[apart[1:], 1]]))


@kernel
def _mark(runs: np.ndarray, before: np.ndarray, order: np.ndarray, marks: np.ndarray) -> None:
    """Set a bit in `marks` for each chosen row in one site's `runs` (runs, 2).

    before (rows + 1,): how many chosen rows come before each row.
    order (chosen,): the bit of each chosen row, in the order of the rows.
    """
    for run in range(len(runs)):
        for at in range(before[runs[run, 0]], before[runs[run, 1]]):
            marks[order[at] >> 6] |= np.uint64(1) << np.uint64(order[at] & 63)


@kernel
def _steps(first: np.ndarray, runs: np.ndarray, units: np.ndarray, rows: int) -> np.ndarray:
    """By how much the sum of `units` (sites,) changes at each row. `first` and `runs` are a `Reach`."""
    steps = np.zeros(rows + 1, np.int64)
    for site in range(len(units)):
        for run in range(first[site], first[site + 1]):
            steps[runs[run, 0]] += units[site]
            steps[runs[run, 1]] -= units[site]
    return steps


@kernel
def _confirm(
    reach: tuple,
    own: np.ndarray,
    doubtful: np.ndarray,
    before: np.ndarray,
    other: tuple,
    first: np.ndarray,
    runs: np.ndarray,
) -> None:
    """Write into `first` and `runs` the `reach` without the doubtful rows that `other` lacks. Both are a `Reach`.

    own (sites,): each site's position in `other`, or -1 if it is not in doubt.
    doubtful (doubtful,): rising rows, which `other` numbers from 0.
    before (rows + 1,): how many of those come before each row.
    """
    count = 0
    for site in range(len(own)):
        at, last = other[0][max(own[site], 0)], other[0][own[site] + 1]
        for run in range(reach[0][site], reach[0][site + 1]):
            start, end = reach[1][run, 0], reach[1][run, 1]
            for doubt in range(before[start], before[end] if own[site] >= 0 else 0):
                while at < last and other[1][at, 1] <= doubt:
                    at += 1
                if at == last or other[1][at, 0] > doubt:
                    runs[count, 0], runs[count, 1] = start, doubtful[doubt]
                    count += start < doubtful[doubt]
                    start = doubtful[doubt] + 1
            if start < end:
                runs[count, 0], runs[count, 1] = start, end
                count += 1
        first[site + 1] = count
