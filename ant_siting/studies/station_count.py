"""How many new stations it takes to reach a share of the demand, and what each further one gains."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ..model import Plan, Settings
from ..objectives import GOALS, Objective, Preference
from ..objectives.capacity.measure import MOST_STATIONS
from ..objectives.capacity.objective import Capacitated
from ..runtime import Job, Quiet, SitingError, amount, percent, tr
from ..scoring import Problem, Score, Scorer
from ..search.capacity.checks import capacitated
from ..search.colony.refine import probe
from ..search.colony.search import USUAL, Tactics
from ..search.halves import search_halves
from ..search.set_cover import cover
from ..search.solver import prepared, search
from ..search.staffing import VehicleSets
from ..search.subproblem import Subproblem

_SAME = 1e-12


class Step(NamedTuple):
    """The best plan found for a count. Each level is a share of all demand, and λ is the lowest of them."""

    new_sites: int
    plan: Plan
    score: Score
    upper_bound: float | None


class Shortfall(NamedTuple):
    """An objective that is not brought to the share."""

    objective: str
    share: float  # the most that can be reached; or if the count has `stalled`, the most that was
    causes: str  # sentences for the user, each with its remedy


@dataclass(frozen=True)
class Curve:
    """The share against the count of new stations."""

    scorer: Scorer  # of the answer, or else of the last step
    steps: tuple[Step, ...]  # every count up to the problem's, and those tried beyond it
    answer: Step | None  # the fewest found that reach the share
    proven: bool  # the bound rules out fewer
    shortfalls: tuple[Shortfall, ...]  # why there is no answer
    stalled: bool  # the search gave up where more stations gained nothing, which rules no answer out
    expected: Mapping[int, float] = field(default_factory=dict)  # by count: λ on calls to come; empty for a census
    count_to_come: int | None = None  # the fewest found that reach the share on those


def station_count(problem: Problem, share: float, settings: Settings | None = None, job: Job | None = None) -> Curve:
    """Every objective must reach `share` of its demand, and under fairness every district must.

    A required standard has its own pass mark. With any, all levels are on its scale, on which 1 is enough.
    The curve runs to the problem's count; the answer may lie beyond. A time limit is per search.
    """
    settings, job = settings or Settings(), job or Job()
    if not 0 < share <= 1:
        raise SitingError(tr("The share to reach must be above 0 and at most 100%."))
    shares = [goal for goal, kind in GOALS.items() if kind.is_share]
    for basis in (one.basis or one for one in problem.objectives):
        if not (basis.is_required or basis.goal in shares):
            text = tr("The goal '{goal}' has no share of demand to reach. Choose one of: {goals}.")
            raise SitingError(text.format(goal=basis.goal, goals=", ".join(shares)))
    objectives = [_as_share(one, share if problem.required else 1.0) for one in problem.objectives]
    problem = replace(problem, objectives=objectives, combine="maxmin", scale="gap")
    return _Counts(prepared(problem, settings, job), 1.0 if problem.required else share, settings).curve()


def _as_share(objective: Objective, whole: float) -> Objective:
    """With no floor, and the level 1 at the share `whole`. Fairness is a share already; a standard keeps its scale."""
    total = 1.0 if objective.basis or not objective.demand else objective.demand.total
    return objective.preferring(Preference(worst=0.0, best=whole * total or None))


class _Counts:
    """The searches for each count of new sites, and the best `Step` that they have found for it."""

    def __init__(self, scorer: Scorer, share: float, settings: Settings) -> None:
        self._scorer, self._problem = scorer, scorer.problem
        self._share = share
        self._settings = settings
        self._quiet = scorer.reporting_to(Quiet(scorer.job))
        self._steps: dict[int, Step] = {}
        self._luck: dict[int, np.ndarray] = {}
        every = self._quiet.varied(count=len(self._problem.candidates))
        self._subproblem = None if capacitated(self._problem) else Subproblem(every, fine=settings.method != "colony")

    def curve(self) -> Curve:
        problem, steps = self._problem, self._steps
        own_vehicles = VehicleSets(replace(problem, count=min(1, len(problem.candidates)))).matter
        shortfalls = _shortfalls(_at_best(self._scorer) if own_vehicles else self._scorer, self._share)
        ruled_out = bool(shortfalls)
        enough = [count for count in range(problem.count + 1) if self._reaches(count)]
        low, high = (enough[0] - 1, enough[0]) if enough else (problem.count, len(problem.candidates))
        plain = self._settings.method == "colony" and not (own_vehicles or problem.rearranges)
        if plain and self._subproblem and not (enough or shortfalls) and (found := self._in_haste(self._subproblem)):
            low, high = found - 1, found
        # In these cases `_shortfalls` cannot tell beforehand that no count will do.
        may_stall = own_vehicles or (capacitated(problem) and len(problem.sites) > MOST_STATIONS)
        while not shortfalls and (high - low > 1 or high not in steps):
            count = min(2 * low + 1, (low + high + 1) // 2)
            reached = self._reaches(count)
            if may_stall and not reached and (count == high or steps[count].score.key[:2] <= steps[low].score.key[:2]):
                shortfalls = _stalled(steps[count], self._share, self._scorer.job, own_vehicles)
            low, high = (low, count) if reached or count == high else (count, high)
        bound = steps[low].upper_bound if low in steps else 0.0  # on one site fewer
        to_come = None if shortfalls else self._count_to_come(high)
        expected = self._expected()
        return Curve(
            scorer=self._scorer.varied(count=problem.count if shortfalls else high),
            steps=tuple(steps[count] for count in sorted(steps)),
            answer=None if shortfalls else steps[high],
            proven=not shortfalls and bound is not None and bound < self._share - _SAME,
            shortfalls=shortfalls,
            stalled=bool(shortfalls) and not ruled_out,
            expected=expected,
            count_to_come=to_come,
        )

    def _count_to_come(self, least: int) -> int | None:
        """From the answer upwards, while more sites still help, and up to about twice as many."""
        count = least
        while self._on_calls_to_come(count, self._luck_of(count)) < self._share - _SAME:
            fewer = self._steps[count].score
            count += max(1, count // 8)
            if count > min(2 * least + 3, len(self._problem.candidates)):
                return None
            if fewer.value >= 1 and not self._problem.required:
                return None
            self._reaches(count, USUAL if count in self._steps else Tactics(polish=False, ties=False))
            if self._steps[count].score.key[:2] <= fewer.key[:2]:
                return None
        return count

    def _luck_of(self, count: int) -> np.ndarray:
        """What each objective's level owes to the sample."""
        if count not in self._luck:
            step = self._steps[count]
            halves = search_halves(self._quiet.varied(count=count), self._settings)
            luck = self._luck[count] = np.zeros(len(self._problem.objectives))
            for at, (objective, row) in enumerate(zip(self._problem.objectives, step.score.objectives)):
                if halves and row.after is not None and row.before is not None:
                    optimism = halves.optimism(objective, row.after - row.before, only_adds=not step.plan.closed)
                    luck[at] = optimism * self._scorer.ranking.per_unit[at]
        return self._luck[count]

    def _on_calls_to_come(self, count: int, luck: np.ndarray) -> float:
        levels = np.array([row.unclamped for row in self._steps[count].score.objectives])
        return float((levels - luck).min().clip(0, 1))

    def _expected(self) -> dict[int, float]:
        """Luck grows smoothly with the count, so it is measured at only some."""
        for count in self._steps:
            if count in (0, 1, 4, 16, 64, self._problem.count, max(self._steps)):
                self._luck_of(count)
        counts = sorted(self._luck)
        by_objective = np.transpose([self._luck[count] for count in counts])
        if not by_objective.any():
            return {}
        return {
            count: self._on_calls_to_come(count, np.array([np.interp(count, counts, own) for own in by_objective]))
            for count in self._steps
        }

    def _reaches(self, count: int, tactics: Tactics = USUAL) -> bool:
        """Search for a count, unless that is done and no `tactics` ask for it again."""
        if count not in self._steps or tactics is not USUAL:
            own = self._quiet.varied(count=count)
            iterations = self._settings.iterations or (0 if tactics.polish else 3)
            settings = replace(self._settings, iterations=iterations)
            result = search(own, settings, self._subproblem, tactics)
            self._note(_no_worse(own, Step(count, result.plan, result.score, result.upper_bound), self._steps))
        return self._steps[count].score.value >= self._share - _SAME

    def _note(self, step: Step) -> None:
        steps, job = self._steps, self._scorer.job
        known = steps.get(step.new_sites)
        if known and known.score.key > step.score.key:
            step = known._replace(upper_bound=step.upper_bound)
        steps[step.new_sites] = step
        if known is None or known.score.value < step.score.value:
            of_standard = tr("{count} new: the weakest standard is at {share:.2%} of its mark")
            text = of_standard if self._problem.required else tr("{count} new: {share:.2%} reached")
            job.info(text.format(count=step.new_sites, share=step.score.value))
        job.progress(len(steps) / (max(len(steps), self._problem.count) + 2))

    def _in_haste(self, subproblem: Subproblem) -> int | None:
        """The fewest sites beyond the curve, by short searches and then full ones that each take a site away."""
        covering = cover(subproblem, self._settings) if self._share == 1 and not self._problem.required else None
        found = self._probed(subproblem) if covering is None else covering
        if found is None:
            return None
        count = len(found) - len(self._problem.fixed_sites)
        plan = self._problem.plan(found)
        self._note(Step(count, plan, self._quiet.varied(count=count).score(plan), None))

        def starting(size: int, enough: float, **more: bool) -> Tactics:
            start = _thinned_out(self._quiet, self._problem.layout(self._steps[count].plan), size)
            return Tactics(start, enough - _SAME, **more)

        # Only a search for one site fewer may fail, which is what takes long. A cover leaves it little hope,
        # so it is then brief, and there for its bound.
        polish = covering is None
        while count > 1 and self._reaches(count - 1, starting(count - 1, self._share, polish=polish, ties=False)):
            count -= 1
        self._reaches(count, starting(count, 1.0))
        return count

    def _probed(self, subproblem: Subproblem) -> np.ndarray | None:
        """The layout with the fewest sites beyond the curve that short searches find to be enough."""
        low, high = self._problem.count, len(subproblem.candidates) + 1
        best = None
        while high - low > 1:
            count = min(2 * low + 1, (low + high) // 2)
            tactics = Tactics(None if best is None else _thinned_out(self._quiet, best, count), self._share - _SAME)
            found = probe(subproblem.varied(self._quiet.varied(count=count)), self._settings, tactics)
            low, high, best = (count, high, best) if found is None else (low, count, found)
        return best


def _thinned_out(scorer: Scorer, layout: np.ndarray, size: int) -> np.ndarray:
    """The layout with only so many of its free sites. Those that are least missed go first."""
    fixed = scorer.problem.fixed_sites
    while (spare := len(layout) - len(fixed) - size) > 0:
        losses = sum(np.array(one.losses(layout), float) / (one.total or 1) for one in scorer.measures)
        order = np.argsort(np.where(layout < len(scorer.problem.candidates), losses, np.inf), kind="stable")
        layout = np.delete(layout, order[: 1 + spare // 4])  # a few at a time, as twins miss each other
    return layout


def _no_worse(scorer: Scorer, step: Step, steps: dict[int, Step]) -> Step:
    """More sites never reach less: where the search did worse than with fewer, add to that plan instead."""
    fewer = steps.get(max((count for count in steps if count < step.new_sites), default=-1))
    if fewer is None or fewer.score.value <= step.score.value:
        return step
    old = fewer.plan
    sites = dict.fromkeys([*step.plan.new, *range(len(scorer.problem.candidates))])
    added = [site for site in sites if site not in old.new][: step.new_sites - fewer.new_sites]
    usual = tuple(one for one in scorer.problem.new_vehicles if one.stations is None)
    origins = old.origins and old.origins + (-1,) * len(added)
    vehicles = old.new_vehicles and old.new_vehicles + (usual,) * len(added)
    plan = Plan((*old.new, *added), old.closed, origins=origins, new_vehicles=vehicles)
    return step._replace(plan=plan, score=scorer.score(plan))


def _at_best(scorer: Scorer) -> Scorer:
    """With all vehicles that could come to a candidate at each."""
    problem = scorer.problem
    sites = np.r_[0, problem.free_stations if problem.movable else []].astype(np.int64)
    return scorer.staffed(problem.staffing.giving(np.arange(len(problem.candidates)), problem.staffing.at(sites)))


def _stalled(step: Step, share: float, job: Job, own_vehicles: bool) -> tuple[Shortfall, ...]:
    vehicles = tr("Too few of the vehicles that count can go to new sites: give more in `new_units` or `new_types`.")
    capacity = tr("The stations in reach of the rest may be too small for it. Raise `capacity`.")
    cause = vehicles if own_vehicles else capacity
    text = tr("In this search more stations stopped helping at {reached}, short of {share:.4g}%. {cause}")
    job.warn(text.format(reached=percent(step.score.value), share=100 * share, cause=cause))
    short = (row for row in step.score.objectives if row.level < share - _SAME)
    return tuple(Shortfall(row.objective, row.level, cause) for row in short)


def _shortfalls(scorer: Scorer, share: float) -> tuple[Shortfall, ...]:
    """The objectives that miss the share with every candidate open. It warns of each."""
    found = (_at_most(scorer, objective) for objective in scorer.problem.objectives)
    shortfalls = tuple(one for one in found if one.share < share - _SAME)
    text = tr("No number of stations reaches {share:.4g}% of '{name}'. With every candidate open it is {most}.")
    if scorer.problem.required:
        text = tr("No number of stations meets '{name}'. With every candidate open it is at {most} of its mark.")
    for name, most, causes in shortfalls:
        scorer.job.warn(f"{text.format(share=100 * share, name=name, most=percent(most))} {causes}")
    return shortfalls


def _at_most(scorer: Scorer, objective: Objective) -> Shortfall:
    """What an objective reaches with every candidate open, and why no more."""
    problem, measure = scorer.problem, scorer.measure(objective)
    every = np.arange(len(problem.sites), dtype=np.int64)
    worst, best = scorer.spans[problem.objectives.index(objective)]
    if not (objective.basis or objective).is_share:
        too_far = tr("Raise the target, or allow more candidates.")
        return Shortfall(objective.name, max(0.0, (measure.value(every) - worst) / (best - worst)), too_far)
    if objective.basis:
        text = tr("That is the share in: {names}. Lower the share, raise the target, or allow candidates there.")
        return Shortfall(objective.name, measure.value(every) / best, text.format(names=measure.weakest(every)))
    nearest = scorer.measure(objective.unlimited) if isinstance(objective, Capacitated) else measure
    value, short, cut_off = nearest.out_of_reach(np.setdiff1d(every, problem.fixed_sites))
    far = tr("Too far from the candidates: {amount}. Lower the share, raise the target, or allow more candidates.")
    cut = tr("Cut off from every site: {amount}. Check the roads or the table there.")
    causes = {far: short - cut_off, cut: cut_off}
    if nearest is not measure and len(every) <= MOST_STATIONS:
        text = tr("In reach, but beyond the capacity of the stations there: {amount}. Raise `capacity`.")
        causes[text] = round(value - measure.value(every), 6)
        value = measure.value(every)
    unit = "" if nearest.unit == "count" else nearest.unit
    said = [text.format(amount=amount(size, unit)) for text, size in causes.items() if size > 0]
    if nearest is not measure and len(every) > MOST_STATIONS:
        said.append(tr("That share leaves the capacity aside, which may lower it."))
    otherwise = tr("Even near a station some calls wait for a vehicle or take long. Lower the share.")
    return Shortfall(objective.name, value / (best or 1), " ".join(said) or otherwise)
