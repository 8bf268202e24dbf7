"""Which road each place joins, and where."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...geometry import SpatialIndex, foot, lengths, spot_at, strip_order
from ...runtime import Job, slices
from ..obstacles import Obstacles
from .graph import RoadGraph
from .pieces import CLOSE_BY, Pieces
from .segments import FERRY, SAME, SPAN, STREET

_ON_ROAD = 1.0  # metres from the centre line within which a place is on that road and no other
_CARRIAGEWAY = 15.0  # metres from the centre line that a motorway or bridge takes up
_TRIES = (8, 64, 1024)  # nearest segments, in the search for one that no barrier hides


class Joins(NamedTuple):
    """A row per place."""

    segment: np.ndarray
    metres: np.ndarray  # to that segment
    tied: np.ndarray  # false if that is too far, or behind a barrier
    diverted: np.ndarray  # true if a barrier keeps the place from the spot that it would join without


class Tying:
    """Chooses each place's road. Demand joins none that is more than `max_offroad` metres away."""

    def __init__(self, graph: RoadGraph, pieces: Pieces, max_offroad: float) -> None:
        self._graph, self._pieces, self._max_offroad = graph, pieces, max_offroad
        ashore = graph.kind != FERRY
        self._street = graph.kind == STREET if (graph.kind == STREET).any() else ashore
        self._limited = ashore & ~self._street
        self._real = pieces.real[pieces.piece[graph.edge]]
        self._indexes: dict[bytes, tuple[np.ndarray, SpatialIndex]] = {}

    def spots(self, places: np.ndarray, segment: np.ndarray) -> np.ndarray:
        """The x and y at which each place joins its segment."""
        road = self._graph.starts[segment], self._graph.ends[segment]
        return spot_at(foot(places, *road), *road)

    def beside_street(self, sites: np.ndarray, joins: Joins, metres: float, job: Job) -> np.ndarray:
        """Whether each site is this close to a road that a station can open onto, and not on another kind."""
        beside = joins.tied & (self._graph.kind[joins.segment] == STREET) & (joins.metres <= metres + 1e-6)
        return beside & (self._nearest(self._limited, sites, job)[1] >= np.minimum(joins.metres, _CARRIAGEWAY))

    def index(self, among: np.ndarray) -> tuple[np.ndarray, SpatialIndex]:
        """The numbers of the marked segments, and an index of them, which is kept."""
        key = np.packbits(among).tobytes()
        if key not in self._indexes:
            self._indexes[key] = np.flatnonzero(among), SpatialIndex(self._graph.starts[among], self._graph.ends[among])
        return self._indexes[key]

    def _nearest(self, among: np.ndarray, places: np.ndarray, job: Job) -> tuple[np.ndarray, np.ndarray]:
        """Each place's nearest segment of those marked, and its distance: inf if none is marked."""
        if not (len(places) and among.any()):
            return np.zeros(len(places), np.int64), np.full(len(places), np.inf)
        segments, index = self.index(among)
        order = strip_order(places)  # neighbours one after the other find the index in the processor's cache
        segment, distance = np.empty(len(places), np.int64), np.empty(len(places))
        item, distance[order, None] = index.nearest(places[order], 1, job)
        segment[order] = segments[item[:, 0]]
        return segment, distance

    def choose(self, places: np.ndarray, leaving: bool, job: Job, obstacles: Obstacles, on_road: bool) -> Joins:
        """The nearest street of the real network, if that is within reach. A site may be any distance from it."""
        graph, most, streets = self._graph, self._max_offroad, self._street & self._real
        segment, metres = self._nearest(streets, places, job)

        def retie(rows: np.ndarray, among: np.ndarray, limit: np.ndarray) -> None:
            other, other_metres = self._nearest(among, places[rows], job)
            better = other_metres < limit
            segment[rows[better]], metres[rows[better]] = other[better], other_metres[better]

        # Only what lies on a motorway, with no street near, is taken to be on it. One may well live over a tunnel.
        for kinds, near in ((graph.kind != SPAN, CLOSE_BY / 2), (graph.kind == SPAN, CLOSE_BY)):
            remote = np.flatnonzero(metres > (0 if on_road and not leaving else min(near, most)))
            retie(remote, self._limited & self._real & kinds, np.minimum(metres[remote], _CARRIAGEWAY))
        is_open = (self._pieces.leave if leaving else self._pieces.enter)[graph.edge]
        trapped = np.flatnonzero(~is_open[segment] & (metres > _ON_ROAD))
        retie(trapped, streets & is_open, np.minimum(metres[trapped] + CLOSE_BY / 2, most))
        for stray, limit in ((self._street, most), (self._limited, min(most, _CARRIAGEWAY))):
            far = np.flatnonzero(metres > most)
            retie(far, stray & ~self._real, np.where(metres[far] < np.inf, limit, np.inf))
        joins = Joins(segment, metres, metres < np.inf if leaving else metres <= most, np.zeros(len(places), bool))
        if obstacles.has_barriers:
            self._go_round(places, joins, leaving, obstacles, job)
        return joins

    def _go_round(self, places: np.ndarray, joins: Joins, leaving: bool, obstacles: Obstacles, job: Job) -> None:
        """Tie each place whose leg is cut to the nearest street that it can get to in a straight line."""
        blocked = self._graph.blocked[self._graph.edge]
        spots = self.spots(places, joins.segment)
        joins.tied[obstacles.covers(places, job)] = False
        cut = np.flatnonzero(joins.tied & (blocked[joins.segment] | obstacles.cut(places, spots, job)))
        joins.tied[cut] = False
        farthest = self._max_offroad + joins.metres * leaving
        for among in (self._street & self._real & ~blocked, self._street & ~self._real & ~blocked):
            rows = cut[~joins.tied[cut]] if among.any() else cut[:0]
            for count in _TRIES:
                more = np.zeros(len(rows), bool)
                for part in slices(len(rows), 500_000 // count):
                    own = rows[part]
                    segments, index = self.index(among)
                    item, metres = index.nearest(places[own], count, job)
                    clear = metres <= farthest[own, None]
                    more[part] = clear[:, -1]
                    row, rank = np.nonzero(clear)
                    starts = places[own[row]]
                    clear[row, rank] = ~obstacles.cut(starts, self.spots(starts, segments[item[row, rank]]), job)
                    found = np.flatnonzero(clear.any(axis=1))
                    best = (found, clear[found].argmax(axis=1))
                    at = own[found]
                    joins.segment[at], joins.metres[at], joins.tied[at] = segments[item[best]], metres[best], True
                rows = rows[more & ~joins.tied[rows]]
        moved = lengths(spots[cut], self.spots(places[cut], joins.segment[cut])) > SAME
        joins.diverted[cut] = joins.tied[cut] & moved
