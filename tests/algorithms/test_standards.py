"""STANDARD, against times and distances worked out by hand."""

import pytest
from qgis.core import QgsApplication

from helpers.layers import boxes, lines, points
from helpers.running import refusal, run

MILE = 1609.344


def calls_at(*metres):
    return points([(x, 0) for x in metres], people=[10**at for at in range(len(metres))])


def reached(**values):
    return run("evaluatesites", DEMAND_FIELD="people", **values).summary["demand"]["after"]


@pytest.mark.parametrize(
    ("standard", "travel", "vehicles"),
    [
        ("nfpa_career", 4, 1),
        ("nfpa_career_second", 6, 2),
        ("nfpa_career_alarm", 8, 17),
        ("nfpa_volunteer_urban", 9 - 1, 15),
        ("nfpa_volunteer_suburban", 10 - 1, 10),
        ("nfpa_volunteer_rural", 14 - 1, 6),
    ],
)
def test_each_takes_its_time_and_its_number(standard, travel, vehicles):
    values = {"STANDARD": standard, "DEMAND": calls_at(1000 * travel - 10, 1000 * travel + 10), "MINUTES_PER_KM": 1}
    values |= {"UNITS_FIELD": "units", "CREW": 1}
    assert reached(**values, EXISTING=points([(0, 0)], units=[vehicles])) == 1
    assert reached(**values, EXISTING=points([(0, 0), (-90_000, 0)], units=[vehicles - 1, 1])) == 0


@pytest.mark.parametrize(("standard", "miles"), [("iso_engine", 1.5), ("iso_ladder", 2.5)])
def test_iso_counts_road_miles_whatever_the_speeds(standard, miles):
    roads = lines([[(0, 0), (1000, 0)], [(1000, 0), (9000, 0)]], highway=["residential", "primary"], maxspeed=[10, 90])
    values = {"EXISTING": points([(0, 0)]), "DEMAND": calls_at(miles * MILE - 5, miles * MILE + 5)}
    assert reached(**values, STANDARD=standard, NETWORK=roads, ROAD_PRESET="osm") == 1
    assert "Give NETWORK" in refusal("evaluatesites", **values, STANDARD=standard)


def test_the_log_and_the_report_name_the_source(tmp_path):
    values = {"EXISTING": points([(0, 0)]), "DEMAND": calls_at(100), "REPORT": tmp_path / "a.html"}
    results = run("evaluatesites", **values, STANDARD="nfpa_career")
    assert "NFPA 1750" in results.log and "NFPA 1710" in results.log
    assert "At 100%, it is met." in results.log
    late = run("evaluatesites", **values | {"DEMAND": calls_at(100, 9000)}, STANDARD="nfpa_career")
    assert "At 50.0%, it is not met." in late.log
    assert "NFPA 1750" in (tmp_path / "a.html").read_text(encoding="utf-8")


def test_it_sets_the_share_that_a_count_must_reach():
    demand = points([(0, 0), (50_000, 0)], people=[85, 15])
    values = {"CANDIDATES": demand, "DEMAND": demand, "DEMAND_FIELD": "people", "CREW": 20, "CURVE_COUNT": 2}
    counts = [run("stationcount", **values, STANDARD=f"nfpa_volunteer_{one}")["COUNT"] for one in ("urban", "rural")]
    assert counts == [2, 1]


def test_a_studys_report_names_the_source(tmp_path):
    values = {"CANDIDATES": calls_at(0), "DEMAND": calls_at(100), "CURVE_COUNT": 1, "REPORT": tmp_path / "a.html"}
    run("stationcount", **values, STANDARD="nfpa_career")
    assert "NFPA 1750" in (tmp_path / "a.html").read_text(encoding="utf-8")


def test_the_defaults_that_a_model_passes_do_not_contradict_it():
    algorithm = QgsApplication.processingRegistry().algorithmById("antsiting:evaluatesites")
    form = {one.name(): one.defaultValue() for one in algorithm.parameterDefinitions() if not one.isDestination()}
    form |= {"EXISTING": points([(0, 0)]), "DEMAND": calls_at(3900, 4100), "DEMAND_FIELD": "people"}
    found = run("evaluatesites", **form | {"MINUTES_PER_KM": 1, "STANDARD": "nfpa_career"})
    assert found.summary["demand"]["after"] == 1


def test_times_beside_a_full_alarm_say_whose_they_are(tmp_path):
    values = {"EXISTING": points([(0, 0)]), "DEMAND": calls_at(100), "REPORT": tmp_path / "a.html"}
    for standard, said in (("nfpa_career", False), ("nfpa_career_alarm", True)):
        run("evaluatesites", **values, STANDARD=standard, DISTRICTS=boxes([(0, -9, 200, 9)]))
        text = (tmp_path / "a.html").read_text(encoding="utf-8")
        assert ("Mean time, first vehicle" in text, "are those of the first vehicle" in text) == (said, said)


def test_what_it_cannot_hold_for_is_refused():
    values = {"EXISTING": points([(0, 0)]), "DEMAND": calls_at(100), "STANDARD": "nfpa_career"}
    assert "no choice of DEMAND_MINUTES" in refusal("evaluatesites", **values, DEMAND_MINUTES=5)
    assert "no choice of DEMAND_MINUTES" in refusal("evaluatesites", **values, DEMAND_MINUTES=6)  # the default
    assert "a target for DEMAND" in refusal("evaluatesites", **values | {"DEMAND": None})
    calls = {"CALLS_PER_HOUR": 1, "SERVICE_MINUTES": 30}
    assert "FAIR_DISTRICTS" in refusal("simulateresponse", **values, **calls, FAIR_DISTRICTS=True)
    assert "coverage, backup or force" in refusal(
        "placevehicles", **values | {"STANDARD": None}, **calls, DEMAND_GOAL="worst"
    )


def test_a_target_beside_a_study_changes_that_alone_of_its_standard(tmp_path):
    values = {"EXISTING": points([(0, 0)]), "DEMAND": calls_at(3900, 4900, 5100), "MINUTES_PER_KM": 1}
    assert reached(**values, STANDARD="nfpa_career", OUTPUT_STUDY=tmp_path / "a.json") == 1
    assert reached(STUDY=tmp_path / "a.json") == 1
    assert reached(STUDY=tmp_path / "a.json", DEMAND_MINUTES=5) == 11  # still of travel alone
