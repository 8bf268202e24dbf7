"""Ranked options and the package against enumeration, by a scorer and prices that share no code with them."""

from __future__ import annotations

from itertools import combinations, permutations
from typing import NamedTuple

import numpy as np
import pytest

from ant_siting import (
    Backup,
    Cost,
    Costs,
    Coverage,
    Demand,
    Expected,
    Fleet,
    Force,
    MeanTime,
    Plan,
    Problem,
    Scatter,
    Scattered,
    Scorer,
    SitingError,
    Stations,
    StraightLine,
    Survival,
    Vehicle,
    WorstTime,
    rank_options,
)
from ant_siting.studies.options import screening

ITEMS = {"station": (900, 20), "move": (600, 0), "engine": (100, 70), "ladder": (200, 50)}
CREWS = {"engine": 4, "ladder": 3}
ANNUITY = 0.03 / (1 - 1.03**-25)


class Step(NamedTuple):
    kind: str
    shut: tuple = ()  # stations
    to: int | None = None  # a site: the candidates, and then the stations
    brought: tuple = ()
    left: int | None = None  # the station that the vehicle leaves


class Town:
    def __init__(self, seed, stations=3, sites=4):
        rng = np.random.default_rng(seed)
        self.homes = rng.uniform(0, 9000, (120, 2))
        self.people = rng.uniform(1, 9, 120)
        self.places = rng.uniform(0, 9000, (sites + stations, 2))
        self.land = rng.uniform(0, 500, sites)
        self.sites = sites
        self.held = {sites + at: ("engine", "ladder")[: 1 + (at == 0)] for at in range(stations)}
        self.minutes = 1 + 1.32 * np.linalg.norm(self.places[:, None] - self.homes, axis=2) / 1000
        self.today = self.in_time(self.held)

    def problem(self, goals=None, travel=None, **stations):
        homes = Demand(self.homes, self.people)
        site, kind = zip(*((at - self.sites, one) for at, own in self.held.items() for one in own))
        fleet = Fleet.of(site, kind, [CREWS[one] for one in kind])
        standards = [Coverage(homes, 4, vehicle="engine"), Coverage(homes, 6, vehicle="ladder", name="ladder")]
        return Problem(
            self.places[: self.sites],
            goals(homes) if goals else [*standards, Force(homes, 8, 11)],
            count=0,
            existing=Stations(self.places[self.sites :], fleet=fleet, **stations),
            travel=travel or StraightLine(),
            new_vehicles=(Vehicle("engine"),),
        )

    @property
    def costs(self):
        return Costs({item: Cost(*cost) for item, cost in ITEMS.items()}, sites=self.land)

    def in_time(self, held):
        def there(minutes, worth):
            return sum((self.minutes[site] <= minutes) * worth(one) for site, own in held.items() for one in own)

        met = there(4, "engine".__eq__) >= 1, there(6, "ladder".__eq__) >= 1, there(8, CREWS.get) >= 11
        return np.array([(self.people * one).sum() for one in met])

    def nearest(self, site):
        return sorted(self.held, key=lambda one: np.linalg.norm(self.places[one] - self.places[site]))

    def steps(self):
        held, places = self.held, range(self.sites)
        found = [Step("build", (), to, ("engine",)) for to in places]
        found += [Step("move", (one,), to, held[one]) for one in held for to in places]
        found += [Step("close", (one,)) for one in held]
        merges = [Step("merge", (one,), to, held[one]) for one, to in permutations(held, 2)]
        merges += [Step("merge", (a, b), to, held[a] + held[b]) for a, b in combinations(held, 2) for to in places]
        found += [one for one in merges if set(one.shut) <= set(self.nearest(one.to)[:4])]
        found += [Step("add_vehicle", (), to, (kind,)) for to in held for kind in CREWS]
        return found + [Step("move_vehicle", (), to, (kind,), a) for a, to in permutations(held, 2) for kind in held[a]]

    def outcome(self, steps):
        """The gain in each standard, and the cost a year."""
        held = {site: list(own) for site, own in self.held.items() if not any(site in one.shut for one in steps)}
        capital = 0.0
        for one in steps:
            if one.left is not None:
                held[one.left].remove(*one.brought)
            if one.to is not None:
                held.setdefault(one.to, []).extend(one.brought)
            if one.to is not None and one.to < self.sites:
                capital += self.land[one.to] + ITEMS["move" if one.kind == "move" else "station"][0]
        yearly = ITEMS["station"][1] * (len(held) - len(self.held))
        for kind in CREWS:
            more = sum(own.count(kind) for own in held.values()) - sum(own.count(kind) for own in self.held.values())
            capital += max(more, 0) * ITEMS[kind][0]
            yearly += more * ITEMS[kind][1]
        return self.in_time(held) - self.today, yearly + ANNUITY * capital

    def best_package(self, budget):
        """Those that save come first, so a set that is too dear even with a vehicle for free is never mended."""

        def clash(one, other):
            same_place = one.to == other.to and one.to is not None and one.to < self.sites
            same_vehicle = one.left is not None and (one.left, one.brought) == (other.left, other.brought)
            return same_place or same_vehicle or {*other.shut, other.to, other.left} & set(one.shut)

        def best(chosen, others):
            gains, cost = self.outcome(chosen)
            if cost > budget and self.outcome(chosen[-1:])[1] > 0:
                return 0.0
            found = gains.sum() if cost <= budget and gains.min() > -1e-9 else 0.0
            for at, one in enumerate(others):
                rest = [other for other in others[at + 1 :] if not (clash(one, other) or clash(other, one))]
                found = max(found, best([*chosen, one], rest))
            return found

        return best([], sorted(self.steps(), key=lambda one: self.outcome([one])[1]))


