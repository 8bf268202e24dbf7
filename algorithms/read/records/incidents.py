"""INCIDENTS and EXISTING, as the tools that work from records alone read them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ....ant_siting.records.labels import Labels
from ....ant_siting.records.runs import Runs
from ...gis import EVERY_FIELD, POINT, POLYGON, Frame, frame_around, in_frame, load, read_features
from ...host import Text
from ...spec import Spec
from ..sites.aid import station_rows
from ..sites.attributes import SiteAttributes
from ..sites.fleet import FleetTable, read_fleet_table
from ..sites.stations import check_strays
from .export import export_fields, read_runs


class StationRecords(NamedTuple):
    """Each record of EXISTING and AID. None are merged, since an export may name any of them."""

    frame: Frame
    stations: np.ndarray  # x and y
    names: list[str]
    turnouts: np.ndarray  # NaN where it has none of its own
    attributes: SiteAttributes


class Records(NamedTuple):
    """An export with its stations, which are as in `StationRecords`. The frame holds the calls too."""

    runs: Runs
    frame: Frame
    stations: np.ndarray
    names: list[str]
    turnouts: np.ndarray
    attributes: SiteAttributes
    fleet: FleetTable | None
    further: dict[str, Labels]  # the columns that were asked for beside those of the keys, by their headings


def read_station_records(spec: Spec) -> StationRecords:
    job = spec.job
    layer = spec.stations.existing.require()
    features = load(layer, job, (POINT, POLYGON), EVERY_FIELD)
    frame = frame_around(features, spec.context.transformContext(), job)
    features = in_frame(features, frame, job)
    rows = station_rows(spec, features, frame, layer.source.sourceCrs())
    return StationRecords(frame, rows.xy, rows.attributes.names, rows.turnouts, rows.attributes)


def read_records(spec: Spec, further: Sequence[Text] = ()) -> Records:
    """Each layer is read once."""
    frame, xy, _, turnouts, attributes = read_station_records(spec)
    fleet = read_fleet_table(spec)
    features = read_features(
        spec.records.incidents.require(), frame, spec.job, (POINT,), [*export_fields(spec), *further]
    )
    if spec.records.cleared_field:  # a vehicle was busy even if nobody knows where
        features = features.with_placeless()
    runs = read_runs(spec, features, frame, attributes, xy, fleet)
    names = runs.station_names
    places = runs.export.places[runs.leader[runs.placed.kept[runs.leader]]]
    check_strays(spec.stations.existing.get(), xy, names, np.percentile(places, [1, 99], axis=0))
    frame = frame.including(places[frame.near(places, places)])
    labels = {str(name): Labels.of(features.column(name), len(features)) for name in further}
    return Records(runs, frame, xy, names, turnouts, replace(attributes, names=names), fleet, labels)
