"""Geometry to flat arrays and back, by way of WKB: far quicker than a Python call a vertex."""

from __future__ import annotations

import struct
from collections.abc import Iterable, Sequence
from itertools import repeat

import numpy as np
from qgis.core import QgsGeometry, QgsWkbTypes

from ...ant_siting.geometry import Paths

POINT, LINE, POLYGON = 0, 1, 2
_PLAIN_POINT = struct.pack("<BI", 1, 1)
# How a point, a line and a multi-line of one part begin; their dimension, and where their coordinates start.
PLAIN = {
    _PLAIN_POINT: (POINT, 5),
    struct.pack("<BI", 1, 2): (LINE, 9),
    struct.pack("<BIIBI", 1, 5, 1, 1, 2): (LINE, 18),
}
_COUNT = struct.Struct("<I")


def from_wkb(wkb: bytes) -> QgsGeometry:
    geometry = QgsGeometry()
    geometry.fromWkb(wkb)
    return geometry


def line_through(xy: np.ndarray) -> QgsGeometry:
    return from_wkb(struct.pack("<BII", 1, 2, len(xy)) + np.ascontiguousarray(xy, "<f8").tobytes())


def segments_between(ends: np.ndarray) -> QgsGeometry:
    """One multi-line, from a row of x, y, x, y for each segment."""
    parts = np.empty(len(ends), [("head", "V9"), ("ends", "<f8", 4)])
    parts["head"] = np.void(struct.pack("<BII", 1, 2, 2))
    parts["ends"] = ends
    return from_wkb(struct.pack("<BII", 1, 5, len(ends)) + parts.tobytes())


def vertices_of_line(line: QgsGeometry) -> np.ndarray:
    return np.frombuffer(bytes(line.asWkb()), "<f8", offset=9).reshape(-1, 2)


def polygon_of(rings: Paths) -> QgsGeometry:
    """One feature's polygons. Shells run anticlockwise, each followed by its holes."""
    parts: list[list[bytes]] = []
    for start, stop in zip(rings.first, rings.first[1:]):
        xy = rings.xy[start:stop]
        x, y = (xy - xy[0]).T
        if not parts or x[:-1] @ y[1:] > x[1:] @ y[:-1]:
            parts.append([])
        parts[-1].append(_COUNT.pack(len(xy)) + xy.tobytes())
    body = b"".join(struct.pack("<BII", 1, 3, len(part)) + b"".join(part) for part in parts)
    return from_wkb(struct.pack("<BII", 1, 6, len(parts)) + body)


def flattened(geometry: QgsGeometry) -> QgsGeometry:
    """Without Z, M and curves."""
    if int(geometry.wkbType()) in range(1, 7):
        return geometry
    shape = geometry.constGet().segmentize()
    shape.dropZValue()
    shape.dropMValue()
    flat = QgsGeometry(shape)
    if int(flat.wkbType()) > 7:  # triangles and surfaces
        parts = flat.coerceToType(QgsWkbTypes.Type.MultiPolygon)
        return parts[0] if parts else QgsGeometry()
    return flat


class PathCollector:
    """Gathers the paths of one dimension."""

    def __init__(self) -> None:
        self._chunks: list[bytes] = []
        self._owners: list[int] = []
        self._shells: list[bool] = []

    def add(self, coordinates: bytes, owner: int, shell: bool = True) -> None:
        self._chunks.append(coordinates)
        self._owners.append(owner)
        self._shells.append(shell)

    def paths(self) -> Paths:
        sizes = np.fromiter(map(len, self._chunks), np.int64, len(self._chunks)) // 16
        xy = np.frombuffer(b"".join(self._chunks), "<f8").reshape(-1, 2).copy()
        return Paths(xy, np.r_[0, np.cumsum(sizes)], np.array(self._owners, np.int64))

    def rings(self) -> Paths:
        """With shells anticlockwise and holes clockwise."""
        rings = self.paths()
        return rings.reversed_where((rings.ring_areas() > 0) != np.array(self._shells, bool))


def plain_points(shapes: Sequence[bytes]) -> Paths | None:
    """All at once, each its own feature. None unless every one is a point without Z or M."""
    if set(map(len, shapes)) != {21}:
        return None
    xy = np.frombuffer(b"".join(shapes), [("kind", "V5"), ("xy", "<f8", 2)])["xy"].copy()
    return Paths(xy, np.arange(len(xy) + 1, dtype=np.int64), np.arange(len(xy), dtype=np.int64))


def plain_lines(shapes: Sequence[bytes]) -> Paths | None:
    """The same for lines, if all have one of the `PLAIN` forms and at least two vertices."""
    for head, (kind, start) in PLAIN.items():
        if kind == LINE and shapes and all(map(bytes.startswith, shapes, repeat(head))):
            sizes = (np.fromiter(map(len, shapes), np.int64, len(shapes)) - start) // 16
            xy = np.frombuffer(b"".join([wkb[start:] for wkb in shapes]), "<f8").reshape(-1, 2).copy()
            if sizes.min() > 1:
                return Paths(xy, np.r_[0, np.cumsum(sizes)], np.arange(len(shapes), dtype=np.int64))
    return None


def rings_of(polygons: Iterable[tuple[int, QgsGeometry]]) -> Paths:
    """From flat geometries, each after its owner, in ascending order. Any lines and points in them are dropped."""
    collector = PathCollector()
    for owner, polygon in polygons:
        for dimension, coordinates, shell in split(bytes(polygon.asWkb())):
            if dimension == POLYGON:
                collector.add(coordinates, owner, shell)
    return collector.rings()


def split(wkb: bytes) -> list[tuple[int, bytes, bool]]:
    """The dimension, coordinates and whether it is no hole, of each path of a flattened geometry."""
    if wkb[:5] == _PLAIN_POINT:
        return [(POINT, wkb[5:], True)]
    found = []
    at = 0
    while at < len(wkb):
        kind, count = struct.unpack_from("<II", wkb, at + 1)
        if kind == 1:
            found.append((POINT, wkb[at + 5 : at + 21], True))
            at += 21
        elif kind > 3:  # a collection's members simply follow it
            at += 9
        else:
            at += 5 if kind == 2 else 9
            for ring in range(1 if kind == 2 else count):
                (size,) = _COUNT.unpack_from(wkb, at)
                if size > 1:
                    found.append((kind - 1, wkb[at + 4 : at + 4 + 16 * size], ring == 0))
                at += 4 + 16 * size
    return found
