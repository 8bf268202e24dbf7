"""A service: its calls, its rules, and how long its vehicles take to get anywhere."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..model import Fleet, Standard
from ..model.demand import classes_named, names_listed
from ..records.stamps import require_hours
from ..runtime import SitingError, blaming, named, some_of, tr
from ..travel.base import Trips, in_time, mean_time
from ..travel.scatter import Scatter
from ..travel.underway.ground import Ground
from ..travel.underway.split import Split
from .calls import Calls
from .hospitals import carriage
from .rules import Rules
from .work import Work, work_of

MOST_PAIRS = 200_000_000  # of a place and a station, whose times are held at once
ROUNDING = 1 + 3e-7  # times are held in 32 bits; one that is just at its target stays in time
_MOST_REPORTED = 30  # classes
MEAN_RAMP = 4  # times a mean's target, over which a trip's worth falls from 1 to 0


class TimedStandard(NamedTuple):
    """A standard with the calls that it is about, and the times on its clock. The last four are as in a `Service`."""

    standard: Standard
    targets: np.ndarray  # minutes by row; NaN where the calls do not count
    trips: Trips
    scatter: Scatter | None
    pace: np.ndarray
    split: Split | None = None  # None for the service's own
    holds_speeds: bool = False  # whether its times were learnt from its own calls, however those are driven to

    def worth(self, rows: np.ndarray, typical: np.ndarray, pace: float) -> np.ndarray:
        """From 0 to 1, for these rows by any sites at their `typical` minutes. For a share it is the chance."""
        targets = np.nan_to_num(self.targets[rows, None], nan=1.0) * (ROUNDING / pace)
        if self.standard.is_mean:
            return (1 - mean_time(self.scatter, typical) / (MEAN_RAMP * targets)).clip(0)
        return in_time(self.scatter, targets, typical)

    @property
    def awaits_first(self) -> bool:
        """Whether any vehicle stops its clock."""
        return not (self.standard.vehicle_type or self.standard.needed > 1)


@dataclass(frozen=True, eq=False)
class Service:
    """Times are those of a trip from the station that goes, with no waiting in them.

    Vehicles are chosen by `trips`. Without `standards`, the first vehicle is judged by those and by `targets`.
    """

    calls: Calls
    rules: Rules
    trips: Trips  # from every site to the demand's rows
    targets: np.ndarray  # minutes, by row
    scatter: Scatter | None = None
    pace: np.ndarray = field(default_factory=lambda: np.ones(24))  # the factor on times, by hour of the day
    lead: float = 0.0  # by how many minutes a vehicle is busy for longer before it arrives than its trip's time says
    standards: tuple[TimedStandard, ...] = ()
    split: Split = field(default_factory=Split)  # which part of the times of `trips` is not driving
    ground: Ground | None = None  # with the sites and rows of `trips`, for all drives but those from a station
    posts: np.ndarray = field(default_factory=lambda: np.empty(0, np.int64))  # sites to wait at, besides the fleet's
    foreign: tuple[int, ...] = ()  # sites of other services: nobody moves up from them, or to them
    ranks: np.ndarray | None = None  # the `urgency`, where the rules give no order

    def __post_init__(self) -> None:
        calls, rules = self.calls, self.rules
        if rules.replays and calls.recorded is None:
            raise SitingError(tr("`arrivals` is replay, but the calls have no times. Give `received_field`."))
        if not rules.counted.all():
            require_hours(calls.no_hours, named("hours"))
        if np.ptp(self.pace):
            require_hours(calls.no_hours, tr("the calibration's times by the hour"))
        if not calls.weight.sum() > 0 or not (np.isfinite(calls.rate).all() and calls.rate.sum() > 0):
            raise SitingError(tr("There are no calls. Give `calls_per_hour` above 0, and demand with some weight."))
        if rules.service_minutes is None and (np.isnan(calls.needs.busy) & ~self.work.is_scene).any():
            text = tr("It is not known how long a call keeps a vehicle. Give `service_minutes` or `cleared_field`.")
            raise SitingError(text)
        self._check_ambulances()

    def _check_ambulances(self) -> None:
        rules, work = self.rules, self.work
        self._classes(rules.priority_order, named("priority_order"))
        self._classes(rules.routine_classes, named("routine_classes"))
        if (self.has_hospitals or rules.handover_minutes) and not work.is_scene.any():
            text = tr(
                "`hospitals` and `handover_minutes` need the time on scene, as a whole busy time holds them already. "
                "Give `scene_minutes` or `scene_field`."
            )
            raise SitingError(text)
        if not self.has_hospitals and work.carried[work.is_scene].any():
            raise SitingError(tr("Patients are carried, but there is nowhere to take them. Give `hospitals`."))
        if (rules.handover_added or rules.handover_minutes) and not work.carried.any():
            text = tr("No patient is carried, so a handover changes nothing. Give `transport_share` and `hospitals`.")
            raise SitingError(text)
        if self.drives_on and not self.require_ground().has_routes and (rules.from_anywhere or rules.divert):
            text = tr(
                "A vehicle can be sent from its way only on roads, or in straight lines with no barriers or slow "
                "zones. Give `network`, or set `dispatch_from` to station and clear `divert`."
            )
            raise SitingError(text)

    @cached_property
    def judged(self) -> tuple[TimedStandard, ...]:
        """The standards that calls are counted against. The first stands for all where one figure is shown."""
        own = Standard("demand", float(self.targets.max()))
        return self.standards or (TimedStandard(own, self.targets, self.trips, self.scatter, self.pace),)

    @property
    def clocks(self) -> list[Trips]:
        """The trips that vehicles are chosen by, and any others that a standard is timed by."""
        return list(dict.fromkeys([self.trips, *(one.trips for one in self.judged)]))

    @property
    def tops_up(self) -> bool:
        """Whether a standard may need more vehicles sent than a call asks for."""
        return not all(one.awaits_first for one in self.judged)

    @cached_property
    def kinds(self) -> tuple[str, ...]:
        """The types of vehicle that the calls ask for, and then those that only standards do."""
        awaited = filter(None, (one.standard.vehicle_type for one in self.judged))
        return tuple(dict.fromkeys([*self.calls.kinds, *awaited]))

    @property
    def rate(self) -> np.ndarray:
        """Calls an hour by hour of the week, with their growth."""
        return self.calls.rate * self.rules.growth

    @cached_property
    def urgency(self) -> np.ndarray:
        """By `class_of`: the rank in the queue, from 0 for the most urgent."""
        if self.ranks is not None:
            return self.ranks
        order = self._classes(self.rules.priority_order, named("priority_order"))
        ranks = np.full(len(self.classes) + 1, len(order), np.int64)
        ranks[order] = np.arange(len(order))
        return ranks

    @cached_property
    def slowness(self) -> np.ndarray:
        """By `class_of`: the factor on driving to a call."""
        factors = np.ones(len(self.classes) + 1)
        factors[self._classes(self.rules.routine_classes, named("routine_classes"))] = self.rules.routine_factor
        return factors

    def slowness_in(self, one: TimedStandard, calls: np.ndarray) -> np.ndarray:
        """For these calls: the factor on driving in a standard's times."""
        return np.ones(len(calls)) if one.holds_speeds else self.slowness[self.class_of(calls)]

    @property
    def classes(self) -> list[str]:
        """The names of the calls' classes."""
        return self.calls.call_class.names if self.calls.call_class else []

    @property
    def reported_classes(self) -> list[str]:
        """Those that get figures of their own: all, unless there is just one or they are too many to be priorities."""
        return self.classes if 1 < len(self.classes) <= _MOST_REPORTED else []

    def class_of(self, calls: np.ndarray) -> np.ndarray:
        """For these calls, as int32: a position in `classes`, or the number after them for a call that has none."""
        if self.calls.call_class is None:
            return np.zeros(len(calls), np.int32)
        return (self.calls.call_class.code[calls] % (len(self.classes) + 1)).astype(np.int32)

    def _classes(self, names: str, setting: str) -> list[int]:
        if names and not self.classes:
            raise SitingError(
                tr("{setting} needs the calls' classes. Give `call_class_field`.").format(setting=setting)
            )
        with blaming(setting):
            listed = [one for name in names_listed(names, self.classes) for one in classes_named(self.classes, name)]
        return [self.classes.index(one) for one in dict.fromkeys(listed)]

    @cached_property
    def work(self) -> Work:
        """What each need has to do."""
        return work_of(self.calls, self.rules, self.has_hospitals)

    @property
    def has_hospitals(self) -> bool:
        return self.ground is not None and len(self.ground.hospitals) > 0

    @property
    def drives_on(self) -> bool:
        """Whether any drive is simulated besides that from a station to a call."""
        rules = self.rules
        return rules.from_anywhere or rules.divert or rules.move_up != "none" or bool(self.work.is_scene.any())

    def require_ground(self) -> Ground:
        """For such drives. A travel table has no times for them."""
        if self.ground is None:
            text = tr(
                "Drives to a hospital, back from a call or between posts need places on a map, which this travel "
                "lacks. Use straight lines or roads, or give the whole busy time as `service_minutes`."
            )
            raise SitingError(text)
        return self.ground

    @cached_property
    def mean_work(self) -> np.ndarray:
        """For each need, with any trip to hospital, but without those to the scene and back that come on top."""
        work, rules = self.work, self.rules
        usual = np.where(work.is_scene, rules.scene_minutes or 0.0, rules.service_minutes or 0.0)
        minutes = np.where(np.isnan(work.minutes), usual, work.minutes)
        if not work.carried.any():
            return minutes
        with_patient = np.nan_to_num(work.handover, nan=rules.handover_minutes or 0.0) + rules.handover_added
        if self.ground is not None and self.has_hospitals:
            way = np.repeat(carriage(self.ground).way[self.calls.row], self.calls.sizes)
            drive = rules.routine_factor * np.interp(way, *self.split.curve(self.ground.travel)).clip(0)
            with_patient = np.where(work.is_scene, with_patient.clip(0) + drive, with_patient)
        return (minutes + work.carried * with_patient).clip(0)

    @property
    def runs(self) -> int:
        """How many to make: one, if all would come out the same. On-call crews make them differ too."""
        rules, work = self.rules, self.work
        is_drawn = np.isnan(work.minutes) | (work.carried % 1 > 0) | (np.isnan(work.handover) & (work.carried > 0))
        drawn = self.scatter is not None or rules.out_of_service > 0 or rules.growth != 1 or is_drawn.any()
        return 1 if rules.replays and not drawn else rules.runs

    @property
    def work_per_call(self) -> np.ndarray:
        """For each need: what it adds to the minutes for which a mean call keeps the vehicles."""
        return self.calls.need_shares * self.mean_work

    def kinds_of(self, fleet: Fleet) -> np.ndarray:
        """Each vehicle's type as a position in `kinds`. One that is not there gets the number after theirs."""
        number = {name: at for at, name in enumerate(self.kinds)}
        return np.array([number.get(name, len(number)) for name in fleet.kind], np.int64)

    def require_types(self, fleets: list[Fleet]) -> None:
        """Refuse calls for a type that none of the fleets has."""
        held = {str(kind) for fleet in fleets for kind in fleet.kind}
        if lacking := [kind for kind in self.calls.kinds if kind not in held]:
            text = tr(
                "The calls need vehicles of the type {lacking}, but the fleet's types are: {held}. "
                "Name the types alike, or filter those calls out."
            )
            raise SitingError(text.format(lacking=some_of(lacking), held=some_of(sorted(held - {""})) or tr("none")))


def at_speed(minutes: np.ndarray, standing: np.ndarray, slowness: np.ndarray) -> np.ndarray:
    """Times from a station, with all but their `standing` part multiplied by the `slowness` of a call's class."""
    with np.errstate(invalid="ignore"):
        return np.where(slowness == 1, minutes, minutes + (slowness - 1) * (minutes - standing).clip(0))


def typical_minutes(trips: Trips, rows: np.ndarray, sites: np.ndarray, within: float = np.inf) -> np.ndarray:
    """As float32, rows by sites. Those beyond `within` may be given as inf."""
    if len(rows) * len(sites) > MOST_PAIRS:
        text = tr(
            "{rows:,} places of calls and {sites:,} stations make more than the limit of {most:,} trips. "
            "Replay a shorter period, or set `arrivals` to random."
        )
        raise SitingError(text.format(rows=len(rows), sites=len(sites), most=MOST_PAIRS))
    trips = trips.to(rows)
    minutes = np.empty((len(rows), len(sites)), np.float32)
    for part in trips.batches(sites):
        trips.job.check()
        minutes[:, part] = trips.times(sites[part], within).T
    return minutes
