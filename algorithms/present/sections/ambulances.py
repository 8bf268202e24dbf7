"""What a simulation says of each class of call, of a what-if, and of the order in which posts are filled."""

from __future__ import annotations

from ....ant_siting.runtime import listed, number, percent, tr
from ....ant_siting.simulation.rules import Rules
from ....ant_siting.simulation.simulate import Simulated
from .. import PlanView
from ..classes import Part, parts_of
from ..document import Content, Note, Paragraph, Section, TextTable
from ..habits import clock_time
from ..workload import busy_share, share_at_hospital
from .shared import notes
from .words import duration, points


def label_of(part: Part) -> str:
    """Such as "Emergencies", or "Class 3" where the run has only its own target."""
    if part.standard != "demand":
        return part.standard if part.is_whole else f"{part.standard}, {part.call_class}"
    return tr("Class {name}").format(name=part.call_class) if part.call_class else tr("All calls")


def on_each_part(plan: PlanView) -> list[str]:
    """A sentence for each standard and class, if there are several."""
    parts = parts_of(plan)
    said = []
    for part in parts if len(parts) > 1 else ():
        text = tr("{label}: {share} in time, {mean} on average.")
        if plan.compares:
            text = tr("{label}: {share} in time, against {today} today, and {mean} on average.")
        after, before = part.cell.after, part.cell.before
        words = {"share": percent(after.share), "today": percent(before.share)}
        if part.is_mean:
            text = tr("{label}: {mean} on average.")
            if plan.compares:
                text, words["today"] = (
                    tr("{label}: {mean} on average, against {today} today."),
                    duration(plan, before.mean),
                )
        said.append(text.format(label=label_of(part), mean=duration(plan, after.mean), **words))
    return said


def _changes(rules: Rules) -> str:
    changes = []
    if rules.growth != 1:
        text = tr("{share} more calls") if rules.growth > 1 else tr("{share} fewer calls")
        changes.append(text.format(share=f"{abs(rules.growth - 1):.0%}"))
    if rules.handover_added:
        text = (
            tr("handovers {minutes:g} min longer")
            if rules.handover_added > 0
            else tr("handovers {minutes:g} min shorter")
        )
        changes.append(text.format(minutes=abs(rules.handover_added)))
    return listed(changes) if changes else ""


def supposing(rules: Rules) -> str:
    """What the run takes to be other than it is. Empty if nothing."""
    return (
        tr("All figures, today's too, are with {changes}.").format(changes=_changes(rules)) if rules.is_what_if else ""
    )


def on_what_if(plan: PlanView, without: Simulated) -> str:
    """What more calls or other handovers do to today's fleet, which fared so `without` them."""
    text = tr("With {changes}, today's vehicles go {figures}.")
    return text.format(changes=_changes(plan.simulated.service.rules), figures=_from_and_to(plan, without))


def on_move_up(plan: PlanView, without: Simulated) -> str:
    """The same for moving up."""
    return tr("By moving up, today's vehicles go {figures}.").format(figures=_from_and_to(plan, without))


def _from_and_to(plan: PlanView, without: Simulated) -> str:
    simulated = plan.simulated
    said = []
    for one, *tallies in zip(simulated.service.judged, without.tallies, (simulated.before or simulated.after).tallies):
        text = tr("from {was} to {now} in time")
        was, now = (percent(tally.share().value) for tally in tallies)
        if one.standard.is_mean:
            text = tr("from {was} to {now} on average")
            was, now = (duration(plan, tally.mean().value) for tally in tallies)
        said.append(text.format(was=was, now=now))
        if one.standard.name != "demand":
            said[-1] += " " + tr("for '{name}'").format(name=one.standard.name)
    return listed(said)


def on_the_road(plan: PlanView) -> list[str]:
    """How the vehicles spend their time, where more is simulated than the trip to the scene."""
    service, simulated = plan.simulated.service, plan.simulated.after
    said = []
    if service.has_hospitals:
        text = tr("Vehicles are busy for {busy} of their time on duty. Handovers at hospital alone take {hospital}.")
        hospital = percent(share_at_hospital(service, simulated))
        said.append(text.format(busy=percent(busy_share(simulated)), hospital=hospital))
    if simulated.from_station.value < 1:
        text = tr("{share} of the responses begin at a station, and the others on the road.")
        said.append(text.format(share=percent(simulated.from_station.value)))
    if service.rules.divert:
        text = tr("For every 100 vehicles sent, {count} are diverted to a more urgent call.")
        said.append(text.format(count=number(100 * simulated.diversions / _sent(simulated), 1)))
    return said


def _sent(simulated: Simulated) -> float:
    return float(simulated.sent.sum(axis=1).mean()) or 1.0


def classes_section(plan: PlanView) -> Section:
    """Nothing unless the calls have several classes."""
    parts = parts_of(plan) if plan.simulated.service.reported_classes else []
    cells = [part.cell for part in parts]

    def of_shares(figures: list[str]) -> list[str]:
        return ["" if part.is_mean else figure for part, figure in zip(parts, figures)]

    columns = [
        ("", list(map(label_of, parts))),
        (tr("Calls in a run"), [number(one.after.total, 0) for one in cells]),
        (tr("In time"), of_shares([percent(one.after.share) for one in cells])),
    ]
    if plan.compares:
        columns.append((tr("Gain (points)"), of_shares([points(part.gain.value) for part in parts])))
    elif any(one.recorded.is_known for one in cells):
        columns.append((tr("In the records"), of_shares([percent(one.recorded.share) for one in cells])))
    columns += [
        (tr("Mean (min:s)"), [clock_time(one.after.mean) for one in cells]),
        (tr("9 in 10 within"), [clock_time(one.after.percentile_90) for one in cells]),
        (tr("Mean wait for a vehicle"), [clock_time(one.after.estimate("wait").value) for one in cells]),
    ]
    return notes(tr("Each class of call"), TextTable(columns) if len(parts) > 1 else None)


def posts_section(plan: PlanView) -> Section:
    """Nothing unless vehicles move up or work from posts."""
    simulated = plan.simulated.after
    tables: list[Content] = []
    for order in simulated.post_orders:
        sites = order.sites.tolist()
        filling = [
            tr("{post} (vehicle {count})").format(post=name, count=count) if count > 1 else name
            for name, count in ((plan.name(site), sites[:free].count(site)) for free, site in enumerate(sites, 1))
        ]
        columns = [
            (tr("Free: {kind}").format(kind=order.kind or tr("vehicles")), [str(at + 1) for at in range(len(sites))]),
            (tr("Also fill"), filling),
            (tr("Calls then within reach"), list(map(percent, order.cover))),
        ]
        tables.append(TextTable(columns, text_columns=2))
    if not tables:
        return notes("")
    how = tr("With so many vehicles free, fill the posts from the top down to that row.")
    text = tr("In the simulation, free vehicles change posts {count} times for every 100 that are sent to a call.")
    moves = text.format(count=number(100 * simulated.moves / _sent(simulated), 0)) if simulated.moves else ""
    reach = tr("Within reach is the share in time if the nearest of them goes. Every standard counts alike.")
    return notes(tr("Posts to fill first"), Paragraph(f"{how} {moves}".strip()), tables, Note(reach))
