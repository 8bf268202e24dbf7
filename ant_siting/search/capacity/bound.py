"""A cost that no layout falls below, by Lagrangian relaxation.

Each row names a price. Each site fills its capacity with the rows whose price exceeds their cost by the most for their
load, the last one in part. The prices less what the best-scoring sites collect are a true bound, whatever the prices.
"""

from __future__ import annotations

import numpy as np

from ...compiled import inner, kernel, uint64
from ...runtime import slices
from ..bounds.volume import Pace, Volume
from ..run import Run
from .sites import Sites

_WORK = 2e9  # pairs of a site and a row, over all steps
_MOST_STEPS = 400
_FEWEST_STEPS = 30
_PACE = Pace(rate=0.1, growth=1.25, shrinkage=0.96, patience=1, inertia=1, ageing=1, least_part=0.08)


@inner
def _last_rate(rate: np.ndarray, size: np.ndarray, count: int, capacity: float) -> float:
    """The gain per load of the item at which `capacity` runs out, by quickselect among the first `count`."""
    low, high = 0, count
    while low < high:
        pivot = rate[(low + high) >> 1]
        better, at, worse = low, low, high  # items before `better` beat the pivot, and those from `worse` on fall short
        above = level = 0.0  # the size of the better items, and of the equal ones
        while at < worse:
            other = at
            if rate[at] > pivot:
                above += size[at]
                other = better
                better += 1
            elif rate[at] < pivot:
                worse -= 1
                other = worse
            else:
                level += size[at]
            rate[at], rate[other], size[at], size[other] = rate[other], rate[at], size[other], size[at]
            at += other <= at and (other < worse)
        if above > capacity:
            high = better
        elif above + level >= capacity:
            return pivot
        else:
            low, capacity = worse, capacity - above - level
    return 0.0


@inner
def collect(
    cost: np.ndarray, prices: np.ndarray, load: np.ndarray, capacity: float, rate: np.ndarray, size: np.ndarray
) -> tuple[float, float]:
    """The most that a site with this `cost` per row collects, and the shadow price of a unit of its capacity.

    `rate` and `size` are scratch, a number per row. The sum is the knapsack's dual, so any price errs on the high side.
    """
    count, total, gained = 0, 0.0, 0.0
    for row in range(len(load)):
        gain = prices[row] - cost[row]
        if gain > 0 and load[row] > 0:
            rate[count], size[count] = gain / load[row], load[row]
            count, total = count + 1, total + load[row]
        elif gain > 0:
            gained += gain
    shadow_price = _last_rate(rate, size, count, capacity) if total > capacity else 0.0
    for at in range(count):
        gained += max(0.0, rate[at] - shadow_price) * size[at]
    return gained + shadow_price * capacity, shadow_price


@kernel
def _collect_each(
    first: np.ndarray, row: np.ndarray, cost: np.ndarray, prices: np.ndarray, load: np.ndarray, capacity: np.ndarray
) -> np.ndarray:
    """The first three are as in `Pairs`. `prices` and `load` are per row, and `capacity` is per site.

    Returns two columns: what each site collects, and its shadow price.
    """
    found = np.empty((len(capacity), 2))
    rate, size = np.empty(len(load)), np.empty(len(load))
    own_prices, own_load = prices.copy(), load.copy()
    for site in range(len(capacity)):
        start, count = first[site], first[site + 1] - first[site]
        for at in range(count if len(row) else 0):
            own_prices[at], own_load[at] = prices[uint64(row[start + at])], load[uint64(row[start + at])]
        own = cost[start : start + count]
        found[site, 0], found[site, 1] = collect(own, own_prices, own_load[:count], capacity[site], rate, size)
    return found


def collected(sites: Sites, prices: np.ndarray) -> np.ndarray:
    """Sites by what each collects and its shadow price."""
    first, row, cost = sites.pairs

    def some(part: slice) -> np.ndarray:
        return _collect_each(first[part.start :], row, cost, prices, sites.load, sites.capacity[part])

    count = len(sites.capacity)
    return np.concatenate(sites.job.map(some, slices(count, 2_000_000 * count // max(1, len(cost)))))


def _served(sites: Sites, opened: np.ndarray, prices: np.ndarray, shadow_price: np.ndarray) -> np.ndarray:
    """How many times over the open sites take each row."""
    at, row = np.divmod(np.flatnonzero(sites.cost[opened] < prices), len(prices))
    gain, load = prices[row] - sites.cost[opened[at], row], sites.load[row]
    margin, close = gain - shadow_price[opened[at]] * load, 1e-9 * gain
    whole, last = margin > close, np.abs(margin) <= close
    spare = sites.capacity[opened] - np.bincount(at, whole * load, len(opened))
    part = np.clip(spare / np.maximum(np.bincount(at, last * load, len(opened)), 1e-300 + np.abs(spare)), 0, 1)
    return np.bincount(row, whole + last * part[at], len(prices))


def _relaxed(sites: Sites, prices: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
    """The bound at these prices, the sites that it opens, and every site's shadow price."""
    worth, shadow_price = collected(sites, prices).T
    opened = sites.opened(sites.best_scoring(worth))
    return float(prices.sum() - worth[opened].sum()), opened, shadow_price


def lower_bound(sites: Sites, starts: list[np.ndarray], known: float, run: Run) -> tuple[float, np.ndarray]:
    """The bound, and how often the relaxation opens each free site. `known` is the cost of some layout.

    The prices are tuned from the best of `starts`.
    """
    steps = round(run.settings.bound_effort * np.clip(_WORK / sites.cost.size, _FEWEST_STEPS, _MOST_STEPS))
    weight = sites.unserved / (sites.unserved.max() or 1.0)  # a heavy row's price moves in longer steps
    prices = max(starts, key=lambda start: _relaxed(sites, start)[0])
    best, centre = -np.inf, prices
    volume = Volume(_PACE, [np.zeros(len(prices))], np.zeros(len(sites.capacity)))
    for _ in range(max(1, steps)):
        bound, opened, shadow_price = _relaxed(sites, prices)
        volume.record(bound > best, [_served(sites, opened, prices, shadow_price) - 1], opened)
        if bound > best:
            best, centre = bound, prices
        move = volume.move(0, centre, 0, sites.unserved)
        norm = float((weight * move**2).sum())
        if best >= known or norm < 1e-12 or run.interrupted():
            break
        prices = np.clip(centre - volume.rate * min(known - best, known) / norm * weight * move, 0, sites.unserved)
    return best, volume.shares[: sites.free]
