"""The arrays that say where a vehicle is, and how far that is from anywhere.

A spot is a row of numbers, for a fixed place or for a moving vehicle. In straight lines it is just X and Y. On roads
it is a place's `Ties`: X is the metres along the edge PATCH, LEG the minutes off the road, and then come two NODEs and
the minutes of the TIE to each. A way is the bare model's minutes, without their fixed part.
"""

from __future__ import annotations

from typing import Annotated, Any, NamedTuple

import numpy as np

from ...compiled import FloatRows, Floats, IntRows, Ints, Longs, SingleRows, Singles, unpacker
from ...compiled.state import allocated

X, Y, PATCH, LEG, NODE = range(5)
TIE = NODE + 2
SPOT = TIE + 2  # numbers in all
LENGTH, FORWARD, BACKWARD, EXIT = range(4)  # of `Network.edge_tables`
TICKS = 65_536  # in a minute
FARTHEST = 8000.0  # minutes that stand for no way at all; three times as many ticks still fit in 32 bits


class Ways(NamedTuple):
    """What a model has no use for is empty."""

    leaving: FloatRows  # each fixed spot, for trips from it. The posts come first
    arriving: FloatRows  # and for trips to it
    pace: float  # minutes per metre in straight lines; else 0
    trees: Annotated[SingleRows, 0, 0]  # posts by nodes: the way to the post
    marks: Annotated[IntRows, 0, 0]  # by node, in ticks: no way from a to b is less than any of marks[a] − marks[b]
    first: Annotated[Longs, 0]  # where each node's arcs start
    target: Annotated[Ints, 0]  # by arc
    minutes: Annotated[Floats, 0]
    driven: Annotated[Ints, 0]  # as `Network.edge_tables` gives these two
    edges: Annotated[FloatRows, 0, 0]
    first_in: Annotated[Longs, 0]  # the same for the arcs into each node
    source: Annotated[Ints, 0]
    minutes_in: Annotated[Floats, 0]
    to_go: Annotated[Singles, 0]  # by node: the way to the last search's goal; inf where it did not come
    seen: Annotated[Ints, 0]  # how many nodes it came to, and then those
    heap: Annotated[Longs, 0]
    aim: Annotated[Ints, 0]  # the `marks` of its origin

    @staticmethod
    def of(leaving: np.ndarray, arriving: np.ndarray, pace: float = 0.0, **more: Any) -> Ways:
        """With no room to search in."""
        return allocated(Ways, {}, leaving, arriving, pace, **more)

    def for_thread(self) -> Ways:
        """The same, with room of its own to search in."""
        nodes = len(self.marks)
        return self._replace(
            to_go=np.full(nodes, np.inf, np.float32),
            seen=np.zeros(nodes + 2, np.int32),
            heap=np.empty(len(self.source) + 4, np.int64),
            aim=np.zeros(self.marks.shape[1], np.int32),
        )


unpack_ways = unpacker(Ways)
