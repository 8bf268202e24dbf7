"""Today's stations."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem

from ....ant_siting.geometry.places import STRAY_METRES, strays
from ....ant_siting.inventory.station_records import (
    SAME_STATION_METRES,
    merge_stations,
)
from ....ant_siting.model import Stations
from ....ant_siting.model.fleet import NO_VEHICLES, Fleet
from ....ant_siting.parsing import as_flags, is_row_number
from ....ant_siting.parsing.station_names import Mentions
from ....ant_siting.records.runs import Runs
from ....ant_siting.runtime import SitingError, some_of, tr
from ...gis import Features, Frame, from_wkb, in_frame
from ...host import Layer
from ...spec import Spec
from ..records.export import read_runs
from ..records.fleet import recorded_fleet, with_rovers
from .aid import station_rows, with_aid_vehicles
from .attributes import SiteAttributes, named_as_in
from .fleet import FleetTable, read_fleet_table, with_fleet


class Existing(NamedTuple):
    """Today's stations. Their own turnout minutes and capacities are NaN where they have none."""

    stations: Stations
    attributes: SiteAttributes
    turnouts: np.ndarray
    capacities: np.ndarray
    runs: Runs | None = None  # of the export, whose stations are the layer's records
    of_record: Sequence[int] = ()  # the station of each of those
    at_unlisted: FleetTable | None = None  # FLEET's rows for the stations that only a calibration knows
    rovers: Fleet = NO_VEHICLES  # as in a `Study`


def unlisted_names(count: int) -> list[str]:
    """Of the stations that a calibration's records show but EXISTING lacks."""
    return [tr("Unlisted {number}").format(number=at + 1) for at in range(count)]


def read_stations(
    spec: Spec, loaded: Features | None, frame: Frame, crs: QgsCoordinateReferenceSystem, export: Features | None = None
) -> Existing:
    """From EXISTING and FLEET, or else an `export`, with records that lie together made one. `crs` is the outputs'."""
    job = spec.job
    table = read_fleet_table(spec)
    if not loaded:
        stations = with_fleet(spec, Stations(np.empty((0, 2))), [], table)
        none = SiteAttributes([], np.empty(0, np.int64), places=stations.places)
        runs = read_runs(spec, export, frame, none, stations.places, table) if export else None
        return Existing(stations, none, np.empty(0), np.empty(0), runs)
    features = in_frame(loaded, frame, job)
    layer = loaded.layer
    xy, every, units, own_turnouts, aid = station_rows(spec, features, frame, crs)
    fixed = features.field(spec.stations.fixed_field)
    own = [at for at, name in enumerate(every.fields.names()) if not is_row_number(name)]
    stations, groups, heads = merge_stations(
        xy,
        units if spec.stations.units_field else None,
        np.append(as_flags(*fixed), True)[every.feature] if fixed else np.zeros(len(xy), bool),
        [[row[at] for at in own] for row in every.attributes],
        job,
    )
    stations = Stations(stations.places, stations.units, stations.fixed, aid=[aid[group].any() for group in groups])
    station = np.empty(len(xy), np.int64)
    for number, group in enumerate(groups):
        station[group] = number
    called = every.names
    at_unlisted = None
    if table is not None and spec.travel.calibration:
        table, at_unlisted = table.apart(set(unlisted_names(len(xy))) - set(called))
    runs = read_runs(spec, export, frame, every, xy, table) if export else None
    if table is not None:
        called = named_as_in(every, _fleet_mentions(spec, table, frame, stations.places), station)
        every = replace(every, names=called) if every.is_numbered else every
    elif runs and (table := recorded_fleet(spec, runs, aid)):
        called = list(map(str, range(len(xy))))
        every = replace(every, names=runs.station_names) if every.is_numbered else every
    table, rovers = with_rovers(spec, table, runs, called) if table else (None, NO_VEHICLES)
    for group, head in zip(groups, heads):
        if len(group) > 1:
            text = tr("{layer}: the records {names} lie within {metres} m and are one station, {name}.")
            names = ", ".join(every.names[index] for index in group)
            job.info(text.format(layer=layer, names=names, metres=SAME_STATION_METRES, name=every.names[head]))
    if far := [every.names[head] for head in heads if not frame.near(xy[head], xy[head])]:
        text = tr("{layer}: {count} station(s) lie far from the study area ({names}). Check their coordinates.")
        job.warn(text.format(layer=layer, count=len(far), names=", ".join(far[:10])))
    stations = with_fleet(spec, stations, [[called[at] for at in group] for group in groups], table)
    if table is not None:
        stations = with_aid_vehicles(spec, stations, [every.names[head] for head in heads], runs)
    turnouts, capacities = np.full((2, len(heads)), np.nan)
    np.fmin.at(turnouts, station, own_turnouts)
    np.fmax.at(capacities, station, _capacities(spec, every, station, heads))
    return Existing(stations, every.take(heads), turnouts, capacities, runs, station.tolist(), at_unlisted, rovers)


def _capacities(spec: Spec, every: SiteAttributes, station: np.ndarray, heads: Sequence[int]) -> np.ndarray:
    """Of each record. Several may make one station, and one of them may hold its capacity."""
    values = every.amounts(spec.capacity.field)
    holders = set(zip(station[values > 0].tolist(), every.feature[values > 0].tolist()))  # a record may have parts
    several = sorted(at for at, count in Counter(at for at, _ in holders).items() if count > 1)
    if several:
        text = tr(
            "{layer}: these stations have several records with a capacity, which may add up or repeat each other: "
            "{names}. Put each station's whole capacity in CAPACITY_FIELD of one record, and leave its others empty."
        )
        names = some_of(every.names[heads[at]] for at in several)
        raise SitingError(text.format(layer=spec.stations.existing.get(), names=names))
    return values


def _fleet_mentions(spec: Spec, table: FleetTable, frame: Frame, stations: np.ndarray) -> Mentions:
    """OUTPUT_FLEET has its vehicles at their stations, which settles what its names mean."""
    mentions = table.mentions
    if table.places is None:
        return mentions
    points = [from_wkb(table.places.get(name, b"")).vertexAt(0) for name in mentions.names]  # NaN where there is none
    xy = np.array([(point.x(), point.y()) for point in points])
    xy = frame.points_in(xy, spec.stations.fleet.require().source.sourceCrs()) if table.places else xy
    return mentions._replace(placed=lambda found: np.hypot(*(stations[found] - xy).T) <= SAME_STATION_METRES)


def check_strays(layer: Layer | None, xy: np.ndarray, names: Sequence[str], ground: np.ndarray) -> None:
    """A slip in a coordinate takes a station out of the study. `ground` has the points that are to be served."""
    if not len(xy) or not len(ground):
        return
    far = strays(xy, ground.min(axis=0), ground.max(axis=0))
    if far.any():
        text = tr(
            "{layer}: {names} lie(s) over {km:g} km from the study area and from the other stations. "
            "Correct the coordinates, or filter out those that should not count."
        )
        some = some_of(names[at] for at in np.flatnonzero(far))
        raise SitingError(text.format(layer=layer, names=some, km=STRAY_METRES / 1000))
