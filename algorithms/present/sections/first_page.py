"""Page one of every tool that has a plan: what is proposed, what it gains and costs, who loses, and one map."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ....ant_siting.runtime import Job, number, tr
from .. import OutcomeView, PlanView
from ..document import Bullets, Group, KeyFigures, Note, Section
from ..maps import MapMaker
from . import aid, certainty, findings, harm, shared, standard, steps, words
from .cases import Case, change_map
from .worth import cost_figure, gain_figure, on_the_sum, worth_of

_LONGEST_LEAD = 150  # characters; these limits keep the page to one, on Letter too
_LONGEST_STEPS = 400
_LONGEST_PARAGRAPH = 800
_LONGEST_WARNING = 160
_MOST_WARNINGS = 3


def proposing(view: OutcomeView, case: Case, text: str) -> list[str]:
    """The `text` with the plan's steps as its {step}; or with their sum, and then as many as there is room for."""
    if 0 < len(whole := ". ".join(case.steps)) <= _LONGEST_LEAD:
        return [text.replace("{step}", whole)]
    told = [words.clipped(step, _LONGEST_LEAD) + "." for step in case.steps]
    while len(" ".join(told)) > _LONGEST_STEPS:
        told.pop()
    if len(told) < len(case.steps):
        told.append(tr("The next pages have all {count} steps.").format(count=len(case.steps)))
    return [text.replace("{step}", words.capital(steps.in_brief(view.plans[case.name]))), " ".join(told)]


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
    return [" ".join(proposing(view, case, tr("Its proposal: {step}.")))] if case.steps else []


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
    if table is None and plan.main_objective is not None:
        table = shared.figures_table(plan, plan.main_objective, plan.cell(), "figures_table")
    paragraphs = lead, " ".join(filter(None, rest)), verdict, losers
    warnings = _warnings(view.study.job)
    reminder = tr("Read the warnings in the notes before relying on this.") if warnings else ""
    small_print = [reminder, caveat, _basis(plan), on_the_sum(case.worth)]
    return shared.summary(
        [words.clipped(_without_keys(one), _LONGEST_PARAGRAPH) for one in paragraphs if one],
        figures,
        table,
        change_map(view, maps, case, "map_after"),
        warnings,
        Note(_without_keys(" ".join(filter(None, small_print))), "findings"),
    )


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


def _basis(plan: PlanView) -> str:
    """The calls that the figures rest on."""
    main = plan.main_objective
    said = []
    if main is not None and (days := plan.study.recorded_days(main)):
        text = tr("A year is reckoned from {calls} calls in {days:,} days.")
        said.append(text.format(calls=number(main.demand.total), days=days))
    elif main is not None and main.demand.is_sample and not words.is_simulated(plan):
        text = tr("The figures count the {calls} calls that were given, over whatever period those cover.")
        said.append(text.format(calls=number(main.demand.total)))
    if plan.plan.is_searched:
        said.append(tr("'With the plan' is for the past calls, which the plan was chosen to suit."))
    return " ".join(said)


def _warnings(job: Job) -> Group | None:
    """The opening of each that bears on trust. The notes have all of them, whole."""
    weighty = [text for text in job.warnings if text not in job.routine]
    openings = list(dict.fromkeys(map(_in_brief, weighty)))
    # The last ones are about the results, and would else lose their place to those about the layers.
    told = [*openings[:1], *openings[1:][1 - _MOST_WARNINGS :]]
    return Group("warnings", [Bullets(told)]) if told else None


def _in_brief(warning: str) -> str:
    """Without its long lists, and up to the remedy, which is for the analyst and names a key."""
    first, *rest = re.split(r"(?<=\.) (?=[A-Z'])", re.sub(r": [^:.]* and [\d,]+ more\.", ".", warning))
    text = _without_keys(first)
    if rest and _without_keys(rest[0]) == rest[0] and len(text) + len(rest[0]) < _LONGEST_WARNING:
        text += " " + rest[0]
    return words.clipped(words.capital(text), _LONGEST_WARNING)


def _without_keys(text: str) -> str:
    """The name of a layer, and the key after a label, mean nothing to a councillor."""
    return re.sub(r"(?:'[^']*' in )?('[^']*') \([A-Z_]{3,}\)", r"\1", text)
