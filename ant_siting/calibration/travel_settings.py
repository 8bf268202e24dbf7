"""Travel settings by a fit to incidents, or by the rule that routes are just reached in time."""

from __future__ import annotations

from typing import Callable, NamedTuple

import numpy as np

from ..geometry import Paths, SpatialIndex
from ..parsing import positions
from ..records.incidents import Incidents
from ..records.roster import NO_STATION, UNKNOWN_STATION
from ..runtime import Job, Quiet, SitingError, tr
from ..travel.base import SLACK, Travel
from ..travel.obstructed import Obstructed
from ..travel.roads.network import Network
from .line import (
    FEWEST_INCIDENTS,
    USELESS,
    Journeys,
    Line,
    farthest_km,
    fit_line,
    journeys,
    misplaced,
    rank_correlation,
    sampled,
    with_slope,
)

QUANTILES = {"median": 0.5, "p90": 0.9}  # what the four numbers may be fitted to
MOST_FITTED = 100_000  # incidents; more would change nothing that shows
_MOST_ON_LINE = 32_000  # likewise, for the two numbers of a straight line
_WEAK = 0.5  # a rank correlation
_LEAST_SLOPE = 0.25  # 240 km/h as the crow flies, or four times the roads' speeds
_BELIEVABLE = (10.0, 110.0)  # km/h, over a whole trip
_FEW = 50
_ON_STATION = 5.0  # metres
_ROUTE_STEP = 10.0  # metres


class GivenSettings(NamedTuple):
    """The stations and the settings as they came in."""

    stations: np.ndarray  # x and y
    travel: Travel
    kind: str  # "straight", "network" or "friction"
    time_basis: str
    ready_minutes: float
    start_minutes: float
    minutes_per_km: float
    standard_minutes: float
    staffed: np.ndarray | bool = True  # which stations have a vehicle of the type that counts
    most: int = MOST_FITTED  # incidents to fit to. Of more, a sample is drawn
    seeks_unlisted: bool = True  # whether the records may show stations beyond these
    in_doubt: Callable[[np.ndarray, np.ndarray], None] | None = None  # is told their places, and which are sure

    @property
    def sites(self) -> np.ndarray:
        """The numbers of the stations that are staffed."""
        return np.arange(len(self.stations), dtype=np.int64)[np.broadcast_to(self.staffed, len(self.stations))]

    @property
    def slope(self) -> float:
        """The minutes of one unit of way: a straight km, or a minute on the roads or the surface."""
        return self.minutes_per_km if self.kind == "straight" else 1.0

    def way(self, minutes: np.ndarray) -> np.ndarray:
        """The ways of trips that take these minutes on `travel`."""
        return (minutes - self.travel.fixed_minutes).clip(0) / self.slope


class Fit(NamedTuple):
    """The runs that were used, and the lines through them."""

    journeys: Journeys
    minutes: np.ndarray
    line: Line
    given: Line  # with the settings as they came in
    quantile: float  # the share of the times that lies below `line`
    correlation: float  # of the times with the ways, by rank
    incidents: int  # all that have a time
    in_time: float  # the share of those within the standard
    remarks: list[str]  # warnings that are about the four numbers alone
    rounding: str  # as `Incidents.rounding`


class TravelSettings(NamedTuple):
    """The four numbers, which set a run's travel without a calibration's file, and how they were found."""

    values: dict[str, float]  # by name
    kind: str
    basis: str
    standard: float
    fit: Fit | None = None
    farthest: float = 0.0  # under the rule: km, or minutes by road at the given speeds


def _settings(given: GivenSettings, ready: float, start: float, slope: float, job: Job) -> dict[str, float]:
    """The four numbers by name. `slope` is the minutes of one unit of way."""
    speed = (given.travel.mean_speed if isinstance(given.travel, Network) else 60) / slope
    if given.kind != "friction" and not _BELIEVABLE[0] <= speed <= _BELIEVABLE[1]:
        text = tr(
            "The speed that results, {speed:.0f} km/h on average, is hard to believe. Check the times and their unit, "
            "the places of the stations, and the roads' speeds."
        )
        job.warn(text.format(speed=speed))
    return {
        "ready_minutes": float(ready),
        "start_minutes": float(start),
        "minutes_per_km": float(slope) if given.kind == "straight" else given.minutes_per_km,
        "speed_factor": 1 / float(slope) if given.kind == "network" else 1.0,
    }


