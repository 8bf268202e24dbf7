"""The tables of ranked options. Where the simulation scored one, its figures take the place of the model's."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from ....ant_siting.objectives import DemandObjective
from ...read.plans.searched import searched_text, with_days
from .. import OutcomeView, PlanView
from ..options_view import OptionsView, OptionView
from . import plans
from .scenarios import SIMULATED, scenarios_table
from .table import Column, Table, columns_of, joined

_OF_THE_MODEL = ("lambda", "gained", "lost", "sooner", "later", "gains_most", "loses_most", "level")


def scenario_layer(view: OptionsView, outcome: OutcomeView, best: PlanView) -> Table:
    """Each option's rows, from the fleet that it was scored with."""
    parts = []
    days = view.ranking.judge.shortened if view.ranking.judge else 0
    for name, one in view.every.items():
        mark = with_days(searched_text(view.study, one.option.modelled.luck), days)
        table = scenarios_table(one.judged.study, {name: one.option.plan}, {name: mark})
        gain = view.gain_in_words(one) if one.is_simulated else None
        parts.append(
            replace(table, columns=[*table.columns, Column(SIMULATED, str, [gain] * len(table.columns[0].values))])
        )
    return joined(parts) if parts else scenarios_table(view.study, {})


def options_table(view: OptionsView, outcome: OutcomeView, best: PlanView) -> Table:
    """A row for each option, as for any plan, with its kind, its rank and its gain in all standards."""
    table = plans.plans_table(outcome, best)
    every = list(view.every.values())
    if not every:
        return table
    rows = [
        (
            one.kind,
            one.rank,
            one.title,
            "simulation" if one.is_simulated else "model",
            one.gain.value,
            one.gain.value - one.gain.margin,
            one.gain.value + one.gain.margin,
            ", ".join(one.harmed) or None,
        )
        for one in every
    ]
    gains = dict.fromkeys(("net_gain", "net_low", "net_high"), float)
    own = columns_of(rows, kind=str, rank=int, title=str, scored_by=str, **gains, harms=str)
    cells: list[dict[str, Any]] = []
    for one in every:
        cells.append({"best": one is view.recommended})
        if one.is_simulated and (main := one.modelled.main_objective):
            cells[-1] = _simulated(one, main) | cells[-1] | {"cost_gain": one.cost_gain}
            cells[-1] |= {column.name: None for column in table.columns if column.name.startswith(("lvl_", "val_"))}
    name, *others = _with_cells(table, cells).columns
    return Table([name, *own, *others])


def summary_table(view: OptionsView, outcome: OutcomeView, plan: PlanView) -> Table:
    """A row for each objective."""
    table = plans.summary_table(outcome, plan)
    option = view.option_of(plan)
    if option is None or not option.is_simulated:
        return table
    simulated = {one.name for one in option.judged.plan.with_demand}
    objectives = plan.study.problem.objectives
    own = {one.name: _simulated(option, one) for one in plan.plan.with_demand if one.name in simulated}
    return _with_cells(table, [own.get(one.name, {}) for one in objectives])


def scorecard_table(view: OptionsView, outcome: OutcomeView, plan: PlanView) -> Table:
    """A row for each standard."""
    option = view.option_of(plan)
    return plans.scorecard_table((option.judged if option else plan).scorecard)


def _simulated(option: OptionView, objective: DemandObjective) -> dict[str, Any]:
    """By field. Shares are also given as parts of the modelled demand."""
    plan = option.judged.simulated
    cell = plan.cell(objective.name)
    before, after = cell.before, cell.after
    cells = dict.fromkeys(_OF_THE_MODEL) | {"old_share": before.share, "share": after.share}
    cells |= {"mean": after.mean, "p90": after.percentile_90, "units": option.judged.vehicles()}
    amounts: list[float | None]
    if objective.is_share:
        total = objective.demand.total
        amounts = [total * (share or 0.0) for share in (before.share, after.share, *plan.gain(objective.name))]
    else:
        amounts = [before.mean, after.mean, (after.mean or 0.0) - (before.mean or 0.0), None, None]
    cells |= dict(zip(("before", "after", "gain", "gain_low", "gain_high"), amounts))
    if price := option.price:
        gain = option.gains.get(objective.name)
        cells |= {"capital": price.capital, "cost_year": price.cost_year, "cost_gain": price.per(gain and gain.value)}
    return cells


def _with_cells(table: Table, cells: Sequence[Mapping[str, Any]]) -> Table:
    """`cells` has for each row the values that replace its own, by field."""
    columns = [
        replace(column, values=[row.get(column.name, value) for row, value in zip(cells, column.values)])
        for column in table.columns
    ]
    return replace(table, columns=columns)
