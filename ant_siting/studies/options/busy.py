"""Judging changes by the simulation: which need it, the hours of a part-time vehicle, and their figures."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...model import Demand, Plan
from ...model.fleet import NO_HOME, NO_VEHICLES, WEEK, Fleet, hours_of
from ...objectives import DemandObjective
from ...outcome.gains import Gain
from ...outcome.simulated import SimulatedPlan
from ...records.period import DAYS_IN_YEAR
from ...runtime import Job
from ...scoring import Problem
from ...search.halves import halves_of
from ...simulation.service import Service
from ...simulation.shifts import Shift, best_shift
from ...simulation.simulate import RecordedTally, Simulated, require_size, simulate
from ...simulation.stream import covered_hours
from ...simulation.tally import Groups, Tally
from ...simulation.trials import Trials
from ..fleet.luck import by_lots, sample_margin
from .changes import CLOSE, PEAK_VEHICLE, Change, doubling, plan_of

BUSY = 0.25  # of the vehicles' time; from about here, good times no longer follow from good places
_HOURS_IN_YEAR = 24 * DAYS_IN_YEAR
_PROBE_CALLS = 30_000
_WORK = 1e9  # steps of a vehicle and a call, for comparing rivals
_TOO_LONG, _SHORT = 4e8, 1.2e8  # the same for one fleet: runs beyond the first are cut to the second
_MOST_FLEETS = 60
_STAGE = 4  # of the trials
_BY_ROAD = 6  # times the work, where vehicles are sent from the road
_SHIFT_SITES = 4  # of the most promising, at which a part-time vehicle's hours are tried


class Simulation(NamedTuple):
    """A service to simulate. Its `problem` has the same sites as the modelled one, and the simulation's own fleet."""

    problem: Problem
    service: Service
    groups: Groups | None = None
    records: RecordedTally = RecordedTally(None, None, None)
    may_shorten: bool = False  # whether random runs may have fewer days, if they would take long
    rovers: Fleet = NO_VEHICLES  # those with no home, which no option changes
    shift: Shift = Shift()  # of a part-time vehicle


