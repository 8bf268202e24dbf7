"""What a run takes from the records beyond their times: missing stations, whole minutes and later arrivals."""

import json
from datetime import datetime, timedelta

import numpy as np
import pytest
from test_standards_table import NEVER_BUSY, card, standards

from helpers import service
from helpers.layers import boxes, points, rows, table
from helpers.running import TEMPORARY, refusal, run

STATIONS = np.array([(x, y) for x in (1700.0, 5000, 8300) for y in (1700.0, 5000, 8300)])
LISTED = np.delete(STATIONS, 4, axis=0)
RNG = np.random.default_rng(0)
PLACES = RNG.uniform(0, 10_000, (4000, 2))
MINUTES = service.typical(PLACES, STATIONS) * RNG.lognormal(0, service.DEVIATION, len(PLACES))
FEW = 550  # calls, which hint at a missing station but leave doubt


def calibrated(folder, stations, minutes):
    keys = {"EXISTING": points(stations), "INCIDENTS": points(PLACES, minutes=minutes), "TIME_FIELD": "minutes"}
    made = run("calibrateresponse", **keys, OUTPUT_CALIBRATION=folder / "c.json", REPORT=folder / "c.html")
    return made, {"EXISTING": points(stations), "CALIBRATION": folder / "c.json", "DEMAND": points(PLACES)}


@pytest.fixture(scope="module")
def lacking(tmp_path_factory):
    made, keys = calibrated(tmp_path_factory.mktemp("lacking"), LISTED, MINUTES)
    assert "1 station(s) that seem to be missing" in made.warnings
    return keys | {"DEMAND_MINUTES": 4}


def test_a_calibration_keeps_no_warning_about_its_own_runs_keys(tmp_path):
    keys = {"EXISTING": points(STATIONS), "INCIDENTS": points(PLACES[:300], minutes=MINUTES[:300])}
    keys |= {"TIME_FIELD": "minutes", "DISTRICTS": boxes([(0, 0, 10_000, 10_000)]), "MISSING_STATIONS": "none"}
    made = run("calibrateresponse", **keys, OUTPUT_CALIBRATION=tmp_path / "c.json")
    assert "has no effect" in made.warnings and "has no effect" not in (tmp_path / "c.json").read_text(encoding="utf-8")


def test_building_a_station_that_only_the_layer_lacks_gains_next_to_nothing(lacking, tmp_path):
    found = run("evaluatesites", **lacking, PROPOSED=points(STATIONS[[4]]), REPORT=tmp_path / "r.html")
    row = found.summary["demand"]
    assert row["before"] / row["total"] == pytest.approx(service.share(PLACES, 4, STATIONS), abs=0.015)
    flattering = service.share(PLACES, 4, STATIONS) - service.share(PLACES, 4, LISTED)
    assert (row["after"] - row["before"]) / row["total"] < flattering / 5
    assert "Unlisted 1 near" in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_once_the_layer_has_it_it_counts_once(lacking):
    found = run("evaluatesites", **lacking | {"EXISTING": points(STATIONS)})
    assert "Existing stations: 9." in found.log and "Unlisted" not in found.log


def test_a_search_builds_elsewhere_and_a_simulation_sends_its_vehicle(lacking):
    found = run("sitefacilities", **lacking, COUNT=1, CANDIDATES=points([STATIONS[4], (3350, 3350)]))
    expected = service.share(PLACES, 4, np.vstack([STATIONS, (3350, 3350)]))
    assert found.summary["demand"]["after"] / len(PLACES) == pytest.approx(expected, abs=0.015)
    fleet = table(station=list(map(str, range(1, 9))), type=["engine"] * 8)
    assert "Existing stations: 9." in run("simulateresponse", **lacking, **NEVER_BUSY, FLEET=fleet).log


def test_a_fleet_is_placed_around_it_and_can_be_given_back(lacking):
    keys = lacking | {"CALLS_PER_HOUR": 1, "SERVICE_MINUTES": 30, "DAYS": 20}
    placed = run("placevehicles", **keys, OUTPUT_FLEET=TEMPORARY)
    fleet = [row for row in rows(placed["OUTPUT_FLEET"]) if row["station"] == "Unlisted 1"]
    assert [row["change"] for row in fleet] == ["kept"]
    again = run("simulateresponse", **keys, FLEET=placed["OUTPUT_FLEET"], OUTPUT_STATIONS=TEMPORARY)
    assert sum(row["units"] for row in rows(again["OUTPUT_STATIONS"])) == len(STATIONS)
    two = table(station=["1", "Unlisted 1", "Unlisted 1"])
    again = run("simulateresponse", **keys, FLEET=two, OUTPUT_STATIONS=TEMPORARY)
    assert {row["station"]: row["units"] for row in rows(again["OUTPUT_STATIONS"])}["Unlisted 1"] == 2


def test_one_in_doubt_stops_the_run_until_the_user_says_which_it_is(tmp_path):
    calls = points(PLACES[:FEW], minutes=MINUTES[:FEW])
    keys = {"EXISTING": points(LISTED), "INCIDENTS": calls, "TIME_FIELD": "minutes"}
    keys["OUTPUT_CALIBRATION"] = tmp_path / "c.json"
    said = refusal("calibrateresponse", **keys)
    assert "Unlisted 1 near" in said and "MISSING_STATIONS" in said
    for choice, count in (("count", 1), ("none", 0)):
        run("calibrateresponse", **keys, MISSING_STATIONS=choice)
        assert len(json.loads((tmp_path / "c.json").read_text(encoding="utf-8"))["unlisted"]) == count


