"""From a limit on Σ α·x over some objectives to a limit on λ. The other objectives are taken to be perfect."""

from __future__ import annotations

import numpy as np

from ...objectives.preference import bisected
from ...scoring.ranking import LEEWAY, Ranking
from .subgradient import Aim


class LambdaBound(Aim):
    """`relaxed` are the positions of the objectives in the sum, and no layout gives them an x below `lowest`."""

    def __init__(self, ranking: Ranking, relaxed: np.ndarray, lowest: np.ndarray) -> None:
        self._memberships = [ranking.memberships[at] for at in relaxed]
        self._floor, self._share = ranking.floor[relaxed], ranking.share[relaxed]
        self._sums = ranking.combine == "sum"
        self._weight = ranking.weight[relaxed]
        limit = (ranking.budget - ranking.worst)[relaxed] * ranking.per_unit[relaxed] - LEEWAY
        self._least = np.where(ranking.per_unit[relaxed] < 0, np.maximum(lowest, limit), lowest)
        alpha = self._share + 1e-12 if self._sums else np.ones(len(relaxed))
        super().__init__(np.zeros(len(relaxed)), alpha / alpha.sum(), alpha_is_free=not self._sums)

    def _needs(self, value: float) -> np.ndarray:
        """The least x of each objective in a layout with this λ that keeps its floors."""
        levels = [1 - (1 - value) / weight if weight else 0.0 for weight in self._weight]
        needs = [each.needs(level) for each, level in zip(self._memberships, np.maximum(levels, self._floor - 1e-9))]
        return np.maximum(needs, self._least)

    def needed(self, alpha: np.ndarray, limit: float) -> np.ndarray:
        """The x that the highest λ within the limit would take."""
        if self._sums or len(alpha) == 1:
            return self.x
        return np.clip(self._needs(self._bisect(alpha, limit, 14)), 0, 1)

    def highest(self, alpha: np.ndarray, limit: float) -> float:
        """No layout within the limit has a greater λ."""
        return self._of_sum(alpha, limit) if self._sums else self._bisect(alpha, limit, 42)

    def _bisect(self, alpha: np.ndarray, limit: float, steps: int) -> float:
        return bisected(lambda value: alpha @ self._needs(value) <= limit + 1e-11, steps)[1]

    def _of_sum(self, alpha: np.ndarray, limit: float) -> float:
        """Below 0 a level stops falling, which pricing alone would see as a gain for free. So that case goes apart."""
        parts = zip(self._memberships, self._share, self._least)
        one_lost = [1 - share * (1 - membership.level(0)) for membership, share, least in parts if least < 0]
        none_lost = self._priced(alpha, limit, np.maximum(self._least, 0))
        return min(self._priced(alpha, limit, self._least), max(none_lost, *one_lost)) if one_lost else none_lost

    def _priced(self, alpha: np.ndarray, limit: float, lowest: np.ndarray) -> float:
        """For any price, the sum is at most price × limit plus each objective's best of share × level − price × α·x."""
        prices = self._share.sum() * np.r_[0, 1, np.geomspace(0.02, 50, 200)][:, None]
        total = prices[:, 0] * limit + 1 - self._share.sum()
        for membership, share, weight, least in zip(self._memberships, self._share, alpha, lowest):
            if membership.kind == "linear":
                x = np.maximum([least, 0, 1], least)
                levels = np.clip(x, 0, 1)
            else:  # each step takes the level at its upper end
                x = np.maximum(np.r_[least, np.linspace(0, 1, 4001)], least)
                levels = np.array([membership.level(each) for each in np.r_[x[1:], x[-1]]])
            total += (share * levels - prices * weight * x).max(axis=1)
        return min(1.0, float(total.min()) + 1e-11)
