"""Simulated annealing over layouts: one site at a time gives way to another.

The prices of the layout at hand rule out most steps at a glance. The rest are judged by the transport relaxation or,
late in the search, by a quick assignment of whole rows.
"""

from __future__ import annotations

from typing import Annotated, NamedTuple

import numpy as np

from ...compiled import Address, Floats, IntRows, Ints, LongRows, Longs, Packed, inner, kernel, unpacker
from ...objectives.capacity.packing import Packing, allowance, draw, pack, packing
from ...objectives.capacity.transport import Transport, relax, relaxed, transport
from ...objectives.capacity.transport import unpack as unpack_transport
from .bound import collect
from .sites import Sites

_KEPT = 48  # choices that a walk remembers
_SLOTS = 8191  # for the quick assignments that a walk has made
_SWEEPS = 30  # of a quick assignment


class Walk(NamedTuple):
    transport: Address[Transport]  # its first columns are those of `choice`
    packing: Address[Packing]
    cost: Annotated[np.ndarray, np.float32, 2]  # sites by rows
    room: Floats  # per site
    neighbours: IntRows  # per free site, the most alike
    favourites: Ints  # free sites, each as often as it is worth trying
    choice: Longs
    candidates: int  # the sites below this are new
    fewest_new: int
    most_new: int
    per_new: float  # a cost for each new site, so that no station moves for nothing
    prices: Floats  # per column, those of `choice`
    first: Floats  # per row, its least cost at those prices
    second: Floats  # the next least
    owner: Ints  # the column of the least
    without: Floats  # scratch, per row
    rate: Floats
    size: Floats
    kept: LongRows  # the cheapest choices met, and last a number that tells each apart
    kept_cost: Floats
    packed_mark: Longs  # per slot, which choice was last assigned whole
    packed_cost: Floats
    random: Longs
    stop: Longs


_unpack = unpacker(Walk)


@inner
def _put(address: Address[Walk], ant: int, site: int) -> None:
    w = _unpack(address)
    t = unpack_transport(w.transport)
    w.choice[ant], t.room[ant] = site, w.room[site]
    for row in range(len(t.load)):
        t.cost[row, ant] = w.cost[site, row]


@inner
def _settle(address: Address[Walk]) -> float:
    """Take the relaxation's prices for those of the layout at hand. Returns what all room is worth at them."""
    w = _unpack(address)
    t, rents = unpack_transport(w.transport), 0.0
    for column in range(len(t.room)):
        w.prices[column] = t.price[column]
        rents += t.price[column] * t.room[column]
    for row in range(len(t.load)):
        first, second, owner = np.inf, np.inf, 0
        for column in range(len(t.room)):
            priced = t.cost[row, column] + t.price[column] * t.load[row]
            if priced < first:
                first, second, owner = priced, first, column
            elif priced < second:
                second = priced
        w.first[row], w.second[row], w.owner[row] = first, second, owner
    t.work[0] += 2.0 * t.cost.size
    return rents


@inner
def _mark(choice: np.ndarray) -> int:
    """A number that tells a choice apart, whatever its order."""
    mark = 0
    for site in choice:
        mixed = (site + 1) * 2654435761 % 2147483647
        mark += mixed * mixed % 1099511627689
    return mark


@inner
def _whole_cost(address: Address[Walk], bound: float) -> float:
    """Of the choice at hand. One that was met before is assigned again only now and then, in case of bad luck."""
    w = _unpack(address)
    mark = _mark(w.choice)
    slot = mark % _SLOTS
    if w.packed_mark[slot] != mark:
        w.packed_mark[slot], w.packed_cost[slot] = mark, pack(w.packing, bound, 1, _SWEEPS)
    elif draw(w.random, 16) == 0:
        w.packed_cost[slot] = min(w.packed_cost[slot], pack(w.packing, bound, 2, _SWEEPS))
    return w.packed_cost[slot]


@inner
def _remember(address: Address[Walk], cost: float) -> None:
    w = _unpack(address)
    slot = np.argmax(w.kept_cost)
    if cost >= w.kept_cost[slot]:
        return
    mark = _mark(w.choice)
    for other in range(len(w.kept)):
        if w.kept[other, -1] == mark and w.kept_cost[other] < np.inf:
            w.kept_cost[other] = min(cost, w.kept_cost[other])
            return
    for ant in range(len(w.choice)):
        w.kept[slot, ant] = w.choice[ant]
    w.kept[slot, -1], w.kept_cost[slot] = mark, cost


