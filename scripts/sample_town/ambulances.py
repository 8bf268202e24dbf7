"""A quarter from the ambulance service's dispatch system, with priorities and the stamps of each patient's journey."""

from __future__ import annotations

import csv
from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from .dispatch import BY_HOUR
from .land import point
from .people import STAFFED, STATIONS, Layer, call_places
from .roads import Roads

_CALLS, _DAYS, _START = 3_600, 91, datetime(2025, 9, 1)
_HOSPITALS = {"General Hospital": (7_200, 5_300), "East Cliff Infirmary": (12_900, 6_300)}
_HOMES = {"A1": 0, "A11": 0, "A2": 1, "A21": 1, "A3": 2}  # each call sign's station
_SLOWER = 1.35  # without sirens
_STAMPS = ("Call Received", "Dispatched", "En Route", "On Scene", "Left Scene", "At Hospital", "Back In Service")


def hospitals() -> Layer:
    return [(point(np.array(place, float)), {"name": name}) for name, place in _HOSPITALS.items()]


def write(path: Path, roads: Roads, people: np.ndarray, degrees: Callable[[np.ndarray], tuple[float, float]]) -> None:
    """`degrees` gives a place's longitude and latitude."""
    rng = np.random.RandomState(2026)
    places = call_places(people, _CALLS, rng)
    rows = []
    for call, is_urgent, sign, hospital, minutes in sorted(_runs(roads, places, rng)):
        stamps = ("" if np.isnan(one) else f"{_START + timedelta(minutes=one):%d/%m/%Y %H:%M:%S}" for one in minutes)
        longitude, latitude = degrees(places[call])
        row = {
            "Incident No": f"A{call + 1:05}",
            "Priority": "Emergency" if is_urgent else "Routine",
            "Unit": sign,
            "Home Station": STAFFED[_HOMES[sign]].name,
            **dict(zip(_STAMPS, stamps)),
            "Destination": hospital,
            "Longitude": f"{longitude:.5f}",
            "Latitude": f"{latitude:.5f}",
        }
        for chance, missed in ((0.015, "En Route"), (0.01, "Left Scene"), (0.003, "Back In Service")):
            row[missed] *= rng.uniform() > chance
        rows += [row] * (1 + (rng.uniform() < 0.005))
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


def _runs(roads: Roads, places: np.ndarray, rng: np.random.RandomState) -> Iterator[tuple]:
    """Emergencies go first. Each crew is out of service in one hour of twelve, and is home as soon as it is free."""
    hours = rng.choice(24, _CALLS, p=BY_HOUR / BY_HOUR.sum())
    received = np.sort(1440 * rng.randint(0, _DAYS, _CALLS) + 60 * (hours + rng.uniform(size=_CALLS)))
    is_urgent = rng.uniform(size=_CALLS) < 0.45
    ready = received + np.where(is_urgent, 1.0, 1.8) * rng.lognormal(0, 0.3, _CALLS)
    from_station = 0.4 + roads.minutes(STATIONS, places) / 0.85
    to_hospital = 0.4 + roads.minutes(np.array(list(_HOSPITALS.values()), float), places) / 0.85
    is_out = rng.uniform(size=(24 * (_DAYS + 2), len(_HOMES))) < 1 / 12
    homes, free_at = np.array(list(_HOMES.values())), np.zeros(len(_HOMES))
    coming, waiting, now = np.argsort(ready)[::-1].tolist(), [], 0.0
    while coming or waiting:
        while coming and ready[coming[-1]] <= now:
            waiting.append(coming.pop())
        free = np.flatnonzero((free_at <= now) & ~is_out[int(now // 60)])
        if not (waiting and len(free)):
            now = min([*ready[coming[-1:]], *free_at[free_at > now], 60 * (now // 60 + 1)])
            continue
        call = min(waiting, key=lambda call: (not is_urgent[call], ready[call]))
        waiting.remove(call)
        vehicle = free[from_station[homes[free], call].argmin()]
        enroute = now + rng.lognormal(0, 0.25)
        arrived = enroute + from_station[homes[vehicle], call] * (1 if is_urgent[call] else _SLOWER) * rng.lognormal(
            0, 0.2
        )
        left = there = np.nan
        cleared = arrived + 20 * rng.lognormal(0, 0.4)
        hospital = ""
        if rng.uniform() < (0.75 if is_urgent[call] else 0.55):
            hospital = list(_HOSPITALS)[to_hospital[:, call].argmin()]
            left, there = cleared, cleared + to_hospital[:, call].min() * _SLOWER * rng.lognormal(0, 0.2)
            cleared = there + 24 * rng.lognormal(0, 0.5)
        free_at[vehicle] = cleared
        stamps = received[call], now, enroute, arrived, left, there, cleared
        yield call, bool(is_urgent[call]), list(_HOMES)[vehicle], hospital, stamps
