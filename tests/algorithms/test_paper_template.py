"""OUTPUT_PDF through a released LAYOUT_TEMPLATE, by what the layout's items hold as each page is printed."""

import re
import threading

import plugin_zip
import pytest
from qgis.core import (
    QgsLayoutItem,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemScaleBar,
    QgsProcessingException,
    QgsProject,
)
from qgis.PyQt.QtCore import QCoreApplication
from qgis.PyQt.QtGui import QFont, QTextCursor
from strip_town import strip

from ant_siting_plugin.algorithms.host import main_thread
from ant_siting_plugin.algorithms.render import styles
from ant_siting_plugin.algorithms.render.document import layout as printing
from ant_siting_plugin.algorithms.render.document import template
from helpers import ROOT
from helpers.layers import boxes, points
from helpers.pdf import texts_in
from helpers.running import Log, refusal, run

RELEASED = ROOT / "tests" / "releases" / "092c566" / "paper.qpt"
NAME = """<b>"A" & 'B'</b> [% 6*7 %] $CURRENT_DATE"""


def words(text):
    return " ".join(text.replace("\N{WORD JOINER}", "").split())


def content(item):
    if isinstance(item, QgsLayoutItemLabel):
        return words(item.currentText())
    if isinstance(item, QgsLayoutItemLegend):
        return [node.name() for node in item.model().rootGroup().children()]
    if isinstance(item, QgsLayoutItemScaleBar):
        return item.unitsPerSegment(), item.linkedMap().extent().width()
    if isinstance(item, QgsLayoutItemMap):
        return {layer.name(): list(layer.getFeatures()) for layer in item.layers()} | {"extent": item.extent()}
    return None


def rows_on(pages, part):
    """The headings of a flowed table, and its rows that start on one page."""
    for text, window, _ in pages.slices[part]:
        table = QTextCursor(text.findBlockByNumber(text.blockCount() - 2)).currentTable()
        for row in range(table.rows() if table else 0):
            blocks = [table.cellAt(row, at).firstCursorPosition().block() for at in range(table.columns())]
            if not row or window.contains(text.documentLayout().blockBoundingRect(blocks[0]).topLeft()):
                yield [words(block.text()) for block in blocks]


@pytest.fixture
def pages(monkeypatch):
    """Fills with a dict for each printed page: its visible items' contents, by id."""
    found, print_page = [], printing.print_page

    def noting(layout, shown, file):
        assert threading.current_thread() is threading.main_thread()
        assert layout.project() is not QgsProject.instance()
        items = [one for one in layout.items() if isinstance(one, QgsLayoutItem) and one.page() == shown.page.number]
        found.append({one.id(): content(one) for one in items if one.isVisible()})
        found[-1] |= {item.id(): list(rows_on(one, shown.part)) for item, one in shown.tables.items()}
        print_page(layout, shown, file)

    monkeypatch.setattr(printing, "print_page", noting)
    return found


@pytest.fixture
def given(tmp_path):
    def parameters(**changes):
        usual = {"OUTPUT_PDF": tmp_path / "paper.pdf", "LAYOUT_TEMPLATE": RELEASED, "ROUTES": None, "AREA_MINUTES": 0}
        return strip(**usual | changes)

    return parameters


@pytest.fixture
def edited(tmp_path):
    def saved(*changes):
        text = RELEASED.read_text(encoding="utf-8")
        for old, new in changes:
            text, count = re.subn(old, new, text)
            assert count
        (tmp_path / "own.qpt").write_text(text, encoding="utf-8")
        return tmp_path / "own.qpt"

    return saved


def km2(features):
    return sum(one.geometry().area() for one in features) / 1e6


