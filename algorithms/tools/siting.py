"""The tools that find one plan, or score the user's own, and map it in full."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from ...ant_siting.model import Plan
from ...ant_siting.objectives import GOALS, DemandObjective
from ...ant_siting.outcome.appraisal import Appraisal
from ...ant_siting.runtime import SitingError, tr
from ...ant_siting.scoring import Scorer
from ...ant_siting.search.halves import Halves, search_halves
from ...ant_siting.search.result import Result
from ...ant_siting.search.solver import solve
from ..present import OutcomeView, PlanView
from ..present.document import Document
from ..present.plan_view import as_numbered, of_plan, view_of
from ..present.sections import certainty, findings, harm, optimality
from ..present.sections.plan import plan_document
from ..present.sections.standard import against_standard
from ..read.reader import read_study
from ..read.records.review import review_of_study
from ..read.study import Study
from ..render.outputs import Results
from ..render.registry import modelled
from ..spec import Spec
from .base import SitingAlgorithm


class SiteFacilities(SitingAlgorithm):
    """Where do the new stations go?"""

    TITLE = "Site new stations"
    HELP = (
        "<p>Finds where new stations do the most good, beside the ones that stand today.</p>"
        "<h3>A first run</h3>"
        "<p>Choose the <b>study area</b>, the <b>existing stations</b> and the <b>number of new sites</b>, "
        "and run. That covers the most land within 6 minutes, as the crow flies.</p>"
        "<h3>A plan to act on</h3>"
        "<p>Give people or incidents as <b>demand</b>, with your own target. Give a <b>road network</b>, so that "
        "no vehicle drives across water, and <b>candidate parcels</b> or places where nothing may be built. "
        "The default speeds are not yours: make a <b>calibration</b> from your incidents first.</p>"
        "<h3>Reading the result</h3>"
        "<p>The sites are numbered in build order, the greatest gain first. The log and the report give the share "
        "in time before and after. An objective's <b>level</b> is the part of today's gap that the plan closes, "
        "from 0 to 1. <b>λ</b> is the lowest level, and the search makes it as high as it can.</p>"
        "<p>Hover over a parameter for its help.</p>"
    )

    def execute(self, spec: Spec) -> Results:
        study = read_study(spec)
        _require_target(spec, study)
        result = solve(study.problem, spec.search.settings, spec.job)
        return _in_full(spec, found_view(spec, study, result.scorer, {"": result.plan}), result)


class SiteCustom(SiteFacilities):
    """Siting with any number of objectives, each with its own layer, target and membership function."""

    TITLE = "Site new stations with custom objectives"

    def shortHelpString(self) -> str:
        options = "".join(f"<b>{one.short}</b>: {one.label}.<br>" for kind in GOALS.values() for one in kind.options())
        return tr(
            "<p>Like <i>Site new stations</i>, for any number of objectives, a row each. In a model, list their "
            "<b>layers</b>, and name each in the table by its position in that list, from 1.</p>"
            "<h3>Columns</h3>"
            "<p><b>goal</b>: {goals}.<br>"
            "<b>minutes</b>: the target.<br>"
            "<b>weight_field</b>: a count per feature, or the field of a value or cost. Left empty, points count 1, "
            "lines their length and polygons their area.<br>"
            "<b>importance</b>: 1 if empty.<br>"
            "<b>options</b>: such as <code>k=2;floor=0.8</code>, without commas.</p>"
            "<h3>Options</h3>"
            "<p><b>name</b>: in the outputs.<br>"
            "<b>worst</b>, <b>best</b>: the values that give the levels 0 and 1.<br>"
            "<b>floor</b>: the lowest level to accept.<br>"
            "<b>membership</b>: linear, exponential, hyperbolic or hyperbolic_inverse, with a <b>shape</b>; "
            "or piecewise, with <b>points</b> such as <code>0.3:0.6 0.7:0.9</code>.<br>"
            "{options}"
            "<b>minutes_field</b>: each feature's own target.<br>"
            "<b>weight=count</b>: each line or polygon counts 1.<br>"
            "<b>band</b>: of a raster.</p>"
            "<h3>Reading the result</h3>"
            "<p>Each objective gets a <b>level</b> from 0 (as today) to 1 (nothing left to gain). "
            "<b>λ</b> combines them: by default it is the lowest.</p>"
        ).format(goals=", ".join(GOALS), options=options)


class SiteFromMatrix(SiteFacilities):
    """Siting from an origin-destination table."""

    TITLE = "Site from a travel table"
    HELP = (
        "<p>Chooses sites from times or distances that another tool has worked out, such as QNEAT3, ORS Tools, "
        "Valhalla or a spreadsheet.</p>"
        "<p>The <b>table</b> has a row for each pair of site and demand, or, if it is <b>wide</b>, a column for "
        "each site. The fields of those three plugins are recognised; choose those of any other table. Give the "
        "<b>target</b> in the table's own unit: QNEAT3 and Valhalla write seconds or metres, ORS Tools hours "
        "or km. No readiness time is added. Put today's stations in the table too, and list their ids.</p>"
        "<p>The result lists the chosen site ids in build order. With a layer of <b>candidates</b> that has the "
        "same ids, it is a point layer.</p>"
    )


class EvaluateSites(SitingAlgorithm):
    """How good is today's layout, or a proposed one?"""

    GROUP = "today"
    TITLE = "Evaluate stations"
    HELP = (
        "<p>Scores today's stations, or a plan of your own, with the same numbers as the search.</p>"
        "<h3>Today</h3>"
        "<p>Choose the <b>existing stations</b> and what they should reach: the study area, demand or routes.</p>"
        "<h3>A plan</h3>"
        "<p>Add <b>proposed sites</b>, <b>stations to close</b>, or both. To compare several plans, put all their "
        "sites in one layer and name the <b>plan field</b>. With an <b>action field</b>, each plan has its own "
        "closures, moves, vehicles and barriers. 'Before' is always today.</p>"
        "<h3>Reading the result</h3>"
        "<p>The report opens with the share in time before and after. Choose the other outputs for maps of "
        "response time, gaps, first-due areas and districts.</p>"
        "<p>Candidates and exclusions never rule out a proposed site. They give the alternative sites, and the "
        "best value of a mean or worst time. For the λ of a search, give that search's.</p>"
    )

    def execute(self, spec: Spec) -> Results:
        study = read_study(spec)
        _require_target(spec, study)
        spec.job.phase("compiling")
        scorer = Scorer(study.problem, spec.job)
        views = {name: view_of(one, name, study, scorer) for name, one in study.plans.items()}
        return _in_full(spec, OutcomeView(views, spec.report.times))


