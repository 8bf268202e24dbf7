"""The best site to add to a plan."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..model import Plan, Settings, Stations
from ..runtime import Job, SitingError, tr
from ..scoring import Problem
from ..travel.base import Travel
from .capacity.checks import capacitated
from .result import Result
from .solver import solve


def next_site(
    problem: Problem,
    plan: Plan,
    travel: Travel | None,
    places: np.ndarray,
    capacity: float | None,
    settings: Settings,
    job: Job,
) -> Result | None:
    """Its plan has the site's position in `places`; None if no demand gains by it. The search takes the plan for today.

    `travel` is the plan's own. `capacity` is the new site's, where stations have one.
    """
    layout, fleet = problem.layout(plan), problem.fleet_of(plan)
    position = np.zeros(len(problem.sites), np.int64)
    position[layout] = np.arange(len(layout))
    standing = Stations(
        problem.sites[layout],
        delay=problem.delays[layout],
        untimed_delay=problem.untimed_delays[layout],
        fleet=fleet._replace(site=position[fleet.site]),
        hours=problem.existing.hours,
        aid=np.isin(layout, problem.aid_sites),
    )
    objectives = list(problem.objectives)
    if limited := capacitated(problem):
        if capacity is None:
            raise SitingError(tr("A suggested site needs a capacity. Give `capacity`."))
        existing = limited.capacity.of_sites(problem)[layout]
        objectives[objectives.index(limited)] = limited.limited_to(new=capacity, existing=existing)
    usual = tuple(one for one in problem.new_vehicles if one.stations is None) or problem.new_vehicles
    onward = replace(
        problem,
        candidates=places,
        objectives=objectives,
        existing=standing,
        travel=travel or problem.travel,
        count=1,
        movable=0,
        close=0,
        new_vehicles=usual,
    )
    result = solve(onward, settings, job)
    rows = [row for row, objective in zip(result.score.objectives, objectives) if objective.demand is not None]
    return result if result.plan.new and any(row.before != row.after for row in rows) else None
