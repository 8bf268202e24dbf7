"""Today's stations and their vehicles."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ..geometry import as_places
from ..runtime import SitingError, tr


class Stations:
    """Today's stations, each with its vehicles (`units`, 1 by default) and whether it must stay (`fixed`).

    A station with no vehicles does not respond. `delay` is the minutes by which it turns out later than a new one.
    """

    def __init__(
        self, places: ArrayLike = (), units: ArrayLike = 1, fixed: ArrayLike = False, delay: ArrayLike = 0.0
    ) -> None:
        self.places = as_places(places)
        self.units = np.broadcast_to(np.asarray(units, dtype=np.int64), len(self.places))
        self.fixed = np.broadcast_to(np.asarray(fixed, dtype=bool), len(self.places))
        self.delay = np.broadcast_to(np.asarray(delay, dtype=np.float64), len(self.places))
        if not np.isfinite(self.delay).all():
            raise SitingError(tr("A station's delay must be a finite number of minutes."))
        if (self.units < 0).any():
            raise SitingError(tr("`units` has a negative value. Give each station's number of vehicles."))

    def __len__(self) -> int:
        return len(self.places)
