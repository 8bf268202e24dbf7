"""How many sites to route from, where each takes a search."""

from __future__ import annotations

import numpy as np

from ..travel.base import Trips

_AFFORDABLE = 120_000_000  # visits to nodes: a few seconds
_THINNED = 60_000_000  # less, since the polish and the bound then search too
_PER_ANT = 40
_PER_REACH = 30  # so that every row has many sites to choose from


def most_to_route(trips: Trips, sites: np.ndarray, minutes: np.ndarray, ants: int) -> float:
    """Of these sites, for rows that must be reached within `minutes`. inf if all are affordable."""
    if len(sites) * trips.search_size <= _AFFORDABLE or not trips.rows:
        return np.inf
    visits = trips.visits(sites, minutes)
    if len(sites) * visits <= _AFFORDABLE:
        return np.inf
    return max(_PER_ANT * ants, _THINNED / visits, _PER_REACH * trips.search_size / visits)
