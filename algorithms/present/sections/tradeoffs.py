"""The report of a set of plans that trade objectives against each other."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np

from ....ant_siting.runtime import amount, tr
from ....ant_siting.scoring import ObjectiveScore
from .. import OutcomeView, PlanView
from ..document import Axis, Chart, Content, Document, Group, Note, Series, TextTable
from ..maps import maps_of
from ..palette import BLUE, VERMILION
from . import certainty, findings, words
from .plan import document_of, option
from .shared import notes
from .words import value_of, with_unit

Plans = Mapping[str, PlanView]


def conclusions(plans: Plans, best: str, complete: bool) -> list[str]:
    if len(plans) == 1:
        only = tr("The search found no trade-off: no other plan does better than this one on any objective.")
        kept = all(row.met for row in plans[best].appraisal.score.objectives)
        said = [findings.headline(plans[best])]
        return [only, *said, *_prices(plans)] if complete and kept else said
    text = tr("{count} plans were found, none beaten by another on every objective. Plan {name} is the compromise.")
    said = [text.format(count=len(plans), name=best), findings.headline(plans[best]), *_prices(plans)]
    costs = tr("Plan {name} is the best for '{objective}': {gain}. It gives up: {losses}.")
    for at, name in _leaders(plans, best).items():
        pairs = list(zip(plans[best].appraisal.score.objectives, plans[name].appraisal.score.objectives))
        titles = [words.title_of(plans[best], one.objective) for one, _ in pairs]
        rows = zip(titles, pairs)
        losses = [f"{title} {_instead(one, other)}" for title, (one, other) in rows if other.unclamped < one.unclamped]
        if losses:
            gain = _instead(*pairs[at])
            said.append(costs.format(name=name, objective=titles[at], gain=gain, losses="; ".join(losses)))
    return said + certainty.look_alikes(plans, best)


def tradeoffs_document(view: OutcomeView, said: Sequence[str]) -> Document:
    """The best plan of the view is the compromise."""
    plans = view.plans
    best = view.best
    maps = maps_of(view)
    objectives = view.study.problem.objectives
    title = tr("Plan {name}, for '{objective}'")
    leaders = _leaders(plans, best).items()
    shown = {
        title.format(name=name, objective=words.title(view.leader, objectives[at])): plans[name] for at, name in leaders
    }
    own = [
        notes(tr("What more of one costs in another"), _charts(plans, best) if len(plans) > 1 else None),
        notes(tr("The plans"), _table(plans, best)),
        option(view, maps, best, tr("Plan {name}, the compromise").format(name=best)),
    ]
    if maps and shown:
        own.append(notes(tr("The best plan for each objective"), maps.compared(shown)))
    return document_of(view, maps, tr("Trade-offs between objectives"), said[:1] if len(plans) > 1 else [], said, own)


def _traded(view: PlanView) -> list[int]:
    return [at for at, one in enumerate(view.study.problem.objectives) if one.preference.importance > 0]


def _leaders(plans: Plans, best: str) -> dict[int, str]:
    """By objective, the plan with the highest level, unless the compromise does as well."""
    leaders = {
        at: max([best, *plans], key=lambda name: plans[name].appraisal.score.objectives[at].unclamped)
        for at in _traded(plans[best])
    }
    return {at: name for at, name in leaders.items() if name != best}


def _prices(plans: Plans) -> list[str]:
    """For an objective that goes by another's credit: what the best plan for it costs that other."""
    objectives = next(iter(plans.values())).study.problem.objectives
    said = []
    rows = {name: view.appraisal.score.objectives for name, view in plans.items()}
    for at, objective in enumerate(objectives):
        if objective.basis is None or not objective.preference.importance:
            continue
        basis = [one.name for one in objectives].index(objective.basis.name)
        wording = objective.wording()
        if not objectives[basis].preference.importance:  # no plan was sought for it
            continue
        plain, own = (
            max(plans, key=lambda name: [round(rows[name][one].unclamped, 9) for one in order])
            for order in ((basis, at), (at, basis))
        )
        old = rows[plain][basis]
        new = rows[own][basis]
        figure = words.figure_of(plans[own], objective.basis)
        text = tr(
            "{price}: from plan {plain} to plan {own}, {aim} rises from {low} to {high}. "
            "For that, {figure} goes from {old} to {new}, a change of {change}."
        )
        if plain == own:
            text = tr("{price} is nothing: of the plans found, {own} is the best both for {aim} and for {figure}.")
        low, high = (
            value_of(rows[one][at], rows[one][at].after) + words.weakest(plans[one], objective) for one in (plain, own)
        )
        difference = (new.after or 0.0) - (old.after or 0.0)
        unit = "" if new.unit == "count" else new.unit
        change = amount(difference, unit, signed=True)
        if new.total:
            change = tr("{change} out of {total}").format(
                change=amount(difference, signed=True), total=amount(new.total, unit)
            )
        values = {"low": low, "high": high, "old": value_of(old, old.after), "new": value_of(new, new.after)}
        said.append(
            text.format(
                price=wording.price, aim=wording.figure, figure=figure, plain=plain, own=own, change=change, **values
            )
        )
    return said


def _instead(compromise: ObjectiveScore, other: ObjectiveScore) -> str:
    text = tr("{value} instead of {compromise}")
    return text.format(value=value_of(other, other.after), compromise=value_of(compromise, compromise.after))


def _charts(plans: Plans, best: str) -> Content:
    first = plans[best].appraisal.score.objectives
    names = np.array(list(plans))
    scores = [one.appraisal.score.objectives for one in plans.values()]
    scale = [100 / row.total if row.total else 1.0 for row in first]
    values = np.array([[row.after for row in rows] for rows in scores], float) * scale
    shares = (f"% {words.credited(one).lower()}" for one in plans[best].study.problem.objectives)
    axes = [
        Axis(with_unit(words.title_of(plans[best], row.objective), share if row.total else row.unit))
        for row, share in zip(first, shares)
    ]
    groups = ((tr("Plans"), names != best, BLUE, 3.5), (tr("The compromise"), names == best, VERMILION, 6))
    charts = []
    for x, y in combinations(_traded(plans[best]), 2):
        series = [
            Series(label, values[shown, x], values[shown, y], "points", colour, radius=radius, names=names[shown])
            for label, shown, colour, radius in groups
        ]
        charts.append(Chart(series, axes[x], axes[y]))
    if len(charts) == 1:
        return charts
    return [Group("pair", charts), Note(tr("A plan that looks beaten in one chart is ahead on another objective."))]


def _table(plans: Plans, best: str) -> Content:
    scores = [one.appraisal.score for one in plans.values()]
    columns = [(tr("Plan"), [tr("Today"), *plans])]
    for rows in zip(*(score.objectives for score in scores)):
        values = (value_of(row, row.after) for row in rows)
        columns.append((words.title_of(plans[best], rows[0].objective), [value_of(rows[0], rows[0].before), *values]))
    text = tr(
        "Percentages are shares reached in time. The compromise is the plan that closes the most of today's gap in the "
        "objective where it does least, after their importances."
    )
    return [TextTable(columns, marked=[1 + list(plans).index(best)]), Note(text)]
