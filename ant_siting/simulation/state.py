"""All that the event kernel knows of one run. Minutes run from a Monday 0:00.

A post is a station or any other place where vehicles wait. Each vehicle belongs to one at any time: the one that it
stands at, is heading for, or last left.
"""

from __future__ import annotations

from typing import Annotated, NamedTuple

from ..compiled import ByteRows, Bytes, FloatRows, Floats, IntRows, Ints, LongRows, Longs, SingleRows, unpacker

# What a vehicle is doing. It is free in the first three, and has a call in the last two.
STANDING, CLEAR, MOVING, IN_TRANSIT, ON_JOB, WITH_PATIENT = range(6)
NONE_CAME, NOT_NEEDED, WAITS = -1, -2, -3  # in place of a need's vehicle
REACHABLE, AT_ONCE, BY_NEAREST, FROM_STATION, TAKEN_UP = 1, 2, 4, 8, 16  # what befell a call, as bits
NOW, STRIKES, LAST_WORK, FETCHED = range(4)  # of `Run.clock`: STRIKES is the next full hour
ASKED, WAITING, FREED, STANDERS, DUTY_HOUR, READY_HOUR, MOVES, DIVERSIONS, HAS_GAP = range(9)  # of `Run.counts`


class Run(NamedTuple):
    """Sizes in quotes are those that `run.py` gives."""

    # By need, as in a `Stream`:
    call: Longs
    asked: Floats
    kind: Longs
    quota: Longs
    work: Floats
    form: Bytes
    score: Floats
    handover: Floats
    # By call:
    minute: Floats
    place: Longs  # its row in `minutes`
    call_class: Ints
    # By class:
    urgency: Longs  # its rank in the queue, from 0
    slowness: Floats  # the factor on driving to its calls
    # By vehicle:
    type: Longs
    crew: Longs
    turnout: Floats  # below 0 for its station's
    post: Longs
    duty: ByteRows  # hours by vehicles; it repeats after its last hour
    ready: ByteRows  # the same for being in service too
    next_hour: float  # 60; or inf, where all are always ready and no hour needs to strike
    # Of travel:
    minutes: SingleRows  # these three are a `Times`
    near: IntRows
    soon: SingleRows
    standing: Floats  # by post: the part of its minutes that is not driving
    most_standing: float
    least_late: float  # the least that a vehicle's own turnout adds; 0 or below
    lead: float  # as `Service.lead`
    counts_turnout: int  # whether the run's clock does
    pace: Floats  # by hour of the day
    knots: Floats  # these three are a `scatter_table`
    logs: Floats
    ratios: FloatRows
    # Of the rules:
    queues: int
    start: float  # work counts from here to `end`, and its busy time up to `until`
    end: float
    until: float
    # As the run goes:
    due: Floats  # these two are the agenda
    whose: Longs
    first_at: Longs  # by post: its first vehicle, or -1
    next_at: Longs  # by vehicle: the next one of its post, or -1
    last_call: Longs  # by vehicle
    clock: Annotated[Floats, 4]
    counts: Annotated[Longs, 9]
    standers: Annotated[Longs, "posts"]  # the vehicles that stand there
    stage: Annotated[Longs, "vehicles"]
    need: Annotated[Longs, "vehicles"]  # its last
    since: Annotated[Floats, "vehicles"]  # when it was sent for that; NaN once the time is booked
    freed: Annotated[Longs, "vehicles"]  # those that have come free at this moment, and have yet to see the queue
    is_freed: Annotated[Bytes, "vehicles"]
    waiting: Annotated[Longs, "ranks"]  # how many needs
    oldest: Annotated[Longs, "ranks"]  # no earlier need waits
    looked: Annotated[IntRows, "vehicles", "ranks"]  # the vehicle can take no earlier need
    gone: Annotated[IntRows, "quota_calls", "pools"]  # vehicles, then people, of each type and last of any
    # What came of it, as in `Dispatched`:
    vehicle: Annotated[Ints, "needs"]
    origin: Annotated[Ints, "needs"]
    leaves: Annotated[Floats, "needs"]
    trip: Annotated[Floats, "needs"]
    fate: Annotated[Bytes, "calls"]
    sent: Annotated[Floats, "vehicles"]
    busy: Annotated[Floats, "vehicles"]
    load: Annotated[Floats, "kinds"]


class Cover(NamedTuple):
    """A pool is the vehicles that stand in for each other. A cell is calls that every post covers alike."""

    pool: Longs  # by vehicle; -1 where its pool has no table
    roves: Bytes  # by vehicle: whether it follows the table. The others go home, and cover from there
    home: Longs  # by vehicle: its post
    table: LongRows  # by pool: its posts in the order in which they are filled
    first: Longs  # where the cells of each pool and post start in the next two
    cell: Ints
    miss: Floats  # the chance that a vehicle of that post does not reach the cell in time, or is busy by then
    bare: Floats  # by cell: its share of the calls, times the chance that all free vehicles miss it
    spell: Floats  # by pool: the minutes of driving that cut what a post is worth to a free vehicle to 1/e
    interval: Floats  # by pool: the mean minutes between two calls, and so between two vehicles coming free
    least_gain: float  # the calls in time that a move must add; inf if vehicles move only when they come free
    counted: Longs  # by vehicle: the post that it covers from, or -1
    free: Annotated[Longs, "pools"]  # the vehicles that follow the table and cover
    spare: Annotated[LongRows, "pools", "posts"]  # how many more of those a post has than the table asks for


unpack = unpacker(Run)
unpack_cover = unpacker(Cover)
