"""One document in the hands of its readers: the HTML in Chromium, the .odt in LibreOffice, and the pages of the PDF."""

import re
import zipfile

import pytest
from qgis.core import QgsApplication, QgsCoordinateReferenceSystem, QgsGeometry, QgsRectangle
from qgis.PyQt.QtCore import QLocale
from strip_town import strip

from ant_siting_plugin.algorithms.gui.dialog.results import documents
from ant_siting_plugin.algorithms.present import document as blocks
from ant_siting_plugin.algorithms.present.document import Document, Paragraph, TextTable, section
from ant_siting_plugin.algorithms.render.document.odt import as_odt
from ant_siting_plugin.algorithms.render.document.pages import Pages
from ant_siting_plugin.algorithms.render.document.pdf import as_pdf
from ant_siting_plugin.ant_siting.runtime import Job
from helpers.browser import browsing
from helpers.layers import CRS, boxes, points
from helpers.office import Odt, converted
from helpers.pdf import texts_in
from helpers.running import TEMPORARY, refusal, run

NAME = """</script><b>"A" & 'B'</b><text:h/> {count}"""
OPTIONS = {"East": 8000, "Middle": 5000, NAME: 9000}
HOMES = [(x, 1000) for x in (500, 900, 1300, 1700, 2100, 5500, 6200, 7500, 8500, 9500)]
# A trip takes 1 minute plus 1 a km, and the target is 3. Today the eastern five are on average 6.44 km away.
IN_THE_EAST = {"East": "0% 80.0% Mean time 7:26 2:22", "Middle": "0% 40.0% Mean time 7:26 3:26"}
IN_THE_EAST[NAME] = "0% 60.0% Mean time 7:26 2:46"


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """Three options, and two districts."""
    folder = tmp_path_factory.mktemp("forms")
    found = {
        "REPORT": folder / "report.html",
        "OUTPUT_PDF": folder / "paper.pdf",
        "OUTPUT_DOCUMENT": folder / "own.odt",
    }
    given = strip(
        DEMAND=points(HOMES), DEMAND_FIELD=None, ROUTES=None, AREA_MINUTES=0, TITLE=NAME, SERVICE_NAME="Bell\a"
    )
    given |= {"PROPOSED": points([(x, 1000) for x in OPTIONS.values()], option=list(OPTIONS)), "PLAN_FIELD": "option"}
    given |= {"DISTRICTS": boxes([(0, 0, 4000, 2000), (4000, 0, 10_000, 2000)], ward=["Docks", NAME])}
    run("evaluatesites", **given, DISTRICT_FIELD="ward", **found)
    return found


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    with browsing(tmp_path_factory.mktemp("chromium")) as opened:
        yield opened


@pytest.fixture
def page(browser, files):
    browser.open(files["REPORT"])
    yield browser
    assert (browser.faults, browser.fetched) == ([], [files["REPORT"].as_uri()])


def linked(page, selector="td a"):
    return [text.rpartition(": Build")[0] for text in page.seen(selector)]


def shown_options(page):
    return [name for name in OPTIONS for heading in page.seen("[data-option] > .section") if name in heading]


def test_a_click_on_the_scorecard_shows_that_option_and_its_figures_for_a_district(page):
    assert shown_options(page) == linked(page, ".marked a")
    assert sorted(linked(page)) == sorted(OPTIONS)
    for name, link in zip(linked(page), page.value("[...document.querySelectorAll('td a')].map((one) => one.hash)")):
        page.click(f'a[href="{link}"]')
        assert shown_options(page) == [name]
        page.point("[data-option] img.map", across=0.75)
        (tip,) = page.seen("#tip")
        assert tip.startswith(NAME) and tip.endswith(IN_THE_EAST[name])
    page.point("h1")
    assert (page.seen("#tip"), page.seen("b")) == ([], [])


def test_the_keyboard_goes_through_the_options_and_the_districts(page):
    offered = page.value("[...document.querySelectorAll('option')].map((one) => one.text)")
    names = [name for text in offered for name in OPTIONS if name in text]
    assert sorted(names) == sorted(OPTIONS)
    page.click('a[href="#option-1"]')
    for expected in (names[1:2], names[2:], list(OPTIONS)):
        page.press("ArrowDown")
        assert shown_options(page) == expected
    page.click('a[href="#option-3"]')
    page.click('#switch button[value="1"]')
    assert shown_options(page) == names[:1]
    page.press("Tab")
    tips = page.seen("#tip strong")
    page.press("ArrowRight")
    assert tips + page.seen("#tip strong") == [NAME, "Docks"]
    page.press("Escape")
    assert page.seen("#tip") == []


