"""One run's calls and all its luck, drawn before any plan is looked at, so that plans meet the same."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..compiled import kernel
from ..model.fleet import WEEK, Fleet
from ..runtime import SitingError, tr
from .calls import Calls, Recorded
from .service import Service
from .work import CARRIES

MOST_NEEDS = 10_000_000  # vehicles sent in one run
_WARM_UP = 200  # mean busy times before the calls count, so that a run does not start with everyone free
_START = 4 * WEEK * 60.0  # the Monday at which drawn calls begin to count; the longest warm-up
_FEW_CALLS = 30  # recorded ones, that a random call is drawn from at least
_PATTERN = 53 * WEEK  # hours after which the times out of service repeat


class Stream(NamedTuple):
    """Minutes run from a Monday 0:00. The figures are those of the calls from `start` on."""

    source: np.ndarray  # each call's number in `Calls`
    minute: np.ndarray  # of each call
    # A value for each vehicle that is asked for, in the order of time:
    call: np.ndarray
    asked: np.ndarray  # the minute
    kind: np.ndarray
    work: np.ndarray  # minutes
    form: np.ndarray  # what those are, as `work.py` numbers it
    handover: np.ndarray  # minutes at the hospital, if it CARRIES a patient
    score: np.ndarray  # the normal score of its trip's time
    quota: np.ndarray  # 0, or it is needed only while fewer of its type have gone: vehicles, or if below 0 people
    start: float
    end: float


def covered_hours(service: Service) -> np.ndarray:
    """How often a run covers each hour of the week."""
    if service.rules.replays and service.calls.recorded is not None:
        return service.calls.recorded.hours
    weeks, rest = divmod(24 * service.rules.days, WEEK)
    return weeks + (rest - np.arange(WEEK)).clip(0, 1)


def _warm_up(service: Service) -> float:
    return min(_START, max(1440.0, _WARM_UP * float(service.mean_work.mean())))


def expected_needs(service: Service, more: float = 0.0) -> float:
    """How many vehicles a run asks for, with so many `more` for a mean call. Refuses too many."""
    calls = service.calls
    if service.rules.replays:
        count = (len(calls.needs.kind) + more * len(calls)) * service.rules.growth
    else:
        drawn = service.rate @ covered_hours(service) + service.rate.mean() * _warm_up(service) / 60
        count = float(drawn * (np.average(calls.sizes, weights=calls.weight) + more))
    if count > MOST_NEEDS:
        text = tr(
            "A run would send {count:,.0f} vehicles, and the limit is {most:,}. "
            "Check `calls_per_hour`, lower `days`, or replay a shorter period."
        )
        raise SitingError(text.format(count=count, most=MOST_NEEDS))
    return count


def draw(service: Service, run: int) -> Stream:
    """The calls of this run. They follow from the seed and its number alone."""
    calls = service.calls
    rules = service.rules
    rng = np.random.default_rng([rules.seed, run])
    if rules.replays and calls.recorded is not None:
        source, minute = _replayed(calls, calls.recorded, rules.growth, rng)
        start = 0.0
        end = 1440 * (max([calls.recorded.minute[-1], *minute[-1:]]) // 1440 + 1)
    else:
        start = _START
        end = _START + 1440 * rules.days
        minute = _moments(service.rate, start - _warm_up(service), end, rng)
        source = _sources(calls, minute, rng.random(len(minute)))
    need, call = calls.needs_of(source)
    asked = minute if len(call) == len(minute) else minute[call] + calls.needs.delay[need]
    if calls.needs.delay.any():
        order = np.argsort(asked, kind="stable")
        need, call, asked = need[order], call[order], asked[order]
    work, is_scene = service.work.minutes[need], service.work.is_scene[need]
    unknown = np.isnan(work)
    # With a mean time on scene, all work is on scene; without one, all that is on scene is known.
    mean = rules.service_minutes if rules.scene_minutes is None else rules.scene_minutes
    work[unknown] = rng.exponential(mean or 0.0, np.count_nonzero(unknown))
    score = np.zeros(len(need)) if service.scatter is None else rng.standard_normal(len(need))
    form = service.work.drives[need].view(np.uint8) + is_scene
    handover = np.zeros(len(need))
    if service.work.carried.any():
        carried = rng.random(len(need)) < service.work.carried[need]
        recorded = service.work.handover[need]
        drawn = (rules.handover_minutes or 0.0) * rng.standard_exponential(len(need))
        longer = np.where(np.isnan(recorded), drawn, recorded) + rules.handover_added
        handover = longer.clip(0) * (carried & is_scene)
        work = (work + longer * (carried & ~is_scene)).clip(0)
        form[carried & is_scene] = CARRIES
    needs = call, asked, calls.needs.kind[need], work, form, handover, score, np.zeros(len(need), np.int64)
    return Stream(source, minute, *needs, start=float(start), end=float(end))


def _replayed(calls: Calls, recorded: Recorded, growth: float, rng: np.random.Generator) -> tuple[np.ndarray, ...]:
    """The sources and minutes of the recorded calls: less some at random, or with random ones on the recorded days."""
    source = np.arange(len(calls), dtype=np.int64)
    more = round((growth - 1) * len(calls))
    if more <= 0:
        source = np.delete(source, rng.choice(len(calls), -more, replace=False)) if more else source
        return source, recorded.minute[source]
    days = (
        np.arange(recorded.minute[0] // 1440, recorded.minute[-1] // 1440 + 1)
        if recorded.days is None
        else recorded.days
    )
    hours = (24 * days[:, None] + np.arange(24)).astype(np.int64).ravel()
    added = 60 * (hours[_picked(np.cumsum(calls.rate[hours % WEEK]), rng.random(more))] + rng.random(more))
    minute = np.r_[recorded.minute, added]
    order = np.argsort(minute, kind="stable")
    return np.r_[source, _sources(calls, added, rng.random(more))][order], minute[order]


def _sources(calls: Calls, minute: np.ndarray, luck: np.ndarray) -> np.ndarray:
    """For random calls at these minutes, the one of `calls` that each is like: by weight, among those of its hour.

    That is the hour of the week where the records are many, and else of the day. An hour that has few takes in the
    calls nearest to it in time, so that no place gets an hour to itself.
    """
    if calls.hour is None:
        return _picked(np.cumsum(calls.weight, dtype=np.float64), luck)
    hours = WEEK if len(calls) >= 2 * _FEW_CALLS * WEEK else 24
    own = (calls.hour % hours).astype(np.uint8)
    share = np.bincount(own, calls.weight, hours) / calls.weight.sum()
    width = np.maximum(share, min(1.0, _FEW_CALLS / len(calls)))
    start = np.cumsum(share) - (share + width) / 2
    hour = (minute / 60).astype(np.int64) % hours
    order = np.argsort(own, kind="stable").astype(np.int64)
    return order[_picked(np.cumsum(calls.weight[order], dtype=np.float64), (start[hour] + luck * width[hour]) % 1)]


def _moments(rate: np.ndarray, start: float, end: float, rng: np.random.Generator) -> np.ndarray:
    """Poisson calls in the order of time: an even stream, stretched by the calls that are expected so far."""
    edges = (60.0 * np.arange(start // 60, math.ceil(end / 60) + 1)).clip(start, end)
    expected = np.r_[0, np.cumsum(rate[(edges[:-1] // 60).astype(np.int64) % WEEK] * np.diff(edges) / 60)]
    steps = np.cumsum(rng.standard_exponential(rng.poisson(expected[-1]) + 1))
    return np.interp(steps[:-1] * (expected[-1] / steps[-1]), expected, edges)


@kernel
def _picked(running: np.ndarray, luck: np.ndarray) -> np.ndarray:
    """For each number from 0 to 1, a row by its weight. `running` sums the weights; a guide table spares a search."""
    count, row = len(running), 0
    guide, picked = np.empty(count, np.int64), np.empty(len(luck), np.int64)
    for step in range(count):
        while row + 1 < count and running[row] <= running[-1] * step / count:
            row += 1
        guide[step] = row
    for at in range(len(luck)):
        row = guide[min(int(luck[at] * count), count - 1)]
        while row + 1 < count and running[row] <= running[-1] * luck[at]:
            row += 1
        picked[at] = row
    return picked


def ready_hours(service: Service, fleet: Fleet, run: int) -> np.ndarray:
    """Hours by vehicles: whether it is on duty and in service. The table repeats after its last hour."""
    rules = service.rules
    ready = np.ascontiguousarray(fleet.on_duty.T, dtype=bool)
    if not (rules.out_of_service or fleet.is_on_call.any()):
        return ready
    away = np.where(fleet.is_on_call[:, None], 1 - fleet.available, rules.out_of_service)
    ready = np.tile(ready, (_PATTERN // WEEK, 1))
    seen: dict[tuple[int, str], int] = {}
    for vehicle, (site, kind) in enumerate(zip(fleet.site.tolist(), map(str, fleet.kind))):
        # A vehicle that stays at its station is away at the same hours in every plan.
        nth = seen[site, kind] = seen.get((site, kind), 0) + 1
        luck = np.random.default_rng([rules.seed, run, site % 2**32, nth, *kind.encode()]).random(_PATTERN)
        ready[:, vehicle] &= (luck.reshape(-1, WEEK) >= away[vehicle]).ravel()
    return ready
