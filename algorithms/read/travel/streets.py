"""The streets of NETWORK by name: those at a place, and those that matter most on a map."""

from __future__ import annotations

import re
from functools import cache, cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from ....ant_siting.geometry import SpatialIndex, lengths
from ....ant_siting.runtime import Job
from ....ant_siting.travel.roads.network import Network
from ....ant_siting.travel.roads.segments import FERRY, STREET
from .roads import RoadNames

_FARTHEST = 500  # metres; a street or a junction any farther does not say where a site is
_ONE_JUNCTION = 25  # metres
_NEAREST_SEGMENTS = 512
_MOST_RANKED = 40_000  # segments; of a larger network only the fastest are looked up
_REMEMBERED = 10_000  # names
_NO_NAME = re.compile(r"(?i)(unnamed|unknown|no ?name|private|driveway|alley)( (road|rd|street|st))?[ \d]*")
# Many layers tell these only by name.
_NO_ADDRESS = re.compile(
    r"(?i)\b((on|off)?-?ramp|slip ?(road|rd)|freeway|fwy|motorway|interstate|(north|south|east|west)bound)\b|^I[- ]\d"
)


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

    def __init__(self, network: Network, names: RoadNames, job: Job) -> None:
        self._graph = network.graph
        self._tying = network.tying
        self._job = job
        self._name = cache(lambda line: tamed(names.street(line)))
        self._class = names.road_class

    def address(self, xy: np.ndarray) -> Address:
        """A motorway, a ramp, a bridge or a ferry is no part of one."""
        graph = self._graph
        streets, index = self._index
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
        known = {name: metres[names == name].sum() for name in (names[0], *names[apart <= nearest + _ONE_JUNCTION])}
        street, *others = known
        pair = [street, max(others, key=known.__getitem__)]
        if nearest <= 2 * _ONE_JUNCTION:  # a corner plot faces both
            pair.sort(key=known.__getitem__, reverse=True)
        return Address(pair[0], pair[1], nearest)

    @cached_property
    def _index(self) -> tuple[np.ndarray, SpatialIndex]:
        return self._tying.index(self._graph.kind == STREET)

    def in_box(self, low: np.ndarray, high: np.ndarray) -> tuple[list[Street], np.ndarray, np.ndarray]:
        """The named streets, the long, fast and high-class ones first; and all segments there, with their speeds."""
        graph = self._graph
        touches = graph.kind != FERRY
        for start, end, least, most in zip(graph.starts.T, graph.ends.T, low, high):
            touches &= ((start >= least) | (end >= least)) & ((start <= most) | (end <= most))
        rows = np.flatnonzero(touches)
        segments = np.hstack([graph.starts[rows], graph.ends[rows]])
        speed = 1 / np.minimum(graph.forward[graph.edge[rows]], graph.backward[graph.edge[rows]])
        ranked = np.sort(np.argsort(-speed, kind="stable")[:_MOST_RANKED])
        return self._by_importance(segments[ranked], graph.line[rows[ranked]], speed[ranked]), segments, speed

    def _by_importance(self, segments: np.ndarray, line: np.ndarray, speed: np.ndarray) -> list[Street]:
        if not len(line):
            return []
        lines, of_segment = np.unique(line, return_inverse=True)
        numbers: dict[str, int] = {}
        street = np.array([numbers.setdefault(_both_ways(self._name(one)), len(numbers)) for one in lines.tolist()])
        is_main = np.array([_is_main(self._class(one)) for one in lines.tolist()])
        street = street[of_segment]
        metres = lengths(segments[:, :2], segments[:, 2:])
        weight = np.bincount(street, metres * speed**2 * np.where(is_main[of_segment], 5, 1))
        ordered = segments[np.argsort(street, kind="stable")]
        stops = np.cumsum(np.bincount(street))
        starts = np.r_[0, stops[:-1]]
        ends = ordered.reshape(-1, 2)
        spread = np.hypot(*(np.maximum.reduceat(ends, 2 * starts) - np.minimum.reduceat(ends, 2 * starts)).T)
        # Every village has its High Street, and a street that winds or has two carriageways leads no farther.
        ratio = (np.bincount(street, metres) + 1) / (spread + 1)
        names = list(numbers)
        order = np.argsort(-weight * np.minimum(ratio, 1 / ratio), kind="stable").tolist()
        return [Street(names[at], ordered[starts[at] : stops[at]]) for at in order if names[at]]


@lru_cache(_REMEMBERED)
def _both_ways(name: str) -> str:
    return re.sub(r"(?i) (north|south|east|west)bound$", "", name)


@lru_cache(_REMEMBERED)
def _is_main(road_class: str) -> bool:
    return bool(
        re.search(r"(?i)motorway|freeway|trunk|primary|secondary|major|arterial|highway|\b[ab] road", road_class)
    )


@lru_cache(_REMEMBERED)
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
