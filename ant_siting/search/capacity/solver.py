"""Find a layout under capacity: among all of them if they are few, and else by several walks."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial
from typing import cast

import numpy as np

from ...objectives.capacity.assignment import assign, least_cost
from ...objectives.capacity.measure import AssignedMeasure
from ...objectives.capacity.transport import relaxed, transport
from ..proof.target import Scale
from ..result import Result
from ..run import Run
from .bound import collected, lower_bound
from .sites import Sites
from .walk import Costs, Walker

_WALKERS = 4
_ROUNDS = 8  # by the relaxation, unless the settings give iterations
_WHOLE_ROUNDS = 3
_FEW_CHOICES = 3000
_MANY_ROWS = 500
_PATIENCE = 3  # rounds that gain little, after which a search with many rows ends
_LITTLE = 0.005  # of what one station is worth
_GREEDY_STEPS = 30
_SINGLE = 2e-7  # the error of a sum of costs in single precision


def search_under_capacity(run: Run) -> Result:
    """For a problem whose only objective has a capacity."""
    scorer = run.scorer
    sites = Sites(scorer, cast("AssignedMeasure", scorer.measures[0]))
    few = sites.every_choice(min(_FEW_CHOICES, 2e7 / (len(sites.load) * sites.stations + 1)))
    with run.watched(0.9):
        costs, bound = _try_all(sites, few, run) if few else _by_walks(sites, run)
    with run.watched():
        layout = _best_of(sites, costs, run)
    run.improved(layout, scorer.values(layout), run.iterations)
    upper = _upper_bound(sites, layout, bound, run) if run.settings.bound_effort else None
    result = run.result(layout)
    reached = upper is not None and upper <= result.score.value + 1e-9 and Scale(scorer).limits(upper)
    return replace(result, upper_bound=upper, proven_by="bound" if reached else "", unproven="capacity")


def _cheapest(costs: Costs, count: int) -> list[np.ndarray]:
    return [np.array(choice, np.int64) for choice in sorted(costs, key=lambda one: (costs[one], one))[:count]]


def _per_new(sites: Sites, choice: np.ndarray) -> float:
    """More than ties by time can add up to, and too little to matter otherwise."""
    pricing = sites.measure.pricing
    return 2 * pricing.tie + 1e-9 * pricing.scale(sites.tables(choice)[0]) if sites.problem.movable else 0.0


def _assigned(sites: Sites, choices: list[np.ndarray], per_new: float, effort: float) -> Costs:
    def cost(choice: np.ndarray) -> float:
        return assign(*sites.tables(choice), effort)[1] + per_new * np.count_nonzero(choice < sites.candidates)

    return dict(zip((tuple(choice.tolist()) for choice in choices), sites.job.map(cost, choices)))


def _sifted(sites: Sites, promising: Costs, costs: Costs, per_new: float, run: Run) -> Costs:
    """`costs` with those of some more choices: many are assigned in haste, and the best of those with care."""
    promising = {choice: cost for choice, cost in promising.items() if choice not in costs}
    many = 1 if run.interrupted() else int(np.clip(1.5e5 / (len(sites.load) * sites.stations), 4, 150))
    if many > 8:
        promising = _assigned(sites, _cheapest(promising, many), per_new, 0.01)
    careful = _assigned(sites, _cheapest(promising, min(many, max(4, many // 8))), per_new, 0.15)
    return costs | careful


def _try_all(sites: Sites, choices: list[np.ndarray], run: Run) -> tuple[Costs, float]:
    """Assign whole rows in each layout whose relaxation could beat the best so far. Also returns a bound."""
    split: Costs = {}
    for choice in choices:
        if split and run.interrupted():
            return dict.fromkeys(map(tuple, _cheapest(split, 1)), 0.0), -math.inf
        split[tuple(choice.tolist())] = least_cost(*sites.tables(choice))
    ordered = _cheapest(split, len(split))
    costs: Costs = {}
    per_new = _per_new(sites, ordered[0])
    run.iterations = 1
    for start in range(0, len(ordered), 8):
        if costs and (run.interrupted() or split[tuple(ordered[start].tolist())] >= min(costs.values())):
            break
        costs |= _assigned(sites, ordered[start : start + 8], per_new, 0.1)
        run.job.progress(0.9 * start / len(ordered))
    return costs, min(split.values())


def _split(sites: Sites, choice: np.ndarray, prices: np.ndarray | None = None) -> tuple[float, np.ndarray]:
    """The relaxation's cost, and the price of each open site's capacity. `prices` are those of a like choice."""
    flow = transport(*sites.tables(choice))
    return relaxed(flow, prices), flow.fields.price[:-2]


def _row_prices(sites: Sites, choice: np.ndarray, prices: np.ndarray | None = None) -> np.ndarray:
    """What each row costs in the relaxation, with the price of the capacity that it takes."""
    least = sites.unserved.copy()
    for site, price in zip(sites.opened(choice), _split(sites, choice, prices)[1]):
        np.minimum(least, sites.cost[site] + price * sites.load, out=least)
    return least


def _improved_greedily(sites: Sites, choice: np.ndarray, run: Run) -> np.ndarray:
    """Take out each new site in turn, and try the candidates that would then collect most.

    With many rows a walk takes few steps, and this brings it near the end at once.
    """
    cost, prices = _split(sites, choice)
    new = np.flatnonzero(choice < sites.candidates)
    for ant in np.tile(new, 2)[:_GREEDY_STEPS].tolist():
        if run.interrupted():
            break
        without = _row_prices(sites, np.delete(choice, ant), np.delete(prices, ant))
        worth = collected(sites, without)[: sites.candidates, 0]
        order = np.argsort(-worth, kind="stable")
        tried = [np.where(np.arange(len(choice)) == ant, site, choice) for site in order[~np.isin(order, choice)][:2]]
        for other, (own, own_prices) in zip(tried, sites.job.map(partial(_split, sites, prices=prices), tried)):
            if own < cost:
                choice, cost, prices = other, own, own_prices
    return choice


def _by_walks(sites: Sites, run: Run) -> tuple[Costs, float]:
    """The costs of the choices that annealing ends on, first by the relaxation and then by whole rows; and a bound."""
    rng = run.rng()
    rows = len(sites.load)
    # The choice with the most capacity, so that all demand fits if it can. Chance settles ties.
    start = sites.best_scoring(sites.capacity * (1 + 1e-6 * rng.random(len(sites.capacity))))
    neighbours = sites.neighbours()
    large = rows > _MANY_ROWS
    per_new = _per_new(sites, start)
    start = _improved_greedily(sites, start, run) if large else start
    seeds = rng.integers(0, 2**62, _WALKERS, dtype=np.int64).tolist()
    walkers = [Walker(sites, start, neighbours, per_new, seed, run.stop) for seed in seeds]
    # Per walk and round: it grows with the choices to make, and with the work of judging one.
    ants = sites.problem.ants
    work = max(min(5e4 * sites.free * ants, 8e7), min(3e3 * rows * sites.stations, 3e7 * max(ants, 6), 4e8) * large)

    def walks(starts: list[np.ndarray], heats: list[float], scale: float, whole: bool) -> list[Costs]:
        def walk(at: int) -> Costs:
            hot = heats[at] * scale / sites.stations
            return walkers[at].walk(starts[at % len(starts)], work, hot, hot / (4 if whole else 12), whole=whole)

        return run.job.map(walk, range(_WALKERS))

    split: Costs = {}
    bound = -math.inf
    rounds = run.settings.iterations or _ROUNDS
    starts = [start]
    records: list[float] = []  # the least cost after each round
    scale = sites.measure.pricing.scale(sites.tables(start)[0])
    for done in range(rounds):
        heats = [heat * (1 - 0.8 * done / rounds) for heat in (0.008, 0.015, 0.03, 0.06)]
        found = walks(starts, heats, scale, False)
        split |= {choice: cost for each in found for choice, cost in each.items()}
        leader = _cheapest(split, 1)[0]
        scale = sites.measure.pricing.scale(sites.tables(leader)[0])
        # Two walks go on from the leader, and the others from their own best, so as to stay apart.
        starts = [leader, _cheapest(found[1], 1)[0], _cheapest(found[2], 1)[0], leader]
        if not done:
            bound, favourites = _guidance(sites, leader, min(split.values()), run)
            for walker in walkers:
                walker.state = walker.state._replace(favourites=favourites.astype(np.int32))
        records.append(min(split.values()))
        little = _LITTLE * scale / sites.stations if large else -math.inf
        is_stale = done >= _PATIENCE and records[-1 - _PATIENCE] - records[-1] < little
        if not run.goes_on(1.0 if is_stale or records[-1] - bound < little else (done + 1) / (rounds + _WHOLE_ROUNDS)):
            break
    costs = _sifted(sites, split, {}, per_new, run)
    before = math.inf
    for done in range(_WHOLE_ROUNDS):
        # Whole rows cannot cost less than split ones, so there may be little left to gain.
        least = min(costs.values())
        if run.interrupted() or min(least - records[-1], before - least) < little:
            break
        before = least
        layout = sites.layout(_cheapest(costs, 1)[0])
        run.improved(layout, run.scorer.values(layout), run.iterations)
        found = walks(_cheapest(costs, _WALKERS), [0.015, 0.04, 0.08, 0.12], scale, True)
        fresh = {choice: cost for each in found for choice, cost in each.items()}
        costs = _sifted(sites, fresh, costs, per_new, run)
        run.job.progress(0.9 * (rounds + done + 1) / (rounds + _WHOLE_ROUNDS))
    return costs, bound


def _guidance(sites: Sites, leader: np.ndarray, cost: float, run: Run) -> tuple[float, np.ndarray]:
    """The bound, and sites to try: those that its relaxation opens, and those that gain most beside the leader."""
    prices = _row_prices(sites, leader)
    best_scoring = np.argsort(-collected(sites, prices)[: sites.free, 0], kind="stable")[: 2 * len(leader) + 20]
    if not run.settings.bound_effort:
        return -math.inf, best_scoring
    bound, shares = lower_bound(sites, [prices, _row_prices(sites, leader[leader >= sites.candidates])], cost, run)
    return bound, np.r_[best_scoring, np.repeat(np.arange(sites.free), np.rint(20 * shares).astype(np.int64))]


def _best_of(sites: Sites, costs: Costs, run: Run) -> np.ndarray:
    """By the measure's own assignment, which is the one that users see."""
    choices = _cheapest(costs, 1 if run.interrupted() else 2 if len(sites.load) > _MANY_ROWS else 8)
    layouts = [sites.layout(choice) for choice in choices]
    run.job.map(sites.measure.assignment, layouts)
    return max(layouts, key=run.scorer.key)


