"""Simulate several fleets on the same calls, run after run."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Callable, NamedTuple

import numpy as np

from ..model.fleet import NO_HOME, Fleet
from ..records.stamps import require_hours
from ..runtime import Job, SitingError, percent, slices, tr
from ..travel.base import Trips
from .arrivals import awaited_minutes, most_sent, topped_up, typical_on_clock
from .cover import Posting, PostOrder, posting
from .hospitals import carriage
from .prepared import Prepared, prepare
from .rules import MOST_VEHICLES
from .run import Dispatched, dispatch
from .service import Service, TimedStandard
from .stream import MOST_NEEDS, Stream, covered_hours, draw, expected_needs
from .tally import Estimate, Groups, Tally, ninetieth, ratio
from .times import Times
from .work import ONLY_TIMED

MOST_STEPS = 3e11  # of a vehicle and a call, in all runs and plans
_SATURATED = 0.97  # of a station's time


@dataclass(frozen=True, eq=False)
class Simulated:
    """How one fleet fared."""

    fleet: Fleet
    tallies: tuple[Tally, ...]  # for each of `Service.judged`
    levels: np.ndarray  # and its `Standard.level`
    sent: np.ndarray  # runs by vehicles
    minutes: np.ndarray  # runs by vehicles: those for which it was busy
    duty: np.ndarray  # by vehicle: its minutes on duty in a run
    asked: np.ndarray  # as `Dispatched.asked`, in a mean run
    longest_wait: float
    counted: np.ndarray  # by vehicle: whether it is part of its station's workload
    from_station: Estimate  # the share of all responses, of every class, that began at a post and not on the road
    moves: float  # in a mean run: of free vehicles from one post to another
    diversions: float
    post_orders: tuple[PostOrder, ...]  # the tables that its vehicles moved up by; none if all go home

    @property
    def tally(self) -> Tally:
        """Of the first standard."""
        return self.tallies[0]

    @property
    def merit(self) -> tuple[float, ...]:
        """The better fleet has the greater, as plans are ranked in `objectives/standards.py`."""
        return float((self.levels - 1).clip(max=0).sum()), *np.sort(self.levels).tolist()

    def calls_at(self, site: int) -> float:
        """The vehicles that it sends in a mean run."""
        return float(self.sent[:, (self.fleet.site == site) & self.counted].sum(axis=1).mean())

    def busy_at(self, site: int) -> Estimate:
        """The share of their time on duty for which its vehicles are busy."""
        own = (self.fleet.site == site) & self.counted
        return ratio(self.minutes[:, own].sum(axis=1), np.full(len(self.sent), self.duty[own].sum()), most=np.inf)


class _Run(NamedTuple):
    counts: np.ndarray  # standards by groups by COUNTS
    p90: np.ndarray  # standards by groups
    sent: np.ndarray
    busy: np.ndarray
    asked: np.ndarray
    longest_wait: float
    drives: np.ndarray  # the responses, those from a post, the moves and the diversions


class Trial(NamedTuple):
    """One fleet, ready to meet any of the service's streams."""

    service: Service
    prepared: Prepared
    times: Times
    fleet: Fleet
    posting: Posting | None

    @staticmethod
    def of(service: Service, prepared: Prepared, fleet: Fleet, posts: np.ndarray | None, needs: float) -> Trial:
        """`needs` is about how many it will meet in all. `posts` stand in for the service's."""
        times = Times.of(prepared.minutes[service.trips], needs / len(prepared.rows))
        return Trial(service, prepared, times, fleet, None).with_fleet(fleet, posts)

    def with_fleet(self, fleet: Fleet, posts: np.ndarray | None) -> Trial:
        """Another one, at the same sites."""
        if self.prepared.onward is None:
            return self._replace(fleet=fleet)
        usable = _posts_of(self.service, fleet, posts)
        return self._replace(fleet=fleet, posting=posting(self.service, self.prepared, fleet, usable))

    def run(self, drawn: Stream, number: int, job: Job) -> tuple[Stream, Dispatched]:
        """The stream with all that the standards ask for on top, and what became of it."""
        stream = topped_up(self.service, drawn, self.fleet)
        return stream, dispatch(self.service, stream, self.fleet, number, self.prepared, self.times, self.posting, job)

    def counted(self, drawn: Stream, number: int, groups: Groups, job: Job) -> tuple[_Run, np.ndarray]:
        """The run's figures, and standards by groups by the calls in each class of EDGES."""
        service, fleet = self.service, self.fleet
        stream, came = self.run(drawn, number, job)
        typical: dict[tuple, np.ndarray] = {}
        counted = []
        for one in service.judged:
            arrived = came.first, came.last
            if len(fleet.site) and not _is_plain(service, one):
                clock = _clock_of(service, one)
                if clock not in typical:
                    typical[clock] = typical_on_clock(service, one, self.prepared, stream, came, fleet)
                arrived = awaited_minutes(one, stream, came, fleet, typical[clock])
            by_call = *arrived, came.wait, came.fate
            counted.append(groups.count(service, one.targets, stream.source, stream.minute, by_call, stream.start))
        counts, classes = map(np.array, zip(*counted))
        longest = float(came.wait.max(initial=0.0, where=came.wait < np.inf))
        counting = slice(np.searchsorted(stream.asked, stream.start), None)
        went = (came.vehicle[counting] >= 0) & (stream.form[counting] != ONLY_TIMED)
        responses = np.count_nonzero(went), np.count_nonzero(went & (came.origin[counting] >= 0))
        drives = np.array([*responses, came.moves, came.diversions])
        return _Run(counts, ninetieth(classes), came.sent, came.busy, came.asked, longest, drives), classes


