"""Who goes: the free vehicle of the right type that would be there soonest, by its typical time.

With diverting, so may one that is on its way to a less urgent call. A tie goes to a vehicle that stands, and then to
the first post and the first vehicle. Minutes count from the alarm, unless they are said to be on the run's clock.
"""

from __future__ import annotations

import numpy as np

from ..compiled import Address, inner, uint64
from ..travel.underway.between import least_way, way_between
from ..travel.underway.state import unpack_ways
from .driving import Driving, locate, minutes_of, share_driven, unpack_driving, way_within
from .posting import is_ready, suits
from .state import DUTY_HOUR, MOVING, NOW, ON_JOB, STANDERS, STANDING, Run, unpack
from .waiting import urgency_of
from .work import ONLY_TIMED


@inner
def from_post(run: Address[Run], post: int, minutes: float, call: int) -> float:
    """A post's `minutes` to a call, at the speed of the call's class. Both are on the run's clock."""
    r = unpack(run)
    return minutes + (r.slowness[uint64(r.call_class[uint64(call)])] - 1) * max(0.0, minutes - r.standing[uint64(post)])


@inner
def lateness(run: Address[Run], vehicle: int) -> float:
    """By how many minutes its crew turns out later than its post's times say."""
    r = unpack(run)
    own = r.turnout[uint64(vehicle)]
    return own - (r.standing[r.post[vehicle]] + r.lead) if own >= 0 else 0.0


@inner
def quickest_standing(run: Address[Run], need: int) -> tuple[int, float, float, bool]:
    """Among those that stand at a post: the vehicle or -1, and its minutes on the run's clock.

    Then come the minutes if none were busy or out of service, and whether any vehicle could ever go.
    """
    r = unpack(run)
    call = r.call[need]
    place = uint64(r.place[call])
    slower = r.slowness[r.call_class[call]] - 1
    duty = r.duty[r.counts[DUTY_HOUR]]
    ranked = r.near.shape[1]
    chosen, shortest, nearest, reachable = -1, np.inf, np.inf, False
    # The few nearest posts in turn, and only if those do not settle it, all of them.
    for step in range(ranked + len(r.standers)):
        post = r.near[place, uint64(step)] if step < ranked else step - ranked
        minutes = r.soon[place, uint64(step)] if step < ranked else r.minutes[place, uint64(post)]
        least = minutes + slower * max(0.0, minutes - r.most_standing) + r.least_late  # also for all farther posts
        if least < (shortest if r.standers[uint64(post)] else nearest):
            typical = from_post(run, post, minutes, call)
            vehicle = r.first_at[uint64(post)]
            while vehicle >= 0:
                if suits(run, vehicle, need):
                    reachable = True
                    time = typical + lateness(run, vehicle)
                    nearest = min(nearest, time) if duty[uint64(vehicle)] else nearest
                    if time < shortest and r.stage[uint64(vehicle)] == STANDING and is_ready(run, vehicle):
                        chosen, shortest = vehicle, time
                vehicle = r.next_at[uint64(vehicle)]
        if step < ranked and least >= (shortest if r.counts[STANDERS] else nearest):
            break
    return chosen, shortest, nearest, reachable


@inner
def from_road(run: Address[Run], driving: Address[Driving], call: int, way: float) -> float:
    """The typical minutes of driving this way to a call."""
    r = unpack(run)
    return r.slowness[r.call_class[call]] * minutes_of(driving, way * unpack_driving(driving).local[r.place[call]])


@inner
def way_in(run: Address[Run], driving: Address[Driving], call: int, minutes: float) -> float:
    """The inverse."""
    r = unpack(run)
    return way_within(driving, minutes / r.slowness[r.call_class[call]]) / unpack_driving(driving).local[r.place[call]]


@inner
def sooner_by_road(
    run: Address[Run], driving: Address[Driving], vehicle: int, call: int, within: float
) -> tuple[float, float]:
    """The minutes and the way of a vehicle that does not stand; inf unless it is there in less than `within`."""
    r, d = unpack(run), unpack_driving(driving)
    locate(driving, vehicle, r.clock[NOW])
    turning_out = max(0.0, d.sets_off[vehicle] - r.clock[NOW])
    limit = way_in(run, driving, call, within - turning_out)
    way = way_between(d.ways, d.here[vehicle], unpack_ways(d.ways).arriving[d.first_place + r.place[call]], limit)
    minutes = turning_out + from_road(run, driving, call, way)
    return (minutes if way < limit and minutes < within else np.inf), way


@inner
def quickest_on_road(
    run: Address[Run], driving: Address[Driving], need: int, within: float
) -> tuple[int, float, float]:
    """The vehicle on the road that is there soonest, if in less than `within` minutes, or -1; its minutes and way."""
    r, d = unpack(run), unpack_driving(driving)
    call, now = r.call[need], r.clock[NOW]
    goal = unpack_ways(d.ways).arriving[d.first_place + r.place[call]]
    limit = way_in(run, driving, call, within)
    rank = urgency_of(run, need)
    diverts = d.diverts != 0 and r.form[need] != ONLY_TIMED
    rivals = 0
    for vehicle in range(len(r.stage)):
        d.rivals[uint64(rivals)] = vehicle
        driving_there = (r.stage[vehicle] >= ON_JOB) & (now < d.arrives[vehicle]) & diverts
        rivals += (r.stage[vehicle] == MOVING) | driving_there
    for at in range(rivals):
        vehicle = d.rivals[at]
        d.least[at] = np.inf
        may_go = r.stage[vehicle] == MOVING or urgency_of(run, r.need[vehicle]) > rank
        if may_go and is_ready(run, vehicle) and suits(run, vehicle, need):
            # Most are too far off, even if they have driven straight this way since they were last located.
            since = (share_driven(driving, vehicle, now) - d.covered[vehicle]) * d.way[vehicle]
            if least_way(d.ways, d.here[vehicle], goal) - since < limit:
                locate(driving, vehicle, now)
                d.least[at] = least_way(d.ways, d.here[vehicle], goal)
    chosen, chosen_way = -1, 0.0
    while rivals:
        best = 0
        for at in range(rivals):
            best = at if d.least[at] < d.least[best] else best
        if not d.least[best] < limit:
            break
        d.least[best] = np.inf
        minutes, way = sooner_by_road(run, driving, d.rivals[best], call, within)
        if minutes < within:
            chosen, within, chosen_way = d.rivals[best], minutes, way
            limit = way_in(run, driving, call, within)
    return chosen, within, chosen_way
