"""The report: what it says, and that it stays one inert file."""

import re

import pytest
from strip_town import strip

from ant_siting_plugin.algorithms.present.document import Axis, Chart, Series
from ant_siting_plugin.algorithms.render.document.charts import chart_svg
from ant_siting_plugin.ant_siting.runtime.wording import number, percent
from helpers.layers import boxes, points
from helpers.pages import Page
from helpers.running import run


def chart(series, x, y):
    return chart_svg(Chart(series, x, y), 700, 300)


@pytest.fixture
def report(tmp_path):
    def made(name="evaluatesites", **changes):
        run(name, REPORT=tmp_path / "report.html", **strip(**changes))
        return Page((tmp_path / "report.html").read_text(encoding="utf-8"))

    return made


def test_it_opens_with_shares_and_gives_each_objectives_figures(report):
    page = report()
    opening = page.text[: page.text.index("What the plan changes")]
    assert "within 3 minutes rises from 20.0% to 73.3%" in opening
    assert "λ" not in opening
    assert "modelled" in opening
    # Today 10, 20, 40 and 80 people wait 1, 2.5, 5.5 and 9 minutes; then 1, 2.5, 3.5 and 2.
    assert "80 more residents reached in time" in opening
    assert page.rows[1:5] == [
        ["Share in time", "20.0%", "73.3%", "+53.3 points"],
        ["Mean time (min:s)", "6:40", "2:24", "−4:16"],
        ["9 in 10 within (min:s)", "9:00", "3:30", "−5:30"],
        ["Longest (min:s)", "9:00", "3:30", "−5:30"],
    ]


def test_sites_are_listed_with_their_gain_and_flagged_if_idle(report):
    page = report(PROPOSED=points([(5000, 1000), (8000, 1000), (1100, 1000)]), ROUTES=None, AREA_MINUTES=0)
    sites = [row for row in page.rows if len(row) == 4 and row[0].isdigit()]
    assert [(row[0], row[2]) for row in sites] == [("2", "+80"), ("1", "+40"), ("3", "0")]
    assert "adds nothing" in sites[2][1]


@pytest.mark.parametrize(
    ("changes", "said", "unsaid"),
    [
        ({"MINUTES_PER_KM": None}, "uncalibrated defaults", "travel only"),
        ({"TIME_BASIS": "travel"}, "They count travel only", "uncalibrated"),
    ],
)
def test_it_says_what_the_times_count(report, changes, said, unsaid):
    text = report(**changes).text
    assert said in text
    assert unsaid not in text


def test_a_search_is_recorded_so_that_it_can_be_repeated(report):
    page = report("sitefacilities", PROPOSED=None, COUNT=1, SEED=77)
    settings = {row[1]: row[2] for row in page.rows if len(row) == 3}
    assert (settings["SEED"], settings["METHOD"], settings["MINUTES_PER_KM"]) == ("77", "colony", "1")
    assert "READY_MINUTES=1," in page.text
    assert re.search(r"Ant Siting \d.*QGIS \d.*numba \d", page.text)
    assert "Best λ so far" in page.text


def test_it_shows_who_gets_worse_and_the_worst_district(report):
    districts = boxes([(0, 0, 4000, 2000), (4000, 0, 10_000, 2000)], ward=["Old Town", "Docks"])
    text = report(CLOSED=points([(1000, 1000)]), DISTRICTS=districts, DISTRICT_FIELD="ward").text
    assert "Close Station West" in text
    assert "no longer in time for 30 residents (20.0%)" in text
    assert "The worst-served district is Old Town: help comes within 3 minutes to 0%" in text


@pytest.mark.parametrize("name", ["evaluatesites", "comparemethods"])
def test_the_finding_tells_of_a_closures_harm(report, name):
    given = {"CLOSED": points([(1000, 1000)])}
    if name == "comparemethods":
        given = {
            "PROPOSED": None,
            "CANDIDATES": points([(8000, 1000)]),
            "COUNT": 1,
            "CLOSE": 1,
            "RUNS": 1,
            "ITERATIONS": 1,
        }
    text = report(name, **given).text
    assert "20.0% of the residents would be worse served" in text[: text.index("The times are modelled")]
    assert "later than today to 30 residents (20.0%)" in text


def test_names_stay_text_and_nothing_is_fetched(report):
    name = '<script>alert("x")</script> & <img src=x>'
    page = report(
        EXISTING=points([(1000, 1000)], name=name, station=[name]),
        CLOSED=points([(1000, 1000)]),
        PROPOSED=points([(8000, 1000)], option=[name]),
        PLAN_FIELD="option",
        DISTRICTS=boxes([(0, 0, 4000, 2000)], ward=[name]),
        DISTRICT_FIELD="ward",
        PROPOSED_ID_FIELD="option",
        TITLE=f"Title {name}",
        SERVICE_NAME=f"Service {name}",
    )
    assert f"Close Station {name}" in page.text
    assert f"{name}; 8000, 1000" in page.text
    assert f"Service {name} Title {name} Station plan" in page.text
    assert not {"link", "iframe"} & {element for element, _ in page.elements}
    scripts = [given for element, given in page.elements if element == "script"]
    assert scripts == [{"type": "application/json", "id": "tips"}, {}], "the districts' figures, and its own script"
    links = [value for _, attributes in page.elements for key, value in attributes.items() if key in ("href", "src")]
    assert links
    assert all(link.startswith("data:image/png") for link in links)


def test_each_map_is_a_picture_that_says_what_it_shows(report):
    maps = [given["alt"] for name, given in report().elements if name == "img" and given.get("class") == "map"]
    assert maps[0].startswith("Change in the time for the first vehicle. How much sooner")
    assert "Today. Minutes until the first vehicle arrives. Blue is within 3 minutes." in maps
    assert any(one.startswith("Site 1: ") for one in maps)


def test_a_chart_puts_points_where_its_axes_say():
    page = Page(chart([Series("", [0, 5, 10], [100, 50, 0], "points")], Axis("x"), Axis("y")))
    (x0, y0), (x1, y1), (x2, y2) = (
        (float(a["cx"]), float(a["cy"])) for name, a in page.elements if name == "circle" and "cx" in a
    )
    assert x0 < x2
    assert y0 < y2
    assert (x1, y1) == pytest.approx(((x0 + x2) / 2, (y0 + y2) / 2))


@pytest.mark.parametrize("values", [[], [3], [2, 2], [0, 0], [float("nan")], [1e-9, 1e9]])
def test_a_chart_takes_degenerate_data(values):
    for log in (False, True):
        assert "nan" not in chart([Series("a", values, values, "line+points")], Axis("x", log=log), Axis("y"))


def test_rounding_never_claims_all_or_nothing():
    assert [percent(share) for share in (0, 1e-5, 0.5, 0.99999, 1, None)] == [
        "0%",
        "<0.1%",
        "50.0%",
        ">99.9%",
        "100%",
        "–",
    ]
    assert [number(value) for value in (1234567.8, 67.54, 2.877, 6, float("inf"))] == [
        "1,234,568",
        "67.5",
        "2.88",
        "6",
        "–",
    ]
