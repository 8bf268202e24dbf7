"""What roads and friction surfaces share: places tied to nodes, and one shortest-path run for each site."""

from __future__ import annotations

import contextlib
from abc import abstractmethod
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..compiled import inner, kernel, trailing_zeros
from ..geometry import on_map
from ..runtime import Job, SitingError, slices, tr
from .base import MOST_PAIRS, SLACK, Arrivals, Travel, Trips
from .dijkstra import Spread, Wave
from .reach import Reach

_BATCH = 16  # sites for a thread at a time


class Ties(NamedTuple):
    """How each place joins the nodes. Two places on one patch (a road, a cell) need no node between them."""

    node: np.ndarray  # int32, a few for each place
    minutes: np.ndarray  # between the place and each of those, with the leg; inf if there is no way
    patch: np.ndarray  # int32; -1 if the place is not tied
    spot: np.ndarray  # x and y on the patch, in metres
    leg: np.ndarray  # minutes between the place and its spot

    def take(self, rows: np.ndarray) -> Ties:
        return Ties(*(column.take(rows, axis=0) for column in self))


class Routed(Travel):
    """A travel model on a graph."""

    routing: tuple[Spread, tuple]  # a kernel of dijkstra.py, and its graph

    def __init__(self, nodes: int, patches: int, fixed_minutes: float) -> None:
        if not 0 <= fixed_minutes < np.inf:
            raise SitingError(tr("`fixed_minutes` cannot be negative. Use 0 or more."))
        self.nodes, self.patches, self.fixed_minutes = nodes, patches, float(fixed_minutes)
        self._spare: list[Wave] = []
        self._recent: dict[bool, list[tuple[np.ndarray, Ties]]] = {False: [], True: []}

    @abstractmethod
    def tie(self, places: np.ndarray, leaving: bool, job: Job) -> Ties:
        """The ties for trips that leave these places, or else that arrive at them."""

    @abstractmethod
    def paces(self) -> tuple[np.ndarray, np.ndarray]:
        """Each patch's minutes per metre towards greater x, and towards smaller."""

    def trips(self, sites: np.ndarray, places: np.ndarray, job: Job) -> Trips:
        if not (on_map(sites) and on_map(places)):
            raise SitingError(tr("Routing needs coordinates. Give sites and demand as x and y in metres."))
        return _RoutedTrips(self, self._tied(sites, True, job), self._tied(places, False, job), job)

    def _tied(self, places: np.ndarray, leaving: bool, job: Job) -> Ties:
        """A run asks for the same places several times: to check them, to search and to report."""
        recent = self._recent[leaving]
        for known, ties in recent:
            if np.array_equal(known, places):
                return ties
        ties = self.tie(places, leaving, job)
        self._recent[leaving] = [(places.copy(), ties), *recent[:2]]
        return ties

    @contextlib.contextmanager
    def wave(self) -> Iterator[Wave]:
        """Lend a thread a wave, as a new one costs as much as the whole graph."""
        try:
            wave = self._spare.pop()
        except IndexError:
            wave = Wave(self.nodes)
        yield wave
        self._spare.append(wave)


