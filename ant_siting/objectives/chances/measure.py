"""The measure of the goals whose credit is Σ steps[j] × the worth of a row's j-th nearest vehicle."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property, lru_cache, partial
from typing import Callable

import numpy as np

from ...geometry import merge, on_map, z_order
from ...model import Siting
from ...travel.base import Arrivals, Trips
from ...travel.ranked import Ranked
from ...travel.scatter import Scatter
from ...travel.scenario import Scenario
from ..base import DemandObjective, Measure
from ..blocks import MOST_ENTRIES, grain, in_blocks, share_sooner, whole_rows
from ..term import Term, sites_needed
from ..thinning import most_to_route
from .relaxation import ChanceRelaxation, Unmerged
from .term import FULL, WorthMatrix, chance_term, states
from .worth import Worth

_ROWS_IN_REACH = 600  # after merging; enough to tell neighbouring sites apart, as worth has no edge
_FEWEST_ROWS = 3000
_SMALL = 1_000_000  # pairs, up to which a term keeps every rank


class ChanceMeasure(Measure):
    """`worth_under` gives the worth of a vehicle for the travel's scatter, or for one of its replicates.

    A `scatter` takes the place of the travel's.
    """

    total: float

    def __init__(
        self,
        objective: DemandObjective,
        scenario: Scenario,
        steps: np.ndarray,
        worth_under: Callable[..., Worth],
        scatter: Scatter | None = None,
    ) -> None:
        demand, siting = objective.demand, scenario.siting
        self.unit = demand.unit
        self.total = demand.total
        self.in_time_from = steps[steps > 0][0] / 2
        self._objective = objective
        self._replicated = partial(scenario.replicated, demand.places)
        self._scatter = scatter or scenario.travel.scatter
        self._worth_under = worth_under
        self._steps = steps[: max(1, int(scenario.units.sum()))]
        self._worth = worth_under(self._scatter)
        self._units = np.minimum(scenario.units, len(self._steps))
        self._fixed = siting.fixed_sites
        self._trips = scenario.trips(demand)
        self._weight = demand.weight
        self._by_layout: dict[tuple[int, ...], np.ndarray] = {}
        self._rows = np.arange(len(demand))
        self._candidates = np.arange(len(siting.candidates), dtype=np.int64)
        self._merge = lru_cache(2)(partial(merge, demand.places, demand.weight))
        self._standing = self._adding(Ranked.nobody(len(self._steps), len(demand)), self._fixed)

    @property
    def worth(self) -> Worth:
        """Of a vehicle, under the travel's own scatter."""
        return self._worth

    def _adding(self, ranked: Ranked, sites: np.ndarray) -> Ranked:
        if len(self._steps) == 1 and len(sites):  # on roads that is one search for all of them
            return ranked._replace(minutes=np.minimum(ranked.minutes, self._trips.nearest(sites)))
        return ranked.adding(self._trips, sites, self._units)

    def _minutes(self, layout: np.ndarray) -> np.ndarray:
        """Typical times, ranks by rows."""
        if np.isin(self._fixed, layout).all():
            return self._adding(self._standing, np.setdiff1d(layout, self._fixed)).minutes
        return self._adding(Ranked.nobody(len(self._steps), len(self._rows)), layout).minutes

    def _credit(self, minutes: np.ndarray, worth: Worth, rows: np.ndarray) -> np.ndarray:
        counted = (step * worth.at(rows, times) for step, times in zip(self._steps, minutes) if step)
        return sum(counted, np.zeros(len(rows)))

    def credit(self, layout: np.ndarray) -> np.ndarray:
        return self._credit(self._minutes(layout), self._worth, self._rows)

    def credit_within(self, layout: np.ndarray, limits: np.ndarray) -> list[np.ndarray] | None:
        if self._scatter is None or not self._objective.needs_target:
            return None
        minutes = self._minutes(layout)
        each = (Worth.in_time(self._scatter, np.full(len(self._rows), limit)) for limit in limits)
        return [self._credit(minutes, worth, self._rows) for worth in each]

    def value(self, layout: np.ndarray) -> float:
        return float(self.credit(layout) @ self._weight)

    @cached_property
    def _replicates(self) -> list[Worth]:
        return [self._worth_under(each) for each in self._scatter.replicates] if self._scatter else []

    def replicated(self, layout: np.ndarray) -> np.ndarray:
        key = tuple(layout.tolist())  # today's is asked for by every plan
        if key not in self._by_layout:
            self._by_layout[key] = np.array([credit @ self._weight for credit in self.replicated_credit(layout)])
        return self._by_layout[key]

    def replicated_credit(self, layout: np.ndarray) -> Iterator[np.ndarray]:
        """Each row's credit, under each of the scatter's replicates."""
        each = zip(self._replicates, self._replicated(self._minutes(layout)))
        return (self._credit(minutes, worth, self._rows) for worth, minutes in each)

    def span(self, siting: Siting) -> tuple[float, float]:
        return self.value(siting.today), self.total

    def losses(self, layout: np.ndarray) -> list[float | None]:
        losses: list[float | None] = []
        ranks = len(self._steps)
        minutes, owner = Ranked.nobody(2 * ranks, len(self._rows)).adding(self._trips, layout, self._units)
        credit = self._credit(minutes, self._worth, self._rows)
        for site in self._trips.job.each(layout):
            rows = np.flatnonzero((owner[:ranks] == site).any(axis=0))
            rest = np.sort(np.where(owner[:, rows] == site, np.inf, minutes[:, rows]), axis=0)
            losses.append(float((credit[rows] - self._credit(rest, self._worth, rows)) @ self._weight[rows]))
        return losses

    def out_of_reach(self, sites: np.ndarray) -> tuple[float, float, float]:
        minutes = self._minutes(np.r_[sites, self._fixed])
        credit = self._credit(minutes, self._worth, self._rows)
        short = credit < self.in_time_from
        cut_off = np.isinf(minutes[0])
        return float(credit @ self._weight), float(self._weight[short].sum()), float(self._weight[cut_off].sum())

    def remarks(self, layout: np.ndarray) -> list[str]:
        scatter = self._scatter
        return scatter.remarks(self._objective.name, self._minutes(layout)[0], self._weight) if scatter else []

    def _limits(self, rows: np.ndarray, ranks: int) -> np.ndarray:
        """The time that a site must beat to be of any use to each row."""
        return np.minimum(self._standing.minutes[ranks - 1, rows], self._worth.ends[self._worth.kind[rows]])

    @cached_property
    def _sample(self) -> tuple[Trips, np.ndarray, np.ndarray]:
        """The trips to merged rows, the candidates, and the rows' `_limits`: enough to tell what a term would cost."""
        rows = self._merge(_FEWEST_ROWS)[0]
        return self._trips.to(rows), self._candidates, self._limits(rows, len(self._kept(0.01)))

    @cached_property
    def _share_in_reach(self) -> float:
        """Of the rows, for a usual candidate."""
        return max(0.01, share_sooner(*self._sample))

    def _rows_for(self, ants: int) -> int:
        wanted = max(_FEWEST_ROWS, 100 * ants, int(_ROWS_IN_REACH / self._share_in_reach))
        return min(len(self._rows), self.most_rows, wanted)

    def most_sites(self, ants: int) -> float:
        held = max(20 * ants, MOST_ENTRIES / max(1.0, self._rows_for(ants) * min(1, 2 * self._share_in_reach)))
        return min(held, most_to_route(*self._sample, ants))

    def _kept(self, rest: float) -> np.ndarray:
        """The steps up to where those left add up to less than `rest`. The last takes them on, so no value is lower."""
        left = np.cumsum(self._steps[::-1])[::-1]
        ranks = max(1, np.count_nonzero(left > rest))
        return np.r_[self._steps[: ranks - 1], left[ranks - 1]]

    def term(self, sites: np.ndarray, ants: int, fine: bool, around: np.ndarray | None = None) -> Term:
        small = len(sites) * len(self._rows) <= _SMALL
        steps = self._kept(1e-12 if small else 1e-4 if fine else 0.01)
        fits = int(MOST_ENTRIES / max(1, len(sites)) / min(1, 2 * self._share_in_reach))
        most = len(self._rows) if small else max(self._rows_for(ants), min(fits, 8 * self._rows_for(ants)) * fine)
        rows, group = self._merge(most)
        places = self._objective.demand.places
        order = z_order(places[rows]) if on_map(places) and len(rows) else np.arange(len(rows))
        base = np.array([self._worth.at(self._rows, times) for times in self._standing.minutes[: len(steps)]])
        matrix = self._matrix(sites, rows[order], np.bincount(group, self._weight)[order], base, steps)
        unmerged = Unmerged(self._trips, self._worth, base, self._weight, self._units, np.argsort(order)[group])
        return Term(
            chance_term,
            states(matrix),
            exact=len(rows) == len(group) and len(steps) == len(self._kept(1e-12)),
            effort=len(steps) * matrix.blocks.values.size / max(1, len(sites)),
            sites_needed=sites_needed(int(np.argmax(steps > 0)) + 1, matrix.units),
            relax=partial(ChanceRelaxation, matrix, unmerged),
            touches=np.diff(matrix.blocks.first) > 0,
        )

    def _matrix(
        self, sites: np.ndarray, rows: np.ndarray, weight: np.ndarray, base: np.ndarray, steps: np.ndarray
    ) -> WorthMatrix:
        def worth_of(found: Arrivals) -> np.ndarray:
            return FULL * self._worth.at(rows[found.row], found.minutes)

        return WorthMatrix(
            blocks=in_blocks(self._trips.to(rows), sites, self._limits(rows, len(steps)), worth_of, 0),
            units=np.minimum(self._units[sites], len(steps)).astype(np.int64),
            base=whole_rows(FULL * base[:, rows], FULL),
            weight=whole_rows(weight / grain(weight.sum())),
            steps=steps,
            unit=grain(weight.sum()) / FULL,
        )
