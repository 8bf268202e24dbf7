"""A service's records against its standards."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from ..calibration.distribution import truly_within
from ..model import Standard
from ..model.standard import CLOCKS, RECORDED_CLOCKS
from ..outcome.figures import UNKNOWN
from ..outcome.groups import WHOLE, Group
from ..outcome.outcome import Attainment, Grouping
from ..outcome.recorded import RecordedOutcome, Timed, numbered_grouping
from ..records.account import Account
from ..records.incidents import rounding_of
from ..records.roster import NO_STATION
from ..runtime import Job, tr
from .calls import Calls
from .first_due import FirstDue, Ground
from .lateness import Lateness, at_benchmarks, lateness
from .overlap import open_incidents
from .targets import Awaited, Targets

FEWEST_CALLS = 10  # among fewer, the 90th percentile is little more than the slowest call
USUAL_FULL_ALARM = Awaited(people=17)  # NFPA's, for a house fire


class Subject(NamedTuple):
    """One class of call and one type of vehicle. Either is empty where the export does not tell them apart."""

    call_class: str
    vehicle_type: str
    group: Group  # the calls of that class
    reached: int  # those of them that such a vehicle came to


class Reliability(NamedTuple):
    """By station, of the calls in its first-due area."""

    calls: np.ndarray  # whose first vehicle is known
    own: np.ndarray  # at which its own vehicle was first

    @property
    def shares(self) -> np.ndarray:
        """NaN where there are no such calls."""
        return self.own / np.where(self.calls > 0, self.calls, np.nan)


def part_of(standard: Standard) -> str:
    """Its name among the parts of an outcome."""
    return f"standard: {standard.name}"


class Review:
    """Nothing is worked out until it is read. `vehicle_type` counts wherever no standard names another.

    The `usual` standards for handling and turnout stand in where `standards` have none. They are then the benchmarks
    behind the causes of lateness and the gains, but no targets. `groupings` add to the review's own.
    Standards that are only `assumed` pass no verdict on a blend: nobody has said that they are meant for all of it.
    """

    def __init__(
        self,
        calls: Calls,
        vehicle_type: str,
        standards: Sequence[Standard],
        usual: Sequence[Standard],
        ground: Ground,
        groupings: Mapping[str, Grouping],
        job: Job,
        *,
        assumed: bool = False,
    ) -> None:
        self._assumed = assumed
        self.calls = calls
        self.vehicle_type = vehicle_type
        self.standards = standards
        self.ground = ground
        self._job = job
        self._targets = Targets(standards, calls.demand)
        self._benchmarks = Targets([*standards, *usual], calls.demand)
        self._groupings = {**calls.groupings(), **groupings}
        self.groups = cache(self._groups)
        self.outcome = cache(self._outcome)
        self.true_share = cache(self._true_share)
        self.first_due = cache(self._first_due)

    @cached_property
    def scorecard(self) -> list[Attainment]:
        """One that the export cannot show has unknown figures."""
        rows = []
        for standard in self.standards:
            found = self.outcome(standard.vehicle_type).whole(part_of(standard))
            is_judged = found.total and not (self._assumed and any(self.mixed(standard)))
            true = self.true_share(standard)
            met = standard.is_met(found.share if true is None else true, found.mean) if is_judged else None
            rows.append(Attainment(standard, found, UNKNOWN, met))
        return rows

    def _true_share(self, standard: Standard) -> float | None:
        """An estimate, where the log has whole minutes and so flatters. The verdict goes by it. Otherwise None."""
        minutes = self._judged(standard).minutes
        minutes = minutes[~np.isnan(minutes)]
        rounding = rounding_of(minutes[:: 1 + len(minutes) // 10_000], self.calls.runs.export)
        return truly_within(minutes, standard.minutes, rounding) if rounding and not standard.is_mean else None

    def mixed(self, standard: Standard) -> tuple[list[str], list[str]]:
        """The classes and the types that its figure blends, as nobody chose among them.

        One that names its class and no type means whichever vehicle is first, as England's categories do.
        """
        if standard.call_class:
            return [], []
        classes = list(dict.fromkeys(subject.call_class for subject in self.subjects))
        types = list(dict.fromkeys(subject.vehicle_type for subject in self.subjects))
        is_of_any = not standard.vehicle_type and Awaited.of(standard).is_first
        return classes if len(classes) > 1 and not self.calls.classes else [], types if len(
            types
        ) > 1 and is_of_any else []

    @property
    def lead(self) -> Attainment | None:
        """What the findings and the map go by."""
        return next((row for row in self.scorecard if row.standard is self._lead), None)

    @cached_property
    def _lead(self) -> Standard | None:
        """The first standard for an arrival that has calls."""
        of_arrivals = (standard for standard in self.standards if standard.clock in CLOCKS)
        return next((one for one in of_arrivals if not np.isnan(self._judged(one).minutes).all()), None)

    @property
    def awaited(self) -> Awaited:
        """The arrival of the `lead`."""
        return Awaited.of(self._lead) if self._lead else Awaited(self.vehicle_type)

    @cached_property
    def account(self) -> Account:
        """From the export's rows to the calls that have a time for the first vehicle that counts."""
        calls = self.calls
        clock = calls.total_clock if calls.total_clock in calls.clocks else "travel"
        return calls.runs.arrivals(calls.classes, self.vehicle_type).timed(clock).summed(tr("Calls with a time"))

    def _groups(self, by: str) -> Sequence[Group]:
        """The calls by "class", "zone", "year", "month", "weekday" or "hour"."""
        return self._groupings[by](self.calls.demand)

    def _outcome(self, vehicle_type: str, call_class: str = "") -> RecordedOutcome:
        """The times of this type's vehicles, and of the standards about it. With a class, only of its calls.

        The parts are "handling", "turnout", "travel", "response" and "busy" of the first vehicle; "second_travel",
        "second_response", "full_travel" and "full_response"; each standard's `part_of`; and for the `awaited` type,
        its total "as_recorded", and "if_handling", "if_turnout" or "if_both" had kept their benchmarks.
        """
        self._job.check()
        calls = self.calls
        first = Awaited(vehicle_type)
        parts = {clock: self._timed(first, clock) for clock in RECORDED_CLOCKS}
        arrivals = {"travel": "travel", "response": calls.total_clock}
        parts |= {part: self._timed(first, clock) for part, clock in arrivals.items()}
        if "busy" in calls.runs.parts:
            parts["busy"] = Timed(calls.of_runs(first, calls.runs.parts["busy"], np.nan))
        parts |= {f"second_{part}": self._timed(Awaited(vehicle_type, 2), clock) for part, clock in arrivals.items()}
        parts |= {f"full_{part}": self._full_alarm[clock] for part, clock in arrivals.items()}
        parts |= {part_of(one): self._judged(one) for one in self.standards if one.vehicle_type == vehicle_type}
        if vehicle_type == self.awaited.vehicle_type:
            parts |= self._gains()
        if call_class:
            held = self._targets.held(call_class)
            parts = {part: Timed(np.where(held, minutes, np.nan), own) for part, (minutes, own) in parts.items()}
        shared = {by: self._shared(by) for by in self._groupings}
        return RecordedOutcome(calls.demand.places, parts, shared | self._by_station(vehicle_type))

    def _shared(self, by: str) -> Grouping:
        """So that the calls are grouped once for all types."""
        return lambda _: self.groups(by)

    def _timed(self, awaited: Awaited, clock: str) -> Timed:
        return Timed(self.calls.minutes(awaited, clock), self._targets.on(clock, awaited))

    def _judged(self, standard: Standard) -> Timed:
        held = self._targets.held(standard.call_class, standard.zone)
        minutes = np.where(held, self.calls.minutes(Awaited.of(standard), standard.clock), np.nan)
        return Timed(minutes, np.full(len(minutes), float(standard.minutes)))

    @cached_property
    def full_alarms(self) -> list[Standard]:
        """The standards that ask for people, or for more than two vehicles. Those that ask most come last."""
        return sorted((one for one in self.standards if one.people or one.arrival > 2), key=lambda one: one.needed)

    @cached_property
    def _full_alarm(self) -> dict[str, Timed]:
        """By clock. It is the most that a standard asks for the call, or else the usual one."""
        found = {}
        for clock in CLOCKS:
            timed = self._timed(USUAL_FULL_ALARM, clock)
            for standard in self.full_alarms:
                held = self._targets.held(standard.call_class, standard.zone)
                own = self._timed(Awaited.of(standard), clock)
                timed = Timed(np.where(held, own.minutes, timed.minutes), np.where(held, own.targets, timed.targets))
            found[clock] = timed
        return found

    def _by_station(self, vehicle_type: str) -> dict[str, Grouping]:
        """By the "station" that came first, or where the export names none the one that was due; and by "first_due"."""

        def due() -> np.ndarray:
            return self.first_due(vehicle_type).station

        def came() -> np.ndarray:
            station = self._came(vehicle_type)
            return np.where(station == NO_STATION, due(), station)

        names = self.ground.names
        return {
            "station": lambda calls: numbered_grouping("station", came(), names)(calls),
            "first_due": lambda calls: numbered_grouping("first_due", due(), names)(calls),
        }

    def _came(self, vehicle_type: str) -> np.ndarray:
        return self.calls.of_runs(Awaited(vehicle_type), self.calls.runs.station, NO_STATION)

    def _first_due(self, vehicle_type: str) -> FirstDue:
        """For a type, among the stations that are seen to have it."""
        return self.ground.first_due(self.calls.stations_with(vehicle_type), self._came(vehicle_type))

    @cached_property
    def reliability(self) -> Reliability:
        """A vehicle with a call sign and no station is nobody's own. Where no first vehicle has one, none is known."""
        calls = self.calls
        came = self._came(self.vehicle_type)
        due = self.first_due(self.vehicle_type).station
        has_sign = calls.of_runs(Awaited(self.vehicle_type), calls.runs.sign.code, -1) >= 0
        known = ((came != NO_STATION) | has_sign) & (due >= 0) & (came >= 0).any()
        count = len(self.ground.names)
        return Reliability(*(np.bincount(due[which], minlength=count) for which in (known, known & (came == due))))

    @cached_property
    def benchmarks(self) -> dict[str, np.ndarray]:
        """Each call's minutes for "handling" and "turnout"."""
        return {clock: self._benchmarks.on(clock, self.awaited) for clock in RECORDED_CLOCKS}

    @cached_property
    def lateness(self) -> Lateness:
        """Of the `awaited` arrival. Only a first vehicle can have been expected from the nearest station."""
        awaited = self.awaited
        targets = {clock: self._targets.on(clock, awaited) for clock in CLOCKS}
        nearer = self.first_due(awaited.vehicle_type).nearer if awaited.is_first else np.ones(len(self.calls))
        return lateness(self.calls.reached(awaited).minutes, targets, self.benchmarks, nearer)

    def _gains(self) -> dict[str, Timed]:
        """On the widest clock, for the calls that have a target for their arrival."""
        clock = self.calls.total_clock
        minutes = self.calls.reached(self.awaited).minutes
        if clock not in minutes:
            return {}
        targets = self._benchmarks.on(clock, self.awaited)
        quicker = {f"if_{part}": own for part, own in at_benchmarks(minutes, self.benchmarks, clock).items()}
        totals = {"as_recorded": minutes[clock], **quicker} if quicker else {}
        return {part: Timed(np.where(np.isnan(targets), np.nan, own), targets) for part, own in totals.items()}

    @cached_property
    def concurrency(self) -> np.ndarray:
        """The calls that came while 0, 1, 2 and so on other incidents were open. Empty if that is not known."""
        return open_incidents(self.calls.runs, self.calls.rows)

    @cached_property
    def types(self) -> list[str]:
        """Those that are reported on: the one that counts and the standards', or else all that the export has."""
        named = [self.vehicle_type, *filter(None, (standard.vehicle_type for standard in self.standards))]
        every = self.calls.runs.kind.names
        return list(dict.fromkeys(named)) if self.vehicle_type or len(every) < 2 else list(every)

    @cached_property
    def subjects(self) -> list[Subject]:
        """Each class with each of `types` that came to it, the commonest first."""
        classes = self.groups("class") or [WHOLE]
        found = []
        for kind in self.types:
            came = self.calls.reached(Awaited(kind)).row >= 0
            found += [Subject(group.name, kind, group, np.count_nonzero(came[group.rows])) for group in classes]
        return sorted((subject for subject in found if subject.reached), key=lambda subject: -subject.reached)
