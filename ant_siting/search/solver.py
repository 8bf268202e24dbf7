"""Wire a problem to a method and return the result."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Callable

import numpy as np

from ..compiled import backend, precompile
from ..model import Plan, Settings
from ..objectives.thinning import Sharing
from ..runtime import Job, Quiet, tr
from ..scoring import Problem, Score, Scorer
from . import advice
from .bounds.lagrangian import SAME, Bound
from .capacity.checks import capacitated, check_fit, check_search
from .capacity.solver import search_under_capacity
from .colony.iteration import iterate
from .colony.refine import refine, settle
from .colony.search import USUAL, Tactics, run_colonies
from .proof.closing import close_gap, tightened
from .proof.target import Scale
from .result import Result
from .run import Run
from .staffing import VehicleSets
from .subproblem import Found, Subproblem, thinned
from .thesis.genetic import genetic
from .thesis.search import thesis

_BEFORE_POLISH = 0.8  # of a time limit, where polishing is still to come
_FOR_BOUND = 0.15  # of it, where the bound must route from every site
_BUILDING = 0.35  # of what is left of it, for the subproblem where each site costs a search


def solve(problem: Problem, settings: Settings | None = None, job: Job | None = None) -> Result:
    """The best plan that the search finds."""
    settings, job = settings or Settings(), job or Job()
    clock = backend().RunningClock()
    with clock.listening():
        scorer = prepared(problem, settings, job)
        result = search(scorer, settings, clock=clock)
    advice.warn_of_plan(scorer, result.plan, result.score)
    return result


def prepared(problem: Problem, settings: Settings, job: Job) -> Scorer:
    """Check the problem, compile, and fix the scale of its levels. A study does that once for all its searches."""
    advice.check_targets(problem)
    job.phase("compiling")
    check_search(problem, settings)
    if settings.method == "colony" and not _by_walks(problem):
        precompile(iterate, "(int64, int64)")
    job.check()
    job.phase("searching")
    scorer = Scorer(problem, job)
    advice.warn_of_gaps(scorer)
    return scaled(scorer, settings)


def scaled(scorer: Scorer, settings: Settings) -> Scorer:
    """Under the scale "alone", set each open best value to what the sites reach for that objective alone."""
    if scorer.problem.scale != "alone":
        return scorer
    problem = scorer.problem
    objectives = []
    # Always the colony, so that every method is judged on one scale.
    brief = Settings(seed=settings.seed, time_limit=settings.time_limit / (2 * len(problem.objectives)))
    for objective, (worst, _) in zip(problem.objectives, scorer.spans):
        if objective.preference.best is None and objective.demand is not None and not objective.is_required:
            alone = objective.preferring(replace(objective.preference, importance=1.0, floor=None))
            own = scorer.varied(objectives=[alone], combine="maxmin", scale="gap")
            plan = search(own.reporting_to(Quiet(scorer.job)), brief, tactics=Tactics(ties=False)).plan
            best = own.under(plan).measure(alone).value(problem.layout(plan))
            if objective.preference.worst is None or (best < worst if objective.lower else best > worst):
                objective = objective.preferring(replace(objective.preference, best=best))
        objectives.append(objective)
    return scorer.varied(objectives=objectives, scale="gap")


def on_scale_of_search(problem: Problem, offered: np.ndarray, plans: Sequence[Plan], job: Job) -> Problem:
    """With the worst and best values of a search among `offered`, for as many sites and closures as the plans have.

    The plans' own sites do not stretch the scale, or a better plan could get a lower level.
    """
    count = min(max(len(plan.new) for plan in plans), len(offered))
    close = len(plans[0].closed)
    search = scaled(Scorer(replace(problem, candidates=offered, count=count, close=close), job), Settings())
    return replace(problem, objectives=search.pinned, scale="gap")


def search(
    scorer: Scorer,
    settings: Settings,
    subproblem: Subproblem | None = None,
    tactics: Tactics = USUAL,
    clock: Callable[[], float] | None = None,
) -> Result:
    """As `solve`, without its checks and warnings. A study passes one `subproblem` to all its searches."""
    if clock is None:
        own = backend().RunningClock()
        with own.listening():
            return search(scorer, settings, subproblem, tactics, own)
    vehicles = VehicleSets(scorer.problem)
    if vehicles.matter:
        run = Run(vehicles.widened(scorer, vehicles.quotas()), settings, clock, vehicles.plan)
        result = vehicles.narrowed(_search(run, None, tactics), scorer)
    else:
        result = _search(Run(scorer, settings, clock), subproblem, tactics)
    scorer.job.progress(1.0)
    return result


def _by_walks(problem: Problem) -> bool:
    """A capacity alone has a search of its own. Beside other objectives it is one of the colony's terms."""
    return len(problem.objectives) == 1 and capacitated(problem) is not None


def _search(run: Run, subproblem: Subproblem | None, tactics: Tactics) -> Result:
    scorer, problem = run.scorer, run.scorer.problem
    check_search(problem, run.settings)
    check_fit(scorer, problem)
    if _by_walks(problem):
        return search_under_capacity(run)
    if not problem.ants:
        only = run.result(problem.fixed_sites)
        return replace(only, stopped_by="bound", upper_bound=only.score.value, proven_by="bound")
    by_colony = run.settings.method == "colony"
    subproblem = subproblem.varied(scorer) if subproblem else _subproblem_in_time(run, fine=not by_colony)
    layout, leader, bound = _by_colony(subproblem, run, tactics) if by_colony else _by_rival(subproblem, run)
    run.improved(layout, scorer.values(layout), run.iterations)
    result = run.result(layout)
    upper, proven = _upper_bound(run, bound, leader, layout, result.score)
    result = replace(result, seconds=run.clock(), upper_bound=upper, proven_by="bound" if proven else "")
    if run.settings.proof_seconds and not proven:
        return close_gap(result, run, bound.bottlenecks if bound else None)
    return replace(result, unproven="capacity") if capacitated(problem) else result


