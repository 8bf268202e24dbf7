import itertools

import numpy as np
import pytest
from naive_travel import roads_of

from ant_siting import Job, Network, SitingError, StraightLine
from ant_siting.calibration.line import farthest_km, fit_line, journeys, rank_correlation


@pytest.mark.parametrize("quantile", [0.5, 0.9])
@pytest.mark.parametrize("seed", range(3))
def test_the_fit_is_the_best_line_through_two_points(seed, quantile):
    """One of those is always optimal for quantile regression."""
    rng = np.random.default_rng(seed)
    km = rng.uniform(0, 4, 41)
    minutes = 2 + 3 * km + rng.exponential(1, 41)

    def loss(line):
        above = minutes - np.polyval(line, km)
        return np.where(above > 0, quantile * above, (quantile - 1) * above).sum()

    best = min(
        (np.polyfit(km[[*pair]], minutes[[*pair]], 1) for pair in itertools.combinations(range(41), 2)), key=loss
    )
    line = fit_line(km, minutes, quantile, Job())
    assert (line.slope, line.intercept) == pytest.approx(tuple(best), abs=1e-5)


def test_one_far_run_cannot_lever_the_line():
    km = np.linspace(0.1, 4, 60)
    minutes = 1 + 1.5 * km
    line = fit_line(np.r_[km, km.sum()], np.r_[minutes, minutes.sum()], 0.5, Job())  # a spreadsheet's row of totals
    assert (line.intercept, line.slope) == pytest.approx((1, 1.5))


def test_the_intercept_keeps_its_floor():
    km = np.arange(1.0, 10)
    line = fit_line(km, 2 * km - 1, 0.5, Job())
    assert (line.intercept, line.slope) == pytest.approx((0, 13 / 7))  # the median of minutes per km, weighted by km


@pytest.mark.parametrize("km", [np.arange(4.0), np.ones(20)])
def test_too_few_distances_are_refused(km):
    with pytest.raises(SitingError, match="at different distances"):
        fit_line(km, km + 1, 0.5, Job())


def test_rank_correlation():
    assert rank_correlation(np.arange(5), np.array([1, 3, 2, 5, 4e9])) == pytest.approx(1 - 6 * 2 / (5 * 24))
    assert rank_correlation(np.arange(5), np.ones(5)) == 0


def test_the_farthest_point_may_lie_between_vertices():
    stations, starts, ends = np.array([[0.0, 0], [6000, 0]]), np.array([[700.0, 4000]]), np.array([[5900.0, 4000]])
    assert farthest_km(stations, starts, ends, Job()) == pytest.approx(5, abs=1e-5)


def test_journeys_start_at_the_named_station_or_the_nearest():
    stations, places = np.array([[0.0, 100], [5000, 0]]), np.array([[1000.0, 100], [1000, 100]])
    named = np.array([0, 1]), np.array([-1, 1])
    assert journeys(StraightLine(), stations, places, Job(), named).way == pytest.approx([1, np.hypot(4, 0.1)])
    by_road = journeys(Network(roads_of([(0, 0), (5000, 0)]), 1.0, 2.0), stations, places, Job(), named)
    np.testing.assert_allclose(by_road, [[0, 1], [1, 4], [0.4, 0.2]])