def _posts_of(service: Service, fleet: Fleet, posts: np.ndarray | None) -> np.ndarray:
    """The sites at which a fleet's vehicles may wait."""
    sites = np.union1d(fleet.site[fleet.site != NO_HOME], service.posts if posts is None else posts).astype(np.int64)
    if np.isin(sites, service.foreign).all() and NO_HOME in fleet.site:
        raise SitingError(tr("Some vehicles have no home station, and no post to work from. Give `existing`."))
    return sites


def prepared_for(
    service: Service,
    fleets: Sequence[Fleet],
    posts: Sequence[np.ndarray | None] | None = None,
    wider: Prepared | None = None,
) -> Prepared:
    """The travel of just the sites that these fleets use. It is taken from the `wider` one, if that is given."""
    each = zip(fleets, posts or [None] * len(fleets))
    sites = np.unique(np.concatenate([_posts_of(service, fleet, own) for fleet, own in each]))
    roving = any(NO_HOME in fleet.site for fleet in fleets)
    if wider is None or (roving and wider.onward is None):
        wider = prepare(service, sites, roving=roving)
    return wider.among(sites)


def simulate(
    service: Service,
    fleets: Sequence[Fleet],
    job: Job,
    groups: Groups | None = None,
    progress: Callable[[float], None] | None = None,
    first_run: int = 0,
    *,
    posts: Sequence[np.ndarray | None] | None = None,
    prepared: Prepared | None = None,
) -> list[Simulated]:
    """Each run has a random stream of its own, numbered from `first_run`, which all the fleets meet.

    `posts` has for each fleet the sites that stand in for `Service.posts`. `prepared` spares working out the travel.
    """
    require_vehicles(fleets)
    needs = require_size(service, fleets)
    if not all(fleet.on_duty.all() and not np.ptp(fleet.available, axis=1).any() for fleet in fleets):
        require_hours(service.calls.no_hours, tr("the vehicles' shifts"))
    posts = posts or [None] * len(fleets)
    prepared = prepared_for(service, fleets, posts, prepared)
    service = prepared.serving(service)
    runs = service.rules.runs if any(fleet.is_on_call.any() for fleet in fleets) else service.runs
    trials = [Trial.of(service, prepared, fleets[0], posts[0], runs * needs * len(fleets))]
    trials += [trials[0].with_fleet(*each) for each in zip(fleets[1:], posts[1:])]
    among = groups or Groups(len(service.targets))

    def one_run(run: int) -> list[tuple[_Run, np.ndarray]]:
        stream = draw(service, run)
        return [trial.counted(stream, run, among, job) for trial in trials]

    done: list[list[_Run]] = [[] for _ in fleets]
    pooled: list[np.ndarray] = [np.zeros(1, np.int64) for _ in fleets]
    for part in slices(runs, min(job.threads, int(MOST_NEEDS / max(needs, 1.0)))):  # as many as memory allows
        for found in job.map(one_run, range(first_run + part.start, first_run + part.stop)):
            for at, (run, classes) in enumerate(found):
                done[at].append(run)
                pooled[at] = pooled[at] + classes
        (progress or job.progress)(part.stop / runs)
    if not pooled[0].any():
        text = tr("No call came in the hours that count. Raise `days` or `calls_per_hour`, or check `hours`.")
        raise SitingError(text)
    return [_gathered(*each) for each in zip(trials, done, pooled)]


