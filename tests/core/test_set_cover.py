"""The fewest stations for a share, where that takes more than the curve shows."""

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from ant_siting import Backup, Coverage, Demand, Expected, Problem, Stations, StraightLine
from ant_siting.objectives import Measure
from ant_siting.scoring import Scorer
from ant_siting.studies.station_count import station_count


def town(seed):
    rng = np.random.default_rng(seed)
    sites, places = rng.uniform(0, 9000, (150, 2)), rng.uniform(1000, 8000, (260, 2))
    return sites, places, np.linalg.norm(places[:, None] - sites, axis=2) / 1000


def even(places):
    return Demand(places, np.ones(len(places)))


def fewest(reached, needed):
    """By HiGHS. The last site stands already."""
    rule = LinearConstraint(reached[:, :-1].astype(float), needed - reached[:, -1])
    return round(milp(np.ones(149), constraints=rule, integrality=np.ones(149), bounds=Bounds(0, 1)).fun)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("goals", ["one", "two", "backup"])
def test_all_demand_takes_as_few_as_an_exact_solver_finds(seed, goals):
    sites, places, km = town(seed)
    limit, needed = np.full((260, 1), 2.2 if goals == "backup" else 1.5), 1 + (goals == "backup")
    objectives = [Backup(even(places), 2.2) if goals == "backup" else Coverage(even(places), 1.5)]
    if goals == "two":
        limit[:100] = 2.0
        objectives = [Coverage(even(places[:100]), 2.0, name="a"), Coverage(even(places[100:]), 1.5, name="b")]
    curve = station_count(Problem(sites[:-1], objectives, 1, Stations(sites[-1:]), StraightLine(0, 1)), 1.0)
    assert curve.answer.new_sites == len(curve.answer.plan.new) == fewest(km <= limit, needed)
    assert ((km <= limit)[:, [*curve.answer.plan.new, 149]].sum(axis=1) >= needed).all()
    assert curve.answer.new_sites - 1 in [step.new_sites for step in curve.steps]


@pytest.mark.parametrize("goal", [Coverage, Backup, Expected])
def test_losses_are_those_of_closing_each_site(goal):
    sites, places, _ = town(1)
    stations = Stations(sites[:5], [1, 3, 0, 2, 1])
    problem = Problem(sites[5:], [goal(Demand(places, np.arange(260.0)), 3)], 1, stations, StraightLine(0, 1))
    (measure,), layout = Scorer(problem).measures, np.r_[3, 50, 7, 90, problem.today]
    assert measure.losses(layout) == pytest.approx(Measure.losses(measure, layout))
