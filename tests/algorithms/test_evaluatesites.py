"""evaluatesites against published values, hand calculation and sitefacilities."""

import numpy as np
import pytest
from strip_town import strip

from helpers import SAMPLE, SHARED
from helpers.layers import boxes, coordinates, opened, points, raster, rows
from helpers.running import TEMPORARY, refusal, run

TOWN = f"{SAMPLE / 'town.gpkg'}|layername="


def test_singapore_six_scores_as_exact_geometry_does(shared_data):
    layer = f"{shared_data / 'singapore.gpkg'}|layername="
    found = run(
        "evaluatesites",
        AREA=layer + "land",
        EXISTING=layer + "fire_stations",
        ROUTES=layer + "major_routes",
        PROPOSED=SHARED / "check" / "singapore-six.geojson",
        SPACING=True,
    )
    reference = {"routes": (513.320, 395.935, 463.475), "area": (784.891, 529.775, 676.567)}
    for name, values in reference.items():
        assert [found.summary[name][key] for key in ("total", "before", "after")] == pytest.approx(values, rel=1e-3)
    levels = {name: row["level"] for name, row in found.summary.items()}
    assert levels == pytest.approx({"routes": 0.5754, "area": 0.5754, "spacing": 0.5992}, abs=0.002)
    assert found["LAMBDA"] == pytest.approx(0.5754, abs=0.002)


def test_san_francisco_mean_by_road(shared_data):
    layer = f"{shared_data / 'san_francisco.gpkg'}|layername="
    found = run(
        "evaluatesites",
        EXISTING=layer + "fire_stations",
        NETWORK=layer + "roads",
        DEFAULT_SPEED=30,
        DEMAND=layer + "population_blocks",
        DEMAND_FIELD="population",
        DEMAND_GOAL="mean",
    )
    assert found.summary["demand"]["before"] == pytest.approx(2.877, rel=0.01)


def friction(folder):
    minutes_per_km = np.random.default_rng(3).uniform(1, 2, (70, 90))
    extent = opened(TOWN + "boundary").extent()
    path = folder / "friction.tif"
    return raster(path, minutes_per_km, extent.xMinimum() - 400, extent.yMaximum() + 400, 200, "EPSG:32627")


@pytest.mark.parametrize(
    ("travel", "goal"),
    [("straight", goal) for goal in ("coverage", "backup", "expected", "mean", "worst")]
    + [(travel, goal) for travel in ("network", "friction") for goal in ("coverage", "mean")],
)
def test_it_agrees_with_the_search(travel, goal, tmp_path):
    model = {
        "straight": {},
        "network": {"NETWORK": TOWN + "roads", "ROAD_PRESET": "osm"},
        "friction": {"FRICTION": friction(tmp_path)},
    }[travel]
    problem = model | {
        "AREA": TOWN + "boundary",
        "EXISTING": TOWN + "stations",
        "DEMAND": TOWN + "incidents",
        "ROUTES": TOWN + "routes",
        "DEMAND_GOAL": goal,
        "DEMAND_MINUTES": 4,
        "SITE_CELL": 800,
    }
    searched = run("sitefacilities", COUNT=2, ITERATIONS=2, BOUND_EFFORT=0, **problem)
    evaluated = run("evaluatesites", PROPOSED=searched["OUTPUT"], **problem)
    assert 0 < evaluated["LAMBDA"] == pytest.approx(searched["LAMBDA"], abs=1e-9)
    for name, row in searched.summary.items():
        assert evaluated.summary[name] == pytest.approx(row)
    for ours, theirs in zip(rows(evaluated["OUTPUT"]), rows(searched["OUTPUT"])):
        assert {key: ours[key] for key in theirs} == pytest.approx(theirs)


def test_the_baseline_changes_nothing():
    found = run("evaluatesites", **strip(PROPOSED=None))
    assert (found.summary["demand"]["before"], found.summary["demand"]["after"]) == (30, 30)
    assert rows(found["OUTPUT"]) == []
    assert "With today's station, the share of the residents reached within 3 minutes is 20.0%" in found.log


def test_the_log_closes_with_shares_and_the_limiting_objective():
    found = run("evaluatesites", **strip())
    assert "reached within 3 minutes rises from 20.0% to 73.3%" in found.log
    assert "The objective that limits it is 'area'" in found.log


def test_a_closure_is_measured_against_today():
    found = run("evaluatesites", OUTPUT_STATIONS=TEMPORARY, **strip(CLOSED=points([(1020, 990)])))
    demand = found.summary["demand"]
    assert (demand["before"], demand["after"], demand["level"]) == pytest.approx((30, 80, (80 - 30) / (150 - 30)))
    assert {row["station"]: row["status"] for row in rows(found["OUTPUT_STATIONS"])} == {
        "West": "closed",
        "new 1": "new",
    }
    # 10 people wait 7 minutes longer, and 20 wait 4 minutes longer.
    assert "later than today to 30 residents (20.0%), by 5 minutes on average and 7 minutes at most" in found.log


def test_plans_are_scored_side_by_side(tmp_path):
    proposed = points([(5000, 1000), (8000, 1000), (7400, 1000)], option=["A", "B", "C"])
    parameters = strip(PROPOSED=proposed, PLAN_FIELD="option", ROUTES=None, AREA_MINUTES=0)
    found = run("evaluatesites", REPORT=tmp_path / "r.html", **parameters)
    assert {row["plan"]: row["after"] for row in rows(found["SUMMARY"])} == {"A": 70, "B": 110, "C": 150}
    assert [(row["plan"], row["site"]) for row in rows(found["OUTPUT"])] == [("A", 1), ("B", 1), ("C", 1)]
    assert found["LAMBDA"] == 1
    assert "plan &#x27;C&#x27;, which does best of the 3" in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_proposed_sites_keep_their_coordinates_and_attributes():
    places = [(8012.345, 987.654), (10_500.5, -300.25)]
    exclude = boxes([(7000, 0, 9000, 2000)])
    found = run("evaluatesites", **strip(PROPOSED=points(places, owner=["a", "b"]), EXCLUDE=exclude))
    assert [tuple(xy) for xy in coordinates(found["OUTPUT"])] == places
    assert [row["owner"] for row in rows(found["OUTPUT"])] == ["a", "b"]


def test_of_twin_sites_only_one_adds_nothing():
    found = run("evaluatesites", **strip(PROPOSED=points([(8000, 1000), (8000, 1000), (5000, 1000)])))
    assert {row["site"]: row["redundant"] for row in rows(found["OUTPUT"])} == {1: 0, 2: 1, 3: 0}
    assert "Site 2 adds nothing" in found.warnings


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"CLOSED": [(5000, 1000)]}, "from any station of EXISTING"),
        ({"CLOSED": [(1000, 1000)], "EXISTING": None, "EXISTING_ID_FIELD": None}, "no station to close"),
        ({"PROPOSED": None, "EXISTING": None, "EXISTING_ID_FIELD": None}, "no stations to evaluate"),
        ({"PLAN_FIELD": "missing"}, "has no field 'missing'"),
    ],
)
def test_senseless_plans_are_refused(changes, words):
    changes = {key: points(value) if isinstance(value, list) else value for key, value in changes.items()}
    assert words in refusal("evaluatesites", **strip(**changes))


def test_a_site_without_a_plan_is_refused():
    proposed = points([(5000, 1000), (8000, 1000)], option=["A", None])
    assert "is empty in 1 site" in refusal("evaluatesites", **strip(PROPOSED=proposed, PLAN_FIELD="option"))
