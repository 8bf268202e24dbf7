"""Road segments, and the graph that they make."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..compiled import kernel
from ..geometry import SpatialIndex, strip_order
from ..runtime import Job, SitingError, tr

_SAME = 1e-3  # metres; vertices this close are one even with no tolerance


class Roads(NamedTuple):
    """Straight segments, a row each, best in the order of their lines. A speed of 0 closes that direction."""

    starts: np.ndarray  # x and y in metres
    ends: np.ndarray
    forward: np.ndarray  # km/h from start to end
    backward: np.ndarray
    frontage: np.ndarray | None = None  # false where no station can open onto the road, as on a motorway


class _Segments(NamedTuple):
    tail: np.ndarray  # vertex numbers
    head: np.ndarray
    forward: np.ndarray
    backward: np.ndarray
    frontage: np.ndarray

    def take(self, rows: np.ndarray) -> _Segments:
        return _Segments(*(column[rows] for column in self))


class RoadGraph:
    """Nodes are junctions, dead ends and changes of speed. An edge is the chain of segments between two nodes.

    Per segment: `starts`, `ends`, `frontage`, its `edge`, and the metres along that where it `begins` and `stops`.
    Per edge: `tail`, `head`, `length`, and minutes per metre `forward` and `backward` (inf against a one-way).
    """

    def __init__(self, roads: Roads, tolerance: float, job: Job) -> None:
        vertices, segments = _joined(roads)
        if tolerance > 0 and len(segments.tail):
            job.check()
            vertices, segments = _bridged(vertices, _snapped(vertices, segments, tolerance), tolerance, job)
        if not len(segments.tail):
            raise SitingError(tr("`roads` has no road to drive on. Check its filter, its speeds and `tolerance`."))
        job.check()
        tail, head, forward, backward, self.frontage = segments
        self.starts, self.ends = vertices[tail], vertices[head]
        goes_on = (tail[1:] == head[:-1]) & (_degrees(segments)[tail[1:]] == 2)
        opens = np.r_[True, ~goes_on | (forward[1:] != forward[:-1]) | (backward[1:] != backward[:-1])]
        firsts, lasts = np.flatnonzero(opens), np.flatnonzero(np.r_[opens[1:], True])
        self.edge = (np.cumsum(opens) - 1).astype(np.int32)
        self.begins, self.stops = _chainage(np.hypot(*(self.ends - self.starts).T), opens)
        self.length = self.stops[lasts]
        used, node = np.unique(np.r_[tail[firsts], head[lasts]], return_inverse=True)
        self.nodes = len(used)
        # Nodes that are near on the map are near in memory, which speeds up routing.
        self.tail, self.head = np.argsort(strip_order(vertices[used]))[node].astype(np.int32).reshape(2, -1)
        with np.errstate(divide="ignore"):
            self.forward, self.backward = 0.06 / forward[firsts], 0.06 / backward[firsts]

    def arcs(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The node that each drivable arc leaves, the one that it enters, and its minutes."""
        minutes = np.r_[self.forward * self.length, self.backward * self.length]
        open_ = minutes < np.inf
        return np.r_[self.tail, self.head][open_], np.r_[self.head, self.tail][open_], minutes[open_]


