"""Every tool writes each layer and table that it declares, whatever its plans are."""

import pytest
from qgis.core import QgsApplication
from strip_town import strip

from helpers.layers import boxes, points, rows, table
from helpers.running import TEMPORARY, run

BUSY = {"CALLS_PER_HOUR": 0.5, "SERVICE_MINUTES": 30, "DAYS": 20, "RUNS": 2}
OWN_SETTINGS = {
    "evaluatesites": {"PLAN_FIELD": "option"},
    "sitefacilities": {"COUNT": 1},
    "rankoptions": BUSY,
    "stationcount": {"TARGET_SHARE": 0.9},
    "tradeoffs": {"COUNT": 1},
    "planphases": {"PHASE_COUNTS": "1,1"},
    "simulateresponse": {**BUSY, "PLAN_FIELD": "option", "AREA": None},
    "placevehicles": {**BUSY, "COUNT": 1, "VEHICLES": 2},
}


def declared(tool):
    return QgsApplication.processingRegistry().algorithmById(f"antsiting:{tool}").parameterDefinitions()


def layers_of(tool):
    return [one.name() for one in declared(tool) if one.type() in ("sink", "rasterDestination")]


@pytest.mark.parametrize("tool", OWN_SETTINGS)
def test_no_declared_layer_is_passed_over(tool):
    places = [(5500, 1000), (8500, 1000)]
    town = strip(PROPOSED=points(places, option=["A", "B"]), CANDIDATES=points(places), DEMAND_CELL=100)
    town |= {"DISTRICTS": boxes([(0, 0, 5000, 2000)])} | OWN_SETTINGS[tool]
    keys = {one.name() for one in declared(tool)}
    given = {key: value for key, value in town.items() if key in keys and value is not None}
    found = run(tool, **given, **dict.fromkeys(layers_of(tool), TEMPORARY))
    assert [key for key in layers_of(tool) if found.get(key) is None] == []


def test_plans_of_a_travel_table_are_stacked_like_any_others():
    """Site a stands today. Of the demand x, y and z, plan 1 adds y within the target, and plan 2 both y and z."""
    costs = table(site=list("aaabbbccc"), home=list("xyz" * 3), minutes=[1, 9, 9, 9, 1, 9, 9, 2, 2])
    found = run(
        "evaluatesites",
        MATRIX=costs,
        SITE_FIELD="site",
        DEMAND_ID_FIELD="home",
        COST_FIELD="minutes",
        EXISTING_IDS="a",
        PROPOSED=table(site_id=["b", "c"], option=["1", "2"]),
        PLAN_FIELD="option",
        CUTOFF=3,
        **dict.fromkeys(("OUTPUT_PLANS", "OUTPUT_DEMAND", "OUTPUT_STATIONS", "OUTPUT_STANDARDS"), TEMPORARY),
        OUTPUT_SCORECARD=TEMPORARY,
    )
    assert [(row["plan"], row["best"], row["gained"]) for row in rows(found["OUTPUT_PLANS"])] == [
        ("1", 0, 1),
        ("2", 1, 2),
    ]
    assert [row["site_id"] for row in rows(found["OUTPUT_DEMAND"]) if row["plan"] == "2"] == ["a", "c", "c"]
    assert [row["load_dem"] for row in rows(found["OUTPUT_STATIONS"])] == [2, 1, 1, 2]
    assert [row["share"] for row in rows(found["OUTPUT_SCORECARD"])] == pytest.approx([2 / 3, 1])
