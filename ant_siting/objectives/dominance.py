"""Taking out of a programme the sites that a neighbour beats in every rule."""

from __future__ import annotations

import numpy as np


def without_beaten(arrays: dict[str, np.ndarray], neighbours: np.ndarray) -> dict[str, np.ndarray]:
    """`arrays` are a `Program`'s, and `neighbours` has for each of its sites a row of some others.

    Any solution is as good with each beaten site replaced by the one that beats it. That one may then be open more
    than once, so the best gain does not fall, but a solution need not be a layout.
    """
    sites = len(neighbours)
    site, rule, factor = _wanted_high(arrays, sites)
    width = int(rule.max()) + 1
    keys, entry = np.unique(site * width + rule, return_inverse=True)
    (site, rule), factor = np.divmod(keys, width), np.bincount(entry, factor)
    first = np.searchsorted(site, np.arange(sites + 1))

    def lead(one: np.ndarray, other: np.ndarray, sign: int) -> np.ndarray:
        """By pair: whether sign × (one's factor − the other's) is nowhere below 0 among the rules that one is in."""
        counts = first[one + 1] - first[one]
        pair = np.repeat(np.arange(len(one)), counts)
        own = np.arange(len(pair)) + np.repeat(first[one + 1] - np.cumsum(counts), counts)
        wanted = other[pair] * width + rule[own]
        at = keys.searchsorted(wanted).clip(0, len(keys) - 1)
        return np.bincount(pair, sign * (factor[own] - factor[at] * (keys[at] == wanted)) < 0, len(one)) == 0

    rank = np.argsort(np.argsort(np.bincount(site, factor, sites), kind="stable"))  # so that equals leave one standing
    beaten, beats = np.zeros((2, len(arrays["gain"])), bool)
    for other in neighbours.T.astype(np.int64):
        one = np.flatnonzero(~beaten[:sites] & (rank[other] > rank) & (arrays["lowest"][:sites] == 0))
        one = one[lead(one, other[one], -1)]
        one = one[lead(other[one], one, 1)]
        beaten[one] = beats[other[one]] = True
    kept = ~beaten[arrays["column"]]
    highest = np.where(beaten, 0.0, np.where(beats, sites, arrays["highest"]))
    return {**arrays, **{name: arrays[name][kept] for name in ("row", "column", "factor")}, "highest": highest}


def _wanted_high(arrays: dict[str, np.ndarray], sites: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The sites' entries in all sums of which more is better: the gain, and each side of each rule."""
    row, column, factor = arrays["row"].astype(np.int64), arrays["column"].astype(np.int64), arrays["factor"]
    low, high = (np.isfinite(arrays[side])[row] & (column < sites) for side in ("least", "most"))
    gaining = np.flatnonzero(arrays["gain"][:sites])
    return (
        np.r_[gaining, column[low], column[high]],
        np.r_[0 * gaining, 2 * row[low] + 1, 2 * row[high] + 2],
        np.r_[arrays["gain"][gaining], factor[low], -factor[high]],
    )
