"""From the relaxation to whole rows: the generalised assignment problem, by rounding, annealing and descent.

The annealing moves only rows for which the relaxation's prices make another column nearly as good. It may overload a
station, at a penalty that rises for as long as the station stays so.
"""

from __future__ import annotations

import math
from typing import Annotated, NamedTuple

import numpy as np

from ...compiled import Address, FloatRows, Floats, IntRows, Ints, Longs, Packed, inner, kernel, unpacker
from ...compiled.draws import draw
from ...compiled.state import allocated
from .transport import Transport
from .transport import unpack as unpack_transport

SLOTS = 8191  # for remembering the costs of layouts by their `fingerprint`
_CHOICES = 6  # columns that a row may be tried in
_STAGES = 60  # temperatures in a cycle
_PASSES = 6  # of a descent


class Packing(NamedTuple):
    """An assignment of whole rows to the columns of a `Transport`, and the lists by which it is improved."""

    transport: Address[Transport]
    place: Annotated[Ints, "rows"]  # each row's column
    best: Annotated[Ints, "rows"]  # the same in the cheapest assignment that fits
    used: Annotated[Floats, "columns"]  # each column's load
    penalty: Annotated[Floats, "columns"]  # for a unit of overload, on top of its price
    choice: Annotated[IntRows, "rows", _CHOICES]  # the cheapest columns at the relaxation's prices; -1 for none
    regret: Annotated[FloatRows, "rows", _CHOICES]  # how much dearer each is than the first
    first: Annotated[Ints, "starts"]  # per column, where its part of `listed` starts
    listed: Annotated[Ints, "choices"]  # rows, by the column that they may go to or are in
    column_of: Annotated[Ints, "choices"]  # the column of each of them
    random: Longs  # the state of `draw`


_unpack = unpacker(Packing)


def packing(transport: Packed[Transport], seed: int = 0) -> Packed[Packing]:
    """Keep `transport` alive for as long as this is used."""
    rows, columns = transport.fields.cost.shape
    sizes = {"rows": rows, "columns": columns, "starts": columns + 2, "choices": rows * _CHOICES}
    return Packed(allocated(Packing, sizes, transport=transport.address, random=np.array([seed], np.int64)))


@inner
def fingerprint(sites: np.ndarray) -> int:
    """A number that tells a set of sites apart, whatever their order. A site of -1 adds nothing."""
    mark = 0
    for site in sites:
        mixed = (site + 1) * 2654435761 % 2147483647
        mark += mixed * mixed % 1099511627689
    return mark


@inner
def tolerated(random: np.ndarray) -> float:
    """By how many temperatures an annealing step may be worse: an exponential draw."""
    return -math.log((draw(random, 1 << 30) + 1) / (1 << 30))


@inner
def _move(address: Address[Packing], row: int, column: int) -> None:
    p = _unpack(address)
    load = unpack_transport(p.transport).load[row]
    p.used[p.place[row]] -= load
    p.used[column] += load
    p.place[row] = column


@inner
def _take_up(address: Address[Packing], place: np.ndarray) -> float:
    """Make this the assignment at hand, and return its cost."""
    p = _unpack(address)
    t = unpack_transport(p.transport)
    total = 0.0
    for column in range(len(p.used)):
        p.used[column] = 0.0
    for row in range(len(place)):
        p.place[row] = place[row]
        p.used[place[row]] += t.load[row]
        total += t.cost[row, place[row]]
    return total


@inner
def _round(address: Address[Packing]) -> None:
    """Rank each row's columns, and put it where the relaxation has most of it."""
    p = _unpack(address)
    t = unpack_transport(p.transport)
    for row in range(len(t.load)):
        for at in range(_CHOICES):
            p.choice[row, at], p.regret[row, at] = -1, np.inf
        for column in t.allowed[row, : t.allowed_count[row]]:
            priced = t.cost[row, column] + t.price[column] * t.load[row]
            at = _CHOICES
            while at > 0 and priced < p.regret[row, at - 1]:
                at -= 1
                if at + 1 < _CHOICES:
                    p.choice[row, at + 1], p.regret[row, at + 1] = p.choice[row, at], p.regret[row, at]
            if at < _CHOICES:
                p.choice[row, at], p.regret[row, at] = column, priced
        for at in range(_CHOICES - 1, -1, -1):
            p.regret[row, at] -= p.regret[row, 0]
        p.place[row] = p.choice[row, 0]
    for column in range(len(t.capacity)):
        for slot in range(t.size[column]):
            if 2 * t.held[column, slot] > t.load[t.members[column, slot]]:
                p.place[t.members[column, slot]] = column
    _take_up(address, p.place)


