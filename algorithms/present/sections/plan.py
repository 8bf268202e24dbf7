"""The document of modelled plans. A study adds its own sections to it."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from ....ant_siting.runtime import number, tr
from ....ant_siting.search.result import Result
from ...read.travel.chances import on_scatter
from .. import OutcomeView, PlanView
from ..document import Axis, Bar, Bullets, Chart, Document, Note, Paragraph, Section, Series, TextTable, section
from ..maps import MapMaker, maps_of
from . import certainty, comparison, findings, harm, optimality, shared, words
from .districts import districts
from .sites import build_order, station_loads
from .standard import against_standard


def plan_document(view: OutcomeView, result: Result | None = None) -> Document:
    """Of a search's plan, or of the user's own."""
    plans = view.plans
    plan = view.leader
    title = tr("Today's stations") if plan.is_baseline else tr("Station plan")
    headline = findings.headline(plan)
    if len(plans) > 1:
        title = tr("Station plans compared")
        text = tr("Of {count} plans, '{name}' does best, and the details below are its own.")
        headline = f"{text.format(count=len(plans), name=view.best)} {headline}"
    said = [headline, *findings.rearrangements(plan)[:8], *certainty.look_alikes(plans, view.best)]
    maps = maps_of(view)
    options = [option(view, maps, name) for name in plans]
    return document_of(
        view, maps, title, said, [comparison.side_by_side(view), *options], list(plans), _quality(plan, result)
    )


def document_of(
    view: OutcomeView,
    maps: MapMaker | None,
    title: str,
    said: Sequence[str],
    own: Sequence[Section],
    compared: Sequence[str] = (),
    quality: Section | None = None,
) -> Document:
    """A tool's `own` sections among those that all have. The plans named in `compared` get curves beside the best."""
    plan = view.leader
    whose = f"{view.label(view.best)}: " if len(view.plans) > 1 else ""
    worse = harm.who_gets_worse(plan)
    intervals = [Paragraph(line, "findings") for line in certainty.intervals(plan)]
    sections = [
        shared.summary(
            [*said, *(whose + line for line in against_standard(plan)), *harm.drawback(plan)],
            intervals[:1],
            Note(_caveat(plan), "findings"),
            shared.at_a_glance(view, maps),
            intervals[1:],  # these would push the maps off the first page
        ),
        shared.warnings(view.study.job),
        *own,
        section(tr("Response times today"), maps.today() if maps else None),
        shared.notes(tr("Who gets worse"), Bullets(worse)),
        shared.reached(view, compared or [view.best], Note(_on_the_times(plan))),
        districts(view),
        station_loads(plan),
        quality or section(""),
        shared.notes(tr("How the times are modelled"), Bullets(_on_the_model(plan))),
        shared.export_rows(next((one.account for one in view.study.sources.values() if one.account), None)),
        shared.on_maps(maps),
    ]
    return Document(title, sections)


def option(view: OutcomeView, maps: MapMaker | None, name: str, heading: str = "", note: str = "") -> Section:
    """What one plan changes: its map, who gains and loses, and its sites. The best has a map of each objective."""
    plan = view.plans[name]
    others = [one for one in plan.plan.with_demand if one is not plan.main_objective and one.minutes is not None]
    drawn = [maps.change(name, "plan_map")] if maps and len(view.plans) > 1 else []
    if maps and name == view.best:
        drawn += [] if plan.is_baseline else [maps.in_time(name, slot="" if drawn else "plan_map")]
        drawn += [maps.in_time(name, one) for one in others]
    if plan.is_baseline and not name:
        return section(tr("Where help arrives in time"), drawn)
    return section(
        heading or (tr("Plan '{name}'").format(name=name) if name else tr("What the plan changes")),
        Paragraph(findings.headline(plan), "plan_headline"),
        Paragraph(" ".join(findings.rearrangements(plan)), "plan_findings"),
        (Note(line, "plan_findings") for line in [*comparison.on_gains(view, name), note]),
        drawn[:1],
        build_order(plan),
        maps.close_ups(name) if maps else None,
        drawn[1:],
        slot="plan",
        option=name,
    )


def _caveat(plan: PlanView) -> str:
    travel = plan.study.travel
    parts = [tr("All costs are those of the table that was given.")]
    if travel is not None:
        counted = tr("They count travel only.")
        if plan.study.problem.required:
            counted = tr("Each standard has its own clock. Maps of time and districts go by the first standard.")
        elif travel.basis == "response" and travel.from_call:
            counted = tr("They count call handling, turnout and travel.")
        elif travel.basis == "response":
            counted = tr("They count readiness and travel.")
        parts = [tr("The times are modelled, not measured."), counted]
        if travel.uncalibrated:
            parts.append(tr("The travel settings are still the uncalibrated defaults."))
    parts.append(on_scatter(plan.study.problem.travel, travel.calibration if travel else None))
    if plan.study.job.warnings:
        parts.append(tr("Read the warnings below before relying on this."))
    return re.sub(r"(?<=') \([A-Z_]{3,}\)", "", " ".join(parts))  # the key after a label means nothing to a councillor


def _on_the_times(plan: PlanView) -> str:
    text = tr(
        "The times and the curve are those of the nearest vehicle, weighted by demand. Nine tenths of all demand is "
        "reached within the 90th percentile. The other times leave out what is unreachable."
    )
    if plan.appraisal.assigned:
        text = tr(
            "The times and the curve are those of the assigned station, weighted by demand. Nine tenths of all demand "
            "is reached within the 90th percentile. The other times leave out what is unserved."
        )
    if plan.study.problem.travel.scatter:
        text += " " + tr("They allow for the scatter of the times, under which any time may be exceeded.")
    return text


def _quality(plan: PlanView, result: Result | None) -> Section | None:
    if plan.is_baseline:
        return None
    score = plan.appraisal.score
    objectives = plan.study.problem.objectives
    rows = score.objectives
    goals = [words.worded(plan, one).name or one.goal for one in objectives]
    missed = [tr("(not met)") if one.is_required else tr("(floor or budget missed)") for one in objectives]
    columns: list[tuple[str, Sequence[str | Bar]]] = [
        (tr("Objective"), [words.with_unit(words.title(one), row.unit) for one, row in zip(objectives, rows)]),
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


def _on_the_model(plan: PlanView) -> list[str]:
    study = plan.study
    travel = plan.study.travel
    if travel is None:
        return []
    lines = [travel.description]
    for objective in plan.appraisal.with_demand:
        if objective.minutes is not None:
            counted = travel.explain(objective.minutes, objective.row)
            lines.append(f"{words.title(objective)}: {objective.minutes:g} min = {counted}.")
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
                "Stations have a capacity, so all figures are for the station that each piece of demand is assigned "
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
        lines.append(tr("Demand is counted on cells of {size:g} m.").format(size=plan.demand_grid.cell))
    if plan.numbers and plan.site_records is None and study.site_grid is not None:
        text = tr("Sites are the centres of {size:g} m cells: each marks a place to look for land, not a plot.")
        lines.append(text.format(size=study.site_grid.cell))
    return lines
