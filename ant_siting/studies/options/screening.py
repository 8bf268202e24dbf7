"""Trying every single change by the quick count, and keeping those that may be the best of their kind."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Callable, NamedTuple

import numpy as np

from ...geometry import SpatialIndex, least_of_each, merge
from ...model import Costs, Price, Vehicle
from ...objectives import DemandObjective
from ...scoring import Scorer
from ...search.halves import Halves, halves_of
from ...search.options import NONE
from .changes import BUILD, CLOSE, MERGE, MOVE, Change, openings, plan_of
from .cover import MOST_ROWS, Cover

_FEW_SITES = 30  # all of these are kept for each change
_REGIONS = 60  # or the best site in each of the best few of these
_KEPT = 5
_FEW_CANDIDATES = 400  # all of these are tried for every change
_SPREAD = 2000  # of more, this many at first
_AROUND = 24  # and then the nearest to the best of those
_LISTED = {BUILD: 3, MOVE: 2, CLOSE: 2, MERGE: 2}  # of a pool of rivals; 1 of any other
_LOOKED_AT = 100  # to find those
_FEW_OFFERS = 400  # a package is chosen from all of these
_PACKED = 12  # or from this many for each that is listed
_SPARE = 4  # of the stations around a place, those that a package may give up
_ROWS_A_STATION = 50
_NOISE = 1e-9  # of all the demand


class Offer(NamedTuple):
    """A change with its quick count."""

    change: Change
    gains: np.ndarray  # standards by columns of weights: all the calls, and then each half of them in pairs
    cost: float  # a year; NaN without costs

    @property
    def gain(self) -> float:
        return float(self.gains[:, 0].sum())


def standing(gain: float, cost: float) -> tuple[float, ...]:
    """The better of two changes has the lesser. Savings come after all that costs money, or nothing.

    What gains for nothing leads, then the least cost for each unit gained, or the least loss for each unit saved.
    """
    if math.isnan(cost):
        return (-gain,)
    if cost < 0:
        return (3, -gain, cost) if gain >= 0 else (4, gain / cost, cost)
    if gain <= 0:
        return 2, -gain, cost
    return (1, cost / gain, -gain) if cost else (0, -gain)


class Screen:
    """A problem's standards, with the weights that each is counted by, and its costs."""

    def __init__(
        self, scorer: Scorer, standards: Sequence[DemandObjective], weights: Sequence[np.ndarray], costs: Costs | None
    ) -> None:
        self.scorer = scorer
        self.problem = scorer.problem
        self.standards = standards
        self.costs = costs
        self.unpriced: dict[str, None] = {}  # the items for want of whose cost some changes were left out
        self._weights = weights
        self._prices: dict[tuple, Price] = {}

    @staticmethod
    def of(
        scorer: Scorer,
        standards: Sequence[DemandObjective],
        scales: Mapping[str, float],
        costs: Costs | None,
        seed: int,
    ) -> Screen:
        """Each standard's weights are multiplied by its scale. Where any is a sample, there are halves too."""
        halves = {one.demand: halves_of(one.demand, seed) for one in standards if one.demand.is_sample}
        count = max(map(len, halves.values()), default=0)
        weights = []
        for one in standards:
            columns = [one.demand, *halves.get(one.demand, [one.demand] * count)]
            weights.append(scales[one.name] * np.column_stack([demand.weight for demand in columns]))
        return Screen(scorer, standards, weights, costs)

    def among(self, places: np.ndarray) -> Screen:
        """With only these of its candidates."""
        costs = self.costs
        if costs is not None and costs.sites is not None:
            costs = replace(costs, sites=costs.sites[places])
        scorer = self.scorer.varied(candidates=self.problem.candidates[places])
        return Screen(scorer, self.standards, self._weights, costs)

    def covers(self, places: np.ndarray, busy: Sequence[np.ndarray] | None = None) -> list[Cover]:
        """For single changes: one for each standard. `busy` has each one's shares by station, and rules out halves."""
        each = enumerate(zip(self.standards, self._weights))
        if busy:
            return [Cover(self.scorer, one, weights[:, :1], places, 2, busy[at]) for at, (one, weights) in each]
        return [Cover(self.scorer, one, weights, places, 2) for _, (one, weights) in each]

    def package_covers(self, places: np.ndarray, busy: Sequence[np.ndarray] | None) -> list[Cover]:
        """They allow for more closures, and have fewer rows, since they are asked thousands of times."""
        rows = min(MOST_ROWS, _ROWS_A_STATION * len(self.problem.existing))
        return [
            Cover(self.scorer, one, weights[:, :1], places, _SPARE, busy[at] if busy else None, rows)
            for at, (one, weights) in enumerate(zip(self.standards, self._weights))
        ]

    @cached_property
    def noise(self) -> float:
        """A gain that is no greater is none."""
        return _NOISE * sum(float(weights[:, 0].sum()) for weights in self._weights)

    def offers(self, covers: Sequence[Cover], vehicles: Sequence[Vehicle], *, builds: bool = True) -> list[Offer]:
        """`vehicles` may be added. Unless it `builds`, only they and closures are tried."""
        job = self.scorer.job
        found = []
        for change, sites in openings(self.problem, self.standards, vehicles, job):
            job.check()
            if not len(sites) or not (builds or change.vehicle or change.kind == CLOSE):
                continue
            costs = self._costs_at(change, sites)
            if costs is None:
                continue
            gains = np.array([cover.gains(change, sites) for cover in covers])
            gains[np.abs(gains) <= self.noise] = 0.0
            for at in self._kept(change, sites, gains.sum(axis=0), costs).tolist():
                found.append(Offer(self._sent(change, sites[at]), gains[:, at].copy(), float(costs[at])))
        return found

    def _sent(self, change: Change, site: int) -> Change:
        return change if site == NONE else change.at(self.problem, int(site))

    def _costs_at(self, change: Change, sites: np.ndarray) -> np.ndarray | None:
        """By the year, at each site. None if the costs lack an item."""
        costs = self.costs
        if costs is None:
            return np.full(len(sites), np.nan)
        sent = self._sent(change, sites[0])
        held = tuple(self.problem.existing.fleet.vehicles_at(one) for one in sent.closed if sites[0] == NONE)
        alike = sent.kind, sent.vehicle, sent.place == NONE, held
        if alike not in self._prices:
            self._prices[alike] = replace(costs, sites=None).price(self.problem, plan_of(self.problem, [sent]))
        price = self._prices[alike]
        self.unpriced |= dict.fromkeys(price.lacking)
        land = np.zeros(len(sites)) if costs.sites is None or sent.place == NONE else costs.sites[sites]
        return None if price.lacking else price.cost_year + costs.annuity * land

    @cached_property
    def _region(self) -> np.ndarray:
        """Of each site. A station is one by itself."""
        places = self.problem.candidates
        return np.r_[merge(places, np.ones(len(places)), _REGIONS)[1], self.problem.today]

    def _kept(self, change: Change, sites: np.ndarray, gains: np.ndarray, costs: np.ndarray) -> np.ndarray:
        """Positions among the sites: the best in several places, on each half, and at each price."""
        if len(sites) <= _FEW_SITES:
            return np.arange(len(sites))
        whole = gains[:, 0]
        best = least_of_each(self._region[sites], -whole, len(self._region))
        best = best[best >= 0]
        best = best[np.argsort(-whole[best], kind="stable")[: _REGIONS if change.kind == BUILD else _KEPT]]
        if costs.max() > costs.min():
            cheapest = np.lexsort((-whole, costs))
            best = np.r_[best, cheapest[np.diff(np.maximum.accumulate(whole[cheapest]), prepend=-np.inf) > 0]]
        return np.unique(np.r_[best, gains.argmax(axis=0)])

    def on_halves(self, offers: Sequence[Offer]) -> tuple[list[Offer], Halves | None]:
        """The best of these rivals on each half of the calls, and how they then fare. None without a sample."""
        halves = range(1, offers[0].gains.shape[1])
        if not halves:
            return [], None
        gains = np.array([one.gains for one in offers])
        costs = [one.cost for one in offers]
        chosen = []
        for half in halves:
            keys = list(map(standing, gains[:, :, half].sum(axis=1).tolist(), costs))
            chosen.append(keys.index(min(keys)))
        own = gains[chosen, :, list(halves)].mean(axis=0)
        other = gains[chosen, :, [half + 1 if half % 2 else half - 1 for half in halves]].mean(axis=0)
        claimed, held_out = {}, {}
        for at, one in enumerate(self.standards):
            if one.demand.is_sample:  # back in the unit of its shown value
                unit = one.demand.total / self._weights[at][:, 0].sum() / (1.0 if one.is_share else -one.demand.total)
                claimed[one.name], held_out[one.name] = unit * own[at], unit * other[at]
        winners = [offers[at] for at in chosen]
        return winners, Halves([plan_of(self.problem, [one.change]) for one in winners], claimed, held_out)


