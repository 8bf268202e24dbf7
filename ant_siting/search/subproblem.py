"""What a search works on: some of the sites, with every objective's term over them."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..compiled import Packed
from ..compiled.state import allocated
from ..geometry import merge, on_map
from ..objectives import Measure, RunningTerms
from ..scoring import Scorer
from .colony.ants import NONE, RANDOM, WORK, Ants
from .colony.local_search import COMPANIONS, STEPS

MOST_TRIED = 256


class Found(NamedTuple):
    """A layout in a subproblem's own site numbers, ascending."""

    key: tuple[float, ...]
    layout: np.ndarray
    values: np.ndarray


class Subproblem:
    """`sites` are the problem's site numbers, candidates first. The search numbers them from 0.

    Unless `fine`, terms may merge demand. They are most accurate near the layout `around`. `tie_breaks` are further
    measures, less being better, that settle ties.
    """

    def __init__(
        self,
        scorer: Scorer,
        candidates: np.ndarray | None = None,
        *,
        fine: bool,
        around: np.ndarray | None = None,
        tie_breaks: Sequence[Measure] = (),
    ) -> None:
        problem = scorer.problem
        self.scorer, self.problem = scorer, problem
        self.around = around
        measures = [*scorer.measures, *tie_breaks]
        self.candidates = thinned(scorer, measures) if candidates is None else candidates
        self.sites = np.concatenate([self.candidates, problem.free_stations], dtype=np.int64)
        self.terms = [measure.term(self.sites, problem.ants, fine, around) for measure in scorer.measures]
        self.terms += [measure.term(self.sites, problem.ants, False) for measure in tie_breaks]
        self.cheapest_first = np.argsort([term.effort for term in self.terms], kind="stable")

    def varied(self, scorer: Scorer) -> Subproblem:
        """The same sites and terms under another count or other preferences."""
        other = copy.copy(self)
        other.scorer, other.problem, other.neighbours = scorer, scorer.problem, self.neighbours
        return other

    @property
    def exact(self) -> bool:
        """Whether this is the whole problem, with nothing merged or left out."""
        whole = self.problem.most_new == 0 or len(self.candidates) == len(self.problem.candidates)
        return whole and all(term.exact for term in self.terms)

    @cached_property
    def neighbours(self) -> np.ndarray:
        """For each site the most alike ones, in order."""
        places = self.problem.sites[self.sites]
        # Without a map, long lists stand in for distances.
        count = min(len(places) - 1, STEPS if on_map(places) else max(STEPS, 2_000_000 // len(places)))
        return np.ascontiguousarray(self.problem.travel.neighbours(places, count, self.scorer.job), dtype=np.int32)

    def layout(self, own: np.ndarray) -> np.ndarray:
        """The problem's layout for one in this subproblem's numbers."""
        return np.concatenate([self.sites[own], self.problem.fixed_sites])

    def own(self, layout: np.ndarray) -> np.ndarray:
        """The reverse of `layout`. Sites that the subproblem lacks are left out."""
        return np.flatnonzero(np.isin(self.sites, layout))


def thinned(scorer: Scorer, measures: Sequence[Measure], most: float = np.inf) -> np.ndarray:
    """The candidates, or as many as the terms can hold, spread evenly."""
    problem = scorer.problem
    if not problem.most_new:
        return np.arange(0)
    most = min(most, len(problem.candidates), *(measure.most_sites(problem.ants) for measure in measures))
    spread = merge(problem.candidates, np.ones(len(problem.candidates)), int(most))[0]
    return np.unique(np.concatenate([spread, *(measure.favourites(problem) for measure in measures)]))


class Worker:
    """One thread's ants on a subproblem, with a random stream of their own."""

    def __init__(self, subproblem: Subproblem, rng: np.random.Generator, stop: np.ndarray) -> None:
        problem, ranking, count = subproblem.problem, subproblem.scorer.ranking, subproblem.problem.ants
        self.rng = rng
        self._ranking = ranking  # the ants have only its address, and those of the terms
        self._terms = RunningTerms(subproblem.terms, count + 1)
        places = problem.sites[subproblem.sites]
        sizes = {"slots": count + 1, "sites": len(places), "terms": len(subproblem.terms), "key": ranking.key_size}
        self.ants = allocated(
            Ants,
            sizes | {"tried": max(MOST_TRIED, count + 1), "near": COMPANIONS + 1},
            terms=self._terms.addresses,
            rules=ranking.packed.address,
            candidates=len(subproblem.candidates),
            size=count,
            sites_needed=max(term.sites_needed for term in subproblem.terms),
            fewest_new=problem.count,
            most_new=min(problem.most_new, len(subproblem.candidates)),
            neighbours=subproblem.neighbours,
            places=places if on_map(places) else np.empty((0, 2)),
            stop=stop,
        )
        self.ants.layout[:] = self.ants.slot[:] = NONE
        self.ants.penalty[0] = 3.0
        self.ants.now[RANDOM] = rng.integers(2**62)
        self._packed = Packed(self.ants)
        self.address = self._packed.address

    @property
    def work(self) -> int:
        """Counted so far, in about nanoseconds."""
        return int(self.ants.now[WORK])

    def found(self) -> Found:
        """The layout that the ants stand on, just after it was judged exactly."""
        return Found(tuple(self.ants.key.tolist()), np.sort(self.ants.layout[:-1]), self.ants.values[:, 0].copy())
