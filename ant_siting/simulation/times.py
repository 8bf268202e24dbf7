"""The times of trips from a station: the typical ones, and their scatter."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..compiled import inner, kernel
from ..travel.scatter import Scatter

_NEAR = 24  # stations


class Times(NamedTuple):
    """Typical minutes as float32. Most calls go to one of the few nearest stations, so those are kept apart."""

    minutes: np.ndarray  # places by stations
    near: np.ndarray  # places by ranks: the nearest stations, as int32
    soon: np.ndarray  # and their minutes

    @staticmethod
    def of(minutes: np.ndarray, uses: float) -> Times:
        """`uses` is the calls to be simulated at a place: ranking pays only with many. It never changes a result."""
        shape = len(minutes), min(_NEAR, minutes.shape[1], 1 + int(uses / 2))
        times = Times(minutes, np.zeros(shape, np.int32), np.full(shape, np.inf, np.float32))
        _rank(*times)
        return times


@kernel
def _rank(minutes: np.ndarray, near: np.ndarray, soon: np.ndarray) -> None:
    """Fill the last two arrays of a `Times`."""
    last = near.shape[1] - 1
    for place in range(len(minutes)):
        for station in range(minutes.shape[1]):
            time, rank = minutes[place, station], last
            if time < soon[place, last]:
                while rank > 0 and soon[place, rank - 1] > time:
                    near[place, rank], soon[place, rank] = near[place, rank - 1], soon[place, rank - 1]
                    rank -= 1
                near[place, rank], soon[place, rank] = station, time


def scatter_table(scatter: Scatter | None) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """As `scattered` takes it."""
    return (np.empty(0), np.empty(0), np.empty((0, 0))) if scatter is None else scatter.table


@inner
def scattered(typical: float, score: float, knots: np.ndarray, logs: np.ndarray, ratios: np.ndarray) -> float:
    """The time of a trip at this normal score. The arrays are a `scatter_table`."""
    if len(knots) == 0 or typical <= 0:
        return max(typical, 0.0)
    log, below, knot = math.log(typical) if len(logs) > 1 else 0.0, 0, 0
    while below + 1 < len(logs) and logs[below + 1] <= log:
        below += 1
    while knot + 2 < len(knots) and knots[knot + 1] <= score:
        knot += 1
    above = min(below + 1, len(logs) - 1)
    part = max(0.0, log - logs[below]) / (logs[above] - logs[below]) if above > below else 0.0
    along = min(1.0, max(0.0, (score - knots[knot]) / (knots[knot + 1] - knots[knot])))
    low = ratios[below, knot] + along * (ratios[below, knot + 1] - ratios[below, knot])
    high = ratios[above, knot] + along * (ratios[above, knot + 1] - ratios[above, knot])
    return typical * math.exp(low + part * (high - low))
