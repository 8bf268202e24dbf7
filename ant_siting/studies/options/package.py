"""The best set of changes within a budget: simulated annealing on the quick count, which allows for overlaps."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, islice

import numpy as np

from ...model import Costs
from ...model.costs import VEHICLE
from ...runtime import Job
from ...scoring import Problem
from ...search.options import NONE
from .changes import PEAK_VEHICLE, Change
from .cover import Cover
from .screening import Offer, standing

Members = frozenset[int]

_MOST_STEPS, _FEWEST_STEPS = 100_000, 2000
_STEPS_A_PAIR = 4  # of offers
_STEP = 15_000  # the work of one, beside its count
_WORK = 2e9  # about nanoseconds
_ROUND = 3000  # steps, after which the search starts again
_POLISH = 1500  # steps, for each set that is polished
_FINALISTS = 300  # the sets that clear their hurdles by most, among which the gain alone decides
_DROPPED = 3  # changes at once, such as a closure and what it pays for
_HOT, _COLD = 0.2, 0.005  # of the greatest gain of one change
_HARM = 3.0  # what a unit lost in a standard counts for, while the search passes through such sets
_TIE = 1e-7  # of that gain: among equals the fewer changes win, and then the lesser cost
CENT = 0.005
_FEWER_STATIONS, _FEWER_SHARE = 3, 0.05  # beyond the greater, the others' workload changes too much to be left aside


class Packing:
    """No set is chosen under which any standard ends lower than today, whatever it saves.

    Nor is one that leaves more than a few stations fewer, or has a change that does not earn its place.

    Args:
        problem: Has the changes' sites.
        offers: The changes to choose from, the more promising first.
        covers: One for each standard.
        costs: They have priced the offers.
        budget: The most that a set may cost by the year.
        hurdles: For each offer, what it must add to earn its place. What a saving pays for must also add the saving's.
        peak: The share of the calls that come while a vehicle for the busiest hours is on duty.
    """

    def __init__(
        self,
        problem: Problem,
        offers: Sequence[Offer],
        covers: Sequence[Cover],
        costs: Costs,
        budget: float,
        hurdles: Sequence[float],
        peak: float = 0.0,
    ) -> None:
        self._changes = changes = [one.change for one in offers]
        self._offers = offers
        self._covers = covers
        self._budget = budget + CENT
        self._peak = peak
        self._cost = [one.cost for one in offers]
        self._scale = max(abs(one.gain) for one in offers) or 1.0
        dearest = max(map(abs, self._cost)) or 1.0
        self._chance = hurdles
        self._hurdles = [own + _TIE * self._scale * (1 + cost / dearest / 10) for own, cost in zip(hurdles, self._cost)]
        self._moved = [np.array([cover.moved(one) for one in changes]) for cover in covers]
        self._counted = [frozenset(np.flatnonzero(moved.any(axis=1)).tolist()) for moved in self._moved]
        self._known: list[dict[Members, float]] = [{} for _ in covers]
        self._excluded = [frozenset(at for at, other in enumerate(changes) if one.excludes(other)) for one in changes]
        self._bought, self._freed = zip(*(_vehicles(problem, one) for one in changes))
        self._costs = costs
        self._fewer = [len(one.closed) - (one.place != NONE) for one in changes]
        self._most_fewer = max(_FEWER_STATIONS, _FEWER_SHARE * len(problem.existing))
        self._tried: dict[Members, tuple[float, bool]] = {frozenset(): (0.0, True)}

    def _price(self, members: Members) -> float:
        """A vehicle that a closure frees need not be bought. No money pays for too few stations."""
        if sum(self._fewer[at] for at in members) > self._most_fewer:
            return math.inf
        price = sum(self._cost[at] for at in members)
        if price > self._budget and (freed := [self._freed[at] for at in members if self._freed[at]]):
            items = self._costs.items
            for kind, count in (sum(freed, Counter()) & sum((self._bought[at] for at in members), Counter())).items():
                price -= count * self._costs.annuity * (items.get(kind) or items[VEHICLE]).capital
        return price

    def _gains(self, members: Iterable[int]) -> list[float]:
        """By standard. Each goes only by the members that it counts."""
        gains = []
        for cover, moved, counted, known in zip(self._covers, self._moved, self._counted, self._known):
            own = counted.intersection(members)
            if own not in known:
                known[own] = cover.gain(cover.units + moved[list(own)].sum(axis=0))
            gains.append(known[own])
        return gains

    def _score(self, members: Members) -> tuple[float, bool]:
        """What the search raises, and whether no standard loses."""
        if members not in self._tried:
            gains = self._gains(members)
            always = [at for at in members if self._changes[at].kind != PEAK_VEHICLE]
            if len(always) < len(members):
                gains = [rest + self._peak * (full - rest) for full, rest in zip(gains, self._gains(always))]
            lost = -sum(min(0.0, gain) for gain in gains)
            score = sum(gains) - _HARM * lost - sum(self._hurdles[at] for at in members)
            self._tried[members] = score, lost <= _TIE * self._scale
        return self._tried[members]

    def _with(self, members: Members, added: int) -> Members:
        return members - self._excluded[added] | {added}

    def _near(self, members: Members, luck: Iterator[float]) -> Members | None:
        """A few changes fewer or more, at random. None if that is too dear."""

        def any_of(among: Sequence[int]) -> int:
            return among[int(next(luck) * len(among))]

        for chance in (0.5, 0.15):
            if members and next(luck) < chance:
                members -= {any_of(sorted(members))}
        added = []
        for chance in (0.9, 0.3, 0.1):
            if next(luck) < chance:
                added.append(int(next(luck) ** 2 * len(self._changes)))
                members = self._with(members, added[-1])
        while (price := self._price(members)) > self._budget:
            dear = [at for at in sorted(members) if self._cost[at] > 0 and at not in added]
            if not dear or math.isinf(price):
                return None
            members -= {any_of(dear)}
        return members

    def _greedy(self) -> Members:
        """By the gain for the money, all that still fits and adds anything."""
        members: Members = frozenset()
        for at in sorted(range(len(self._offers)), key=lambda at: standing(self._offers[at].gain, self._cost[at])):
            other = self._with(members, at)
            if self._price(other) <= self._budget and self._score(other)[0] > self._score(members)[0]:
                members = other
        return members

    def _best(self) -> list[Members]:
        harmless = {members: score for members, (score, is_harmless) in self._tried.items() if is_harmless}
        return sorted(harmless, key=lambda members: -harmless[members])

    def best(self, count: int, seed: int, job: Job) -> list[list[Offer]]:
        """So many of the best sets whose changes all earn their places, the greatest gain first."""
        work = sum(cover.work for cover in self._covers) + _STEP
        steps = int(max(_FEWEST_STEPS, min(_MOST_STEPS, _STEPS_A_PAIR * len(self._changes) ** 2, _WORK / work)))
        rng = np.random.default_rng(seed % 2**32)
        luck = (one for _ in iter(int, 1) for one in rng.random(4096).tolist())
        rounds = max(1, steps // _ROUND)
        for turn in range(rounds):
            members = frozenset() if turn % 2 else self._greedy()
            now = self._score(members)[0]
            for heat in job.each(self._scale * np.geomspace(_HOT, _COLD, steps // rounds)):
                if (other := self._near(members, luck)) is not None:
                    then = self._score(other)[0]
                    if then >= now or next(luck) < math.exp((then - now) / heat):
                        members, now = other, then
        # The best set of each make-up, since the best of all may be several changes away from the others.
        starts = {tuple(sorted(self._changes[at].kind for at in members)): members for members in self._best()[::-1]}
        for start in sorted(starts.values(), key=self._tried.__getitem__)[::-1][: max(1, steps // _POLISH)]:
            self._polish(start, job)
        found = [members for members in self._best()[:_FINALISTS] if self._tried[members][0] > 0]
        found.sort(key=lambda members: -self._tried[members][0] - sum(self._chance[at] for at in members))
        earned = islice(filter(self._is_earned, job.each(found)), count)
        return [[self._offers[at] for at in sorted(members)] for members in earned]

    def _is_earned(self, members: Members) -> bool:
        """Whether no changes could be left out at a loss that is within their hurdles."""
        score = self._tried[members][0]
        for size in range(1, _DROPPED + 1):
            for dropped in combinations(members, size):
                rest = members.difference(dropped)
                if self._price(rest) <= self._budget:
                    other, is_harmless = self._score(rest)
                    if is_harmless and other > score:
                        return False
        return True

    def _polish(self, best: Members, job: Job) -> None:
        """Until no change that is added, dropped or swapped betters this set."""
        done = None
        while best != done:
            done = best
            for dropped in (-1, *sorted(done)):
                for added in job.each((None, *range(len(self._changes)))):
                    other = best - {dropped} if added is None else self._with(best - {dropped}, added)
                    if self._price(other) <= self._budget:
                        score, is_harmless = self._score(other)
                        best = other if is_harmless and score > self._tried[best][0] else best


def _vehicles(problem: Problem, change: Change) -> tuple[Counter[str], Counter[str]]:
    """By type, those that it buys and those that it frees."""
    brought = Counter(one.kind for one in change.brings(problem))
    if change.vehicle is not None:
        return Counter() if change.sources else brought, Counter()
    held = Counter(one.kind for station in change.closed for one in problem.existing.fleet.vehicles_at(station))
    return brought - held, held - brought
