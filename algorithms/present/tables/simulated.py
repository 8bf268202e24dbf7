"""The tables of a simulation, and of a fleet's placing."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ....ant_siting.inventory.on_call import chances_text
from ....ant_siting.inventory.vehicle_lists import shift_text
from ....ant_siting.model.fleet import NO_HOME
from ....ant_siting.outcome.groups import HOURS
from ....ant_siting.outcome.outcome import Cell
from ....ant_siting.simulation.tally import Estimate
from ....ant_siting.studies.vehicles import Placement
from ...read.sites.fleet import ROVING
from .. import OutcomeView, PlanView
from ..classes import parts_of
from ..workload import busy_share, share_at_hospital, units_at, vehicles_at
from .aid import aid_columns, aid_marks
from .districts import logged_column, on_districts
from .prices import price_columns
from .table import Column, Table, carried, columns_of, point_table


def fields_of(cell: Cell, gain: Estimate | None = None) -> dict[str, float]:
    """A simulated cell's figures by their fields' names. What is not known is NaN. `gain` replaces its own."""

    def with_interval(start: str, estimate: Estimate) -> dict[str, float]:
        return dict(zip((start, f"{start}_low", f"{start}_high"), estimate))

    plain = ("mean", "wait", "all_busy", "away", "unserved", "full_share")
    return {
        "calls": cell.after.total,
        **with_interval("share", cell.after.estimate("share")),
        **with_interval("p90", cell.after.estimate("p90")),
        **{figure: cell.after.estimate(figure).value for figure in plain},
        **{f"old_{figure}": cell.before.estimate(figure).value for figure in ("share", "p90")},
        **with_interval("gain", gain or cell.gain),
        **{f"rec_{figure}": cell.recorded.estimate(figure).value for figure in ("share", "p90", "mean")},
    }


def _figures(view: PlanView, cells: Sequence[Cell]) -> list[Column]:
    rows = list(map(fields_of, cells))
    columns = [Column(field, float, [row[field] for row in rows]) for field in fields_of(view.cell())]
    return columns + logged_column(view, cells)


def summary_table(outcome: OutcomeView, view: PlanView) -> Table:
    """A row for all calls; or with several standards or classes, one for each."""
    parts = parts_of(view)
    cells = [part.cell for part in parts]
    rows = [fields_of(part.cell, part.gain) for part in parts]
    columns = [Column("vehicles", int, [view.vehicles()] * len(rows))]
    if len(parts) > 1:
        columns.append(Column("standard", str, [part.standard for part in parts]))
        columns.append(Column("class", str, [part.call_class or None for part in parts]))
    columns += [Column(field, float, [row[field] for row in rows]) for field in rows[0]]
    plan = view.simulated
    if plan.service.drives_on or len(view.study.rovers.site):
        columns.append(Column("from_stn", float, [cell.after.estimate("from_station").value for cell in cells]))
        columns.append(Column("busy", float, [busy_share(plan.after)] * len(rows)))
        columns.append(Column("at_hosp", float, [share_at_hospital(plan.service, plan.after)] * len(rows)))
    prices = price_columns([view] * len(rows))
    return Table([*columns, *logged_column(view, cells), *aid_columns(view, cells), *prices])


def hours_table(outcome: OutcomeView, view: PlanView) -> Table:
    """A row for each hour of the day that counts."""
    hours = sorted({hour % 24 for hour in view.simulated.service.rules.hours})
    return Table([Column("hour", int, hours), *_figures(view, [view.cell(HOURS[hour]) for hour in hours])])


def districts_table(outcome: OutcomeView, view: PlanView) -> Table:
    return on_districts(outcome, view, _figures(view, outcome.districts(view)))


def stations_table(outcome: OutcomeView, view: PlanView, placement: Placement | None = None) -> Table:
    """Every station with its vehicles and workload. With a `placement`, also what a vehicle there is worth."""
    study, plan = view.study, view.simulated
    sites, after, before = plan.sites, plan.after, plan.before
    roving = [NO_HOME] if NO_HOME in after.fleet.site else []
    columns = [
        Column("station", str, list(map(view.name, sites))),
        Column("status", str, list(map(view.status, sites))),
        *aid_marks(view, sites),
    ]
    if outcome.has_moves:
        columns.append(Column("moved_to", str, view.moved_to(sites)))
    rows = [
        (
            units_at(after.fleet, site),
            units_at(before.fleet, site) if before else 0,
            vehicles_at(after.fleet, site),
            after.calls_at(site),
            *after.busy_at(site),
            before.calls_at(site) if before else None,
            before.busy_at(site).value if before else None,
        )
        for site in [*sites, *roving]
    ]
    workload = dict.fromkeys(("calls", "busy", "busy_low", "busy_high", "old_calls", "old_busy"), float)
    columns += columns_of(rows, units=int, old_units=int, vehicles=str, **workload)
    if placement is not None:
        columns.append(Column("worth", float, list(map(placement.last_worth, sites))))
        columns.append(Column("next_worth", float, [placement.next_gain[site] for site in sites]))
    for_new = [None] * len(plan.new)
    for field, values in (("rec_calls", plan.records.sent), ("rec_busy", plan.records.busy)):
        if values is not None:
            columns.append(Column(field, float, [*values, *for_new]))
    columns += carried(study.stations.fields, [*study.stations.attributes, *for_new])
    if study.candidates is not None:
        own = [study.candidates.attributes[site] if site in plan.new else None for site in sites]
        columns += carried(study.candidates.fields, own)
    places = view.places(sites)
    if roving and places is not None:  # they share a last row, which has no place
        columns[0] = replace(columns[0], values=[*columns[0].values, ROVING])
        columns = [replace(one, values=[*one.values, None][: len(rows)]) for one in columns]
        places = np.vstack([places, (np.nan, np.nan)])
    return point_table(columns, places, study.crs)


def fleet_table(outcome: OutcomeView, view: PlanView, placement: Placement) -> Table:
    """A row for each vehicle of the plan, and for each of today's that leaves its station."""
    fleet, change, worth = placement.vehicles
    sites = fleet.site.tolist()
    places = view.places(fleet.site.clip(0).tolist())
    if places is not None:
        places = np.where(fleet.site[:, None] == NO_HOME, np.nan, places)
    columns = [
        Column("station", str, [ROVING if site == NO_HOME else view.name(site) for site in sites]),
        Column("type", str, [str(kind) or None for kind in fleet.kind]),
        Column("crew", int, fleet.crew),
        Column("shift", str, [shift_text(hours) or None for hours in fleet.on_duty]),
        Column("change", str, change),
        Column("worth", float, worth),
    ]
    if fleet.is_on_call.any() or (fleet.turnout >= 0).any():
        columns.append(Column("turnout", float, np.where(fleet.turnout < 0, np.nan, fleet.turnout)))
        columns.append(Column("available", str, [chances_text(hours) or None for hours in fleet.available]))
    return point_table(columns, places, view.study.crs)
