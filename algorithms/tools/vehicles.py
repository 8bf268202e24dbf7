"""The tools in which vehicles are busy with calls."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ...ant_siting.model import Fleet
from ...ant_siting.outcome.appraisal import Appraisal
from ...ant_siting.outcome.gains import Gain
from ...ant_siting.outcome.simulated import SimulatedPlan
from ...ant_siting.runtime import SitingError, percent, tr
from ...ant_siting.scoring import Scorer
from ...ant_siting.simulation.simulate import Simulated, overload, remarks, simulate
from ...ant_siting.studies.vehicles import Placement, place_vehicles
from ..present import OutcomeView, PlanView
from ..present.plan_view import as_numbered, of_plan
from ..present.sections import response, vehicles
from ..present.sections.ambulances import on_move_up, on_what_if
from ..present.tables import simulated
from ..read.plans.searched import fitted_sites
from ..read.service import ServiceView, read_fleet_request, read_service
from ..read.study import Proposal, Study
from ..read.travel.setup import TravelSetup
from ..render import styles
from ..render.outputs import Results
from ..render.registry import Output, of_simulation
from ..spec import Spec
from .base import SitingAlgorithm

_SELDOM_AWAY = 0.1  # of the calls; from about here, counting their waiting twice costs over 3 points of a share
_SELDOM_WAITING = 0.01  # of the calls
_AS_FIELDS = ("SHARE", "SHARE_LOW", "SHARE_HIGH", "ALL_BUSY", "OLD_SHARE", "GAIN_LOW", "GAIN_HIGH")
_FIELD_OF_NUMBER = {"NEAREST_AWAY": "away", "MEAN_MINUTES": "mean", "P90_MINUTES": "p90", "RECORDED_SHARE": "rec_share"}
_FIELD_OF_NUMBER |= {key: key.lower() for key in _AS_FIELDS}


class _Case(NamedTuple):
    fleet: Fleet
    posts: np.ndarray
    travel: TravelSetup | None

    def is_like(self, other: _Case) -> bool:
        arrays = zip((self.posts, *self.fleet), (other.posts, *other.fleet))
        return self.travel is other.travel and all(np.array_equal(*pair) for pair in arrays)


class SimulateResponse(SitingAlgorithm):
    """What happens when vehicles are busy?"""

    GROUP = "vehicles"
    TITLE = "Simulate busy vehicles"
    HELP = (
        "<p>Sends the nearest free vehicle to call after call, and shows how many are reached in time when "
        "vehicles are busy, off duty or out of service.</p>"
        "<h3>Without records</h3>"
        "<p>Give the <b>stations</b>, the <b>demand</b>, the <b>calls an hour</b> and the <b>busy time</b>.</p>"
        "<h3>With records</h3>"
        "<p>Give a dispatch export as the demand, and its time stamps. A <b>replay</b> "
        "sets the records beside the simulation, which shows how far to trust it. <b>Random</b> calls follow the "
        "records' places, hours and busy times, at their rate or at another.</p>"
        "<h3>Ambulances</h3>"
        "<p>Give the <b>class</b> of each call, a <b>table of standards</b> and the <b>hospitals</b>. Vehicles may be "
        "sent from the road, and move up. Try longer <b>handovers</b>, or more calls.</p>"
        "<h3>Plans</h3>"
        "<p>Add, close, move or staff stations, or set barriers, as in <i>Evaluate stations</i>. Today and all "
        "plans meet the same calls, so small differences show.</p>"
    )

    def execute(self, spec: Spec) -> Results:
        given = read_service(spec)
        spec.job.phase("simulating")
        view = _simulated_view(given, _simulated_plans(given))
        tried = _effects(given, view.leader)
        said = [*response.conclusions(view), *tried]
        document = partial(response.response_document, view, given, said, tried)
        return Results(view, of_simulation(given), said, document, _simulated_numbers(view))


class PlaceVehicles(SitingAlgorithm):
    """Which vehicles stand where?"""

    GROUP = "vehicles"
    TITLE = "Place vehicles"
    HELP = (
        "<p>Finds how many vehicles should stand at which station, so that the standards are met "
        "although vehicles are often busy.</p>"
        "<p>Describe the service as for <i>Simulate busy vehicles</i>. Then give the number of <b>vehicles</b>, or ask "
        "for the <b>fewest</b> that meet the standards or reach a share; with neither, today's fleet is rearranged. "
        "Vehicles keep their types and shifts. Add <b>candidate sites</b> to allow new stations.</p>"
        "<p>You can also <b>only add</b> vehicles. Give a <b>shift's length</b>, and their hours are chosen too.</p>"
        "<p>The result is checked against today on days that the search did not see.</p>"
    )

    def execute(self, spec: Spec) -> Results:
        request = read_fleet_request(spec)
        given = read_service(spec)
        spec.job.phase("searching")
        demand = next(iter(given.study.sources.values())).demand
        demand = demand.whole or demand
        sample = demand if demand.is_sample else None
        placement = place_vehicles(
            given.service, given.study.problem, given.fleet, request, spec.job, given.groups, sample
        )
        plan = _placed_plan(given, placement)
        view = _simulated_view(given, {"": plan})
        outputs = {
            "OUTPUT": Output(partial(simulated.stations_table, placement=placement), styles.vehicles),
            "OUTPUT_FLEET": Output(partial(simulated.fleet_table, placement=placement), styles.changes),
            **of_simulation(given),
        }
        said = vehicles.conclusions(view, placement, request)
        numbers = _simulated_numbers(view) | {"VEHICLES": plan.vehicles(), "REACHED": placement.reached}
        document = partial(vehicles.vehicles_document, view, given, placement, request, said)
        return Results(view, outputs, said, document, numbers)


def _placed_plan(given: ServiceView, placement: Placement) -> SimulatedPlan:
    problem, service = given.study.problem, given.service
    both = [one for one in (placement.plan, placement.today) if one]
    new = sorted({site for site in placement.plan.fleet.site.tolist() if 0 <= site < len(problem.candidates)})
    plan = SimulatedPlan(
        problem, service, placement.plan, placement.today, given.records, new, posts=service.posts.tolist()
    )
    if len(aid := problem.aid_sites):
        alone = [_Case(one.fleet.take(~np.isin(one.fleet.site, aid)), service.posts, None) for one in both]
        plan.without_aid = dict(zip(both, _simulated(given, alone)))
    luck = {objective.name: own for objective, own in zip(plan.with_demand, placement.luck)}
    plan.modelled = {name: Gain(plan.cell(name).gain.value, None, own.margin, own.share) for name, own in luck.items()}
    plan.haste = {name: -own.minutes for name, own in luck.items()}
    return plan


def _simulated_plans(given: ServiceView) -> dict[str, SimulatedPlan]:
    """Today's fleet is simulated last, unless there is none or the lone plan is just that."""
    problem = given.study.problem
    proposals = given.study.plans
    fleets = [_Case(given.fleet_of(one.plan), given.posts_of(one.plan), one.travel) for one in proposals.values()]
    now = _Case(given.fleet, given.service.posts, None)
    is_today = "" in proposals and fleets[0].is_like(now)
    if len(given.fleet.site) and not is_today:
        fleets.append(now)
    given.service.require_types([one.fleet for one in fleets])
    aid = problem.aid_sites
    unaided = [one._replace(fleet=one.fleet.take(~np.isin(one.fleet.site, aid))) for one in fleets] if len(aid) else []
    every = _simulated(given, fleets + unaided)
    found = every[: len(fleets)]
    without_aid = dict(zip(found, every[len(fleets) :]))
    today = found[-1] if len(given.fleet.site) else None
    plans = {}
    for (name, proposal), after in zip(proposals.items(), found):
        plan = proposal.plan
        moved_from = {site: int(problem.today[station]) for site, station in plan.moves.items()}
        modelled = _corrected_shares(given.study, proposal)
        plans[name] = SimulatedPlan(
            problem, given.service, after, today, given.records, plan.new, moved_from, modelled, without_aid
        )
        if len(given.service.posts):  # a post closes without losing a vehicle
            plans[name].closed = sorted(
                {*plans[name].closed, *np.setdiff1d(now.posts, given.posts_of(plan)).tolist()} - {*moved_from.values()}
            )
    return plans


