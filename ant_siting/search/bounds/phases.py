"""An upper bound on the λ of any schedule, by the same Lagrangian relaxation as for one period.

A step opens a site or gives up a station, from some period on, and a move is one of each. The best-scoring steps that
keep to each period's counts are easy to find. Budgets, rations and one step a place are priced instead.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...compiled import backend
from ...model import Settings
from ...objectives.periods import Openings
from ...objectives.program import Constraints
from ...objectives.quotas import Quota
from ...objectives.thinning import Sharing
from ...scoring import Scorer
from ..horizon import Horizon
from ..options import NONE, Schedule, Widened
from ..schedule import ROUNDING, Allowance
from ..subproblem import Subproblem
from .lagrangian import SAME, relaxations_of
from .lambda_bound import LambdaBound
from .rules import PricedRules
from .subgradient import ROUND, Subgradient

_BUILD, _ARRIVE, _LEAVE = _KINDS = range(3)
_WORK = 1e9  # for tuning, within the limits on its steps
_FEWEST_STEPS, _MOST_STEPS = 160, 400
_NEAR_TOP = 500  # steps of each period and kind that are worked on between looks at all


class _Steps(NamedTuple):
    """All that a schedule may be made of, by period and then by kind. Sites are in the horizon's numbers."""

    period: np.ndarray
    kind: np.ndarray
    site: np.ndarray


