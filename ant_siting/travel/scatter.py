"""How real response times scatter around the typical one."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Callable

import numpy as np
from numpy.typing import ArrayLike

from ..compiled import kernel
from ..runtime import SitingError, slices, tr

_SCORES = np.linspace(-8, 8, 641)  # the normal scores at which an expectation is summed
_AT_ONCE = 16  # typical times, so that their times at all scores stay in the cache
_BEYOND = 0.02  # of the demand, from which trips longer than the records' are worth a warning
_FAR = 1e12
_LEAST_LEFT = 0.25  # of a time from which a usual part is taken: in so quick a response that part was short too


class Scatter:
    """The distribution of the time T of a trip whose typical time is m.

    At m = anchors[a], the share Φ(scores[k]) of trips has log(T / m) <= ratios[a, k]. In between, that is linear in
    the score and in log m. No share's time may fall as m grows. `replicates` are refits to resampled records, and
    `farthest` is the longest typical time that the records hold.
    """

    # Where these times hold the calls whose nearest vehicle was away: those of a vehicle that is free, by the same m.
    when_free: Scatter | None = None

    def __init__(
        self,
        scores: ArrayLike,
        anchors: ArrayLike,
        ratios: ArrayLike,
        replicates: Sequence[Scatter] = (),
        farthest: float = math.inf,
    ) -> None:
        self._scores, self._ratios = np.array(scores, np.float64), np.array(ratios, np.float64, order="C")
        self._logs = np.log(np.array(anchors, np.float64))
        self.replicates, self.farthest = tuple(replicates), farthest

    @staticmethod
    def lognormal(deviation: float) -> Scatter:
        """`deviation` is the standard deviation of log time."""
        if not 0 < deviation <= 1:
            raise SitingError(tr("`scatter` is {value:g}. Give a number up to 1, such as 0.3.").format(value=deviation))
        return Scatter([-8, 8], [1], [[-8 * deviation, 8 * deviation]])

    @property
    def table(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The scores, the logs of the anchors, and the ratios, for compiled code that draws times."""
        return self._scores, self._logs, self._ratios

    def less(self, minutes: float) -> Scatter:
        """The scatter of T − `minutes` around m − `minutes`."""

        def shortened(times: np.ndarray) -> np.ndarray:
            return np.maximum(times - minutes, _LEAST_LEFT * times)

        anchors = shortened(np.exp(self._logs))
        times = shortened(np.exp(self._logs[:, None] + self._ratios))
        replicates = [each.less(minutes) for each in self.replicates]
        return Scatter(self._scores, anchors, np.log(times / anchors[:, None]), replicates, self.farthest - minutes)

    def later(self, minutes: float) -> Scatter:
        """The scatter of T + `minutes` around m + `minutes`. That bends the table, so it gets finer steps."""
        typical = np.geomspace(minutes / 20, 300, 96)
        scores = np.union1d(self._scores, np.linspace(self._scores[0], self._scores[-1], 129).round(9))
        by_anchor = np.array([np.interp(scores, self._scores, row) for row in self._ratios])
        ratios = np.column_stack([np.interp(np.log(typical), self._logs, column) for column in by_anchor.T])
        ratios = np.log((typical[:, None] * np.exp(ratios) + minutes) / (typical[:, None] + minutes))
        replicates = [each.later(minutes) for each in self.replicates]
        return Scatter(scores, typical + minutes, ratios, replicates, self.farthest + minutes)

    def chance(self, minutes: ArrayLike, typical: ArrayLike) -> np.ndarray:
        """Of arriving within `minutes`."""
        minutes, typical = (np.array(each, np.float64, order="C") for each in np.broadcast_arrays(minutes, typical))
        return _chance(self._scores, self._logs, self._ratios, minutes.ravel(), typical.ravel()).reshape(minutes.shape)

    def expectation(self, worth: Callable[[np.ndarray], np.ndarray], typical: np.ndarray) -> np.ndarray:
        """The mean of worth(T) for each typical time."""
        density = np.exp(-(_SCORES**2) / 2)
        ratios = np.array([np.interp(_SCORES, self._scores, row) for row in self._ratios])
        rises = np.diff(ratios, axis=0, append=ratios[-1:])
        part, below = np.modf(np.interp(np.log(np.maximum(typical, 1e-300)), self._logs, np.arange(len(self._logs))))
        total = np.empty(len(typical))
        for some in slices(len(typical), _AT_ONCE):
            anchor = below[some].astype(np.int64)
            times = typical[some, None] * np.exp(ratios[anchor] + part[some, None] * rises[anchor])
            total[some] = (worth(times) * density).sum(axis=1)
        return total / density.sum()

    def hopeless(self, minutes: float) -> float:
        """The typical time beyond which the chance of arriving within `minutes` is below one in a billion."""
        return minutes * self._hopeless

    @cached_property
    def _hopeless(self) -> float:
        return math.exp(-min(np.interp(-6, self._scores, row) for row in self._ratios))

    @cached_property
    def _means(self) -> tuple[np.ndarray, np.ndarray]:
        typical = np.r_[0, np.exp(np.linspace(self._logs[0], self._logs[-1], 8 * len(self._logs) - 7)), _FAR]
        return typical, self.expectation(np.asarray, typical) + 1e-12 * typical

    def mean(self, typical: np.ndarray) -> np.ndarray:
        """The mean time of trips with these typical times."""
        return np.interp(typical, *self._means, right=np.inf)

    def typical(self, mean: np.ndarray) -> np.ndarray:
        """The inverse of `mean`."""
        return np.interp(mean, *self._means[::-1], right=np.inf)

    def within(self, steps: np.ndarray, typical: np.ndarray, weight: np.ndarray) -> np.ndarray:
        """The weight that is expected to be reached within each of the `steps`."""
        typical, weight = _binned(typical, weight)
        return self.chance(steps[:, None], typical) @ weight

    def reaching(self, amount: float, typical: np.ndarray, weight: np.ndarray) -> float | None:
        """The time within which `amount` of the weight is expected to be reached; None if that much never is."""
        typical, weight = _binned(typical, weight)
        if weight.sum() <= amount * (1 + 1e-10):
            return None
        low, high = 0.0, float(typical.max() * np.exp(self._ratios.max()))
        while high - low > 1e-7 * high:
            middle = (low + high) / 2
            low, high = (middle, high) if self.chance(middle, typical) @ weight < amount else (low, middle)
        return high

    def remarks(self, name: str, typical: np.ndarray, weight: np.ndarray) -> list[str]:
        """A warning, if much of the demand called `name` has longer typical times than the records hold."""
        share = weight[(typical > self.farthest) & (typical < np.inf)].sum() / (weight.sum() or 1)
        text = tr(
            "{share:.0%} of {what} lies farther from a station than the calibration's records go (a typical "
            "{minutes:.1f} min). The times there are extrapolated."
        )
        what = tr("what is to be reached") if name == "demand" else f"'{name}'"
        return [text.format(share=share, what=what, minutes=self.farthest)] if share > _BEYOND else []


