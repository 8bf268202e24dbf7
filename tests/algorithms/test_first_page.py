"""What a paper says: page one alone, and the way from today's performance to the recommendation."""

import re
from datetime import datetime, timedelta

import pytest
from qgis.PyQt.QtCore import QLocale
from strip_town import strip

from ant_siting_plugin.algorithms.gis import loading
from ant_siting_plugin.algorithms.present import habits
from helpers.layers import boxes, points, table
from helpers.pages import Page
from helpers.pdf import texts_in
from helpers.running import run

DAYS = 10
EAST = (8000, 1000)
WARDS = [(0, 0, 4000, 2000), (4000, 0, 7000, 2000), (7000, 0, 10_000, 2000)]


@pytest.fixture
def reader():
    """Sets the locale until the test ends."""
    before = QLocale()
    yield lambda name: QLocale.setDefault(QLocale(name))
    QLocale.setDefault(before)


def export(path, *, faulty=0):
    """Each day has 12 calls at the station in the west, driven in 2 or 4 minutes, and 8 in the east, in 8."""
    lines = ["id,x,y,sent,left,arrived"]
    for at in range(20 * DAYS):
        x, travel = (1000 + at, 2 + 2 * (at % 2)) if at % 20 < 12 else (8000 + at, 8)
        sent = datetime(2024, 3, 1) + timedelta(days=at // 20, hours=at % 20, seconds=7)
        stamps = [sent + timedelta(seconds=seconds) for seconds in (0, 31, 32 + 60 * travel)]
        lines.append(",".join(map(str, [at, x, 1000, *stamps[:2], "soon" if at < faulty else stamps[2]])))
    path.write_text("\n".join(lines), encoding="utf-8")
    return {
        "DEMAND": f"delimitedtext://{path.as_uri()}?xField=x&yField=y&detectTypes=no&crs={points([EAST]).crs().authid()}",
        "INCIDENT_ID_FIELD": "id",
        "DISPATCHED_FIELD": "sent",
        "ENROUTE_FIELD": "left",
        "ARRIVED_FIELD": "arrived",
    }


def study(folder, *, faulty=0, **changes):
    (folder / "costs.csv").write_text(
        "item,capital,yearly\nstation,$5000000,100000\nmove,4000000,0\nvehicle,0,900000\n"
    )
    given = {"DEMAND_FIELD": None, "ROUTES": None, "ROUTES_MINUTES": None, "AREA_MINUTES": 0}
    given |= {"COST_TABLE": folder / "costs.csv", "DISCOUNT_RATE": 0, "REPORT": folder / "report.html"}
    given |= {"DISTRICTS": boxes(WARDS, ward=["Docks", "Fields", "Hills"]), "DISTRICT_FIELD": "ward"}
    return strip(**given | export(folder / "calls.csv", faulty=faulty) | changes)


def read(folder):
    """The text of page one, and of all the report."""
    html = (folder / "report.html").read_text(encoding="utf-8")
    return Page(html[: html.index("</section>")]).text, Page(html).text


def test_page_one_says_what_is_proposed_gained_paid_and_lost(tmp_path):
    run("evaluatesites", **study(tmp_path, CLOSED=points([(1000, 1000)])))
    first, _ = read(tmp_path)
    assert "Build a station 7.0 km east of West, Hills. Close Station West." in first
    # 8 calls a day are gained and 12 lost, and a year has 365.25 days. The building is paid for over 25 years.
    assert "1,500 fewer calls a year reached in time likely between" in first
    assert "$200,000 a year in all includes $5 million of capital" in first
    assert "4,400 calls a year reached later" in first
    assert "60.0% of the calls would be worse served than today, above all in Docks." in first
    assert not re.search("λ|EPSG|demand|calls.csv", first, re.IGNORECASE)


@pytest.mark.parametrize(("tool", "changes"), [("evaluatesites", {}), ("rankoptions", {"PROPOSED": None})])
def test_one_document_runs_from_the_records_to_the_plan_and_reads_them_once(tool, changes, tmp_path, monkeypatch):
    reads = []
    read_rows = loading._rows
    monkeypatch.setattr(
        loading, "_rows", lambda one, *rest, **more: reads.append(one.key) or read_rows(one, *rest, **more)
    )
    run(tool, **study(tmp_path, CANDIDATES=points([EAST]), **changes))
    first, whole = read(tmp_path)
    assert reads.count("DEMAND") == 1
    assert re.search("[23],[0-9]00 more calls a year reached in time", first)  # 8 a day, less any luck
    parts = ["How the service performs today", "reached 30.0% of 200 calls within 3:00", "What could be done", "Notes"]
    assert sorted(parts, key=whole.index) == parts
    assert "The records show 30.0% in time today for 'Own target', where the model has 60.0%" in first


def test_every_option_can_be_opened_on_a_screen_and_the_best_of_each_kind_is_printed(tmp_path):
    keys = {"EXISTING": points([(1000, 1000), (4000, 1000)], station=["West", "Mid"]), "CANDIDATES": points([EAST])}
    run("rankoptions", **study(tmp_path, PROPOSED=None, OUTPUT_PDF=tmp_path / "paper.pdf", **keys))
    html = (tmp_path / "report.html").read_text(encoding="utf-8")
    listed = re.findall(r'<td class="text">(?:<a [^>]*>)?(\w+ \d): [A-Z]', html)
    assert len(listed) == html.count('href="#option-') == html.count(' id="option-')
    printed = " ".join(texts_in((tmp_path / "paper.pdf").read_bytes()))
    kinds = {re.split(r" \d", one)[0] for one in listed}
    assert printed.count("Change in the time for") - 1 == len(kinds) < len(listed)  # less that of page one


@pytest.mark.parametrize("tool", ["evaluatesites", "rankoptions"])
def test_a_closure_says_which_vehicles_go_with_it(tool, tmp_path):
    given = {"EXISTING": points([(1000, 1000), (9000, 1000)], station=["West", "East"]), "PROPOSED": None}
    given["FLEET"] = table(station=["West", "West", "West", "East"], type=["engine", "engine", "ladder", "engine"])
    if tool == "evaluatesites":
        given["CLOSED"] = points([(1000, 1000)])
    run(tool, **strip(ROUTES=None, AREA_MINUTES=0, REPORT=tmp_path / "report.html", **given))
    assert "Close Station West, and take its engine (2) and ladder out of service" in read(tmp_path)[1]


def test_a_part_time_vehicle_is_mapped_as_on_duty(tmp_path):
    profile = ",".join(["1"] * 8 + ["4"] * 12 + ["1"] * 4)
    (tmp_path / "costs.csv").write_text("item,capital,yearly\nvehicle,0,900000\n")
    given = {"CALLS_PER_HOUR": 1, "SERVICE_MINUTES": 30, "CALL_PROFILE": profile, "COST_TABLE": tmp_path / "costs.csv"}
    run("rankoptions", **strip(PROPOSED=None, ROUTES=None, AREA_MINUTES=0, REPORT=tmp_path / "report.html", **given))
    text = read(tmp_path)[1]
    assert "No earlier vehicle's time changes. That is while the part-time vehicle is on duty." in text


@pytest.mark.parametrize(("faulty", "leads"), [(4, False), (40, True)])
def test_a_little_dirt_is_only_noted(faulty, leads, tmp_path):
    run("evaluatesites", **study(tmp_path, faulty=faulty))
    first, whole = read(tmp_path)
    said = f"{faulty} value(s) are no time stamps"
    assert ("1 in 20 of the records are flawed" in first, said in first, said in whole) == (leads, False, True)


def test_plans_that_only_lose_are_not_recommended_and_savings_stand_apart(tmp_path):
    rows = points([(1000, 1000), (5000, 1000)], plan=["Shut", "Idle"], action=["close", "add"])
    run("evaluatesites", **study(tmp_path, PROPOSED=rows, PLAN_FIELD="plan", ACTION_FIELD="action"))
    first, whole = read(tmp_path)
    assert "Recommendation: Keep things as they are." in first
    assert re.search(r"Idle: Build .* \$1\.2m .*Savings +Shut: Close Station West 0% −4,400 .* −\$1m", whole)


def test_only_districts_that_change_or_are_worst_served_are_listed(tmp_path):
    wards = boxes([(x, 0, x + 500, 2000) for x in range(0, 10_000, 500)], ward=[f"Ward {at}" for at in range(20)])
    run(
        "evaluatesites",
        **strip(
            DEMAND=None,
            DEMAND_FIELD=None,
            ROUTES=None,
            DISTRICTS=wards,
            DISTRICT_FIELD="ward",
            PROPOSED=points([(2000, 1000)]),
            CLOSED=None,
            AREA_MINUTES=12,
            REPORT=tmp_path / "report.html",
        ),
    )
    listed = {row[0] for row in Page((tmp_path / "report.html").read_text(encoding="utf-8")).rows if row}
    # West of 1.5 km today's station stays the nearest, and all is in time.
    assert listed & {f"Ward {at}" for at in range(20)} == {f"Ward {at}" for at in range(3, 20)}


@pytest.mark.parametrize(("locale", "count"), [("en_US", 5), ("en_US", 12), ("de_DE", 5)])
def test_page_one_fits_with_many_standards_and_long_names(locale, count, reader, tmp_path):
    reader(locale)
    long = "The very long name of something that the service has had for many years"
    rows = "".join(f"{at} {long},travel,{2 + at / 4},0.5\n" for at in range(count))
    (tmp_path / "standards.csv").write_text(f"name,clock,minutes,share\n{rows}")
    changes = {"STANDARDS_TABLE": tmp_path / "standards.csv", "TITLE": long, "SERVICE_NAME": long, "REPORT": None}
    changes |= {"DISTRICTS": boxes(WARDS, ward=[f"{at} {long}" for at in range(3)]), "CLOSED": points([(1000, 1000)])}
    changes |= {"PROPOSED": points([(x, 1000) for x in range(5000, 9001, 800)]), "OUTPUT_PDF": tmp_path / "paper.pdf"}
    run("evaluatesites", **study(tmp_path, faulty=40, **changes))
    first, second, *_ = texts_in((tmp_path / "paper.pdf").read_bytes())
    assert ("miles" in first, "newly meets" in first) == (locale == "en_US", True)  # its last words
    assert second.startswith("How the service performs today")


@pytest.mark.parametrize(
    ("locale", "way", "width"), [("en_US", "1.0 miles", 215.9), ("en_GB", "1.0 miles", 210), ("fr_CA", "1.6 km", 215.9)]
)
def test_distances_and_paper_follow_the_locale(locale, way, width, reader):
    reader(locale)
    assert (habits.distance(1.61), habits.paper_size()[0]) == (way, width)


def test_the_logs_kilometres_become_the_readers_miles(reader):
    reader("en_US")
    said = "16.1 km of 'Ring 5 km' at 80 km/h, on 2 km²"
    assert habits.in_readers_units(said) == "10 miles of 'Ring 5 km' at 80 km/h, on 2 km²"
    assert habits.in_readers_units(said, speeds=True) == "10 miles of 'Ring 5 km' at 50 mph, on 2 km²"


def test_a_rounded_change_is_that_of_the_rounded_figures():
    assert habits.points_between(0.86149, 0.86251) == "+0.2"  # 86.1% and 86.3%
    assert habits.time_between(120.6 / 60, 59.4 / 60) == "−1:02"  # 2:01 and 0:59
