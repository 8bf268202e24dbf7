"""What plans cost, as columns. There are none without COST_TABLE."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ....ant_siting.model import Price
from ....ant_siting.objectives import DemandObjective, Objective
from ....ant_siting.studies.station_count import Curve
from .. import PlanView
from .table import Column, columns_of


def price_columns(views: Sequence[PlanView], objectives: Sequence[Objective | None] = ()) -> list[Column]:
    """A row for each plan, with the gain in all its standards, or by the one in the same place of `objectives`."""
    rows = []
    for at, view in enumerate(views):
        if view.price is None:
            return []
        standards = [one for one in view.plan.with_demand if one.is_required]
        counted = objectives[at : at + 1] or standards or [view.main_objective]
        gain = sum(view.net_gain(one).value for one in counted if isinstance(one, DemandObjective))
        rows.append((view.price.capital, view.price.cost_year, view.price.per(gain)))
    return columns_of(rows, capital=float, cost_year=float, cost_gain=float)


def curve_columns(view: PlanView, curve: Curve) -> list[Column]:
    """A row for each number of new sites. The stations that a count gives up all move, and no matter where."""
    costs = view.study.costs
    if costs is None:
        return []
    prices: list[Price] = []
    for plan in (step.plan for step in curve.steps):
        origins = plan.origins or (*plan.closed, *[-1] * (len(plan.new) - len(plan.closed)))
        prices.append(costs.price(curve.scorer.problem, replace(plan, origins=origins)))
    return columns_of([(one.capital, one.cost_year) for one in prices], capital=float, cost_year=float)
