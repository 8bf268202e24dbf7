"""Recorded runs: where they went, from which station, and how long they took."""

from __future__ import annotations

import re
from collections import Counter
from typing import Any

import numpy as np

from ..runtime import Job, SitingError, some_of, tr
from .ids import positions
from .values import Field, as_numbers, as_text

MINUTES_IN = {"minutes": 1.0, "seconds": 1 / 60, "hours": 60.0}
_CLOCK = re.compile(r"(-?)(?:(\d+):)?(\d+):([0-5]\d(?:\.\d+)?)")
_WORDS = {
    **dict.fromkeys(("s", "sec", "secs", "seconds"), 1 / 60),
    **dict.fromkeys(("min", "mins", "minutes"), 1.0),
}
_FEWEST_FOR_A_TOTAL = 10  # among fewer, one run may well take as long as all the rest
_PLAUSIBLE = (0.5, 60.0)  # minutes, for the median of all runs


def usable_minutes(times: Field, unit: str, layer: str, job: Job) -> np.ndarray:
    """NaN where a row has no time above 0, or is a row of totals."""
    minutes = _minutes(times, unit)
    usable = minutes > 0
    median = float(np.median(minutes[usable]))
    if not _PLAUSIBLE[0] <= median <= _PLAUSIBLE[1]:
        text = tr(
            "{field} has a median of {median:.3g} minutes if `time_unit` is {unit}, which is no emergency response. "
            "Choose the field's true unit, or a field that holds durations."
        )
        raise SitingError(text.format(field=times.where, median=median, unit=unit))
    if not usable.all():
        text = tr("{layer}: {count:,} of {total:,} incidents have no time above 0 and are left out.")
        job.warn(text.format(layer=layer, count=np.count_nonzero(~usable), total=len(usable)))
    total = np.isclose(2 * minutes, minutes[usable].sum(), rtol=0.005)
    if np.count_nonzero(usable) >= _FEWEST_FOR_A_TOTAL and total.any():
        job.warn(tr("{layer}: a row whose time is the sum of all others is left out.").format(layer=layer))
        usable &= ~total
    return np.where(usable, minutes, np.nan)


def median_turnout(turnout: Field, unit: str, median_time: float, time_basis: str) -> float:
    minutes = _minutes(turnout, unit)
    ready = float(np.median(minutes[minutes > 0]))  # 0 is a vehicle that was already out, or a missing stamp
    if ready >= (median_time if time_basis == "response" else _PLAUSIBLE[1] / 2):
        text = tr(
            "{field} has a median of {ready:.3g} minutes, too long beside the {time:.3g} of `time_field`. "
            "Check both fields, `time_unit` and `time_basis`."
        )
        raise SitingError(text.format(field=turnout.where, ready=ready, time=median_time))
    return ready


def _minutes(times: Field, time_unit: str) -> np.ndarray:
    """Numbers are in the unit. Clock text is minutes:seconds, or hours:minutes:seconds."""
    unit, column = MINUTES_IN[time_unit], times.values
    clocks = np.array([_clock(value) for value in column])
    others = [value if np.isnan(clock) else None for value, clock in zip(column, clocks)]
    numbers = as_numbers(others, times.where, {word: size / unit for word, size in _WORDS.items()})
    minutes = np.where(np.isnan(clocks), numbers * unit, clocks)
    if not (minutes > 0).any():
        raise SitingError(tr("{field} has no time above 0. Choose another field.").format(field=times.where))
    return minutes


def _clock(value: Any) -> float:
    match = _CLOCK.fullmatch(value.strip()) if isinstance(value, str) else None
    if match is None:
        return np.nan
    return (-1 if match[1] else 1) * (60 * int(match[2] or 0) + int(match[3]) + float(match[4]) / 60)


def called_stations(stations: Field, names: list[str], job: Job) -> tuple[np.ndarray, np.ndarray]:
    """A number for each station, and for each incident its station's: -1 if empty, len(names) if unknown."""
    called = [as_text(value) for value in stations.values]
    numbers = positions(called, names)
    numbers[(numbers < 0) & (np.array(called) != "")] = len(names)
    unknown = Counter(name for name, number in zip(called, numbers) if number == len(names))
    if unknown and not ((numbers >= 0) & (numbers < len(names))).any():
        raise SitingError(
            tr(
                "{field} names stations such as {called}, but `existing` has {names}. "
                "Choose the `existing_id_field` that holds the same names."
            ).format(field=stations.where, called=some_of(unknown, 3), names=some_of(dict.fromkeys(names), 3))
        )
    if unknown:
        text = tr(
            "The incidents name stations that `existing` lacks: {names}. Their {count:,} incident(s) are left out. "
            "Add any that are in service to `existing`, or their districts will look unserved."
        )
        job.warn(
            text.format(
                names=some_of((f"{name} ({count:,})" for name, count in unknown.most_common()), 30),
                count=sum(unknown.values()),
            )
        )
    if (numbers < 0).any():
        text = tr("{count:,} incident(s) name no station, and are measured from the nearest.")
        job.info(text.format(count=np.count_nonzero(numbers < 0)))
    return positions(names, names), numbers
