"""OUTPUT_PDF without a template, by the text that is in the file."""

import re
import threading
import unicodedata
from html import unescape

import pytest
from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QSizeF
from strip_town import strip
from test_standards_table import NEVER_BUSY, TODAY, street

from ant_siting_plugin.algorithms.present.document import Bar, Bullets, Document, Paragraph, TextTable, section
from ant_siting_plugin.algorithms.render.document.pages import Pages
from ant_siting_plugin.algorithms.render.document.pdf import PdfFile, as_pdf
from ant_siting_plugin.ant_siting.runtime import Job
from helpers import ROOT
from helpers.layers import boxes, points
from helpers.office import Odt
from helpers.pages import Page
from helpers.pdf import texts_in
from helpers.running import run

NAME = """<b>"A" & 'B'</b> [% 6*7 %]"""
WARDS = [(0, 0, 4000, 2000), (4000, 0, 10_000, 2000)]
_SEARCH = {"PROPOSED": None, "CANDIDATES": [(5000, 1000), (8000, 1000), (9500, 500)]}
_BUSY = {"ROUTES": None, "CALLS_PER_HOUR": 1, "SERVICE_MINUTES": 30, "DAYS": 20}
_TOOLS = {
    "evaluatesites": {},
    "sitefacilities": _SEARCH | {"COUNT": 1},
    "sitecustom": _SEARCH | {"COUNT": 1, "OBJECTIVES": [1, "coverage", 3, "", 1, ""]},
    "sitefrommatrix": {"SITE_FIELD": "site", "DEMAND_ID_FIELD": "home", "COST_FIELD": "cost", "CUTOFF": 2, "COUNT": 1},
    "stationcount": _SEARCH | {"TARGET_SHARE": 0.5, "CURVE_COUNT": 2, "ROUTES": None, "AREA_MINUTES": 0},
    "tradeoffs": _SEARCH | {"COUNT": 1},
    "planphases": _SEARCH | {"PHASE_COUNTS": "1,1"},
    "comparemethods": _SEARCH | {"COUNT": 1, "RUNS": 1, "ITERATIONS": 1},
    "rankoptions": _SEARCH | {"ROUTES": None, "AREA_MINUTES": 0},
    "simulateresponse": _BUSY,
    "placevehicles": _BUSY | {"VEHICLES": 2},
    "calibrateresponse": {"STANDARD_MINUTES": 12},
    "reviewperformance": {"TIME_FIELD": "taken"},
}


def parameters(tool, folder):
    """The strip town, as far as the tool takes it."""
    given = strip() | _TOOLS[tool]
    if tool == "sitefrommatrix":
        (folder / "times.csv").write_text("site,home,cost\na,x,1\na,y,3\nb,x,3\nb,y,3\n", encoding="utf-8")
        return _TOOLS[tool] | {"MATRIX": folder / "times.csv"}
    if "CANDIDATES" in given:
        given["CANDIDATES"] = points(given["CANDIDATES"])
    if tool == "reviewperformance":
        given["INCIDENTS"] = points([(60 * at, 0) for at in range(40)], taken=[3 + at / 10 for at in range(40)])
    if tool == "sitecustom":
        given["LAYERS"] = [given["DEMAND"]]
    algorithm = QgsApplication.processingRegistry().algorithmById(f"antsiting:{tool}")
    return {key: value for key, value in given.items() if algorithm.parameterDefinition(key)}


def squeezed(text):
    return "".join(unicodedata.normalize("NFKC", text).split())


def test_every_tool_with_a_report_is_tried_here(provider):
    assert {one.name() for one in provider.algorithms() if one.parameterDefinition("REPORT")} == set(_TOOLS)


@pytest.mark.parametrize("tool", _TOOLS)
def test_a_tool_prints_all_that_its_report_says(tool, tmp_path):
    report, paper = tmp_path / "report.html", tmp_path / "paper.pdf"
    run(tool, **parameters(tool, tmp_path), REPORT=report, OUTPUT_PDF=paper, OUTPUT_DOCUMENT=tmp_path / "paper.odt")
    html, _, record = report.read_text(encoding="utf-8").partition("To repeat this run")
    html = re.sub(r'(?s)<section class="unprinted".*?</section>', "", html)  # the runners-up among the options
    pages = [re.sub(r"Sources: [^:]*Made with Ant Siting.*$", "", one) for one in texts_in(paper.read_bytes())]
    said = [squeezed(unescape(one)) for one in re.findall(r"<(?:p|li|h\d|td)\b[^>]*>([^<]+)", html)]
    assert len(said) > 10
    assert "qgis_process" in record and "qgis_process" not in squeezed("".join(pages))
    assert squeezed(str(tmp_path)) not in squeezed("".join(pages)), "a paper is published, so it names no folder"
    ends = [end for one in said for end in (one[:80], one[-80:])]  # a page may end in between
    assert [one for one in ends if one not in squeezed("".join(pages))] == []
    odt = Odt(tmp_path / "paper.odt")
    assert [one for one in said if one not in squeezed(odt.text)] == []
    assert not any(tmp_path.name.encode() in part for part in odt.files.values())
    assert squeezed(Page(re.search(r'<p class="lead">.*?</p>', html)[0]).text) in squeezed(pages[0])


