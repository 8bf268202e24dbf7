"""A neighbour's stations, which give automatic aid. They follow the records of EXISTING, or mark some of them."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem

from ....ant_siting.geometry import SpatialIndex
from ....ant_siting.inventory.station_records import SAME_STATION_METRES, station_turnouts, vehicle_counts
from ....ant_siting.model import Fleet, Stations
from ....ant_siting.model.fleet import as_kind
from ....ant_siting.parsing import as_texts, is_row_number
from ....ant_siting.parsing.station_names import names_stations
from ....ant_siting.records.runs import Runs
from ....ant_siting.runtime import SitingError, some_of, tr
from ...gis import EVERY_FIELD, POINT, POLYGON, Features, Frame, in_frame, load
from ...host import Text
from ...spec import Spec
from ..field_names import likely_field
from .attributes import SiteAttributes, attributes_of

_FIRST_LINE = ("engine", "pump", "pumper")


class StationRows(NamedTuple):
    """A value for each record of EXISTING, and then for each of AID that stands on none of those."""

    xy: np.ndarray
    attributes: SiteAttributes
    units: np.ndarray  # by UNITS_FIELD, or else 1
    turnouts: np.ndarray  # NaN where it has none of its own
    aid: np.ndarray


def station_rows(spec: Spec, features: Features, frame: Frame, crs: QgsCoordinateReferenceSystem) -> StationRows:
    """`features` are EXISTING's, in the frame. AID is read by the same fields, where it has them."""
    keys = spec.stations
    own = _rows(spec, features, frame, crs, keys.id_field, keys.units_field, keys.ready_field)
    layer = keys.aid.get()
    if layer is None:
        return own
    others = in_frame(load(layer, spec.job, (POINT, POLYGON), EVERY_FIELD), frame, spec.job)
    given = (one if layer.find(one) >= 0 else Text("", one.key) for one in (keys.units_field, keys.ready_field))
    theirs = _rows(spec, others, frame, crs, _naming(spec, others), *given)
    apart = SpatialIndex(own.xy).nearest(theirs.xy, 1, spec.job)[1][:, 0] > SAME_STATION_METRES
    marked = SpatialIndex(theirs.xy).nearest(own.xy, 1, spec.job)[1][:, 0] <= SAME_STATION_METRES
    if marked.all():
        text = tr("{layer} holds every station of EXISTING. Select or filter only the neighbours' stations in it.")
        raise SitingError(text.format(layer=layer))
    added = theirs.attributes.take(np.flatnonzero(apart))
    names = [tr("Aid {name}").format(name=name) for name in added.names] if added.is_numbered else added.names
    return StationRows(
        np.vstack([own.xy, theirs.xy[apart]]),
        own.attributes.joined_by(names, frame.points_out(theirs.xy[apart], crs)),
        np.r_[own.units, theirs.units[apart]],
        np.r_[own.turnouts, theirs.turnouts[apart]],
        np.r_[marked, np.ones(len(names), bool)],
    )


def _naming(spec: Spec, features: Features) -> Text:
    layer, chosen = features.layer, spec.stations.id_field
    if chosen and layer.find(chosen) >= 0:
        return chosen
    headings = [name for name in layer.source.fields().names() if names_stations(name) and not is_row_number(name)]
    headings = [name for name in headings if any(as_texts(features.columns[layer.find(name)]))]
    return Text(likely_field(headings, (".*name", ".*")), layer.key)


def _rows(
    spec: Spec, features: Features, frame: Frame, crs: QgsCoordinateReferenceSystem, name: Text, *fields: Text
) -> StationRows:
    xy, feature = features.places(spec.job)
    units, ready = map(features.field, fields)
    return StationRows(
        xy,
        attributes_of(features, feature, frame.points_out(xy, crs), name),
        vehicle_counts(units, spec.job)[feature] if units else np.ones(len(xy), np.int64),
        station_turnouts(ready)[feature] if ready else np.full(len(xy), np.nan),
        np.zeros(len(xy), bool),
    )


def with_aid_vehicles(spec: Spec, stations: Stations, names: list[str], runs: Runs | None) -> Stations:
    """A service's fleet seldom lists its neighbours'. Those get an engine, or else one of the commonest type."""
    empty = np.setdiff1d(np.flatnonzero(stations.aid), stations.fleet.site)
    if not len(empty):
        return stations
    kinds = Counter(stations.fleet.kind)
    known = [*kinds, *(runs.kind.names if runs else ())]
    kind = str(next((one for one in _FIRST_LINE if one in known), max(kinds, key=kinds.__getitem__, default="")))
    text = tr("These stations of AID are taken to have one {kind} each: {names}. FLEET can list their vehicles.")
    say = spec.job.info if as_kind(spec.demand.vehicle_type) in ("", kind) else spec.job.warn
    say(text.format(kind=kind or tr("vehicle"), names=some_of(names[at] for at in empty)))
    fleet = stations.fleet.joined(Fleet.of(empty, kind, spec.stations.crew))
    return Stations(stations.places, fixed=stations.fixed, fleet=fleet, hours=stations.hours, aid=stations.aid)
