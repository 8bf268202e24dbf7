"""The share in time of any placing of a fleet, by the queueing approximation.

Vehicles that are alike are a group, and a layout is a matrix of groups by sites. The week is cut into periods
with the same groups on duty and a like rate of calls. Each type in each period is a steady system of its own.
It knows no priorities and no vehicle on its way home, so for such a service it is only a guide.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import numpy as np

from ..model.fleet import Fleet
from ..runtime import Job, SitingError, slices, tr
from ..travel.base import Trips
from .musters import Muster
from .queueing import LEVELS, DispatchOrder, Steady, Traffic, approximate, promise, with_stations
from .rules import MOST_OUT_OF_SERVICE
from .service import MEAN_RAMP, ROUNDING, Service, TimedStandard, at_speed, typical_minutes

MOST_CANDIDATES = 200_000
_MOST_ROWS = 4000  # that the search sees; the simulation sees all
_SHORTLIST = 800  # candidates
_ALL_RANKED = 100  # sites, up to which closed ones stay in the ranking
_RATES = 3  # classes of the rate of calls, within one set of shifts
_ALIKE = 1.15  # the ratio of rates that need no class each


class System(NamedTuple):
    """One pool of vehicles in one period of the week, with its calls."""

    groups: np.ndarray  # whether each is part of it
    traffic: Traffic
    away: np.ndarray | None  # by group, the share out of service, if any crew is on call


class Solved(NamedTuple):
    """A layout, as groups by sites, and what the approximation says of it."""

    layout: np.ndarray
    share: float
    steady: tuple[Steady, ...]  # by system; their stations are all the sites


def _can_follow(service: Service, one: TimedStandard, fleet: Fleet) -> bool:
    """Whether the approximation holds for a standard: it times the first of the vehicles that its calls ask for."""
    kind = one.standard.vehicle_type
    calls = service.calls
    asked = calls.needs.kind[np.repeat(~np.isnan(one.targets[calls.row]), calls.sizes)]
    is_asked = not kind or (fleet.kind == kind).all() or (asked == service.kinds.index(kind)).all()
    return one.standard.needed == 1 and bool(is_asked)


def _busy(steady: Sequence[Steady]) -> np.ndarray:
    """By site, about the share of its time for which a vehicle there is."""
    return np.mean([one.busy for one in steady], axis=0)


class Posts:
    """The sites that vehicles may stand at: all of `stations`, and the most promising of `candidates`."""

    def __init__(self, service: Service, groups: Fleet, stations: np.ndarray, candidates: np.ndarray, job: Job) -> None:
        """`groups` has one vehicle of each. A share is that of the sum of the standards' levels."""
        if len(candidates) > MOST_CANDIDATES:
            text = tr("There are {count:,} candidates, and the limit is {most:,}. Use a larger `site_cell`.")
            raise SitingError(text.format(count=len(candidates), most=MOST_CANDIDATES))
        self.job = job
        self._service = service
        self._groups = groups
        self._calls = service.calls.thinned(_MOST_ROWS)
        self._sample = replace(service, calls=self._calls, rules=service.rules.drawn())
        rows, self._first, self._place = np.unique(self._calls.row, return_index=True, return_inverse=True)
        self._rows = rows.astype(np.int64)
        self._hourly = service.calls.rate * service.rules.counted
        if not self._hourly.any():
            raise SitingError(tr("No call comes in the hours that count. Check `hours`."))
        self._pace = self._mean_pace(service.pace)
        self._follows = [_can_follow(service, one, groups) for one in service.judged]
        self._weigh(np.ones(len(service.judged)))
        self.sites = np.r_[stations, self._shortlisted(stations, candidates)].astype(np.int64)
        self.is_new = np.arange(len(self.sites)) >= len(stations)
        self._typical = self._clocks(self.sites)
        self.minutes = self._at_speed(self._typical[service.trips], self.sites) * np.float32(self._pace)
        self._lay_out()

    def _lay_out(self) -> None:
        """Set all that depends on the standards' weights."""
        self.chance = self._chance(self._typical, self.sites)
        self.systems = list(self._systems(self._groups))
        self._musters = list(self._mustered(self._groups))
        self._whole = DispatchOrder.of(self.minutes, self.chance) if len(self.sites) <= _ALL_RANKED else None
        self._ranked: dict[bytes, DispatchOrder] = {}

    def emphasising(self, emphasis: np.ndarray) -> Posts:
        """The same sites, where each standard's level counts so many times."""
        other = copy(self)
        other._weigh(emphasis)
        other._lay_out()
        return other

    def weighted(self, factors: np.ndarray) -> Posts:
        """The same, where the calls at each row of the demand count so many times. They make the same work."""
        other, own = copy(self), factors[self._rows]
        other.systems = [
            one._replace(traffic=one.traffic._replace(weight=one.traffic.weight * own)) for one in self.systems
        ]
        other._musters = [one._replace(weight=one.weight * own) for one in self._musters]
        return other

    @property
    def needed(self) -> np.ndarray:
        """By group: whether a call or a standard asks for it, in some hour that counts."""
        awaited = (one.strength * one.present > 0 for one in self._musters)
        return np.any([*(one.groups for one in self.systems), *awaited], axis=0)

    def _mean_pace(self, by_hour: np.ndarray) -> float:
        return float(np.average(np.resize(by_hour, len(self._hourly)), weights=self._hourly))

    def _weigh(self, emphasis: np.ndarray) -> None:
        """Set what a call at each row counts for, each standard's part in that, and the row's usual target."""
        calls = np.bincount(self._place, self._calls.weight) / self._calls.weight.sum()
        standards = [one.standard for one in self._service.judged]
        targets = np.array([one.targets[self._rows] for one in self._service.judged])
        slope = emphasis * [MEAN_RAMP if one.is_mean else 1 / (one.share or 1) for one in standards]
        stakes = ~np.isnan(targets) * (slope / (~np.isnan(targets) @ calls).clip(1e-12))[:, None]
        self._stake = stakes.sum(axis=0) / (stakes.sum(axis=0) @ calls or 1)
        self._parts = stakes / stakes.sum(axis=0).clip(1e-300)
        self._targets = (self._parts * np.nan_to_num(targets)).sum(axis=0).clip(1e-6)

    def _clocks(self, sites: np.ndarray) -> dict[Trips, np.ndarray]:
        """Rows by sites, on each clock."""
        return {trips: typical_minutes(trips, self._rows, sites) for trips in self._service.clocks}

    def _at_speed(self, minutes: np.ndarray, sites: np.ndarray, one: TimedStandard | None = None) -> np.ndarray:
        """Those minutes as each row's class is driven to: in a standard's times, or else in the service's own."""
        sample = self._sample
        slowness = sample.slowness_in(one, self._first) if one else sample.slowness[sample.class_of(self._first)]
        if slowness.max() == 1:
            return minutes
        standing = ((one and one.split) or sample.split).standing(sites)
        return at_speed(minutes, standing, slowness[:, None]).astype(np.float32)

    def _worth(self, one: TimedStandard, typical: dict[Trips, np.ndarray], sites: np.ndarray) -> np.ndarray:
        """Rows by sites: what a trip is worth from 0 to 1. For a share that is its chance."""
        return one.worth(self._rows, self._at_speed(typical[one.trips], sites, one), self._mean_pace(one.pace))

    def _chance(self, typical: dict[Trips, np.ndarray], sites: np.ndarray) -> np.ndarray:
        """The same in all the standards that the approximation follows."""
        chance = np.zeros((len(self._rows), len(sites)), np.float32)
        for one, part in compress(zip(self._service.judged, self._parts), self._follows):
            chance += part[:, None] * self._worth(one, typical, sites)
        return chance

    def _mustered(self, groups: Fleet) -> Iterator[Muster]:
        """The other standards."""
        weight = np.bincount(self._place, self._calls.weight) / self._calls.weight.sum() * self._stake
        chances = groups.on_duty * groups.chances(self._service.rules.out_of_service)
        present = chances @ self._hourly / self._hourly.sum()
        for one, part, is_followed in zip(self._service.judged, self._parts, self._follows):
            if not is_followed:
                standard = one.standard
                counts = (groups.kind == standard.vehicle_type) | (not standard.vehicle_type)
                strength = (counts * (groups.crew if standard.people else 1)).astype(np.int64)
                chance = np.ascontiguousarray(self._worth(one, self._typical, self.sites), np.float32)
                yield Muster(weight * part, chance, strength, present, standard.needed)

    def _roughly(self, sites: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The minutes and the `_chance`, quickly: it looks no farther than matters, and takes scatter for a ramp."""
        targets = (self._targets[:, None] * (ROUNDING / self._pace)).astype(np.float32)
        width = 0.25 if self._service.scatter else 1e-5
        minutes = typical_minutes(self._service.trips, self._rows, sites, float(targets.max()) * (1 + width))
        return minutes, ((1 + width - minutes / targets) / (2 * width)).clip(0, 1)

    def _shortlisted(self, stations: np.ndarray, candidates: np.ndarray) -> np.ndarray:
        """Of too many, the best of those that are nearest to each piece of demand, so that all parts keep some."""
        if len(candidates) <= _SHORTLIST:
            return candidates
        weight = np.bincount(self._place, self._calls.weight) * self._stake
        missed = (
            weight / weight.max() * (1 - self._chance(self._clocks(stations), stations).max(axis=1, initial=0.0) / 2)
        )
        worth, home = np.zeros(len(candidates)), np.zeros(len(candidates), np.int64)
        for part in slices(len(candidates), 500):
            minutes, chance = self._roughly(candidates[part])
            worth[part] = missed.astype(np.float32) @ chance
            home[part] = minutes.argmin(axis=0)
            self.job.progress(0.2 * part.start / len(candidates))
        order = np.lexsort((-worth, home))
        rank = np.empty(len(order), np.int64)
        rank[order] = np.arange(len(order)) - np.searchsorted(home[order], home[order])
        pool = candidates[np.lexsort((-worth, rank))[: 3 * _SHORTLIST]]
        chance = self._roughly(pool)[1]
        picked = np.zeros(len(pool), bool)
        for _ in self.job.each(range(_SHORTLIST // 2)):  # each pick halves what its demand is worth to the next
            best = int(np.argmax(np.where(picked, -1, missed.astype(np.float32) @ chance)))
            picked[best], missed = True, missed * (1 - chance[:, best] / 2)
            missed /= missed.max() or 1
        others = np.flatnonzero(~picked)
        picked[others[np.linspace(0, len(others) - 1, _SHORTLIST // 2).astype(np.int64)]] = True
        text = tr(
            "The search keeps {kept:,} of the {count:,} candidates: the most promising, and a spread of the rest."
        )
        self.job.info(text.format(kept=np.count_nonzero(picked), count=len(candidates)))
        return np.sort(pool[picked])

    def _systems(self, groups: Fleet) -> Iterator[System]:
        service = self._service
        calls = self._calls
        rules = self._service.rules
        if calls.kinds and (service.calls.needs.kind < 0).any():
            text = tr(
                "Some calls name a type of vehicle and others take any. To place vehicles, fill `call_type_field` "
                "in every row, or give `vehicle_type` for the empty ones."
            )
            raise SitingError(text)
        sample = self._sample
        # A vehicle that must get home first drives about as far again.
        drives = sample.work.drives + sample.work.is_scene * rules.drives_back * rules.routine_factor
        call = np.repeat(np.arange(len(calls)), calls.sizes)
        share = (calls.weight / calls.weight.sum())[call]
        place = self._place[call]
        kind = service.kinds_of(groups)
        for wanted in np.unique(calls.needs.kind).tolist():
            own, pool = share * (calls.needs.kind == wanted), (kind == wanted) | (wanted < 0)
            work, driving, weight = (
                np.bincount(place, own * each, len(self._rows))
                for each in (sample.mean_work, drives, 1 / calls.sizes[call])
            )
            # A few thousand recorded times are too few for the load, on which a queue hangs so much.
            scale = float(service.work_per_call[service.calls.needs.kind == wanted].sum()) / (work.sum() or 1)
            for on_duty, hours in self._periods(groups.on_duty & pool[:, None]):
                rate = float(np.average(service.rate[hours], weights=self._hourly[hours])) / 60
                counted = weight * self._stake * self._hourly[hours].sum() / self._hourly.sum()
                numbers = rate * float(own.sum()), service.lead, rules.out_of_service, rules.queues
                traffic = Traffic(rate * scale * work, rate * driving, counted, self._targets, *numbers)
                away = 1 - np.average(groups.chances(rules.out_of_service)[:, hours], 1, self._hourly[hours])
                yield System(on_duty, traffic, away if groups.is_on_call.any() else None)

    def _periods(self, on_duty: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """The groups on duty, and the hours of the week."""
        alike: dict[bytes, list[int]] = {}
        for hour in np.flatnonzero(self._hourly).tolist():
            alike.setdefault(on_duty[:, hour].tobytes(), []).append(hour)
        for hours in map(np.array, alike.values()):
            rates = self._hourly[hours]
            steps = np.linspace(rates.min(), rates.max(), _RATES + 1)[1:-1]
            level = np.searchsorted(steps, rates) * (rates.max() > _ALIKE * rates.min())
            yield from ((on_duty[:, hours[0]], hours[level == one]) for one in np.unique(level))

    def ranking(self, layout: np.ndarray, more: Sequence[int] = ()) -> tuple[np.ndarray, DispatchOrder]:
        """Some sites, which include those in use and `more`, and their ranking."""
        if self._whole is not None:
            return np.arange(len(self.sites)), self._whole
        used = np.flatnonzero(layout.any(axis=0))
        ranking = self._ranked.get(used.tobytes())
        if ranking is None:
            if len(self._ranked) > 12:
                self._ranked = {}
            ranking = self._ranked[used.tobytes()] = DispatchOrder.of(self.minutes[:, used], self.chance[:, used])
        new = np.setdiff1d(np.array(more, np.int64), used)
        if len(new):
            ranking = with_stations(ranking, self.minutes[:, new], self.chance[:, new])
        return np.r_[used, new], ranking

    def solve(self, layout: np.ndarray, like: Solved | None, ranked: tuple | None, gains: bool) -> tuple[Solved, int]:
        """And the work that it took. `ranked` is a `ranking` that has the layout's sites.

        `like` is a start, which also stands for the systems that have not changed.
        """
        sites, ranking = ranked or self.ranking(layout)
        found = []
        work = 0
        for at, (groups, traffic, away) in enumerate(self.systems):
            units = layout[groups].sum(axis=0)
            same = like is not None and np.array_equal(layout[groups], like.layout[groups])
            if like is not None and same and (not gains or len(like.steady[at].gains)):
                found.append(like.steady[at])
                continue
            if away is not None and units.any():
                absent = float(np.average(away[groups], weights=layout[groups].sum(axis=1)))
                traffic = traffic._replace(out_of_service=min(absent, MOST_OUT_OF_SERVICE))
            start = None if like is None else like.steady[at].offered[sites]
            steady = approximate(ranking, traffic, units[sites], start, gains)
            both = np.zeros((2, len(units)))
            both[:, sites] = steady.busy, steady.offered
            found.append(steady._replace(busy=both[0], offered=both[1]))
            work += steady.work + 10_000
        share = sum(one.in_time for one in found) + sum(one.share(layout, _busy(found)) for one in self._musters)
        return Solved(layout, share, tuple(found)), work + sum(one.work(layout) for one in self._musters)

    def promise(self, solved: Solved, group: int) -> np.ndarray:
        """By site, about what one more vehicle of the group would gain. `solved` needs its gains."""
        gains = np.zeros((len(self._rows), LEVELS + 1))
        for system, steady in zip(self.systems, solved.steady):
            gains += steady.gains if system.groups[group] else 0.0
        mustered = (one.promise(solved.layout, _busy(solved.steady), group) for one in self._musters)
        return sum(mustered, promise(gains, self.chance))

    def shortfall(self, counts: np.ndarray) -> float:
        """How many vehicles the queues lack to keep up at all, weighted by their calls. `counts` are by group."""
        return sum(
            one.weight.sum() * max(0.0, one.load.sum() - counts[groups].sum() * (1 - one.out_of_service) + 0.5)
            for groups, one, _ in self.systems
            if one.queues
        )

    @property
    def ceiling(self) -> float:
        """The share in time with a free vehicle at every site."""
        best = self.chance.max(axis=1)
        return float(sum(traffic.weight @ best for groups, traffic, _ in self.systems if groups.any()))

    def near(self, site: int, among: np.ndarray, count: int) -> np.ndarray:
        """Those of the sites `among` that are nearest to the demand at this one."""
        return among[np.argsort(self.minutes[self.minutes[:, site].argmin(), among], kind="stable")[:count]]
