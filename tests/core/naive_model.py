"""The model written out slowly from its formulas, and small random problems to try it on."""

import itertools
import math
from dataclasses import replace
from statistics import NormalDist

import numpy as np

from ant_siting import (
    Backup,
    Coverage,
    Demand,
    Expected,
    Force,
    MeanTime,
    Plan,
    Problem,
    Scatter,
    Scattered,
    SiteValue,
    Spacing,
    Stations,
    Survival,
    WorstTime,
)

GOALS = ("coverage", "backup", "expected", "mean", "worst", "spacing", "value", "cost", "survival", "force")
DEVIATION = 0.35


def random_objective(goal, rng, candidates, rows=40, **options):
    demand = Demand(rng.random((rows, 2)) * 10_000, rng.integers(0, 20, rows) * rng.choice([1, 0.37]))
    minutes = rng.uniform(3.5, 6)
    return {
        "coverage": lambda: Coverage(demand, minutes, **options),
        "backup": lambda: Backup(demand, minutes + 1, int(rng.integers(2, 4)), **options),
        "expected": lambda: Expected(demand, minutes, rng.uniform(0.1, 0.7), **options),
        "force": lambda: Force(demand, minutes + 1, int(rng.integers(5, 13)), **options),
        "mean": lambda: MeanTime(demand, **options),
        "worst": lambda: WorstTime(demand, **options),
        "survival": lambda: Survival(demand, **options),
        "spacing": lambda: Spacing(0.5, 3, 7, **options),
        "value": lambda: SiteValue(rng.normal(size=candidates), **options),
        "cost": lambda: SiteValue(rng.integers(1, 30, candidates), lower=True, **options),
    }[goal]()


def random_problem(seed, goals, candidates=12, count=3, stations=2, rows=40, preferences=None, **options):
    rng = np.random.default_rng(seed)
    objectives = [
        random_objective(goal, rng, candidates, rows, name=f"{goal}{at}", preference=preferences and preferences[at])
        for at, goal in enumerate(goals)
    ]
    existing = Stations(rng.random((stations, 2)) * 10_000, rng.integers(1, 3, stations), np.arange(stations) == 3)
    return Problem(rng.random((candidates, 2)) * 10_000, objectives, count, existing, **options)


def plans(problem):
    free = [at for at in range(len(problem.existing)) if not problem.existing.fixed[at]]
    for moves in range(problem.movable + 1):
        for closed in itertools.combinations(free, problem.close + moves):
            for new in itertools.combinations(range(len(problem.candidates)), problem.count + moves):
                for origins in _origins(problem, closed, len(new), moves):
                    yield Plan(new, closed, origins=origins)


def _origins(problem, closed, sites, moves):
    """One for each way to bring the moved stations' vehicles to the new sites."""
    found = {}
    for moving in itertools.combinations(closed, moves):
        for origins in set(itertools.permutations([*moving, *[-1] * (sites - moves)])):
            found[tuple(problem.existing.units[at] if at >= 0 else 1 for at in origins)] = origins
    return found.values() if moves else [()]


def _stations(problem, plan):
    kept = [at for at in range(len(problem.existing)) if at not in plan.closed]
    places = [*problem.candidates[list(plan.new)], *problem.existing.places[kept]]
    brought = [problem.existing.units[at] if at >= 0 else 1 for at in plan.origins or [-1] * len(plan.new)]
    units = [*(plan.new_units or brought), *np.array(plan.units or problem.existing.units)[kept]]
    return np.array(places).reshape(-1, 2), np.array(units)


def minutes(problem, plan, demand):
    """Open stations by demand rows."""
    places, units = _stations(problem, plan)
    km = np.where(units[:, None] > 0, np.linalg.norm(places[:, None] - demand.places, axis=2) / 1000, np.inf)
    line = getattr(problem.travel, "travel", problem.travel)
    delay = np.r_[np.zeros(len(plan.new)), np.delete(problem.existing.delay, list(plan.closed))]
    return line.fixed_minutes + line.minutes_per_km * km + delay[:, None]


def tolerance(problem):
    """Of a level. Chances and survival are looked up in tables."""
    return 2e-6 if problem.travel.scatter or any(each.goal == "survival" for each in problem.objectives) else 1e-9


def scattered(problem):
    return replace(problem, travel=Scattered(problem.travel, Scatter.lognormal(DEVIATION)))


def surviving(times, deviation=0.0):
    """De Maio's curve, averaged over a lognormal time by Gauss-Hermite quadrature."""
    scores, weights = np.polynomial.hermite_e.hermegauss(40 if deviation else 1)
    drawn = np.multiply.outer(times, np.exp(deviation * scores)).clip(max=1000)
    return 1 / (1 + np.exp(0.679 + 0.262 * drawn)) @ weights / weights.sum()


def chances(target, times, deviation):
    with np.errstate(divide="ignore"):
        return np.vectorize(NormalDist(0, deviation).cdf, otypes=[float])(np.log(target / times))


