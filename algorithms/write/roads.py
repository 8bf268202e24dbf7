"""OUTPUT_TIES and OUTPUT_ROADS."""

from __future__ import annotations

from typing import cast

import numpy as np
from qgis.core import QgsWkbTypes

from ...ant_siting.appraisal.roads import Tied, stretches, ties
from ...ant_siting.geometry import Paths
from ...ant_siting.travel.roads.network import Network
from ..gis import line_through
from ..view.plan import PlanView
from ..view.travel import TravelView
from .demand import featured_objective
from .tables import Column, Table


def _network(view: PlanView) -> tuple[Network, np.ndarray]:
    travel = cast(TravelView, view.study.travel)
    return cast(Network, travel.model), travel.road_names.ids


def _lines(view: PlanView, columns: list[Column], paths: Paths) -> Table:
    xy = view.frame.points_out(paths.xy, view.study.crs)
    lines = [line_through(each) for each in view.study.job.each(np.split(xy, paths.first[1:])[:-1])]
    return Table(columns, lines, QgsWkbTypes.Type.LineString, view.study.crs)


def roads_table(view: PlanView) -> Table:
    network, ids = _network(view)
    found = stretches(network, view.appraisal.scorer.scenario, view.appraisal.layout)
    columns = [
        Column("road", int, ids[found.line]),
        Column("access", str, found.access),
        Column("direction", str, found.direction),
        Column("kmh_fwd", float, found.forward),
        Column("kmh_back", float, found.backward),
        Column("piece", int, np.where(found.piece > 0, found.piece, np.nan)),
        Column("minutes", float, found.after),
        Column("old_min", float, found.before),
    ]
    return _lines(view, columns, found.paths)


def ties_table(view: PlanView) -> Table:
    (network, ids), study = _network(view), view.study
    sites = np.r_[study.problem.today, view.appraisal.plan.new].astype(np.int64)
    places = [study.problem.sites[sites]]
    kinds, names = ["site" if view.station(site) is None else "station" for site in sites], view.names(sites)
    if objective := featured_objective(view):
        source = study.sources[objective.name]
        exact = np.flatnonzero(np.broadcast_to(~np.asarray(source.on_grid), len(source.demand)))
        if source.features is not None and source.feature_of_row is not None:
            exact = exact[np.argsort(source.feature_of_row[exact], kind="stable")]
            places.append(source.demand.places[exact])
            kinds += ["demand"] * len(exact)
            names += source.features.ids[source.feature_of_row[exact]].tolist()
    found = Tied(*map(np.concatenate, zip(*(ties(network, xy, not at, study.job) for at, xy in enumerate(places)))))
    columns = [
        Column("kind", str, kinds),
        Column("name", str, names),
        Column("status", str, found.status),
        Column("road", int, ids[found.line]),
        Column("access", str, found.access),
        Column("piece", int, np.where(found.piece > 0, found.piece, np.nan)),
        Column("metres", float, found.metres),
        Column("minutes", float, found.minutes),
    ]
    each = np.arange(len(kinds) + 1)
    return _lines(view, columns, Paths(np.hstack([np.vstack(places), found.spot]).reshape(-1, 2), 2 * each, each[:-1]))
