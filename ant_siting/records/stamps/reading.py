"""From the columns of an export to stamps: without placeholders, each with its date, and on the service's clock."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from ...parsing import Field
from ...runtime import Job, SitingError, tr
from .dates import days_of
from .moments import DAY, HOUR, Stamps, are_whole, elapsed
from .written import Written, written_in
from .zones import Zone, in_zone, without_zone

_FEWEST_FOR_MIDNIGHT = 5  # stamps, all at midnight, that show a column to hold dates alone
_FEWEST_FOR_HALF_DAYS = 100
_LONGEST_STEP = 180.0  # minutes from one stamp of a run to the next
_BRIEF_STEP = 10.0


def read_stamps(
    fields: Mapping[str, Field], order: str, job: Job, date: Field | None = None, zone: Zone | None = None
) -> dict[str, Stamps]:
    """The `fields` are a run's stamps in their order, and `date` is the day of the first where they have none.

    Whether day or month comes first is settled by `order`, or if that is auto, by them all.
    """
    if not fields:
        return {}
    every = [*fields.values(), *([date] if date else [])]
    written = job.map(lambda one: written_in(one, zone, job, is_date=one is date, beside_date=bool(date)), every)
    days = days_of([one.date for one in written], every, order)
    columns = [_checked(day, own, field, job) for day, own, field in zip(days, written, every)]
    given = _given_dates(columns.pop(), date, zone) if date else None
    for at, stamps in enumerate(columns):
        if _holds_dates_alone(stamps, columns[at + 1 :]):
            _keep_dates_alone(stamps, zone)
    _clear_midnights(columns)
    _add_dates(columns, given)
    names = [field.where for field in fields.values()]
    columns = in_zone(columns, zone) if zone else without_zone(columns, names)
    return {
        key: stamps._replace(no_hours=stamps.no_hours or _why_no_hours(stamps, name))
        for key, stamps, name in zip(fields, columns, names)
    }


def _checked(day: np.ndarray, written: Written, field: Field, job: Job) -> Stamps:
    """With NaN for the inf that marks what could not be read. Most of a field must be stamps."""
    seconds = written.seconds
    unread = np.flatnonzero(np.isinf(day))
    if len(unread):
        day[unread] = seconds[unread] = np.nan
        facts = {"field": field.where, "count": len(unread), "value": field.values[unread[0]]}
        if len(unread) > np.count_nonzero(~np.isnan(day) | ~np.isnan(seconds)):
            text = tr("{field} holds '{value}', which is no time stamp. Write stamps like 2024-03-01 14:05:30.")
            raise SitingError(text.format(**facts))
        job.warn_of_dirt(tr("{field}: {count:,} value(s) are no time stamps.").format(**facts), len(unread) / len(day))
        job.info(tr("The first is '{value}'.").format(**facts))  # documents repeat warnings, but not the log
    undated = np.flatnonzero(np.isnan(day))
    dummies = undated[written.date[undated] > 0]
    # Where the others have true dates, 1900-01-01 and the like stand for no stamp, whatever their time.
    seconds[dummies if len(undated) < len(day) else dummies[seconds[dummies] == 0]] = np.nan
    untimed = np.flatnonzero(np.isnan(seconds))
    untimed = untimed[~np.isnan(day[untimed])]
    if 4 * len(untimed) < len(day) - len(undated):  # spreadsheets write midnight as the date alone
        seconds[untimed] = 0
    next_day = np.flatnonzero(seconds >= DAY)
    day[next_day] += 1
    seconds[next_day] -= DAY
    return Stamps(day, seconds, written.offset)


def _holds_dates_alone(stamps: Stamps, later: Sequence[Stamps]) -> bool:
    """Whether all are at midnight, which in UTC may be one or two other full hours."""
    if not are_whole(stamps.seconds[:1000], HOUR):  # as nearly always, which spares a look at all
        return False
    rows = np.flatnonzero(~np.isnan(stamps.day + stamps.seconds))
    seconds = stamps.seconds[rows]
    if len(rows) < _FEWEST_FOR_MIDNIGHT or not are_whole(seconds, HOUR) or np.ptp(seconds) not in (0, HOUR, DAY - HOUR):
        return False
    if seconds.any() and not ((stamps.offset[rows] == 0).all() and len(rows) > 2 * len(np.unique(stamps.day[rows]))):
        return False
    steps = _steps(stamps.take(rows), later[0].take(rows)) if later else np.zeros(1)
    return not np.mean((steps > 0) & (steps < 60)) > 0.5


def _keep_dates_alone(stamps: Stamps, zone: Zone | None) -> None:
    """A date that a server has turned into UTC is the local midnight, some hours before or after its own."""
    in_utc = (stamps.offset == 0) & (stamps.seconds > 0)
    ahead = zone.offset_at(stamps.instant[in_utc]) if zone else 13 * HOUR
    stamps.day[in_utc] += np.floor((stamps.seconds[in_utc] + ahead) / DAY)
    stamps.seconds[:] = stamps.offset[:] = np.nan


def _given_dates(dates: Stamps, field: Field, zone: Zone | None) -> Stamps:
    """The local days. They keep their times where those are true ones."""
    if np.isnan(dates.day).all():
        raise SitingError(tr("{field} holds no dates. Choose another field, or clear it.").format(field=field.where))
    if are_whole(dates.seconds, HOUR):
        _keep_dates_alone(dates, zone)
    (dates,) = in_zone([dates], zone) if zone else without_zone([dates], [field.where])
    if dates.no_hours:
        raise SitingError(dates.no_hours)
    return dates


def _steps(start: Stamps, end: Stamps) -> np.ndarray:
    """As `elapsed`, while some offsets may be unknown."""
    both = np.isnan(start.offset + end.offset)
    return elapsed(*(one._replace(offset=np.where(both, 0.0, one.offset)) for one in (start, end)))


def _clear_midnights(columns: Sequence[Stamps]) -> None:
    """Some systems write 00:00:00 for no stamp. That shows in midnights which are far from their run's other stamps."""
    placeholders = []
    for stamps in columns:
        rows = np.flatnonzero(stamps.seconds == 0)
        nearest = np.full(len(rows), np.nan)
        for other in (one.take(rows) for one in columns):
            minutes = np.abs(_steps(other, stamps.take(rows)))
            nearest = np.fmin(nearest, np.where(other.seconds > 0, minutes, np.nan))
        is_far = nearest > _LONGEST_STEP
        is_habit = 4 * np.count_nonzero(is_far) > np.count_nonzero(nearest >= 0)
        placeholders.append(rows[~(nearest <= _BRIEF_STEP) if is_habit else is_far])
    for stamps, rows in zip(columns, placeholders):
        stamps.day[rows] = stamps.seconds[rows] = np.nan