def _is_plain(service: Service, one: TimedStandard) -> bool:
    """Whether it is about the first vehicle of any type, on the clock that vehicles are chosen by."""
    return one.awaits_first and _clock_of(service, one) == (service.trips, service.split.turnout is None)


def _clock_of(service: Service, one: TimedStandard) -> tuple[Trips, bool]:
    """Two clocks with the same times from a station still differ for an on-call crew, if one skips the turnout."""
    return one.trips, (one.split or service.split).turnout is None


def require_vehicles(fleets: Sequence[Fleet]) -> None:
    """Refuse none at all, and too many."""
    most = max(len(fleet.site) for fleet in fleets)
    if most > MOST_VEHICLES:
        text = tr("There are {count:,} vehicles, and the limit is {most:,}. Check the numbers, or split the area.")
        raise SitingError(text.format(count=most, most=MOST_VEHICLES))
    if not most:
        raise SitingError(tr("No station has a vehicle. Check `existing` and its `units` or `fleet`."))


def require_size(service: Service, fleets: Sequence[Fleet]) -> float:
    """The vehicles that a run asks for. Refuses a simulation that would take hours."""
    more = 0.0
    for one in service.judged if service.tops_up else ():
        share = np.average(~np.isnan(one.targets[service.calls.row]), weights=service.calls.weight)
        more += share * max(most_sent(one, fleet) for fleet in fleets)
    needs = expected_needs(service, more)
    steps = service.runs * needs * sum(len(fleet.site) + 100 for fleet in fleets)
    if steps > MOST_STEPS:
        text = tr(
            "{runs:,} runs of {calls:,.0f} calls with these vehicles are {times:.3g} times the limit of work. "
            "Lower `runs` or `days`, or compare fewer plans."
        )
        raise SitingError(text.format(runs=service.runs, calls=needs, times=steps / MOST_STEPS))
    return needs


def _gathered(trial: Trial, runs: list[_Run], classes: np.ndarray) -> Simulated:
    service, fleet = trial.service, trial.fleet
    counts, p90s, sent, busy, asked, longest, drives = map(np.array, zip(*runs))
    duty = 60.0 * fleet.on_duty @ covered_hours(service)
    tallies = tuple(Tally(counts[:, at], classes[at], p90s[:, at]) for at in range(len(classes)))
    levels = np.array([tally.level(one.standard) for tally, one in zip(tallies, service.judged)])
    asked = asked.mean(axis=0)
    if not (service.rules.replays or service.tops_up or service.work.drives.any() or tallies[0].of("unreached").any()):
        # It is known exactly, so that no luck hides an overload.
        by_type = np.bincount(service.calls.needs.kind % len(asked), service.work_per_call, len(asked))
        asked = by_type * (service.rate @ covered_hours(service))
    # What a standard has sent on top may be of any type.
    counted = service.calls.counts(fleet.kind) | sent.any(axis=0)
    responses, from_post, moves, diversions = drives.T
    orders = trial.posting.orders if trial.posting else ()
    on_road = ratio(from_post, responses), float(moves.mean()), float(diversions.mean()), orders
    return Simulated(fleet, tallies, levels, sent, busy, duty, asked, float(longest.max()), counted, *on_road)