def found_view(
    spec: Spec,
    study: Study,
    scorer: Scorer,
    plans: Mapping[str, Plan],
    best: str = "",
    halves: Sequence[Halves | None] = (),
) -> OutcomeView:
    """Sites are numbered in build order. The search may have posed the problem with another count or scale.

    Several plans bring the `halves` of each.
    """
    spec.job.phase("writing")
    study = replace(study, problem=scorer.problem)
    halves = halves or [
        None if plan == Plan() else search_halves(scorer, spec.search.settings) for plan in plans.values()
    ]
    appraisals = (Appraisal(scorer, plan, halves=own) for plan, own in zip(plans.values(), halves))
    views = {name: as_numbered(study, appraisal) for name, appraisal in zip(plans, appraisals)}
    return OutcomeView(views, spec.report.times, best)


def _in_full(spec: Spec, view: OutcomeView, result: Result | None = None) -> Results:
    said = []
    for name, plan in view.plans.items():
        if text := findings.redundancy(plan):
            spec.job.warn(of_plan(name, text))
        said += [of_plan(name, sentence) for sentence in _closing_summary(plan)]
    said += certainty.look_alikes(view.plans, view.best)
    numbers: dict[str, Any] = {"LAMBDA": float(view.leader.appraisal.score.value)}
    if result is not None:
        said.append(optimality.quality(result))
        numbers["UPPER_BOUND"] = 1.0 if result.upper_bound is None else float(result.upper_bound)
        numbers["PROVEN"] = result.optimal
        numbers["SEARCH_SECONDS"] = float(result.seconds)
        numbers["CLOSED_STATIONS"] = view.leader.closed_names
    is_reviewed = result is None and not all(plan.is_baseline for plan in view.plans.values())

    def document() -> Document:
        return plan_document(view, result, review_of_study(spec, view.study) if is_reviewed else None)

    return Results(view, modelled(spec), said, document, numbers)


def _closing_summary(view: PlanView) -> list[str]:
    lines = [
        findings.headline(view),
        *against_standard(view),
        *certainty.intervals(view),
        *findings.rearrangements(view),
        *harm.who_gets_worse(view),
    ]
    return lines if view.is_baseline else [*lines, optimality.limit(view)]


def _require_target(spec: Spec, study: Study) -> None:
    """Call it before the search, in a tool that has OUTPUT_CHANCE."""
    targets = (one.minutes for one in study.problem.objectives if isinstance(one, DemandObjective))
    if spec.wants("OUTPUT_CHANCE") and not any(targets):
        raise SitingError(tr("OUTPUT_CHANCE needs a target to be in time for. Give one, or skip that output."))