def by_fit(given: GivenSettings, names: list[str], incidents: Incidents, quantile: float, job: Job) -> TravelSettings:
    """The settings under which this `quantile` of the incidents takes no longer than modelled. `names` are the
    stations'.
    """
    recorded = incidents.parts[given.time_basis]
    rows = sampled(np.flatnonzero((incidents.station != UNKNOWN_STATION) & (recorded > 0)), _MOST_ON_LINE)
    if len(rows) < FEWEST_INCIDENTS:  # nothing is known of where they started, as if none were named
        rows = sampled(np.arange(len(recorded)), _MOST_ON_LINE)
    places = incidents.places[rows]
    if np.mean(SpatialIndex(given.stations).nearest(places, 1, job)[1] < _ON_STATION) > 0.5:
        text = tr(
            "Most incidents lie right on a point of `existing`, which has {count:,}. Choose the layer of stations."
        )
        raise SitingError(text.format(count=len(names)))
    if 0 < (unnamed := np.count_nonzero(incidents.station == NO_STATION)) < len(incidents.station):
        job.info(tr("{count:,} incident(s) name no station, and are measured from the nearest.").format(count=unnamed))
    named = positions(names, names), incidents.station[rows].clip(NO_STATION)
    every = journeys(given.travel, given.stations, places, job, named, given.staffed)
    used = _usable(every, recorded[rows], job)
    runs = Journeys(*(column[used] for column in every))
    minutes = recorded[rows[used]]
    way, net = runs.way, minutes - runs.legs

    counts_ready = given.time_basis == "response"
    measured = _readiness(incidents, given.time_basis, job)
    ready = given.ready_minutes if measured is None else measured
    least = ready if counts_ready and measured is not None else 0.0
    before = Line(given.travel.fixed_minutes, given.slope)
    line = fit_line(way, net, quantile, job, least)
    correlation = rank_correlation(way, net)
    aside = Quiet(job)
    if given.kind == "friction":  # no setting scales a surface
        line = with_slope(way, net, 1.0, quantile, least)
    elif correlation < USELESS or line.slope < _LEAST_SLOPE:
        line = with_slope(way, net, before.slope, quantile, least)
        text = tr(
            "Distance explains too little of the recorded times to fit a speed (rank correlation {correlation:.2f}). "
            "The speed is left as given, and only the fixed part is fitted. Check `time_field` and `station_field`."
        )
        aside.warn(text.format(correlation=correlation))
    elif correlation < _WEAK:
        text = tr(
            "Distance explains little of the recorded times: about {share:.0%} of their variation (rank correlation "
            "{correlation:.2f}). The four settings hold for many runs together, not for one. Plan with the saved "
            "calibration, which knows the scatter."
        )
        aside.warn(text.format(share=correlation**2, correlation=correlation))
    if len(recorded) < _FEW:
        job.warn(tr("The fit rests on only {count} incidents. Treat it as rough.").format(count=len(recorded)))
    if counts_ready and measured is None:
        ready = _assumed_ready(ready, line.intercept, aside)
        job.info(tr("Without `ready_field`, readiness is taken as given, and the rest of the fixed time as travel."))
    settings = _settings(given, ready, line.intercept - ready * counts_ready, line.slope, job)
    in_time = float(np.mean(recorded <= given.standard_minutes + SLACK))
    fit = Fit(
        runs, minutes, line, before, quantile, correlation, len(recorded), in_time, aside.warnings, incidents.rounding
    )
    return TravelSettings(settings, given.kind, given.time_basis, given.standard_minutes, fit)