class BusyJudge:
    """Figures are those of a simulation with the same rules. Rivals and hours are chosen on other days."""

    def __init__(self, simulation: Simulation, standards: Sequence[DemandObjective], job: Job) -> None:
        self.problem = simulation.problem
        self._simulation = simulation
        self._service = service = simulation.service
        self._standards = standards
        self._job = job
        self._fleet = self._fleet_of(Plan())
        self._trials = Trials(service, self._fleet, job, _in_time)
        service.require_types([self._fleet])
        steps = service.runs * require_size(service, [self._fleet]) * (len(self._fleet.site) + 100)
        slow = _BY_ROAD if self._trials.searches_roads else 1
        steps *= slow
        self.shortened = 0  # the days of a run, where they are not those of the rules
        if simulation.may_shorten and not service.rules.replays and steps > _TOO_LONG:
            self.shortened = 7 * max(1, int(service.rules.days / 7 * _SHORT / steps))
            steps *= self.shortened / service.rules.days
            self._service = replace(service, rules=replace(service.rules, days=float(self.shortened)))
        self.affordable = int(min(_MOST_FLEETS, _WORK / steps))  # fleets
        self._trial_steps = _WORK / max(1, self.affordable) / slow * self._trials.effort
        # Without the vehicles that standards would have sent on top, so that this is the calls' own work.
        days = float(np.clip(7 * round(_PROBE_CALLS / service.rate.sum()), 7, 3640))
        probe = replace(service, rules=replace(service.rules.drawn(), days=days, runs=1), standards=())
        self._probe = self._simulated(probe, [Plan()])[0]
        self._doubling = {
            kind: doubling(self.problem, standards, kind) for kind in {"", *(one.vehicle for one in standards)}
        }

    def _fleet_of(self, plan: Plan) -> Fleet:
        return self.problem.fleet_of(plan).joined(self._simulation.rovers)

    def _posts_of(self, plan: Plan) -> np.ndarray:
        """Where vehicles wait at posts, those are the plan's stations."""
        posts = self._service.posts
        return np.setdiff1d(self.problem.layout(plan), self.problem.aid_sites) if len(posts) else posts

    def _simulated(self, service: Service, plans: Sequence[Plan]) -> list[Simulated]:
        fleets, posts = list(map(self._fleet_of, plans)), list(map(self._posts_of, plans))
        return simulate(service, fleets, self._job, self._simulation.groups, lambda _: None, posts=posts)

    def _work(self, probe: Simulated, standard: DemandObjective) -> tuple[np.ndarray, np.ndarray]:
        """The minutes for which the vehicles that count are busy, and on duty: by station, and last with no home."""
        counts = (probe.fleet.kind == standard.vehicle) if standard.vehicle else probe.counted
        count = len(self.problem.existing)
        station = np.where(probe.fleet.site == NO_HOME, count, probe.fleet.site - len(self.problem.candidates))
        busy, duty = (np.bincount(station, one * counts, count + 1) for one in (probe.minutes.mean(axis=0), probe.duty))
        return busy, duty

    @cached_property
    def shares(self) -> list[np.ndarray]:
        """For each standard, the share of the time for which each station's vehicles are away."""
        absent = self._service.rules.out_of_service
        works = (self._work(self._probe, one) for one in self._standards)
        return [(busy / np.maximum(duty, 1.0) + absent).clip(0.01, 0.9)[:-1] for busy, duty in works]

    @cached_property
    def load(self) -> float:
        """The share of their time for which the first standard's vehicles are busy."""
        busy, duty = self._work(self._probe, self._standards[0])
        return float(busy.sum() / max(duty.sum(), 1.0))

    @property
    def decides_all(self) -> bool:
        """Whether vehicles are that busy, or the service has rules that the model of times does not know."""
        service = self._service
        rules = service.rules
        is_underway = rules.from_anywhere or rules.divert or rules.move_up != "none"
        return bool(self.load >= BUSY or is_underway or rules.growth != 1 or service.slowness.max() > 1)

    def decides(self, change: Change) -> bool:
        """Whether its worth lies in vehicles being busy: as a part-time one, or as a station's second."""
        if change.kind == CLOSE and not self.decides_all:
            firsts = {one.vehicle for one in self._standards if one.k == 1 and not one.people}
            return any(self._doubling[kind][change.sources[0]] > 1 for kind in firsts)
        if self.decides_all or change.vehicle is None:
            return self.decides_all
        held = self._doubling.get(change.vehicle.kind, self._doubling[""])
        return change.kind == PEAK_VEHICLE or held[change.station] > 0 or any(held[one] > 1 for one in change.sources)

    def knows(self, change: Change) -> bool:
        """Whether any vehicle that it moves is in the simulation's fleet."""
        held = self.problem.existing.fleet.vehicles_at
        return change.vehicle is None or all(change.vehicle in held(one) for one in change.sources)

    @cached_property
    def _rate(self) -> np.ndarray:
        """Of the calls that count, by the hour of the week."""
        return self._service.rate * self._service.rules.counted

    @cached_property
    def shift(self) -> tuple[int, ...]:
        """The hours with most calls, as `Vehicle.hours`: a first guess. Empty if all hours are alike."""
        choices = self._simulation.shift.choices
        calls = choices @ self._rate
        present = self._fleet.on_duty * self._fleet.available
        is_even = np.ptp(calls) <= 1e-9 * calls.max() and not np.ptp(present, axis=1).any()
        return () if self._service.calls.no_hours or is_even else hours_of(choices[calls.argmax()])

    def timed(self, changes: Sequence[Change]) -> tuple[int, tuple[int, ...]]:
        """Of rival part-time vehicles, the most promising first: the position of the best, and its best hours."""
        each = changes[:_SHIFT_SITES]
        offered = Fleet.listed([one.brings(self.problem)[0] for one in each])
        offered = offered._replace(site=np.array([one.site(self.problem) for one in each], np.int64))
        best, on_duty = best_shift(self._trials, self._fleet, offered, self._simulation.shift)
        return best, hours_of(on_duty)

    @property
    def peak(self) -> float:
        """The share of the calls that come in the `shift`."""
        return float(self._rate[list(self.shift)].sum() / self._rate.sum())

    @cached_property
    def _today(self) -> Simulated:
        return self._simulated(self._service, [Plan()])[0]

    def outcome(self, changes: Sequence[Change]) -> SimulatedPlan:
        """For the figures that are reported."""
        plan = plan_of(self.problem, changes)
        found = self._outcome(plan, self._simulated(self._service, [plan])[0], self._today)
        if self._halves:
            fleets, posts = zip(*((self._fleet_of(one), self._posts_of(one)) for one in (plan, Plan())))
            after, today = by_lots(self._trials, fleets, self._halves, self._trial_steps / 2, posts)
            margins = map(sample_margin, after.tallies, today.tallies)
            found.sample_margins = dict(zip((one.name for one in found.with_demand), margins))
        return found

    @cached_property
    def _halves(self) -> list[Demand]:
        """Empty unless the calls are a sample."""
        demand = next(one.demand for one in self.problem.objectives if isinstance(one, DemandObjective))
        demand = demand.whole or demand
        return halves_of(demand, self._service.rules.seed) if demand.is_sample else []

    def trial_gains(self, every: Sequence[Sequence[Change]]) -> list[Mapping[str, Gain]]:
        """Of each set of changes, to choose by. They are in proportion to `gains`."""
        plans = [Plan(), *(plan_of(self.problem, changes) for changes in every)]
        fleets, posts = list(map(self._fleet_of, plans)), list(map(self._posts_of, plans))
        today, *tried = self._trials.run(fleets, self._trial_steps, stage=_STAGE, posts=posts)
        return [self.gains(self._outcome(plan, one, today)) for plan, one in zip(plans[1:], tried)]

    def _outcome(self, plan: Plan, after: Simulated, today: Simulated) -> SimulatedPlan:
        moved_from = {site: int(self.problem.today[station]) for site, station in plan.moves.items()}
        records, posts = self._simulation.records, self._posts_of(plan).tolist()
        return SimulatedPlan(self.problem, self._service, after, today, records, plan.new, moved_from, posts=posts)

    def gains(self, outcome: SimulatedPlan) -> Mapping[str, Gain]:
        """By standard, in calls a year."""
        years = float(covered_hours(self._service).sum()) / _HOURS_IN_YEAR
        gains = {}
        for name in (one.name for one in self._standards):
            cell, share = outcome.cell(name), outcome.gain(name)
            calls = cell.after.total / years
            claim, value = np.nan_to_num([calls * cell.gain.value, calls * share.value]).tolist()
            margin = calls * (share.high - share.low) / 2
            gains[name] = Gain(claim, None, None if np.isnan(margin) else margin, claim - value)
        return gains


def _in_time(tallies: Sequence[Tally]) -> float:
    """An option's gain is in these: the calls of a run that are in time, once for each standard."""
    return sum(float(tally.of("in_time").mean()) for tally in tallies)


def calls_a_year(service: Service) -> float:
    """In the hours that count."""
    return float(service.rate @ service.rules.counted) / WEEK * _HOURS_IN_YEAR