@inner
def _unload(address: Address[Packing]) -> None:
    """Empty each overloaded station until it fits, by the moves that cost least for the overload that they end."""
    p = _unpack(address)
    t = unpack_transport(p.transport)
    for column in range(len(t.capacity)):
        while p.used[column] > t.capacity[column]:
            least, moved, target = np.inf, -1, -1
            for row in range(len(t.load)):
                if p.place[row] == column and t.load[row] > 0:
                    relief = min(t.load[row], p.used[column] - t.capacity[column])
                    for other in t.allowed[row, : t.allowed_count[row]]:
                        step = (t.cost[row, other] - t.cost[row, column]) / relief
                        if step < least and p.used[other] + t.load[row] <= t.capacity[other]:
                            least, moved, target = step, row, other
            if moved < 0:  # only rounding is left
                p.used[column] = 0.0
            else:
                _move(address, moved, target)


@inner
def _descend(address: Address[Packing]) -> None:
    """Move rows to cheaper columns, alone or in exchange for another row, while all fits."""
    p = _unpack(address)
    t = unpack_transport(p.transport)
    rows, columns = t.cost.shape
    for _ in range(_PASSES):
        for column in range(columns + 2):
            p.first[column] = 0
        for row in range(rows):
            p.first[p.place[row] + 2] += 1
        for column in range(columns):
            p.first[column + 2] += p.first[column + 1]
        for row in range(rows):
            p.listed[p.first[p.place[row] + 1]] = row
            p.first[p.place[row] + 1] += 1
        changed = False
        for row in range(rows):
            own, load = p.place[row], t.load[row]
            most, target, partner = 0.0, -1, -1  # the best move: its gain, its column, and the row that makes way
            for column in t.allowed[row, : t.allowed_count[row]]:
                gain = t.cost[row, own] - t.cost[row, column]
                if gain > most and p.used[column] + load <= t.capacity[column]:
                    most, target, partner = gain, column, -1
            for column in p.choice[row]:
                gain = t.cost[row, own] - t.cost[row, column] if column >= 0 else 0.0
                if gain <= 0:
                    continue
                lightest, heaviest = p.used[column] + load - t.capacity[column], t.capacity[own] - p.used[own] + load
                for at in range(p.first[column], p.first[column + 1]):
                    other = p.listed[at]
                    if lightest <= t.load[other] <= heaviest and p.place[other] == column:
                        both = gain + (t.cost[other, column] - t.cost[other, own])
                        if both > most:
                            most, target, partner = both, column, other
                t.work[0] += 2.0 * (p.first[column + 1] - p.first[column])
            if target >= 0:
                changed = True
                _move(address, row, target)
                if partner >= 0:
                    _move(address, partner, own)
        t.work[0] += rows * (1.5 * columns + 30)
        if not changed:
            break


@inner
def _cutoff(address: Address[Packing], gap: float, to_unserved: bool) -> float:
    """The regret up to which choices are tried: the gap, or less if too many would be.

    Choices between being served and not are counted apart, as their regrets may be of another size altogether.
    """
    p = _unpack(address)
    last = len(p.used) - 1
    low, high, trial = 1e-14 * gap, gap, gap
    for _ in range(10):
        count = 0
        for row in range(len(p.place)):
            for at in range(1, _CHOICES):
                if p.regret[row, at] > trial:
                    break
                count += (p.choice[row, at] == last or p.choice[row, 0] == last) == to_unserved
        if count > 150 + 12 * last:
            high = trial
        elif trial == gap:
            break
        else:
            low = trial
        trial = math.sqrt(low * high)
    return high


@inner
def _list_choices(address: Address[Packing], gap: float) -> float:
    """List the rows that may move, by column. Returns the mean regret of those between two stations."""
    p = _unpack(address)
    last = len(p.used) - 1
    total, count = 0.0, 0
    between, unserved = _cutoff(address, gap, False), _cutoff(address, gap, True)
    for column in range(last + 3):
        p.first[column] = 0
    for filling in range(2):
        for row in range(len(p.place)):
            moves = False
            for at in range(_CHOICES - 1, -1, -1):
                column = p.choice[row, at]
                served = column != last and p.choice[row, 0] != last
                near = p.regret[row, at] <= (between if served else unserved) or column == p.place[row]
                if not (near if at else moves or column != p.place[row]):
                    continue
                moves = True
                if filling:
                    p.listed[p.first[column + 1]], p.column_of[p.first[column + 1]] = row, column
                    p.first[column + 1] += 1
                else:
                    p.first[column + 2] += 1
                    if at and served and p.regret[row, at] <= between:
                        total, count = total + p.regret[row, at], count + 1
        for column in range(0 if filling else last + 1):
            p.first[column + 2] += p.first[column + 1]
    return total / max(1, count)


