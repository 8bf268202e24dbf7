"""What roads and friction surfaces share: places tied to nodes, and one shortest-path run for each site."""

from __future__ import annotations

import contextlib
from abc import abstractmethod
from collections.abc import Iterator
from functools import cached_property
from typing import Callable, Generic, NamedTuple, TypeVar

import numpy as np

from ..compiled import kernel
from ..geometry import on_map
from ..runtime import Job, SitingError, slices, tr
from .base import MOST_PAIRS, SLACK, Arrivals, Travel, Trips
from .dijkstra import Spread, Wave
from .last_leg import arrive, list_sooner, mark, saving, unmark
from .reach import Reach

_Found = TypeVar("_Found")
_MARGIN = 1e-6  # minutes; a way summed from its end is rounded differently
_BATCH = 16  # sites for a thread at a time
_WORTH_CUTOFFS = 6  # sites, from which one more search to prune theirs pays


class Ties(NamedTuple):
    """How each place joins the nodes. Two places on one patch (a road, a cell) need no node between them."""

    node: np.ndarray  # int32, a few for each place
    minutes: np.ndarray  # between the place and each of those, with the leg; inf if there is no way
    patch: np.ndarray  # int32; -1 if the place is not tied
    spot: np.ndarray  # x and y on the patch, in metres
    leg: np.ndarray  # minutes between the place and its spot

    def take(self, rows: np.ndarray) -> Ties:
        return Ties(*(column.take(rows, axis=0) for column in self))


class Recent(Generic[_Found]):
    """A run asks for the same places several times: to check them, to search and to report."""

    def __init__(self, find: Callable[[np.ndarray, bool, Job], _Found]) -> None:
        self._find = find
        self._known: dict[bool, list[tuple[np.ndarray, _Found]]] = {False: [], True: []}

    def of(self, places: np.ndarray, leaving: bool, job: Job) -> _Found:
        recent = self._known[leaving]
        for known, found in recent:
            if np.array_equal(known, places):
                return found
        found = self._find(places, leaving, job)
        self._known[leaving] = [(places.copy(), found), *recent[:2]]
        return found


class Routed(Travel):
    """A travel model on a graph."""

    routing: tuple[Spread, tuple]  # a kernel of dijkstra.py, and its graph

    def __init__(self, nodes: int, patches: int, fixed_minutes: float) -> None:
        if not 0 <= fixed_minutes < np.inf:
            raise SitingError(tr("`fixed_minutes` cannot be negative. Use 0 or more."))
        self.nodes, self.patches, self.fixed_minutes = nodes, patches, float(fixed_minutes)
        self._spare: list[Wave] = []
        self._ties = Recent(self.tie)

    @property
    def backwards(self) -> tuple[Spread, tuple]:
        """`routing` with every arc turned round."""
        return self.routing

    @abstractmethod
    def tie(self, places: np.ndarray, leaving: bool, job: Job) -> Ties:
        """The ties for trips that leave these places, or else that arrive at them."""

    @abstractmethod
    def paces(self) -> tuple[np.ndarray, np.ndarray]:
        """Each patch's minutes per metre towards greater x, and towards smaller."""

    def trips(self, sites: np.ndarray, places: np.ndarray, job: Job) -> Trips:
        if not (on_map(sites) and on_map(places)):
            raise SitingError(tr("Routing needs coordinates. Give sites and demand as x and y in metres."))
        return _RoutedTrips(self, self._ties.of(sites, True, job), self._ties.of(places, False, job), job)

    @contextlib.contextmanager
    def wave(self, cutoffs: np.ndarray | None = None) -> Iterator[Wave]:
        """Lend a thread a wave, as a new one costs as much as the whole graph."""
        try:
            wave = self._spare.pop()
        except IndexError:
            wave = Wave(self.nodes)
        wave.cut_off(cutoffs)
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
        self._last_cutoffs: tuple[np.ndarray, np.ndarray] | None = None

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

    def _cutoffs(self, limit: np.ndarray, sites: int) -> np.ndarray | None:
        """For each node, the time from which it leads to no row before that row's `limit`."""
        last = self._last_cutoffs
        if last is not None and np.array_equal(last[0], limit):
            return last[1]
        if sites < _WORTH_CUTOFFS:
            return None
        first, _, deadline = self._deadlines(limit)
        nodes = np.repeat(np.arange(self._model.nodes, dtype=np.int32), np.diff(first))
        with self._model.wave() as wave:
            wave.run(*self._model.backwards, nodes, -deadline, _MARGIN, self.job)
            cutoffs = _MARGIN - wave.time
        self._last_cutoffs = limit, cutoffs
        return cutoffs

    def _run(self, wave: Wave, sites: np.ndarray | int, within: float) -> None:
        within = float(within) - self._model.fixed_minutes + SLACK
        nodes, minutes = self._sites.node[sites].ravel(), self._sites.minutes[sites].ravel()
        wave.run(*self._model.routing, nodes, minutes, within, self.job)

    def _fill(self, wave: Wave, sites: np.ndarray, within: float, times: np.ndarray) -> None:
        self._run(wave, sites, within)
        places = self._places
        arrive(wave.time, places.node, places.minutes, sites, self._direct, self._model.fixed_minutes, times)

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
                    mark(wave.time, wave.reached[: wave.count], deadlines, site, direct, limit, marks)
                    runs.append(edges[: unmark(marks, edges)].copy())
            return Reach(np.cumsum([0, *map(len, runs)], dtype=np.int64) // 2, np.concatenate(runs).reshape(-1, 2))

        return Reach.join(self.job.map(find, self._parts(sites)))

    def sooner(self, sites: np.ndarray, minutes: np.ndarray) -> Arrivals:
        fixed, within = self._model.fixed_minutes, float(minutes.max(initial=0.0))
        limit, at_nodes, direct = minutes - fixed, self._at_nodes, self._direct
        cutoffs = self._cutoffs(limit, len(sites))

        def find(part: slice) -> Arrivals:
            best, rows, times, found = limit.copy(), np.empty(self.rows, np.int32), np.empty(self.rows), []
            with self._model.wave(cutoffs) as wave:
                for at in range(part.start, part.stop):
                    self._run(wave, sites[at], within)
                    reached = wave.reached[: wave.count]
                    count = list_sooner(wave.time, reached, at_nodes, sites[at], direct, limit, best, rows, times)
                    found.append(Arrivals(np.full(count, at, np.int32), rows[:count].copy(), fixed + times[:count]))
            return Arrivals.join(found)

        return Arrivals.join(self.job.map(find, self._parts(sites)))

    def savings(self, sites: np.ndarray, minutes: np.ndarray, weight: np.ndarray) -> np.ndarray | None:
        if len(sites) * min(self.rows, self._model.nodes) > MOST_PAIRS:
            return None
        limit, within = minutes - self._model.fixed_minutes, float(minutes.max(initial=0.0))
        deadlines, direct = self._deadlines(limit), self._direct
        cutoffs, savings = self._cutoffs(limit, len(sites)), np.zeros(len(sites))

        def fill(part: slice) -> None:
            saved = np.zeros(self.rows)
            with self._model.wave(cutoffs) as wave:
                for at in range(part.start, part.stop):
                    self._run(wave, sites[at], within)
                    reached = wave.reached[: wave.count]
                    savings[at] = saving(wave.time, reached, deadlines, sites[at], direct, limit, weight, saved)

        self.job.map(fill, self._parts(sites))
        return savings

    def _parts(self, sites: np.ndarray) -> list[slice]:
        return slices(len(sites), min(_BATCH, len(sites) // self.job.threads))
