"""A dispatch export as it is, as the demand of a plan and of a replay, with the fleet that it shows."""

from pathlib import Path

import numpy as np
import pytest

from helpers.exports import STATIONS, dirty_export
from helpers.layers import boxes, points, rows, table
from helpers.running import TEMPORARY, refusal, run

MADE = dirty_export(11)
TRAVEL = {"TIME_BASIS": "travel", "MINUTES_PER_KM": 1, "START_MINUTES": 0, "DEMAND_MINUTES": 4}


@pytest.fixture(scope="module")
def given(tmp_path_factory):
    return MADE.inputs(tmp_path_factory.mktemp("export"), "DEMAND") | TRAVEL


def within_reach(stations, classes=""):
    places = np.array([(runs[0]["x"], runs[0]["y"]) for runs in MADE.calls(classes)])
    return sum(min(np.hypot(*(place - STATIONS[name])) for name in stations) <= 4000 for place in places)


@pytest.mark.parametrize("cleared", ["", "INCIDENT_ID_FIELD", "CALL_TYPE_FIELD"])
def test_each_urgent_call_counts_once_and_only_its_type_of_vehicle_covers_it(given, cleared):
    own = {key: value for key, value in given.items() if key != cleared}
    found = run("evaluatesites", **own, CALL_CLASSES="urgent", VEHICLE_TYPE="Ladder")
    assert found.summary["demand"]["total"] == len(MADE.calls("urgent"))
    assert found.summary["demand"]["before"] == within_reach("1", "urgent")  # the other ladder runs only by day
    assert "stations that EXISTING lacks: 9 (" in found.warnings


def test_a_day_shift_counts_in_its_hours(given):
    found = run("evaluatesites", **given, VEHICLE_TYPE="ladder", HOURS="9-17")
    assert found.summary["demand"]["before"] == within_reach("14")


def test_a_search_and_its_report_account_for_every_row(given, tmp_path):
    search = {"CANDIDATES": points([(30_000, 48_000), (30_000, 40_000)]), "COUNT": 1, "ITERATIONS": 2}
    found = run("sitefacilities", **given, **search, VEHICLE_TYPE="engine", REPORT=tmp_path / "report.html")
    assert found.summary["demand"]["before"] == within_reach("1234")
    page = Path(found["REPORT"]).read_text(encoding="utf-8")
    account = page[page.index("further vehicles of a call") - 2000 :]
    assert f">{len(MADE.rows)}<" in account and f">{len(MADE.calls())}<" in account and "lacks: 9 (" in page


def test_the_fleets_call_signs_beat_the_numbers(given):
    fleet = table(call_sign=["L-1", "E 2", "M3"], station=["3", "2", None], type=["ladder", "engine", "medic"])
    found = run("evaluatesites", **given, FLEET=fleet, VEHICLE_TYPE="ladder")
    assert found.summary["demand"]["before"] == within_reach("3")
    replay = run(
        "simulateresponse", **given, FLEET=fleet, VEHICLE_TYPE="ladder", ARRIVALS="replay", OUTPUT_STATIONS=TEMPORARY
    )
    own = sum(one["unit"] == "L1" for one in MADE.sent)
    assert {row["station"]: row["rec_calls"] for row in rows(replay["OUTPUT_STATIONS"])}["3"] == own


def test_without_call_signs_every_station_has_an_engine_but_not_a_ladder(given):
    own = given | {"CALL_SIGN_FIELD": None}
    assert run("evaluatesites", **own, VEHICLE_TYPE="engine").summary["demand"]["before"] == within_reach("1234")
    assert "No vehicle is of the type ladder" in refusal("evaluatesites", **own, VEHICLE_TYPE="ladder")


@pytest.mark.parametrize("cleared", ["", "INCIDENT_ID_FIELD"])
def test_a_replay_judges_one_class_and_type_while_all_calls_keep_vehicles_busy(given, cleared):
    own = {key: value for key, value in given.items() if key != cleared}
    asked = {"CALL_CLASSES": "urgent", "VEHICLE_TYPE": "engine", "ARRIVALS": "replay", "OUTPUT_STATIONS": TEMPORARY}
    found = run("simulateresponse", **own, **asked)
    travel = MADE.minutes("travel", classes="urgent", vehicle_type="engine")
    assert found["RECORDED_SHARE"] == pytest.approx(np.mean(np.array(travel) <= 4))
    stations = {row["station"]: row for row in rows(found["OUTPUT_STATIONS"])}
    engines = [one for one in MADE.sent if one["type"] == "engine"]
    assert sum(row["calls"] for row in stations.values()) == len(engines)
    days = MADE.sent[-1]["received"] // 86_400 + 1
    usual = np.mean([one["cleared"] - one["dispatched"] for one in engines if one["cleared"]])
    busy = [one["cleared"] - one["dispatched"] if one["cleared"] else usual for one in engines if one["station"] == "1"]
    assert stations["1"]["rec_busy"] == pytest.approx(sum(busy) / 86_400 / days)


