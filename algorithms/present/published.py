"""A study and its plans as a document may draw them: without the edges, outlines and sites that calls have made."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple, Protocol
from weakref import WeakKeyDictionary

import numpy as np
from qgis.core import QgsFeatureRequest, QgsGeometry, QgsVectorLayer

from ...ant_siting.geometry import Grid, Paths, SpatialIndex, members
from ...ant_siting.outcome.appraisal import Appraisal
from ...ant_siting.outcome.outcome import Cell
from ...ant_siting.runtime import Job, tr
from ..gis import Features
from ..host.layer import layer_naming, name_of
from ..read.basemap import Basemap
from ..read.study import DemandSource, Districts, Study
from .gathering import FEWEST, SQUARE, centres_of_squares
from .plan_view import PlanView

_ON_CALL = 1.0  # metres
_BY_CALL = 20.0  # metres; as far as the point that stands for a small buffer may be from its centre
_SAMPLE = 500
_indexes: WeakKeyDictionary[DemandSource, SpatialIndex | None] = WeakKeyDictionary()
_names: WeakKeyDictionary[Districts, list[str]] = WeakKeyDictionary()
_shown: WeakKeyDictionary[Districts, list[District]] = WeakKeyDictionary()


class HasCalls(Protocol):
    """A study, or whatever else holds demand that must not be located."""

    @property
    def job(self) -> Job: ...

    @property
    def sources(self) -> Mapping[str, DemandSource]: ...


class District(NamedTuple):
    """One that a map may draw and name."""

    position: int  # in DISTRICTS
    name: str
    shape: QgsGeometry


def published(view: PlanView) -> PlanView:
    """Only for maps. A new site on a call is moved, as the times around it would point to it."""
    study = published_study(view.study)
    plan = view.plan
    if moved := sites_on_calls(view.study, plan.new):
        candidates = study.problem.candidates.copy()
        candidates[moved] = centres_of_squares(candidates[moved])
        study = replace(study, problem=replace(study.problem, candidates=candidates))
        plan = _on_candidates(plan, candidates) if isinstance(plan, Appraisal) else plan
    return replace(view, study=study, plan=plan)


def _on_candidates(appraisal: Appraisal, candidates: np.ndarray) -> Appraisal:
    today = appraisal.today.varied(candidates=candidates)
    scenario = appraisal.scorer.scenario
    other = Appraisal(today, appraisal.plan, with_moves=False, ordered=False)
    if scenario.today is not None:  # the plan has vehicles or roads of its own
        other.scorer = today.staffed(scenario.staffing, scenario.travel)
    other.moved_from = appraisal.moved_from
    other.closed = appraisal.closed
    other.staffing = appraisal.staffing
    return other


def published_study(study: Study) -> Study:
    """Without a study area that it may draw, its extent ends on round numbers and not on the outermost calls."""
    area = study.area
    frame = study.frame
    grid = study.demand_grid
    if frame is None or grid is None:
        return study
    if area is not None and not traces_calls(study, area.outline):
        hides = area.removed is not None and _follows_calls(study, area.removed.rings)
        return replace(study, area=replace(area, removed=None)) if hides else study
    box = Grid.covering(*frame.bounds(), 2 * SQUARE).bounds
    return replace(study, area=None, frame=frame.including(np.array(box)), demand_grid=Grid.covering(*box, grid.cell))


def traces_calls(study: HasCalls, polygons: Features) -> bool:
    """Whether they are buffers or a hull around the demand's points, or are scattered specks as such buffers are."""
    rings = polygons.rings
    low, high = rings._replace(owner=np.arange(len(rings.owner))).boxes(len(rings.owner))
    areas = rings.ring_areas()
    box = np.ptp(rings.xy, axis=0).prod()
    specks = areas[(areas > 0) & ((high - low).max(axis=1) < 2 * SQUARE)]
    scattered = len(specks) >= FEWEST and specks.sum() > 0.5 * areas.sum() and areas.sum() < 0.2 * box
    return bool(scattered) or _follows_calls(study, rings)


