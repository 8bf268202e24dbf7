"""Print a document through a user's layout template. Only for the main thread, a short step at a time."""

from __future__ import annotations

from collections.abc import Generator, Iterator, Sequence
from typing import NamedTuple

from qgis.core import (
    QgsExpressionContextUtils,
    QgsLayoutExporter,
    QgsLayoutFrame,
    QgsLayoutItem,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemScaleBar,
    QgsLayoutPoint,
    QgsLegendRenderer,
    QgsPrintLayout,
    QgsRectangle,
)
from qgis.PyQt.QtCore import QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QFont, QFontMetricsF

from ....ant_siting.runtime import Job
from ...host.compat import keep_text_as_text, label_font, set_label_size
from ...present.document import Document, Map, Section
from .looks import PIXELS_PER_MM
from .maps import MapPainter
from .markup import legend_layers
from .pages import Pages
from .pdf import PRINT_DPI, PdfFile, page_label
from .template import LABELS, MAPS, TABLES, Slots, Template, TemplatePage, opened, pages_of, slots_by_page

_FOOTER_MM = 25  # items this near the foot of a page stay where they are
_SHRINKING = ("findings", "plan_findings", "plans_note", "districts_note")  # they give up unused room, as tables do
_SMALLEST_POINTS = 5.5
_MEASURED_PIXELS = 200  # type is measured this large, since small sizes are rounded
_TABLE_STYLE = """
.data {{ margin: 0px; }}
.data, th {{ background-color: {background}; }}
.data, .data td, .data th, .body, .item {{ font-size: {pixels:.0f}px; }}
.text, .number {{ border-bottom: 0px; {rules} padding: {padding:.0f}px; }}
.text, .number, .line {{ line-height: {line:.0f}px; }}
td, th, .body, .item, .part, .section {{ color: {colour}; }}
.part, .section {{ font-size: {line:.0f}px; }}
"""


class _Printing(NamedTuple):
    """A page of the PDF. It shows page `part` of each of its `tables`."""

    page: TemplatePage
    slots: Slots
    tables: dict[QgsLayoutItem, Pages]
    part: int


