"""The days that an export covers."""

from __future__ import annotations

import numpy as np

from ..runtime import Job, tr

_EMPTY_DAYS = 4  # in a row, from which a pause may be a gap in the records: more than a long weekend
_FEWEST_FOR_GAPS = 20  # calls

DAYS_IN_YEAR = 365.25


def recorded_days(minute: np.ndarray, layer: str, job: Job) -> np.ndarray:
    """The whole days from the first call to the last, but for pauses that are far too long to be chance.

    `minute` has each call's. Both count from 1970.
    """
    minute = np.sort(minute[~np.isnan(minute)])
    day = (minute // 1440).astype(np.int64)
    if not len(day):
        return day
    pause = np.diff(minute)
    usual = float(np.sort(pause)[int(0.95 * (len(pause) - 1))]) if len(pause) >= _FEWEST_FOR_GAPS else np.inf
    gaps = np.flatnonzero((np.diff(day) > _EMPTY_DAYS) & (pause > 10 * usual))
    starts, ends = day[np.r_[0, gaps + 1]], day[np.r_[gaps, len(day) - 1]]
    days = np.concatenate([np.arange(start, end + 1, dtype=np.int64) for start, end in zip(starts, ends)])
    if len(gaps):
        text = tr(
            "{layer} has {count:,} long gap(s) with no call. They are taken as missing records, "
            "so its period is {days:,} days and not {span:,}."
        )
        job.warn_of_dirt(text.format(layer=layer, count=len(gaps), days=len(days), span=day[-1] - day[0] + 1))
        job.info(tr("The first gap follows {date}.").format(date=ends[:1].astype("datetime64[D]")[0]))
    return days