@pytest.mark.parametrize("seed", range(4))
def test_each_kinds_best_is_that_of_enumeration(seed):
    town = Town(seed, stations=5, sites=40)
    every = [(one.kind, gains.sum(), cost) for one in town.steps() for gains, cost in [town.outcome([one])]]
    plain = rank_options(town.problem()).options
    firsts = {one.kind: one.gain.value for one in plain if one.rank == 1}
    assert firsts == pytest.approx({kind: max(gain for own, gain, _ in every if own == kind) for kind, _, _ in every})
    priced = rank_options(town.problem(), town.costs).options
    assert [one.rank for one in priced] == list(range(1, len(priced) + 1))
    assert [one.cost < 0 for one in priced] == sorted(one.cost < 0 for one in priced)
    gaining = [one for one in priced if one.cost >= 0 and one.gain.value > 0]
    assert [one.cost / one.gain.value for one in gaining] == sorted(one.cost / one.gain.value for one in gaining)
    for kind in {kind for kind, gain, cost in every if gain > 1e-9 and cost > 0}:
        least = min(cost / gain for own, gain, cost in every if own == kind and gain > 1e-9 and cost > 0)
        assert next(one.cost / one.gain.value for one in gaining if one.kind == kind and one.cost) == pytest.approx(
            least
        )


@pytest.mark.parametrize(("seed", "budget"), [(0, 0), (1, 70), (2, 130), (3, 100)])
def test_the_package_is_that_of_enumeration(seed, budget):
    town = Town(seed, sites=3)
    package = rank_options(town.problem(), town.costs, budget).package
    assert (package.gain.value if package else 0.0) == pytest.approx(town.best_package(budget))
    assert not package or (package.cost <= budget and min(one.value for one in package.gains.values()) >= 0)


GOALS = {
    "backup": lambda homes: [Backup(homes, 6)],
    "expected": lambda homes: [Expected(homes, 5)],
    "survival": lambda homes: [Survival(homes)],
    "mean": lambda homes: [MeanTime(homes)],
    "force": lambda homes: [Force(homes, 7, 8)],
}


@pytest.mark.parametrize("scatters", [False, True])
@pytest.mark.parametrize("goal", GOALS)
def test_every_goal_finds_the_move_that_the_scorer_prefers(goal, scatters):
    town = Town(5, sites=6)
    travel = Scattered(StraightLine(), Scatter.lognormal(0.3)) if scatters else None
    problem = town.problem(GOALS[goal], travel, delay=[0, 1, 0])
    scorer = Scorer(problem)
    rows = [scorer.score(Plan((to,), (at,), origins=(at,))).objectives[0] for to in range(6) for at in range(3)]
    best = max((row.after - row.before) * (-town.people.sum() if goal == "mean" else 1) for row in rows)
    assert next(one for one in rank_options(problem).options if one.kind == "move").gain.value == pytest.approx(best)


def test_many_candidates_are_narrowed_without_losing_the_best(monkeypatch):
    town = Town(1, sites=900)
    monkeypatch.setattr(screening, "_SPREAD", 300)
    ranking = rank_options(town.problem())
    build = next(one for one in ranking.options if one.kind == "build")
    gains = [town.outcome([Step("build", (), to, ("engine",))])[0].sum() for to in range(900)]
    assert len(ranking.places) < 900
    assert gains[ranking.places[build.plan.new[0]]] == pytest.approx(build.gain.value)
    assert build.gain.value >= 0.98 * max(gains)


