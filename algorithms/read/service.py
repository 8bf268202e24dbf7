"""From a Spec to a service that can be simulated, and to the fleet that is to be placed."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import cast

import numpy as np

from ...ant_siting.geometry import shared_out
from ...ant_siting.inventory.vehicle_lists import as_shift
from ...ant_siting.model import Fleet, Plan, Standard
from ...ant_siting.objectives import DemandObjective
from ...ant_siting.parsing import as_number
from ...ant_siting.runtime import SitingError, named, tr
from ...ant_siting.simulation.calls import Calls
from ...ant_siting.simulation.rules import Rules
from ...ant_siting.simulation.service import Service, TimedStandard
from ...ant_siting.simulation.simulate import RecordedTally, as_recorded
from ...ant_siting.simulation.tally import Groups
from ...ant_siting.studies.vehicles import MOST_PLACED, FleetRequest
from ...ant_siting.travel.base import Trips
from ...ant_siting.travel.scatter import Scatter
from ...ant_siting.travel.scenario import Scenario, Timing
from ..spec import Spec
from .plans.searched import searched_days
from .reader import read_study
from .records.calls import check_calls, read_calls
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

    @cached_property
    def fleet(self) -> Fleet:
        """Today's."""
        return self.study.problem.fleet_of(Plan())

    @cached_property
    def records(self) -> RecordedTally:
        """What the records of a replay show."""
        return as_recorded(self.service, self.fleet, self.study.problem.today, self.groups, self.timed)

    def with_candidates(self, places: np.ndarray) -> ServiceView:
        """With these places as the sites that plans may open."""
        study = replace(self.study, problem=replace(self.study.problem, candidates=places))
        own = self.service
        service = _service(study, cast("TravelSetup", study.travel), own.calls, own.rules, own.lead)
        return replace(self, study=study, service=service)

    def service_on(self, travel: TravelSetup | None) -> Service:
        """With a plan's own roads, if it has any."""
        own = self.service
        return own if travel is None else _service(self.study, travel, own.calls, own.rules, own.lead)


def read_service(spec: Spec) -> ServiceView:
    """The study, its calls, and each standard's times."""
    rules = _rules(spec)
    check_calls(spec)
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
    service = _service(study, travel, read_calls(spec, study), rules, leads.get(travel.clock, 0.0))
    targets = service.targets
    times = spec.report.times or sorted({*_USUAL_MINUTES, *targets[: int(np.ptp(targets) == 0)].tolist()})
    places = next(iter(study.sources.values())).demand.places
    layer = study.districts
    districts = list(shared_out(layer.features.rings, len(layer.names), places, spec.job)) if layer else []
    groups = Groups(len(places), districts)
    return ServiceView(study, service, groups, np.array(times), timed=bool(spec.records.cleared_field))


def _service(study: Study, travel: TravelSetup, calls: Calls, rules: Rules, lead: float) -> Service:
    """Its trips are from every site, since a station with no vehicle today may get some."""
    problem = study.problem
    objectives = [one for one in problem.objectives if isinstance(one, DemandObjective)]
    scenario = Scenario(problem, travel.timed, study.job, stores_routes=len(objectives) > 1)
    scenario = scenario.counting(np.ones(len(problem.sites), np.int64))

    @cache
    def times(timing: Timing | None) -> tuple[Trips, Scatter | None, np.ndarray]:
        timed = scenario.timed(timing)
        pace = np.ones(24) if timed.travel.hourly is None else timed.travel.hourly
        return timed.trips(objectives[0].demand), timed.travel.scatter, pace

    standards = []
    for one in objectives:
        standard = one.standard or Standard(one.name, 0)
        if standard.needed == 1 and not one.is_required:  # VEHICLE_TYPE is then only what calls ask for
            standard = replace(standard, vehicle_type="")
        standards.append(TimedStandard(standard, np.where(one.demand.held, one.targets, np.nan), *times(one.timing)))
    trips, scatter, pace = times(None)
    return Service(calls, rules, trips, objectives[0].targets, scatter, pace, lead, tuple(standards))


def _rules(spec: Spec) -> Rules:
    calls = spec.calls
    return Rules(
        arrivals=calls.arrivals,
        when_busy=calls.when_busy,
        service_minutes=calls.service_minutes,
        service_from=calls.service_from,
        out_of_service=calls.out_of_service,
        days=calls.days,
        runs=spec.search.runs,
        seed=spec.search.seed,
        hours=tuple(np.flatnonzero(as_shift(spec.travel.hours, named("HOURS"))).tolist()),
    )


def read_fleet_request(spec: Spec) -> FleetRequest:
    """The fleet that is to be placed, and the limits on where."""
    question = spec.question
    fleet = _vehicle_table(spec)
    if fleet is not None and question.vehicles not in (None, len(fleet.site)):
        text = tr("VEHICLES is {count:,}, but VEHICLE_TABLE lists {listed:,}. Clear one.")
        raise SitingError(text.format(count=question.vehicles, listed=len(fleet.site)))
    sites = spec.sites
    if not (spec.stations.existing or (chooses_sites(spec) and (sites.candidates or sites.area))):
        raise SitingError(
            tr("There is nowhere to put a vehicle. Give EXISTING, or CANDIDATES or AREA with a COUNT above 0.")
        )
    return FleetRequest(fleet, question.vehicles, question.share, spec.stations.max_units, question.most_sites)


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
