"""The exact score of a plan over several periods."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..model import Plan
from ..objectives import Objective, Preference
from ..objectives.periods import Openings, OverPeriods, PeriodsMeasure
from ..scoring import Score, Scorer
from ..scoring.ranking import Ranking
from .options import NONE, Schedule, Widened
from .staffing import VehicleSets

STRETCHES = 6  # a horizon with more periods is long, and is first searched in so many stretches


class Horizon:
    """`scorers` go by period, and their problems differ only in the count and in the weights of the demand.

    They are widened by `vehicles` where those matter. An objective's value, and its worst and best, are weighted means
    over the periods. So a person counts the same in each. An objective without demand, such as a cost, goes by the
    finished plan alone.

    Each required standard comes once more in `objectives`, for the last period alone and on a scale `steepness` times
    as fine. So no gain in the early years pays for a finished plan that misses it.
    """

    def __init__(self, scorers: Sequence[Scorer], weights: Sequence[float], vehicles: VehicleSets) -> None:
        self.scorers = scorers
        self.vehicles = vehicles
        self.problem = scorers[-1].problem
        self.weights = np.array(weights, np.float64) / sum(weights)
        last = np.eye(len(scorers))[-1]
        own = self.problem.objectives
        again = [at for at, one in enumerate(own) if one.is_required and len(scorers) > 1]
        self.steepness = 1000 if again else 1
        self.origins = [*range(len(own)), *again]  # of `objectives`, among the scorers' own
        self.objectives = [*own, *(own[at].preferring(Preference(0, floor=1)) for at in again)]
        self.shares = np.array([last if one.demand is None else self.weights for one in own] + [last] * len(again))
        spans = np.einsum("op,pos->os", self.shares, np.array([one.spans for one in scorers], float)[:, self.origins])
        spans[len(own) :, 0] += np.diff(spans[len(own) :])[:, 0] * (1 - 1 / self.steepness)
        self.spans = spans.tolist()
        self.ranking = Ranking(Widened(np.zeros((1, 2)), self.objectives, 1, combine=self.problem.combine), self.spans)
        self._known: dict[tuple[int, Plan], np.ndarray] = {}

    def over(self, openings: Openings, *, roughly: bool = False) -> list[Objective]:
        """The objectives for a problem whose sites are these options; if `roughly`, judged by stretches of periods."""
        by_period = ([scorer.measures[at] for scorer in self.scorers] for at in self.origins)
        parts = zip(by_period, map(_in_stretches, self.shares) if roughly else self.shares, self.spans)
        measures = (PeriodsMeasure(own, weights, openings, span) for own, weights, span in parts)
        return [*map(OverPeriods, self.objectives, measures)]

    def standing(self, schedule: Schedule, period: int) -> Plan:
        """All that has changed by then, in the scorers' own numbers."""
        made = [one for one in schedule if one.period <= period]
        new = sorted(one.place * self.vehicles.width + one.vehicles for one in made if one.place != NONE)
        return Plan(tuple(new), tuple(sorted(one.station for one in made if one.station != NONE)))

    def plan(self, schedule: Schedule, period: int) -> Plan:
        """The same in the problem's candidates, in build order, with the moves and the vehicles."""
        opened = [one for one in schedule if one.period <= period and one.place != NONE]
        origins = tuple(one.station for one in opened) * any(one.is_move for one in opened)
        vehicles = tuple(self.vehicles.sets[one.vehicles].vehicles for one in opened if self.vehicles.matter)
        new, closed = tuple(one.place for one in opened), self.standing(schedule, period).closed
        return Plan(new, closed, origins=origins, new_vehicles=vehicles * self.vehicles.problem.rations)

    def values(self, schedule: Schedule) -> np.ndarray:
        """Each objective's mean over the periods."""
        each = []
        for period, scorer in enumerate(self.scorers):
            plan = self.standing(schedule, period)
            if (period, plan) not in self._known:
                self._known[period, plan] = scorer.values(scorer.problem.layout(plan))
            each.append(self._known[period, plan])
        return (self.shares * np.transpose(each)[self.origins]).sum(axis=1)

    def key(self, schedule: Schedule) -> tuple[float, ...]:
        """The better of two schedules has the greater key. Of equals, that is the one with fewer moves."""
        return self.ranking.key(self.values(schedule), sum(one.is_move for one in schedule))

    def scores(self, schedule: Schedule) -> tuple[Score, ...]:
        """Each period's, on its own demand and scale."""
        return tuple(scorer.score(self.standing(schedule, period)) for period, scorer in enumerate(self.scorers))

    def score(self, schedule: Schedule) -> Score:
        """Over all periods."""
        shown = []
        for own, shares in zip(zip(*(score.objectives for score in self.scores(schedule))), self.shares):
            means = (_mean([vars(row)[name] for row in own], shares) for name in ("total", "before", "after"))
            shown.append((own[0].objective, own[0].unit, *means))
        return self.ranking.score(self.values(schedule), sum(one.is_move for one in schedule), shown)


def _in_stretches(weights: np.ndarray) -> np.ndarray:
    """Weights by period, where the last of each stretch of periods has those of all."""
    stretches = np.array_split(np.arange(len(weights)), STRETCHES)
    return np.bincount([stretch[-1] for stretch in stretches for _ in stretch], weights)


def _mean(values: Sequence[float | None], shares: np.ndarray) -> float | None:
    """None if a period that counts has no value."""
    mean = float(np.array(values, np.float64)[shares > 0] @ shares[shares > 0])
    return None if np.isnan(mean) else mean
