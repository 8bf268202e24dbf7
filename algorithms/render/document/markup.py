"""How blocks are arranged in every form, and their HTML as both browsers and Qt's rich text understand it."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from functools import cache
from itertools import zip_longest
from pathlib import Path

from ....ant_siting.runtime import Job, percent
from ...present import document
from ...present.document import (
    Bar,
    Block,
    Bullets,
    Chart,
    Document,
    Map,
    Maps,
    Paragraph,
    Section,
    Series,
    Symbol,
    TextTable,
)
from .charts import BAR_SIZE, bar_svg, chart_svg
from .columns import column_widths
from .looks import LOOKS, heading_levels
from .maps import SCALE_BAR, SWATCH, MapPainter, swatch_address
from .tags import Html, Nested, join, tag

STYLES = Path(__file__).resolve().parents[3] / "resources" / "report"
WIDE_TABLE = 7  # columns; from there on the type is smaller
GAP = 12  # pixels between columns
_LETTER = 6  # pixels, roughly, in a legend
_NOTE_LINE = 13  # pixels
_STRIP = 0.35  # a map's height over its width; a flatter one needs the whole width, and has its legend beneath
WIDE_MAP = 0.8  # the same; a flatter one leaves its legend's column too little height for anything else
_FLAT = 0.55  # the same of a close-up, which gives up more of its height than the map above it
_ELEMENTS = {"title": "h1", "command": "pre"}
_ROLES = {document.Heading: "heading", document.Lead: "lead", document.Note: "note", document.Command: "command"}
_VERDICTS = {document.Good: "good", document.Bad: "bad"}


class Markup(ABC):
    """A subclass says how its format holds what is more than text. Widths are in pixels, and roles those of `LOOKS`."""

    def __init__(self, job: Job, has_parts: bool = False) -> None:
        self.job = job
        self.levels = heading_levels(has_parts)
        self.maps = MapPainter()
        self.tallest_map = math.inf  # charts keep lower still
        self.smaller = 0  # the steps by which all type is smaller, in the forms that have pages
        self._widths: dict[tuple[int, int, int], tuple[TextTable, list[float]]] = {}  # the table keeps its id taken
        self._swatch = cache(swatch_address)

    @abstractmethod
    def drawing(self, svg: Html, width: int, height: int, description: str) -> Html:
        """A chart or a bar."""

    @abstractmethod
    def map(self, shown: Map, width: int, height: int, description: str) -> Html:
        """A map's picture."""

    @abstractmethod
    def box(self, role: str, cells: Sequence[Nested], widths: Sequence[int]) -> Html:
        """Cells in rows of as many as there are widths."""

    def paragraph(self, role: str, *contents: Nested) -> Html:
        """Headings too."""
        element = f"h{self.levels[role] + 1}" if role in self.levels else _ELEMENTS.get(role, "p")
        return tag(element, contents, class_=role)

    def bullets(self, items: Sequence[str]) -> Html:
        """A list."""
        return tag("ul", (tag("li", item, class_="item") for item in items))

    def coloured(self, text: str, verdict: str) -> Html:
        """Words that are "good" or "bad"."""
        return tag("span", text, class_=verdict)

    def swatch(self, address: str, description: str) -> Html:
        """A legend's symbol within a line, from its data: address."""
        return tag("img", src=address, width=SWATCH, height=SWATCH, alt="")

    def table(self, table: TextTable, rows: range, width: int) -> Html:
        """These rows of a table, under its headings."""
        columns = filled_columns(table)
        kinds = ["text" if at < table.text_columns else "number" for at in range(len(columns))]
        shares = [f"{100 * one / width:.2f}%" for one in self.column_widths(table, width)]
        head = (tag("th", one[0], class_=kind, width=share) for one, kind, share in zip_longest(columns, kinds, shares))
        body = []
        for at in self.job.each(rows):
            cells = [self.cell(column[at]) for _, column in columns]
            if at in table.dividers:
                body.append(tag("tr", tag("td", cells[0], class_="text divider", colspan=len(cells))))
                continue
            if table.options:
                cells[0] = self.link(cells[0], table.options[at])
            written = (tag("td", cell, class_=kind) for cell, kind in zip(cells, kinds))
            body.append(tag("tr", written, class_="marked" if at in table.marked else None))
        kind = "data wide" if len(columns) >= WIDE_TABLE else "data"
        return tag("table", tag("thead", tag("tr", head)), tag("tbody", body), class_=kind, width="100%")

    def column_widths(self, table: TextTable, width: int) -> list[float]:
        """None at all where the form shares out the width well by itself."""
        key = id(table), self.smaller, width
        if key not in self._widths:
            columns = [
                (heading, [one for at, one in enumerate(cells) if at not in table.dividers])
                for heading, cells in filled_columns(table)
            ]
            size = LOOKS["cell"].pixels(self.smaller + (len(columns) >= WIDE_TABLE))
            self._widths[key] = table, column_widths(columns, size, width)
        return self._widths[key][1]

    def link(self, content: Html, option: str | None) -> Html:
        """To an option's sections, where the form can lead there."""
        return content

    def cell(self, content: str | Bar) -> Html:
        """What a table's cell or a key figure holds."""
        if isinstance(content, Bar):
            return self.drawing(bar_svg(content), *BAR_SIZE, percent(content.share))
        verdict = _VERDICTS.get(type(content))
        return self.coloured(content, verdict) if verdict else join(content)

    def title(self, shown: Document) -> Html:
        """What heads a document."""
        lines = {"service": shown.service, "title": shown.title, "subtitle": shown.subtitle}
        return join(self.paragraph(role, text) for role, text in lines.items() if text)

    def heading(self, section: Section) -> Html:
        """Empty if it has none."""
        return self.paragraph(heading_role(section), section.heading) if section.heading else Html()

    def blocks(self, blocks: Sequence[Block], width: int) -> Html:
        """One beneath the other."""
        return join(self.block(one, width) for one in blocks)

    def block(self, block: Block, width: int) -> Html:
        """Any block, in a column that is this wide."""
        self.job.check()
        if isinstance(block, Paragraph):
            return self.paragraph(_ROLES.get(type(block), "body"), block.text)
        if isinstance(block, Bullets):
            return self.bullets(block.items)
        if isinstance(block, document.KeyFigures):
            return self._key_figures(block.figures, width)
        if isinstance(block, TextTable):
            return self.table(block, range(len(block.columns[0][1])), width)
        if isinstance(block, Chart):
            return self._chart(block, width)
        if isinstance(block, Maps):
            return self._maps(block, width)
        if block.role == "pair":
            return self.box("pair", [self.block(one, width // 2 - GAP) for one in block.blocks], [width // 2] * 2)
        return self.box(block.role, [self.blocks(block.blocks, width - 2 * GAP)], [width])

    def _note(self, text: str) -> Html | None:
        return self.paragraph("note", text) if text else None

    def _key_figures(self, figures: Sequence[document.KeyFigure], width: int) -> Html:
        cells = [
            [self.paragraph("value", self.cell(value)), self.paragraph("label", label), self._note(note)]
            for value, label, note in figures
        ]
        return self.box("figures", cells, [width // len(cells)] * len(cells))

    def _chart(self, chart: Chart, width: int) -> Html:
        height = round(min(170 + width // 8, 0.65 * self.tallest_map))
        keys = {one.label: _symbol_of(one) for one in chart.series}
        description = chart.caption or f"{chart.y.label} / {chart.x.label}"
        picture = self.drawing(chart_svg(chart, width, height), width, height, description)
        return join(picture, self._legend(keys, width), self._note(chart.caption))

    def _maps(self, block: Maps, width: int) -> Html:
        keys = {label: layer.symbol for label, layer in legend_layers(block.maps).items()}
        shape = max(one.extent.height() / one.extent.width() for one in block.maps)
        columns = len(block.maps) if len(block.maps) < 4 else math.ceil(math.sqrt(len(block.maps)))
        own = width if columns == 1 else width // columns - GAP
        tallest = min(0.92 * own, 0.7 * width, self.tallest_map * (0.65 if shape < _FLAT else 1))
        is_beside = columns == 1 and bool(keys) and shape > _STRIP
        aside = block.aside if is_beside and shape > WIDE_MAP else ()
        below = self.blocks(block.aside[len(aside) :], width)
        if is_beside:
            own = round(min(max(tallest / shape, 0.5 * width), (0.56 if aside else 0.72) * width))
        height = round(min(max(own * shape, 0.3 * own), tallest)) + SCALE_BAR
        cells: list[Nested] = []
        for one in block.maps:
            picture = self.map(one, own, height, f"{one.title}. {block.caption}" if one.title else block.caption)
            cells.append([self.paragraph("name", one.title) if one.title else None, picture])
        if is_beside:
            side = width - own - GAP
            caption = _NOTE_LINE * math.ceil(len(block.caption) * _LETTER / side)
            is_stacked = len(keys) * (SWATCH + 2) + caption < height + SWATCH and not aside
            legend = self._keys(keys) if is_stacked else self._legend(keys, side)
            beside = legend, self._note(block.caption), self.blocks(aside, side)
            return join(self.box("beside", [*cells, beside], [own + GAP, side]), below)
        shown = self.box("maps", cells, [width // columns] * columns)
        return join(shown, self._legend(keys, width), self._note(block.caption), below)

    def _keys(self, keys: Mapping[str, Symbol]) -> list[Html]:
        return [self.paragraph("key", self.swatch(self._swatch(keys[one]), one), " ", one) for one in keys if one]

    def _legend(self, keys: Mapping[str, Symbol], width: int) -> Html | None:
        entries = self._keys(keys)
        columns = max(1, width // (2 * SWATCH + _LETTER * max(map(len, keys), default=0)))
        if not entries:
            return None
        stacks = in_rows(entries, math.ceil(len(entries) / columns))  # so that a ramp of colours reads downwards
        return self.box("legend", stacks, [width // columns] * columns)


def heading_role(section: Section) -> str:
    """In `LOOKS`."""
    return "part" if section.is_part else "section"


def kept_together(blocks: Sequence[Block]) -> list[tuple[list[Block], list[Block]]]:
    """Groups for one page: the words that lead to a table, a list or a picture, and then that with its notes."""
    groups: list[tuple[list[Block], list[Block]]] = []
    for block in blocks:
        if (
            not groups
            or isinstance(block, document.Heading)
            or (groups[-1][1] and not isinstance(block, document.Note))
        ):
            groups.append(([], []))
        leading, rest = groups[-1]
        (leading if isinstance(block, (Paragraph, document.KeyFigures)) and not rest else rest).append(block)
    return groups


def filled_columns(table: TextTable) -> list[tuple[str, Sequence[str | Bar]]]:
    """Without the columns of figures that have none."""
    return [one for at, one in enumerate(table.columns) if at < table.text_columns or any(one[1])]


def in_rows(cells: Sequence[Nested], columns: int) -> list[list[Nested]]:
    """The last row is filled up with Nones."""
    filled = [*cells, *[None] * (-len(cells) % columns)]
    return [filled[at : at + columns] for at in range(0, len(cells), columns)]


def legend_layers(maps: Sequence[Map]) -> dict[str, document.MapLayer]:
    """What these maps show, by label: the areas first, and within each kind from the top down."""
    layers = [layer for one in reversed(maps) for layer in reversed(one.layers) if layer.label]
    return {one.label: one for one in sorted(layers, key=lambda one: one.symbol.shape != "area")}


def _symbol_of(series: Series) -> Symbol:
    if series.kind == "points":
        return Symbol("circle", series.colour, 0.53 * max(series.radius, 3))
    return Symbol("dashes" if series.dashed else "line", series.colour, 0.5)
