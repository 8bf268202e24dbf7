"""The transport relaxation: the cheapest assignment if a row may be split between stations.

It is a minimum-cost flow, solved by successive shortest paths. The graph has a node per column and one sink; an edge
stands for the row that is cheapest to pass from one column to the other. Any prices are a valid start, so a layout is
solved quickly from the prices of a similar one.
"""

from __future__ import annotations

from typing import Annotated, NamedTuple

import numpy as np

from ...compiled import Address, Bytes, FloatRows, Floats, IntRows, Ints, Packed, inner, kernel, uint64, unpacker
from ...compiled.state import allocated

_ROUNDING = 1e-9  # of a capacity: loads that add up to it fit, whatever their order
_ROWS_PER_COLUMN = 15

CostRows = Annotated[np.ndarray, np.float32, 2]  # sites by rows, for the whole row; inf where it cannot go


class Transport(NamedTuple):
    """The columns are the stations and, last, being unserved. That one has finite costs, and no limit."""

    cost: FloatRows  # rows by columns, for the whole row; inf where it cannot go
    load: Floats  # per row
    capacity: Floats  # per column, in the unit of the load
    price: Annotated[Floats, "nodes"]  # of a unit of load
    allowed: IntRows  # per row, the columns that it can go to, ascending. With a target those are few
    allowed_count: Ints  # how many there are
    members: IntRows  # per column, the rows of which it holds some
    held: FloatRows  # how much of each
    size: Annotated[Ints, "columns"]  # how many there are
    edge: Annotated[FloatRows, "columns", "columns"]  # the least cost of passing on a unit of load
    edge_row: Annotated[IntRows, "columns", "columns"]  # the row that has it
    known: Annotated[Bytes, "columns"]  # whether its edges are worked out
    stale: Annotated[Ints, "columns"]  # scratch
    sent: Annotated[Floats, "columns"]  # to the sink
    surplus: Annotated[Floats, "nodes"]  # what comes in less what goes out
    distance: Annotated[Floats, "nodes"]  # in the latest search for a path
    previous: Annotated[Ints, "nodes"]  # the node before it on that path
    settled: Annotated[Bytes, "nodes"]  # whether its distance is final
    work: Annotated[Floats, 1]  # it only grows


unpack = unpacker(Transport)


def usable_capacity(capacity: np.ndarray, load: np.ndarray) -> np.ndarray:
    """Capacities as kernels take them: finite, and with a margin for rounding."""
    return np.minimum(capacity, load.sum()) * (1 + _ROUNDING)


def transport(cost: np.ndarray, unserved: np.ndarray, load: np.ndarray, capacity: np.ndarray) -> Packed[Transport]:
    """`cost` is stations by rows, and `unserved` each row's cost without a station."""
    rows, columns = len(load), len(capacity) + 1
    table = np.empty((rows, columns))
    table[:, :-1], table[:, -1] = cost.T, unserved
    sizes = {"rows": rows, "columns": columns, "nodes": columns + 1}
    capacity = np.concatenate([capacity, [2 * load.sum() + 1]])
    members, held = (np.empty((columns, rows), kind) for kind in (np.int32, np.float64))  # too large to fill with zeros
    allowed, count = np.empty((rows, columns), np.int32), np.empty(rows, np.int32)
    given = {"allowed": allowed, "allowed_count": count, "members": members, "held": held}
    flow = Packed(allocated(Transport, sizes, table, load, capacity, **given))
    _allow_all(flow.address)
    return flow


@inner
def _allow(address: Address[Transport], row: int) -> None:
    t = unpack(address)
    count = 0
    for column in range(len(t.capacity)):
        t.allowed[row, count] = column
        count += t.cost[row, column] < np.inf
    t.allowed_count[row] = count


@kernel
def _allow_all(address: Address[Transport]) -> None:
    """Fill the `Transport`'s `allowed` and `allowed_count` from its costs."""
    for row in range(len(unpack(address).load)):
        _allow(address, row)


