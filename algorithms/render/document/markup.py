"""Blocks as the HTML that browsers and Qt's rich text both understand."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from pathlib import Path

from ....ant_siting.runtime import Job
from ...present import document
from ...present.document import Bar, Block, Bullets, Chart, Document, Map, Maps, Paragraph, Series, Symbol, TextTable
from .charts import BAR_SIZE, bar_svg, chart_svg
from .maps import SCALE_BAR, SWATCH, MapPainter, swatch_address
from .tags import Html, Nested, join, tag

STYLES = Path(__file__).resolve().parents[3] / "resources" / "report"
_GAP = 12  # pixels between columns
_LETTER = 6  # pixels, roughly, in a legend
_WIDE_TABLE = 7  # columns; from there on the type is smaller
_ELEMENTS = {document.Heading: "h3", document.Command: "pre"}
_CLASSES = {document.Lead: "lead", document.Note: "note"}


class Markup(ABC):
    """A subclass says how its format holds what is more than text. Widths are in pixels."""

    def __init__(self, job: Job) -> None:
        self.job = job
        self.maps = MapPainter()

    @abstractmethod
    def drawing(self, svg: Html, width: int, height: int) -> Html:
        """A chart or a bar."""

    @abstractmethod
    def map(self, shown: Map, width: int, height: int, description: str) -> Html:
        """A map's picture."""

    @abstractmethod
    def box(self, role: str, cells: Sequence[Nested], columns: int = 1) -> Html:
        """Cells in rows of so many columns. `role` is their class in the style sheet."""

    def title(self, shown: Document) -> Html:
        """What heads a document."""
        service = tag("p", shown.service, class_="service") if shown.service else None
        subtitle = tag("p", shown.subtitle, class_="subtitle") if shown.subtitle else None
        return join(service, tag("h1", shown.title), subtitle)

    def block(self, block: Block, width: int) -> Html:
        """Any block, in a column that is this wide."""
        self.job.check()
        if isinstance(block, Paragraph):
            return tag(_ELEMENTS.get(type(block), "p"), block.text, class_=_CLASSES.get(type(block)))
        if isinstance(block, Bullets):
            return tag("ul", (tag("li", item) for item in block.items))
        if isinstance(block, document.KeyFigures):
            cells = [[tag("p", text, class_=kind) for text, kind in zip(one, one._fields)] for one in block.figures]
            return self.box("figures", cells, len(cells))
        if isinstance(block, TextTable):
            return self.table(block, range(len(block.columns[0][1])))
        if isinstance(block, Chart):
            return self._chart(block, width)
        if isinstance(block, Maps):
            return self._maps(block, width)
        if block.role == "pair":
            return self.box("pair", [self.block(one, width // 2 - _GAP) for one in block.blocks], 2)
        return self.box(block.role, [[self.block(one, width) for one in block.blocks]])

    def table(self, table: TextTable, rows: range) -> Html:
        """These rows of a table, under its headings. A column of figures that has none is left out."""

        def row(element: str, cells: Sequence[str | Bar], marked: bool = False) -> Html:
            shown = [self.drawing(bar_svg(one), *BAR_SIZE) if isinstance(one, Bar) else one for one in cells]
            kinds = ["text" if at < table.text_columns else "number" for at in range(len(cells))]
            written = (tag(element, one, class_=kind) for one, kind in zip(shown, kinds))
            return tag("tr", written, class_="marked" if marked else None)

        columns = [one for at, one in enumerate(table.columns) if at < table.text_columns or any(one[1])]
        head = tag("thead", row("th", [heading for heading, _ in columns]))
        body = (row("td", [cells[at] for _, cells in columns], at in table.marked) for at in self.job.each(rows))
        kind = "data wide" if len(columns) >= _WIDE_TABLE else "data"
        return tag("table", head, tag("tbody", body), class_=kind, width="100%")

    def _chart(self, chart: Chart, width: int) -> Html:
        height = 170 + width // 6
        keys = {one.label: _symbol_of(one) for one in chart.series}
        caption = tag("p", chart.caption, class_="note") if chart.caption else None
        return join(self.drawing(chart_svg(chart, width, height), width, height), self._legend(keys, width), caption)

    def _maps(self, block: Maps, width: int) -> Html:
        columns = len(block.maps) if len(block.maps) < 4 else math.ceil(math.sqrt(len(block.maps)))
        own = width if columns == 1 else width // columns - _GAP
        cells = []
        for one in block.maps:
            tallest = min(0.92 * own, 0.66 * width)
            height = round(min(max(own * one.extent.height() / one.extent.width(), 0.3 * own), tallest)) + SCALE_BAR
            picture = self.map(one, own, height, f"{one.title}. {block.caption}" if one.title else block.caption)
            cells.append([tag("h3", one.title) if one.title else None, picture])
        keys = {label: layer.symbol for label, layer in legend_layers(block.maps).items()}
        return join(self.box("maps", cells, columns), self._legend(keys, width), tag("p", block.caption, class_="note"))

    def _legend(self, keys: Mapping[str, Symbol], width: int) -> Html | None:
        labels = list(filter(None, keys))
        swatches = [tag("img", src=swatch_address(keys[one]), width=SWATCH, height=SWATCH, alt="") for one in labels]
        entries = [join(swatch, " ", label) for swatch, label in zip(swatches, labels)]
        columns = max(1, width // (2 * SWATCH + _LETTER * max(map(len, labels), default=0)))
        return self.box("legend", entries, columns) if entries else None


def legend_layers(maps: Sequence[Map]) -> dict[str, document.MapLayer]:
    """What these maps show, by label: the areas first, and within each kind from the top down."""
    layers = [layer for one in reversed(maps) for layer in reversed(one.layers) if layer.label]
    return {one.label: one for one in sorted(layers, key=lambda one: one.symbol.shape != "area")}


def _symbol_of(series: Series) -> Symbol:
    if series.kind == "points":
        return Symbol("circle", series.colour, 0.53 * max(series.radius, 3))
    return Symbol("dashes" if series.dashed else "line", series.colour, 0.5)
