"""The streets of NETWORK by name: those at a place, and those that matter most on a map."""

from __future__ import annotations

import re
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from ....ant_siting.geometry import SpatialIndex, lengths
from ....ant_siting.runtime import Job
from ....ant_siting.travel.roads.graph import RoadGraph
from ....ant_siting.travel.roads.segments import FERRY, STREET
from .roads import RoadNames

_FARTHEST = 500  # metres; a street or a junction any farther does not say where a site is
_ONE_JUNCTION = 25  # metres
_NEAREST_SEGMENTS = 512
_MOST_RANKED = 40_000  # segments; of a larger network only the fastest are looked up
_NO_NAME = re.compile(r"(?i)(unnamed|unknown|no ?name|private|driveway|alley)( (road|rd|street|st))?[ \d]*")
# Many layers tell these only by name.
_NO_ADDRESS = re.compile(
    r"(?i)\b((on|off)?-?ramp|slip ?(road|rd)|freeway|fwy|motorway|interstate|(north|south|east|west)bound)\b|^I[- ]\d"
)
_CARRIAGEWAY = re.compile(r"(?i) (north|south|east|west)bound$")
_MAIN_CLASS = re.compile(r"(?i)motorway|freeway|trunk|primary|secondary|major|arterial|highway|\b[ab] road")


class Street(NamedTuple):
    """All that has one name. `segments` has a row of x, y, x, y for each."""

    name: str
    segments: np.ndarray


class Address(NamedTuple):
    """The nearest street, and the nearest that joins it. Either may be empty."""

    street: str = ""
    cross_street: str = ""
    metres: float = np.inf  # to their junction


class Streets:
    """The names are as signs have them, and not as the layer does."""

    def __init__(self, graph: RoadGraph, names: RoadNames, job: Job) -> None:
        self._graph = graph
        self._job = job
        self._name = cache(lambda line: tamed(names.street(line)))
        self._class = names.road_class

    def address(self, xy: np.ndarray) -> Address:
        """A motorway, a ramp, a bridge or a ferry is no part of one."""
        graph = self._graph
        index, streets = self._index
        found, metres = (one[0] for one in index.nearest(xy.reshape(1, 2), _NEAREST_SEGMENTS, self._job))
        segments = streets[found[metres <= _FARTHEST]]
        names = np.array([self._name(line) for line in graph.line[segments].tolist()], object)
        unfit = {name for name in set(names) if not name or _NO_ADDRESS.search(name)}
        usable = np.array([name not in unfit for name in names], bool)
        if not usable.any():
            return Address()
        segments = segments[usable]
        names = np.repeat(names[usable], 2)
        ends = np.hstack([graph.starts[segments], graph.ends[segments]]).reshape(-1, 2)
        vertices = ends[:, 0] + 1j * ends[:, 1]
        is_own = names == names[0]
        meets = ~is_own & np.isin(vertices, vertices[is_own])
        apart = np.where(meets, np.hypot(*(ends - xy).T), np.inf)
        nearest = float(apart.min())
        if nearest > _FARTHEST:
            return Address(names[0])
        # Of the streets at one junction, the longest is the best known.
        metres = np.repeat(lengths(graph.starts[segments], graph.ends[segments]), 2)
        crossing = max(
            sorted(set(names[apart <= nearest + _ONE_JUNCTION])), key=lambda name: metres[names == name].sum()
        )
        return Address(names[0], crossing, nearest)

    @cached_property
    def _index(self) -> tuple[SpatialIndex, np.ndarray]:
        graph = self._graph
        streets = np.flatnonzero(graph.kind == STREET)
        return SpatialIndex(graph.starts[streets], graph.ends[streets]), streets

    def in_box(self, low: np.ndarray, high: np.ndarray) -> tuple[list[Street], np.ndarray, np.ndarray]:
        """The named streets, the long, fast and high-class ones first; and all segments there, with their speeds."""
        graph = self._graph
        touches = (np.maximum(graph.starts, graph.ends) >= low) & (np.minimum(graph.starts, graph.ends) <= high)
        rows = np.flatnonzero(touches.all(axis=1) & (graph.kind != FERRY))
        segments = np.hstack([graph.starts[rows], graph.ends[rows]])
        speed = 1 / np.minimum(graph.forward, graph.backward)[graph.edge[rows]]
        ranked = np.sort(np.argsort(-speed, kind="stable")[:_MOST_RANKED])
        is_main = np.zeros(len(rows), bool)
        by_name: dict[str, list[int]] = {}
        for at, line in zip(ranked.tolist(), graph.line[rows[ranked]].tolist()):
            by_name.setdefault(_CARRIAGEWAY.sub("", self._name(line)), []).append(at)
            is_main[at] = bool(_MAIN_CLASS.search(self._class(line)))
        by_name.pop("", None)
        metres = lengths(segments[:, :2], segments[:, 2:])
        weight = metres * speed**2 * np.where(is_main, 5, 1)

        def importance(name: str) -> float:
            own = by_name[name]
            spread = np.hypot(*np.ptp(segments[own].reshape(-1, 2), axis=0))
            length = metres[own].sum()
            # Every village has its High Street, and a street that winds or has two carriageways leads no farther.
            return weight[own].sum() * min(length / spread, spread / length) if spread else 0.0

        names = sorted(self._job.each(list(by_name)), key=importance, reverse=True)
        return [Street(name, segments[by_name[name]]) for name in names], segments, speed


@cache
def tamed(name: str) -> str:
    """A name as a sign has it: "07TH ST" is "7th St". A stand-in such as "UNNAMED 041" is empty."""
    name = " ".join(name.split())
    if _NO_NAME.fullmatch(name):
        return ""
    return " ".join(_tamed_word(word, at) for at, word in enumerate(name.split())) if name.isupper() else name


def _tamed_word(word: str, position: int) -> str:
    if ordinal := re.fullmatch(r"0*(\d+(?:ST|ND|RD|TH))", word):
        return ordinal[1].lower()
    if re.search(r"\d", word) or re.fullmatch(r"[NS][EW]|US|SR|FM|JFK|MLK|I{2,3}|IV", word):
        return word
    if position and word in ("OF", "THE", "AND", "ON", "UPON"):
        return word.lower()
    word = re.sub(r"(?<=\w['’])S\b", "s", word.title())
    return re.sub(r"^Mc(\w)", lambda found: "Mc" + found[1].upper(), word)
