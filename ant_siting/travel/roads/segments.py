"""Road segments as they are given, and between numbered vertices."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...geometry import parts
from ...parsing import first_alike
from ...runtime import SitingError, tr

SAME = 1e-3  # metres; vertices this close are one even with no tolerance
MANY_SEGMENTS = 30_000  # from which what is worked out for a network is kept for later runs
STREET, LIMITED, SPAN, FERRY = range(4)  # kinds of road. A span is a bridge or a tunnel


class Roads(NamedTuple):
    """Straight segments, a row each, best in the order of their lines. A speed of 0 closes that direction."""

    starts: np.ndarray  # x and y in metres
    ends: np.ndarray
    forward: np.ndarray  # km/h from start to end
    backward: np.ndarray
    frontage: np.ndarray | None = None  # false where no station can open onto the road, as on a motorway
    kind: np.ndarray | None = None  # in place of `frontage`, which only streets have
    levels: np.ndarray | None = None  # of each start and end
    line: np.ndarray | None = None  # the number of the feature that each belongs to


class Segments(NamedTuple):
    """Their vertices are kept beside them, as rows of x, y and level."""

    tail: np.ndarray  # vertex numbers
    head: np.ndarray
    forward: np.ndarray
    backward: np.ndarray
    kind: np.ndarray
    line: np.ndarray
    blocked: np.ndarray  # by a barrier

    def take(self, rows: np.ndarray) -> Segments:
        """Those of these rows."""
        return Segments(*(column[rows] for column in self))

    def degrees(self, vertices: int = 0) -> np.ndarray:
        """How many segments meet at each vertex, for at least so many `vertices`."""
        return np.bincount(np.r_[self.tail, self.head], minlength=vertices)

    def ends(self, vertices: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The x and y of each segment's start, and of its end."""
        xy = np.ascontiguousarray(vertices[:, :2])
        return xy.take(self.tail, axis=0), xy.take(self.head, axis=0)

    def split(
        self, segment: np.ndarray, share: np.ndarray, vertex: np.ndarray
    ) -> tuple[Segments, np.ndarray, np.ndarray]:
        """Led through these vertices. With each part's old number, and the share at its middle."""
        whole, low, high, cut = parts(len(self.tail), segment, share)
        tail = np.where(cut < 0, self.tail[whole], np.r_[vertex, 0][cut])
        head = np.where(np.diff(whole, append=-1) == 0, np.roll(tail, -1), self.head[whole])
        return self.take(whole)._replace(tail=tail, head=head), whole, (low + high) / 2


def numbered(roads: Roads) -> tuple[np.ndarray, Segments]:
    """The roads' distinct vertices, and the open segments between them."""
    points = np.concatenate([roads.starts, roads.ends]).astype(np.float64).reshape(-1, 2)
    count = len(points) // 2
    forward, backward = (np.broadcast_to(np.asarray(speed, np.float64), count) for speed in roads[2:4])
    if not all(np.isfinite(column).all() for column in (points, forward, backward)):
        raise SitingError(tr("Roads need finite coordinates and speeds. Give 0 km/h to a closed direction."))
    by_frontage = np.where(True if roads.frontage is None else roads.frontage, STREET, LIMITED)
    kind = np.broadcast_to(by_frontage if roads.kind is None else roads.kind, count).astype(np.int8)
    levels = np.zeros(2 * count) if roads.levels is None else np.asarray(roads.levels, np.float64).T.ravel()
    each = np.arange(count, dtype=np.int64)
    line = each if roads.line is None else np.asarray(roads.line, np.int64)
    segments = Segments(each, each + count, forward.clip(0), backward.clip(0), kind, line, np.zeros(count, bool))
    return merged(np.column_stack([points, levels]), segments)


def merged(vertices: np.ndarray, segments: Segments) -> tuple[np.ndarray, Segments]:
    """With one vertex for those that coincide."""
    keys = [*np.rint(vertices[:, :2] / SAME).T, *([vertices[:, 2]] if vertices[:, 2].any() else [])]
    first = first_alike(keys)
    leaders = np.flatnonzero(first == np.arange(len(first)))
    leaders = leaders[np.lexsort([key[leaders] for key in keys])]
    number = np.empty(len(vertices), np.int64)
    number[leaders] = np.arange(len(leaders))
    vertex = number[first]
    moved = segments._replace(tail=vertex[segments.tail], head=vertex[segments.head])
    return vertices.take(leaders, axis=0), distinct(moved)


def distinct(segments: Segments) -> Segments:
    """Drop closed and empty segments, and make one of those that lie on each other, such as two opposite one-ways."""
    segments = segments.take((segments.tail != segments.head) & (segments.forward + segments.backward > 0))
    tail, head, forward, backward, kind = segments[:5]
    pair = np.minimum(tail, head) << 32 | np.maximum(tail, head)
    first = first_alike([pair])
    is_first = first == np.arange(len(pair))
    twins = np.flatnonzero(~is_first)
    kept = first[twins]
    alike = tail[twins] == tail[kept]
    np.maximum.at(forward, kept, np.where(alike, forward[twins], backward[twins]))
    np.maximum.at(backward, kept, np.where(alike, backward[twins], forward[twins]))
    np.minimum.at(kind, kept, kind[twins])
    return segments.take(is_first)