def bound_on_schedules(
    horizon: Horizon,
    allowances: Sequence[Allowance],
    costs: np.ndarray,
    places: np.ndarray,
    best: Schedule,
    settings: Settings,
) -> float | None:
    """A λ that no schedule on any candidates and stations exceeds, or None if there is no useful one.

    `best` is the best one known. The multipliers are tuned on its places and the candidates `places`, for no longer
    than the time limit.
    """
    score, effort = horizon.score(best), settings.bound_effort
    if score.key[0] < 0 or not effort:  # the bound is on the schedules that keep the floors
        return None
    if score.value >= 1 - 1e-12:
        return 1.0
    steps = _every_step(horizon, allowances, costs)
    leaves = steps.kind == _LEAVE
    place = np.where(leaves, NONE, steps.site // horizon.vehicles.width)
    tuned = np.flatnonzero(leaves | np.isin(place, np.r_[places, [one.place for one in best]])).astype(np.int64)
    subproblem = Subproblem(_scorer(horizon, steps, sum(one.most for one in allowances)), tuned, fine=False)
    relaxations = relaxations_of(subproblem, subproblem.own(_steps_of(best, steps, horizon)))
    if not relaxations:
        return None
    relaxed = np.array(list(relaxations))
    aim = LambdaBound(horizon.ranking, relaxed, np.array([_lowest_x(horizon, at) for at in relaxed]))
    rules = PricedRules(
        _rules(horizon, allowances, costs, steps, place), tuned, max(score.value, 0.1) / max(1, len(best))
    )
    tuner = _Tuner(steps, allowances, subproblem, relaxations, aim, None, rules)
    reached = horizon.ranking.x(horizon.values(best))[relaxed]
    clock = backend().RunningClock()
    for _ in range(round(effort * np.clip(_WORK / tuner.work_per_step, _FEWEST_STEPS, _MOST_STEPS) / ROUND)):
        if tuner.settled or 0 < settings.time_limit < clock():
            break
        tuner.take_round(reached)
    every, alpha = np.arange(len(place), dtype=np.int64), tuner.best.alpha
    found = tuner.certificate(tuner.best, every, Sharing(horizon.problem, effort))
    upper = aim.highest(alpha, float(alpha @ tuner.promise(alpha, *found, every, np.zeros(len(every), bool))[0]))
    if not SAME <= upper < 1:
        return None
    return score.value if abs(upper - score.value) < SAME else upper


def _every_step(horizon: Horizon, allowances: Sequence[Allowance], costs: np.ndarray) -> _Steps:
    vehicles, stations = horizon.vehicles, horizon.problem.free_stations
    place, own = np.divmod(np.arange(len(horizon.problem.candidates)), vehicles.width)
    moved = (
        np.array([bool(one.stations) for one in vehicles.sets])[own] if vehicles.matter else np.zeros(len(own), bool)
    )
    parts = []
    for period, one in enumerate(allowances):
        paid = costs[place] <= (np.inf if one.budget is None else ROUNDING * one.budget)
        builds = np.flatnonzero(paid & ~moved & (one.most > 0))
        arrivals = np.flatnonzero(paid & (moved | (not vehicles.matter)) & (one.moves > 0))
        for kind, sites in zip(_KINDS, (builds, arrivals, stations if one.moves or one.closures else stations[:0])):
            parts.append(np.array(np.broadcast_arrays(period, kind, sites), np.int64))
    return _Steps(*np.hstack(parts))


def _steps_of(schedule: Schedule, steps: _Steps, horizon: Horizon) -> np.ndarray:
    taken = np.zeros(len(steps.site), bool)
    for one in schedule:
        opens = (steps.kind == one.is_move) & (steps.site == one.place * horizon.vehicles.width + one.vehicles)
        leaves = (steps.kind == _LEAVE) & (steps.site == len(horizon.problem.candidates) + one.station)
        taken |= (steps.period == one.period) & (opens | leaves)
    return np.flatnonzero(taken)


def _scorer(horizon: Horizon, steps: _Steps, ants: int) -> Scorer:
    """For the steps as the sites of a problem."""
    problem, leaves = horizon.problem, steps.kind == _LEAVE
    sites = np.where(leaves, NONE, steps.site), np.where(leaves, steps.site, NONE)
    objectives = horizon.over(Openings(*sites, steps.period, problem.free_stations, problem.fixed_sites))
    count = int(np.clip(ants, 1, len(leaves)))
    scorer = Scorer(
        Widened(np.zeros((len(leaves), 2)), objectives, count, combine=problem.combine), horizon.scorers[0].job
    )
    scorer.ranking = horizon.ranking
    return scorer


def _lowest_x(horizon: Horizon, at: int) -> float:
    """No schedule gives the horizon's objective at this position a lower x."""
    origin, ranking = horizon.origins[at], horizon.ranking
    x = 0.0
    for scorer, share in zip(horizon.scorers, horizon.shares[at]):
        # Under a budget fewer sites may be built, which matters to a sum of their own values.
        counts = range(scorer.problem.count + 1) if share and horizon.objectives[at].demand is None else [0]
        lows = np.array([scorer.measures[origin].low_point(replace(scorer.problem, count=count)) for count in counts])
        x += share * ((lows - ranking.worst[at]) * ranking.per_unit[at]).min()
    return x


def _rules(
    horizon: Horizon, allowances: Sequence[Allowance], costs: np.ndarray, steps: _Steps, place: np.ndarray
) -> Constraints:
    sets = np.where(steps.kind == _BUILD, steps.site % horizon.vehicles.width, NONE)
    station = np.where(place == NONE, steps.site - len(horizon.problem.candidates), NONE)
    rules = [quota.rules() for quota in (Quota(place, 1), Quota(station, 1), *horizon.vehicles.rations(sets))]
    for period, one in enumerate(allowances):
        paid = costs[place] * ((steps.period == period) & (place != NONE))
        if one.budget is not None and paid.any():
            usual = paid[paid > 0].mean()
            rules.append(Constraints.of_matrix(-paid[None] / usual, np.array([-ROUNDING * one.budget / usual])))
    return Constraints.join(rules)


class _Tuner(Subgradient):
    """Its sites are `steps`."""

    def __init__(self, steps: _Steps, allowances: Sequence[Allowance], *usual: Any) -> None:
        self._group, self._allowances = len(_KINDS) * steps.period + steps.kind, allowances
        super().__init__(*usual)

    def _best_of_each(self, scores: np.ndarray, sites: np.ndarray, more: int = 0) -> list[np.ndarray]:
        """By period and kind, the positions of as many as could be chosen and `more`, the best first."""
        most = [count + more for one in self._allowances for count in (one.most, one.moves, one.moves + one.closures)]
        edges = self._group[sites].searchsorted(np.arange(len(most) + 1))
        found = []
        for start, end, count in zip(edges, edges[1:], most):
            best = np.argpartition(-scores[start:end], count)[:count] if count < end - start else np.arange(end - start)
            found.append(start + best[np.argsort(-scores[start + best], kind="stable")])
        return found

    def _near_top(self, scores: np.ndarray) -> np.ndarray:
        return np.concatenate(self._best_of_each(scores, self.subproblem.sites[self._all], _NEAR_TOP))

    def _best_scoring(self, scores: np.ndarray, sites: np.ndarray) -> np.ndarray:
        best = self._best_of_each(scores, sites)
        chosen, moves = [], []
        for period, one in enumerate(self._allowances):
            builds, arrivals, leaving = best[len(_KINDS) * period : len(_KINDS) * (period + 1)]
            chosen += [*(builds if one.budget is None else builds[scores[builds] > 0]), *leaving[: one.closures]]
            moves += [(scores[to] + scores[off], period, to, off) for to, off in zip(arrivals, leaving[one.closures :])]
        # The limits on moves are nested, so taking the best that still fits is exact.
        room = np.array([one.moves for one in self._allowances])
        for gain, period, to, off in sorted(moves, reverse=True):
            if gain > 0 and room[period:].all():
                room[period:] -= 1
                chosen += [to, off]
        return np.array(chosen, np.int64)