@inner
def fill_column(address: Address[Transport], column: int, cost: np.ndarray, capacity: float) -> None:
    """Put another station in a column. `cost` has its cost for each row."""
    t = unpack(address)
    t.capacity[column] = capacity
    for row in range(len(t.load)):
        changes = (t.cost[row, column] < np.inf) != (cost[row] < np.inf)
        t.cost[row, column] = cost[row]
        if changes:
            _allow(address, row)


@inner
def _update_edges(address: Address[Transport], column: int, row: int) -> None:
    """Let a row that a column holds shorten that column's edges."""
    t = unpack(address)
    own, per_load = t.cost[row, column], 1 / t.load[row]
    for at in range(t.allowed_count[row]):
        other = uint64(t.allowed[row, at])
        step = (t.cost[row, other] - own) * per_load
        if step < t.edge[column, other]:
            t.edge[column, other], t.edge_row[column, other] = step, row


@inner
def _slot(address: Address[Transport], column: int, row: int) -> int:
    """Where a row stands among a column's members, or their count if nowhere."""
    t = unpack(address)
    for slot in range(t.size[column] - 1, -1, -1):
        if t.members[column, slot] == row:
            return slot
    return t.size[column]


@inner
def _pass_on(address: Address[Transport], source: int, target: int, amount: float) -> None:
    """Move this much load of the edge's row from one column to the other, and mend the edges."""
    t = unpack(address)
    row = t.edge_row[source, target]
    slot = _slot(address, target, row)
    if slot == t.size[target]:
        t.members[target, slot], t.held[target, slot] = row, 0.0
        t.size[target] += 1
        if t.known[target]:
            _update_edges(address, target, row)
    t.held[target, slot] += amount
    slot = _slot(address, source, row)
    t.held[source, slot] -= amount
    t.work[0] += 0.5 * (t.size[source] + t.size[target]) + 3 * len(t.capacity)
    if t.held[source, slot] > 1e-12 * t.load[row]:
        return
    last = t.size[source] - 1
    t.members[source, slot], t.held[source, slot], t.size[source] = t.members[source, last], t.held[source, last], last
    lost = 0
    for other in range(len(t.capacity)):
        if t.edge_row[source, other] == row and other != source:
            t.edge[source, other], t.edge_row[source, other], t.stale[lost] = np.inf, -1, other
            lost += 1
    for at in range(last):
        member = t.members[source, at]
        own, per_load = t.cost[member, source], 1 / t.load[member]
        for each in range(lost):
            other = t.stale[each]
            step = (t.cost[member, other] - own) * per_load
            if step < t.edge[source, other]:
                t.edge[source, other], t.edge_row[source, other] = step, member
    t.work[0] += last * (6.0 + 2 * lost)


@inner
def _shortest_path(address: Address[Transport], source: int, tiny: float) -> int:
    """Dijkstra's search to the nearest node that lacks load, which it returns; -1 if there is none."""
    t = unpack(address)
    sink = len(t.capacity)
    for node in range(sink + 1):
        t.distance[node], t.settled[node] = np.inf, 0
    node = source
    t.distance[source] = 0.0
    while node >= 0 and t.surplus[node] >= -tiny:
        t.settled[node] = 1
        if node < sink and not t.known[node]:
            t.known[node] = 1
            for other in range(sink):
                t.edge[node, other], t.edge_row[node, other] = np.inf, -1
            for slot in range(t.size[node]):
                _update_edges(address, node, t.members[node, slot])
            t.work[0] += 2.0 * sink * t.size[node]
        here = t.distance[node]
        nearest, least = -1, np.inf
        for other in range(sink, -1, -1):
            if t.settled[other]:
                continue
            if node == sink:
                step = 0.0 if t.sent[other] > 0 else np.inf
            elif other == sink:
                step = 0.0 if t.sent[node] < t.capacity[node] else np.inf
            else:
                step = t.edge[node, other]
            through = here + max(0.0, step + t.price[other] - t.price[node])
            if through < t.distance[other]:
                t.distance[other], t.previous[other] = through, node
            if t.distance[other] < least:
                nearest, least = other, t.distance[other]
        node = nearest
        t.work[0] += 4.0 * sink + 10
    return node


