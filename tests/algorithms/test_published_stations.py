"""Stations and fleets as services keep them. Stations stand at 0, 10 and 20 km, and a km takes a minute."""

import pytest
from qgis.core import QgsCoordinateTransformContext, QgsVectorFileWriter, QgsVectorLayer

from helpers.layers import CRS, layer, points, rows, table
from helpers.running import TEMPORARY, refusal, run

PLAIN = {"TIME_BASIS": "travel", "MINUTES_PER_KM": 1, "DEMAND_MINUTES": 2, "DEMAND_FIELD": "w"}


def line(*km, **columns):
    return points([(1000 * each, 500) for each in km], **columns)


def given(**changes):
    return {"DEMAND": line(0, 10, 20, 30, w=[1, 10, 100, 1000]), "EXISTING": line(0, 10, 20)} | PLAIN | changes


def reached(column="before", **changes):
    return run("evaluatesites", **given(**changes)).summary["demand"][column]


def saved(source, path):
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = QgsVectorFileWriter.driverForExtension(path.suffix)
    QgsVectorFileWriter.writeAsVectorFormatV3(source, str(path), QgsCoordinateTransformContext(), options)
    return str(path)


def text_layer(path, text):
    path.write_text(text, encoding="utf-8")
    return QgsVectorLayer(f"{path.as_uri()}?type=csv&xField=x&yField=y&crs={CRS}", "stations", "delimitedtext")


LADDER = {"VEHICLE_TYPE": "ladder"}


def fleet(*names):
    return table(station=list(names), type=["ladder", "engine", "engine"])


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson"])
@pytest.mark.parametrize("heading", ["station", "STN_NO", "Number"])
def test_a_fleet_and_a_move_go_by_the_stations_own_numbers(tmp_path, suffix, heading):
    stations = saved(line(0, 10, 20, engines=[1, 2, 3], **{heading: [3, 1, 2]}), tmp_path / f"stations.{suffix}")
    assert reached(EXISTING=stations, FLEET=fleet(1, 2, 3), **LADDER) == 10
    assert reached("after", EXISTING=stations, PROPOSED=line(30, old=["1"]), MOVED_FROM_FIELD="old") == 1101


@pytest.mark.parametrize("chosen", ["", "Name"])
def test_a_station_goes_by_the_number_in_its_name(chosen):
    stations = {"EXISTING": line(0, 10, 20, Name=["Station 3", "FS-01", "Wache 2"]), "EXISTING_ID_FIELD": chosen}
    assert reached(**stations, FLEET=fleet(1, 2, 3), **LADDER) == 10
    assert reached("after", **stations, PROPOSED=line(30, old=["1"]), MOVED_FROM_FIELD="old") == 1101


def test_names_are_found_in_whichever_field_holds_them():
    stations = line(0, 10, 20, title=["West", "Mid", "East"])
    found = run(
        "evaluatesites",
        **given(EXISTING=stations, FLEET=fleet("East", "Mid", "West"), **LADDER),
        OUTPUT_STATIONS=TEMPORARY,
    )
    assert found.summary["demand"]["before"] == 100
    assert [row["station"] for row in rows(found["OUTPUT_STATIONS"])] == ["West", "Mid", "East"]


def test_where_two_fields_disagree_the_run_asks(tmp_path):
    for stations in (line(0, 10, 20, id=[1, 2, 3], number=[3, 1, 2]), line(0, 10, 20, brandpost=[3, 1, 2])):
        assert "EXISTING_ID_FIELD" in refusal("evaluatesites", **given(EXISTING=stations, FLEET=fleet(1, 2, 3)))
    assert reached(EXISTING=stations, FLEET=fleet(1, 2, 3), EXISTING_ID_FIELD="brandpost", **LADDER) == 10
    shapes = saved(line(0, 10, 20, title=["West", "Mid", "East"]), tmp_path / "stations.shp")
    move = {"PROPOSED": line(30, old=["1"]), "MOVED_FROM_FIELD": "old"}
    assert "row number" in refusal("evaluatesites", **given(EXISTING=shapes, **move))
    assert reached("after", **move) == 1110
    lines = text_layer(tmp_path / "stations.csv", "name,x,y\nWest,0,500\nMid,10000,500\nEast,20000,500\n")
    assert "row number" in refusal("evaluatesites", **given(EXISTING=lines, **move | {"PROPOSED": line(30, old=["2"])}))


