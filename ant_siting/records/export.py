"""A dispatch export as it was read, with no cell judged yet."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from ..parsing import Field
from .stamps import Zone

STAMPS = ("received", "dispatched", "enroute", "arrived", "cleared")
CARE = ("scene", "transport", "handover")
BASES = ("response", "travel")
MOST_RUNS = 5_000_000  # rows, whatever the export is read for


@dataclass(frozen=True)
class Export:
    """Columns with a row for each vehicle sent, or for each incident."""

    layer: str  # as messages name it
    places: np.ndarray  # NaN where unknown
    time: Field | None = None  # durations, which take the place of a stamp of arrival
    basis: str = "response"  # what those count
    turnout: Field | None = None
    unit: str = "minutes"  # of `time` and `turnout`
    stamps: Mapping[str, Field] = field(default_factory=dict)  # by their names in STAMPS, in that order
    date_order: str = "auto"
    ids: Field | None = None  # of the incidents
    station: Field | None = None
    call_class: Field | None = None
    kind: Field | None = None  # the vehicle's type
    call_sign: Field | None = None
    date: Field | None = None  # of stamps that are times of day
    zone: Zone | None = None  # of the service's clock
    crew: Field | None = None  # the people on board
    care: Mapping[str, Field] = field(default_factory=dict)  # by their names in CARE, in that order
    placeless: int = 0  # the layer's further rows, which have no place and were not kept
    origin: Sequence[float] = (np.nan, np.nan)  # where the layer's own 0, 0 lies among the places
