"""Why calls were late, and what quicker call handling and turnout would gain."""

from __future__ import annotations

import numpy as np

from .....ant_siting.review.review import FEWEST_CALLS
from .....ant_siting.runtime import listed, number, percent, tr
from ....read.records.review import ReviewView
from ...document import Bar, Note, Paragraph, Section, TextTable, by_column, section
from ...habits import clock_time
from ...palette import cause_looks
from ...review_maps import ReviewMaps
from .findings import a_year, in_distance, late_beyond
from .words import ninetieth, who, within


def lateness_section(view: ReviewView, maps: ReviewMaps | None) -> Section:
    """The late calls by their cause, with what would help."""
    review = view.review
    lateness = review.lateness
    counts = lateness.counts
    if lateness.judged < FEWEST_CALLS or not sum(counts):
        return section("")
    remedies = (
        tr("More vehicles free to send, or quicker call-taking"),
        tr("Quicker alerting and leaving"),
        tr("Another vehicle, or less time away"),
        tr("A nearer station, or a quicker way"),
    )
    found = [at for at, count in enumerate(counts) if count]
    shares = [counts[at] / sum(counts) for at in found]
    table = TextTable(
        [
            (tr("Cause"), [cause_looks()[at][0] for at in found]),
            (tr("What would help"), [remedies[at] for at in found]),
            (tr("Late calls"), [number(counts[at]) for at in found]),
            (tr("Share"), list(map(percent, shares))),
            ("", list(map(Bar, shares))),
        ],
        text_columns=2,
    )
    text = tr("A call was late if {who} did not arrive within {target}: {late} of {calls} calls.")
    said = text.format(
        who=who(review.awaited), target=late_beyond(review), late=number(sum(counts)), calls=number(lateness.judged)
    )
    if lateness.clocks == {"travel"}:
        said += " " + tr("That counts travel alone, so dispatch and turnout are never the cause here.")
    said = f"{said} {in_distance(review)}".strip()
    ways = {"straight": tr("in a straight line"), "network": tr("by road"), "friction": tr("over the surface")}
    how = tr(
        "The cause is the part of the response that ran over its benchmark by most. A part that was not recorded is "
        "taken to have kept it. Long travel is put down to the nearest vehicle's being away if another station's came, "
        "and the trip would have been short enough from the nearest station {way}. Otherwise it is distance, which "
        "includes a slow drive."
    )
    note = Note(how.format(way=ways[view.travel.kind]))
    return section(
        tr("Why calls were late"), Paragraph(said), table, note, maps.shares() if maps else None, slot="notes"
    )


def gains_section(view: ReviewView) -> Section:
    """The total time, had call handling or turnout never run over its benchmark."""
    review = view.review
    outcome = review.outcome(review.awaited.vehicle_type)
    before = outcome.whole("as_recorded")
    if before.total < FEWEST_CALLS:
        return section("")
    labels = {
        "as_recorded": tr("As recorded"),
        "if_handling": tr("Dispatch in time"),
        "if_turnout": tr("Turnout in time"),
        "if_both": tr("Both in time"),
    }
    rows = []
    for part in (part for part in labels if part in outcome.parts):
        figures = outcome.whole(part)
        more = (figures.covered or 0) - (before.covered or 0)
        gains = (number(more), number(a_year(view, more))) if part != "as_recorded" else ("", "")
        rows.append([labels[part], ninetieth(figures), percent(figures.share), *gains])
    benchmarks = [
        f"{label} " + " / ".join(map(clock_time, np.unique(review.benchmarks[part]).tolist()))
        for part, label in (("handling", tr("the time to dispatch")), ("turnout", tr("turnout")))
        if f"if_{part}" in outcome.parts
    ]
    text = tr(
        "This is the time until {who} arrived, had no call taken longer than the benchmark for {benchmarks}. "
        "In time is within {target}."
    )
    target = within(before.target, review.calls.total_clock) if before.target else tr("each call's target")
    said = text.format(who=who(review.awaited), benchmarks=listed(benchmarks), target=target)
    note = tr(
        "Where the standards give no benchmark, it is NFPA's for fire calls. The time to dispatch includes any wait "
        "for a free vehicle, which quicker call-taking does not shorten. A year is reckoned at the rate of the days "
        "recorded."
    )
    headings = "", tr("9 in 10 within"), tr("In time"), tr("More calls in time"), tr("In a year, about")
    table = TextTable(by_column(headings, rows))
    return section(tr("What meeting the benchmarks would gain"), Paragraph(said), table, Note(note), slot="notes")
