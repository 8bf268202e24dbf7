"""Stations that the layer lacks, in generated records whose stations are known."""

import numpy as np
import pytest

from ant_siting import Job
from ant_siting.calibration.unlisted import find_unlisted
from ant_siting.records.roster import NO_STATION, UNKNOWN_STATION
from helpers import service

STATIONS = np.array([(x, y) for x in (1700.0, 5000, 8300) for y in (1700.0, 5000, 8300)])
MIDDLE = 4


def records(seed, count):
    rng = np.random.default_rng(seed)
    places = rng.uniform(0, 10_000, (count, 2))
    return places, service.typical(places, STATIONS) * rng.lognormal(0, service.DEVIATION, count)


def found(places, minutes, stations, went=NO_STATION):
    went = np.broadcast_to(went, len(places))
    return find_unlisted(places, minutes, went, stations, np.arange(len(stations)), Job())[0][:, :2]


@pytest.mark.parametrize("seed", range(4))
def test_times_alone_place_a_missing_station_and_no_other(seed):
    places, minutes = records(seed, 4000)
    assert not len(found(places, minutes, STATIONS))
    (place,) = found(places, minutes, np.delete(STATIONS, MIDDLE, axis=0))
    assert np.linalg.norm(place - STATIONS[MIDDLE]) < 400


def test_names_show_one_in_few_records():
    places, minutes = records(0, 300)
    nearest = service.km(places, STATIONS).argmin(axis=1)
    went = np.where(nearest == MIDDLE, UNKNOWN_STATION, 0)
    (place,) = found(places, minutes, np.delete(STATIONS, MIDDLE, axis=0), went)
    assert np.linalg.norm(place - STATIONS[MIDDLE]) < 700


def test_neither_quick_roads_nor_one_busy_address_pass_for_a_station():
    places, minutes = records(5, 8000)
    assert not len(found(places, minutes * np.where(places[:, 0] < 3300, 0.7, 1), STATIONS))
    places[:400], minutes[:400] = (3350, 3350), 1.5
    assert not len(found(places, minutes, STATIONS))


@pytest.mark.parametrize("seed", range(10))
def test_patches_of_quick_roads_are_never_taken_for_a_certain_station(seed):
    rng = np.random.default_rng(seed)
    places = rng.uniform(0, 10_000, (10_000, 2))
    waves = np.cos(places @ rng.normal(0, 1 / 1200, (2, 20)) + rng.uniform(0, 7, 20)).sum(axis=1) / 10**0.5
    way = service.km(places, STATIONS).min(axis=1) * np.exp(0.3 * waves)
    minutes = (1.5 + 1.8 * way) * rng.lognormal(0, 0.25, len(way))
    went = np.full(len(way), NO_STATION)
    assert not find_unlisted(places, minutes, went, STATIONS, np.arange(len(STATIONS)), Job())[1].any()