def test_it_has_the_finding_both_maps_a_legend_a_scale_and_the_sources(pages, given):
    area = boxes([(0, 0, 10_000, 2000)], name="borough")
    metadata = area.metadata()
    metadata.setRights(["© The Survey"])
    area.setMetadata(metadata)
    parameters = given(AREA=area, TITLE="Cover review", SERVICE_NAME="Strip Fire", REPORT_MINUTES="2")
    run("evaluatesites", **parameters)
    first, plan, notes = pages
    assert (first["title"], first["service"], notes["page"]) == ("Cover review", "Strip Fire", "Page 3 of 3")
    assert first["headline"] == "Proposal: Build a station 7.0 km east of West."
    assert all(one in first["findings"] for one in ("rises from 20.0% to 73.3%", "80 more residents"))
    assert ["Mean time (min:s)", "6:40", "2:24", "−4:16"] in first["figures_table"]
    assert "borough (© The Survey)" in first["sources"]
    assert {"≤ 2 min", "2–3 min"} < set(first["legend"])  # the target is always a limit
    assert km2(first["map_before"]["≤ 2 min"]) == pytest.approx(3.14, rel=0.005)
    sooner = [features for label, features in first["map_after"].items() if label.endswith("sooner")]
    assert sum(map(km2, sooner)) == pytest.approx(10.8, rel=0.02)  # nearly all that lies beyond half way
    assert first["map_before"]["extent"] == first["map_after"]["extent"]
    assert "New site" in first["map_after"].keys() - first["map_before"].keys()
    segment, across = first["scale_bar"]
    assert 0.05 < segment * 1000 / across < 0.2
    assert km2(plan["plan_map"]["Newly within 3 minutes"]) == pytest.approx(
        7.653, rel=0.005
    )  # a disc, cut to the strip
    printed = texts_in(parameters["OUTPUT_PDF"].read_bytes())
    assert len(printed) == 3
    assert "Mean time (min:s) 6:40 2:24" in printed[0]
    assert "How the times are modelled" in printed[2]
    assert QgsProject.instance().count() == len(QgsProject.instance().layoutManager().layouts()) == 0


def test_plans_and_districts_get_pages_and_their_names_stay_text(pages, given):
    run(
        "evaluatesites",
        **given(
            EXISTING=points([(1000, 1000)], name=NAME, station=[NAME]),
            CLOSED=points([(1000, 1000)]),
            PROPOSED=points([(8000, 1000), (5000, 1000)], option=[NAME, "Middle"], parcel=[NAME, "7"]),
            PLAN_FIELD="option",
            DISTRICTS=boxes([(0, 0, 4000, 2000), (4000, 0, 10_000, 2000)], ward=[NAME, "East"]),
            DISTRICT_FIELD="ward",
            DISTRICT_PAGES=True,
            TITLE=NAME,
            SERVICE_NAME=NAME,
        ),
    )
    first, compared, own, middle, districts, west, east, _ = pages
    assert first["title"] == first["service"] == west["district_heading"] == NAME
    assert [row[0] for row in districts["districts_table"][1:]] == ["East", NAME]
    assert all(NAME in first[key] for key in ("findings", "sources"))
    shares = [(row[0].replace(" ", "").partition(":Build")[0], row[1]) for row in compared["plans_table"][1:]]
    assert shares == [("Today", "20.0%"), (NAME.replace(" ", ""), "53.3%"), ("Middle", "26.7%")]
    assert own["plan_sites_table"][1][1] == f"parcel {NAME}, East"
    assert [one["name"] for one in own["plan_map"]["Closed"]] == [NAME]
    assert [page["plan_map"]["New site"][0].geometry().asPoint().x() for page in (own, middle)] == [8000, 5000]
    assert "is 0% today, and 66.7% with the plan" in east["district_headline"]
    assert east["district_map_after"]["extent"].center().x() == pytest.approx(7000)


def test_a_styles_legend_does_not_evaluate_a_name(qgis_new_project):
    layer = QgsProject.instance().addMapLayer(points([(0, 0)], plan=[NAME]))
    for style in (styles.plans, styles.by_plan(styles.sites, NAME)):
        style(layer)
        legend = layer.legend().createLayerTreeModelLegendNodes(QgsProject.instance().layerTreeRoot().findLayer(layer))
        assert words(legend[0].evaluateLabel()) == NAME


def test_a_long_table_runs_on_over_pages(pages, given):
    wards = boxes([(x, 0, x + 200, 2000) for x in range(0, 10_000, 200)])
    run("evaluatesites", **given(DISTRICTS=wards, DEMAND=None, DEMAND_FIELD=None, AREA_MINUTES=3, PROPOSED=None))
    tables = [page[key] for page in pages for key in ("districts_table", "notes_table") if key in page]
    named = [[int(row[0]) for row in table if len(row) == 6 and row[0].isdigit()] for table in tables]
    assert sum(map(bool, named)) >= 3  # the worst served, and the others over two pages of notes
    assert sorted(name for table in named for name in table) == list(range(1, 51))


