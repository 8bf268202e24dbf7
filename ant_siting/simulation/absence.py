"""The share of hours out of service, fitted to how often the records show that the nearest vehicle went."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..model.fleet import WEEK, Fleet
from ..runtime import Job
from .calls import Recorded
from .prepared import Prepared
from .rules import MOST_RUNS
from .service import Service
from .simulate import Trial, prepared_for
from .stream import draw

_LEAST_CALLS = 100
_MOST_CALLS = 100_000  # the first of the records; more would only take longer
_TRIED_ON = 20_000  # calls that each share is tried on, in as many runs as it takes
_MOST_ABSENT = 0.64  # beyond it the records are of something else, such as vehicles that rove
_STEP = 0.005


class Absence(NamedTuple):
    """The other three are shares of the calls to which the nearest station with a vehicle on duty sent one."""

    share: float  # of the hours, as `Rules.out_of_service`
    recorded: float
    unfitted: float  # in a replay with no vehicle out of service
    fitted: float


def fitted_absence(service: Service, today: Fleet, stations: np.ndarray, job: Job) -> Absence | None:
    """By a replay, also for random calls. None unless the records name the stations and a share explains them.

    `stations` are the sites that the records' numbers stand for. A gap that luck could leave gives the share 0.
    """
    rules, recorded = service.rules, service.calls.recorded
    if recorded is None or recorded.station is None or not len(today.site):
        return None
    if not (recorded.minute % 1440).any():  # dates alone cannot be replayed
        return None
    calls = service.calls.take(np.arange(min(len(service.calls), _MOST_CALLS), dtype=np.int64))
    call = np.repeat(np.arange(len(calls)), calls.sizes)
    went = recorded.station[: len(call)]
    minute = recorded.minute[: len(calls)]
    calls = replace(calls, recorded=Recorded(minute, recorded.hours, recorded.response[: len(calls)], went))
    # What is only tried out must not change the share, or the change would pass for its effect.
    as_it_was = replace(rules, arrivals="replay", growth=1.0, handover_added=0.0, move_up="none")
    service = replace(service, calls=calls, rules=as_it_was, standards=())
    prepared = prepared_for(service, [today])
    nearest = _nearest(service, prepared, today.take(today.site >= 0), minute)
    wanted = calls.needs.kind[calls.first[:-1]]
    roving = service.kinds_of(today)[today.site < 0]
    # Where a vehicle with no home may go, the station says little.
    is_told = np.where(wanted < 0, not len(roving), ~np.isin(wanted, roving))
    is_told &= np.bincount(call, (went < 0) & ~np.isin(calls.needs.kind, roving)) == 0
    counts = is_told & (nearest >= 0) & (calls.weight > 0)
    if np.count_nonzero(counts) < _LEAST_CALLS:
        return None
    runs = min(10, math.ceil(_TRIED_ON / np.count_nonzero(counts)))
    trial = Trial.of(service, prepared, today, None, 10 * runs * len(call))

    def by_nearest(call: np.ndarray, site: np.ndarray) -> float:
        return float(np.mean(np.bincount(call, site == nearest[call], len(calls))[counts] > 0))

    def replayed(share: float) -> float:
        absent = replace(service, rules=replace(service.rules, out_of_service=share))

        def one(run: int) -> float:
            stream, came = trial._replace(service=absent).run(draw(absent, run), run, job)
            return by_nearest(stream.call, np.where(came.vehicle < 0, -1, today.site[came.vehicle.clip(0)]))

        return float(np.mean(job.map(one, range(2 * MOST_RUNS, 2 * MOST_RUNS + runs))))

    seen, unfitted = by_nearest(call, stations[went]), replayed(0.0)
    if unfitted - seen <= 2 * math.sqrt(seen * (1 - seen) / np.count_nonzero(counts)):
        return Absence(0.0, seen, unfitted, unfitted)
    low, high = (0.0, unfitted), (_MOST_ABSENT, replayed(_MOST_ABSENT))
    if high[1] > seen:
        return None
    while high[0] - low[0] > 1.5 * _STEP:
        middle = (low[0] + high[0]) / 2
        tried = middle, replayed(middle)
        low, high = (tried, high) if tried[1] > seen else (low, tried)
    share, fitted = min(low, high, key=lambda tried: abs(tried[1] - seen))
    return Absence(round(share, 3), seen, unfitted, fitted)


def _nearest(service: Service, prepared: Prepared, fleet: Fleet, minute: np.ndarray) -> np.ndarray:
    """By call, the site of the quickest vehicle on duty of the type that it first asks for, or -1."""
    calls = service.calls
    wanted = calls.needs.kind[calls.first[:-1]]
    hour = (minute // 60).astype(np.int64) % WEEK
    nearest, least = np.full(len(calls), -1, np.int64), np.full(len(calls), np.inf)
    for site, kind, on_duty in zip(fleet.site, service.kinds_of(fleet), fleet.on_duty):
        minutes = prepared.minutes[service.trips][:, np.searchsorted(prepared.sites, site)][prepared.place]
        better = (minutes < least) & on_duty[hour] & ((wanted < 0) | (wanted == kind))
        nearest[better], least[better] = site, minutes[better]
    return nearest
