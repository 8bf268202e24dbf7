"""A station's vehicles and workload, as tables, styles and documents all give them."""

from __future__ import annotations

from collections import Counter

import numpy as np

from ...ant_siting.inventory.vehicle_lists import shift_text
from ...ant_siting.model.fleet import Fleet
from ...ant_siting.runtime import tr
from .palette import IN_TIME, LATE

# The least and the most of each class of the busy share, its colour and its label.
WORKLOADS = (
    (0.0, 0.15, IN_TIME[0], "0–15%"),
    (0.15, 0.3, IN_TIME[1], "15–30%"),
    (0.3, 0.5, LATE[1], "30–50%"),
    (0.5, 1e9, LATE[2], "≥ 50%"),
)


def units_at(fleet: Fleet, site: int) -> int:
    return int(np.count_nonzero(fleet.site == site))


def vehicles_at(fleet: Fleet, site: int) -> str:
    """Such as "2 × engine, 1 × ambulance 7-19". Just the number if none has a type or a shift."""
    own = np.flatnonzero(fleet.site == site)
    counts = Counter(f"{fleet.kind[at]} {shift_text(fleet.on_duty[at])}".strip() for at in own)
    if not any(counts):
        return str(len(own))
    return ", ".join(f"{count} × {what or tr('vehicle')}" for what, count in sorted(counts.items()))
