"""The report of where a fleet should stand."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from ....ant_siting.inventory.vehicle_lists import shift_text
from ....ant_siting.runtime import number, percent, tr
from ....ant_siting.studies.vehicles import FleetRequest, Placement
from ...read.service import ServiceView
from .. import OutcomeView, PlanView
from ..document import Content, Document, Note, TextTable
from ..workload import units_at, vehicles_at
from . import response
from .cases import case_of
from .first_page import advice
from .shared import notes
from .words import points

_FAR = 0.03  # between the approximation's share and the simulation's


def _fleet_needed(placement: Placement, request: FleetRequest) -> list[str]:
    """A paragraph, if a share was to be reached."""
    said = []
    share = placement.plan.tally.share()
    if request.target_share is not None and placement.reached:
        text = tr("It takes {count:,} vehicle(s) to reach {target}.")
        text = text.format(count=len(placement.plan.fleet.site), target=percent(request.target_share))
        if placement.fewer is not None:
            fewer = placement.fewer.tally.share()
            text += " " + tr("With one less, the best placing found reaches {share}.").format(
                share=percent(fewer.value)
            )
        if share.low < request.target_share or (placement.fewer is not None and fewer.high >= request.target_share):
            text += " " + tr("That is within the luck of the runs: more days or runs would settle it.")
        said.append(text)
    elif request.target_share is not None:
        said.append(tr("No fleet was found that reaches {target}.").format(target=percent(request.target_share)))
    return said


def conclusions(view: OutcomeView, placement: Placement, request: FleetRequest) -> list[str]:
    share = placement.plan.tally.share()
    said = [*_fleet_needed(placement, request), *response.conclusions(view)]
    counts = Counter(placement.vehicles.change)
    moved = min(counts["added"], counts["removed"])
    text = tr(
        "{kept:,} vehicle(s) stay, {moved:,} move, {added:,} are added and {removed:,} are given "
        "up. New stations: {new:,}."
    )
    added = counts["added"] - moved
    removed = counts["removed"] - moved
    said.append(
        text.format(kept=counts["kept"], moved=moved, added=added, removed=removed, new=len(view.leader.plan.new))
    )
    standards = [one.standard for one in view.leader.plan.with_demand]
    is_share = len(standards) < 2 and not any(one and one.is_mean for one in standards)  # else it is a blend of levels
    if is_share and abs(placement.approximate - share.value) > _FAR:
        text = tr(
            "The queueing approximation that steered the search has {approximate} in time, and the simulation {share}. "
            "Go by the simulation. Each vehicle's worth is rough, and a better placing may exist."
        )
        view.study.job.warn(text.format(approximate=percent(placement.approximate), share=percent(share.value)))
    return said


def vehicles_document(
    view: OutcomeView, given: ServiceView, placement: Placement, request: FleetRequest, said: Sequence[str]
) -> Document:
    """Of a placing, beside today's fleet."""
    own = [
        notes(tr("Where the vehicles stand"), _stations(view.leader, given, placement)),
        notes(tr("What each change is worth"), _changes(view.leader, placement)),
    ]
    text = tr(
        "The search used a queueing approximation, which has {share} in time for this plan. The simulation chose among "
        "its best placings, and then checked the winner on other calls. No bound says how far it is "
        "from the best possible."
    )
    rules = [*response.assumptions(view, given), text.format(share=percent(placement.approximate))]
    lead = advice(view, case_of(view, view.best), is_found=True) or [tr("Recommendation: Keep things as they are.")]
    return response.simulated_document(
        view, tr("Placing the vehicles"), [*lead, *_fleet_needed(placement, request)], said, own, rules
    )


def _stations(plan: PlanView, given: ServiceView, placement: Placement) -> Content:
    placed = placement.plan
    sites = plan.plan.sites
    columns = [
        (tr("Station"), [plan.name(site) for site in sites]),
        (tr("Today"), [vehicles_at(given.fleet, site) for site in sites]),
        (tr("Plan"), [vehicles_at(placed.fleet, site) for site in sites]),
        (tr("Calls in a run"), [number(placed.calls_at(site), 0) for site in sites]),
        (tr("Busy"), [percent(placed.busy_at(site).value) for site in sites]),
        (tr("One less"), [points(-placement.last_worth(site), 2) for site in sites]),
        (tr("One more"), [points(placement.next_gain[site], 2) for site in sites]),
    ]
    marked = [at for at, site in enumerate(sites) if units_at(given.fleet, site) != units_at(placed.fleet, site)]
    text = tr("The last two columns are points of the share in time, by the approximation.")
    return [TextTable(columns, 3, marked), Note(text)]


def _changes(plan: PlanView, placement: Placement) -> Content:
    fleet, change, worth = placement.vehicles
    words = {"added": tr("added"), "removed": tr("removed")}
    order = sorted((at for at, one in enumerate(change) if one in words), key=lambda at: (change[at], -worth[at]))
    columns = [
        (tr("Station"), [plan.name(int(fleet.site[at])) for at in order]),
        (tr("Change"), [words[change[at]] for at in order]),
        (tr("Vehicle"), [f"{fleet.kind[at] or tr('vehicle')} {shift_text(fleet.on_duty[at])}" for at in order]),
        (tr("Worth (points)"), [number(100 * worth[at], 2) for at in order]),
    ]
    text = tr(
        "An added vehicle is worth what the plan would lose without it, and a removed one what the plan would gain by "
        "keeping it too. Each is taken alone, so they do not add up to the plan's gain. A move is one of each."
    )
    return [TextTable(columns, text_columns=3), Note(text)] if order else None
