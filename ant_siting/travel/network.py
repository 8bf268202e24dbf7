"""Travel along roads: a straight leg to the road, the quickest way along it, and a straight leg to the demand."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..geometry import SpatialIndex, strip_order
from ..runtime import Job, SitingError, slices, tr
from .dijkstra import Spread, over_arcs
from .pieces import CLOSE_BY, Pieces
from .roads import RoadGraph, Roads, foot
from .routed import Routed, Ties, grouped

_ON_ROAD = 1.0  # metres from the centre line within which a place is on that road and no other
_CARRIAGEWAY = 15.0  # metres from the centre line that a motorway or bridge takes up


class Network(Routed):
    """`minutes_per_km` prices the legs. Demand more than `max_offroad` metres from a road is unreachable.

    Lines join at shared vertices and within `tolerance` metres. Today's `stations` help to tell a real island from
    a stray fragment.
    """

    def __init__(
        self,
        roads: Roads,
        fixed_minutes: float = 1.0,
        minutes_per_km: float = 1.32,
        *,
        tolerance: float = 0.0,
        max_offroad: float = 1000.0,
        stations: ArrayLike = (),
        job: Job | None = None,
    ) -> None:
        if not 0 < minutes_per_km < np.inf:
            raise SitingError(tr("`minutes_per_km` must be above 0. The default is 1.32, about 45 km/h."))
        if not (0 <= tolerance < np.inf and max_offroad >= 0):
            raise SitingError(tr("`tolerance` and `max_offroad` are distances in metres. Use 0 or more."))
        job = job or Job()
        self.minutes_per_km, self.max_offroad = minutes_per_km, max_offroad + 1e-6
        self.graph = graph = RoadGraph(roads, tolerance, job)
        super().__init__(graph.nodes, len(graph.length), fixed_minutes)
        self.pieces = Pieces(graph, np.asarray(stations, np.float64).reshape(-1, 2), self.max_offroad, job)
        self.routing = self._over(*graph.arcs())
        self._indexes: dict[bytes, tuple[np.ndarray, SpatialIndex]] = {}

    def _over(self, source: np.ndarray, target: np.ndarray, minutes: np.ndarray) -> tuple[Spread, tuple]:
        first, order = grouped(source, self.nodes)
        return over_arcs, (first, target[order], minutes[order])

    @cached_property
    def backwards(self) -> tuple[Spread, tuple]:
        source, target, minutes = self.graph.arcs()
        return self._over(target, source, minutes)

    def paces(self) -> tuple[np.ndarray, np.ndarray]:
        return self.graph.forward, self.graph.backward

    @property
    def mean_speed(self) -> float:
        """km/h over all roads, each in its quicker direction."""
        return 0.06 / float(np.average(np.minimum(*self.paces()), weights=self.graph.length))

    def offroad(self, places: np.ndarray, leaving: bool, job: Job) -> np.ndarray:
        """The metres between each place and the road that it is tied to."""
        return self._choose(places, leaving, job)[1]

    def trapped(self, sites: np.ndarray, job: Job) -> np.ndarray:
        """Whether one-ways keep each site from most of the roads around it."""
        return ~self.pieces.leave[self.graph.edge[self._choose(sites, True, job)[0]]]

    def piece_of(self, sites: np.ndarray, job: Job) -> np.ndarray:
        """The connected piece that each site drives on."""
        return self.pieces.piece[self.graph.edge[self._choose(sites, True, job)[0]]]

    def beside_road(self, sites: np.ndarray, metres: float, job: Job) -> np.ndarray:
        """Whether each site is this close to a road that a station can open onto, and not on another kind."""
        segment, distance = self._choose(sites, True, job)
        to_barred = self._nearest(~self.graph.frontage, sites, job)[1]
        beside = self.graph.frontage[segment] & (distance <= metres + 1e-6)
        return beside & (to_barred >= np.minimum(distance, _CARRIAGEWAY))

    def _nearest(self, among: np.ndarray, places: np.ndarray, job: Job) -> tuple[np.ndarray, np.ndarray]:
        """Each place's nearest segment of those marked, and its distance: inf if none is marked."""
        if not (len(places) and among.any()):
            return np.zeros(len(places), np.int64), np.full(len(places), np.inf)
        key = np.packbits(among).tobytes()
        if key not in self._indexes:
            self._indexes[key] = np.flatnonzero(among), SpatialIndex(self.graph.starts[among], self.graph.ends[among])
        segments, index = self._indexes[key]
        order = strip_order(places)  # neighbours one after the other find the index in the processor's cache
        segment, distance = np.empty(len(places), np.int64), np.empty(len(places))
        item, distance[order, None] = index.nearest(places[order], 1, job)
        segment[order] = segments[item[:, 0]]
        return segment, distance

    def _choose(self, places: np.ndarray, leaving: bool, job: Job) -> tuple[np.ndarray, np.ndarray]:
        """Each place's segment and its distance: the nearest of the real network, if that is within reach."""
        graph, pieces = self.graph, self.pieces
        usable = graph.frontage if leaving and graph.frontage.any() else np.ones(len(graph.edge), bool)
        real = usable & pieces.real[pieces.piece[graph.edge]]
        segment, distance = self._nearest(real, places, job)

        def retie(rows: np.ndarray, among: np.ndarray, limit: np.ndarray) -> None:
            other, other_distance = self._nearest(among, places[rows], job)
            better = other_distance < limit
            segment[rows[better]], distance[rows[better]] = other[better], other_distance[better]

        if not leaving:  # a house beside a motorway or over a tunnel is reached by its street
            beside = np.flatnonzero(~graph.frontage[segment] & (distance > _CARRIAGEWAY))
            retie(beside, real & graph.frontage, np.minimum(distance[beside] + CLOSE_BY / 2, self.max_offroad))
        is_open = (pieces.leave if leaving else pieces.enter)[graph.edge]
        trapped = np.flatnonzero(~is_open[segment] & (distance > _ON_ROAD))
        retie(trapped, real & is_open, np.minimum(distance[trapped] + CLOSE_BY / 2, self.max_offroad))
        for fallback in (usable & ~real, ~usable):
            far = np.flatnonzero(distance > self.max_offroad)
            retie(far, fallback, np.where(distance[far] < np.inf, self.max_offroad, np.inf))
        return segment, distance

    def tie(self, places: np.ndarray, leaving: bool, job: Job) -> Ties:
        graph, count = self.graph, len(places)
        segments, distance = self._choose(places, leaving, job)
        edges, legs = graph.edge[segments], distance * (self.minutes_per_km / 1000)
        if not leaving:
            legs[distance > self.max_offroad] = np.inf
        patches = np.where(legs < np.inf, edges, np.int32(-1))
        ties = Ties(np.empty((count, 2), np.int32), np.empty((count, 2)), patches, np.zeros((count, 2)), legs)
        paces = (graph.backward, graph.forward) if leaving else (graph.forward, graph.backward)

        def fill(part: slice) -> None:
            segment, edge = segments[part], edges[part]
            share = foot(places[part], graph.starts[segment], graph.ends[segment])
            along = ties.spot[part, 0] = (1 - share) * graph.begins[segment] + share * graph.stops[segment]
            for end, (node, metres) in enumerate(((graph.tail, along), (graph.head, graph.length[edge] - along))):
                ties.node[part, end] = node[edge]
                # A place at a junction belongs to all its roads, whichever way this one runs.
                ties.minutes[part, end] = legs[part] + metres * np.where(metres > 1e-3, paces[end][edge], 0.0)

        job.map(fill, slices(count, 200_000))
        return ties