@pytest.mark.parametrize(("first", "second"), [("gpkg", "shp"), ("shp", "gpkg"), ("shp", "shp")])
@pytest.mark.parametrize("columns", [{"title": ["a", "b", "c"]}, {"station": [3, 1, 2]}])
def test_a_searchs_move_is_the_same_move_after_the_stations_change_format(tmp_path, first, second, columns):
    before, after = (
        saved(line(0, 10, 20, **columns), tmp_path / f"{at}.{one}") for at, one in enumerate((first, second))
    )
    asked = {"COUNT": 0, "MOVABLE": 1, "CANDIDATES": line(30)}
    found = run("sitefacilities", **given(EXISTING=before), **asked)
    assert found.summary["demand"]["after"] == reached("after", EXISTING=after, PROPOSED=found["OUTPUT"]) == 1110


def test_a_placed_fleet_stays_where_it_was_placed():
    stations = line(0, 10, 20, station=[3, 1, 2])
    calls = {"EXISTING": stations, "DEMAND": line(10), "CALLS_PER_HOUR": 0.1, "SERVICE_MINUTES": 30, "DAYS": 30}
    placed = run("placevehicles", **calls, VEHICLES=1, OUTPUT_FLEET=TEMPORARY)
    assert reached(EXISTING=stations, FLEET=placed["OUTPUT_FLEET"]) == 10


def test_a_replay_goes_by_the_stations_own_numbers():
    stamps = {"received": ["2024-03-01 10:00"], "cleared": ["2024-03-01 10:30"]}
    calls = {"DEMAND": line(10, station=[1], **stamps), "ARRIVALS": "replay", "STATION_FIELD": "station"}
    calls |= {"RECEIVED_FIELD": "received", "CLEARED_FIELD": "cleared", "OUTPUT_STATIONS": TEMPORARY}
    stations = line(0, 10, 20, station=[3, 1, 2])
    found, told = (
        [
            row["rec_busy"]
            for row in rows(run("simulateresponse", EXISTING=stations, **calls, **more)["OUTPUT_STATIONS"])
        ]
        for more in ({}, {"EXISTING_ID_FIELD": "station"})
    )
    assert found == told and found[1] == pytest.approx(30 / 1440)


@pytest.mark.parametrize("row", ["Mid,10 000,500", "Mid,,500", "Mid,,", "Mid,1O000,500", "Mid,1000000,500"])
@pytest.mark.parametrize("key", ["EXISTING", "PROPOSED", "CLOSED"])
def test_a_station_with_a_slip_in_its_coordinates_stops_the_run(tmp_path, key, row):
    stations = text_layer(tmp_path / "stations.csv", f"name,x,y\nWest,0,500\n{row}\nEast,20000,500\n")
    assert key in refusal("evaluatesites", **given(**{key: stations}))


def test_a_station_with_no_geometry_stops_the_run_and_a_blank_row_or_a_total_does_not(tmp_path):
    places = ["Point(0 500)", None]
    assert "(Mid)" in refusal("evaluatesites", **given(EXISTING=layer(places, title=["West", "Mid"])))
    assert reached(EXISTING=layer(places, title=["West", None])) == 1
    text = "name,x,y,units\nWest,0,500,1\n,,,\nEast,20000,500,2\nTotal,,,3\n"
    assert reached(EXISTING=text_layer(tmp_path / "stations.csv", text)) == 101