@pytest.mark.parametrize("how", [{"script": False}, {"media": "print"}])
def test_all_options_show_in_print_and_without_script(page, files, how):
    page.open(files["REPORT"], **how)
    assert (shown_options(page), page.seen("#switch")) == (list(OPTIONS), [])


def test_nothing_is_wider_than_a_phone(page, files):
    page.open(files["REPORT"], width=360)
    page.point("[data-option] img.map", across=0.75)
    assert page.seen("#tip") and page.value("document.documentElement.scrollWidth") <= 360


def test_the_page_allows_no_script_but_its_own(browser, files, tmp_path):
    edited = (
        files["REPORT"].read_text(encoding="utf-8").replace("</body>", "<script>document.title='x'</script></body>")
    )
    (tmp_path / "edited.html").write_text(edited, encoding="utf-8")
    browser.open(tmp_path / "edited.html")
    assert (browser.value("document.title"), len(browser.faults)) == (NAME, 1)


def crowded():
    """A first page with as much as it is meant to hold, and a long table in a part."""
    extent = QgsRectangle(0, 0, 1000, 1000)
    land = blocks.MapLayer("Land", blocks.Symbol("area", "#cccccc"), [QgsGeometry.fromRect(extent)])
    summary = section(
        "",
        blocks.Group("finding", [blocks.Lead("Build a station. " * 8), *[Paragraph("It gains calls. " * 14)] * 4]),
        blocks.KeyFigures(
            [blocks.KeyFigure(blocks.Good("+640"), "more calls a year in time", "likely 520 to 760")] * 3
        ),
        TextTable([("Standard", ["Engine"] * 6), ("Result", [blocks.Bad("NOT met")] * 6)]),
        blocks.Maps([blocks.Map([land], extent, QgsCoordinateReferenceSystem(CRS))], "The change. " * 20),
        blocks.Note("Last words."),
    )
    wards = TextTable([("Ward", [f"ward{at}" for at in range(70)]), ("Calls", ["1"] * 70)], dividers=[40])
    rest = [section("Today", is_part=True), section("Wards", blocks.Heading("All"), wards, blocks.Bullets(["One"]))]
    return Document("Crowded", [summary, *rest], service="Fire", credits="Sources: none.")


@pytest.fixture(scope="module")
def crowded_papers(tmp_path_factory):
    """Its PDF, and the path of its .odt, by the width of the paper in points."""
    folder, usual, found = tmp_path_factory.mktemp("crowded"), QLocale(), {}
    try:
        for width, locale in ((595, "en_GB"), (612, "en_US")):
            QLocale.setDefault(QLocale(locale))
            (folder / f"{width}.odt").write_bytes(as_odt(crowded(), Job()))
            found[width] = as_pdf(crowded(), Job()), folder / f"{width}.odt"
    finally:
        QLocale.setDefault(usual)
    return found


@pytest.fixture(scope="module")
def office(tmp_path_factory):
    return tmp_path_factory.mktemp("office")


@pytest.fixture(scope="module")
def resaved(files, crowded_papers, office):
    """As LibreOffice has read and saved them, by their names."""
    paths = [files["OUTPUT_DOCUMENT"], *(odt for _, odt in crowded_papers.values())]
    return {one.stem: Odt(one) for one in converted(paths, "odt", office)}


def test_libreoffice_finds_headings_tables_pictures_and_names_as_text(files, resaved):
    own, read = Odt(files["OUTPUT_DOCUMENT"]), resaved["own"]
    report = files["REPORT"].read_text(encoding="utf-8").partition("To repeat this run")[0]
    assert read.headings() == own.headings()
    assert len(own.headings()) == len(re.findall("<h[234]", report)) - 1
    assert any(NAME in heading for _, heading in read.headings())
    assert len(list(read.content.iter("table-header-rows"))) == report.count("<thead>") > 0
    assert len(list(read.content.iter("list-item"))) == report.count("<li ")
    assert [one[2] for one in read.pictures()] == [one[2] for one in own.pictures()]
    for png, width, description in own.pictures():
        assert description and int.from_bytes(png[16:20], "big") / (width / 72) >= 200
    assert "Sources:" in "".join(read.styles.itertext()) and list(read.styles.iter("page-number"))
    assert NAME in texts_in(files["OUTPUT_PDF"].read_bytes())[0]


