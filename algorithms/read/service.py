"""From a Spec to a service that can be simulated, and to the fleet that is to be placed."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any, cast

import numpy as np

from ...ant_siting.geometry import shared_out
from ...ant_siting.inventory.vehicle_lists import as_shift
from ...ant_siting.model import Fleet, Plan, Standard
from ...ant_siting.objectives import DemandObjective
from ...ant_siting.parsing import as_number
from ...ant_siting.runtime import SitingError, named, percent, tr
from ...ant_siting.simulation.absence import Absence, fitted_absence
from ...ant_siting.simulation.calls import Calls
from ...ant_siting.simulation.rules import Rules
from ...ant_siting.simulation.service import Service, TimedStandard
from ...ant_siting.simulation.shifts import Shift
from ...ant_siting.simulation.simulate import RecordedTally, as_recorded
from ...ant_siting.simulation.tally import Groups
from ...ant_siting.studies.fleet.request import MOST_PLACED, FleetRequest
from ...ant_siting.travel.base import Trips
from ...ant_siting.travel.scatter import Scatter
from ...ant_siting.travel.scenario import Scenario, Timing
from ...ant_siting.travel.underway.ground import Ground
from ...ant_siting.travel.underway.split import Split
from ..gis import Frame
from ..spec import Spec
from .ambulances import Hospitals, read_hospitals, rules_for_calls, warn_of_idle_hospitals, with_priorities
from .plans.searched import searched_days
from .reader import read_study
from .records.calls import check_calls, read_calls, recorded_responses
from .sites.candidates import chooses_sites
from .study import Study
from .travel.setup import TravelSetup

_USUAL_MINUTES = (4.0, 6.0, 8.0, 10.0)


@dataclass(frozen=True, eq=False)
class ServiceView:
    """All that was read for a simulation."""

    study: Study
    service: Service  # on today's roads
    groups: Groups
    times: np.ndarray  # to report shares at
    timed: bool  # whether the busy times are recorded ones
    hospitals: Hospitals
    responses: Sequence[np.ndarray] = ()  # of a replay, by standard: each call's recorded minutes
    absence: Absence | None = None  # if the share out of service was fitted

    @cached_property
    def fleet(self) -> Fleet:
        """Today's."""
        return self.fleet_of(Plan())

    def fleet_of(self, plan: Plan) -> Fleet:
        """With the vehicles that have no home, which no plan changes."""
        return self.study.problem.fleet_of(plan).joined(self.study.rovers)

    def posts_of(self, plan: Plan) -> np.ndarray:
        """The sites at which its vehicles may wait, besides their own."""
        return _posts(self.study, self.service.rules, plan)

    @cached_property
    def records(self) -> RecordedTally:
        """What the records of a replay show."""
        if self.service.rules.is_what_if:  # they are of another service
            return RecordedTally(None, None, None)
        today = self.study.problem.today
        return as_recorded(self.service, self.fleet, today, self.groups, self.timed, self.responses)

    @property
    def on_absence(self) -> str:
        """What was fitted, if anything."""
        if self.absence is None:
            return ""
        text = tr(
            "Each vehicle is out of service in {share} of its hours. That is fitted to the records, in which the "
            "nearest station sent a vehicle to {recorded} of the calls. A replay has {fitted} with it, and "
            "{unfitted} without."
        )
        if not self.absence.share:
            text = tr(
                "No time out of service is fitted: the nearest station sent a vehicle to {recorded} of the recorded "
                "calls, and a replay has {unfitted} without any."
            )
        return text.format_map({name: percent(share) for name, share in self.absence._asdict().items()})

    def with_rules(self, **rules: Any) -> Service:
        """Its service, with these of the `Rules` changed."""
        return replace(self.service, rules=replace(self.service.rules, **rules))

    def with_candidates(self, places: np.ndarray) -> ServiceView:
        """With these places as the sites that plans may open."""
        view = replace(self, study=replace(self.study, problem=replace(self.study.problem, candidates=places)))
        return replace(view, service=view.service_on(self.study.travel))

    def service_on(self, travel: TravelSetup | None) -> Service:
        """With a plan's own roads, if it has any."""
        own = self.service
        if travel is None:
            return own
        return replace(_service(self.study, travel, own.calls, own.rules, own.lead, self.hospitals), ranks=own.ranks)


