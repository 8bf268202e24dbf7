"""The area in which a site could stand, against scoring a plan for every candidate."""

import numpy as np
import pytest
from qgis.core import QgsPointXY

from helpers.layers import boxes, coordinates, lines, opened, points, rows
from helpers.running import TEMPORARY, run

CALLS = np.random.default_rng(2).normal(3500, 1100, (300, 2)).clip(50, 5950)
CELLS = np.mgrid[200:6000:400, 200:6000:400].reshape(2, -1).T.astype(float)
_STREETS = [[(x, y) for y in range(200, 6000, 400)] for x in range(200, 6000, 400)]
_BRIDGES = [[(x, y) for x in range(200, 6000, 400)] for y in (600, 3000, 4200)]


def search(calls=CALLS, **more):
    given = {"EXISTING": points([(600, 600)]), "DEMAND": points(calls), "DEMAND_MINUTES": 4} | more
    found = run("sitefacilities", **given, COUNT=1, OUTPUT_LEEWAY=TEMPORARY)
    [area] = (feature.geometry() for feature in opened(found["OUTPUT_LEEWAY"]).getFeatures())
    return given, found, area


@pytest.mark.parametrize(
    "more",
    [
        lambda: {"AREA": boxes([(0, 0, 6000, 6000)]), "SITE_CELL": 400, "BARRIERS": lines([[(3200, 0), (3200, 4800)]])},
        lambda: {"CANDIDATES": points(CELLS), "NETWORK": lines(_STREETS + _BRIDGES)},
        lambda: {"CANDIDATES": boxes(np.hstack([CELLS - 150, CELLS + 150]).tolist()), "SCATTER": 0.3},
    ],
    ids=["grid and wall", "points and roads", "parcels"],
)
def test_the_area_holds_just_the_candidates_that_keep_four_fifths(more):
    given, found, area = search(**more())
    plans = points(CELLS, plan=[f"{at:03}" for at in range(len(CELLS))])
    every = run("evaluatesites", **given, PROPOSED=plans, PLAN_FIELD="plan", SUMMARY=TEMPORARY)
    added = np.array([row["after"] - row["before"] for row in rows(every["SUMMARY"])])
    own = found.summary["demand"]
    good = added >= 0.8 * (own["after"] - own["before"]) - 1e-9
    assert 2 < good.sum() < 100
    assert [area.contains(QgsPointXY(*cell)) for cell in CELLS.tolist()] == good.tolist()
    farthest = np.linalg.norm(CELLS[good] - coordinates(found["OUTPUT"]), axis=1).max()
    assert rows(found["OUTPUT"])[0]["leeway_km"] == pytest.approx(farthest / 1000, rel=0.01)
    if "NETWORK" not in given:
        side = 0.4 if "AREA" in given else 0.3
        assert rows(found["OUTPUT_LEEWAY"])[0]["km2"] == pytest.approx(good.sum() * side**2, rel=0.01)


def test_no_area_is_drawn_around_a_few_addresses():
    home = np.vstack([np.full((60, 2), 4010.0), CALLS[:8]])
    assert search(home, CANDIDATES=points(CELLS))[2].isEmpty()


def test_candidates_that_are_calls_show_only_as_squares_of_several():
    calls = np.vstack([CALLS, np.random.default_rng(0).normal(3500, 200, (100, 2))])
    area = search(calls, CANDIDATES=points(calls))[2]
    held = sum(area.contains(QgsPointXY(*call)) for call in calls.tolist())
    squares = area.area() / 250**2
    assert squares == pytest.approx(round(squares), abs=0.1) and 5 <= 5 * round(squares) <= held
