"""What sites collect from the prices of the rows that they reach, and what they bring those rows."""

from __future__ import annotations

import numpy as np

from ...compiled import kernel, uint64


def running_sum(weight: np.ndarray, prices: np.ndarray) -> np.ndarray:
    """Of weight × price, from 0."""
    running = np.zeros(len(weight) + 1)
    np.cumsum(weight * prices, out=running[1:])
    return running


@kernel
def collected(first: np.ndarray, runs: np.ndarray, running: np.ndarray, sites: np.ndarray) -> np.ndarray:
    """For each of `sites`, the sum over its runs of rows. `first` and `runs` are a `Reach`, and `running` is the
    running sum of weight × price.
    """
    scores = np.empty(len(sites))
    for at in range(len(sites)):
        score = 0.0
        for run in range(uint64(first[sites[at]]), uint64(first[sites[at] + 1])):
            score += running[uint64(runs[run, 1])] - running[uint64(runs[run, 0])]
        scores[at] = score
    return scores


@kernel
def brought(
    first: np.ndarray, runs: np.ndarray, units: np.ndarray, chosen: np.ndarray, wanted: np.ndarray
) -> np.ndarray:
    """The units that the chosen sites bring each row beyond those it wants. Overwrites `wanted`."""
    for row in range(len(wanted)):
        wanted[row] = -wanted[row]
    for site in chosen:
        for run in range(first[site], first[site + 1]):
            for row in range(runs[run, 0], runs[run, 1]):
                wanted[row] += units[site]
    return wanted
