"""The kernel that settled calls in turn, with no list of events: an oracle for the services that it can run.

Those have no priorities, hospitals or vehicles on the road. No later call can then change what an earlier one gets.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ant_siting.compiled import inner, kernel, uint64
from ant_siting.model.fleet import Fleet
from ant_siting.runtime import Job, slices
from ant_siting.simulation.service import Service
from ant_siting.simulation.stream import Stream, ready_hours
from ant_siting.simulation.times import Times, scatter_table, scattered

REACHABLE, AT_ONCE, BY_NEAREST = 1, 2, 4  # what befell a call, as bits
NONE_CAME, NOT_NEEDED = -1, -2  # in place of a need's vehicle
_AHEAD = 32  # calls
_STEPS = 20_000_000  # of a vehicle and a call, between two looks at the cancel button


class Dispatched(NamedTuple):
    """What became of a run's calls. Minutes run from the call, and are inf where no vehicle came."""

    first: np.ndarray  # by call: until its first vehicle arrives
    last: np.ndarray  # until all that it needs have, each counted from when it was asked for
    wait: np.ndarray  # until one is sent
    fate: np.ndarray  # its bits
    sent: np.ndarray  # by vehicle: its runs
    busy: np.ndarray  # its minutes
    asked: np.ndarray  # minutes of work asked of each type, and last of any type
    vehicle: np.ndarray  # by need: the one that went. Empty unless a standard needs more than `first`
    leaves: np.ndarray  # and the minute of the run at which it did