def test_a_table_of_standards_is_replayed_for_one_type_with_each_class_beside_its_records(given):
    classes = ["urgent", "routine"]
    rules = table(minutes=[4, 6], share=[0.9] * 2, clock=["travel", "alarm"], **{"class": classes})
    own = {key: value for key, value in given.items() if key != "DEMAND_MINUTES"}
    found = run("simulateresponse", **own, STANDARDS_TABLE=rules, VEHICLE_TYPE="medic", ARRIVALS="replay")
    recorded = [
        np.mean(np.array(MADE.minutes(clock, classes=name, vehicle_type="medic")) <= target)
        for name, clock, target in zip(classes, ("travel", "alarm"), (4, 6))
    ]
    assert [row["rec_share"] for row in rows(found["SUMMARY"])] == pytest.approx(recorded)
    assert rows(found["SUMMARY"])[0]["vehicles"] == 3


@pytest.mark.parametrize("area", [False, True])
@pytest.mark.parametrize("nowhere", ["", "0"])
def test_calls_with_no_true_place_keep_vehicles_busy_and_are_not_judged(tmp_path, nowhere, area):
    """Each hour a call with no place takes the only vehicle for half an hour, and one with a place comes meanwhile."""
    lines = ["x,y,sent,free"]
    for hour in range(24):
        lines.append(f"{nowhere},{nowhere},2024-05-06 {hour:02}:05,2024-05-06 {hour:02}:35")
        lines.append(f"{30_100 + hour},40000,2024-05-06 {hour:02}:15,2024-05-06 {hour:02}:21")
    (tmp_path / "calls.csv").write_text("\n".join(lines))
    found = run(
        "simulateresponse",
        EXISTING=points([(30_000, 40_000)]),
        DEMAND=f"delimitedtext://{(tmp_path / 'calls.csv').as_uri()}?xField=x&yField=y&crs=EPSG:3414",
        AREA=boxes([(29_000, 39_000, 31_000, 41_000)]) if area else None,
        DISPATCHED_FIELD="sent",
        CLEARED_FIELD="free",
        ARRIVALS="replay",
        OUTPUT_STATIONS=TEMPORARY,
    )
    assert found["SHARE"] == 0
    assert rows(found["OUTPUT_STATIONS"])[0]["busy"] == pytest.approx(0.6)


def test_a_service_whose_crews_all_rove_is_replayed_with_all_of_them():
    """Three calls come together each hour, and each takes one of the three crews for half an hour."""
    stamps = {
        name: [f"2024-05-06 {at // 3:02}:{minute}" for at in range(72)] for name, minute in (("a", 10), ("b", 40))
    }
    found = run(
        "simulateresponse",
        EXISTING=points([(0, 0)], station=["Depot"]),
        DEMAND=points(
            [(300 + 5 * at, 0) for at in range(72)], crew=["4100", "4107", "4114"] * 24, id=range(72), **stamps
        ),
        INCIDENT_ID_FIELD="id",
        DISPATCHED_FIELD="a",
        CLEARED_FIELD="b",
        CALL_SIGN_FIELD="crew",
        ARRIVALS="replay",
        OUTPUT_STATIONS=TEMPORARY,
    )
    assert (found["SHARE"], rows(found["OUTPUT_STATIONS"])[-1]["busy"]) == pytest.approx((1, 0.5))


