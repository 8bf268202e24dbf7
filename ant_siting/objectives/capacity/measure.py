"""The measure of an objective under capacity: every figure adds up one assignment.

A layout's assignment depends on its stations' places and capacities alone: not on their numbers, the other candidates
or a seed. So a search and an evaluation of its plan agree.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property, lru_cache, partial

import numpy as np

from ...geometry import merge
from ...model import Demand, Siting
from ...model.capacity import Capacity
from ...runtime import SitingError, amount, percent, tr
from ...travel.base import in_time, mean_time
from ...travel.scatter import Scatter
from ...travel.scenario import Scenario
from ..base import DemandObjective, Measure, influence_on_mean
from ..nearest.measure import TimeMeasure
from ..term import Term
from .assignment import Assignment, assign, fill_up, least_cost
from .pricing import Pricing
from .term import capacity_term, new_state
from .transport import usable_capacity

MOST_ROWS = 20_000
MOST_STATIONS = 200
_TERM_ROWS = 400  # after merging, or as many for each 50 stations
_TERM_SITES = 20_000
_FINER = 5  # times as many, for the polish


class AssignedMeasure(Measure):
    """`load` is per row and `capacity` per site, both in `unit_of_load`.

    `usable` is the capacity as kernels take it, which is 0 for a site without the vehicle that counts.
    """

    def __init__(self, objective: DemandObjective, capacity: Capacity, scenario: Scenario) -> None:
        demand = objective.demand
        self._siting = scenario.siting
        if len(demand) > MOST_ROWS:
            text = tr(
                "The demand has {rows:,} places, and the limit with `capacity` is {most:,}. "
                "Use a larger `demand_cell`, or sum the demand into fewer points."
            )
            raise SitingError(text.format(rows=len(demand), most=MOST_ROWS))
        _check_stations(max(len(self._siting.existing), len(self._siting.fixed_sites) + self._siting.ants))
        self.objective = objective
        self._scatter = scenario.travel.scatter
        self._job = scenario.job
        self.load, self.capacity = capacity.of_rows(demand), capacity.of_sites(self._siting)
        self.unit_of_load = capacity.unit or (demand.unit if capacity.load is None else "")
        self.usable = np.where(scenario.units > 0, usable_capacity(self.capacity, self.load), 0.0)
        self.trips = scenario.trips(demand)
        self.unlimited = objective.measure(scenario)
        self.unit, self.total = self.unlimited.unit, self.unlimited.total
        self.in_time_from = self.unlimited.in_time_from
        self.pricing = Pricing(objective, self._scatter, self.trips.longest())
        self._times = lru_cache(4 * MOST_STATIONS)(lambda site: self.trips.times(np.array([site], np.int64))[0])
        self._assigned = lru_cache(2 * MOST_STATIONS)(self._assign)

    @cached_property
    def counted(self) -> np.ndarray:
        """The rows that a plan answers for. A mean leaves out the empty ones, and those that no site can reach."""
        if self.objective.is_share:
            return np.ones(len(self.load), bool)
        reachable = self.trips.nearest(np.arange(len(self.usable), dtype=np.int64)) < np.inf
        return reachable & ((self.objective.demand.weight > 0) | (self.load > 0))

    @cached_property
    def unserved_cost(self) -> np.ndarray:
        return self.pricing.unserved * self.counted

    def _minutes(self, sites: np.ndarray) -> np.ndarray:
        return np.array([self._times(site) for site in sites.tolist()]).reshape(len(sites), len(self.load))

    def _in_order(self, layout: np.ndarray) -> tuple[int, ...]:
        """Today's stations first, since they win ties, and then by place."""
        places = self._siting.sites[layout].reshape(len(layout), -1).round(2) if len(layout) else np.empty((0, 1))
        order = np.lexsort((self.usable[layout], *places.T, layout < len(self._siting.candidates)))
        return tuple(layout[order].tolist())

    def _assign(self, ordered: tuple[int, ...]) -> Assignment:
        self._job.check()
        _check_stations(len(ordered))
        sites = np.array(ordered, np.int64)
        minutes, usable = self._minutes(sites), self.usable[sites]
        # The annealing must not see noise from a change of coordinates, nor the other candidates' longest trip.
        longest = float(minutes[minutes < np.inf].max(initial=0.0))
        pricing = Pricing(self.objective, self._scatter, 2.0 ** np.ceil(np.log2(1.001 * longest or 1.0)))
        steady = self._steadied(minutes)
        column = assign(pricing.costs(steady, self.load, usable), pricing.unserved, self.load, usable)[0]
        fill_up(column, steady, self.load, usable)
        taken = np.vstack([minutes, np.full(len(column), np.inf)])[column, np.arange(len(column))]
        return Assignment(np.r_[sites, -1].astype(np.int32)[column], taken, (minutes < np.inf).any(axis=0))

    def _steadied(self, minutes: np.ndarray) -> np.ndarray:
        """Rounded to seven digits, but never across a target."""
        rounded = minutes.astype(np.float32).astype(np.float64)
        targets = self.objective.targets
        return np.where(in_time(None, targets, rounded) == in_time(None, targets, minutes), rounded, minutes)

    def assignment(self, layout: np.ndarray) -> Assignment:
        """Who takes each row when these sites are open."""
        return self._assigned(self._in_order(layout))

    def used(self, layout: np.ndarray) -> np.ndarray:
        """By site number, the load that each takes."""
        return np.bincount(self.assignment(layout).site + 1, self.load, len(self.usable) + 1)[1:]

    def unassigned(self, layout: np.ndarray) -> np.ndarray:
        """The rows that a station reaches, but none takes."""
        found = self.assignment(layout)
        return found.reached & (found.site < 0)

    def serves_all(self, layout: np.ndarray) -> bool:
        return not self.unassigned(layout).any()

    def split_cost(self, layout: np.ndarray) -> float:
        """The cost if rows could be split, which is quick to find. No assignment costs less."""
        self._job.check()
        usable = self.usable[layout]
        cost = self.pricing.costs(self._minutes(layout), self.load, usable)
        return least_cost(cost, self.unserved_cost, self.load, usable)

    def value_at(self, cost: float) -> float:
        """The value that goes with a cost, less what ties add to it."""
        weight = self.objective.demand.weight
        return float(weight.sum() - cost if self.objective.is_share else cost / (weight[self.counted].sum() or 1.0))

    def value(self, layout: np.ndarray) -> float:
        found = self.assignment(layout)
        weight = self.objective.demand.weight
        if self.objective.is_share:
            return self._shown(found.minutes, self._scatter) or 0.0
        served = found.site >= 0
        trips = weight[served] @ mean_time(self._scatter, found.minutes[served])
        return self.value_at(trips + self.unserved_cost[~served].sum())

    def _shown(self, minutes: np.ndarray, scatter: Scatter | None) -> float | None:
        weight = self.objective.demand.weight
        served = minutes < np.inf
        if self.objective.is_share:
            return float((weight * in_time(scatter, self.objective.targets, minutes)).sum())
        expected = mean_time(scatter, minutes[served])
        return float(weight[served] @ expected / weight[served].sum()) if weight[served].any() else None

    def shown(self, layout: np.ndarray) -> float | None:
        return self._shown(self.assignment(layout).minutes, self._scatter)

    def credit(self, layout: np.ndarray) -> np.ndarray | None:
        if self.objective.minutes is None:
            return None
        return in_time(self._scatter, self.objective.targets, self.assignment(layout).minutes)

    def replicated(self, layout: np.ndarray) -> np.ndarray:
        replicates = self._scatter.replicates if self._scatter else ()
        return np.array([self._shown(self.assignment(layout).minutes, each) or 0.0 for each in replicates])

    def influence(self, layout: np.ndarray) -> np.ndarray:
        minutes = mean_time(self._scatter, self.assignment(layout).minutes)
        return influence_on_mean(minutes, self.objective.demand.weight)

    def span(self, siting: Siting) -> tuple[float, float]:
        """A mean that leaves demand out is no mark to measure from, so then it is as if there were no stations."""
        best = self.unlimited.span(siting)[1]
        if isinstance(self.unlimited, TimeMeasure) and self.leaves_out(siting.today):
            return self.unlimited.best_single, best
        return self.value(siting.today), best

    def leaves_out(self, layout: np.ndarray) -> bool:
        """Whether any row that counts has no station, for want of capacity or of a route."""
        return bool((self.assignment(layout).site[self.counted] < 0).any())

    def term(self, sites: np.ndarray, ants: int, fine: bool, around: np.ndarray | None = None) -> Term:
        """On merged demand. A share is bounded by its relaxation without capacity, as a capacity adds nothing."""
        demand, fixed = self.objective.demand, self._siting.fixed_sites
        most = int(_TERM_ROWS * max(1, (ants + len(fixed)) / 50)) * (_FINER if fine else 1)
        kept = np.flatnonzero(self.counted)
        rows, group = merge(demand.places[kept], demand.weight[kept], most)
        step = 1 + (len(rows) - 1) // most  # a table's rows have no places to merge by
        rows, group = kept[rows[::step]], group // step
        merged = Demand(demand.places[rows], np.bincount(group, demand.weight[kept]), self.objective.targets[rows])
        pricing = Pricing(self.objective.about(merged), self._scatter, self.trips.longest())
        every = np.r_[sites, fixed].astype(np.int64)
        cost = pricing.table(self.trips.to(rows), every, self.load[rows], self.usable[every])
        cost = np.pad(cost, ((0, 1), (0, 0)), constant_values=np.inf)
        load, capacity = np.bincount(group, self.load[kept]), np.r_[self.usable[every], 0]
        states = partial(new_state, cost, pricing.unserved, load, capacity, len(fixed), self.value_at)
        plain = self.unlimited.term(sites, ants, False).relax if self.objective.is_share else None
        return Term(capacity_term, states, exact=False, effort=len(rows) * (ants + len(fixed)), relax=plain)

    def most_sites(self, ants: int) -> float:
        return min(_TERM_SITES, self.unlimited.most_sites(ants))

    def low_point(self, siting: Siting) -> float:
        return self.value_at(self.unserved_cost.sum() if self.objective.lower else self.objective.demand.total)

    @property
    def one_left_out(self) -> float:
        """The lowest value of a mean that leaves a row out. One that serves all is at most half of it."""
        return self.value_at(self.pricing.unserved.min())

    def describe(self, value: float) -> str:
        beyond = not self.objective.is_share and value >= self.one_left_out
        return tr("not all served") if beyond else super().describe(value)

    def losses(self, layout: np.ndarray) -> list[float | None]:
        return self.losses_at(layout, range(len(layout)))

    def losses_at(self, layout: np.ndarray, positions: Iterable[int]) -> list[float | None]:
        """Each takes assigning all demand anew. For a mean it is None where some more would be left unserved."""
        now = self.shown(layout)
        served = self.assignment(layout).site >= 0
        spare = self.usable[layout].sum() - self.load[served].sum()

        def loss(at: int) -> float | None:
            fewer = np.delete(layout, at)
            if self.objective.is_share:
                return (now or 0.0) - self.value(fewer)
            if self.usable[layout[at]] > spare or (self.assignment(fewer).site[served] < 0).any():
                return None
            then = self.shown(fewer)
            return None if now is None or then is None else then - now

        return self._job.map(loss, positions)

    def remarks(self, layout: np.ndarray) -> list[str]:
        remarks = self.unlimited.remarks(layout)
        today = self._siting.today
        is_today = np.array_equal(np.sort(layout), today)
        if not self.serves_all(layout):
            remarks.append(self._overflow(layout, tr("Today's stations") if is_today else tr("The plan's stations")))
        if not (is_today or self.objective.is_share or self.serves_all(today)):
            remarks.append(self._overflow(today, tr("Today's stations")))
        return remarks

    def _overflow(self, layout: np.ndarray, who: str) -> str:
        left = self.unassigned(layout)
        weight = self.objective.demand.weight
        load, usable = self.load[self.assignment(layout).reached].sum(), self.usable[layout].sum()
        text = tr("{who} have no room for a load of {left}, so {share} of '{name}' is left unserved.")
        if load > usable:
            text += " " + tr("Their capacity is {short} short of the load of {load}.")
        else:
            text += " " + tr("Their capacity is enough in sum, but no way was found to fit each piece in whole.")
        if not self.objective.is_share:
            text += " " + tr("Their mean time leaves that demand out, and so may look better than it is.")
        return text.format(
            who=who,
            left=amount(self.load[left].sum(), self.unit_of_load),
            share=percent(weight[left].sum() / (weight.sum() or 1.0)),
            name=self.objective.name,
            short=amount(load - self.capacity[layout][self.usable[layout] > 0].sum()),
            load=amount(load),
        )


def _check_stations(count: int) -> None:
    if count > MOST_STATIONS:
        text = tr("There are {count:,} stations, and the limit with `capacity` is {most:,}. Study a smaller region.")
        raise SitingError(text.format(count=count, most=MOST_STATIONS))
