"""How a plan stands against the run's standards."""

from __future__ import annotations

from ....ant_siting.objectives.standards import in_words
from ....ant_siting.outcome.figures import Figures
from ....ant_siting.runtime import percent, some_of, tr
from .. import PlanView
from ..document import TextTable
from ..judging import Judged, log_rounding
from .words import duration


def _judged(plan: PlanView) -> list[Judged]:
    """The standards that have a pass mark. Without any, no figure is worked out."""
    marked = [one for each in plan.plan.with_demand if (one := each.standard) and (one.share or one.is_mean)]
    return [row for row in plan.scorecard if row.standard in marked] if marked else []


def _shown(plan: PlanView, row: Judged, figures: Figures) -> str:
    return duration(plan, figures.mean, 2) if row.standard.is_mean else percent(figures.share)


def _decisive(plan: PlanView, row: Judged) -> str:
    """The plan's figure that the verdict goes by."""
    if row.expected is None:
        return _shown(plan, row, row.after)
    return tr("about {figure} on calls to come").format(figure=_expected(plan, row))


def _expected(plan: PlanView, row: Judged) -> str:
    return duration(plan, row.expected, 2) if row.standard.is_mean else percent(row.expected)


def against_standard(plan: PlanView) -> list[str]:
    """A sentence on the verdict, if there is a standard, and what the records add to it."""
    said = _verdict(plan)
    for row in _judged(plan):
        words = {"name": row.standard.name, "figure": _decisive(plan, row)}
        if row.is_unchecked:
            text = tr(
                "'{name}' is met by the model ({figure}), but not checked: the calibration did not time that arrival. "
                "To check it, give the dispatch export with all its vehicles as DEMAND."
            )
            said.append(text.format(**words))
        elif row.recorded.is_known:
            text = tr("For '{name}' the records show {recorded} at {calls:,.0f} calls, and the model {today} today.")
            text += " " + (tr("It is met even so.") if row.met else tr("So its {figure} does not count as met."))
            today = _shown(plan, row, row.before if row.before.is_known else row.after)
            recorded = _shown(plan, row, row.recorded)
            said.append(text.format(**words, recorded=recorded, calls=row.recorded.total, today=today))
    logged = [
        tr("{logged} for the {share} within {minutes:g} minutes").format(
            logged=percent(row.logged), share=percent(row.after.share), minutes=row.standard.minutes
        )
        for row in (plan.scorecard if _logs_minutes(plan) else ())
        if row.logged is not None and not row.standard.is_mean
    ]
    if logged:
        said.append(tr("The service's log has whole minutes, and would show {shares}.").format(shares=some_of(logged)))
    return said


def _logs_minutes(plan: PlanView) -> bool:
    return any(log_rounding(plan.study, one) for one in plan.plan.with_demand)


def _verdict(plan: PlanView) -> list[str]:
    rows = [row for row in _judged(plan) if row.met is not None]
    if len(rows) > 1:
        missed = [f"'{row.standard.name}' ({_decisive(plan, row)})" for row in rows if not row.met]
        if missed:
            return [tr("Not met: {standards}.").format(standards=some_of(missed))]
        is_partial = any(row.is_unchecked for row in plan.scorecard)
        return [tr("Every standard that could be checked is met.") if is_partial else tr("Every standard is met.")]
    named = plan.study.standard or "".join(in_words(row.standard) for row in rows)
    said = [tr("The standard: {standard}").format(standard=named)]
    if (preset := plan.study.standard) and len(preset.for_plans) < len(preset.rows):
        said.append(tr("A plan is held to the travel alone."))
    for row in rows:
        text = tr("At {figure}, it is met.") if row.met else tr("At {figure}, it is not met.")
        said.append(text.format(figure=_decisive(plan, row)))
    return [" ".join(said)] if named else []


def scorecard(plan: PlanView) -> TextTable | None:
    """Each standard's pass or fail. The failures stand out."""
    rows = _judged(plan)
    verdicts = {True: tr("Met"), False: tr("NOT met"), None: tr("No calls")}
    columns = [
        (tr("Standard"), [row.standard.name for row in rows]),
        (tr("Asks for"), [in_words(row.standard) for row in rows]),
    ]
    if plan.compares:
        columns.append((tr("Today"), [_shown(plan, row, row.before) for row in rows]))
    side = tr("Today") if plan.is_baseline else tr("With the plan")
    columns.append((side, [_shown(plan, row, row.after) for row in rows]))
    if any(row.expected is not None for row in rows):
        expected = [_shown(plan, row, row.after) if row.expected is None else _expected(plan, row) for row in rows]
        columns.append((tr("On calls to come"), expected))
    if any(row.logged is not None for row in rows):
        logged = [_shown(plan, row, row.after) if row.standard.is_mean else percent(row.logged) for row in rows]
        columns.append((tr("In whole minutes"), logged))
    columns.append((tr("Result"), [tr("Not checked") if row.is_unchecked else verdicts[row.met] for row in rows]))
    failed = [at for at, row in enumerate(rows) if row.met is False]
    return TextTable(columns, text_columns=2, marked=failed, slot="notes_table") if rows else None
