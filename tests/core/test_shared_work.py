"""Work that is done once for many districts and plans, or only where it is asked for, gives the plain answer."""

import numpy as np
import pytest

from ant_siting import (
    Capacitated,
    Capacity,
    Coverage,
    Demand,
    Fairness,
    MeanTime,
    Plan,
    Problem,
    Scatter,
    Scattered,
    Scorer,
    Stations,
    StraightLine,
    Survival,
)
from ant_siting.objectives.capacity import measure as capacity_measure
from ant_siting.objectives.counting.rows import _first_of_each
from ant_siting.outcome.appraisal import Appraisal
from ant_siting.outcome.first_due import FirstDue

RNG = np.random.default_rng(4)
HOMES = Demand(RNG.uniform(0, 60_000, (90, 2)), RNG.integers(1, 9, 90))
SITES, STATIONS = RNG.uniform(0, 60_000, (30, 2)), RNG.uniform(0, 60_000, (25, 2))
DISTRICTS = np.array_split(np.argsort(HOMES.places[:, 0]), 3)
DEVIATIONS = 0.2, 0.4
PLAN = Plan((1, 2))


def _problem(*objectives):
    scatter = Scatter.lognormal(0.3)
    scatter.replicates = tuple(map(Scatter.lognormal, DEVIATIONS))
    return Problem(SITES, objectives, 2, Stations(STATIONS), Scattered(StraightLine(), scatter))


def _in_time(times):
    return times <= 9


@pytest.mark.parametrize(
    ("basis", "credit"),
    [
        (Coverage(HOMES, 9), _in_time),
        (MeanTime(HOMES, 9), _in_time),
        (Survival(HOMES), lambda times: 1 / (1 + np.exp(0.679 + 0.262 * times))),
        (Survival(HOMES, points="0:0.6 20:0"), lambda times: np.interp(times, [0, 20], [0.6, 0])),
    ],
)
def test_fairness_under_each_replicate_is_the_lowest_mean_credit(basis, credit):
    problem = _problem(Fairness(basis, DISTRICTS))
    layout = problem.layout(PLAN)
    typical = 1 + 1.32e-3 * np.linalg.norm(HOMES.places[:, None] - problem.sites[layout], axis=2).min(axis=1)
    scores = np.linspace(-6, 6, 6001)
    expected = []
    for deviation in DEVIATIONS:
        times = typical[:, None] * np.exp(deviation * scores)
        each = np.average(credit(times), 1, np.exp(-(scores**2) / 2))
        expected.append(min(np.average(each[rows], weights=HOMES.weight[rows]) for rows in DISTRICTS))
    assert Scorer(problem).measures[0].replicated(layout) == pytest.approx(expected, rel=2e-3)


def test_districts_and_plans_share_one_table_of_survival_and_two_curves_do_not(monkeypatch):
    made, plain = [], Scatter.expectation
    monkeypatch.setattr(Scatter, "expectation", lambda *given: made.append(1) or plain(*given))
    first, second = (Survival(HOMES, points=f"0:{top} 20:0", name=str(top)) for top in (0.6, 0.3))
    scorer = Scorer(_problem(first, second, Fairness(first, DISTRICTS)))
    values = [one.after for one in scorer.score(Plan((1, 2), new_units=(2, 1))).objectives]
    scorer.measures[2].term(np.arange(30), 2, False)
    assert len(made) == 2
    assert values[0] == pytest.approx(2 * values[1])


def test_under_capacity_only_the_sites_that_are_asked_for_are_taken_out(monkeypatch):
    problem = Problem(SITES, [Capacitated(Coverage(HOMES, 15), Capacity(12))], 2, Stations(STATIONS))
    appraisal = Appraisal(Scorer(problem), PLAN, ordered=False)
    whole = appraisal.score.objectives[0].after
    made, plain = [], capacity_measure.assign
    monkeypatch.setattr(capacity_measure, "assign", lambda *given: made.append(1) or plain(*given))
    found = appraisal.losses([2, 7])
    assert len(made) == 1
    assert found == {2: (whole - Scorer(problem).score(Plan((1,))).objectives[0].after,)}


def test_marks_that_share_their_low_bits_are_told_apart():
    marks = RNG.integers(-20, 20, 500) << 40 | RNG.integers(0, 3, 500)
    assert _first_of_each(marks).tolist() == [marks.tolist().index(mark) for mark in marks]


@pytest.mark.parametrize("pace", [1.32, 2.0])
@pytest.mark.parametrize("plan", [PLAN, Plan((1,), (3, 4)), Plan((1,), units=(1, 0, *[1] * 23))])
def test_first_due_under_a_plan_is_the_nearest_open_station(plan, pace):
    stations = Stations(STATIONS, units=[0, *[1] * 24])
    problem = Problem(SITES, [Coverage(HOMES, 9)], 2, stations)
    scorer, layout = Scorer(problem), problem.layout(plan)
    scenario = scorer.under(plan, None if pace == 1.32 else StraightLine(1, pace)).scenario
    found = FirstDue(scorer.scenario, HOMES).under(scenario, layout)
    staffed = layout[layout != len(SITES) + bool(plan.units)]
    km = np.linalg.norm(HOMES.places[:, None] - problem.sites[staffed], axis=2) / 1000
    assert found.site[0].tolist() == staffed[km.argmin(axis=1)].tolist()
    assert found.minutes[0] == pytest.approx(1 + pace * km.min(axis=1))
