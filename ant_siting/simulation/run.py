"""One fleet on one stream of calls: the kernel's state is set up, run to its end, and read."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..compiled import Address, Packed, kernel
from ..compiled.state import allocated
from ..model.fleet import Fleet
from ..runtime import Job
from .agenda import empty_agenda
from .cover import Posting
from .driving import Driving
from .events import advance
from .posting import listed_by_post
from .prepared import Onward, Prepared
from .service import Service
from .state import (
    DIVERSIONS,
    FROM_STATION,
    MOVES,
    NONE_CAME,
    NOT_NEEDED,
    STANDERS,
    STRIKES,
    WAITS,
    Run,
    unpack,
)
from .stream import Stream, ready_hours
from .times import Times, scatter_table
from .waiting import has_enough
from .work import ONLY_TIMED

_STEPS = 20_000_000  # of a vehicle and an event, between two looks at the cancel button
_STEPS_ON_ROADS = 2000  # events, each of which may search


class Dispatched(NamedTuple):
    """What became of a run's calls. Minutes are on the run's clock, with any wait; inf where no vehicle came."""

    first: np.ndarray  # by call: until its first vehicle arrives
    last: np.ndarray  # until all that it needs have, each counted from when it was asked for
    wait: np.ndarray  # until one is sent that gets there
    fate: np.ndarray  # its bits
    sent: np.ndarray  # by vehicle: its runs
    busy: np.ndarray  # its minutes
    asked: np.ndarray  # minutes of work asked of each type, and last of any type
    vehicle: np.ndarray  # by need: the one that got there, or NONE_CAME or NOT_NEEDED
    leaves: np.ndarray  # the minute of the run at which that was sent
    origin: np.ndarray  # its post, or -1 if it came from the road
    way: np.ndarray  # from there on the road. Empty if none can
    moves: int  # of free vehicles from one post to another
    diversions: int


def dispatch(
    service: Service,
    stream: Stream,
    fleet: Fleet,
    number: int,
    prepared: Prepared,
    times: Times,
    posting: Posting | None,
    job: Job,
) -> Dispatched:
    """The run of this `number`. `times` are the prepared minutes, ranked. A `posting` goes with `onward` drives."""
    post = np.searchsorted(prepared.sites, fleet.site) if posting is None else posting.cover.home
    run = Packed(_started(service, stream, fleet, number, prepared, times, post.astype(np.int64)))
    r = run.fields
    way = np.empty(0)
    address = None
    steps = _STEPS // max(len(post), 10)
    if prepared.onward is not None and posting is not None:
        ways = Packed(prepared.onward.ways.for_thread())
        cover = Packed(posting.afresh())
        driving = Packed(_driving(service, prepared.onward, ways, cover, len(stream.call)))
        way = driving.fields.response_way
        address = driving.address
        steps = min(steps, _STEPS_ON_ROADS)
    while len(stream.call) and not advance(run.address, address, steps):
        job.check()
    calls = len(stream.minute)
    by_call = np.full(calls, np.inf), np.zeros(calls), np.full(calls, np.inf)
    _sum_up(run.address, *by_call)
    by_need = r.vehicle, r.leaves, r.origin, way
    return Dispatched(*by_call, r.fate, r.sent, r.busy, r.load, *by_need, r.counts[MOVES], r.counts[DIVERSIONS])


def _started(
    service: Service, stream: Stream, fleet: Fleet, number: int, prepared: Prepared, times: Times, post: np.ndarray
) -> Run:
    """With every vehicle standing at its `post`, and the hour of the first call about to strike."""
    standing = service.split.standing(prepared.sites)
    own_turnouts = fleet.turnout[fleet.turnout >= 0]
    knots, logs, ratios = scatter_table(service.scatter)
    ready = ready_hours(service, fleet, number)
    sizes = {
        "needs": len(stream.call),
        "calls": len(stream.minute),
        "vehicles": len(post),
        "posts": len(standing),
        "ranks": int(service.urgency.max()) + 1,
        "kinds": len(service.kinds) + 1,
        "quota_calls": len(stream.minute) * service.tops_up,
        "pools": 2 * (len(service.kinds) + 2),
    }
    run = allocated(
        Run,
        sizes,
        **{name: getattr(stream, name) for name in Run._fields if name in Stream._fields},
        place=prepared.place[stream.source],
        call_class=service.class_of(stream.source),
        urgency=service.urgency,
        slowness=service.slowness,
        type=service.kinds_of(fleet),
        crew=fleet.crew.astype(np.int64),
        turnout=fleet.turnout.astype(np.float64),
        post=post,
        duty=np.ascontiguousarray(fleet.on_duty.T, np.uint8),
        ready=ready.view(np.uint8),
        next_hour=np.inf if ready.all() else 60.0,
        **times._asdict(),
        standing=standing,
        most_standing=standing.max(),
        least_late=(own_turnouts - (standing.max() + service.lead)).min(initial=0.0),
        lead=service.lead,
        counts_turnout=service.split.turnout is not None,
        pace=np.array(service.pace, np.float64),
        knots=knots,
        logs=logs,
        ratios=ratios,
        queues=service.rules.queues,
        # A replay has no calls from before its start that run into it, so those that run past its end count whole.
        until=np.inf if service.rules.replays else stream.end,
        **empty_agenda(len(post)),
        **listed_by_post(post, len(standing)),
        last_call=np.full(len(post), -1, np.int64),
        since=np.full(len(post), np.nan),
        standers=np.bincount(post, minlength=len(standing)).astype(np.int64),
    )
    run.counts[STANDERS] = len(post)
    run.clock[STRIKES] = 60 * (stream.asked[:1].sum() // 60)
    return run


def _driving(service: Service, onward: Onward, ways: Packed, cover: Packed, needs: int) -> Driving:
    rules = service.rules
    return allocated(
        Driving,
        {"vehicles": len(cover.fields.home), "needs": needs, "spot": onward.ways.leaving.shape[1]},
        ways.address,
        cover.address,
        *onward[1:],
        handling=service.split.handling,
        routine=rules.routine_factor,
        anywhere=rules.from_anywhere,
        drives_back=rules.drives_back,
        diverts=rules.divert,
    )


@kernel
def _sum_up(run: Address[Run], first: np.ndarray, last: np.ndarray, wait: np.ndarray) -> None:
    """Fill these three arrays of a `Dispatched` from the needs, and give up on those that still wait."""
    r = unpack(run)
    for need in range(len(r.call)):
        call = r.call[need]
        if r.vehicle[need] == WAITS:
            r.vehicle[need] = NOT_NEEDED if has_enough(run, need) else NONE_CAME
        if r.form[need] == ONLY_TIMED:
            continue
        if r.vehicle[need] == NONE_CAME:
            last[call] = np.inf
        if r.vehicle[need] < 0:
            continue
        waited = r.leaves[need] - r.minute[call]
        if waited + r.trip[need] < first[call]:
            first[call] = waited + r.trip[need]
            r.fate[call] = r.fate[call] & ~FROM_STATION | FROM_STATION * (r.origin[need] >= 0)
        last[call] = max(last[call], r.leaves[need] - r.asked[need] + r.trip[need])
        wait[call] = min(wait[call], waited)
