"""What a simulation found and what it assumed, in sentences, and its document."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ....ant_siting.model.fleet import NO_HOME
from ....ant_siting.outcome.groups import HOURS
from ....ant_siting.runtime import listed, number, percent, tr
from ....ant_siting.simulation.simulate import overload
from ....ant_siting.simulation.tally import Estimate
from ...read.service import ServiceView
from .. import OutcomeView, PlanView
from ..classes import Part, parts_of
from ..document import (
    Axis,
    Bar,
    Bullets,
    Chart,
    Content,
    Document,
    Heading,
    Note,
    Paragraph,
    Section,
    Series,
    TextTable,
    section,
)
from ..habits import clock_time
from ..judging import FAR_FROM_RECORDS, share_as_logged
from ..maps import maps_of
from ..palette import ORANGE
from ..workload import vehicles_at
from . import findings, shared, standard
from .aid import aid_section
from .ambulances import classes_section, label_of, on_each_part, on_the_road, posts_section, supposing
from .assumptions import assumptions, on_waiting
from .cases import case_of
from .districts import districts, other_districts
from .first_page import advice, first_page
from .notes import on_costs
from .scorecard import by_money, scorecard
from .standard import against_standard
from .words import duration, interval, points


def _bracketed(estimate: Estimate, *, is_gain: bool = False) -> str:
    return " " + tr("(95% interval: {ends})").format(ends=ends) if (ends := interval(estimate, is_gain=is_gain)) else ""


def _headline(label: str, plan: PlanView) -> str:
    figures = plan.cell().after
    targets = plan.simulated.service.targets
    within = tr("within their targets") if np.ptp(targets) else tr("within {minutes:g} min").format(minutes=targets[0])
    standard = plan.simulated.service.judged[0].standard
    if plan.study.problem.required or standard.needed > 1:
        within = tr("as '{name}' asks").format(name=standard.name)
    text = tr("{label}: {vehicles:,} vehicle(s) reach {share} of the calls {within}{interval}.")
    if standard.is_mean:
        text = tr("{label}: {vehicles:,} vehicle(s) reach the calls under '{name}' in {mean} on average.")
    text += " " + tr("The nearest vehicle is away for {away} of them, and {busy} find none free.")
    return text.format(
        name=standard.name,
        mean=duration(plan, figures.mean),
        label=label,
        vehicles=plan.vehicles(),
        share=percent(figures.share),
        within=within,
        interval=_bracketed(figures.estimate("share")),
        away=percent(figures.estimate("away").value),
        busy=percent(figures.estimate("all_busy").value),
    )


def conclusions(view: OutcomeView) -> list[str]:
    """For the log and the document alike."""
    best = view.leader
    cell = view.leader.cell()
    label = tr("Today") if best.is_baseline else view.label(view.best)
    service = best.simulated.service
    said = [overload(service, best.simulated.after), supposing(service.rules), _headline(label, best)]
    if best.plan.changes_nothing_counted:
        said += best.plan.uncounted
    elif best.compares and service.judged[0].standard.is_mean:
        text = tr("On the same calls today's {vehicles:,} take {mean}.")
        said.append(text.format(vehicles=best.vehicles(today=True), mean=duration(best, cell.before.mean)))
    elif best.compares:
        gain = best.simulated_gain
        text = tr("On the same calls today's {vehicles:,} reach {share}, so the change is {gain} points{interval}.")
        if best.plan.is_searched:
            text = tr(
                "On the same calls today's {vehicles:,} reach {share}. The sites were chosen to suit these calls, "
                "so on calls to come expect a smaller change, of {gain} points{interval}."
            )
        if gain.low <= 0 <= gain.high:
            text += " " + tr("That cannot be told apart from no change.")
        said.append(
            text.format(
                vehicles=best.vehicles(today=True),
                share=percent(cell.before.share),
                gain=points(gain.value, 2),
                interval=_bracketed(gain, is_gain=True),
            )
        )
    if level := [view.label(name) for name, one in view.plans.items() if cell.after.gain_on(one.cell().after).low <= 0]:
        text = tr("{best} leads, but cannot be told apart from {others}.")
        said.append(text.format(best=view.label(view.best), others=listed(level)))
    said += [*on_each_part(best), on_waiting(service) if np.ptp(service.urgency) else "", *on_the_road(best)]
    return [*filter(None, said), *against_standard(best), *_against_records(best)]


def _beside_record(plan: PlanView, part: Part, is_named: bool) -> str:
    """It is a warning too, if a standard is far from its records."""
    cell = part.cell
    text = tr("The records show {recorded} in time, where the simulation of today has {simulated}.")
    shown = [percent(one.share) for one in (cell.recorded, cell.before)]
    if part.is_mean:
        text = tr("The records show {recorded} on average, where the simulation of today has {simulated}.")
        shown = [duration(plan, one.mean) for one in (cell.recorded, cell.before)]
    said = f"{label_of(part)}: " * is_named + text.format(recorded=shown[0], simulated=shown[1])
    logged = share_as_logged(plan.study, plan.plan.objective(part.standard), cell.before)
    if logged and not part.is_mean:
        said += " " + tr("Logged in whole minutes like them, that is {share}.").format(share=percent(logged))
    simulated = logged or cell.before.estimate("share").value
    if part.is_whole and abs(cell.recorded.estimate("share").value - simulated) > FAR_FROM_RECORDS:
        said += " " + tr("Do not rely on its shares yet: calibrate the times, and check the fleet and OUT_OF_SERVICE.")
        if roves := len(plan.study.rovers.site) > 0:
            said += " " + tr("Vehicles with no station are timed from EXISTING, which should be their real posts.")
        if (roves or plan.simulated.service.has_hospitals) and not plan.simulated.service.rules.from_anywhere:
            said += " " + tr("If crews take calls on their way back, set DISPATCH_FROM to anywhere.")
        if len(plan.simulated.service.calls.kinds) > 1 and plan.simulated.service.tops_up:
            said += " " + tr("To replay only the runs that one type made, give VEHICLE_TYPE.")
        plan.study.job.warn(said)
        if not standard.beside_records(plan):
            plan.study.job.caution(tr("The simulation of today is far from the records, so it is no forecast."))
    return said


def _against_records(plan: PlanView) -> list[str]:
    records = plan.simulated.records
    today = plan.simulated.before
    parts = parts_of(plan)
    said = [_beside_record(plan, part, len(parts) > 1) for part in parts if today and part.cell.recorded.is_known]
    if today is not None and records.busy is not None and NO_HOME not in today.fleet.site:
        errors = np.abs([today.busy_at(site).value for site in plan.study.problem.today] - records.busy)
        if not np.isnan(errors).all():
            text = tr("A station's simulated busy share is {error:.1f} points from the recorded one, on average.")
            said.append(text.format(error=100 * np.nanmean(errors)))
    return said


def response_document(view: OutcomeView, given: ServiceView, said: Sequence[str], tried: Sequence[str]) -> Document:
    """Of today's fleet, or of the user's plans. `tried` has the effect of each what-if, and leads if no plan does."""
    cases = [case_of(view, name) for name in view.plans]
    table = scorecard(view, by_money(cases)) if view.best else None
    own = [
        section(tr("The plans side by side"), table, slot="plans"),
        shared.notes(tr("Workload of the stations"), _stations(view.leader)),
    ]
    lead = advice(view, case_of(view, view.best), is_found=False)
    return simulated_document(
        view, tr("Response with busy vehicles"), [*lead, *tried], said, own, assumptions(view, given)
    )


def simulated_document(
    view: OutcomeView,
    title: str,
    lead: Sequence[str],
    said: Sequence[str],
    own: Sequence[Section],
    rules: Sequence[str],
) -> Document:
    """A tool's `own` sections on the stations, among those that every simulation has. `lead` opens page one."""
    maps = maps_of(view)
    plan = view.leader
    service = plan.simulated.service
    own = [*own, classes_section(plan), posts_section(plan)]
    lead = [*lead, supposing(service.rules)] if lead else lead
    case = case_of(view, view.best)
    by_hour: list[Content] = [] if service.calls.no_hours else [Heading(tr("By the hour of the day")), _hours(view)]
    body = [
        shared.notes(tr("What the plan changes"), Bullets(case.steps if len(case.steps) > 1 else [])),
        *own,
        shared.notes(tr("Against the standards"), standard.if_cut(plan)),
        aid_section(plan),
        shared.reached(view, list(view.plans), *by_hour),
        districts(view),
    ]
    figures = plan.cell().after
    text = tr("The nearest vehicle is away for {away} of the calls, and {busy} find none free.")
    away = text.format(away=percent(figures.estimate("away").value), busy=percent(figures.estimate("all_busy").value))
    opening = lead or [findings.results(plan), away]
    caveat = tr("The figures come from a simulation, in which vehicles are busy with other calls.")
    if plan.study.travel and plan.study.travel.uncalibrated:
        caveat += " " + tr("The travel settings are still the uncalibrated defaults.")
    first = first_page(view, maps, case, [*opening, overload(service, plan.simulated.after)], caveat)
    closing = [
        section(tr("Notes"), is_part=True),
        shared.warnings(view.study.job),
        shared.notes(tr("What the simulation found"), map(Paragraph, said), _figures(view)),
        on_costs(plan),
        shared.others_reached(view, list(view.plans)),
        other_districts(view),
        shared.notes(tr("Recorded beside simulated"), _records(plan)),
        shared.notes(tr("How it is simulated"), Bullets(rules)),
        shared.export_rows(service.calls.recorded.account if service.calls.recorded else None),
        shared.on_maps(maps),
    ]
    return Document(title, [first, *body, *closing])


