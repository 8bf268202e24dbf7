import naive_model as naive
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ant_siting import (
    Coverage,
    Demand,
    MeanTime,
    Membership,
    Plan,
    Preference,
    Problem,
    Scorer,
    SitingError,
    Spacing,
    Stations,
    Table,
    WorstTime,
    solve,
)

CURVES = [
    Membership(),
    Membership("exponential", 3),
    Membership("exponential", -2),
    Membership("hyperbolic", 5),
    Membership("hyperbolic_inverse", 4),
    Membership("piecewise", points=[(0.2, 0.5), (0.6, 0.5), (0.9, 0.95)]),
]


@pytest.mark.parametrize("curve", CURVES)
def test_memberships_follow_their_formulas(curve):
    for x in np.linspace(0, 1, 21):
        assert curve.level(x) == pytest.approx(naive.membership(curve, x), abs=1e-12)
    assert (curve.level(-3), curve.level(7)) == (0, 1)
    for level in (0.1, 0.5, 0.97):
        assert curve.level(curve.needs(level) - 1e-6) < level <= curve.level(curve.needs(level) + 1e-6)


@pytest.mark.parametrize(
    "make",
    [
        lambda: Membership("cubic"),
        lambda: Membership("exponential", 0),
        lambda: Membership("piecewise"),
        lambda: Membership("piecewise", points=[(0.2, 0.8), (0.5, 0.3)]),
        lambda: Preference(importance=-1),
        lambda: Preference(floor=80),
        lambda: Spacing(5, 3, 9),
    ],
)
def test_senseless_preferences_are_refused(make):
    with pytest.raises(SitingError):
        make()


@given(
    st.integers(0, 10**6),
    st.lists(st.sampled_from(naive.GOALS), min_size=1, max_size=4),
    st.sampled_from(["maxmin", "sum"]),
    st.sampled_from([0, 4]),
)
def test_reported_levels_equal_a_recomputation(seed, goals, combine, stations):
    rng = np.random.default_rng(seed)
    preferences = [Preference(rng.uniform(0.2, 3), membership=CURVES[rng.integers(6)]) for _ in goals]
    problem = naive.random_problem(
        seed, goals, 8, 2, stations, preferences=preferences, combine=combine, close=stations // 4
    )
    plan = Plan(rng.choice(8, 2, replace=False), [1] if stations else [])
    score, judge = Scorer(problem).score(plan), naive.Judge(problem)
    assert [row.level for row in score.objectives] == pytest.approx(judge.levels(plan), abs=naive.tolerance(problem))
    assert score.value == pytest.approx(judge.combined(plan), abs=naive.tolerance(problem))


@given(st.integers(0, 10**6), st.sampled_from(naive.GOALS[:3]))
def test_an_added_station_never_lowers_coverage(seed, goal):
    scorer = Scorer(naive.random_problem(seed, [goal]))
    after = [scorer.score(Plan(range(count))).objectives[0].after for count in range(8)]
    assert (np.diff(after) >= -1e-9).all()


def test_each_row_may_have_a_target_of_its_own():
    demand = Demand([[0, 4000], [0, 4000], [0, 4000], [0, 1000]], [1, 2, 4, 8], [5, 10, np.nan, 2])
    assert Scorer(Problem([[0, 0]], [Coverage(demand, 7)], 1)).score(Plan([0])).objectives[0].after == 6


def test_nothing_left_to_cover_and_a_lone_station_have_level_one():
    covered = Problem([[0, 0]], [Coverage(Demand([[10, 10]], [3]), 5)], 1, Stations([[0, 0]]))
    assert Scorer(covered).score(Plan([0])).value == 1
    assert Scorer(Problem([[0, 0]], [Spacing()], 1)).score(Plan([0])).value == 1


@pytest.mark.parametrize("combine", ["maxmin", "sum"])
def test_reaching_everything_is_exactly_one(combine):
    demand = Demand([[0, 0]], [49])  # 49 × (1 / 49) is not 1
    objectives = [Coverage(demand, 5, name=str(at), preference=Preference(at / 7)) for at in range(1, 8)]
    assert Scorer(Problem([[0, 0]], objectives, 1, combine=combine)).score(Plan([0])).value == 1


def test_a_best_value_on_the_wrong_side_is_refused():
    problem = naive.random_problem(0, ["mean"], preferences=[Preference(worst=3, best=8)])
    with pytest.raises(SitingError, match="Make best the lower"):
        Scorer(problem).score(Plan())


@pytest.mark.parametrize(("goal", "near", "both"), [(MeanTime, 1, 5), (WorstTime, 1, 9)])
def test_reaching_demand_beats_a_short_time_to_the_rest(goal, near, both):
    table = Table([0, 1, 1], [0, 0, 1], [1, 1, 9])  # no site reaches demand 2
    scorer = Scorer(Problem([0, 1], [goal(Demand([0, 1, 2], [1, 1, 2]))], 1, travel=table))
    partly, fully = scorer.score(Plan([0])), scorer.score(Plan([1]))
    assert (partly.objectives[0].after, fully.objectives[0].after) == (near, both)
    assert fully.key > partly.key
    assert fully.objectives[0].before is None
    remarks = " ".join(scorer.measures[0].remarks(np.array([0])))
    assert "No site can reach 50%" in remarks
    assert "This plan cannot reach 25%" in remarks


@pytest.mark.parametrize("goal", [MeanTime, WorstTime])
def test_the_log_gives_the_time_that_the_result_shows(goal):
    table = Table([0, 1], [0, 1], [2, 3])  # each site reaches one place
    result = solve(Problem([0, 1], [goal(Demand([0, 1], [3, 1]))], 1, travel=table))
    assert result.score.objectives[0].after == 2
    assert list(result.history[-1].figures.values()) == ["2 min with 25% not reached"]
