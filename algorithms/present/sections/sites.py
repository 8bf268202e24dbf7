"""The tables of a modelled plan's new sites, and of all its stations."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Callable

from ....ant_siting.objectives import DemandObjective, Objective
from ....ant_siting.runtime import MISSING, number, percent, tr
from ...gis import crs_name
from .. import OutcomeView, PlanView
from ..document import Bar, Content, Note, Paragraph, Section, TextTable, by_column, section
from ..habits import clock_time, distance_figure, distance_unit
from ..naming import whereabouts
from .shared import notes
from .words import as_station, capital, counted, credited, is_timed, subject, time_unit, title, with_unit, worded


def build_order(plan: PlanView) -> Content:
    """The new sites, with what each adds to those before it."""
    appraisal = plan.appraisal
    sites = plan.plan.new
    if not sites:
        return None
    words = slice(None if plan.places(sites) is None else -1)  # the coordinates are in the notes
    remarks = [own[words] for own in whereabouts(plan, sites)]
    for rank, (site, own) in enumerate(zip(sites, remarks), 1):
        if site in appraisal.moved_from:
            own.append(tr("replaces {name}").format(name=as_station(plan.name(appraisal.moved_from[site]))))
        if site in appraisal.redundant:
            own.append(tr("adds nothing"))
        if _overflows(plan, rank):
            own.append(tr("there is not room for all yet"))
    columns = [
        (tr("Site"), [str(plan.numbers[site]) for site in sites]),
        (tr("Where"), ["; ".join(filter(None, own)) for own in remarks]),
    ]
    for at, objective in enumerate(plan.study.problem.objectives):
        if objective.per_site:
            heading, show = _reckoning(plan, objective, appraisal.score.objectives[at].unit)
            columns.append((heading, [_gain(plan, stage, at, show) for stage in range(len(sites))]))
    if appraisal.nearest_km:
        heading = with_unit(tr("Nearest station"), distance_unit())
        columns.append((heading, [distance_figure(appraisal.nearest_km.get(site)) for site in sites]))
    text = tr("Each row shows what the site changes once those above it are built.")
    if appraisal.closed:
        text = tr("Each row shows what the site changes once the closures are made and those above it are built.")
    if appraisal.is_searched:
        text += " " + tr("That is for the past calls, which flatter a site that was chosen to suit them.")
    idle = [at for at, site in enumerate(sites) if site in appraisal.redundant]
    return [TextTable(columns, 2, idle, slot="plan_sites_table"), Note(text, "plan_sites_note")]


def _reckoning(plan: PlanView, objective: Objective, unit: str) -> tuple[str, Callable[..., str]]:
    """The heading over an objective's changes, and what prints them."""
    if not isinstance(objective, DemandObjective) or not (objective.is_share or is_timed(plan)):
        return with_unit(title(plan, objective), unit), number
    if not objective.is_share:
        return with_unit(title(plan, objective), time_unit(plan)), clock_time
    count = counted(plan, objective)
    is_usual = objective.name in ("demand", "area", "routes")
    return capital(count.noun) if is_usual else with_unit(title(plan, objective), count.noun), count.figure


def in_figures(view: OutcomeView) -> Section:
    """For the analyst: the coordinates of every plan's new sites, and how firm a search's choice was."""
    rows = []
    for name, plan in view.plans.items():
        appraisal = plan.appraisal
        for site, place in zip(plan.plan.new, whereabouts(plan, plan.plan.new) if plan.plan.new else ()):
            firm = appraisal.firmness.get(site)
            firmness = ["", ""] if firm is None else [f"{firm:.0%}", distance_figure(appraisal.leeway_km(site))]
            rows.append([f"{name}: " * bool(name) + str(plan.numbers[site]), "; ".join(place), *firmness])
    crs = "" if view.study.places([]) is None else crs_name(view.study.crs)
    headings = tr("Site"), with_unit(tr("Where"), crs), tr("Chosen again"), with_unit(tr("Leeway"), distance_unit())
    text = tr(
        "'Chosen again' is how often a search on half of the calls put a site in the same gap. "
        "The leeway is how far off the site could stand, in some direction, and keep four fifths of what it adds."
    )
    table = TextTable(by_column(headings, rows), text_columns=2) if rows else None
    return notes(tr("The sites in figures"), table, Note(text) if any(row[2] for row in rows) else None)


def _gain(plan: PlanView, stage: int, at: int, show: Callable[..., str]) -> str:
    """What the objective at this position gains from this stage of the building to the next."""
    before, after = (one.objectives[at].after for one in plan.appraisal.steps[stage : stage + 2])
    if _overflows(plan, stage):  # means of different demand cannot be compared
        return MISSING
    return show(after) if after is None or before is None else show(after - before, signed=True)


def _overflows(plan: PlanView, stage: int) -> bool:
    """Whether a mean under capacity leaves demand out at this stage of the building."""
    measure = plan.appraisal.assigned
    if measure is None or measure.objective.is_share:
        return False
    return not measure.serves_all(plan.appraisal.problem.layout(plan.appraisal.stages[stage]))


def station_loads(plan: PlanView) -> Section:
    """The busiest first: by what they reach first, or where they have a capacity by how full they are."""
    appraisal = plan.appraisal
    measure = plan.appraisal.assigned
    objective = plan.main_objective if measure is None else appraisal.objective(measure.objective.name)
    if objective is None or not len(appraisal.layout):
        return section("")
    service = appraisal.service(objective)
    at = appraisal.problem.objectives.index(objective)
    sites = sorted(appraisal.layout.tolist(), key=lambda site: -service.loads[site])
    full = {site: service.loads[site] / (service.loads[sites[0]] or 1.0) for site in sites}
    said = tr("Of {what}: what each station reaches before any other, and what would be lost without it.")
    said = said.format(what=subject(plan, objective))
    note = ""
    columns: list[tuple[str, Sequence[str | Bar]]] = []
    if measure is not None:
        used = measure.used(appraisal.layout)
        full = {site: used[site] / measure.capacity[site] if measure.capacity[site] else 0.0 for site in sites}
        sites.sort(key=lambda site: (-full[site], -used[site]))
        columns = [
            (with_unit(tr("Capacity"), measure.unit_of_load), [number(measure.capacity[site]) for site in sites]),
            (tr("Used"), [number(used[site]) for site in sites]),
            (tr("Full"), [percent(full[site]) for site in sites]),
        ]
        said = tr(
            "Each place goes whole to one station that has room for it. The stations take a load of {used} "
            "of {load}, and have a capacity of {capacity} in all."
        ).format(
            used=number(used.sum()),
            load=number(measure.load.sum()),
            capacity=number(measure.capacity[sites].sum()),
        )
        note = tr("For a closure every place is assigned anew, by a search that can miss the best fit by a little.")
        if not objective.is_share:
            note += " " + tr("A dash means that the other stations could not take it all.")
    load = with_unit(tr("Reached first") if measure is None else tr("Assigned"), service.demand.unit)
    loss = with_unit(worded(plan, objective).loss or tr("Lost if it closed"), appraisal.score.objectives[at].unit)
    losses = appraisal.losses(sites)
    columns = [
        (tr("Station"), [plan.name(site) for site in sites]),
        *columns,
        ("", [Bar(full[site]) for site in sites]),
        (load, [number(service.loads[site]) for site in sites]),
        (credited(objective), [number(None if service.met is None else service.met[site]) for site in sites]),
        (loss, [number(losses[site][at]) for site in sites]),
    ]
    return notes(tr("Station loads"), Paragraph(said), TextTable(columns, first_rows=12), Note(note))
