"""Today's stations and their vehicles."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ..geometry import as_places
from ..runtime import SitingError, tr
from .fleet import WEEK, Fleet, Staffing


class Stations:
    """Today's stations, each with its vehicles (`units`, 1 by default) and whether it must stay (`fixed`).

    A station with no vehicles does not respond. `delay` is the minutes by which it turns out later than a new one.
    Where times count travel only, that is its `untimed_delay`, for the goals that count from the call.
    A `fleet` takes the place of `units`, which are then its vehicles that are on duty in all `hours` of the week.
    One that gives `aid` is a neighbour's: it responds, and is fixed.
    """

    def __init__(
        self,
        places: ArrayLike = (),
        units: ArrayLike = 1,
        fixed: ArrayLike = False,
        delay: ArrayLike = 0.0,
        *,
        fleet: Fleet | None = None,
        hours: ArrayLike = True,
        untimed_delay: ArrayLike = 0.0,
        aid: ArrayLike = False,
    ) -> None:
        self.places = as_places(places)
        self.units = np.broadcast_to(np.asarray(units, dtype=np.int64), len(self.places))
        self.aid = np.broadcast_to(np.asarray(aid, dtype=bool), len(self.places))
        self.fixed = np.asarray(fixed, dtype=bool) | self.aid
        self.delay = np.broadcast_to(np.asarray(delay, dtype=np.float64), len(self.places))
        self.untimed_delay = np.broadcast_to(np.asarray(untimed_delay, dtype=np.float64), len(self.places))
        if not np.isfinite(self.delay + self.untimed_delay).all():
            raise SitingError(tr("A station's delay must be a finite number of minutes."))
        if (self.units < 0).any():
            raise SitingError(tr("`units` has a negative value. Give each station's number of vehicles."))
        each = np.arange(len(self.places), dtype=np.int64)
        self.fleet = Fleet.of(np.repeat(each, self.units)) if fleet is None else fleet
        self.hours = np.broadcast_to(np.asarray(hours, bool), WEEK)
        if not np.isin(self.fleet.site, each).all() or (self.fleet.crew < 1).any():
            raise SitingError(tr("Each vehicle of `fleet` needs one of the stations, and a crew of 1 or more."))
        self.units = Staffing(self.fleet, len(each), each, self.hours).units()

    def delayed(self, delay: ArrayLike = 0.0, untimed_delay: ArrayLike = 0.0) -> Stations:
        return Stations(
            self.places,
            fixed=self.fixed,
            delay=delay,
            fleet=self.fleet,
            hours=self.hours,
            untimed_delay=untimed_delay,
            aid=self.aid,
        )

    def __len__(self) -> int:
        return len(self.places)
