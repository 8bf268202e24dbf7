"""The notes on method that close the document of a modelled plan."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ....ant_siting.runtime import number, percent, tr
from ....ant_siting.search.result import Result
from ...read.travel.chances import on_scatter
from .. import PlanView
from ..document import Axis, Bar, Bullets, Chart, Note, Paragraph, Section, Series, TextTable
from ..habits import in_readers_units
from . import optimality, shared, words


def on_costs(plan: PlanView) -> Section:
    """Empty without COST_TABLE."""
    costs = plan.study.costs
    if costs is None:
        return shared.notes("")
    text = tr(
        "A cost a year is the running costs, and the capital as equal yearly payments over {years} years at {rate}. "
        "A vehicle that only changes its station costs nothing, and nothing is sold."
    )
    columns = [
        (tr("Item"), list(costs.items)),
        (tr("Capital"), [words.money(plan, one.capital) for one in costs.items.values()]),
        (tr("Running, a year"), [words.money(plan, one.yearly) for one in costs.items.values()]),
    ]
    said = Paragraph(text.format(years=costs.years, rate=percent(costs.rate)))
    return shared.notes(tr("How the costs are reckoned"), said, TextTable(columns) if costs.items else None)


def on_the_times(plan: PlanView) -> str:
    """For beneath the curves."""
    text = tr("The times and the curve are those of the nearest vehicle. A mean leaves out what is unreachable.")
    if plan.appraisal.assigned:
        text = tr("The times and the curve are those of the assigned station. A mean leaves out what is unserved.")
    if plan.study.problem.travel.scatter:
        text += " " + tr("They allow for the scatter of the times, under which any time may be exceeded.")
    return text


def quality(plan: PlanView, result: Result | None) -> Section | None:
    """The levels and λ, and how far a search's plan can be from the best."""
    if plan.is_baseline:
        return None
    score = plan.appraisal.score
    objectives = plan.study.problem.objectives
    rows = score.objectives
    goals = [words.worded(plan, one).name or one.goal for one in objectives]
    missed = [tr("(not met)") if one.is_required else tr("(floor or budget missed)") for one in objectives]
    columns: list[tuple[str, Sequence[str | Bar]]] = [
        (tr("Objective"), [words.with_unit(words.title(plan, one), row.unit) for one, row in zip(objectives, rows)]),
        (tr("Goal"), [goal if row.met else f"{goal} {note}" for goal, note, row in zip(goals, missed, rows)]),
        (tr("Total"), [number(row.total) for row in rows]),
        (tr("Today"), [number(row.before) for row in rows]),
        (tr("With the plan"), [number(row.after) for row in rows]),
        (tr("Level"), [f"{row.level:.3f}" for row in rows]),
        ("", [Bar(row.level) for row in rows]),
    ]
    text = tr(
        "A level runs from 0 at an objective's worst value to 1 at its best. By default it is the share of today's gap "
        "that the plan closes, and 0 for a plan that is no better than today. λ combines the levels."
    )
    if plan.study.problem.required:
        text += " " + tr("A standard's level is how near it comes to its mark, and 1 once it is met.")
    return shared.notes(
        tr("How good the plan is"),
        Paragraph(optimality.limit(plan) + ("" if result is None else " " + optimality.quality(result))),
        TextTable(columns, 2, [score.limiting] if len(rows) > 1 and score.value < 1 else []),
        Note(text),
        _convergence(result) if result else None,
    )


def _convergence(result: Result) -> Chart | Note:
    reasons = {
        "convergence": tr("It stopped when it no longer improved."),
        "bound": tr("It stopped on reaching the bound."),
        "iterations": tr("It stopped at ITERATIONS."),
        "time": tr("It stopped at TIME_LIMIT, so another run may give other sites."),
    }
    caption = tr("The search took {iterations:,} iterations and {seconds:.1f} s. {reason}").format(
        iterations=result.iterations, seconds=result.seconds, reason=reasons[result.stopped_by]
    )
    if not result.history:
        return Note(caption)
    iterations = [*(step.iteration for step in result.history), result.iterations]
    values = [*(step.value for step in result.history), result.score.value]
    rules = [] if result.upper_bound is None else [(result.upper_bound, tr("bound"))]
    y_axis = Axis(tr("Best λ so far"), 0 if np.ptp(values) < 0.005 else None, rules=rules)
    return Chart([Series("", iterations, values, "steps")], Axis(tr("Iteration"), 0, whole=True), y_axis, caption)


def on_the_model(plan: PlanView) -> Section:
    travel = plan.study.travel
    in_time = on_scatter(plan.study.problem.travel, travel.calibration if travel else None)
    return shared.notes(tr("How the times are modelled"), Bullets([*_assumptions(plan), in_time]))


def _assumptions(plan: PlanView) -> list[str]:
    study = plan.study
    travel = plan.study.travel
    if travel is None:
        return []
    lines = [in_readers_units(travel.description, speeds=True)]
    if study.problem.required:
        lines.append(tr("Each standard has its own clock."))
    for objective in plan.appraisal.with_demand:
        if objective.minutes is not None:
            counted = travel.explain(objective.minutes, objective.row)
            lines.append(f"{words.title(plan, objective)}: {objective.minutes:g} min = {counted}.")
    lines += dict.fromkeys(filter(None, (one.worded(travel.timed).clock for one in plan.appraisal.with_demand)))
    if travel.calibration:
        text = tr("The times hold the calls on which the nearest vehicle was away, as often as in the records.")
    else:
        text = tr(
            "The times leave out call handling and setting to work, unless those were added to the readiness time. "
            "They assume that the nearest station is free to respond."
        )
    lines.append(text)
    if plan.appraisal.assigned:
        lines.append(
            tr(
                "Stations have a capacity, so all figures are for the station that each place is assigned "
                "to, today too. Only the colours of the land show the nearest station."
            )
        )
    if study.problem.existing.delay.any():
        lines.append(tr("Some of today's stations have their own turnout time. A new station takes the usual one."))
    if travel.uncalibrated:
        lines.append(
            tr(
                "The travel settings are the uncalibrated defaults, so real times may differ a good deal. "
                "Fit them to recorded incidents with 'Calibrate response times'."
            )
        )
    if any(np.any(source.on_grid) for source in study.sources.values()):
        lines.append(tr("What is to be reached is counted on cells of {size:g} m.").format(size=plan.demand_grid.cell))
    if plan.numbers and plan.site_records is None and study.site_grid is not None:
        text = tr("Sites are the centres of {size:g} m cells: each marks a place to look for land, not a plot.")
        lines.append(text.format(size=study.site_grid.cell))
    return lines
