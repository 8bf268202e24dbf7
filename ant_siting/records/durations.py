"""Recorded durations, as numbers or as clock text."""

from __future__ import annotations

import re
from contextlib import suppress
from datetime import datetime, time
from typing import Any

import numpy as np

from ..parsing import LONGEST, Column, Field, as_numbers
from ..runtime import Job, SitingError, tr
from .stamps.written import NEMSIS_NO_VALUE

MINUTES_IN = {"minutes": 1.0, "seconds": 1 / 60, "hours": 60.0, "days": 1440.0}
PLAUSIBLE = (0.5, 60.0)  # minutes, for the median of all runs
_SHORTEST = 0.1  # minutes, for the median of runs or of turnouts
_LONGEST_TURNOUT = 15.0  # minutes, for the median
_CLOCK = re.compile(r"(-?)(?:(\d{1,9}):)?(\d{1,9}):([0-5]\d(?:[.,]\d+)?)")
_IN_WORDS = re.compile(r"(?:pt)?(?:(\d{1,9}) ?h ?)?(?:(\d{1,9}) ?(?:m|min|') ?)?(?:(\d{1,9}(?:\.\d+)?) ?(?:s|sec|\"))?")
# Spreadsheets and databases keep a duration as a moment of their first day, and may show it so.
_FIRST_DAY = re.compile(r"^(?:0 days?,? |(?:1899.12.3[01]|1900.01.0[01]|1970.01.01|(?:12.3[01]|3[01].12).1899)[ t])")
_AFTER_MIDNIGHT = re.compile(r"^12(:\d\d:\d\d) ?am$")
_TIMES = (str, time, datetime)
_NO_CLOCK = (np.nan, False)
_WORDS = {"s": 1 / 60, "sec": 1 / 60, "secs": 1 / 60, "seconds": 1 / 60, "min": 1.0, "mins": 1.0, "minutes": 1.0}
_FEWEST_FOR_A_TOTAL = 10  # among fewer, one run may well take as long as all the rest


def duration_parts(time: Field, turnout: Field | None, unit: str, basis: str, job: Job) -> dict[str, np.ndarray]:
    """The minutes of each part that follows from a `time` of this `basis` and a `turnout`.

    A turnout of 0 is NaN too: it is a vehicle that was already out, or a missing stamp.
    """
    minutes = run_minutes(time, unit, job)
    if turnout is None:
        return {basis: minutes}
    ready = _minutes(turnout, unit, _LONGEST_TURNOUT, job)
    if np.nanmedian(ready) >= (np.nanmedian(minutes) if basis == "response" else PLAUSIBLE[1] / 2):
        text = tr(
            "{field} has a median of {ready:.3g} minutes, too long beside the {time:.3g} of `time_field`. "
            "Check both fields, `time_unit` and `time_basis`."
        )
        raise SitingError(text.format(field=turnout.where, ready=np.nanmedian(ready), time=np.nanmedian(minutes)))
    if basis == "travel":
        return {"turnout": ready, "travel": minutes, "response": ready + minutes}
    return {"turnout": ready, "travel": np.where(minutes > ready, minutes - ready, np.nan), "response": minutes}


def run_minutes(times: Field, unit: str, job: Job) -> np.ndarray:
    """A column of response or travel times in minutes; NaN where a row has none above 0."""
    minutes = _minutes(times, unit, PLAUSIBLE[1], job)
    median = float(np.nanmedian(minutes))
    if not PLAUSIBLE[0] <= median <= PLAUSIBLE[1]:
        text = tr(
            "{field} has a median of {median:.3g} minutes if `time_unit` is {unit}, which is no emergency response. "
            "Choose the field's true unit, or a field that holds durations."
        )
        raise SitingError(text.format(field=times.where, median=median, unit=unit))
    return minutes


def is_sum_of_others(minutes: np.ndarray) -> np.ndarray:
    """Whether each time is that of a row of totals."""
    enough = np.count_nonzero(minutes > 0) >= _FEWEST_FOR_A_TOTAL
    return np.isclose(2 * minutes, np.nansum(minutes), rtol=0.005) & enough


def _minutes(times: Field, unit: str, longest: float, job: Job) -> np.ndarray:
    minutes = as_minutes(times, longest, job, unit)
    if not (minutes > 0).any():
        raise SitingError(tr("{field} has no time above 0. Choose another field.").format(field=times.where))
    return np.where(minutes > 0, minutes, np.nan)


def as_minutes(times: Field, longest: float, job: Job, unit: str = "minutes") -> np.ndarray:
    """Numbers are in the unit. Clock text is minutes:seconds, or hours:minutes:seconds.

    Spreadsheets and GDAL turn 4:15 into 04:15:00. That shows in a median above `longest`, with never any seconds.
    """
    column = times.values
    if isinstance(column, Column) and not column.is_text:
        return _with_gaps(as_numbers(*times) * MINUTES_IN[unit], unit)
    parsed = {value: _clock(value) for value in job.each({one for one in column if isinstance(one, _TIMES)})}
    clocks, with_hours = np.array([parsed[one] if isinstance(one, _TIMES) else _NO_CLOCK for one in column]).T
    typed = clocks[(with_hours > 0) & (clocks > 0)]
    if len(typed) and np.median(typed) > longest and not (typed % 1).any():
        job.info(tr("{field} is typed as times of day. 04:15:00 is read as 4 min 15 s.").format(field=times.where))
        clocks[with_hours > 0] /= 60
    others = [value if no_clock else None for value, no_clock in zip(column, np.isnan(clocks).tolist())]
    minutes = np.where(np.isnan(clocks), _numbers(Field(others, times.where), MINUTES_IN[unit], longest), clocks)
    return _with_gaps(minutes, unit)


def _with_gaps(minutes: np.ndarray, unit: str) -> np.ndarray:
    return np.where(np.isin(minutes, np.multiply(NEMSIS_NO_VALUE, MINUTES_IN[unit])), np.nan, minutes)


def _numbers(times: Field, unit: float, longest: float) -> np.ndarray:
    """In minutes. A column such as 2,160 is read if only one decimal mark gives it a median that a run could take."""
    words = {word: size / unit for word, size in _WORDS.items()}
    try:
        return as_numbers(*times, words) * unit
    except SitingError:
        readings = []
        for telling in ("0.5", "0,5"):
            with suppress(SitingError):
                readings.append(as_numbers([*times.values, telling], times.where, words)[:-1] * unit)
        likely = [one for one in readings if (one > 0).any() and _SHORTEST <= np.median(one[one > 0]) <= longest]
        if len(likely) != 1:
            raise
        return likely[0]


def _clock(value: Any) -> tuple[float, bool]:
    """The minutes, and whether hours were written."""
    text = _AFTER_MIDNIGHT.sub(r"0\1", _FIRST_DAY.sub("", str(value).strip().lower()))
    if (
        len(text) <= LONGEST
        and (words := _IN_WORDS.fullmatch(text))
        and (text.startswith("pt") or words.groups().count(None) < 2)
    ):
        return sum(float(part or 0) * size for part, size in zip(words.groups(), (60, 1, 1 / 60))), False
    match = _CLOCK.fullmatch(text)
    if match is None:
        return _NO_CLOCK
    seconds = float(match[4].replace(",", "."))
    return (-1 if match[1] else 1) * (60 * int(match[2] or 0) + int(match[3]) + seconds / 60), bool(match[2])
