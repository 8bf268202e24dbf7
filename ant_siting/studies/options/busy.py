"""Judging changes by the simulation: which need it, the hours of a part-time vehicle, and their figures."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...model import Plan
from ...model.fleet import WEEK, hours_of
from ...objectives import DemandObjective
from ...outcome.gains import Gain
from ...outcome.simulated import SimulatedPlan
from ...runtime import Job
from ...scoring import Problem
from ...simulation.service import Service
from ...simulation.simulate import RecordedTally, Simulated, require_size, simulate
from ...simulation.stream import covered_hours
from ...simulation.tally import Groups
from .changes import CLOSE, PEAK_VEHICLE, Change, doubling, plan_of

BUSY = 0.25  # of the vehicles' time; from about here, good times no longer follow from good places
_SHIFT = 12  # hours
_HOURS_IN_YEAR = 24 * 365.25
_PROBE_CALLS = 30_000
_WORK = 1e9  # steps of a vehicle and a call, for comparing rivals
_TOO_LONG, _SHORT = 4e8, 1.2e8  # the same for one fleet: runs beyond the first are cut to the second
_MOST_FLEETS = 60


class Simulation(NamedTuple):
    """A service to simulate. Its `problem` has the same sites as the modelled one, and the simulation's own fleet."""

    problem: Problem
    service: Service
    groups: Groups | None = None
    records: RecordedTally = RecordedTally(None, None, None)
    may_shorten: bool = False  # whether random runs may have fewer days, if they would take long


class BusyJudge:
    """All fleets meet the same calls, which are those of a simulation with the same rules."""

    def __init__(self, simulation: Simulation, standards: Sequence[DemandObjective], job: Job) -> None:
        self.problem = simulation.problem
        self._simulation = simulation
        self._service = service = simulation.service
        self._standards = standards
        self._job = job
        self._fleet = self.problem.fleet_of(Plan())
        service.require_types([self._fleet])
        steps = service.runs * require_size(service, [self._fleet]) * (len(self._fleet.site) + 100)
        self.shortened = 0  # the days of a run, where they are not those of the rules
        if simulation.may_shorten and not service.rules.replays and steps > _TOO_LONG:
            self.shortened = 7 * max(1, int(service.rules.days / 7 * _SHORT / steps))
            steps *= self.shortened / service.rules.days
            self._service = replace(service, rules=replace(service.rules, days=float(self.shortened)))
        self.affordable = int(min(_MOST_FLEETS, _WORK / steps))  # fleets
        # Without the vehicles that standards would have sent on top, so that this is the calls' own work.
        days = float(np.clip(7 * round(_PROBE_CALLS / service.calls.rate.sum()), 7, 3640))
        probe = replace(service, rules=replace(service.rules.drawn(), days=days, runs=1), standards=())
        self._probe = self._simulated(probe, [Plan()])[0]
        self._doubling = {
            kind: doubling(self.problem, standards, kind) for kind in {"", *(one.vehicle for one in standards)}
        }

    def _simulated(self, service: Service, plans: Sequence[Plan]) -> list[Simulated]:
        fleets = [self.problem.fleet_of(plan) for plan in plans]
        return simulate(service, fleets, self._job, self._simulation.groups, lambda _: None)

    def _work(self, probe: Simulated, standard: DemandObjective) -> tuple[np.ndarray, np.ndarray]:
        """By station, the minutes for which the vehicles that count are busy, and on duty."""
        counts = (probe.fleet.kind == standard.vehicle) if standard.vehicle else probe.counted
        station = probe.fleet.site - len(self.problem.candidates)
        count = len(self.problem.existing)
        return np.bincount(station, probe.minutes.mean(axis=0) * counts, count), np.bincount(
            station, probe.duty * counts, count
        )

    @cached_property
    def shares(self) -> list[np.ndarray]:
        """For each standard, the share of the time for which each station's vehicles are away."""
        absent = self._service.rules.out_of_service
        works = (self._work(self._probe, one) for one in self._standards)
        return [(busy / np.maximum(duty, 1.0) + absent).clip(0.01, 0.9) for busy, duty in works]

    @cached_property
    def load(self) -> float:
        """The share of their time for which the first standard's vehicles are busy."""
        return self.load_in(self._probe)

    def load_in(self, simulated: Simulated) -> float:
        """The same in a simulation, which also sends each call all that its standards await."""
        busy, duty = self._work(simulated, self._standards[0])
        return float(busy.sum() / max(duty.sum(), 1.0))

    @property
    def decides_all(self) -> bool:
        return self.load >= BUSY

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
        return self._service.calls.rate * self._service.rules.counted

    @cached_property
    def shift(self) -> tuple[int, ...]:
        """The daily hours in which most calls come, as `Vehicle.hours`. Empty if no hours are busier than others."""
        by_hour = self._rate.reshape(7, 24).sum(axis=0)
        calls = np.array([np.roll(by_hour, -start)[:_SHIFT].sum() for start in range(24)])
        if self._service.calls.no_hours or np.ptp(calls) <= 1e-9 * calls.max():
            return ()
        return hours_of((np.arange(WEEK) - calls.argmax()) % 24 < _SHIFT)

    @property
    def peak(self) -> float:
        """The share of the calls that come in the `shift`."""
        return float(self._rate[list(self.shift)].sum() / self._rate.sum())

    @cached_property
    def _today(self) -> Simulated:
        return self._simulated(self._service, [Plan()])[0]

    def outcomes(self, every: Sequence[Sequence[Change]]) -> list[SimulatedPlan]:
        """Of each set of changes."""
        plans = [plan_of(self.problem, changes) for changes in every]
        found = []
        for plan, after in zip(plans, self._simulated(self._service, plans) if plans else ()):
            moved_from = {site: int(self.problem.today[station]) for site, station in plan.moves.items()}
            records = self._simulation.records
            found.append(SimulatedPlan(self.problem, self._service, after, self._today, records, plan.new, moved_from))
        return found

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


def calls_a_year(service: Service) -> float:
    """In the hours that count."""
    return float(service.calls.rate @ service.rules.counted) / WEEK * _HOURS_IN_YEAR
