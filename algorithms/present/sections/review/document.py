"""The document of a review."""

from __future__ import annotations

from .....ant_siting.runtime import Job, tr
from ....read.records.review import ReviewView
from ...document import Bullets, Content, Document, Note, Paragraph, Section
from ...review_maps import ReviewMaps
from ..shared import account_table, notes, summary, warnings
from . import causes, times, workload
from .findings import blend, findings, gaps


def review_document(view: ReviewView, job: Job) -> Document:
    return Document(tr("Review of performance"), [*performance_sections(view), warnings(job), records_section(view)])


def performance_sections(view: ReviewView) -> list[Section]:
    """How the service performs today. The first is a page that stands alone."""
    review = view.review
    maps = ReviewMaps(view) if review.lateness.judged else None
    reading = tr("Times are minutes and seconds. A total with no standard is held to the sum of its parts' targets.")
    card: Content = [times.scorecard(review), Note(f"{view.source} {reading}")]
    shown = maps.causes() if maps else None
    apart = times.apart(review)
    return [
        summary(findings(view), [apart, card, shown] if blend(review) else [card, shown, apart]),
        times.baseline_section(review),
        causes.lateness_section(view, maps),
        causes.gains_section(view),
        times.places_section(review),
        times.calendar_section(review),
        workload.utilisation_section(view),
        workload.reliability_section(view),
        workload.concurrency_section(view),
        notes(tr("What these records cannot show"), Bullets(list(gaps(view).values()))),
    ]


def records_section(view: ReviewView) -> Section:
    """What each time counts, and the one account of the export's rows."""
    text = tr(
        "Call handling runs from the call until the vehicle was dispatched, with any wait for a free one. Turnout runs "
        "until it left, and travel until it arrived. The alarm is the call's first dispatch. A call counts in each "
        "time that its stamps give, so counts differ, "
        "and the 90th percentiles of the parts do not add up to that of the total."
    )
    return notes(tr("The records"), Paragraph(text), account_table(view.review.account))