class LayoutPrinter:
    """After `steps`, `file` has the PDF, and `cut_short` the ids of the labels that were too small for their text."""

    def __init__(self, template: Template, document: Document, job: Job) -> None:
        self._template = template
        self._slots = slots_by_page(document)
        self._job = job
        self._maps = MapPainter()
        self.file = PdfFile(document.title)
        self.cut_short: set[str] = set()

    def steps(self) -> Generator[None, None, None]:
        """Print, and yield whenever the window may have its turn."""
        with opened(self._template) as layout, self.file.painting():
            layout.renderContext().setDpi(PRINT_DPI)
            keep_text_as_text(layout.renderContext())
            pages = pages_of(layout, self._template)
            self._places = {item: QRectF(item.pos(), item.rect().size()) for page in pages for item in page.items}
            self._fonts = {item: label_font(item) for item in self._places if item.id() in LABELS}
            printings: list[_Printing] = []
            for page in pages:
                for slots in self._slots[page.each]:
                    yield
                    printings += self._printings(page, slots)
            for at, printing in enumerate(printings):
                yield
                self._fill(layout, printing, {**printing.slots, "page": page_label(at, len(printings))})
                yield
                print_page(layout, printing, self.file)

    def _printings(self, page: TemplatePage, slots: Slots) -> Iterator[_Printing]:
        """A page is left out if none of its maps and tables has content, and repeated until its tables end."""
        results = [slots.get(item.id()) for item in page.items if item.id() in MAPS + TABLES]
        if results and not any(results) and not any(item.id() == "headline" for item in page.items):
            return
        tables = {one: self._flowed(one, found) for one in page.items if isinstance(found := slots.get(one.id()), list)}
        for part in range(max((len(one.heights) for one in tables.values()), default=1)):
            yield _Printing(page, slots, {item: one for item, one in tables.items() if part < len(one.heights)}, part)

    def _flowed(self, frame: QgsLayoutFrame, sections: Sequence[Section]) -> Pages:
        """In the room of a template's table, with its type, its colours and its rules."""
        table = frame.multiFrame()
        look = table.contentTextFormat()
        sides = ["top", "bottom"] * table.horizontalGrid() + ["left", "right"] * table.verticalGrid()
        rule = f"{table.gridStrokeWidth() * PIXELS_PER_MM:.2f}px solid {table.gridColor().name()}"
        style = _TABLE_STYLE.format(
            rules="".join(f"border-{side}: {rule};" for side in sides if table.showGrid()),
            padding=table.cellMargin() * PIXELS_PER_MM,
            pixels=look.toQFont().pointSizeF() * 4 / 3,
            line=look.toQFont().pointSizeF() * 1.6,
            colour=look.color().name(),
            background=table.backgroundColor().name() if table.backgroundColor().alpha() else "transparent",
        )
        size = frame.rect().size() * PIXELS_PER_MM
        pages = Pages(self._job, size.width(), size.height(), look.toQFont(), style)
        for section in sections:
            pages.add_section(section)
        return pages

    def _fill(self, layout: QgsPrintLayout, printing: _Printing, slots: Slots) -> None:
        items = printing.page.items
        maps = {item: shown for item in items if isinstance(shown := slots.get(item.id()), Map)}
        for item in items:
            _move(item, self._places[item].topLeft())
        for item in items:
            if item.id() in LABELS:
                used = self._fill_label(item, str(slots.get(item.id(), "")))
                if item.id() in _SHRINKING:
                    self._close_up(layout, printing.page, item, used)
            elif item.id() in TABLES:
                item.setVisibility(False)  # `print_page` paints in its place
                pixels = printing.tables[item].heights[printing.part] if item in printing.tables else 0.0
                self._close_up(layout, printing.page, item, pixels / PIXELS_PER_MM)
            elif item in maps:
                self._fill_map(item, maps[item], max((one.extent for one in maps.values()), key=QgsRectangle.area))
            elif item.id() in MAPS:
                item.setVisibility(False)  # such as today's, in a simulation
        for item in items:
            if isinstance(item, QgsLayoutItemLegend) and item.id() == "legend":
                used = self._fill_legend(item, list(maps.values()))
                self._close_up(layout, printing.page, item, max(used, self._places[item].height()))
            elif isinstance(item, QgsLayoutItemScaleBar):
                item.setVisibility(item.linkedMap() in maps)
                item.update()

    def _fill_label(self, label: QgsLayoutItemLabel, text: str) -> float:
        """Returns the millimetres used. The text goes in as a variable, so that nothing in it is evaluated."""
        room = label.rect().adjusted(0, 0, -2 * label.marginX() - 0.5, -2 * label.marginY())
        shown, points, height = fitted(text, self._fonts[label], room.width(), room.height())
        if shown != text:
            self.cut_short.add(label.id())
        label.setMode(QgsLayoutItemLabel.Mode.ModeFont)
        set_label_size(label, points)
        QgsExpressionContextUtils.setLayoutItemVariable(label, "text", shown)
        label.setText("[% @text %]")
        return height + 2 * label.marginY()

    def _fill_map(self, item: QgsLayoutItemMap, shown: Map, extent: QgsRectangle) -> None:
        """The maps of a page have one `extent`, since they may share a scale bar."""
        layers = self._maps.layers(shown)
        item.layout().project().addMapLayers(layers, False)
        item.setVisibility(True)
        item.setFollowVisibilityPreset(False)
        item.setAtlasDriven(False)
        item.setKeepLayerSet(True)
        item.setLayers(layers)
        item.setCrs(shown.crs)
        item.zoomToExtent(extent)

    def _fill_legend(self, legend: QgsLayoutItemLegend, maps: Sequence[Map]) -> float:
        """Returns the millimetres that it needs."""
        legend.setAutoUpdateModel(False)
        legend.setLegendFilterByMapEnabled(False)
        root = legend.model().rootGroup()
        root.removeAllChildren()
        for layer in legend_layers(maps).values():
            root.addLayer(self._maps.layer(layer))
        return QgsLegendRenderer(legend.model(), legend.legendSettings()).minimumSize().height()

    def _close_up(self, layout: QgsPrintLayout, page: TemplatePage, item: QgsLayoutItem, used: float) -> None:
        """Move what lies wholly beneath an item, so that it follows the millimetres that the item uses."""
        paper = layout.pageCollection().page(page.number)
        own = self._places[item]
        foot = paper.y() + paper.rect().height() - _FOOTER_MM
        for other in page.items:
            place = self._places[other]
            if own.left() - 1 <= place.x() <= own.right() and own.bottom() - 0.5 <= place.y() < foot:
                _move(other, other.pos() - QPointF(0, own.height() - used))


def fitted(text: str, font: QFont, width: float, height: float) -> tuple[str, float, float]:
    """The text, its size in points and its height, in a box of these millimetres.

    The size is the font's, or the largest that fits. What does not fit at the smallest ends in an ellipsis.
    """
    large = QFont(font)
    large.setPixelSize(_MEASURED_PIXELS)
    points = font.pointSizeF()
    while True:
        scale = 1.02 * points * 25.4 / 72 / _MEASURED_PIXELS  # with a little to spare
        box = QFontMetricsF(large).boundingRect(QRectF(0, 0, width / scale, 0), Qt.TextFlag.TextWordWrap, text)
        size = box.size() * scale * bool(text)
        if len(text) < 2 or (size.width() <= width + 0.01 and size.height() <= height):
            return text, points, size.height()
        if points <= _SMALLEST_POINTS:
            text = text[: int(0.95 * len(text)) - 1] + "…"
        points = max(_SMALLEST_POINTS, 0.94 * points)


def _move(item: QgsLayoutItem, corner: QPointF) -> None:
    if item.pos() != corner:
        item.attemptMove(QgsLayoutPoint(corner.x(), corner.y()), False)


def print_page(layout: QgsPrintLayout, printing: _Printing, file: PdfFile) -> None:
    """QGIS paints the filled items, and the tables go over them."""
    paper = layout.pageCollection().page(printing.page.number)
    painter = file.new_page(paper.rect().size())
    QgsLayoutExporter(layout).renderPage(painter, printing.page.number)
    for item, pages in printing.tables.items():
        painter.resetTransform()
        painter.scale(PRINT_DPI / 25.4, PRINT_DPI / 25.4)
        painter.translate(-paper.pos())
        painter.setTransform(item.sceneTransform(), True)
        painter.scale(1 / PIXELS_PER_MM, 1 / PIXELS_PER_MM)
        pages.paint(printing.part, painter)
