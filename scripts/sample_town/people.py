"""Residents, districts, stations, incidents and parcels. A layer is a list of (geometry, attributes)."""

from __future__ import annotations

from typing import Any

import numpy as np
from osgeo import ogr

from .land import CENTRES, SETTLEMENTS, Land, cell_centres, distances, inside, point, polygon
from .roads import Roads

Layer = list[tuple[ogr.Geometry, dict[str, Any]]]
CELL = 100
_RURAL_PEOPLE = 3_000
STAFFED = [place for place in SETTLEMENTS if place.engines]
STATIONS = np.array([(place.x + 60, place.y + 40) for place in STAFFED])


def residents(land: Land, roads: Roads, rng: np.random.RandomState) -> np.ndarray:
    """People per cell, NaN off the land. They live along the roads."""
    cells = cell_centres(CELL)
    vertices = np.unique(np.vstack([road.path for road in roads.roads]), axis=0)
    habitable = inside(land.open, cells) & [np.hypot(*(vertices - cell).T).min() < 140 for cell in cells]
    densities = np.column_stack([np.exp(-1.6 * land.towns(cells) ** 3), np.ones(len(cells))])
    densities *= (habitable * rng.lognormal(0, 0.35, len(cells)))[:, None]
    totals = [place.people for place in SETTLEMENTS] + [_RURAL_PEOPLE]
    people = sum(rng.multinomial(total, density / density.sum()) for total, density in zip(totals, densities.T))
    return np.where(inside(land.dry, cells), people, np.nan)


def districts(land: Land, people: np.ndarray) -> Layer:
    """Each settlement with the land that is nearest to it."""
    home = distances(cell_centres(CELL), CENTRES).argmin(axis=1)
    layer = []
    for town, place in enumerate(SETTLEMENTS):
        shape = land.dry
        for other in np.delete(CENTRES, town, axis=0):
            middle, back = (CENTRES[town] + other) / 2, 20 * (CENTRES[town] - other)
            side = back[::-1] * (1, -1)
            shape = shape.Intersection(polygon(middle + np.array([side, side + back, back - side, -side])))
        layer.append((shape, {"name": place.name, "population": int(np.nansum(people[home == town]))}))
    return layer


def stations() -> Layer:
    return [(point(xy), {"name": place.name, "engines": place.engines}) for xy, place in zip(STATIONS, STAFFED)]


def call_places(people: np.ndarray, count: int, rng: np.random.RandomState) -> np.ndarray:
    chance = np.nan_to_num(people) ** 1.15
    places = cell_centres(CELL)[rng.choice(len(chance), count, p=chance / chance.sum())]
    return places + rng.uniform(-CELL / 2, CELL / 2, places.shape)


def incidents(roads: Roads, people: np.ndarray, rng: np.random.RandomState, count: int = 1_200) -> Layer:
    """Engines take 0.4 minutes to get going and then make 85% of the posted speeds, give or take."""
    places = call_places(people, count, rng)
    minutes = roads.minutes(STATIONS, places)
    sent = minutes.argsort(axis=0)[(rng.uniform(size=count) < 0.08).astype(int), np.arange(count)]  # the first is busy
    travel = 60 * (0.4 + minutes[sent, np.arange(count)] / 0.85) * rng.lognormal(0, 0.15, count)
    turnout = rng.lognormal(np.log(60), 0.25, count)
    kinds = rng.choice(["fire", "medical", "rescue", "alarm"], count, p=[0.15, 0.55, 0.1, 0.2])
    return [
        (
            point(place),
            {"kind": str(kind), "station": STAFFED[station].name, "turnout_s": int(wait), "travel_s": int(drive)},
        )
        for place, kind, station, wait, drive in zip(places, kinds, sent, turnout, travel)
    ]


def parcels(land: Land, roads: Roads, rng: np.random.RandomState, count: int = 160) -> Layer:
    """Vacant plots beside the roads, dearer towards the centres. Costs are in thousands."""
    chance = np.array([road.metres for road in roads.roads])
    layer: Layer = []
    for index in rng.choice(len(chance), 2 * count, replace=False, p=chance / chance.sum()):
        path = roads.roads[index].path
        start, end = path[len(path) // 2 - 1 : len(path) // 2 + 1]
        along = (end - start) / np.linalg.norm(end - start)
        width, depth = rng.uniform(45, 100), rng.uniform(40, 65)
        corners = np.array([(-width / 2, 10), (width / 2, 10), (width / 2, 10 + depth), (-width / 2, 10 + depth)])
        plot = polygon((start + end) / 2 + corners @ np.array([along, along[::-1] * (-1, 1)]))
        price = (0.03 + 0.25 * np.exp(-land.towns(start[None]).min())) * rng.lognormal(0, 0.2)
        if len(layer) < count and land.dry.Contains(plot) and not any(plot.Intersects(other) for other, _ in layer):
            area = int(plot.GetArea())
            layer.append((plot, {"parcel": f"P{len(layer) + 1:03}", "area_m2": area, "cost": int(area * price)}))
    return layer
