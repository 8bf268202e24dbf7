"""A well-spread set of plans, none dominated by another.

Whatever is still undominated lies in zones: levels above a corner in every objective (Klamroth, Lacour and
Vanderpooten 2015). The widest zone is searched next, by max-min as seen from its corner.
"""

from __future__ import annotations

import copy
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..model import Plan, Settings
from ..objectives.capacity.measure import AssignedMeasure
from ..runtime import Job, Quiet, SitingError, tr
from ..scoring import ObjectiveScore, Problem, Score, Scorer
from ..search import advice
from ..search.colony.search import Tactics
from ..search.halves import Halves, search_halves
from ..search.solver import prepared, search
from ..search.subproblem import Subproblem

_ANY = -100.0  # a corner's level where any will do
_SAME = 1e-9
_SEARCHES_PER_PLAN = 6
_MOST_STANDARDS = 8  # the zones to search multiply with each


class ScoredPlan(NamedTuple):
    """One plan of a front."""

    plan: Plan
    score: Score


@dataclass(frozen=True)
class Front:
    """Plans of which none is beaten by another on every objective."""

    scorer: Scorer
    plans: tuple[ScoredPlan, ...]  # by the first objective's level, highest first
    compromise: int  # the position of the max-min plan
    complete: bool  # the search found no further plan, so asking for more gives no more
    directions: tuple[np.ndarray | None, ...]  # in which each plan was sought, for `Ranking.seen_from`


class _Zones:
    def __init__(self, objectives: int) -> None:
        self.corners = {(_ANY,) * objectives: 0}  # with the number of searches that found nothing there

    def split(self, point: np.ndarray) -> None:
        """Take out all that the point dominates."""
        hit = [corner for corner in self.corners if (point > np.array(corner) + _SAME).all()]
        for corner in hit:
            del self.corners[corner]
        parts = sorted({(*corner[:at], level, *corner[at + 1 :]) for corner in hit for at, level in enumerate(point)})
        every = np.array([*parts, *self.corners]).reshape(-1, len(point))
        for part in parts:
            if np.count_nonzero((every <= part).all(axis=1)) == 1:  # it lies within no other zone
                self.corners[part] = 0

    def widest(self, points: np.ndarray) -> tuple[tuple[float, ...], np.ndarray, np.ndarray] | None:
        """A zone, where to look from and its widths. The first look stays within the levels seen so far."""
        lowest = points.min(axis=0)
        highest = points.max(axis=0)
        best = None
        for corner, misses in self.corners.items():
            inner = np.maximum(corner, lowest - 1e-6)
            if misses < 1 + (inner > corner).any() and (highest > np.array(corner) + _SAME).all():
                # The points that hem the zone in tell how far it is likely to stretch.
                top = points[(points >= corner).all(axis=1)].max(axis=0, initial=min(0.0, *lowest))
                width = np.where(top > inner + 2e-6, top, highest) - inner
                size = -misses, float(np.linalg.norm(width / (highest - lowest + 1e-6)))
                if best is None or size > best[0]:
                    best = size, corner, np.array(corner) if misses else inner, np.maximum(width / width.max(), 0.02)
        return None if best is None else best[1:]


def _standing(problem: Problem, row: ObjectiveScore) -> float:
    """Moves and closures can do worse than today, where every level would be 0. A standard can be more than met."""
    if any(one.name == row.objective for one in problem.required):
        return max(_ANY + 1, row.unclamped)
    return max(_ANY + 1, min(1.0, row.unclamped)) if problem.rearranges else row.level


def _keeps_limits(problem: Problem, score: Score) -> bool:
    """The floors and budgets. Standards are what is traded, so a plan may miss some."""
    return all(row.met or objective.is_required for objective, row in zip(problem.objectives, score.objectives))


def _serving_all(scorer: Scorer) -> Scorer:
    """A mean under capacity that leaves demand out only looks good. So every plan must serve all, as a budget."""
    objectives = list(map(copy.copy, scorer.problem.objectives))
    for objective, measure in zip(objectives, scorer.measures):
        if isinstance(measure, AssignedMeasure) and objective.lower:
            objective.budget = 0.75 * measure.one_left_out
    return scorer.varied(objectives=objectives)


