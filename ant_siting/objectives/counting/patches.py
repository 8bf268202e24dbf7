"""A counting objective as a small programme that may promise too much: its rows go by patches of ground.

A patch earns what its sites would earn there each alone, up to all that it has to give. That errs only where two sites
reach the same part of a patch and miss another.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...compiled import kernel
from ...geometry import merge
from ...runtime import slices
from ..program import Constraints, Program, Sum, require_small
from .prices import running_sum
from .rows import CountRows

_IN_REACH = 6  # patches, of the site that reaches most
_LEAST = 1e-6  # of a patch; HiGHS may take less for 0


def patches_of(rows: CountRows, places: np.ndarray, most_reached: float, seen: Sequence[np.ndarray]) -> np.ndarray:
    """Each row's patch. A layout that was `seen` reaches all of one or none.

    `most_reached` is the greatest share of the rows that one site reaches.
    """
    patch = merge(places, rows.weight, int(_IN_REACH / max(most_reached, 1 / len(places))))[1]
    for layout in seen:
        patch = np.unique(
            2 * patch.astype(np.int64) + (rows.reach(layout).counts(len(patch)) > 0), return_inverse=True
        )[1]
    return patch.astype(np.int64)


def by_patches(program: Program, rows: CountRows, patch: np.ndarray, units: np.ndarray, payoff: np.ndarray) -> Sum:
    """At least what the rows earn beyond their base. `units` go by the problem's sites."""
    rises = ((payoff[have + 1 :] - payoff[have]) / np.arange(1, len(payoff) - have) for have in range(len(payoff)))
    running = running_sum(rows.weight, np.array([each.max(initial=0.0) for each in rises])[rows.base])
    room = np.bincount(patch, rows.weight * (payoff[-1] - payoff[rows.base]))
    starts = np.flatnonzero(np.diff(patch)) + 1
    ends = np.repeat(np.r_[starts, len(patch)], np.diff(np.r_[0, starts, len(patch)])).astype(np.int64)
    earned = program.variables(len(room))
    parts = [(np.arange(len(room)), earned, -np.ones(len(room)))]
    for part in slices(len(program.sites), max(1, min(4096, 4_000_000 // len(room)))):
        rows.trips.job.check()
        sites = program.sites[part]
        gains = np.zeros((len(sites), len(room)))
        _gather(*rows.reach(sites), running, patch, ends, gains)
        site, own = np.nonzero(gains * room > 0)
        parts.append((own, site + part.start, (gains[site, own] * units[sites[site]] / room[own]).clip(_LEAST, 1)))
        require_small(program.entries + sum(len(each[0]) for each in parts))
    row, column, factor = map(np.concatenate, zip(*parts))
    program.require(Constraints(row, column, factor, np.zeros(len(room))))
    return Sum.of(earned, room)


@kernel
def _gather(
    first: np.ndarray, runs: np.ndarray, running: np.ndarray, patch: np.ndarray, ends: np.ndarray, gains: np.ndarray
) -> None:
    """Add to `gains` (sites, patches) each site's sum over its rows in each patch. `first` and `runs` are a `Reach`.

    running (rows + 1,): the running sum of what is added up.
    patch, ends (rows,): each row's patch, and the next row that is in another.
    """
    for site in range(len(gains)):
        for run in range(first[site], first[site + 1]):
            row = np.int64(runs[run, 0])
            while row < runs[run, 1]:
                end = min(ends[row], runs[run, 1])
                gains[site, patch[row]] += running[end] - running[row]
                row = end