def test_a_station_is_no_total_for_having_a_cell_that_reads_like_one(tmp_path):
    stations = text_layer(tmp_path / "stations.csv", "name,x,y,shift\nWest,0,500,All\nMid,10 000,500,All\n")
    assert "line(s) 3" in refusal("evaluatesites", **given(EXISTING=stations))
    drawn = layer(["Point(0 500)", None], title=["West", "Mid"], county=["Somme", "Somme"])
    assert "(Mid)" in refusal("evaluatesites", **given(EXISTING=drawn))


def test_weighted_demand_with_a_slip_in_its_coordinates_stops_the_run(tmp_path):
    demand = text_layer(tmp_path / "people.csv", "w,x,y\n5,0,500\n900,30 000,500\n")
    assert "line(s) 3" in refusal("evaluatesites", **given(DEMAND=demand))
    objective = {"LAYERS": [demand], "OBJECTIVES": ["1", "coverage", "4", "w", "", ""]}
    assert "line(s) 3" in refusal("sitecustom", **objective, CANDIDATES=line(5), COUNT=1)


def test_a_calibration_stops_on_a_stray_station():
    calls = line(*range(1, 21), taken=[1.0 + km % 7 for km in range(20)])
    stations = line(0, 1000, 20, title=["West", "Mid", "East"])
    given = {"EXISTING": stations, "EXISTING_ID_FIELD": "title", "INCIDENTS": calls, "TIME_FIELD": "taken"}
    assert "Mid lie(s) over 100 km" in refusal("calibrateresponse", **given)


BACKUP = {"DEMAND_GOAL": "backup", "EXISTING": line(0, 10, 20, station=["a", "b", "c"])}


@pytest.mark.parametrize("heading", ["count", "Qty", "Anzahl", "Number of vehicles", "units", "number", "n"])
def test_a_fleet_with_counts_has_that_many_vehicles(heading):
    counted = table(station=["a", "b", "c", "Total"], type=["engine"] * 3 + [None], **{heading: [2, 1, 2, 5]})
    assert reached(FLEET=counted, **BACKUP) == 101


def test_a_blank_count_is_one_only_where_no_row_says_one():
    assert reached(FLEET=table(station=["a", "b", "c"], count=[2, None, 2]), **BACKUP) == 101
    gap = table(station=["a", "b", "c"], count=[2, None, 1])
    assert "is empty for b" in refusal("evaluatesites", **given(FLEET=gap, **BACKUP))


def test_a_row_that_gdal_would_cut_short_stops_the_run(tmp_path):
    path = tmp_path / "fleet.csv"
    path.write_bytes(b"station,type,count\na,engine\0,2\nb,engine,3\n")
    assert "NUL character on line 2" in refusal("evaluatesites", **given(FLEET=path, **BACKUP))


def test_a_fleet_with_a_column_for_each_type():
    wide = table(station=["a", "b", "c"], engines=[2, 1, None], ladders=[0, 1, 1], total=[2, 2, 1])
    assert [reached(FLEET=wide, **BACKUP), reached(FLEET=wide, **BACKUP | {"DEMAND_GOAL": "coverage"}, **LADDER)] == [
        11,
        110,
    ]


@pytest.mark.parametrize(
    "columns",
    [
        {"Engines": [1, 1, 1], "Quints": [0, 1, 0], "Squads": [0, 0, 1]},
        {"Type 1 Engine": [1, 1, 2], "Brush": [0, 1, 0]},
        {"HLF": [1, 1, 2], "DLK": [None, 1, None]},
        {"type": ["on-call", "wholetime", "wholetime"], "pumps": [1, 2, 2]},
        {"engine": ["E1", "E2", "E3, E4"], "ladder": [None, "x", None]},
        {"Qté": [1, 2, 2], "battalion": [1, 1, 2]},
    ],
)
def test_other_layouts_of_a_fleet_count_its_vehicles(columns):
    assert reached(FLEET=table(station=["a", "b", "c"], **columns), **BACKUP) == 110