def _add_dates(columns: Sequence[Stamps], given: Stamps | None) -> None:
    """A time of day lies within 12 hours of its run's first stamp that has a date."""
    for at, stamps in enumerate(columns):
        early = np.flatnonzero(stamps.seconds < 2 * HOUR)
        for before in columns[:at]:  # the call's date may be copied to a stamp after midnight
            rows = early[before.day[early] == stamps.day[early]]
            stamps.day[rows[_steps(before.take(rows), stamps.take(rows)) < -22 * 60]] += 1
    undated = [np.isnan(stamps.day) & ~np.isnan(stamps.seconds) for stamps in columns]
    if not np.any(undated):
        return
    anchor = day = np.full(len(undated[0]), np.nan)
    for stamps in [*([given] if given else []), *reversed(columns)]:
        clock = DAY * stamps.day + stamps.seconds
        anchor = np.where(np.isnan(clock), anchor, clock)
        day = np.where(np.isnan(day), stamps.day, day)
    for stamps, rows in zip(columns, undated):
        anchor = np.where(np.isnan(anchor), DAY * day + stamps.seconds, anchor)
        stamps.day[rows] = np.ceil((anchor - stamps.seconds)[rows] / DAY - 0.5)


def _why_no_hours(stamps: Stamps, name: str) -> str:
    latest = np.fmax.reduce(stamps.seconds, initial=-1)
    if latest < 0 and not np.isnan(stamps.day).all():
        text = tr("{field} holds dates with no time of day, or all at midnight. Choose a field that has the times.")
        return text.format(field=name)
    if 12 * HOUR <= latest < 13 * HOUR:
        hours = stamps.hour[stamps.seconds >= 0]
        if len(hours) >= _FEWEST_FOR_HALF_DAYS and np.array_equal(np.unique(hours), np.arange(1, 13)):
            text = tr("{field} has only the hours 1 to 12, with no AM or PM. Export it again with hours up to 24.")
            raise SitingError(text.format(field=name))
    return ""