def tradeoffs(problem: Problem, plans: int = 10, settings: Settings | None = None, job: Job | None = None) -> Front:
    """Up to `plans` plans. Importance 0 keeps only a floor or budget. A time limit is per search."""
    settings, job = replace(settings or Settings(), bound_effort=0), job or Job()
    traded = np.flatnonzero([objective.preference.importance > 0 for objective in problem.objectives])
    if len(traded) < 2:
        raise SitingError(tr("A trade-off needs two objectives or more. Add routes, demand, land or spacing."))
    if len(problem.required) > _MOST_STANDARDS:
        text = tr("A trade-off takes up to {most} standards. Filter the table to those that are in conflict.")
        raise SitingError(text.format(most=_MOST_STANDARDS))
    if plans < 1:
        raise SitingError(tr("`plans` is the number of plans to find. Use 1 or more."))
    scorer = prepared(replace(problem, combine="maxmin"), settings, job)
    quiet = _serving_all(scorer.reporting_to(Quiet(job)))
    subproblem = Subproblem(quiet, fine=settings.method != "colony") if problem.ants else None
    zones = _Zones(len(traded))
    front = dict[tuple, ScoredPlan]()
    directions = {}

    def look(corner: np.ndarray | None, width: np.ndarray) -> ScoredPlan:
        seen = quiet.varied()
        whole = None
        if corner is not None:
            whole = np.array([[0.0], [1.0]]).repeat(len(problem.objectives), axis=1)
            whole[:, traded] = corner, width
            seen.ranking = quiet.ranking.seen_from(*whole)
        plan = search(seen, settings, subproblem, Tactics(ties=corner is None)).plan
        found = ScoredPlan(plan, quiet.score(plan))
        point = np.array([_standing(problem, found.score.objectives[at]) for at in traded])
        kept = _keeps_limits(problem, found.score)
        if corner is None or (kept and not any((np.array(other) >= point - _SAME).all() for other in front)):
            for other in [other for other in front if (point >= np.array(other) - _SAME).all()]:
                del front[other]
            front[tuple(point)] = found
            directions[tuple(point)] = whole
            zones.split(point)
            job.info(tr("Plan found with levels {levels}").format(levels=", ".join(f"{level:.3f}" for level in point)))
        job.progress(min(1.0, len(front) / plans))
        return found

    ones = np.ones(len(traded))
    first = look(None, ones)
    complete = not _keeps_limits(problem, first.score)
    for alone in np.eye(len(traded)):
        if len(front) < plans and not complete:
            look(_ANY * (1 - alone), ones)
    for _ in range(_SEARCHES_PER_PLAN * plans):
        if len(front) >= plans or complete:
            break
        zone = zones.widest(np.array(list(front)))
        complete = zone is None
        if zone is not None:
            look(*zone[1:])
            if zone[0] in zones.corners:
                zones.corners[zone[0]] += 1
    points = sorted(front, reverse=True)
    found = tuple(front[point] for point in points)
    compromise = max(range(len(found)), key=lambda at: found[at].score.key)
    advice.warn_of_plan(scorer, *found[compromise])
    return Front(scorer, found, compromise, complete, tuple(directions[point] for point in points))


def halves_by_plan(front: Front, settings: Settings) -> list[Halves | None]:
    """The more a plan is for the calls, the more it owes to their luck.

    The compromise and the ends of the front are searched again in their own directions. The others lie between those.
    """
    scorer = front.scorer
    levels = {
        objective.name: np.array([one.score.objectives[at].unclamped for one in front.plans])
        for at, objective in enumerate(scorer.problem.objectives)
        if objective.demand and objective.demand.is_sample
    }
    chosen = {front.compromise, *(int(end) for own in levels.values() for end in (own.argmin(), own.argmax()))}
    searched = {at: own for at in sorted(chosen) if (own := search_halves(scorer, settings, front.directions[at]))}
    return [searched.get(at) or _between(searched, levels, at) if searched else None for at in range(len(front.plans))]


def _between(searched: Mapping[int, Halves], levels: Mapping[str, np.ndarray], plan: int) -> Halves:
    """For another plan of the front, by each objective's `levels` in all. Its rivals are those of the nearest."""
    claimed, held_out = {}, {}
    for name, level in levels.items():
        rows = [
            (level[at], own.claimed[name], own.held_out[name]) for at, own in searched.items() if name in own.claimed
        ]
        if rows:
            known, *both = np.transpose(sorted(rows))
            claimed[name], held_out[name] = (float(np.interp(level[plan], known, each)) for each in both)
    nearest = min(searched, key=lambda at: sum(abs(level[at] - level[plan]) for level in levels.values()))
    return Halves(searched[nearest].plans, claimed, held_out)
