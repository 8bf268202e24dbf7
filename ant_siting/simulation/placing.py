"""A small ant colony that places a fleet.

The colony of `search/` opens and closes sites, and its terms answer "what if" from sums that they keep up. Here a
site takes several vehicles of several groups, and each move shifts every station's load, so this one works on whole
layouts. As there, each ant takes some vehicles out of a good layout, puts them back by pheromone and promise, and
improves the result by local search. Effort is counted in work, so that a seed repeats.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Callable

import numpy as np

from ..runtime import SitingError, tr
from .posts import Posts, Solved

_ANTS = 4
_PATIENCE = 8  # iterations without improvement
_EVAPORATION = 0.2
_FAINTEST = 0.1  # pheromone, against 1 where the best layouts have had vehicles all along
_MOVE = 2e-5  # of the share, which a vehicle must gain by leaving its station; above the approximation's own noise
_TRIES = 4  # of the most promising sites for a vehicle, that are worked out in full
_FEW_SITES = 12  # up to which all are
_NEIGHBOURS = 5
_KEPT = 8  # layouts
MOST_WORK = 6e8  # about a step of the approximation each


@dataclass(frozen=True, eq=False)
class Limits:
    """What a layout may be. `today` is today's, as groups by sites."""

    posts: Posts
    today: np.ndarray
    staying: np.ndarray  # the part of that which every layout has
    free: np.ndarray  # the groups that may move; no call needs the others, or they are a neighbour's
    is_own: np.ndarray  # by site: whether it may get vehicles
    roves: np.ndarray  # by group: whether it has no home, so that it takes no room and opens no site
    most_units: int  # at a site
    most_new: int  # sites

    def units(self, layout: np.ndarray) -> np.ndarray:
        """By site, the vehicles whose home it is."""
        return layout[~self.roves].sum(axis=0)

    def open_to(self, layout: np.ndarray, group: int) -> np.ndarray:
        """The sites that can take one more vehicle of the group."""
        units = self.units(layout)
        is_new = self.posts.is_new
        if self.roves[group]:
            return np.flatnonzero(self.is_own & ~is_new)
        may_open = np.count_nonzero(units[is_new]) < self.most_new
        return np.flatnonzero(self.is_own & (units < self.most_units) & (~is_new | (units > 0) | may_open))

    def value(self, solved: Solved) -> float:
        return solved.share - _MOVE * float((solved.layout - self.today).clip(0).sum())

    def held(self, layout: np.ndarray, sites: Iterable[int] | None = None) -> list[tuple[int, int]]:
        """The group and the site of the vehicles that may move."""
        among = np.flatnonzero(layout.any(axis=0)).tolist() if sites is None else list(map(int, sites))
        may_go = layout > self.staying
        return [(group, site) for site in among for group in self.free.tolist() if may_go[group, site]]

    def too_many(self, layout: np.ndarray, counts: np.ndarray) -> list[tuple[int, int]]:
        """Those `held` at sites that have more than they may; or else in groups that have more than their `counts`."""
        crowded = self.held(layout, np.flatnonzero(self.units(layout) > self.most_units))
        crowded = [(group, site) for group, site in crowded if not self.roves[group]]
        return crowded or [(group, site) for group, site in self.held(layout) if layout[group].sum() > counts[group]]


def changed(layout: np.ndarray, group: int, site: int, by: int) -> np.ndarray:
    """A copy with so many more vehicles of a group at a site."""
    layout = layout.copy()
    layout[group, site] += by
    return layout


