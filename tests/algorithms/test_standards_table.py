"""STANDARDS_TABLE in every tool, against figures worked out by hand and against runs with one target each."""

import numpy as np
import pytest
from osgeo import ogr
from qgis.core import QgsVectorLayer

from helpers.layers import boxes, lines, points, raster, rows, table
from helpers.running import TEMPORARY, refusal, run

COLUMNS = ("name", "class", "zone", "type", "arrival", "people", "clock", "minutes", "share")
ROWS = [
    ("Engine", "", "Town", "Engine", "", "", "travel", "4", "90%"),
    ("Ladder", "fire", "", "ladder", "", "", "alarm", "8", "0.5"),
    ("Second", "", "", "", "2", "", "call", "9", "90"),
    ("Alarm", "fire", "country", "", "", "11", "travel", "12", "80%"),
    ("Medical", "medical", "", "", "", "", "call", "5", "mean"),
]
KM = [1, 3, 5, 9, 13, 19]
NEVER_BUSY = {"CALLS_PER_HOUR": 1, "SERVICE_MINUTES": 1e-6, "RUNS": 4}


def standards(listed=ROWS):
    return table(**dict(zip(map(str.title, COLUMNS), map(list, zip(*listed)))))


def street(listed=ROWS, **more):
    """An engine and a ladder at km 0, and an engine at km 10 that turns out 2 minutes later. A km takes a minute."""
    return {
        "EXISTING": points([(0, 0), (10_000, 0)], id=["a", "b"], ready=[1, 3]),
        "EXISTING_ID_FIELD": "id",
        "STATION_READY_FIELD": "ready",
        "FLEET": table(station=["a", "a", "b"], type=["engine", "ladder", "engine"], crew=[4, 3, 4]),
        "DEMAND": points([(1000 * km, 0) for km in KM], risk=["Fire", "Medical"] * 3, later=[1, 1, 1, 1, 5, 5]),
        "CALL_CLASS_FIELD": "risk",
        "ZONES": boxes([(-9, -9, 2000, 9), (2000, -9, 6000, 9), (6000, -9, 20_000, 9)], n=["town", "town", "country"]),
        "ZONE_FIELD": "n",
        "STANDARDS_TABLE": standards(listed),
        "MINUTES_PER_KM": 1,
        "HANDLING_MINUTES": 0.5,
        "OUTPUT_SCORECARD": TEMPORARY,
    } | more


def card(results, *fields):
    fields = fields or ("total", "share", "mean", "p90", "met")
    return {row["standard"]: [row[field] for field in fields] for row in rows(results["OUTPUT_SCORECARD"])}


def same(found, expected, **tolerance):
    return list(found) == list(expected) and all(
        found[key] == pytest.approx(expected[key], **tolerance) for key in found
    )


TODAY = {
    "Engine": [3, 2 / 3, 3, 5, 0],  # 1, 3, 5
    "Ladder": [3, 2 / 3, 22 / 3, 14, 1],  # 2, 6, 14
    "Second": [6, 3 / 6, 59 / 6, 20.5, 0],  # 2.5, 4.5, 6.5, 10.5, 14.5, 20.5
    "Alarm": [1, 0, 13, 13, 0],
    "Medical": [3, 2 / 3, 21.5 / 3, 12.5, 0],  # 4.5, 4.5, 12.5
}
SITES = [(4000, 0), (12_000, 0), (18_000, 0), (30_000, 0)]


@pytest.mark.parametrize("basis", ["response", "travel"])
@pytest.mark.parametrize("model", ["straight", "roads", "friction"])
def test_each_row_has_its_own_figures(model, basis, tmp_path):
    road = lines([[(1000 * km, 0), (1000 * km + 1000, 0)] for km in range(20)])
    surface = raster(tmp_path / "a.tif", np.full((3, 203), 60), -150, 150, 100)
    models = {
        "straight": {},
        "roads": {"NETWORK": road, "UNIFORM_SPEED": 60},
        "friction": {"FRICTION": surface, "FRICTION_UNIT": "kmh"},
    }
    found = run("evaluatesites", **street(TIME_BASIS=basis, **models[model]))
    assert same(card(found), TODAY, abs=1e-6)
    assert "no effect" not in found.warnings and "Not met: 'Engine'" in found.log


