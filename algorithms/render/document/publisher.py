"""From a document to the files of REPORT, OUTPUT_PDF and OUTPUT_DOCUMENT."""

from __future__ import annotations

from collections.abc import Generator
from dataclasses import replace
from pathlib import Path

from qgis.core import QgsLayoutItemMap

from ....ant_siting.runtime import SitingError, some_of, tr
from ...files.targets import target_of
from ...host.main_thread import on_main_thread
from ...present import OutcomeView
from ...present.document import Document
from ...present.sections.districts import district_pages
from ...present.sections.shared import repeating_section, sources_section
from ...spec import Spec
from ...spec.tasks import PAPERS
from .html import as_html
from .layout import LayoutPrinter
from .odt import as_odt
from .pdf import as_pdf
from .template import MAPS, Template, opened, pages_of

_MOST_BYTES = 50_000_000  # a template may hold its pictures


class Publisher:
    """Make it before the long work: it refuses a template that could not be filled, and a misleading name."""

    def __init__(self, spec: Spec) -> None:
        self._spec = spec
        self._template = None
        target = target_of(spec.outputs["OUTPUT_DOCUMENT"]) if spec.wants("OUTPUT_DOCUMENT") else None
        if target and target.suffix != ".odt":
            text = tr(
                "OUTPUT_DOCUMENT is written as .odt, so it cannot be named {name}. End its name in .odt. Word and "
                "LibreOffice open that, and can save it in other formats."
            )
            raise SitingError(text.format(name=target.path.name))
        given = spec.report.layout_template
        if spec.wants("OUTPUT_PDF") and (data := given.read(_MOST_BYTES)) is not None:
            self._template = Template(Path(given.path).absolute(), data)
            on_main_thread(self._checking(self._template), spec.job)

    def _checking(self, template: Template) -> Generator[None, None, None]:
        with opened(template) as layout:
            items = [item for page in pages_of(layout, template) for item in page.items]
            ids = {item.id() for item in items}
            strays = [one.displayName() for one in items if isinstance(one, QgsLayoutItemMap) and one.id() not in MAPS]
        yield
        if self._spec.report.district_pages and not any(one.startswith("district_") for one in ids):
            text = tr(
                "DISTRICT_PAGES is set, but LAYOUT_TEMPLATE has no page for a district. "
                "Add one with an item such as district_map_after, or clear DISTRICT_PAGES."
            )
            raise SitingError(text)
        if self._spec.plans.plan_field and "plans_table" not in ids:
            self._spec.job.warn(tr("LAYOUT_TEMPLATE has no item plans_table, so the PDF does not compare the plans."))
        if strays:
            text = tr("LAYOUT_TEMPLATE: these maps stay empty: {names}. Give each one of the ids {ids}.")
            self._spec.job.warn(text.format(names=some_of(strays), ids=", ".join(MAPS)))

    def files(self, document: Document, view: OutcomeView | None = None) -> dict[str, bytes]:
        """Those that are wanted, by key. They get the user's title and the sources, and REPORT the run's record.

        `view` is what DISTRICT_PAGES are made from.
        """
        spec = self._spec
        files = {}
        given = spec.provenance.sources()
        sources = [(role, f"{name} ({rights})" if rights else name) for role, name, rights in given]
        title = " ".join(spec.report.title.split())
        layers = ", ".join(dict.fromkeys(name for _, name in sources))
        rights = "; ".join(dict.fromkeys(rights for _, _, rights in given if rights))
        document = Document(
            title=title or document.title,
            sections=[*document.sections, sources_section(sources)],
            subtitle=document.title if title else "",
            service=" ".join(spec.report.service_name.split()),
            credits=tr("Sources: {layers}. Made with Ant Siting.").format(layers=rights or tr("see the notes")),
        )
        if spec.wants("REPORT"):
            sections = [*document.sections, repeating_section(spec.provenance.record())]
            files["REPORT"] = as_html(replace(document, sections=sections), spec.job).encode(errors="replace")
        document = replace(document, sections=[one for one in document.sections if one.is_printed])
        if spec.report.district_pages and view is not None and any(map(spec.wants, PAPERS)):
            document = replace(document, district_pages=district_pages(view))
        if spec.wants("OUTPUT_DOCUMENT"):
            files["OUTPUT_DOCUMENT"] = as_odt(document, spec.job)
        if spec.wants("OUTPUT_PDF"):
            files["OUTPUT_PDF"] = self._printed(document, layers)
        return files

    def _printed(self, document: Document, layers: str) -> bytes:
        job = self._spec.job
        if self._template is None:
            return as_pdf(document, job)
        # A template may have no other place for the layers' names.
        document = replace(document, credits=tr("Sources: {layers}. Made with Ant Siting.").format(layers=layers))
        printer = LayoutPrinter(self._template, document, job)
        on_main_thread(printer.steps(), job)
        if not printer.file.data:
            raise SitingError(tr("LAYOUT_TEMPLATE has no page that applies to this run. Add one with a headline."))
        if printer.cut_short:
            text = tr("OUTPUT_PDF: the text of these items is cut short: {ids}. Enlarge them in LAYOUT_TEMPLATE.")
            job.warn(text.format(ids=", ".join(sorted(printer.cut_short))))
        return printer.file.data
