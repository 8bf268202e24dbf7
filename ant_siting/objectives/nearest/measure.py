"""The measure of the mean or the longest time from the nearest station.

Demand that no site at all can reach is left out. Demand that only the layout misses counts as ten times the longest
trip when layouts are ranked, and is left out of the value that is shown. Where times scatter, each row counts with
its expected time.
"""

from __future__ import annotations

import math
from functools import cached_property, lru_cache, partial

import numpy as np

from ...geometry import least_of_each, merge, on_map, z_order
from ...model import Siting
from ...runtime import SitingError, slices, tr
from ...travel.base import in_time
from ...travel.derived import Mapped
from ...travel.scenario import Scenario
from ..base import DemandObjective, Measure
from ..term import Term
from .relaxation import TimeRelaxation
from .term import CHUNK, TimeMatrix, states, time_term

_MISSED = 10
_MOST_ENTRIES = 40_000_000
_ROWS_PER_ANT = 100
_FEWEST_ROWS = 3000
_MOST_ROWS = 60_000


class TimeMeasure(Measure):
    def __init__(self, objective: DemandObjective, scenario: Scenario, longest: bool = False) -> None:
        """The value is the `longest` time, or else the mean."""
        demand, siting = objective.demand, scenario.siting
        self.unit, self._objective, self._worst = scenario.travel.unit, objective, longest
        self._fixed, self._sites = siting.fixed_sites, np.arange(len(siting.sites), dtype=np.int64)
        self._responds_today = (scenario.today or scenario).units[scenario.siting.today].any()
        self._to_all, today = scenario.trips(demand), (scenario.today or scenario).trips(demand)
        self._typical, self._scatter = self._to_all, scenario.travel.scatter
        if self._scatter is not None:
            self._to_all, today = (
                Mapped(one, self._scatter.mean, self._scatter.typical) for one in (self._to_all, today)
            )
        rows = np.flatnonzero(demand.weight > 0)
        soonest = self._to_all.to(rows).nearest(self._sites) if len(rows) else np.zeros(0)
        if scenario.today and len(rows):  # what a scenario cuts off is missed, not left out
            soonest = np.minimum(soonest, today.to(rows).nearest(self._sites))
        rows, self._soonest = rows[soonest < np.inf], soonest[soonest < np.inf]
        self.reaches_any = len(rows) > 0
        self.trips, self._places, self.weight = self._to_all.to(rows), demand.places[rows], demand.weight[rows]
        self._beyond = float(1 - self.weight.sum() / demand.total) if len(rows) < np.count_nonzero(demand.weight) else 0
        self._merge = lru_cache(1)(partial(merge, self._places, self.weight))  # each round of polishing asks anew
        self._missed = _MISSED * (today.longest() or 1.0) if len(rows) else 1.0
        self.base = self._times(self._fixed)

    def credit(self, layout: np.ndarray) -> np.ndarray | None:
        objective = self._objective
        if objective.minutes is None:
            return None
        return in_time(self._scatter, objective.targets, self._typical.nearest(layout))

    def replicated(self, layout: np.ndarray) -> np.ndarray:
        if self._scatter is None:
            return np.empty(0)
        times = self._nearest(layout)
        typical, weight = self._scatter.typical(times[times < self._missed]), self.weight[times < self._missed]
        return np.array([self._sum_up(each.mean(typical), weight) for each in self._scatter.replicates])

    def _times(self, sites: np.ndarray) -> np.ndarray:
        if not (len(sites) and self.reaches_any):
            return np.full(len(self.weight), self._missed)
        return np.minimum(self.trips.nearest(sites), self._missed)

    def _nearest(self, layout: np.ndarray) -> np.ndarray:
        if np.isin(self._fixed, layout).all():
            return np.minimum(self.base, self._times(np.setdiff1d(layout, self._fixed)))
        return self._times(layout)

    def _sum_up(self, times: np.ndarray, weight: np.ndarray) -> float:
        if not len(times):
            return 0.0
        return float(times.max() if self._worst else (times * weight).sum() / weight.sum())

    def _of_reached(self, times: np.ndarray) -> float | None:
        reached = times < self._missed
        return self._sum_up(times[reached], self.weight[reached]) if reached.any() else None

    def value(self, layout: np.ndarray) -> float:
        return self._sum_up(self._nearest(layout), self.weight)

    def shown(self, layout: np.ndarray) -> float | None:
        return self._of_reached(self._nearest(layout))

    def losses(self, layout: np.ndarray) -> list[float | None]:
        """How much longer it would take. None where some demand could then not be reached at all."""
        first, second = np.full((2, len(self.weight)), self._missed)
        owner = np.full(len(first), -1)
        for part in self.trips.batches(layout) if self.reaches_any else ():
            for at, times in enumerate(self.trips.times(layout[part]), part.start):
                owner[times < first] = at
                np.minimum(second, np.maximum(first, times), out=second)
                np.minimum(first, times, out=first)
        reached = owner >= 0
        first, second, owner, weight = first[reached], second[reached], owner[reached], self.weight[reached]
        longest = np.zeros(len(layout))
        np.maximum.at(longest, owner, second)
        if self._worst:
            loss = np.maximum(0, longest - first.max(initial=0))
        else:
            loss = np.bincount(owner, weight * (second - first), len(layout)) / (weight.sum() or 1)
        return [float(amount) if time < self._missed else None for amount, time in zip(loss, longest)]

    def span(self, siting: Siting) -> tuple[float, float]:
        if not self.reaches_any:
            text = tr(
                "No site can reach any demand of the objective '{name}'. "
                "Check that the demand has weights and lies along the roads or in the table."
            )
            raise SitingError(text.format(name=self._objective.name))
        worst = self.value(siting.today) if self._responds_today else self.best_single
        return worst, self._sum_up(self._soonest, self.weight)

    @cached_property
    def best_single(self) -> float:
        """Screen the sites on ever finer demand, keeping the best twentieth each time."""
        sites, values = self._sites, np.zeros(0)
        while True:
            most = max(500, _MOST_ENTRIES // len(sites))
            rows, weight, _ = self._merged(most if len(sites) > 32 else len(self.weight), None)
            trips = self.trips.to(rows)
            parts = (np.minimum(trips.times(sites[part]), self._missed) for part in trips.batches(sites))
            values = np.array([self._sum_up(times, weight) for part in parts for times in part])
            if len(rows) == len(self.weight):
                return float(values.min())
            sites = sites[np.argsort(values, kind="stable")[: max(32, len(sites) // 20)]]

    def remarks(self, layout: np.ndarray) -> list[str]:
        missed = self.weight[self._nearest(layout) >= self._missed].sum() / self.weight.sum() * (1 - self._beyond)
        beyond = tr("No site can reach {share:.3g}% of the demand of '{name}'. Its response time leaves that out.")
        unreached = tr(
            "This plan cannot reach {share:.3g}% of the demand of '{name}', though other sites could. "
            "Its response time leaves that out. Reaching such places weighs heavily and may decide the plan, "
            "so check that they are really cut off. If so, allow more sites or take them out of the demand."
        )
        shares = ((beyond, self._beyond), (unreached, missed))
        remarks = [text.format(share=100 * share, name=self._objective.name) for text, share in shares if share > 0]
        if len(self._fixed) and (self.base >= self._missed).any() and not missed:
            remarks.append(
                tr(
                    "Today's stations cannot reach some demand of '{name}' that this plan reaches. "
                    "The response time before leaves it out, and so may look better than it is."
                ).format(name=self._objective.name)
            )
        if self._scatter is not None:
            remarks += self._scatter.remarks(
                self._objective.name, self._scatter.typical(self._nearest(layout)), self.weight
            )
        return remarks

    def _merged(self, most: int, around: np.ndarray | None) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Rows that stand for all, their weights, and each row's group."""
        rows, group = self._merge(most)
        if self._worst and len(rows) < len(group):
            # The worst time comes from each group's worst-served row, which lies outward where nothing is open yet.
            times = self.base if around is None else self._nearest(around)
            outward = ((self._places - self._places.mean(axis=0)) ** 2).sum(axis=1)
            rows = least_of_each(group, -times if times.min() < times.max() else -outward, len(rows))
        return rows, np.bincount(group, self.weight), group

    def _rows_for(self, ants: int) -> int:
        return min(len(self.weight), max(_FEWEST_ROWS, _ROWS_PER_ANT * ants))

    def most_sites(self, ants: int) -> float:
        return max(20 * ants, _MOST_ENTRIES // max(1, self._rows_for(ants)))

    def term(self, sites: np.ndarray, ants: int, fine: bool, around: np.ndarray | None = None) -> Term:
        fits = _MOST_ENTRIES // max(1, len(sites))
        most = max(self._rows_for(ants), min(fits, _MOST_ROWS if fine else 2 * self._rows_for(ants)))
        rows, weight, group = self._merged(min(most, 4 * fits), around)
        order = z_order(self._places[rows]) if on_map(self._places) else np.arange(len(rows))
        matrix = self._matrix(sites, rows[order], weight[order])
        relax = partial(TimeRelaxation, self.trips, self.base, self.weight, matrix, weight[order])
        return Term(
            time_term,
            states(matrix, self._worst),
            exact=len(rows) == len(group),
            effort=len(rows),
            relax=None if self._worst else partial(relax, np.argsort(order)[group]),
        )

    def _matrix(self, sites: np.ndarray, rows: np.ndarray, weight: np.ndarray) -> TimeMatrix:
        base, trips = self.base[rows], self.trips.to(rows)
        tick = 2.0 ** (math.frexp(base.max(initial=1e-9))[1] - 30)
        grain = 2.0 ** (math.frexp(weight.sum())[1] - 30)
        ticks = np.zeros((len(sites), -(-len(rows) // CHUNK) * CHUNK), np.int32)
        for part in slices(len(sites) if len(rows) else 0, 2_000_000 // max(1, len(rows))):
            times = np.minimum(trips.times(sites[part], float(base.max())), base)
            times /= tick
            ticks[part, : len(rows)] = np.rint(times, out=times)
        spare = (0, ticks.shape[1] - len(rows))
        whole_base, whole_weight = (
            np.pad(np.rint(part), spare).astype(np.int32) for part in (base / tick, weight / grain)
        )
        closest = (
            np.minimum.reduceat(ticks[:, : len(rows)], np.arange(0, len(rows), CHUNK), axis=1) if ticks.size else ticks
        )
        unit = tick / max(1, int(whole_weight.sum(dtype=np.int64)))
        return TimeMatrix(ticks, np.ascontiguousarray(closest), whole_base, whole_weight, tick, unit)
