"""Capacity by brute force: every layout, and every assignment of whole rows."""

import itertools

import numpy as np


def best_assignment(minutes, weight, load, capacity, target=None):
    """`minutes` is stations by rows. The most weight in time; or without a target the least mean, inf if none fits."""
    stations, rows = minutes.shape
    padded = np.vstack([minutes, np.full(rows, np.inf)])
    ways = np.indices([stations + (target is not None)] * rows, np.int8).reshape(rows, -1).T
    for station in range(stations):
        ways = ways[(ways == station) @ load <= capacity[station] + 1e-9]
    taken = padded[ways, np.arange(rows)]
    if target is not None:
        return ((taken <= target) @ weight).max()
    return (taken @ weight).min(initial=np.inf) / weight.sum()


def layouts(candidates, stations, count, movable=0, close=0):
    """Sites are numbered candidates first."""
    for moved in range(movable + 1):
        for new in itertools.combinations(range(candidates), count + moved):
            for kept in itertools.combinations(range(candidates, candidates + stations), stations - close - moved):
                yield [*new, *kept]


def best_plan(minutes, weight, load, capacity, every, target=None):
    values = [best_assignment(minutes[layout], weight, load, capacity[layout], target) for layout in every]
    return min(values) if target is None else max(values)
