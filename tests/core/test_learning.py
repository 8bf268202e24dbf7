"""Calibrations learnt from generated records, against the distribution that made them."""

import json
from statistics import NormalDist

import numpy as np
import pytest

from ant_siting import Coverage, Demand, Job, Plan, Problem, Scorer, SitingError, Stations, StraightLine
from ant_siting.calibration.fitting import learn_from
from ant_siting.calibration.saved import Calibration
from ant_siting.calibration.travel_settings import GivenSettings
from ant_siting.outcome.appraisal import Appraisal
from ant_siting.records.account import Account
from ant_siting.records.incidents import Incidents
from helpers import service

KM = StraightLine(0, 1)
HOMES = np.random.default_rng(99).uniform(0, 10_000, (1500, 2))


def fitted(places, minutes, rounding="", hour=None, most=100_000, **parts):
    count = len(minutes)
    hour = np.full(count, np.nan) if hour is None else hour
    incidents = Incidents(
        row=np.arange(count),
        places=places,
        parts={**parts, "response": minutes},
        day=np.arange(count) // 9.0,
        hour=hour,
        minute=np.full(count, np.nan),
        station=np.full(count, -1),
        account=Account.of_all(count),
        rounding=rounding,
    )
    given = GivenSettings(service.STATIONS, KM, "straight", "response", 1, 0, 1, 6, most=most)
    return learn_from(incidents, given, KM, np.full(3, np.nan), 1.0, "", Job())


def scorer(found, minutes, hours=None, homes=HOMES):
    saved = Calibration.from_json(found.calibration.to_json().encode())
    travel = saved.model_for("straight", "response").travel(KM, np.asarray, hours)
    today = Stations(service.STATIONS, delay=saved.delays(service.STATIONS, Job()))
    return Scorer(Problem([(500, 8000)], [Coverage(Demand(homes, np.ones(len(homes))), minutes)], 1, today, travel))


def share(found, minutes, **how):
    [row] = scorer(found, minutes, **how).score(Plan()).objectives
    return row.after / row.total


@pytest.mark.parametrize("rounding", ["", "rounded", "cut"])
def test_the_fit_recovers_the_true_times(rounding):
    places, minutes = service.calls(1, 12_000)
    start = np.random.default_rng(2).random(len(minutes))
    found = fitted(
        places, {"": minutes, "rounded": minutes.round(), "cut": np.floor(start + minutes)}[rounding], rounding
    )
    for limit in (2, 3, 4, 5, 6, 8, 10):
        assert share(found, limit) == pytest.approx(service.share(HOMES, limit), abs=0.012)
    for near in (service.km(HOMES).min(axis=1) < 0.9, service.km(HOMES).min(axis=1) > 3.5):
        assert share(found, 4, homes=HOMES[near]) == pytest.approx(service.share(HOMES[near], 4), abs=0.03)
    assert found.check.error < 0.025 and "can be trusted" in found.calibration.verdict
    assert found.learnt.model.local is None and not found.learnt.delays.any()


def test_the_interval_of_a_gain_covers_the_truth_about_as_often_as_it_says():
    truth = service.share(HOMES, 5, np.vstack([service.STATIONS, (500, 8000)])) - service.share(HOMES, 5)
    gains = [Appraisal(scorer(fitted(*service.calls(seed, 600)), 5), Plan((0,))).gains[0] for seed in range(40, 100)]
    values, margins = np.array([(gain.value, gain.margin) for gain in gains]).T / len(HOMES)
    assert np.mean(np.abs(values - truth) <= margins) >= 0.85
    assert margins.mean() == pytest.approx(1.96 * values.std(), rel=0.35)
    assert (
        Appraisal(scorer(fitted(*service.calls(0, 9600)), 5), Plan((0,))).gains[0].margin / len(HOMES)
        < margins.mean() / 2.5
    )


