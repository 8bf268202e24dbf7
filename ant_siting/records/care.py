"""What each vehicle did once it was there: its time on scene, whether it carried a patient, and the handover."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ..parsing import Field
from ..parsing.transports import as_carried
from ..runtime import Job, SitingError, tr
from .durations import as_minutes
from .export import Export
from .grouping import Grouped, first_of_each
from .headings import stamps_follow
from .stamps import Stamps
from .times import minutes_between

_USUAL = (1.0, 240.0)  # minutes, for the median on scene or at hospital
_LONGEST = 1440.0
_FEWEST_TO_JUDGE = 10  # different values
_SAMPLE = 2000  # rows


class Care(NamedTuple):
    """A value for each vehicle sent. What is not known is NaN."""

    scene: np.ndarray  # minutes
    carried: np.ndarray  # 1 if it took a patient to hospital, else 0
    handover: np.ndarray  # minutes at the hospital

    def take(self, rows: np.ndarray) -> Care:
        """Those of these rows. Where a row comes several times running, only the first has the patient."""
        scene, carried, handover = (np.asarray(column, np.float64)[rows] for column in self)
        again = np.diff(rows, prepend=-1) == 0
        return Care(scene, np.where(again & ~np.isnan(carried), 0.0, carried), np.where(again, np.nan, handover))


def all_stamps(export: Export) -> dict[str, Field]:
    """In the order of a run, with those of its columns of care that hold stamps."""
    before = {name: field for name, field in export.stamps.items() if name != "cleared"}
    if not (before and export.care):
        return dict(export.stamps)
    some = slice(None, None, 1 + len(export.places) // _SAMPLE)
    last = list(before.values())[-1].values[some]
    own = {name: field for name, field in export.care.items() if stamps_follow(last, field.values[some])}
    return {**before, **own, **export.stamps}


def care_of(
    fields: Mapping[str, Field], stamps: Mapping[str, Stamps], unit: str, job: Job, calls: Grouped | None = None
) -> Care:
    """`fields` go by their names in CARE, and so do the `stamps` of those that hold no minutes.

    Numbers that cannot be minutes are in the `unit`. `calls` are given where the rows are vehicles.
    """
    rows = len(next(iter(fields.values())).values)
    scene = _duration(fields, stamps, "scene", ("arrived", "scene"), unit, job)
    handover = _duration(fields, stamps, "handover", ("handover", "cleared"), unit, job)
    handed_over = ~np.isnan(stamps["handover"].seconds) if "handover" in stamps else handover > 0
    if "transport" in stamps:
        carried = 1.0 * (~np.isnan(stamps["transport"].seconds) | handed_over)
    elif "transport" in fields:
        carried = as_carried(fields["transport"], job)
        carried = np.where(np.isnan(carried), handed_over, carried)
    elif "handover" in fields:
        carried = 1.0 * handed_over
    else:
        carried = 1.0 * ~np.isnan(stamps["scene"].seconds) if "scene" in stamps else np.full(rows, np.nan)
    until_free = minutes_between(stamps, "arrived", "cleared", rows)
    if calls is not None:
        carried = _by_one_vehicle(carried, np.nan_to_num(until_free), calls)
    if "scene" in fields:
        # With no patient, all the time until it is free is spent there.
        is_empty_handed = (carried == 0) & ~np.isnan(until_free) & (np.isnan(scene) | ("scene" in stamps))
        scene = np.where(is_empty_handed, until_free, scene)
    return Care(scene, carried, np.where(carried == 0, np.nan, handover))


def _duration(
    fields: Mapping[str, Field], stamps: Mapping[str, Stamps], name: str, span: tuple[str, str], unit: str, job: Job
) -> np.ndarray:
    """The minutes in the field of this `name`, or if that holds stamps, those between the two of the `span`."""
    rows = len(next(iter(fields.values())).values)
    if name not in fields:
        return np.full(rows, np.nan)
    field = fields[name]
    remedy = {
        "scene": tr("Give the minutes on scene, or the stamp at which the vehicle left it, with `arrived_field`."),
        "handover": tr("Give the minutes at hospital, or the stamp of the arrival there, with `cleared_field`."),
    }[name]
    if name in stamps:
        minutes = minutes_between(stamps, *span, rows)
        is_wrong = np.isnan(minutes) & ~np.isnan(sum(stamps[one].seconds for one in span if one in stamps))
    else:
        try:
            minutes = as_minutes(field, _USUAL[1], job)
            if unit != "minutes" and not _is_usual(minutes):  # the unit may be that of the response times alone
                minutes = as_minutes(field, _USUAL[1], job, unit)
        except SitingError as error:
            raise SitingError(f"{error} {remedy}") from None
        remedy += " " + tr("For seconds, set `time_unit`.")
        is_wrong = (minutes < 0) | (minutes > _LONGEST)
        minutes[is_wrong] = np.nan
    if np.isnan(minutes).all() or (name in stamps and not (minutes > 0).any()):
        raise SitingError(f"{tr('{field} gives no time.').format(field=field.where)} {remedy}")
    known = minutes[minutes > 0]
    if len(np.unique(known[:_SAMPLE])) >= _FEWEST_TO_JUDGE and not _is_usual(known):
        text = tr("{field} gives a median of {median:.3g} minutes, which cannot be.")
        raise SitingError(f"{text.format(field=field.where, median=np.median(known))} {remedy}")
    if count := np.count_nonzero(is_wrong):
        text = tr("{field}: {count:,} value(s) give a time below 0 or over a day, and count as empty.")
        job.warn_of_dirt(text.format(field=field.where, count=count), count / rows)
    return minutes


def _is_usual(minutes: np.ndarray) -> bool:
    known = minutes[minutes > 0]
    return len(known) > 0 and bool(_USUAL[0] <= np.median(known) <= _USUAL[1])


def _by_one_vehicle(carried: np.ndarray, busy: np.ndarray, calls: Grouped) -> np.ndarray:
    """A column that is the same for all of a call's vehicles tells of its patient. The one `busy` longest took them."""
    if np.isnan(carried).any() or (calls.greatest(carried) != carried).any():
        return carried
    order = calls.order[np.lexsort((-busy[calls.order], calls.repeats[calls.order], calls.incident[calls.order]))]
    took = np.zeros(len(carried), bool)
    took[order[first_of_each(calls.incident[order])]] = True
    return carried * took
