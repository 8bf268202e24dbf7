"""The costs of a travel table as numbers, and the words and numbers by which it says "no route"."""

from __future__ import annotations

import contextlib
import math
import re
from collections.abc import Sequence
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from ...parsing import Column, as_number, as_numbers, as_text, factored, is_empty
from ...parsing.counts import LARGE_CODES, as_amounts, no_data_codes
from ...runtime import Job, SitingError, named, tr

_NO_ROUTE = {"inf", "infinity", "∞", "unreachable", "no route", "no path"}
_SAMPLE = 1000  # cells

NO_OTHERS = "none"  # in `unreachable_values`: each cost that is not listed there is real
_BEYOND_ANY_TRIP = 1e9
_SHORT_CODES = (99.0, 99.9, 99.99, 999.0, 999.9, 999.99)  # a real trip may well take that long
_LONG_CODES = (*LARGE_CODES, 9999.9, 9999.99, 99999.9, 99999.99, 999999.9, 999999.99)
_IN_MINUTES = np.array(LARGE_CODES) / 60  # a column of seconds is often divided as a whole


class Reading(NamedTuple):
    """The table that is being read, and what the user has said of its numbers."""

    layer: str  # as messages name it
    job: Job
    unreachable: Sequence[str] = ()  # words and numbers
    weight_unit: str = "auto"

    @property
    def no_route(self) -> set[str]:
        """The words for it, in lower case."""
        return _NO_ROUTE | {entry.lower() for entry in self.unreachable if not re.search(r"\d", entry)}

    @property
    def is_settled(self) -> bool:
        """Whether the user has said that all other costs are real."""
        return NO_OTHERS in self.no_route

    def is_word(self, cell: Any) -> bool:
        """Whether a cell is a name or a note, and so no cost in any spelling."""
        text = as_text(cell).lower()
        return text[:1].isalpha() and not is_empty(text) and text not in self.no_route


def as_costs(cells: Sequence[Any], where: str, reading: Reading) -> np.ndarray:
    """NaN where a cell is empty, or a word for no route."""
    if isinstance(cells, Column) and not cells.is_text:
        return np.where(cells.missing, np.nan, cells.cells)
    is_grouped = _may_be_grouped(cells)
    if not isinstance(cells, Column):
        return _parsed(cells, is_grouped, where, reading)
    texts, position = factored(cells)
    return _parsed(texts, is_grouped, where, reading)[position]


def _parsed(cells: Sequence[Any], is_grouped: bool, where: str, reading: Reading) -> np.ndarray:
    no_route = reading.no_route

    def plain(cell: Any) -> float:
        try:
            return float(cell)
        except (TypeError, ValueError):
            if is_empty(text := as_text(cell).lower()) or text in no_route:
                return math.nan
            raise

    # Plain numbers, of which there may be millions, need no judging of their separators.
    for convert in () if is_grouped else (float, plain):
        with contextlib.suppress(TypeError, ValueError):
            return np.fromiter(map(convert, reading.job.each(cells)), np.float64, len(cells))
    read = as_amounts if is_grouped else as_numbers
    return read([None if str(cell).strip().lower() in no_route else cell for cell in reading.job.each(cells)], where)


def routes_only(cost: np.ndarray, site: np.ndarray, demand: np.ndarray, where: str, reading: Reading) -> np.ndarray:
    """NaN also for the numbers that mean no route: those that the user has listed, and those that plainly do."""
    listed = [entry for entry in reading.unreachable if entry.lower() not in reading.no_route]
    numbers = np.array([as_number(entry, named("unreachable_values")) for entry in listed], float)
    cost = np.where(np.isin(cost, numbers) | (cost == np.inf), np.nan, cost)
    cost = _without_marks(cost, site, demand, where, reading)
    missing = np.count_nonzero(np.isnan(cost))
    if missing == len(cost):
        text = tr("{field} is empty in every row, or unreachable. Choose the field that holds the costs.")
        raise SitingError(text.format(field=where))
    if missing:
        text = tr("{field} gives no cost for {count:,} pair(s), which are unreachable.")
        reading.job.info(text.format(field=where, count=missing))
    return cost


def _without_marks(cost: np.ndarray, site: np.ndarray, demand: np.ndarray, where: str, reading: Reading) -> np.ndarray:
    """Put NaN in the place of each plain mark. One that may be a real cost stops the run, unless that is settled."""
    values, times = np.unique(cost[~np.isnan(cost)], return_counts=True)
    marks = no_data_codes(values[values < 0], times[values < 0], ())
    if not marks and (values < 0).any():
        text = tr(
            "{field} holds {value}. Costs cannot be negative: if that means no route, add it to `unreachable_values`."
        )
        raise SitingError(text.format(field=where, value=_exactly(values[0])))
    high, doubtful = ([], []) if reading.is_settled else _high_marks(values[values > 0], times[values > 0])
    marks += high
    is_mark = np.isin(cost, marks)
    cost[is_mark] = np.nan
    if not reading.is_settled:
        doubtful = doubtful or _out_of_place(cost, site, demand, values[(values > 0) & ~np.isin(values, marks)])
        for value in doubtful + [0.0] * _has_false_zeros(cost, site, demand):
            text = tr(
                "{field} holds {value} for {count:,} pair(s), which may be a real cost or a mark for no route. If it "
                "is a mark, add it to `unreachable_values`. If it is real, add the word {none} there."
            )
            count = np.count_nonzero(cost == value)
            raise SitingError(text.format(field=where, value=_exactly(value), count=count, none=NO_OTHERS))
    if marks:
        text = tr("{field} holds {values} for {count:,} pair(s). That stands for no route, so they are unreachable.")
        shown = ", ".join(map(_exactly, sorted(marks)[:5]))
        reading.job.warn(text.format(field=where, values=shown, count=is_mark.sum()))
    return cost


