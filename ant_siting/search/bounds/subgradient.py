"""Tuning the multipliers of the objectives' relaxations, and the objectives' weights α, by the volume algorithm."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...objectives import Relaxation
from ...objectives.choices import best_scoring
from ...objectives.thinning import Sharing
from ..subproblem import Subproblem
from .volume import Pace, Volume

ROUND = 20  # steps between looks at all sites
_ALPHA_PACE = 4
_AFRESH = Pace(rate=0.1, growth=1.2, shrinkage=0.66, patience=5, inertia=3, ageing=10, least_part=0.02)
PATIENT = _AFRESH._replace(patience=15, inertia=20)  # for many multipliers that bear on the same rows
RESUMED = _AFRESH._replace(rate=0.01, inertia=30)  # near the best multipliers, only short and steady steps gain


class Point(NamedTuple):
    """A choice of weights and multipliers, with what the relaxations make of it."""

    alpha: np.ndarray  # by objective
    multipliers: list[np.ndarray]  # for each objective, one for each row
    x: np.ndarray  # what the relaxations promise each objective
    chosen: np.ndarray  # the best-scoring layout, in the subproblem's numbers
    scores: np.ndarray  # of the sites that were looked at


@dataclass(eq=False)
class Aim:
    """What the weights α are tuned against: the layouts to rule out have Σ α·x of at least Σ α·`x`."""

    x: np.ndarray
    alpha: np.ndarray  # to start from; they add up to 1
    alpha_is_free: bool  # whether that holds for any α, or for this one alone

    def needed(self, alpha: np.ndarray, limit: float) -> np.ndarray:
        """The x that is to be shown out of reach, given that Σ α·x cannot pass the limit."""
        return self.x


class Subgradient:
    """`relaxations` are by the objective's position. The multipliers of `rules`, if any, come after theirs."""

    def __init__(
        self,
        subproblem: Subproblem,
        relaxations: dict[int, Relaxation],
        aim: Aim,
        start: Point | None = None,
        rules: Relaxation | None = None,
    ) -> None:
        ranking, self.subproblem = subproblem.scorer.ranking, subproblem
        self.objectives, self.relaxations = np.array(list(relaxations)), list(relaxations.values())
        self.per_unit = np.abs(ranking.per_unit[self.objectives])
        self.zero = (ranking.worst * ranking.per_unit)[self.objectives]
        self.aim = aim
        self._priced = [*self.relaxations, *([rules] if rules else [])]
        self.volume = Volume(_AFRESH, [], np.empty(0))
        self.restart(np.ones(len(subproblem.sites), bool), start)

    def restart(
        self,
        allowed: np.ndarray,
        start: Point | None,
        opened: Any = False,
        one_of: Any = False,
        *,
        pace: Pace = RESUMED,
    ) -> None:
        """Tune for the layouts among the sites marked as `allowed`, that have all `opened` and `one_of` the others."""
        self._all = self._active = np.flatnonzero(allowed).astype(np.int64)
        self._opened, self._one_of = (np.broadcast_to(marks, len(allowed)) for marks in (opened, one_of))
        alpha, multipliers = start[:2] if start else (self.aim.alpha, [each.multipliers for each in self._priced])
        self.best = self._centre = self._at(alpha, multipliers, self._all)  # `best` is over all allowed sites
        self._mean_x = self._centre.x
        direction = (start and self.volume.direction) or self._slopes(self._centre)
        self.volume = Volume(pace if start else _AFRESH, direction, 1.0 * self._opened)
        self._look_at_all()

    @property
    def settled(self) -> bool:
        """Whether the steps have become too short to gain anything."""
        return self.volume.rate < 1e-5

    @property
    def work_per_step(self) -> float:
        """In about nanoseconds."""
        share = len(self._active) / len(self._all) + 1 / ROUND
        return sum(share * each.effort + 30 * len(each.weight) + 80_000 for each in self._priced)

    def factors(self, alpha: np.ndarray) -> np.ndarray:
        """What the constant and the scores of each relaxation, and then of the rules, count for in Σ α·x."""
        return alpha * self.per_unit if len(alpha) == len(self._priced) else np.append(alpha * self.per_unit, 1.0)

    def promise(
        self, alpha: np.ndarray, constants: np.ndarray, scores: np.ndarray, sites: np.ndarray, opened: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The x of the best-scoring layout, its columns of `scores`, and each column's total.

        The columns are for these `sites` of the problem.
        """
        total = (self.factors(alpha)[:, None] * scores).sum(axis=0)
        chosen = self._best_scoring(np.where(opened, np.inf, total), sites)
        values = constants + scores[:, chosen].sum(axis=1)
        return values[: len(alpha)] * self.per_unit - self.zero + values[len(alpha) :].sum(), chosen, total

    def certificate(self, point: Point, sites: np.ndarray, sharing: Sharing) -> tuple[np.ndarray, np.ndarray]:
        """On unmerged demand: each relaxation's constant, and its scores for these sites of the problem."""
        parts = [each.certify(own, sites, sharing) for each, own in zip(self._priced, point.multipliers)]
        return np.array([constant for constant, _ in parts]), np.array([scores for _, scores in parts])

    def _best_scoring(self, scores: np.ndarray, sites: np.ndarray) -> np.ndarray:
        """The positions of the layout with the greatest sum, among these sites of the problem."""
        problem = self.subproblem.problem
        return best_scoring(problem, scores, int(sites.searchsorted(len(problem.candidates))))

    def _at(self, alpha: np.ndarray, multipliers: list[np.ndarray], sites: np.ndarray) -> Point:
        parts = (each.scores(own, sites) for each, own in zip(self._priced, multipliers))
        constants, scores = map(np.array, zip(*parts))
        opened = self._opened[sites]
        among = np.flatnonzero(self._one_of[sites])
        if len(among):
            opened[among[(self.factors(alpha)[:, None] * scores[:, among]).sum(axis=0).argmax()]] = True
        x, chosen, total = self.promise(alpha, constants, scores, self.subproblem.sites[sites], opened)
        return Point(alpha, multipliers, x, sites[chosen], total)

    def _excess(self, point: Point) -> float:
        return float(point.alpha @ (point.x - self._needed))

    def _slopes(self, point: Point) -> list[np.ndarray]:
        return [each.slopes(own, point.chosen) for each, own in zip(self._priced, point.multipliers)]

    def _look_at_all(self) -> None:
        """Score all sites, and work on with those near the top."""
        self._centre = centre = self._at(self._centre.alpha, self._centre.multipliers, self._all)
        self._needed = self.aim.needed(centre.alpha, float(centre.alpha @ centre.x))
        if self._excess(centre) < self._excess(self.best):
            self.best = centre
        active = self.volume.shares[self._all] > 1e-4
        active[self._near_top(centre.scores)] = True
        self._active = self._all[active]

    def _near_top(self, scores: np.ndarray) -> np.ndarray:
        """The positions of the sites to work on, given the scores of all that are allowed."""
        candidates = int(self._all.searchsorted(len(self.subproblem.candidates)))
        keep = max(1000, 10 * self.subproblem.problem.ants, candidates // 10)
        if 2 * keep >= candidates:
            return np.arange(len(scores))
        return np.r_[np.argpartition(-scores[:candidates], keep)[:keep], candidates : len(scores)]

    def _step(self, reached: np.ndarray) -> Point:
        """A step whose length follows the gap to the x that it heads for (Polyak's rule)."""
        centre = self._centre
        moves = []
        norm = 0.0
        factors = self.factors(centre.alpha)
        for at, (each, own) in enumerate(zip(self._priced, centre.multipliers)):
            move = self.volume.move(at, own, each.lowest, each.highest)
            norm += factors[at] * each.scale * float((each.weight * move * move).sum())
            moves.append(move * each.scale)
        spare = self._mean_x - self._needed
        spare = (spare - centre.alpha @ spare) * self.aim.alpha_is_free
        norm += _ALPHA_PACE * float(centre.alpha @ spare**2)
        length = min(1.0, self.volume.rate * max(1e-9, float(centre.alpha @ (centre.x - reached))) / max(norm, 1e-300))
        alpha = centre.alpha * np.exp(np.clip(-_ALPHA_PACE * length * spare, -0.5, 0.5))
        stepped = zip(self._priced, centre.multipliers, moves)
        multipliers = [np.minimum(np.maximum(own - length * by, one.lowest), one.highest) for one, own, by in stepped]
        return self._at(alpha / alpha.sum(), multipliers, self._active)

    def take_round(self, reached: np.ndarray) -> None:
        """`reached` is the x to head for, such as that of the best layout known."""
        for _ in range(ROUND):
            self.subproblem.scorer.job.check()
            point = self._step(reached)
            gained = self._excess(point) < self._excess(self._centre)
            self._centre = point if gained else self._centre
            part = self.volume.record(gained, self._slopes(point), point.chosen)
            self._mean_x = self._mean_x + part * (point.x - self._mean_x)
        self._look_at_all()
