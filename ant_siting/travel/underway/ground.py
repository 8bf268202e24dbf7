"""The ground that vehicles drive over, and the places on it, as compiled code needs them.

On roads it holds a tree of quickest ways to each post, and the times to and from a few landmarks. Both grow in step
with the roads. Nothing is kept for pairs of places or of junctions.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ...runtime import Job, SitingError, tr
from ..base import Travel, Trips
from ..graph_trips import GraphTrips
from ..roads.network import Network
from ..scattered import Scattered
from ..search_graph import Ties
from ..straight import StraightLine
from .state import MARKS, NODE, PATCH, SPOT, TICKS, TIE, Ways

_MOST_PAIRS = 250_000_000  # of a post and a node or a place: 1 GB
_FARTHEST = 8000.0  # minutes, for what a landmark does not reach; twice as many ticks still fit in 32 bits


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

    def towards(self, goals: np.ndarray, origins: np.ndarray) -> Trips:
        """The bare trips from the origins to a few goals, with the goals as its sites."""
        bare, job = self.bare, self.job
        if isinstance(bare, Network):
            return GraphTrips(bare.turned_round(), bare.tie(goals, False, job), bare.tie(origins, True, job), job)
        return bare.trips(goals, origins, job)  # only roads have one-ways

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
        trips = self.towards(spots[: len(sites)], spots)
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
        """As `Ways.marks`. The landmarks lie round the rim of the demand, from where they bound most trips well."""
        roads, job = self.bare, self.job
        if not isinstance(roads, Network):
            raise TypeError("only roads have landmarks")
        places = np.vstack([self.sites[:1], self.places[:: 1 + len(self.places) // 5000]]).astype(np.float64)
        leaving, arriving = (roads.tie(places, leaves, job) for leaves in (True, False))
        tied = np.flatnonzero((arriving.patch >= 0) | (np.arange(len(places)) == 0))
        # Stretched to a round shape, so that a long town has landmarks on its sides too.
        round_town = np.linalg.svd(places[tied] - places[tied].mean(axis=0), full_matrices=False)[0]
        marks = np.empty((roads.nodes, MARKS), np.int32)
        for at, angle in enumerate(np.linspace(0, 2 * np.pi, MARKS // 2, endpoint=False)):
            place = tied[np.argmax(np.cos(angle) * round_town[:, 0] + np.sin(angle) * round_town[:, -1])]
            marks[:, 2 * at] = TICKS * self._times(roads, roads.backwards, arriving, place).clip(max=_FARTHEST)
            marks[:, 2 * at + 1] = -TICKS * self._times(roads, roads.routing, leaving, place).clip(max=_FARTHEST)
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