@kernel
def _chainage(lengths: np.ndarray, opens: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    # Summed within each edge: differences of one long running sum would lose digits.
    begins, stops = np.empty(len(lengths)), np.empty(len(lengths))
    for at in range(len(lengths)):
        begins[at] = 0.0 if opens[at] else stops[at - 1]
        stops[at] = begins[at] + lengths[at]
    return begins, stops


def _degrees(segments: _Segments) -> np.ndarray:
    return np.bincount(np.r_[segments.tail, segments.head])


def _joined(roads: Roads) -> tuple[np.ndarray, _Segments]:
    """Number the distinct vertices."""
    points = np.concatenate([roads.starts, roads.ends]).astype(np.float64).reshape(-1, 2)
    count = len(points) // 2
    forward, backward = (np.broadcast_to(np.asarray(speed, np.float64), count) for speed in roads[2:4])
    if not all(np.isfinite(column).all() for column in (points, forward, backward)):
        raise SitingError(tr("Roads need finite coordinates and speeds. Give 0 km/h to a closed direction."))
    x, y = np.rint(points / _SAME).T
    order = np.lexsort((x, y))
    new = (np.diff(x[order], prepend=np.inf) != 0) | (np.diff(y[order], prepend=np.inf) != 0)
    vertex = np.empty(len(points), np.int64)
    vertex[order] = np.cumsum(new) - 1
    frontage = np.broadcast_to(np.asarray(True if roads.frontage is None else roads.frontage, bool), count)
    segments = _Segments(vertex[:count], vertex[count:], forward.clip(0), backward.clip(0), frontage)
    return points[order[new]], _distinct(segments)


def _distinct(segments: _Segments) -> _Segments:
    """Drop closed and empty segments, and make one of those that lie on each other, such as two opposite one-ways."""
    segments = segments.take((segments.tail != segments.head) & (segments.forward + segments.backward > 0))
    tail, head, forward, backward, frontage = segments
    pair = np.minimum(tail, head) << 32 | np.maximum(tail, head)
    _, firsts, group = np.unique(pair, return_index=True, return_inverse=True)
    twins = np.flatnonzero(firsts[group] != np.arange(len(pair)))
    kept = firsts[group[twins]]
    alike = tail[twins] == tail[kept]
    np.maximum.at(forward, kept, np.where(alike, forward[twins], backward[twins]))
    np.maximum.at(backward, kept, np.where(alike, backward[twins], forward[twins]))
    np.logical_or.at(frontage, kept, frontage[twins])
    return segments.take(np.sort(firsts))


def _snapped(vertices: np.ndarray, segments: _Segments, tolerance: float) -> _Segments:
    """Move vertices onto a leader within the tolerance. Dead ends lead first, as the gaps are at them."""
    degree = np.bincount(np.r_[segments.tail, segments.head], minlength=len(vertices))
    turns = np.argsort(np.select([degree == 1, degree > 2, degree == 2], [0, 1, 2], 3), kind="stable")
    column, row = ((vertices - vertices.min(axis=0)) / max(tolerance, 1.0)).astype(np.int64).T + 1
    square = row << 32 | column
    order = np.argsort(square, kind="stable")
    nearby = square[:, None] + (np.array([-1, 0, 1], np.int64) << 32)
    spans = np.searchsorted(square[order], nearby - 1), np.searchsorted(square[order], nearby + 2)
    leader = np.full(len(vertices), -1, np.int64)
    _follow(vertices, turns, order, spans, tolerance + _SAME, leader)
    return _distinct(segments._replace(tail=leader[segments.tail], head=leader[segments.head]))


@kernel
def _follow(
    vertices: np.ndarray, turns: np.ndarray, order: np.ndarray, spans: tuple, tolerance: float, leader: np.ndarray
) -> None:
    for vertex in turns:
        if leader[vertex] < 0:
            for row in range(3):
                for other in order[spans[0][vertex, row] : spans[1][vertex, row]]:
                    dx, dy = vertices[other, 0] - vertices[vertex, 0], vertices[other, 1] - vertices[vertex, 1]
                    if leader[other] < 0 and dx * dx + dy * dy <= tolerance * tolerance:
                        leader[other] = vertex


def foot(points: np.ndarray, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """How far along each segment, from 0 to 1, it comes nearest to its point."""
    run = ends - starts
    return np.clip(np.einsum("ij,ij->i", points - starts, run) / np.einsum("ij,ij->i", run, run), 0, 1)


def _bridged(vertices: np.ndarray, segments: _Segments, tolerance: float, job: Job) -> tuple[np.ndarray, _Segments]:
    """Join each dead end to a road that passes within the tolerance, though that has no vertex there."""
    tail, head = segments.tail, segments.head
    tips, behind = np.r_[tail, head], np.r_[head, tail]
    dead = np.flatnonzero(_degrees(segments)[tips] == 1)
    near, gap = SpatialIndex(vertices[tail], vertices[head]).nearest(vertices[tips[dead]], 6, job)
    fits = (gap <= tolerance) & (tail[near] != behind[dead, None]) & (head[near] != behind[dead, None])
    found = fits.any(axis=1)
    tip, cut = tips[dead[found]], near[found, fits[found].argmax(axis=1)]
    share = foot(vertices[tip], vertices[tail[cut]], vertices[head[cut]])
    vertices = vertices.copy()
    vertices[tip] = vertices[tail[cut]] + share[:, None] * (vertices[head[cut]] - vertices[tail[cut]])
    # Each cut segment becomes a chain from its tail through the dead ends on it to its head.
    parent = np.r_[np.arange(len(tail)), cut]
    order = np.lexsort((np.r_[np.full(len(tail), -1.0), share], parent))
    parent, starts = parent[order], np.r_[tail, tip][order]
    ends = np.where(np.diff(parent, append=-1) == 0, np.roll(starts, -1), head[parent])
    pieces = segments.take(parent)
    return _joined(Roads(vertices[starts], vertices[ends], pieces.forward, pieces.backward, pieces.frontage))
