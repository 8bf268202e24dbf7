"""Where a vehicle is that has covered a share of its quickest way. It can turn round on any two-way road."""

from __future__ import annotations

import numpy as np

from ...compiled import Address, inner, uint64
from ..roads.segments import SAME
from .between import direct_way, way_between, way_through
from .state import BACKWARD, EXIT, FORWARD, LEG, LENGTH, NODE, PATCH, TIE, Ways, X, Y, unpack_ways


@inner
def place_along(
    ways: Address[Ways], origin: np.ndarray, goal: int, share: float, passed: np.ndarray, here: np.ndarray
) -> None:
    """Write the spot into `here`. `goal` is the number of a fixed spot, which can be reached.

    `passed` holds the last node that was passed, or -1, and the way up to it. It is kept up, so that a vehicle that
    is followed to a post has its route walked only once.
    """
    w = unpack_ways(ways)
    end = w.arriving[goal]
    if w.pace:
        here[X] = origin[X] + share * (end[X] - origin[X])
        here[Y] = origin[Y] + share * (end[Y] - origin[Y])
        return
    to_go = w.trees[goal] if goal < len(w.trees) else w.to_go
    if goal >= len(w.trees):
        way_between(ways, origin, end, np.inf)
        passed[0] = -1
    tie = int(way_through(origin, 1, to_go) < way_through(origin, 0, to_go))
    direct = direct_way(ways, origin, end)
    way = min(direct, way_through(origin, tie, to_go))
    done = share * way if way < np.inf else 0.0
    if done <= origin[LEG]:
        _put(ways, here, int(origin[PATCH]), origin[X], origin[X], 0.0, origin[LEG] - done)
    elif way - done <= end[LEG]:
        _put(ways, here, int(end[PATCH]), end[X], end[X], 0.0, end[LEG] - (way - done))
    elif way == direct:
        part = (done - origin[LEG]) / (way - origin[LEG] - end[LEG])
        _put(ways, here, int(end[PATCH]), origin[X], end[X], part, 0.0)
    elif done <= origin[TIE + tie]:
        edge = int(origin[PATCH])
        part = (done - origin[LEG]) / (origin[TIE + tie] - origin[LEG])
        _put(ways, here, edge, origin[X], tie * w.edges[edge, LENGTH], part, 0.0)
    else:
        if passed[0] < 0:
            passed[0], passed[1] = origin[NODE + tie], origin[TIE + tie]
        _walk(ways, end, to_go, done, passed, here)


@inner
def _walk(
    ways: Address[Ways], end: np.ndarray, to_go: np.ndarray, done: float, passed: np.ndarray, here: np.ndarray
) -> None:
    """Go on from the node last `passed`, always by the arc that leaves the least `to_go`, until the way is `done`."""
    w = unpack_ways(ways)
    while True:
        node = int(passed[0])
        onward, shortest = -1, np.inf
        for arc in range(w.first[uint64(node)], w.first[uint64(node + 1)]):
            way = w.minutes[uint64(arc)] + to_go[uint64(w.target[uint64(arc)])]
            onward, shortest = (arc, way) if way < shortest else (onward, shortest)
        tie = int(node == end[NODE + 1] and (node != end[NODE] or end[TIE + 1] < end[TIE]))
        if onward < 0 or (node == end[NODE + tie] and end[TIE + tie] <= shortest):
            edge = int(end[PATCH])
            part = (done - passed[1]) / max(end[TIE + tie] - end[LEG], 1e-12)
            _put(ways, here, edge, tie * w.edges[edge, LENGTH], end[X], part, 0.0)
            return
        if w.driven[onward] >= 0 and passed[1] + w.minutes[onward] > done:
            edge = w.driven[onward] % len(w.edges)
            start = w.edges[edge, LENGTH] * (w.driven[onward] >= len(w.edges))
            _put(ways, here, edge, start, w.edges[edge, LENGTH] - start, (done - passed[1]) / w.minutes[onward], 0.0)
            return
        passed[0] = w.target[onward]
        passed[1] += w.minutes[onward]


@inner
def _put(ways: Address[Ways], here: np.ndarray, edge: int, start: float, stop: float, part: float, leg: float) -> None:
    """Write the spot that is this `part` of the way from `start` to `stop` metres along an edge, and `leg` off it."""
    edges = unpack_ways(ways).edges
    along = start + min(max(part, 0.0), 1.0) * (stop - start)
    here[X], here[PATCH], here[LEG] = along, edge, leg
    for end in range(2):
        metres = edges[edge, LENGTH] - along if end else along
        here[NODE + end] = edges[edge, EXIT + end]
        here[TIE + end] = leg + (metres * edges[edge, FORWARD if end else BACKWARD] if metres > SAME else 0.0)
