"""Who moves up, by the tables of `cover.py`: with n vehicles free, a table's first n posts are to be filled.

A vehicle that comes free goes to the empty one of those where it adds most expected cover (Jagtenberg, Bhulai and van
der Mei 2015), less for a long drive. When a dispatch leaves one of them empty, a vehicle from a post that is not among
them fills the largest gap, if enough calls gain by that between its arrival and when the gap would have closed anyway.
"""

from __future__ import annotations

import math

import numpy as np

from ..compiled import Address, inner, uint64
from ..travel.underway.between import way_to_post
from .driving import Driving, locate, put_at, routine_minutes, unpack_driving
from .posting import is_ready
from .state import HAS_GAP, IN_TRANSIT, MOVING, NOW, STANDING, Cover, Run, unpack, unpack_cover

_TRIES = 1.5  # vehicles that come free for each gap before a given one is filled, as some are too far from it
_CLEARLY = 1 + 1e-9  # a tie goes to the first, whatever rounding has built up in the cover


@inner
def recount(run: Address[Run], driving: Address[Driving], vehicle: int) -> None:
    """After any change to a vehicle. One that takes calls covers from the post that it stands at or heads for."""
    cover = unpack_driving(driving).cover
    r, c = unpack(run), unpack_cover(cover)
    covers = r.stage[vehicle] == STANDING or MOVING <= r.stage[vehicle] <= IN_TRANSIT
    post = r.post[vehicle] if covers and is_ready(run, vehicle) else -1
    pool = c.pool[vehicle]
    if pool < 0 or post == c.counted[vehicle]:
        return
    for sign in range(-1, 2, 2):
        at = post if sign > 0 else c.counted[vehicle]
        if at >= 0:
            _cover_from(cover, pool, at, sign)
        if at >= 0 and c.roves[vehicle]:
            c.spare[pool, at] += sign
            c.spare[pool, c.table[pool, c.free[pool] - int(sign < 0)]] -= sign
            c.free[pool] += sign
    c.counted[vehicle] = post
    r.counts[HAS_GAP] = 1


@inner
def _cover_from(cover: Address[Cover], pool: int, post: int, sign: int) -> None:
    """Add a vehicle at a post, or with the `sign` -1 take one away."""
    c = unpack_cover(cover)
    row = pool * c.spare.shape[1] + post
    for at in range(uint64(c.first[row]), uint64(c.first[row + 1])):
        c.bare[uint64(c.cell[at])] *= c.miss[at] if sign > 0 else 1 / c.miss[at]


@inner
def _added(cover: Address[Cover], pool: int, post: int) -> float:
    """The share of the calls that one more vehicle at this post is expected to bring in time."""
    c = unpack_cover(cover)
    row = pool * c.spare.shape[1] + post
    added = 0.0
    for at in range(uint64(c.first[row]), uint64(c.first[row + 1])):
        added += c.bare[uint64(c.cell[at])] * (1 - c.miss[at])
    return added


@inner
def _drive(run: Address[Run], driving: Address[Driving], vehicle: int, post: int) -> float:
    """Its minutes to a post from where it was last located."""
    d = unpack_driving(driving)
    return routine_minutes(run, driving, way_to_post(d.ways, d.here[vehicle], d.post_spot[post]))


@inner
def post_for(run: Address[Run], driving: Address[Driving], vehicle: int) -> int:
    """Where a vehicle goes that has just come clear."""
    cover = unpack_driving(driving).cover
    r, c = unpack(run), unpack_cover(cover)
    pool = c.pool[vehicle]
    chosen, most = c.home[vehicle], 0.0
    if pool < 0 or not c.roves[vehicle] or not is_ready(run, vehicle):
        return chosen
    for post in range(len(r.standers)):
        if c.spare[pool, post] < int(post == c.table[pool, c.free[pool]]):
            time_there = math.exp(-_drive(run, driving, vehicle, post) / c.spell[pool])
            worth = (_added(cover, pool, post) + 1e-12) * time_there
            if worth > most * _CLEARLY:
                chosen, most = post, worth
    return chosen


@inner
def next_move(run: Address[Run], driving: Address[Driving], pool: int) -> tuple[int, int]:
    """A free vehicle that should move, or -1, and the post to go to."""
    r, d = unpack(run), unpack_driving(driving)
    cover, c = d.cover, unpack_cover(d.cover)
    gap, largest, gaps = -1, 0.0, 0
    for post in range(len(r.standers) if c.least_gain < np.inf else 0):
        gaps += max(0, -c.spare[pool, post])
        added = _added(cover, pool, post) if c.spare[pool, post] < 0 else 0.0
        if added > largest * _CLEARLY:
            gap, largest = post, added
    chosen, most = -1, c.least_gain
    lasts = _TRIES * gaps * c.interval[pool]  # until a vehicle that comes free fills it anyway
    for vehicle in range(len(r.stage) if gap >= 0 else 0):
        post = c.counted[vehicle]
        is_spare = post >= 0 and c.pool[vehicle] == pool and c.roves[vehicle] and c.spare[pool, post] > 0
        if not is_spare or r.stage[vehicle] == IN_TRANSIT:
            continue
        if r.stage[vehicle] == STANDING:
            put_at(driving, vehicle, d.post_spot[post])
        locate(driving, vehicle, r.clock[NOW])
        _cover_from(cover, pool, post, -1)
        there, here = _added(cover, pool, gap), _added(cover, pool, post)
        _cover_from(cover, pool, post, 1)
        drive = _drive(run, driving, vehicle, gap)
        lost = 0.0 if d.anywhere else here * drive  # one that cannot be sent on its way covers nothing meanwhile
        gain = ((there - here) * lasts * math.exp(-drive / lasts) - lost) / c.interval[pool]
        if gain > most * _CLEARLY:
            chosen, most = vehicle, gain
    return chosen, gap