def test_a_travel_table_in_seconds_gives_the_same():
    pairs = [(site, km, 60 * abs(km - at)) for site, at in (("a", 0), ("b", 10), ("c", 4)) for km in KM]
    columns = dict(zip(("site", "place", "seconds"), map(list, zip(*pairs))))
    given = {"SITE_FIELD": "site", "DEMAND_ID_FIELD": "place", "COST_FIELD": "seconds", "EXISTING_IDS": "a,b"}
    given |= {key: street()[key] for key in ("FLEET", "CALL_CLASS_FIELD", "HANDLING_MINUTES", "OUTPUT_SCORECARD")}
    given |= {"MATRIX": table(**columns, risk=["Fire", "Medical"] * 9), "STANDARDS_TABLE": standards(ROWS[1:3])}
    assert same(card(run("evaluatesites", **given)), {"Ladder": TODAY["Ladder"], "Second": TODAY["Second"]})
    found = card(run("sitefrommatrix", **given, COUNT=1), "old_share", "share")
    assert same(found, {"Ladder": [2 / 3, 2 / 3], "Second": [3 / 6, 4 / 6]})


@pytest.mark.parametrize("basis", ["response", "travel"])
def test_with_scatter_each_is_as_in_a_run_of_its_own(basis):
    listed = [(clock, "", "", "", "", "", clock, "6", "90%") for clock in ("travel", "alarm", "call")]
    found = card(run("evaluatesites", **street(listed, SCATTER=0.3, TIME_BASIS=basis)), "share", "mean", "p90")
    alone = street(STANDARDS_TABLE=None, ZONES=None, ZONE_FIELD=None, SCATTER=0.3)
    for clock, own, handling in (("travel", "travel", 0), ("alarm", "response", 0), ("call", "response", 0.5)):
        single = run("evaluatesites", **alone, TIME_BASIS=own, DEMAND_MINUTES=6 - handling)
        expected = np.add(card(single, "share", "mean", "p90")["demand"], [0, handling, handling])
        assert found[clock] == pytest.approx(expected, rel=1e-3)


def test_a_simulation_of_vehicles_that_are_never_busy_is_the_evaluation():
    found = card(run("simulateresponse", **street(**NEVER_BUSY)), "share", "mean", "p90", "met")
    assert same(found, {name: figures[1:] for name, figures in TODAY.items()}, rel=0.03, abs=0.01)


@pytest.mark.parametrize("preset", ["nfpa_career_second", "nfpa_volunteer_rural"])
def test_a_preset_is_such_a_row_in_a_simulation_too(preset):
    row = ("", "", "", "", "2", "", "travel", "6", "90%")
    if preset == "nfpa_volunteer_rural":
        row = ("", "", "", "", "", "6", "alarm", "14", "80%")
    own = street(STANDARD=preset, STANDARDS_TABLE=None, ZONES=None, ZONE_FIELD=None, HANDLING_MINUTES=None)
    for tool, more in (("evaluatesites", {}), ("simulateresponse", NEVER_BUSY)):
        [of_preset], [of_row] = (card(run(tool, **given | more)).values() for given in (own, street([row])))
        assert of_preset == pytest.approx(of_row) and of_row[-1] is not None


@pytest.mark.parametrize(
    ("tool", "more", "plans"),
    [
        ("evaluatesites", {"PROPOSED": None, "PLAN_FIELD": "plan"}, 2),
        ("sitefacilities", {"COUNT": 3}, 1),
        ("stationcount", {"CURVE_COUNT": 1}, 1),
        ("tradeoffs", {"COUNT": 3}, None),
        ("planphases", {"PHASES": ["a", "1", "", "", "", "", "b", "2", "", "later", "", ""]}, 2),
    ],
)
def test_every_tool_that_has_plans_meets_all_and_says_so(tool, more, plans, tmp_path):
    if "PROPOSED" in more:
        more = more | {"PROPOSED": points([SITES[3], *SITES[:3]], plan=list("abbb"))}
    found = run(tool, **street(CANDIDATES=points(SITES), REPORT=tmp_path / "a.html", **more))
    listed = rows(found["OUTPUT_SCORECARD"])
    assert plans is None or len(listed) == plans * len(ROWS)
    assert [row["met"] for row in listed[-len(ROWS) :]] == [1] * len(ROWS) or plans is None
    assert tool == "planphases" or [row["old_share"] for row in listed[:5]] == pytest.approx(
        [one[1] for one in TODAY.values()]
    )
    assert tool != "stationcount" or found["COUNT"] == 2  # at km 4 and km 18
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert "Medical" in page and "Engine: 4 min = 1 readiness" not in page


