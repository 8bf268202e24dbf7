"""An upper bound on λ by Lagrangian relaxation.

For weights α of 0 or more, the relaxations give a number that Σ α·x cannot exceed in any layout. A λ that would need
more is out of reach. The multipliers are tuned on the subproblem, and the bound is then worked out on the whole.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ...objectives import Relaxation
from ...objectives.choices import free_sites
from ...objectives.thinning import Sharing
from ..subproblem import Found, Subproblem
from .bottlenecks import Bottlenecks
from .lambda_bound import LambdaBound
from .subgradient import ROUND, Subgradient

SAME = 1e-7  # a bound this near to λ differs from it by rounding alone
_FEWEST_STEPS = 160
_MOST_STEPS = 3000
_FEW_PAIRS = 10_000_000  # of a site and a row
_MERGING = 5e-4  # of x
_STEADY = 2  # iterations with one value


def relaxations_of(subproblem: Subproblem, layout: np.ndarray) -> dict[int, Relaxation]:
    """By position, of the objectives that count and have one. `layout` is a good one, in the subproblem's numbers."""
    ranking = subproblem.scorer.ranking
    counts = (ranking.importance > 0) | (ranking.floor > 0) | np.isfinite(ranking.budget)
    relaxations = {at: term.relax() for at, term in enumerate(subproblem.terms) if term.relax and counts[at]}
    for relaxation in relaxations.values():
        relaxation.start_from(layout)
    return relaxations


class Bound:
    """The bound that a search tightens as it goes. `effort` scales every budget.

    `tuner` is None until the first step, and stays so if no objective has a relaxation.
    """

    def __init__(self, subproblem: Subproblem, effort: float) -> None:
        self._subproblem, self.effort = subproblem, effort
        self.tuner: Subgradient | None = None
        self._is_whole = subproblem.exact and len(subproblem.terms) == 1  # the search sees all of a lone objective
        # Whether a ceiling is cheap enough to seek more than once.
        self._is_small = len(subproblem.sites) * len(subproblem.problem.objectives[0].demand or ()) <= _FEW_PAIRS
        self._leaders: list[float] = []  # the leader's value at each iteration, where there is no relaxation

    @cached_property
    def bottlenecks(self) -> Bottlenecks:
        return Bottlenecks(self._subproblem.scorer)

    def _started(self, leader: Found) -> Subgradient | None:
        """None if no objective can be relaxed."""
        if self.tuner is None and (relaxations := relaxations_of(self._subproblem, leader.layout)):
            scorer = self._subproblem.scorer
            lowest = np.array([scorer.lowest_x(at) for at in relaxations])
            self._lambda = LambdaBound(scorer.ranking, np.array(list(relaxations)), lowest)
            self.tuner = Subgradient(self._subproblem, relaxations, self._lambda)
        return self.tuner

    def _take_steps(self, subgradient: Subgradient, leader: Found, steps: float) -> None:
        for _ in range(round(steps / ROUND)):
            if subgradient.settled or subgradient.volume.steps >= _MOST_STEPS * self.effort or self.closed(leader):
                return
            subgradient.take_round(self._subproblem.scorer.ranking.x(leader.values)[subgradient.objectives])

    def tighten(self, leader: Found, work: float) -> None:
        """Take steps for about this much work."""
        subgradient = self._started(leader)
        if subgradient:
            self._take_steps(subgradient, leader, max(ROUND, work * self.effort / subgradient.work_per_step))
        elif self._is_whole and self._is_small:  # a ceiling can end the search only once that seems to have reached it
            self._leaders.append(float(leader.values[0]))
            if self._leaders.count(self._leaders[-1]) == _STEADY:
                self.bottlenecks.lower_ceilings(self._subproblem.layout(leader.layout), self.effort)

    def closed(self, leader: Found) -> bool:
        """Whether no layout can be better in anything but ties."""
        if not self._is_whole:
            return False
        if self.tuner is None:
            return self.at_ceiling(leader.values)
        reached = self._subproblem.scorer.ranking.x(leader.values)[0]
        return _limit(self.tuner, self.tuner.best.x) <= reached + SAME

    def nearly_closed(self, leader: Found) -> bool:
        """Whether a search on merged demand has less left to gain than the merging itself is off by."""
        if self.tuner is None or len(self._subproblem.terms) > 1 or self._subproblem.exact:
            return False
        reached = self._subproblem.scorer.ranking.x(leader.values)[0]
        return float(self.tuner.best.x[0]) <= reached + _MERGING * abs(reached)

    def at_ceiling(self, values: np.ndarray) -> bool:
        """Whether these are the values of a lone objective that can get no better."""
        return len(values) == 1 and self.bottlenecks.ceilings[0] <= self._subproblem.scorer.ranking.x(values)[0] + SAME

    def certified(self, leader: Found, layout: np.ndarray, hurry: bool, sharing: Sharing) -> float:
        """The bound on λ for all candidates and unmerged demand, which is 1 if there is none to be had.

        `layout` is the problem's best one known, and must keep the floors and budgets.
        """
        scorer, bottlenecks = self._subproblem.scorer, self.bottlenecks
        sites = free_sites(scorer.problem)
        if not bottlenecks.each:
            return self._relaxed(leader, sites, hurry, sharing)
        # Only a plan at least as good as this one needs a bound, and the bottlenecks rule out some sites for it.
        values = scorer.values(layout)
        value = scorer.ranking.value(values)
        needs = bottlenecks.needs(value)
        upper = self._relaxed(leader, sites[bottlenecks.admit(sites, needs) | np.isin(sites, layout)], hurry, sharing)
        if not (hurry or upper < value + SAME or self.at_ceiling(values)):
            bottlenecks.lower_ceilings(layout, self.effort)
        return bottlenecks.capped(upper)

    def _relaxed(self, leader: Found, sites: np.ndarray, hurry: bool, sharing: Sharing) -> float:
        """For the layouts among these sites, with the objectives that have no relaxation taken to be perfect."""
        subgradient = self._started(leader)
        if subgradient is None:
            return 1.0
        allowed = np.isin(self._subproblem.sites, sites)
        allowed[leader.layout] = True
        if not (hurry or allowed[subgradient.best.chosen].all()):
            subgradient.restart(allowed, subgradient.best)
        self._take_steps(subgradient, leader, 0 if hurry else _FEWEST_STEPS * self.effort - subgradient.volume.steps)
        found = subgradient.certificate(subgradient.best, sites, sharing)
        alpha = subgradient.best.alpha
        x = subgradient.promise(alpha, *found, sites, np.zeros(len(sites), bool))[0]
        return self._lambda.highest(alpha, _limit(subgradient, x))


def _limit(subgradient: Subgradient, x: np.ndarray) -> float:
    """Σ α·x. A single objective of whole numbers cannot take the values in between."""
    value_step = subgradient.relaxations[0].value_step if len(subgradient.relaxations) == 1 else 0.0
    if value_step:
        value = (x + subgradient.zero) / subgradient.per_unit / value_step
        x = np.floor(value + 1e-7 * np.abs(value) + 1e-6) * value_step * subgradient.per_unit - subgradient.zero
    return float(subgradient.best.alpha @ x)
