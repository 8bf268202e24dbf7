"""How much it matters that a new site stands just there.

Another candidate is in a site's gap if it could take over half of what the site adds. A capacity is left aside.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..geometry import SpatialIndex
from ..model import Plan
from ..objectives import CLOSE, OPEN, VALUE, WITH, DemandObjective
from ..objectives.capacity.measure import AssignedMeasure
from ..runtime import slices
from ..scoring import Scorer
from .explain import gain_weights, standing, with_own_vehicles

NEARLY = 0.8  # of what a site adds
_PROMISING = 0.7  # the same; while any candidate of a ring keeps this, there may be better ones beyond
_FIRST_RING = 32  # candidates
_AT_ONCE = 1500


class _Swaps(NamedTuple):
    """The candidates in a site's gap, each in its place."""

    site: int
    candidates: np.ndarray
    kept: np.ndarray  # the part of what the site adds. 0 if it would miss a floor or budget that the plan meets


def chosen_again(scorer: Scorer, plan: Plan, rivals: Sequence[Plan]) -> dict[int, float]:
    """For each new site that adds anything, the share of these plans that put a site in its gap."""
    tried = np.unique(np.concatenate([np.array(one.new, np.int64) for one in rivals]))
    return {
        site: float(np.mean([np.isin(one.new, np.r_[site, in_gap]).any() for one in rivals]))
        for site, in_gap, _ in _swaps(scorer, plan, dict.fromkeys(plan.new, tried))
    }


def leeway(scorer: Scorer, plan: Plan) -> dict[int, np.ndarray]:
    """For each new site that adds anything: itself, and the candidates in its gap that keep `NEARLY` all of that.

    The other sites stay. Candidates need a map. They are tried in rings around the site, each as many as all within it.
    """
    places = scorer.problem.candidates
    index = SpatialIndex(places)
    found: dict[int, np.ndarray] = {}
    growing = list(plan.new)
    inner, outer = 0, _FIRST_RING
    while growing and inner < len(places):
        nearest = index.nearest(places[growing], min(outer, len(places)), scorer.job)[0]
        rings = dict(zip(growing, nearest[:, inner:]))
        tried = np.unique(nearest[:, inner:])
        promising = set()
        for part in slices(len(tried), _AT_ONCE):
            asked = {site: own for site, ring in rings.items() if len(own := np.intersect1d(ring, tried[part]))}
            for site, candidates, kept in _swaps(scorer, plan, asked):
                found[site] = np.union1d(found.get(site, [site]), candidates[kept >= NEARLY - 1e-9])
                if (kept >= _PROMISING).any():
                    promising.add(site)
        growing = sorted(promising)
        inner, outer = outer, 2 * outer
    return found


def _swaps(scorer: Scorer, plan: Plan, asked: Mapping[int, np.ndarray]) -> Iterator[_Swaps]:
    """Of the candidates that are `asked` for each site, but for sites that add nothing."""
    new = np.array(plan.new, np.int64)
    weight = gain_weights(scorer)
    for alike, own in with_own_vehicles(scorer, plan):
        sites = [site for site in new[own].tolist() if site in asked]
        if not sites:
            continue
        what_if = standing(alike, plan, np.concatenate([asked[site] for site in sites]))
        values = what_if.ask(VALUE, new[:1])[:, 0]
        whole, met = weight @ values, scorer.ranking.met(values)
        for site in sites:
            scorer.job.check()
            others = np.setdiff1d(asked[site], new)
            beside = weight @ what_if.ask(WITH, others) - whole
            what_if.each(CLOSE, np.array([site]))
            without = weight @ what_if.ask(VALUE, new[:1])[:, 0]
            swapped = what_if.ask(WITH, others)
            what_if.each(OPEN, np.array([site]))
            if (adds := whole - without) > 0:
                instead = weight @ swapped - without
                in_gap = instead - beside >= (0.5 - 1e-9) * adds
                allowed = [(scorer.ranking.met(each) >= met).all() for each in swapped.T[in_gap]]
                yield _Swaps(site, others[in_gap], instead[in_gap] / adds * allowed)


def added_by_row(scorer: Scorer, objective: DemandObjective, layout: np.ndarray, site: int) -> np.ndarray:
    """What each row of the demand gains by one of the open sites, in credit or else in minutes, times its weight."""
    measure = scorer.measure(objective)
    measure = measure.unlimited if isinstance(measure, AssignedMeasure) else measure
    both = layout, layout[layout != site]
    if objective.is_share:
        now, without = (np.asarray(measure.credit(one), float) for one in both)
    else:
        now, without = (-objective.arrivals(scorer.scenario_of(objective), one).clip(max=1e6) for one in both)
    return objective.demand.weight * (now - without).clip(0)
