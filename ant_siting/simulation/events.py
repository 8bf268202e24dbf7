"""The event kernel: a function for each thing that can happen, and the loop that takes them in the order of time.

At one moment the hour strikes first, then vehicles finish what they were doing, then those that came free see the
queue, then calls come, and last vehicles move up. Call handling takes every call equally long, so it shifts nothing
against anything else, and is only a part of the times on a clock that counts it.

`driving` is None for a service whose vehicles are back at their station when their busy time ends.
numba then leaves out all code that uses it, so such a service neither compiles nor runs it.
"""

from __future__ import annotations

import math
from typing import Optional

import numpy as np

from ..compiled import Address, inner, kernel
from ..travel.underway.between import way_to_post
from .agenda import schedule
from .dispatch import from_post, from_road, lateness, quickest_on_road, quickest_standing, sooner_by_road, way_in
from .driving import Driving, locate, put_at, routine_minutes, set_off, unpack_driving
from .move_up import next_move, post_for, recount
from .posting import come_free, is_ready, repost, set_stage
from .state import (
    ASKED,
    AT_ONCE,
    BY_NEAREST,
    CLEAR,
    DIVERSIONS,
    DUTY_HOUR,
    FETCHED,
    FREED,
    HAS_GAP,
    IN_TRANSIT,
    LAST_WORK,
    MOVES,
    MOVING,
    NONE_CAME,
    NOT_NEEDED,
    NOW,
    ON_JOB,
    REACHABLE,
    READY_HOUR,
    STANDING,
    STRIKES,
    TAKEN_UP,
    WAITING,
    WITH_PATIENT,
    Run,
    unpack,
    unpack_cover,
)
from .times import scattered
from .waiting import count_towards_quotas, has_enough, join_queue, leave_queue, next_for, urgency_of
from .work import CARRIES, FROM_DISPATCH, ON_SCENE, ONLY_TIMED

Drives = Optional[Address[Driving]]
_AHEAD = 32  # needs


@kernel
def advance(run: Address[Run], driving: Drives, steps: int) -> bool:
    """Go on for so many events. True once nothing is left to happen."""
    r = unpack(run)
    for _ in range(steps):
        need = r.counts[ASKED]
        asked = r.asked[need] if need < len(r.asked) else np.inf
        due, strikes, now = r.due[1], r.clock[STRIKES], r.clock[NOW]
        if r.counts[FREED] and min(due, strikes) > now:
            _vehicles_come_free(run, driving)
        elif driving is not None and r.counts[HAS_GAP] and min(due, strikes) > now and now < asked < np.inf:
            _vehicle_moves_up(run, driving)
        elif min(due, asked) == np.inf and not (
            r.counts[WAITING] and strikes <= r.clock[LAST_WORK] + 60 * len(r.ready)
        ):
            return True  # what has waited through all the hours of the roster will wait for ever
        elif strikes <= min(due, asked):
            r.clock[NOW] = strikes
            _hour_strikes(run, driving)
        elif due <= asked:
            r.clock[NOW] = due
            _vehicle_is_due(run, driving, r.whose[1])
        else:
            r.clock[NOW] = r.clock[LAST_WORK] = asked
            r.counts[ASKED] += 1
            _read_ahead(run, need)
            while need >= 0:
                need = _call_comes(run, driving, need)
    return False


@inner
def _read_ahead(run: Address[Run], need: int) -> None:
    """Asking for many rows at once waits for memory once, not for each of them. The sum means nothing."""
    r = unpack(run)
    fetched = 0.0
    for later in range(need, need if need % _AHEAD else min(need + _AHEAD, len(r.call))):
        row = r.place[r.call[later]]
        fetched += r.near[row, 0] + r.near[row, -1] + r.soon[row, 0] + r.soon[row, -1]
    r.clock[FETCHED] = fetched


@inner
def _vehicle_is_due(run: Address[Run], driving: Drives, vehicle: int) -> None:
    stage = unpack(run).stage[vehicle]
    if driving is not None and stage == WITH_PATIENT:
        _leaves_scene(run, driving, vehicle)
    elif driving is not None and stage == ON_JOB:
        _clears(run, driving, vehicle)
    else:
        _reaches_post(run, driving, vehicle)


