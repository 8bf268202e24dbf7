"""The goal `expected` on records that already hold busy vehicles."""

import re

import numpy as np
import pytest

from helpers import service
from helpers.layers import boxes, points, rows
from helpers.running import TEMPORARY, refusal, run

AWAY, TARGET = 0.2, 5
PLACES = np.random.default_rng(2).uniform(0, 10_000, (8000, 2))


def dispatched(stations, seed):
    """Each vehicle is away by chance, and the nearest of the others goes. Returns its station and its minutes."""
    rng, km = np.random.default_rng(seed), service.km(PLACES, stations)
    km = np.where(rng.random(km.shape) < AWAY, km + 1000, km)
    minutes = (1.5 + km.min(axis=1) % 1000) * rng.lognormal(0, 0.2, len(km))
    return km.argmin(axis=1), minutes + 10 * (km.min(axis=1) > 1000)


def true_share(stations):
    return np.mean([dispatched(stations, seed)[1] <= TARGET for seed in range(1, 9)])


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    (sent, minutes), path = dispatched(service.STATIONS, 0), tmp_path_factory.mktemp("busy") / "c.json"
    run(
        "calibrateresponse",
        EXISTING=points(service.STATIONS, sent=list("012")),
        INCIDENTS=points(PLACES, t=minutes, sent=list(map(str, sent))),
        TIME_FIELD="t",
        STATION_FIELD="sent",
        OUTPUT_CALIBRATION=path,
    )
    return path


def today(path, **more):
    given = {"EXISTING": points(service.STATIONS), "DEMAND": points(PLACES), "DEMAND_MINUTES": TARGET}
    return given | {"CALIBRATION": path, "DEMAND_GOAL": "expected"} | more


@pytest.mark.parametrize("busy", [None, 0, 0.6])
def test_today_is_what_the_records_show(path, busy):
    found = run("evaluatesites", **today(path, BUSY_SHARE=busy)).summary["demand"]["before"]
    assert found == pytest.approx(
        run("evaluatesites", **today(path, DEMAND_GOAL="coverage")).summary["demand"]["before"]
    )
    assert found / len(PLACES) == pytest.approx(true_share(service.STATIONS), abs=0.015)


@pytest.mark.parametrize("site", [(2060, 2000), (9000, 8000)])
def test_a_second_vehicle_and_a_new_station_gain_what_they_truly_would(path, site):
    found = run("evaluatesites", **today(path, PROPOSED=points([site])))
    row, truth = found.summary["demand"], true_share(np.vstack([service.STATIONS, site])) - true_share(service.STATIONS)
    assert truth > 0.03 and (row["after"] - row["before"]) / len(PLACES) == pytest.approx(truth, abs=0.012)
    assert row["gain_low"] < row["after"] - row["before"] < row["gain_high"]
    assert float(re.search(r"is away ([\d.]+)% of the time", found.log)[1]) == pytest.approx(100 * AWAY, abs=4)
    assert "30%" not in found.log and not found.warnings


def test_a_search_with_fairness_keeps_one_busy_share(path):
    halves = boxes([(0, 0, 5000, 10_000), (5000, 0, 10_000, 10_000)])
    given = today(path, DISTRICTS=halves, FAIR_DISTRICTS=True, OUTPUT_DISTRICTS=TEMPORARY)
    found = run("sitefacilities", **given, CANDIDATES=points([(9000, 8000), (1000, 7000), (2060, 2000)]), COUNT=2)
    assert found.summary["demand"]["before"] / len(PLACES) == pytest.approx(true_share(service.STATIONS), abs=0.015)
    assert found.summary["fairness"]["after"] == pytest.approx(
        min(one["share"] for one in rows(found["OUTPUT_DISTRICTS"]))
    )


def test_a_given_busy_share_is_said_to_be_replaced(path):
    assert "replaces the busy share of 0.5" in run("evaluatesites", **today(path, BUSY_SHARE=0.5)).warnings


def test_without_todays_stations_there_is_no_share_to_take(path):
    given = today(path, EXISTING=None, PROPOSED=points(service.STATIONS))
    assert "Give EXISTING, or choose the goal 'coverage'" in refusal("evaluatesites", **given)