def test_a_placing_follows_every_row():
    found = rows(run("placevehicles", **street(**NEVER_BUSY, CANDIDATES=points(SITES)))["OUTPUT_SCORECARD"])
    assert [row["standard"] for row in found] == list(TODAY)
    assert sum(row["share"] for row in found) > sum(row["old_share"] for row in found) + 0.3


def test_other_classes_are_not_planned_for_but_keep_vehicles_busy():
    given = street(STANDARDS_TABLE=None, ZONES=None, ZONE_FIELD=None, HANDLING_MINUTES=None, CALL_CLASSES="FIRE")
    assert card(run("evaluatesites", **given))["demand"] == pytest.approx([3, 1, 14 / 3, 6, None])
    busy = {"CALLS_PER_HOUR": 2, "SERVICE_MINUTES": 30, "RUNS": 2, "OUTPUT_STATIONS": TEMPORARY}
    some, every = (run("simulateresponse", **given | busy | {"CALL_CLASSES": classes}) for classes in ("fire", None))
    assert [row["busy"] for row in rows(some["OUTPUT_STATIONS"])] == [
        row["busy"] for row in rows(every["OUTPUT_STATIONS"])
    ]
    assert card(some)["demand"][0] == pytest.approx(card(every)["demand"][0] / 2, rel=0.03)
    assert "CALL_CLASSES: No call has the class 'fir'" in refusal("evaluatesites", **given | {"CALL_CLASSES": "fir"})


def test_a_target_of_the_keys_changes_no_row():
    found = run("evaluatesites", **street(DEMAND_MINUTES_FIELD="later", DEMAND_GOAL="mean", VEHICLE_TYPE="ladder"))
    assert same(card(found), TODAY) and "no effect" in found.warnings


def test_a_study_keeps_the_table_the_zones_and_the_classes(tmp_path):
    run("evaluatesites", **street(OUTPUT_STUDY=tmp_path / "a.json"))
    assert same(card(run("evaluatesites", STUDY=tmp_path / "a.json", OUTPUT_SCORECARD=TEMPORARY)), TODAY)


def test_rows_for_records_are_left_out_with_a_warning():
    turnout = ("Turnout", "", "", "", "", "", "turnout", "80 s", "90%")
    found = run("evaluatesites", **street([turnout, *ROWS]))
    assert same(card(found), TODAY) and "Only records show" in found.warnings
    assert "only rows for records" in refusal("evaluatesites", **street([turnout]))


@pytest.mark.parametrize(
    ("cells", "said"),
    [
        ({"class": "rescue"}, "No call has the class 'rescue'"),
        ({"zone": "Twon"}, "No zone has the name 'Twon'"),
        ({"type": "tanker"}, "no vehicle has the type 'tanker'"),
        ({"clock": ""}, "Its clock is empty"),
        ({"clock": "dispatch"}, "Choose one of: call, alarm, travel"),
        ({"minutes": "1.2", "clock": "call"}, "1.5 min pass before"),
        ({"minutes": "240"}, "no clear target"),
        ({"minutes": "02:00:00"}, "no clear target"),
        ({"minutes": ""}, "no clear target"),
        ({"share": ""}, "Write it like 90%"),
        ({"share": "120%"}, "Write it like 90%"),
        ({"arrival": "1.5"}, "whole number"),
        ({"arrival": "2", "people": "9"}, "Give only one"),
        ({"name": "ENGINE"}, "An earlier row has that name"),
    ],
)
def test_a_faulty_row_is_named(cells, said):
    row = dict(zip(COLUMNS, ROWS[1])) | cells
    text = refusal("evaluatesites", **street([ROWS[0], tuple(row.values())]))
    assert said in text and f"'{row['name']}'" in text


def test_a_row_without_calls_or_without_what_it_names_is_refused():
    assert "Give CALL_CLASS_FIELD" in refusal("evaluatesites", **street(CALL_CLASS_FIELD=None))
    assert "Give ZONES" in refusal("evaluatesites", **street(ZONES=None, ZONE_FIELD=None))
    assert "row 5 ('Medical'): No call that counts" in refusal("evaluatesites", **street(CALL_CLASSES="fire"))


