"""The search over several periods. Each ant chooses one change: what is built, moved or closed, where and when.

Quotas keep the ants to each period's allowance and to one station a place. An ant that stands for a move, or for a
site under a budget, may also stay idle.

Every change is scored in every later period, so a long horizon is searched more thriftily: the colonies judge it by
stretches of periods, the polish by each period, and ties are settled once at the end.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ..compiled import backend
from ..geometry import SpatialIndex, on_map
from ..model import Settings
from ..objectives import CLOSE, OPEN, VALUE, Objective, Preference, RunningTerms
from ..objectives.periods import Openings, PeriodsMeasure
from ..objectives.quotas import Budgets, Quota, Quotas
from ..scoring import Scorer
from .colony.iteration import Stage
from .colony.local_search import STEPS
from .colony.refine import polishing
from .colony.search import Elite, Tactics, polish, run_colonies
from .horizon import STRETCHES, Horizon
from .options import NONE, Change, Schedule, Widened
from .run import Run
from .subproblem import Subproblem, thinned

ROUNDING = 1 + 1e-12  # costs that add up to a budget keep it
_NEAR_PERIODS = 4  # that an ant tries in one step
_OTHER_KINDS = 6  # likewise
_SHORTLIST = 32  # candidates around each site, for the polish
_FEW = 1000  # candidates, up to which the polish has them all
_MOST_OPTIONS = 100_000  # beyond those of one kind
_ROUNDS = 3
_LONG_EFFORT = 2 / 3  # of all colonies together, on a long horizon
_GIVE = 50.0  # so many sites, or budgets, beyond a limit weigh as much as a whole level
_BEFORE_POLISH = 0.7  # of a time limit


class Allowance(NamedTuple):
    """What one period may change."""

    most: int  # new stations: exactly so many, or with a budget up to that
    budget: float | None  # for the sites of new and moved stations
    moves: int  # at most, in this period and those before it together
    closures: int  # exactly


@dataclass(eq=False)
class ScheduleSearch:
    """`allowances` go by the horizon's periods and `costs` by candidate. Only `stations` may move or close.

    The changes in `made` stand from the start.
    """

    horizon: Horizon
    allowances: Sequence[Allowance]
    costs: np.ndarray
    stations: Sequence[int]
    made: Schedule = ()

    def __post_init__(self) -> None:
        allowances = self.allowances
        self.made = tuple(one._replace(period=0) for one in self.made)
        free = np.setdiff1d(np.arange(len(self.costs), dtype=np.int64), [one.place for one in self.made])
        self._cheapest = free[np.argsort(self.costs[free], kind="stable")]
        self._stations = [station for station in self.stations if all(station != one.station for one in self.made)]
        self.is_long = len(allowances) > STRETCHES
        self.optional = allowances[-1].moves + sum(one.most for one in allowances if one.budget is not None)
        self.ants = allowances[-1].moves + sum(one.most + one.closures for one in allowances)
        # A kind of change is its vehicles and its station.
        vehicles = self.horizon.vehicles
        self.kinds = [(at, NONE) for at, one in enumerate(vehicles.sets[: vehicles.width]) if not one.stations]
        self.kinds += [(vehicles.of_station(station), station) for station in self._stations if allowances[-1].moves]
        self.kinds += [(NONE, station) for station in self._stations if any(one.closures for one in allowances)]

    def best(self, settings: Settings, start: Schedule | None = None) -> Schedule:
        """It keeps to the allowances, and is no worse than `start`, which must too."""
        elite = [self._any() if start is None else start]
        if not self.ants:
            return elite[0]
        clock = backend().RunningClock()
        with clock.listening():
            options = _Options(self, self.spread(elite[0]))
            # Colonies that begin at the start tend to stay near it, so others begin afresh. Under many budgets those
            # never catch up.
            starts: list[np.ndarray | None] = [] if start is None else [options.of(start)]
            if start is None or sum(one.budget is not None for one in self.allowances) <= STRETCHES:
                starts.append(None)
            effort = _LONG_EFFORT / len(starts) if self.is_long else 1.0
            for turn, layout in enumerate(starts):
                run = Run(options.scorer, replace(settings, seed=settings.seed + turn), clock)
                with run.watched(_BEFORE_POLISH * (turn + 1) / len(starts)):
                    found = run_colonies(options, run, None, Tactics(layout, effort=effort))
                    elite = self._ranked([*elite, *options.schedules(found, run)])
            with run.watched():
                for _ in range(_ROUNDS):
                    before = elite[0]
                    elite = elite if run.interrupted() else self._polished(elite, run)
                    if elite[0] == before:
                        break
                if self.is_long and not run.interrupted():
                    elite = self._settled(elite[0], run)
        return self._without_needless(elite[0])

    def _key(self, schedule: Schedule) -> tuple[float, ...]:
        return self.horizon.key(self.made + schedule)

    def _any(self) -> Schedule:
        places, stations = iter(self._cheapest.tolist()), iter(self._stations)
        changes = []
        for period, one in enumerate(self.allowances):
            changes += [Change(period, next(places), 0, NONE) for _ in range(one.most) if one.budget is None]
            changes += [Change(period, NONE, NONE, next(stations)) for _ in range(one.closures)]
        return tuple(sorted(changes))

    def _ranked(self, schedules: Sequence[Schedule]) -> list[Schedule]:
        """The best few. The earlier wins a tie."""
        return sorted(dict.fromkeys(schedules), key=self._key, reverse=True)[:4]

    def spread(self, start: Schedule) -> np.ndarray:
        """As many candidates as the terms of all periods can hold."""
        last = self.horizon.scorers[-1]
        ants = last.problem.ants
        measures = dict.fromkeys(measure for scorer in self.horizon.scorers for measure in scorer.measures)
        most = min(measure.most_sites(ants) for measure in measures) / (len(measures) / len(last.measures)) ** 0.5
        if len(self.kinds) > 1:
            most = min(most, _MOST_OPTIONS / len(self.kinds) / len(self.allowances))
        spread = thinned(last, last.measures, max(20 * ants, most)) // self.horizon.vehicles.width
        return self._free(spread, self._cheapest[: 2 * self.ants], [one.place for one in start])

    def _free(self, *parts: np.ndarray | Sequence[int]) -> np.ndarray:
        """Those of these candidates that are not built on yet, ascending."""
        return np.intersect1d(np.concatenate([np.array(part, np.int64) for part in parts]), self._cheapest)

    def _nearby(self, elite: list[Schedule], run: Run) -> np.ndarray:
        places = self.horizon.vehicles.problem.candidates
        near = np.sort(self._cheapest)
        if on_map(places) and len(places) > _FEW:
            sites = self._free([one.place for schedule in elite for one in schedule])
            around = SpatialIndex(places).nearest(places[sites], _SHORTLIST, run.job)[0] if len(sites) else sites
            near = self._free(around.ravel(), sites, near[:: max(1, len(near) // (100 + self.ants))])
        return near

    def _polished(self, elite: list[Schedule], run: Run) -> list[Schedule]:
        """On the full demand and among the candidates nearby."""
        options = _Options(self, self._nearby(elite, run), elite[0], ties=not self.is_long)
        starts = (elite * 4)[: 2 if self.is_long else 4]
        found = polish(options, run, [options.of(one) for one in starts], polishing(self.ants, 1, 2e8))
        return self._ranked([*options.schedules(found, run), *elite])

    def _settled(self, best: Schedule, run: Run) -> list[Schedule]:
        """With ties going to the least mean response time."""
        options = _Options(self, self._nearby([best], run), best, ties=True)
        found = polish(options, run, [options.of(best)], [Stage(0, 0, 0, 2 * self.ants, 2e8)])
        return self._ranked([*options.schedules(found, run), best])

    def _without_needless(self, schedule: Schedule) -> Schedule:
        """Without the moves, and the sites under a budget, that add nothing. The dearest go first."""
        opened = (one for one in schedule if one.place != NONE)
        optional = (one for one in opened if one.is_move or self.allowances[one.period].budget is not None)
        for change in sorted(optional, key=lambda one: -self.costs[one.place]):
            schedule = max(tuple(one for one in schedule if one != change), schedule, key=self._key)
        return schedule


class _Options(Subproblem):
    """Every kind of change at some `places` in every period, and then an option for each ant that may stay idle.

    They are numbered by period, then kind, then place. A closure is listed at every place, to keep that regular.
    With a schedule to search `around`, the terms are on the full demand. `ties` go to the least mean response time.
    """

    def __init__(
        self, search: ScheduleSearch, places: np.ndarray, around: Schedule | None = None, *, ties: bool = False
    ) -> None:
        horizon = search.horizon
        self._search = search
        self._places = places = places if len(places) else np.zeros(1, np.int64)  # only closures are left
        self._shape = periods, kinds, count = len(search.allowances), len(search.kinds), len(places)
        self._real = periods * kinds * count
        idle = np.arange(search.optional)
        # An idle option stands at some place and period, for its neighbours' sake.
        spots = (self._real + idle) % (periods * kinds) * count + idle * count // max(1, len(idle))
        spots = np.r_[np.arange(self._real), spots]
        self._period, self._kind, self._place = np.unravel_index(spots, self._shape)
        vehicles, station = np.array(search.kinds, np.int64)[self._kind].T
        period = np.where(np.arange(len(spots)) < self._real, self._period, periods)
        place = np.where(vehicles == NONE, NONE, places[self._place])
        self._changes = np.column_stack([period, place, vehicles, station])
        openings = Openings(
            candidate=np.where(place == NONE, NONE, place * horizon.vehicles.width + vehicles),
            station=np.where(station == NONE, NONE, len(horizon.problem.candidates) + station),
            period=period,
            built=np.setdiff1d(horizon.problem.layout(horizon.standing(search.made, 0)), horizon.problem.fixed_sites),
            fixed=horizon.problem.fixed_sites,
        )
        self._limits = self._limiting()
        is_rough = around is None and search.is_long
        objectives = [*horizon.over(openings, roughly=is_rough), *self._limits]
        points = horizon.vehicles.problem.candidates[places[self._place]]
        travel, combine = horizon.problem.travel, horizon.problem.combine
        problem = Widened(points, objectives, search.ants, travel=travel, combine=combine)
        means = zip(*(scorer.tie_breaks() for scorer in horizon.scorers)) if ties else ()
        super().__init__(
            Scorer(problem, horizon.scorers[0].job),
            np.arange(len(spots), dtype=np.int64),
            fine=around is not None,
            around=None if around is None else self.of(around),
            tie_breaks=[PeriodsMeasure(each, horizon.weights, openings) for each in means],
        )
        self._in_every_period = self.terms
        if is_rough:
            exact = Scorer(replace(problem, objectives=[*horizon.over(openings), *self._limits]), self.scorer.job)
            self._in_every_period = Subproblem(exact, self.candidates, fine=False).terms

    def _limiting(self) -> list[Objective]:
        """The quotas and the budgets. The first three quotas add up to the ants, so each of them is met exactly."""
        search, allowances = self._search, self._search.allowances
        period, place, vehicles, station = self._changes.T
        real = period < len(allowances)
        builds = real & (station == NONE)
        closes = real & (place == NONE)
        moves = real & ~builds & ~closes
        budgeted = [at for at, one in enumerate(allowances) if one.budget is not None]
        used = [one.vehicles for one in search.made if one.station == NONE]
        quotas = Quotas(
            Quota(np.where(builds, period, NONE), [one.most for one in allowances]),
            Quota(np.where(closes, period, NONE), [one.closures for one in allowances]),
            Quota.on(~real | moves | (builds & np.isin(period, budgeted)), search.optional),
            Quota(np.where(builds | moves, self._place, NONE), 1),
            Quota(np.where(real, station, NONE), 1),
            *(Quota.on(moves & (period <= at), one.moves) for at, one in enumerate(allowances) if moves.any()),
            *search.horizon.vehicles.rations(np.where(builds, vehicles, NONE), used),
        )
        # The search does better if it may pass its limits on the way. But it must never do so to meet a floor.
        strict = any(one.preference.floor or one.budget is not None for one in search.horizon.problem.objectives)
        worst = (quotas.preference.worst or 0) / search.horizon.steepness if strict else _GIVE
        limits: list[Objective] = [quotas.preferring(Preference(0, worst=worst, best=0))]
        scale = (sum(one.budget or 0 for one in allowances) or 1.0) * (
            1e-6 / search.horizon.steepness if strict else _GIVE
        )
        if budgeted:
            payer = np.where(np.isin(period, budgeted) & ~closes, period, NONE)
            budgets = Quota(payer, [ROUNDING * (one.budget or 0) for one in allowances])
            limits.append(Budgets(budgets, search.costs[place] * (payer >= 0), Preference(0, worst=scale, best=0)))
        return limits

    @cached_property
    def neighbours(self) -> np.ndarray:
        """The same change in the nearest periods, other kinds of change, going idle, and the nearest places."""
        periods, kinds, count = self._shape
        period, kind, place = (one[:, None].astype(np.int32) for one in (self._period, self._kind, self._place))
        points = self.problem.candidates[:count]
        width = min(count - 1, STEPS if on_map(points) else max(STEPS, 2_000_000 // (self._real * periods)))
        near = self.problem.travel.neighbours(points, width, self.scorer.job).astype(np.int32)[self._place]
        apart = np.abs(np.arange(periods) - np.arange(periods)[:, None])
        others = np.argsort(apart, kind="stable").astype(np.int32)[self._period, 1:]  # periods, the nearest first
        turns = np.arange(min(_OTHER_KINDS, kinds - 1))  # each place has its own few, so a climb meets them all
        other_kinds = (kind + 1 + (place * len(turns) + turns) % max(1, kinds - 1)) % kinds
        columns = [self._number(others[:, :_NEAR_PERIODS], kind, place), self._number(period, other_kinds, place)]
        if self._search.optional:
            own = np.arange(len(place))[:, None]
            idle = self._real + own % self._search.optional
            columns.append(np.where(own < self._real, idle, self._number(period, kind, place)))
        columns.append(self._number(period, kind, near))
        if not on_map(points):  # the lists then also say which ants are near
            columns.append(self._number(others[:, None], kind[:, None], near[:, :, None]).reshape(len(near), -1))
        return np.concatenate(columns, axis=1, dtype=np.int32)

    def _number(self, period: np.ndarray, kind: np.ndarray, place: np.ndarray) -> np.ndarray:
        return (period * self._shape[1] + kind) * self._shape[2] + place

    def of(self, schedule: Schedule) -> np.ndarray:
        """The layout that stands for a schedule among these options."""
        period, place = np.array(schedule, np.int64).reshape(-1, 4).T[:2]
        kind = np.array([self._search.kinds.index((one.vehicles, one.station)) for one in schedule], np.int64)
        idle = self._real + np.arange(self._search.ants - len(schedule))
        return np.sort(np.r_[self._number(period, kind, self._places.searchsorted(place)), idle]).astype(np.int64)

    def schedules(self, elite: Elite, run: Run) -> list[Schedule]:
        """Those that keep to the allowances: the best one after exchanges, and then the colonies' own."""
        layouts = [self._exchanged(elite.found[0].layout, run), *(each.layout for each in elite.found)]
        kept = (one for one in layouts if not any(self.scorer.measure(limit).value(one) for limit in self._limits))
        return [tuple(sorted(map(Change._make, self._changes[one[one < self._real]].tolist()))) for one in kept]

    def _exchanged(self, layout: np.ndarray, run: Run) -> np.ndarray:
        """Let two changes swap nearby periods while that gains. The ants seldom try it for sites that are far apart."""
        terms = RunningTerms(self._in_every_period, len(layout) + 1)
        layout = layout.copy()

        def key_after(closed: Sequence[int] | np.ndarray, opened: np.ndarray) -> tuple[float, ...]:
            for operation, sites in ((CLOSE, closed), (OPEN, opened)):
                for site in sites:
                    terms.ask(operation, np.array([site], np.int64))
            return self.scorer.ranking.key(terms.ask(VALUE, layout[:1])[:, 0], 0)

        key, before = key_after((), layout), None
        while key != before:
            before = key
            for pair in map(list, combinations(np.flatnonzero(layout < self._real).tolist(), 2)):
                if run.interrupted():
                    return layout
                old = layout[pair]
                if 0 < abs(self._period[old[0]] - self._period[old[1]]) < STRETCHES:
                    new = self._number(self._period[old[::-1]], self._kind[old], self._place[old])
                    if (found := key_after(old, new)) > key:
                        key, layout[pair] = found, new
                    else:
                        key_after(new, old)
        return layout
