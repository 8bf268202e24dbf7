"""Vehicles that drive on from a call, and where they are. Only a service that has such drives compiles this.

A leg is a drive from anywhere to a fixed spot, along the quickest way and at an even pace.
"""

from __future__ import annotations

from typing import Annotated, NamedTuple

import numpy as np

from ..compiled import Address, FloatRows, Floats, Longs, inner, unpacker
from ..travel.underway.along import place_along
from ..travel.underway.state import Ways, unpack_ways
from .state import NOW, Cover, Run, unpack


class Driving(NamedTuple):
    """Spots and ways are those of `travel/underway/state.py`."""

    ways: Address[Ways]
    cover: Address[Cover]
    post_spot: Longs  # by post
    first_place: int  # the spot of the first place; the others follow it
    hospital: Longs  # by place: the spot of its quickest hospital, or -1
    to_hospital: Floats  # and the way there
    local: Floats  # by place: a calibration's factor on the way to it
    curve_ways: Floats  # these two are a `Split.curve`
    curve_minutes: Floats
    handling: float  # the minutes on the run's clock before the alarm
    routine: float  # the factor on driving to a hospital or a post
    anywhere: int  # whether a vehicle is free once it is clear, and not only at its post
    drives_back: int  # as `Rules.drives_back`
    diverts: int
    # Each vehicle's last leg:
    origin: Annotated[FloatRows, "vehicles", "spot"]
    goal: Annotated[Longs, "vehicles"]
    way: Annotated[Floats, "vehicles"]
    sets_off: Annotated[Floats, "vehicles"]
    arrives: Annotated[Floats, "vehicles"]
    here: Annotated[FloatRows, "vehicles", "spot"]  # where it was last located
    covered: Annotated[Floats, "vehicles"]  # the share of the leg up to there
    passed: Annotated[FloatRows, "vehicles", 2]  # as `place_along` keeps it
    rivals: Annotated[Longs, "vehicles"]  # those on the road that may be the quickest to a call
    least: Annotated[Floats, "vehicles"]  # and the least way of each
    response_way: Annotated[Floats, "needs"]  # of the needs whose vehicle came from the road


unpack_driving = unpacker(Driving)


@inner
def _interpolated(value: float, known: np.ndarray, wanted: np.ndarray) -> float:
    """Along a broken line, which goes straight on at both ends."""
    low, high = 0, len(known) - 1
    while high - low > 1:
        middle = (low + high) >> 1
        low, high = (middle, high) if known[middle] <= value else (low, middle)
    return wanted[low] + (value - known[low]) * ((wanted[high] - wanted[low]) / (known[high] - known[low]))


@inner
def minutes_of(driving: Address[Driving], way: float) -> float:
    """The typical minutes of driving it with sirens."""
    d = unpack_driving(driving)
    return max(0.0, _interpolated(way, d.curve_ways, d.curve_minutes))


@inner
def way_within(driving: Address[Driving], minutes: float) -> float:
    """The inverse."""
    d = unpack_driving(driving)
    return _interpolated(minutes, d.curve_minutes, d.curve_ways)


@inner
def routine_minutes(run: Address[Run], driving: Address[Driving], way: float) -> float:
    """Of a drive to a hospital or a post that starts now. Such drives do not scatter."""
    r = unpack(run)
    pace = unpack_driving(driving).routine * r.pace[int(r.clock[NOW] / 60) % 24]
    return pace * minutes_of(driving, way) if way > 0 else 0.0


@inner
def put_at(driving: Address[Driving], vehicle: int, spot: int) -> None:
    """Let it be at a fixed spot, with no leg ahead."""
    d = unpack_driving(driving)
    fixed = unpack_ways(d.ways).leaving
    for at in range(fixed.shape[1]):
        d.here[vehicle, at] = fixed[spot, at]
    set_off(driving, vehicle, spot, 0.0, -np.inf, -np.inf)


@inner
def set_off(driving: Address[Driving], vehicle: int, goal: int, way: float, sets_off: float, arrives: float) -> None:
    """Start a leg from where the vehicle was last located."""
    d = unpack_driving(driving)
    for at in range(d.here.shape[1]):
        d.origin[vehicle, at] = d.here[vehicle, at]
    d.goal[vehicle], d.way[vehicle] = goal, way
    d.sets_off[vehicle], d.arrives[vehicle] = sets_off, arrives
    d.covered[vehicle] = 0.0
    d.passed[vehicle, 0] = -1


@inner
def share_driven(driving: Address[Driving], vehicle: int, now: float) -> float:
    """Of its leg. It is 0 for a vehicle that has none."""
    d = unpack_driving(driving)
    if now <= d.sets_off[vehicle] or d.arrives[vehicle] == -np.inf:
        return 0.0
    return min(1.0, (now - d.sets_off[vehicle]) / (d.arrives[vehicle] - d.sets_off[vehicle]))


@inner
def locate(driving: Address[Driving], vehicle: int, now: float) -> None:
    """Bring its `here` up to date."""
    d = unpack_driving(driving)
    share = share_driven(driving, vehicle, now)
    if share == 1:
        put_at(driving, vehicle, d.goal[vehicle])
    elif share > d.covered[vehicle]:
        place_along(d.ways, d.origin[vehicle], d.goal[vehicle], share, d.passed[vehicle], d.here[vehicle])
        d.covered[vehicle] = share
