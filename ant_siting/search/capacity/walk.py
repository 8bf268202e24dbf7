"""Simulated annealing over layouts: one site at a time gives way to another.

The prices of the layout at hand rule out most steps at a glance. The rest are judged by the transport relaxation or,
late in the search, by a quick assignment of whole rows.
"""

from __future__ import annotations

from typing import Annotated, NamedTuple

import numpy as np

from ...compiled import Address, Floats, IntRows, Ints, LongRows, Longs, Packed, inner, kernel, uint64, unpacker
from ...compiled.draws import draw
from ...compiled.state import allocated
from ...objectives.capacity.packing import SLOTS, Packing, fingerprint, pack, packing, tolerated
from ...objectives.capacity.transport import CostRows, Transport, fill_column, relax, relaxed, transport
from ...objectives.capacity.transport import unpack as unpack_transport
from .bound import collect
from .sites import Sites

Costs = dict[tuple[int, ...], float]  # by choice

_KEPT = 48  # choices that a walk remembers
_SWEEPS = 30  # of a quick assignment


class Walk(NamedTuple):
    """Sites go by their position in `Sites`, and rows are the demand's."""

    transport: Address[Transport]  # its first columns are those of `choice`
    packing: Address[Packing]
    cost: CostRows
    capacity: Floats  # per site
    neighbours: IntRows  # per free site, the most alike
    favourites: Ints  # free sites, each as often as it is worth trying
    choice: Longs  # the open sites, beside the fixed ones
    candidates: int  # the sites below this are new
    fewest_new: int
    most_new: int
    per_new: float  # a cost for each new site, so that no station moves for nothing
    prices: Annotated[Floats, "columns"]  # those of `choice`
    first: Annotated[Floats, "rows"]  # each row's least cost at those prices
    second: Annotated[Floats, "rows"]  # the next least
    owner: Annotated[Ints, "rows"]  # the column of the least
    without: Annotated[Floats, "rows"]  # scratch, as are the next two
    rate: Annotated[Floats, "rows"]
    size: Annotated[Floats, "rows"]
    kept: Annotated[LongRows, _KEPT, "marked"]  # the cheapest choices met, and last a number that tells each apart
    kept_cost: Annotated[Floats, _KEPT]
    packed_mark: Longs  # per slot, which choice was last assigned whole
    packed_cost: Annotated[Floats, SLOTS]
    random: Longs  # the state of `draw`
    stop: Longs  # set from outside to end the walk


_unpack = unpacker(Walk)


@inner
def _put(address: Address[Walk], ant: int, site: int) -> None:
    w = _unpack(address)
    w.choice[ant] = site
    fill_column(w.transport, ant, w.cost[site], w.capacity[site])


@inner
def _settle(address: Address[Walk]) -> float:
    """Take the relaxation's prices for those of the layout at hand. Returns what all capacity is worth at them."""
    w = _unpack(address)
    t = unpack_transport(w.transport)
    capacity_worth = 0.0
    for column in range(len(t.capacity)):
        w.prices[column] = t.price[column]
        capacity_worth += t.price[column] * t.capacity[column]
    for row in range(len(t.load)):
        first, second, owner = np.inf, np.inf, 0
        for at in range(t.allowed_count[row]):
            column = t.allowed[row, at]
            priced = t.cost[row, uint64(column)] + t.price[uint64(column)] * t.load[row]
            if priced < first:
                first, second, owner = priced, first, column
            elif priced < second:
                second = priced
        w.first[row], w.second[row], w.owner[row] = first, second, owner
    t.work[0] += 2.0 * t.cost.size
    return capacity_worth


@inner
def _whole_cost(address: Address[Walk], bound: float) -> float:
    """Of the choice at hand. One that was met before is assigned again only now and then, in case of bad luck."""
    w = _unpack(address)
    mark = fingerprint(w.choice)
    slot = mark % SLOTS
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
    mark = fingerprint(w.choice)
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
    kind = draw(w.random, 10)
    site = w.choice[ant]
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
    """Walk on from `choice` for this much work, cooling from `hot` to `cold`, which are costs.

    The cheapest choices are left in `kept` and `kept_cost`. With `whole`, their costs are those of whole rows.
    """
    w = _unpack(address)
    t = unpack_transport(w.transport)
    new = 0
    start = t.work[0]
    for ant in range(len(w.choice)):
        _put(address, ant, w.choice[ant])
        new += w.choice[ant] < w.candidates
    cost = relax(w.transport, np.inf)
    capacity_worth = _settle(address)
    cost = (_whole_cost(address, cost) if whole else cost) + w.per_new * new
    _remember(address, cost)
    while t.work[0] - start < work and not w.stop[0]:
        ant = draw(w.random, len(w.choice))
        site, new = _propose(address, ant)
        t.work[0] += 50 + len(w.choice)
        if site < 0:
            continue
        limit = cost + hot * (cold / hot) ** ((t.work[0] - start) / work) * tolerated(w.random) - w.per_new * new
        bound = w.prices[ant] * t.capacity[ant] - capacity_worth
        for row in range(len(t.load)):
            w.without[row] = w.second[row] if w.owner[row] == ant else w.first[row]
            bound += w.without[row]
        gain, shadow_price = collect(w.cost[site], w.without, t.load, w.capacity[site], w.rate, w.size)
        t.work[0] += 4.0 * len(t.load) + 150
        if bound - gain > limit:
            continue
        old = w.choice[ant]
        _put(address, ant, site)
        for column in range(len(t.capacity)):
            t.price[column] = shadow_price if column == ant else w.prices[column]
        found = relax(w.transport, limit)
        if whole and found <= limit:
            found = _whole_cost(address, found)
        if found <= limit:
            cost, capacity_worth = found + w.per_new * new, _settle(address)
            _remember(address, cost)
        else:
            _put(address, ant, old)
    for column in range(len(t.capacity)):
        t.price[column] = w.prices[column]


class Walker:
    """One walk's own arrays and random stream."""

    def __init__(
        self, sites: Sites, choice: np.ndarray, neighbours: np.ndarray, per_new: float, seed: int, stop: np.ndarray
    ) -> None:
        self._flow = transport(*sites.tables(choice))
        relaxed(self._flow)
        self._whole = packing(self._flow, seed + 1)
        self.state = allocated(
            Walk,
            {"rows": len(sites.load), "columns": len(choice) + len(sites.fixed) + 1, "marked": len(choice) + 1},
            transport=self._flow.address,
            packing=self._whole.address,
            cost=sites.cost,
            capacity=sites.capacity,
            neighbours=neighbours,
            favourites=np.arange(sites.free, dtype=np.int32),
            choice=choice.astype(np.int64),
            candidates=sites.candidates,
            fewest_new=sites.problem.count,
            most_new=sites.problem.most_new,
            per_new=per_new,
            packed_mark=np.full(SLOTS, -1, np.int64),
            random=np.array([seed], np.int64),
            stop=stop,
        )

    def walk(self, start: np.ndarray, work: float, hot: float, cold: float, *, whole: bool) -> Costs:
        """The cheapest choices on the way, with their costs."""
        self.state.choice[:] = start
        self.state.kept_cost[:] = np.inf
        packed = Packed(self.state)
        _walk(packed.address, float(work), float(hot), float(cold), whole)
        met = zip(self.state.kept[:, :-1].tolist(), self.state.kept_cost.tolist())
        return {tuple(sorted(choice)): cost for choice, cost in met if cost < np.inf}
