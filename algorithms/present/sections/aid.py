"""What a neighbour's stations add, apart from the service's own."""

from __future__ import annotations

from ....ant_siting.runtime import percent, tr
from .. import PlanView
from ..document import Paragraph, Section, TextTable, by_column
from . import words
from .shared import notes


def in_brief(plan: PlanView) -> str:
    """Empty without aid."""
    told = plan.told_objective
    cell = told and plan.plan.cell(told.name)
    if not (told and cell) or cell.by_aid is None:
        return ""
    text = tr(
        "These figures count aid from neighbours. The service's own stations alone reach {share} of {what} in time."
    )
    return text.format(share=percent(cell.unaided.share), what=words.subject(plan, told))


def aid_section(plan: PlanView) -> Section:
    """Each target's share with and without it."""
    cells = [(one, cell) for one in plan.plan.with_demand if (cell := plan.plan.cell(one.name)).by_aid is not None]
    rows = []
    for objective, cell in cells:
        pairs = (cell.before.share, cell.after.share), (cell.old_unaided.share, cell.unaided.share)
        shown = (" → ".join(map(percent, pair if plan.compares else pair[1:])) for pair in pairs)
        rows.append([words.title(plan, objective), *shown])
    text = tr("A neighbour's stations respond, but are never moved, closed or paid for.")
    if plan.compares:
        text += " " + tr("An arrow leads from today to the plan.")
    headings = "", tr("In time, with aid"), tr("By the service's own stations alone")
    return notes(tr("Aid from neighbours"), [Paragraph(text), TextTable(by_column(headings, rows))] if rows else None)