def _effects(given: ServiceView, plan: PlanView) -> list[str]:
    """A sentence on each thing that is tried out for all plans alike, from today's fleet without it."""
    rules, job = given.service.rules, given.study.job
    tried = [(on_what_if, given.with_rules(growth=1.0, handover_added=0.0))] if rules.is_what_if else []
    if rules.move_up != "none":
        tried.append((on_move_up, given.with_rules(move_up="none")))
    if not len(given.fleet.site):
        return []
    return [say(plan, simulate(service, [given.fleet], job, progress=lambda _: None)[0]) for say, service in tried]


def _corrected_shares(study: Study, proposal: Proposal) -> dict[str, Gain]:
    """What a search owed to its sample is worked out with every vehicle at home, as the search was."""
    if not (fitted := fitted_sites(study, proposal)):
        return {}
    timed = proposal.travel.timed if proposal.travel else None
    scorer = Scorer(study.problem, study.job)
    return Appraisal(scorer, proposal.plan, timed, with_moves=False, ordered=False, fitted=fitted).corrected_shares


def _simulated(given: ServiceView, every: Sequence[_Case]) -> list[Simulated]:
    """Each fleet on its own travel. The calls follow from the seed alone, so all meet the same."""
    job = given.study.job
    found: dict[int, Simulated] = {}
    for travel in dict.fromkeys(one.travel for one in every):
        own = [at for at, one in enumerate(every) if one.travel is travel]
        service = given.service_on(travel)

        def progress(share: float, count: int = len(own)) -> None:
            job.progress((len(found) + share * count) / len(every))

        fleets, posts, _ = zip(*(every[at] for at in own))
        found.update(zip(own, simulate(service, fleets, job, given.groups, progress, posts=posts)))
    return [found[at] for at in range(len(every))]


