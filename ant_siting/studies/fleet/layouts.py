"""A request as layouts of groups by sites, and a layout as the vehicles that stay, come and go."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...model import Siting
from ...model.fleet import NO_HOME, NO_VEHICLES, Fleet
from ...runtime import Job, SitingError, some_of, tr
from ...simulation.placing import MOST_WORK, Ant, Limits
from ...simulation.posts import Posts, Solved
from ...simulation.service import Service
from ...simulation.simulate import require_size
from .request import MOST_PLACED, FleetRequest, require_few, require_more

MOST_GROUPS = 40


class Listed(NamedTuple):
    """One vehicle of a layout, or one of today's that it lacks."""

    site: int  # a column of the layout
    group: int
    row: int  # of the vehicle that it is like
    change: str  # "kept", "added" or "removed"


class Layouts:
    """Vehicles that are alike but for their station are a group. A neighbour's are groups of their own.

    So are those with no home. A layout has them at some of today's stations, as the approximation needs.
    """

    def __init__(self, service: Service, siting: Siting, today: Fleet, request: FleetRequest, job: Job) -> None:
        self.service = service
        self.today = today
        self.request = request
        self.job = job
        is_aid = np.isin(today.site, siting.aid_sites)
        self.aid = int(is_aid.sum())
        listed = self._to_place(siting, today.take(~is_aid))
        is_carried = is_aid | (request.add_only or not len(listed.site))
        self.asked = asked = listed.joined(today.take(is_carried))
        require_few(len(asked.site) - self.aid)
        service.require_types([asked])
        require_size(service, [asked, today])
        self._every = asked.joined(today)
        self._group = self._grouped(np.r_[np.zeros(len(listed.site), bool), is_aid[is_carried], is_aid])
        groups = self._every.take(np.unique(self._group, return_index=True)[1])
        self.given = np.bincount(self._group[: len(asked.site)], minlength=len(groups.site))
        candidates = np.arange(len(siting.candidates) if request.count != 0 else 0, dtype=np.int64)
        if not len(candidates) + len(siting.today) - len(siting.aid_sites):
            raise SitingError(tr("There is nowhere to put a vehicle. Give `existing`, or `candidates` and a `count`."))
        self.posts = Posts(service, groups, siting.today, candidates, job)
        self.limits = self._limits(siting, groups, self._group[len(asked.site) :][is_aid], len(listed.site))
        self.ant = Ant(self.limits)

    def _to_place(self, siting: Siting, own: Fleet) -> Fleet:
        """Those that are not today's."""
        request = self.request
        if request.fleet is not None:
            return request.fleet._replace(site=np.zeros_like(request.fleet.site))
        if len(own.site):
            return NO_VEHICLES
        if request.vehicles is None and not request.asks_size:
            raise SitingError(tr("There are no vehicles to place. Give `vehicles`, or a `target_share`."))
        kinds = self.service.kinds or ("",)
        return Fleet.of([0] * len(kinds), kinds, siting.new_vehicles[0].crew)

    def _grouped(self, is_aid: np.ndarray) -> np.ndarray:
        every = self._every
        crews = every.crew * any(one.standard.people for one in self.service.judged)
        hours = (one.tobytes() for one in np.where(every.on_duty, every.available, -1.0))
        keys = zip(map(str, every.kind), hours, every.turnout, crews, is_aid, every.site == NO_HOME)
        numbers: dict[tuple, int] = {}
        group = np.array([numbers.setdefault(key, len(numbers)) for key in keys], np.int64)
        if len(numbers) > MOST_GROUPS:
            text = tr(
                "The vehicles have {count:,} pairs of a type and a shift, and the limit is {most}. Merge like shifts."
            )
            raise SitingError(text.format(count=len(numbers), most=MOST_GROUPS))
        return group

    def _limits(self, siting: Siting, groups: Fleet, of_aid: np.ndarray, listed: int) -> Limits:
        request, posts = self.request, self.posts
        number = np.arange(len(self.given))
        is_aid, roves = np.isin(number, of_aid), groups.site == NO_HOME
        idle = ~posts.needed & (self.given > 0) & ~is_aid
        free = np.flatnonzero(posts.needed & (self.given > 0) & ~is_aid)
        if not len(free):
            raise SitingError(tr("No vehicle is on duty in the hours that count. Check the shifts and `hours`."))
        if request.fleet is not None and (unwanted := idle & np.isin(number, self._group[:listed])).any():
            text = tr("No call needs some of the vehicles to place ({names}). Leave them out, or check the types.")
            raise SitingError(text.format(names=_types(groups.kind[unwanted])))
        if idle.any():
            text = tr("No call needs some of the vehicles ({names}). They stay where they are.")
            self.job.info(text.format(names=_types(groups.kind[idle])))
        if roves[free].any():
            self.job.info(tr("Vehicles with no home get none. They go on working from today's stations as posts."))
        is_own = ~np.isin(posts.sites, siting.aid_sites)
        column = self.today.site - len(siting.candidates)
        homeless = self.today.site == NO_HOME
        column[homeless] = np.resize(np.flatnonzero(is_own & ~posts.is_new), np.count_nonzero(homeless))
        now = np.zeros((len(number), len(posts.sites)), np.int64)
        np.add.at(now, (self._group[len(self.asked.site) :], column), 1)
        most_new = min(np.count_nonzero(posts.is_new), MOST_PLACED if request.count is None else request.count)
        most_units = request.max_units or MOST_PLACED
        limits = Limits(posts, now, now * ~roves[:, None], free, is_own, roves, most_units, int(most_new))
        if homeless.any():
            ant = Ant(limits)
            now = ant.descend(ant.solve(now), limits.held(now), MOST_WORK / 10).layout
        return replace(limits, today=now, staying=now * (idle | is_aid | request.add_only)[:, None])

    @property
    def most(self) -> int:
        """How many vehicles fit, with any neighbour's."""
        limits = self.limits
        if limits.roves[limits.free].any():
            return MOST_PLACED + self.aid
        spaces = (limits.most_units - limits.units(limits.staying))[limits.is_own & ~self.posts.is_new].clip(0).sum()
        return int(limits.staying.sum() + spaces + limits.most_new * limits.most_units)

    @property
    def starts(self) -> list[np.ndarray]:
        """For a search: today's, and one from scratch."""
        return [self.limits.today * (self.given > 0)[:, None], self.limits.staying]

    def resized(self, total: int) -> Solved:
        """The given fleet, grown or cut to this many by the vehicles that matter most and least."""
        free = self.limits.free
        counts = self.given.copy()
        if len(free) == 1:
            counts[free] += total - counts.sum()
        spare = counts - self.limits.staying.sum(axis=1)
        for _ in range(counts.sum() - self.most):
            group = free[np.argmax(spare[free])]
            counts[group] -= 1
            spare[group] -= 1
        solved = self.ant.fitted(self.starts[0], counts)
        while solved.layout.sum() < total:
            solved = self.ant.grown(solved, free) or solved
        while solved.layout.sum() > total:
            solved = self.ant.shrunk(solved, self.limits.held(solved.layout))
        return solved

    def counts(self, vehicles: int | None) -> np.ndarray:
        """By group, for so many of the service's own."""
        staying, given = int(self.limits.staying.sum()), int(self.given.sum())
        total = vehicles + self.aid if vehicles else max(given, (staying + 1) * self.request.add_only)
        if total > self.most:
            text = tr(
                "{count:,} vehicles do not fit: with `max_units` the stations hold {most:,}. "
                "Raise it, lower `vehicles`, or allow new stations with `candidates` and `count`."
            )
            raise SitingError(text.format(count=total - self.aid, most=self.most - self.aid))
        if self.request.add_only:
            require_more(total - self.aid, staying - self.aid)
        if total <= staying:
            text = tr("`vehicles` is the whole fleet, of which {count:,} are of types that no call needs. Raise it.")
            raise SitingError(text.format(count=staying - self.aid))
        if len(self.limits.free) == 1 or total == given:
            return self.given + (np.arange(len(self.given)) == self.limits.free[0]) * (total - given)
        return self.resized(total).layout.sum(axis=1)

    def with_listed_at(self, sites: np.ndarray) -> np.ndarray:
        """Today's layout, and the request's `fleet` at these sites."""
        layout = self.limits.today.copy()
        np.add.at(layout, (self._group[: len(sites)], (self.posts.sites == sites[:, None]).argmax(axis=1)), 1)
        return layout

    def listing(self, layout: np.ndarray) -> list[Listed]:
        """Its vehicles by site, and then those of today that leave theirs."""
        roves = self.limits.roves
        left = layout.copy()
        post = layout.argmax(axis=1)  # one stands for all that a group with no home is at
        left[roves] = 0
        left[roves, post[roves]] = layout[roves].sum(axis=1)
        listed = []
        for row in range(len(self.asked.site), len(self._group)):
            group = int(self._group[row])
            site = int(post[group] if roves[group] else self._every.site[row] - self.posts.sites[0])
            listed.append(Listed(site, group, row, "kept" if left[group, site] > 0 else "removed"))
            left[group, site] -= 1
        for group, units in enumerate(left.clip(0)):
            # A vehicle that moves takes its crew along.
            crews = iter([one.row for one in listed if one.group == group and one.change == "removed"])
            usual = int(np.argmax(self._group == group))
            sites = np.repeat(np.arange(len(units)), units).tolist()
            listed += [Listed(site, group, next(crews, usual), "added") for site in sites]

        def order(one: Listed) -> tuple[int, ...]:
            if one.change == "removed" or roves[one.group]:
                return (1 + (one.change == "removed"),)
            # The first of equals is sent, so one that only comes on top goes after today's.
            return 0, one.site, self.request.add_only and one.change == "added", one.group

        return sorted(listed, key=order)

    def vehicles(self, listed: list[Listed]) -> Fleet:
        sites, groups, rows, _ = map(np.array, zip(*listed))
        return self._every.take(rows)._replace(
            site=np.where(self.limits.roves[groups], NO_HOME, self.posts.sites[sites])
        )

    def fleet(self, layout: np.ndarray) -> Fleet:
        return self.vehicles(self.listing(layout)[: layout.sum()])

    def key(self, layout: np.ndarray) -> bytes:
        """The same for layouts that are the same fleet."""
        return np.r_[layout[~self.limits.roves].ravel(), layout.sum(axis=1)].tobytes()


def _types(kinds: np.ndarray) -> str:
    return some_of(sorted({str(kind) or tr("no type") for kind in kinds}))
