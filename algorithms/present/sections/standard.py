"""How a plan stands against the run's standards."""

from __future__ import annotations

import math

from ....ant_siting.model import Standard
from ....ant_siting.objectives.standards import in_words
from ....ant_siting.outcome.figures import UNKNOWN, Figures
from ....ant_siting.runtime import percent, some_of, tr
from .. import PlanView
from ..document import Bad, Good, Paragraph, Section, TextTable, section
from ..habits import clock_time
from ..judging import FAR_FROM_RECORDS, Judged, log_rounding, share_as_logged
from .review.words import asks
from .words import capital, clipped, duration, rounded, with_unit
from .worth import Worth

_MOST_IN_WORDS = 5  # standards on page one; more are given in figures alone
_MOST_ROWS = 7
_LONGEST_NAME = 36


def _judged(plan: PlanView) -> list[Judged]:
    """The standards that have a pass mark. Without any, no figure is worked out."""
    marked = [one for each in plan.plan.with_demand if (one := each.standard) and (one.share or one.is_mean)]
    return [row for row in plan.scorecard if row.standard in marked] if marked else []


def _shown(plan: PlanView, row: Judged, figures: Figures) -> str:
    return duration(plan, figures.mean) if row.standard.is_mean else percent(figures.share)


def _decisive(plan: PlanView, row: Judged) -> str:
    """The plan's figure that the verdict goes by."""
    if row.expected is None:
        return _shown(plan, row, row.after)
    return tr("about {figure} on calls to come").format(figure=to_expect(plan, row))


