"""A document as plain data: sections of blocks that know no format. All text is plain text, and never markup.

A block's `slot` is the id of the item that takes it in a user's layout template. Without a template it has no effect.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import Callable, NamedTuple, Union

from numpy.typing import ArrayLike
from qgis.core import QgsCoordinateReferenceSystem, QgsGeometry, QgsRectangle

from ..read.basemap import Basemap
from .palette import BLUE


@dataclass(frozen=True)
class Paragraph:
    """Running text. Its subclasses give it a role."""

    text: str
    slot: str = ""


class Heading(Paragraph):
    """A heading within a section."""


class Lead(Paragraph):
    """The sentence that answers the reader's question."""


class Note(Paragraph):
    """Small print that explains what stands above it."""


class Command(Paragraph):
    """A line to paste into a shell."""


@dataclass(frozen=True)
class Bullets:
    """A list."""

    items: Sequence[str]
    slot: str = ""


class Good(str):
    """A table's cell or a key figure that is welcome, such as "Met". Colour only repeats what its words say."""


class Bad(str):
    """One that is not, such as "NOT met" or a loss."""


class KeyFigure(NamedTuple):
    """A few large characters, such as "+640", over what they are and a line of small print."""

    value: str
    label: str
    note: str = ""


@dataclass(frozen=True)
class KeyFigures:
    """Two to four figures side by side. A template's label takes them as sentences."""

    figures: Sequence[KeyFigure]
    slot: str = ""


@dataclass(frozen=True)
class Bar:
    """A share from 0 to 1 drawn in a table's cell, with a tick at an earlier value."""

    share: float
    before: float | None = None


@dataclass(frozen=True)
class TextTable:
    """Each column is a heading and its cells. The first `text_columns` hold words, and the rest figures.

    The rows at `marked` stand out. A reader on a screen has to ask for the rows after `first_rows`.
    `options` has for each row the `Section.option` that a click on it shows, or None.
    A row at `dividers` heads those below it, and has only its first cell.
    """

    columns: Sequence[tuple[str, Sequence[str | Bar]]]
    text_columns: int = 1
    marked: Collection[int] = ()
    first_rows: int | None = None
    slot: str = ""
    options: Sequence[str | None] = ()
    dividers: Collection[int] = ()


@dataclass(frozen=True)
class Series:
    """An empty label keeps a series out of the legend. Points that are not finite, or off the axes, are left out."""

    label: str
    x: ArrayLike
    y: ArrayLike
    kind: str = "line"  # or "steps", "points", "line+points"
    colour: str = BLUE
    dashed: bool = False
    radius: float = 3.0  # of a point, in pixels
    names: Sequence[str] = ()  # written beside the points


@dataclass(frozen=True)
class Axis:
    """Ends that are None follow the data. `rules` are labelled lines across the chart, such as a target."""

    label: str
    low: float | None = None
    high: float | None = None
    log: bool = False
    whole: bool = False  # ticks on whole numbers only
    rules: Sequence[tuple[float, str]] = ()


@dataclass(frozen=True)
class Chart:
    """Lines, steps and points on two axes."""

    series: Sequence[Series]
    x: Axis
    y: Axis
    caption: str = ""


class Symbol(NamedTuple):
    """How something is drawn on a map or in a legend. Lengths are millimetres on the page."""

    shape: str  # "area", "line", "dashes", "arrow", "minus", or the name of a QGIS marker such as "circle"
    colour: str
    size: float = 0.0  # a marker's width, or a line's
    outline: str = "transparent"
    outline_width: float = 0.3
    hatching: str = ""  # the colour of lines across an area


@dataclass(frozen=True, eq=False)
class MapLayer:
    """Geometries that are drawn alike. With a `label` they are in the legend. Several maps may share a layer."""

    label: str
    symbol: Symbol
    geometries: Sequence[QgsGeometry]
    names: Sequence[str] = ()  # written beside the geometries
    lettering: str = "station"  # or "district", "street", or "change", which is written even where it collides
    sizes: Sequence[float] = ()  # each marker's own width, in metres on the ground


class Tip(NamedTuple):
    """What a reader on a screen gets for pointing at an area of a map. The first of the `rows` has the headings."""

    name: str
    shape: QgsGeometry
    rows: Sequence[Sequence[str]]


@dataclass(frozen=True)
class Map:
    """The layers go from the bottom up, and are in `crs`, whose unit is the metre."""

    layers: Sequence[MapLayer]
    extent: QgsRectangle
    crs: QgsCoordinateReferenceSystem
    title: str = ""
    slot: str = ""
    tips: Callable[[], Sequence[Tip]] = tuple  # worked out only for a screen
    basemap: Basemap | None = None
    whole: QgsGeometry | None = None  # the land, for an inset that shows which part of it this is


@dataclass(frozen=True)
class Maps:
    """One map, or several to compare, with one legend. The caption is their text alternative too, and has the slot."""

    maps: Sequence[Map]
    caption: str
    slot: str = ""
    aside: Sequence[Block] = ()  # what follows, and may share the legend's column


@dataclass(frozen=True)
class Group:
    """Blocks that belong together: the "finding" that opens a document, "warnings", or a "pair" side by side."""

    role: str
    blocks: Sequence[Block]


Block = Union[Paragraph, Bullets, KeyFigures, TextTable, Chart, Maps, Group]
Content = Union[Block, None, Iterable["Content"]]


@dataclass(frozen=True)
class Section:
    """One without blocks is left out, unless it opens a part.

    In a template the heading goes to the item `slot`_heading, or with the slot "notes" all of it goes to notes_table.
    """

    heading: str
    blocks: Sequence[Block]
    slot: str = ""
    option: str | None = None  # the name of the one plan that it is about, among those a reader may choose from
    is_part: bool = False  # its heading stands over the sections that follow
    is_printed: bool = True  # else it is only for a screen, where it takes no room until it is asked for

    @property
    def is_shown(self) -> bool:
        """Whether it has anything to print."""
        return bool(self.blocks) or self.is_part


@dataclass(frozen=True)
class Document:
    """The first section is the summary. `district_pages` are a page each, and only for the forms that have pages."""

    title: str
    sections: Sequence[Section]
    district_pages: Sequence[Section] = ()
    subtitle: str = ""
    service: str = ""
    credits: str = ""  # of the data, for the foot of every page

    @property
    def has_parts(self) -> bool:
        """Whether its sections stand under larger headings."""
        return any(one.is_part for one in self.sections)

    @property
    def closing_notes(self) -> Sequence[Section]:
        """The notes with which it ends."""
        return self.sections[1 + len(self.body) :]

    @property
    def body(self) -> Sequence[Section]:
        """Between the summary and those."""
        last = max((at for at, one in enumerate(self.sections) if one.blocks and one.slot != "notes"), default=0)
        return self.sections[1 : last + 1]


def section(
    heading: str, *contents: Content, slot: str = "", option: str | None = None, is_part: bool = False
) -> Section:
    """A section of nested contents in order, without the Nones and the empty paragraphs and lists."""
    return Section(heading, _flattened(contents), slot, option, is_part)


def by_column(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> list[tuple[str, Sequence[str | Bar]]]:
    """The columns of a `TextTable`, from its rows."""
    return [(heading, [row[at] for row in rows]) for at, heading in enumerate(headings)]


def _flattened(content: Content) -> list[Block]:
    if isinstance(content, Iterable):
        return [block for part in content for block in _flattened(part)]
    is_blank = isinstance(content, Paragraph) and not content.text
    return [] if content is None or is_blank or content == Bullets([]) else [content]