def _subproblem_in_time(run: Run, fine: bool) -> Subproblem:
    """Times ever more of the candidates, until all of them would fit in the time or no more do."""
    scorer, problem = run.scorer, run.scorer.problem
    start = None if fine or len(scorer.measures) > 1 else scorer.measures[0].head_start(problem)
    every, around = start or (thinned(scorer, scorer.measures), None)
    if not (run.settings.time_limit and problem.travel.searches):
        return Subproblem(scorer, every, fine=fine, around=around)
    deadline = run.clock() + _BUILDING * (run.settings.time_limit - run.clock())
    count = max(16, 2 * problem.ants)
    warm = False
    while count < len(every):
        some = thinned(scorer, scorer.measures, count)
        started = run.clock()
        if len(some) < problem.most_new:  # many candidates stand in one place
            count *= 2
            continue
        subproblem = Subproblem(scorer, some, fine=fine, around=around)
        # Too high, as a build has fixed costs too. Those of the first are paid only once.
        run.site_seconds = max(run.clock() - started, 1e-6) / len(subproblem.sites)
        fits = (deadline - run.clock()) / run.site_seconds
        if fits < 1.5 * count and (warm or run.clock() > deadline):
            text = tr("To keep to `time_limit`, the search starts on {count:,} of the candidates, spread evenly.")
            run.job.info(text.format(count=len(some)))
            run.cut_short = True
            return subproblem
        count = len(every) if fits >= len(every) else int(min(8 * count, max(fits, 2 * count)))
        warm = True
    started = run.clock()
    subproblem = Subproblem(scorer, every, fine=fine, around=around)
    run.site_seconds = (run.clock() - started) / len(subproblem.sites)
    return subproblem


def _by_colony(subproblem: Subproblem, run: Run, tactics: Tactics) -> tuple[np.ndarray, Found, Bound | None]:
    scorer, effort = run.scorer, run.settings.bound_effort
    bound = Bound(subproblem, effort) if effort else None
    share = 1 - _FOR_BOUND * bool(bound and run.site_seconds)
    with run.watched(share * (1.0 if subproblem.exact else _BEFORE_POLISH)):
        elite, tied = run_colonies(subproblem, run, bound, tactics)
    layouts = [subproblem.layout(each.layout) for each in elite]
    with run.watched(share):
        if tactics.polish and not subproblem.exact:
            run.job.info(tr("Polishing the plan on the full demand."))
            layouts, tied = refine(run, layouts, tactics.enough, brief=subproblem.around is not None)
        keys = [scorer.key(each) for each in layouts[:4]]
        if run.best and run.best[0] > max(keys):
            keys, layouts = [run.best[0]], [run.best[1]]
        layouts = [each for each, key in zip(layouts, keys) if key == max(keys)]
        if tactics.ties and (tied or scorer.problem.rearranges):
            layouts = [max(settle(run, layouts), layouts[0], key=scorer.key)]
    return layouts[0], elite[0], bound


def _by_rival(subproblem: Subproblem, run: Run) -> tuple[np.ndarray, Found, Bound | None]:
    with run.watched():
        leader = (genetic if run.settings.method == "genetic" else thesis)(subproblem, run)
    effort = run.settings.bound_effort
    bound = Bound(Subproblem(run.scorer, subproblem.candidates, fine=False), effort) if effort else None
    return subproblem.layout(leader.layout), leader, bound


def _upper_bound(
    run: Run, bound: Bound | None, leader: Found, layout: np.ndarray, score: Score
) -> tuple[float | None, bool]:
    """The bound, and whether it proves that no plan is better."""
    if score.key[0] < 0:
        return None, False  # the bound is on the plans that keep the floors
    scorer = run.scorer
    hurry = run.stopped_by == "time" or 0 < run.settings.time_limit < run.clock()
    sharing = Sharing(scorer.problem, run.settings.bound_effort, run.affordable_sites(_FOR_BOUND))
    perfect = score.value >= 1 - 1e-12
    upper = 1.0 if perfect or bound is None else bound.certified(leader, layout, hurry, sharing)
    if sharing.used:
        text = tr(
            "Neighbouring candidates shared a search for the bound, which loosens it. "
            "Raise `bound_effort`, and any `time_limit`, to tighten it."
        )
        run.job.info(text)
    if upper >= score.value + SAME and bound and upper < 1:
        return upper if hurry or sharing.used else tightened(upper, bound, layout, score), False
    if upper >= 1 and not perfect:
        return None, False
    # Levels stop at 0 and 1. A plan that loses less, or gains more, can have the same λ and be better.
    proven = upper >= SAME and score.unclamped > score.value - SAME and Scale(scorer).limits(score.value)
    if bound and not proven and len(score.objectives) == 1:
        proven = bound.closed(leader) or bound.at_ceiling(scorer.values(layout))
    return (1.0 if perfect else score.value) if proven or upper >= SAME else None, proven
