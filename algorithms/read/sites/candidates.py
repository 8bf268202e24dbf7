"""Where a station may be built, and what each site is worth or costs."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable, NamedTuple

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem as Crs

from ....ant_siting.geometry import Grid, inside, members, reading_order
from ....ant_siting.parsing import as_amounts
from ....ant_siting.runtime import Job, SitingError, named, tr
from ...gis import Area, Features, Frame, Raster, read_mask, read_raster
from ...host import Text
from ...spec import Spec, Task
from ..study import Study
from ..travel.setup import TravelSetup
from .attributes import SiteAttributes, attributes_of


@dataclass(frozen=True, eq=False)
class Candidates:
    """The sites to choose among."""

    xy: np.ndarray  # in the frame; beside a travel table, the sites' numbers in it
    attributes: SiteAttributes | None = None  # None on the grid

    def take(self, keep: np.ndarray) -> Candidates:
        return Candidates(self.xy[keep], self.attributes and self.attributes.take(np.flatnonzero(keep)))

    def barring(self, barred: np.ndarray, cause: str, say: Callable[[str], None]) -> Candidates:
        """Without the barred ones. `cause` ends the sentence "… candidates are ruled out"."""
        if len(barred) and barred.all():
            text = tr(
                "All {count:,} candidates that are left are ruled out {cause}, so no site is allowed. "
                "Check that input, or exclude less."
            )
            raise SitingError(text.format(count=len(barred), cause=cause))
        if not barred.any():
            return self
        text = tr("{count:,} of {all:,} candidates are ruled out {cause}.")
        say(text.format(count=np.count_nonzero(barred), all=len(barred), cause=cause))
        return self.take(~barred)


NO_CANDIDATES = Candidates(np.empty((0, 2)))


def chooses_sites(spec: Spec) -> bool:
    """Whether the run looks for new sites. Vehicles may be placed at today's stations alone."""
    if spec.task is Task.RANK and not (spec.sites.area or spec.sites.candidates or builds_along_roads(spec)):
        return False
    if spec.task is not Task.PLACE:
        return not spec.scores_given_plans
    most = spec.question.most_sites
    return bool(spec.sites.candidates or not spec.stations.existing) if most is None else most > 0


def builds_along_roads(spec: Spec) -> bool:
    """Whether the roads say where the land is, around today's stations and the demand, since nothing else does."""
    return bool(spec.roads.network and spec.stations.existing) and not (spec.sites.area or spec.sites.candidates)


def read_candidates(
    spec: Spec, frame: Frame, crs: Crs, area: Area | None, grid: Grid, travel: TravelSetup, offered: Features | None
) -> Candidates:
    """The allowed sites: among those `offered` if there are any, and else on the grid. `crs` is the outputs'."""
    job = spec.job
    if offered:
        xy, feature = offered.places(job)
        order = reading_order(xy)  # so that a seed gives the same sites however the layer is sorted
        attributes = attributes_of(offered, feature[order], frame.points_out(xy[order], crs))
        candidates = Candidates(xy[order], attributes.labelled(spec.sites.id_field))
        if area is not None:
            cause = tr("as {layer} has them outside AREA or in AREA_REMOVE").format(layer=offered.layer)
            candidates = candidates.barring(~area.is_land(candidates.xy, job), cause, job.info)
    elif area is not None:
        candidates = _of_grid(grid, area, travel, job)
    elif builds_along_roads(spec):
        xy = grid.centres(np.arange(grid.rows * grid.columns))
        candidates = Candidates(xy).barring(~travel.allows(xy), tr("as no road of NETWORK is near"), job.info)
        job.info(tr("Sites are sought beside all roads around the demand. Give AREA to keep them in your boundary."))
    else:
        return NO_CANDIDATES
    return _without_excluded(candidates, spec, frame)


