"""From a dispatch export to the calls of a simulation."""

from datetime import datetime, timedelta

import numpy as np
import pytest

from ant_siting import Job, SitingError
from ant_siting.inventory.vehicle_lists import as_shift, shift_text
from ant_siting.parsing import Field
from ant_siting.records.export import Export
from ant_siting.records.runs import Runs
from ant_siting.simulation.calls import as_profile, calls_at
from ant_siting.simulation.replay import recorded_calls

WEDNESDAY = datetime(2024, 1, 3)


def read(job=None, ids=None, clock="call", **minutes):
    """Each stamp is given in minutes from the start of a Wednesday."""
    stamps = {
        name: Field([None if one is None else WEDNESDAY + timedelta(minutes=float(one)) for one in values], name)
        for name, values in minutes.items()
    }
    count = len(minutes["received"])
    export = Export("calls", np.zeros((count, 2)), stamps=stamps, ids=ids and Field(ids, "id"))
    rows, ones = np.arange(count), np.ones(count, np.int64)
    job = job or Job()
    return recorded_calls(Runs(export, [], job), rows, ones * 1.0, ones, clock, job)


def test_the_rows_of_an_incident_are_one_call():
    stamps = {
        "received": [600, 60, 60],
        "dispatched": [601, 70, 62],
        "arrived": [None, 73, 75],
        "cleared": [604, 100, 82],
    }
    calls = read(ids=["b", "a", "a"], **stamps)
    assert calls.recorded.minute.tolist() == [2 * 1440 + 60, 2 * 1440 + 600] and calls.sizes.tolist() == [2, 1]
    assert calls.needs.delay.tolist() == [0, 8, 0] and calls.needs.busy.tolist() == [20, 30, 3]
    assert calls.needs.after_arrival == pytest.approx([7, 27, np.nan], nan_ok=True)
    assert calls.recorded.response == pytest.approx([13, np.nan], nan_ok=True)
    assert read(ids=["b", "a", "a"], clock="alarm", **stamps).recorded.response[0] == 11


def test_a_gap_in_the_records_is_no_quiet_time_but_a_rural_lull_is():
    rng, job = np.random.default_rng(0), Job()
    minutes = np.r_[rng.uniform(0, 3 * 1440, 150), 1000 * 1440 + rng.uniform(0, 4 * 1440, 200)]
    calls = read(job, received=minutes)
    assert calls.recorded.hours.sum() == 7 * 24 and "period is 7 days" in job.warnings[0]
    assert calls.rate @ calls.recorded.hours == pytest.approx(350)
    assert calls.recorded.minute % 10_080 == pytest.approx((np.sort(minutes) + 2 * 1440) % 10_080)
    assert (np.diff(calls.recorded.minute) >= 0).all()
    assert read(received=rng.uniform(0, 700 * 1440, 60)).recorded.hours.sum() > 600 * 24


def test_the_rates_follow_the_hours_of_the_week():
    rng, hours = np.random.default_rng(1), np.arange(52 * 168)
    true = np.where(np.arange(168) % 24 < 8, 1.0, 4.0) * np.where(np.arange(168) >= 120, 2, 1)
    minutes = 60 * np.repeat(hours, rng.poisson(true[(hours + 48) % 168]))
    assert np.abs(read(received=minutes + rng.uniform(0, 59, len(minutes))).rate / true - 1).mean() < 0.08


def test_a_sample_of_the_calls_keeps_their_weight_where_it_lies():
    weight = np.resize([1.0, 0, 0, 5], 100_000)
    some = calls_at(weight, 1.0, vehicles=np.resize([1, 1, 1, 2], 100_000)).thinned(5000)
    assert some.weight.sum() == pytest.approx(weight.sum())
    assert np.average(some.sizes, weights=some.weight) == pytest.approx(11 / 6, abs=0.02)


def test_a_profile_keeps_the_mean_rate():
    assert as_profile(",".join(["1"] * 12 + ["3"] * 12), "it")[[0, 12, 167]].tolist() == [0.5, 1.5, 1.5]
    with pytest.raises(SitingError, match="has 3 numbers"):
        as_profile("1,2,3", "it")


def test_a_shift_reads_back_as_it_is_written():
    texts = ["", "7-19", "22-6", "Mon-Fri 8-18, Sat 8-12"]
    assert [shift_text(as_shift(text, "")) for text in texts] == texts
    rng = np.random.default_rng(0)
    for hours in (np.roll(np.repeat(rng.random(168 // step) < 0.6, step), step) for step in (1, 3, 12, 24, 28) * 9):
        assert not hours.any() or as_shift(shift_text(hours), "").tolist() == hours.tolist()