def overload(service: Service, one: Simulated) -> str:
    """A warning if the calls ask for more than the vehicles can do; else ""."""
    kind = service.kinds_of(one.fleet)
    time = 60.0 * (one.fleet.on_duty * one.fleet.chances(service.rules.out_of_service)) @ covered_hours(service)
    pools = [(name, one.asked[at], time[kind == at].sum()) for at, name in enumerate(service.kinds)]
    pools.append(("", one.asked.sum(), time.sum()))
    load, name = max(((asked / held, name) for name, asked, held in pools if held), default=(0.0, ""))
    then = tr("The queue grows without end, so the times depend on the length of the run and are no forecast.")
    then = (then if service.rules.queues else tr("Many calls are lost.")) + " "
    then += tr("Add vehicles, or check the rate of calls and the busy time.")
    if load >= 0.995:
        text = tr("The service is overloaded: the calls ask for {load:.0%} of the time that {vehicles} have.")
        vehicles = tr("the vehicles of the type {name}").format(name=name) if name else tr("the vehicles")
        return f"{text.format(load=load, vehicles=vehicles)} {then}"
    if service.rules.queues and (one.minutes.mean(axis=0) > _SATURATED * time)[time > 0].any():
        text = tr(
            "Part of the service is overloaded: some vehicles are hardly ever free, and calls wait "
            "up to {hours:,.1f} h."
        )
        return text.format(hours=one.longest_wait / 60) if one.longest_wait > 60 else ""
    return ""


def remarks(service: Service, one: Simulated) -> list[str]:
    """What a reader must be warned of."""
    said = [text] if (text := overload(service, one)) else []
    if not said and one.longest_wait > 1440:
        text = tr("Some calls wait for more than a day, up to {hours:,.0f} h. Check the shifts and the load.")
        said.append(text.format(hours=one.longest_wait / 60))
    unreached = one.tally.share("unreached").value
    if unreached and len(one.fleet.site):
        text = tr("No vehicle of the right type can reach {share} of the calls. They count as late.")
        said.append(text.format(share=percent(unreached)))
    if service.ground is not None and service.has_hospitals:
        calls = service.calls
        if stranded := np.average(carriage(service.ground).hospital[calls.row] < 0, weights=calls.weight):
            text = tr("No hospital can be reached from {share} of the calls. Their patients are handed over on scene.")
            said.append(text.format(share=percent(stranded)))
    return said


class RecordedTally(NamedTuple):
    """The records' own figures, counted as the simulation's are."""

    tallies: Mapping[int, Tally] | None  # by position, of the standards whose times they show
    sent: np.ndarray | None  # by station
    busy: np.ndarray | None  # by station, as a share; NaN without vehicles


def as_recorded(
    service: Service, today: Fleet, stations: np.ndarray, groups: Groups, timed: bool, responses: Sequence[np.ndarray]
) -> RecordedTally:
    """`stations` are the sites of today's. `timed` says whether the busy times are the recorded ones.

    `responses` has for each standard the recorded minutes of each call, or NaN.
    """
    calls, recorded = service.calls, service.calls.recorded
    if recorded is None or not service.rules.replays:
        return RecordedTally(None, None, None)
    tallies = {}
    for at, (one, minutes) in enumerate(zip(service.judged, responses)):
        kept = np.flatnonzero(~np.isnan(minutes)).astype(np.int64)
        came = minutes[kept], minutes[kept], np.zeros(len(kept)), np.full(len(kept), 255, np.uint8)
        counts, classes = groups.count(service, one.targets, kept, recorded.minute[kept], came, 0.0)
        if counts.any():
            tallies[at] = Tally(counts[None], classes, ninetieth(classes)[None])
    if recorded.station is None:
        return RecordedTally(tallies, None, None)
    known = recorded.station >= 0
    duty = 60.0 * today.on_duty @ recorded.hours * calls.counts(today.kind)
    time = np.array([duty[today.site == site].sum() or np.nan for site in stations])
    minutes = np.where(np.isnan(calls.needs.busy), service.rules.service_minutes or 0.0, calls.needs.busy)
    busy = np.bincount(recorded.station[known], minutes[known], len(stations))
    sent = np.bincount(recorded.station[known], minlength=len(stations))
    return RecordedTally(tallies, sent, busy / time if timed else None)