def offered_sites(spec: Spec, study: Study) -> Candidates:
    """Those that a search would have, for a study that scores given plans."""
    if study.frame is None or study.site_grid is None or study.travel is None:
        return NO_CANDIDATES
    return read_candidates(spec, study.frame, study.crs, study.area, study.site_grid, study.travel, study.offered)


def _of_grid(grid: Grid, area: Area, travel: TravelSetup, job: Job) -> Candidates:
    xy = grid.centres(area.land_cells(grid))
    if not len(xy):
        text = tr("{layer} holds the centre of no {cell:g} m cell. Use a smaller SITE_CELL, or give CANDIDATES.")
        raise SitingError(text.format(layer=area.outline.layer, cell=grid.cell))
    barred = ~travel.allows(xy)
    cause = tr("as farther than SITE_TO_ROAD from a road of NETWORK")
    if travel.kind == "friction":
        cause = tr("as on a barrier of FRICTION, or off it")
    if travel.obstacles.has_barriers:
        cause = tr("as inside BARRIERS") if travel.kind == "straight" else cause + tr(", or shut in by BARRIERS")
    elif travel.kind == "network" and barred.all():
        text = tr(
            "No centre of a {cell:g} m cell lies within SITE_TO_ROAD of a road that a station can open onto. "
            "Raise SITE_TO_ROAD, use a smaller SITE_CELL, or check that NETWORK runs through AREA."
        )
        raise SitingError(text.format(cell=grid.cell))
    return Candidates(xy).barring(barred, cause, job.info)


def _without_excluded(candidates: Candidates, spec: Spec, frame: Frame) -> Candidates:
    job = spec.job
    layer = spec.sites.exclude.get()
    if layer is not None:
        barred = inside(read_mask(layer, frame, job).rings, candidates.xy, job)
        candidates = candidates.barring(barred, tr("by {layer}").format(layer=layer), job.info)
    raster = read_raster(spec.sites.exclude_raster, spec.sites.exclude_band, "EXCLUDE_BAND", frame, job)
    if raster is not None:
        uncovered = np.count_nonzero(~raster.covers(candidates.xy))
        if uncovered:
            text = tr("{layer} does not reach {count:,} of the candidates, which stay allowed.")
            job.warn(text.format(layer=raster, count=uncovered))
        barred = np.nan_to_num(raster.sample(candidates.xy)) != 0
        candidates = candidates.barring(barred, tr("by {layer}").format(layer=raster), job.info)
    return candidates


class SiteValues(NamedTuple):
    """A suitability or a cost for each candidate; NaN where there is none."""

    source: str  # as messages name it
    at: Callable[[Candidates], np.ndarray]


def from_raster(raster: Raster) -> SiteValues:
    return SiteValues(str(raster), lambda candidates: raster.sample(candidates.xy))


def from_field(name: Text) -> SiteValues:
    """A field of the candidates themselves."""

    def at(candidates: Candidates) -> np.ndarray:
        sites = candidates.attributes
        if sites is None or sites.features is None:
            text = tr("{key} names a field of CANDIDATES, which is empty. Give CANDIDATES, or use a raster.")
            raise SitingError(text.format(key=named(name.key)))
        return np.append(as_amounts(*sites.features.column(name)), np.nan)[sites.feature]

    return SiteValues(tr("the field '{name}' of CANDIDATES").format(name=name), at)


def from_polygons(features: Features, name: Text, job: Job) -> SiteValues:
    """The value of the polygon that a candidate lies in; of several, their mean."""
    field = features.column(name)
    values = as_amounts(*field)

    def at(candidates: Candidates) -> np.ndarray:
        total, count = np.zeros((2, len(candidates.xy)))
        for value, held in zip(values, map(np.concatenate, members(features.rings, len(values), candidates.xy, job))):
            if not np.isnan(value):
                total[held] += value
                count[held] += 1
        return total / np.where(count > 0, count, np.nan)

    return SiteValues(field.where, at)
