"""How busy the vehicles are, how often a station answers its own calls, and how often calls overlap."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .....ant_siting.review.review import FEWEST_CALLS
from .....ant_siting.review.targets import Awaited
from .....ant_siting.runtime import MISSING, number, percent, tr
from ....read.records.review import ReviewView
from ...document import Bar, Note, Paragraph, Section, TextTable, by_column, section
from .words import which_calls, who

_FIRST_ROWS = 12
_MOST_VEHICLES = 50
_MOST_ROWS_OF_OVERLAP = 10


def utilisation_section(view: ReviewView, *, brief: bool = False) -> Section:
    """Each type, and the busiest vehicles of those that are reported on. A `brief` one has only the first."""
    seen = view.vehicles
    order = [at for at in np.argsort(-seen.busy, kind="stable") if not np.isnan(seen.busy[at])]
    if not order:
        return section("")
    of_type = {
        kind: [at for at in order if seen.kind[at] == kind] for kind in dict.fromkeys(seen.kind[at] for at in order)
    }
    by_type = [
        (
            kind or MISSING,
            *map(number, (len(own), seen.runs[own].sum())),
            *map(percent, (seen.busy[own].mean(), seen.busy[own[0]])),
        )
        for kind, own in of_type.items()
    ]
    headings = tr("Type"), tr("Vehicles"), tr("Runs"), tr("Busy on average"), tr("The busiest")
    counted = view.review.vehicle_type
    shown = (of_type.get(counted, order) if counted and len(order) > _MOST_VEHICLES else order)[:_MOST_VEHICLES]
    names = view.records.names
    columns: list[tuple[str, Sequence[str | Bar]]] = [
        (tr("Vehicle"), [seen.sign[at] or MISSING for at in shown]),
        (tr("Type"), [seen.kind[at] or MISSING for at in shown]),
        (tr("Station"), [names[seen.station[at]] if seen.station[at] >= 0 else MISSING for at in shown]),
        (tr("Runs"), [number(seen.runs[at]) for at in shown]),
        (tr("Busy"), [percent(seen.busy[at]) for at in shown]),
        ("", [Bar(seen.busy[at]) for at in shown]),
    ]
    text = tr(
        "A vehicle is busy from its dispatch until it is free again, on calls of any class. The share is of all hours "
        "of the {days:,} days recorded, so one that runs part of the day is busier on its shift than this shows."
    )
    rest = tr("The table of utilisation has all {count:,} vehicles.").format(count=len(order))
    return section(
        tr("Utilisation"),
        Paragraph(text.format(days=len(view.records.runs.days))),
        TextTable(by_column(headings, by_type)) if len(by_type) > 1 else None,
        None if brief and len(by_type) > 1 else TextTable(columns, text_columns=3, first_rows=_FIRST_ROWS),
        Note(rest) if len(order) > len(shown) and not brief else None,
        slot="notes",
    )


def reliability_section(view: ReviewView) -> Section:
    """The stations, the least reliable first."""
    review = view.review
    calls, own = review.reliability
    if not calls.any():
        return section("")
    shares = np.where(calls >= FEWEST_CALLS, review.reliability.shares, np.nan)
    order = [at for at in np.argsort(shares, kind="stable") if calls[at]]
    columns: list[tuple[str, Sequence[str | Bar]]] = [
        (tr("Station"), [view.records.names[at] for at in order]),
        (tr("Calls in its area"), [number(calls[at]) for at in order]),
        (tr("Its own came first"), [tr("too few") if np.isnan(shares[at]) else percent(shares[at]) for at in order]),
        ("", ["" if np.isnan(shares[at]) else Bar(shares[at]) for at in order]),
    ]
    text = tr(
        "At {share} of {calls}, {who} came from the nearest station. A station's area is where it is the nearest."
    )
    said = text.format(
        share=percent(own.sum() / calls.sum()), calls=which_calls(review), who=who(Awaited(review.vehicle_type))
    )
    return section(tr("Reliability"), Paragraph(said), TextTable(columns, first_rows=_FIRST_ROWS), slot="notes")


def concurrency_section(view: ReviewView) -> Section:
    """The calls by how many incidents were already open. A large service's are put in ranges."""
    calls = view.review.concurrency
    if not calls.sum():
        return section("")
    step = -(-(len(calls) - 1) // _MOST_ROWS_OF_OVERLAP) or 1
    starts = [0, *range(1, len(calls), step)]
    ends = [start - 1 for start in [*starts[1:], len(calls)]]
    counts = np.add.reduceat(calls, starts)
    shares = (counts / calls.sum()).tolist()
    columns: list[tuple[str, Sequence[str | Bar]]] = [
        (
            tr("Incidents already open"),
            [f"{low}–{high}" if high > low else str(low) for low, high in zip(starts, ends)],
        ),
        (tr("Calls"), list(map(number, counts.tolist()))),
        (tr("Share"), list(map(percent, shares))),
        ("", list(map(Bar, shares))),
    ]
    text = tr(
        "{share} of {calls} came while another incident was open. An incident of any class, anywhere in the service, "
        "is open from its first stamp until its last vehicle is free."
    )
    said = text.format(share=percent(1 - shares[0]), calls=which_calls(view.review))
    return section(tr("Calls that overlap"), Paragraph(said), TextTable(columns), slot="notes")