def read_service(spec: Spec) -> ServiceView:
    """The study, its calls, and each standard's times."""
    check_calls(spec)
    rules = _rules(spec)
    if not (spec.demand.minutes or spec.demand.minutes_field or spec.standards.has_rows):
        raise SitingError(tr("DEMAND_MINUTES is 0, so no call can be in time. Give the target."))
    study = read_study(spec)
    if "DAYS" not in spec.changed and not rules.replays and (days := searched_days(study)):
        rules = replace(rules, days=float(days))
        text = tr("Each run is {days} days long, as when these options were ranked. Give DAYS for another length.")
        spec.job.info(text.format(days=days))
    travel = cast("TravelSetup", study.travel)
    calibration = travel.calibration
    leads = {  # from the start of the run's clock to the alarm, from which a vehicle is busy
        "travel": calibration.turnout if calibration else spec.travel.ready_minutes,
        "call": -calibration.handling if calibration else 0.0,
    }
    places = next(iter(study.sources.values())).demand.places
    hospitals = read_hospitals(spec, cast("Frame", study.frame), places)
    calls = read_calls(spec, study)
    rules = rules_for_calls(rules, study, calls.call_class.names if calls.call_class else [])
    service = with_priorities(_service(study, travel, calls, rules, leads.get(travel.clock, 0.0), hospitals), spec)
    if rules.routine_factor > 1 and not (rules.routine_classes or service.drives_on or len(study.rovers.site)):
        spec.job.warn(tr("ROUTINE_FACTOR has no effect without ROUTINE_CLASSES or HOSPITALS."))
    if rules.service_minutes and service.work.is_scene.all() and not spec.records.cleared_field:
        spec.job.warn(tr("SERVICE_MINUTES has no effect, since SCENE_FIELD has every call's own time."))
    warn_of_idle_hospitals(service, hospitals)
    targets = service.targets
    times = spec.report.times or sorted({*_USUAL_MINUTES, *targets[: int(np.ptp(targets) == 0)].tolist()})
    layer = study.districts
    districts = list(shared_out(layer.features.rings, len(layer.names), places, spec.job)) if layer else []
    groups = Groups(len(places), districts, _rows_by_class(service))
    view = ServiceView(study, service, groups, np.array(times), bool(spec.records.cleared_field), hospitals)
    if rules.replays and not rules.is_what_if:
        view = replace(view, responses=recorded_responses(spec, study, service))
    return _with_fitted_absence(view) if calls.recorded and spec.calls.out_of_service is None else view


def _rows_by_class(service: Service) -> list[np.ndarray]:
    placed = np.flatnonzero(service.calls.weight)
    own = service.class_of(placed)
    return [service.calls.row[placed[own == at]] for at in range(len(service.reported_classes))]


def _with_fitted_absence(view: ServiceView) -> ServiceView:
    service, study = view.service, view.study
    absence = fitted_absence(service, view.fleet, study.problem.today, study.job)
    if absence is None:
        text = tr("OUT_OF_SERVICE is 0. It is fitted only to records of at least 100 calls from known stations.")
        study.job.info(text)
        return view
    view = replace(view, service=view.with_rules(out_of_service=absence.share), absence=absence)
    study.job.info(view.on_absence)
    return view


def _posts(study: Study, rules: Rules, plan: Plan) -> np.ndarray:
    is_used = rules.move_up != "none" or len(study.rovers.site) > 0
    return np.setdiff1d(study.problem.layout(plan) if is_used else (), _foreign(study)).astype(np.int64)


def _foreign(study: Study) -> tuple[int, ...]:
    """The sites of neighbours' stations, and of those that only a calibration knows, which come last."""
    unlisted = study.problem.today[max(study.station_of_record, default=-1) + 1 :]
    return tuple(np.union1d(study.problem.aid_sites, unlisted).tolist())


