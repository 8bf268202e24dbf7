"""A station's vehicles and workload, as tables, styles and documents all give them."""

from __future__ import annotations

from collections import Counter

import numpy as np

from ...ant_siting.inventory.vehicle_lists import shift_text
from ...ant_siting.model.fleet import Fleet
from ...ant_siting.runtime import tr
from ...ant_siting.simulation.service import Service
from ...ant_siting.simulation.simulate import Simulated
from ...ant_siting.simulation.stream import covered_hours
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


def busy_share(simulated: Simulated) -> float:
    """Of the time on duty of all vehicles that count."""
    own = simulated.counted
    return float(simulated.minutes[:, own].mean(axis=0).sum() / (simulated.duty[own].sum() or np.nan))


def share_at_hospital(service: Service, simulated: Simulated) -> float:
    """The part of `busy_share` that handovers take. NaN without hospitals."""
    if not service.has_hospitals:
        return np.nan
    patients = service.calls.need_shares @ service.work.carried * (service.rate @ covered_hours(service))
    served = 1 - np.nan_to_num(simulated.tally.share("unserved").value)
    return float(served * patients * mean_handover(service) / (simulated.duty[simulated.counted].sum() or np.nan))


def mean_handover(service: Service) -> float:
    """In minutes, for each patient."""
    rules, work = service.rules, service.work
    minutes = (np.nan_to_num(work.handover, nan=rules.handover_minutes or 0.0) + rules.handover_added).clip(0)
    weight = service.calls.need_shares * work.carried
    return float(weight @ (minutes * work.is_scene) / (weight.sum() or 1))
