"""The sites that a search under capacity chooses among, with the cost of every row from each."""

from __future__ import annotations

from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np

from ...objectives.capacity.measure import AssignedMeasure
from ...objectives.choices import free_sites, layouts
from ...scoring import Scorer

_NEIGHBOURS = 16
_SPARSE = 0.25  # of all pairs, up to which a list of the possible ones pays


class Pairs(NamedTuple):
    """The rows that each site could take, site by site."""

    first: np.ndarray  # per site, where its part of the others starts; and last, their end
    row: np.ndarray  # empty if every site has every row in turn
    cost: np.ndarray


class Sites:
    """Sites go by their position in `numbers`: candidates, stations that may go, and fixed ones.

    A choice is the positions of the `ants` sites that are open beside the fixed ones.
    """

    def __init__(self, scorer: Scorer, measure: AssignedMeasure) -> None:
        self.problem = problem = scorer.problem
        self.measure = measure
        self.job = scorer.job
        self.candidates = len(problem.candidates) if problem.most_new else 0
        self.free = self.candidates + len(problem.free_stations)
        self.numbers = np.r_[free_sites(problem), problem.fixed_sites].astype(np.int64)
        self.fixed = np.arange(self.free, len(self.numbers), dtype=np.int64)
        self.stations = problem.ants + len(self.fixed)  # that are open at once
        self.load, self.unserved = measure.load, measure.unserved_cost
        self.capacity = measure.usable[self.numbers]
        self.cost = measure.pricing.table(measure.trips, self.numbers, self.load, self.capacity)
        self.cost[:, ~measure.counted] = np.inf

    @cached_property
    def pairs(self) -> Pairs:
        """With a target they are a small part of `cost`."""
        possible, rows = self.cost < np.inf, len(self.load)
        first = rows * np.arange(len(self.cost) + 1, dtype=np.int64)
        if np.count_nonzero(possible) > _SPARSE * possible.size:
            return Pairs(first, np.zeros(0, np.int32), self.cost.ravel())
        at = np.flatnonzero(possible).astype(np.int32)
        return Pairs(at.searchsorted(first).astype(np.int64), at % np.int32(rows), self.cost.take(at))

    def opened(self, choice: np.ndarray) -> np.ndarray:
        """The positions of all open sites."""
        return np.r_[choice, self.fixed].astype(np.int64)

    def layout(self, choice: np.ndarray) -> np.ndarray:
        """The same in the problem's site numbers."""
        return self.numbers[self.opened(choice)]

    def tables(self, choice: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """What an assignment takes."""
        return self.cost[self.opened(choice)], self.unserved, self.load, self.capacity[self.opened(choice)]

    def neighbours(self) -> np.ndarray:
        """For each free site, the most alike."""
        count = min(_NEIGHBOURS, self.free - 1)
        places = self.problem.sites[self.numbers[: self.free]]
        return np.ascontiguousarray(self.problem.travel.neighbours(places, count, self.job), np.int32)

    def every_choice(self, most: float) -> list[np.ndarray]:
        """All choices, if there is only one or they are at most this many. Otherwise none."""
        free = self.numbers[: self.free]
        found = list(islice(layouts(self.problem, free, np.zeros(self.free, bool)), max(1, int(most)) + 1))
        return [free.searchsorted(one[: self.problem.ants]) for one in found if len(found) <= max(1, most)]

    def best_scoring(self, worth: np.ndarray) -> np.ndarray:
        """The choice with the greatest sum of `worth`, which has a number for each site."""
        candidates = np.argsort(-worth[: self.candidates], kind="stable")
        stations = self.candidates + np.argsort(-worth[self.candidates : self.free], kind="stable")
        counts = range(self.problem.count, self.problem.most_new + 1)
        choices = (np.r_[candidates[:new], stations[: self.problem.ants - new]] for new in counts)
        return max(choices, key=lambda choice: worth[choice].sum()).astype(np.int64)