def usual_turnout(incidents: Incidents) -> float | None:
    """The median. A time of 0 is a vehicle that was already out, unless the log has only whole minutes."""
    minutes = incidents.parts.get("turnout", np.empty(0))
    minutes = minutes[minutes >= 0 if incidents.rounding else minutes > 0]
    return float(np.median(minutes)) if len(minutes) else None


def _readiness(incidents: Incidents, basis: str, job: Job) -> float | None:
    """All that a response counts before the vehicle leaves."""
    parts = incidents.parts
    if not (incidents.from_call and basis == "response" and "travel" in parts):
        return usual_turnout(incidents)
    text = tr(
        "A response runs from `received_field`, so `ready_minutes` holds call handling as well as turnout. "
        "For a standard that counts from the alarm, plan with the saved calibration."
    )
    job.info(text)
    return float(np.nanmedian(parts["response"] - parts["travel"]))


def _usable(journeys: Journeys, minutes: np.ndarray, job: Job) -> np.ndarray:
    """The runs that can have started at their station."""
    used = journeys.way < np.inf
    if not used.any():
        raise SitingError(tr("No usable incident can be reached from its station. Check `roads` and `max_offroad`."))
    used[used] = ~misplaced(journeys.way[used], (minutes - journeys.legs)[used], job)
    return used


def _assumed_ready(ready: float, intercept: float, job: Job) -> float:
    """Response times alone cannot tell readiness from the start of the trip."""
    if intercept < ready - 0.005:
        text = tr(
            "The recorded times leave {intercept:.2f} minutes for readiness, less than the {ready:g} given, so "
            "`ready_minutes` is lowered. If they count travel only, set `time_basis` to travel."
        )
        job.warn(text.format(intercept=intercept, ready=ready))
    return min(ready, intercept)


def by_rule(given: GivenSettings, routes: Paths, job: Job) -> TravelSettings:
    """The settings under which the farthest point of the routes is reached just within the standard (Liu 2004)."""
    if given.kind == "friction":
        raise SitingError(tr("`routes` cannot calibrate `friction`, as no setting scales a surface. Give `incidents`."))
    if isinstance(given.travel, Obstructed):
        text = tr("In straight lines `routes` cannot calibrate with `barriers` or `slow_zones`. Clear them.")
        raise SitingError(text)
    model = given.travel
    moving = given.standard_minutes - model.fixed_minutes
    if moving <= 0:
        text = tr("`standard_minutes` leaves no time to travel after readiness and start. Raise it above {fixed:g}.")
        raise SitingError(text.format(fixed=model.fixed_minutes))
    starts, ends, _ = routes.segments()
    if isinstance(model, Network):
        step = max(_ROUTE_STEP, np.hypot(*(ends - starts).T).sum() / 1e6)
        farthest, slope = _slowest_by_road(model, given.stations, routes.densified(step).xy, moving, job)
    else:
        farthest = farthest_km(given.stations, starts, ends, job)
        slope = moving / max(farthest, 1e-9)
    if farthest < 1e-3:
        raise SitingError(tr("`routes` lies on the stations themselves. Give the routes that they serve."))
    settings = _settings(given, given.ready_minutes, given.start_minutes, slope, job)
    return TravelSettings(settings, given.kind, given.time_basis, given.standard_minutes, farthest=farthest)


def _slowest_by_road(
    network: Network, stations: np.ndarray, points: np.ndarray, moving: float, job: Job
) -> tuple[float, float]:
    """The minutes along roads to the point that binds, and by how much they may grow."""
    _, way, legs = journeys(network.to_roads, stations, points, job)
    reached = (way < np.inf) & (legs < moving)
    if not reached.any():
        raise SitingError(tr("No part of `routes` can be reached on `roads`. Check both layers, and `max_offroad`."))
    if not reached.all():
        text = tr("About {share:.1%} of `routes` cannot be reached on `roads` at any speed, and is left out.")
        job.warn(text.format(share=1 - reached.mean()))
    stretch = (moving - legs[reached]) / way[reached].clip(1e-9)
    return float(way[reached][stretch.argmin()]), float(stretch.min())
