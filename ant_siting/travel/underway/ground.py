"""The ground that vehicles drive over, and the places on it, as compiled code needs them.

On roads it holds a tree of quickest ways to each post, and the times to and from a few landmarks. Both grow in step
with the roads. Nothing is kept for pairs of places or of junctions.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import cast

import numpy as np

from ...runtime import Job, SitingError, tr
from ..base import Travel, Trips
from ..graph_trips import GraphTrips
from ..roads.network import Network
from ..scattered import Scattered
from ..search_graph import Ties
from ..straight import StraightLine
from .state import FARTHEST, NODE, PATCH, SPOT, TICKS, TIE, Ways

_MOST_PAIRS = 250_000_000  # of a post and a node or a place: 1 GB
_LANDMARKS = 32
_MANY_NODES = 500_000  # from which half as many must do


@dataclass(frozen=True, eq=False)
class Ground:
    """`sites`, the demand's `places` and the `hospitals` are x and y in metres. `travel` may be calibrated."""

    travel: Travel
    sites: np.ndarray
    places: np.ndarray
    hospitals: np.ndarray = field(default_factory=lambda: np.empty((0, 2)))
    job: Job = field(default_factory=Job)

    @property
    def bare(self) -> Travel:
        """The lines, roads or surface, with no calibration."""
        return self.travel.travel if isinstance(self.travel, Scattered) else self.travel

    @property
    def has_routes(self) -> bool:
        """Whether it can say where a vehicle is on its way. Other models give only the times between places."""
        return isinstance(self.bare, (StraightLine, Network))

    def to_hospitals(self) -> Trips:
        """The bare trips from the demand's places to the hospitals, with the hospitals as its sites."""
        bare, job = self.bare, self.job
        if not isinstance(bare, Network):
            return bare.trips(self.hospitals, self.places, job)  # only roads have one-ways
        entrances = bare.tie(self.hospitals, False, job)
        return GraphTrips(bare.turned_round(), entrances, bare.tie(self.places, True, job), job)

    def ways(self, sites: np.ndarray, rows: np.ndarray) -> Ways:
        """Its spots are these sites, then the hospitals, then the places of these rows."""
        bare = self.bare
        spots = np.vstack([self.sites[sites], self.hospitals, self.places[rows]]).astype(np.float64)
        if isinstance(bare, StraightLine):
            return Ways.of(spots, spots, pace=bare.minutes_per_km / 1000)
        _require_few(len(sites), bare.nodes if isinstance(bare, Network) else len(spots))
        if isinstance(bare, Network):
            return self._on_roads(bare, spots, len(sites))
        # Each spot is a node of its own, with no arcs.
        tied = np.zeros((len(spots), SPOT))
        tied[:, PATCH] = -1
        tied[:, NODE] = np.arange(len(spots))
        tied[:, TIE + 1] = np.inf
        trips = bare.trips(spots[: len(sites)], spots, self.job)
        posts = np.arange(len(sites), dtype=np.int64)
        trees = [(trips.times(posts[part]) - bare.fixed_minutes).astype(np.float32) for part in trips.batches(posts)]
        return Ways.of(tied, tied, trees=np.vstack(trees))

    def _on_roads(self, roads: Network, spots: np.ndarray, posts: int) -> Ways:
        leaving, arriving = (roads.tie(spots, leaves, self.job) for leaves in (True, False))
        trees = np.empty((posts, roads.nodes), np.float32)

        def grow(post: int) -> None:
            trees[post] = self._times(roads, roads.backwards, arriving, post)

        self.job.map(grow, range(posts))
        first, target, minutes = roads.routing[1]
        first_in, source, minutes_in = roads.backwards[1]
        driven, edges = roads.edge_tables()
        arcs = {"first": first, "target": target, "minutes": minutes, "driven": driven, "edges": edges}
        arcs_in = {"first_in": first_in, "source": source, "minutes_in": minutes_in}
        return Ways.of(_as_spots(leaving), _as_spots(arriving), trees=trees, marks=self._marks, **arcs, **arcs_in)

    def _times(self, roads: Network, graph: tuple, ties: Ties, place: int) -> np.ndarray:
        with roads.wave() as wave:
            wave.run(graph[0], graph[1], ties.node[place], ties.minutes[place], np.inf, self.job)
            return wave.time.copy()

    @cached_property
    def _marks(self) -> np.ndarray:
        """As `Ways.marks`. Each next landmark is the place of the demand that is farthest from the others."""
        roads = cast("Network", self.bare)
        places = self.places[:: 1 + len(self.places) // 5000].astype(np.float64)
        leaving, arriving = (roads.tie(places, leaves, self.job) for leaves in (True, False))
        apart = np.where(arriving.patch >= 0, np.inf, -1.0)
        landmarks = []
        for _ in range(_LANDMARKS if roads.nodes <= _MANY_NODES else _LANDMARKS // 2):
            landmarks.append(int(np.argmax(apart)))
            apart = np.minimum(apart, np.hypot(*(places - places[landmarks[-1]]).T))
        marks = np.empty((roads.nodes, 2 * len(landmarks)), np.int32)

        def fill(column: int) -> None:
            graph, ties, sign = (roads.routing, leaving, -1) if column % 2 else (roads.backwards, arriving, 1)
            marks[:, column] = sign * TICKS * self._times(roads, graph, ties, landmarks[column // 2]).clip(max=FARTHEST)

        self.job.map(fill, range(marks.shape[1]))
        return marks


def _as_spots(ties: Ties) -> np.ndarray:
    return np.column_stack([ties.spot, ties.patch, ties.leg, ties.node, ties.minutes])


def _require_few(posts: int, nodes: int) -> None:
    if posts * nodes > _MOST_PAIRS:
        text = tr(
            "The ways to {posts:,} stations from {nodes:,} junctions or places are more than the limit of {most:,}. "
            "Cut the roads to the area, or offer fewer sites."
        )
        raise SitingError(text.format(posts=posts, nodes=nodes, most=_MOST_PAIRS))
