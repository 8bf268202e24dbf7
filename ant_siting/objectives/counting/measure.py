"""The measure of the goals that count the vehicles in reach."""

from __future__ import annotations

from abc import abstractmethod
from functools import cached_property, partial

import numpy as np

from ...geometry import merge, strip_order
from ...model import Siting, Staffing
from ...runtime import slices
from ...travel.reach import Reach
from ...travel.scenario import Scenario
from ..base import DemandObjective, Measure
from ..chances.measure import ChanceMeasure
from ..chances.worth import Worth
from ..term import Term, sites_needed
from ..thinning import most_to_route
from .relaxation import CountRelaxation
from .rows import CountRows, KnownReach
from .term import count_term, states

_ROWS_IN_REACH = 1000  # after merging; enough to tell neighbouring sites apart
_FEWEST_ROWS = 3000


class Counting(DemandObjective):
    """A goal that credits demand by the number of vehicles that reach it in time.

    Where times scatter, the j-th nearest vehicle earns the payoff's j-th step by its chance of being in time.
    """

    is_share = needs_target = True

    @abstractmethod
    def payoff(self) -> np.ndarray:
        """The credit with 0, 1, 2... vehicles in reach, from 0 and never falling. The last holds for any more."""

    def strength(self, staffing: Staffing) -> np.ndarray:
        return np.minimum(staffing.units(self.vehicle), len(self.payoff()) - 1)

    def measure(self, scenario: Scenario) -> Measure:
        if scenario.travel.scatter is None:
            return CountMeasure(self, scenario)
        return ChanceMeasure(self, scenario, np.diff(self.payoff()), partial(Worth.in_time, targets=self.targets))


