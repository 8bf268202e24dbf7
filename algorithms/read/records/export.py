"""A dispatch export, as the core's table of runs."""

from __future__ import annotations

import numpy as np

from ....ant_siting.model.fleet import as_kind
from ....ant_siting.parsing import Field, as_numbers, as_texts, coded, positions
from ....ant_siting.parsing.station_names import Mentions
from ....ant_siting.records.call_signs import numbers_in
from ....ant_siting.records.export import CARE, STAMPS, Export
from ....ant_siting.records.roster import NO_STATION, UNKNOWN_STATION, Listed, ListedVehicle
from ....ant_siting.records.runs import Runs
from ....ant_siting.runtime import SitingError, tr
from ...gis import Features, Frame
from ...host import Text
from ...host.time_zones import zone_of
from ...spec import Spec
from ..sites.attributes import SiteAttributes, named_as_in
from ..sites.fleet import FleetTable, is_roving


def export_fields(spec: Spec) -> list[Text]:
    """Those with which an export must be read. Some are empty."""
    return [text for name, text in vars(spec.records).items() if name.endswith("_field")]


def read_runs(
    spec: Spec, features: Features, frame: Frame, stations: SiteAttributes, places: np.ndarray, fleet: FleetTable | None
) -> Runs:
    """`stations` are the records of EXISTING, which lie at these `places`."""
    export = export_of(spec, features, frame)
    names = stations.names
    if export.station:
        called = sorted(set(coded(export.station.values)[0]) - {""})
        names = named_as_in(stations, Mentions(called, spec.records.station_field, export.station.where))
    elif export.call_sign and stations.is_numbered:
        numbers = {number for sign in coded(export.call_sign.values)[0] for number in numbers_in(sign)}
        names = named_as_in(stations, Mentions(sorted(numbers), "station", export.call_sign.where, may_be_ids=False))
    return Runs(export, names, spec.job, places, _listed(spec, fleet, stations))


def export_of(spec: Spec, features: Features, frame: Frame) -> Export:
    """A row for each feature, at its first point."""
    if len(features.lines.owner) or len(features.rings.owner):
        text = tr("{layer} has lines or polygons, but a recorded call is a point. Take their centroids.")
        raise SitingError(text.format(layer=features.layer))
    records = spec.records
    stamps = {stamp: getattr(records, f"{stamp}_field") for stamp in STAMPS}
    return Export(
        layer=str(features.layer),
        places=features.first_points,
        time=features.field(records.time_field),
        basis=spec.travel.time_basis,
        turnout=features.field(records.ready_field),
        unit=records.time_unit,
        stamps={stamp: features.column(name) for stamp, name in stamps.items() if name},
        date_order=records.date_order,
        ids=features.field(records.incident_id_field),
        station=features.field(records.station_field),
        call_class=features.field(records.class_field),
        kind=features.field(records.type_field),
        call_sign=features.field(records.call_sign_field),
        date=features.field(records.date_field),
        zone=zone_of(records.time_zone),
        crew=features.field(records.crew_field),
        care=care_fields(spec, features),
        placeless=len(features.left_out),
        origin=frame.points_in(np.zeros((1, 2)), features.layer.crs)[0].tolist(),
    )


def care_fields(spec: Spec, features: Features) -> dict[str, Field]:
    """As `Export.care`. Only a simulation uses them."""
    names = {part: getattr(spec.records, f"{part}_field") for part in CARE if spec.simulates}
    return {part: features.column(name) for part, name in names.items() if name}


def _listed(spec: Spec, fleet: FleetTable | None, stations: SiteAttributes) -> Listed:
    crew = spec.stations.crew
    if fleet is None:
        return Listed(crew=crew)
    called = as_texts(fleet.station.values)
    signs, kinds = (as_texts(field.values) if field else [""] * len(called) for field in (fleet.sign, fleet.kind))
    crews = np.nan_to_num(as_numbers(*fleet.crew), nan=crew) if fleet.crew else np.full(len(called), crew)
    found = positions(called, named_as_in(stations, fleet.mentions)).tolist()
    found = [at if at >= 0 else NO_STATION if is_roving(name) else UNKNOWN_STATION for at, name in zip(found, called)]
    return Listed(list(map(ListedVehicle, signs, map(as_kind, kinds), map(int, crews), found, called)), crew)
