"""The styles of an .odt: the named ones that an editor sees, and the automatic ones that vary them."""

from __future__ import annotations

from collections.abc import Mapping

from ....ant_siting.runtime import tr
from ...present.habits import paper_size
from . import looks
from .looks import FOOT, LOOKS, MARGIN
from .maps import SWATCH
from .tags import Html, Nested, join, tag

THIN_RULE = f"0.5pt solid {looks.RULE}"
_LIST_INDENT = 16  # pixels
_RUNNING = ("body", "item", "lead", "note")


def points(pixels: float) -> str:
    """A length, with its unit."""
    return f"{0.75 * pixels:.2f}pt"


def style_name(role: str, level: int | None = None) -> str:
    """Of a paragraph's named style, as the file spells it."""
    return (f"{LOOKS[role].name} {level}" if level else LOOKS[role].name).replace(" ", "_20_")


def properties(of: str, **values: str | float | None) -> Html:
    """Of a "paragraph", "text", "table" and so on."""
    return tag(f"style:{of}-properties", **values)


class AutomaticStyles:
    """Each is made when it is first asked for."""

    def __init__(self) -> None:
        self._names: dict[tuple[str, str | None, Html], str] = {}

    def name(self, family: str, *contents: Nested, parent: str | None = None) -> str:
        """Of the style with these properties."""
        return self._names.setdefault((family, parent, join(*contents)), f"A{len(self._names)}")

    def written(self) -> Html:
        """For content.xml."""
        styles = (
            tag("style:style", content, style__name=name, style__family=family, style__parent_style_name=parent)
            for (family, parent, content), name in self._names.items()
        )
        return tag("office:automatic-styles", styles)


def named_styles(levels: Mapping[str, int], credits: str, date: str) -> Html:
    """What styles.xml holds: the styles, the page and its foot. `levels` are those of the headings' roles."""
    font = properties("text", fo__font_family=looks.FONT, style__font_family_generic="swiss", fo__font_size=points(12))
    whole_lines = properties("paragraph", fo__orphans=2, fo__widows=2)
    indent = properties("list-level", text__min_label_width=points(_LIST_INDENT))
    bullet = tag("text:list-level-style-bullet", indent, text__level=1, text__bullet_char="•")
    in_line = properties("graphic", style__vertical_pos="middle", style__vertical_rel="text")
    verdicts = (
        tag(
            "style:style",
            properties("text", fo__color=colour, fo__font_weight="bold"),
            style__name=verdict,
            style__family="text",
        )
        for verdict, colour in looks.VERDICTS.items()
    )
    styles = tag(
        "office:styles",
        tag("style:default-style", whole_lines, font, style__family="paragraph"),
        tag("style:style", style__name="Standard", style__family="paragraph"),
        (_paragraph_style(role, levels.get(role)) for role in LOOKS if role != "part" or role in levels),
        verdicts,
        tag("style:style", in_line, style__name="Graphics", style__family="graphic"),
        tag("text:list-style", bullet, style__name="Bullets"),
    )
    return join(styles, _page(credits, date))


def _paragraph_style(role: str, level: int | None) -> Html:
    look = LOOKS[role]
    hangs = role == "key"
    spacing = properties(
        "paragraph",
        fo__margin_top=points(look.above),
        fo__margin_bottom=points(0),
        fo__margin_left=points(SWATCH + 3) if hangs else None,
        fo__text_indent=points(-SWATCH - 3) if hangs else None,
        fo__line_height=f"{looks.LINE_PERCENT}%" if role in _RUNNING else None,
        fo__keep_with_next="always" if level or role == "head" else None,
    )
    weight = "bold" if look.bold else "normal"
    return tag(
        "style:style",
        spacing,
        properties("text", fo__font_size=points(look.size), fo__font_weight=weight, fo__color=look.colour),
        style__name=style_name(role, level),
        style__display_name=style_name(role, level).replace("_20_", " "),
        style__family="paragraph",
        style__parent_style_name="Standard",
        style__next_style_name=style_name("body") if level else None,
        style__default_outline_level=level,
    )


def _page(credits: str, date: str) -> Html:
    width, height = paper_size()
    sheet = properties(
        "page-layout",
        fo__page_width=f"{width}mm",
        fo__page_height=f"{height}mm",
        fo__margin_top=points(MARGIN),
        fo__margin_left=points(MARGIN),
        fo__margin_right=points(MARGIN),
        fo__margin_bottom=points(MARGIN - FOOT / 2),
    )
    room = properties(
        "header-footer",
        fo__min_height=points(FOOT),
        fo__margin_top=points(12),
        fo__border_top=THIN_RULE,
        fo__padding_top=points(3),
    )
    layout = tag("style:page-layout", sheet, tag("style:footer-style", room), style__name="Page")
    fields = {"number": tag("text:page-number", "1", text__select_page="current"), "count": tag("text:page-count", "1")}
    label = Html(join(tr("Page {number} of {count}")).format(**fields))
    lines = (tag("text:p", line, text__style_name=style_name("foot")) for line in (credits, [date, " · ", label]))
    page = tag("style:master-page", tag("style:footer", lines), style__name="Standard", style__page_layout_name="Page")
    return join(tag("office:automatic-styles", layout), tag("office:master-styles", page))
