"""The relaxation of an objective over periods: each has its own, and an option scores in all that it lasts for."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Callable

import numpy as np

from .term import Relaxation, limits_of
from .thinning import Sharing

if TYPE_CHECKING:
    from .periods import Openings


class PeriodsRelaxation(Relaxation):
    """`parts`, `periods` and `weights` go together. The multipliers are those of each part in turn.

    `openings` are for the problem's options, and `own` for the term's, in the numbers of the parts' terms.
    """

    def __init__(
        self, parts: Sequence[Relaxation], periods: np.ndarray, weights: np.ndarray, openings: Openings, own: Openings
    ) -> None:
        self._parts, self._periods, self._weights, self._openings, self._own = parts, periods, weights, openings, own
        self._ends = np.cumsum([len(part.multipliers) for part in parts])[:-1]
        self.lowest, self.highest = limits_of(parts)
        self.effort = sum(part.effort for part in parts)

    def start_from(self, layout: np.ndarray) -> None:
        for part, period in zip(self._parts, self._periods):
            part.start_from(self._own.layout(layout, period))
        self.multipliers = np.concatenate([part.multipliers for part in self._parts])
        self._weigh()

    def _weigh(self) -> None:
        """A part's scale goes into its slopes, and so out of its weights."""
        self.weight = np.concatenate(
            [one.weight * (share / one.scale) for one, share in zip(self._parts, self._weights)]
        )

    def _summed(
        self,
        multipliers: np.ndarray,
        openings: Openings,
        options: np.ndarray,
        ask: Callable[..., tuple[float, np.ndarray]],
    ) -> tuple[float, np.ndarray]:
        """`ask` gives the constant and the scores for a part, its multipliers and some of its sites."""
        opens, closes, first = (each[options] for each in openings[:3])
        sites = np.flatnonzero(np.bincount(np.r_[opens, closes, openings.built] + 1)[1:]).astype(np.int64)
        # Periods by sites, from that period on. The last row stands for never, and the last column for no site.
        lasting = np.zeros((len(self._parts) + 1, sites.max(initial=0) + 2))
        constant = 0.0
        for at, own in reversed(list(enumerate(np.split(multipliers, self._ends)))):
            alone, scores = ask(self._parts[at], own, sites)
            constant += self._weights[at] * alone
            lasting[at, sites] = self._weights[at] * scores
            lasting[at] += lasting[at + 1]
        start = self._periods.searchsorted(first)
        return constant + lasting[0, openings.built].sum(), lasting[start, opens] - lasting[start, closes]

    def scores(self, multipliers: np.ndarray, sites: np.ndarray) -> tuple[float, np.ndarray]:
        return self._summed(multipliers, self._own, sites, lambda part, own, some: part.scores(own, some))

    def slopes(self, multipliers: np.ndarray, chosen: np.ndarray) -> np.ndarray:
        opens, closes, first = (each[chosen] for each in self._own[:3])
        slopes = []
        for part, own, period in zip(self._parts, np.split(multipliers, self._ends), self._periods):
            kept = [site for site in self._own.built.tolist() if site not in closes[first <= period]]
            # A site that is chosen in two periods has scored twice, so it counts twice here.
            layout = np.array([*opens[(first <= period) & (opens >= 0)], *kept], np.int64)
            slopes.append(part.scale * part.slopes(own, layout))
        self._weigh()
        return np.concatenate(slopes)

    def certify(self, multipliers: np.ndarray, sites: np.ndarray, sharing: Sharing) -> tuple[float, np.ndarray]:
        return self._summed(
            multipliers, self._openings, sites, lambda part, own, some: part.certify(own, some, sharing)
        )
