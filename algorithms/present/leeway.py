"""The area within which each new site could stand for nearly the same gain."""

from __future__ import annotations

from typing import cast

import numpy as np
from qgis.core import QgsGeometry, QgsPointXY, QgsRectangle

from ...ant_siting.geometry import Grid
from ...ant_siting.outcome.appraisal import Appraisal
from ...ant_siting.outcome.firmness import NEARLY, added_by_row
from ..gis.contours import polygons_in
from ..read.study import Study
from .gathering import ADDRESS, FEWEST, SQUARE, centres_of_squares
from .plan_view import PlanView
from .published import published_study, sites_on_calls

_PLOT = 50.0  # metres around a candidate that is a point


def published_leeway(view: PlanView) -> dict[int, QgsGeometry]:
    """By site, in the frame, for a plan that was searched on a map. A site has none if that would point to a call."""
    study = view.study
    if study.frame is None or study.plans or not isinstance(view.plan, Appraisal):
        return {}
    land = None if study.candidates else published_study(study).area
    areas = {}
    for site, candidates in view.plan.leeway.items():
        if not _rests_on_few(view, site):
            area = QgsGeometry.unaryUnion(_plots(study, candidates))
            areas[site] = polygons_in([area.intersection(land.geometry) if land else area])
    return {site: area for site, area in areas.items() if not area.isEmpty()}


def _rests_on_few(view: PlanView, site: int) -> bool:
    """Whether a few addresses give nearly all that the site adds to some demand. Its area is then drawn around them."""
    appraisal = view.appraisal
    for objective in view.of_kind("demand"):
        added = added_by_row(appraisal.scorer, objective, appraisal.layout, site)
        if len(rows := np.flatnonzero(added)):
            address = np.unique(objective.demand.places[rows] // ADDRESS, axis=0, return_inverse=True)[1].ravel()
            largest = np.sort(np.bincount(address, added[rows]))[1 - FEWEST :]
            if largest.sum() >= NEARLY * added.sum():
                return True
    return False


def _plots(study: Study, sites: np.ndarray) -> list[QgsGeometry]:
    """The land that these candidates stand for. Those that are calls show only as squares that hold several."""
    places = study.problem.candidates
    given = study.candidates
    if given is None or given.features is None:
        return _squares(places[sites], cast("Grid", study.site_grid).cell)
    on_calls = sites_on_calls(study, sites.tolist())
    squares, counts = np.unique(centres_of_squares(np.unique(places[on_calls], axis=0)), axis=0, return_counts=True)
    plots = _squares(squares[counts >= FEWEST], SQUARE)
    parcels = set(given.features.rings.owner.tolist())
    for site in study.job.each(np.setdiff1d(sites, on_calls).tolist()):
        if given.feature[site] in parcels:
            plots.append(given.features.polygon(given.feature[site]).makeValid())
        else:
            plots.append(QgsGeometry.fromPointXY(QgsPointXY(*places[site].tolist())).buffer(_PLOT, 4))
    return plots


def _squares(centres: np.ndarray, side: float) -> list[QgsGeometry]:
    corners = np.hstack([centres - side / 2, centres + side / 2]).round(3)  # so that neighbours meet exactly
    return [QgsGeometry.fromRect(QgsRectangle(*each)) for each in corners.tolist()]
