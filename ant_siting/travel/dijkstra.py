"""Dijkstra's algorithm, over roads and over a raster. Each run costs only as much as it reaches."""

from __future__ import annotations

from typing import Callable

import numpy as np

from ..compiled import inner, int64, kernel, trailing_zeros, uint64
from ..runtime import Job

_STINT = 200_000  # nodes between two looks at the cancel button
_NO_CUTOFFS = np.empty(0)
Spread = Callable[..., tuple[int, int]]


class Wave:
    """The times to the nodes from one start, and room to compute the next.

    A node that was not reached has the time inf, or its cutoff.
    """

    def __init__(self, nodes: int) -> None:
        self.time = np.full(nodes, np.inf)
        self.reached = np.empty(nodes, np.int32)  # the first `count` are the nodes with a time
        self.count = 0
        self.heap = np.empty(nodes), np.empty(nodes, np.int32), np.full(nodes, -1, np.int32)  # keys, nodes, slots
        self._cutoffs = _NO_CUTOFFS

    def cut_off(self, cutoffs: np.ndarray | None) -> None:
        """From now on, reach a node only before its time in `cutoffs`."""
        cutoffs = _NO_CUTOFFS if cutoffs is None else cutoffs
        if cutoffs is not self._cutoffs:
            self.time[:], self._cutoffs = cutoffs if len(cutoffs) else np.inf, cutoffs

    def run(
        self, spread: Spread, graph: tuple, nodes: np.ndarray, minutes: np.ndarray, within: float, job: Job
    ) -> None:
        """Forget the last run, and spread over the graph from these nodes, each at its own time."""
        queued = _start(self.time, self.reached, self.count, self._cutoffs, self.heap, nodes, minutes, within)
        self.count = 0
        while queued:
            job.check()
            queued, count = spread(graph, self.time, self.reached[self.count :], self.heap, queued, within)
            self.count += count


@inner
def _offer(time: np.ndarray, heap: tuple, size: int, node: int, minutes: float) -> int:
    """Give a node a shorter time than it has. Returns the heap's new size."""
    keys, nodes, slots = heap
    at = int64(slots[node])
    if at < 0:
        at = size
        size += 1
    time[node] = minutes
    while at > 0 and keys[(at - 1) >> 2] > minutes:
        parent = (at - 1) >> 2
        keys[at], nodes[at] = keys[parent], nodes[parent]
        slots[nodes[at]] = at
        at = parent
    keys[at], nodes[at], slots[node] = minutes, node, at
    return size


@inner
def _pop(heap: tuple, size: int) -> int:
    """Take the soonest node from a four-way heap that then has `size` left."""
    keys, nodes, slots = heap
    soonest, key, node, at = nodes[0], keys[size], nodes[size], 0
    while 4 * at + 1 < size:
        child = 4 * at + 1
        least = keys[child]
        for other in range(4 * at + 2, min(4 * at + 5, size)):
            child = other if keys[other] < least else child
            least = min(least, keys[other])
        if least >= key:
            break
        keys[at], nodes[at] = least, nodes[child]
        slots[nodes[at]] = at
        at = child
    keys[at], nodes[at], slots[node] = key, node, at
    return soonest


@kernel
def _start(
    time: np.ndarray,
    reached: np.ndarray,
    count: int,
    cutoffs: np.ndarray,
    heap: tuple,
    nodes: np.ndarray,
    minutes: np.ndarray,
    within: float,
) -> int:
    for node in reached[:count]:
        time[node], heap[2][node] = cutoffs[node] if len(cutoffs) else np.inf, -1
    size = 0
    for at in range(len(nodes)):
        if minutes[at] < time[nodes[at]] and minutes[at] <= within:
            size = _offer(time, heap, int64(size), int64(nodes[at]), minutes[at])
    return size


@kernel
def over_arcs(
    arcs: tuple, time: np.ndarray, reached: np.ndarray, heap: tuple, size: int, within: float
) -> tuple[int, int]:
    """Work off the queue over arcs in compressed rows. Returns its new size and the nodes reached."""
    first, target, minutes = arcs
    count = 0
    while size and count < _STINT:
        size -= 1
        node = reached[count] = _pop(heap, size)
        count += 1
        for arc in range(first[node], first[node + 1]):
            arrival = time[node] + minutes[arc]
            if arrival < time[target[arc]] and arrival <= within:
                size = _offer(time, heap, size, int64(target[arc]), arrival)
    return size, count


@kernel
def over_cells(
    surface: tuple, time: np.ndarray, reached: np.ndarray, heap: tuple, size: int, within: float
) -> tuple[int, int]:
    """The same over a flattened raster of paces, with a rim of barriers (inf) two cells wide.

    A step is the offsets of its end and of two cells on its way. It needs one of its two `gates` to be open.
    `cut` has a bit for each step from each cell that a barrier crosses, or is empty.
    """
    pace, steps, gates, lengths, cut = surface
    count = 0
    while size and count < _STINT:
        size -= 1
        cell = reached[count] = _pop(heap, size)
        count += 1
        # A bit for each step that gains: few do, and a branch on each of them would often be mispredicted.
        now, gains = time[cell], 0
        for step in range(len(lengths)):
            arrival = now + lengths[step] * _mean_pace(pace, steps, cell, step)
            gains |= int64((arrival < time[uint64(cell + steps[step, 0])]) & (arrival <= within)) << step
        if len(cut):
            gains &= ~int64(cut[cell])
        while gains:
            step = int64(trailing_zeros(gains))
            gains &= gains - 1
            if min(pace[uint64(cell + gates[step, 0])], pace[uint64(cell + gates[step, 1])]) < np.inf:
                arrival = now + lengths[step] * _mean_pace(pace, steps, cell, step)
                size = _offer(time, heap, size, cell + steps[step, 0], arrival)
    return size, count


@inner
def _mean_pace(pace: np.ndarray, steps: np.ndarray, cell: int, step: int) -> float:
    end, one, other = uint64(cell + steps[step, 0]), uint64(cell + steps[step, 1]), uint64(cell + steps[step, 2])
    return (pace[uint64(cell)] + pace[end] + pace[one] + pace[other]) / 4
