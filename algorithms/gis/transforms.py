"""Coordinates from one CRS to another, many at a time."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem as Crs
from qgis.core import (
    QgsCoordinateTransform,
    QgsCoordinateTransformContext,
    QgsCsException,
    QgsDatumTransform,
)

from ...ant_siting.runtime import slices
from .wkb import line_through, vertices_of_line


def transformed(xy: np.ndarray, source: Crs, target: Crs, context: QgsCoordinateTransformContext) -> np.ndarray:
    """Points in another CRS; NaN where they have no place in it."""
    if source == target or not len(xy):
        return xy
    transform, _ = transform_at(xy[len(xy) // 2], source, target, context)
    moved = _apply(transform, xy)
    failed = np.isnan(moved[:, 0])
    if failed.any() and (spare := _without_grids(source, target)) is not None:
        moved[failed] = _apply(spare, xy[failed])
    return moved


def transform_at(
    point: np.ndarray, source: Crs, target: Crs, context: QgsCoordinateTransformContext
) -> tuple[QgsCoordinateTransform, bool]:
    """A transform that works at this point if any does, and whether it had to do without a datum grid.

    Where PROJ is set to download its grids, as under conda, it fails offline instead of taking the next best way.
    """
    transform = QgsCoordinateTransform(source, target, context)
    if np.isnan(_apply(transform, point[None])).any():
        spare = _without_grids(source, target)
        if spare is not None and not np.isnan(_apply(spare, point[None])).any():
            return spare, True
    return transform, False


def _without_grids(source: Crs, target: Crs) -> QgsCoordinateTransform | None:
    """The most widely valid transform that needs no grid; None if no transform needs one."""
    operations = QgsDatumTransform.operations(source, target)
    plain = [each for each in operations if each.isAvailable and not each.grids]
    if not plain or not any(each.grids for each in operations):
        return None
    context = QgsCoordinateTransformContext()
    best = max(plain, key=lambda each: (each.accuracy >= 0, abs(each.bounds.area())))
    context.addCoordinateOperation(source, target, best.proj)
    return QgsCoordinateTransform(source, target, context)


def _apply(transform: QgsCoordinateTransform, xy: np.ndarray) -> np.ndarray:
    if not transform.isValid():
        return np.full_like(xy, np.nan)

    def attempt(part: np.ndarray) -> np.ndarray:
        line = line_through(part)
        try:
            line.transform(transform)
        except QgsCsException:  # one bad point fails them all
            if len(part) == 1:
                return np.full((1, 2), np.nan)
            return np.vstack([attempt(half) for half in np.array_split(part, 2)])
        return vertices_of_line(line)

    moved = np.vstack([attempt(xy[part]) for part in slices(len(xy), 100_000)])
    moved[~np.isfinite(moved).all(axis=1)] = np.nan
    return moved