def dispatch(
    service: Service,
    stream: Stream,
    fleet: Fleet,
    run: int,
    times: Times,
    place: np.ndarray,
    station: np.ndarray,
    job: Job,
    *,
    by_need: bool = False,
) -> Dispatched:
    """Each call has its `place` in `times`, and each vehicle its `station`. `by_need` also lists who went when."""
    calls = len(stream.minute)
    vehicles = len(station)
    rules = service.rules
    came = Dispatched(
        first=np.full(calls, np.inf),
        last=np.zeros(calls),
        wait=np.full(calls, np.inf),
        fate=np.zeros(calls, np.uint8),
        sent=np.zeros(vehicles),
        busy=np.zeros(vehicles),
        asked=np.zeros(len(service.kinds) + 1),
        vehicle=np.full(len(stream.call) * by_need, NOT_NEEDED, np.int64),
        leaves=np.zeros(len(stream.call) * by_need),
    )
    duty = np.ascontiguousarray(fleet.on_duty.T, dtype=bool), ready_hours(service, fleet, run)
    gone = np.zeros((calls * service.tops_up, len(service.kinds) + 2, 2), np.int32)
    state = np.zeros(vehicles), np.full(vehicles, -1, np.int64), np.zeros(times.minutes.shape[1]), gone
    housed = np.argsort(station, kind="stable").astype(np.int64)
    starts = np.searchsorted(station[housed], np.arange(times.minutes.shape[1] + 1)).astype(np.int64)
    crews = station.astype(np.int64), service.kinds_of(fleet), fleet.crew.astype(np.int64), housed, starts, *duty
    roads = *times, np.array(service.pace, np.float64), float(service.lead), *scatter_table(service.scatter)
    # A replay has no calls from before its start that run into it, so those that run past its end count whole.
    window = stream.start, stream.end, np.inf if rules.replays else stream.end
    needs = stream.call, stream.asked, stream.kind, stream.work, stream.form, stream.score, stream.quota
    place = place.astype(np.int64, copy=False)
    for part in slices(len(stream.call), _STEPS // max(vehicles, 10)):
        job.check()
        some = tuple(column[part] for column in needs)
        filled = *came[:-2], came.vehicle[part], came.leaves[part]
        _settle_all(some, stream.minute, place, crews, state, roads, window, rules.queues, filled)
    return came


@kernel
def _settle_all(*arguments: Any) -> float:
    """As `_settle`, whose loop runs much faster without reference counts."""
    return _settle(*arguments)


@inner
def _settle(
    needs: tuple,
    minute: np.ndarray,
    place: np.ndarray,
    crews: tuple,
    state: tuple,
    roads: tuple,
    window: tuple,
    queues: bool,
    came: tuple,
) -> float:
    """Send a vehicle for each need in turn. The answer means nothing, but keeps the reading ahead in the compiled code.

    Args:
        needs: Columns of a `Stream`, from `call` to `quota`.
        minute: When each call comes.
        place: Each call's row in `Times`.
        crews: By vehicle its station, type and people; the vehicles in the order of their stations, and where each
            station's start; hours by vehicles of being on duty, and of being in service too.
        state: By vehicle the minute at which it is free, and its last call; by station the first of those minutes;
            and, with quotas, calls by types by the vehicles and the people that have gone. The last type is any.
        roads: The arrays of `Times`, the factor by hour of the day, `Service.lead` and a `scatter_table`.
        window: Runs count from its first minute to its second, and their busy time up to its third.
        queues: Whether a need waits when no vehicle is free.
        came: The arrays of a `Dispatched`, to fill.
    """
    calls, asked_at, kinds, works, drives, scores, quotas = needs
    station, kind, crew, housed, starts, duty, ready = crews
    free, last_call, opens, gone = state
    minutes, near, soon, pace, lead, knots, logs, ratios = roads
    start, end, until = window
    first, last, wait, fate, sent, busy, asked, went, left = came
    clock, on_duty, in_service, fetched = -1, 0, 0, 0.0
    for need in range(len(calls)):
        call, now, wanted = calls[need], asked_at[need], kinds[need]
        if need % _AHEAD == 0:  # asking for many rows at once waits for memory once, not for each of them
            for later in range(need, min(need + _AHEAD, len(calls))):
                row = place[calls[later]]
                fetched += near[row, 0] + near[row, -1] + soon[row, 0] + soon[row, -1]
        if len(gone) and quotas[need] and gone[call, wanted, int(quotas[need] < 0)] >= abs(quotas[need]):
            continue
        here, hour = place[call], int(now / 60)
        if hour != clock:
            clock, on_duty, in_service = hour, hour % len(duty), hour % len(ready)
        chosen, shortest, nearest = -1, np.inf, np.inf
        for rank in range(near.shape[1]):
            if nearest < np.inf and opens[uint64(near[here, rank])] > now:
                continue
            if soon[here, rank] == np.inf:
                break
            for at in range(starts[near[here, rank]], starts[near[here, rank] + 1]):
                vehicle = housed[at]
                if duty[on_duty, vehicle] and (wanted < 0 or kind[vehicle] == wanted) and last_call[vehicle] != call:
                    nearest = min(nearest, soon[here, rank])
                    if ready[in_service, vehicle] and free[vehicle] <= now:
                        chosen, shortest = vehicle, soon[here, rank]
                        break
            if chosen >= 0:
                break
        reachable = rostered = nearest < np.inf
        for at in range(0 if chosen >= 0 else len(station)):
            vehicle = housed[at]
            if rostered and free[vehicle] > now:
                continue
            time = minutes[here, station[vehicle]]
            if time < shortest and (wanted < 0 or kind[vehicle] == wanted) and last_call[vehicle] != call:
                reachable = True
                if duty[on_duty, vehicle]:
                    nearest = min(nearest, time)
                    if ready[in_service, vehicle] and free[vehicle] <= now:
                        chosen, shortest = vehicle, time
        if reachable:
            fate[call] |= REACHABLE
        leaves = now
        if chosen >= 0 and now == minute[call]:
            fate[call] |= AT_ONCE | (BY_NEAREST if shortest == nearest and wait[call] == np.inf else 0)
        if chosen < 0 and reachable and queues:
            leaves = np.inf
            for vehicle in range(len(station)):
                time = minutes[here, station[vehicle]]
                if free[vehicle] <= leaves and time < np.inf and last_call[vehicle] != call:
                    if wanted < 0 or kind[vehicle] == wanted:
                        then = _next_ready(ready, vehicle, max(now, free[vehicle]), leaves)
                        if then < leaves or (then == leaves < np.inf and time < shortest):
                            chosen, shortest, leaves = vehicle, time, then
        work, counts = works[need], start <= now < end
        if len(went):
            went[need] = chosen if chosen >= 0 else NONE_CAME
            left[need] = leaves
        if len(gone) and chosen >= 0:
            for pool in (kind[chosen], -1):
                gone[call, pool, 0] += 1
                gone[call, pool, 1] += crew[chosen]
        elif len(gone) and quotas[need]:  # there is none for the rest of the quota either
            gone[call, wanted, int(quotas[need] < 0)] = abs(quotas[need])
        if chosen < 0:
            last[call] = np.inf
            asked[wanted] += work if counts and reachable else 0.0
            continue
        trip = scattered(shortest, scores[need], knots, logs, ratios) * pace[int(leaves / 60) % 24]
        work += max(0.0, trip + lead) if drives[need] else 0.0
        free[chosen], last_call[chosen] = leaves + work, call
        opens[station[chosen]] = np.inf
        for at in range(starts[station[chosen]], starts[station[chosen] + 1]):
            opens[station[chosen]] = min(opens[station[chosen]], free[housed[at]])
        first[call] = min(first[call], leaves - minute[call] + trip)
        last[call] = max(last[call], leaves - now + trip)
        wait[call] = min(wait[call], leaves - minute[call])
        if counts:
            sent[chosen] += 1
            asked[wanted] += work
        if leaves < end:
            busy[chosen] += max(0.0, min(leaves + work, until) - max(leaves, start))
    return fetched


@inner
def _next_ready(ready: np.ndarray, vehicle: int, minute: float, latest: float) -> float:
    """The first minute from this one at which the vehicle takes calls; inf if that is after `latest`, or never."""
    hour = int(minute / 60)
    for later in range(hour, hour + len(ready)):
        if 60.0 * later > latest:
            break
        if ready[later % len(ready), vehicle]:
            return max(minute, 60.0 * later)
    return np.inf
