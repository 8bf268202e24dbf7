"""No report or paper lets a single call be located."""

import re

import numpy as np
import pytest
from qgis.core import QgsGeometry, QgsPointXY

from ant_siting_plugin.algorithms.present import gathering
from ant_siting_plugin.algorithms.present.maps import maker
from helpers import ROOT
from helpers.layers import boxes, layer, lines, points, raster
from helpers.maps import painted
from helpers.office import Odt
from helpers.pages import Page
from helpers.pdf import drawings_in, texts_in
from helpers.recovering import maps_in, patches_in, places_in_odt, places_in_paper, places_in_report, tips_in
from helpers.running import run

STATIONS = np.array([(1210.0, 1090), (4830, 1560), (2590, 3880)])
_STAR = 0xF0E442
_FOUND_WITHIN = 6  # metres


def _calls():
    """A town's centre and lone farms, each near the middle of a 50 m cell and away from that of a 250 m one."""
    rng = np.random.default_rng(20)
    xy = np.vstack([rng.normal((2600, 2000), 300, (150, 2)), rng.uniform((300, 300), (5700, 4700), (90, 2))])
    cells = np.unique(xy // 50, axis=0)
    cells = cells[(cells % 5 != 2).all(axis=1)]
    return 50 * cells + rng.uniform(20, 30, cells.shape)


CALLS = _calls()


def numbered(xy):
    return points(xy, name="calls", id=[f"F77{at:05}" for at in range(len(xy))], cost=[7] * len(xy))


def buffers(xy, metres):
    return layer([QgsGeometry.fromPointXY(QgsPointXY(*one)).buffer(metres, 5).asWkt() for one in xy.tolist()])


def hull(xy):
    return layer([QgsGeometry.fromMultiPointXY([QgsPointXY(*one) for one in xy.tolist()]).convexHull().asWkt()])


def counted(xy, folder):
    counts = np.histogram2d(5000 - xy[:, 1], xy[:, 0], (500, 600), ((0, 5000), (0, 6000)))[0]
    return raster(folder / "calls.tif", counts, 0, 5000, 10)


def documents(folder, name="evaluatesites", xy=CALLS, **given):
    """The report and the paper."""
    usual = {"EXISTING": points(STATIONS), "AREA": boxes([(0, 0, 6000, 5000)]), "REPORT": folder / "report.html"}
    if name != "sitecustom":
        usual |= {"DEMAND": numbered(xy), "DEMAND_MINUTES": 3}
    if name == "evaluatesites":
        usual["PROPOSED"] = points([(5125, 4125)])
    usual["OUTPUT_PDF"] = folder / "paper.pdf"
    run(name, **usual | given)
    paper = usual["OUTPUT_PDF"].read_bytes()
    return usual["REPORT"].read_text(encoding="utf-8"), paper


def located(places):
    return int(np.count_nonzero(np.linalg.norm(CALLS[:, None] - places, axis=2).min(axis=1) < _FOUND_WITHIN))


_BUSY = {"CALLS_PER_HOUR": 1, "SERVICE_MINUTES": 30}
_CASES = {
    "points": lambda _: {},
    "a template": lambda _: {"LAYOUT_TEMPLATE": ROOT / "tests" / "releases" / "092c566" / "paper.qpt"},
    "weighted points": lambda _: {"DEMAND_FIELD": "cost"},
    "six rows a call": lambda _: {"DEMAND": numbered(np.repeat(CALLS, 6, axis=0))},
    "no study area": lambda _: {"AREA": None},
    "buffers as demand": lambda _: {"DEMAND": buffers(CALLS, 15), "DEMAND_CELL": 10},
    "a fine raster": lambda folder: {"DEMAND": None, "DEMAND_RASTER": counted(CALLS, folder), "DEMAND_CELL": 10},
    "buffers as the area": lambda _: {"AREA": buffers(CALLS, 300)},
    "a hull as the area": lambda _: {"AREA": hull(CALLS)},
    "buffers as districts": lambda _: {"DISTRICTS": buffers(CALLS[::6], 100)},
    "calls as candidates": lambda _: {"name": "sitefacilities", "CANDIDATES": numbered(CALLS), "COUNT": 3},
    "buffers as land": lambda _: {
        "name": "sitecustom",
        "LAYERS": [buffers(CALLS, 20)],
        "OBJECTIVES": [1, "coverage", 3, "", 1, ""],
        "COUNT": 1,
        "DEMAND_CELL": 10,
    },
    "station count": lambda _: {"name": "stationcount", "CURVE_COUNT": 2, "TARGET_SHARE": 0.8},
    "options": lambda _: {"name": "rankoptions", "CANDIDATES": numbered(CALLS)},
    "trade-offs": lambda _: {"name": "tradeoffs", "COUNT": 1, "AREA_MINUTES": 3},
    "phases": lambda _: {"name": "planphases", "PHASE_COUNTS": "1,1", "CANDIDATES": numbered(CALLS)},
    "placing vehicles": lambda _: {
        "name": "placevehicles",
        **_BUSY,
        "CANDIDATES": numbered(CALLS[::8]),
        "VEHICLES": 12,
        "COUNT": 1,
    },
    "simulation": lambda _: {"name": "simulateresponse", **_BUSY, "PROPOSED": numbered(CALLS[:1])},
}


@pytest.mark.parametrize("case", _CASES)
def test_no_call_can_be_measured_from_the_stations(case, tmp_path):
    report, paper = documents(tmp_path, **_CASES[case](tmp_path))
    assert (located(places_in_report(report, STATIONS)), located(places_in_paper(paper, STATIONS))) == (0, 0)
    assert "aggregated" in report or case in ("trade-offs", "options")  # whose maps have no demand


@pytest.mark.parametrize("case", ["a hull as the area", "buffers as districts", "calls as candidates"])
def test_nor_from_the_editable_paper_or_the_reports_tips(case, tmp_path):
    report, _ = documents(tmp_path, **_CASES[case](tmp_path), OUTPUT_DOCUMENT=tmp_path / "paper.odt")
    odt = Odt(tmp_path / "paper.odt")
    assert located(places_in_odt(odt, STATIONS)) == 0
    assert "F77" not in odt.text
    assert tips_in(report) == []


def test_the_tips_do_not_change_when_a_lone_call_moves(tmp_path):
    """Its times from the sites of three plans would place it."""
    town = CALLS[(CALLS[:, 0] < 4000) & (CALLS[:, 0] > 300)]
    districts = boxes([(300, 0, 4000, 5000), (4000, 0, 6000, 5000), (0, 0, 120, 120)], label=["Town", "Moor", "Quill"])
    given = {"DISTRICTS": districts, "DISTRICT_FIELD": "label", "PLAN_FIELD": "plan"}
    given["PROPOSED"] = points([(5125, 4125), (4375, 3125), (5625, 2875)], plan=list("ABC"))
    found = [
        tips_in(documents(tmp_path, xy=np.vstack([town, *lone]), **given)[0])
        for lone in ([(5020, 3520), (60, 60)], [(5520, 3920)])
    ]
    assert found[0] == found[1]
    assert len(found[0]) >= 3
    assert {name: len(rows) for one in found[0] for name, (_, rows) in one.items()} == {"Moor": 1, "Town": 4}


def test_a_review_shows_no_late_call(tmp_path):
    x, y = CALLS[0]
    farm = boxes([(x - 9, y - 9, x + 9, y + 9), (2000, 1500, 3000, 2500)], label=["Quill Farm", "Centre"])
    given = {"INCIDENTS": points(CALLS, taken=[4 + at % 5 for at in range(len(CALLS))]), "TIME_FIELD": "taken"}
    given |= {"DISTRICTS": farm, "DISTRICT_FIELD": "label", "ZONES": farm, "ZONE_FIELD": "label"}
    files = {"REPORT": tmp_path / "report.html", "OUTPUT_PDF": tmp_path / "paper.pdf"}
    run("reviewperformance", EXISTING=points(STATIONS), **given, **files)
    report, paper = files["REPORT"].read_text(encoding="utf-8"), files["OUTPUT_PDF"].read_bytes()
    marks = places_in_report(report, STATIONS), places_in_paper(paper, STATIONS)
    assert list(map(located, marks)) == [0, 0] and min(map(len, marks)) > 10
    assert "aggregated" in report and "Centre" in report and "Quill" not in report


def test_the_same_measuring_finds_what_a_map_does_show(tmp_path):
    given = {"DEMAND": numbered(CALLS[10:]), "PROPOSED": points(CALLS[:4]), "OUTPUT_DOCUMENT": tmp_path / "paper.odt"}
    report, paper = documents(tmp_path, **given)
    assert located(places_in_odt(Odt(tmp_path / "paper.odt"), STATIONS)) == 4
    assert located(places_in_report(report, STATIONS)) == located(places_in_paper(paper, STATIONS)) == 4


def test_the_same_measuring_finds_calls_that_are_not_aggregated(tmp_path, monkeypatch):
    def each_alone(source, weight, cell, metres):
        return gathering.Dots(source.demand.places, np.arange(len(weight)), weight, metres, 60)

    monkeypatch.setattr(maker, "gathered", each_alone)
    report, paper = documents(tmp_path)
    assert located(places_in_report(report, STATIONS)) > len(CALLS) / 2
    assert located(places_in_paper(paper, STATIONS)) > len(CALLS) / 2


def test_the_maps_do_not_change_when_every_call_moves_a_little(tmp_path):
    """So neither their edges, nor the times around a site that stands on a call, say where it is."""
    drawn = []
    for xy in (CALLS, CALLS + np.random.default_rng(1).uniform(-15, 15, CALLS.shape)):
        given = {"AREA": None, "PROPOSED": numbered(xy[:2]), "DEMAND_MINUTES": 9, "DEMAND_CELL": 50}
        report, paper = documents(tmp_path, xy=xy, REPORT_MINUTES="2,3", **given)
        shapes = re.findall(r"(?m)(?:^.* [lc]\n){4,}h$", "\n".join(drawings_in(paper)[:4]))
        drawn.append((maps_in(report), [one for one in shapes if one.count("\n") > 5]))
    assert len(drawn[0][0]) >= 4  # the change, today, and a close-up of each site
    assert len(drawn[0][1]) > 20
    assert drawn[0] == drawn[1]


def _streets():
    """Every 100 m, so that cross streets would tell a call's place much better than its square does."""
    across, up = range(0, 6001, 100), range(0, 5001, 100)
    paths = [[(x, y) for y in up] for x in across] + [[(x, y) for x in across] for y in up]
    return lines(paths, street=[f"East {x}" for x in across] + [f"North {y}" for y in up])


def _marked(maps):
    """The marks, neither letters nor areas, for a reader who can place each picture exactly by its streets."""
    return np.vstack(
        [one.on_ground([middle for _, middle, size in patches_in(one.png) if 30 < size < 3000]) for one in maps]
    )


@pytest.mark.parametrize("are_calls", [True, False])
def test_a_close_up_shows_a_site_exactly_unless_it_is_a_call(are_calls, tmp_path):
    given = {"EXISTING": points(STATIONS), "AREA": boxes([(0, 0, 6000, 5000)]), "NETWORK": _streets()}
    given |= {"DEMAND": numbered(CALLS if are_calls else CALLS[:-2]), "DEMAND_MINUTES": 3}
    _, maps = painted(tmp_path, **given, PROPOSED=points(CALLS[-2:]))
    close_ups = [one for one in maps if one.title.startswith("Site")]
    stars = [one.on_ground(middle) for one in close_ups for colour, middle, _ in patches_in(one.png) if colour == _STAR]
    assert len(close_ups) == 2
    assert located(np.array(stars)) == (0 if are_calls else 2)
    if are_calls:
        centres = (CALLS[-2:] // 250 + 0.5) * 250
        assert [tuple(one.map.extent.center()) for one in close_ups] == list(map(tuple, centres))
        assert all(" near " in one.title for one in close_ups)
        assert not any(layer.sizes for one in close_ups for layer in one.map.layers)


def test_no_call_can_be_measured_on_a_map_that_is_zoomed_in(tmp_path):
    x, y = CALLS[0]
    districts = boxes([(x - 60, y - 60, x + 60, y + 60), (2000, 1500, 3000, 2500)])
    given = {"EXISTING": points(STATIONS), "AREA": boxes([(0, 0, 6000, 5000)]), "DISTRICTS": districts}
    given |= {"DEMAND": numbered(CALLS), "DEMAND_MINUTES": 2, "CANDIDATES": numbered(CALLS), "COUNT": 2}
    _, maps = painted(tmp_path, "sitefacilities", **given)
    assert located(_marked(maps)) == 0
    outlines = [shape for one in maps for layer in one.map.layers for shape in layer.geometries if shape.area()]
    assert located(np.array([tuple(shape.boundingBox().center()) for shape in outlines])) == 0


def test_a_site_that_is_a_call_is_neither_named_nor_placed(tmp_path):
    report, paper = documents(tmp_path, "sitefacilities", CANDIDATES=numbered(CALLS), COUNT=3)
    for text in (re.sub(r'base64,[^"]*', "", report), " ".join(texts_in(paper))):
        quoted = np.array(re.findall(r"(\d{3,4}), (\d{3,4})\b", text), float)
        assert len(quoted) >= 3
        assert located(quoted) == 0
        assert "F77" not in text


def test_a_dot_stands_for_five_places_and_the_rest_is_owned_up_to(tmp_path):
    five, four = ([(x + 50 * at, 1010) for at in range(count)] for x, count in ((1010, 5), (5010, 4)))
    report, _ = documents(tmp_path, xy=np.array([*five, *four, four[0]]))
    colours = [colour for png in maps_in(report) for colour, _, size in patches_in(png) if size > 20]
    assert sum(colour in (0x999999, 0x0072B2, 0xD55E00) for colour in colours) == 1
    assert "50.0% is too scattered to show" in report


def test_a_calibration_shows_no_single_run(tmp_path):
    km = np.linalg.norm(CALLS[:, None] - STATIONS, axis=2).min(axis=1) / 1000
    minutes = (1 + 2 * km) * np.random.default_rng(1).lognormal(0, 0.1, len(km))
    given = {"EXISTING": points(STATIONS), "INCIDENTS": points(CALLS, taken=minutes.tolist()), "TIME_FIELD": "taken"}
    run("calibrateresponse", **given, REPORT=tmp_path / "report.html")
    charts = re.findall(r"<svg.*?</svg>", (tmp_path / "report.html").read_text(encoding="utf-8"), re.DOTALL)
    distances = [len(set(re.findall(r'<circle cx="([^"]*)"', chart))) for chart in charts if "distance" in chart]
    assert len(distances) == 2
    assert 0 < max(distances) <= len(CALLS) / 10


@pytest.mark.parametrize("given", [{}, {"name": "simulateresponse", **_BUSY}])
def test_a_small_district_with_a_lone_call_goes_unnamed(given, tmp_path):
    x, y = CALLS[0]
    districts = boxes([(x - 60, y - 60, x + 60, y + 60), (2000, 1500, 3000, 2500)], label=["Quill Farm", "Centre"])
    report, _ = documents(tmp_path, DISTRICTS=districts, DISTRICT_FIELD="label", **given)
    assert "Centre" in report
    assert "Quill" not in report


@pytest.mark.parametrize(
    "rows",
    ["a,F772,\nb,F772,", "a,f771,3\nb,f771,1", "a,F77\ufffd,3\nb,F77\ufffd,1"],
    ids=["unreachable", "alike", "unreadable"],
)
def test_only_the_log_names_the_demand_of_a_travel_table(rows, tmp_path):
    table, report = tmp_path / "times.csv", tmp_path / "report.html"
    table.write_text(f"site,call,cost\na,F771,1\nb,F771,2\n{rows}\n", encoding="utf-8")
    fields = {"SITE_FIELD": "site", "DEMAND_ID_FIELD": "call", "COST_FIELD": "cost"}
    results = run("sitefrommatrix", MATRIX=table, CUTOFF=2, COUNT=1, REPORT=report, **fields)
    assert "F77" in results.warnings
    assert "F77" not in Page(report.read_text(encoding="utf-8")).text.upper()
