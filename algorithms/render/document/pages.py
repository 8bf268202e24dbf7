"""Flow sections over pages of any size. Qt's text documents set the type, and break long text and tables."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cache, partial
from string import Template
from typing import Callable, NamedTuple

from qgis.PyQt.QtCore import QPointF, QRectF, QSizeF, QUrl
from qgis.PyQt.QtGui import QFont, QImage, QPainter, QTextDocument

from ....ant_siting.runtime import Job
from ...present.document import Block, Bullets, Chart, Document, Group, KeyFigures, Map, Maps, Section, TextTable
from . import looks
from .charts import paint_svg
from .looks import LOOKS
from .markup import STYLES, WIDE_MAP, Markup, in_rows, kept_together
from .tags import Html, Nested, join, tag

Draw = Callable[[QPainter], None]
_FEWEST_ROWS = 3  # of a broken table on one page
_LINE = 14  # pixels, in a table
_LEAST_START = 60  # pixels for the first lines of a list, without which it begins on the next page
_WIDEST_GAP = 0.2  # of a page: so much may stay empty at its foot, to keep together what belongs together
_GAP_BEFORE_OPTION = 0.4  # the same, to keep an option's words with its map
_ROOM_FOR_PART = 0.35  # of a page; with less it begins on the next
_MAP_HEIGHTS = range(460, 259, -20)  # pixels, as they are tried
_OPTION_HEIGHTS = range(320, 219, -20)
_HALF_PAGE_HEIGHTS = range(220, 179, -20)  # so that a page holds two options
_FIRST_PAGE = {0: range(460, 339, -20), 1: range(400, 239, -20), 2: range(340, 139, -20)}  # the same, by `smaller`


class _Slice(NamedTuple):
    """The part of a text that is on one page. `window` is the page, in the text's coordinates."""

    text: QTextDocument
    window: QRectF
    pictures: list[tuple[QPointF, Draw]]


def _has_pictures(blocks: Sequence[Block]) -> bool:
    return any(isinstance(one, (Maps, Chart)) for one in blocks)


def part_of_page(section: Section) -> float:
    """How much of one an option among others needs: a half, or all. 0 for any other section."""
    return {_HALF_PAGE_HEIGHTS: 0.5, _OPTION_HEIGHTS: 1.0}.get(map_heights(section), 0.0)


def map_heights(section: Section) -> range:
    """As they are tried. An option among others, which alone has key figures, takes less room than a lone plan."""
    if section.option is None or not any(isinstance(one, KeyFigures) for one in section.blocks):
        return _MAP_HEIGHTS
    extents = [shown.extent for one in section.blocks if isinstance(one, Maps) for shown in one.maps]
    is_small = len(extents) == 1 and extents[0].height() < WIDE_MAP * extents[0].width()
    return _HALF_PAGE_HEIGHTS if is_small else _OPTION_HEIGHTS


@cache
def _style_sheet(smaller: int) -> str:
    rules = [
        f".{role} {{ font-size: {look.pixels(smaller)}px; font-weight: {'bold' if look.bold else 'normal'};"
        f" color: {look.colour}; margin: {look.above}px 0px 0px 0px; }}"
        for role, look in LOOKS.items()
    ]
    rules += [
        f".{role} {{ background-color: {fill}; border-left: {bar}px solid {colour}; padding: {padding}px 10px; }}"
        for role, (fill, bar, colour, padding) in looks.PANELS.items()
    ]
    rules += [f".{verdict} {{ color: {colour}; font-weight: bold; }}" for verdict, colour in looks.VERDICTS.items()]
    sizes = {"cell": LOOKS["cell"].pixels(smaller), "wide": LOOKS["cell"].pixels(smaller + 1)}
    rest = Template((STYLES / "paper.css").read_text(encoding="utf-8")).substitute(vars(looks), **sizes)
    return "\n".join([*rules, rest])


