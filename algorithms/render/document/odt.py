"""A document as OpenDocument text, for Word and LibreOffice. Any thread will do.

Qt's own writer would give no headings, header rows, named styles or pages, so the XML is written here.
"""

from __future__ import annotations

import base64
import io
import itertools
import re
import zipfile
from collections.abc import Sequence
from functools import partial

from ....ant_siting.runtime import Job
from ...present.document import Bar, Document, Map, Section, TextTable
from . import looks
from .charts import BAR_SIZE, paint_svg
from .looks import CELL_PADDING, LOOKS
from .maps import SWATCH, png_address
from .markup import GAP, WIDE_TABLE, Markup, filled_columns, heading_role, in_rows, kept_together
from .odt_styles import THIN_RULE, AutomaticStyles, named_styles, points, properties, style_name
from .pages import Pages, map_heights, part_of_page
from .pdf import short_credits, today
from .tags import Html, Nested, join, tag

_TYPE = "application/vnd.oasis.opendocument.text"
_VERSION = "1.2"
_OASIS = "urn:oasis:names:tc:opendocument:xmlns:{}:1.0"
_NAMESPACES = {
    **{name: _OASIS.format(name) for name in ("office", "style", "text", "table", "meta")},
    "draw": _OASIS.format("drawing"),
    "fo": _OASIS.format("xsl-fo-compatible"),
    "svg": _OASIS.format("svg-compatible"),
    "xlink": "http://www.w3.org/1999/xlink",
    "dc": "http://purl.org/dc/elements/1.1/",
}
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_SHARPNESS = 2.5  # 240 dots to the inch
_TALLEST_MAP = 320  # pixels, where a page is shared; a word processor shrinks none to fill a page
_SURE_ROOM = 0.95  # of a page, since a word processor sets type a little otherwise than Qt
_SHORT_TABLE = 10  # rows; it is never broken
_CAPTIONED = ("maps", "beside", "legend")  # the boxes that stay with what is beneath them


