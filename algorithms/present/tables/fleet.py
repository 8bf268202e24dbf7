"""The fleet that a service's records show."""

from __future__ import annotations

import numpy as np

from ....ant_siting.inventory.vehicle_lists import shift_text
from ....ant_siting.records.vehicles import SeenVehicles
from ...read.records.incidents import Records
from .table import Column, Table, point_table


def recorded_fleet_table(records: Records, seen: SeenVehicles) -> Table:
    """A row for each vehicle, at its station if it has one. It serves as FLEET."""
    stations = records.attributes
    columns = [
        Column("call_sign", str, [sign or None for sign in seen.sign]),
        Column("station", str, [records.names[at] if at >= 0 else None for at in seen.station]),
        Column("type", str, [kind or None for kind in seen.kind]),
        Column("crew", int, seen.crew),
        Column("shift", str, [shift_text(hours) or None for hours in seen.on_duty]),
        Column("status", str, [status or None for status in seen.status]),
    ]
    crs = stations.features.layer.source.sourceCrs() if stations.features else records.frame.crs
    xy = np.vstack([records.frame.points_out(records.stations, crs), (np.nan, np.nan)])
    return point_table(columns, xy[seen.station.clip(-1)], crs)
