"""An upper bound on λ by Lagrangian relaxation.

For weights α of 0 or more, the relaxations give a number that Σ α·x cannot exceed in any layout. A λ that would need
more is out of reach. The multipliers are tuned on the subproblem, and the bound is then worked out on the whole.
"""

from __future__ import annotations

import numpy as np

from .subgradient import ROUND, Subgradient
from .subproblem import Found, Subproblem

_FEWEST_STEPS = 160
_MOST_STEPS = 3000


class Bound:
    """`effort` scales every budget."""

    def __init__(self, subproblem: Subproblem, effort: float) -> None:
        self._subproblem, self._effort = subproblem, effort
        self._subgradient: Subgradient | None = None

    @property
    def shares(self) -> np.ndarray | None:
        """How often the relaxation opens each site."""
        return self._subgradient.shares if self._subgradient else None

    def _started(self, leader: Found) -> Subgradient | None:
        """None if no objective can be relaxed."""
        if self._subgradient is None:
            ranking, terms = self._subproblem.scorer.ranking, self._subproblem.terms
            counts = (ranking.importance > 0) | (ranking.floor > 0) | np.isfinite(ranking.budget)
            relaxations = {at: term.relax() for at, term in enumerate(terms) if term.relax and counts[at]}
            for relaxation in relaxations.values():
                relaxation.start_from(leader.layout)
            self._subgradient = Subgradient(self._subproblem, relaxations) if relaxations else None
        return self._subgradient

    def _take_steps(self, subgradient: Subgradient, leader: Found, steps: float) -> None:
        for _ in range(round(steps / ROUND)):
            if subgradient.settled or subgradient.steps >= _MOST_STEPS * self._effort or self.closed(leader):
                return
            subgradient.take_round(leader.values)

    def tighten(self, leader: Found, work: float) -> None:
        """Take steps for about this much work."""
        subgradient = self._started(leader)
        if subgradient:
            self._take_steps(subgradient, leader, max(ROUND, work * self._effort / subgradient.work_per_step))

    def closed(self, leader: Found) -> bool:
        """Whether no layout can be better in anything but ties."""
        if self._subgradient is None or not self._subproblem.exact or len(self._subproblem.terms) > 1:
            return False
        return (
            _limit(self._subgradient, self._subgradient.best.x)
            <= self._subproblem.scorer.ranking.x(leader.values)[0] + 1e-7
        )

    def certified(self, leader: Found, hurry: bool) -> float | None:
        """The bound on λ for all candidates and unmerged demand, or None if there is none to be had."""
        subgradient, problem = self._started(leader), self._subproblem.problem
        if subgradient is None:
            return None
        self._take_steps(subgradient, leader, 0 if hurry else _FEWEST_STEPS * self._effort - subgradient.steps)
        candidates = len(problem.candidates) if problem.most_new else 0
        sites, constants, scores = np.r_[np.arange(candidates), problem.free_stations], [], []
        for relaxation, multipliers in zip(subgradient.relaxations, subgradient.best.multipliers):
            certificate = relaxation.certify(multipliers, sites)
            if certificate is None:
                return None
            constants.append(certificate[0])
            scores.append(certificate[1])
        x = subgradient.promise(subgradient.best.alpha, np.array(constants), np.array(scores), candidates)[0]
        return subgradient.lambda_bound.highest(subgradient.best.alpha, _limit(subgradient, x))


def _limit(subgradient: Subgradient, x: np.ndarray) -> float:
    """Σ α·x. A single objective of whole numbers cannot take the values in between."""
    granule = subgradient.relaxations[0].granule if len(subgradient.relaxations) == 1 else 0.0
    if granule:
        value = (x + subgradient.zero) / subgradient.per_unit / granule
        x = np.floor(value + 1e-7 * np.abs(value) + 1e-6) * granule * subgradient.per_unit - subgradient.zero
    return float(subgradient.best.alpha @ x)
