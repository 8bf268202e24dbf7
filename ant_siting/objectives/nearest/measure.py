"""The measure of the mean or the longest time from the nearest station.

Demand that no site at all can reach is left out. Demand that only the layout misses counts as ten times the longest
trip when layouts are ranked, and is left out of the value that is shown. Where times scatter, each row counts with
its expected time.
"""

from __future__ import annotations

from functools import cached_property, lru_cache, partial

import numpy as np

from ...geometry import least_of_each, merge, on_map, z_order
from ...model import Siting
from ...runtime import SitingError, tr
from ...travel.base import SLACK, in_time
from ...travel.derived import Mapped
from ...travel.ranked import Ranked
from ...travel.scenario import Scenario
from ..base import DemandObjective, Measure, influence_on_mean
from ..blocks import CHUNK, MOST_ENTRIES, grain, in_blocks, share_sooner, whole_rows
from ..term import Term
from ..thinning import AFFORDABLE, most_to_route
from .relaxation import TimeRelaxation, Unmerged
from .term import FAR, TimeMatrix, states, time_term

MISSED = 10  # times the longest trip
_ROWS_IN_REACH = 150  # after merging, of those that a site gets to before the fixed stations
_ROWS_PER_ANT = 100
_FEWEST_ROWS = 3000
_MOST_ROWS = 60_000
_GLIMPSED_ROWS = 200
_MOST_GLIMPSED = 50_000  # sites
_ENOUGH_TO_STOP = 10  # sites; with fewer, a search for the second-nearest crosses most of the map