def test_text_shrinks_to_fit_and_is_never_cut_off_unnoticed():
    font = QFont("Arial", 10)
    assert printing.fitted("Short", font, 50, 10)[:2] == ("Short", 10)
    smaller, points, _ = printing.fitted("word " * 14, font, 50, 10)
    assert (smaller, points < 10) == ("word " * 14, True)
    assert printing.fitted("word " * 200, font, 50, 10)[0].endswith("…")


def test_the_template_ships_with_every_item_that_the_manual_names():
    manual = (ROOT / "docs" / "results.md").read_text(encoding="utf-8")
    named = set(re.findall(r"`(\w+)`", manual[manual.index("| for | labels") : manual.index("- A legend")]))
    assert named == {*template.LABELS, *template.MAPS, *template.TABLES}
    assert named <= set(re.findall(r' id="(\w+)"', template.DEFAULT.read_text(encoding="utf-8")))
    assert template.DEFAULT in plugin_zip.shipped_files()


def test_an_edited_template_keeps_its_own_text(pages, given, edited):
    own = edited((' id="date"', ' id="mine"'), ('labelText="Date"', 'labelText="Item [% 3 + 4 %]"'))
    run("evaluatesites", **given(LAYOUT_TEMPLATE=own, AREA_MINUTES=4))  # a second map, which no item takes
    assert pages[0]["mine"] == "Item 7"


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ([("</Layout>", "")], "it is no whole XML file"),
        ([(r"(</?)Layout\b", r"\1qgis")], "it holds no layout"),
        ([(r' id="\w+"', ' id=""')], "no item has an id that takes a result"),
        ([(' id="date"', ' id="map_after"')], "its item 'map_after' is not a map"),
        ([(' id="plan_heading"', ' id="district_heading"')], "its page 3 has items both of a plan and of a district"),
        ([(' id="district_', ' id="x')], "LAYOUT_TEMPLATE has no page for a district"),
    ],
)
def test_an_unsuitable_template_is_refused_before_the_layers_are_read(given, edited, changes, said):
    parameters = given(LAYOUT_TEMPLATE=edited(*changes), DISTRICTS=boxes([(0, 0, 9, 9)]), DISTRICT_PAGES=True)
    assert said in refusal("evaluatesites", **parameters | {"DEMAND_FIELD": "missing"})


def test_keys_that_do_not_apply_are_not_ignored(given):
    assert "DISTRICT_PAGES needs DISTRICTS" in refusal("evaluatesites", **given(DISTRICT_PAGES=True))
    warnings = run("evaluatesites", **given(OUTPUT_PDF=None, LAYOUT_TEMPLATE=template.DEFAULT)).warnings
    assert "LAYOUT_TEMPLATE has no effect" in warnings


def beside(parameters, log, meanwhile):
    """Runs on another thread, as the dialog does, and gives the error if there is one."""
    errors = []

    def work():
        try:
            run("evaluatesites", log, **parameters)
        except QgsProcessingException as error:
            errors.append(str(error))

    worker = threading.Thread(target=work)
    worker.start()
    while worker.is_alive():
        meanwhile()
        worker.join(0.01)
    QCoreApplication.processEvents()
    return "".join(errors)


@pytest.mark.parametrize("cancel", [False, True])
def test_from_a_worker_thread_it_prints_on_the_main_one(pages, given, cancel):
    log, parameters = Log(), given()

    def attend():
        QCoreApplication.processEvents()
        if cancel and pages:
            log.cancel()

    assert beside(parameters, log, attend) == ("Cancelled. No result was written." if cancel else "")
    assert (len(pages) == 3, parameters["OUTPUT_PDF"].exists()) == (not cancel, not cancel)


def test_a_main_thread_that_only_waits_is_told_so(given, monkeypatch):
    monkeypatch.setattr(main_thread, "PATIENCE_SECONDS", 0)
    assert "main thread, which does not answer" in beside(given(), Log(), lambda: None)
