"""All the plans or options of a run in one table, and who gains and loses by each."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Callable

from ....ant_siting.objectives import DemandObjective, Objective
from ....ant_siting.outcome.outcome import Cell
from ....ant_siting.runtime import listed, number, percent, tr
from .. import OutcomeView, PlanView
from ..document import Content, Note, TextTable, by_column
from ..habits import points_between
from . import words
from .cases import Case
from .harm import most_harmed
from .steps import in_brief
from .worth import cost_of_each, in_a_table, on_the_sum

_MOST_NAMED = 3  # districts
_MOST_OBJECTIVES = 4  # more would not fit across a page
_MOST_STEPS = 2


def by_money(cases: Sequence[Case]) -> dict[str, list[Case]]:
    """With the savings apart, under their own heading."""
    savings = [one for one in cases if one.judged.price and one.judged.price.cost_year < 0]
    return {"": [one for one in cases if one not in savings], tr("Savings"): savings}


def scorecard(view: OutcomeView, groups: Mapping[str, Sequence[Case]]) -> Content:
    """Today comes first, then each group under its heading."""
    cases = [case for group in groups.values() for case in group]
    best = view.leader
    objectives = _shown_objectives(best)
    worth = next((one.worth for one in cases if one.worth), None)
    unit = worth.noun if worth and worth.noun else words.time_unit(best)
    headings = [tr("Option"), *(_heading(best, one) for one in objectives), words.with_unit(tr("Gain"), unit)]
    headings += [tr("Reached later"), tr("Cost a year"), tr("For each gained")]
    rows = [[tr("Today"), *(_value(best, one, today=True) for one in objectives)]]
    names: list[str | None] = [None]
    dividers = []
    for heading, group in groups.items():
        if heading and group:
            dividers.append(len(rows))
            rows.append([heading])
            names.append(None)
        rows += [_row(view, case, objectives) for case in group]
        names += [case.name for case in group]
    table = TextTable(
        by_column(headings, [row + [""] * (len(headings) - len(row)) for row in rows]),
        marked=[names.index(view.best)],
        slot="plans_table",
        options=names,
        dividers=dividers,
    )
    return [table, Note(_reading(view, cases), "plans_note")]


def _shown_objectives(plan: PlanView) -> list[Objective]:
    every = plan.plan.with_demand if words.is_simulated(plan) else plan.study.problem.objectives
    return sorted(every, key=lambda one: one is not plan.main_objective)[:_MOST_OBJECTIVES]


def _heading(plan: PlanView, objective: Objective) -> str:
    """A bare "Calls" above a share would read as their number."""
    title = words.title(plan, objective)
    is_bare = objective.name == "demand" and objective.goal == "coverage"
    return tr("{things} in time").format(things=title) if is_bare else title


def _row(view: OutcomeView, case: Case, objectives: Sequence[Objective]) -> list[str]:
    plan = case.judged
    modelled = view.plans[case.name]
    does = "; ".join(case.steps) if len(case.steps) <= _MOST_STEPS else words.capital(in_brief(modelled))
    gain = in_a_table(plan, case.worth) if case.worth else ""
    harmed = most_harmed(modelled)
    later = words.counted(modelled, harmed).figure(modelled.plan.cell(harmed.name).slower) if harmed else ""
    price = modelled.price
    costs = [words.money(plan, price.cost_year, short=True), cost_of_each(modelled, case.worth)] if price else ["", ""]
    name = f"{case.name}: {does or tr('no change')}" + " *" * (plan is not modelled)
    figures = [_value(plan, one) if plan is modelled else _simulated_change(plan, one) for one in objectives]
    return [name, *figures, gain, later, *costs]


def _simulated_change(plan: PlanView, objective: Objective) -> str:
    """Its today is not that of the model, so its shares would mislead."""
    cell = plan.plan.cell(objective.name)
    return points_between(cell.before.share or 0.0, cell.after.share or 0.0)


def _value(plan: PlanView, objective: Objective, *, today: bool = False) -> str:
    """With a tick where a standard is met."""
    judged = next((row for row in plan.scorecard if row.standard.name == objective.name), None)
    if judged and objective.is_required:
        figures = judged.before if today else judged.after
        figure = figures.mean if judged.standard.is_mean else figures.share
        figure = figure if today or judged.expected is None else judged.expected
        is_met = judged.was_met if today and plan.compares else judged.met
        shown = words.time_figure(plan, figure) if judged.standard.is_mean else percent(figure)
        return f"{shown}\N{NO-BREAK SPACE}✓" if is_met else shown
    if words.is_simulated(plan):
        cell = plan.plan.cell(objective.name)
        return percent((cell.before if today else cell.after).share)
    row = plan.appraisal.score.objectives[plan.study.problem.objectives.index(objective)]
    value = row.before if today else row.after
    if row.total:
        return percent((value or 0.0) / row.total)
    return words.time_figure(plan, value) if objective.demand else number(value)


def _reading(view: OutcomeView, cases: Sequence[Case]) -> str:
    said = [tr("The gain is what is newly in time less what no longer is, with its likely range in brackets.")]
    if not any(one.worth and one.worth.noun for one in cases):
        said = [tr("The gain is the time that is saved.")]
    if view.study.problem.required:
        said.append(tr("A tick marks a standard that is met."))
    if (count := len(view.study.problem.objectives)) > _MOST_OBJECTIVES:
        said.append(tr("There is room for {shown} of the {count} targets.").format(shown=_MOST_OBJECTIVES, count=count))
    said.append(on_the_sum(next((one.worth for one in cases if one.worth), None)))
    if any(one.judged.price and one.judged.price.cost_year < 0 for one in cases):
        said.append(tr("For a saving, the last column is what is saved for each one lost."))
    if any(one.judged is not view.plans[one.name] for one in cases):
        text = tr("* Scored by a simulation of busy vehicles, and given as a change in points.")
        said.append(text)
    return " ".join(filter(None, said))


def winners_and_losers(view: OutcomeView) -> TextTable | None:
    """A row for each modelled plan that differs from today."""
    rows = [[name, *both] for name in view.plans if (both := who_gains(view, name))]
    columns = by_column([tr("Plan"), tr("Who gains"), tr("Who loses")], rows)
    return TextTable(columns, text_columns=3, slot="gains_table") if rows else None


def who_gains(view: OutcomeView, name: str) -> list[str]:
    """A paragraph on those who gain, and one on those who lose."""
    plan = view.plans[name]
    told = plan.told_objective
    if told is None or not plan.compares:
        return []

    def said(text: str, objective: DemandObjective, amount: Callable[[Cell], float]) -> str:
        if not (total := amount(plan.plan.cell(objective.name))):
            return tr("Nobody.")
        most = sorted(filter(amount, view.named_districts(name, objective)), key=amount, reverse=True)[:_MOST_NAMED]
        text += tr(", above all in {districts}.") if most else "."
        part = f"{words.counted(plan, objective).amount(total)} ({percent(total / objective.demand.total)})"
        return text.format(part=part, districts=listed([words.as_district(one.name) for one in most]))

    return [
        said(tr("Help comes sooner to {part}"), told, lambda cell: max(cell.sooner, cell.gained or 0.0)),
        said(
            tr("Help comes later to {part}"), most_harmed(plan) or told, lambda cell: max(cell.slower, cell.lost or 0.0)
        ),
    ]
