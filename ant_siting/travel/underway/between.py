"""The way from any spot to another.

On roads that is a search back from the goal, which landmarks steer towards the origin (A* with the bounds of Goldberg
and Harrelson 2005). It looks at little more than the route itself, however large the network.
"""

from __future__ import annotations

import math

import numpy as np

from ...compiled import Address, inner, int32, int64, uint64
from .state import BACKWARD, FARTHEST, FORWARD, LEG, NODE, PATCH, TICKS, TIE, Ways, X, Y, unpack_ways

_ROUNDED = 4  # ticks by which rounding may have raised a bound
_NODE_BITS = 32  # of a key in the heap. Those above hold the least way through the node, in ticks


@inner
def direct_way(ways: Address[Ways], origin: np.ndarray, goal: np.ndarray) -> float:
    """Past no node: a straight line, or along an edge that both spots lie on. Else inf."""
    w = unpack_ways(ways)
    east, north = goal[X] - origin[X], goal[Y] - origin[Y]
    if w.pace:
        return w.pace * math.sqrt(east * east + north * north)
    if origin[PATCH] != goal[PATCH] or goal[PATCH] < 0:
        return np.inf
    pace = w.edges[int(goal[PATCH]), FORWARD if east > 0 else BACKWARD]
    return origin[LEG] + goal[LEG] + (abs(east) * pace if abs(east) > 1e-6 else 0.0)


@inner
def way_through(origin: np.ndarray, tie: int, to_go: np.ndarray) -> float:
    """By one of the origin's two nodes, given the way `to_go` from each node."""
    return origin[TIE + tie] + to_go[int(origin[NODE + tie])]


@inner
def way_to_post(ways: Address[Ways], origin: np.ndarray, post: int) -> float:
    """It takes no search."""
    w = unpack_ways(ways)
    way = direct_way(ways, origin, w.arriving[post])
    for tie in range(0 if w.pace else 2):
        way = min(way, way_through(origin, tie, w.trees[post]))
    return way


@inner
def _aim_at(ways: Address[Ways], origin: np.ndarray) -> None:
    w = unpack_ways(ways)
    one, other = uint64(int(origin[NODE])), uint64(int(origin[NODE + 1]))
    to_one, to_other = int(TICKS * min(origin[TIE], FARTHEST)), int(TICKS * min(origin[TIE + 1], FARTHEST))
    for mark in range(uint64(len(w.aim))):
        w.aim[mark] = min(w.marks[one, mark] + to_one, w.marks[other, mark] + to_other) - _ROUNDED


@inner
def _least_ticks(aim: np.ndarray, marks: np.ndarray, node: int) -> int:
    """From the origin that is aimed at to a node."""
    least = int32(0)
    for mark in range(uint64(len(aim))):
        bound = int32(aim[mark] - marks[uint64(node), mark])
        least = bound if bound > least else least
    return int64(least)


@inner
def least_way(ways: Address[Ways], origin: np.ndarray, goal: np.ndarray) -> float:
    """No more than `way_between`, and with no search."""
    w = unpack_ways(ways)
    way = direct_way(ways, origin, goal)
    if not w.pace:
        _aim_at(ways, origin)
        for tie in range(2):
            way = min(way, goal[TIE + tie] + _least_ticks(w.aim, w.marks, int(goal[NODE + tie])) / TICKS)
    return way


@inner
def way_between(ways: Address[Ways], origin: np.ndarray, goal: np.ndarray, limit: float) -> float:
    """The way, or `limit` if that is less. It leaves `to_go` right for the nodes of the route."""
    w = unpack_ways(ways)
    best = min(limit, direct_way(ways, origin, goal))
    if w.pace:
        return best
    for at in range(w.seen[0]):
        w.to_go[uint64(w.seen[at + 1])] = np.inf
    w.seen[0] = 0
    _aim_at(ways, origin)
    waiting = 0
    for tie in range(2):
        waiting = _reach(ways, waiting, -1, int(goal[NODE + tie]), goal[TIE + tie], best)
    while True:
        best = min(best, way_through(origin, 0, w.to_go), way_through(origin, 1, w.to_go))
        if not waiting or (w.heap[1] >> _NODE_BITS) >= best * TICKS:
            return best
        node = w.heap[1] & 0xFFFFFFFF
        waiting = _pop(w.heap, waiting)
        to_go = float(w.to_go[uint64(node)])
        for arc in range(uint64(w.first_in[uint64(node)]), uint64(w.first_in[uint64(node + 1)])):
            waiting = _reach(ways, waiting, node, w.source[arc], to_go + w.minutes_in[arc], best)


@inner
def _reach(ways: Address[Ways], waiting: int, came: int, node: int, to_go: float, best: float) -> int:
    """Queue a node if this way from it, by the node that the search `came` from, is its shortest yet.

    Where there is no choice of roads, it goes straight on to the next junction. Returns how many nodes then wait.
    """
    w = unpack_ways(ways)
    while True:
        known = w.to_go[uint64(node)]
        if not np.float32(to_go) < known:
            return waiting
        w.seen[uint64(w.seen[0] + 1)] = node
        w.seen[0] += known == np.inf
        w.to_go[uint64(node)] = to_go
        arc = w.first_in[uint64(node)]
        arcs = w.first_in[uint64(node + 1)] - arc
        if arcs == 2 and (w.source[uint64(arc)] == came or w.source[uint64(arc + 1)] == came):
            arc += w.source[uint64(arc)] == came
        elif arcs != 1:
            break
        came, node, to_go = node, w.source[uint64(arc)], to_go + w.minutes_in[uint64(arc)]
    ticks = int(TICKS * to_go) + _least_ticks(w.aim, w.marks, node)
    if ticks >= best * TICKS or waiting + 1 == len(w.heap):
        return waiting
    key, at = ticks << _NODE_BITS | node, waiting + 1
    while at > 1 and w.heap[uint64(at >> 1)] > key:
        w.heap[uint64(at)] = w.heap[uint64(at >> 1)]
        at >>= 1
    w.heap[uint64(at)] = key
    return waiting + 1


@inner
def _pop(heap: np.ndarray, waiting: int) -> int:
    """Take the least key off a binary heap that starts at 1. Returns how many are left."""
    key, at = heap[uint64(waiting)], 1
    while 2 * at < waiting:
        child = 2 * at + int64(heap[uint64(2 * at + 1)] < heap[uint64(2 * at)])
        if heap[uint64(child)] >= key:
            break
        heap[uint64(at)] = heap[uint64(child)]
        at = child
    heap[uint64(at)] = key
    return waiting - 1