def grouped(keys: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The positions with key k are order[first[k] : first[k + 1]]. Negative keys are left out."""
    return _grouped(
        np.ascontiguousarray(keys, dtype=np.int32), np.zeros(count + 2, np.int64), np.empty(len(keys), "i4")
    )


@kernel
def _grouped(keys: np.ndarray, first: np.ndarray, order: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    for key in keys:
        first[max(key, -1) + 2] += key >= 0
    for key in range(1, len(first)):
        first[key] += first[key - 1]
    for at in range(len(keys)):
        if keys[at] >= 0:
            order[first[keys[at] + 1]] = at
            first[keys[at] + 1] += 1
    return first[:-1], order[: first[-1]]


class _RoutedTrips(Trips):
    def __init__(self, model: Routed, sites: Ties, places: Ties, job: Job) -> None:
        self._model, self._sites, self._places = model, sites, places
        self.job, self.rows = job, len(places.leg)

    def to(self, rows: np.ndarray) -> Trips:
        return _RoutedTrips(self._model, self._sites, self._places.take(rows), self.job)

    @cached_property
    def _direct(self) -> tuple:
        """All that is needed for the trips that stay on one patch."""
        sites, places = self._sites, self._places
        on_patch = grouped(places.patch, self._model.patches)
        return sites.patch, *on_patch, sites.spot, sites.leg, places.spot, places.leg, *self._model.paces()

    @cached_property
    def _at_nodes(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The rows tied to each node, and their minutes from it."""
        node, minutes = self._places.node, self._places.minutes
        first, order = grouped(np.where(minutes < np.inf, node, -1).ravel(), self._model.nodes)
        return first, order // np.int32(node.shape[1]), minutes.ravel()[order]

    def _deadlines(self, limit: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        first, row, from_node = self._at_nodes
        return first, row, limit[row] - from_node

    def _run(self, wave: Wave, sites: np.ndarray | int, within: float) -> None:
        within = float(within) - self._model.fixed_minutes + SLACK
        nodes, minutes = self._sites.node[sites].ravel(), self._sites.minutes[sites].ravel()
        wave.run(*self._model.routing, nodes, minutes, within, self.job)

    def _fill(self, wave: Wave, sites: np.ndarray, within: float, times: np.ndarray) -> None:
        self._run(wave, sites, within)
        places = self._places
        _arrivals(wave.time, places.node, places.minutes, sites, self._direct, self._model.fixed_minutes, times)

    def times(self, sites: np.ndarray, within: float = np.inf) -> np.ndarray:
        sites, times = np.array(sites, np.int64), np.empty((len(sites), self.rows))

        def fill(part: slice) -> None:
            with self._model.wave() as wave:
                for at in range(part.start, part.stop):
                    self._fill(wave, sites[at : at + 1], within, times[at])
                    if within < np.inf:  # beyond it, the way that was found may not be the shortest
                        times[at, times[at] > within + SLACK] = np.inf

        self.job.map(fill, self._parts(sites))
        return times

    def nearest(self, sites: np.ndarray) -> np.ndarray:
        times = np.empty(self.rows)
        with self._model.wave() as wave:
            self._fill(wave, np.array(sites, np.int64), np.inf, times)
        return times

    def longest(self) -> float:
        return self._longest

    @cached_property
    def _longest(self) -> float:
        """Twice the farthest node from a few sites, as no trip is longer than one by way of such a site."""
        every, farthest = np.lexsort((*self._sites.minutes.T, *self._sites.node.T)), 0.0  # whatever their order
        with self._model.wave() as wave:
            for sites in (every, *every[:: len(every) // 4 + 1]):
                self._run(wave, sites, np.inf)
                if wave.count:
                    farthest = max(farthest, wave.time[wave.reached[wave.count - 1]])
        ends = sum(ties.minutes[ties.minutes < np.inf].max(initial=0.0) for ties in (self._sites, self._places))
        return float(self._model.fixed_minutes + 2 * farthest + ends) or 1.0

    def reach(self, sites: np.ndarray, minutes: np.ndarray) -> Reach:
        limit = minutes + SLACK - self._model.fixed_minutes
        within = float(minutes.max(initial=0.0)) + SLACK
        deadlines, direct = self._deadlines(limit), self._direct

        def find(part: slice) -> Reach:
            marks, edges = np.zeros(self.rows // 64 + 1, np.uint64), np.empty(self.rows + 2, np.int32)
            runs = []
            with self._model.wave() as wave:
                for site in sites[part].tolist():
                    self._run(wave, site, within)
                    _mark(wave.time, wave.reached[: wave.count], deadlines, site, direct, limit, marks)
                    runs.append(edges[: _unmark(marks, edges)].copy())
            return Reach(np.cumsum([0, *map(len, runs)], dtype=np.int64) // 2, np.concatenate(runs).reshape(-1, 2))

        return Reach.join(self.job.map(find, self._parts(sites)))

    def sooner(self, sites: np.ndarray, minutes: np.ndarray) -> Arrivals:
        fixed, within = self._model.fixed_minutes, float(minutes.max(initial=0.0))
        limit, at_nodes, direct = minutes - fixed, self._at_nodes, self._direct

        def find(part: slice) -> Arrivals:
            best, rows, times, found = limit.copy(), np.empty(self.rows, np.int32), np.empty(self.rows), []
            with self._model.wave() as wave:
                for at in range(part.start, part.stop):
                    self._run(wave, sites[at], within)
                    reached = wave.reached[: wave.count]
                    count = _sooner(wave.time, reached, at_nodes, sites[at], direct, limit, best, rows, times)
                    found.append(Arrivals(np.full(count, at, np.int32), rows[:count].copy(), fixed + times[:count]))
            return Arrivals.join(found)

        return Arrivals.join(self.job.map(find, self._parts(sites)))

    def savings(self, sites: np.ndarray, minutes: np.ndarray, weight: np.ndarray) -> np.ndarray | None:
        if len(sites) * min(self.rows, self._model.nodes) > MOST_PAIRS:
            return None
        limit, within = minutes - self._model.fixed_minutes, float(minutes.max(initial=0.0))
        deadlines, direct = self._deadlines(limit), self._direct
        latest, tied = np.zeros(self._model.nodes), np.flatnonzero(np.diff(deadlines[0]))
        latest[tied] = np.maximum.reduceat(deadlines[2], deadlines[0][tied]) if len(tied) else 0
        savings = np.zeros(len(sites))

        def fill(part: slice) -> None:
            saved = np.zeros(self.rows)
            with self._model.wave() as wave:
                for at in range(part.start, part.stop):
                    self._run(wave, sites[at], within)
                    reached = wave.reached[: wave.count]
                    early = reached[wave.time[reached] < latest[reached]]
                    savings[at] = _saving(wave.time, early, deadlines, sites[at], direct, limit, weight, saved)

        self.job.map(fill, self._parts(sites))
        return savings

    def _parts(self, sites: np.ndarray) -> list[slice]:
        return slices(len(sites), min(_BATCH, len(sites) // self.job.threads))


@inner
def _on_patch(patch: int, first: np.ndarray) -> slice:
    return slice(first[max(patch, 0)], first[patch + 1])


@inner
def _along_patch(direct: tuple, site: int, row: int) -> float:
    patch, _, _, origin, origin_leg, spot, leg, forward, backward = direct
    dx, dy = spot[row, 0] - origin[site, 0], spot[row, 1] - origin[site, 1]
    metres, pace = np.sqrt(dx * dx + dy * dy), forward[patch[site]] if dx > 0 else backward[patch[site]]
    return origin_leg[site] + leg[row] + (metres * pace if metres > 1e-6 else 0.0)


@kernel
def _arrivals(
    time: np.ndarray,
    node: np.ndarray,
    minutes: np.ndarray,
    sites: np.ndarray,
    direct: tuple,
    fixed: float,
    times: np.ndarray,
) -> None:
    for row in range(len(times)):
        soonest = np.inf
        for tie in range(node.shape[1]):
            soonest = min(soonest, time[node[row, tie]] + minutes[row, tie])
        times[row] = fixed + soonest
    patch, patch_first, on_patch = direct[:3]
    for site in sites:
        for near in on_patch[_on_patch(patch[site], patch_first)]:
            times[near] = min(times[near], fixed + _along_patch(direct, site, near))


@kernel
def _mark(
    time: np.ndarray,
    reached: np.ndarray,
    deadlines: tuple,
    site: int,
    direct: tuple,
    limit: np.ndarray,
    marks: np.ndarray,
) -> None:
    """Set a bit for each row in time. A row's deadline at a node is the latest time to be there."""
    first, rows, deadline = deadlines
    for node in reached:
        now = time[node]
        for at in range(first[node], first[node + 1]):
            marks[rows[at] >> 6] |= np.uint64(now <= deadline[at]) << np.uint64(rows[at] & 63)
    patch, patch_first, on_patch = direct[:3]
    for row in on_patch[_on_patch(patch[site], patch_first)]:
        marks[row >> 6] |= np.uint64(_along_patch(direct, site, row) <= limit[row]) << np.uint64(row & 63)


@kernel
def _sooner(
    time: np.ndarray,
    reached: np.ndarray,
    at_nodes: tuple,
    site: int,
    direct: tuple,
    limit: np.ndarray,
    best: np.ndarray,
    rows: np.ndarray,
    times: np.ndarray,
) -> int:
    """Write the rows that a site reaches before their `limit`, with their times. `best` comes and leaves as `limit`."""
    first, tied, from_node = at_nodes
    patch, patch_first, on_patch = direct[:3]
    count = 0
    for node in reached:
        for at in range(first[node], first[node + 1]):
            count = _lower(tied[at], time[node] + from_node[at], limit, best, rows, count)
    for row in on_patch[_on_patch(patch[site], patch_first)]:
        count = _lower(row, _along_patch(direct, site, row), limit, best, rows, count)
    for at in range(count):
        times[at], best[rows[at]] = best[rows[at]], limit[rows[at]]
    return count


@inner
def _lower(row: int, minutes: float, limit: np.ndarray, best: np.ndarray, rows: np.ndarray, count: int) -> int:
    if minutes < best[row]:
        if best[row] == limit[row]:
            rows[count] = row
            count += 1
        best[row] = minutes
    return count


@kernel
def _saving(
    time: np.ndarray,
    reached: np.ndarray,
    deadlines: tuple,
    site: int,
    direct: tuple,
    limit: np.ndarray,
    weight: np.ndarray,
    saved: np.ndarray,
) -> float:
    """The weighted sum of the minutes by which a site beats the rows' deadlines. `saved` comes and leaves as zeros."""
    first, rows, deadline = deadlines
    patch, patch_first, on_patch = direct[:3]
    for node in reached:
        for at in range(first[node], first[node + 1]):
            saved[rows[at]] = max(saved[rows[at]], deadline[at] - time[node])
    total = 0.0
    for row in on_patch[_on_patch(patch[site], patch_first)]:
        total += weight[row] * max(saved[row], limit[row] - _along_patch(direct, site, row))
        saved[row] = 0
    for node in reached:
        for row in rows[first[node] : first[node + 1]]:
            total += weight[row] * saved[row]
            saved[row] = 0
    return total


@kernel
def _unmark(marks: np.ndarray, edges: np.ndarray) -> int:
    """Clear the bits, write where their runs start and end, and return how many edges that is."""
    one, count, carry = np.uint64(1), 0, np.uint64(0)
    for word in range(len(marks)):
        bits = marks[word]
        if bits | carry:
            changes, carry, marks[word] = bits ^ (bits << one | carry), bits >> np.uint64(63), 0
            while changes:
                edges[count] = 64 * word + np.int64(trailing_zeros(changes))
                changes &= changes - one
                count += 1
    return count