@inner
def _shift(address: Address[Packing], row: int, column: int) -> float:
    """Move a row, and return the change in cost and penalties."""
    p = _unpack(address)
    t = unpack_transport(p.transport)
    own = p.place[row]
    load, leaving, coming = t.load[row], p.used[own] - t.capacity[own], p.used[column] - t.capacity[column]
    change = t.cost[row, column] - t.cost[row, own]
    change -= (t.price[own] + p.penalty[own]) * min(load, max(0.0, leaving))
    change += (t.price[column] + p.penalty[column]) * min(load, max(0.0, coming + load))
    _move(address, row, column)
    return change


@inner
def _anneal(address: Address[Packing], heat: float, steps: int) -> None:
    """One cycle from the best assignment, which it replaces whenever it meets a cheaper one that fits."""
    p = _unpack(address)
    t = unpack_transport(p.transport)
    columns = len(t.capacity)
    saved = 0.0
    choices = p.first[columns]
    lowest = 2 * len(t.load) * heat / t.capacity[columns - 1]
    for column in range(columns):
        p.penalty[column] = 2 * lowest
    for stage in range(_STAGES if choices else 0):
        temperature = heat * 0.06 ** (stage / _STAGES)
        for _ in range(steps // _STAGES):
            at = draw(p.random, choices)
            row, column = p.listed[at], p.column_of[at]
            own = p.place[row]
            other = vacated = -1
            if own == column:
                continue
            change, plain = _shift(address, row, column), t.cost[row, column] - t.cost[row, own]
            limit = temperature * tolerated(p.random)
            if change > limit and p.first[own + 1] > p.first[own]:
                # Another row takes its place, if possible one from where it went.
                for _ in range(4):
                    other = p.listed[p.first[own] + draw(p.random, p.first[own + 1] - p.first[own])]
                    if p.place[other] == column and other != row:
                        break
                vacated = p.place[other]
                if other == row or vacated == own:
                    other = -1
                else:
                    change += _shift(address, other, own)
                    plain += t.cost[other, own] - t.cost[other, vacated]
            if change > limit:
                if other >= 0:
                    _move(address, other, vacated)
                _move(address, row, own)
                continue
            saved -= plain
            if saved > 1e-6 * temperature and _fits(p.used, t.capacity):
                saved = 0.0
                for each in range(len(p.place)):
                    p.best[each] = p.place[each]
        for column in range(columns):
            if p.used[column] > t.capacity[column]:
                p.penalty[column] *= 1.25 if stage < 0.8 * _STAGES else 2.0
            else:
                p.penalty[column] = max(0.1 * lowest, 0.93 * p.penalty[column])
    t.work[0] += 45.0 * steps


@inner
def _fits(used: np.ndarray, capacity: np.ndarray) -> bool:
    for column in range(len(capacity)):
        if used[column] > capacity[column]:
            return False
    return True


@inner
def _keep_if_better(address: Address[Packing], than: float) -> float:
    """Make the assignment at hand fit, and improve it. Returns the cost of the best."""
    p = _unpack(address)
    _unload(address)
    _descend(address)
    total = _take_up(address, p.place)
    if total < than:
        for row in range(len(p.place)):
            p.best[row] = p.place[row]
    return min(total, than)


@inner
def pack(address: Address[Packing], bound: float, cycles: int, sweeps: int) -> float:
    """The cost of `best`, given the solved relaxation and its `bound`. A cycle tries each choice `sweeps` times."""
    p = _unpack(address)
    t = unpack_transport(p.transport)
    columns = len(t.capacity)
    _round(address)
    total = _keep_if_better(address, np.inf)
    for cycle in range(cycles):
        gap = total - bound
        if gap <= 1e-13 * abs(total):
            break
        _take_up(address, p.best)
        usual = _list_choices(address, gap)
        # Leaving a row unserved may cost far more than any detour, so cycles take turns at the two scales.
        heat = gap / min(columns, 2 + 0.25 * columns) if cycle % 2 or usual == 0 else min(gap, 0.3 * usual)
        _anneal(address, heat, max(_STAGES, sweeps * p.first[columns]))
        total = 0.0
        for row in range(len(p.best)):
            total += t.cost[row, p.best[row]]
        total = _keep_if_better(address, total)
        t.work[0] += 150.0 * len(p.best)
    _take_up(address, p.best)
    return _keep_if_better(address, total)


@kernel
def packed(address: Address[Packing], bound: float, cycles: int, sweeps: int) -> float:
    """`pack`, for Python. The assignment is left in the `Packing`'s `best`, a column for each row."""
    return pack(address, bound, cycles, sweeps)
