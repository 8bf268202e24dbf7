"""The options of a service, each scored as any plan is, and their order."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import Callable

import numpy as np

from ...model import Costs, Plan, Price
from ...objectives import DemandObjective
from ...objectives.goals.mean import MeanTime
from ...objectives.standards import objective_for
from ...outcome.appraisal import Appraisal
from ...outcome.gains import Gain
from ...outcome.outcome import PlanOutcome
from ...outcome.simulated import SimulatedPlan
from ...runtime import Job, SitingError, tr
from ...scoring import Problem, Scorer
from ...search.halves import Halves
from .busy import BusyJudge, Simulation
from .changes import KINDS, PACKAGE, PEAK_VEHICLE, Change, plan_of, vehicles_to_add
from .package import CENT, Packing
from .screening import Offer, Screen, by_pool, distinct, is_of_use, narrowed, pool_of, promising, standing

_ROUNDING = 1e-9  # of a standard's demand
_UNSEEN = 1.96 * math.sqrt(2)  # calls that a margin allows for beside few or none (Agresti and Coull 1998)
_MOST_PACKAGES = 12  # that the quick count proposes
_BESIDE = 2  # of each pool, that may join or replace the modelled package's changes in a simulated one


@dataclass(frozen=True, eq=False)
class Option:
    """One change, or the package of several. Gains are on today, in demand a year where its period is known."""

    kind: str
    changes: tuple[Change, ...]
    plan: Plan
    modelled: Appraisal
    simulated: SimulatedPlan | None  # where busy vehicles decide the matter; the gains are then its own
    price: Price | None
    gains: Mapping[str, Gain]  # by standard
    rank: int | None = None  # among all; without costs, among its kind. The package has none

    @cached_property
    def gain(self) -> Gain:
        """In all standards: a call counts once for each. They share their calls, so their margins add up in full."""
        claims, model, sample, optimism = zip(*self.gains.values())
        margins = (None if set(own) == {None} else sum(filter(None, own), 0.0) for own in (model, sample))
        return Gain(sum(claims), next(margins), next(margins), sum(optimism))

    @property
    def cost(self) -> float:
        """By the year. NaN without costs."""
        return np.nan if self.price is None else self.price.cost_year

    @property
    def takes_away(self) -> bool:
        """Whether any station or vehicle leaves its place."""
        return any(one.sources for one in self.changes)

    @property
    def harmed(self) -> list[str]:
        """The standards that it lowers by more than chance would."""
        slower = [name for name in self.gains if self.simulated and self.simulated.is_slower(name)]
        return [
            name for name, gain in self.gains.items() if gain.value + np.nan_to_num(gain.margin) < 0 or name in slower
        ]

    @property
    def is_worthwhile(self) -> bool:
        """Whether it gains more than chance would, and harms no standard."""
        return self.gain.value > np.nan_to_num(self.gain.margin) and not self.harmed


@dataclass(frozen=True, eq=False)
class Ranking:
    """`problem` has only the candidates that came into question, whose numbers among the given ones are `places`."""

    problem: Problem
    places: np.ndarray
    costs: Costs | None  # for that problem
    standards: Sequence[DemandObjective]  # that the gains count
    options: Sequence[Option]  # in order: by gain for the money and then the savings, or else kind by kind
    budget: float | None
    package: Option | None  # None also if nothing within the budget gains
    unpriced: Sequence[str]  # the items for want of whose cost some changes were left out
    judge: BusyJudge | None
    doubt: str = ""  # why nothing that takes a station or a vehicle from its place is recommended

    @property
    def recommended(self) -> Option | None:
        """The package, or without a budget the first worthwhile option. None: keep things as they are."""
        if self.budget is not None:
            return self.package if self.package and self.package.is_worthwhile else None
        worthwhile = [one for one in self.options if one.is_worthwhile and not (self.doubt and one.takes_away)]
        return min(worthwhile, key=lambda one: standing(one.gain.value, max(one.cost, 0.0)), default=None)


def standards_of(problem: Problem) -> list[DemandObjective]:
    """Those whose gains add up: the objectives with a row, or else those with the first one's unit and kind of goal.

    A row for the mean counts the calls within its minutes.
    """
    every = [one for one in problem.objectives if isinstance(one, DemandObjective)]
    standards = []
    for one in [one for one in every if one.row] or every:
        if one.is_required and one.row and one.row.is_mean:
            one = objective_for(replace(one.row, is_mean=False, share=1.0), one.demand, one.timing)
        standards.append(one)
    if not standards or not (standards[0].is_share or isinstance(standards[0], MeanTime)):
        raise SitingError(tr("Options are ranked by the demand in time, or by its mean time. Choose such a goal."))
    first = standards[0]
    return [one for one in standards if (one.demand.unit, one.is_share) == (first.demand.unit, first.is_share)]


def rank_options(
    problem: Problem,
    costs: Costs | None = None,
    budget: float | None = None,
    job: Job | None = None,
    *,
    seed: int = 1,
    per_year: Mapping[str, float] | None = None,
    simulation: Callable[[np.ndarray], Simulation] | None = None,
    flatters: Callable[[PlanOutcome], str] | None = None,
) -> Ranking:
    """The best single changes of each kind. The problem's `count`, `movable` and `close` play no part.

    Args:
        problem: Today's stations, the candidates and the standards.
        costs: Without them, options are ranked within each kind.
        budget: The most that the package may cost by the year. Without it there is no package.
        job: To watch or stop the run.
        seed: For the halves of the calls, and the search for the package.
        per_year: By standard, what turns its demand into calls a year. A simulation needs it.
        simulation: Gives the service with these places as its candidates.
        flatters: Given any plan's outcome, says how its figures for today are better than the records, if they are.
            Such a model hides losses, so only what adds to the service is then recommended.
    """
    job = job or Job()
    if not len(problem.existing):
        raise SitingError(tr("Options are changes to today's stations. Give `existing`, or site new stations."))
    if budget is not None and costs is None:
        raise SitingError(tr("A budget needs costs. Give `cost_table`, or clear `yearly_budget`."))
    job.phase("compiling")
    scorer = Scorer(replace(problem, count=0, movable=0, close=0), job)
    if scorer.assigned:
        raise SitingError(tr("Options cannot be ranked with a capacity. Clear `capacity`."))
    if any(one.scaled_by_candidates and not one.is_required for one in problem.objectives):
        scorer = scorer.varied(objectives=scorer.pinned)
    standards = standards_of(scorer.problem)
    scales = {one.name: (per_year or {}).get(one.name, 1.0) for one in standards}
    screen = Screen.of(scorer, standards, scales, costs, seed)
    job.phase("searching")
    places = narrowed(screen)
    screen = screen.among(places)
    judge = BusyJudge(simulation(screen.problem.candidates), standards, job) if simulation else None
    ranker = _Ranker(screen, scales, judge)
    options = _in_order(ranker.singles())
    doubt = ""
    if flatters and options:
        simulated = options[0].simulated if judge and judge.decides_all else None
        doubt = flatters(simulated or options[0].modelled)
    package = ranker.package(options, budget, seed, only_adds=bool(doubt)) if budget is not None else None
    unpriced = list(screen.unpriced)
    return Ranking(screen.problem, places, screen.costs, standards, options, budget, package, unpriced, judge, doubt)


def _in_order(options: Iterable[Option]) -> list[Option]:
    """With their ranks. What is of no use stays only as the best that its kind can do, and if it changes anything."""
    options = sorted(options, key=lambda one: standing(one.gain.value, one.cost))
    useful = [one for one in options if is_of_use(one.kind, one.gain.value, one.cost)]
    best = {one.kind: one for one in reversed(options) if one.gain.claim}
    kinds = {one.kind for one in useful}
    options = [one for one in options if one in useful or (one.kind not in kinds and best.get(one.kind) is one)]
    if any(one.price for one in options):
        return [replace(one, rank=rank) for rank, one in enumerate(options, 1)]
    of_kinds = ([one for one in options if one.kind == kind] for kind in KINDS)
    return [replace(one, rank=rank) for own in of_kinds for rank, one in enumerate(own, 1)]


class _Ranker:
    """The quick count proposes. The model, or the `judge` where it decides, gives every figure."""

    def __init__(self, screen: Screen, scales: Mapping[str, float], judge: BusyJudge | None) -> None:
        self._screen = screen
        self._problem = problem = screen.problem
        self._job = screen.scorer.job
        self._scales = scales
        self._judge = judge
        vehicles = vehicles_to_add(problem, screen.standards, screen.costs)
        places = np.arange(len(problem.candidates))
        self._covers = screen.covers(places)
        self._pools = by_pool(screen.offers(self._covers, vehicles), self._is_simulated)
        self._halves = {key: screen.on_halves(pool)[1] for key, pool in self._pools.items()}
        self._busy_pools: dict[tuple, list[Offer]] = {}
        if judge is not None:
            vehicles += [one._replace(hours=judge.shift) for one in vehicles if judge.shift]
            self._busy_covers = screen.covers(places if judge.decides_all else places[:0], busy=judge.shares)
            offers = screen.offers(self._busy_covers, vehicles, builds=judge.decides_all)
            offers = [one for one in offers if judge.decides(one.change) and judge.knows(one.change)]
            self._busy_pools = {key: _timed(pool, judge) for key, pool in by_pool(offers, self._is_simulated).items()}
        self._job.progress(0.3)

    def _is_simulated(self, change: Change) -> bool:
        return self._judge is not None and self._judge.decides(change)

    @property
    def _modelled_pools(self) -> list[list[Offer]]:
        return [pool for pool in self._pools.values() if not self._is_simulated(pool[0].change)]

    def singles(self) -> list[Option]:
        """The best few of each pool of rivals."""
        listed = [one for pool in self._modelled_pools for one in distinct(self._covers, pool)]
        options = [self._option([one]) for one in listed]
        self._job.progress(0.5)
        if self._judge is None:
            return options
        each = self._judge.affordable // max(1, len(self._busy_pools))
        for pool in self._busy_pools.values():
            if each or is_of_use(pool[0].change.kind, pool[0].gain, pool[0].cost):
                first, *others = distinct(self._busy_covers, pool)
                rivals = [first, *(one for one in pool[1:each] if all(one is not other for other in others))]
                options += [self._best_simulated([[one] for one in rivals])]
                options += [self._best_simulated([[one]]) for one in others]
        return options

    def _best_simulated(self, rivals: Sequence[Sequence[Offer]], *, is_package: bool = False) -> Option:
        judge = self._judge
        if judge is None:
            return self._option(rivals[0])
        changes = [[one.change for one in offers] for offers in rivals]
        tried = judge.trial_gains(changes) if len(rivals) > 1 else []

        def order(at: int) -> tuple[float, ...]:
            gains = tried[at].values()
            total = sum(one.claim for one in gains)
            if is_package:
                return any(one.claim + np.nan_to_num(one.margin) < 0 for one in gains), -total
            return standing(total, rivals[at][0].cost)

        best = min(range(len(tried)), key=order, default=0)
        return self._option(rivals[best], judge.outcome(changes[best]))

    def _option(self, offers: Sequence[Offer], simulated: SimulatedPlan | None = None) -> Option:
        self._job.check()
        changes = tuple(one.change for one in offers)
        halves = _together([self._halves.get(pool_of(one, self._is_simulated)) for one in offers])
        plan = plan_of(self._problem, changes)
        modelled = Appraisal(self._screen.scorer, plan, with_moves=False, ordered=False, halves=self._own(halves))
        problem = self._problem
        if simulated is None or self._judge is None:
            gains = {one.name: self._gain(modelled, one, halves) for one in self._screen.standards}
        else:
            simulated = replace(simulated, modelled=modelled.corrected_shares)
            problem = simulated.problem
            plan, gains = plan_of(problem, changes), dict(self._judge.gains(simulated))
        costs = self._screen.costs
        price = costs.price(problem, plan) if costs else None
        return Option(changes[0].kind, changes, plan, modelled, simulated, price, gains)

    def _own(self, halves: Halves | None) -> Halves | None:
        """Without the rows for a mean, which the halves count in calls and the problem in minutes."""
        own = {one.name for one in self._screen.standards if one in self._problem.objectives}
        return halves and halves._replace(claimed={name: one for name, one in halves.claimed.items() if name in own})

    def _gain(self, modelled: Appraisal, standard: DemandObjective, halves: Halves | None) -> Gain:
        objectives = self._problem.objectives
        if standard in objectives:
            gain = modelled.gains[objectives.index(standard)]
        elif (gain := modelled.gain(standard)) and halves:
            gain = gain._replace(optimism=halves.optimism(standard, gain.claim, only_adds=not modelled.plan.closed))
        total = standard.demand.total
        if not standard.is_share:
            cell = modelled.cell(standard.name)
            if gain is None or cell.after.unreachable != cell.before.unreachable:  # a mean leaves those out
                before = modelled.today.measure(standard).value(self._problem.today)
                gain = Gain(modelled.scorer.measure(standard).value(modelled.layout) - before, None, None)
            gain = gain._replace(claim=-gain.claim, optimism=-gain.optimism).over(1 / total)
        if gain is None or abs(gain.claim) <= _ROUNDING * total:
            gain = Gain(0.0, None, None) if gain is None else gain._replace(claim=0.0)
        plan = modelled.plan
        given_up = self._problem.staffing.units(standard.vehicle)[self._problem.today[list(plan.closed)]]
        if standard.is_share and gain.sample_margin is not None and given_up.any() and not plan.new:
            # The closure that is picked lost the fewest calls, and from so few the usual margin is too narrow.
            unseen = _UNSEEN * total / np.count_nonzero(standard.demand.weight)
            gain = gain._replace(sample_margin=math.hypot(gain.sample_margin, unseen))
        return gain.over(1 / self._scales[standard.name])

    def package(self, singles: Sequence[Option], budget: float, seed: int, *, only_adds: bool) -> Option | None:
        """It is never worse than a worthwhile single option that the budget pays for."""

        def open_to(pools: Iterable[list[Offer]]) -> list[list[Offer]]:
            return [pool for pool in pools if not (only_adds and pool[0].change.sources)]

        def is_allowed(option: Option) -> bool:
            return option.cost <= budget + CENT and option.gain.value > 0 and not option.harmed

        found = [one for one in singles if not (only_adds and one.takes_away)]
        modelled = open_to(self._modelled_pools)
        judge = self._judge
        sets = self._packed(promising(modelled), budget, seed, None)
        found += islice(filter(is_allowed, map(self._option, sets)), 1)
        if judge is not None:
            # Where the simulation scored a change by itself, only what it found useful is worth a place.
            useless = {one.changes[0][:3] for one in singles if one.simulated and one.gain.value <= 0 <= one.cost}
            busy = [pool for pool in open_to(self._busy_pools.values()) if pool[0].change[:3] not in useless]
            offers = promising(busy) if judge.decides_all else promising([*modelled, *busy], _BESIDE)
            offers = list({one.change: one for one in (*(sets[0] if sets else ()), *offers)}.values())
            sets = self._packed(offers, budget, seed, judge)[: max(1, judge.affordable // 2)]
            sets = [offers for offers in sets if any(judge.decides(one.change) for one in offers)]
            found += [self._best_simulated(sets, is_package=True)] if sets else []
        found = list(filter(is_allowed, found))
        best = max(found, key=lambda one: (one.is_worthwhile, one.gain.claim, -one.cost), default=None)
        return best and replace(best, kind=PACKAGE, rank=None)

    def _packed(self, offers: list[Offer], budget: float, seed: int, judge: BusyJudge | None) -> list[list[Offer]]:
        """The best sets by the quick count: with a judge, with vehicles often away."""
        costs = self._screen.costs
        most = budget - sum(min(one.cost, 0.0) for one in offers)
        offers = [one for one in offers if not one.change.unjudged(self._problem, self._screen.standards)]
        offers = [one for one in offers if one.cost <= 2 * most]  # a closure may also free its vehicle
        if not offers or costs is None:
            return []
        places = np.array(sorted({one.change.place for one in offers if one.change.place >= 0}), np.int64)
        covers = self._screen.package_covers(places, judge.shares if judge else None)
        hurdles = [self._luck(one) + sum(cover.margin(one.change) for cover in covers) for one in offers]
        packing = Packing(self._problem, offers, covers, costs, budget, hurdles, judge.peak if judge else 0.0)
        return packing.best(_MOST_PACKAGES, seed, self._job)

    def _luck(self, offer: Offer) -> float:
        """What the best of its rivals owes to the sample."""
        halves = self._halves.get(pool_of(offer, self._is_simulated))
        return sum(
            abs(halves.optimism(one, 0.0, only_adds=False))
            * self._scales[one.name]
            * (one.is_share or one.demand.total)
            for one in self._screen.standards
            if halves
        )


def _timed(pool: list[Offer], judge: BusyJudge) -> list[Offer]:
    """Part-time vehicles get the hours that the simulation prefers, and its favourite comes first."""
    vehicle = pool[0].change.vehicle
    if pool[0].change.kind != PEAK_VEHICLE or vehicle is None:
        return pool
    best, hours = judge.timed([one.change for one in pool])
    pool = [pool[best], *pool[:best], *pool[best + 1 :]]
    return [one._replace(change=one.change._replace(vehicle=vehicle._replace(hours=hours))) for one in pool]


def _together(each: Sequence[Halves | None]) -> Halves | None:
    """Every change of a package was chosen, and owes its own part to luck."""
    known = [one for one in each if one]
    if len(each) == 1 or not known:
        return each[0]
    claimed, held_out = Counter[str](), Counter[str]()
    for one in known:
        claimed.update(one.claimed)
        held_out.update(one.held_out)
    return Halves([], claimed, held_out)