class _OfficeMarkup(Markup):
    def __init__(self, job: Job, has_parts: bool) -> None:
        super().__init__(job, has_parts)
        self.styles = AutomaticStyles()
        self.pictures: dict[str, str] = {}  # the path in the file, by data: address
        self._leads_on = False  # whether paragraphs stay on the page of what follows them
        self._numbers = itertools.count(1)

    def paragraph(self, role: str, *contents: Nested) -> Html:
        keeps = self._leads_on and role not in self.levels  # a heading's style does so already
        return self._varied(role, contents, fo__keep_with_next="always" if keeps else None)

    def _varied(self, role: str, content: Nested, smaller: int = 0, bold: bool = False, **layout: str | None) -> Html:
        """A paragraph in its role's named style, but for these properties."""
        level = self.levels.get(role)
        name = style_name(role, level)
        size = LOOKS[role].pixels(self.smaller + smaller)
        if size != LOOKS[role].size or bold or any(layout.values()):
            own_size = None if size == LOOKS[role].size else points(size)
            text = properties("text", fo__font_size=own_size, fo__font_weight="bold" if bold else None)
            name = self.styles.name("paragraph", properties("paragraph", **layout), text, parent=name)
        return tag("text:h" if level else "text:p", content, text__style_name=name, text__outline_level=level)

    def bullets(self, items: Sequence[str]) -> Html:
        written = (tag("text:list-item", self.paragraph("item", item)) for item in items)
        return tag("text:list", written, text__style_name="Bullets")

    def coloured(self, text: str, verdict: str) -> Html:
        return tag("text:span", text, text__style_name=verdict)

    def swatch(self, address: str, description: str) -> Html:
        return self._picture(address, SWATCH, SWATCH, description)

    def drawing(self, svg: Html, width: int, height: int, description: str) -> Html:
        address = png_address(partial(paint_svg, svg, width, height), width, height, _SHARPNESS)
        picture = self._picture(address, width, height, description)
        return picture if (width, height) == BAR_SIZE else self._varied("cell", picture, fo__keep_with_next="always")

    def map(self, shown: Map, width: int, height: int, description: str) -> Html:
        address = png_address(partial(self.maps.paint, shown, width, height), width, height, _SHARPNESS)
        return self.paragraph("cell", self._picture(address, width, height, description))

    def _picture(self, address: str, width: int, height: int, description: str) -> Html:
        path = self.pictures.setdefault(address, f"Pictures/{len(self.pictures) + 1}.png")
        return tag(
            "draw:frame",
            tag("draw:image", xlink__href=path, xlink__type="simple", xlink__show="embed", xlink__actuate="onLoad"),
            tag("svg:desc", description),
            draw__name=f"Picture{next(self._numbers)}",
            draw__style_name=self.styles.name("graphic", parent="Graphics"),
            text__anchor_type="as-char",
            svg__width=points(width),
            svg__height=points(height),
        )

    def box(self, role: str, cells: Sequence[Nested], widths: Sequence[int]) -> Html:
        look = properties(
            "table-cell", fo__padding=points(0), style__vertical_align="middle" if role == "beside" else "top"
        )
        if panel := looks.PANELS.get(role):
            look = _cell_look(
                panel.fill, panel.padding, GAP - 2, fo__border_left=f"{points(panel.bar)} solid {panel.colour}"
            )
        rows = [self._row(row, look, may_break=role == "warnings") for row in in_rows(cells, len(widths))]
        return self._table(
            widths,
            rows,
            above=0 if role == "legend" else 8,
            may_break=role == "warnings",
            keeps=self._leads_on or role in _CAPTIONED,
        )

    def table(self, table: TextTable, rows: range, width: int) -> Html:
        columns = filled_columns(table)
        smaller = int(len(columns) >= WIDE_TABLE)
        sides = [None if at < table.text_columns else "end" for at in range(len(columns))]

        def row(role: str, cells: Sequence[str | Bar], fill: str | None, *, bold: bool = False) -> Html:
            look = _cell_look(
                fill,
                2,
                CELL_PADDING,
                fo__border_bottom=THIN_RULE,
                style__vertical_align="bottom" if role == "head" else "top",
            )
            written = (
                self._varied(role, self.cell(one), smaller, bold, fo__text_align=side)
                for one, side in zip(cells, sides)
            )
            return self._row(list(written), look)

        written = [tag("table:table-header-rows", row("head", [heading for heading, _ in columns], looks.HEAD_FILL))]
        for at in self.job.each(rows):
            is_marked = at in table.marked
            cells = [column[at] for _, column in columns]
            if at in table.dividers:
                written.append(self._divider(self._varied("head", self.cell(cells[0]), smaller), len(cells)))
            else:
                written.append(row("cell", cells, looks.MARKED_FILL if is_marked else None, bold=is_marked))
        return self._table(self.column_widths(table, width), written, above=8, may_break=len(rows) > _SHORT_TABLE)

    def _divider(self, content: Html, columns: int) -> Html:
        style = self.styles.name("table-cell", _cell_look(None, 2, CELL_PADDING, fo__border_bottom=THIN_RULE))
        cell = tag("table:table-cell", content, table__style_name=style, table__number_columns_spanned=columns)
        return tag("table:table-row", cell, [tag("table:covered-table-cell")] * (columns - 1))

    def _row(self, cells: Sequence[Nested], look: Html, *, may_break: bool = False) -> Html:
        style = self.styles.name("table-cell", look)
        written = (tag("table:table-cell", one or self.paragraph("cell"), table__style_name=style) for one in cells)
        whole = self.styles.name(
            "table-row", properties("table-row", fo__keep_together="auto" if may_break else "always")
        )
        return tag("table:table-row", written, table__style_name=whole)

    def _table(
        self, widths: Sequence[float], rows: Nested, *, above: int, may_break: bool, keeps: bool = False
    ) -> Html:
        sizes = (properties("table-column", style__column_width=points(one)) for one in widths)
        columns = [tag("table:table-column", table__style_name=self.styles.name("table-column", one)) for one in sizes]
        look = properties(
            "table",
            style__width=points(sum(widths)),
            table__align="left",
            fo__margin_top=points(above),
            fo__keep_with_next="always" if keeps else None,
            style__may_break_between_rows="true" if may_break else "false",
        )
        name = f"Table{next(self._numbers)}"
        return tag("table:table", columns, rows, table__name=name, table__style_name=self.styles.name("table", look))

    def section(self, section: Section, width: int, *, on_new_page: bool = False) -> Html:
        role = heading_role(section) if section.heading else "body"
        heading = self._varied(role, section.heading, fo__break_before="page" if on_new_page else None)
        parts = [heading] if section.heading or on_new_page else []
        for leading, rest in kept_together(section.blocks):
            self._leads_on = bool(rest)
            parts.append(self.blocks(leading, width))
            self._leads_on = False
            parts.append(self.blocks(rest, width))
        return join(parts)

    def parted(self, text: Html) -> Html:
        """Word would make one table of two that touch."""
        parting = self._varied("cell", None, fo__line_height=points(1))
        return Html(text.replace("</table:table><table:table ", f"</table:table>{parting}<table:table "))


