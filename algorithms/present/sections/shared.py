"""The sections that modelled and simulated documents have alike. Every figure in them is a cell of the outcome."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Callable

import numpy as np

from ....ant_siting.objectives import DemandObjective
from ....ant_siting.outcome import groups
from ....ant_siting.outcome.figures import Figures
from ....ant_siting.outcome.outcome import Cell
from ....ant_siting.records.account import Account
from ....ant_siting.runtime import Job, number, percent, tr
from ...spec.provenance import RunRecord
from .. import OutcomeView, PlanView
from ..document import (
    Axis,
    Block,
    Bullets,
    Chart,
    Command,
    Content,
    Group,
    Lead,
    Note,
    Paragraph,
    Section,
    Series,
    TextTable,
    by_column,
    section,
)
from ..habits import in_readers_units, points_between, time_between
from ..judging import shares_as_logged
from ..maps import MapMaker
from ..palette import GREY, INK, SERIES
from . import words
from .standard import scorecard
from .words import with_unit


def summary(said: Sequence[str | Block], *contents: Content) -> Section:
    """The first section. It opens with the finding, whose first sentence is the headline."""
    rest = (Paragraph(one, "findings") if isinstance(one, str) else one for one in said[1:])
    finding = [Lead(str(said[0]), "headline"), *rest]
    return section("", Group("finding", finding), contents)


def notes(heading: str, *contents: Content) -> Section:
    """A section that a template prints among its notes."""
    return section(heading, contents, slot="notes")


def warnings(job: Job) -> Section:
    """All that the run has warned of so far."""
    said = list(map(in_readers_units, job.warnings))
    return notes(tr("Warnings"), Group("warnings", [Bullets(said)]) if said else None)


def account_table(account: Account) -> TextTable:
    """From an export's rows to those that count."""
    return TextTable(by_column(("", tr("Rows")), [(entry.label, number(entry.rows)) for entry in account.entries]))


def export_rows(account: Account | None) -> Section:
    """Nothing unless the demand is a dispatch export."""
    return notes(tr("The rows of the dispatch export"), account_table(account) if account else None)


def on_maps(maps: MapMaker | None) -> Section:
    """Make it after the maps."""
    return notes(tr("How the maps are drawn"), Bullets(list(maps.notes)) if maps else None)


def _sides(plan: PlanView, cell: Cell) -> dict[str, Figures]:
    """Those of today, the plan and the records that there are to set side by side, by their labels."""
    sides = {tr("Today"): cell.before} if plan.compares else {}
    sides[tr("Today") if plan.is_baseline else tr("With the plan")] = cell.after
    return sides | ({tr("Recorded"): cell.recorded} if cell.recorded.is_known else {})


def figures_table(plan: PlanView, objective: DemandObjective, cell: Cell, slot: str = "") -> TextTable:
    """The share in time and the times, of all of an objective's demand or of a part."""
    sides = _sides(plan, cell)
    count = words.counted(plan, objective)
    rows: dict[str, list[str]] = {}

    def add(label: str, figure: str, show: Callable[..., str], between: Callable[..., str] | None = None) -> None:
        values = [getattr(one, figure) for one in sides.values()]
        rows[label] = [
            *map(show, values),
            between(*values[:2]) if between and plan.compares and None not in values[:2] else "",
        ]

    def points(before: float, after: float) -> str:
        return tr("{change} points").format(change=points_between(before, after))

    if cell.after.covered is not None:
        add(words.share_heading(objective), "share", percent, points)
        modelled = [one for one in sides.values() if one is not cell.recorded]
        if logged := shares_as_logged(plan.study, objective, modelled):
            rows[tr("In whole minutes")] = [*map(percent, [*logged, cell.recorded.share][: len(sides)]), ""]
    times = {"mean": tr("Mean time"), "percentile_90": tr("9 in 10 within")}
    misses = any(one.unreachable for one in sides.values())
    if cell.after.maximum is not None:
        times["maximum"] = tr("Longest of those reached") if misses else tr("Longest")
    for name, figure in times.items():
        label = tr("{figure}, first vehicle").format(figure=figure) if words.asks_more(plan, objective) else figure
        between = time_between if words.is_timed(plan) else None
        add(with_unit(label, words.time_unit(plan)), name, partial(words.time_figure, plan), between)
    if misses:
        label = tr("Unserved") if words.is_simulated(plan) or plan.appraisal.assigned else tr("Unreachable")
        add(with_unit(label, count.noun), "unreachable", count.figure)
    heading = f"{words.title(plan, objective)}: {count.amount(cell.after.total)}"
    if objective.name in ("demand", "area", "routes"):
        heading = words.capital(count.amount(cell.after.total))
    if objective.minutes is not None and not objective.wording().credit:
        heading += tr(", to be reached {within}").format(within=words.within(plan, objective))
    columns = list(zip([*sides, tr("Change")], zip(*rows.values())))
    columns.insert(2, columns.pop())
    return TextTable([(heading, list(rows)), *columns], slot=slot)


