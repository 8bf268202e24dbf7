"""Where help is in time: gaps in the land and along routes, bands of time, first-due areas, and rasters."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
from qgis.core import QgsGeometry, QgsWkbTypes

from ....ant_siting.outcome.served import KEPT, STATUS, changes
from ....ant_siting.travel.base import SLACK, in_time
from ...gis import line_through
from ...gis.contours import patches
from .. import OutcomeView, PlanView
from ..leeway import published_leeway
from ..reach import on_raster
from ..surface import Surface, map_target
from .sites import load_columns
from .table import Raster, Table, columns_of

_POLYGONS = QgsWkbTypes.Type.MultiPolygon


def bands_table(outcome: OutcomeView, view: PlanView) -> Table:
    """A feature for each band between the times to report at that holds any land."""
    limits = outcome.times.tolist()
    land = outcome.surfaces.land
    minutes = outcome.surfaces.contoured(view).after
    bands = zip(land.bands(land.raster(minutes), limits), [0.0, *limits], limits)
    rows = [(view.polygons_out(band), low, high, band.area() / 1e6) for band, low, high in bands if not band.isEmpty()]
    return _shapes(view, _POLYGONS, rows, from_min=float, minutes=float, km2=float)


def route_gaps_table(outcome: OutcomeView, view: PlanView) -> Table:
    """The stretches of route that are outside their target, or that the plan changes."""
    rows = []
    for goal in view.of_kind("routes"):
        for status, xy in view.route_stretches(goal):
            view.study.job.check()
            if status != KEPT:
                line = line_through(xy)
                rows.append((view.geometry_out(line), goal.name, goal.minutes, STATUS[status], line.length() / 1000))
    return _shapes(view, QgsWkbTypes.Type.LineString, rows, objective=str, minutes=float, status=str, km=float)


def area_gaps_table(outcome: OutcomeView, view: PlanView) -> Table:
    """A feature per patch. Where no objective is about land, all land is held to the main target."""
    grid = view.demand_grid
    rasters = []
    for objective in view.of_kind("area"):
        changed = view.appraisal.service(objective).changes
        if changed is not None:
            raster = on_raster(grid, grid.cells_of(objective.demand.places), changed, KEPT)
            rasters.append((objective.name, objective.minutes, raster))
    if not rasters and (target := map_target(view)) is not None:
        land = outcome.surfaces.full(view)
        grid = land.grid
        changed = changes(*(one <= target + SLACK for one in (land.before, land.after)))
        rasters.append(("area", target, land.raster(changed, KEPT)))
    rows = [
        (view.geometry_out(patch), standard, minutes, STATUS[status], patch.area() / 1e6)
        for standard, minutes, raster in rasters
        for status, patch in patches(raster, grid, view.study.job)
    ]
    return _shapes(view, _POLYGONS, rows, objective=str, minutes=float, status=str, km2=float)


def first_due_table(outcome: OutcomeView, view: PlanView) -> Table:
    """The land that each station reaches before any other. One that is first nowhere has a row without geometry."""
    land = outcome.surfaces.full(view)
    sites = view.appraisal.layout.tolist()
    parts: dict[int, list[QgsGeometry]] = defaultdict(list)
    for value, patch in patches(land.raster(land.first + 1, 0), land.grid, view.study.job):
        parts[value - 1] += patch.asGeometryCollection()
    areas = [QgsGeometry.collectGeometry(parts[site]) for site in sites]
    rows = [(view.name(site), view.status(site), max(area.area(), 0) / 1e6) for site, area in zip(sites, areas)]
    columns = columns_of(rows, station=str, status=str, km2=float) + load_columns(view, sites)
    return Table(columns, list(map(view.geometry_out, areas)), _POLYGONS, view.study.crs)


def leeway_table(outcome: OutcomeView, view: PlanView) -> Table:
    """Where each new site could stand. One that has no such area has a row without geometry."""
    areas = published_leeway(view)
    rows = [
        (view.polygons_out(areas[site]), number, areas[site].area() / 1e6)
        if site in areas
        else (QgsGeometry(), number, None)
        for site, number in view.numbers.items()
    ]
    return _shapes(view, _POLYGONS, rows, site=int, km2=float)


def _shapes(view: PlanView, wkb_type: Any, rows: Sequence[tuple], **kinds: type) -> Table:
    """Each row is a geometry and then its cells."""
    return Table(columns_of([row[1:] for row in rows], **kinds), [row[0] for row in rows], wkb_type, view.study.crs)


def time_after(outcome: OutcomeView, view: PlanView) -> Raster:
    """Typical minutes from the nearest station of the plan."""
    land = outcome.surfaces.full(view)
    return _raster(outcome, land, "minutes", land.after)


def time_before(outcome: OutcomeView, view: PlanView) -> Raster:
    """Typical minutes from the nearest of today's stations."""
    land = outcome.surfaces.full(view)
    return _raster(outcome, land, "minutes", land.before)


def chance(outcome: OutcomeView, view: PlanView) -> Raster:
    """Of arriving within the target of the maps, under the plan."""
    land = outcome.surfaces.full(view)
    chances = in_time(land.scatter, map_target(outcome.leader) or 0.0, land.after)
    return _raster(outcome, land, "chance", chances)


def _raster(outcome: OutcomeView, land: Surface, band: str, values: np.ndarray) -> Raster:
    return Raster({band: land.raster(values.astype(np.float32), np.inf)}, land.grid, outcome.leader.frame.crs)