def _figures(view: OutcomeView) -> Content:
    plans = view.labelled
    cells = [one.cell() for one in plans.values()]
    shares = [
        ("", list(plans)),
        (tr("Vehicles"), [number(one.vehicles()) for one in plans.values()]),
        (tr("In time"), [percent(one.after.share) for one in cells]),
        (tr("95% interval"), [interval(one.after.estimate("share")) for one in cells]),
    ]
    if view.leader.compares:
        shares.append((tr("Gain (points)"), [points(one.gain.value, 2) for one in cells]))
        shares.append((tr("95% interval"), [interval(one.gain, is_gain=True) for one in cells]))
    times = [
        ("", list(plans)),
        (tr("Mean (min:s)"), [clock_time(one.after.mean) for one in cells]),
        (tr("9 in 10 within (min:s)"), [clock_time(one.after.percentile_90) for one in cells]),
    ]
    for figure, heading in (
        ("away", tr("Nearest away")),
        ("all_busy", tr("None free")),
        ("unserved", tr("Not served")),
    ):
        times.append((heading, [percent(one.after.estimate(figure).value) for one in cells]))
    text = tr("All the vehicles that a call needs are there within its target for {share} of the calls.")
    full = text.format(share=percent(view.leader.cell().after.estimate("full_share").value))
    several = view.leader.simulated.service.calls.sizes.max() > 1
    return [
        TextTable(shares),
        TextTable(times),
        Note(full) if several else None,
    ]


