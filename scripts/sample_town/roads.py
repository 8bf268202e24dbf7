"""Street grids in the settlements, lanes between them, and main roads along the shortest ways."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial import Delaunay

from .land import CENTRES, SETTLEMENTS, Land, cell_centres, distances, inside, line

_BLOCK = 190
_SPEEDS = {"primary": 70, "secondary": 60, "unclassified": 50, "residential": 30}
_MAIN_ROADS = {  # by settlement
    "secondary": ((4, 5), (5, 3), (3, 6), (2, 3), (2, 7)),
    "primary": ((2, 0), (0, 1), (1, 4), (0, 3)),
}
_STEMS = (
    "Acorn Alder Anchor Barley Beacon Birch Bridge Castle Cedar Chapel Clover Cooper Elm Fern Forge Garden Hazel Heron "
    "Holly Kiln Lark Maple Market Meadow Mill Oak Orchard Poplar Quarry Rowan School Spring Tanner Thistle "
    "Well Willow Wren"
).split()
_KINDS = ("Street", "Avenue", "Row", "Way", "Terrace", "Drive", "Walk", "Crescent", "Place", "Close")
_LANES = ("Lane", "Farm Lane", "Hill Lane", "Wood Lane", "Green Lane")


@dataclass
class Road:
    start: int
    end: int
    path: np.ndarray
    highway: str
    in_town: bool
    oneway: bool = False
    name: str = ""

    @property
    def speed(self) -> int:
        return min(_SPEEDS[self.highway], 50) if self.in_town else _SPEEDS[self.highway]

    @property
    def tags(self) -> dict[str, str | int]:
        """As in OpenStreetMap."""
        oneway = "yes" if self.oneway else "no"
        return {"highway": self.highway, "maxspeed": self.speed, "oneway": oneway, "name": self.name}

    @property
    def metres(self) -> float:
        return float(np.linalg.norm(np.diff(self.path, axis=0), axis=1).sum())


class Roads:
    def __init__(self, land: Land, rng: np.random.RandomState) -> None:
        self.junctions, blocks = _junctions(land, rng)
        pairs = _neighbours(self.junctions)
        roads = [_road(self.junctions, blocks, start, end, rng) for start, end in pairs]
        self.roads = [road for road in roads if land.open.Contains(line(road.path))]
        for road in self.roads:
            road.name = _name(road, blocks)
        self._mark_main_roads()
        self._mark_one_ways(blocks)
        _, part = connected_components(self._graph(lambda road: 1), connection="strong")
        self.connected = part == np.bincount(part).argmax()
        self.roads = [road for road in self.roads if self.connected[road.start] and self.connected[road.end]]

    def _graph(self, cost) -> csr_matrix:
        arcs = [(road.start, road.end, cost(road)) for road in self.roads]
        arcs += [(road.end, road.start, cost(road)) for road in self.roads if not road.oneway]
        starts, ends, costs = zip(*arcs)
        return csr_matrix((costs, (starts, ends)), shape=(len(self.junctions),) * 2)

    def _mark_main_roads(self) -> None:
        centres = distances(CENTRES, self.junctions).argmin(axis=1)
        _, previous = dijkstra(self._graph(lambda road: road.metres), indices=centres, return_predecessors=True)
        between = {frozenset((road.start, road.end)): road for road in self.roads}
        for highway, links in _MAIN_ROADS.items():
            for source, target in links:
                junction = centres[target]
                while junction != centres[source]:
                    road = between[frozenset((junction, previous[source, junction]))]
                    road.highway = highway
                    road.name = road.name if road.in_town else f"{SETTLEMENTS[target].name} Road"
                    junction = previous[source, junction]

    def _mark_one_ways(self, blocks: np.ndarray) -> None:
        """The middle of the first settlement has alternating one-way streets."""
        for road in self.roads:
            (town, column, row), (other, next_column, next_row) = blocks[road.start], blocks[road.end]
            central = town == other == 0 and max(map(abs, (column, row, next_column, next_row))) <= 3
            if central and road.highway == "residential":
                road.oneway = True
                if (row if row == next_row else column) % 2:
                    road.start, road.end, road.path = road.end, road.start, road.path[::-1]

    def nearest(self, places: np.ndarray) -> np.ndarray:
        """The nearest junction that is on the network."""
        return np.where(self.connected, distances(places, self.junctions), np.inf).argmin(axis=1)

    def minutes(self, sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
        """At the posted speeds, from junction to junction."""
        graph = self._graph(lambda road: road.metres / road.speed * 0.06)
        return dijkstra(graph, indices=self.nearest(sources))[:, self.nearest(targets)]


def _junctions(land: Land, rng: np.random.RandomState) -> tuple[np.ndarray, np.ndarray]:
    """The junctions, and for each its settlement (-1 in the country), column and row."""
    lattice = np.mgrid[-14:15, -14:15].reshape(2, -1).T
    places, blocks = [], []
    for town, place in enumerate(SETTLEMENTS):
        cos, sin = np.cos(np.radians(place.bearing)), np.sin(np.radians(place.bearing))
        grid = CENTRES[town] + lattice * (_BLOCK, 0.8 * _BLOCK) @ np.array([[cos, sin], [-sin, cos]])
        grid += 22 * np.column_stack([land.undulation(grid), land.undulation(grid[:, ::-1])])
        remoteness = land.towns(grid)
        built = (remoteness[:, town] < 1.05) & (remoteness.argmin(axis=1) == town)
        places.append(grid[built])
        blocks.append(np.insert(lattice[built], 0, town, axis=1))
    country = cell_centres(800)
    country += rng.uniform(-290, 290, country.shape)
    places.append(country[land.towns(country).min(axis=1) > 1.2])
    blocks.append(np.full((len(places[-1]), 3), -1))
    on_land = inside(land.open, np.vstack(places))
    return np.vstack(places)[on_land].round(), np.vstack(blocks)[on_land]


def _name(road: Road, blocks: np.ndarray) -> str:
    """Invented. A street keeps its name across its settlement. No random number is drawn, so no figure moves."""
    if not road.in_town:
        return f"{_STEMS[road.start % len(_STEMS)]} {_LANES[road.start // len(_STEMS) % len(_LANES)]}"
    (town, column, row), (_, _, next_row) = blocks[road.start], blocks[road.end]
    is_across = row != next_row
    stem = _STEMS[(7 * (column + 18 if is_across else row) + 11 * town) % len(_STEMS)]
    return f"{stem} {_KINDS[(2 * town + is_across) % len(_KINDS)]}"


def _neighbours(junctions: np.ndarray) -> list[tuple[int, int]]:
    """Pairs with no third junction clearly nearer to both. Such links never cross."""
    triangles = np.sort(Delaunay(junctions).simplices, axis=1)
    pairs = np.unique(np.vstack([triangles[:, :2], triangles[:, 1:], triangles[:, ::2]]), axis=0)
    apart = distances(junctions, junctions)
    return [(a, b) for a, b in pairs if np.maximum(apart[a], apart[b]).min() > apart[a, b] - 8]


def _road(junctions: np.ndarray, blocks: np.ndarray, start: int, end: int, rng: np.random.RandomState) -> Road:
    if blocks[start, 0] == blocks[end, 0] >= 0:
        return Road(start, end, junctions[[start, end]], "residential", in_town=True)
    along, step = np.linspace(0, 1, 7)[:, None], junctions[end] - junctions[start]
    bend = rng.normal(0, 0.06) * np.sin(np.pi * along) + rng.normal(0, 0.03) * np.sin(2 * np.pi * along)
    path = junctions[start] + along * step + bend * step[::-1] * (1, -1)
    return Road(start, end, path.round(), "unclassified", in_town=False)
