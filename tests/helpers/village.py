"""A problem small enough to enumerate, and its objectives computed from their definitions."""

from itertools import combinations

import numpy as np

from helpers.layers import coordinates, points

_RNG = np.random.default_rng(7)
SITES = _RNG.uniform(0, 12_000, (11, 2)).round()
STATIONS = _RNG.uniform(0, 12_000, (3, 2)).round()
HOMES = _RNG.uniform(0, 12_000, (70, 2)).round()
PEOPLE = _RNG.uniform(1, 90, 70).round(3)
LIMITS = _RNG.choice([4.0, 7.0], 70)
COSTS = _RNG.integers(10, 99, 11).astype(float)
ENGINES = np.array([2, 1, 1])


def layers():
    return {
        "CANDIDATES": points(SITES, name="plots", cost=COSTS, plot=[f"0{at}" for at in range(len(SITES))]),
        "EXISTING": points(STATIONS, name="stations", engines=ENGINES, title=list("ABC"), stays=["yes", "no", None]),
        "DEMAND": points(HOMES, name="homes", people=PEOPLE, limit=LIMITS),
    }


def minutes(open_sites):
    return 1 + 1.32 * np.linalg.norm(open_sites[:, None] - HOMES, axis=2) / 1000


def value(goal, new=(), target=5.0, units=(1, 1, 1), closed=(), k=2, busy=0.3):
    times = minutes(np.vstack([SITES[list(new)], np.delete(STATIONS, list(closed), axis=0)]))
    in_time = np.r_[np.ones(len(new)), np.delete(units, list(closed))] @ (times <= target)
    return {
        "coverage": PEOPLE @ (in_time >= 1),
        "backup": PEOPLE @ (in_time >= k),
        "expected": PEOPLE @ (1 - busy**in_time),
        "force": PEOPLE @ (4 * in_time >= 17),
        "mean": np.average(times.min(axis=0), weights=PEOPLE),
        "survival": PEOPLE @ (1 / (1 + np.exp(0.679 + 0.262 * times.min(axis=0)))),
        "worst": times.min(axis=0).max(),
    }[goal]


def level(goal, new, **how):
    """The share of the gap that is closed."""
    best = value(goal, range(len(SITES))) if goal in ("mean", "worst") else PEOPLE.sum()
    best /= 1 + np.exp(0.679 + 0.262) if goal == "survival" else 1
    return (value(goal, new, **how) - value(goal, **how)) / (best - value(goal, **how))


def cost_level(new):
    rising = np.sort(COSTS)
    least, most = rising[: len(new)].sum(), rising[-len(new) :].sum()
    return (most - COSTS[list(new)].sum()) / (most - least)


def plans(count):
    return list(combinations(range(len(SITES)), count))


def chosen(results):
    """The candidates of a run's OUTPUT."""
    return tuple(sorted(int(np.abs(SITES - xy).sum(axis=1).argmin()) for xy in coordinates(results["OUTPUT"])))
