"""The objective that FAIR_DISTRICTS adds."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import compress
from typing import cast

import numpy as np

from ....ant_siting.geometry import shared_out
from ....ant_siting.objectives import DemandObjective, Objective, Preference
from ....ant_siting.objectives.fairness.objective import Fairness
from ....ant_siting.objectives.fairness.slivers import on_slivers, widths_of
from ....ant_siting.runtime import SitingError, percent, some_of, tr
from ...spec import Spec
from ..study import DemandSource, Districts, main_of
from .goal import Goal


def fairness_goal(spec: Spec, goals: Sequence[Goal]) -> Goal:
    """For the log. Its basis and its districts are known only once the demand is."""
    basis = next((goal.objective for goal in goals if goal.layers and _has_shares(goal)), None)
    if basis is None:
        raise SitingError(
            tr("FAIR_DISTRICTS compares shares in time, but no objective has demand and a target. Give both.")
        )
    return Goal(Fairness(cast("DemandObjective", basis), [], preference=_preference(spec)))


def read_fairness(
    spec: Spec, layer: Districts, objectives: Sequence[Objective], sources: Mapping[str, DemandSource]
) -> Fairness:
    """On the objective and the very rows that OUTPUT_DISTRICTS goes by."""
    basis = cast("DemandObjective", main_of(objectives, sources))
    job = spec.job
    rows = list(shared_out(layer.features.rings, len(layer.names), basis.demand.places, job))
    widths = widths_of(layer.features.rings, len(rows))
    fairness = Fairness(basis, rows, layer.names, widths=widths, preference=_preference(spec))
    counted = set(fairness.counted())
    outside = np.ones(len(basis.demand), bool)
    for own in rows:
        outside[own] = False
    text = tr("Fairness goes by '{name}' in {count:,} district(s).")
    job.info(text.format(name=basis.name, count=len(counted)))
    empty = some_of(name for name, own in zip(layer.names, rows) if not basis.demand.weight[own].any())
    if counted and empty:
        job.info(tr("These have none of that demand, and do not count: {names}.").format(names=empty))
    if said := on_slivers(list(compress(layer.names, fairness.slivers()))):
        job.info_once(said)
    if counted and (share := basis.demand.weight[outside].sum() / basis.demand.total):
        text = tr("{share} of '{name}' lies in none of DISTRICTS, and plays no part in fairness.")
        (job.warn if share > 0.01 else job.info)(text.format(share=percent(share), name=basis.name))
    return fairness


def _has_shares(goal: Goal) -> bool:
    return goal.objective.is_share or goal.objective.minutes is not None


def _preference(spec: Spec) -> Preference:
    return Preference(spec.weighing.fairness_importance, floor=spec.weighing.fairness_floor)
