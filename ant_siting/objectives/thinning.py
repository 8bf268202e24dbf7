"""How many sites to route from, where each takes a search; and how the rest still get into a bound."""

from __future__ import annotations

from typing import Callable

import numpy as np

from ..geometry import merge
from ..model import Siting
from ..travel.base import Pools, Trips

AFFORDABLE = 120_000_000  # visits to nodes: a few seconds
_THINNED = 60_000_000  # less, since the polish and the bound then search too
_PER_ANT = 40
_PER_REACH = 30  # so that every row has many sites to choose from
_FEWEST_POOLS = 16


def most_to_route(trips: Trips, sites: np.ndarray, minutes: np.ndarray, ants: int, effort: float = 1.0) -> float:
    """Of these sites, for rows that must be reached within `minutes`. inf if all are affordable."""
    if len(sites) * trips.search_size <= AFFORDABLE * effort or not trips.rows:
        return np.inf
    visits = trips.visits(sites, minutes)
    if len(sites) * visits <= AFFORDABLE * effort:
        return np.inf
    return effort * max(_PER_ANT * ants, _THINNED / visits, _PER_REACH * trips.search_size / visits)


class Sharing:
    """Lets neighbouring candidates share one search, if there are too many for one each.

    Each then gets the score of a site that stands at all their places at once, so a bound stays true but is looser.
    `effort` scales the work that is allowed, and there are at most `most` searches. Without a `siting` none is shared.
    """

    def __init__(self, siting: Siting | None = None, effort: float = 1.0, most: float = np.inf) -> None:
        self._siting, self._effort, self._most = siting, max(1.0, effort), most
        self.used = False

    def scores(
        self, trips: Trips, sites: np.ndarray, minutes: np.ndarray, score: Callable[[Pools], np.ndarray]
    ) -> np.ndarray | None:
        """For each site, what `score` gives its pool. None if every site can have its own search."""
        siting = self._siting
        if siting is None or not trips.search_size:
            return None
        most = max(_FEWEST_POOLS, min(self._most, most_to_route(trips, sites, minutes, siting.ants, self._effort)))
        new = sites < len(siting.candidates)
        if np.count_nonzero(new) <= most:
            return None
        pool = np.empty(len(sites), np.int64)
        leaders, pool[new] = merge(siting.sites[sites[new]], np.ones(np.count_nonzero(new)), int(most))
        pool[~new] = len(leaders) + np.arange(np.count_nonzero(~new))
        self.used = True
        return score(Pools(sites, pool))[pool]