def _binned(typical: np.ndarray, weight: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The rows that are reached. Where there are many, those within a thousandth of each other count at their mean."""
    counted = (typical < np.inf) & (weight > 0)
    typical, weight = typical[counted], weight[counted]
    if len(typical) <= 2000:
        return typical, weight
    group = (1000 * np.log(np.maximum(typical, 1e-3) / 1e-3)).astype(np.int64)
    mass, moment = np.bincount(group, weight), np.bincount(group, weight * typical)
    return moment[mass > 0] / mass[mass > 0], mass[mass > 0]


@kernel
def _chance(
    scores: np.ndarray, logs: np.ndarray, ratios: np.ndarray, minutes: np.ndarray, typical: np.ndarray
) -> np.ndarray:
    """Each trip's chance of arriving in time.

    scores (scores,), logs (anchors,), ratios (anchors, scores): as `Scatter.table` gives them.
    minutes, typical (trips,): the time allowed, and the typical time.
    """
    chance = np.zeros(len(minutes))
    for trip in range(len(minutes)):
        if typical[trip] <= 0:
            chance[trip] = minutes[trip] >= 0
        elif typical[trip] < np.inf and minutes[trip] > 0:
            log = math.log(typical[trip])
            below = 0
            while below + 1 < len(logs) and logs[below + 1] <= log:
                below += 1
            above = min(below + 1, len(logs) - 1)
            part = max(0.0, log - logs[below]) / (logs[above] - logs[below]) if above > below else 0.0
            ratio, low, high, least, most = math.log(minutes[trip]) - log, -1, len(scores), 0.0, 0.0
            while high - low > 1:
                middle = (low + high) >> 1
                knot = ratios[below, middle] + part * (ratios[above, middle] - ratios[below, middle])
                if knot <= ratio:
                    low, least = middle, knot
                else:
                    high, most = middle, knot
            if high == len(scores):
                chance[trip] = 1.0
            elif low >= 0:
                score = scores[low] + (scores[high] - scores[low]) * (ratio - least) / (most - least)
                chance[trip] = 0.5 * math.erfc(-score / math.sqrt(2.0))
    return chance
