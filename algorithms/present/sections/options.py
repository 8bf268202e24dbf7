"""The document of ranked options."""

from __future__ import annotations

from dataclasses import replace

from ....ant_siting.runtime import listed, tr
from ....ant_siting.studies.options import changes as kinds
from ...read.records.review import ReviewView
from ..document import Bullets, Document, Paragraph, section
from ..maps import maps_of
from ..options_view import OptionsView, OptionView
from . import words
from .cases import Case, case_of
from .first_page import proposing
from .plan import option, paper
from .scorecard import scorecard
from .shared import notes
from .worth import worth_of


def options_document(view: OptionsView, review: ReviewView | None = None) -> Document:
    """All options stand in the scorecard. Only the recommended one and the best of each kind are printed in full."""
    outcome = view.outcome
    maps = maps_of(outcome)
    cases = {name: _case(one) for name, one in view.every.items()}
    leading = cases.get(outcome.best) or case_of(outcome, outcome.best)
    best_of_kind = {one.kind: one.name for one in reversed(view.options)}.values()
    groups = {heading: [cases[one.name] for one in group] for heading, group in _groups(view).items()}
    names = [one.name for group in groups.values() for one in group]
    told = (option(outcome, maps, name, _heading(view, name), case=cases[name]) for name in names)
    ranked = tr("The options are ranked by their gain for the money.")
    if not view.is_priced:
        ranked = tr("No costs were given, so the options are ranked only within each kind.")
    ranked += " " + tr("On paper the best of each kind follows in full, and on a screen any that you click.")
    own = [
        section(tr("The options"), [Paragraph(ranked), scorecard(outcome, groups)] if cases else None, slot="plans"),
        *(replace(one, is_printed=one.option in (outcome.best, *best_of_kind)) for one in told),
    ]
    method = notes(tr("How the options were found and scored"), Bullets([view.gain_means, *view.notes]))
    title = tr("Options for the service")
    advice = _advice(view, leading)
    if view.doubt:
        advice.append(tr("Closures and moves were ruled out, because the model shows today as better than it is."))
    return paper(outcome, maps, title, leading, advice, own, method=method, review=review)


def _case(one: OptionView) -> Case:
    """Its gain is the one that it was ranked by, unless that is a time."""
    worth = worth_of(one.judged)
    main = one.judged.main_objective
    if worth and worth.noun and main:
        count = words.counted(one.judged, main)
        scale = 1.0 if count.is_yearly else count.scale
        parts = {name: scale * gain.value for name, gain in one.gains.items()}
        worth = worth._replace(parts=parts, margin=scale * one.gain.margin)
    return Case(one.name, one.judged, [part.title for part in one.parts], worth)


def _heading(view: OptionsView, name: str) -> str:
    one = view.every[name]
    return tr("The package") if one is view.package else f"{name}: {one.title}"


def _groups(view: OptionsView) -> dict[str, list[OptionView]]:
    if view.is_priced:
        package = [view.package] if view.package else []
        return {tr("Within the budget"): package, tr("Spending"): view.spending, tr("Savings"): view.savings}
    headings = {
        kinds.BUILD: tr("A new station"),
        kinds.MOVE: tr("Moving a station"),
        kinds.CLOSE: tr("Closing a station"),
        kinds.MERGE: tr("Merging two stations"),
        kinds.ADD_VEHICLE: tr("Another vehicle"),
        kinds.MOVE_VEHICLE: tr("Moving a vehicle"),
        kinds.PEAK_VEHICLE: tr("A vehicle for the busiest hours"),
    }
    return {heading: [one for one in view.options if one.kind == kind] for kind, heading in headings.items()}


def _advice(view: OptionsView, case: Case) -> list[str]:
    outcome = view.outcome
    count = len(view.options)
    if view.recommended is None:
        why = tr("No option clearly gains without doing worse by a standard.")
        if view.budget is not None:
            why = tr("Nothing within the budget gains without doing worse by a standard.")
        shown = (
            proposing(outcome, case, tr("This page shows the option that ranks first: {step}.")) if case.steps else []
        )
        harmed = view.every[case.name].harmed if case.steps else []
        worse = [tr("It does worse by {names}.").format(names=listed([f"'{one}'" for one in harmed]))] * bool(harmed)
        return [tr("Recommendation: Keep things as they are."), why, *shown, *worse]
    why = tr("Of {count} options, it gains most. No costs were given.")
    if view.budget is not None:
        why = tr("That is the best use found for a budget of {budget} a year.")
    elif view.is_priced:
        why = tr("Of {count} options, it gains most for the money and does worse by no standard.")
    budget = words.money(outcome.leader, view.budget or 0.0)
    return [*proposing(outcome, case, tr("Recommendation: {step}.")), why.format(count=count, budget=budget)]