@inner
def _propose(address: Address[Walk], ant: int) -> tuple[int, int]:
    """A site to take an ant's place, or -1 if the one drawn may not; and how many sites would then be new."""
    w = _unpack(address)
    kind, site = draw(w.random, 10), w.choice[ant]
    if kind < 5:
        for _ in range(1 + max(0, kind - 2)):
            site = w.neighbours[site, draw(w.random, w.neighbours.shape[1])]
    elif kind < 8:
        site = w.favourites[draw(w.random, len(w.favourites))]
    else:
        site = draw(w.random, len(w.neighbours))
    new = 0
    for other in range(len(w.choice)):
        if w.choice[other] == site:
            return -1, 0
        new += (site if other == ant else w.choice[other]) < w.candidates
    return (site if w.fewest_new <= new <= w.most_new else -1), new


@kernel
def _walk(address: Address[Walk], work: float, hot: float, cold: float, whole: bool) -> None:
    """Walk on from `choice` for this much work, cooling from `hot` to `cold`."""
    w = _unpack(address)
    t = unpack_transport(w.transport)
    new, start = 0, t.work[0]
    for ant in range(len(w.choice)):
        _put(address, ant, w.choice[ant])
        new += w.choice[ant] < w.candidates
    cost = relax(w.transport, np.inf)
    rents = _settle(address)
    cost = (_whole_cost(address, cost) if whole else cost) + w.per_new * new
    _remember(address, cost)
    while t.work[0] - start < work and not w.stop[0]:
        ant = draw(w.random, len(w.choice))
        site, new = _propose(address, ant)
        t.work[0] += 50 + len(w.choice)
        if site < 0:
            continue
        limit = cost + hot * (cold / hot) ** ((t.work[0] - start) / work) * allowance(w.random) - w.per_new * new
        bound = w.prices[ant] * t.room[ant] - rents
        for row in range(len(t.load)):
            w.without[row] = w.second[row] if w.owner[row] == ant else w.first[row]
            bound += w.without[row]
        gain, rent = collect(w.cost[site], w.without, t.load, w.room[site], w.rate, w.size)
        t.work[0] += 4.0 * len(t.load) + 150
        if bound - gain > limit:
            continue
        old = w.choice[ant]
        _put(address, ant, site)
        for column in range(len(t.room)):
            t.price[column] = rent if column == ant else w.prices[column]
        found = relax(w.transport, limit)
        if whole and found <= limit:
            found = _whole_cost(address, found)
        if found <= limit:
            cost, rents = found + w.per_new * new, _settle(address)
            _remember(address, cost)
        else:
            _put(address, ant, old)
    for column in range(len(t.room)):
        t.price[column] = w.prices[column]


class Walker:
    """One walk's own arrays and random stream."""

    def __init__(
        self, sites: Sites, choice: np.ndarray, neighbours: np.ndarray, per_new: float, seed: int, stop: np.ndarray
    ) -> None:
        self._flow = transport(*sites.tables(choice))
        relaxed(self._flow)
        self._whole = packing(self._flow, seed + 1)
        rows, problem = len(sites.load), sites.problem
        self._fields = Walk(
            self._flow.address,
            self._whole.address,
            sites.cost,
            sites.room,
            neighbours,
            np.arange(sites.free, dtype=np.int32),
            choice.astype(np.int64),
            sites.candidates,
            problem.count,
            problem.most_new,
            per_new,
            np.zeros(len(choice) + len(sites.fixed) + 1),
            np.zeros(rows),
            np.zeros(rows),
            np.zeros(rows, np.int32),
            np.zeros(rows),
            np.zeros(rows),
            np.zeros(rows),
            np.zeros((_KEPT, len(choice) + 1), np.int64),
            np.zeros(_KEPT),
            np.full(_SLOTS, -1, np.int64),
            np.zeros(_SLOTS),
            np.array([seed], np.int64),
            stop,
        )

    def favour(self, sites: np.ndarray) -> None:
        self._fields = self._fields._replace(favourites=sites.astype(np.int32))

    def walk(
        self, start: np.ndarray, work: float, hot: float, cold: float, *, whole: bool = False
    ) -> dict[tuple[int, ...], float]:
        """The cheapest choices on the way, with their costs."""
        fields = self._fields
        fields.choice[:], fields.kept_cost[:] = start, np.inf
        state = Packed(fields)
        _walk(state.address, float(work), float(hot), float(cold), whole)
        met = zip(fields.kept[:, :-1].tolist(), fields.kept_cost.tolist())
        return {tuple(sorted(choice)): cost for choice, cost in met if cost < np.inf}