def test_aid_is_left_alone_and_a_fixed_station_stays():
    town = Town(2, stations=4)
    ranking = rank_options(town.problem(aid=[0, 0, 1, 0], fixed=[0, 1, 0, 0]), town.costs, 300)
    changes = [change for one in (*ranking.options, ranking.package) for change in one.changes]
    assert {station for one in changes for station in one.sources} == {0, 3}
    assert 2 not in {one.station for one in changes}


def test_no_package_is_paid_for_by_vehicles_that_no_standard_counts():
    town = Town(0)
    town.places[town.sites] = town.places[town.sites + 1] + 60  # so the ladder's station adds next to no engine cover
    ranking = rank_options(town.problem(lambda homes: [Coverage(homes, 4, vehicle="engine")]), town.costs, 10)
    assert any(one.changes[0][:2] == ("close", (0,)) for one in ranking.options)
    assert "ladder" in ranking.problem.fleet_of(ranking.package.plan).kind


def test_nothing_is_recommended_where_all_are_in_time():
    town = Town(0)
    ranking = rank_options(town.problem(lambda homes: [Coverage(homes, 30)]), town.costs, 500)
    assert (ranking.recommended, ranking.package) == (None, None)
    assert {one.kind for one in ranking.options} == {"close", "merge"}


def test_a_site_chosen_on_a_sample_claims_about_its_worth_on_later_calls():
    claimed, corrected, later = [], [], []
    for seed in range(8):
        rng = np.random.default_rng(seed)
        calls, others = (Demand(rng.uniform(0, 12_000, (size, 2)), np.ones(size), sampled=True) for size in (200, 9000))
        given = {"candidates": rng.uniform(0, 12_000, (200, 2)), "count": 0, "existing": Stations([[0, 0]])}
        build = rank_options(Problem(objectives=[Coverage(calls, 3)], **given)).options[0]
        row = Scorer(Problem(objectives=[Coverage(others, 3)], **given)).score(build.plan).objectives[0]
        claimed.append(build.gain.claim / 200)
        corrected.append(build.gain.value / 200)
        later.append((row.after - row.before) / 9000)
    assert abs(np.mean(corrected) - np.mean(later)) < (np.mean(claimed) - np.mean(later)) / 2


def strip(groups, stations, sites):
    """Calls in groups along a road, by kilometre. A station reaches those of its own kilometre alone."""
    calls = np.repeat([(1000.0 * km, 0) for km in groups], list(groups.values()), axis=0)
    places = [[(1000.0 * km, 0) for km in own] for own in (sites, stations)]
    goal = Coverage(Demand(calls, np.ones(len(calls)), sampled=True), 2)
    return Problem(places[0], [goal], count=0, existing=Stations(places[1]))


@pytest.mark.parametrize(
    ("beyond", "budget", "kinds"),
    [
        (2, 40, ["build"]),  # a second station for two calls
        (25, 40, ["build", "build"]),
        (25, 20, ["build"]),  # to close the station of 22 calls for one of 25 is churn
        (70, 20, ["build", "build", "close"]),
    ],
)
def test_a_change_joins_the_package_only_if_it_adds_more_than_chance(beyond, budget, kinds):
    problem = strip({0: 200, 10: 22, 20: 90, 30: beyond}, stations=[0, 10], sites=[20, 30])
    costs = Costs({"station": Cost(0, 10), "move": Cost(0, 100), "vehicle": Cost(0, 10)})
    package = rank_options(problem, costs, budget).package
    closed = len(package.plan.closed)
    assert ["build"] * len(package.plan.new) + ["close"] * closed == kinds


def test_a_closure_that_lost_no_past_call_may_lose_later_ones():
    options = rank_options(strip({0: 200}, stations=[0, 10], sites=[20])).options
    closure = next(one for one in options if one.kind == "close")
    assert (closure.gain.claim, closure.gain.margin) == (0, pytest.approx(1.96 * 2**0.5))


def test_stations_merge_only_at_a_site_near_both():
    problem = strip({0: 5, 3: 5, 20: 50, 23: 50, 26: 50, 29: 50, 40: 90}, [0, 3, 20, 23, 26, 29], sites=[1.5, 40])
    mergers = [one.changes[0] for one in rank_options(problem).options if one.kind == "merge"]
    assert mergers
    assert not [one for one in mergers if one.place == 1 and {0, 1} & set(one.sources)]


def test_what_cannot_be_ranked_is_refused():
    town = Town(0)
    with pytest.raises(SitingError, match="demand in time, or by its mean"):
        rank_options(town.problem(lambda homes: [WorstTime(homes)]))
    with pytest.raises(SitingError, match="budget needs costs"):
        rank_options(town.problem(), budget=10)