def test_effects_of_station_place_and_hour_are_learnt_where_they_are_real():
    rng = np.random.default_rng(3)
    places, hour = rng.uniform(0, 10_000, (9000, 2)), rng.integers(0, 24, 9000).astype(float)
    noise, nearest = rng.lognormal(0, 0.2, 9000), service.km(places).argmin(axis=1)
    slow, way = np.where(places[:, 0] < 3500, 1.5, 1), service.km(places).min(axis=1)
    model = fitted(places, (1.5 + 1.5 * way * slow) * noise, hour=hour).learnt.model
    inside, outside = model.factors(np.array([(1500.0, 4000), (8000, 5000)]))
    assert inside / outside == pytest.approx(1.5, rel=0.12) and model.hours is None

    found = fitted(places, service.typical(places) * np.where(hour < 6, 1.3, 1) * noise, hour=hour)
    night, day = (
        share(found, limit, hours=np.isin(np.arange(24), hours))
        for limit, hours in ((6.5, (1, 2, 3)), (5, (12, 13, 14)))
    )
    assert night == pytest.approx(day, abs=0.04) and found.learnt.model.local is None

    turnout = np.array([1, 1, 2.5])[nearest] * rng.lognormal(0, 0.1, 9000)
    delays = fitted(places, (service.typical(places) - 1) * noise + turnout, turnout=turnout).learnt.delays
    assert delays - delays[0] == pytest.approx([0, 0, 1.5], abs=0.05)


def test_the_check_holds_out_the_latest_records_and_sees_a_change():
    places, minutes = service.calls(4, 2000)
    found = fitted(places, minutes * np.where(np.arange(2000) >= 1500, 1.25, 1))
    assert found.check.calls == 500 and found.calibration.verdict.startswith("Do not rely")
    assert "too few to check" in fitted(places[:60], minutes[:60]).calibration.verdict
    with pytest.raises(SitingError, match="hardly depend"):
        fitted(places, minutes[::-1]).require_usable()


@pytest.mark.parametrize("count", [8, 40, 400, 4000])
def test_a_chance_never_rises_with_the_way_nor_falls_with_the_target(count):
    places, minutes = service.calls(count, count)
    minutes[::5] *= np.random.default_rng(0).lognormal(0, 1.5, len(minutes[::5]))
    model = fitted(places, minutes).learnt.model
    chance = model.scatter().chance(np.linspace(0, 40, 200)[:, None], model.shape.bend.minutes(np.linspace(0, 30, 900)))
    assert np.diff(chance, axis=0).min() >= -1e-12 and np.diff(chance, axis=1).max() <= 1e-12
    assert chance[0].max() == 0 and chance[-1, 0] > 0.9


def test_a_sample_of_many_records_recovers_the_times_and_counts_them_all():
    places, minutes = service.calls(7, 40_000)
    found = fitted(places, minutes, most=8000)
    assert len(found.runs.minutes) == 8000 and found.calibration.records == 40_000
    assert (found.nearest() == service.km(places).argmin(axis=1)).all()
    assert share(found, 5) == pytest.approx(service.share(HOMES, 5), abs=0.015)


def test_the_file_does_not_grow_with_the_records():
    sizes = [len(fitted(*service.calls(5, count)).calibration.to_json()) for count in (11_000, 40_000)]
    assert sizes[1] < 1.1 * sizes[0] < 60_000


def test_a_damaged_file_is_refused_whichever_member_is_wrong():
    members = json.loads(fitted(*service.calls(6, 200)).calibration.to_json())
    shape = members["models"]["response"]["shape"]
    for holder in (members, members["models"]["response"], shape, shape["bend"], shape["spread"]):
        for key, right in list(holder.items()):
            for wrong in ([["x"]], float("nan")) if key not in ("crs", "verdict", "counts_handling") else ():
                holder[key] = wrong
                with pytest.raises(SitingError, match="damaged"):
                    Calibration.from_json(json.dumps(members).encode())
            holder[key] = right
    with pytest.raises(SitingError, match="later Ant Siting"):
        Calibration.from_json(json.dumps(members | {"version": 3}).encode())


