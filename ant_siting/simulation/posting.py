"""Which vehicles belong to each post, and which of them may go to a call."""

from __future__ import annotations

import numpy as np

from ..compiled import Address, inner, uint64
from .state import FREED, READY_HOUR, STANDERS, STANDING, Run, unpack


def listed_by_post(post: np.ndarray, posts: int) -> dict[str, np.ndarray]:
    """`first_at` and `next_at` of a `Run`. Each post's vehicles are in the fleet's order."""
    first_at, next_at = np.full(posts, -1, np.int64), np.empty(len(post), np.int64)
    for vehicle in reversed(range(len(post))):
        next_at[vehicle] = first_at[post[vehicle]]
        first_at[post[vehicle]] = vehicle
    return {"first_at": first_at, "next_at": next_at}


@inner
def repost(run: Address[Run], vehicle: int, post: int) -> None:
    """Let a vehicle that does not stand anywhere belong to this post."""
    r = unpack(run)
    links, at = r.first_at, r.post[vehicle]
    while links[at] != vehicle:
        links, at = r.next_at, links[at]
    links[at] = r.next_at[vehicle]
    links, at = r.first_at, post
    while 0 <= links[at] < vehicle:
        links, at = r.next_at, links[at]
    r.next_at[vehicle] = links[at]
    links[at] = vehicle
    r.post[vehicle] = post


@inner
def set_stage(run: Address[Run], vehicle: int, stage: int) -> None:
    """And keep count of those that stand."""
    r = unpack(run)
    change = int(stage == STANDING) - int(r.stage[vehicle] == STANDING)
    r.standers[r.post[vehicle]] += change
    r.counts[STANDERS] += change
    r.stage[vehicle] = stage


@inner
def come_free(run: Address[Run], vehicle: int) -> None:
    """It will see the queue once all that happens at this moment has happened."""
    r = unpack(run)
    if not r.is_freed[vehicle]:
        r.is_freed[vehicle] = 1
        r.freed[r.counts[FREED]] = vehicle
        r.counts[FREED] += 1


@inner
def is_ready(run: Address[Run], vehicle: int) -> bool:
    """Whether it is on duty and in service in this hour."""
    r = unpack(run)
    return r.ready[uint64(r.counts[READY_HOUR]), uint64(vehicle)] != 0


@inner
def suits(run: Address[Run], vehicle: int, need: int) -> bool:
    """Whether it has the type that is asked for, and has not just been to this very call."""
    r = unpack(run)
    earlier = need - 1
    while r.quota[need] and earlier >= 0 and r.call[earlier] == r.call[need]:  # being only timed leaves no other trace
        if r.vehicle[earlier] == vehicle:
            return False
        earlier -= 1
    return (r.kind[need] < 0 or r.type[vehicle] == r.kind[need]) and r.last_call[vehicle] != r.call[need]
