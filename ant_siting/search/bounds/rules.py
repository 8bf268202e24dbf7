"""Linear rules on the sites, which a bound prices instead of keeping."""

from __future__ import annotations

import numpy as np

from ...objectives import Relaxation
from ...objectives.program import Constraints
from ...objectives.thinning import Sharing


class PricedRules(Relaxation):
    """The relaxation of an x of 0, for the layouts that keep `rules`: each earns a price for what it passes them by.

    The rules' columns are the problem's site numbers, and `sites` are the subproblem's. A factor of 1 should stand
    for about one site, which is usually worth `worth` of x.
    """

    lowest, highest = 0.0, np.inf

    def __init__(self, rules: Constraints, sites: np.ndarray, worth: float, prices: np.ndarray | None = None) -> None:
        self.rules, self._sites = rules, sites
        self.multipliers = np.zeros(len(rules.least)) if prices is None else prices
        self.weight = np.full(len(rules.least), worth)
        self.effort = 5.0 * len(rules.row)
        self._scored = np.arange(0), rules.among(np.arange(0))  # the sites last scored, and the rules on them

    def _priced(self, rules: Constraints, multipliers: np.ndarray, count: int) -> tuple[float, np.ndarray]:
        prices = self.weight * multipliers
        return -float(prices @ rules.least), np.bincount(rules.column, prices[rules.row] * rules.factor, count) * 1.0

    def scores(self, multipliers: np.ndarray, sites: np.ndarray) -> tuple[float, np.ndarray]:
        if sites is not self._scored[0]:
            self._scored = sites, self.rules.among(self._sites[sites])
        return self._priced(self._scored[1], multipliers, len(sites))

    def slopes(self, multipliers: np.ndarray, chosen: np.ndarray) -> np.ndarray:
        sites, rules = self._scored
        taken = np.zeros(len(sites))
        taken[sites.searchsorted(chosen)] = 1
        return np.bincount(rules.row, rules.factor * taken[rules.column], len(rules.least)) - rules.least

    def certify(self, multipliers: np.ndarray, sites: np.ndarray, sharing: Sharing) -> tuple[float, np.ndarray]:
        return self._priced(self.rules.among(sites), multipliers, len(sites))
