"""The costs of a travel table: their ways to say "no route", and whether a target is in their unit."""

from __future__ import annotations

import contextlib
import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..runtime import Job, SitingError, named, tr
from .values import as_number, as_numbers, as_text, is_empty

_NO_ROUTE = {"inf", "infinity", "unreachable"}


def costs_of(cells: Sequence[Any], unreachable: Sequence[str], where: str, job: Job) -> np.ndarray:
    """NaN where there is no route. The entries of `unreachable` are compared as numbers, or else as words."""
    words = {entry.lower() for entry in unreachable if not re.search(r"\d", entry)}
    numbers = [as_number(entry, named("unreachable_values")) for entry in unreachable if entry.lower() not in words]
    cost = _numbers(cells, words | _NO_ROUTE, where, job)
    cost[np.isin(cost, np.array(numbers, float)) | (cost == np.inf)] = np.nan
    known = cost[~np.isnan(cost)]
    if not len(known):
        text = tr("{field} is empty in every row, or unreachable. Choose the field that holds the costs.")
        raise SitingError(text.format(field=where))
    if known.min() < 0:
        text = tr(
            "{field} holds {value}. Costs cannot be negative: if that means no route, add it to `unreachable_values`."
        )
        raise SitingError(text.format(field=where, value=_exactly(known.min())))
    if len(known) < len(cost):
        text = tr("{field} gives no cost for {count:,} pair(s), which are unreachable.")
        job.info(text.format(field=where, count=len(cost) - len(known)))
    if marks := _likely_marks(known):
        text = tr(
            "{field} holds {values} for {count:,} pair(s), which counts as a real cost. "
            "If it means no route, add it to `unreachable_values`."
        )
        values = ", ".join(map(_exactly, marks))
        job.warn(text.format(field=where, values=values, count=np.count_nonzero(known >= marks[0])))
    return cost


def is_word(cell: Any, unreachable: Sequence[str]) -> bool:
    """Whether a cell is a name or a note, and so no cost in any spelling."""
    text = as_text(cell).lower()
    return text[:1].isalpha() and not is_empty(text) and text not in _NO_ROUTE | {one.lower() for one in unreachable}


def _numbers(cells: Sequence[Any], no_route: set[str], where: str, job: Job) -> np.ndarray:
    def plain(cell: Any) -> float:
        try:
            return float(cell)
        except (TypeError, ValueError):
            if is_empty(text := as_text(cell).lower()) or text in no_route:
                return math.nan
            raise

    # Plain numbers, of which there may be millions, need no judging of their separators.
    for convert in (float, plain):
        with contextlib.suppress(TypeError, ValueError):
            return np.fromiter(map(convert, job.each(cells)), np.float64, len(cells))
    return as_numbers([None if str(cell).strip().lower() in no_route else cell for cell in job.each(cells)], where)


def _likely_marks(known: np.ndarray) -> list[float]:
    """The highest costs, if they stand apart as 99999 does. A table may have several."""
    values, counts = np.unique(known[known > 0], return_counts=True)
    for at in range(max(1, len(values) - 3), len(values)):
        value, repeated = float(values[at]), counts[at] > 1
        nines, apart = re.fullmatch(r"9{2,}(\.9+)?", _exactly(value)), value / 5 >= values[at - 1]
        if (apart and (nines or value >= 1e9)) or (repeated and value >= 999 and (nines or apart)):
            return values[at:].tolist()
    return []


def _exactly(value: float) -> str:
    """With all of its digits, so that it can be pasted into a setting."""
    return repr(float(value)).removesuffix(".0")


def check_cutoff(cutoff: float, cost: np.ndarray, demand: np.ndarray, job: Job) -> None:
    """Warn of a target that is out of all proportion to the costs, as minutes are to seconds or hours."""
    nearest = np.full(demand.max() + 1, np.inf)
    np.minimum.at(nearest, demand[cost > 0], cost[cost > 0])  # a place's 0 to itself is in any unit
    nearest = nearest[np.isfinite(nearest)]
    if len(nearest) and not np.median(nearest) / 10 <= cutoff <= 10 * float(cost.max()):
        text = tr(
            "`cutoff` is {cutoff:g}, but a demand's nearest site typically costs {typical:g}, and no trip more than "
            "{high:g}. Check that it is in the table's unit."
        )
        job.warn(text.format(cutoff=cutoff, typical=np.median(nearest), high=cost.max()))
