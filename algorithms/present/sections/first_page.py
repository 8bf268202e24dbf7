"""Page one of every tool that has a plan: what is proposed, what it gains and costs, who loses, and one map."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from ....ant_siting.runtime import number, some_of, tr
from .. import OutcomeView, PlanView
from ..document import Block, Bullets, Group, KeyFigures, Note, Section
from ..maps import MapMaker
from . import aid, certainty, findings, harm, shared, standard, steps, words
from .cases import Case, change_map
from .worth import cost_figure, gain_figure, on_the_sum, worth_of

_LONGEST_LEAD = 150  # characters; these limits keep the page to one, on Letter too
_LONGEST_STEPS = 480
_MOST_STEPS = 8
_LONGEST_PARAGRAPH = 800
_MOST_CAUTIONS = 4


class _Steps(str):
    """Sentences that page one sets as a list, with one on each line."""


def proposing(view: OutcomeView, case: Case, text: str) -> list[str]:
    """The `text` with the plan's steps as its {step}; or with their sum, and then as many as there is room for."""
    if 0 < len(whole := ". ".join(case.steps)) <= _LONGEST_LEAD:
        return [text.replace("{step}", whole)]
    told = [" ".join(words.clipped(step, _LONGEST_LEAD).split()) + "." for step in case.steps]
    while len(" ".join(told)) > _LONGEST_STEPS or len(told) > _MOST_STEPS:
        told.pop()
    if len(told) < len(case.steps):
        told[-1] = tr("The next pages have all {count} steps.").format(count=len(case.steps))
    in_brief = words.capital(steps.in_brief(view.plans[case.name]))
    return [text.replace("{step}", in_brief), _Steps("\n".join(told))]


def advice(view: OutcomeView, case: Case, *, is_found: bool) -> list[str]:
    """What a search has found is recommended. Of the user's own plans, only one that gains and has rivals is."""
    if case.judged.is_baseline and len(view.plans) == 1:
        return [] if is_found or words.is_simulated(case.judged) else [findings.headline(case.judged)]
    worth = case.worth
    if is_found:
        return proposing(view, case, tr("Recommendation: {step}."))
    if len(view.plans) == 1:
        return proposing(view, case, tr("Proposal: {step}."))
    names = {"name": words.clipped(case.name, 60), "count": len(view.plans)}
    if worth is None or worth.is_gain or _gains_otherwise(case.judged):
        said = proposing(view, case, tr("Recommendation: {step}."))
        return [*said, tr("That is plan '{name}', which does best of the {count}.").format(**names)]
    text = tr("None of the {count} plans clearly does better than today. This page shows the best of them, '{name}'.")
    return [tr("Recommendation: Keep things as they are."), text.format(**names), *_as_proposal(view, case)]


def _as_proposal(view: OutcomeView, case: Case) -> list[str]:
    return proposing(view, case, tr("Its proposal: {step}.")) if case.steps else []


def _gains_otherwise(plan: PlanView) -> bool:
    """Whether it gains only by what its `Worth` leaves out, such as the land or a mean."""
    worth = worth_of(plan)
    return bool(worth and not worth.value and not words.is_simulated(plan) and plan.appraisal.score.value > 0)


def key_figures(view: OutcomeView, case: Case, slot: str) -> tuple[KeyFigures | None, str]:
    """The gain, the cost and those who lose; and a sentence on the last."""
    plan = case.judged
    if plan.is_baseline:
        return None, ""
    losers, said = harm.losers(view, case.name) if plan.compares else (None, "")
    figures = [
        one for one in (gain_figure(plan, case.worth), cost_figure(view.plans[case.name], case.worth), losers) if one
    ]
    return KeyFigures(figures, slot), said