def _hours(view: OutcomeView) -> Chart:
    main = view.leader.plan.with_demand[0]
    hourly = zip(*(shared.lines(view, main, list(view.plans), hour) for hour in HOURS))
    series = [
        replace(line[0][1], x=range(24), y=[100 * figures.estimate("share").value for figures, _ in line])
        for line in hourly
    ]
    return Chart(series, Axis(tr("Hour of the day"), 0, 23, whole=True), Axis(tr("In time (%)")))


def _stations(plan: PlanView) -> Content:
    simulated = plan.simulated.after
    sites = plan.plan.sites + [NO_HOME] * (NO_HOME in simulated.fleet.site)
    sites = [
        site
        for site in sites
        if NO_HOME not in sites or site in simulated.fleet.site or plan.status(site) != "existing"
    ]
    today = None if plan.is_baseline else plan.simulated.before
    busy = [simulated.busy_at(site) for site in sites]
    old = [np.nan if today is None else today.busy_at(site).value for site in sites]
    bars = [Bar(np.nan_to_num(now.value), None if np.isnan(was) else was) for now, was in zip(busy, old)]
    columns: list[tuple[str, Sequence[str | Bar]]] = [
        (tr("Station"), [tr("From posts") if site == NO_HOME else plan.name(site) for site in sites]),
        (tr("Vehicles"), [vehicles_at(simulated.fleet, site) for site in sites]),
        (tr("Calls in a run"), [number(simulated.calls_at(site), 0) for site in sites]),
        (tr("Busy"), [percent(one.value) for one in busy]),
        (tr("95% interval"), [interval(one) for one in busy]),
        ("", bars),
    ]
    if today is not None:
        columns.append((tr("Busy today"), [percent(share) for share in old]))
    text = tr("Busy is the share of their time on duty for which a station's vehicles are on calls.")
    return [TextTable(columns, text_columns=2), Note(text), list(map(Paragraph, on_the_road(plan)))]


def _records(plan: PlanView) -> Content:
    records = plan.simulated.records
    today = plan.simulated.before
    sites = plan.study.problem.today.tolist()
    parts: list[Content] = []
    if today is not None and records.sent is not None and NO_HOME not in today.fleet.site:
        busy = np.array([today.busy_at(site).value for site in sites])
        recorded = busy * np.nan if records.busy is None else records.busy
        if np.isfinite(busy + recorded).any():
            top = 110 * float(np.nanmax([busy, recorded]))
            series = [
                Series("", [0, top], [0, top], colour=ORANGE, dashed=True),
                Series("", 100 * recorded, 100 * busy, "points"),
            ]
            axes = Axis(tr("Busy in the records (%)"), 0, top), Axis(tr("Busy in the simulation (%)"), 0, top)
            parts.append(Chart(series, *axes, tr("Each dot is a station. On the line the two agree.")))
        columns = [
            (tr("Station"), [plan.name(site) for site in sites]),
            (tr("Calls recorded"), [number(float(sent)) for sent in records.sent]),
            (tr("simulated"), [number(today.calls_at(site), 0) for site in sites]),
            (tr("Busy recorded"), [percent(share) for share in recorded]),
            (tr("simulated"), [percent(share) for share in busy]),
        ]
        parts.append(TextTable(columns))
    if plan.cell().recorded.is_known:
        parts.append(Note(tr("The recorded shares and times are of the calls that have an arrival.")))
    return parts
