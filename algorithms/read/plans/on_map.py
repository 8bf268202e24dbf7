"""Plans whose rows have places: each adds a site where it lies, or is about the station that it stands on."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import cast

import numpy as np

from ....ant_siting.geometry import SpatialIndex
from ....ant_siting.inventory.station_records import SAME_STATION_METRES
from ....ant_siting.parsing import as_text
from ....ant_siting.parsing.plan_actions import ADD, CLOSE, STAFF
from ....ant_siting.runtime import SitingError, some_of, tr
from ...gis import POINT, POLYGON, Features, Frame, read_features
from ...host import Text
from ...spec import Spec
from ..capacity import has_capacity, new_capacities, with_candidates
from ..costs import with_site_prices
from ..sites.attributes import attributes_of, labels_beneath
from ..study import Proposal, Study
from ..travel import TravelSetup
from .barriers import Barriers
from .changes import Located, proposals
from .rows import PlanRows
from .searched import FIELD

AT_STATION_METRES = 2 * SAME_STATION_METRES  # a station stands for records on both sides of it


def proposing(spec: Spec, study: Study, rows: PlanRows | None, barriers: Barriers | None = None) -> Study:
    """The study with these plans, and with the sites that they add as its candidates.

    `barriers` keeps the travel behind a plan's own from one call to the next.
    """
    if rows is None:
        return _with_searched(study, proposals(spec, study))
    xy, row = rows.shapes.places(spec.job)
    adds = rows.actions[row] == ADD
    about = np.isin(rows.actions[row], (CLOSE, STAFF))
    new = xy[adds]
    sites = None
    if isinstance(rows.shapes, Features):
        sites = attributes_of(rows.shapes, row[adds], cast("Frame", study.frame).points_out(new, study.crs))
        sites = sites.labelled(spec.plans.id_field, taken=(rows.plan_heading, rows.moved_from_heading))
        beneath = labels_beneath(new, study.offered, spec.sites.id_field, spec.job) if study.offered else {}
        sites = replace(sites, beneath=beneath)
    capacities = new_capacities(spec, sites, len(new)) if has_capacity(spec) else np.inf
    study = replace(study, problem=with_candidates(study.problem, new, capacities), candidates=sites, proposed=sites)
    study = with_site_prices(spec, study)
    at_station = zip(row[about].tolist(), _stations(study, rows, xy[about], row[about]))
    located = Located(row[adds], np.arange(len(new)), list(dict.fromkeys(at_station)))
    barriers = barriers or Barriers(cast("TravelSetup", study.travel))
    return _with_searched(study, proposals(spec, study, rows, located, barriers), rows, located)


def _with_searched(
    study: Study, plans: Mapping[str, Proposal], rows: PlanRows | None = None, located: Located | None = None
) -> Study:
    """The study with these plans, each with what its rows say of the search that chose them."""
    first = len(study.problem.candidates)
    texts = {name: {first + station: text for station, text in study.closed_searched.items()} for name in plans}
    if rows and rows.searched and located and plans:
        stations = ((row, first + station) for row, station in located.at_station)
        for row, site in (*zip(located.adding.tolist(), located.sites.tolist()), *stations):
            texts[rows.plan_names[row]][site] = as_text(rows.searched.values[row])
    return replace(study, plans={name: one._replace(searched=texts[name]) for name, one in plans.items()})


def with_closed(spec: Spec, study: Study, frame: Frame) -> Study:
    """With the existing stations that CLOSED stands on."""
    layer = spec.plans.closed.get()
    if layer is None:
        return study
    if not len(study.problem.existing):
        raise SitingError(tr("CLOSED is given, but there is no station to close. Give today's stations as EXISTING."))
    searched = Text(FIELD if layer.find(FIELD) >= 0 else "", layer.key)
    features = read_features(layer, frame, spec.job, (POINT, POLYGON), [searched], may_be_empty=True)
    xy, feature = features.places(spec.job)
    nearest, metres = _nearest(study, xy)
    if len(far := features.ids[feature[metres > AT_STATION_METRES]]):
        text = tr(
            "{layer}: feature(s) {ids} lie more than {metres} m from any station of EXISTING. "
            "Select the stations to close in that layer, and save them as CLOSED."
        )
        raise SitingError(text.format(layer=layer, ids=some_of(map(str, far)), metres=AT_STATION_METRES))
    column = features.field(searched)
    texts = {station: as_text(column.values[at]) for station, at in zip(nearest.tolist(), feature)} if column else {}
    return replace(study, closed=tuple(np.unique(nearest).tolist()), closed_searched=texts)


def _stations(study: Study, rows: PlanRows, xy: np.ndarray, row: np.ndarray) -> list[int]:
    if not len(xy):
        return []
    if not len(study.problem.existing):
        text = tr("{rows} would close or staff a station, but there is none. Give today's stations as EXISTING.")
        raise rows.refusal(text, row)
    nearest, metres = _nearest(study, xy)
    if len(far := np.flatnonzero(metres > AT_STATION_METRES)):
        text = tr(
            "{rows} would close or staff a station, but none of EXISTING is within {limit} m. The nearest to the "
            "first is '{name}', {metres:,.0f} m away. Move the row onto its station, or make its action 'add'."
        )
        name = study.stations.names[nearest[far[0]]]
        raise rows.refusal(text, row[far], limit=AT_STATION_METRES, name=name, metres=metres[far[0]])
    return nearest.tolist()


def _nearest(study: Study, xy: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The station nearest to each place, and its metres."""
    nearest, metres = SpatialIndex(study.problem.existing.places).nearest(xy, 1, study.job)
    return nearest[:, 0], metres[:, 0]
