"""The land on a grid, and its parts within a time, as smooth polygons in the frame."""

from __future__ import annotations

from collections.abc import Sequence
from typing import cast

import numpy as np
from qgis.core import QgsGeometry, QgsRectangle

from ...ant_siting.geometry import Grid
from ...ant_siting.model import Demand
from ..gis.contours import beside, polygons_in, up_to
from ..gis.wkb import split
from ..read.study import Study

_FEWEST_ACROSS = 300  # cells, unless fewer are asked for; from there on, the demand's own cells
_ON_THE_LIMIT = 1e-5  # minutes; a place that is reached just at a limit is within it


def on_raster(grid: Grid, cells: np.ndarray, values: np.ndarray, elsewhere: float) -> np.ndarray:
    """The grid's rows and columns, with `values` at `cells`."""
    raster = np.full(grid.rows * grid.columns, elsewhere, values.dtype)
    raster[cells] = values
    return raster.reshape(grid.rows, grid.columns)


def land_of(study: Study) -> QgsGeometry:
    """Without a study area, the land is the extent of the inputs."""
    if study.area is not None:
        return study.area.geometry
    return QgsGeometry.fromRect(QgsRectangle(*np.concatenate(cast("Grid", study.demand_grid).bounds)))


class Land:
    """Times are wanted at its `cells`, whose centres are the rows of `demand`.

    Some lie just off the land, so that contours run right up to the shore and over strips narrower than a cell.
    """

    def __init__(self, study: Study, most_across: int = 1000) -> None:
        self.shape = land_of(study)
        self._job = study.job
        area = study.area
        demand_grid = cast("Grid", study.demand_grid)
        low, high = demand_grid.bounds
        side = float((high - low).max())
        cell = max(min(demand_grid.cell, side / _FEWEST_ACROSS), side / most_across)
        self.grid = grid = Grid.covering(low - 2 * cell, high + 2 * cell, cell)
        ashore = np.full(grid.rows * grid.columns, area is None)
        if area is not None:
            ashore[grid.runs(area.outline.rings, merged=True).cells()] = True
            if area.removed:
                ashore[grid.runs(area.removed.rings, merged=True).cells()] = False
        self.ashore = ashore.reshape(grid.rows, grid.columns)
        touched = self.ashore.copy()
        rings = split(bytes(self.shape.densifyByDistance(grid.cell).asWkb()))
        on_shore = grid.cells_of(np.frombuffer(b"".join(xy for _, xy, _ in rings), "<f8").reshape(-1, 2))
        touched.flat[on_shore[on_shore >= 0]] = True
        self.cells = np.flatnonzero(touched | np.any(list(beside(touched, False)), axis=0))
        self.demand = Demand(grid.centres(self.cells), np.ones(len(self.cells)))

    def raster(self, minutes: np.ndarray) -> np.ndarray:
        """The grid's rows and columns, from the times at `cells`."""
        raster = on_raster(self.grid, self.cells, minutes.astype(np.float64), np.inf)
        nearest = np.full(raster.shape, np.inf)
        for other in beside(raster, np.inf):
            np.minimum(nearest, other, out=nearest)
        return np.where(np.isinf(raster) & ~self.ashore, nearest, raster)  # a surface may end at the shore

    def within(self, raster: np.ndarray, limit: float) -> QgsGeometry:
        """Where a raster is at most this. It runs beyond the shore until it is `cut`."""
        return up_to(raster, limit + _ON_THE_LIMIT, self.grid, self._job)

    def cut(self, shape: QgsGeometry, without: QgsGeometry | None = None) -> QgsGeometry:
        """Its part on the land."""
        self._job.check()
        if not (shape.isEmpty() or without is None or without.isEmpty()):
            shape = polygons_in([shape.difference(without)])
        return shape if shape.isEmpty() else polygons_in([shape.intersection(self.shape)], self.grid.cell**2 / 1e4)

    def bands(self, raster: np.ndarray, limits: Sequence[float]) -> list[QgsGeometry]:
        """For each of the ascending limits, the land within it and not within an earlier one. It may be empty."""
        bands = []
        inner = QgsGeometry()
        for limit in limits:
            shape = self.within(raster, limit)
            bands.append(self.cut(shape, inner))
            if limit < limits[-1]:  # a speck that a later limit drops must stay out of the bands after it
                inner = shape if inner.isEmpty() or shape.contains(inner) else inner.combine(shape)
        return bands