@inner
def _call_comes(run: Address[Run], driving: Drives, need: int) -> int:
    """A vehicle is asked for. Returns the need that it was diverted from, which asks again, or -1."""
    r = unpack(run)
    call = r.call[need]
    if has_enough(run, need):
        r.vehicle[need] = NOT_NEEDED
        return -1
    vehicle, minutes, nearest, reachable = quickest_standing(run, need)
    way = -1.0
    if driving is not None and reachable and (unpack_driving(driving).anywhere or unpack_driving(driving).diverts):
        other, by_road, its_way = quickest_on_road(run, driving, need, minutes + r.lead)
        if other >= 0:
            vehicle, minutes, way = other, by_road - r.lead, its_way
    is_real = r.form[need] != ONLY_TIMED
    r.fate[call] |= REACHABLE * (reachable and is_real)
    if vehicle >= 0 and is_real and r.clock[NOW] == r.minute[call]:
        r.fate[call] |= AT_ONCE | BY_NEAREST * (minutes <= nearest and r.fate[call] & TAKEN_UP == 0)
    if vehicle < 0 and not (reachable and r.queues):
        _is_lost(run, need, reachable)
        return -1
    r.fate[call] |= TAKEN_UP
    if vehicle < 0:
        join_queue(run, need)
        return -1
    left = -1
    if driving is not None and r.stage[vehicle] >= ON_JOB:
        left = r.need[vehicle]
        r.counts[DIVERSIONS] += r.start <= r.clock[NOW] < r.end
        r.fate[r.call[left]] &= ~BY_NEAREST
        count_towards_quotas(run, vehicle, r.call[left], -1)
        _book(run, vehicle)
    _is_sent(run, driving, vehicle, need, minutes, way)
    return left


@inner
def _is_lost(run: Address[Run], need: int, reachable: bool) -> None:
    r = unpack(run)
    r.vehicle[need] = NONE_CAME
    if reachable and r.form[need] != ONLY_TIMED and r.start <= r.asked[need] < r.end:
        r.load[r.kind[need]] += r.work[need] + r.handover[need]
    if len(r.gone) and r.quota[need]:  # there is none for the rest of the quota either
        r.gone[r.call[need], 2 * r.kind[need] + int(r.quota[need] < 0)] = abs(r.quota[need])


@inner
def _is_sent(run: Address[Run], driving: Drives, vehicle: int, need: int, minutes: float, way: float) -> None:
    """From the road, where it has this `way` to go; or with a way below 0 from its post, in these typical `minutes`."""
    r = unpack(run)
    call, post, leaves = r.call[need], r.post[vehicle], r.clock[NOW]
    late = lateness(run, vehicle)
    typical = minutes - late
    on_clock, beside = typical + late * r.counts_turnout, r.lead + late * (1 - r.counts_turnout)
    if driving is not None and way >= 0:
        d = unpack_driving(driving)
        leaves = max(leaves, d.sets_off[vehicle])
        on_clock, beside = d.handling + from_road(run, driving, call, way), -d.handling
        d.response_way[need] = way
    trip = scattered(on_clock, r.score[need], r.knots, r.logs, r.ratios) * r.pace[int(leaves / 60) % 24]
    takes = max(0.0, trip + beside)
    r.vehicle[need], r.origin[need] = vehicle, post if way < 0 else -1
    r.leaves[need], r.trip[need] = leaves, trip
    count_towards_quotas(run, vehicle, call, 1)
    if r.form[need] == ONLY_TIMED:
        return
    r.need[vehicle], r.last_call[vehicle], r.since[vehicle] = need, call, r.clock[NOW]
    set_stage(run, vehicle, WITH_PATIENT if r.form[need] == CARRIES else ON_JOB)
    schedule(run, vehicle, leaves + (r.work[need] + (0.0 if r.form[need] == FROM_DISPATCH else takes)))
    if driving is not None:
        d = unpack_driving(driving)
        turnout = 0.0
        if way < 0:
            put_at(driving, vehicle, d.post_spot[post])
            turnout = min(takes, r.standing[post] + r.lead + late)
            way = way_in(run, driving, call, typical - r.standing[post])
        set_off(driving, vehicle, d.first_place + r.place[call], way, leaves + turnout, leaves + takes)
        recount(run, driving, vehicle)


@inner
def _leaves_scene(run: Address[Run], driving: Address[Driving], vehicle: int) -> None:
    """With a patient, who is handed over at the hospital."""
    r, d = unpack(run), unpack_driving(driving)
    need = r.need[vehicle]
    place = r.place[r.call[need]]
    put_at(driving, vehicle, d.hospital[place] if d.hospital[place] >= 0 else d.first_place + place)
    set_stage(run, vehicle, ON_JOB)
    schedule(run, vehicle, r.clock[NOW] + routine_minutes(run, driving, d.to_hospital[place]) + r.handover[need])


@inner
def _clears(run: Address[Run], driving: Address[Driving], vehicle: int) -> None:
    """Its work is done: at the scene, at the hospital, or on its way if it was stood down."""
    r, d = unpack(run), unpack_driving(driving)
    if d.anywhere:
        locate(driving, vehicle, r.clock[NOW])
        set_off(driving, vehicle, d.goal[vehicle], 0.0, -np.inf, -np.inf)
        _book(run, vehicle)
        set_stage(run, vehicle, CLEAR)
        schedule(run, vehicle, np.inf)
        come_free(run, vehicle)
    elif d.drives_back and r.form[r.need[vehicle]] >= ON_SCENE:
        locate(driving, vehicle, r.clock[NOW])
        _heads_for(run, driving, vehicle, post_for(run, driving, vehicle), 0.0)
    else:  # a time that runs until the vehicle is free holds the way back
        _reaches_post(run, driving, vehicle)


