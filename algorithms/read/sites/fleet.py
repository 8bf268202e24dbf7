"""FLEET, and the vehicles of new stations."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import islice

import numpy as np

from ....ant_siting.model import Stations, Vehicle
from ....ant_siting.model.fleet import CREW
from ....ant_siting.objectives import Objective
from ....ant_siting.prepare import Field
from ....ant_siting.prepare.fleet import (
    MOST_VEHICLES,
    as_fleet,
    as_shift,
    as_vehicles,
    new_vehicles,
    with_shifts_joined,
)
from ....ant_siting.runtime import SitingError, named, some_of, tr
from ...gis import each_feature
from ...run import Inputs, Layer, plain


def with_fleet(inputs: Inputs, stations: Stations, names: Sequence[Sequence[str]]) -> Stations:
    """`names` has each station's names."""
    layer, crew = inputs.layer("FLEET"), inputs.integer("CREW", CREW)
    if layer is None:
        fleet = stations.fleet._replace(crew=np.full(len(stations.fleet.site), crew, np.int64))
        return Stations(stations.places, fixed=stations.fixed, fleet=fleet)
    for key in filter(inputs.given, ("UNITS_FIELD", "EXISTING_UNITS")):
        raise SitingError(tr("FLEET and {key} are both given. Clear one of them.").format(key=named(key)))
    rows = [one.attributes() for one in islice(each_feature(layer, inputs.job), MOST_VEHICLES + 1)]
    if not 0 < len(rows) <= MOST_VEHICLES:
        text = tr("{layer} must have a row for each vehicle, from 1 to {most:,}. Check that it is the right table.")
        raise SitingError(text.format(layer=layer, most=MOST_VEHICLES))
    station, kind, crews, shift = (_column(inputs, layer, rows, name) for name in ("station", "type", "crew", "shift"))
    if station is None:
        text = tr("{layer} has no field 'station', but {names}. Choose FLEET_STATION_FIELD, or put the headings first.")
        raise SitingError(text.format(layer=layer, names=some_of(layer.source.fields().names())))
    fleet = as_fleet(station, kind, crews, shift, names, crew)
    if inputs.declares("SERVICE_MINUTES"):  # where calls are simulated, each vehicle keeps its own shift
        return Stations(stations.places, fixed=stations.fixed, fleet=fleet, hours=False)
    fleet, hours = with_shifts_joined(fleet), as_shift(inputs.text("HOURS"), named("HOURS"))
    stations = Stations(stations.places, fixed=stations.fixed, fleet=fleet, hours=hours)
    if part_time := len(fleet.site) - stations.units.sum():
        text = tr(
            "{layer}: {count:,} vehicle(s) are off duty for some of the hours that are planned for, and do not count. "
            "HOURS plans for a part of the week, such as Mon-Fri 8-18."
        )
        inputs.job.warn(text.format(layer=layer, count=part_time))
    return stations


def _column(inputs: Inputs, layer: Layer, rows: list[list], name: str) -> Field | None:
    key = f"FLEET_{name.upper()}_FIELD"
    at = layer.field_index(inputs.text(key), key) if inputs.text(key) else layer.find(name)
    if at < 0:
        return None
    return Field([plain(row[at]) for row in rows], layer.naming(inputs.text(key) or name, key))


def read_new_vehicles(inputs: Inputs, stations: Stations, objectives: Iterable[Objective]) -> tuple[Vehicle, ...]:
    crew, wanted = inputs.integer("CREW", CREW), {objective.vehicle for objective in objectives} - {""}
    listed = as_vehicles(inputs.text("NEW_TYPES"), crew, named("NEW_TYPES"))
    return new_vehicles(listed, inputs.integer("NEW_UNITS", 1), crew, wanted, stations, inputs.job)
