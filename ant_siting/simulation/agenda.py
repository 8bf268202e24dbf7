"""The list of events. Each vehicle has at most one ahead of it, so the list is a knockout tree over the vehicles.

The vehicles are its leaves, and each node above holds the sooner of its two, in `Run.due` and `Run.whose`. The next
event is at node 1. It moves or cancels an event as quickly as it adds one, with no branch to mispredict.
"""

from __future__ import annotations

import numpy as np

from ..compiled import Address, inner, int64, uint64
from .state import Run, unpack


def empty_agenda(vehicles: int) -> dict[str, np.ndarray]:
    """The two arrays of a `Run`."""
    leaves = 1 << max(1, vehicles - 1).bit_length()
    return {"due": np.full(2 * leaves, np.inf), "whose": np.arange(-leaves, leaves, dtype=np.int64)}


@inner
def schedule(run: Address[Run], vehicle: int, minute: float) -> None:
    """Set the vehicle's next event; inf for none. Of events at one moment, the first vehicle's comes first."""
    r = unpack(run)
    node = len(r.due) // 2 + vehicle
    r.due[node] = minute
    while node > 1:
        rival, other = r.due[uint64(node ^ 1)], r.whose[uint64(node ^ 1)]
        loses = int64(rival < minute) | (int64(rival == minute) & node)
        vehicle ^= (vehicle ^ other) & -loses
        minute = min(minute, rival)
        node >>= 1
        r.due[uint64(node)], r.whose[uint64(node)] = minute, vehicle
