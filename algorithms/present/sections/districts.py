"""The districts of any document: their table, and a page for each."""

from __future__ import annotations

from collections.abc import Sequence

from ....ant_siting.objectives import DemandObjective
from ....ant_siting.objectives.fairness.slivers import on_slivers
from ....ant_siting.outcome.outcome import Cell, worst_first
from ....ant_siting.runtime import number, percent, tr
from .. import OutcomeView, PlanView
from ..document import Bar, Lead, Note, Paragraph, Section, TextTable, section
from ..judging import shares_as_logged
from ..maps import MapMaker
from ..published import published_districts
from . import words
from .shared import figures_table
from .words import with_unit

_FIRST_ROWS = 20
_CLOSE_UP_CELLS = 600


def districts(view: OutcomeView) -> Section:
    """The best plan's districts, worst served first."""
    plan = view.leader
    main = view.leader.main_objective
    cells = published_districts(view.study, view.study.districts, view.districts(plan))
    ranked = [cells[at] for at in worst_first(cells)]
    if main is None or not ranked:
        return section("")
    notes = [on_slivers([one.name for one in cells if one.is_sliver])]
    if view.leader.compares:
        text = (
            tr("An arrow leads from today to plan '{name}'.")
            if view.best
            else tr("An arrow leads from today to the plan.")
        )
        notes += [text.format(name=view.best), tr("The tick on a bar is today's share.")]
    if harmed := sorted((one for one in ranked if one.slower > 0), key=lambda one: -one.slower):
        named = ", ".join(f"{one.name} ({number(one.slower)})" for one in harmed[:5])
        notes.append(tr("The most demand is reached later than today in: {districts}.").format(districts=named))
    return section(
        tr("The districts, worst served first"),
        Paragraph(_on_worst(plan, main, ranked[0]), "districts_note"),
        _table(plan, main, ranked),
        Note(" ".join(filter(None, notes)), "districts_note"),
        slot="districts",
    )


def _table(plan: PlanView, main: DemandObjective, cells: Sequence[Cell]) -> TextTable:
    compares = plan.compares
    unit = plan.study.problem.travel.unit

    def column(figure: str) -> list[str]:
        pairs = ((getattr(one.before, figure), getattr(one.after, figure)) for one in cells)
        shown = ([percent(value) if figure == "share" else number(value, 1) for value in pair] for pair in pairs)
        return [f"{old} → {new}" if compares and old != new else new for old, new in shown]

    columns: list[tuple[str, Sequence[str | Bar]]] = [
        (tr("District"), [one.name for one in cells]),
        (with_unit(tr("Total"), words.unit_of(plan, main)), [number(one.after.total) for one in cells]),
        (words.share_heading(main), column("share")),
    ]
    if cells[0].after.share is not None:
        columns.append(("", [Bar(one.after.share or 0.0, one.before.share if compares else None) for one in cells]))
    if words.is_simulated(plan):
        columns.append((tr("95% interval"), [words.interval(one.after.estimate("share")) for one in cells]))
    if logged := shares_as_logged(plan.study, main, [one.after for one in cells]):
        columns.append((tr("In whole minutes"), list(map(percent, logged))))
    if cells[0].recorded.is_known:
        columns.append((tr("Recorded"), [percent(one.recorded.share) for one in cells]))
    columns.append((with_unit(tr("Mean"), unit), column("mean")))
    columns.append((with_unit(tr("90th percentile"), unit), column("percentile_90")))
    if any(one.slower > 0 for one in cells):
        columns.append((tr("Reached later"), [number(one.slower) for one in cells]))
    return TextTable(columns, marked=[0], first_rows=_FIRST_ROWS, slot="districts_table")


def _on_worst(plan: PlanView, main: DemandObjective, worst: Cell) -> str:
    if worst.after.share is None:
        text = tr("The worst-served district is {name}, with a mean of {mean}.")
    elif main.wording().credit:
        text = tr("The worst-served district is {name}, at {share}.")
    elif worst.after.share < 1 - 1e-9:
        text = tr("The worst-served district is {name}: {share} of {what} there is reached {within}.")
    else:
        text = tr("In every district all of {what} is reached {within}. The slowest is {name}, with a mean of {mean}.")
    if words.asks_more(plan, main):
        text += " " + tr("Mean and percentile are those of the first vehicle.")
    return text.format(
        name=worst.name,
        share=percent(worst.after.share),
        what=words.subject(plan, main),
        within="" if main.minutes is None else words.within(plan, main),
        mean=words.duration(plan, worst.after.mean, 2),
    )


def district_pages(view: OutcomeView) -> list[Section]:
    """By name. A district that must go unnamed has none, since its map would show it."""
    plan = view.leader
    main = view.leader.main_objective
    cells = view.districts(plan)
    if main is None or not cells:
        return []
    shown = published_districts(view.study, view.study.districts, cells)
    ranked = worst_first(cells)
    ranks = {at: rank for rank, at in enumerate(ranked, 1) if shown[at].name == cells[at].name}
    maps = MapMaker(view, _CLOSE_UP_CELLS)
    pages = []
    figure = words.figure_of(plan, main) if main.is_share else tr("the share in time")
    share = tr("Here {figure} is {after}.")
    if view.leader.compares:
        share = tr("Here {figure} is {before} today, and {after} with the plan.")
    for at in view.study.job.each(sorted(ranks, key=lambda at: cells[at].name.casefold())):
        cell = cells[at]
        said = tr("Of {count} districts, it ranks {rank}, where 1 is the worst served.")
        said = said.format(count=len(ranked), rank=ranks[at])
        if cell.after.share is not None:
            own = share.format(figure=figure, before=percent(cell.before.share), after=percent(cell.after.share))
            said = f"{own} {said}"
        table = figures_table(plan, main, cell, "district_table")
        pages.append(section(cell.name, Lead(said, "district_headline"), maps.district(at), table, slot="district"))
    return pages