@inner
def _augment(address: Address[Transport], source: int, target: int) -> None:
    """Send as much as the path takes. From its end, so that no column changes before its own edge is used."""
    t = unpack(address)
    sink = len(t.capacity)
    amount = min(t.surplus[source], -t.surplus[target])
    node = target
    while node != source:
        before = t.previous[node]
        if node == sink:
            amount = min(amount, t.capacity[before] - t.sent[before])
        elif before == sink:
            amount = min(amount, t.sent[node])
        else:
            amount = min(amount, t.held[before, _slot(address, before, t.edge_row[before, node])])
        node = before
    node = target
    while node != source:
        before = t.previous[node]
        if node == sink:
            full = amount >= t.capacity[before] - t.sent[before]
            t.sent[before] = t.capacity[before] if full else t.sent[before] + amount
        elif before == sink:
            t.sent[node] -= amount
        else:
            _pass_on(address, before, node, amount)
        node = before
    t.surplus[source] -= amount
    t.surplus[target] += amount


@inner
def _start(address: Address[Transport]) -> float:
    """Give each row to its cheapest column at these prices. Returns the lower bound that they prove."""
    t = unpack(address)
    sink = len(t.capacity)
    bound = 0.0
    for column in range(sink):
        t.size[column], t.known[column], t.surplus[column] = 0, 0, 0.0
    for row in range(len(t.load)):
        load = t.load[row]
        least, cheapest = np.inf, 0
        for at in range(t.allowed_count[row]):
            column = t.allowed[row, at]
            priced = t.cost[row, uint64(column)] + t.price[uint64(column)] * load
            if priced < least:
                least, cheapest = priced, column
        bound += least
        if load > 0:
            t.members[cheapest, t.size[cheapest]], t.held[cheapest, t.size[cheapest]] = row, load
            t.size[cheapest] += 1
            t.surplus[cheapest] += load
    t.surplus[sink], t.price[sink] = 0.0, 0.0
    for column in range(sink):
        t.sent[column] = t.capacity[column] if t.price[column] > 0 else min(t.surplus[column], t.capacity[column])
        t.surplus[column] -= t.sent[column]
        t.surplus[sink] -= t.surplus[column]
        bound -= t.price[column] * t.capacity[column]
    t.work[0] += len(t.load) * (1.2 * sink + 12)
    return bound


@inner
def relax(address: Address[Transport], enough: float) -> float:
    """The relaxation's cost, from the prices as they stand. It gives up once that is known to exceed `enough`."""
    t = unpack(address)
    sink = len(t.capacity)
    bound = _start(address)
    tiny = 1e-14 * t.capacity[sink - 1]
    for _ in range(50 * (len(t.load) + sink)):  # rounding must not keep it going
        source = int(np.argmax(t.surplus))
        if bound > enough or t.surplus[source] <= tiny:
            break
        target = _shortest_path(address, source, tiny)
        if target < 0:
            break
        for node in range(sink + 1):
            if t.settled[node]:
                rise = t.distance[target] - t.distance[node]
                t.price[node] += rise
                bound += rise * t.surplus[node]
        _augment(address, source, target)
    for column in range(sink):
        full = t.sent[column] >= t.capacity[column]
        t.price[column] = max(0.0, t.price[column] - t.price[sink]) if full else 0.0
    return bound


@kernel
def _relax(address: Address[Transport]) -> float:
    """`relax`, for Python. It leaves the `Transport`'s `price`, and what each column has `held`."""
    return relax(address, np.inf)


def relaxed(flow: Packed[Transport], prices: np.ndarray | None = None) -> float:
    """Solve the relaxation afresh. No assignment of whole rows costs less than what it returns.

    A path moves only one row, so it starts from the stations' `prices` in a like layout, or from those of a sample.
    """
    t = flow.fields
    if prices is not None:
        t.price[: len(prices)] = prices
    elif len(t.load) > _ROWS_PER_COLUMN * len(t.capacity) and t.load.any():
        order = np.argsort(t.load, kind="stable")[::-3]
        load = t.load[order]
        sample = transport(t.cost[order, :-1].T, t.cost[order, -1], load, t.capacity[:-1] * load.sum() / t.load.sum())
        relaxed(sample)
        t.price[:] = sample.fields.price
    return float(_relax(flow.address))
