"""How good a search's plan is, in sentences: its level, what limits it, and how far it can be from the best."""

from __future__ import annotations

import math

from ....ant_siting.runtime import tr
from ....ant_siting.search.result import Result
from .. import PlanView

_LOOSEST_GAP = 50  # percent; "within 90% of the best" would read as praise


def limit(view: PlanView) -> str:
    """λ, and what it is measured from unless that is today."""
    score = view.appraisal.score
    scorer = view.appraisal.today
    text = tr("The overall level λ is {value:.4f}. The objective that limits it is '{name}'.")
    if scorer.problem.required and score.value >= 1 - 1e-12:
        text = tr("The overall level λ is 1. The least room is on '{name}'.")
    elif score.value >= 1 - 1e-12:
        text = tr("The overall level λ is 1: nothing is left to gain.")
    elif score.unclamped < 0 and view.appraisal.plan.closed:
        text += " " + tr("λ counts only gains, so compare plans that lose by their own figures.")
    parts = [text.format(value=score.value, name=score.objectives[score.limiting].objective)]
    if names := view.appraisal.scorer.measures[score.limiting].weakest(view.appraisal.layout):
        parts.append(tr("The district that limits that is: {names}.").format(names=names))
    for objective, measure, (worst, best) in zip(scorer.problem.objectives, scorer.measures, scorer.spans):
        is_scaled = objective.demand is not None and not objective.is_required
        if is_scaled and not math.isclose(worst, measure.value(scorer.problem.today), rel_tol=1e-6):
            text = tr("The level of '{name}' is not measured from today: it runs from {worst} to {best}.")
            parts.append(text.format(name=objective.name, worst=measure.describe(worst), best=measure.describe(best)))
    return " ".join(parts)


def quality(result: Result) -> str:
    """How far a search's plan can be from the best possible."""
    if not result.optimal:
        return f"{gap(result.score.value, result.upper_bound)} {why_unproven(result.unproven)}".strip()
    how = tr("HiGHS proved it.") if result.proven_by == "highs" else tr("The bound alone proves it.")
    return tr("The plan is optimal: no choice of these candidates does better.") + " " + how


def why_unproven(cause: str) -> str:
    """For each cause of `Result.unproven`."""
    return {
        "unasked": tr("It is not proven optimal. PROOF_SECONDS gives time to close the gap."),
        "time": tr("It is not proven optimal: PROOF_SECONDS ran out."),
        "size": tr(
            "It is not proven optimal: what is left to decide is too large for HiGHS. "
            "Fewer candidates or coarser demand would make it smaller."
        ),
        "scipy": tr(
            "It is not proven optimal: PROOF_SECONDS needs the Python package SciPy, 1.10 or later, which this QGIS "
            "lacks. Installing it would tighten the bound, and so may a greater BOUND_EFFORT."
        ),
        "failure": tr("It is not proven optimal, since HiGHS gave no answer."),
        "capacity": tr("It is not proven optimal."),
        "floors": tr("It is proven that no plan on these candidates keeps all floors and budgets."),
    }[cause]


def gap(value: float, upper_bound: float | None) -> str:
    """How far a plan with this λ can be from the best possible."""
    if not upper_bound:
        return tr(
            "There is no useful bound for this run, so it is not known how far the plan is from the best possible."
        )
    if upper_bound <= value:
        return tr("No plan has a greater λ. But levels stop at 0 and 1, so one may still be better.")
    # Both are rounded up, so that the claim stays true.
    percent = max(0.1, math.ceil(1000 * (1 - value / upper_bound) - 1e-9) / 10)
    bound = math.ceil(1e4 * upper_bound - 1e-6) / 1e4
    if percent > _LOOSEST_GAP:
        text = tr(
            "There is no useful bound for this run. λ is at most {bound:.4f}, but that is too loose to tell how far "
            "the plan is from the best possible."
        )
    else:
        text = tr("The plan is within {gap:.1f}% of the best possible on these candidates (λ is at most {bound:.4f}).")
    return text.format(gap=percent, bound=bound)
