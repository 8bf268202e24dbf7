"""Why a plan is as it is: its build order, what each site is worth, its moves, and the next-best sites."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..geometry import SpatialIndex, on_map
from ..model import Plan
from ..objectives import CLOSE, OPEN, WITH, RunningTerms
from ..objectives.capacity.measure import AssignedMeasure
from ..scoring import Score, Scorer

_NEARBY = 80  # the candidates around a site that are tried in its place
_LOOKS = 300  # about how many gains are worked out again, over all steps
_ORDERED_BY_GAIN = 12  # new sites; with more, most steps are so short of capacity that they take long to assign
_ORDERED_WHOLE = 2000  # rows times new sites squared


class Alternative(NamedTuple):
    site: int  # a candidate of the plan
    candidate: int  # the one that takes its place
    score: Score


class WhatIf:
    """`sites` ascend, and at most `most_open` of them are open at once. Only the fixed stations are open at first."""

    def __init__(
        self, scorer: Scorer, sites: np.ndarray, most_open: int, around: np.ndarray | None = None, fine: bool = True
    ) -> None:
        self._sites = sites.astype(np.int64)
        # Without its capacity an objective is quick to ask, and no layout does better than it then says.
        measures = [one.unlimited if isinstance(one, AssignedMeasure) else one for one in scorer.measures]
        terms = [measure.term(self._sites, scorer.problem.ants, fine, around) for measure in measures]
        self._terms = RunningTerms(terms, most_open + 1)

    def ask(self, operation: int, sites: np.ndarray) -> np.ndarray:
        """Objectives by sites."""
        return self._terms.ask(operation, np.searchsorted(self._sites, sites).astype(np.int64))

    def each(self, operation: int, sites: np.ndarray) -> None:
        for at in range(len(sites)):
            self.ask(operation, sites[at : at + 1])


def build_order(scorer: Scorer, plan: Plan) -> Plan:
    """The plan with its new sites in the order to build them: at each step the one that gains most.

    The gain is the importance-weighted sum of x over the objectives with demand, or over all if none has any.
    """
    problem = scorer.problem
    left = np.array(sorted(plan.new), np.int64)
    if len(left) < 2:
        return plan
    layout = problem.layout(plan)
    if measure := scorer.assigned:
        return Plan(_order_under_capacity(measure, np.setdiff1d(layout, left), left.tolist()), plan.closed)
    weight = gain_weights(scorer)
    what_if = WhatIf(scorer, np.setdiff1d(layout, problem.fixed_sites), len(layout), layout)
    what_if.each(OPEN, np.intersect1d(layout, problem.free_stations))
    order = []
    while len(left):
        scorer.job.check()
        best = int(np.argmax((weight[:, None] * what_if.ask(WITH, left)).sum(axis=0)))
        what_if.each(OPEN, left[best : best + 1])
        order.append(int(left[best]))
        left = np.delete(left, best)
    return Plan(tuple(order), plan.closed)


def gain_weights(scorer: Scorer) -> np.ndarray:
    """What a unit of each objective's value counts for in a site's gain."""
    ranking = scorer.ranking
    weight = ranking.importance * [objective.demand is not None for objective in scorer.problem.objectives]
    return (weight if weight.any() else ranking.importance) * ranking.per_unit


def _order_under_capacity(measure: AssignedMeasure, built: np.ndarray, left: list[int]) -> tuple[int, ...]:
    """A larger plan is ordered as if rows could be split. Gains then only shrink, so few need a second look."""
    if len(left) > _ORDERED_BY_GAIN:
        site = measure.assignment(np.r_[left, built].astype(np.int64)).site
        served = np.bincount(site[site >= 0], measure.objective.demand.weight[site >= 0], max(left) + 1)
        return tuple(sorted(left, key=lambda one: -served[one]))
    whole = len(left) ** 2 * len(measure.load) <= _ORDERED_WHOLE
    sign = 1 if measure.objective.lower else -1

    def cost(layout: np.ndarray) -> float:
        return sign * measure.value(layout) if whole else measure.split_cost(layout)

    gains = dict.fromkeys(left, np.inf)
    order: list[int] = []
    while gains:
        now = cost(built)
        fresh: set[int] = set()  # the sites whose gain is up to date
        gains = dict.fromkeys(gains, np.inf) if whole else gains
        while (best := max(gains, key=gains.__getitem__)) not in fresh:
            gains[best] = now - cost(np.r_[built, best])
            fresh.add(best)
            if order and not whole and len(fresh) >= max(2, _LOOKS // len(left)):
                best = max(sorted(fresh), key=gains.__getitem__)
                break
        del gains[best]
        built = np.r_[built, best]
        order.append(best)
    return tuple(order)


def moves(scorer: Scorer, plan: Plan) -> dict[int, int]:
    """Which candidates take over from which given-up stations. The closest pairs count as the moves."""
    problem = scorer.problem
    pairs: dict[int, int] = {}
    new, closed = np.array(plan.new, np.int64), np.array(plan.closed, np.int64)
    count = min(len(new) - problem.count, len(closed))
    if count <= 0:
        return pairs
    places = problem.sites[np.r_[new, len(problem.candidates) + closed]]
    if on_map(places):
        apart = np.linalg.norm(places[: len(new), None] - places[len(new) :], axis=2)
    else:
        apart = np.zeros((len(places), len(places)))
        alike = problem.travel.neighbours(places, len(places) - 1, scorer.job)
        np.put_along_axis(apart, alike.astype(np.int64), np.arange(len(places) - 1.0), axis=1)
        apart = apart[: len(new), len(new) :]
    for _ in range(count):
        site, station = np.unravel_index(np.argmin(apart), apart.shape)
        pairs[int(new[site])] = int(closed[station])
        apart[site, :] = apart[:, station] = np.inf
    return pairs


def alternatives(scorer: Scorer, plan: Plan, tolerance: float, most: int) -> list[Alternative]:
    """For each new site, up to `most` candidates nearby that cost at most `tolerance` of λ in its place, best first.

    One that would miss a floor or budget by more than the plan does is none.
    """
    found = []
    for alike, own in with_own_vehicles(scorer, plan):
        found += _alternatives(alike, plan, own, tolerance, most)
    return sorted(found, key=lambda one: plan.new.index(one.site))


def with_own_vehicles(scorer: Scorer, plan: Plan) -> Iterator[tuple[Scorer, np.ndarray]]:
    """For each set of vehicles at the new sites: a scorer in which the other candidates have it, and which sites do."""
    staffing = scorer.scenario.staffing
    others = np.setdiff1d(np.arange(len(scorer.problem.candidates)), plan.new)
    for own in np.unique(staffing.of_site[list(plan.new)]):
        alike = scorer if (staffing.of_site[others] == own).all() else scorer.staffed(staffing.sharing(others, own))
        yield alike, staffing.of_site[list(plan.new)] == own


def _alternatives(scorer: Scorer, plan: Plan, asked: np.ndarray, tolerance: float, most: int) -> list[Alternative]:
    problem = scorer.problem
    new = np.array(plan.new, np.int64)
    count = min(max(_NEARBY, 2 * most), len(problem.candidates) - 1)
    if not (len(new) and count > 0):
        return []
    nearby = _nearby(scorer, new, count)
    own = scorer.score(plan).key
    found = []
    what_if = standing(scorer, plan, nearby)
    for at in np.flatnonzero(asked).tolist():
        others = nearby[at][~np.isin(nearby[at], new)]
        what_if.each(CLOSE, new[at : at + 1])
        keys = [scorer.ranking.key(values, len(new)) for values in what_if.ask(WITH, others).T]
        what_if.each(OPEN, new[at : at + 1])
        scored = []
        for key, other in sorted(zip(keys, others.tolist()), reverse=True)[:most]:
            if key[1] >= own[1] - 2 * tolerance - 1e-3:  # the terms may be a little off
                score = scorer.score(Plan((*plan.new[:at], other, *plan.new[at + 1 :]), plan.closed))
                if score.key[0] >= own[0] and score.key[1] >= own[1] - tolerance:
                    scored.append(Alternative(plan.new[at], other, score))
        found += sorted(scored, key=lambda each: each.score.key, reverse=True)
    return found


def _nearby(scorer: Scorer, sites: np.ndarray, count: int) -> np.ndarray:
    """For each of these candidates, about `count` around it."""
    places = scorer.problem.candidates
    if on_map(places):
        return SpatialIndex(places).nearest(places[sites], count + 1, scorer.job)[0]
    return scorer.problem.travel.neighbours(places, count, scorer.job)[sites]


def standing(scorer: Scorer, plan: Plan, others: np.ndarray) -> WhatIf:
    """With the plan's sites open, to try these others."""
    layout = scorer.problem.layout(plan)
    free = np.setdiff1d(layout, scorer.problem.fixed_sites)
    what_if = WhatIf(scorer, np.union1d(others, free), len(layout), layout)
    what_if.each(OPEN, free)
    return what_if
