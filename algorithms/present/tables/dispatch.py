"""A simulation's tables for the control room: the order of the posts, and a run call by call."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ....ant_siting.model import Plan
from ....ant_siting.model.fleet import NO_HOME
from ....ant_siting.simulation.trace import first_run
from ...read.service import ServiceView
from .. import OutcomeView, PlanView
from .table import Column, Table, columns_of, point_table


def posts_listed(view: PlanView, sites: Sequence[int]) -> str:
    """Such as "Harbour × 2, Old Town"."""
    return ", ".join(view.name(site) + (f" × {count}" if count > 1 else "") for site, count in Counter(sites).items())


def posts_table(outcome: OutcomeView, view: PlanView) -> Table:
    """For each type and number of free vehicles: the post that the last of them fills, and all that are then filled."""
    rows, places = [], []
    for order in view.simulated.after.post_orders:
        sites = order.sites.tolist()
        places += sites
        for free, (site, cover) in enumerate(zip(sites, order.cover), 1):
            rows.append((order.kind or None, free, view.name(site), posts_listed(view, sites[:free]), cover))
    columns = columns_of(rows, type=str, free=int, station=str, posts=str, cover=float)
    return point_table(columns, view.places(places), view.study.crs)


def calls_table(given: ServiceView, outcome: OutcomeView, view: PlanView) -> Table:
    """A point for each call of the first run."""
    study, fleet = view.study, view.simulated.fleet
    travel = next((one.travel for one in study.plans.values() if one.plan is view.given), None)
    service = given.service_on(travel)
    calls = first_run(service, fleet, given.posts_of(view.given or Plan()), study.job)
    homes = np.append(fleet.site, NO_HOME)[calls.vehicle]
    came = np.where(calls.vehicle >= 0, 1.0, np.nan)
    targets = np.array([one.targets[calls.row] for one in service.judged])[calls.standard, np.arange(len(homes))]

    def named(names: Sequence[str], codes: np.ndarray) -> np.ndarray:
        return np.array([*names, None], object)[codes]

    columns = [
        Column("hour", float, calls.minute / 60),
        Column("class", str, named(service.classes, calls.call_class)),
        Column("target", float, targets),
        Column("minutes", float, calls.minutes),
        Column("wait", float, calls.wait),
        Column("station", str, view.names(homes)),
        Column("from_stn", float, calls.from_station * came),
        Column("hospital", str, named(given.hospitals.names, calls.hospital)),
    ]
    if given.responses:
        recorded = np.vstack([*given.responses, np.full(len(service.calls), np.nan)])
        columns.append(Column("rec_min", float, recorded[calls.standard, calls.source]))
    places = view.frame.points_out(service.require_ground().places[calls.row], study.crs)
    return point_table(columns, places, study.crs)