class Ant:
    """One thread's moves, with the work that they took and the best whole layouts that it met."""

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self.posts = limits.posts
        self.work = 0
        self.met: dict[bytes, Solved] = {}

    def solve(
        self, layout: np.ndarray, like: Solved | None = None, ranked: tuple | None = None, gains: bool = False
    ) -> Solved:
        self.posts.job.check()
        solved, work = self.posts.solve(layout, like, ranked, gains)
        self.work += work
        return solved

    def note(self, solved: Solved) -> None:
        self.met[solved.layout.tobytes()] = solved
        if len(self.met) > 4 * _KEPT:
            self.met = {one.layout.tobytes(): one for one in best_of(self.limits, self.met.values())}

    def promising(self, solved: Solved, group: int) -> tuple[np.ndarray, np.ndarray]:
        """The sites that can take a vehicle of the group, the most promising first, and their promise."""
        sites = self.limits.open_to(solved.layout, group)
        promise = self.posts.promise(solved, group)[sites]
        self.work += self.posts.chance.size // 16
        order = np.argsort(-promise, kind="stable")
        return sites[order], promise[order]

    def additions(self, solved: Solved, group: int, tries: int, before: np.ndarray, but: int = -1) -> list[Solved]:
        """With one more vehicle, at each of the sites worth trying. `before` has vehicles wherever `solved` has."""
        sites, _ = self.promising(solved, group)
        sites = sites[sites != but]
        if len(sites) > _FEW_SITES:
            # Candidates lie close together and promise alike, so stations get tries of their own. So do the places
            # that a vehicle has left, which it is best to go back to if nothing is lost.
            staffed = ~self.posts.is_new[sites] | solved.layout.any(axis=0)[sites]
            left = sites[(self.limits.today[group] > solved.layout[group])[sites]]
            sites = np.unique(np.r_[sites[:tries], sites[staffed][: tries // 2], left[:1]])
        ranked = self.posts.ranking(before, sites.tolist())
        return [self.solve(changed(solved.layout, group, site, 1), solved, ranked) for site in sites.tolist()]

    def grown(self, solved: Solved, groups: Iterable[int], tries: int = _TRIES) -> Solved | None:
        """With the best further vehicle of any of these groups; None if no site can take one."""
        solved = self.solve(solved.layout, solved, gains=True)
        found = [one for group in groups for one in self.additions(solved, group, tries, solved.layout)]
        return max(found, key=self._keeping_up, default=None)

    def shrunk(self, solved: Solved, held: list[tuple[int, int]]) -> Solved:
        """Without that one of the `held` vehicles which is missed least. Only the least busy of a group are tried."""
        busy = np.sum([one.busy for one in solved.steady], axis=0)
        ranked = self.posts.ranking(solved.layout)
        tried = []
        for group in {group for group, _ in held}:
            tried += sorted((one for one in held if one[0] == group), key=lambda one: busy[one[1]])[:_FEW_SITES]
        fewer = (self.solve(changed(solved.layout, *one, -1), solved, ranked) for one in tried)
        return max(fewer, key=self._keeping_up)

    def _keeping_up(self, solved: Solved) -> float:
        return self.limits.value(solved) - self.posts.shortfall(solved.layout.sum(axis=1))

    def moves(self, solved: Solved, group: int, site: int, tries: int = _TRIES) -> list[Solved]:
        """With this vehicle at each other site that is worth trying."""
        ranked = self.posts.ranking(solved.layout)
        without = self.solve(changed(solved.layout, group, site, -1), solved, ranked, gains=True)
        return self.additions(without, group, tries, solved.layout, but=site)

    def neighbours(self, layout: np.ndarray) -> list[np.ndarray]:
        """After the move of one vehicle with a home, or a swap of two that differ. The most promising come first."""
        solved = self.solve(layout)
        held = [one for one in self.limits.held(layout) if not self.limits.roves[one[0]]]
        found: list[Solved] = []
        most_work = self.work + MOST_WORK / 6
        for at, (group, site) in enumerate(held):
            if self.work > most_work:
                break
            found += self.moves(solved, group, site)
            others = [one for one in held[at:] if one[0] != group and one[1] != site]
            for other, there in others[:_NEIGHBOURS]:
                swapped = layout.copy()
                swapped[[group, other, group, other], [site, there, there, site]] += -1, -1, 1, 1
                found.append(self.solve(swapped, solved))
        return [one.layout for one in sorted(found, key=self.limits.value, reverse=True)]

    def descend(self, solved: Solved, todo: list[tuple[int, int]], most_work: float, tries: int = _TRIES) -> Solved:
        """Move each vehicle of `todo` to its best site, and after a move look again at those around it."""
        value = self.limits.value
        self.note(solved)
        while todo and self.work < most_work:
            group, site = todo.pop(0)
            if solved.layout[group, site] <= self.limits.staying[group, site]:
                continue
            found = self.moves(solved, group, site, tries)
            for one in found:
                self.note(one)
            best = max(found, key=value, default=solved)
            if value(best) > value(solved) + _MOVE / 4:
                todo += [one for one in self.around(best.layout, solved.layout) if one not in todo]
                solved = best
        return solved

    def around(self, layout: np.ndarray, before: np.ndarray) -> list[tuple[int, int]]:
        used = np.flatnonzero(layout.any(axis=0))
        near = [self.posts.near(site, used, _NEIGHBOURS) for site in np.flatnonzero((layout != before).any(axis=0))]
        return self.limits.held(layout, dict.fromkeys(site for some in near for site in some.tolist()))

    def fitted(self, layout: np.ndarray, counts: np.ndarray) -> Solved:
        """A layout that is allowed and has so many vehicles of each group, made from this one."""
        solved = self.solve(layout)
        while held := self.limits.too_many(solved.layout, counts):
            solved = self.shrunk(solved, held)
        while (lacking := counts - solved.layout.sum(axis=1)).any():
            if (more := self.grown(solved, [int(np.argmax(lacking))], 2)) is None:
                raise SitingError(tr("The vehicles do not fit into the stations. Raise `max_units`."))
            solved = more
        return solved

    def rebuilt(self, solved: Solved, pheromone: np.ndarray, rng: np.random.Generator) -> Solved:
        """With a few stations emptied, near each other or not, and their vehicles placed afresh."""
        used = np.flatnonzero((solved.layout > self.limits.staying).any(axis=0))
        count = min(len(used), int(rng.integers(1, 5)))
        first = int(rng.choice(used))
        emptied = self.posts.near(first, used, count) if rng.random() < 0.7 else rng.choice(used, count, replace=False)
        layout = solved.layout.copy()
        taken = []
        for group, site in self.limits.held(layout, emptied):
            taken += [group] * int(layout[group, site] - self.limits.staying[group, site])
            layout[group, site] = self.limits.staying[group, site]
        for group in rng.permutation(taken).tolist():
            solved = self.solve(layout, solved, gains=True)
            sites, promise = self.promising(solved, group)
            pull = pheromone[group, sites] * (promise.clip(0) / max(promise[0], 1e-12) + 0.02) ** 4
            layout = changed(layout, group, int(rng.choice(sites, p=pull / pull.sum())), 1)
        return self.solve(layout, solved)


def best_of(limits: Limits, found: Iterable[Solved]) -> list[Solved]:
    """The best few that differ, the best first."""
    distinct = {one.layout.tobytes(): one for one in found}
    return sorted(distinct.values(), key=limits.value, reverse=True)[:_KEPT]


def search(
    limits: Limits, starts: list[np.ndarray], counts: np.ndarray, seed: int, progress: Callable, most_work: float
) -> list[Solved]:
    """The best layouts found with `counts` vehicles by group, the best first. The sites must hold them."""
    job = limits.posts.job

    def settled(start: np.ndarray) -> tuple[Solved, Ant]:
        ant = Ant(limits)
        solved = ant.fitted(start, counts)
        return ant.descend(solved, limits.held(solved.layout), ant.work + most_work), ant

    def varied(task: tuple[int, int]) -> tuple[Solved, Ant]:
        ant = Ant(limits)
        start = own[task[1]]
        solved = ant.rebuilt(start, pheromone, np.random.default_rng([seed, *task]))
        return ant.descend(solved, ant.around(solved.layout, start.layout), most_work / 20), ant

    found = job.map(settled, starts)
    elite = best_of(limits, (one for _, ant in found for one in ant.met.values()))
    own = [found[at % len(found)][0] for at in range(_ANTS)]
    pheromone = np.ones(limits.today.shape)
    work = stale = iteration = 0
    while counts.sum() > limits.staying.sum() and stale < _PATIENCE and work < most_work:
        progress(max(work / most_work, stale / _PATIENCE / 2))
        found = job.map(varied, [(iteration, at) for at in range(_ANTS)])
        record = limits.value(elite[0])
        elite = best_of(limits, [*elite, *(one for _, ant in found for one in ant.met.values())])
        # Half of the ants go on from the best layout, and the others from their own unless it got worse.
        own = [elite[0] if at % 2 else max(one, own[at], key=limits.value) for at, (one, _) in enumerate(found)]
        laid = np.mean([one.layout > 0 for one in (elite[0], *own)], axis=0)
        pheromone = np.maximum((1 - _EVAPORATION) * pheromone + _EVAPORATION * laid, _FAINTEST)
        work, iteration = work + sum(ant.work for _, ant in found), iteration + 1
        stale = 0 if limits.value(elite[0]) > record + _MOVE else stale + 1
    ant = Ant(limits)
    ant.descend(elite[0], limits.held(elite[0].layout), most_work / 3, 2 * _TRIES)
    return best_of(limits, [*elite, *ant.met.values()])
