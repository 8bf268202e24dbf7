"""From the table of runs to calls: when each came, which vehicles it took and for how long."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..model.fleet import WEEK
from ..records.account import Account
from ..records.care import Care
from ..records.grouping import first_of_each
from ..records.labels import Labels
from ..records.roster import NO_STATION
from ..records.runs import Runs
from ..runtime import Job, SitingError, tr
from .calls import Calls, Needs, Recorded, classes_of

_DAY = 1440.0  # minutes
_PRIOR_CALLS = 30  # that an hour of the week is taken to have seen at the usual rate of that hour of the day


class Asked(NamedTuple):
    """What the runs ask of a fleet."""

    kind: Labels  # the type that each needs; none for any vehicle
    account: Account  # those that the fleet is there for
    vehicle_type: str = ""  # if these are all of one type, whose arrivals are then the recorded ones


def recorded_calls(
    runs: Runs,
    rows: np.ndarray,
    weight: np.ndarray,
    vehicles: np.ndarray,
    clock: str,
    job: Job,
    asked: Asked | None = None,
    care: Care | None = None,
) -> Calls:
    """Each run lies at one of the demand's `rows` with its `weight`, and asks for so many `vehicles`.

    A run with the row -1 lies outside the study. A recorded response is the time on this `clock`. `care` is by run.
    """
    export, opening = runs.export, next(iter(runs.stamps))
    asked = asked or Asked(runs.kind, runs.sent)
    rows = rows[_stand_ins(runs)][runs.incident]
    has_times = not np.isnan(runs.opening.seconds).all()
    began = runs.minute if has_times else _DAY * runs.opening.day
    if np.isnan(began).all():
        text = tr(
            "{field} does not hold both a date and a time of day. "
            "Give `date_field`, or write stamps like 2024-03-01 14:05:30."
        )
        raise SitingError(text.format(field=export.stamps[opening].where))
    if export.station is not None and (runs.station == NO_STATION).all():
        raise SitingError(tr("{field} is empty in every row. Clear it.").format(field=export.station.where))
    account = asked.account.without(rows < 0, tr("they lie outside the study area"), is_fault=False)
    account = account.without(np.isnan(began), tr("their first stamp lacks a date or a time"))
    account = account.summed(tr("Runs simulated"))
    account.log(export.layer, job)
    kept = runs.order[account.kept[runs.order]]
    if not len(kept):
        text = tr("{layer} has no run to simulate: {reasons}.")
        raise SitingError(text.format(layer=export.layer, reasons="; ".join(account.left_out)))
    is_first = first_of_each(runs.incident[kept])
    leader, call = kept[is_first], np.cumsum(is_first) - 1

    # The recorded wait for the first vehicle is the simulation's to make. Later ones keep their distance from it.
    sent = "dispatched" if "dispatched" in runs.stamps else opening
    dispatch = runs.minute + runs.between(opening, sent)
    delay = np.nan_to_num(dispatch[kept] - dispatch[leader][call]).clip(0, _DAY)
    busy = runs.between(sent, "cleared")
    on_scene = runs.between("arrived", "cleared")
    on_scene = np.where(on_scene <= busy, on_scene, np.nan)
    used = set(np.unique(asked.kind.code[kept]).tolist())
    kind = asked.kind.as_(lambda name: name if asked.kind.names.index(name) in used else "")
    each = np.repeat(np.arange(len(kept)), vehicles[kept])
    needs = Needs(kind.code[kept], delay, busy[kept], on_scene[kept]).take(each)
    first = np.r_[0, np.cumsum(np.bincount(call[each]))].astype(np.int64)
    minute, hours, days = _on_one_clock(began[runs.leader][runs.incident[leader]], runs.days)
    station = runs.station[kept][each].clip(NO_STATION) if export.station or (runs.station >= 0).any() else None
    response = _responses(runs, clock, asked.vehicle_type, job)[runs.incident[leader]]
    unplaced = ~runs.placed.kept[leader]
    if unplaced.any():
        text = tr(
            "{layer}: {count:,} call(s) have no true place. They keep vehicles busy, as if at the place of their "
            "vehicle's call before, but count in no time or share."
        )
        job.info(text.format(layer=export.layer, count=np.count_nonzero(unplaced)))
    recorded = Recorded(minute, hours, response, station, account, unplaced, days)
    text = tr("{layer}: {calls:,} calls for {vehicles:,} vehicles in {days:,.0f} day(s).")
    job.info(text.format(layer=export.layer, calls=len(leader), vehicles=len(each), days=hours.sum() / 24))
    rate = _rates(minute, hours)
    if not has_times:
        rate = rate.reshape(7, 24).mean(axis=1).repeat(24)
    row = rows[leader].astype(np.int64)
    return Calls(
        row,
        np.where(unplaced, 0.0, weight[leader]),
        first,
        needs,
        tuple(kind.names),
        rate,
        recorded,
        runs.opening.no_hours,
        classes_of(runs.call_class, leader),
        care and care.take(kept[each]),
        (minute // 60 % WEEK).astype(np.int64) if has_times and not runs.opening.no_hours else None,
        are_as_sent=True,
    )


def _stand_ins(runs: Runs) -> np.ndarray:
    """By call, a run that has its place. With no true one, the last of the same vehicle or station, or else of any."""
    placed = runs.placed.kept[runs.leader]
    if placed.all() or not placed.any():
        return runs.leader
    vehicle = (runs.sign.code if runs.sign.names else runs.station)[runs.leader]
    known, lacking = np.flatnonzero(placed), np.flatnonzero(~placed)
    alike = known[np.argsort(vehicle[known], kind="stable")]
    turn = vehicle.astype(np.int64) * len(placed) + np.arange(len(placed))
    own = alike[(np.searchsorted(turn[alike], turn[lacking]) - 1).clip(0)]
    found = runs.leader.copy()
    found[lacking] = found[np.where(vehicle[own] == vehicle[lacking], own, known[np.searchsorted(known, lacking) - 1])]
    return found


def _responses(runs: Runs, clock: str, vehicle_type: str, job: Job) -> np.ndarray:
    """By incident, the recorded time of its first vehicle of this type."""
    response = np.full(len(runs.leader), np.nan)
    arrivals = runs.arrivals(vehicle_type=vehicle_type)
    if clock in arrivals.minutes:
        arrivals.timed(clock).log(tr("Recorded times of {layer}").format(layer=runs.export.layer), job, warn=False)
        response[runs.incident[arrivals.row]] = arrivals.minutes[clock]
    return response


def with_busy_times(calls: Calls, field: str, drawn: bool, job: Job) -> Calls:
    """Runs whose end is not recorded in `field` take the mean of the others, unless such times are `drawn`."""
    busy = calls.needs.busy
    missing = np.isnan(busy)
    if missing.all():
        text = tr("{field} never follows the dispatch within a day. Check the fields and their order.")
        raise SitingError(text.format(field=field))
    whole = missing if calls.care is None else missing & np.isnan(calls.care.scene)
    if whole.any():
        text = tr("{field} is empty, or does not follow the dispatch within a day, for {count:,} vehicle(s).")
        mean = tr("They are busy for the mean of the others, {minutes:.1f} min.").format(minutes=np.nanmean(busy))
        then = tr("Their times are drawn by `service_minutes`.") if drawn else mean
        job.warn_of_dirt(f"{text.format(field=field, count=np.count_nonzero(whole))} {then}", float(whole.mean()))
    elif drawn:
        job.warn(tr("`service_minutes` has no effect, since `cleared_field` has every run's own time."))
    if not drawn:
        busy[missing] = np.nanmean(busy)
    return calls


def _on_one_clock(moment: np.ndarray, days: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Minutes since 1970 as minutes since a Monday, how often the recorded `days` cover each hour, and those days.

    Gaps between the days are cut out in whole weeks.
    """
    cut = np.r_[0, np.cumsum((np.diff(days) - 2).clip(0) // 7 * 7)]
    monday = days[0] - (days[0] + 3) % 7
    hours = np.repeat(np.bincount((days + 3) % 7, minlength=7), 24).astype(float)
    return moment - _DAY * (monday + cut[np.searchsorted(days, moment // _DAY)]), hours, days - monday - cut


def _rates(minute: np.ndarray, hours: np.ndarray) -> np.ndarray:
    """Calls an hour, by hour of the week. Those of a few weeks would show peaks that are only luck."""
    count = np.bincount((minute // 60 % WEEK).astype(np.int64), minlength=WEEK)
    daily = np.resize(count.reshape(7, 24).sum(axis=0) / (hours.sum() / 24), WEEK)
    rate = daily * (count + _PRIOR_CALLS) / (daily * hours + _PRIOR_CALLS)
    return rate * count.sum() / (rate @ hours)
