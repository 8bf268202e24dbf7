"""The tables with a row for each site of a modelled plan."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ....ant_siting.inventory.vehicle_lists import listing
from ....ant_siting.model import Vehicle
from ....ant_siting.outcome import explain
from ...read.plans import searched
from ...read.sites.attributes import SiteAttributes
from ...spec.keys.running import ReportSpec
from .. import OutcomeView, PlanView
from ..naming import with_label
from .aid import aid_marks
from .table import Column, Table, carried, point_table


def _vehicles(view: PlanView, sites: Sequence[int], *, always: bool) -> list[Column]:
    """Only where new sites can differ from one plain vehicle, so that a user's own field 'units' keeps its name."""
    problem = view.study.problem
    if not always and (
        problem.new_vehicles == (Vehicle(),)
        and not (problem.movable and (problem.units != 1).any())
        and not problem.existing.fleet.kind.any()
    ):
        return []
    plan = view.appraisal
    vehicles = [plan.staffing.vehicles(site) for site in sites]
    # What a plan gives a site is listed whole, so that another run can read it.
    given = plan.vehicle_changes.keys() - plan.closed
    listed = [plan.staffing.held(site) if site in given else own for site, own in zip(sites, vehicles)]
    return [
        Column("units", int, list(map(len, vehicles))),
        Column("vehicles", str, [listing(each) or "0" for each in listed]),
    ]


def _adds_shifts(outcome: OutcomeView) -> bool:
    changes = (own for view in outcome.plans.values() for own in view.plan.vehicle_changes.values())
    return any(one.hours for added, _ in changes for one in added)


def sites_table(outcome: OutcomeView, view: PlanView, *, given: bool = False) -> Table:
    """The new sites in build order. Where the plans are `given` by the user, a move may bring any vehicles."""
    appraisal = view.appraisal
    sites = appraisal.new
    columns = [
        Column("site", int, [view.numbers[site] for site in sites]),
        Column("rank", int, range(1, len(sites) + 1)),
        *_site_ids(view, sites),
        Column("nearest_km", float, [appraisal.nearest_km.get(site) for site in sites]),
        *_losses(view, sites),
        Column("redundant", int, [site in appraisal.redundant for site in sites]),
        *_vehicles(view, sites, always=given and (outcome.has_moves or _adds_shifts(outcome))),
    ]
    if outcome.has_moves or view.study.problem.movable:
        origins = np.array([appraisal.moved_from.get(site, -1) for site in sites])
        columns.append(Column("moved_from", str, view.names(origins)))
        columns.append(Column("moved_km", float, [view.moved_km(site) for site in sites]))
    if any(one.appraisal.halves for one in outcome.plans.values()):
        columns.append(Column("firmness", float, list(map(appraisal.firmness.get, sites))))
        columns.append(Column("leeway_km", float, list(map(appraisal.leeway_km, sites))))
        columns.append(_searched(view, sites))
    columns += _carried(view.site_records, sites) + _places(view, view.site_records, sites)
    return point_table(columns, view.places(sites), view.study.crs)


def stations_table(outcome: OutcomeView, view: PlanView) -> Table:
    """Every station, old and new, with its load and what closing it would lose."""
    study, appraisal = view.study, view.appraisal
    sites = appraisal.sites
    columns = [
        Column("station", str, list(map(view.name, sites))),
        Column("status", str, list(map(view.status, sites))),
        *aid_marks(view, sites),
        Column("moved_to", str, view.moved_to(sites)),
        Column("nearest_km", float, list(map(appraisal.nearest_km.get, sites))),
        *load_columns(view, sites),
    ]
    if appraisal.assigned is not None:
        used = appraisal.assigned.used(appraisal.layout)
        columns.append(Column("capacity", float, appraisal.assigned.capacity[sites]))
        columns.append(Column("used", float, [used[site] if site in appraisal.layout else None for site in sites]))
    columns += _losses(view, sites) + _vehicles(view, sites, always=outcome.vehicles_differ)
    if any(one.plan.is_searched for one in outcome.plans.values()):
        columns.append(_searched(view, sites))
    columns += carried(study.stations.fields, [*study.stations.attributes, *[None] * len(appraisal.new)])
    return point_table(columns, view.places(sites), study.crs)


def alternatives_table(outcome: OutcomeView, view: PlanView, asked: ReportSpec) -> Table:
    """For each new site, the candidates that could replace it: as many, and at as great a loss in λ, as is `asked`."""
    appraisal = view.appraisal
    found = explain.alternatives(appraisal.scorer, appraisal.plan, asked.alternative_loss, asked.alternative_count)
    candidates = [one.candidate for one in found]
    columns = [
        Column("site", int, [view.numbers[one.site] for one in found]),
        *_site_ids(view, candidates),
        Column("lambda", float, [one.score.value for one in found]),
        Column("loss", float, [min(1, appraisal.score.unclamped) - min(1, one.score.unclamped) for one in found]),
    ]
    for at, (objective, row) in enumerate(zip(appraisal.problem.objectives, appraisal.score.objectives)):
        if objective.per_site:
            values = np.array([one.score.objectives[at].after for one in found], float)
            change = values - np.array(row.after, float)
            columns.append(Column(view.field_name("loss", objective), float, change if objective.lower else 0 - change))
    columns += _carried(view.study.candidates, candidates) + _places(view, view.study.candidates, candidates)
    return point_table(columns, view.places(candidates), view.study.crs)


def load_columns(view: PlanView, sites: Sequence[int]) -> list[Column]:
    """For each objective, the demand that goes to each site, and how much of it is met. NULL unless open."""
    appraisal, columns = view.appraisal, []
    for objective in appraisal.with_demand:
        service = appraisal.service(objective)
        for start, amounts in (("load", service.loads), ("met", service.met)):
            values = [amounts[site] if amounts is not None and site in appraisal.layout else None for site in sites]
            columns.append(Column(view.field_name(start, objective), float, values))
    return columns


def _losses(view: PlanView, sites: Sequence[int]) -> list[Column]:
    appraisal = view.appraisal
    losses = appraisal.losses(sites)
    return [
        Column(
            view.field_name("loss", objective), float, [losses[site][at] if site in losses else None for site in sites]
        )
        for at, objective in enumerate(appraisal.problem.objectives)
        if objective.per_site
    ]


def _searched(view: PlanView, sites: Sequence[int]) -> Column:
    texts = view.searched
    if luck := view.appraisal.luck:
        texts = dict.fromkeys(view.appraisal.changed, searched.searched_text(view.study, luck))
    return Column(searched.FIELD, str, [texts.get(site) or None for site in sites])


def _site_ids(view: PlanView, sites: Sequence[int]) -> list[Column]:
    """A travel table's own ids."""
    study = view.study
    if study.frame is not None or study.candidates is None:
        return []
    return [Column("site_id", str, [study.candidates.names[site] for site in sites])]


def _places(view: PlanView, records: SiteAttributes | None, sites: Sequence[int]) -> list[Column]:
    """It comes last, so that a field of the user's with this name keeps it."""
    if view.study.frame is None:
        return []
    return [
        Column("place", str, [with_label(view.study, site, records) or None for site in view.study.job.each(sites)])
    ]


def _carried(records: SiteAttributes | None, sites: Sequence[int]) -> list[Column]:
    return [] if records is None else carried(records.fields, [records.attributes[site] for site in sites])