class CountMeasure(Measure):
    """Σ weight × payoff[the vehicles within the target], where every trip takes just its modelled time."""

    total: float

    def __init__(self, objective: Counting, scenario: Scenario) -> None:
        demand = objective.demand
        self.unit, self.total = demand.unit, demand.total
        self._objective = objective
        self._payoff = objective.payoff()
        self._fixed = scenario.siting.fixed_sites
        self.in_time_from = self._payoff[self._payoff > 0][0]
        self._units = np.minimum(scenario.units, len(self._payoff) - 1)  # more would gain nothing, and loosen the bound
        self._order = order = strip_order(demand.places)
        self._minutes = objective.targets if demand.minutes is None else objective.targets[order]
        in_order = (order[1:] > order[:-1]).all()
        self._trips = scenario.trips(demand) if in_order else scenario.trips(demand).to(order)
        self._candidates = np.arange(len(scenario.siting.candidates), dtype=np.int64)
        self._running = np.r_[0.0, np.cumsum(demand.weight[order])]
        self._reach = KnownReach(self._trips, self._minutes).of

    def _stretches(self, layout: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The credit in short: the edges of stretches of rows in strip order, and what each stretch gets."""
        edges, counts = self._reach(layout).stretches(self._trips.rows, self._units[layout])
        return edges, self._payoff[np.minimum(counts, len(self._payoff) - 1)]

    def credit(self, layout: np.ndarray) -> np.ndarray:
        edges, share = self._stretches(layout)
        credit = np.empty(self._trips.rows, float if (self._payoff % 1).any() else bool)  # there may be ten million
        credit[self._order] = np.repeat(share.astype(credit.dtype), np.diff(edges))
        return credit

    def credit_within(self, layout: np.ndarray, limits: np.ndarray) -> list[np.ndarray]:
        rows = self._trips.rows
        back = np.argsort(self._order)
        reaches = (self._trips.reach(layout, np.broadcast_to(limit, rows)) for limit in limits)
        return [self._payoff.take(reach.counts(rows, self._units[layout]), mode="clip")[back] for reach in reaches]

    def value(self, layout: np.ndarray) -> float:
        edges, share = self._stretches(layout)
        weight = np.diff(self._running[edges])
        reached, missed = float((weight * share).sum()), float((weight * (1 - share)).sum())
        return reached if reached < missed else self.total - missed  # exact at both ends

    def losses(self, layout: np.ndarray) -> list[float | None]:
        reach = self._reach(layout)
        units = self._units[layout]
        payoff = self._payoff
        edges, counts = reach.stretches(self._trips.rows, units)
        site = np.repeat(np.arange(len(layout)), np.diff(reach.first))
        losses = np.zeros(len(layout))
        for own in np.unique(units).tolist():
            fall = payoff.take(counts, mode="clip") - payoff.take(counts - own, mode="clip")
            running = np.r_[0, np.cumsum(np.diff(self._running[edges]) * fall)][np.searchsorted(edges, reach.runs)]
            losses[units == own] = np.bincount(site, running[:, 1] - running[:, 0], len(layout))[units == own]
        return losses.tolist()

    def to_cover(self, sites: np.ndarray) -> tuple[Reach, int] | None:
        if (self._units[sites] < len(self._payoff) - 1).any() or self._payoff[-1] < 1:
            return None
        rows = self._open_rows[0]
        return rows.reach(sites), len(rows.weight)

    def span(self, siting: Siting) -> tuple[float, float]:
        return self.value(siting.today), self.total

    @cached_property
    def _open_rows(self) -> tuple[CountRows, np.ndarray]:
        """The rows that can still gain beyond the fixed stations, and their places."""
        demand = self._objective.demand
        base = self._reach(self._fixed).counts(self._trips.rows, self._units[self._fixed])
        weight = demand.weight[self._order]
        every = CountRows(self._trips, self._minutes, weight, base)
        rows = np.flatnonzero((base < len(self._payoff) - 1) & (weight > 0))
        return every.take(rows).searching_once(), demand.places.take(self._order[rows], axis=0)

    def out_of_reach(self, sites: np.ndarray) -> tuple[float, float, float]:
        rows = self._open_rows[0]
        counts = rows.base.astype(np.int64)
        for part in slices(len(sites), 4096):
            counts += rows.reach(sites[part]).counts(len(counts), self._units[sites[part]])
        gained = self._payoff[np.minimum(counts, len(self._payoff) - 1)] - self._payoff[rows.base]
        short = rows.take(np.flatnonzero(counts < np.argmax(self._payoff > 0)))
        cut_off = np.isinf(short.trips.nearest(np.r_[sites, self._fixed])) if len(short.weight) else np.zeros(0, bool)
        value = self.value(self._fixed) + float((rows.weight * gained).sum())
        return value, float(short.weight.sum()), float(short.weight[cut_off].sum())

    def _merged(self, sites: np.ndarray) -> tuple[CountRows, np.ndarray | None]:
        """Fewer rows that stand for the open ones, and which of them stands for each; None if they are few enough."""
        rows, places = self._open_rows
        if len(places) > 2 * min(_FEWEST_ROWS, self.most_rows):
            sample = rows.reach(sites[:: max(1, len(sites) // 64)])
            most = max(_FEWEST_ROWS, len(places) * _ROWS_IN_REACH // max(1, int(sample.sizes().max(initial=0))))
            most = min(most, self.most_rows)
            if 2 * most < len(places):
                leaders, group = merge(places, rows.weight, most)
                if len(leaders) < len(places):
                    return rows.take(leaders, np.bincount(group, rows.weight)), group
        return rows, None

    def most_sites(self, ants: int) -> float:
        rows = self._open_rows[0]
        return most_to_route(rows.trips, self._candidates, rows.minutes, ants)

    def term(self, sites: np.ndarray, ants: int, fine: bool, around: np.ndarray | None = None) -> Term:
        unmerged, places = self._open_rows
        rows, group = (unmerged, None) if fine else self._merged(sites)
        reach = rows.reach(sites)
        offset = self.value(self._fixed)
        condensed, weight, base = rows.condensed(reach)
        return Term(
            count_term,
            states(condensed, self._units[sites], weight, base, self._payoff, offset),
            exact=group is None,
            effort=float(condensed.sizes().mean()) if len(sites) else 0.0,
            sites_needed=sites_needed(int(np.argmax(self._payoff > 0)), self._units[sites]),
            relax=partial(
                CountRelaxation, rows, reach, sites, unmerged, places, group, self._units, self._payoff, offset
            ),
            touches=condensed.sizes() > 0,
        )
