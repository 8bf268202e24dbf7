"""A document as one HTML file that loads nothing. Its script only adds to it: all but the tips is there without."""

from __future__ import annotations

import base64
import hashlib
from collections.abc import Sequence
from functools import partial

from ....ant_siting.runtime import Job, tr
from ...present.document import Document, Map, Section, TextTable
from .maps import png_address
from .markup import STYLES, Markup
from .pdf import today
from .tags import Html, Nested, join, tag
from .tips import Tips

_POLICY = "default-src 'none'; base-uri 'none'; form-action 'none'; style-src 'unsafe-inline'; img-src data:"
_WIDTH = 720  # pixels; the page is a little wider, and stretches the pictures
_SHARPNESS = 1.5


class _BrowserMarkup(Markup):
    def __init__(self, document: Document, job: Job) -> None:
        super().__init__(job, document.has_parts)
        self.tips = Tips()
        self.openings: dict[str | None, Section] = {}  # each option's first section
        for one in document.sections:
            if one.option is not None and one.blocks:
                self.openings.setdefault(one.option, one)
        self._ids = {name: f"option-{at}" for at, name in enumerate(self.openings, 1) if len(self.openings) > 1}

    def drawing(self, svg: Html, width: int, height: int, description: str) -> Html:
        return svg

    def map(self, shown: Map, width: int, height: int, description: str) -> Html:
        address = png_address(partial(self.maps.paint, shown, width, height), width, height, _SHARPNESS)
        return tag("img", class_="map", alt=description, data_tips=self.tips.add(shown, width, height), src=address)

    def box(self, role: str, cells: Sequence[Nested], widths: Sequence[int]) -> Html:
        columns = " ".join(f"minmax(0,{one}fr)" for one in widths)
        return tag("div", (tag("div", cell) for cell in cells), class_=f"box {role}", style=f"--columns:{columns}")

    def table(self, table: TextTable, rows: range, width: int) -> Html:
        first = rows[: table.first_rows]
        shown = tag("div", super().table(table, first, width), class_="scrolls")
        if first == rows:
            return shown
        summary = tag("summary", tr("{count:,} more (open to show and print)").format(count=len(rows) - len(first)))
        rest = super().table(table, rows[len(first) :], width)
        return join(shown, tag("details", summary, rest, class_="scrolls"))

    def column_widths(self, table: TextTable, width: int) -> list[float]:
        return []

    def link(self, content: Html, option: str | None) -> Html:
        return tag("a", content, href=f"#{self._ids[option]}") if option in self._ids else content

    def section(self, section: Section, is_note: bool) -> Html:
        own = self._ids.get(section.option)
        opens = self.openings.get(section.option) is section
        content = self.heading(section), self.blocks(section.blocks, _WIDTH)
        kind = "notes" if is_note else None if section.is_printed else "unprinted"
        return tag("section", content, class_=kind, id=own if opens else None, data_option=own)

    def switch(self) -> Html:
        """The script shows it, above the first option."""
        choices = [tag("option", self.openings[name].heading or name, value=own) for name, own in self._ids.items()]
        return tag(
            "nav",
            tag("label", tr("Option"), for_="chosen"),
            tag("select", choices, tag("option", tr("All options"), value=""), id="chosen"),
            tag("button", "‹", value=-1, aria_label=tr("Previous option")),
            tag("button", "›", value=1, aria_label=tr("Next option")),
            id="switch",
            hidden="",
        )


def as_html(document: Document, job: Job) -> str:
    """Save it as UTF-8."""
    markup = _BrowserMarkup(document, job)
    notes = 1 + len(document.body)
    sections = [markup.section(one, at >= notes) for at, one in enumerate(document.sections) if one.is_shown]
    added = join(markup.switch() if len(markup.openings) > 1 else None, markup.tips.data())
    policy = _POLICY
    if added:
        script = (STYLES / "report.js").read_text(encoding="utf-8")
        added = join(added, tag("script", Html(script)))
        policy += f"; script-src 'sha256-{base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()}'"
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", http_equiv="Content-Security-Policy", content=policy),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("title", document.title),
        tag("style", Html((STYLES / "report.css").read_text(encoding="utf-8"))),
    )
    foot = tag("footer", f"{document.credits} {today()}")
    return f"<!DOCTYPE html>\n{tag('html', head, tag('body', markup.title(document), sections, foot, added))}\n"
