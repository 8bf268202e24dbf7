"""From a travel table to a Study."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem

from ....ant_siting.model import Demand, Stations
from ....ant_siting.runtime import SitingError, amount, percent, some_of, tr
from ....ant_siting.travel.base import SLACK
from ....ant_siting.travel.tables.cutoffs import check_cutoff
from ....ant_siting.travel.tables.pairs import Pairs
from ....ant_siting.travel.tables.routers import Columns
from ....ant_siting.travel.tables.table import Table
from ...spec import Spec
from ..capacity import has_capacity
from ..costs import with_costs
from ..goals.from_keys import matrix_goals
from ..goals.goal import Goal
from ..goals.opening import standards_in_force
from ..goals.standards import set_clocks, with_parts
from ..problem import objectives_of, problem_of
from ..sites.candidates import Candidates
from ..sites.fleet import read_fleet_table, with_fleet
from ..study import DemandSource, Study
from ..travel.chances import by_rule_of_thumb, on_scatter
from ..travel.clocks import clock_of_table
from .plans import TablePlans
from .sites import named_sites, read_sites, read_units
from .table import Extras, read_pairs


def read_matrix(spec: Spec) -> Study:
    """The table's demand is the main objective. A field of CANDIDATES may add the sites' value or cost."""
    job = spec.job
    matrix = spec.matrix
    goals = matrix_goals(spec)
    extras = Extras(spec)
    pairs, columns = read_pairs(spec, extras)
    ids = pairs.site_ids
    unit = matrix.cost_unit.strip() or columns.cost
    set_clocks(spec, goals, "travel")
    _log_goals(spec, goals, unit)
    sites, existing = read_sites(spec, ids, columns.site)
    fixed = named_sites(spec, matrix.fixed_ids, ids)
    existing |= named_sites(spec, matrix.existing_ids, ids) | fixed
    usable = existing | (sites.feature >= 0) | (sites.features is None)
    plans = TablePlans(spec, ids, columns.site, existing)
    usable[plans.added] = True  # CANDIDATES never rule out a proposed site
    stations, offered = np.flatnonzero(existing), np.flatnonzero(usable & ~existing)
    demand = Demand(np.arange(len(pairs.weight)), pairs.weight, unit=str(matrix.weight_field) or tr("places"))
    source = DemandSource(replace(demand, classes=extras.classes(pairs)), "demand", on_grid=False, ids=pairs.demand_ids)
    source = replace(source, counts=str(matrix.weight_field))
    sources = with_parts(spec, goals, {goal.objective.name: source for goal in goals if not goal.values})
    objectives, candidates = objectives_of(goals, sources, Candidates(offered, sites.take(offered)), job)
    text = tr("Existing stations: {stations:,}. Candidate sites: {sites:,}. Demand: {total} at {rows:,} ids.")
    total = amount(demand.total)
    job.info(text.format(stations=len(stations), sites=len(candidates.xy), total=total, rows=len(demand)))
    rows = usable[pairs.site] & ~np.isnan(pairs.cost)
    _check_reach(spec, pairs, rows)
    if matrix.cutoff is not None and not spec.standards.has_rows:
        complete = np.count_nonzero(rows) >= np.count_nonzero(usable) * len(demand)
        _check_target(spec, pairs, rows, columns, matrix.cutoff, goals[0].objective.needs_target, complete)
    _check_counts(spec, len(candidates.xy), np.count_nonzero(existing & ~fixed))
    today = Stations(stations, read_units(spec, ids, existing)[stations], fixed[stations])
    today = with_fleet(spec, today, [[ids[at]] for at in stations], read_fleet_table(spec))
    travel = by_rule_of_thumb(spec, _table(spec, pairs, unit))
    problem = problem_of(spec, candidates.xy, objectives, today, travel)
    job.info(on_scatter(travel))
    crs = sites.features.layer.source.sourceCrs() if sites.features else QgsCoordinateReferenceSystem()
    study = with_costs(spec, Study(job, problem, crs, sites.take(stations), candidates.attributes, sources))
    if has_capacity(spec):
        study = extras.into(study, pairs, sites)
    return plans.into(study) if spec.scores_given_plans else study


def _table(spec: Spec, pairs: Pairs, unit: str) -> Table:
    """Under STANDARDS_TABLE its costs are turned into minutes of travel."""
    table = Table(pairs.site, pairs.demand, pairs.cost, unit)
    if not spec.standards.has_rows:
        return table
    minutes = clock_of_table(spec, table).unit_minutes
    if minutes is None:
        text = tr(
            "Standards are in minutes, but it is not known what the costs ({unit}) are. Set COST_UNIT to min, s or h."
        )
        raise SitingError(text.format(unit=unit))
    return Table(pairs.site, pairs.demand, minutes * pairs.cost, "min")


def _log_goals(spec: Spec, goals: Sequence[Goal], unit: str) -> None:
    text = tr("Objective: demand, with the goal '{goal}'.").format(goal=spec.demand.goal)
    if spec.matrix.cutoff is not None:
        target = tr("The target is {cutoff:g} ({unit}), with nothing added to the table's costs.")
        text += " " + target.format(cutoff=spec.matrix.cutoff, unit=unit)
    for line in standards_in_force(goals) or [text]:
        spec.job.info(line)
    for goal in goals:
        if goal.values:
            text = tr("Objective: {name}, from {source}.")
            spec.job.info(text.format(name=goal.objective.name, source=goal.values.source))


def _check_target(
    spec: Spec, pairs: Pairs, rows: np.ndarray, columns: Columns, cutoff: float, decides: bool, complete: bool
) -> None:
    """A target that `decides` the plan must reach something. In a `complete` table, every pair has a cost."""
    cost = pairs.cost[rows]
    span = {"cutoff": cutoff, "low": cost.min(), "high": cost.max()}
    if decides and cutoff + SLACK < cost.min():
        text = tr("CUTOFF is {cutoff:g}, but the costs run from {low:g} to {high:g}. Give it in their unit.")
        raise SitingError(text.format(**span))
    if decides or columns.unit or cutoff < cost.max():  # beside a mean, a huge target only says "no limit"
        check_cutoff(cutoff, cost, pairs.demand[rows], columns.unit, spec.matrix.cost_unit.strip(), spec.job)
    if decides and complete and cutoff >= cost.max():
        text = tr("CUTOFF is {cutoff:g}, but no cost is above {high:g}, so any site covers all. Check its unit.")
        spec.job.warn(text.format(**span))


def _check_reach(spec: Spec, pairs: Pairs, rows: np.ndarray) -> None:
    """`rows` marks the pairs that have a cost and a site that may be used."""
    if not rows.any():
        raise SitingError(tr("MATRIX has no cost from any site that may be used. Check its costs and CANDIDATES."))
    lost = np.flatnonzero((pairs.weight != 0) & (np.bincount(pairs.demand[rows], minlength=len(pairs.weight)) == 0))
    if len(lost):
        text = tr("demand: {amount} ({share}) is unreachable from every site of MATRIX: {names}.")
        weight = pairs.weight[lost].sum()
        names = some_of(pairs.demand_ids[at] for at in lost)
        figures = {"amount": amount(weight), "share": percent(weight / pairs.weight.sum())}
        spec.job.warn_of_records(lambda shown: text.format(names=shown, **figures), names)


def _check_counts(spec: Spec, candidates: int, free: int) -> None:
    """The core checks these too, but its remedies are for layers."""
    if spec.sites.count > candidates:
        text = tr("COUNT asks for {count} sites, but MATRIX has only {candidates} candidates. Lower COUNT.")
        raise SitingError(text.format(count=spec.sites.count, candidates=candidates))
    if spec.sites.close > free or (spec.sites.movable and not free):
        text = tr(
            "MOVABLE or CLOSE is too high for the {free} station(s) that are free to go. "
            "Lower it, name more in EXISTING_IDS, or fewer in FIXED_IDS."
        )
        raise SitingError(text.format(free=free))