def test_an_empty_clock_is_the_runs_own_where_it_can_be_no_other():
    listed = [("Ladder", "fire", "", "ladder", "", "", "", "8", "0.5")]
    found = run("evaluatesites", **street(listed, HANDLING_MINUTES=None))
    assert card(found)["Ladder"] == pytest.approx(TODAY["Ladder"]) and "8 minutes of the alarm" in found.log
    assert "Its clock is empty" in refusal("evaluatesites", **street(listed))


@pytest.mark.parametrize("provider", ["ogr", "delimitedtext"])
@pytest.mark.parametrize(
    "text",
    [
        "NAME,Zone,Vehicle type,Clock,Minutes,Share (%),Notes\nEngine,town,Engine,Travel,4:00,90,as agreed\n,,,,,,\n",
        "\ufeffOurs;;;;;\r\n\r\nname;zone;type;clock;minutes;share\r\nEngine;town;engine;travel;4,0;0,9\r\n",
        "name,zone,type,arrival,clock,minutes,share\nEngine,town,engine,1st,travel,04:00:00,90 %\n",
        "name,class,zone,type,clock,minutes,share\nEngine,-,town,engine,travel,240 s,0.9\n",
    ],
)
def test_the_table_as_people_save_it(text, provider, tmp_path):
    path = tmp_path / "standards.csv"
    path.write_bytes(text.encode())
    address = (
        str(path) if provider == "ogr" else f"{path.as_uri()}?geomType=none&delimiter={';' if ';' in text else ','}"
    )
    found = run("evaluatesites", **street(STANDARDS_TABLE=QgsVectorLayer(address, "standards", provider)))
    assert same(card(found), {"Engine": TODAY["Engine"]})
    assert "The first engine within 4 minutes of travel for 90% of the calls in the zone town." in found.log


@pytest.mark.parametrize("heading", ["zones", "Priority", "vehicles", "arival"])
def test_a_column_that_seems_meant_to_count_is_not_passed_over(heading):
    given = table(Name=["a"], clock=["travel"], minutes=[4], share=[0.9], **{heading: ["2"]})
    assert f"has a column '{heading}'" in refusal("evaluatesites", **street(STANDARDS_TABLE=given))


def test_the_roads_go_by_the_first_rows_vehicles_and_clock():
    road = lines([[(0, 0), (18_000, 0)], [(18_000, 0), (20_000, 0)]])
    ladder = ("Ladder", "", "", "ladder", "", "", "call", "8", "0.5")
    found = run("evaluatesites", **street([ladder, *ROWS[2:]], NETWORK=road, UNIFORM_SPEED=60, OUTPUT_ROADS=TEMPORARY))
    assert sorted(row["minutes"] for row in rows(found["OUTPUT_ROADS"])) == pytest.approx([9 + 1.5, 19 + 1.5])


def test_a_workbook_with_times_of_day_is_read_and_kept_by_a_study(tmp_path):
    book = ogr.GetDriverByName("XLSX").CreateDataSource(str(tmp_path / "a.xlsx"))
    sheet = book.CreateLayer("standards")
    cells = {"Name": "Engine", "Zone": "town", "Type": "engine", "Clock": "travel", "Minutes": "04:00:00", "Share": 0.9}
    for name in cells:
        sheet.CreateField(ogr.FieldDefn(name, {"Minutes": ogr.OFTTime, "Share": ogr.OFTReal}.get(name, ogr.OFTString)))
    feature = ogr.Feature(sheet.GetLayerDefn())
    for name, value in cells.items():
        feature.SetField(name, value)
    sheet.CreateFeature(feature)
    del sheet, book
    first = run("evaluatesites", **street(STANDARDS_TABLE=tmp_path / "a.xlsx", OUTPUT_STUDY=tmp_path / "a.json"))
    again = run("evaluatesites", STUDY=tmp_path / "a.json", OUTPUT_SCORECARD=TEMPORARY)
    assert same(card(first), {"Engine": TODAY["Engine"]}) and card(again) == card(first)


