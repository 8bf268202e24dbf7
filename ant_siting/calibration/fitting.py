"""From a service's incidents to a calibration, with its check on held-out records."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, partial
from typing import Callable, NamedTuple

import numpy as np

from ..geometry import SpatialIndex
from ..records.account import Account
from ..records.export import BASES
from ..records.incidents import Incidents
from ..records.roster import NO_STATION, UNKNOWN_STATION
from ..runtime import Job, SitingError, tr
from ..travel.base import Travel
from ..travel.ranked import Ranked
from .blends import Column, blend_verdict
from .check import FEWEST_TO_CHECK, Check, check, verdict
from .distribution import FEWEST_FOR_SCATTER, RULE_OF_THUMB, unrounded
from .learning import FEW_REPLICATES, REPLICATES, Learnt, Sample, learn
from .line import FEWEST_INCIDENTS, USELESS, misplaced, rank_correlation, sampled
from .saved import Calibration, ways_between
from .sent_trips import learn_trips
from .travel_settings import GivenSettings
from .unlisted import find_unlisted

_NEAREST = 4  # stations, among which a slow turnout can change who is due first
_PROBES = 24
_MOST_SEARCHED = 30_000  # incidents, for stations that the layer lacks


class Fitted(NamedTuple):
    """A calibration, with what its report tells of how it came about."""

    calibration: Calibration
    check: Check | None  # None with too few records
    learnt: Learnt  # of the basis that was asked for
    runs: Sample  # that it was learnt from
    nearest: Callable[[], np.ndarray]  # gives the station of each incident; -1 if none can reach it
    rows: np.ndarray  # of the export: one for each incident
    sites: np.ndarray  # the listed stations that it counts from
    account: Account
    correlation: float  # of the times with the ways, by rank

    def require_usable(self) -> None:
        """Refuse to save a calibration whose times do not follow the way."""
        if self.correlation < USELESS:
            text = tr(
                "The recorded times hardly depend on the way from the nearest station (rank correlation "
                "{correlation:.2f}), so they cannot tell where a station would help. Check the places of the stations "
                "and the incidents, and choose the urgent calls by `call_classes`. If vehicles wait at posts, give "
                "those as the stations. For the report alone, skip "
                "`output_calibration`."
            )
            raise SitingError(text.format(correlation=self.correlation))


def learn_from(
    incidents: Incidents,
    given: GivenSettings,
    unobstructed: Travel,
    turnouts: np.ndarray,
    usual: float,
    crs: str,
    job: Job,
    columns: Sequence[Column] = (),
    unlisted: np.ndarray | None = None,
) -> Fitted:
    """Fit a model for each basis that the records hold, and check that of the `given` one on their last quarter.

    `turnouts` are the minutes that were given for each station, or NaN. `usual` is the turnout of the others.
    `unobstructed` is the given travel without barriers and slow zones. `columns` are those of the export by
    which the incidents may differ. The `unlisted` stations are sought, unless they are given. They are numbered last.
    """
    parts, basis = incidents.parts, given.time_basis
    listed = given.sites
    unlisted = _unlisted(incidents, given, job) if unlisted is None else unlisted
    if len(unlisted):
        incidents, given = _counting(unlisted, incidents, given, job)
        turnouts = np.r_[turnouts, np.full(len(unlisted), np.nan)]
    stations = given.stations
    total = len(incidents.row)
    drawn = sampled(np.arange(total), given.most)
    every = _untimed_sample(incidents, drawn, given, job)
    usable = _usable(every, parts[basis][drawn], total, job)
    is_dated = bool(np.mean(np.isnan(incidents.day)) < 0.5 and np.nanmax(incidents.day) > np.nanmin(incidents.day))
    usable = usable if is_dated else np.random.default_rng(0).permutation(usable)
    order = drawn[usable]
    nearest = cache(partial(_nearest, incidents, every, given, job))
    every = every.take(usable)
    replicates = REPLICATES if len(drawn) == total else FEW_REPLICATES
    some = incidents.places[order[:: 1 + len(order) // 5000]]
    spacing = float(np.median(SpatialIndex(stations[given.sites]).nearest(some, 1, job)[1]))

    def sample_of(minutes: np.ndarray, with_turnout: bool) -> Sample:
        turnout = parts["turnout"][order] if with_turnout and "turnout" in parts else every.turnout
        return every._replace(minutes=minutes[order], turnout=turnout).take(np.flatnonzero(minutes[order] > 0))

    def learnt_of(sample: Sample, basis: str, replicates: int) -> Learnt:
        delays = turnouts - usual if basis == "response" else np.zeros(len(stations))
        return learn(sample, incidents.rounding, delays, spacing, job, replicates)

    samples = {one: sample_of(parts[one], one == "response") for one in (basis, *BASES) if one in parts}
    runs = samples[basis]
    count = len(runs.minutes)
    fewest = max(FEWEST_INCIDENTS, count / 2)  # for a model of another time
    checked = None
    if count >= FEWEST_TO_CHECK:
        earlier = learnt_of(runs.take(slice(3 * count // 4)), basis, 0)
        later = runs.take(slice(3 * count // 4, None))
        checked = check(earlier, later, incidents.rounding, given.standard_minutes, is_dated)
    learnt = {
        one: learnt_of(own, one, replicates)
        for one, own in samples.items()
        if own is runs or len(own.minutes) >= fewest
    }
    delays = {one: own.delays for one, own in learnt.items()}
    turnout_delays = delays.get("response", np.zeros(len(stations)))
    from_alarm = None
    if incidents.from_call and "response" in learnt and "handling" in parts:
        alarmed = sample_of(parts["response"] - parts["handling"], with_turnout=False)
        if len(alarmed.minutes) >= fewest:
            from_alarm = learn(alarmed, incidents.rounding, turnout_delays, spacing, job, replicates).model
            delays["alarm"] = turnout_delays
    sent, names_stations, handling = learn_trips(incidents, order, nearest, given, delays, spacing, job)
    blend = blend_verdict(learnt[basis], runs, incidents.row[order[parts[basis][order] > 0]], columns)
    calibration = Calibration(
        kind=given.kind,
        leg_pace=given.minutes_per_km,
        probes=np.empty((0, 5)) if given.kind == "straight" else _probes(unobstructed, stations, spacing, job),
        crs=crs,
        records=total,
        verdict=blend or verdict(checked, total),
        turnout=usual,
        counts_handling=incidents.from_call,
        stations=np.column_stack([stations, turnout_delays])[turnout_delays != 0],
        models={one: own.model for one, own in learnt.items()},
        trips=sent,
        names_stations=names_stations,
        handling=handling,
        from_alarm=from_alarm,
        unlisted=unlisted,
        rounding=incidents.rounding,
    )
    if count < FEWEST_FOR_SCATTER:
        text = tr("Fewer than {fewest} incidents cannot show how times scatter. The calibration assumes {rule:g}.")
        job.info(text.format(fewest=FEWEST_FOR_SCATTER, rule=RULE_OF_THUMB))
    if blend:
        job.warn(blend)
    elif checked is not None and checked.is_poor:
        text = tr("The service may have changed during the records, or they may mix urgent calls with others.")
        job.warn(f"{calibration.verdict} {text}")
    on_map = runs.take(np.flatnonzero(runs.sent_from >= 0)) if (runs.sent_from >= 0).any() else runs
    correlation = rank_correlation(on_map.way[0], on_map.minutes - delays[basis][on_map.station[0]])
    return Fitted(
        calibration, checked, learnt[basis], runs, nearest, incidents.row, listed, incidents.account, correlation
    )


def _unlisted(incidents: Incidents, given: GivenSettings, job: Job) -> np.ndarray:
    if not given.seeks_unlisted:
        return np.empty((0, 3))
    minutes = incidents.parts[given.time_basis]
    rows = np.flatnonzero(minutes > 0)[:: 1 + len(minutes) // _MOST_SEARCHED]
    minutes = minutes[rows]
    if incidents.rounding:
        minutes = unrounded(minutes, incidents.rounding, minutes, None, np.random.default_rng(0))
    places, went = incidents.places[rows], incidents.station[rows]
    found, is_sure = find_unlisted(places, minutes, went, given.stations, given.sites, job)
    if given.in_doubt and not is_sure.all():
        given.in_doubt(found[:, :2], is_sure)
    return found


def _counting(
    unlisted: np.ndarray, incidents: Incidents, given: GivenSettings, job: Job
) -> tuple[Incidents, GivenSettings]:
    """With these as stations, which take the runs of unknown ones in their areas."""
    listed = len(given.stations)
    staffed = np.r_[np.broadcast_to(given.staffed, listed), np.ones(len(unlisted), bool)]
    given = given._replace(stations=np.vstack([given.stations, unlisted[:, :2]]), staffed=staffed)
    went = incidents.station.copy()
    unknown = np.flatnonzero(went == UNKNOWN_STATION)
    nearest = given.sites[SpatialIndex(given.stations[given.sites]).nearest(incidents.places[unknown], 1, job)[0][:, 0]]
    went[unknown] = np.where(nearest >= listed, nearest, UNKNOWN_STATION)
    return incidents._replace(station=went), given


def _usable(runs: Sample, minutes: np.ndarray, total: int, job: Job) -> np.ndarray:
    """The runs that a model can learn from. They stand for a `total` of incidents."""

    def warn(text: str, count: int) -> None:
        about = tr("About {count:,}").format(count=round(count * total / len(minutes)))
        job.warn(text.format(count=f"{count:,}" if total == len(minutes) else about))

    way = runs.way[0]
    usable = way < np.inf
    if np.count_nonzero(usable) < FEWEST_INCIDENTS:
        text = tr("A fit needs at least {fewest} incidents that a station can reach, but there are {count}. Give more.")
        raise SitingError(text.format(fewest=FEWEST_INCIDENTS, count=np.count_nonzero(usable)))
    if unreached := np.count_nonzero(~usable):
        warn(tr("{count} incident(s) cannot be reached from any station, and do not shape the model."), unreached)
    usable &= minutes > 0  # a vehicle that was there at once drove no way
    judged = np.flatnonzero(usable & (runs.sent_from != UNKNOWN_STATION))  # from there, a far call is rightly quick
    if len(judged) and len(too_far := judged[misplaced(way[judged], minutes[judged], job)]):
        text = tr("{count} incident(s) lie much too far from any station for their time, and do not shape the model.")
        warn(text, len(too_far))
        usable[too_far] = False
    return np.flatnonzero(usable)


def _ranked(places: np.ndarray, ranks: int, given: GivenSettings, job: Job) -> Ranked:
    trips = given.travel.trips(given.stations, places, job)
    return Ranked.nobody(min(ranks, len(given.sites)), len(places)).adding_in_turn(trips, given.sites)


def _nearest(incidents: Incidents, drawn: Sample, given: GivenSettings, job: Job) -> np.ndarray:
    """The station of every incident, of which those that were `drawn` may be all."""
    if len(drawn.minutes) == len(incidents.row):
        return drawn.station[0]
    return _ranked(incidents.places, 1, given, job).site[0]


def _untimed_sample(incidents: Incidents, rows: np.ndarray, given: GivenSettings, job: Job) -> Sample:
    """Some incidents, with neither minutes nor turnouts yet."""
    places = incidents.places[rows]
    minutes, station = _ranked(places, _NEAREST, given, job)
    unknown = np.full(len(rows), np.nan)
    sent_from = np.where(incidents.station[rows] == NO_STATION, station[0], incidents.station[rows])
    return Sample(given.way(minutes), station, places.T, unknown, incidents.hour[rows], unknown, sent_from)


def _probes(travel: Travel, stations: np.ndarray, spacing: float, job: Job) -> np.ndarray:
    """Trips from the stations in all directions, by which a later run knows the same speeds."""
    turn = 2.4 * np.arange(_PROBES)  # the golden angle
    starts = stations[np.lexsort(stations.T.round())][np.arange(_PROBES) * len(stations) // _PROBES]
    ends = starts + max(spacing, 300.0) * np.column_stack([np.cos(turn), np.sin(turn)])
    way = ways_between(travel, starts, ends, job)
    return np.column_stack([starts, ends, way])[(way > 0.01) & (way < np.inf)]
