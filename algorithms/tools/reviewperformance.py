"""How are we doing, by our own records?"""

from __future__ import annotations

from functools import partial

from ...ant_siting.runtime import named, tr
from ..present.sections.review.document import review_document
from ..present.sections.review.findings import blend, findings, gaps, needs
from ..read.records.review import ReviewView, read_review
from ..render.outputs import Results
from ..render.registry import REVIEW_STYLES, REVIEWED
from ..spec import Spec
from .base import SitingAlgorithm


class ReviewPerformance(SitingAlgorithm):
    """How are we doing, by our own records?"""

    GROUP = "today"
    TITLE = "Review performance"
    HELP = (
        "<p>Tells how your service performs today, from its dispatch records alone: call handling, turnout and travel "
        "against the standards, where and why calls were late, and how busy the vehicles are.</p>"
        "<p>Give the stations and the <b>incidents</b> as they were exported, with their <b>time stamps</b> or a "
        "<b>duration</b>. Choose the <b>classes of call</b> and the <b>type of vehicle</b> that your standard is "
        "about. "
        "Without a <b>standard</b>, the targets are NFPA's.</p>"
        "<p>The report has the tables that an accreditation asks for, and says what the records cannot show.</p>"
    )

    def execute(self, spec: Spec) -> Results:
        view = read_review(spec)
        spec.job.phase("reviewing")
        _warn(spec, view)
        tables = {key: table(view) for key, table in spec.job.each(REVIEWED.items()) if spec.wants(key)}
        lacking = gaps(view)
        text = tr("{key} is empty. {why}")
        empty = [
            text.format(key=named(key), why=lacking.get(key.replace("FLEET", "VEHICLES"), ""))
            for key, table in tables.items()
            if not len(table)
        ]
        lead = view.review.lead
        return Results(
            view=None,
            outputs={},
            said=[view.source, *lacking.values(), *findings(view)],
            document=partial(review_document, view, spec.job),
            numbers={"SHARE": lead and lead.after.share, "P90_MINUTES": lead and lead.after.percentile_90},
            ready=tables,
            looks=REVIEW_STYLES,
            empty=empty,
        )


def _warn(spec: Spec, view: ReviewView) -> None:
    review = view.review
    if blend(review):
        text = tr(
            "The standards are held against calls and vehicles of all kinds together. CALL_CLASSES and VEHICLE_TYPE "
            "choose those that they are about."
        )
        spec.job.warn(text)
    for key, heading in view.unused.items():
        text = tr(
            "All rows count together, though the column '{heading}' may tell them apart. If so, give it as {key}."
        )
        spec.job.warn(text.format(heading=heading, key=named(key)))
    for standard in (one for one in review.standards if one.clock not in review.calls.clocks):
        text = tr("The records cannot show the standard '{name}'. It takes {fields}.")
        spec.job.warn(text.format(name=standard.name, fields=needs(standard.clock)))
    runs = view.records.runs
    if cut := [runs.export.stamps[name].where for name, stamps in runs.stamps.items() if stamps.lacks_seconds]:
        text = tr(
            "{field} has whole minutes only, so more calls seem in time than were. Verdicts go by an estimate of the "
            "true share. A spreadsheet drops the seconds on saving: if the system records them, export it again."
        )
        spec.job.warn(text.format(field=cut[0]))
    if runs.opening.no_hours and len(runs.days):
        spec.job.warn(runs.opening.no_hours)
