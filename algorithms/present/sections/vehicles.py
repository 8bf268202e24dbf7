"""The report of where a fleet should stand."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import compress

import numpy as np

from ....ant_siting.inventory.vehicle_lists import shift_text
from ....ant_siting.model.fleet import NO_HOME
from ....ant_siting.runtime import number, percent, some_of, tr
from ....ant_siting.studies.fleet.marks import is_enough, missed
from ....ant_siting.studies.fleet.request import FleetRequest
from ....ant_siting.studies.vehicles import Placement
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


def _fleet_needed(plan: PlanView, placement: Placement, request: FleetRequest) -> list[str]:
    """A paragraph, if the fewest vehicles were asked for."""
    target = request.target_share
    aim = tr("meet all the standards") if target is None else tr("reach {target}").format(target=percent(target))
    if not placement.reached:
        return [tr("No fleet was found that can {aim}.").format(aim=aim)] * request.asks_size
    said = [tr("It takes {count:,} vehicle(s) to {aim}.").format(count=plan.vehicles(), aim=aim)]
    service, fewer = plan.simulated.service, placement.fewer
    if fewer is not None and target is None:
        names = (
            f"'{one.standard.name}'" for one in compress(service.judged, missed(service, fewer, placement.fewer_luck))
        )
        said.append(tr("With one less, the best placing found misses {names}.").format(names=some_of(names)))
    elif fewer is not None:
        share = fewer.tally.share().value - (placement.fewer_luck[0].share if placement.fewer_luck else 0.0)
        said.append(tr("With one less, the best placing found reaches {share}.").format(share=percent(share)))
    if fewer is not None and is_enough(service, target, fewer, placement.fewer_luck, 1):
        said.append(tr("That is within the luck of the runs: more days or runs would settle it."))
    if not is_enough(service, target, placement.plan, placement.luck, -1):
        text = tr("{count:,} are only just enough, within the luck of the runs: it may take one more.")
        said.append(text.format(count=plan.vehicles()))
    return [" ".join(said)]


def conclusions(view: OutcomeView, placement: Placement, request: FleetRequest) -> list[str]:
    share = placement.plan.tally.share()
    said = [*_fleet_needed(view.leader, placement, request), *response.conclusions(view)]
    counts = Counter(
        compress(placement.vehicles.change, ~np.isin(placement.vehicles.fleet.site, view.study.problem.aid_sites))
    )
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
    if placement.approximate is not None and abs(placement.approximate - share.value) > _FAR:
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
    if placement.approximate is None:
        text = tr(
            "A queueing approximation proposed placings for all the standards together, and simulations chose among "
            "them. The winner was then checked on other days. No bound says how far it is from the best possible."
        )
    rules = [*response.assumptions(view, given), text.format(share=percent(placement.approximate))]
    case = case_of(view, view.best)
    case = case._replace(steps=[*case.steps, *_from_posts(given, placement)])
    lead = advice(view, case, is_found=True) if case.steps else [tr("Recommendation: Keep things as they are.")]
    return response.simulated_document(
        view, tr("Placing the vehicles"), [*lead, *_fleet_needed(view.leader, placement, request)], said, own, rules
    )


def _from_posts(given: ServiceView, placement: Placement) -> list[str]:
    """The step that changes the number of vehicles with no home, if there is one."""
    more = units_at(placement.plan.fleet, NO_HOME) - units_at(given.fleet, NO_HOME)
    text = tr("Add {count} vehicle(s) that work from posts")
    if more < 0:
        text = tr("Give up {count} of the vehicles that work from posts")
    return [text.format(count=abs(more))] if more else []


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
    if placement.approximate is None:
        text = tr(
            "The last two columns are rough points of all the standards together. Use them only to compare stations."
        )
    return [TextTable(columns, 3, marked), Note(text)]


def _changes(plan: PlanView, placement: Placement) -> Content:
    fleet, change, worth = placement.vehicles
    words = {"added": tr("added"), "removed": tr("removed")}
    order = sorted((at for at, one in enumerate(change) if one in words), key=lambda at: (change[at], -worth[at]))
    columns = [
        (tr("Station"), [tr("No home") if site == NO_HOME else plan.name(site) for site in fleet.site[order].tolist()]),
        (tr("Change"), [words[change[at]] for at in order]),
        (tr("Vehicle"), [f"{fleet.kind[at] or tr('vehicle')} {shift_text(fleet.on_duty[at])}" for at in order]),
        (tr("Worth (points)"), [number(100 * worth[at], 2) for at in order]),
    ]
    text = tr(
        "An added vehicle is worth what the plan would lose without it, and a removed one what the plan would gain by "
        "keeping it too. Each is taken alone, so they do not add up to the plan's gain. A move is one of each."
    )
    if placement.approximate is None:
        text += " " + tr("These are rough points of all the standards together, and no forecast.")
    return [TextTable(columns, text_columns=3), Note(text)] if order else None