def _service(
    study: Study, travel: TravelSetup, calls: Calls, rules: Rules, lead: float, hospitals: Hospitals
) -> Service:
    """Its trips are from every site, since a station with no vehicle today may get some."""
    problem = study.problem
    objectives = [one for one in problem.objectives if isinstance(one, DemandObjective)]
    scenario = Scenario(problem, travel.timed, study.job, stores_routes=len(objectives) > 1)
    scenario = scenario.counting(np.ones(len(problem.sites), np.int64))
    demand = objectives[0].demand

    def split(timing: Timing | None, clock: str) -> Split:
        own, calibration = travel.timed.clock, travel.calibration
        handling = calibration.handling if travel.from_call and calibration else own.handling or 0.0
        handling = (timing and timing.handling) or handling
        turnout = travel.ready_minutes if own.turnout is None else own.turnout
        return scenario.timed(timing).split(handling * (clock == "call"), None if clock == "travel" else turnout)

    @cache
    def times(timing: Timing | None) -> tuple[Trips, Scatter | None, np.ndarray]:
        timed = scenario.timed(timing)
        pace = np.ones(24) if timed.travel.hourly is None else timed.travel.hourly
        return timed.trips(demand), timed.travel.scatter, pace

    standards = []
    for one in objectives:
        standard = one.standard or Standard(one.name, 0)
        if standard.needed == 1 and not one.is_required:  # VEHICLE_TYPE is then only what calls ask for
            standard = replace(standard, vehicle_type="")
        targets = np.where(one.demand.held, one.targets, np.nan)
        if one.timing and one.timing.handling:
            standard = replace(standard, clock="call")
        own = split(one.timing, (one.timing and standard.clock) or travel.clock)
        standards.append(TimedStandard(standard, targets, *times(one.timing), own, travel.calibration is not None))
    trips, scatter, pace = times(None)
    whole = demand.whole or demand
    ground = Ground(
        travel.timed.to_roads if whole.on_road else travel.timed,
        problem.sites,
        whole.places,
        hospitals.places,
        study.job,
    )
    onward = split(None, travel.clock), ground, _posts(study, rules, Plan())
    return Service(
        calls,
        rules,
        trips,
        objectives[0].targets,
        scatter,
        pace,
        lead,
        tuple(standards),
        *onward,
        foreign=_foreign(study),
    )


def _rules(spec: Spec) -> Rules:
    calls = spec.calls
    own = {name: value for name, value in vars(spec.ambulances).items() if name != "hospitals"}
    return Rules(
        arrivals=calls.arrivals,
        when_busy=calls.when_busy,
        service_minutes=calls.service_minutes,
        service_from=calls.service_from,
        out_of_service=calls.out_of_service or 0.0,
        growth=calls.growth,
        days=calls.days,
        runs=spec.search.runs,
        seed=spec.search.seed,
        hours=tuple(np.flatnonzero(as_shift(spec.travel.hours, named("HOURS"))).tolist()),
        **own,
    )


def read_fleet_request(spec: Spec) -> FleetRequest:
    """The fleet that is to be placed, and the limits on where."""
    question = spec.question
    fleet = _vehicle_table(spec)
    if fleet is not None and question.add_only and question.vehicles is not None:
        raise SitingError(tr("VEHICLE_TABLE lists the vehicles to add, so VEHICLES follows from it. Clear one."))
    if fleet is not None and question.vehicles not in (None, len(fleet.site)):
        text = tr("VEHICLES is {count:,}, but VEHICLE_TABLE lists {listed:,}. Clear one.")
        raise SitingError(text.format(count=question.vehicles, listed=len(fleet.site)))
    sites = spec.sites
    if not (spec.stations.existing or (chooses_sites(spec) and (sites.candidates or sites.area))):
        raise SitingError(
            tr("There is nowhere to put a vehicle. Give EXISTING, or CANDIDATES or AREA with a COUNT above 0.")
        )
    shift = Shift(question.shift_hours, question.shift_days) if question.shift_hours else None
    limits = spec.stations.max_units, question.most_sites
    return FleetRequest(fleet, question.vehicles, question.share, *limits, question.fewest, question.add_only, shift)


def _vehicle_table(spec: Spec) -> Fleet | None:
    kinds, shifts, counts = [], [], []
    for number, (kind, shift, vehicles) in enumerate(spec.stations.vehicle_table, 1):
        if not (kind or shift or vehicles):
            continue
        where = tr("Row {number} of VEHICLE_TABLE").format(number=number)
        count = as_number(vehicles, where)
        if count is None or count % 1 or not 1 <= count <= MOST_PLACED:
            text = tr("{where} has '{value}' vehicles. Give a whole number from 1 to {most}.")
            raise SitingError(text.format(where=where, value=vehicles, most=MOST_PLACED))
        kinds.append(kind)
        shifts.append(as_shift(shift, where))
        counts.append(int(count))
    if not counts:
        return None
    each = Fleet.of([0] * len(counts), kinds, spec.stations.crew, shifts)
    return each.take(np.repeat(np.arange(len(counts)), counts))
