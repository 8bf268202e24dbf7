"""The document of a review."""

from __future__ import annotations

from dataclasses import replace

from .....ant_siting.runtime import Job, tr
from ....read.records.review import ReviewView
from ...document import Block, Bullets, Content, Document, Group, Maps, Note, Paragraph, Section, TextTable, section
from ...review_maps import ReviewMaps
from ..shared import account_table, notes, summary, warnings
from . import causes, times, workload
from .findings import blend, findings, gaps


def review_document(view: ReviewView, job: Job) -> Document:
    breakdowns = times.places_section(view.review), times.calendar_section(view.review)
    sections = [*performance_sections(view), *breakdowns, _lacking(view), warnings(job), records_section(view)]
    return Document(tr("Review of performance"), sections)


def as_part(view: ReviewView) -> tuple[list[Section], list[Section]]:
    """For the body and for the notes of a document on plans, whose own findings take a template's first page."""
    first, *rest = performance_sections(view, brief=True)
    opening = Section(tr("How the service performs today"), list(map(_unslotted, first.blocks)), "notes", is_part=True)
    shortened = [section(one.heading, map(_first_rows, one.blocks), slot=one.slot) for one in rest]
    return [opening, *shortened], [_lacking(view), records_section(view)]


def _first_rows(block: Block) -> Content:
    if not isinstance(block, TextTable) or not block.first_rows or len(block.columns[0][1]) <= block.first_rows:
        return block
    note = Note(
        tr("These are the first {count}. 'Review performance' gives the others.").format(count=block.first_rows)
    )
    return [replace(block, columns=[(heading, cells[: block.first_rows]) for heading, cells in block.columns]), note]


def _unslotted(block: Block) -> Block:
    if isinstance(block, Group):
        return replace(block, blocks=list(map(_unslotted, block.blocks)))
    if isinstance(block, Maps):
        return replace(block, slot="", maps=[replace(one, slot="") for one in block.maps])
    return replace(block, slot="") if isinstance(block, (Paragraph, TextTable)) else block


def performance_sections(view: ReviewView, *, brief: bool = False) -> list[Section]:
    """How the service performs today. The first is a page that stands alone."""
    review = view.review
    maps = ReviewMaps(view) if review.lateness.judged else None
    reading = tr("Times are minutes and seconds. A total with no standard is held to the sum of its parts' targets.")
    card: Content = [times.scorecard(review), Note(f"{view.source} {reading}")]
    shown = maps.causes() if maps else None
    apart = times.apart(review)
    return [
        summary(findings(view), [apart, card, shown] if blend(review) else [card, shown, apart]),
        times.baseline_section(review, brief=brief),
        causes.lateness_section(view, maps),
        causes.gains_section(view),
        workload.utilisation_section(view, brief=brief),
        workload.reliability_section(view),
        workload.concurrency_section(view),
    ]


def _lacking(view: ReviewView) -> Section:
    return notes(tr("What these records cannot show"), Bullets(list(gaps(view).values())))


def records_section(view: ReviewView) -> Section:
    """What each time counts, and the one account of the export's rows."""
    text = tr(
        "Call handling runs from the call until the vehicle was dispatched, with any wait for a free one. Turnout runs "
        "until it left, and travel until it arrived. The alarm is the call's first dispatch. A call counts in each "
        "time that its stamps give, so counts differ, "
        "and the 90th percentiles of the parts do not add up to that of the total."
    )
    return notes(tr("The records"), Paragraph(text), account_table(view.review.account))