def test_zones_share_out_a_polygons_residents():
    homes = boxes([(0, 0, 8000, 1000)], people=[800])
    zones = boxes([(0, 0, 2000, 1000), (0, 0, 8000, 1000)], n=["town", "county"])
    listed = [(name, "", name, "", "", "", "travel", "4", "90%") for name in ("town", "county")]
    given = street(listed, DEMAND=homes, DEMAND_FIELD="people", CALL_CLASS_FIELD=None, ZONES=zones, DEMAND_CELL=50)
    found = card(run("evaluatesites", **given), "total", "share")
    assert same(found, {"town": [200, 1], "county": [800, (3.958 + 1.958) / 8]}, rel=0.02)


def test_a_plans_own_barriers_hold_on_every_clock():
    wall = lines([[(12_000, -90_000), (12_000, 90_000)]], action=["barrier"])
    given = street(ROWS[:3], PROPOSED=wall, ACTION_FIELD="action")
    modelled = card(run("evaluatesites", **given), "mean")
    assert same(card(run("simulateresponse", **given, **NEVER_BUSY), "mean"), modelled, rel=0.05)
    assert modelled["Engine"] == pytest.approx([3]) and modelled["Ladder"] != pytest.approx([22 / 3])


def two_villages(share, **more):
    """Of 10 calls, the site at km 4 reaches 6. Those at km 0 and km 8 reach 5 each, and all 10 together."""
    demand = points([(1000 * km, 0) for km in (-1, 2, 6, 9)], calls=[2, 3, 3, 2])
    given = {"DEMAND": demand, "DEMAND_FIELD": "calls", "CANDIDATES": points([(0, 0), (4000, 0), (8000, 0)])}
    listed = standards([("First", "", "", "", "", "", "travel", "2.5", share)])
    return given | {"STANDARDS_TABLE": listed, "MINUTES_PER_KM": 1, "OUTPUT_SCORECARD": TEMPORARY} | more


def test_no_early_gain_pays_for_a_finished_plan_that_misses_a_standard():
    found = run("planphases", **two_villages("90%", PHASES=["a", "1", "", "", "", "9", "b", "1", "", "", "", "1"]))
    assert [row["share"] for row in rows(found["OUTPUT_SCORECARD"])] == pytest.approx([0.5, 1.0])
    assert "NOT met" not in found.warnings and "further short of a standard" in found.log


def test_a_count_shows_no_level_as_if_it_were_a_share(tmp_path):
    found = run("stationcount", **two_villages("55%", CURVE_COUNT=1, TARGET_SHARE=0.7, REPORT=tmp_path / "a.html"))
    assert (found["COUNT"], found["SHARE"]) == (1, None) and "TARGET_SHARE has no effect" in found.warnings
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert "60.0%" in page.partition("What each further station gains")[2].partition("Where they go")[0]


def test_a_placing_sets_no_blend_of_standards_beside_the_first_ones_share():
    listed = [(name, "", "", "", "", "", "travel", minutes, "90%") for name, minutes in (("a", "2"), ("b", "20"))]
    assert "queueing approximation" not in run("placevehicles", **street(listed, **NEVER_BUSY)).warnings


def test_a_placing_follows_the_first_engine_of_a_mixed_fleet():
    given = street(ROWS[:1], **NEVER_BUSY)
    assert card(run("placevehicles", **given), "total", "share")["Engine"][1] > 0.6
    assert card(run("placevehicles", **given, VEHICLE_TYPE="engine"), "total", "share")["Engine"][1] > 0.6


def test_a_report_says_whose_times_and_whose_verdict_it_gives(tmp_path):
    page = tmp_path / "a.html"
    run("simulateresponse", **street(ROWS[2:3], **NEVER_BUSY, REPORT=page))
    assert ", first vehicle" not in page.read_text(encoding="utf-8")  # its times are the second's
    plans = points([SITES[3], *SITES[:3]], plan=list("abbb"))
    run("evaluatesites", **street(PROPOSED=plans, PLAN_FIELD="plan", REPORT=page))
    text = page.read_text(encoding="utf-8")
    assert ", first vehicle" in text and "That is plan &#x27;b&#x27;" in text and "NOT met" not in text


def test_a_models_demand_is_not_said_to_be_calls():
    assert "share of the places under 'Engine'" in run("evaluatesites", **street()).log  # it may be residents
