"""Counting a run's calls by group, and the figures with their intervals over several runs."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..compiled import kernel
from ..model import Standard
from ..model.fleet import WEEK
from ..runtime import SitingError, tr
from .service import ROUNDING, Service
from .state import AT_ONCE, BY_NEAREST, FROM_STATION, REACHABLE

MOST_DISTRICTS = 1000
# Times are counted to the second for an hour, and to 1% beyond it. The last class holds the calls that nobody reached.
EDGES = np.r_[np.arange(3601) / 60, 60 * 1.01 ** np.arange(1, 1400), np.inf]
COUNTS = (
    "calls",
    "in_time",
    "all_busy",
    "away",
    "unserved",
    "unreached",
    "answered",
    "minutes",
    "wait",
    "all_in_time",
    "from_station",
)
_STUDENT = (12.706, 4.303, 3.182, 2.776, 2.571)  # the 97.5th percentile, from 1 degree of freedom


class Estimate(NamedTuple):
    """A figure and its 95% interval. What is not known is NaN."""

    value: float
    low: float
    high: float


def student(freedom: int) -> float:
    """The 97.5th percentile of Student's t."""
    if freedom <= len(_STUDENT):
        return _STUDENT[freedom - 1] if freedom > 0 else np.nan
    return 1.96 + 2.3723 / freedom + 2.8225 / freedom**2 + 2.5558 / freedom**3 + 1.6 / freedom**4


def ratio(part: np.ndarray, whole: np.ndarray, least: float = 0.0, most: float = 1.0) -> Estimate:
    """Of two sums over the runs, each of which gives a value of both. The interval stays within its limits."""
    runs = len(part)
    total = float(whole.sum())
    if not total > 0:
        return Estimate(np.nan, np.nan, np.nan)
    value = float(part.sum()) / total
    error = float(np.sqrt(np.square(part - value * whole).sum() * runs / max(1, runs - 1))) / total
    half = student(runs - 1) * error
    return Estimate(value, float(np.maximum(value - half, least)), float(np.minimum(value + half, most)))


class Groups:
    """Calls are counted in all, then by hour of the day, then by district. Districts may overlap.

    The classes come last and backwards, so that `of_class` needs no count of the districts.
    """

    WHOLE, FIRST_HOUR, FIRST_DISTRICT = 0, 1, 25

    def __init__(self, rows: int, districts: Sequence[np.ndarray] = (), classes: Sequence[np.ndarray] = ()) -> None:
        """Each district and each class is its rows of the demand."""
        if len(districts) > MOST_DISTRICTS:
            text = tr("`districts` has {count:,} features, and the limit is {most:,}. Dissolve them into fewer.")
            raise SitingError(text.format(count=len(districts), most=MOST_DISTRICTS))
        districts = [*districts, *reversed(classes)]
        # A zone is the rows that lie in just the same districts.
        zone = np.zeros(rows, np.int64)
        zones = 1
        for members in districts:
            split, part = np.unique(zone[members], return_inverse=True)
            zone[members], zones = zones + part, zones + len(split)
        used, self._zone = np.unique(zone, return_inverse=True)
        self._zones = len(used)
        self._of_district = [np.unique(self._zone[members]) for members in districts]

    @staticmethod
    def of_class(at: int) -> int:
        """The group of the class at this position."""
        return -1 - at

    def _summed(self, by_hour: np.ndarray, by_zone: np.ndarray) -> np.ndarray:
        return np.vstack([by_hour.sum(axis=0), by_hour, *(by_zone[zones].sum(axis=0) for zones in self._of_district)])

    def count(
        self, service: Service, targets: np.ndarray, source: np.ndarray, minute: np.ndarray, came: tuple, start: float
    ) -> tuple[np.ndarray, np.ndarray]:
        """Groups by COUNTS, and groups by the calls in each class of EDGES, for the calls from `start` on.

        `targets` are a `TimedStandard`'s, and `source` and `minute` a `Stream`'s. `came` has by call the minutes until
        the awaited vehicle and until the last one, the minutes of waiting, and the fate, as in `Dispatched`.
        """
        size = 24 + self._zones
        counts = np.zeros((size, len(COUNTS)))
        classes = np.zeros((size, len(EDGES)), np.int64)
        rows = service.calls.row
        targets, recorded = np.array(targets[rows], np.float64), service.calls.recorded
        if recorded is not None and recorded.unplaced is not None:
            targets[recorded.unplaced] = np.nan
        about = self._zone[rows].astype(np.int64), targets, service.rules.counted
        _count(source, minute, came, start, about, EDGES, counts, classes)
        return self._summed(counts[:24], counts[24:]), self._summed(classes[:24], classes[24:])


