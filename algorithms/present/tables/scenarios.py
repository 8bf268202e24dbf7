"""Plans as the rows of a scenario layer, which evaluating, simulating and the what-if panel all read."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from itertools import count
from typing import NamedTuple

import numpy as np

from ....ant_siting.inventory.vehicle_lists import changes_between, listing
from ....ant_siting.model import Plan, Vehicle
from ....ant_siting.parsing.plan_actions import ADD, CLOSE, MOVE, STAFF
from ....ant_siting.runtime import folded
from ...read.costs import SITE_COST
from ...read.plans import searched
from ...read.study import Study
from .table import Column, Table, columns_of, point_table

Place = tuple[float, float]
FIELDS = {"plan": str, "action": str, "label": str, "units": int, "vehicles": str, "radius_m": float}
SIMULATED = "simulated"  # a ranking's field with an option's gain in words, if a simulation scored it


class Change(NamedTuple):
    """A row. After its place come the fields, from `action` on."""

    place: Place
    action: str
    label: str = ""  # the station that it is about, or that moves here
    units: int | None = None
    vehicles: str = ""
    radius_m: float | None = None
    searched: str = ""  # what a search that chose it owes to luck. It stays last: a layer need not have its field


def unused(stem: str, taken: Iterable[str]) -> str:
    """The stem, with a number if it is taken."""
    known = set(map(folded, taken))
    names = (stem if number == 1 else f"{stem} ({number})" for number in count(1))
    return next(name for name in names if folded(name) not in known)


def plan_rows(study: Study, plan: Plan) -> dict[int, Change]:
    """By the site that each is about, in the outputs' CRS.

    Rows say only which vehicles come and go, so a station keeps its others in whatever run reads them.
    """
    problem = study.problem
    planned = problem.staffing_under(plan)
    first = len(problem.candidates)
    names = study.stations.names
    fields: dict[int, tuple[str, str, str]] = {}
    labels: dict[int, str] = {}
    for station in plan.closed:  # a closure is found by its place, and settles which station a move means
        labels[station] = unused(names[station], labels.values())
        fields[first + station] = CLOSE, labels[station], ""
    moves = plan.moves
    for site in plan.new:
        own = planned.held(site)
        if site in moves:
            fields[site] = MOVE, labels[moves[site]], changes_between(problem.staffing.held(first + moves[site]), own)
        else:
            fields[site] = ADD, "", "" if own == problem.new_vehicles == (Vehicle(),) else listing(own) or "0"
    for site in np.flatnonzero(planned.of_site != problem.staffing.of_site).tolist():
        if site >= first and site not in fields:
            if changes := changes_between(problem.staffing.held(site), planned.held(site)):
                fields[site] = STAFF, names[site - first], changes
    places = study.places(list(fields))
    xy = np.full((len(fields), 2), np.nan) if places is None else places
    rows = zip(fields.items(), xy.tolist())
    return {site: Change((x, y), action, label, vehicles=own) for (site, (action, label, own)), (x, y) in rows}


def scenarios_table(study: Study, plans: Mapping[str, Plan], marks: Mapping[str, str] | None = None) -> Table:
    """The rows of all these plans, by name. `marks` has the field `searched` of those that a search chose."""
    rows = [(name, site, one) for name, plan in plans.items() for site, one in plan_rows(study, plan).items()]
    sites = [site for _, site, _ in rows]
    first = len(study.problem.candidates)
    columns = columns_of([(name, *one[1:]) for name, _, one in rows], **FIELDS)
    if study.frame is None and study.candidates is not None:
        ids = [*study.candidates.names, *study.stations.names]
        columns.append(Column("site_id", str, [ids[site] for site in sites]))
    if study.costs is not None and (prices := study.costs.sites) is not None:
        columns.append(Column(SITE_COST, float, [prices[site] if site < first else None for site in sites]))
    if marks:
        columns.append(Column(searched.FIELD, str, [marks.get(name) or None for name, *_ in rows]))
    return point_table(columns, study.places(sites), study.crs)
