"""A made-up service whose response times have a known distribution."""

from statistics import NormalDist

import numpy as np

STATIONS = np.array([(2000.0, 2000), (8000, 2500), (5000, 8000)])
DEVIATION = 0.3


def km(places, stations=STATIONS):
    """Places by stations."""
    return np.linalg.norm(places[:, None] - stations, axis=2) / 1000


def typical(places, stations=STATIONS):
    """Short trips are slower per km."""
    way = km(places, stations).min(axis=1)
    return 1.5 + 1.2 * np.sqrt(way) + 0.7 * way


def calls(seed, count):
    """Their places and true minutes."""
    rng = np.random.default_rng(seed)
    places = rng.uniform(0, 10_000, (count, 2))
    return places, typical(places) * rng.lognormal(0, DEVIATION, count)


def share(places, minutes, stations=STATIONS):
    return np.mean([NormalDist(0, DEVIATION).cdf(each) for each in np.log(minutes / typical(places, stations))])
