"""A sliver neither decides fairness nor is named as the worst served. A small district does both."""

import numpy as np
import pytest

from helpers.layers import boxes, points, rows
from helpers.running import TEMPORARY, run

CITY = (-1000, -1000, 20_000, 1000)
SEAM, HAMLET = (40_000, -3000, 40_020, 3000), (39_700, -300, 40_300, 300)


def beside_a_city(outline, calls, weighted=True):
    """The city has 100 calls in time and 900 late. One site reaches those, and the other the far district's."""
    places, counts = [(0, 0), (15_000, 0), (40_010, 0)], [100, 900, calls]
    demand = {"DEMAND": points(places, calls=counts), "DEMAND_FIELD": "calls"}
    return (demand if weighted else {"DEMAND": points(np.repeat(places, counts, axis=0))}) | {
        "EXISTING": points([(0, 0)]),
        "DISTRICTS": boxes([CITY, outline], ward=["City", "Far"]),
        "DISTRICT_FIELD": "ward",
        "OUTPUT_DISTRICTS": TEMPORARY,
    }


def fairest(given, **more):
    return run(
        "sitefacilities", **given, CANDIDATES=points([(15_000, 0), (40_010, 0)]), COUNT=1, FAIR_DISTRICTS=True, **more
    )


def gain(results):
    return results.summary["demand"]["after"] - results.summary["demand"]["before"]


@pytest.mark.parametrize(
    ("outline", "calls", "weighted"),
    [(SEAM, 1, True), (SEAM, 1, False), (SEAM, 7, False), (SEAM, 0.4, True), (HAMLET, 1, False), (HAMLET, 2, True)],
)
def test_a_sliver_does_not_decide(outline, calls, weighted, tmp_path):
    found = fairest(beside_a_city(outline, calls, weighted), REPORT=tmp_path / "r.html")
    assert gain(found) == 900 and found.summary["fairness"]["after"] == 1
    assert [(one["rank"], one["share"]) for one in rows(found["OUTPUT_DISTRICTS"])] == [(1, 1), (None, 0)]
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "as the worst served: Far." in found.log and "as the worst served: Far." in page
    assert "worst-served district is Far" not in page


@pytest.mark.parametrize(("outline", "calls"), [(HAMLET, 3), (HAMLET, 0.4), (SEAM, 50)])
def test_a_small_district_does(outline, calls):
    found = fairest(beside_a_city(outline, calls))
    assert gain(found) == pytest.approx(calls) and found.summary["fairness"]["after"] == pytest.approx(0.1)
    assert "sliver" not in found.log and "(with the plan: City)" in found.log


def test_the_log_names_the_district_that_limits():
    given = beside_a_city(SEAM, 1) | {"PROPOSED": points([(2000, 0)]), "DEMAND_IMPORTANCE": 0}
    found = run("evaluatesites", **given, FAIR_DISTRICTS=True)
    assert "stays at 10.0% (with the plan: City)" in found.log and "limits that is: City" in found.log


def test_a_simulation_does_not_rank_it():
    found = run("simulateresponse", **beside_a_city(SEAM, 7), CALLS_PER_HOUR=1, SERVICE_MINUTES=10, DAYS=100)
    assert [one["rank"] for one in rows(found["OUTPUT_DISTRICTS"])] == [1, None]
    assert "as the worst served: Far." in found.log
