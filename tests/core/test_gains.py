"""The gain on calls to come, in generated towns whose true density is known."""

import numpy as np
import pytest

from ant_siting import Coverage, Demand, MeanTime, Plan, Problem, Scorer, Settings, Stations, StraightLine, solve
from ant_siting.model.capacity import Capacity
from ant_siting.objectives.capacity.objective import Capacitated
from ant_siting.outcome.appraisal import Appraisal
from ant_siting.outcome.sketch import Sketch
from ant_siting.search.halves import search_halves
from ant_siting.studies.tradeoffs import halves_by_plan, tradeoffs
from helpers.sampled_towns import Town, trial

KM = StraightLine(0, 1)


@pytest.mark.parametrize("goal", ["coverage", "mean"])
def test_the_gain_is_near_the_truth_where_the_claim_is_not(goal):
    claim, gain, margin, truth = np.transpose([trial(seed, 150, goal) for seed in range(10)])
    assert claim.sum() / truth.sum() > 1.15
    assert abs((gain - truth).sum()) < abs((claim - truth).sum()) / 3
    assert np.count_nonzero(np.abs(gain - truth) <= margin) >= 8


def test_a_seed_repeats_on_any_number_of_threads():
    town = Town(1)
    calls = town.calls(200)
    one, three = (town.searched(calls, threads=threads) for threads in (1, 3))
    assert one.gains[0].optimism > 0 and one.gains == three.gains and one.firmness == three.firmness


@pytest.mark.parametrize(("count", "sampled"), [(200, False), (20, True)])
def test_a_census_or_a_few_places_are_not_corrected(count, sampled):
    town = Town(1)
    plan = town.searched(town.calls(count), sampled=sampled)
    [row], [gain] = plan.score.objectives, plan.gains
    assert gain.value == row.after - row.before and np.isnan(gain.margin) and not plan.firmness


@pytest.mark.parametrize("goal", [Coverage, MeanTime])
def test_the_margin_of_a_given_plan_is_that_of_a_mean_of_its_calls(goal):
    calls = np.random.default_rng(0).uniform(0, 8000, (300, 2))
    problem = Problem([(6000, 6000)], [goal(Demand(calls, np.ones(300), sampled=True), 3)], 1, Stations([(0, 0)]), KM)
    [gain] = Appraisal(Scorer(problem), Plan((0,))).gains
    before = np.hypot(*calls.T) / 1000
    after = np.minimum(before, np.hypot(*(calls - 6000).T) / 1000)
    each = 300.0 * ((after <= 3) & (before > 3)) if goal is Coverage else after - before
    assert (gain.value, gain.margin) == pytest.approx((each.mean(), 1.96 * each.std() / np.sqrt(300)))


def test_a_plain_gap_is_firm_and_a_lucky_one_is_not():
    rng = np.random.default_rng(0)
    village = rng.uniform(-50, 50, (100, 2)) + 2000
    calls = np.vstack([village, rng.uniform(6000, 20_000, (150, 2))])
    grid = np.mgrid[0:20_000:500, 0:20_000:500].reshape(2, -1).T.astype(float)
    problem = Problem(grid, [Coverage(Demand(calls, np.ones(250), sampled=True), 1.2)], 2, travel=KM)
    found = solve(problem)
    plan = Appraisal(found.scorer, found.plan, halves=search_halves(found.scorer, Settings()))
    firm, lucky = (plan.firmness[site] for site in plan.new)
    assert firm == 1 and lucky <= 0.6
    covering = grid[np.mean(np.linalg.norm(grid[:, None] - village, axis=2) <= 1200, axis=1) >= 0.8]
    assert plan.leeway_km(plan.new[0]) == pytest.approx(
        np.linalg.norm(covering - grid[plan.new[0]], axis=1).max() / 1000
    )


@pytest.mark.parametrize("addresses", [10**6, 5000])
def test_a_sketch_tells_how_many_calls_were_searched(addresses):
    """With few addresses, unrelated calls share many places."""
    rng = np.random.default_rng(0)
    cells = rng.integers(-(10**6), 10**6, (addresses, 2))[rng.integers(addresses, size=6000)]
    searched = Sketch(cells[:1000])
    periods = {(0, 1000): 1, (0, 2000): 0.5, (0, 3000): 1 / 3, (0, 600): 1, (1000, 2000): 0, (1000, 6000): 0}
    for (first, last), share in periods.items():
        assert Sketch(rng.permutation(cells[first:last])).share_among(1000, searched.bits) == pytest.approx(share)
    assert Sketch(cells[300:1300]).share_among(1000, searched.bits) == pytest.approx(0.7, abs=0.2)


def scattered(count):
    """Calls that are as likely anywhere, and a grid of plots among them."""
    calls = np.random.default_rng(0).uniform(0, 12_000, (count, 2))
    return Demand(calls, np.ones(count), sampled=True), np.mgrid[0:12_000:600, 0:12_000:600].reshape(2, -1).T + 300.0


def test_stations_that_are_full_wherever_they_stand_owe_nothing_to_luck():
    """Each has about 35 calls in reach, and room for 4."""
    calls, plots = scattered(400)
    found = solve(Problem(plots, [Capacitated(Coverage(calls, 2), Capacity(4))], 2, travel=KM), Settings(iterations=1))
    [gain] = Appraisal(found.scorer, found.plan, halves=search_halves(found.scorer, Settings())).gains
    assert gain.claim == 8 and gain.value == pytest.approx(8, abs=1)


def test_each_plan_of_a_trade_off_has_its_own_luck():
    """A site reaches the same part of the square anywhere inside it, so all more is luck."""
    calls, plots = scattered(200)
    village = Coverage(Demand([(3300, 3300), (8700, 8700)], [1, 1]), 0.1, name="villages")
    front = tradeoffs(Problem(plots, [Coverage(calls, 1.5), village], 2, travel=KM), 3)
    both = zip(front.plans, halves_by_plan(front, Settings()))
    for_calls, _, for_villages = (Appraisal(front.scorer, one.plan, halves=own).gains[0] for one, own in both)
    truth = 200 * 2 * np.pi * 1.5**2 / 144
    assert abs(for_calls.value - truth) < for_calls.margin < for_calls.claim - truth
    assert for_villages.optimism < 1