def gains_together(covers: Sequence[Cover], changes: Iterable[Change]) -> float:
    """What these changes gain at once, in all standards."""
    changes = list(changes)
    return sum(cover.gain(sum(map(cover.moved, changes), cover.units)) for cover in covers)


def is_of_use(kind: str, gain: float, cost: float) -> bool:
    """Whether it gains or saves. Without costs, what gives up a station is taken to save."""
    return gain > 0 or cost < 0 or (math.isnan(cost) and kind in (CLOSE, MERGE))


def pool_of(offer: Offer, is_simulated: Callable[[Change], bool]) -> tuple:
    """Offers are rivals if they are of one kind and type, all save or none does, and they are judged alike."""
    return offer.change.kind, offer.change.vehicle_type, offer.cost < 0, is_simulated(offer.change)


def by_pool(offers: Iterable[Offer], is_simulated: Callable[[Change], bool]) -> dict[tuple, list[Offer]]:
    """Each pool's best first."""
    pools: dict[tuple, list[Offer]] = {}
    for offer in sorted(offers, key=lambda one: standing(one.gain, one.cost)):
        pools.setdefault(pool_of(offer, is_simulated), []).append(offer)
    return pools


def distinct(covers: Sequence[Cover], pool: Sequence[Offer]) -> list[Offer]:
    """Those to list: the best, then such as keep half their gain beside each one before, and the greatest gain."""

    def is_apart(one: Offer, other: Offer) -> bool:
        if one.change.excludes(other.change):
            return False
        return one.gain <= 0 or gains_together(covers, [one.change, other.change]) >= other.gain + one.gain / 2

    listed = [pool[0]]
    kind = pool[0].change.kind
    for offer in pool[1:_LOOKED_AT]:
        if len(listed) < _LISTED.get(kind, 1) and is_of_use(kind, offer.gain, offer.cost):
            listed += [offer] * all(is_apart(offer, other) for other in listed)
    greatest = max(pool, key=lambda one: one.gain)
    return listed + [greatest] * (greatest.gain > max(one.gain for one in listed))


