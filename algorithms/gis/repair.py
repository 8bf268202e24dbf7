"""Make polygons valid without losing land."""

from __future__ import annotations

from qgis.core import QgsGeometry

from .wkb import flattened


def repaired(geometry: QgsGeometry) -> QgsGeometry:
    # Part by part: repairing the whole would turn the overlap of two parts into a hole.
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