def _follows_calls(study: HasCalls, rings: Paths) -> bool:
    """Whether many of their corners lie at one and the same distance from a call."""
    corners = np.unique(rings.xy[:: 1 + len(rings.xy) // _SAMPLE], axis=0)
    metres = np.sort(_from_calls(study, corners))
    metres = metres[np.isfinite(metres)]
    alike = np.searchsorted(metres, 1.002 * metres + 0.05) - np.arange(len(metres))
    # Where buffers overlap, most corners have a nearer call than their own. Chance gives a few in a hundred.
    enough = 0.15 * len(metres) + FEWEST
    return bool(alike.max(initial=0) >= enough or (len(metres) > 2 and np.median(metres) <= _ON_CALL))


def sites_on_calls(study: Study, sites: Sequence[int]) -> list[int]:
    """Those of these new sites that stand on a point of the demand, as when the candidates are the calls."""
    if study.candidates is None or study.frame is None or not len(sites):
        return []
    every = study.problem.candidates
    some = every[:: 1 + len(every) // _SAMPLE]
    are_calls = len(some) >= 4 * FEWEST and np.quantile(_from_calls(study, some).clip(max=1e9), 0.8) <= _BY_CALL
    on_call = _from_calls(study, every[list(sites)]) <= (_BY_CALL if are_calls else _ON_CALL)
    return [site for site, stands in zip(sites, on_call) if stands]


def on_moved_sites(study: Study, sites: Sequence[int]) -> str:
    """What a document says of them; empty if there are none."""
    text = tr(
        "A new site that stands on a call or another given point is drawn at the centre of its {side:g} m square."
    )
    return text.format(side=SQUARE) if sites_on_calls(study, sites) else ""


def _district_names(study: HasCalls, districts: Districts) -> list[str]:
    if districts not in _names:
        _names[districts] = _without_telling_names(study, districts)
    return _names[districts]


def _without_telling_names(study: HasCalls, districts: Districts) -> list[str]:
    """A small district with very few calls goes unnamed, since its name would say where they were."""
    rings = districts.features.rings
    names = list(districts.names)
    small = np.bincount(rings.owner, rings.ring_areas(), len(names)) < (2 * SQUARE) ** 2
    small &= np.ptp(rings.boxes(len(names)), axis=0).max(axis=1) < 8 * SQUARE  # a long strip says little
    if not (small.any() and study.sources):
        return names
    calls = np.unique(np.vstack([_calls(source) for source in study.sources.values()]), axis=0)
    counts = np.array([sum(map(len, held)) for held in members(rings, len(names), calls, study.job)])
    for number, at in enumerate(np.flatnonzero(small & (counts > 0) & (counts < FEWEST)), 1):
        names[at] = tr("unnamed small district {number}").format(number=number)
    return names


def shown_districts(study: HasCalls, layer: Districts | None) -> list[District]:
    """None of those that trace the calls, and none that must go unnamed, since its outline would say as much."""
    if layer is None:
        return []
    if layer not in _shown:
        names = [] if traces_calls(study, layer.features) else _district_names(study, layer)
        kept = (at for at, name in enumerate(names) if name == layer.names[at])
        _shown[layer] = [District(at, names[at], layer.features.polygon(at)) for at in kept]
    return _shown[layer]


def shown_basemap(study: HasCalls, basemap: Basemap | None) -> Basemap | None:
    """Without any layer that shows the calls, as a copy of them does, or buffers around them."""
    if basemap is None:
        return None
    kept = []
    for layer in basemap.layers:
        if isinstance(layer, QgsVectorLayer) and _lies_on_calls(study, layer, basemap):
            text = tr(
                "{layer} lies on the calls or the places to be reached, and would locate them. The maps do without it."
            )
            study.job.warn(text.format(layer=layer_naming("BASEMAP", name_of(layer))))
        else:
            kept.append(layer)
    return replace(basemap, layers=kept) if kept else None


def _lies_on_calls(study: HasCalls, layer: QgsVectorLayer, basemap: Basemap) -> bool:
    """Whether the middles of many of its first features do."""
    request = QgsFeatureRequest().setNoAttributes().setLimit(_SAMPLE).setDestinationCrs(basemap.crs, basemap.transforms)
    middles = [one.geometry().boundingBox().center() for one in layer.getFeatures(request) if one.hasGeometry()]
    xy = np.reshape([(one.x(), one.y()) for one in middles], (-1, 2))
    on_call = _from_calls(study, xy[np.isfinite(xy).all(axis=1)]) <= _ON_CALL
    return bool(len(on_call) and on_call.mean() > 0.3)


def published_districts(study: Study, layer: Districts | None, figures: list[Cell]) -> list[Cell]:
    """`figures` are in the order of the layer."""
    names = [] if layer is None else _district_names(study, layer)
    return [replace(one, name=name) for one, name in zip(figures, names)]


def _from_calls(study: HasCalls, xy: np.ndarray) -> np.ndarray:
    """The metres to the nearest point or small shape of any demand; inf if there is none."""
    metres = np.full(len(xy), np.inf)
    for source in study.sources.values():
        if source not in _indexes:
            calls = _calls(source)
            _indexes[source] = SpatialIndex(calls) if len(calls) else None
        if (index := _indexes[source]) is not None and len(xy):
            metres = np.minimum(metres, index.nearest(xy, 1, study.job)[1][:, 0])
    return metres


def _calls(source: DemandSource) -> np.ndarray:
    features = source.features
    if source.kind != "demand":
        return np.empty((0, 2))
    if features is None:  # a review's calls, or a raster's cells
        return np.empty((0, 2)) if source.on_grid is not False else source.demand.places
    boxes = [paths.boxes(len(features)) for paths in (features.lines, features.rings)]
    middles = [((low + high) / 2)[(high - low).max(axis=1) < 2 * SQUARE] for low, high in boxes]
    return np.vstack([features.points.xy, *middles])