def lines(
    view: OutcomeView, objective: DemandObjective, names: Sequence[str], part: groups.Group = groups.WHOLE
) -> list[tuple[Figures, Series]]:
    """Today, the named plans and the records, each with the look of its line in a chart."""
    cell = view.outcome.cell(view.best, objective.name, part)
    found = [(cell.before, Series(tr("Today"), [], [], colour=GREY, dashed=True))] if view.leader.compares else []
    for at, name in enumerate(names):
        label = tr("Today") if view.plans[name].is_baseline and not name else view.label(name)
        look = Series(label, [], [], colour=SERIES[at % len(SERIES)])
        found.append((view.outcome.cell(name, objective.name, part).after, look))
    recorded = cell.recorded, Series(tr("Recorded"), [], [], colour=INK, dashed=True)
    return found + [recorded] * cell.recorded.is_known


def _curves(view: OutcomeView, objective: DemandObjective, names: Sequence[str]) -> Chart:
    drawn = lines(view, objective, names)
    # A far islet would squeeze the part of the curve that matters.
    ends = [min(one.maximum or np.inf, 1.6 * (one.percentile_90 or 2 * (one.mean or 0))) for one, _ in drawn]
    steps = np.linspace(0, max(*ends, 1.25 * (objective.minutes or 0)) or 1.0, 161)
    series = [replace(look, x=steps, y=100 * figures.curve(steps)) for figures, look in drawn]
    rules = [(objective.minutes, tr("target"))] if objective.minutes and objective.demand.minutes is None else []
    unit = view.study.problem.travel.unit
    x_axis = Axis(tr("Minutes") if unit == "min" else unit or tr("Cost"), 0, steps[-1], rules=rules)
    return Chart(series, x_axis, Axis(tr("Share reached (%)"), 0, 100))


def reached(view: OutcomeView, names: Sequence[str], *contents: Content) -> Section:
    """The told objective's curves for the named plans, and the best plan's figures that page one lacks."""
    plan = view.leader
    main = plan.told_objective
    if main is None:
        return section("", contents)
    parts: list[Content] = [figures_table(plan, main, plan.plan.cell(main.name)) if scorecard(plan) else None]
    parts.append(_curves(view, main, names))
    if len(view.times) > 1:
        sides = _sides(plan, plan.plan.cell(main.name))
        shares = zip(*(map(percent, one.within(view.times)) for one in sides.values()))
        times = (words.duration(plan, time) for time in view.times.tolist())
        how = main.say(main.wording().within, within=tr("within each time"))
        said = tr("The share of {what} reached {within}.").format(what=words.subject(plan, main), within=how)
        parts += [Paragraph(said), TextTable([("", list(sides)), *zip(times, shares)])]
    return section(tr("How soon help arrives"), parts, contents)


def others_reached(view: OutcomeView, names: Sequence[str]) -> Section:
    """The figures of each objective but the one that the body tells of. Standards' curves would look alike."""
    plan = view.leader
    others = view.study.job.each([one for one in plan.plan.with_demand if one is not plan.told_objective])
    pairs = (
        [figures_table(plan, one, plan.plan.cell(one.name)), None if one.is_required else _curves(view, one, names)]
        for one in others
    )
    return notes(tr("The other targets"), pairs)


def sources_section(sources: Sequence[tuple[str, str]]) -> Section:
    """`sources` are each input's part in the run, and its name with its rights."""
    return notes(tr("Sources"), Bullets([f"{role} – {name}" for role, name in sources]))


def repeating_section(record: RunRecord) -> Section:
    """Every input and setting, and a command. It names the user's folders, so it is not for publication."""
    defaults = tr("At their defaults: {settings}.").format(settings=", ".join(record.defaults))
    return section(
        tr("To repeat this run"),
        Paragraph(record.versions),
        TextTable(by_column([tr("Input or setting"), tr("Key"), tr("Value")], record.settings), text_columns=3),
        Note(defaults) if record.defaults else None,
        Note(" ".join([tr("All other inputs were empty."), *record.steps, tr("Then run:")])),
        Command(record.command),
    )
