"""Make geometry flat and valid without losing land."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from qgis.core import QgsGeometry

from ...ant_siting.geometry import Paths
from ...ant_siting.runtime import Job
from ..host import Layer
from .wkb import LINE, PLAIN, POINT, POLYGON, PathCollector, flattened, from_wkb, plain_lines, plain_points, split


def clean_paths(
    shapes: Sequence[bytes], layer: Layer, kinds: Sequence[int], job: Job
) -> tuple[list[Paths], Counter[str]]:
    """The points, lines and rings in a layer's WKB, each owned by its row; and how many rows had which fault."""
    if POINT in kinds and (only_points := plain_points(shapes)):
        return [only_points, Paths.of([]), Paths.of([])], Counter()
    if LINE in kinds and not layer.skip_invalid and (only_lines := plain_lines(shapes)):
        return [Paths.of([]), only_lines, Paths.of([])], Counter()
    points, lines, rings = collectors = [PathCollector() for _ in range(3)]
    faults = Counter[str]()
    degrees = layer.source.sourceCrs().isGeographic()
    # Plain points and lines, of which there may be millions, need no cleaning.
    plain_kinds = [kind for kind in kinds if kind == POINT or not layer.skip_invalid]
    adders = {head: (collectors[kind].add, start) for head, (kind, start) in PLAIN.items() if kind in plain_kinds}
    for row, wkb in enumerate(job.each(shapes)):
        adder = adders.get(wkb[:5]) or adders.get(wkb[:14])
        if adder and (len(wkb) >= adder[1] + 32 or len(wkb) == 21):
            adder[0](wkb[adder[1] :], row)
            continue
        paths = _paths(wkb, layer.skip_invalid, degrees, faults)
        if paths and paths[0][0] not in kinds:
            faults["kind"] += 1
            continue
        for dimension, coordinates, shell in paths:
            collectors[dimension].add(coordinates, row, shell)
    return [points.paths(), lines.paths(), rings.rings()], faults


def _paths(wkb: bytes, skip_invalid: bool, degrees: bool, faults: Counter[str]) -> list[tuple[int, bytes, bool]]:
    if len(wkb) == 21:  # a plain point, even one that is empty
        return split(wkb)
    geometry = from_wkb(wkb)
    paths = []
    if not geometry.isEmpty():
        geometry = flattened(geometry)
        paths = split(bytes(geometry.asWkb()))
    dimension = max((path[0] for path in paths), default=POINT)
    if dimension == POLYGON and degrees and geometry.boundingBox().width() > 350:
        geometry = unwrapped(geometry)
        paths = split(bytes(geometry.asWkb()))
    if (dimension == POLYGON or (dimension == LINE and skip_invalid)) and not geometry.isGeosValid():
        if skip_invalid:
            faults["skipped"] += 1
            return []
        faults["repaired"] += 1
        paths = split(bytes(repaired(geometry).asWkb()))
    paths = [path for path in paths if path[0] == dimension]
    faults["empty"] += not paths
    return paths


def repaired(geometry: QgsGeometry) -> QgsGeometry:
    """Valid polygons, made part by part: repairing the whole would turn the overlap of two parts into a hole."""
    parts = [part.makeValid() for part in geometry.asGeometryCollection()]
    pieces = [piece for part in parts if not part.isEmpty() for piece in part.asGeometryCollection()]
    union = QgsGeometry.unaryUnion([piece for piece in pieces if piece.area() > 0])
    return union if union.isEmpty() else flattened(union)


def unwrapped(geometry: QgsGeometry) -> QgsGeometry:
    """A small polygon in degrees that straddles the antimeridian, with its longitudes running on past 180."""
    moved = QgsGeometry(geometry)
    for index, vertex in enumerate(geometry.vertices()):
        if vertex.x() < 0:
            moved.moveVertex(vertex.x() + 360, vertex.y(), index)
    if not 0 < moved.boundingBox().width() < 30:
        return geometry
    return moved if moved.isGeosValid() or not geometry.isMultipart() else repaired(moved)