def _upper_bound(sites: Sites, layout: np.ndarray, bound: float, run: Run) -> float | None:
    """λ at the lowest cost that any layout can have, whatever its assignment."""
    measure, ranking = sites.measure, run.scorer.ranking
    value = measure.value(layout)
    own = float(ranking.levels(np.array([value]))[0])
    if own == 1:
        return 1.0
    if bound == -math.inf or not ranking.met(np.array([value])).all():
        return None
    if not measure.objective.is_share and measure.leaves_out(layout):
        return None
    margin = _SINGLE * abs(bound) + measure.pricing.tie
    least = max(0.0, bound - margin)
    if _whole_numbers(sites):
        least = math.ceil(least)
    best, near = measure.value_at(least), measure.value_at(least + 2 * margin)
    if min(best, near) <= value <= max(best, near):
        return own
    upper = float(ranking.levels(np.array([best]))[0])
    return upper if own + 1e-9 < upper < 1 else None


def _whole_numbers(sites: Sites) -> bool:
    """Whether every assignment's cost is a whole number, ties apart. Only asked where that is quick to tell."""
    measure = sites.measure
    if sites.problem.travel.scatter is not None or (measure.objective.demand.weight % 1).any():
        return False
    if measure.objective.is_share:
        return True
    minutes = measure.trips.times(sites.numbers) if sites.cost.size <= 1_000_000 else np.array([0.5])
    return not (minutes[minutes < np.inf] % 1).any()
