"""Signs that a network is not what its user thinks."""

from __future__ import annotations

import numpy as np

from ...geometry import SpatialIndex
from ...runtime import Job
from .joining import unjoined
from .network import Network
from .segments import STREET

_AROUND = np.linspace(150, 500, 32) * np.exp(2.4j * np.arange(32))  # metres, in a spiral
_BY_ROAD = 75.0  # metres
_MOST_SEGMENTS = 50_000  # enough to tell how a layer was drawn


def hemmed_in(network: Network, stations: np.ndarray, job: Job) -> np.ndarray:
    """Whether each station is late for most of the streets around it: by a long detour, or after another station."""
    places = (stations[:, None] + np.column_stack([_AROUND.real, _AROUND.imag])).reshape(-1, 2)
    joins, trips = network.joins(places, False, job), network.trips(stations, places, job)
    counted = joins.tied & (joins.metres <= _BY_ROAD) & (network.graph.kind[joins.segment] == STREET)
    metres = np.tile(np.abs(_AROUND), len(stations))
    its_own = 2 * metres < SpatialIndex(stations).nearest(places, 2, job)[1][:, 1]
    its_own &= SpatialIndex(stations).nearest(places, 1, job)[1][:, 0] > metres - 1
    sites = np.arange(len(stations), dtype=np.int64)
    first = trips.nearest(sites) + 0.1
    plausible = network.fixed_minutes + network.legs(stations, True, job).repeat(len(_AROUND)) + 1
    plausible += 5 * 0.06 * metres / network.mean_speed
    limit, hemmed = np.where(its_own, np.minimum(plausible, first), plausible), np.zeros(len(stations), bool)
    for site, rows in enumerate(np.arange(len(places)).reshape(-1, len(_AROUND))):
        rows = rows[counted[rows]]
        if len(rows) >= 4:
            times = trips.to(rows).times(sites[site : site + 1], float(limit[rows].max()))[0]
            hemmed[site] = np.mean(times > limit[rows]) > 2 / 3
    return hemmed


def unsplit_crossings(network: Network, job: Job) -> int:
    """How many streets cross or touch with no shared vertex, if that is too many for overpasses; else 0."""
    segments = network.segments.take(np.arange(min(len(network.segments.tail), _MOST_SEGMENTS)))
    count = len(unjoined(network.vertices, segments, job)[0])
    return count if count > 0.2 * np.count_nonzero(segments.degrees() > 2) else 0