def test_the_odt_is_known_by_its_first_bytes_and_names_no_author(files):
    assert files["OUTPUT_DOCUMENT"].read_bytes()[30:77] == b"mimetypeapplication/vnd.oasis.opendocument.text"
    with zipfile.ZipFile(files["OUTPUT_DOCUMENT"]) as archive:
        assert re.findall(r"<((?:meta|dc):[\w-]+)", archive.read("meta.xml").decode()) == ["meta:generator", "dc:title"]


@pytest.mark.parametrize("width", [595, 612])
def test_a_crowded_summary_has_one_page_to_itself_on_the_readers_paper(crowded_papers, resaved, width):
    pdf = crowded_papers[width][0]
    first, second, third = texts_in(pdf)
    assert "Last words." in first and second.startswith("Today Wards All Ward Calls") and third.startswith("Ward Calls")
    assert {round(float(one)) for one in re.findall(rb"/MediaBox \[0 0 ([\d.]+)", pdf)} == {width}
    read = resaved[str(width)]
    assert read.headings() == [(1, "Today"), (2, "Wards"), (3, "All")]
    assert [one.get("style-name") for one in read.content.iter("h")][1:] == ["Heading_20_2", "Heading_20_3"]
    size, unit = re.fullmatch(
        r"([\d.]+)(\w+)", next(read.styles.iter("page-layout-properties")).get("page-width")
    ).groups()
    assert float(size) * {"in": 72, "cm": 72 / 2.54}[unit] == pytest.approx(width, abs=1)


def test_libreoffice_too_keeps_a_crowded_summary_to_one_page(crowded_papers, office):
    """The long table has the other two."""
    for pdf in converted([odt for _, odt in crowded_papers.values()], "pdf", office):
        assert len(re.findall(rb"/Type/Page\b", pdf.read_bytes())) == 3


@pytest.mark.parametrize("lines", range(30, 52, 3))
def test_no_heading_is_left_at_the_foot_of_a_page(lines):
    table = TextTable([("Ward", [f"ward{at}" for at in range(30)])])
    sections = [section("", [Paragraph("Short.")]), section("Filling", blocks.Bullets(["line"] * lines))]
    sections += [section("Part", is_part=True), section("Wards", Paragraph("Leading."), table)]
    (own,) = (one for one in texts_in(as_pdf(Document("", sections), Job())) if "Part" in one)
    assert "Part Wards Leading. Ward ward0 ward1 ward2" in own


def test_a_table_breaks_between_its_rows_and_keeps_its_words_whole():
    names = [f"start{at} {'and so on ' * 30}end{at}" for at in range(40)]
    table = TextTable([("Option", names), *[("Reached later", ["+1,200 (700 to 1,700)"] * 40)] * 7])
    pages = texts_in(as_pdf(Document("", [section("", table)]), Job()))
    assert len(pages) > 2
    for text in pages:
        assert re.findall(r"start(\d+)", text) == re.findall(r"end(\d+)", text)
        assert text.count("Reached later") == 7


def test_no_row_spills_onto_a_page_of_its_own():
    table = TextTable([("Ward", ["ward"] * 30), ("", [blocks.Bar(0.5)] * 30)])
    for height in range(200, 220):
        pages = Pages(Job(), 400, height)
        pages.add_section(section("Wards", table))
        rows = [sum(len(one.pictures) for one in page) for page in pages.slices]
        assert sum(rows) == 30 and min(rows) >= 3


def test_another_extension_is_refused_before_the_layers_are_read(tmp_path):
    said = refusal("evaluatesites", **strip(DEMAND_FIELD="missing"), OUTPUT_DOCUMENT=tmp_path / "paper.docx")
    assert "cannot be named paper.docx. End its name in .odt" in said
    assert list(tmp_path.iterdir()) == []


def test_it_does_not_overwrite_another_output(tmp_path):
    assert "would overwrite" in refusal(
        "evaluatesites", **strip(), REPORT=tmp_path / "a.odt", OUTPUT_DOCUMENT=tmp_path / "a"
    )


def test_alone_and_temporary_it_has_the_districts_pages_and_the_dialog_lists_it():
    given = strip(ROUTES=None, AREA_MINUTES=0, DISTRICTS=boxes([(0, 0, 10_000, 2000)], ward=["Docks"]))
    results = run("evaluatesites", **given, DISTRICT_FIELD="ward", DISTRICT_PAGES=True, OUTPUT_DOCUMENT=TEMPORARY)
    (path,) = documents(QgsApplication.processingRegistry().algorithmById("antsiting:evaluatesites"), results).values()
    assert path.endswith(".odt") and Odt(path).headings()[-1][1] == "Docks"
    assert "has no effect" not in results.warnings
