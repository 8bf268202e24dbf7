"""Whether a fleet keeps its pass marks on calls to come.

An `end` of -1 or 1 asks that of the worse or the better end of each figure's interval, and 0 of the figure itself.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...simulation.service import Service
from ...simulation.simulate import Simulated
from ...simulation.tally import Estimate
from .luck import Flattery


def _at(estimate: Estimate, end: int) -> float:
    figure = (estimate.low, estimate.value, estimate.high)[end + 1]
    return estimate.value if np.isnan(figure) else figure


def missed(service: Service, simulated: Simulated, luck: Sequence[Flattery] = (), end: int = 0) -> np.ndarray:
    """By standard: whether it has calls and a pass mark, and fails that."""
    fails = []
    for one, tally, own in zip(service.judged, simulated.tallies, luck or [Flattery()] * len(service.judged)):
        mean = None if tally.of("unserved").any() else _at(tally.mean(), -end) - own.minutes
        is_met = one.standard.is_met(_at(tally.share(), end) - own.share, mean)
        fails.append(tally.of("calls").any() and is_met is False)
    return np.array(fails, bool)


def is_enough(
    service: Service, target: float | None, simulated: Simulated, luck: Sequence[Flattery] = (), end: int = 0
) -> bool:
    """For a `target` share in the first standard; or without one, for all the standards."""
    if target is None:
        return not missed(service, simulated, luck, end).any()
    return _at(simulated.tally.share(), end) - (luck[0].share if luck else 0.0) >= target