def _cell_look(fill: str | None, above: int, beside: int, **more: str) -> Html:
    padding = {f"fo__padding_{side}": points(above) for side in ("top", "bottom")}
    padding |= {f"fo__padding_{side}": points(beside) for side in ("left", "right")}
    return properties("table-cell", fo__background_color=fill, **padding, **more)


def as_odt(document: Document, job: Job) -> bytes:
    """Laid out as the PDF is. The file says nothing of who made it, or where."""
    width, height = (int(side) for side in looks.text_area())
    trial = Pages(job, width, _SURE_ROOM * height)
    first = trial.fit_first_page(document)
    markup = _OfficeMarkup(job, document.has_parts)
    markup.smaller = trial.smaller
    markup.tallest_map = trial.tallest_map
    parts = [markup.title(document), markup.section(document.sections[0], width)]
    is_alone = first is None or not trial.is_short(first)
    room = 0.0  # that is known to be left of the page, since a word processor would part an option from its map
    for markup.smaller, sections in ((0, document.body), (1, document.closing_notes)):
        for section in filter(lambda one: one.is_shown, sections):
            markup.tallest_map = min(map_heights(section)[0], _TALLEST_MAP)
            needed = part_of_page(section)
            parts.append(markup.section(section, width, on_new_page=is_alone or needed > room))
            room = 0.5 if needed == 0.5 and not room else 0.0
            is_alone = False
    markup.smaller = 0
    parts += [markup.section(one, width, on_new_page=True) for one in document.district_pages]
    body = tag("office:body", tag("office:text", markup.parted(join(parts))))
    about = tag("office:meta", tag("meta:generator", "Ant Siting"), tag("dc:title", document.title))
    contents = {
        "content": join(markup.styles.written(), body),
        "styles": named_styles(markup.levels, short_credits(document), today()),
        "meta": about,
    }
    spaces = {f"xmlns__{name}": address for name, address in _NAMESPACES.items()}
    files = {
        f"{name}.xml": _xml(tag(f"office:document-{name}", content, **spaces, office__version=_VERSION))
        for name, content in contents.items()
    }
    files |= {path: base64.b64decode(address.partition(",")[2]) for address, path in markup.pictures.items()}
    return _package(files)


def _xml(root: Html) -> bytes:
    return b'<?xml version="1.0" encoding="UTF-8"?>\n' + _NOT_IN_XML.sub("\N{REPLACEMENT CHARACTER}", root).encode()


def _package(files: dict[str, bytes]) -> bytes:
    """Readers know the format by the first file, which must not be compressed."""
    types = {"/": _TYPE} | {path: "image/png" if path.endswith(".png") else "text/xml" for path in files}
    entries = (
        tag("manifest:file-entry", manifest__full_path=path, manifest__media_type=kind) for path, kind in types.items()
    )
    manifest = tag("manifest:manifest", entries, xmlns__manifest=_OASIS.format("manifest"), manifest__version=_VERSION)
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for path, data in {"mimetype": _TYPE.encode(), **files, "META-INF/manifest.xml": _xml(manifest)}.items():
            method = zipfile.ZIP_DEFLATED if path.endswith(".xml") else zipfile.ZIP_STORED
            archive.writestr(zipfile.ZipInfo(path), data, method)
    return file.getvalue()