@kernel
def _count(
    source: np.ndarray,
    minute: np.ndarray,
    came: tuple,
    start: float,
    about: tuple,
    edges: np.ndarray,
    counts: np.ndarray,
    classes: np.ndarray,
) -> None:
    """`about` has each source's zone and target, and the hours of the week that count.

    The last two arrays have a row for each hour of the day and then for each zone, and are added to.
    """
    first, last, wait, fate = came
    zone, target, counted = about
    for call in range(len(source)):
        hour, time = int(minute[call] / 60) % WEEK, first[call]
        if minute[call] < start or not counted[hour] or math.isnan(target[source[call]]):
            continue
        step = math.ceil(time * (60 / ROUNDING)) if time <= 60 else np.searchsorted(edges, time)
        limit, reachable, answered = target[source[call]] * ROUNDING, fate[call] & REACHABLE > 0, time < np.inf
        for group in (hour % 24, 24 + zone[source[call]]):
            classes[group, step] += 1
            counts[group, 0] += 1
            counts[group, 1] += time <= limit
            counts[group, 2] += reachable and fate[call] & AT_ONCE == 0
            counts[group, 3] += reachable and fate[call] & BY_NEAREST == 0
            counts[group, 4] += not answered
            counts[group, 5] += not reachable
            counts[group, 6] += answered
            counts[group, 7] += time if answered else 0.0
            counts[group, 8] += wait[call] if answered else 0.0
            counts[group, 9] += last[call] <= limit
            counts[group, 10] += answered and fate[call] & FROM_STATION > 0


def ninetieth(classes: np.ndarray) -> np.ndarray:
    """For each group, the minutes within which nine calls in ten are reached: inf if they never are, NaN for none."""
    running = np.cumsum(classes, axis=-1)
    at = (10 * running < 9 * running[..., -1:]).sum(axis=-1)
    return np.where(running[..., -1] > 0, EDGES[at], np.nan)


class Tally(NamedTuple):
    """What became of one standard's calls under one fleet."""

    counts: np.ndarray  # runs by groups by COUNTS
    classes: np.ndarray  # groups by the calls of all runs in each class of EDGES
    p90s: np.ndarray  # runs by groups

    def of(self, name: str, group: int = Groups.WHOLE) -> np.ndarray:
        """One of COUNTS, by run."""
        return self.counts[:, group, COUNTS.index(name)]

    def level(self, standard: Standard) -> float:
        """As `Standard.level`. A mean is not met while some calls go unserved."""
        unserved = self.share("unserved").value
        level = standard.level(self.share().value, self.mean().value)
        return float(np.nan_to_num(min(level, 1.0) - unserved if standard.is_mean and unserved else level, nan=-1.0))

    def share(self, name: str = "in_time", group: int = Groups.WHOLE) -> Estimate:
        """Of all calls, for one of COUNTS."""
        return ratio(self.of(name, group), self.of("calls", group))

    def mean(self, name: str = "minutes", group: int = Groups.WHOLE) -> Estimate:
        """Over the calls that a vehicle came to."""
        return ratio(self.of(name, group), self.of("answered", group), most=np.inf)

    def gain(self, other: Tally, group: int = Groups.WHOLE) -> Estimate:
        """In the share in time. Both met the same calls, so the interval is that of each run's difference."""
        gained = self.of("in_time", group) - other.of("in_time", group)
        return ratio(gained, np.broadcast_to(self.of("calls", group), len(gained)), least=-1.0)

    def p90(self, group: int = Groups.WHOLE) -> Estimate:
        value = float(ninetieth(self.classes[group]))
        each = self.p90s[:, group]
        each = each[~np.isnan(each)]
        if len(each) < 2 or not np.isfinite(each).all():
            return Estimate(value, np.nan, np.nan)
        half = student(len(each) - 1) * float(each.std(ddof=1)) / len(each) ** 0.5
        return Estimate(value, max(0.0, value - half), value + half)

    def within(self, minutes: np.ndarray, group: int = Groups.WHOLE) -> np.ndarray:
        """The share of the calls that are reached within each of these times."""
        running = np.cumsum(self.classes[group])
        return running[np.searchsorted(EDGES[:-1], minutes + 1e-9, "right") - 1] / (running[-1] or np.nan)
