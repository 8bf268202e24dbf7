"""A layout template, the items in it that are filled, and what a document has for each. Only for the main thread."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple, Union, cast

from qgis.core import (
    QgsLayoutFrame,
    QgsLayoutItem,
    QgsLayoutItemLabel,
    QgsLayoutItemManualTable,
    QgsLayoutItemMap,
    QgsLayoutItemPage,
    QgsPathResolver,
    QgsPrintLayout,
    QgsProject,
    QgsReadWriteContext,
    QgsUnitTypes,
)
from qgis.PyQt import sip
from qgis.PyQt.QtXml import QDomDocument

from ....ant_siting.runtime import SitingError, tr
from ...present.document import (
    Block,
    Bullets,
    Document,
    Group,
    KeyFigures,
    Map,
    Maps,
    Note,
    Paragraph,
    Section,
    TextTable,
)
from .pdf import today

DEFAULT = Path(__file__).resolve().parents[3] / "resources" / "layout" / "paper.qpt"
MAPS = ("map_before", "map_after", "plan_map", "district_map_before", "district_map_after")
TABLES = (
    *("figures_table", "plans_table", "gains_table", "districts_table", "notes_table"),
    *("plan_sites_table", "district_table"),
)
LABELS = (
    *("title", "service", "date", "sources", "page", "headline", "findings"),
    *("before_heading", "after_heading", "map_note"),
    *("plans_heading", "plans_note", "districts_heading", "districts_note", "notes_heading"),
    *("plan_heading", "plan_headline", "plan_findings", "plan_map_note", "plan_sites_note"),
    *("district_heading", "district_headline"),
)
_REPEATED = ("plan", "district")
Slots = dict[str, Union[str, Map, list[Section]]]  # for a label, a map and a table


class Template(NamedTuple):
    """A .qpt file, as it was read."""

    path: Path
    data: bytes


class TemplatePage(NamedTuple):
    """A page that is to be printed."""

    number: int  # in the template, from 0
    items: list[QgsLayoutItem]  # from the top down
    each: str  # "plan" or "district" if it is repeated for each


@contextmanager
def opened(template: Template) -> Iterator[QgsPrintLayout]:
    """In a project of its own, so that the user's is never touched."""
    document = QDomDocument()
    parsed, reason, row, _ = document.setContent(template.data)
    if not parsed:
        raise _unsuitable(template, tr("it is no whole XML file ({reason}, line {row})").format(reason=reason, row=row))
    project = QgsProject()
    context = QgsReadWriteContext()
    context.setPathResolver(QgsPathResolver(str(template.path)))  # a logo may lie beside it
    layout = QgsPrintLayout(project)
    try:
        layout.undoStack().blockCommands(True)
        is_layout = document.documentElement().tagName() == "Layout"
        if not (is_layout and layout.loadFromTemplate(document, context)[1] and layout.pageCollection().pageCount()):
            raise _unsuitable(template, tr("it holds no layout with a page"))
        layout.setUnits(QgsUnitTypes.LayoutUnit.LayoutMillimeters)
        layout.refresh()
        yield layout
    finally:
        # Here and in this order, where Python's collector might do it on any thread.
        sip.delete(layout)
        sip.delete(project)


def pages_of(layout: QgsPrintLayout, template: Template) -> list[TemplatePage]:
    """Refuses a template that could not be filled."""
    pages = []
    for number in range(layout.pageCollection().pageCount()):
        found = [one for one in layout.items() if isinstance(one, QgsLayoutItem) and one.page() == number]
        items = sorted((one for one in found if not isinstance(one, QgsLayoutItemPage)), key=lambda one: one.y())
        for item in items:
            _check_kind(item, template)
        each = {item.id().split("_")[0] for item in items if item.id() in MAPS + TABLES + LABELS} & set(_REPEATED)
        if len(each) > 1:
            text = tr("its page {number} has items both of a plan and of a district, and can be repeated only for one")
            raise _unsuitable(template, text.format(number=number + 1))
        if layout.pageCollection().shouldExportPage(number):
            pages.append(TemplatePage(number, items, "".join(each)))
    if not any(item.id() in (*MAPS, *TABLES, "headline") for page in pages for item in page.items):
        raise _unsuitable(template, tr("no item has an id that takes a result, such as headline or map_after"))
    return pages


def _check_kind(item: QgsLayoutItem, template: Template) -> None:
    is_table = isinstance(item, QgsLayoutFrame) and isinstance(item.multiFrame(), QgsLayoutItemManualTable)
    for ids, fits, text in (
        (MAPS, isinstance(item, QgsLayoutItemMap), tr("its item '{id}' is not a map")),
        (TABLES, is_table, tr("its item '{id}' is not a fixed table")),
        (LABELS, isinstance(item, QgsLayoutItemLabel), tr("its item '{id}' is not a label")),
    ):
        if item.id() in ids and not fits:
            raise _unsuitable(template, text.format(id=item.id()))


def _unsuitable(template: Template, reason: str) -> SitingError:
    text = tr(
        "LAYOUT_TEMPLATE: {path} cannot be used, as {reason}. Open {default} in QGIS's layout designer, "
        "change it, and save it as a template of your own."
    )
    return SitingError(text.format(path=template.path, reason=reason, default=DEFAULT))


def slots_by_page(document: Document) -> dict[str, list[Slots]]:
    """For each printing of a page that is repeated for every "plan" or "district", and of any other page under ""."""
    whole = _slots(one for one in document.sections if one.option is None)
    whole |= {"title": document.title, "service": document.service, "date": today(), "sources": document.credits}
    whole["notes_heading"] = tr("What this rests on")
    notes = [one for one in document.sections if one.slot == "notes"]
    whole["notes_table"] = [*cast("list[Section]", whole.get("notes_table", [])), *notes]
    options = dict.fromkeys(one.option for one in document.sections if one.option is not None)
    return {
        "": [whole],
        "plan": [whole | _slots(one for one in document.sections if one.option == name) for name in options],
        "district": [whole | _slots([one]) for one in document.district_pages],
    }


def _slots(sections: Iterable[Section]) -> Slots:
    found: Slots = {}
    for section in sections:
        found[f"{section.slot}_heading"] = section.heading
        for block in _ungrouped(section.blocks):
            if isinstance(block, Paragraph):
                parting = "\n" if isinstance(block, Note) else " "
                found[block.slot] = f"{found.get(block.slot, '')}{parting}{block.text}".strip()
            elif isinstance(block, Bullets):
                found[block.slot] = " ".join([str(found.get(block.slot, "")), *block.items]).strip()
            elif isinstance(block, KeyFigures):
                said = [
                    f"{value} {label} ({note})." if note else f"{value} {label}."
                    for value, label, note in block.figures
                ]
                found[block.slot] = " ".join([str(found.get(block.slot, "")), *said]).strip()
            elif isinstance(block, TextTable):
                found[block.slot] = [Section("", [block])]
            elif isinstance(block, Maps):
                found[block.slot] = block.caption
                found |= {one.slot: one for one in block.maps}
                found |= {f"{one.slot[4:]}_heading": one.title for one in block.maps if one.slot.startswith("map_")}
    found.pop("", None)  # what has no slot must not go to the items that have no id
    return found


def _ungrouped(blocks: Sequence[Block]) -> Iterator[Block]:
    for block in blocks:
        yield from _ungrouped(block.blocks) if isinstance(block, Group) else [block]
        yield from _ungrouped(block.aside) if isinstance(block, Maps) else []
