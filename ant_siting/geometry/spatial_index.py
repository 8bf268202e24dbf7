"""Nearest and touching segments or points, from a tree of bounding boxes."""

from __future__ import annotations

import math

import numpy as np

from ..compiled import inner, kernel
from ..runtime import Job, slices

_LEAF = 8
_SPREAD = np.sum([(np.arange(2048) >> bit & 1) << 2 * bit for bit in range(11)], axis=0, dtype=np.int64)  # abc to a0b0c


class SpatialIndex:
    """Segments from `starts` to `ends`, both of shape (n, 2); or points, if there are no ends."""

    def __init__(self, starts: np.ndarray, ends: np.ndarray | None = None) -> None:
        segments = np.hstack([starts, starts if ends is None else ends]).astype(np.float64, copy=False)
        self._order = z_order((segments[:, :2] + segments[:, 2:]) / 2)
        self._segments = segments.take(self._order, axis=0)
        self._boxes = _boxes(self._segments)

    def nearest(self, points: np.ndarray, count: int, job: Job) -> tuple[np.ndarray, np.ndarray]:
        """Each point's `count` nearest items and their distances, nearest first; -1 and inf where items run out.

        Of items at one distance the lower index comes first.
        """
        points = np.ascontiguousarray(points, dtype=np.float64)
        items = np.full((len(points), count), -1, np.int32)
        squares = np.full((len(points), count), np.inf)
        job.map(
            lambda part: _search(self._boxes, self._segments, self._order, points[part], items[part], squares[part]),
            slices(len(points) if count else 0, 100_000 // max(1, count)),
        )
        return items, np.sqrt(squares, out=squares)

    def near(self, starts: np.ndarray, ends: np.ndarray, metres: float, job: Job) -> tuple[np.ndarray, np.ndarray]:
        """Every pair of one of these segments and an item that come within `metres` of each other, in that order."""
        return self._pairs(starts, ends, metres, False, job)

    def touches(self, starts: np.ndarray, ends: np.ndarray, metres: float, job: Job) -> np.ndarray:
        """Whether each of these segments comes within `metres` of any item."""
        return np.bincount(self._pairs(starts, ends, metres, True, job)[0], minlength=len(starts)) > 0

    def _pairs(
        self, starts: np.ndarray, ends: np.ndarray, metres: float, first_only: bool, job: Job
    ) -> tuple[np.ndarray, np.ndarray]:
        def find(part: slice) -> np.ndarray:
            asked = np.ascontiguousarray(np.hstack([starts[part], ends[part]]), np.float64)
            pairs = np.empty((len(asked), 2), np.int64)
            while (count := _meet(self._boxes, self._segments, asked, float(metres), first_only, pairs)) > len(pairs):
                pairs = np.empty((count, 2), np.int64)
            return pairs[:count] + np.array([part.start, 0], np.int64)

        asked, at = np.vstack([np.empty((0, 2), np.int64), *job.map(find, slices(len(starts), 50_000))]).T
        return asked, self._order[at].astype(np.int64)


def z_order(points: np.ndarray) -> np.ndarray:
    """An order of the points along Morton's curve, in which neighbours mostly lie together."""
    offset = np.array([axis - axis.min(initial=np.inf) for axis in points.T])
    cells = (offset * ((2**22 - 1) / offset.max(initial=1e-9))).astype(np.int64)
    x, y = _SPREAD[cells & 2047] | _SPREAD[cells >> 11] << 22
    return np.argsort(x | y << 1, kind="stable").astype(np.int32)


def _boxes(segments: np.ndarray) -> np.ndarray:
    """West, south, east and north of each node of a full binary tree. Node 1 is the root."""
    leaves = 1 << max(0, -(-len(segments) // _LEAF) - 1).bit_length()
    low, high = np.full((2 * leaves, 2), np.inf), np.full((2 * leaves, 2), -np.inf)
    firsts = np.arange(0, len(segments), _LEAF)
    for corner, pick in ((low, np.minimum), (high, np.maximum)):
        if len(firsts):
            corner[leaves : leaves + len(firsts)] = pick.reduceat(pick(segments[:, :2], segments[:, 2:]), firsts)
        width = leaves // 2
        while width:
            corner[width : 2 * width] = pick(corner[2 * width : 4 * width : 2], corner[2 * width + 1 : 4 * width : 2])
            width //= 2
    return np.hstack([low, high])


@inner
def _to_box(boxes: np.ndarray, node: int, x: float, y: float) -> float:
    """The squared metres from a point to a node's box."""
    dx = max(boxes[node, 0] - x, x - boxes[node, 2], 0.0)
    dy = max(boxes[node, 1] - y, y - boxes[node, 3], 0.0)
    return dx * dx + dy * dy


@inner
def _to_segment(segments: np.ndarray, at: int, x: float, y: float) -> float:
    """The squared metres from a point to a segment."""
    dx, dy = x - segments[at, 0], y - segments[at, 1]
    run, rise = segments[at, 2] - segments[at, 0], segments[at, 3] - segments[at, 1]
    along = dx * run + dy * rise
    if along > 0:
        share = min(1.0, along / (run * run + rise * rise))
        dx, dy = dx - share * run, dy - share * rise
    return dx * dx + dy * dy


@inner
def _insert(items: np.ndarray, squares: np.ndarray, item: int, square: float) -> None:
    """Sort an item into a point's nearest `items`, by their squared metres in `squares`."""
    at = len(items)
    while at > 0 and (square < squares[at - 1] or (square == squares[at - 1] and item < items[at - 1])):
        if at < len(items):
            items[at], squares[at] = items[at - 1], squares[at - 1]
        at -= 1
    if at < len(items):
        items[at], squares[at] = item, square


@kernel
def _search(
    boxes: np.ndarray,
    segments: np.ndarray,
    order: np.ndarray,
    points: np.ndarray,
    items: np.ndarray,
    squares: np.ndarray,
) -> None:
    """Find each point's nearest items.

    boxes (nodes, 4): west, south, east and north, as `_boxes` gives them.
    segments (items, 4): x and y of the start and of the end, in the order of the tree's leaves.
    order (items,): each of those as the caller numbers it.
    points (points, 2): x and y in metres.
    items, squares (points, count): come as -1 and inf, and leave as the nearest and their squared metres.
    """
    leaves = len(boxes) // 2
    stack = np.empty(64, np.int64)
    for point in range(len(points)):
        x, y = points[point, 0], points[point, 1]
        found, found_squares = items[point], squares[point]
        if point:  # the last point's items are still this near, which spares most of the tree
            dx, dy = x - points[point - 1, 0], y - points[point - 1, 1]
            within = (math.sqrt(squares[point - 1, -1]) + math.sqrt(dx * dx + dy * dy)) * (1 + 1e-9) + 1e-6
            for at in range(len(found_squares)):
                found_squares[at] = within * within
        stack[0], depth = 1, 1
        while depth:
            depth -= 1
            node = stack[depth]
            if boxes[node, 0] == np.inf or _to_box(boxes, node, x, y) > found_squares[-1]:
                continue
            if node >= leaves:
                first = (node - leaves) * _LEAF
                for at in range(first, min(first + _LEAF, len(segments))):
                    _insert(found, found_squares, order[at], _to_segment(segments, at, x, y))
            else:
                nearer = 2 * node + (_to_box(boxes, 2 * node + 1, x, y) < _to_box(boxes, 2 * node, x, y))
                stack[depth], stack[depth + 1] = nearer ^ 1, nearer
                depth += 2


@inner
def _side(segments: np.ndarray, at: int, x: float, y: float) -> float:
    """Above 0 on the left of a segment's line, and below on its right: the distance times the segment's length."""
    run, rise = segments[at, 2] - segments[at, 0], segments[at, 3] - segments[at, 1]
    return run * (y - segments[at, 1]) - rise * (x - segments[at, 0])


@inner
def _straddles(segments: np.ndarray, at: int, others: np.ndarray, other: int) -> bool:
    """Whether the other segment has an end on each side of this one's line."""
    one = _side(segments, at, others[other, 0], others[other, 1])
    two = _side(segments, at, others[other, 2], others[other, 3])
    return one * two < 0


@inner
def _to_ends(segments: np.ndarray, at: int, others: np.ndarray, other: int) -> float:
    """The squared metres from a segment to the nearer end of another."""
    one = _to_segment(segments, at, others[other, 0], others[other, 1])
    return min(one, _to_segment(segments, at, others[other, 2], others[other, 3]))


@kernel
def _meet(
    boxes: np.ndarray, segments: np.ndarray, asked: np.ndarray, metres: float, first_only: bool, pairs: np.ndarray
) -> int:
    """Count the pairs of segments that come within `metres`; with `first_only`, stop at a segment's first few.

    boxes, segments: as for `_search`.
    asked (asked, 4): x and y of the start and of the end.
    pairs (any, 2): gets a row of `asked` and one of `segments` for as many pairs as it holds.
    """
    leaves = len(boxes) // 2
    count = 0
    square = metres * metres
    stack = np.empty(64, np.int64)
    for one in range(len(asked)):
        west, east = min(asked[one, 0], asked[one, 2]) - metres, max(asked[one, 0], asked[one, 2]) + metres
        south, north = min(asked[one, 1], asked[one, 3]) - metres, max(asked[one, 1], asked[one, 3]) + metres
        stack[0], depth, before = 1, 1, count
        while depth and not (first_only and count > before):
            depth -= 1
            node = stack[depth]
            if boxes[node, 0] > east or boxes[node, 2] < west or boxes[node, 1] > north or boxes[node, 3] < south:
                continue
            if node < leaves:
                stack[depth], stack[depth + 1] = 2 * node, 2 * node + 1
                depth += 2
                continue
            for at in range((node - leaves) * _LEAF, min((node - leaves + 1) * _LEAF, len(segments))):
                cross = _straddles(asked, one, segments, at) and _straddles(segments, at, asked, one)
                if cross or min(_to_ends(asked, one, segments, at), _to_ends(segments, at, asked, one)) <= square:
                    if count < len(pairs):
                        pairs[count, 0], pairs[count, 1] = one, at
                    count += 1
    return count
