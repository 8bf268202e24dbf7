"""How far a search fits the accidents of a sample of calls: search again on half of them, and score on the rest.

Halves, and not four fifths, since they differ from the sample as much as the sample does from all calls. So they also
show which sites are firm (Meinshausen and Bühlmann 2010).
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Callable, NamedTuple

import numpy as np

from ..model import Demand, Plan, Settings
from ..objectives import Objective
from ..objectives.capacity.objective import Capacitated
from ..runtime import Quiet, tr
from ..scoring import Scorer
from .colony.search import Tactics
from .solver import search
from .subproblem import Subproblem, thinned

_SPLITS = 5
_MOST_CALLS = 50_000  # in all splits together. The more calls there are, the less there is to correct
_ITERATIONS = 2
_SITES = 1500  # candidates for a half to choose from
_FEWEST_SITES = 300
_VISITS = 6_000_000  # to nodes, for which a half may route from more than those
_SITES_PER_ANT = 20
# What a search owes to luck falls with the calls to this power (Kim and Pollard 1990).
_ON_TWICE_AS_MANY = 2 ** (-2 / 3)


class Halves(NamedTuple):
    """The plans found on halves of the calls, and by objective their mean gain on their own half and on the other."""

    plans: list[Plan]
    claimed: Mapping[str, float]
    held_out: Mapping[str, float]

    def optimism(self, objective: Objective, claim: float, *, only_adds: bool) -> float:
        """How much of the change that a plan found on all the calls claims will not hold on later ones."""
        if objective.name not in self.claimed:
            return 0.0
        sign = -1 if objective.lower else 1
        own, held_out = sign * self.claimed[objective.name], sign * self.held_out[objective.name]
        return sign * optimism(sign * claim, own, held_out, only_adds=only_adds)


def optimism(claim: float, own: float, held_out: float, *, only_adds: bool) -> float:
    """As `Halves.optimism` where more is better, from the halves' mean gain on their own calls and on the others."""
    lost = max(0.0, own - held_out)
    # It keeps at least the part of its claim that the halves' plans kept of theirs.
    most = max(0.0, claim) * min(1.0, lost / own) if only_adds and own > 0 else np.inf
    return min(_ON_TWICE_AS_MANY * lost, most)


def search_halves(scorer: Scorer, settings: Settings, direction: np.ndarray | None = None) -> Halves | None:
    """None if nothing is chosen, or no demand is a sample. A trade-off's `direction` is for `Ranking.seen_from`.

    The searches leave a capacity aside, as assigning takes too long. Their shares are scored under it, since a station
    that is full either way owes nothing to luck.
    """
    problem = scorer.problem
    samples = _samples(scorer)
    if not (samples and (problem.most_new or problem.close)):
        return None
    scorer.job.info(tr("Searching again on halves of the calls, to see how much of the gain holds on the others."))
    quiet = scorer.reporting_to(Quiet(scorer.job))
    whole = _lifted(quiet)
    # The plan's own sites get no favour among these, since they have seen both halves.
    nodes = max(whole.scenario.trips(one).search_size for one in samples)
    most = int(np.clip(_VISITS // max(1, nodes), _FEWEST_SITES, _SITES))
    candidates = thinned(whole, whole.measures, max(most, _SITES_PER_ANT * problem.ants))
    brief = Settings(iterations=_ITERATIONS, bound_effort=0, time_limit=settings.time_limit / (10 * _splits(samples)))

    def choose(half: Scorer, seed: int) -> Plan:
        half = _lifted(half)
        if direction is not None:
            half.ranking = half.ranking.seen_from(*direction)
        subproblem = Subproblem(half, candidates, fine=False)
        return search(half, replace(brief, seed=seed), subproblem, Tactics(polish=False, ties=False)).plan

    is_limited = any(isinstance(one, Capacitated) and one.is_share for one in problem.objectives)
    return choose_on_halves(quiet if is_limited else whole, choose, settings.seed)


def _lifted(scorer: Scorer) -> Scorer:
    objectives = scorer.problem.objectives
    return scorer.varied(objectives=[one.lifted() if isinstance(one, Capacitated) else one for one in objectives])


def choose_on_halves(scorer: Scorer, choose: Callable[[Scorer, int], Plan], seed: int = 0) -> Halves | None:
    """For any way to `choose` a plan, given a seed and a scorer whose demand has the weights of one half.

    None if no demand is a sample.
    """
    samples = _samples(scorer)
    if not samples:
        return None
    plans = []
    changes = []
    for split in range(_splits(samples)):
        own_seed = seed % 2**32 * _SPLITS + split
        pair = [scorer.foreseeing({one: _half(one, own_seed, side) for one in samples}) for side in (0, 1)]
        for own, other in (pair, pair[::-1]):
            plans.append(choose(own, own_seed))
            changes.append([_changes(side, plans[-1]) for side in (own, other)])
    claimed, held_out = {}, {}
    for objective, both in zip(scorer.problem.objectives, np.transpose(changes, (2, 0, 1))):
        if objective.demand in samples and len(known := both[np.isfinite(both).all(axis=1)]):
            claimed[objective.name], held_out[objective.name] = known.mean(axis=0).tolist()
    return Halves(plans, claimed, held_out)


def _samples(scorer: Scorer) -> set[Demand]:
    return {one.demand for one in scorer.problem.objectives if one.demand and one.demand.is_sample}


def _splits(samples: set[Demand]) -> int:
    return int(np.clip(_MOST_CALLS // max(map(len, samples)), 1, _SPLITS))


def _half(demand: Demand, seed: int, side: int) -> Demand:
    """With the same rows, routes and total. Objectives that count the same calls get the same half."""
    counted = np.flatnonzero(demand.weight)
    rows = np.random.default_rng(seed).permutation(counted)[side::2]
    weight = np.zeros(len(demand))
    weight[rows] = demand.weight[rows]
    return replace(demand, weight=weight * (demand.total / weight.sum()), whole=demand.whole or demand)


def _changes(scorer: Scorer, plan: Plan) -> np.ndarray:
    """In each objective's shown value. NaN where a side has none."""
    after, before = np.array([(row.after, row.before) for row in scorer.score(plan).objectives], float).T
    return after - before


def halves_of(demand: Demand, seed: int) -> list[Demand]:
    """Of a sample, in pairs that make up the whole: for a choice that can be made on many weights at once."""
    return [_half(demand, seed % 2**32 * _SPLITS + split, side) for split in range(_SPLITS) for side in (0, 1)]