def _simulated_view(given: ServiceView, plans: Mapping[str, SimulatedPlan]) -> OutcomeView:
    """It warns of what a reader must know about each fleet."""
    views = {name: as_numbered(given.study, plan) for name, plan in plans.items()}
    views |= {name: replace(views[name], given=one.plan) for name, one in given.study.plans.items()}
    view = OutcomeView(views, given.times.tolist())
    refuse_waiting_twice(view)
    _warn_of_no_priorities(view)
    for label, plan in view.labelled.items():
        for text in (*remarks(given.service, plan.simulated.after), *plan.plan.uncounted):
            given.study.job.warn(of_plan(label if len(view.labelled) > 1 else "", text))
    found = view.leader.simulated.after
    for text in remarks(given.service, found):
        if text != overload(given.service, found):  # page one has that already
            given.study.job.caution(text)
    return view


def _warn_of_no_priorities(view: OutcomeView) -> None:
    service = view.leader.simulated.service
    waiting = view.leader.cell().after.estimate("all_busy").value
    if len(service.classes) > 1 and service.rules.queues and not np.ptp(service.urgency) and waiting > _SELDOM_WAITING:
        text = tr(
            "{share} of the calls find no vehicle free, and wait their turn whatever their class. If some classes go "
            "first, give PRIORITY_ORDER."
        )
        view.study.job.warn(text.format(share=percent(waiting)))
        view.study.job.caution(tr("Urgent calls wait their turn like any other in this simulation."))


def refuse_waiting_twice(view: OutcomeView) -> None:
    """Records with neither stations nor dates hold waiting that cannot be told from slow trips."""
    travel = view.study.travel
    if travel is None or travel.calibration is None or travel.basis in travel.calibration.trips:
        return
    cell = view.leader.cell()
    away = (cell.before if cell.before.is_known else cell.after).estimate("away").value
    if away > _SELDOM_AWAY:
        text = tr(
            "The nearest vehicle is away for {away} of the calls. The times of CALIBRATION already hold such calls, "
            "and its records do not show which, so they would count twice. Calibrate with STATION_FIELD or with "
            "dates in RECEIVED_FIELD, or clear CALIBRATION and give SCATTER."
        )
        raise SitingError(text.format(away=percent(away)))


def _simulated_numbers(view: OutcomeView) -> dict[str, Any]:
    fields = simulated.fields_of(view.leader.cell(), view.leader.simulated_gain)
    figures = {key: float(fields[name]) for key, name in _FIELD_OF_NUMBER.items()}
    numbers = {key: figure if math.isfinite(figure) else None for key, figure in figures.items()}
    best = view.leader.simulated
    numbers["FROM_STATION"] = float(np.nan_to_num(best.after.from_station.value, nan=1.0))
    numbers["OUT_OF_SERVICE"] = best.service.rules.out_of_service
    return {**numbers, "OVERLOADED": bool(overload(best.service, best.after))}