def promising(pools: Iterable[Sequence[Offer]], most: int = _PACKED) -> list[Offer]:
    """Those that a package is made from, each pool's best first. Where there are few, that is all of them."""
    pools = list(pools)
    is_all = sum(map(len, pools)) <= _FEW_OFFERS
    ranked = []
    for pool in pools:
        kind = pool[0].change.kind
        by_gain = sorted(range(len(pool)), key=lambda at: -pool[at].gain)
        turns = list(dict.fromkeys(at for pair in enumerate(by_gain) for at in pair))
        if not is_all:
            turns = [at for at in turns if is_of_use(kind, pool[at].gain, pool[at].cost)]
            turns = turns[: most * _LISTED.get(kind, 1)]
        ranked += [(turn / _LISTED.get(kind, 1), pool[at]) for turn, at in enumerate(turns)]
    return [offer for _, offer in sorted(ranked, key=lambda pair: pair[0])]


def narrowed(screen: Screen) -> np.ndarray:
    """The candidates that come into question, by a first count on an even spread of them."""
    candidates = screen.problem.candidates
    if len(candidates) <= _FEW_CANDIDATES:
        return np.arange(len(candidates))
    spread = np.sort(merge(candidates, np.ones(len(candidates)), _SPREAD)[0])
    rough = screen.among(spread)
    pools = by_pool(rough.offers(rough.covers(np.arange(len(spread))), ()), lambda _: False).values()
    best = [one for pool in pools for one in (*pool[:4], *rough.on_halves(pool)[0])]

    def places(offers: Iterable[Offer]) -> np.ndarray:
        return spread[sorted({one.change.place for one in offers} - {NONE})]

    around = places(best)
    if len(spread) < len(candidates) and len(around):
        count = min(_AROUND, 3 * len(candidates) // len(spread))
        around = SpatialIndex(candidates).nearest(candidates[around], count, screen.scorer.job)[0].ravel()
    return np.unique(np.r_[places([*promising(pools), *best]), around]).astype(np.int64)
