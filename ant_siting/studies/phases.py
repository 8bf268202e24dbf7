"""What is built, moved and closed when: siting over several periods in which nothing built is undone."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..model import Demand, Plan, Settings
from ..runtime import Job, Quiet, SitingError, amount, tr
from ..scoring import Problem, Score, Scorer
from ..search import advice
from ..search.bounds.phases import bound_on_schedules
from ..search.capacity.checks import check_fit
from ..search.halves import Halves, search_halves
from ..search.horizon import Horizon
from ..search.options import NONE, Schedule
from ..search.schedule import ROUNDING, Allowance, ScheduleSearch
from ..search.solver import prepared, search
from ..search.staffing import VehicleSets

MOST_PHASES = 30
_MOST_AFFORDED = 300  # sites in one period
_FEW_STATIONS = 8  # up to so many that are free, each is tried in every phase


@dataclass(frozen=True, eq=False)
class Phase:
    """A period. It builds exactly `count` sites; or with a `budget` any that it can pay for, up to `count` if given.

    `forecast` gives a demand its weights in this period, or a demand on the same places. `weight` is how much the
    period counts, such as its years.

    Of the problem's moves, `movable` wait for this phase; the others may come in any. Of its closures, `close` come in
    this phase; the others come in the last. A move's site is paid from its phase's budget, and is not in the count.
    """

    count: int | None = None
    budget: float | None = None
    forecast: Mapping[Demand, ArrayLike | Demand] = field(default_factory=dict)
    weight: float = 1.0
    name: str = ""
    movable: int = 0
    close: int = 0

    def __post_init__(self) -> None:
        if self.count is None and self.budget is None:
            raise SitingError(tr("A phase needs a count of sites or a budget. Give one; a count of 0 builds nothing."))
        if not all(0 <= one < math.inf and one % 1 == 0 for one in (self.count or 0, self.movable, self.close)):
            raise SitingError(tr("A phase's count must be a whole number, 0 or more."))
        if self.budget is not None and not 0 <= self.budget < math.inf:
            raise SitingError(tr("A phase's budget must be a finite number, 0 or more."))
        if not 0 < self.weight < math.inf:
            raise SitingError(tr("A phase's weight must be a finite number above 0, such as its years."))


class PhasedPlan(NamedTuple):
    """A plan for each phase. Each holds all the changes of the one before it."""

    plans: list[Plan]  # all that has been built, moved and closed by then
    score: Score  # over all phases
    scores: tuple[Score, ...]  # of each phase, on its own demand

    @property
    def built(self) -> tuple[tuple[int, ...], ...]:
        """The candidates that open in each phase, for a new station or a moved one."""
        return tuple(plan.new[len(before.new) :] for before, plan in zip([Plan(), *self.plans], self.plans))


@dataclass(frozen=True)
class Phasing:
    """The best plan in phases, beside the one that looks no further than each phase."""

    scorers: tuple[Scorer, ...]  # by phase
    best: PhasedPlan
    stepwise: PhasedPlan  # each phase chosen for itself, after those before it. It is never the better
    upper_bound: float | None = None  # no plan in these phases has a greater λ; None if there is no useful bound

    @property
    def gain(self) -> float:
        """In λ, carried on below 0 and above 1."""
        return self.best.score.unclamped - self.stepwise.score.unclamped


def plan_phases(
    problem: Problem,
    phases: Sequence[Phase],
    settings: Settings | None = None,
    job: Job | None = None,
    *,
    costs: ArrayLike | None = None,
) -> Phasing:
    """The phases take the place of the problem's count. Budgets need each candidate's `costs`.

    There is a search for each phase and one for all, and a time limit is per search. The bound counts as one.
    """
    settings, job = settings or Settings(), job or Job()
    check_phasing(settings, phases)
    if problem.scale != "gap":
        raise SitingError(tr("A phase that builds little has no scale of its own. Set `scale` to 'gap'."))
    prices = _prices(problem, phases, costs)
    allowances = _allowances(problem, phases, prices)
    scorers = _scorers(prepared(replace(problem, count=0), settings, job), phases, allowances)
    vehicles = VehicleSets(scorers[-1].problem)
    wide = [vehicles.widened(scorer) if vehicles.matter else scorer for scorer in scorers]
    closed = np.cumsum([one.closures for one in allowances]).tolist()
    for number, (scorer, allowance, close) in enumerate(zip(wide, allowances, closed), 1):
        by_then = replace(scorer.problem, movable=allowance.moves, close=close)
        check_fit(scorer, by_then, tr("Phase {number}: ").format(number=number))
    stations = _likely_stations(scorers, closed[0], settings)
    searched = [one._replace(moves=min(one.moves, len(stations) - problem.close)) for one in allowances]
    horizon = Horizon([scorer.reporting_to(Quiet(job)) for scorer in wide], [one.weight for one in phases], vehicles)
    stepwise = _stepwise(horizon, searched, prices, stations, settings, job)
    first = _phased(horizon, stepwise)
    text = tr("One phase at a time gives λ = {value:.4f}. Now all are planned together.")
    job.info(text.format(value=first.score.value))
    together = ScheduleSearch(horizon, searched, prices, stations)
    schedule = together.best(settings, stepwise) if len(phases) > 1 else stepwise
    best = _phased(horizon, schedule) if len(phases) > 1 else first
    upper = bound_on_schedules(horizon, allowances, prices, together.spread(schedule), schedule, settings)
    job.progress(1.0)
    rows = zip(problem.objectives, best.scores[-1].objectives, best.score.objectives)
    judged = tuple(finished if one.is_required else mean for one, finished, mean in rows)
    advice.warn_of_plan(scorers[-1].under(best.plans[-1]), best.plans[-1], replace(best.score, objectives=judged))
    for number, (scorer, plan) in enumerate(zip(scorers[:-1], best.plans), 1):
        for remark in (one for measure in scorer.under(plan).measures for one in measure.remarks(problem.layout(plan))):
            if remark not in job.warnings:
                job.warn(tr("Phase {number}: ").format(number=number) + remark)
    return Phasing(tuple(scorers), best, first, upper)


def halves_by_phase(phasing: Phasing, settings: Settings) -> list[Halves | None]:
    """For each phase, of a search that makes at once as many changes as have been made by then."""
    found = []
    for scorer, plan in zip(phasing.scorers, phasing.best.plans):
        moves = len(plan.moves)
        alike = scorer.varied(count=len(plan.new) - moves, movable=moves, close=len(plan.closed) - moves)
        found.append(search_halves(alike, settings))
    return found


def check_phasing(settings: Settings, phases: Sequence[Phase]) -> None:
    """All that can be refused before there is a problem."""
    if not 1 <= len(phases) <= MOST_PHASES:
        text = tr("There are {count} phases. Give from 1 to {most}.")
        raise SitingError(text.format(count=len(phases), most=MOST_PHASES))
    if settings.method != "colony":
        raise SitingError(tr("Phases are planned by the colony alone. Set `method` to 'colony'."))
    if settings.proof_seconds:
        raise SitingError(tr("There is no proof for a plan in phases. Set `proof_seconds` to 0."))


def _phased(horizon: Horizon, schedule: Schedule) -> PhasedPlan:
    plans = [horizon.plan(schedule, period) for period in range(len(horizon.scorers))]
    return PhasedPlan(plans, horizon.score(schedule), horizon.scores(schedule))


def _stepwise(
    horizon: Horizon, allowances: list[Allowance], prices: np.ndarray, stations: list[int], settings: Settings, job: Job
) -> Schedule:
    """Each phase chosen for itself, after those before it. It leaves the later ones the candidates that they need."""
    made: Schedule = ()
    for at, (scorer, allowance) in enumerate(zip(horizon.scorers, allowances)):
        owed = sum(one.most for one in allowances[at + 1 :] if one.budget is None)
        spare = len(prices) - owed - sum(one.place != NONE for one in made)
        most = min(allowance.most, spare)
        moves = min(allowance.moves - sum(one.is_move for one in made), spare - most)
        alone = Horizon([scorer], [1.0], horizon.vehicles)
        own = ScheduleSearch(alone, [allowance._replace(most=most, moves=moves)], prices, stations, made)
        made += tuple(one._replace(period=at) for one in own.best(settings))
        job.progress(0.4 * (at + 1) / len(allowances))
    return made


def _likely_stations(scorers: Sequence[Scorer], first_closures: int, settings: Settings) -> list[int]:
    """The stations that may move or close. Of many, only those that a search for the first or last phase gives up.

    Each of them multiplies the options of a schedule. A third search has some more moves, to add the runners-up.
    """
    problem = scorers[-1].problem
    if len(problem.free_stations) <= _FEW_STATIONS:
        return (problem.free_stations - len(problem.candidates)).tolist()
    alone = scorers[0].varied(close=first_closures), scorers[-1], scorers[-1].varied(movable=problem.movable + 4)
    found = (search(one.reporting_to(Quiet(one.job)), replace(settings, bound_effort=0)) for one in alone)
    return sorted({station for result in found for station in result.plan.closed})


def _prices(problem: Problem, phases: Sequence[Phase], costs: ArrayLike | None) -> np.ndarray:
    if costs is None and any(phase.budget is not None for phase in phases):
        raise SitingError(tr("A phase has a budget, but the candidates have no costs. Give them, or use counts."))
    prices = np.zeros(len(problem.candidates)) if costs is None else np.asarray(costs, np.float64)
    if prices.shape != (len(problem.candidates),) or not (np.isfinite(prices) & (prices >= 0)).all():
        raise SitingError(tr("Each candidate needs one cost, of 0 or more."))
    return prices


def _allowances(problem: Problem, phases: Sequence[Phase], prices: np.ndarray) -> list[Allowance]:
    if not (problem.rearranges or any(phase.count != 0 for phase in phases)):
        raise SitingError(tr("No phase may build anything. Give at least one a count above 0, or a budget."))
    moves = problem.movable - sum(phase.movable for phase in phases)  # that may come in any phase
    last_closures = problem.close - sum(phase.close for phase in phases)
    if min(moves, last_closures) < 0:
        text = tr("The phases have {moves} move(s) and {closures} closure(s). Raise `movable` or `close` to match.")
        raise SitingError(text.format(moves=problem.movable - moves, closures=problem.close - last_closures))
    owed = sum(int(phase.count or 0) for phase in phases if phase.budget is None)
    if owed > len(prices):
        text = tr(
            "The phases ask for {count} sites, but there are only {candidates} candidates. "
            "Lower their counts, exclude less, or use a smaller `site_cell` or more `candidates`."
        )
        raise SitingError(text.format(count=owed, candidates=len(prices)))
    allowances = []
    cheapest = np.cumsum(np.sort(prices))
    for number, phase in enumerate(phases, 1):
        most = len(prices) if phase.count is None else int(phase.count)
        if phase.budget is not None:
            most = min(most, len(prices) - owed, int(np.count_nonzero(cheapest <= ROUNDING * phase.budget)))
            if phase.count is None and most > _MOST_AFFORDED:
                text = tr(
                    "The budget of phase {number}, {budget}, would pay for {most:,} sites. "
                    "Check that it is in the unit of the costs, or give that phase a count too."
                )
                raise SitingError(text.format(number=number, budget=amount(phase.budget), most=most))
        moves += int(phase.movable)
        closures = int(phase.close + last_closures * (number == len(phases)))
        allowances.append(Allowance(most, phase.budget, int(moves), closures))
    if not (problem.rearranges or any(one.most for one in allowances)):
        raise SitingError(tr("No phase's budget pays for a site. Check that budgets and costs are in the same unit."))
    return allowances


def _foreseen(today: Demand, given: ArrayLike | Demand) -> Demand:
    if not isinstance(given, Demand):
        return replace(today, weight=np.asarray(given))
    if not np.array_equal(today.places, given.places):
        raise SitingError(tr("A forecast must have the places of today's demand. Give new ones a weight of 0 today."))
    return given


def _scorers(scorer: Scorer, phases: Sequence[Phase], allowances: Sequence[Allowance]) -> list[Scorer]:
    problem = scorer.problem
    scorers = []
    count = 0
    for number, (phase, allowance) in enumerate(zip(phases, allowances), 1):
        if not set(phase.forecast) <= {objective.demand for objective in problem.objectives}:
            text = tr("Phase {number} has a forecast for demand that no objective has.")
            raise SitingError(text.format(number=number))
        forecast = {today: _foreseen(today, given) for today, given in phase.forecast.items()}
        if not all(demand.total > 0 for demand in forecast.values()):
            raise SitingError(tr("The forecast of phase {number} has no demand at all.").format(number=number))
        if phase.budget is not None and phase.count != 0 and not allowance.most:
            text = tr(
                "The budget of phase {number}, {budget}, pays for no site. What is not spent is not carried over."
            )
            scorer.job.warn(text.format(number=number, budget=amount(phase.budget)))
        count = min(count + allowance.most, len(problem.candidates))
        scorers.append(scorer.varied(count=count, objectives=[one.foreseeing(forecast) for one in problem.objectives]))
    return scorers
