"""Travel along roads: a straight leg to the road, the quickest way along it, and a straight leg to the demand."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from functools import cached_property, partial

import numpy as np
from numpy.typing import ArrayLike

from ...geometry import foot
from ...runtime import Job, SitingError, slices, tr
from ...runtime.store import remembered
from ..base import Trips
from ..derived import NoSooner
from ..dijkstra import Spread
from ..obstacles import Obstacles
from ..routed import Recent, Routed
from ..search_graph import Ties
from .bans import Turns, matched
from .cutting import gated, gates_on_roads, obstructed
from .graph import RoadGraph
from .joining import joined
from .pieces import Pieces
from .routing import Routing, TurnRouting
from .segments import FERRY, MANY_SEGMENTS, SAME, Roads, Segments, numbered
from .tying import Joins, Tying

_AT_JUNCTION = 1.0  # metres, which rounding the coordinates can move a point by


def _connected(roads: Roads, gates: np.ndarray, tolerance: float, crossings: bool, job: Job) -> Sequence[np.ndarray]:
    """The gates that stand on a road, the vertices, and the columns of the segments between them."""

    def work() -> list[np.ndarray]:
        vertices, segments = numbered(roads)
        standing = gates_on_roads(vertices, segments, gates, job)
        vertices, segments = gated(*joined(vertices, segments, tolerance, crossings, job), standing, job)
        return [standing, vertices, *segments]

    if len(roads.starts) < MANY_SEGMENTS:
        return work()
    arrays = tuple(None if column is None else np.asarray(column) for column in roads)
    return remembered(("roads", arrays, gates, tolerance, crossings), work)


class Network(Routed):
    """`minutes_per_km` prices the legs. Demand more than `max_offroad` metres from a road is unreachable.

    Lines join at shared vertices, within `tolerance` metres, and with `crossings` wherever they cross. Today's
    `stations` help to tell a real island from a stray fragment. `gates` are points that no vehicle passes.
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
        crossings: bool = False,
        gates: ArrayLike = (),
        turns: Turns | None = None,
        obstacles: Obstacles | None = None,
    ) -> None:
        if not 0 < minutes_per_km < np.inf:
            raise SitingError(tr("`minutes_per_km` must be above 0. The default is 1.32, about 45 km/h."))
        if not (0 <= tolerance < np.inf and max_offroad >= 0):
            raise SitingError(tr("`tolerance` and `max_offroad` are distances in metres. Use 0 or more."))
        job = job or Job()
        self.turns = turns or Turns()
        if not 0 <= self.turns.seconds < np.inf:
            raise SitingError(tr("`turn_seconds` cannot be negative. Use 0 or more."))
        self.minutes_per_km = minutes_per_km
        self.max_offroad = max_offroad + 1e-6
        self.obstacles = obstacles or Obstacles()

        gates = np.asarray(gates, np.float64).reshape(-1, 2)
        self.gates, vertices, *columns = _connected(roads, gates, tolerance, crossings, job)
        segments = Segments(*columns)
        if not (segments.kind != FERRY).any():
            raise SitingError(tr("`roads` has no road to drive on. Check its filter, its speeds and `tolerance`."))
        vertices, segments = obstructed(vertices, segments, self.obstacles, job)
        self.bans = matched(vertices, segments, self.turns.bans, tolerance, job) if self.turns.bans else []
        job.check()
        self.graph = graph = RoadGraph(vertices, segments, [vertex for ban in self.bans for vertex in ban.vertices])
        self.pieces = Pieces(graph, np.asarray(stations, np.float64).reshape(-1, 2), self.max_offroad, job)
        self.tying = Tying(graph, self.pieces, self.max_offroad)
        self._pinned: np.ndarray | None = None
        self._on_road = False
        self._open(fixed_minutes)

    def _open(self, fixed_minutes: float) -> None:
        """Set up all that depends on `obstacles` and `turns`."""
        graph = self.graph
        seconds, bans = self.turns
        closed = graph.blocked & self.obstacles.has_barriers
        routes = [(ban.route(graph), bool(bans.only[ban.trace])) for ban in self.bans] if bans else []
        turns_matter = seconds or routes
        self._routing = TurnRouting(graph, closed, seconds / 60, routes) if turns_matter else Routing(graph, closed)
        self.paces = np.where(closed, np.inf, graph.forward), np.where(closed, np.inf, graph.backward)
        self._joins = Recent(partial(self.tying.choose, obstacles=self.obstacles, on_road=self._on_road))
        self.routing = self._routing.forwards
        super().__init__(self._routing.nodes, fixed_minutes)

    def _with(self, **changes: object) -> Network:
        other = copy.copy(self)
        for cached in ("without_barriers", "to_roads", "backwards"):
            vars(other).pop(cached, None)
        vars(other).update(changes)
        other._open(self.fixed_minutes)
        return other

    @cached_property
    def without_barriers(self) -> Network:
        """The same roads with all barriers lifted. Slow zones stay."""
        return self._with(obstacles=self.obstacles.without_barriers()) if self.obstacles.has_barriers else self

    @cached_property
    def to_roads(self) -> Network:
        return self._with(_on_road=True)

    def without_turn_delays(self) -> Network:
        """The same with turns that take no time. Bans stay."""
        return self._with(turns=self.turns._replace(seconds=0.0))

    def onto(self, segments: np.ndarray) -> Network:
        """For trips to one place on each of these segments, whatever their kind."""
        return self._with(_pinned=segments)

    @cached_property
    def backwards(self) -> tuple[Spread, tuple]:
        return self._routing.backwards

    @cached_property
    def step(self) -> float:
        graph = self.graph
        return max(1e-9, float(np.median(graph.length * np.minimum(graph.forward, graph.backward))))

    @property
    def mean_speed(self) -> float:
        """km/h over all roads, each in its quicker direction."""
        graph = self.graph
        return 0.06 / float(np.average(np.minimum(graph.forward, graph.backward), weights=graph.length))

    def edge_tables(self) -> tuple[np.ndarray, np.ndarray]:
        """To follow a vehicle: `Routing.driven`, and by edge its metres, its two paces and the nodes to leave it by."""
        edges = np.arange(len(self.graph.length))
        exits = [self._routing.node(edges, end, np.zeros(len(edges), bool), True) for end in (0, 1)]
        return self._routing.driven(), np.column_stack([self.graph.length, *self.paces, *exits])

    def joins(self, places: np.ndarray, leaving: bool, job: Job) -> Joins:
        """The road that each place joins, for trips that are `leaving` it or else arriving."""
        if self._pinned is None or leaving:
            return self._joins.of(places, leaving, job)
        closed = np.isinf(np.minimum(*self.paces))[self.graph.edge[self._pinned]]
        return Joins(self._pinned, np.zeros(len(places)), ~closed, np.zeros(len(places), bool))

    def beside_road(self, sites: np.ndarray, metres: float, job: Job) -> np.ndarray:
        """Whether each site is within these metres of a street that a station can open onto."""
        return self.tying.beside_street(sites, self.joins(sites, True, job), metres, job)

    def legs(self, places: np.ndarray, leaving: bool, job: Job) -> np.ndarray:
        """The minutes between each place and its road; inf if it is not tied."""
        joins = self.joins(places, leaving, job)
        minutes = np.where(joins.tied, joins.metres * (self.minutes_per_km / 1000), np.inf)
        if self.obstacles.has_zones:
            minutes *= self.obstacles.slowing(places, self.tying.spots(places, joins.segment), job)
        return minutes

    def trips(self, sites: np.ndarray, places: np.ndarray, job: Job) -> Trips:
        trips = super().trips(sites, places, job)
        diverted = self.joins(sites, True, job).diverted, self.joins(places, False, job).diverted
        if not any(each.any() for each in diverted):
            return trips
        # The road that a barrier sends a place to may happen to be the handier one.
        return NoSooner(trips, self.without_barriers.trips(sites, places, job), *diverted)

    def tie(self, places: np.ndarray, leaving: bool, job: Job) -> Ties:
        graph, count = self.graph, len(places)
        segments, off_road = self.joins(places, leaving, job)[:2]
        legs = self.legs(places, leaving, job)
        edges = graph.edge[segments]
        patches = np.where(legs < np.inf, edges, np.int32(-1))
        ties = Ties(np.empty((count, 2), np.int32), np.empty((count, 2)), patches, np.zeros((count, 2)), legs)
        paces = self.paces[::-1] if leaving else self.paces

        def fill(part: slice) -> None:
            segment, edge = segments[part], edges[part]
            share = foot(places[part], graph.starts[segment], graph.ends[segment])
            along = ties.spot[part, 0] = (1 - share) * graph.begins[segment] + share * graph.stops[segment]
            for end, metres in enumerate((along, graph.length[edge] - along)):
                # A place at a junction belongs to all its roads, whichever way this one runs.
                at_end = metres <= SAME
                if leaving:  # so does a station that just misses one, and would have to drive round the block
                    one_way = np.isinf(paces[end][edge]) & (paces[1 - end][edge] < np.inf)
                    at_end |= one_way & (np.hypot(metres, off_road[part]) <= _AT_JUNCTION)
                ties.node[part, end] = self._routing.node(edge, end, at_end, leaving)
                ties.minutes[part, end] = legs[part] + metres * np.where(at_end, 0.0, paces[end][edge])

        job.map(fill, slices(count, 200_000))
        return ties