def to_expect(plan: PlanView, row: Judged) -> str:
    """The plan's figure, less what a search has flattered it by."""
    if row.expected is None:
        return _shown(plan, row, row.after)
    return duration(plan, row.expected) if row.standard.is_mean else percent(row.expected)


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
            text += " " + (
                tr("It is met even so.") if row.met else tr("With that gap taken off, it does not count as met.")
            )
            today = _shown(plan, row, row.before if row.before.is_known else row.after)
            recorded = _shown(plan, row, row.recorded)
            said.append(text.format(**words, recorded=recorded, calls=row.recorded.total, today=today))
        elif _is_flattered(plan, row):
            text = tr("'{name}' is met in the model only: the records show {recorded} today, and the model {today}.")
            recorded, today = (_shown(plan, row, one) for one in (_recorded(plan, row), _today(row)))
            said.append(text.format(**words, recorded=recorded, today=today))
    logged = [
        tr("{logged} for the {share} within {minutes:g} minutes").format(
            logged=percent(_logged(row)), share=to_expect(plan, row), minutes=row.standard.minutes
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
        if any(_is_flattered(plan, row) for row in rows):
            return [tr("By the model, every standard is met.")]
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


def verdict_in_brief(plan: PlanView) -> str:
    """For page one, whose table has the figures."""
    rows = [row for row in _judged(plan) if row.met is not None]
    if not rows:
        return ""
    met = sum(bool(row.met) for row in rows)
    today = sum(bool(row.was_met) for row in rows)
    text = tr("Standards met: {met} of {count}.")
    if len(rows) == 1:
        text = tr("The standard is met.") if met else tr("The standard is not met.")
    elif plan.compares and met == today:
        text = tr("Standards met: {met} of {count}, as today.")
    elif plan.compares:
        text = tr("Standards met: {met} of {count}, against {today} today.")
    if any(_is_flattered(plan, row) for row in rows):
        text = (
            tr("By the model, the plan meets {met} of {count} standards.")
            if plan.compares
            else tr("By the model, the service meets {met} of {count} standards.")
        )
        text = text if len(rows) > 1 else tr("By the model, the standard is met.")
    return text.format(met=met, count=len(rows), today=today)


def beside_records(plan: PlanView) -> str:
    """A caution where the model is far from what the export shows of today. Empty where it is not, or has no times."""
    pairs = ((row, recorded) for row in plan.scorecard if (recorded := _recorded(plan, row)).is_known)
    far = [pair for pair in pairs if abs(_flattery(plan, *pair)) > FAR_FROM_RECORDS]
    if not far:
        return ""
    row, recorded = far[0]
    text = tr("The records show {recorded} in time today for '{name}', where the model has {today}.")
    if row.standard.is_mean:
        text = tr("The records show {recorded} on average today for '{name}', where the model has {today}.")
    is_hopeful = _flattery(plan, row, recorded) > 0
    text += " " + (
        tr("So the model is too hopeful, and may hide losses.") if is_hopeful else tr("So it is no forecast.")
    )
    today = _shown(plan, row, _today(row))
    return text.format(recorded=_shown(plan, row, recorded), name=_name(row, brief=True), today=today)


def _recorded(plan: PlanView, row: Judged) -> Figures:
    return plan.recorded.get(row.standard.name, UNKNOWN)


def _today(row: Judged) -> Figures:
    return row.before if row.before.is_known else row.after


def _flattery(plan: PlanView, row: Judged, recorded: Figures) -> float:
    """By how much the model's share for today is above the recorded one."""
    objective = next(one for one in plan.plan.with_demand if one.standard == row.standard)
    return (share_as_logged(plan.study, objective, _today(row)) or _today(row).share or 0.0) - (recorded.share or 0.0)


def in_full(plan: PlanView) -> Section:
    """What page one has no room for."""
    said = against_standard(plan)
    is_told = len(said) == 1 and len(_judged(plan)) > 1
    return section(tr("Against the standards"), None if is_told else map(Paragraph, said), if_cut(plan), slot="notes")


def if_cut(plan: PlanView) -> TextTable | None:
    """The whole scorecard, if that of page one is not."""
    return scorecard(plan) if len(_judged(plan)) > _MOST_IN_WORDS else None


def scorecard(plan: PlanView, worth: Worth | None = None, *, brief: bool = False) -> TextTable | None:
    """Each standard's pass or fail, and its part of the `worth`. A `brief` one fits page one, failures first if cut."""
    every = _judged(plan)
    is_crowded = brief and (len(every) > _MOST_IN_WORDS or (plan.recorded and plan.compares and len(every) > 1))
    rows = (
        sorted(every, key=lambda row: row.met is not False)[:_MOST_ROWS] if brief and len(every) > _MOST_ROWS else every
    )
    heading = tr("Standard") if rows is every else tr("{count} of {all} standards")
    columns = [
        (heading.format(count=len(rows), all=len(every)), [_name(row, brief=brief) for row in rows]),
        (tr("Asks for"), [_mark(row.standard) if is_crowded else capital(asks(row.standard)) for row in rows]),
    ]
    if plan.recorded:
        columns.append((tr("Recorded today"), [_shown(plan, row, _recorded(plan, row)) for row in rows]))
    today = tr("Modelled today") if plan.recorded else tr("Today")
    if plan.compares:
        columns.append((today, [_shown(plan, row, row.before) for row in rows]))
    side = today if plan.is_baseline else tr("With the plan")
    columns.append((side, [to_expect(plan, row) for row in rows]))
    if any(row.logged is not None for row in rows):
        logged = [to_expect(plan, row) if row.standard.is_mean else percent(_logged(row)) for row in rows]
        columns.append((tr("In whole minutes"), logged))
    if worth and len(worth.parts) > 1:
        parts = (worth.parts.get(row.standard.name, math.nan) for row in rows)
        columns.append(
            (with_unit(tr("Gain"), worth.noun), [rounded(part, worth.decimals, signed=True) for part in parts])
        )
    columns.append((tr("Result"), [result_of(plan, row) for row in rows]))
    return TextTable(columns, text_columns=2, slot="figures_table" if brief else "") if rows else None


def _logged(row: Judged) -> float | None:
    if row.logged is None or row.expected is None:
        return row.logged
    return row.logged + row.expected - (row.after.share or 0.0)


def _name(row: Judged, *, brief: bool) -> str:
    name = tr("Own target") if row.standard.name == "demand" else row.standard.name
    return clipped(name, _LONGEST_NAME) if brief else name


def _mark(standard: Standard) -> str:
    text = tr("{time} on average") if standard.is_mean else tr("{time} for {share:.4g}%")
    time = tr("{} of travel") if standard.clock == "travel" else "{}"
    return text.format(time=time.format(clock_time(standard.minutes)), share=100 * (standard.share or 0))


def _is_flattered(plan: PlanView, row: Judged) -> bool:
    """Whether it is met, but would not be with the model's error on today's records taken off."""
    recorded = _recorded(plan, row)
    if not (row.met and recorded.is_known):
        return False
    haste = (recorded.mean or 0.0) - (_today(row).mean or 0.0)
    share, mean = (row.expected or figure or 0.0 for figure in (row.after.share, row.after.mean))
    return not row.standard.is_met(share - _flattery(plan, row, recorded), mean + haste)


def result_of(plan: PlanView, row: Judged) -> str:
    if row.is_unchecked:
        return tr("Not checked")
    if row.met is False and row.recorded.is_known:
        return Bad(tr("NOT met, by the records"))
    if _is_flattered(plan, row):
        return tr("Met in the model only")
    return {True: Good(tr("Met")), False: Bad(tr("NOT met")), None: tr("No calls")}[row.met]