@pytest.mark.parametrize("tool", ["stationcount", "simulateresponse", "sitefrommatrix", "calibrateresponse"])
def test_other_tools_fill_a_released_template_too(tool, tmp_path):
    report, paper = tmp_path / "report.html", tmp_path / "paper.pdf"
    template = ROOT / "tests" / "releases" / "092c566" / "paper.qpt"
    run(tool, **parameters(tool, tmp_path), REPORT=report, OUTPUT_PDF=paper, LAYOUT_TEMPLATE=template)
    headline = Page(re.search(r'<p class="lead">.*?</p>', report.read_text(encoding="utf-8"))[0]).text
    first, *rest = texts_in(paper.read_bytes())
    assert squeezed(headline) in squeezed(first)
    assert "What this rests on" in rest[-1]


def test_page_one_is_the_summary_and_districts_have_pages_where_names_stay_text(tmp_path):
    given = strip(ROUTES=None, AREA_MINUTES=0, DISTRICTS=boxes(WARDS, ward=[NAME, "East"]), DISTRICT_FIELD="ward")
    run("evaluatesites", **given, DISTRICT_PAGES=True, TITLE=NAME, OUTPUT_PDF=tmp_path / "paper.pdf")
    first, *middle, west, east = texts_in((tmp_path / "paper.pdf").read_bytes())
    assert first.startswith(NAME)
    assert all(one in first for one in ("rises from 20.0% to 73.3%", "With the plan", "Mean time (min:s) 6:40 2:24"))
    assert "λ" not in first
    assert first.endswith(f"Page 1 of {len(middle) + 3}")
    assert west.startswith(NAME)
    assert "is 0% today, and 66.7% with the plan" in east


def test_long_text_and_tables_run_on_over_pages_with_nothing_lost():
    words = [f"word{at}." for at in range(3000)]
    table = TextTable([("Ward", [f"ward{at}" for at in range(600)]), ("Calls", ["1"] * 600), ("", [Bar(0.5)] * 600)])
    document = Document("Long", [section("", Paragraph(" ".join(words))), section("Wards", table)])
    pages = texts_in(as_pdf(document, Job()))
    # Qt repeats the line before a break, out of sight.
    assert list(dict.fromkeys(re.findall(r"word\d+\.", squeezed("".join(pages))))) == words
    assert re.findall(r"ward\d+", " ".join(pages)) == table.columns[0][1]
    assert all("Ward Calls" in page for page in pages if re.search(r"ward\d", page))


@pytest.mark.parametrize("height", range(200, 220, 3))
def test_a_rows_bar_stays_on_the_page_of_its_text(height):
    pages = Pages(Job(), 400, height)
    pages.add_section(section("", TextTable([("Ward", ["ward"] * 40), ("", [Bar(0.5)] * 40)])))
    file = PdfFile("")
    with file.painting():
        for at in range(len(pages.slices)):
            pages.paint(at, file.new_page(QSizeF(210, 297)))
    assert [page.count("ward") for page in texts_in(file.data)] == [len(one.pictures) for (one,) in pages.slices]


def test_nothing_is_wider_than_its_page():
    pages = Pages(Job(), 400, 600)
    wide = TextTable([(f"Heading{at}", ["x" * 300]) for at in range(12)])
    pages.add_section(section("y" * 300, wide, Bullets(["z" * 300])))
    assert max(one.text.size().width() for page in pages.slices for one in page) < 405


def test_it_prints_without_the_main_thread(tmp_path):
    """So the window stays free. Here that thread does nothing but wait."""
    given = strip(OUTPUT_PDF=tmp_path / "paper.pdf")
    worker = threading.Thread(target=lambda: run("evaluatesites", **given))
    worker.start()
    worker.join()
    assert "rises from 20.0% to 73.3%" in texts_in(given["OUTPUT_PDF"].read_bytes())[0]


@pytest.mark.parametrize("tool", ["evaluatesites", "simulateresponse"])
def test_page_one_gives_each_standards_pass_or_fail(tool, tmp_path):
    given = street(OUTPUT_PDF=tmp_path / "paper.pdf", **(NEVER_BUSY if tool == "simulateresponse" else {}))
    run(tool, **given)
    first = texts_in(given["OUTPUT_PDF"].read_bytes())[0].partition("Result")[2]
    verdicts = [re.search(rf"{name} .*? (Met|NOT met)", first)[1] for name in TODAY]
    assert verdicts == ["Met" if figures[-1] else "NOT met" for figures in TODAY.values()]
    assert len(set(verdicts)) == 2