def test_a_cells_gain_has_the_interval_of_the_plans_own():
    plan = Appraisal(scorer(fitted(*service.calls(1, 600)), 5), Plan((0,)))
    gain = plan.gains[0]
    in_homes = [len(HOMES) * end for end in plan.cell("coverage").gain]
    assert in_homes == pytest.approx([gain.value, gain.value - gain.margin, gain.value + gain.margin])


def test_a_slower_night_is_learnt_from_a_thousand_calls():
    kept = []
    for seed in range(10):
        places, minutes = service.calls(seed, 1000)
        hour = np.random.default_rng(seed + 50).integers(0, 24, 1000).astype(float)
        hours = fitted(places, minutes * np.where(hour < 6, 1.2, 1), hour=hour).learnt.model.hours
        kept.append(0 if hours is None else hours[0, 1:5].mean() - hours[0, 9:21].mean())
    assert min(kept) > 0 and np.mean(kept) == pytest.approx(np.log(1.2), abs=0.04)


def test_the_interval_of_a_gain_holds_the_luck_of_the_local_factors(monkeypatch):
    monkeypatch.setattr("ant_siting.calibration.learning._TILT", 0.0)  # which is for an error that all samples share
    gains = []
    for seed in range(24):
        rng = np.random.default_rng(seed)
        places = rng.uniform(0, 10_000, (2500, 2))
        slow = np.exp(0.3 * np.sin(places[:, 0] / 1200) * np.cos(places[:, 1] / 1500))
        minutes = (1.5 + 1.5 * service.km(places).min(axis=1) * slow) * rng.lognormal(0, 0.3, 2500)
        gains.append(Appraisal(scorer(fitted(places, minutes), 5), Plan((0,))).gains[0])
    values, margins = np.array([(gain.value, gain.margin) for gain in gains]).T
    assert margins.mean() == pytest.approx(1.96 * values.std(ddof=1), rel=0.35)


def test_the_interval_of_a_gain_holds_the_truth_where_each_town_has_its_own_roads():
    held, stations = [], (service.STATIONS, np.vstack([service.STATIONS, (500, 8000)]))
    for seed in range(30):
        rng = np.random.default_rng(seed)
        places = np.vstack([HOMES, rng.uniform(0, 10_000, (4000, 2))])
        waves = np.cos(places @ rng.normal(0, 1 / 1500, (2, 20)) + rng.uniform(0, 7, 20)).sum(axis=1) / 10**0.5
        before, after = (1.5 + 1.5 * service.km(places, each).min(axis=1) * np.exp(0.2 * waves) for each in stations)
        chances = np.vectorize(NormalDist(0, 0.3).cdf)(np.log(5 / np.array([before, after])[:, : len(HOMES)]))
        found = fitted(places[len(HOMES) :], before[len(HOMES) :] * rng.lognormal(0, 0.3, 4000))
        gain = Appraisal(scorer(found, 5), Plan((0,))).gains[0]
        held.append(abs(gain.value - (chances[1] - chances[0]).sum()) / gain.margin)
    assert np.mean(np.array(held) <= 1) >= 0.85 and np.median(held) > 0.2


def test_trust_needs_enough_calls_and_no_large_error_in_a_part_of_them():
    places, minutes = service.calls(8, 12_000)
    hour = np.random.default_rng(1).integers(0, 24, 12_000).astype(float)
    verdict = fitted(places, minutes, hour=hour).calibration.verdict
    assert "can be trusted" in verdict and "does not cover other seasons, the weather" in verdict
    assert "can be trusted" not in fitted(places[:1500], minutes[:1500]).calibration.verdict
    way = service.km(places).min(axis=1)
    changes = {
        "hour": np.select([hour < 6, hour >= 18], [1.15, 1 / 1.15], 1),
        "distance": np.where(way > np.quantile(way, 0.9), 0.8, 1),
        "area": np.array([1.25, 0.8, 1])[service.km(places).argmin(axis=1)],
    }
    for name, change in changes.items():
        verdict = fitted(
            places, minutes * np.where(np.arange(12_000) >= 9000, change, 1), hour=hour
        ).calibration.verdict
        assert "can be trusted" not in verdict and f"By {name}" in verdict
