"""How much demand each station can take."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..runtime import SitingError, tr
from .demand import Demand
from .siting import Siting


@dataclass(frozen=True, eq=False)
class Capacity:
    """One number for all, or one for each candidate (`new`) and each of today's stations (`existing`).

    `existing` is `new` unless given, and inf is no limit. `load` is what each demand row takes of a capacity, by
    default its weight, and `unit` is that of both.
    """

    new: ArrayLike
    existing: ArrayLike | None = None
    load: ArrayLike | None = None
    unit: str = ""

    def of_sites(self, siting: Siting) -> np.ndarray:
        """By site number."""
        parts = []
        existing = self.new if self.existing is None else self.existing
        for given, count in ((self.new, len(siting.candidates)), (existing, len(siting.existing))):
            values = np.asarray(given, np.float64)
            if count and ((values.ndim and values.shape != (count,)) or not (values >= 0).all()):
                raise SitingError(tr("`capacity` must be 0 or more: one number, or one for each site and station."))
            parts.append(np.broadcast_to(values, count) if count else np.empty(0))
        return np.concatenate(parts)

    def of_rows(self, demand: Demand) -> np.ndarray:
        """Each row's load."""
        load = demand.weight if self.load is None else np.ascontiguousarray(self.load, np.float64)
        if load.shape != demand.weight.shape or not (np.isfinite(load) & (load >= 0)).all():
            raise SitingError(tr("Demand has negative or missing loads. Give each place a load of 0 or more."))
        return load
