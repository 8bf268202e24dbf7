"""The tables with a row for each objective, plan, phase, count, run or group of records."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ....ant_siting.objectives.capacity.objective import Capacitated
from ....ant_siting.outcome.outcome import Attainment
from ....ant_siting.outcome.recorded import RecordedOutcome
from ....ant_siting.scoring import Score
from ....ant_siting.studies.compare import Comparison
from ....ant_siting.studies.station_count import Curve
from .. import OutcomeView, PlanView
from ..judging import Judged
from ..phases_view import PhasesView
from ..sections.station_count import gains
from .aid import aid_columns
from .prices import curve_columns, price_columns
from .sites import sites_table
from .table import Column, Table, columns_of, one_below_another

_FIGURES = dict.fromkeys(("old_share", "share", "mean", "p90", "gained", "lost", "sooner", "later"), float)


def summary_table(outcome: OutcomeView, view: PlanView) -> Table:
    """A row for each objective."""
    appraisal = view.appraisal
    rows = [
        (row.objective, row.unit, row.total, row.before, row.after, row.level) for row in appraisal.score.objectives
    ]
    columns = columns_of(rows, objective=str, unit=str, total=float, before=float, after=float, level=float)
    columns.append(Column("gain", float, [gain and gain.value for gain in appraisal.gains]))
    scatter = appraisal.problem.travel.scatter
    if (scatter and scatter.replicates) or any(one.demand.is_sample for one in outcome.leader.plan.with_demand):
        columns.append(Column("gain_low", float, [gain and gain.value - gain.margin for gain in appraisal.gains]))
        columns.append(Column("gain_high", float, [gain and gain.value + gain.margin for gain in appraisal.gains]))
    if appraisal.assigned is not None:
        cells = [
            appraisal.cell(one.name) if isinstance(one, Capacitated) else None for one in appraisal.problem.objectives
        ]
        columns.append(Column("unserved", float, [cell and cell.after.unreachable for cell in cells]))
        columns.append(Column("old_unserv", float, [cell and cell.before.unreachable for cell in cells]))
    objectives = appraisal.problem.objectives
    columns += aid_columns(
        view, (appraisal.cell(one.name) if one in appraisal.with_demand else None for one in objectives)
    )
    return Table(columns + price_columns([view] * len(objectives), objectives))


def plans_table(outcome: OutcomeView, best: PlanView) -> Table:
    """A row for each of the user's plans: what it changes, and who gains and loses."""
    rows = [
        (
            name or None,
            view is best,
            view.appraisal.score.value,
            len(view.numbers),
            view.closed_names or None,
            view.vehicles(),
            *_figures(outcome, name),
        )
        for name, view in outcome.plans.items()
    ]
    kinds = {"plan": str, "best": int, "lambda": float, "new_sites": int, "closed": str, "units": int}
    columns = columns_of(rows, **kinds, **_FIGURES, gains_most=str, loses_most=str)
    columns += aid_columns(best, map(outcome.whole, outcome.plans)) + price_columns(list(outcome.plans.values()))
    scores = [view.appraisal.score for view in outcome.plans.values()]
    return Table(columns + _objective_columns(best, scores) + _gain_columns(list(outcome.plans.values())))


def _figures(outcome: OutcomeView, name: str) -> list[float | str | None]:
    cell = outcome.whole(name)
    if cell is None:
        return [None] * (len(_FIGURES) + 2)
    return [
        *(cell.before.share, cell.after.share, cell.after.mean, cell.after.percentile_90),
        *(cell.gained, cell.lost, cell.sooner, cell.slower),
        *(ranking[0][0] if ranking else None for ranking in outcome.winners_and_losers(name)),
    ]


def front_table(outcome: OutcomeView, compromise: PlanView) -> Table:
    """A row for each plan of a trade-off."""
    scores = [view.appraisal.score for view in outcome.plans.values()]
    columns = [
        Column("plan", str, list(outcome.plans)),
        Column("compromise", int, [view is compromise for view in outcome.plans.values()]),
        Column("lambda", float, [score.value for score in scores]),
        *_objective_columns(compromise, scores),
        *price_columns(list(outcome.plans.values())),
    ]
    if outcome.study.problem.close:
        columns.append(Column("closed", str, [view.closed_names for view in outcome.plans.values()]))
    return Table(columns + _gain_columns(list(outcome.plans.values())))


def _gain_columns(views: Sequence[PlanView]) -> list[Column]:
    """For a table with a row per plan: the main objective's gain on calls to come, as in the summary."""
    gains = []
    for view in views:
        main = view.main_objective
        gains.append(main and view.appraisal.gains[view.study.problem.objectives.index(main)])
    return [
        Column(name, float, [gain and gain.value + (side and side * gain.margin) for gain in gains])
        for name, side in (("gain", 0), ("gain_low", -1), ("gain_high", 1))
    ]


