"""Standards in a simulation: the vehicles that each needs sent, and when the one that it awaits arrives.

This knows of the event kernel only what it is asked for, and which vehicle left when.
"""

from __future__ import annotations

import numpy as np

from ..compiled import kernel
from ..model.fleet import Fleet
from .prepared import Prepared
from .run import Dispatched
from .service import Service, TimedStandard, at_speed
from .state import NOT_NEEDED
from .stream import Stream
from .times import scatter_table, scattered
from .work import CARRIES, ON_SCENE, ONLY_TIMED


def most_sent(one: TimedStandard, fleet: Fleet) -> int:
    """The most vehicles that it can take to bring what the standard awaits."""
    standard = one.standard
    crews = np.sort(fleet.crew[(fleet.kind == standard.vehicle_type) | (not standard.vehicle_type)])
    return int(np.searchsorted(np.cumsum(crews), standard.people)) + 1 if standard.people else standard.arrival


def topped_up(service: Service, stream: Stream, fleet: Fleet) -> Stream:
    """With further needs, each of which is sent a vehicle only while its call has too few for one of its standards.

    They follow the call's own, and share the busy time and the luck of its first. Those for any type go first, so that
    each standard gets its nearest vehicles. They take the place of a call's own, if that is one vehicle of any type.

    Where the calls say which vehicles really went, the further ones are only timed, as if sent with the first.
    """
    if not service.tops_up:
        return stream
    first = np.unique(stream.call, return_index=True)[1]
    last = len(stream.call) - 1 - np.unique(stream.call[::-1], return_index=True)[1]
    only_timed = service.calls.are_as_sent
    if only_timed:
        last = first + np.bincount(stream.call, stream.asked == stream.asked[first][stream.call]).astype(np.int64) - 1
    rows = service.calls.row[stream.source]
    replaced = np.zeros(len(stream.call), bool)
    added = []
    for one in sorted(service.judged, key=lambda one: one.standard.vehicle_type):
        standard = one.standard
        calls = np.flatnonzero(~np.isnan(one.targets[rows]) & (not (only_timed and one.awaits_first)))
        replaced[first[calls]] = (first == last)[calls] & (stream.kind[first[calls]] < 0) & (not only_timed)
        calls = np.repeat(calls, most_sent(one, fleet))
        kind = service.kinds.index(standard.vehicle_type) if standard.vehicle_type else -1
        quota = -standard.people or standard.arrival
        added.append(np.column_stack(np.broadcast_arrays(first[calls], last[calls], kind, quota)))
    own = np.flatnonzero(~replaced)
    needs = np.vstack([np.column_stack([own, own, stream.kind[own], np.zeros_like(own)]), *added]).astype(np.int64)
    like, after, kind, quota = needs[np.argsort(needs[:, 1], kind="stable")].T.copy()
    copied = {name: getattr(stream, name)[like] for name in ("call", "work", "form", "handover", "score")}
    leads = np.zeros(len(like), bool)
    leads[np.unique(like, return_index=True)[1]] = True
    copied["form"][~leads & (copied["form"] == CARRIES)] = ON_SCENE  # there is still only one patient
    if only_timed:
        copied["form"][quota != 0] = ONLY_TIMED
    return stream._replace(asked=stream.asked[after], kind=kind, quota=quota, **copied)


def typical_on_clock(
    service: Service, one: TimedStandard, prepared: Prepared, stream: Stream, came: Dispatched, fleet: Fleet
) -> np.ndarray:
    """By need, the typical minutes of the trip that was made, on the standard's clock."""
    split = one.split or service.split
    source = stream.source[stream.call]
    place, post = prepared.place[source], came.origin.clip(0)
    typical = prepared.minutes[one.trips][place, post].astype(np.float64)
    if not (prepared.onward or service.slowness.max() > 1 or fleet.turnout.max() >= 0):
        return typical
    slowness = service.slowness_in(one, source)
    standing = split.standing(prepared.sites)[post]
    typical = at_speed(typical, standing, slowness)
    if split.turnout is not None and fleet.turnout.max() >= 0:
        own = fleet.turnout[came.vehicle.clip(0)]
        typical += np.where(own >= 0, own - (standing - split.handling), 0.0)
    moving = np.flatnonzero(came.origin < 0)
    if len(moving):
        way = came.way[moving] * prepared.factors[one.trips][place[moving]]
        typical[moving] = split.handling + slowness[moving] * np.interp(
            way, *split.curve(service.require_ground().travel)
        ).clip(0)
    return typical


def awaited_minutes(
    one: TimedStandard, stream: Stream, came: Dispatched, fleet: Fleet, typical: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """By call, on the standard's clock: the minutes until what it awaits has arrived, and until all that was sent for.

    `typical` has the minutes of each need's trip on that clock. Waiting for a vehicle counts on every clock.
    """
    standard = one.standard
    counts = (fleet.kind == standard.vehicle_type) | (not standard.vehicle_type)
    strength = (counts * (fleet.crew if standard.people else 1)).astype(np.int64)
    since = stream.asked if standard.clock == "travel" else stream.minute[stream.call]
    # The first vehicle of any type is one that went.
    vehicle = np.where(stream.form == ONLY_TIMED, NOT_NEEDED, came.vehicle) if one.awaits_first else came.vehicle
    needs = stream.call, stream.asked, since, stream.score, vehicle, came.leaves, typical.astype(np.float64)
    order = np.argsort(stream.call, kind="stable").astype(np.int64)
    luck = np.array(one.pace, np.float64), *scatter_table(one.scatter)
    return _time_arrivals(needs, order, luck, strength, standard.needed, len(stream.minute))


@kernel
def _time_arrivals(
    needs: tuple, order: np.ndarray, luck: tuple, strength: np.ndarray, needed: int, calls: int
) -> tuple[np.ndarray, np.ndarray]:
    """The two arrays of `awaited_minutes`, for so many `calls`.

    Args:
        needs: By need: its call, the minutes at which it is asked for and from which its clock runs, the normal score
            of its trip, its vehicle, the minute at which that leaves, and the typical minutes of its trip.
        order: The needs, call by call.
        luck: The factor on trips by hour of the day, and a `scatter_table`.
        strength: By vehicle, what it adds towards the `needed` people or vehicles.
    """
    call, asked, since, score, vehicle, leaves, typical = needs
    pace, knots, logs, ratios = luck
    arrival = np.empty(len(order))  # each need's minutes, in `order`
    awaited = np.full(calls, np.inf)
    last = np.zeros(calls)
    start = 0
    for end in range(len(order)):
        need = order[end]
        arrival[end] = np.inf
        if vehicle[need] >= 0:
            trip = scattered(typical[need], score[need], knots, logs, ratios) * pace[int(leaves[need] / 60) % 24]
            arrival[end] = leaves[need] - since[need] + trip
        if vehicle[need] != NOT_NEEDED:
            last[call[need]] = max(last[call[need]], arrival[end] + (since[need] - asked[need]))
        if end + 1 < len(order) and call[order[end + 1]] == call[need]:
            continue
        for one in range(start + 1, end + 1):  # one that was timed and then sent after all counts once
            for other in range(start, one):
                if vehicle[order[other]] == vehicle[order[one]]:
                    arrival[other], arrival[one] = min(arrival[other], arrival[one]), np.inf
        for one in range(start, end + 1):
            if arrival[one] < awaited[call[need]]:
                there = 0
                for other in range(start, end + 1):
                    there += strength[vehicle[order[other]]] if arrival[other] <= arrival[one] else 0
                if there >= needed:
                    awaited[call[need]] = arrival[one]
        start = end + 1
    return awaited, last
