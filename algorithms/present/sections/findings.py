"""A plan's result in plain sentences, for the log and the report alike."""

from __future__ import annotations

from collections.abc import Sequence

from ....ant_siting.objectives import DemandObjective, Objective
from ....ant_siting.objectives.capacity.objective import Capacitated
from ....ant_siting.runtime import percent, some_of, tr
from ....ant_siting.scoring import ObjectiveScore
from .. import PlanView
from ..habits import distance
from .certainty import expected
from .steps import in_brief
from .words import (
    as_station,
    capital,
    duration,
    figure_of,
    is_simulated,
    share_reached,
    subject,
    value_of,
    weakest,
)

_MOST_IN_BRIEF = 3  # clauses


def headline(view: PlanView) -> str:
    """What a modelled plan changes and what it achieves, after what is `expected`. The scorecard tells the rest."""
    if view.plan.changes_nothing_counted:
        return " ".join([_uncounted(view), *view.plan.uncounted])
    clauses = _results(view, view.main_objective)
    if len(required := view.study.problem.required) > 1:
        text = tr("the service meets {met} of its {count} standards")
        if view.plan.is_searched:
            text = tr("the service is expected to meet {met} of its {count} standards")
        clauses.insert(0, text.format(met=sum(bool(row.met) for row in view.scorecard), count=len(required)))
    if not clauses:
        clauses = [tr("the overall level is {level:.3f}").format(level=view.appraisal.score.value)]
    exact = tr("With {change}, {results}.").format(change=in_brief(view), results="; ".join(clauses))
    return f"{expected(view)} {exact}".lstrip()


def _uncounted(view: PlanView) -> str:
    return tr("With {change}, nothing changes that this run counts.").format(change=in_brief(view))


def results(view: PlanView, *, brief: bool = False) -> str:
    """What any plan achieves, in one sentence. A `brief` one leaves the standards of a table to their scorecard."""
    if view.plan.changes_nothing_counted:
        return " ".join([_uncounted(view), *view.plan.uncounted[:1]])
    main = view.told_objective
    if is_simulated(view) and main is not None:
        cell = view.plan.cell(main.name)
        shares = cell.before.share, cell.after.share
        clauses = [_trend(view, share_reached(view, main), shares, [percent(share) for share in shares])]
        if main.standard and main.standard.is_mean:
            means = cell.before.mean, cell.after.mean
            label = tr("the mean time to {what}").format(what=subject(view, main))
            clauses = [_trend(view, label, means, [duration(view, mean) for mean in means])]
        clauses = [] if brief and main.is_required else clauses
    else:
        clauses = _results(view, None if brief and main and main.is_required else main)
    return capital("; ".join(clauses[: _MOST_IN_BRIEF if brief else None])) + "." if clauses else ""


def _results(view: PlanView, main: Objective | None) -> list[str]:
    """Those of the `main` objective come first. No other of a table's standards is told."""
    rows = sorted(
        zip(view.study.problem.objectives, view.appraisal.score.objectives), key=lambda one: one[0] is not main
    )
    told = [(one, row) for one, row in rows if one is main or not one.is_required]
    return [clause for objective, row in told for clause in _clauses(view, objective, row)]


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
        shown = [duration(view, value) for value in (row.before, row.after)]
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
        text = tr("{name} moves to site {site}.") if km is None else tr("{name} moves {way} to site {site}.")
        lines.append(text.format(name=as_station(view.name(origin)), site=view.numbers[site], way=distance(km or 0.0)))
    return lines + [tr("{name} closes.").format(name=as_station(view.name(site))) for site in view.appraisal.closed]


def redundancy(view: PlanView) -> str:
    """Empty if every new site adds something."""
    numbers = sorted(view.numbers[site] for site in view.appraisal.redundant)
    one = tr("Site {sites} adds nothing: all are served as well without it.")
    many = tr("Sites {sites} add nothing: all are served as well without them.")
    return (one if len(numbers) == 1 else many).format(sites=some_of(map(str, numbers))) if numbers else ""
