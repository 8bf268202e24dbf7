"""The report of a plan in phases."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ....ant_siting.runtime import MISSING, listed, number, some_of, tr
from ....ant_siting.scoring import ObjectiveScore
from .. import OutcomeView, PlanView
from ..document import Axis, Chart, Content, Document, Note, Series, TextTable
from ..maps import maps_of
from ..palette import BLUE, GREY, ORANGE
from ..phases_view import PhasesView
from . import findings, optimality, words
from .plan import document_of, option
from .shared import notes
from .words import value_of, with_unit

_MOST_TOLD = 5  # phases that each get a sentence and a map
_SAME = 1e-9


def conclusions(view: PhasesView) -> list[str]:
    """For the log and the document alike."""
    count = len(view.phase_of) - len(view.finished.plan.moved_from)
    text = tr("The plan builds 1 new station.") if count == 1 else tr("The plan builds {count} new stations.")
    said = [text.format(count=count)]
    for at in _told(view):
        said.append(" ".join([_built(view, at), *_rearrangements(view, at), findings.headline(view.views[at])]))
    return said + (_foresight(view) if len(view.phases) > 1 else [])


def quality(view: PhasesView) -> str:
    """How far the plan can be from the best possible."""
    value = view.phasing.best.score.value
    text = tr("Over all phases, λ is {value:.4f}.").format(value=value)
    return f"{text} {optimality.gap(value, view.phasing.upper_bound)}"


def _built(view: PhasesView, at: int) -> str:
    numbers = [str(one) for one in view.numbers(at)]
    text = tr("{phase} builds sites {sites}.") if len(numbers) > 1 else tr("{phase} builds site {sites}.")
    sites = listed(numbers) if len(numbers) < 4 else f"{numbers[0]}\N{EN DASH}{numbers[-1]}"
    return (text if numbers else tr("{phase} builds nothing.")).format(phase=view.title(at), sites=sites)


def phases_document(outcome: OutcomeView, view: PhasesView, said: Sequence[str]) -> Document:
    """Its details are those of the finished plan, which needs no name there."""
    outcome = OutcomeView({"": view.finished}, outcome.times.tolist())
    maps = maps_of(outcome)
    told = {view.title(at): view.views[at] for at in _told(view)}
    text = quality(view) + " " + tr("The maps and the figures from here on go by the forecast for the last phase.")
    own = [
        notes(tr("The phases"), _table(view), maps.compared(told) if maps else None),
        notes(tr("What planning ahead gains"), [_chart(view), _comparison(view)] if len(view.phases) > 1 else None),
        option(outcome, maps, outcome.best, tr("The finished plan"), text),
    ]
    why = [*(_built(view, at) for at in _told(view)), tr("The figures are those of the finished plan.")]
    return document_of(outcome, maps, tr("What is built when"), why, said[1 + len(told) :], own)


def _rearrangements(view: PhasesView, at: int) -> list[str]:
    """The moves and closures that this phase adds to those before it."""
    earlier = findings.rearrangements(view.views[at - 1]) if at else []
    return [line for line in findings.rearrangements(view.views[at]) if line not in earlier]


def _told(view: PhasesView) -> Sequence[int]:
    count = len(view.phases)
    return range(count) if count <= _MOST_TOLD else (0, count // 2, count - 1)


def _foresight(view: PhasesView) -> list[str]:
    best = view.phasing.best
    stepwise = view.phasing.stepwise
    if best.score.key[0] > stepwise.score.key[0]:
        return [tr("Choosing one phase at a time would fall further short of a standard, a floor or a budget.")]
    changes = [
        f"{words.title_of(view.finished, own.objective)} {_instead(own, other)}"
        for own, other in zip(best.score.objectives, stepwise.score.objectives)
        if abs(own.unclamped - other.unclamped) > _SAME
    ]
    if not changes:
        return [tr("Planning ahead gains nothing here: the search found no better plan than one phase at a time.")]
    text = tr(
        "Planning all phases together does better than choosing one at a time. On average over the phases: {changes}."
    )
    said = text.format(changes="; ".join(changes))
    pairs_by_phase = enumerate(zip(best.scores, stepwise.scores))
    if behind := [view.title(at) for at, (own, other) in pairs_by_phase if own.unclamped < other.unclamped - _SAME]:
        said += " " + tr("To get there it does less well in: {phases}.").format(phases=some_of(behind))
    return [said]


def _instead(own: ObjectiveScore, other: ObjectiveScore) -> str:
    """With the difference, as the two may round to the same."""
    change = (own.after or 0.0) - (other.after or 0.0)
    shown = (
        tr("{change} points").format(change=number(100 * change / own.total, signed=True))
        if own.total
        else number(change, signed=True)
    )
    text = tr("{value} instead of {other} ({change})")
    return text.format(value=value_of(own, own.after), other=value_of(other, other.after), change=shown)


def _headings(view: PhasesView) -> list[str]:
    return [words.title(view.finished, one) for one in view.finished.study.problem.objectives]


def _table(view: PhasesView) -> Content:
    phases = range(len(view.phases))
    today = len(view.study.problem.existing) > 0
    columns = [
        (tr("Phase"), [view.title(at) for at in phases]),
        (tr("Sites"), [some_of(map(str, view.numbers(at))) or MISSING for at in phases]),
    ]
    if findings.rearrangements(view.finished):
        columns.append((tr("Moves and closures"), [" ".join(_rearrangements(view, at)) or MISSING for at in phases]))
    text_columns = len(columns)
    columns.append((tr("Years"), [number(phase.weight) for phase in view.phases]))
    if view.costs is not None:
        columns.append((tr("Budget"), [number(phase.budget) for phase in view.phases]))
        columns.append((tr("Spent"), [number(view.spent(at)) for at in phases]))
    for heading, rows in zip(_headings(view), zip(*(score.objectives for score in view.phasing.best.scores))):
        shown = [f"{value_of(row, row.before)} → " * today + value_of(row, row.after) for row in rows]
        columns.append((heading, shown))
    text = tr("Each row goes by that phase's own forecast.")
    if (main := view.finished.main_objective) and any(one.appraisal.luck for one in view.views):
        at = view.finished.study.problem.objectives.index(main)
        columns.insert(text_columns, (tr("On calls to come"), [_to_come(one, at) for one in view.views]))
        text += " " + tr(
            "'On calls to come' is what to expect of '{name}'. The other columns are for the past calls."
        ).format(name=words.title(view.finished, main))
    if today:
        text += " " + tr("An arrow leads from today's stations alone to all that stands by then.")
    if any(phase.budget is not None for phase in view.phases):
        text += " " + tr("What a phase does not spend is not carried over.")
    return [TextTable(columns, text_columns), Note(text)]


def _to_come(plan: PlanView, at: int) -> str:
    """The value of the objective at this position."""
    row, gain = plan.appraisal.score.objectives[at], plan.appraisal.gains[at]
    return value_of(row, (row.before or 0.0) + gain.value if gain else row.after)


def _chart(view: PhasesView) -> Content:
    objectives = view.finished.study.problem.objectives
    main = view.finished.main_objective
    at = 0 if main is None else objectives.index(main)
    x = np.arange(1, len(view.phases) + 1)
    own, other = (
        [score.objectives[at] for score in plan.scores] for plan in (view.phasing.best, view.phasing.stepwise)
    )
    scale = np.array([100 / row.total if row.total else 1.0 for row in own])
    lines = [
        (tr("One phase at a time"), [row.after for row in other], ORANGE),
        (tr("All phases together"), [row.after for row in own], BLUE),
    ]
    if len(view.study.problem.existing):
        lines.insert(0, (tr("Today's stations alone"), [row.before for row in own], GREY))
    series = [
        Series(label, x, scale * np.array(y, float), "line+points", colour, colour != BLUE)
        for label, y, colour in lines
    ]
    unit = f"% {words.credited(objectives[at]).lower()}" if own[0].total else own[0].unit
    return Chart(series, Axis(tr("Phase"), whole=True), Axis(with_unit(_headings(view)[at], unit)))


def _comparison(view: PhasesView) -> Content:
    best = view.phasing.best
    pairs = list(zip((*best.scores, best.score), (*view.phasing.stepwise.scores, view.phasing.stepwise.score)))
    columns = [(tr("Phase"), [*map(view.title, range(len(view.phases))), tr("All phases")])]
    for at, heading in enumerate(_headings(view)):
        rows = ((own.objectives[at], other.objectives[at]) for own, other in pairs)
        columns.append(
            (heading, [f"{value_of(own, own.after)} ({value_of(other, other.after)})" for own, other in rows])
        )
    text = tr(
        "In brackets is what choosing one phase at a time gives: the best for the first phase, then the best beside "
        "that for the second, and so on. The last row is the mean over the phases, each by its years; a cost or a "
        "spacing is that of the finished plan."
    )
    return [TextTable(columns, marked=[len(view.phases)]), Note(text)]
