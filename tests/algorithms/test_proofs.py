"""PROOF_SECONDS and PROVEN, and what the log and the report say of them."""

import sys
from itertools import combinations

import numpy as np
import pytest

from helpers.layers import points
from helpers.running import refusal, run

pytest.importorskip("scipy.optimize")

RNG = np.random.RandomState(5)
SITES, PLACES = RNG.uniform(0, 10_000, (14, 2)).round(), RNG.uniform(0, 10_000, (70, 2)).round()
MINUTES = 1 + 1.32 * np.linalg.norm(SITES[:, None] - PLACES, axis=2) / 1000
POOR = {"METHOD": "genetic", "ITERATIONS": 1, "POPULATION": 2}


def town(**parameters):
    return {"CANDIDATES": points(SITES), "DEMAND": points(PLACES), "DEMAND_MINUTES": 4.5} | parameters


def best(count, value):
    return max(value(MINUTES[list(sites)]) for sites in combinations(range(14), count))


def test_highs_finds_the_best_plan_and_proves_it(tmp_path):
    report = tmp_path / "report.html"
    found = run("sitefacilities", **town(COUNT=3, DEMAND_GOAL="mean", PROOF_SECONDS=60, REPORT=report, **POOR))
    assert found.summary["demand"]["after"] == pytest.approx(-best(3, lambda times: -times.min(axis=0).mean()))
    assert (found["PROVEN"], found["UPPER_BOUND"]) == (True, found["LAMBDA"])
    assert "The proof found a better plan" in found.log
    assert all("HiGHS proved it" in text for text in (found.log, report.read_text(encoding="utf-8")))


def test_the_bound_alone_proves_the_longest_time():
    found = run("sitefacilities", **town(COUNT=2, DEMAND_GOAL="worst"))
    assert found.summary["demand"]["after"] == pytest.approx(-best(2, lambda times: -times.min(axis=0).max()))
    assert found["PROVEN"] is True
    assert "The bound alone proves it" in found.log


@pytest.mark.parametrize(
    ("seconds", "advice"), [(0, "PROOF_SECONDS gives time"), (5, "needs the Python package SciPy")]
)
def test_the_log_says_what_would_tighten_the_bound(seconds, advice, monkeypatch):
    monkeypatch.setitem(sys.modules, "scipy", None)
    found = run("sitefacilities", **town(COUNT=3, PROOF_SECONDS=seconds, **POOR))
    assert found["PROVEN"] is False
    assert found["LAMBDA"] < found["UPPER_BOUND"] < 1
    assert "not proven" in found.log
    assert advice in found.log


def test_the_fewest_stations_are_proven():
    found = run("stationcount", **town(TARGET_SHARE=0.7, CURVE_COUNT=1, PROOF_SECONDS=60, **POOR))
    shares = (best(count, lambda times: (times.min(axis=0) <= 4.5).mean()) for count in range(1, 9))
    assert (found["PROVEN"], found["COUNT"]) == (True, next(at for at, share in enumerate(shares, 1) if share >= 0.7))


@pytest.mark.parametrize(
    ("algorithm", "given"), [("tradeoffs", {}), ("comparemethods", {}), ("sitefacilities", {"CAPACITY": 50})]
)
def test_it_is_refused_where_it_cannot_work(algorithm, given):
    assert "PROOF_SECONDS" in refusal(algorithm, **town(COUNT=2, PROOF_SECONDS=5, **given))
