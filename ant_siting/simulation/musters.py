"""A quick count for the standards that the queueing approximation cannot follow: a later vehicle, people, or one type.

Each vehicle is taken to be free and in time independently of the others. That only steers a search.
Sums over the rows go by `einsum`: for `@`, BLAS would wake its threads, which takes longer than the sum.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..compiled import kernel

_PART = 0.05  # of the credit, for having some of what is needed, so that a search can work up to it
_BUSY = 0.02, 0.9  # the least and the most that a vehicle is taken to be


class Muster(NamedTuple):
    """One such standard. A layout is groups by sites, and `busy` is a share by site."""

    weight: np.ndarray  # by row
    chance: np.ndarray  # rows by sites, as float32: of a trip being in time
    strength: np.ndarray  # by group: the vehicles or people that one counts for
    present: np.ndarray  # by group: the share of the calls at which it is on duty and in service
    needed: int

    def _gathered(self, layout: np.ndarray, busy: np.ndarray) -> np.ndarray:
        """Rows by 0 to `needed`: the chance that so many are in time."""
        group, site = np.nonzero(layout * (self.strength > 0)[:, None])
        group, site = (np.repeat(one, layout[group, site]).astype(np.int64) for one in (group, site))
        gathered = np.zeros((len(self.weight), self.needed + 1))
        _gather(self.chance, site, self.strength[group], self.present[group] * (1 - busy[site].clip(*_BUSY)), gathered)
        return gathered

    def _credit(self, more: int = 0) -> np.ndarray:
        share = (np.arange(self.needed + 1) + more) / self.needed
        return np.where(share >= 1, 1.0, _PART * share)

    def share(self, layout: np.ndarray, busy: np.ndarray) -> float:
        """The weight in time."""
        return float(np.einsum("r,rn->n", self.weight, self._gathered(layout, busy)) @ self._credit())

    def promise(self, layout: np.ndarray, busy: np.ndarray, group: int) -> np.ndarray:
        """By site, what one more vehicle of the group would gain if it were always free."""
        gain = self._gathered(layout, busy) @ (self._credit(self.strength[group]) - self._credit())
        return np.einsum("r,rs->s", (self.weight * gain).astype(np.float32), self.chance)

    def work(self, layout: np.ndarray) -> int:
        """Of one `share`, in steps of the queueing approximation."""
        return len(self.weight) * int(layout.sum() + 2 * self.needed) // 2


@kernel
def _gather(chance: np.ndarray, site: np.ndarray, strength: np.ndarray, free: np.ndarray, gathered: np.ndarray) -> None:
    """Fill the last, which is rows by how many are in time. The three before it are by vehicle."""
    needed = gathered.shape[1] - 1
    for row in range(len(gathered)):
        gathered[row, 0] = 1.0
        for vehicle in range(len(site)):
            comes = free[vehicle] * chance[row, site[vehicle]]
            if comes > 1e-3:
                for had in range(needed - 1, -1, -1):
                    moved = comes * gathered[row, had]
                    gathered[row, had] -= moved
                    gathered[row, min(needed, had + strength[vehicle])] += moved