def test_an_unknown_column_of_small_numbers_must_be_explained():
    unknown = table(station=["a", "b", "c"], autot=[1, 2, 2])
    assert "FLEET_COUNT_FIELD" in refusal("evaluatesites", **given(FLEET=unknown, **BACKUP))
    assert [
        reached(FLEET=unknown, **BACKUP, **{key: "autot"}) for key in ("FLEET_COUNT_FIELD", "FLEET_CREW_FIELD")
    ] == [110, 0]


def test_a_retired_vehicle_does_not_count():
    assert reached(FLEET=table(station=list("bbcc"), status=["active", "Retired", "active", None]), **BACKUP) == 100


def test_a_short_list_of_candidates_needs_every_row():
    sites = layer(["Point(5000 500)", None], title=["poor", "best"])
    assert "(best)" in refusal("sitefacilities", **given(CANDIDATES=sites), COUNT=1)


def test_prices_and_capacities_in_a_text_file_keep_their_thousands(tmp_path):
    sites = text_layer(tmp_path / "sites.csv", "x,y,price\n20000,500,850\n30000,500,1.250\n")
    priced = {"SITE_VALUE_FIELD": "price", "SITE_VALUE_GOAL": "cost", "BUDGET": 1000, "SITE_VALUE_IMPORTANCE": 0}
    found = run("sitefacilities", **given(EXISTING=line(0), CANDIDATES=sites), **priced, COUNT=1)
    assert found.summary["demand"]["after"] == 101
    stations = text_layer(tmp_path / "stations.csv", "x,y,most\n0,500,850\n30000,500,1.250\n")
    assert reached(EXISTING=stations, CAPACITY_FIELD="most") == 1001


def test_a_vehicles_own_number_is_no_count():
    own = table(station=["a", "b", "b", "c"], type=["engine"] * 4, number=[7, 3, 4, 2])
    assert reached(FLEET=own, **BACKUP) == 10
    doubtful = table(station=["a", "b", "c"], type=["engine"] * 3, number=[3, 1, 2])
    assert "FLEET_COUNT_FIELD" in refusal("evaluatesites", **given(FLEET=doubtful, **BACKUP))
    assert reached(FLEET=doubtful, FLEET_COUNT_FIELD="number", **BACKUP) == 101


def test_a_fleets_columns_are_read_under_their_usual_names():
    columns = {"Apparatus": ["L1", "E2", "E3"], "Apparatus Type": ["ladder", "engine", "engine"]}
    columns |= {"Min staffing": [3, 6, 6], "Duty hours": [None, None, "8-18"], "Engine hours": [12, 3, 9]}
    named = BACKUP | {"FLEET": table(station=["a", "b", "c"], **columns)}
    assert reached(**named | {"DEMAND_GOAL": "coverage"}, **LADDER) == 1
    assert reached(**named | {"DEMAND_GOAL": "force"}, FORCE=5) == 10


def test_a_study_keeps_the_fields_that_a_run_finds_for_itself(tmp_path):
    stations, study = (
        line(0, 10, 20, title=["a", "b", "c"], chief=["Secret", "Secret 2", "Secret 3"]),
        tmp_path / "study.json",
    )
    counted = table(**{"station": ["c", "a"], "Qty": [2, 1], "Staffing": [5, 5], "Staff names": ["Secret", "Secret"]})
    people = line(0, 10, 20, 21, w=[1, 10, 100, 111], who=["Secret", "Secret", "Secret", "Total"])
    asked = {"EXISTING": stations, "FLEET": counted, "DEMAND": people, "DEMAND_GOAL": "force", "FORCE": 10}
    assert reached(**asked, OUTPUT_STUDY=study) == run("evaluatesites", STUDY=study).summary["demand"]["before"] == 100
    assert "Secret" not in study.read_text(encoding="utf-8")


def test_a_scenario_layer_needs_no_settings():
    columns = {"plan": ["shut", "go"], "action": ["close", "move"], "station": [None, "c"]}
    found = run("evaluatesites", **given(EXISTING=BACKUP["EXISTING"], PROPOSED=line(10, 30, **columns)))
    assert {row["plan"]: row["after"] for row in rows(found["SUMMARY"])} == {"shut": 101, "go": 1011}
