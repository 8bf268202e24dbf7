"""After the colony's search on merged demand: polish its best layouts on the real demand, then settle ties."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...geometry import SpatialIndex, on_map
from ...model import Settings
from ...scoring import Scorer
from ..run import Run
from ..subproblem import Subproblem, thinned
from .iteration import Stage
from .search import Tactics, polish, run_colonies

_ELITE = 4
_ROUNDS = 4
_SHORTLIST = 32  # candidates around each site
_TIE_SITES = 1000
_LITTLE = 1e-4  # of λ


def _shortlist(run: Run, layouts: Sequence[np.ndarray], each: int) -> np.ndarray:
    """The candidates in and around these layouts."""
    problem = run.scorer.problem
    if not problem.most_new or not on_map(problem.sites):
        return np.arange(len(problem.candidates) if problem.most_new else 0)
    sites = np.setdiff1d(np.concatenate(layouts), problem.fixed_sites)
    near = SpatialIndex(problem.candidates).nearest(problem.sites[sites], each, run.job)[0]
    return np.union1d(near[near >= 0], sites[sites < len(problem.candidates)]).astype(np.int64)


def _affordable(run: Run, layouts: Sequence[np.ndarray], most: int) -> np.ndarray | None:
    """The longest shortlist that there is time to route from."""
    for each in (most, 12, 5):
        shortlist = _shortlist(run, layouts, each)
        if 2 * len(shortlist) <= run.affordable_sites():
            return shortlist
        run.cut_short = True
    return None


def _within(run: Run, layout: np.ndarray, subproblem: Subproblem) -> bool:
    """Whether the layout has kept clear of the edge of the subproblem's shortlist."""
    return bool(np.isin(_shortlist(run, [layout], 9), subproblem.candidates).all())


def _level(run: Run, layout: np.ndarray) -> float:
    return run.scorer.ranking.value(run.scorer.values(layout))


def polishing(ants: int, last_share: float, last_work: float) -> list[Stage]:
    """Cooler stages than the search's. The last, on the exact ranking, has this share of the first one's tries."""
    tries = max(60, 10 * ants)
    cooling = [Stage(0.01, 0.1, 0, tries, 4e8), Stage(0.002, 0.03, 0, tries / 2, 2e8)]
    return [*cooling, Stage(0, 0, 0, last_share * tries, last_work)]


def refine(
    run: Run, layouts: list[np.ndarray], enough: float = np.inf, *, brief: bool = False
) -> tuple[list[np.ndarray], bool]:
    """The layouts after polishing, best first, and whether the best has an equal. It stops at a λ that is `enough`.

    After a measure's `head_start`, a `brief` polish will do: once on merged demand, and then close to the best layout.
    """
    tied = False
    stages = polishing(run.scorer.problem.ants, 1 / 4, 1e8)
    layouts = layouts[:_ELITE]
    for turn in range(_ROUNDS):
        if run.interrupted() or (enough <= 1 and _level(run, layouts[0]) >= enough):
            break
        is_close = brief and turn > 0
        shortlist = (
            _affordable(run, layouts[:1], _SHORTLIST // 2) if is_close else _affordable(run, layouts, _SHORTLIST)
        )
        if shortlist is None:
            break
        subproblem = Subproblem(run.scorer, shortlist, fine=is_close or not brief, around=layouts[0])
        if brief:
            stages = [stage._replace(perturbations=stage.perturbations / 3) for stage in stages]
        colonies = 1 if is_close else 2 if brief else _ELITE
        found, tied = polish(subproblem, run, (layouts * _ELITE)[:colonies], stages)
        polished = [subproblem.layout(each.layout) for each in found[:2]]
        before, after = (run.scorer.key(each[0]) for each in (layouts, polished))
        if after < before and (is_close or not brief):  # the polish too may go by merged demand
            return [layouts[0], *polished], tied
        gain = _level(run, polished[0]) - _level(run, layouts[0]) if is_close else np.inf
        layouts = polished if after >= before else layouts
        if gain < _LITTLE or ((is_close or not brief) and _within(run, layouts[0], subproblem)):
            break
    return layouts, tied


def _has_idle_site(scorer: Scorer, layout: np.ndarray) -> bool:
    """Whether a new site serves no demand that the others do not, and so might as well stand anywhere."""
    idle = layout < len(scorer.problem.candidates)
    for objective, measure in zip(scorer.problem.objectives, scorer.measures):
        if objective.demand is not None and idle.any():
            idle &= [loss == 0 for loss in measure.losses(layout)]
    return bool(idle.any())


def settle(run: Run, layouts: list[np.ndarray]) -> np.ndarray:
    """Of the layouts as good as these, seek the one with the fewest moves and then the least mean response time."""
    scorer, problem = run.scorer, run.scorer.problem
    means = scorer.tie_breaks()
    few = len(problem.candidates) <= _TIE_SITES
    wide = few or _has_idle_site(scorer, layouts[0])
    most = _TIE_SITES if few or not problem.travel.searches else max(_TIE_SITES / 4, 10 * problem.ants)
    spread = thinned(scorer, [*scorer.measures, *means], min(most, _TIE_SITES)) if wide else np.arange(0)
    stages = [Stage(0, 0, 0, max(200, 20 * problem.ants), 3e8 if wide else 3e7)]
    for _ in range(_ROUNDS):
        if run.interrupted():
            break
        candidates = np.union1d(spread, _shortlist(run, layouts, _SHORTLIST))
        if 3 * len(candidates) > run.affordable_sites():
            run.cut_short = True
            break
        subproblem = Subproblem(scorer, candidates, fine=True, around=layouts[0], tie_breaks=means)
        found, _ = polish(subproblem, run, (layouts * 2)[: max(2, len(layouts))], stages)
        layouts = [subproblem.layout(found[0].layout)]
        spread = np.arange(0)
        if _within(run, layouts[0], subproblem):
            break
    return layouts[0]


def probe(subproblem: Subproblem, settings: Settings, tactics: Tactics) -> np.ndarray | None:
    """A layout that has `tactics.enough`, if a short search with no bound and no tie settled finds one."""
    run = Run(subproblem.scorer, replace(settings, iterations=2))
    value = subproblem.scorer.ranking.value
    with run.watched():
        found = run_colonies(subproblem, run, None, tactics).found
        layouts = [subproblem.layout(each.layout) for each in found]
        if value(found[0].values) < tactics.enough:
            return None
        if not subproblem.exact:
            layouts = refine(run, layouts, tactics.enough)[0]
    return layouts[0] if value(run.scorer.values(layouts[0])) >= tactics.enough else None