@pytest.mark.parametrize(
    "more",
    [
        {"COUNT": 0, "MOVABLE": 2},
        {"COUNT": 0, "CLOSE": 8},
        {"COUNT": 1, "CAPACITY": 600},
        {"COUNT": 1, "CAPACITY_FIELD": "beds", "CAPACITY": 600},
    ],
)
def test_it_stays_as_it_is_whatever_else_changes(lacking, more):
    sites = points([(3350, 3350), (6650, 6650)], beds=[600, 600])
    keys = lacking | {"EXISTING": points(LISTED, beds=[600] * 8), "CANDIDATES": sites}
    found = run("sitefacilities", **keys, **more, OUTPUT_STATIONS=TEMPORARY)
    [own] = [row for row in rows(found["OUTPUT_STATIONS"]) if "Unlisted 1" in row.values()]
    assert own["status"] == "existing"


def test_a_share_is_also_given_as_a_log_in_whole_minutes_would_show_it(tmp_path):
    outputs = dict.fromkeys(("OUTPUT_DISTRICTS", "OUTPUT_STANDARDS", "OUTPUT_SCORECARD"), TEMPORARY)
    keys = calibrated(tmp_path, STATIONS, MINUTES.round())[1] | outputs | {"DEMAND_MINUTES": 4, "REPORT_MINUTES": "4"}
    keys["DISTRICTS"] = boxes([(0, 0, 10_000, 10_000)])
    found = run("evaluatesites", **keys, REPORT=tmp_path / "r.html")
    simulated = run("simulateresponse", **keys, **NEVER_BUSY)
    for key in outputs:
        for result in (found, simulated):
            assert rows(result[key])[0]["log_share"] == pytest.approx(np.mean(MINUTES.round() <= 4), abs=0.025)
    assert (tmp_path / "r.html").read_text(encoding="utf-8").count("In whole minutes") >= 2
    logged, true = found.log.split("whole minutes, and would show ")[1].split("% within")[0].split("% for the ")
    assert float(logged) == pytest.approx(100 * np.mean(MINUTES.round() <= 4), abs=1.5)
    assert float(true) == pytest.approx(100 * np.mean(MINUTES <= 4), abs=1.5)


def test_a_standard_is_not_met_by_dropping_the_seconds():
    """The log shows over 90% within a target that fewer truly keep."""
    minutes = MINUTES * 5 / np.quantile(MINUTES, 0.87)
    sent = [datetime(2024, 1, 1) + timedelta(seconds=7001 * call) for call in range(len(minutes))]
    stamps = {"sent": sent, "there": [moment + timedelta(minutes=own) for moment, own in zip(sent, minutes)]}
    calls = points(PLACES, **{name: [f"{moment:%Y-%m-%d %H:%M}" for moment in own] for name, own in stamps.items()})
    keys = {"EXISTING": points(STATIONS), "INCIDENTS": calls, "DISPATCHED_FIELD": "sent", "ARRIVED_FIELD": "there"}
    found = run("reviewperformance", **keys, STANDARD_MINUTES=5, OUTPUT_SCORECARD=TEMPORARY)
    (row,) = rows(found["OUTPUT_SCORECARD"])
    assert row["share"] > 0.9 and row["true_share"] == pytest.approx(0.87, abs=0.02) and row["met"] == 0
    assert "In true times that is about" in found.log


@pytest.mark.parametrize(
    ("later", "met", "said"), [(None, None, "not checked"), (1, 1, "met even so"), (6, 0, "does not count")]
)
def test_a_second_arrival_is_met_only_if_its_own_records_agree(later, met, said, tmp_path):
    keys = calibrated(tmp_path, STATIONS, MINUTES)[1]
    if later:
        calls = points(
            np.tile(PLACES, (2, 1)), call=np.tile(np.arange(len(PLACES)), 2), minutes=np.r_[MINUTES, MINUTES + later]
        )
        keys |= {"DEMAND": calls, "INCIDENT_ID_FIELD": "call", "TIME_FIELD": "minutes"}
    second = standards([("second", "", "", "", "2", "", "alarm", "9", "80%")])
    found = run("evaluatesites", **keys, STANDARDS_TABLE=second, OUTPUT_SCORECARD=TEMPORARY)
    assert said in found.log and np.ravel(card(found, "met")["second"]).tolist() == [met]


def test_today_is_held_to_the_records_as_the_plan_is(tmp_path):
    keys = calibrated(tmp_path, STATIONS, MINUTES)[1]
    calls = points(
        np.tile(PLACES, (2, 1)), call=np.tile(np.arange(len(PLACES)), 2), minutes=np.r_[MINUTES, MINUTES + 6]
    )
    keys |= {"DEMAND": calls, "INCIDENT_ID_FIELD": "call", "TIME_FIELD": "minutes", "PROPOSED": points([(50, 50)])}
    both = standards([(name, "", "", "", rank, "", "alarm", "9", "80%") for name, rank in (("one", "1"), ("two", "2"))])
    run("evaluatesites", **keys, STANDARDS_TABLE=both, REPORT=tmp_path / "r.html")
    report = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert np.mean(MINUTES + 6 <= 9) < 0.8 < np.mean(MINUTES <= 9)
    assert "Standards met: 1 of 2, as today." in report and report.count("NOT met, by the records") == 1
