"""Travel whose times scatter, by a rule of thumb or as a calibration has learnt."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Callable

import numpy as np

from ..runtime import Job
from .base import Travel, Trips
from .derived import Mapped
from .scatter import Scatter


@dataclass(frozen=True)
class Bend:
    """minutes = fixed + root × (√(way + ease) − √ease) + slope × way, after Kolesar, Walker and Hausner (1975).

    `ease` keeps the slope finite at the station's door. Beyond the `longest` way the curve goes straight on.
    """

    fixed: float
    root: float
    slope: float
    ease: float
    longest: float

    @property
    def _last_slope(self) -> float:
        return self.slope + self.root / 2 / (self.longest + self.ease) ** 0.5

    def minutes(self, way: np.ndarray) -> np.ndarray:
        """The typical time of each way."""
        near = np.minimum(way, self.longest)
        start = self.fixed - self.root * self.ease**0.5
        return start + self.root * np.sqrt(near + self.ease) + self.slope * near + self._last_slope * (way - near)

    def elasticity(self, way: np.ndarray) -> np.ndarray:
        """The share by which the time grows, for each share that the way does."""
        return np.log(self.minutes(1.01 * way) / self.minutes(way)) / np.log(1.01)

    def way(self, minutes: np.ndarray) -> np.ndarray:
        """The inverse. It is below 0 for a time that no trip keeps."""
        near = np.clip(minutes, self.fixed, self.minutes(np.array(self.longest)))
        rest = near - self.fixed + self.root * self.ease**0.5 + self.slope * self.ease
        root = 2 * rest / (self.root + np.sqrt(self.root**2 + 4 * self.slope * rest))
        return root**2 - self.ease + (minutes - near) / self._last_slope


class Scattered(Travel):
    """`travel`'s times are the typical ones, around which real times lie by `scatter`.

    With a `bend` they are ways, which it turns into typical times. `factors` of the demand's places multiply the ways.
    """

    scatter: Scatter
    # For each of the scatter's replicates, what the factors of some places are multiplied by.
    redrawn: Callable[[np.ndarray], Iterator[np.ndarray]] | None = None

    def __init__(
        self,
        travel: Travel,
        scatter: Scatter,
        bend: Bend | None = None,
        factors: Callable[[np.ndarray], np.ndarray] | None = None,
        hourly: np.ndarray | None = None,
    ) -> None:
        self.travel, self.scatter, self.bend, self._factors = travel, scatter, bend, factors
        self.hourly = hourly
        self.unit = travel.unit
        self.fixed_minutes = travel.fixed_minutes if bend is None else bend.fixed
        self.searches = travel.searches

    def over(self, travel: Travel) -> Scattered:
        """The same curve and scatter on other roads."""
        other = Scattered(travel, self.scatter, self.bend, self._factors, self.hourly)
        other.redrawn = self.redrawn
        other.set_clock(self.clock)
        return other

    @cached_property
    def to_roads(self) -> Travel:
        return self.over(self.travel.to_roads)

    def trips(self, sites: np.ndarray, places: np.ndarray, job: Job) -> Trips:
        return self.typical(self.travel.trips(sites, places, job), places)

    def later(self, minutes: float) -> Scattered:
        """For typical times that are this much longer, by a part that does not scatter."""
        if not minutes:
            return self
        other = Scattered(self.travel, self.scatter.later(minutes), self.bend, self._factors, self.hourly)
        other.redrawn = self.redrawn
        return other

    def typical(self, trips: Trips, places: np.ndarray) -> Trips:
        """The typical times of `travel`'s own trips to these places."""
        if self.bend is None:
            return trips
        return Mapped(trips, self.bend.minutes, self.bend.way, self._factors(places) if self._factors else None)

    def factors_at(self, places: np.ndarray) -> np.ndarray:
        """What the way to each place is multiplied by."""
        return np.array(self._factors(places), np.float64) if self.bend and self._factors else np.ones(len(places))

    def neighbours(self, sites: np.ndarray, count: int, job: Job) -> np.ndarray:
        return self.travel.neighbours(sites, count, job)