@inner
def _heads_for(run: Address[Run], driving: Address[Driving], vehicle: int, post: int, turnout: float) -> None:
    """From where it was last located."""
    r, d = unpack(run), unpack_driving(driving)
    way = way_to_post(d.ways, d.here[vehicle], d.post_spot[post])
    sets_off = r.clock[NOW] + turnout
    # Where one-ways leave no way back, it takes as long as it took to come, and is nowhere to be found.
    arrives = sets_off + (routine_minutes(run, driving, way) if way < np.inf else r.trip[r.need[vehicle]])
    set_stage(run, vehicle, MOVING if d.anywhere and way < np.inf else IN_TRANSIT)
    repost(run, vehicle, post)
    set_off(driving, vehicle, d.post_spot[post], way, sets_off, arrives)
    schedule(run, vehicle, arrives)
    recount(run, driving, vehicle)


@inner
def _reaches_post(run: Address[Run], driving: Drives, vehicle: int) -> None:
    r = unpack(run)
    _book(run, vehicle)
    set_stage(run, vehicle, STANDING)
    schedule(run, vehicle, np.inf)
    if r.counts[WAITING]:
        come_free(run, vehicle)
    if driving is not None:
        recount(run, driving, vehicle)
        r.counts[HAS_GAP] = 1  # it covered from here already, but may only now be able to move on


@inner
def _book(run: Address[Run], vehicle: int) -> None:
    """Its busy time ends now, unless it has ended already."""
    r = unpack(run)
    need, since, now = r.need[vehicle], r.since[vehicle], r.clock[NOW]
    if math.isnan(since):
        return
    r.since[vehicle] = np.nan
    r.clock[LAST_WORK] = now
    if r.start <= r.asked[need] < r.end:
        r.sent[vehicle] += 1
        r.load[r.kind[need]] += now - since
    if since < r.end:
        r.busy[vehicle] += max(0.0, min(now, r.until) - max(since, r.start))


@inner
def _vehicles_come_free(run: Address[Run], driving: Drives) -> None:
    """The first waiting need that one of them can serve gets the quickest. When there is none, they go to posts."""
    r = unpack(run)
    chosen, first, rank, shortest, way = -1, len(r.call), len(r.waiting), np.inf, -1.0
    for at in range(r.counts[FREED] if r.counts[WAITING] else 0):
        vehicle = r.freed[at]
        need = next_for(run, vehicle) if r.stage[vehicle] <= MOVING and is_ready(run, vehicle) else -1
        if need < 0:
            continue
        own, call, post = urgency_of(run, need), r.call[need], r.post[vehicle]
        minutes = from_post(run, post, r.minutes[r.place[call], post], call) + lateness(run, vehicle)
        own_way = -1.0
        if driving is not None and r.stage[vehicle] != STANDING:
            minutes, own_way = sooner_by_road(run, driving, vehicle, call, np.inf)
            minutes -= r.lead
        is_ahead = own < rank or (own == rank and need < first)
        if minutes < np.inf and (is_ahead or (need == first and minutes < shortest)):
            chosen, first, rank, shortest, way = vehicle, need, own, minutes, own_way
    if chosen >= 0:
        leave_queue(run, first)
        _is_sent(run, driving, chosen, first, shortest, way)
        return
    for at in range(r.counts[FREED]):
        vehicle = r.freed[at]
        r.is_freed[vehicle] = 0
        if driving is not None and r.stage[vehicle] == CLEAR:
            _heads_for(run, driving, vehicle, post_for(run, driving, vehicle), 0.0)
    r.counts[FREED] = 0


@inner
def _hour_strikes(run: Address[Run], driving: Drives) -> None:
    """Shifts start and end, and vehicles go out of service or come back. One that has a call finishes it."""
    r = unpack(run)
    hour = int(r.clock[NOW] / 60)
    before = r.ready[r.counts[READY_HOUR]]
    r.counts[DUTY_HOUR], r.counts[READY_HOUR] = hour % len(r.duty), hour % len(r.ready)
    r.clock[STRIKES] += r.next_hour
    for vehicle in range(len(r.stage) if r.counts[WAITING] else 0):
        if r.stage[vehicle] <= MOVING and is_ready(run, vehicle) and not before[vehicle]:
            come_free(run, vehicle)
    if driving is not None:
        for vehicle in range(len(r.stage)):
            recount(run, driving, vehicle)


@inner
def _vehicle_moves_up(run: Address[Run], driving: Address[Driving]) -> None:
    """One of each pool at most. A move changes the cover, so the next is weighed straight after."""
    r, d = unpack(run), unpack_driving(driving)
    r.counts[HAS_GAP] = 0
    for pool in range(len(unpack_cover(d.cover).free)):
        vehicle, post = next_move(run, driving, pool)
        if vehicle >= 0:
            r.counts[MOVES] += r.start <= r.clock[NOW] < r.end
            turnout = max(0.0, d.sets_off[vehicle] - r.clock[NOW])
            if r.stage[vehicle] == STANDING:
                turnout = max(0.0, r.standing[r.post[vehicle]] + r.lead + lateness(run, vehicle))
            _heads_for(run, driving, vehicle, post, turnout)
