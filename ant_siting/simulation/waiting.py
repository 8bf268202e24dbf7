"""The queue's order: a vehicle that comes free takes the most urgent need that it can serve, and of those the oldest.

The queue is the stream of needs itself, in which some are marked as waiting. Each vehicle reads on from where it
left off, so needs that it cannot serve cost it one look each, however long they wait.
"""

from __future__ import annotations

import numpy as np

from ..compiled import Address, inner
from .posting import suits
from .state import ASKED, NOT_NEEDED, WAITING, WAITS, Run, unpack


@inner
def urgency_of(run: Address[Run], need: int) -> int:
    """Its rank in the queue, where 0 is the most urgent."""
    r = unpack(run)
    return r.urgency[r.call_class[r.call[need]]]


@inner
def join_queue(run: Address[Run], need: int) -> None:
    """One whose vehicle was diverted gets its old place back."""
    r = unpack(run)
    rank = urgency_of(run, need)
    r.oldest[rank] = min(r.oldest[rank], need) if r.waiting[rank] else need
    for vehicle in range(len(r.looked) if need + 1 < r.counts[ASKED] else 0):
        r.looked[vehicle, rank] = min(r.looked[vehicle, rank], need)
    r.vehicle[need] = WAITS
    r.waiting[rank] += 1
    r.counts[WAITING] += 1


@inner
def leave_queue(run: Address[Run], need: int) -> None:
    """It counts as not needed until it is given a vehicle."""
    r = unpack(run)
    r.vehicle[need] = NOT_NEEDED
    r.waiting[urgency_of(run, need)] -= 1
    r.counts[WAITING] -= 1


@inner
def next_for(run: Address[Run], vehicle: int) -> int:
    """The waiting need that this vehicle would take, or -1."""
    r = unpack(run)
    for rank in range(len(r.waiting)):
        need = max(r.oldest[rank], r.looked[vehicle, rank])
        while r.waiting[rank] and need < r.counts[ASKED]:
            waits = r.vehicle[need] == WAITS and urgency_of(run, need) == rank
            if not waits:
                r.oldest[rank] += need == r.oldest[rank]
            elif has_enough(run, need):
                leave_queue(run, need)
            elif suits(run, vehicle, need) and r.minutes[r.place[r.call[need]], r.post[vehicle]] < np.inf:
                r.looked[vehicle, rank] = need
                return need
            need += 1
        r.looked[vehicle, rank] = need
    return -1


@inner
def has_enough(run: Address[Run], need: int) -> bool:
    """Whether a need with a quota is spared, as its call has been sent that much."""
    r = unpack(run)
    if len(r.gone) == 0 or r.quota[need] == 0:
        return False
    return r.gone[r.call[need], 2 * r.kind[need] + int(r.quota[need] < 0)] >= abs(r.quota[need])


@inner
def count_towards_quotas(run: Address[Run], vehicle: int, call: int, sign: int) -> None:
    """`sign` is 1 for a vehicle that is sent, and -1 for one that is taken away again."""
    r = unpack(run)
    for pool in range(2 if len(r.gone) else 0):
        column = -2 if pool else 2 * r.type[vehicle]
        r.gone[call, column] += sign
        r.gone[call, column + 1] += sign * r.crew[vehicle]
