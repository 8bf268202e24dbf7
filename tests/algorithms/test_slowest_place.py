"""No figure is called a maximum while calls take longer, or without saying what it leaves out."""

import re

import numpy as np
import pytest

from helpers import ROOT
from helpers.layers import boxes, lines, points, rows
from helpers.running import TEMPORARY, run

FILE = ROOT / "tests" / "install" / "formats" / "calibration-1.json"


def moved(path, **more):
    found = run(
        "evaluatesites",
        EXISTING=points([(0, 0), (3000, 0)]),
        CLOSED=points([(3000, 0)]),
        DEMAND=points([(1000, 0), (4000, 0)]),
        DISTRICTS=boxes([(0, -500, 2000, 500), (2000, -500, 5000, 500)]),
        DEMAND_GOAL="worst",
        OUTPUT_DISTRICTS=TEMPORARY,
        REPORT=path,
        **more,
    )
    findings = path.read_text(encoding="utf-8").partition("</style>")[2].partition("DEMAND_GOAL")[0]
    return found, f"{found.log} {re.sub('<[^>]*>', ' ', findings)}"


@pytest.mark.parametrize("chances", [{"CALIBRATION": FILE}, {"SCATTER": 0.3}])
def test_where_times_scatter_there_is_no_maximum(chances, tmp_path):
    found, said = moved(tmp_path / "r.html", **chances)
    assert not re.findall(r"(?i)maximum|longest|minutes at most|worst(?![- ]served| value)", said)
    assert "the mean response time at the slowest place of the places rises" in said
    districts = rows(found["OUTPUT_DISTRICTS"])
    assert [(one["max"], one["old_max"]) for one in districts] == [(None, None)] * 2
    assert found.summary["demand"]["after"] == pytest.approx(districts[1]["mean"])


def test_sharp_times_keep_theirs(tmp_path):
    found, said = moved(tmp_path / "r.html", MINUTES_PER_KM=1)
    assert "Longest (min:s)" in said and "the longest response time for the places rises from 2 minutes to 5" in said
    assert np.array([one["max"] for one in rows(found["OUTPUT_DISTRICTS"])]) == pytest.approx([2, 5])


def test_a_time_that_leaves_demand_out_says_how_much(tmp_path):
    _, said = moved(tmp_path / "r.html", BARRIERS=lines([[(2000, -9000), (2000, 9000)]]))
    assert "the share that is not reached at all rises from 0% to 50.0%" in said
    assert "Longest of those reached" in said
