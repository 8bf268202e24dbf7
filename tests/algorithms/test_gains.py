"""A search on a sample of calls promises less than it claims, in every tool, and its sites keep that."""

import numpy as np
import pytest

from helpers.layers import boxes, coordinates, points, rows, table
from helpers.running import TEMPORARY, run

CALLS, LATER = np.random.default_rng(4).uniform(0, 10_000, (2, 150, 2))
PLOTS = np.mgrid[500:10_000:750, 500:10_000:750].reshape(2, -1).T.astype(float)
LEAD = "On calls to come, expect"


def town(calls=CALLS, **more):
    stations = points([(2000, 2000), (8000, 8000)])
    return {"EXISTING": stations, "DEMAND": points(calls, one=[1] * len(calls)), "DEMAND_MINUTES": 3} | more


def searched(**more):
    return run("sitefacilities", **town(CANDIDATES=points(PLOTS), COUNT=3, **more))


def lost(row):
    return row["after"] - row["before"] - row["gain"]


@pytest.mark.parametrize(
    ("name", "more"),
    [
        ("sitefacilities", {"COUNT": 3}),
        ("sitefacilities", {"COUNT": 1, "MOVABLE": 1, "SCATTER": 0.3}),
        ("sitefacilities", {"COUNT": 3, "CAPACITY": 100}),
        ("stationcount", {"TARGET_SHARE": 0.4, "CURVE_COUNT": 1}),
        ("planphases", {"PHASE_COUNTS": "2,1"}),
    ],
)
def test_each_tool_leads_with_the_gain_on_calls_to_come(name, more, tmp_path):
    found = run(name, **town(CANDIDATES=points(PLOTS), REPORT=tmp_path / "r.html", **more))
    row = found.summary["demand"]
    assert lost(row) > 0 and row["gain_low"] < row["gain"] < row["gain_high"]
    assert f"by {100 * row['gain'] / 150:+.2f} points" in found.log
    for text in (found.log, (tmp_path / "r.html").read_text(encoding="utf-8")):
        assert text.index(LEAD) < text.index("rises from")
    assert all(0 <= site["firmness"] <= 1 and site["leeway_km"] >= 0 for site in rows(found["OUTPUT"]))


def test_fairness_is_corrected_too():
    halves = boxes([(0, 0, 5000, 10_000), (5000, 0, 10_000, 10_000)])
    assert all(lost(row) > 0 for row in searched(DISTRICTS=halves, FAIR_DISTRICTS=True).summary.values())


def test_counted_demand_is_a_census():
    found = searched(DEMAND_FIELD="one")
    row = found.summary["demand"]
    assert lost(row) == 0 and "gain_low" not in row and LEAD not in found.log
    assert "firmness" not in rows(found["OUTPUT"])[0]


def test_sites_keep_their_correction_on_the_same_calls_alone():
    found = searched()
    again = run("evaluatesites", **town(CALLS[::-1], PROPOSED=found["OUTPUT"]))
    for field in ("gain", "gain_low", "gain_high"):
        assert again.summary["demand"][field] == pytest.approx(found.summary["demand"][field], abs=1e-3)
    later = run("evaluatesites", **town(LATER, PROPOSED=found["OUTPUT"]))
    assert LEAD in again.log and lost(later.summary["demand"]) == 0 and "on other calls" in later.log
    own = run("evaluatesites", **town(PROPOSED=points(PLOTS[[50, 90]], searched=["yes", None])))
    assert lost(own.summary["demand"]) == 0 and "on other calls" not in own.log


def test_sites_keep_their_correction_in_a_simulation():
    found = searched()
    simulated = run("simulateresponse", **town(PROPOSED=found["OUTPUT"], CALLS_PER_HOUR=0.2, SERVICE_MINUTES=30))
    [row] = rows(simulated["SUMMARY"])
    assert row["share"] - row["old_share"] - row["gain"] == pytest.approx(lost(found.summary["demand"]) / 150, abs=1e-4)
    assert (simulated["GAIN_LOW"], simulated["GAIN_HIGH"]) == (row["gain_low"], row["gain_high"])
    assert "on calls to come" in simulated.log


def test_a_longer_period_keeps_the_luck_of_the_calls_that_were_searched():
    found = searched()
    row = found.summary["demand"]
    longer = run("evaluatesites", **town(np.vstack([LATER, CALLS]), PROPOSED=found["OUTPUT"]), OUTPUT_PLANS=TEMPORARY)
    both = longer.summary["demand"]
    # The searched calls bring their claim, and as many others its true part.
    assert both["gain"] / (both["after"] - both["before"]) == pytest.approx(
        2 * row["gain"] / (2 * row["gain"] + lost(row)), abs=1e-4
    )
    [plan] = rows(longer["OUTPUT_PLANS"])
    assert all(plan[field] == both[field] for field in ("gain", "gain_low", "gain_high"))


def test_closures_keep_their_correction():
    given = town(EXISTING=points(PLOTS[::9]), DEMAND_MINUTES=2.5)
    found = run("sitefacilities", **given, CANDIDATES=points(PLOTS), COUNT=0, CLOSE=6, OUTPUT_STATIONS=TEMPORARY)
    stations = found["OUTPUT_STATIONS"]
    gone = [row["status"] == "closed" for row in rows(stations)]
    assert gone == [bool(row["searched"]) for row in rows(stations)] and lost(found.summary["demand"]) > 0
    texts = [row["searched"] for row in rows(stations) if row["searched"]]
    closures = points(coordinates(stations)[gone], searched=texts, action=["close"] * 6)
    for key in ("CLOSED", "PROPOSED"):
        again = run("evaluatesites", **given, **{key: closures})
        assert again.summary["demand"]["gain"] == pytest.approx(found.summary["demand"]["gain"])


def test_a_standard_that_only_the_past_calls_meet_is_not_met():
    row = searched().summary["demand"]
    expected = (row["before"] + row["gain"]) / 150
    for share, met in ((expected - 0.05, 1), (row["after"] / 150, 0)):
        standards = table(standard=["first"], minutes=[3], share=[share])
        found = searched(DEMAND_MINUTES=None, STANDARDS_TABLE=standards, OUTPUT_SCORECARD=TEMPORARY)
        [judged] = rows(found["OUTPUT_SCORECARD"])
        assert judged["share"] >= share and judged["expected"] < judged["share"] and judged["met"] == met
        assert ("on calls to come, it is not met" in found.log) != met


def test_a_count_leads_with_what_calls_to_come_need():
    asked = town(CANDIDATES=points(PLOTS), TARGET_SHARE=0.6, CURVE_COUNT=2, OUTPUT_CURVE=TEMPORARY)
    found, census = run("stationcount", **asked), run("stationcount", **asked, DEMAND_FIELD="one")
    assert found["COUNT_TO_COME"] > found["COUNT"] == census["COUNT"] == census["COUNT_TO_COME"]
    assert found.log.index(f"expect to need {found['COUNT_TO_COME']} new") < found.log.index("It takes")
    expected = {row["count"]: row["expected"] for row in rows(found["OUTPUT_CURVE"])}
    assert expected[found["COUNT_TO_COME"] - 1] < 0.6 <= expected[found["COUNT_TO_COME"]]
    row = found.summary["demand"]
    assert expected[found["COUNT"]] == pytest.approx((row["before"] + row["gain"]) / 150, abs=1e-5)