class Pages(Markup):
    """Add content, and then paint each page. Sizes are in pixels.

    The text only keeps room for the maps and charts. They are painted over it, so they stay sharp and take no memory.
    """

    def __init__(
        self,
        job: Job,
        width: float,
        height: float,
        font: QFont | None = None,
        style: str = "",
        *,
        has_parts: bool = False,
    ) -> None:
        """`style` adds to the style sheet."""
        super().__init__(job, has_parts)
        self._size = QSizeF(width, height)
        self._font = QFont(looks.FONT) if font is None else font
        self._font.setPixelSize(12 if font is None else round(font.pointSizeF() * 4 / 3))
        self._font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
        self._style = style
        self._pictures: dict[str, Draw] = {}  # of the text that is being made
        self._headings = Html()  # that wait for something to stand over
        self.slices: list[list[_Slice]] = []  # of each page
        self.heights: list[float] = []  # how much of each page is used
        self.new_page()

    def drawing(self, svg: Html, width: int, height: int, description: str) -> Html:
        return self._room(partial(paint_svg, svg, width, height), width, height)

    def map(self, shown: Map, width: int, height: int, description: str) -> Html:
        return self._room(partial(self.maps.paint, shown, width, height), width, height)

    def box(self, role: str, cells: Sequence[Nested], widths: Sequence[int]) -> Html:
        shares = [f"{100 * one / sum(widths):.2f}%" for one in widths]
        rows = (
            tag("tr", (tag("td", cell, class_=role, width=share) for cell, share in zip(row, shares)))
            for row in in_rows(cells, len(widths))
        )
        return tag("table", rows, class_="tight" if role == "legend" else "box", width="100%")

    def _room(self, draw: Draw, width: int, height: int) -> Html:
        name = f"picture{len(self._pictures)}"
        self._pictures[name] = draw
        room = tag("img", src=name, width=width, height=height)
        # A bar's line must be as high as its row's text, or the two could part at the foot of a page.
        return tag("div", room, class_="line" if height < _LINE else None)

    def new_page(self) -> None:
        """Unless the last one is still empty."""
        if not self.slices or self.slices[-1]:
            self.slices.append([])
            self.heights.append(0.0)

    def fit_first_page(self, document: Document) -> Html | None:
        """The title and the summary, with maps and type as large as one page allows. None if it cannot hold them.

        Afterwards `smaller` and `tallest_map` say how they are set, or else are at their least.
        """
        summary = document.sections[0]
        for self.smaller, heights in _FIRST_PAGE.items():
            if content := self._fitted(join(self.title(document), self.heading(summary)), summary.blocks, heights):
                return content
        return None

    def is_short(self, content: Html) -> bool:
        """Whether it would leave most of a page empty."""
        return self._text(content, 0).size().height() < self._size.height() / 2

    def add_section(self, section: Section) -> None:
        """No heading is left at the foot of a page."""
        room = 1 - self.heights[-1] / self._size.height()
        if section.is_part and room < _ROOM_FOR_PART:
            self.new_page()
        if section.is_shown:
            self._headings = join(self._headings, self.heading(section))
        blocks = section.blocks
        heights = map_heights(section)
        if whole := self._fitted(self._headings, blocks, heights) if _has_pictures(blocks) else None:
            self.add(whole)
        else:
            for at, group in enumerate(kept_together(blocks)):
                self._add_group(Html() if at else self._headings, *group, heights)
        if blocks:
            self._headings = Html()
        self.tallest_map = math.inf

    def _add_group(self, heading: Html, leading: Sequence[Block], rest: Sequence[Block], heights: range) -> None:
        """Pictures shrink to the room that is left. What does not fit is broken only where much would stay empty."""
        width = int(self._size.width())
        if rest and isinstance(rest[0], TextTable):
            self._add_table(join(heading, self.blocks(leading, width)), rest[0], self.blocks(rest[1:], width))
            return
        group = [*leading, *rest]
        content = self._fitted(heading, group, heights)
        self.tallest_map = heights[0]
        if content:
            self.add(content)
            return
        room = self._size.height() - self.heights[-1]
        has_gap = room > (_WIDEST_GAP if heights is _MAP_HEIGHTS else _GAP_BEFORE_OPTION) * self._size.height()
        if not rest or isinstance(rest[0], Bullets) or (isinstance(rest[0], Group) and rest[0].role == "warnings"):
            start = self._text(join(heading, self.blocks(leading if rest else leading[:1], width)), 0).size().height()
            self.add(join(heading, self.blocks(group, width)), may_break=has_gap and room > start + _LEAST_START)
        elif has_gap and len(leading) > 1 and self.heights[-1]:
            self._add_group(heading, leading, [], heights)
            self._add_group(Html(), [], rest, heights)
        else:
            self.add(join(heading, self.blocks(group, width)))

    def _add_table(self, above: Html, table: TextTable, beneath: Html) -> None:
        """A page at a time, since Qt would break it within a row. A huge one would also pause the window."""
        width = int(self._size.width())
        page = self._size.height()
        rows = range(len(table.columns[0][1]))
        while True:
            tried = rows[: int(page / _LINE) + 1]
            content = join(above, self.table(table, tried, width), beneath)
            text = self._text(content, self.heights[-1])
            if text.size().height() <= page or not rows:
                self.add(content)
                return
            set_table = text.rootFrame().childFrames()[-1]
            tops = (set_table.cellAt(at + 1, 0).firstCursorPosition().block() for at in range(1, len(tried)))
            count = sum(text.documentLayout().blockBoundingRect(one).top() < page for one in tops)
            count = min(count, len(rows) - _FEWEST_ROWS)
            while count > 0 and (
                rows[count - 1] in table.dividers or not self._fits(join(above, self.table(table, rows[:count], width)))
            ):
                count -= 1
            if not self.heights[-1] or count >= (1 if self.heights[-1] < page / 2 else _FEWEST_ROWS):
                count = max(count, 1)
                self.add(join(above, self.table(table, rows[:count], width)), may_break=True)
                above = Html()
                rows = rows[count:]
                if not rows:
                    self.add(beneath)
                    return
            self.new_page()

    def _fitted(self, heading: Html, blocks: Sequence[Block], heights: range) -> Html | None:
        """With the first of these heights for its maps at which it fits the room that is left."""

        def fitting(height: int) -> Html | None:
            self.tallest_map = height
            content = join(heading, self.blocks(blocks, int(self._size.width())))
            return content if self._fits(content) else None

        rows = sum(len(one.columns[0][1]) for one in blocks if isinstance(one, TextTable))
        least = fitting(heights[-1]) if rows * _LINE < self._size.height() else None
        if not (least and _has_pictures(blocks)):
            return least
        return next(filter(None, map(fitting, heights)))

    def _fits(self, content: Html) -> bool:
        return self._text(content, self.heights[-1]).size().height() <= self._size.height()

    def add(self, content: Html, *, may_break: bool = False) -> None:
        """Beneath what is there, or else on a new page. What is longer than a page is always broken."""
        page = self._size.height()
        text = self._text(content, self.heights[-1])
        if text.size().height() > page and not may_break:
            self.new_page()
            text = self._text(content, 0)
        if text.size().height() > page:  # else Qt would still move a last row that comes close to the foot
            text.setPageSize(self._size)
        end = text.documentLayout().blockBoundingRect(text.lastBlock()).bottom()
        pictures = list(self._placed_pictures(text))
        for at in range(text.pageCount()):
            if at:
                self.new_page()
            window = QRectF(QPointF(0, at * page), self._size)
            own = [one for one in pictures if one[0].y() // page == at]
            self.slices[-1].append(_Slice(text, window, own))
            self.heights[-1] = min(page, end - at * page)
        self._pictures = {}

    def _text(self, content: Html, top: float) -> QTextDocument:
        """Content that starts `top` below the head of its first page."""
        text = QTextDocument()
        text.setDefaultFont(self._font)
        text.setDefaultStyleSheet(_style_sheet(self.smaller) + self._style)
        text.setUseDesignMetrics(True)
        text.setDocumentMargin(0)
        blank = QImage(1, 1, QImage.Format.Format_ARGB32)
        blank.fill(0)
        for name in ("blank", *self._pictures):
            text.addResource(QTextDocument.ResourceType.ImageResource, QUrl(name), blank)
        above = tag("div", tag("img", src="blank", width=1, height=round(top))) if top else None
        text.setHtml(join(above, content))
        text.setTextWidth(self._size.width())
        return text

    def _placed_pictures(self, text: QTextDocument) -> Iterator[tuple[QPointF, Draw]]:
        block = text.begin()
        while self._pictures and block.isValid():
            if block.length() == 2 and (name := block.begin().fragment().charFormat().toImageFormat().name()):
                corner = text.documentLayout().blockBoundingRect(block).topLeft()
                line = block.layout().lineAt(0)
                if name in self._pictures:
                    yield corner + line.naturalTextRect().topLeft(), self._pictures[name]
            block = block.next()

    def paint(self, number: int, painter: QPainter) -> None:
        """The page of this number, from 0, at the painter's origin."""
        for text, window, pictures in self.slices[number]:
            painter.save()
            painter.translate(-window.topLeft())
            text.drawContents(painter, window.adjusted(-4, 0.1, 4, -0.1))  # not the lines that only touch it
            for corner, draw in self.job.each(pictures):
                painter.translate(corner)
                draw(painter)
                painter.translate(-corner)
            painter.restore()
