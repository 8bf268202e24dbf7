"""The tools that search many times over: for a count, for trade-offs, for phases, and to compare methods."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from ...ant_siting.model import Plan
from ...ant_siting.runtime import SitingError, tr
from ...ant_siting.studies.compare import compare_methods
from ...ant_siting.studies.phases import check_phasing, halves_by_phase, plan_phases
from ...ant_siting.studies.station_count import station_count
from ...ant_siting.studies.tradeoffs import halves_by_plan, tradeoffs
from ..present import OutcomeView
from ..present.phases_view import PhasesView
from ..present.sections import method_comparison, phases
from ..present.sections import station_count as count_sections
from ..present.sections import tradeoffs as front_sections
from ..present.tables import plans as plan_tables
from ..read.costs import read_site_prices
from ..read.phases import read_phase_rows, with_forecasts
from ..read.reader import read_study
from ..render import styles
from ..render.outputs import Results
from ..render.registry import Output, modelled
from ..spec import Spec
from .base import SitingAlgorithm
from .siting import found_view

_SECONDS = 5.0

_USUAL_SHARE = 0.9  # the default of TARGET_SHARE, which a dialog always passes


class StationCount(SitingAlgorithm):
    """How many stations do we need?"""

    TITLE = "Count the stations needed"
    HELP = (
        "<p>Finds the fewest new stations that reach a <b>share</b> of the demand in time, where they go, and "
        "what each further station would gain.</p>"
        "<p>Fill it in as for <i>Site new stations</i>. With only a study area, the share is of the land. A "
        "<b>travel table</b> from another tool can take the place of the layers.</p>"
        "<p>The report plots the share against the count, and says whether fewer stations are ruled out. If no "
        "count reaches the share, it says how much is out of reach and why.</p>"
    )

    def execute(self, spec: Spec) -> Results:
        share = spec.question.share or 0.0
        if not 0 < share <= 1:
            raise SitingError(tr("TARGET_SHARE must be above 0 and at most 1. Write 90% as 0.9."))
        study = read_study(spec)
        only_standards = all((one.basis or one).is_required for one in study.problem.objectives)
        if only_standards and share != _USUAL_SHARE:
            spec.job.warn(tr("TARGET_SHARE has no effect, since each row of STANDARDS_TABLE has its own share."))
        problem = replace(study.problem, count=min(spec.question.curve_count, len(study.problem.candidates)))
        curve = station_count(problem, share, spec.search.settings, spec.job)
        # Without an answer there are no sites, and the summary is today's.
        answer = curve.answer
        view = found_view(spec, study, curve.scorer, {"": answer.plan if answer else Plan()})
        outputs = modelled(spec) | {"OUTPUT_CURVE": Output(partial(plan_tables.curve_table, curve=curve))}
        said = count_sections.conclusions(view.leader, curve, share)
        lowest = answer.score.value if answer else min(one.share for one in curve.shortfalls)
        numbers = {
            "REACHED": answer is not None,
            "PROVEN": bool(curve.proven),
            "COUNT": int(answer.new_sites) if answer else None,
            "COUNT_TO_COME": curve.count_to_come,
            "SHARE": None if study.problem.required else float(lowest),
        }
        return Results(view, outputs, said, lambda: count_sections.count_document(view, curve, share, said), numbers)


class Tradeoffs(SitingAlgorithm):
    """What does more of one objective cost in another?"""

    TITLE = "Explore trade-offs"
    HELP = (
        "<p>Finds a spread of plans that each serve the objectives differently. None is beaten by another on "
        "every objective, so choosing among them is a matter of policy.</p>"
        "<p>Fill it in as for <i>Site new stations</i>, with <b>at least two objectives</b>: for example demand "
        "and a target for the land, or land and routes.</p>"
        "<p>For the <b>price of fairness</b>, give the <b>districts</b> and choose to be fair to them.</p>"
        "<p>All plans are in one layer, with a legend entry each. The <b>compromise</b>, whose lowest level is "
        "highest, shows first. The report plots what each plan gives up for what it gains.</p>"
    )

    def execute(self, spec: Spec) -> Results:
        study = read_study(spec)
        front = tradeoffs(study.problem, spec.question.plans, spec.search.settings, spec.job)
        # A plan's name is text, as that of a user's plan is; padded, so that it sorts.
        digits = len(str(len(front.plans)))
        plans = {f"{at:0{digits}}": one.plan for at, one in enumerate(front.plans, 1)}
        halves = halves_by_plan(front, spec.search.settings)
        view = found_view(spec, study, front.scorer, plans, list(plans)[front.compromise], halves)
        outputs = modelled(spec) | {"OUTPUT_PLANS": Output(plan_tables.front_table, by_plan=False)}
        said = front_sections.conclusions(view.plans, view.best, front.complete)
        numbers = {"LAMBDA": float(view.leader.appraisal.score.value), "COMPROMISE": view.best}
        return Results(view, outputs, said, lambda: front_sections.tradeoffs_document(view, said), numbers)


class PlanPhases(SitingAlgorithm):
    """What is built when?"""

    TITLE = "Plan stations in phases"
    HELP = (
        "<p>Finds what to build when. Nothing built is undone, so all phases are planned together: the best site "
        "for today may stand in the way of the best pair for later.</p>"
        "<p>Fill it in as for <i>Site new stations</i>, and list the <b>new sites in each phase</b>, such as "
        "2,1,1.</p>"
        "<p>For more, use the table of <b>phases</b>. Each may have a <b>budget</b>, which needs the candidates' "
        "<b>cost</b>; a forecast, as a <b>field</b> of the demand or a <b>growth</b> factor; and a length in "
        "<b>years</b>.</p>"
        "<p>The report gives each phase's sites and shares, and says what planning ahead gains over choosing one "
        "phase at a time.</p>"
    )

    def execute(self, spec: Spec) -> Results:
        settings = spec.search.settings
        rows = read_phase_rows(spec)
        check_phasing(settings, [row.phase for row in rows])
        study = read_study(spec)
        stages = with_forecasts(spec, study, rows)
        costs = read_site_prices(spec, study)
        phasing = plan_phases(study.problem, stages, settings, spec.job, costs=costs)
        spec.job.phase("writing")
        phased = PhasesView(study, stages, phasing, costs, halves_by_phase(phasing, settings))
        # Each phase is a plan, named by its number. The finished one leads.
        plans = {str(number): plan for number, plan in enumerate(phased.views, 1)}
        view = OutcomeView(plans, spec.report.times, best=str(len(plans)))
        outputs = {
            "OUTPUT": Output(partial(plan_tables.phased_sites_table, phased=phased), styles.sites, by_plan=False),
            "OUTPUT_PHASES": Output(partial(plan_tables.phases_table, phased=phased), by_plan=False),
            "SUMMARY": Output(plan_tables.phased_summary_table, by_plan=False),
        }
        said = phases.conclusions(phased)
        numbers = {"LAMBDA": float(phasing.best.score.value), "LAMBDA_STEPWISE": float(phasing.stepwise.score.value)}
        numbers["UPPER_BOUND"] = 1.0 if phasing.upper_bound is None else float(phasing.upper_bound)
        logged = [*said, phases.quality(phased)]
        return Results(view, outputs, logged, lambda: phases.phases_document(view, phased, said), numbers)


class CompareMethods(SitingAlgorithm):
    """Which search does best on this problem?"""

    GROUP = "research"
    TITLE = "Compare search methods"
    HELP = (
        "<p>Repeats the experiments of Liu (2004) on your own problem: a genetic algorithm, random restarts, "
        "the thesis's ant algorithm in three forms, and this plugin's colony.</p>"
        "<p>Fill it in as for <i>Site new stations</i>. Each of the six methods <b>runs</b> several times for the "
        "same <b>time</b>, so the defaults take about a minute on two cores.</p>"
        "<p>The result is the best run's sites, a table of all runs, and a report with each method's mean λ, "
        "its variation and its convergence. You do not need this to site stations.</p>"
    )

    def execute(self, spec: Spec) -> Results:
        settings = spec.search.settings
        if not (settings.time_limit or settings.iterations):
            settings = replace(settings, time_limit=_SECONDS)
        study = read_study(spec)
        comparison = compare_methods(study.problem, spec.search.runs, settings, spec.job)
        view = found_view(spec, study, comparison.scorer, {"": comparison.best.plan})
        said = method_comparison.conclusions(view.leader, comparison, settings)
        numbers = {"LAMBDA": float(comparison.best.score.value)}
        ready = {"OUTPUT_RUNS": plan_tables.runs_table(comparison)}
        document = partial(method_comparison.methods_document, view, comparison, settings, said)
        return Results(view, modelled(spec), said, document, numbers, ready)
