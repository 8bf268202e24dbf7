"""A plan's result in plain sentences, for the log and the report alike."""

from __future__ import annotations

from collections.abc import Sequence

from ....ant_siting.objectives import DemandObjective, Objective
from ....ant_siting.objectives.capacity.objective import Capacitated
from ....ant_siting.runtime import listed, percent, some_of, tr
from ....ant_siting.scoring import ObjectiveScore
from .. import PlanView
from .certainty import expected
from .words import (
    as_station,
    duration,
    figure_of,
    share_reached,
    subject,
    value_of,
    weakest,
)


def headline(view: PlanView) -> str:
    """What a modelled plan changes and what it achieves, after what is `expected`. The scorecard tells the rest."""
    if view.plan.changes_nothing_counted:
        text = tr("With {change}, nothing changes that this run counts.").format(change=_change(view))
        return " ".join([text, *view.plan.uncounted])
    rows = zip(view.study.problem.objectives, view.appraisal.score.objectives)
    ordered = sorted(rows, key=lambda pair: pair[0] is not view.main_objective)
    told = [pair for pair in ordered if pair[0] is view.main_objective or not pair[0].is_required]
    clauses = [clause for objective, row in told for clause in _clauses(view, objective, row)]
    if len(required := view.study.problem.required) > 1:
        text = tr("the service meets {met} of its {count} standards")
        clauses.insert(0, text.format(met=sum(bool(row.met) for row in view.scorecard), count=len(required)))
    if not clauses:
        clauses = [tr("the overall level is {level:.3f}").format(level=view.appraisal.score.value)]
    exact = tr("With {change}, {results}.").format(change=_change(view), results="; ".join(clauses))
    return f"{expected(view)} {exact}".lstrip()


def _change(view: PlanView) -> str:
    appraisal = view.appraisal
    moved = len(appraisal.moved_from)
    parts = [
        (len(appraisal.plan.new) - moved, tr("1 new station"), tr("{count} new stations")),
        (moved, tr("1 station moved"), tr("{count} stations moved")),
        (len(appraisal.closed), tr("1 station closed"), tr("{count} stations closed")),
        (len(appraisal.restaffed), tr("other vehicles at 1 station"), tr("other vehicles at {count} stations")),
        (int(appraisal.has_own_travel), tr("the plan's barriers"), ""),
    ]
    if view.is_baseline:
        parts = [(len(appraisal.layout), tr("today's station"), tr("today's {count} stations"))]
    words = [one if count == 1 else many.format(count=count) for count, one, many in parts if count]
    return listed(words) or tr("no station")


def _clauses(view: PlanView, objective: Objective, row: ObjectiveScore) -> list[str]:
    if objective.basis is not None:
        values = row.before, row.after
        trend = _trend(view, objective.wording().figure, values, [value_of(row, value) for value in values])
        # Today's weakest part may be another one.
        return [trend + weakest(view, objective, "{names}" if view.is_baseline else tr("with the plan: {names}"))]
    if not isinstance(objective, DemandObjective):
        return []
    clauses = []
    what = subject(view, objective)
    shares: Sequence[float | None] = [(value or 0.0) / row.total for value in (row.before, row.after) if row.total]
    if not objective.is_share:
        if row.after is None:
            return [tr("no station reaches {what}").format(what=what)]
        shown = [duration(view, value, 2) for value in (row.before, row.after)]
        clauses.append(_trend(view, figure_of(view, objective), (row.before, row.after), shown))
        if objective.minutes is not None:
            service = view.appraisal.service(objective)
            shares = service.before.figures.share, service.after.figures.share
    if shares:
        label = (figure_of if objective.is_share else share_reached)(view, objective)
        clauses.append(_trend(view, label, shares, [percent(share) for share in shares]))
    return clauses + _unserved(view, objective)


def _unserved(view: PlanView, objective: DemandObjective) -> list[str]:
    """A mean or a longest time leaves that demand out, so it must stand beside it."""
    limited = isinstance(objective, Capacitated)
    if objective.is_share and not limited:
        return []
    service = view.appraisal.service(objective)
    shares = [one.figures.unreachable / (one.figures.total or 1.0) for one in (service.before, service.after)]
    if not (shares[1] or (shares[0] and len(view.study.problem.existing))):
        return []
    label = tr("the share left unserved") if limited else tr("the share that is not reached at all")
    return [_trend(view, label, shares, [percent(share) for share in shares])]


def _trend(view: PlanView, label: str, values: Sequence[float | None], shown: Sequence[str]) -> str:
    before, after = values
    if before is None or after is None or not view.compares:
        text = tr("{label} is {after}")
    elif shown[0] == shown[1]:
        text = tr("{label} stays at {after}")
    elif after > before:
        text = tr("{label} rises from {before} to {after}")
    else:
        text = tr("{label} falls from {before} to {after}")
    return text.format(label=label, before=shown[0], after=shown[1])


def rearrangements(view: PlanView) -> list[str]:
    """Which station goes where, and which close."""
    lines = []
    for site, origin in view.appraisal.moved_from.items():
        km = view.moved_km(site)
        text = tr("{name} moves to site {site}.") if km is None else tr("{name} moves {km:.1f} km to site {site}.")
        lines.append(text.format(name=as_station(view.name(origin)), site=view.numbers[site], km=km))
    return lines + [tr("{name} closes.").format(name=as_station(view.name(site))) for site in view.appraisal.closed]


def redundancy(view: PlanView) -> str:
    """Empty if every new site adds something."""
    numbers = sorted(view.numbers[site] for site in view.appraisal.redundant)
    one = tr("Site {sites} adds nothing: every objective's demand does as well without it.")
    many = tr("Sites {sites} add nothing: every objective's demand does as well without them.")
    return (one if len(numbers) == 1 else many).format(sites=some_of(map(str, numbers))) if numbers else ""
