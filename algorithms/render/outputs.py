"""The one way out: from a tool's results to every output that the user has not skipped."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Callable

from ...ant_siting.runtime import named, tr
from ..present import OutcomeView
from ..present.document import Document
from ..present.tables.table import Raster, Table, stacked
from ..spec import Spec
from ..spec.tasks import DOCUMENTS, PAPERS
from . import styles
from .destinations import Destinations
from .document.publisher import Publisher
from .registry import COMMON, Output


@dataclass(frozen=True)
class Results:
    """What a tool hands over. Tables and the document are worked out only if they are wanted."""

    view: OutcomeView | None  # None where there is no plan, as in a calibration
    outputs: Mapping[str, Output]  # those that come from the view, by key; of two like layers the first loads on top
    said: Sequence[str]  # the sentences that close the log
    document: Callable[[], Document]
    numbers: Mapping[str, Any]  # returned beside the outputs' names
    ready: Mapping[str, Table | str] = field(default_factory=dict)  # tables and text files that need no view
    looks: Mapping[str, styles.Style] = field(default_factory=dict)  # of those tables
    empty: Sequence[str] = ()  # a warning for each of them that is empty for want of an input


def publish(spec: Spec, run: Callable[[], Results]) -> dict[str, Any]:
    """Check the outputs before the long work of `run`, then write all of them or none. Returns Processing's results."""
    job = spec.job
    _ = spec.report.times  # which refuses a faulty list
    publisher = Publisher(spec)
    out = Destinations(spec)
    _warn_of_unused(spec)
    results = run()
    job.phase("writing")
    empty = (
        results.empty
        if results.view is None
        else _add_outputs(spec, out, results.view, {**results.outputs, **COMMON, **results.outputs})
    )
    for key, content in results.ready.items():
        out.add(key, content, results.looks.get(key))
    if any(map(spec.wants, DOCUMENTS)):
        for key, data in publisher.files(results.document(), results.view).items():
            out.add(key, data)
    for warning in empty:  # after the document, whose readers they do not concern
        job.warn(warning)
    written = out.commit()
    for sentence in results.said:
        job.info(sentence)
    return {**written, **results.numbers}


def _warn_of_unused(spec: Spec) -> None:
    report = spec.report
    by_district = *DOCUMENTS, "OUTPUT_DISTRICTS", "OUTPUT_STANDARDS", "OUTPUT_PLANS", "OUTPUT_RECORDS"
    for key, is_set, users in (
        ("DISTRICTS", report.districts and not spec.aims.fair_districts, by_district),
        ("REPORT_MINUTES", report.minutes, (*DOCUMENTS, "OUTPUT_STANDARDS", "OUTPUT_BANDS")),
        ("BASEMAP", report.basemap, DOCUMENTS),
        ("LAYOUT_TEMPLATE", report.layout_template, ("OUTPUT_PDF",)),
        ("DISTRICT_PAGES", report.district_pages, PAPERS),
    ):
        if is_set and not any(map(spec.wants, users)):
            text = tr("{key} has no effect, since the outputs that use it are skipped: {outputs}.")
            outputs = ", ".join(named(one) for one in users if one in spec.outputs)
            spec.job.warn(text.format(key=named(key), outputs=outputs))


def _add_outputs(spec: Spec, out: Destinations, view: OutcomeView, outputs: Mapping[str, Output]) -> list[str]:
    """Returns a warning for each that is empty for want of an input."""
    empty = []
    for done, (key, output) in enumerate(outputs.items(), 1):
        spec.job.check()
        if spec.wants(key):
            out.add(key, *_styled_content(output, view))
            if needed := output.lacks(view):
                text = tr("{key} is empty, since the run has no {needed}.")
                empty.append(text.format(key=named(key), needed=named(needed)))
        spec.job.progress(0.6 * done / len(outputs))
    return empty


def _styled_content(output: Output, view: OutcomeView) -> tuple[Table | Raster, styles.Style | None]:
    """Several plans share a table, told apart by `plan`, or a raster, with a band each. The best shows first."""
    style = output.style_for(view) if output.style_for else output.style
    if not (output.by_plan and view.best):
        return output.content(view, view.leader), style
    content = stacked({name: output.content(view, plan) for name, plan in view.plans.items()})
    if isinstance(content, Table) and style is not None:
        style = output.stacked_style or styles.by_plan(style, view.best)
    return content, style
