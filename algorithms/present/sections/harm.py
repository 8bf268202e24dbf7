"""Who is worse served under a plan."""

from __future__ import annotations

from ....ant_siting.objectives import DemandObjective
from ....ant_siting.outcome.outcome import Cell
from ....ant_siting.runtime import listed, percent, some_of, tr
from .. import OutcomeView, PlanView
from ..document import Bad, KeyFigure
from .words import as_district, as_station, asks_more, capital, clipped, counted, duration, is_simulated, subject

_MOST_NAMED = 3  # districts or stations
_LONGEST_NAME = 40
_PLAINLY_MORE = 0.005  # in a share


def can_harm(view: PlanView) -> bool:
    """Under capacity even a new station can, as all demand is assigned anew."""
    reassigns = view.appraisal.assigned is not None and view.compares
    return bool(view.appraisal.plan.closed or view.appraisal.restaffed) or view.appraisal.has_own_travel or reassigns


def losers(view: OutcomeView, name: str) -> tuple[KeyFigure, str]:
    """The figure that stands beside the gain, which can rise while most people wait longer; and a sentence."""
    plan = view.plans[name]
    if harmed := most_harmed(plan):
        return _modelled(view, name, harmed)
    if is_simulated(plan) and plan.main_objective:
        cells = sorted(
            view.named_districts(name, plan.main_objective), key=lambda one: one.gain.value * one.after.total
        )
        if worse := [as_district(one.name) for one in cells if one.gain.high < 0]:
            count = tr("1 district") if len(worse) == 1 else tr("{count} districts").format(count=len(worse))
            said = tr("Who loses: fewer calls are reached in time in {districts}.")
            return KeyFigure(Bad(count), tr("worse served")), said.format(districts=some_of(worse, _MOST_NAMED))
    emptied = [site for site, (_, removed) in plan.plan.vehicle_changes.items() if removed]
    if left := [*emptied, *(plan.plan.moved_from.values() if is_simulated(plan) else ())]:
        names = some_of((clipped(as_station(plan.name(site)), _LONGEST_NAME) for site in left), _MOST_NAMED)
        count = tr("1 station") if len(left) == 1 else tr("{count} stations").format(count=len(left))
        said = tr("Who loses: calls near {stations} have fewer vehicles at hand, and may wait when those are busy.")
        return KeyFigure(count, tr("left with fewer vehicles")), said.format(stations=names)
    if is_simulated(plan) and plan.cell().gain.high < 0:
        return KeyFigure(Bad(tr("Some")), tr("wait longer than today")), ""
    return KeyFigure(tr("Nobody"), tr("waits longer than today")), ""


def most_harmed(plan: PlanView) -> DemandObjective | None:
    """The one that is told of if it loses at all, and else the one that loses the greatest part of its demand."""
    if is_simulated(plan) or not can_harm(plan):
        return None
    cells = {one: plan.plan.cell(one.name) for one in plan.plan.with_demand}
    harm = {one: max(cell.slower, cell.lost or 0.0) / one.demand.total for one, cell in cells.items()}
    harmed = (one for one in harm if harm[one] > 0)
    return max(harmed, key=lambda one: (one is plan.told_objective, harm[one]), default=None)


def _modelled(view: OutcomeView, name: str, objective: DemandObjective) -> tuple[KeyFigure, str]:
    plan = view.plans[name]
    cell = plan.plan.cell(objective.name)
    count = counted(plan, objective)
    is_later = cell.slower >= (cell.lost or 0.0)  # else a later vehicle is late, though the first is not

    def harm(one: Cell) -> float:
        return one.slower if is_later else one.lost or 0.0

    label = tr("{things} reached later") if is_later else tr("{things} no longer in time")
    note = ""
    if is_later and cell.delay.mean is not None:
        note = tr("by {time} on average").format(time=duration(plan, cell.delay.mean))
    text = tr("Who loses: {share} of {what} would be worse served than today")
    said = text.format(share=percent(harm(cell) / objective.demand.total), what=subject(plan, objective))
    if most := sorted(filter(harm, view.named_districts(name, objective)), key=harm, reverse=True)[:_MOST_NAMED]:
        said += tr(", above all in {districts}").format(districts=listed([as_district(one.name) for one in most]))
    said += "."
    if is_later and objective.is_share and cell.lost is not None and cell.lost < cell.slower / 2:
        said += " " + tr("For most, that does not decide whether help is in time.")
    others = {one: plan.plan.cell(one.name).slower / one.demand.total for one in plan.plan.with_demand}
    worst = max(others, key=others.__getitem__)
    if is_later and others[worst] > others[objective] + _PLAINLY_MORE:
        text = tr("Help would also come later to {share} of {what}.")
        said += " " + text.format(share=percent(others[worst]), what=subject(plan, worst))
    if is_later and note and objective.is_required and len(others) > 1:
        note += tr(", under '{name}'").format(name=clipped(objective.name, _LONGEST_NAME // 2))
    if cell.delay.unreachable:
        said += " " + tr("{amount} would not be served at all.").format(
            amount=capital(count.amount(cell.delay.unreachable))
        )
    return KeyFigure(Bad(count.figure(harm(cell))), label.format(things=count.noun), note), said


def who_gets_worse(view: PlanView) -> list[str]:
    """A paragraph for each objective, if the plan can harm anyone."""
    return [_worse(view, objective) for objective in view.plan.with_demand] if can_harm(view) else []


def _worse(view: PlanView, objective: DemandObjective) -> str:
    appraisal = view.appraisal
    cell = appraisal.cell(objective.name)
    delay = cell.delay

    def part(value: float) -> str:
        return f"{counted(view, objective).amount(value)} ({percent(value / objective.demand.total)})"

    parts = []
    if delay.mean is not None:
        text = tr("Help comes later than today to {part}, by {mean} on average and {most} at most.")
        if appraisal.service(objective).after.scatter is not None:
            text = tr(
                "Help comes later than today to {part}, by {mean} on average. "
                "Where it rises most, the mean time rises by {most}."
            )
        mean, most = (duration(view, value) for value in (delay.mean, delay.maximum))
        parts.append(text.format(part=part(delay.total - delay.unreachable), mean=mean, most=most))
    if delay.unreachable:
        text = tr("Help can no longer reach {part} at all.")
        if appraisal.assigned:
            text = tr("No station has room any more for {part}.")
        parts.append(text.format(part=part(delay.unreachable)))
    if cell.lost and not objective.wording().credit:
        parts.append(tr("Help is no longer in time for {part}.").format(part=part(cell.lost)))
    if not parts:
        return tr("Help comes later than today to none of {what}.").format(what=subject(view, objective))
    if delay.mean is not None and asks_more(view, objective):
        parts.insert(1, tr("Those are the first vehicle's times."))
    is_named = objective.name not in ("demand", "area", "routes")
    return " ".join([f"'{objective.name}':"] * is_named + parts)