class TimeMeasure(Measure):
    """`trips`, `weight` and `base` are those of the rows that count. `base` is minutes from the fixed stations."""

    def __init__(self, objective: DemandObjective, scenario: Scenario, longest: bool = False) -> None:
        """The value is the `longest` time, or else the mean."""
        demand, siting = objective.demand, scenario.siting
        self.unit = scenario.travel.unit
        self._objective = objective
        self._worst = longest
        self._replicated = scenario.replicated
        self._fixed = siting.fixed_sites
        self._sites = np.arange(len(siting.sites), dtype=np.int64)
        self._responds_today = (scenario.today or scenario).units[scenario.siting.today].any()
        self._scatter = scatter = scenario.travel.scatter
        self._typical = to_all = scenario.trips(demand)
        today = (scenario.today or scenario).trips(demand)
        if scatter is not None:
            to_all, today = (Mapped(one, scatter.mean, scatter.typical) for one in (to_all, today))
        rows = np.flatnonzero(demand.weight > 0)
        soonest = to_all.to(rows).nearest(self._sites) if len(rows) else np.zeros(0)
        if scenario.today and len(rows):  # what a scenario cuts off is missed, not left out
            soonest = np.minimum(soonest, today.to(rows).nearest(self._sites))
        rows, self._soonest = rows[soonest < np.inf], soonest[soonest < np.inf]
        self._counted = rows
        self.reaches_any = len(rows) > 0
        self.trips = to_all.to(rows)
        self._places = demand.places[rows]
        self.weight = demand.weight[rows]
        self._beyond = float(1 - self.weight.sum() / demand.total) if len(rows) < np.count_nonzero(demand.weight) else 0
        self._missed = MISSED * (today.longest() or 1.0) if len(rows) else 1.0
        self.base = self._times(self._fixed)
        # A row that the fixed stations reach before any site can reach some other row is never the worst.
        self._open = np.flatnonzero(self.base >= (self._soonest.max(initial=0.0) - SLACK if longest else -np.inf))
        self._merge = lru_cache(2)(partial(merge, self._places[self._open], self.weight[self._open]))

    def credit(self, layout: np.ndarray) -> np.ndarray | None:
        objective = self._objective
        if objective.minutes is None:
            return None
        return in_time(self._scatter, objective.targets, self._typical.nearest(layout))

    def replicated(self, layout: np.ndarray) -> np.ndarray:
        if self._scatter is None:
            return np.empty(0)
        times = self._nearest(layout)
        typical = self._scatter.typical(times[times < self._missed])
        weight = self.weight[times < self._missed]
        each = zip(self._scatter.replicates, self._replicated(self._places[times < self._missed], typical))
        return np.array([self._sum_up(scatter.mean(minutes), weight) for scatter, minutes in each])

    def influence(self, layout: np.ndarray) -> np.ndarray | None:
        if self._worst:
            return None
        times = self._nearest(layout)
        minutes = np.full(len(self._objective.demand), np.inf)
        minutes[self._counted] = np.where(times < self._missed, times, np.inf)
        return influence_on_mean(minutes, self._objective.demand.weight)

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

    def _share_missed(self, times: np.ndarray) -> float:
        """Of all demand, what these times miss although some site could reach it."""
        return float(self.weight[times >= self._missed].sum() / self.weight.sum() * (1 - self._beyond))

    def value(self, layout: np.ndarray) -> float:
        return self._sum_up(self._nearest(layout), self.weight)

    def shown(self, layout: np.ndarray) -> float | None:
        return self._of_reached(self._nearest(layout))

    def figure(self, layout: np.ndarray, value: float) -> str:
        """The time as the result will show it, and not with the penalty for missed demand."""
        if (self.base < self._missed).all():
            return self.describe(value)
        times = self._nearest(layout)
        missed = self._share_missed(times)
        time = self.describe(self._of_reached(times) or 0.0)
        text = tr("{time} with {share:.3g}% not reached")
        return text.format(time=time, share=100 * missed) if missed else time

    def _adding(self, ranked: Ranked | None, sites: np.ndarray) -> Ranked:
        nobody = Ranked.nobody(2, len(self.weight))
        ranked = ranked or nobody._replace(minutes=np.minimum(nobody.minutes, self._missed))
        return ranked.adding(self.trips, sites, np.ones_like(self._sites)) if self.reaches_any else ranked

    @cached_property
    def _standing(self) -> Ranked:
        return self._adding(None, self._fixed)

    def _nearest_two(self, layout: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each row's two shortest times, and the position in the layout of the first; -1 if it is missed."""
        position = np.full(len(self._sites) + 1, -1)
        position[layout] = np.arange(len(layout))
        if np.isin(self._fixed, layout).all():
            ranked = self._adding(self._standing, np.setdiff1d(layout, self._fixed))
        else:
            ranked = self._adding(None, layout)
        return ranked.minutes, position[ranked.site[0]]

    def losses(self, layout: np.ndarray) -> list[float | None]:
        """How much longer it would take. None where some demand could then not be reached at all."""
        (first, second), owner = self._nearest_two(layout)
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
        sites = self._sites
        while True:
            most = max(500, MOST_ENTRIES // len(sites))
            kept = max(32, len(sites) // 20)
            if len(sites) > 1000 and len(sites) * self.trips.search_size > AFFORDABLE:
                most, kept = _GLIMPSED_ROWS, 64  # each row then takes a search, and not each site
            rows, weight, _ = self._merged(most if len(sites) > 32 else len(self.weight), None)
            trips = self.trips.to(rows)
            parts = (np.minimum(trips.times(sites[part]), self._missed) for part in trips.batches(sites))
            is_glimpse = most == _GLIMPSED_ROWS and sites is self._sites and len(sites) <= _MOST_GLIMPSED
            values = np.array(
                [self._sum_up(times, weight) for part in ([self._glimpse] if is_glimpse else parts) for times in part]
            )
            if len(rows) == len(self._open):
                return float(values.min())
            sites = sites[np.argsort(values, kind="stable")[:kept]]

    @cached_property
    def _glimpse(self) -> np.ndarray:
        """The times from all sites to a few merged rows, which take a search for each row and not for each site."""
        return np.minimum(self.trips.to(self._merged(_GLIMPSED_ROWS, None)[0]).times(self._sites), self._missed)

    def remarks(self, layout: np.ndarray) -> list[str]:
        times = self._nearest(layout)
        missed = self._share_missed(times)
        beyond = tr("No site can reach {share:.3g}% of the demand of '{name}'. Its response time leaves that out.")
        unreached = tr(
            "This plan cannot reach {share:.3g}% of the demand of '{name}', though other sites could. "
            "Its response time leaves that out. Reaching such places weighs heavily and may decide the plan, "
            "so check that they are really cut off. If so, allow more sites or take them out of the demand."
        )
        shares = ((beyond, self._beyond), (unreached, missed))
        remarks = [text.format(share=100 * share, name=self._objective.name) for text, share in shares if share > 0]
        if len(self._fixed) and (self.base >= self._missed).any() and not missed:
            text = tr(
                "Today's stations cannot reach some demand of '{name}' that this plan reaches. "
                "The response time before leaves it out, and so may look better than it is."
            )
            remarks.append(text.format(name=self._objective.name))
        if self._scatter is not None:
            remarks += self._scatter.remarks(self._objective.name, self._scatter.typical(times), self.weight)
        return remarks

    def _merged(self, most: int, around: np.ndarray | None) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Rows that stand for all that matter, their weights, and the group of each that matters."""
        rows, group = self._merge(most)
        if self._worst and len(rows) < len(group):
            # The worst time comes from each group's worst-served row, which lies outward where nothing is open yet.
            times = (self.base if around is None else self._nearest(around))[self._open]
            outward = ((self._places - self._places.mean(axis=0)) ** 2).sum(axis=1)[self._open]
            rows = least_of_each(group, -times if times.min() < times.max() else -outward, len(rows))
        return self._open[rows], np.bincount(group, self.weight[self._open]), group

    @cached_property
    def _share_in_reach(self) -> float:
        """Of the rows, those that a usual site gets to before the fixed stations."""
        rows = self._open[self._merge(_FEWEST_ROWS)[0]]
        if not (len(self._fixed) and len(rows)):
            return 1.0
        return max(0.005, share_sooner(self.trips.to(rows), self._sites, self.base[rows]))

    @property
    def _share_held(self) -> float:
        """Of all pairs of a site and a row, what a term's blocks and their index take."""
        return min(1.0, 2 * self._share_in_reach + 1 / CHUNK)

    def _rows_for(self, ants: int) -> int:
        return min(len(self._open), max(_FEWEST_ROWS, _ROWS_PER_ANT * ants, int(_ROWS_IN_REACH / self._share_in_reach)))

    def most_sites(self, ants: int) -> float:
        held = MOST_ENTRIES / max(1.0, self._rows_for(ants) * self._share_held)
        rows = self._open[self._merge(_FEWEST_ROWS)[0]]
        return min(max(20 * ants, held), most_to_route(self.trips.to(rows), self._sites, self.base[rows], ants))

    def head_start(self, siting: Siting) -> tuple[np.ndarray, np.ndarray] | None:
        """With no station to stop them, all searches would cross the whole map. A greedy layout stops them instead.

        Of each square's candidates, it keeps the one that is best connected to the demand around.
        """
        count, ants = len(self._sites), siting.ants
        if (
            self._worst
            or len(siting.today)
            or ants < _ENOUGH_TO_STOP
            or not self.reaches_any
            or not self.trips.search_size
        ):
            return None
        if not 1000 < count <= _MOST_GLIMPSED or (most := self.most_sites(ants)) >= count:
            return None
        times, weight = self._glimpse, self._merged(_GLIMPSED_ROWS, None)[1]
        in_reach = np.quantile(times, np.clip(3 / ants, 0.1, 1), axis=0)
        leaders, square = merge(siting.candidates, np.ones(count), int(most))
        best = np.sort(least_of_each(square, (np.minimum(times, in_reach) * weight).sum(axis=1), len(leaders)))
        times, chosen = times[best], []
        for _ in range(min(ants, _GLIMPSED_ROWS // 4)):
            chosen.append((times * weight).sum(axis=1).argmin())
            times = np.minimum(times, times[chosen[-1]])
        return best, np.unique(best[chosen])

    def term(self, sites: np.ndarray, ants: int, fine: bool, around: np.ndarray | None = None) -> Term:
        fits = int(MOST_ENTRIES / max(1, len(sites)) / self._share_held)
        most = max(self._rows_for(ants), min(fits, _MOST_ROWS if fine else 2 * _FEWEST_ROWS))
        rows, weight, group = self._merged(min(most, 4 * fits), around)
        order = z_order(self._places[rows]) if on_map(self._places) else np.arange(len(rows))
        limits = self._limits(sites, around)
        matrix = self._matrix(sites, rows[order], weight[order], limits[rows[order]])

        def times_with(own: np.ndarray) -> np.ndarray:
            return np.minimum(self.base, self._times(sites[own]))

        unmerged = Unmerged(self.trips, self.base, self.weight, np.argsort(order)[group], rows[order], times_with)
        return Term(
            time_term,
            states(matrix, self._worst),
            exact=len(rows) == len(group) and limits is self.base,
            effort=matrix.blocks.values.size / max(1, len(sites)),
            relax=None if self._worst else partial(TimeRelaxation, matrix, weight[order], unmerged),
        )

    def _limits(self, sites: np.ndarray, around: np.ndarray | None) -> np.ndarray:
        """The time that counts for each row if no site beats it.

        Near a layout, no row waits much longer than for its second-nearest site, and searches can stop there.
        """
        if around is None or len(sites) * self.trips.search_size * self._share_in_reach < AFFORDABLE / 10:
            return self.base
        first, second = self._nearest_two(around)[0]
        return np.minimum(self.base, second + np.median(first - self._soonest))

    def _matrix(self, sites: np.ndarray, rows: np.ndarray, weight: np.ndarray, base: np.ndarray) -> TimeMatrix:
        tick = grain(base.max(initial=1e-9))
        blocks = in_blocks(self.trips.to(rows), sites, base, lambda found: found.minutes / tick, FAR)
        block = np.full((len(sites), -(-len(rows) // CHUNK)), -1, np.int32)
        block[np.repeat(np.arange(len(sites)), np.diff(blocks.first)), blocks.chunk] = np.arange(len(blocks.chunk))
        weight = whole_rows(weight / grain(weight.sum()))
        unit = tick / max(1, int(weight.sum(dtype=np.int64)))
        return TimeMatrix(blocks, block, whole_rows(base / tick), weight, tick, unit)
