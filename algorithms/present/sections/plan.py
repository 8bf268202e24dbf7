"""The document of modelled plans. A study adds its own sections to it."""

from __future__ import annotations

from collections.abc import Sequence

from ....ant_siting.runtime import tr
from ....ant_siting.search.result import Result
from ...read.records.review import ReviewView
from .. import OutcomeView, PlanView
from ..document import Bullets, Document, Note, Paragraph, Section, section
from ..maps import MapMaker, maps_of
from . import certainty, findings, harm, notes, scorecard, shared, sites, standard
from .aid import aid_section
from .cases import Case, case_of, change_map
from .districts import districts, other_districts
from .first_page import advice, first_page, key_figures
from .review.document import as_part
from .worth import by_standard


def plan_document(view: OutcomeView, result: Result | None = None, review: ReviewView | None = None) -> Document:
    """Of a search's plan, or of the user's own. With a `review` it runs from today's performance to the plan."""
    plans = view.plans
    title = tr("Today's stations") if view.leader.is_baseline else tr("Station plan")
    maps = maps_of(view)
    cases = {name: case_of(view, name) for name in plans}
    own = [option(view, maps, name, case=cases[name]) for name in plans]
    if view.best:
        table = scorecard.scorecard(view, scorecard.by_money(list(cases.values())))
        who = scorecard.winners_and_losers(view)
        own.insert(0, section(tr("The plans side by side"), table, who, slot="plans"))
    said = advice(view, cases[view.best], is_found=result is not None) + certainty.look_alikes(plans, view.best)
    title = tr("Station plans compared") if len(plans) > 1 else title
    quality = notes.quality(view.leader, result)
    return paper(view, maps, title, cases[view.best], said, own, compared=list(plans), method=quality, review=review)


def document_of(
    view: OutcomeView,
    maps: MapMaker | None,
    title: str,
    why: Sequence[str],
    said: Sequence[str],
    own: Sequence[Section],
) -> Document:
    """Of a study that searches many times. `why` follows the recommendation, and what else is `said` its page."""
    case = case_of(view, view.best)
    told = *why, findings.headline(view.leader), *findings.rearrangements(view.leader)
    found = shared.notes(tr("What the study found"), (Paragraph(line) for line in said if line not in told))
    return paper(view, maps, title, case, [*advice(view, case, is_found=True), *why], [found, *own])


def paper(
    view: OutcomeView,
    maps: MapMaker | None,
    title: str,
    case: Case,
    said: Sequence[str],
    own: Sequence[Section],
    *,
    compared: Sequence[str] = (),
    method: Section | None = None,
    review: ReviewView | None = None,
) -> Document:
    """A tool's `own` sections and its note on `method`, among those that all have.

    The plans named in `compared` get curves beside the best.
    """
    plan = view.leader
    curves = compared or [view.best]
    past, on_past = as_part(review) if review else ([], [])
    body = [
        *past,
        section(tr("What could be done"), is_part=True) if past else section(""),
        *own,
        _in_detail(view, case),
        standard.in_full(case.judged),
        shared.notes(tr("Who loses"), Bullets(harm.who_gets_worse(plan) if harm.most_harmed(plan) else [])),
        aid_section(plan),
        shared.reached(view, curves, Note(notes.on_the_times(plan)), maps.today() if maps else None),
        districts(view),
    ]
    first = first_page(view, maps, case, said, _caveat(plan))
    closing = [
        section(tr("Notes"), is_part=True),
        shared.warnings(view.study.job),
        shared.notes(
            tr("How sure the gain is"), map(Paragraph, [certainty.expected(plan), *certainty.intervals(plan)])
        ),
        notes.on_costs(plan),
        sites.in_figures(view),
        shared.others_reached(view, curves),
        other_districts(view),
        sites.station_loads(plan),
        method or section(""),
        notes.on_the_model(plan),
        *on_past,
        shared.export_rows(next((one.account for one in view.study.sources.values() if one.account), None)),
        shared.on_maps(maps),
    ]
    return Document(title, [first, *body, *closing])


def _in_detail(view: OutcomeView, case: Case) -> Section:
    """Among several plans, it says whose the next sections are."""
    text = tr("The times in this part are for vehicles at their stations, so they leave out what the simulation adds.")
    note = None if case.judged is view.leader else Paragraph(text)
    heading = tr("The plan of page one in detail: {name}").format(name=case.name)
    return section(heading, note, is_part=True) if len(view.plans) > 1 else section("")


def option(
    view: OutcomeView, maps: MapMaker | None, name: str, heading: str = "", note: str = "", case: Case | None = None
) -> Section:
    """What one plan changes. Only one of several `case`s has key figures and a map of the change, as page one has."""
    plan = view.plans[name]
    main = plan.main_objective
    others = [one for one in plan.plan.with_demand if one is not main and one.minutes is not None]
    # Standards share their calls, and their maps would look alike.
    more = [maps.in_time(name, one) for one in others if maps and name == view.best and not one.is_required]
    if plan.is_baseline and not name:
        return section(tr("Where help arrives in time"), more)
    has_rivals = case is not None and len(view.plans) > 1
    case = case or case_of(view, name)
    shown = maps.in_time(name, slot="plan_map") if maps and not has_rivals else change_map(view, maps, case, "plan_map")
    figures, losers = key_figures(view, case, "plan_findings") if has_rivals else (None, "")
    said = by_standard(case.worth) or findings.results(case.judged), _gainers(view, name), losers
    is_plain = has_rivals and plan.plan.is_searched and len(plan.plan.new) == 1  # its one row would repeat the figures
    to_do = [f"{step}." for step in case.steps if step not in heading]
    return section(
        heading or (tr("Plan '{name}'").format(name=name) if name else tr("What the plan changes")),
        Bullets(to_do, "plan_headline") if len(to_do) > 2 else Paragraph(" ".join(to_do), "plan_headline"),
        Paragraph(" ".join(filter(None, said)), "plan_findings"),
        figures,
        Note(note, "plan_findings"),
        shown,
        None if is_plain else sites.build_order(plan),
        maps.close_ups(name) if maps else None,
        more,
        slot="plan",
        option=name,
    )


def _gainers(view: OutcomeView, name: str) -> str:
    return next((said for said in scorecard.who_gains(view, name)[:1] if said != tr("Nobody.")), "")


def _caveat(plan: PlanView) -> str:
    """In brief. The notes on the model say more."""
    travel = plan.study.travel
    parts = [tr("All costs of travel are those of the table that was given.")]
    if travel is not None:
        counted = tr("They count travel only.")
        if plan.study.problem.required:
            counted = ""
        elif travel.basis == "response" and travel.from_call:
            counted = tr("They count call handling, turnout and travel.")
        elif travel.basis == "response":
            counted = tr("They count readiness and travel.")
        parts = [tr("The times are modelled, not measured."), counted]
        if travel.uncalibrated:
            parts.append(tr("The travel settings are still the uncalibrated defaults."))
    if travel is not None and travel.calibration is not None:
        text = tr("The model was fitted to {count:,} recorded calls.")
        parts += [text.format(count=travel.calibration.records), travel.calibration.verdict.partition(":")[0] + "."]
    elif plan.study.problem.travel.scatter is None:
        parts.append(tr("Real shares and gains are usually smaller."))
    return " ".join(filter(None, parts))
