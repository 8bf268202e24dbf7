"""A short mark of a set of calls, which tells how many of them another set holds. It has no coordinates.

Each place casts a fixed, random vote on each bit, and the majority wins. The more calls two sets share, the fewer of
their bits differ.
"""

from __future__ import annotations

import math

import numpy as np

BITS = 256
_SURE = 3.5  # standard errors
_VOTES = 2 * np.unpackbits(np.arange(256, dtype=np.uint8)[:, None], axis=1).astype(np.float64) - 1  # of each byte


class Sketch:
    """Of the calls in these `cells`, each a pair of whole numbers. `bits` and `count` are all that is passed on."""

    def __init__(self, cells: np.ndarray) -> None:
        x, y = cells.astype(np.int64).view(np.uint64).T
        places, calls = np.unique(_mixed(_mixed(x) + y), return_counts=True)
        self.count = len(cells)
        # The chance that two calls share a place, as at a care home. Unrelated sets have those in common too.
        self._alike = float((calls * (calls - 1.0)).sum()) / max(1, self.count * (self.count - 1))
        votes = []
        for _ in range(BITS // 64):
            places = _mixed(places)
            columns = places.astype("<u8").view(np.uint8).reshape(-1, 8).T
            votes += [np.bincount(column, calls, 256) @ _VOTES for column in columns]
        self.bits = int.from_bytes(np.packbits(np.concatenate(votes) > 0).tobytes(), "big")

    def share_among(self, count: int, bits: int) -> float:
        """The share of these calls that are among those of another sketch.

        Under about an eighth passes for none, and so does up to a third where most calls share their place with others.
        """
        if (count, bits) == (self.count, self.bits):
            return 1.0
        differing = bin(bits ^ self.bits).count("1") / BITS
        lengths = math.sqrt(math.prod(size * (1 + (size - 1) * self._alike) for size in (count, self.count)))
        by_chance = count * self.count * self._alike

        def excess(shared: int) -> float:
            """Of the differing bits, over what so many shared calls would give, in standard errors."""
            usual = math.acos(min(1.0, (by_chance + shared * (1 - self._alike)) / lengths)) / math.pi
            return (differing - usual) / math.sqrt(max(usual * (1 - usual), 1 / BITS) / BITS)

        most = min(count, self.count)
        if excess(0) > -_SURE:
            return 0.0
        if excess(most) < _SURE:
            return most / self.count
        return (math.cos(math.pi * differing) * lengths - by_chance) / (1 - self._alike) / self.count


def _mixed(values: np.ndarray) -> np.ndarray:
    """A step of the generator SplitMix64."""
    values = values + np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        values = (values ^ (values >> np.uint64(shift))) * np.uint64(factor)
    return values ^ (values >> np.uint64(31))
