"""Districts whose share in time says nothing about how a community is served."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...geometry import Paths
from ...model import Demand
from ...runtime import some_of, tr

_SMALL = 0.02  # of the demand of the usual district
_NARROW = 100.0  # metres: about one city block
_FEW = 2  # calls or residents; one more or less moves their share by a third or more


def widths_of(rings: Paths, districts: int) -> np.ndarray:
    """The shorter side, in metres, of the rectangle with each district's area and perimeter."""
    area = np.abs(np.bincount(rings.owner, rings.ring_areas(), districts))
    side = rings.lengths(districts) / 4
    return side - np.sqrt(np.maximum(side**2 - area, 0))


def slivers(demand: Demand, districts: Sequence[np.ndarray], widths: np.ndarray | None = None) -> np.ndarray:
    """Whether each district, given as rows of `demand`, is a sliver. One with no demand is none.

    A sliver holds next to none of the demand, and is either a seam between boundaries or has too few calls for a
    share. Being small is not enough: fairness is there for small places.
    """
    totals = np.array([demand.weight[rows].sum() for rows in districts])
    if not totals.any():
        return np.zeros(len(totals), bool)
    usual = np.average(totals, weights=totals)  # where the average call lies, which many slivers cannot pull down
    small = (totals > 0) & (totals < _SMALL * usual)
    few = small & (totals <= _FEW)
    if few.any() and (demand.weight % 1).any():  # the weights are no counts, but such as km² or thousands
        few[:] = False
    return few if widths is None else few | (small & (widths < _NARROW))


def on_slivers(names: Sequence[str]) -> str:
    """Empty if there are none."""
    text = tr(
        "These districts are slivers, and count neither for fairness nor as the worst served: {names}. Each holds "
        "under {small:.0%} of what the usual district does, and is under {narrow:g} m wide or holds a count of "
        "{few} or less. They still count in the whole."
    )
    return text.format(names=some_of(names), small=_SMALL, narrow=_NARROW, few=_FEW) if names else ""