def value(problem, objective, plan):
    places, units = _stations(problem, plan)
    if objective.goal in ("value", "cost"):
        return sum(objective.values[site] for site in plan.new)
    if objective.goal == "spacing":
        levels = [1.0]
        for at in range(len(plan.new) if len(places) > 1 else 0):
            km = min(math.dist(places[at], other) for other in np.delete(places, at, axis=0)) / 1000
            edge = objective.shortest_km if km < objective.ideal_km else objective.longest_km
            levels.append((km - edge) / (objective.ideal_km - edge))
        return min(levels)
    weight, times = objective.demand.weight, minutes(problem, plan, objective.demand)
    deviation, nearest = DEVIATION if problem.travel.scatter else 0.0, times.min(axis=0, initial=np.inf)
    if objective.goal == "mean":
        return np.average(nearest, weights=weight) * math.exp(deviation**2 / 2)
    if objective.goal == "worst":
        return nearest[weight > 0].max() * math.exp(deviation**2 / 2)
    if objective.goal == "survival":
        return weight @ surviving(nearest, deviation)
    targets = objective.demand.targets(objective.minutes)
    ranked = np.sort(np.repeat(times, units.astype(int), axis=0), axis=0)
    in_time = chances(targets, ranked, deviation) if deviation else ranked <= targets
    if objective.goal == "expected":  # the first vehicle that is free goes
        return (1 - objective.busy) * objective.busy ** np.arange(len(ranked)) @ in_time @ weight
    needed = math.ceil(objective.people / 4) if objective.goal == "force" else getattr(objective, "k", 1)
    return weight @ in_time[needed - 1] if needed <= len(ranked) else 0.0


def span(problem, objective):
    every = range(len(problem.candidates))
    if objective.goal == "spacing":
        worst, best = 0, 1
    elif objective.goal in ("value", "cost"):
        sums = [value(problem, objective, plan) for plan in plans(problem)]
        worst, best = (max(sums), min(sums)) if objective.lower else (min(sums), max(sums))
    elif objective.goal in ("mean", "worst"):
        starts = [Plan()] if len(problem.existing) else [Plan([site]) for site in every]
        worst, best = min(value(problem, objective, plan) for plan in starts), value(problem, objective, Plan(every))
    else:
        worst = value(problem, objective, Plan())
        best = objective.demand.weight.sum()
        if objective.goal == "survival":
            best *= surviving(problem.travel.fixed_minutes, DEVIATION if problem.travel.scatter else 0.0)
    given = objective.preference
    return worst if given.worst is None else given.worst, best if given.best is None else given.best


def membership(curve, x):
    s = curve.shape
    if curve.kind == "exponential":
        return (1 - math.exp(-s * x)) / (1 - math.exp(-s))
    if curve.kind == "hyperbolic":
        return 0.5 + 0.5 * math.tanh(s * (x - 0.5)) / math.tanh(s / 2)
    if curve.kind == "hyperbolic_inverse":
        return 0.5 + math.atanh((2 * x - 1) * math.tanh(s / 2)) / s
    if curve.kind == "piecewise":
        return np.interp(x, *zip((0, 0), *curve.points, (1, 1)))
    return x


class Judge:
    def __init__(self, problem):
        self.problem = problem
        self.spans = [span(problem, objective) for objective in problem.objectives]
        importance = np.array([objective.preference.importance for objective in problem.objectives])
        self.importance = importance / importance.max()

    def levels(self, plan, clamped=True):
        levels = []
        for objective, (worst, best) in zip(self.problem.objectives, self.spans):
            now = value(self.problem, objective, plan)
            if abs(best - worst) < 1e-9:  # nothing to gain
                x = 1 - abs(now - best) / (abs(best) or 1)
            else:
                x = (now - worst) / (best - worst)
            inside = min(1, max(0, x))
            levels.append(membership(objective.preference.membership, inside) + (0 if clamped else x - inside))
        return np.array(levels)

    def combined(self, plan, clamped=True):
        levels = self.levels(plan, clamped)
        if self.problem.combine == "sum":
            return np.average(levels, weights=self.importance)
        if self.problem.combine == "floors":
            return next(level for level, each in zip(levels, self.problem.objectives) if each.preference.floor is None)
        return 1 - max((self.importance * (1 - levels))[self.importance > 0])

    def feasible(self, plan):
        return all(
            level >= (each.preference.floor or 0) - 1e-9
            and (each.budget is None or value(self.problem, each, plan) <= each.budget)
            for level, each in zip(self.levels(plan), self.problem.objectives)
        )

    def rank(self, plan):
        """Greater is better: feasible, then λ unclamped, then leximin."""
        weighted = 1 - self.importance * (1 - self.levels(plan, False))
        return (self.feasible(plan), *np.round([self.combined(plan, False), *sorted(weighted)], 8))

    def best(self):
        return max(plans(self.problem), key=self.rank)