def decimal_mark(cells: Sequence[Any]) -> str:
    """Empty unless a cost shows it."""
    found = (re.fullmatch(r"\d+([.,])(\d\d?|\d{4,})", cell) for cell in cells if isinstance(cell, str))
    return next((match[1] for match in found if match), "")


def _may_be_grouped(cells: Sequence[Any]) -> bool:
    """As metres are in 850 and 1.250."""
    texts = [cell.strip() for cell in islice(cells, _SAMPLE) if isinstance(cell, str) and cell[:1].isdigit()]
    whole = [int(text) for text in texts if re.fullmatch(r"\d{1,3}", text)]
    grouped = [text for text in texts if re.fullmatch(r"[1-9]\d?[.,]\d{3}", text)]
    return bool(grouped) and len(whole) + len(grouped) == len(texts) and any(100 <= one < 999 for one in whole)


def _exactly(value: float) -> str:
    """With all of its digits, so that it can be pasted into a setting."""
    return repr(float(value)).removesuffix(".0")


def _high_marks(values: np.ndarray, times: np.ndarray) -> tuple[list[float], list[float]]:
    """Of these distinct costs, those that have the form of a mark: the plain ones, and those in doubt."""
    is_long = np.isin(values, _LONG_CODES)
    for converted in _IN_MINUTES:
        is_long |= (np.abs(values - converted) < 0.005) & (values % 1 > 0)
    is_round = (values >= 1e5) & (np.log10(values) % 1 == 0)
    is_beyond = values >= _BEYOND_ANY_TRIP
    shaped = (is_long | is_round | np.isin(values, _SHORT_CODES)) & ~is_beyond
    is_real = ~shaped & ~is_beyond
    highest = values[is_real].max(initial=0.0)
    plain: list[float] = values[is_beyond].tolist()
    doubtful: list[float] = []
    for at in np.flatnonzero(shaped):
        value = float(values[at])
        repeated = times[at] > 1
        near = times[is_real & (np.abs(values - value) < value / 4)].max(initial=0)
        is_alone = value > highest and not near
        if is_long[at]:
            is_plain = value > 2 * highest or (value > highest and repeated and times[at] >= 2 * near)
            in_question = is_alone or times[at] >= 3 * max(near, 1)
        else:
            is_apart = 0 < 5 * highest < value
            is_plain = is_apart and (value > 100 * highest or (not is_round[at] and (repeated or value >= 999)))
            in_question = is_apart or (is_alone and repeated and highest > 0)
        if is_plain or in_question:
            (plain if is_plain else doubtful).append(value)
    return plain, doubtful


def _out_of_place(cost: np.ndarray, site: np.ndarray, demand: np.ndarray, values: np.ndarray) -> list[float]:
    """The highest of the distinct costs, if it is far above the rest and belongs to no remote place."""
    if len(values) < 2 or values[-1] < max(999, 5 * values[-2]):
        return []
    rows = cost == values[-1]
    apart = values[-1] / values[-2]
    # A remote place has no lower cost at all.
    lower = cost < values[-1]
    is_remote = ~np.isin(site[rows], site[lower]) | ~np.isin(demand[rows], demand[lower])
    repeated = np.count_nonzero(rows) > 1
    is_odd = (repeated and apart >= 50) if is_remote.all() else (repeated or apart >= 100)
    return [float(values[-1])] * bool(is_odd)


def _has_false_zeros(cost: np.ndarray, site: np.ndarray, demand: np.ndarray) -> bool:
    """Whether more pairs cost 0 than can be a place and itself."""
    zeros = np.count_nonzero(cost == 0)
    if zeros < 2:
        return False
    known = ~np.isnan(cost)
    cost, site, demand = cost[known], site[known], demand[known]
    is_whole = not (cost % 1).any()
    if not cost.any() or (is_whole and 2 * np.count_nonzero(cost == 1) >= zeros):  # short trips were rounded to 0
        return False
    slack = max(np.median(cost[cost > 0]) / 4, float(is_whole))
    sides = _spreads(cost, site, demand), _spreads(cost, demand, site)
    apart = np.concatenate(sides).max(initial=0.0)
    are_twins = not apart and all(map(len, sides))  # one place is listed twice, as a site and as demand
    return bool(apart > slack or (zeros > max(site.max(), demand.max()) + 1 and not are_twins))


def _spreads(cost: np.ndarray, own: np.ndarray, other: np.ndarray) -> np.ndarray:
    """Places that cost 0 from one spot are one place. These are by how much their costs from each other spot differ."""
    spot = np.full(other.max() + 1, -1, np.int64)
    spot[other[cost == 0]] = own[cost == 0]
    spot[np.isin(spot, np.flatnonzero(np.bincount(spot[spot >= 0]) < 2))] = -1
    rows = spot[other] >= 0
    group = spot[other[rows]] * (own.max() + 1) + own[rows]
    order = np.argsort(group)
    firsts = np.flatnonzero(np.diff(group[order], prepend=-1))
    costs = cost[rows][order]
    highest, lowest = np.maximum.reduceat(costs, firsts), np.minimum.reduceat(costs, firsts)
    is_compared = (np.diff(firsts, append=len(costs)) > 1) & (highest > 0)
    return (highest - lowest)[is_compared]
