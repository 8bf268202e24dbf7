"""The graph that is searched: of junctions, or where turns matter, of the roads between them."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from ...geometry import cross
from ...geometry.paths import counting
from ..dijkstra import Spread, over_arcs
from ..search_graph import grouped
from .graph import RoadGraph

Route = tuple[int, ...]  # arcs, one after the other


class Routing:
    """Its nodes are the road graph's. `closed` marks edges that are not driven."""

    def __init__(self, graph: RoadGraph, closed: np.ndarray) -> None:
        source, target, minutes = graph.arcs()
        self._graph, self.nodes = graph, graph.nodes
        self._links = source, target, np.where(np.tile(closed, 2), np.inf, minutes)
        self._driven = np.arange(len(source), dtype=np.int32)

    def _by_node(self, node: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return grouped(np.where(self._links[2] < np.inf, node, -1), self.nodes)

    def _over(self, source: np.ndarray, target: np.ndarray) -> tuple[Spread, tuple]:
        first, order = self._by_node(source)
        return over_arcs, (first, target[order].astype(np.int32), self._links[2][order])

    def driven(self) -> np.ndarray:
        """For each arc of `forwards`, the arc of the road graph that it drives along, or -1."""
        return self._driven[self._by_node(self._links[0])[1]]

    @cached_property
    def forwards(self) -> tuple[Spread, tuple]:
        """The kernel that searches it, and its arcs."""
        return self._over(self._links[0], self._links[1])

    @cached_property
    def backwards(self) -> tuple[Spread, tuple]:
        """The same with every arc turned round."""
        return self._over(self._links[1], self._links[0])

    def node(self, edge: np.ndarray, end: int, at_end: np.ndarray, leaving: bool) -> np.ndarray:
        """The node by which a place on each edge is left or reached, through its tail (0) or its head (1)."""
        return (self._graph.head if end else self._graph.tail)[edge]


class TurnRouting(Routing):
    """A right angle at a junction takes `turn_minutes`, and other turns in proportion. U-turns need a dead end.

    Its nodes, in this order: about to drive an arc; at the end of the arc that one set out on; setting out from a
    junction; arrived at one; and those that remember how far along a banned route of several turns one is.
    """

    def __init__(
        self, graph: RoadGraph, closed: np.ndarray, turn_minutes: float, bans: Iterable[tuple[Route, bool]]
    ) -> None:
        """A ban is a route, and whether it is the only one allowed from its first arc."""
        super().__init__(graph, closed)
        tail, head, minutes = self._links
        arcs, junctions = len(tail), graph.nodes
        drivable = np.flatnonzero(graph.arcs()[2] < np.inf)
        came, goes, delay = _turns(graph, drivable, turn_minutes)
        self._driving = driving = np.argsort(np.argsort(tail, kind="stable"))  # neighbours are near in memory
        self._arriving = driving.copy()
        self.nodes = 2 * (arcs + junctions)
        self._set_out, self._from_junction, self._at_junction = arcs, 2 * arcs, 2 * arcs + junctions
        onto, more = self._obey(bans, came, goes, delay)
        allowed = (onto >= 0) & (minutes[goes] < np.inf)
        came, onto, delay = came[allowed], onto[allowed], delay[allowed]
        links = [
            (driving[came], onto, minutes[came] + delay),
            (self._set_out + came, onto, delay),
            (self._from_junction + tail[drivable], driving[drivable], np.zeros(len(drivable))),
            (driving[drivable], self._at_junction + head[drivable], minutes[drivable]),
            (self._set_out + drivable, self._at_junction + head[drivable], np.zeros(len(drivable))),
            (self._from_junction + np.arange(junctions), self._at_junction + np.arange(junctions), np.zeros(junctions)),
            (more[:, 0].astype(np.int64), more[:, 1].astype(np.int64), more[:, 2]),
        ]
        source, target, minutes = map(np.concatenate, zip(*links))
        self._links = source.astype(np.int32), target.astype(np.int32), minutes
        none = np.full(len(came) + len(drivable), -1, np.int32)
        self._driven = np.r_[came, none, drivable, np.full(len(drivable) + junctions, -1), more[:, 3]].astype(np.int32)

    def _obey(
        self, bans: Iterable[tuple[Route, bool]], came: np.ndarray, goes: np.ndarray, delay: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The node that each turn leads to, or -1; and further links, as rows of source, target, minutes and arc."""
        _, head, minutes = self._links
        first = np.searchsorted(came, np.arange(len(head) + 1))

        def turns_from(arc: int) -> range:
            return range(first[arc], first[arc + 1])

        banned: set[Route] = set()
        for route, only in bans:
            if not only:
                banned.add(route)
            for at in range(1, len(route)) if only else ():
                others = (int(goes[turn]) for turn in turns_from(route[at - 1]) if goes[turn] != route[at])
                banned.update((*route[:at], arc) for arc in others)
        begun = sorted({route[:size] for route in banned for size in range(2, len(route))})
        remembering = {route: self.nodes + at for at, route in enumerate(begun)}
        self.nodes += len(begun)

        def after(route: Route) -> int:
            endings = [route[at:] for at in range(len(route) - 1)]
            if not banned.isdisjoint(endings):
                return -1
            return next((remembering[each] for each in endings if each in remembering), self._driving[route[-1]])

        onto = self._driving[goes]
        more = []
        for arc in {route[0] for route in banned}:
            onto[turns_from(arc)] = [after((arc, int(goes[turn]))) for turn in turns_from(arc)]
        for route, node in remembering.items():
            arc = route[-1]
            if self._arriving[arc] == self._driving[arc]:  # a place on it is reached whatever one has come by
                self._arriving[arc] = self.nodes
                self.nodes += 1
                more.append((self._driving[arc], self._arriving[arc], 0.0, -1))
            more += [(node, self._arriving[arc], 0.0, -1), (node, self._at_junction + head[arc], minutes[arc], arc)]
            leads = ((after((*route, int(goes[turn]))), delay[turn]) for turn in turns_from(arc))
            more += [(node, to, minutes[arc] + lost, arc) for to, lost in leads if to >= 0]
        return onto, np.array(more, np.float64).reshape(-1, 4)

    def node(self, edge: np.ndarray, end: int, at_end: np.ndarray, leaving: bool) -> np.ndarray:
        junction = super().node(edge, end, at_end, leaving) + (self._from_junction if leaving else self._at_junction)
        arc = edge + len(self._graph.tail) * (end != leaving)
        return np.where(at_end, junction, self._set_out + arc if leaving else self._arriving[arc])


def _turns(graph: RoadGraph, drivable: np.ndarray, turn_minutes: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each arc, ascending, with each that may follow it, and the delay between them. A bend in a road is no turn."""
    tail, head, _ = graph.arcs()
    edges = len(graph.tail)
    first, order = grouped(tail[drivable], graph.nodes)
    choices = np.diff(first)[head[drivable]]
    came = np.repeat(drivable, choices)
    goes = drivable[order[first[head[came]] + counting(choices)]]
    back = np.abs(came - goes) == edges
    keep = ~back | (np.repeat(choices, choices) == 1)
    came, goes, back = came[keep], goes[keep], back[keep]
    opening, closing = (graph.ends[at] - graph.starts[at] for at in (graph.first, graph.last))
    into, out = np.vstack([closing, -opening])[came], np.vstack([opening, -closing])[goes]
    angle = np.abs(np.arctan2(cross(into, out), (into * out).sum(axis=1)))
    return came, goes, turn_minutes * angle / (np.pi / 2) * (back | (np.bincount(tail)[head[came]] > 2))
