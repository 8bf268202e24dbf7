"""How the forms that have pages look: the PDF and the .odt. Sizes are in pixels. The browser's sheet is report.css."""

from __future__ import annotations

from typing import NamedTuple

from ...present.habits import paper_size
from ...present.palette import BLUE, INK, ORANGE
from .maps import DPI

PIXELS_PER_MM = DPI / 25.4
MARGIN = 68  # 18 mm
FOOT = 60  # of which a half lies in the margin
CELL_PADDING = 4  # at its sides
FONT = "Arial"
LINE_PERCENT = 110
NAVY = "#12395b"
QUIET = "#555555"
RULE = "#cfd6dd"
HEAD_FILL = "#e6edf4"
MARKED_FILL = "#fdf5e3"
VERDICTS = {"good": "#1b6e3c", "bad": "#b3261e"}
_SMALLEST = 9


class Look(NamedTuple):
    """Of a paragraph. `name` is its style's in a word processor, to which a heading adds its level."""

    name: str
    size: int
    above: int = 0
    colour: str = INK
    bold: bool = False

    def pixels(self, smaller: int) -> int:
        """Its size where all type is so many steps smaller."""
        return max(self.size - smaller * max(1, self.size // 8), _SMALLEST)


LOOKS = {
    "service": Look("Service", 13, 0, BLUE, bold=True),
    "title": Look("Title", 26, 2, NAVY, bold=True),
    "subtitle": Look("Subtitle", 13, 0, QUIET),
    "part": Look("Heading", 22, 26, BLUE, bold=True),
    "section": Look("Heading", 16, 18, NAVY, bold=True),
    "heading": Look("Heading", 13, 12, NAVY, bold=True),
    "body": Look("Text body", 12, 6),
    "item": Look("List Bullet", 12, 4),
    "lead": Look("Finding", 15, 4, NAVY, bold=True),
    "note": Look("Note", 10, 4, QUIET),
    "command": Look("Preformatted Text", 10, 6),
    "value": Look("Key figure", 24, 0, NAVY, bold=True),
    "label": Look("Key figure label", 11),
    "name": Look("Caption", 11, 2, NAVY, bold=True),
    "key": Look("Legend", 10, 1),
    "cell": Look("Table Contents", 11),
    "head": Look("Table Heading", 11, 0, NAVY, bold=True),
    "foot": Look("Footer", 9, 0, QUIET),
}


class Panel(NamedTuple):
    """A cell of a box that stands out: its fill, and the width and colour of the bar at its left."""

    fill: str
    bar: int
    colour: str
    padding: int  # above and below


PANELS = {
    "finding": Panel("#eef5fa", 4, BLUE, 8),
    "warnings": Panel(MARKED_FILL, 4, ORANGE, 6),
    "figures": Panel("#ffffff", 2, RULE, 2),
}


def heading_levels(has_parts: bool) -> dict[str, int]:
    """By role, from 1."""
    roles = ("part", "section", "heading") if has_parts else ("section", "heading")
    return {role: level for level, role in enumerate(roles, 1)}


def text_area() -> tuple[float, float]:
    """Width and height, on the reader's paper."""
    width, height = (side * PIXELS_PER_MM - 2 * MARGIN for side in paper_size())
    return width, height - FOOT / 2