def first_page(view: OutcomeView, maps: MapMaker | None, case: Case, said: Sequence[str], caveat: str) -> Section:
    """`said` leads it. Make it last, since it tells of the run's warnings."""
    plan = case.judged
    figures, losers = key_figures(view, case, "findings")
    table = standard.scorecard(plan, case.worth, brief=True)
    lead, *rest = [*filter(None, said), _results(plan, said)]
    verdict = " ".join(
        filter(None, [_doubt(case), standard.verdict_in_brief(plan), standard.beside_records(plan), aid.in_brief(plan)])
    )
    has_standards = table is not None
    if table is None and plan.main_objective is not None:
        table = shared.figures_table(plan, plan.main_objective, plan.cell(), "figures_table")
    finding: list[str | Block] = [_for_council(lead)]
    for are_steps, group in groupby(filter(None, rest), lambda one: isinstance(one, _Steps)):
        text = " ".join(group)
        finding.append(_as_list(text.splitlines()) if are_steps else _for_council(text))
    finding += map(_for_council, filter(None, [verdict, losers]))
    job = view.study.job
    reminder = tr("The notes have warnings for the analyst to check before this is signed.") if job.warnings else ""
    small_print = [caveat, _basis(plan, has_standards=has_standards), reminder, on_the_sum(case.worth)]
    shown = change_map(view, maps, case, "map_after")
    cautions = _cautions(view.plans[case.name])
    return shared.summary(
        finding,
        figures,
        table,
        replace(shown, aside=[cautions]) if shown and cautions else [shown, cautions],
        Note(_for_council(" ".join(filter(None, small_print))), "findings"),
    )


def _as_list(items: Sequence[str]) -> Block:
    """A long one in two columns, to leave room for the map."""
    if len(items) <= _MOST_STEPS / 2:
        return Bullets(items, "findings")
    half = (len(items) + 1) // 2
    return Group("pair", [Bullets(items[:half], "findings"), Bullets(items[half:], "findings")])


def _results(plan: PlanView, said: Sequence[str]) -> str:
    """Unless the lead tells them already, as it does of today's stations."""
    if plan.is_baseline and any(said):
        return ""
    is_corrected = plan.compares and not words.is_simulated(plan) and not plan.study.problem.required
    return (certainty.expected_in_brief(plan) if is_corrected else "") or findings.results(plan, brief=any(said))


def _doubt(case: Case) -> str:
    worth = case.worth
    is_unclear = worth is not None and 0 < abs(worth.value) <= worth.margin
    return tr("The change is too small to be sure of.") if is_unclear else ""


def _basis(plan: PlanView, *, has_standards: bool) -> str:
    """The calls that the figures rest on."""
    main = plan.main_objective
    said = []
    if main is not None and (days := plan.study.recorded_days(main)):
        text = tr("A year is reckoned from {calls} calls in {days:,} days.")
        if main.standard and main.standard.call_class:
            text = tr("A year is reckoned from {days:,} days, with {calls} calls under '{name}'.")
        said.append(text.format(calls=number(main.demand.total), days=days, name=main.name))
    elif main is not None and main.demand.is_sample and not words.is_simulated(plan):
        text = tr("The figures count the {calls} calls that were given, over whatever period those cover.")
        said.append(text.format(calls=number(main.demand.total)))
    if plan.plan.is_searched and not has_standards:
        said.append(tr("'With the plan' is for the past calls, which the plan was chosen to suit."))
    return " ".join(said)


def _cautions(plan: PlanView) -> Group | None:
    """What bears on the decision. The warnings behind it are in the notes."""
    said = list(reversed(plan.study.job.cautions))  # those about the results come last in a run
    if not (words.is_simulated(plan) or plan.is_baseline):
        scored = zip(plan.study.problem.objectives, plan.appraisal.score.objectives)
        missed = [f"'{words.title(plan, one)}'" for one, row in scored if not (row.met or one.is_required)]
        text = tr("The plan misses the limit that was set for {names}.").format(names=some_of(missed))
        said = [text if missed else "", findings.redundancy(plan), *said]
    told = [words.clipped(one, _LONGEST_LEAD) for one in said if one][:_MOST_CAUTIONS]
    return Group("warnings", [Bullets(told)]) if told else None


def _for_council(text: str) -> str:
    """The name of a layer, and the key after a label, mean nothing to a councillor."""
    return words.clipped(re.sub(r"(?:'[^']*' in )?('[^']*') \([A-Z_]{3,}\)", r"\1", text), _LONGEST_PARAGRAPH)