def curve_table(outcome: OutcomeView, view: PlanView, curve: Curve) -> Table:
    """A row for each number of new sites."""
    rows = [
        (step.new_sites, step.score.value, gain, step.upper_bound, step is curve.answer)
        for step, gain in zip(curve.steps, gains(curve))
    ]
    columns = columns_of(rows, count=int, share=float, gain=float, bound=float, answer=int) + curve_columns(view, curve)
    columns += _objective_columns(view, [step.score for step in curve.steps])
    if curve.expected:
        columns.append(Column("expected", float, [curve.expected[step.new_sites] for step in curve.steps]))
    return Table(columns)


def runs_table(comparison: Comparison) -> Table:
    """A row for each run of each search method."""
    rows = [
        (runs.method, seed, result.iterations, result.seconds, result.score.value, runs.mean, runs.variation)
        for runs in comparison.methods
        for seed, result in zip(runs.seeds, runs.results)
    ]
    kinds = {"method": str, "seed": int, "iterations": int, "seconds": float, "lambda": float}
    return Table(columns_of(rows, **kinds, mean=float, cv_percent=float))


def phases_table(outcome: OutcomeView, view: PlanView, phased: PhasesView) -> Table:
    """A row for each phase, beside what choosing one phase at a time would give."""
    best = phased.phasing.best
    rows = [
        (at + 1, phase.name or None, phase.weight, len(best.built[at]), len(plan.new), phase.budget, phased.spent(at))
        for at, (phase, plan) in enumerate(zip(phased.phases, best.plans))
    ]
    columns = columns_of(
        rows, phase=int, phase_name=str, years=float, built=int, standing=int, budget=float, spent=float
    )
    for name in ("moved", "closed") if view.study.problem.rearranges else ():
        columns.append(
            Column(name, str, [phased.given_up(at, moved=name == "moved") or None for at in range(len(rows))])
        )
    columns.append(Column("lambda", float, [score.value for score in best.scores]))
    columns += price_columns(phased.views)
    columns += _objective_columns(view, best.scores)
    for at, objective in enumerate(view.study.problem.objectives):
        values = [score.objectives[at].after for score in phased.phasing.stepwise.scores]
        columns.append(Column(view.field_name("step", objective), float, values))
    return Table(columns + _gain_columns(phased.views))


def phased_sites_table(outcome: OutcomeView, view: PlanView, phased: PhasesView) -> Table:
    """The finished plan's sites, each with the phase that builds it."""
    table = sites_table(outcome, view)
    site, *others = table.columns
    phases = [phased.phase_of[new] for new in view.plan.new]
    rows = [(at + 1, phased.phases[at].name or None) for at in phases]
    return replace(table, columns=[site, *columns_of(rows, phase=int, phase_name=str), *others])


def phased_summary_table(outcome: OutcomeView, view: PlanView) -> Table:
    """A row for each phase and objective."""
    return one_below_another({name: summary_table(outcome, one) for name, one in outcome.plans.items()}, "phase", int)


def records_table(outcome: RecordedOutcome) -> Table:
    """A row for each part of a response in each group of the records."""
    rows = [
        (by, name or None, part, figures.total, figures.median, figures.percentile_90)
        for by in ("all", "station", "district", "hour")
        for name, parts in outcome.by_part(by)
        for part, figures in parts.items()
    ]
    return Table(columns_of(rows, grouping=str, name=str, part=str, count=int, median=float, p90=float))


def _objective_columns(view: PlanView, scores: Sequence[Score]) -> list[Column]:
    """Each objective's level and value, for a table with a row per score."""
    columns = []
    for at, objective in enumerate(view.study.problem.objectives):
        columns.append(Column(view.field_name("lvl", objective), float, [one.objectives[at].level for one in scores]))
        columns.append(Column(view.field_name("val", objective), float, [one.objectives[at].after for one in scores]))
    return columns


def judged_table(outcome: OutcomeView, view: PlanView) -> Table:
    """A plan's scorecard. That of a search also has the figure on calls to come, which `met` goes by."""
    table = scorecard_table(view.scorecard)
    if not any(one.plan.is_searched for one in outcome.plans.values()):
        return table
    return Table([*table.columns, Column("expected", float, [row.expected for row in view.scorecard])])


def scorecard_table(scorecard: Sequence[Attainment | Judged]) -> Table:
    """The times are those of the arrival that each standard is about."""
    rows = [
        (
            row.standard.name,
            row.after.total,
            row.after.share,
            row.after.mean,
            row.after.percentile_90,
            row.met,
            row.before.share,
        )
        for row in scorecard
    ]
    figures = dict.fromkeys(("total", "share", "mean", "p90"), float)
    columns = columns_of(rows, standard=str, **figures, met=int, old_share=float)
    logged = [row.logged if isinstance(row, Judged) else None for row in scorecard]
    return Table([*columns, Column("log_share", float, logged)] if any(logged) else columns)
