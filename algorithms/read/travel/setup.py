"""What all travel models share, and straight lines."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import compress
from typing import Callable, cast

import numpy as np

from ....ant_siting.calibration.saved import Calibration
from ....ant_siting.model import Demand, Plan, Standard, Stations
from ....ant_siting.model.siting import Today
from ....ant_siting.objectives import Objective
from ....ant_siting.runtime import Quiet, amount, percent, some_of, tr
from ....ant_siting.scoring import Problem
from ....ant_siting.travel.base import Clock, Travel
from ....ant_siting.travel.obstacles import Obstacles
from ....ant_siting.travel.obstructed import Obstructed
from ....ant_siting.travel.scattered import Scattered
from ....ant_siting.travel.scenario import Scenario, Timing
from ....ant_siting.travel.straight import StraightLine
from ...gis import Frame
from ...spec import Spec
from .chances import Calibrated, by_rule_of_thumb, timing_of
from .clocks import handling_minutes, has_goal_from_call, warn_of_idle_handling
from .obstacles import read_obstacles
from .roads import RoadNames
from .streets import Streets

_WORTH_A_CAUTION = 0.01  # of the demand


class TravelSetup:
    """Reads a travel model and checks it against the sites and the demand. This one goes in straight lines."""

    model: Travel  # the lines, roads or surface; `timed` is the same with the calibration or the scatter
    calibration: Calibration | None = None
    calibrated: Calibrated | None = None  # the same, set in the run's frame
    kind = "straight"  # or "network", "friction"
    description: str
    from_call = False  # whether a response counts call handling, as a calibration's records do
    from_alarm = False  # whether that was taken off for a standard
    road_names: RoadNames  # on roads only
    streets: Streets | None = None  # likewise

    _speed_keys: tuple[str, ...] = ("START_MINUTES", "MINUTES_PER_KM")  # with which users set speeds of their own
    _build: Callable[..., Travel]  # the model from what was read, given `obstacles` and a `job`
    _head_start = 0.0  # of the station that turns out soonest, on a new one

    def __init__(self, spec: Spec, frame: Frame, stations: np.ndarray, calibration: Calibration | None) -> None:
        self._spec = spec
        self._job = spec.job
        self._frame = frame
        self.basis = spec.travel.time_basis  # what times count: "response" or "travel"
        self._calibrate(calibration)
        calibrated = self.calibrated
        # Whether the speeds are just the defaults.
        self.uncalibrated = not (calibrated or self.kind == "friction") and spec.changed.isdisjoint(self._speed_keys)
        self.obstacles = read_obstacles(spec, frame)
        if calibrated is None:
            self.ready_minutes = spec.travel.ready_minutes if self.basis == "response" else 0.0
            self.start_minutes = spec.travel.start_minutes
            self._minutes_per_km = spec.travel.minutes_per_km  # as the crow flies, on average
            self._read(stations, self.ready_minutes + self.start_minutes)
            self.timed: Travel = by_rule_of_thumb(spec, self.model)
        else:
            self.start_minutes = 0.0
            self._minutes_per_km = 1.0 if self.kind == "straight" else calibrated.saved.leg_pace
            self._read(stations, 0.0)
            self.timed = calibrated.travel(self.model, self.unobstructed)
        self.timed.set_clock(self._clock())
        warn_of_idle_handling(spec, self.calibration, self.from_alarm or spec.standards.has_rows)
        if self.obstacles.has_barriers:
            self.description += " " + tr("Nothing crosses BARRIERS.")
        if self.obstacles.has_zones:
            self.description += " " + tr("The way through SLOW_ZONES counts by their factors.")

    def _calibrate(self, saved: Calibration | None) -> None:
        if saved is None:
            return
        saved.model_for(self.kind, self.basis)
        self.calibration = saved
        self.calibrated = Calibrated(
            self._spec, saved, self._frame, self.basis, from_alarm=self._spec.standards.from_alarm
        )
        self.ready_minutes = saved.turnout
        self.from_alarm = self.calibrated.from_alarm
        self.from_call = saved.counts_handling and not self.from_alarm

    def by_model(self, saved: Calibration) -> TravelSetup:
        """On the same ways, with another model of the same calibration."""
        other = copy.copy(self)
        other._calibrate(saved)
        other.timed = cast("Calibrated", other.calibrated).over(self.model)
        other.timed.set_clock(other._clock())
        return other

    def as_timing(self, clock: str, stations: Stations, turnouts: np.ndarray) -> Timing:
        """Its calibrated times on a clock, for a run whose own are another model's. The rest is as in `turning_out`."""
        timing = Timing(counts_turnout=clock != "travel")
        if clock != self.clock:
            timing = timing_of(self._spec, clock, self.clock, self.calibrated)
        own = self.turning_out(stations, turnouts)
        delays = dict(zip(map(tuple, own.places.tolist()), own.delay + own.untimed_delay))
        return timing._replace(
            model=timing.model or (lambda timed: cast("Scattered", self.timed).over(cast("Scattered", timed).travel)),
            delays=lambda places: np.array([delays.get(tuple(xy), 0.0) for xy in places.tolist()]),
        )

    def explain(self, minutes: float, row: Standard | None = None) -> str:
        """What a target counts, on the clock of its `row` if that has one."""
        if row and row.clock not in ("", self.clock):
            counted = {"call": tr("call handling, turnout and travel"), "alarm": tr("turnout and travel")}
            return counted.get(row.clock, tr("travel alone"))
        if self.from_alarm:
            return tr("turnout and travel, from the alarm")
        if self.calibration and self.basis == "response":
            return tr("call handling, turnout and travel") if self.from_call else tr("the response as it was recorded")
        if self.basis == "travel":
            text = tr("{travel:.3g} travel, without readiness")
        else:
            text = tr("{ready:.3g} readiness + {travel:.3g} travel")
        if self.start_minutes:
            text += tr(", of which {start:.3g} is the fixed start")
        ready = 0.0 if self.basis == "travel" else self.ready_minutes
        return text.format(ready=ready, travel=minutes - ready, start=self.start_minutes)

    def _clock(self) -> Clock:
        calibrated = self.calibrated
        handling = handling_minutes(self._spec, self.calibration)
        has_responses = calibrated is not None and "response" in calibrated.saved.models
        if has_responses and self.from_call:
            handling = 0.0
        if self.basis == "response":
            return Clock(handling)
        if calibrated is None:
            return Clock(handling, self._spec.travel.ready_minutes)
        return Clock(handling, calibrated.saved.turnout, calibrated.on("response") if has_responses else None)

    def _read(self, stations: np.ndarray, fixed: float) -> None:
        """Set `_build`, the `model` from it, and its `description`. Every trip takes `fixed` minutes more."""
        text = tr("Vehicles travel in straight lines at {pace:.4g} minutes per km, with no detours.")
        if self.calibration:
            text = tr("Times go by the straight distance, with no detours.")
        self.description = text.format(pace=self._minutes_per_km)
        line = StraightLine(fixed, self._minutes_per_km)
        self._build = lambda obstacles, job: Obstructed(line, obstacles) if obstacles else line
        self.model = self._build(obstacles=self.obstacles, job=self._job)

    def behind(self, barriers: Obstacles) -> TravelSetup:
        """With a plan's own barriers too, just as if they were in BARRIERS."""
        other = copy.copy(self)
        other.obstacles = self.obstacles.adding(barriers)
        other.model = self._build(obstacles=other.obstacles, job=Quiet(self._job))
        other.timed = self.timed.over(other.model) if isinstance(self.timed, Scattered) else other.model
        other.timed.set_clock(self.timed.clock)
        other.description = self.description + " " + tr("Nothing crosses the plan's own barriers.")
        return other

    def harm_of(self, own: TravelSetup, problem: Problem, plan: Plan) -> Iterator[str]:
        """Warnings about what the barriers of `own` do to a plan's stations, which a mean time would hide."""
        layout = problem.layout(plan)
        sites = problem.sites[layout[problem.staffing_under(plan).units()[layout] > 0]].reshape(-1, 2)
        if count := np.count_nonzero(own.obstacles.covers(sites, self._job) & ~self.obstacles.covers(sites, self._job)):
            yield tr("{count:,} station(s) lie inside the plan's barriers, and reach nothing.").format(count=count)
        text = tr("{name}: the plan's barriers cut off {amount} ({share}) from all stations.")
        yield from map(text.format_map, self._cut_off(problem, sites, own.model, lambda: self.model))

    @cached_property
    def unobstructed(self) -> Travel:
        """The model with no barriers and no slow zones."""
        return self._build(obstacles=Obstacles(), job=self._job) if self.obstacles else self.model

    def _without_barriers(self) -> Travel:
        return self.unobstructed

    def allows(self, xy: np.ndarray) -> np.ndarray:
        """Which grid cells can be sites."""
        return ~self.obstacles.covers(xy, self._job)

    def turning_out(self, stations: Stations, turnouts: np.ndarray) -> Stations:
        """With each station's delay against a new one. `turnouts` are their own minutes, or NaN."""
        learnt = self.calibrated.delays(stations.places) if self.calibrated else 0.0
        clock = self.timed.clock
        if clock.turnout is not None:
            if not (np.isnan(turnouts).all() or has_goal_from_call(self._spec)):
                self._job.warn(tr("STATION_READY_FIELD has no effect, since TIME_BASIS counts travel only."))
            soonest = self.calibrated.soonest("response") if self.calibrated and clock.responses else clock.turnout
            untimed = np.where(np.isnan(turnouts), learnt, turnouts - clock.turnout).clip(-soonest)
            return stations.delayed(untimed_delay=untimed)
        delay = np.where(np.isnan(turnouts), learnt, turnouts - self.ready_minutes).clip(-self.timed.fixed_minutes)
        self._head_start = -float(delay.min(initial=0.0))
        return stations.delayed(delay)

    def as_recorded(self, objectives: Sequence[Objective], stations: Stations) -> list[Objective]:
        """The objectives with the settings that a calibration holds in place of their own."""
        today = Scenario(Today(stations), self.timed, self._job)
        return [one.as_recorded(today.timed(one.timing)) for one in objectives]

    @property
    def clock(self) -> str:
        """The one of a standard's clocks that the run's own times are on."""
        return "travel" if self.basis == "travel" else "call" if self.from_call else "alarm"

    def later_by(self, timing: Timing | None) -> float:
        """How much longer the shortest trip takes on another clock."""
        if timing is None:
            return 0.0
        fixed = (timing.model(self.timed) if timing.model else self.timed).fixed_minutes
        return fixed + timing.added + timing.handling - self.timed.fixed_minutes

    def earliest(self, later: float = 0.0) -> float:
        """The minutes in which next to no vehicle gets anywhere, on a clock that is so much `later`."""
        return (self.timed.fixed_minutes + later - self._head_start) * (0.25 if self.timed.scatter else 1)

    def reach_metres(self, minutes: float) -> float:
        """About how far a vehicle gets."""
        timed = self.timed
        minutes = minutes + self._head_start
        if isinstance(timed, Scattered):  # some trips are quicker than the typical one
            minutes = max(minutes, timed.fixed_minutes + 1)
            if timed.bend:
                return float(timed.bend.way(np.array(minutes))) / self._minutes_per_km * 1000
        return max(0.0, minutes - timed.fixed_minutes) / self._minutes_per_km * 1000

    def check(self, problem: Problem, names: list[str], *, has_posts: bool = False) -> None:
        """Warn of sites and demand that the model cannot serve. `names` are the stations', which may be just posts."""
        self.check_stations(problem.existing.places.reshape(-1, 2), names)
        self.check_new(problem)
        if self.obstacles.has_barriers:
            self._check_barriers(problem, names)
        text = tr("EXISTING: these have no vehicles, and do not respond: {names}.")
        if not has_posts and self._spec.ambulances.move_up == "none":
            self._warn_of(text, compress(names, problem.existing.units == 0))

    def _warn_of(self, text: str, stations: Iterable[str], *, is_cut_off: bool = False) -> None:
        """If there are any. They take the place of {names}, and their number that of {count}."""
        if names := list(stations):
            self._job.warn(text.format(names=some_of(names), count=len(names)))
            self._caution_of_cut_off(names if is_cut_off else ())

    def _caution_of_cut_off(self, names: Sequence[str]) -> None:
        text = tr("Some stations are cut off from their streets in the model, which undervalues them: {names}.")
        if names:
            self._job.caution(text.format(names=some_of(names, 5)))

    def check_new(self, problem: Problem) -> None:
        """The part of `check` that depends on the candidates."""
        self._check_reach(problem)
        if count := np.count_nonzero(self.obstacles.covers(problem.candidates.reshape(-1, 2), self._job)):
            text = tr("{count:,} new site(s) on offer lie inside BARRIERS, and reach nothing.")
            self._job.warn(text.format(count=count))

    def check_stations(self, stations: np.ndarray, names: list[str]) -> None:
        """In straight lines only barriers hold a station back."""

    def hindered(self, stations: np.ndarray) -> np.ndarray:
        """Which of them reach so little that a fault in the layers is likely. `check` has warned of each."""
        return self.obstacles.covers(stations, self._job)

    def _check_reach(self, problem: Problem) -> None:
        """In straight lines only barriers keep a candidate from demand."""

    def _check_barriers(self, problem: Problem, names: list[str]) -> None:
        today = problem.existing
        covered = self.obstacles.covers(today.places.reshape(-1, 2), self._job)
        text = tr("EXISTING: these lie inside BARRIERS, and reach nothing: {names}.")
        self._warn_of(text, compress(names, covered), is_cut_off=True)
        text = tr("{name}: BARRIERS cut off {amount} ({share}) from all of today's stations.")
        if not len(today):
            text = tr("{name}: BARRIERS cut off {amount} ({share}) from every site on offer.")
        sites = today.places[today.units > 0] if len(today) else problem.candidates
        for words in self._cut_off(problem, sites, self.model, self._without_barriers):
            self._job.warn(text.format(**words))

    def _unreached(self, travel: Travel, sites: np.ndarray, demand: Demand) -> np.ndarray:
        trips = (travel.to_roads if demand.on_road else travel).trips(sites, demand.places, self._job)
        return np.isinf(trips.nearest(np.arange(len(sites), dtype=np.int64)))

    def _warn_unreachable(self, problem: Problem, remedy: str) -> None:
        text = tr("{name}: {amount} ({share}) is unreachable from every station and candidate. {remedy}")
        for words in self._cut_off(problem, problem.sites, self._without_barriers()):
            self._job.warn(text.format(**words, remedy=remedy))

    def _cut_off(
        self, problem: Problem, sites: np.ndarray, travel: Travel, usual: Callable[[], Travel] | None = None
    ) -> Iterator[dict[str, str]]:
        """The name, amount and share of each demand's part that `travel` never reaches, though the `usual` one does.

        The standards' parts are checked as the whole that they are of, under the name of its first objective.
        """
        names: dict[Demand, str] = {}
        for one in problem.objectives:
            if one.demand and len(sites):
                names.setdefault(one.demand.whole or one.demand, "demand" if one.is_required else one.name)
        for demand, name in names.items():
            lost = self._unreached(travel, sites, demand)
            if usual and lost.any():
                lost &= ~self._unreached(usual(), sites, demand)
            if weight := float(demand.weight[lost].sum()):
                unit = "" if demand.unit == "count" else demand.unit
                if weight > _WORTH_A_CAUTION * demand.total:
                    self._job.caution(tr("Some of the places that are counted cannot be reached at all in the model."))
                yield {"name": name, "amount": amount(weight, unit), "share": percent(weight / demand.total)}
