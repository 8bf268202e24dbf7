"""The keys that add vehicles, choose shifts and ask for the fewest, in placevehicles and rankoptions."""

import numpy as np
import pytest

from helpers.layers import points, rows, table
from helpers.queues import erlang_b
from helpers.running import TEMPORARY, refusal, run

ENDS = [(0, 0), (30_000, 0)]
EVENINGS = ",".join("9" if 15 <= hour < 23 else "1" for hour in range(24))


def town(**more):
    stations = {"EXISTING": points(ENDS, title=["West", "East"]), "EXISTING_ID_FIELD": "title"}
    calls = {"DEMAND": points(ENDS[:1]), "CALLS_PER_HOUR": 1, "SERVICE_MINUTES": 60, "WHEN_BUSY": "lost"}
    return stations | calls | {"DAYS": 91, "RUNS": 4} | more


def costs():
    return table(item=["vehicle", "station"], capital=[0, 0], yearly=[900, 50])


def test_a_shift_is_added_where_and_when_the_calls_are_and_costs_its_hours(tmp_path):
    given = town(CALL_PROFILE=EVENINGS, SHIFT_HOURS=8, COST_TABLE=costs(), CALLS_PER_HOUR=0.3, SERVICE_MINUTES=20)
    found = run("placevehicles", **given, OUTPUT_FLEET=TEMPORARY, SUMMARY=TEMPORARY, REPORT=tmp_path / "a.html")
    assert [(row["station"], row["shift"], row["change"]) for row in rows(found["OUTPUT_FLEET"])] == [
        ("West", None, "kept"),
        ("West", "15-23", "added"),
        ("East", None, "kept"),
    ]
    assert rows(found["SUMMARY"])[0]["cost_year"] == pytest.approx(300)
    ranked = rows(run("rankoptions", **given, OUTPUT_PLANS=TEMPORARY)["OUTPUT_PLANS"])
    (peak,) = (row for row in ranked if row["kind"] == "peak_vehicle")
    assert "West, daily from 15:00 to 23:00" in peak["title"] and peak["cost_year"] == pytest.approx(300)
    assert "Give only" in refusal("placevehicles", **given, FEWEST=True)


def test_a_neighbours_vehicle_helps_and_is_not_counted():
    given = town(EXISTING=points(ENDS[:1], title=["West"]), AID=points([(1000, 0)]), STANDARD="nfpa_career")
    found = run("placevehicles", **given, FEWEST=True, SUMMARY=TEMPORARY)
    assert erlang_b(3, 1) < 0.1 < erlang_b(2, 1) and (found["VEHICLES"], found["REACHED"]) == (2, True)
    assert found["SHARE"] == pytest.approx(1 - erlang_b(3, 1), abs=0.01)


def test_a_second_company_is_placed_beside_the_first():
    given = town(STANDARD="nfpa_career_second", CALLS_PER_HOUR=0.1, SERVICE_MINUTES=0.1)
    found = run("placevehicles", **given)
    assert [row["units"] for row in rows(found["OUTPUT"])] == [2, 0] and found["SHARE"] > 0.99


def test_today_is_the_same_in_every_tool_with_vehicles_that_have_no_home(tmp_path):
    calls = points(np.random.default_rng(0).uniform(0, 4000, (40, 2)))
    given = town(FLEET=table(station=["East", "roving", "roving"]), DEMAND=calls, COST_TABLE=costs())
    today = run("simulateresponse", **given)["SHARE"]
    outputs = {"OUTPUT_FLEET": TEMPORARY, "SUMMARY": TEMPORARY, "REPORT": tmp_path / "a.html"}
    found = run("placevehicles", **given, ADD_ONLY=True, **outputs)
    assert found["OLD_SHARE"] == today and rows(found["SUMMARY"])[0]["cost_year"] == pytest.approx(900)
    kept = sorted(row["station"] for row in rows(found["OUTPUT_FLEET"]) if row["change"] == "kept")
    assert kept == ["East", "roving", "roving"] and found["VEHICLES"] == 4
    ranked = rows(run("rankoptions", **given, OUTPUT_SCORECARD=TEMPORARY)["OUTPUT_SCORECARD"])
    assert [row["old_share"] for row in ranked] == pytest.approx([today] * len(ranked))
