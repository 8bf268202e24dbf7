"""Who is worse served under a plan, in sentences."""

from __future__ import annotations

from ....ant_siting.runtime import amount, percent, tr
from .. import PlanView
from .words import duration, subject


def can_harm(view: PlanView) -> bool:
    """Under capacity even a new station can, as all demand is assigned anew."""
    reassigns = view.appraisal.assigned is not None and view.compares
    return bool(view.appraisal.plan.closed or view.appraisal.restaffed) or view.appraisal.has_own_travel or reassigns


def drawback(view: PlanView) -> list[str]:
    """For beside the headline, whose share in time can rise while most people wait longer."""
    main = view.main_objective
    if main is None or not can_harm(view):
        return []
    slower = view.cell().slower
    if not slower:
        return []
    text = tr("{share} of {what} would be worse served than today: see 'Who gets worse'.")
    return [text.format(share=percent(slower / main.demand.total), what=subject(view, main))]


def who_gets_worse(view: PlanView) -> list[str]:
    """A paragraph for each objective, if the plan can harm anyone."""
    appraisal = view.appraisal
    lines = []
    for objective in appraisal.with_demand if can_harm(view) else ():
        cell = appraisal.cell(objective.name)
        demand = objective.demand
        what = subject(view, objective)
        delay = cell.delay
        unit = demand.unit if view.kind(objective) != "demand" else ""
        parts = []
        if delay.mean is not None:
            text = tr(
                "Of {what}, {amount} ({share}) is reached later than today, by {mean} on average and {most} at most."
            )
            if appraisal.service(objective).after.scatter is not None:
                text = tr(
                    "Of {what}, {amount} ({share}) is reached later than today, by {mean} on average. "
                    "Where it rises most, the mean time rises by {most}."
                )
            slower = delay.total - delay.unreachable
            mean, most = (duration(view, value, 2) for value in (delay.mean, delay.maximum))
            parts.append(
                text.format(
                    what=what, amount=amount(slower, unit), share=percent(slower / demand.total), mean=mean, most=most
                )
            )
        if delay.unreachable:
            text = tr("Of {what}, {amount} can no longer be reached at all.")
            if appraisal.assigned:
                text = tr("Of {what}, {amount} is served today and would be left unserved.")
            parts.append(text.format(what=what, amount=amount(delay.unreachable, unit)))
        if cell.lost and not objective.wording().credit:
            text = tr("{amount} ({share}) is in time today and would no longer be.")
            parts.append(text.format(amount=amount(cell.lost, unit), share=percent(cell.lost / demand.total)))
        lines.append(" ".join(parts) or tr("None of {what} is reached later than today.").format(what=what))
    return lines
