"""The report of how many stations it takes."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import cycle

from ....ant_siting.objectives import DemandObjective, Objective
from ....ant_siting.runtime import MISSING, listed, percent, tr
from ....ant_siting.studies.station_count import Curve
from .. import OutcomeView, PlanView
from ..document import Axis, Bar, Chart, Content, Document, Note, Series, TextTable
from ..maps import maps_of
from ..palette import INK, SERIES
from . import findings, words
from .plan import document_of, option
from .shared import notes


def gains(curve: Curve) -> list[float | None]:
    """The share gained per site since the step before."""
    pairs = zip(curve.steps, curve.steps[1:])
    return [None, *((b.score.value - a.score.value) / (b.new_sites - a.new_sites) for a, b in pairs)]


def _aim(view: PlanView, objective: Objective, share: float) -> str:
    """What must be reached, such as "90% of the land within 6 minutes"."""
    if (objective.basis or objective).is_required:
        text = tr("the standard '{name}' in every district") if objective.basis else tr("the standard '{name}'")
        return text.format(name=(objective.basis or objective).name)
    if not isinstance(objective, DemandObjective):
        return tr("{share:g}% in every district").format(share=100 * share)
    text = tr("{share:g}% as {figure}") if objective.wording().figure else tr("{share:g}% of {what} {within}")
    return text.format(
        share=100 * share,
        what=words.subject(view, objective),
        within=words.within(view, objective),
        figure=words.figure_of(view, objective),
    )


def conclusions(view: PlanView, curve: Curve, share: float) -> list[str]:
    """For the log and the document alike."""
    aims = {one.name: _aim(view, one, share) for one in view.study.problem.objectives}
    if curve.answer is None:
        text = tr("No number of stations reaches {aim}: with every candidate open it is {most}. {causes}")
        if curve.stalled:
            text = tr("The search did not reach {aim}, but could not rule it out. It stalled at {most}. {causes}")
        scale = tr("{} of its mark") if view.study.problem.required else "{}"
        return [
            text.format(aim=aims[name], most=scale.format(percent(most)), causes=why)
            for name, most, why in curve.shortfalls
        ]
    count = curve.answer.new_sites
    aim = listed(list(aims.values()))
    if not count:
        said = tr("No new station is needed to reach {aim}.")
    elif count == 1:
        said = tr("It takes 1 new station to reach {aim}.")
    else:
        said = tr("It takes {count} new stations to reach {aim}.")
    if count and curve.proven:
        said += " " + tr("No plan on these candidates does it with fewer.")
    elif count:
        said += " " + tr("The search found no plan with fewer, but could not rule one out.")
    lead = [said.format(count=count, aim=aim)]
    if curve.expected and curve.count_to_come != count:
        lead = [*_falls_short(view, curve, count, aim), tr("For the past calls alone: {said}").format(said=lead[0])]
    elif view.appraisal.luck:
        lead.append(tr("That is expected to be enough for calls to come too."))
    if count and not curve.proven and view.appraisal.assigned is None:
        lead.append(
            tr("More PROOF_SECONDS may settle whether fewer would do, where QGIS has the Python package SciPy.")
        )
    return [*lead, findings.headline(view), *findings.rearrangements(view)]


def _falls_short(view: PlanView, curve: Curve, count: int, aim: str) -> list[str]:
    """What calls to come ask for, where the `count` for the past ones is too few."""
    scale = tr("{} of the pass mark") if view.study.problem.required else "{}"
    share = scale.format(percent(curve.expected[count]))
    shown = tr("The plan shown here has {count}, and is expected to reach about {share}.")
    needed = tr("On calls to come, no number of new stations that was tried is expected to reach {aim}.")
    if curve.count_to_come is not None:
        needed = tr("On calls to come, expect to need {more} new station(s) to reach {aim}.")
        shown += " " + tr("'Site new stations' finds the places for {more}.")
    return [text.format(more=curve.count_to_come, aim=aim, count=count, share=share) for text in (needed, shown)]


def count_document(view: OutcomeView, curve: Curve, share: float, said: Sequence[str]) -> Document:
    """The view's plan is the answer, or without one today's stations."""
    maps = maps_of(view)
    marks = Note(tr("The chart, the gain and the last column go by each pass mark: at 100% a standard is met."))
    gained: Content = [_chart(view.leader, curve, share, tr("Share (%)")), _table(view.leader, curve)]
    if view.study.problem.required:
        gained = [_chart(view.leader, curve, 1.0, tr("Share of the pass mark (%)")), _table(view.leader, curve), marks]
    own = [
        notes(tr("What each further station gains"), gained),
        option(view, maps, view.best, tr("Where they go")),
    ]
    is_hedged = (
        curve.answer
        and curve.expected
        and (view.leader.appraisal.luck or curve.count_to_come != curve.answer.new_sites)
    )
    return document_of(view, maps, tr("How many stations it takes"), said[: 2 if is_hedged else 1], said, own)


def _chart(plan: PlanView, curve: Curve, share: float, label: str) -> Chart:
    counts = [step.new_sites for step in curve.steps]
    series = [
        Series(
            words.title_of(plan, rows[0].objective), counts, [100 * row.level for row in rows], "line+points", colour
        )
        for rows, colour in zip(zip(*(step.score.objectives for step in curve.steps)), cycle(SERIES))
    ]
    if curve.expected:
        expected = [100 * curve.expected[count] for count in counts]
        series.insert(0, Series(tr("Expected on calls to come"), counts, expected, "line+points", INK))
    if curve.answer is not None:
        found = [curve.answer.new_sites], [100 * curve.answer.score.value]
        fewest = tr("The fewest for the past calls") if curve.expected else tr("The fewest that reach the share")
        series.append(Series(fewest, *found, "points", INK, radius=5.5))
    y_axis = Axis(label, high=100, rules=[(100 * share, f"{100 * share:g}%")])
    return Chart(series, Axis(tr("New stations"), 0, max(counts[-1], 1), whole=True), y_axis)


def _table(plan: PlanView, curve: Curve) -> Content:
    steps = curve.steps
    objectives = zip(*(step.score.objectives for step in steps))
    columns: list[tuple[str, Sequence[str | Bar]]] = [
        (tr("New stations"), [str(step.new_sites) for step in steps]),
        *(
            (words.title_of(plan, rows[0].objective), [words.value_of(row, row.after) for row in rows])
            for rows in objectives
        ),
        ("", [Bar(step.score.value) for step in steps]),
        (
            tr("Gain per station (points)"),
            [MISSING if one is None else words.points(one, 2) for one in gains(curve)],
        ),
        (tr("At most"), [percent(step.upper_bound) for step in steps]),
    ]
    text = tr(
        "Each count is planned afresh, so its sites need not include those of the row above. No plan with that many "
        "stations can reach more than the last column. Gain and bound are those of the lowest share."
    )
    if curve.expected:
        columns.insert(1, (tr("On calls to come"), [percent(curve.expected[step.new_sites]) for step in steps]))
        text += " " + tr(
            "'On calls to come' is an estimate of the lowest share. The other columns are for the past calls."
        )
    return [TextTable(columns, marked=[at for at, step in enumerate(steps) if step is curve.answer]), Note(text)]
