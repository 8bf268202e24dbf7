"""A travel model, and what the log and the report say of it."""

from __future__ import annotations

import numpy as np

from ...ant_siting.runtime import tr
from ...ant_siting.travel.base import Travel


class TravelView:
    model: Travel
    kind = "straight"  # or "network", "friction"
    description: str
    basis: str  # what times count: "response" or "travel"
    ready_minutes: float
    start_minutes: float
    uncalibrated: bool
    roads: tuple[np.ndarray, np.ndarray] | None = None  # the starts and ends of segments, for a map

    def explain(self, minutes: float) -> str:
        """What a target counts."""
        if self.basis == "travel":
            text = tr("{travel:.3g} travel, without readiness")
        else:
            text = tr("{ready:.3g} readiness + {travel:.3g} travel")
        if self.start_minutes:
            text += tr(", of which {start:.3g} is the fixed start")
        return text.format(ready=self.ready_minutes, travel=minutes - self.ready_minutes, start=self.start_minutes)

    def allows(self, xy: np.ndarray) -> np.ndarray:
        """Which grid cells can be sites."""
        return np.ones(len(xy), bool)