def test_crews_that_go_everywhere_wait_all_over_the_town():
    ends = [(0, 0), (20_000, 0), (40_000, 0)]
    calls = [(ends[at // 3 % 3][0], 100 + at) for at in range(72)]
    sent = [f"2024-05-06 {at // 3:02}:{20 * (at % 3):02}" for at in range(72)]
    given = {"EXISTING": points(ends), "DEMAND": points(calls, crew=["410", "417", "424"] * 24, sent=sent)}
    found = run("simulateresponse", **given, DISPATCHED_FIELD="sent", CALL_SIGN_FIELD="crew", SERVICE_MINUTES=0.1)
    assert found["SHARE"] > 0.98


def test_a_vehicle_that_no_call_asks_for_does_not_dilute_a_busy_share():
    stamps = {name: [f"2024-05-06 {hour:02}:{minute}" for hour in range(12)] for name, minute in (("a", 10), ("b", 40))}
    found = run(
        "simulateresponse",
        EXISTING=points([(0, 0)], station=["1"]),
        FLEET=table(station=["1", "1"], type=["engine", "truck"]),
        DEMAND=points([(900, 0)] * 12, sent=["1"] * 12, **stamps),
        DISPATCHED_FIELD="a",
        CLEARED_FIELD="b",
        STATION_FIELD="sent",
        VEHICLE_TYPE="engine",
        ARRIVALS="replay",
        OUTPUT_STATIONS=TEMPORARY,
    )
    (station,) = rows(found["OUTPUT_STATIONS"])
    assert (station["rec_busy"], station["busy"]) == pytest.approx((0.25, 0.25))


@pytest.mark.parametrize("arrivals", ["replay", "random"])
def test_vehicles_are_placed_alike_with_and_without_incident_numbers(given, arrivals):
    asked = given | {"VEHICLE_TYPE": "engine", "ARRIVALS": arrivals, "RUNS": 2}
    one, other = (run("placevehicles", **asked | more) for more in ({}, {"INCIDENT_ID_FIELD": None}))
    assert 0.3 < one["SHARE"] == other["SHARE"]


@pytest.mark.parametrize(("basis", "clock", "target"), [("travel", "travel", 4), ("response", "call", 7)])
def test_review_calibration_and_replay_report_the_same_recorded_times(tmp_path, basis, clock, target):
    chosen = {"CALL_CLASSES": "urgent", "VEHICLE_TYPE": "engine", "TIME_BASIS": basis}
    records = MADE.inputs(tmp_path) | chosen | {"STANDARD_MINUTES": target, "OUTPUT_RECORDS": TEMPORARY}
    review = run("reviewperformance", **records)
    calibration = run("calibrateresponse", **records, OUTPUT_CALIBRATION=tmp_path / "model.json")
    minutes = np.array(MADE.minutes(clock, classes="urgent", vehicle_type="engine"))
    for found in (review, calibration):
        row = next(row for row in rows(found["OUTPUT_RECORDS"]) if (row["grouping"], row["part"]) == ("all", basis))
        assert (row["count"], row["median"], row["p90"]) == pytest.approx(
            (len(minutes), *np.quantile(minutes, [0.5, 0.9]))
        )
    simulated = {"ARRIVALS": "replay", "DEMAND_MINUTES": target, "RUNS": 2, "CALIBRATION": tmp_path / "model.json"}
    replay = run("simulateresponse", **MADE.inputs(tmp_path, "DEMAND"), **chosen, **simulated)
    assert review["SHARE"] == pytest.approx(np.mean(minutes <= target)) == replay["RECORDED_SHARE"]


@pytest.mark.parametrize("name", ["fleet.csv", "fleet.gpkg"])
def test_the_reviews_fleet_serves_as_the_fleet(given, tmp_path, name):
    fleet = run("reviewperformance", **MADE.inputs(tmp_path), OUTPUT_FLEET=tmp_path / name)["OUTPUT_FLEET"]
    for tool, key, more in (
        ("simulateresponse", "SHARE", {"ARRIVALS": "replay"}),
        ("evaluatesites", "LAMBDA", {"DEMAND_GOAL": "backup"}),
    ):
        by_default, by_table = (run(tool, **given, **more, FLEET=one) for one in (None, fleet))
        assert by_default[key] == by_table[key] and rows(by_default["SUMMARY"]) == rows(by_table["SUMMARY"])
        assert "lacks: 9 (" in by_table.warnings
    elsewhere = {"EXISTING": given["EXISTING"], "DEMAND": points([STATIONS["1"], STATIONS["2"]]), **TRAVEL}
    assert run("evaluatesites", **elsewhere, FLEET=fleet, VEHICLE_TYPE="ladder").summary["demand"]["before"] == 1


def test_a_study_keeps_the_call_signs_of_a_fleet_and_the_numbers_of_stations(given, tmp_path):
    stations = points(list(STATIONS.values())[::-1], hall=[f"Hall {name}" for name in reversed(STATIONS)])
    for fleet in (None, table(call_sign=["L1"], station=["Hall 3"], type=["ladder"])):
        asked = given | {"EXISTING": stations, "FLEET": fleet, "VEHICLE_TYPE": "ladder"}
        first = run("evaluatesites", **asked, OUTPUT_STUDY=tmp_path / "study.json")
        assert first.summary["demand"]["before"] == within_reach("3" if fleet else "1")
        assert run("evaluatesites", STUDY=tmp_path / "study.json").summary == first.summary
