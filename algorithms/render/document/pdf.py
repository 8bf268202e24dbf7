"""A document as a PDF on the reader's paper. Any thread will do."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from qgis.PyQt.QtCore import QBuffer, QDate, QIODevice, QLocale, QMarginsF, QSizeF
from qgis.PyQt.QtGui import QPageSize, QPainter, QPdfWriter

from ....ant_siting.runtime import Job, tr
from ...present.document import Document, Section
from ...present.habits import paper_size
from .looks import FOOT, MARGIN, text_area
from .maps import DPI
from .pages import Pages
from .tags import tag

PRINT_DPI = 300
_NEARLY_EMPTY = 0.2  # of a page
_LONGEST_CREDITS = 330  # characters that fit the foot; the section on the sources has them all


class PdfFile:
    """A PDF in memory, with pages of any size. After `painting`, `data` is the file."""

    def __init__(self, title: str) -> None:
        self._file = QBuffer()
        self._file.open(QIODevice.OpenModeFlag.WriteOnly)
        self._writer = QPdfWriter(self._file)
        self._writer.setResolution(PRINT_DPI)
        self._writer.setTitle(title)
        self._writer.setCreator("Ant Siting")
        self._painter = QPainter()
        self.data = b""

    @contextmanager
    def painting(self) -> Iterator[None]:
        """Pages can be added within it. Qt would crash on a painter that a cancel left open."""
        try:
            yield
        finally:
            if self._painter.isActive():
                self._painter.end()
        self.data = bytes(self._file.data())

    def new_page(self, millimetres: QSizeF) -> QPainter:
        """The painter of a further page, in dots from its corner."""
        self._writer.setPageSize(QPageSize(millimetres, QPageSize.Unit.Millimeter))
        self._writer.setPageMargins(QMarginsF())
        if not (self._writer.newPage() if self._painter.isActive() else self._painter.begin(self._writer)):
            raise MemoryError
        self._painter.resetTransform()
        self._painter.setRenderHint(QPainter.RenderHint.LosslessImageRendering)
        return self._painter


def today() -> str:
    """The date, as a paper bears it."""
    return QLocale().toString(QDate.currentDate(), tr("d MMMM yyyy"))


def page_label(at: int, count: int) -> str:
    """For the page at a position from 0."""
    return tr("Page {number} of {count}").format(number=at + 1, count=count)


def short_credits(document: Document) -> str:
    """As much of them as fits the foot of a page."""
    return document.credits[:_LONGEST_CREDITS] + "…" * (len(document.credits) > _LONGEST_CREDITS)


def as_pdf(document: Document, job: Job) -> bytes:
    """The summary has the first page to itself, unless it is short."""
    width, height = text_area()
    pages = Pages(job, width, height, has_parts=document.has_parts)
    if first := pages.fit_first_page(document):
        pages.add(first)
        if not pages.is_short(first):
            pages.new_page()
    else:
        pages.smaller = 0
        pages.add(pages.title(document))
        pages.add_section(document.sections[0])
    pages.smaller = 0
    for section in document.body:
        pages.add_section(section)
    _add_notes(pages, document.closing_notes, height)
    for section in document.district_pages:
        pages.new_page()
        pages.add_section(section)
    count = sum(map(bool, pages.slices))
    file = PdfFile(document.title)
    with file.painting():
        for at in job.each(range(count)):
            painter = file.new_page(QSizeF(*paper_size()))
            painter.scale(PRINT_DPI / DPI, PRINT_DPI / DPI)
            painter.translate(MARGIN, MARGIN)
            pages.paint(at, painter)
            foot = Pages(job, width, FOOT)
            label = tag("td", f"{today()} · {page_label(at, count)}", class_="foot", align="right", width="30%")
            foot.add(tag("table", tag("tr", tag("td", short_credits(document), class_="foot"), label), width="100%"))
            painter.translate(0, height + 12)
            foot.paint(0, painter)
    return file.data


def _add_notes(pages: Pages, notes: Sequence[Section], height: float) -> None:
    """In smaller type, and in smaller still if that saves a page with little on it."""
    before = pages.slices, pages.heights
    tried = []
    for pages.smaller in (1, 2):
        pages.slices = [list(page) for page in before[0]]
        pages.heights = list(before[1])
        for section in notes:
            pages.add_section(section)
        tried.append((pages.slices, pages.heights))
        if pages.heights[-1] > _NEARLY_EMPTY * height:
            break
    pages.slices, pages.heights = min(tried, key=lambda one: len(one[1]))
    pages.smaller = 0
