"""Our ant colony. A fixed number of colonies share their pheromone, and meet after every iteration.

As in the hybrid ant system (Gambardella, Taillard and Dorigo 1999), a colony mostly modifies its own layout.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Callable, NamedTuple

import numpy as np

from ...compiled import Packed, scratch
from ...compiled.state import allocated
from ..bounds.lagrangian import Bound
from ..run import Run
from ..subproblem import Found, Subproblem, Worker
from .ants import NONE
from .iteration import Iteration, Stage, iterate
from .pheromone import Pheromone, Scent

_COLONIES = 8
_RESTARTS = 2  # the worst colonies, which build afresh from the pheromone
_PERTURBATIONS_PER_ANT = 10
_FEWEST_PERTURBATIONS = 60
_SHORT_ITERATIONS = 3  # each half as long as the next, so that an easy problem is over at once
_DRAWS = 16  # an ant that is placed afresh takes the best of this many
_HEAT = 0.3
_SOFTNESS = 0.06
_PATIENCE = 8  # iterations without improvement
_MOST_WORK = 1.2e10  # when no number of iterations is set
_BOUND_SHARE = 1 / 3  # of the colonies' work


@dataclass(frozen=True, eq=False)
class Tactics:
    """Where a search starts and when it has done enough."""

    start: np.ndarray | None = None  # a layout of the problem, for the colonies that keep theirs
    enough: float = np.inf  # a λ
    polish: bool = True  # on the full demand
    ties: bool = True  # whether they are settled
    effort: float = 1.0  # scales the most work that the colonies may do


USUAL = Tactics()


class Elite(NamedTuple):
    """The best layouts that some colonies have found."""

    found: list[Found]  # distinct, best first
    tied: bool  # whether some other layout is as good as the best


class _Colony(Worker):
    """Ants that go from the layout `start` through one iteration at a time."""

    def __init__(self, subproblem: Subproblem, run: Run) -> None:
        super().__init__(subproblem, run.rng(), run.stop)
        self.start = np.full(subproblem.problem.ants, NONE, np.int64)
        self._usual_loss = scratch(1, np.float64)

    def iterate(self, pheromone: Pheromone, stages: Sequence[Stage], leader: Found | None, draws: int) -> Elite:
        count = len(self.start)
        # A colony that builds afresh follows no trail, or it would bring the others nothing new.
        followed = np.array(pheromone.trails if self.start[0] != NONE else (), np.int64).reshape(-1, count)
        scent = Packed(allocated(Scent, {"two layouts": 2 * count}, pheromone.cumulative, followed))
        iteration = allocated(
            Iteration,
            {"ants": count, "key": len(self.ants.key)},
            scent=scent.address,
            leader=np.full(count, NONE, np.int64) if leader is None else leader.layout,
            start=self.start,
            draws=draws,
            stages=np.array(stages, dtype=np.float64),
            usual_loss=self._usual_loss,
        )
        packed = Packed(iteration)
        iterate(self.address, packed.address)
        return Elite([self.found()], bool(iteration.tied[0]))


def _joined(parts: Sequence[Elite]) -> Elite:
    distinct = {each.layout.tobytes(): each for part in parts for each in part.found}
    found = sorted(distinct.values(), key=lambda each: each.key, reverse=True)[:_COLONIES]
    tied = any(part.tied and part.found[0].key == found[0].key for part in parts)
    return Elite(found, tied or (len(found) > 1 and found[1].key == found[0].key))


def _stages(iteration: int, ants: int) -> list[Stage]:
    """Cool down and sharpen the guide, then descend on the exact ranking."""
    length = min(1, 2.0 ** (iteration - _SHORT_ITERATIONS))
    perturbations = length * max(_FEWEST_PERTURBATIONS, _PERTURBATIONS_PER_ANT * ants)
    work = length * _MOST_WORK / _COLONIES / 10
    return [
        Stage(_SOFTNESS, _HEAT, _HEAT / 3, 0.6 * perturbations, 0.6 * work),
        Stage(_SOFTNESS / 4, _HEAT / 3, 0, 0.4 * perturbations, 0.4 * work),
        Stage(0, 0, 0, 0, work),
    ]


def run_colonies(subproblem: Subproblem, run: Run, bound: Bound | None, tactics: Tactics) -> Elite:
    """Iterate until the run ends, or the bound, which is tightened alongside, shows that nothing is left to gain."""
    colonies = [_Colony(subproblem, run) for _ in range(_COLONIES)]
    pheromone = Pheromone(len(subproblem.sites))
    elite, leader = Elite([], False), None
    improved_at = work = last_work = 0
    patience = _PATIENCE if subproblem.around is None else _PATIENCE / 4  # a head start leaves less to find
    for colony, measure in zip(colonies, subproblem.scorer.measures):  # so that a budget is met if it can be
        favourites = subproblem.own(measure.favourites(subproblem.problem))
        colony.start[: len(favourites)] = favourites
    if tactics.start is not None:
        start = subproblem.own(tactics.start)
        for colony in colonies[_RESTARTS:]:
            colony.start[: len(start)] = start
        run.consider(tactics.start)
    while True:
        pheromone.weigh(bound.tuner.volume.shares if bound and bound.tuner else None)
        stages = _stages(run.iterations, subproblem.problem.ants)
        tasks: list[Callable] = [partial(each.iterate, pheromone, stages, leader, _DRAWS) for each in colonies]
        if bound and leader:
            tasks.insert(0, partial(bound.tighten, leader, _BOUND_SHARE * (work - last_work)))
        outcomes = run.job.map(lambda task: task(), tasks)[-_COLONIES:]
        elite = _joined([elite, *outcomes])
        last_work, work = work, sum(each.work for each in colonies)
        if leader is None or elite.found[0].key > leader.key:
            leader, improved_at = elite.found[0], run.iterations
            if all(term.exact for term in subproblem.terms):
                run.improved(subproblem.layout(leader.layout), leader.values)
            else:
                run.consider(subproblem.layout(leader.layout))

        ranked = sorted(zip((each.found[0] for each in outcomes), colonies), key=lambda pair: pair[0].key, reverse=True)
        for rank, (found, colony) in enumerate(ranked):
            colony.start = found.layout if rank < _COLONIES - _RESTARTS else np.full_like(found.layout, NONE)
        pheromone.deposit([leader.layout, *(found.layout for found, _ in ranked)])

        if not run.goes_on(max((run.iterations - improved_at) / patience, work / _MOST_WORK / tactics.effort)):
            return elite
        if subproblem.scorer.ranking.value(leader.values) >= tactics.enough:
            return elite
        if bound and bound.closed(leader):
            run.stopped_by = "bound"
            return elite
        if bound and not run.settings.iterations and run.iterations > _SHORT_ITERATIONS and bound.nearly_closed(leader):
            return elite


def polish(subproblem: Subproblem, run: Run, layouts: Sequence[np.ndarray], stages: Sequence[Stage]) -> Elite:
    """Anneal each of these layouts of the problem once, with no pheromone."""
    colonies = [_Colony(subproblem, run) for _ in layouts]
    even = Pheromone(len(subproblem.sites))
    for colony, layout in zip(colonies, layouts):
        colony.start = subproblem.own(layout)
    return _joined(run.job.map(lambda colony: colony.iterate(even, stages, None, 1), colonies))
